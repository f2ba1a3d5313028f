"""The texts marked for translation. `python -m tests.catalogue [PATH...]` prints those without one."""

import json
import sys
from pathlib import Path

from babel.messages.extract import extract_from_file

from railplan.i18n import catalogue

ROOT = Path(__file__).resolve().parents[1]
SOURCES = [ROOT / "app.py", ROOT / "pages", ROOT / "railplan"]


def marked_texts(sources=SOURCES):
    files = [file for source in sources for file in (sorted(source.rglob("*.py")) if source.is_dir() else [source])]
    keywords = {"_": None, "N_": None, "Message": None}
    found = (entry[1] for file in files if file.exists() for entry in extract_from_file("python", file, keywords))
    return list(dict.fromkeys(found))


if __name__ == "__main__":
    for text in marked_texts([Path(name) for name in sys.argv[1:]] or SOURCES):
        if text not in catalogue("fa"):
            print(f'msgid {json.dumps(text, ensure_ascii=False)}\nmsgstr ""\n')
