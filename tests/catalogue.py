"""The texts marked for translation. `python -m tests.catalogue [PATH...]` prints those without one."""

import ast
import json
import sys
from pathlib import Path

from railplan.i18n import catalogue

ROOT = Path(__file__).resolve().parents[1]
SOURCES = [ROOT / "app.py", ROOT / "pages", ROOT / "railplan"]


def marked_texts(sources=SOURCES):
    files = [file for source in sources for file in (sorted(source.rglob("*.py")) if source.is_dir() else [source])]
    calls = (node for file in files for node in ast.walk(ast.parse(file.read_bytes())) if isinstance(node, ast.Call))
    marked = (call.args[0] for call in calls if getattr(call.func, "id", "") in ("_", "N_", "Message") and call.args)
    found = (text.value for text in marked if isinstance(text, ast.Constant))
    return list(dict.fromkeys(found))


if __name__ == "__main__":
    for text in marked_texts([Path(name) for name in sys.argv[1:]] or SOURCES):
        if text not in catalogue("fa"):
            print(f'msgid {json.dumps(text, ensure_ascii=False)}\nmsgstr ""\n')
