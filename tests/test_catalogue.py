from string import Formatter

from railplan.i18n import Message, catalogue, speaking
from tests.catalogue import marked_texts


def placeholders(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def test_every_text_has_a_persian_translation():
    assert [text for text in marked_texts() if text not in catalogue("fa")] == []


def test_the_catalogue_holds_no_text_that_is_not_used():
    assert set(catalogue("fa")) - set(marked_texts()) == set()


def test_translations_keep_their_placeholders():
    assert [text for text, persian in catalogue("fa").items() if placeholders(text) != placeholders(persian)] == []


def test_a_stored_message_follows_the_readers_language_and_leaves_users_text_alone():
    stored = Message("Choose one of: {choices}.", choices=[Message("Train"), "Train", "{x}", 1234.5]).to_json()
    assert str(Message.from_json(stored)) == "Choose one of: Train, Train, {x}, 1,234.5."
    with speaking("fa"):
        assert str(Message.from_json(stored)).endswith(": قطار، Train، {x}، 1,234.5.")
