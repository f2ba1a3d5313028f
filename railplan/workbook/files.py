"""Files to grids of untyped cells."""

from __future__ import annotations

import io
import os
from collections.abc import Mapping

from railplan.workbook.book import Grids

Source = str | os.PathLike[str] | Mapping[str, bytes]
"""A path, or uploaded files by name."""


def load(source: Source) -> Grids:
    import openpyxl

    file = io.BytesIO(next(iter(source.values()))) if isinstance(source, Mapping) else source
    book = openpyxl.load_workbook(file, read_only=True, data_only=True)
    return {sheet.title: [list(row) for row in sheet.iter_rows(values_only=True)] for sheet in book}
