"""Keeps docs/format.md in step with the schemas. `python -m tests.test_format_reference` writes it."""

from pathlib import Path

import pytest

from railplan.i18n import catalogue
from railplan.modules import MODULES
from railplan.workbook import reference
from railplan.workbook.names import label_key, spellings
from railplan.workbook.schema import MODULE, SETTINGS

PAGE = Path(__file__).resolve().parents[1] / "docs" / "format.md"
INTRODUCTION = """\
# Workbook format

The sheets, columns and settings of each module. Their names are public: more may be added, and none is renamed.
The English and the Persian names are both read; the Persian ones are model-translated.
[Workbooks](workbooks.md) lists the forms in which values may be typed.

Every workbook has a `Settings` sheet with the columns `Setting` and `Value`, whose `Module` row names the module.
A setting that is left out or blank takes its default, unless its meaning says what a blank does.

This page is written from the schemas by `python -m tests.test_format_reference`.
"""


def persian(name):
    return catalogue("fa").get(name, "")


def table(first, columns):
    lines = [f"| {first} | Persian | What to type | If left out | Meaning |", "|---|---|---|---|---|"]
    for column in columns:
        form = str(reference.form(column))
        form += f" ({'، '.join(map(persian, column.choices))})" if column.choices else ""
        cells = (column.name, persian(column.name), form, str(reference.absence(column)), column.help)
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"


def page():
    parts, described = [INTRODUCTION], {}
    for name, module in MODULES.items():
        schema = module.planner.schema
        parts += [f"## `{name}`: {module.title}\n", f"### {SETTINGS} ({persian(SETTINGS)})\n"]
        parts.append(table("Setting", schema.settings))
        for sheet in schema.sheets:
            parts.append(f"### {sheet.name} ({persian(sheet.name)})\n")
            if described.setdefault(sheet, name) != name:
                parts.append(f"As in `{described[sheet]}`.\n")
                continue
            about = f"{sheet.help} {'Required' if sheet.required else 'Optional'}; at most {sheet.max_rows:,} rows."
            parts += [about + "\n", table("Column", sheet.columns)]
    return "\n".join(parts)


def test_the_page_is_up_to_date():
    assert PAGE.read_text(encoding="utf-8") == page(), "run python -m tests.test_format_reference"


@pytest.mark.parametrize("module", MODULES)
def test_no_two_names_can_be_confused_in_any_language(module):
    schema = MODULES[module].planner.schema
    columns = [*schema.settings, *(column for sheet in schema.sheets for column in sheet.columns)]
    groups = [[SETTINGS, *(sheet.name for sheet in schema.sheets)], [MODULE, *(each.name for each in schema.settings)]]
    groups += [[column.name for column in sheet.columns] for sheet in schema.sheets]
    for names in groups + [column.choices for column in columns]:
        keys = [key for name in names for key in set(map(label_key, spellings(name)))]
        assert len(keys) == len(set(keys)), names


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
