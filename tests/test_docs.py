import re

import pytest

import railplan
from railplan.paths import SITE

PAGES = [SITE / "README.md", *sorted((SITE / "docs").glob("*.md"))]


def test_the_python_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(re.search(r"```python\n(.*?)```", (SITE / "docs/python.md").read_text("utf-8"), re.S)[1], names)
    assert names["result"].status == "optimal" and names["rows"][0]["arrival"] is None


def test_every_public_name_is_documented():
    page = (SITE / "docs/python.md").read_text("utf-8")
    assert [name for name in railplan.__all__ if f"`{name}" not in page] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", re.sub(r"`[^`]*`", "", page.read_text("utf-8")))
    assert [link for link in links if not (page.parent / link).exists()] == []
