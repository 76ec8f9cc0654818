"""Rows as an xlsx workbook, made wholly in memory."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.worksheet._writer import WorksheetWriter
from openpyxl.writer.excel import ExcelWriter

from cnfnv.frontends.sheets.wording import as_xml

_STARTS_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")


class _InMemoryWriter(ExcelWriter):
    """openpyxl's own puts each sheet in a temporary file, and fails noisily on a full disk."""

    _archive: ZipFile

    def write_worksheet(self, ws: Any) -> None:
        with self._archive.open(ws.path[1:], "w") as member:
            writer = WorksheetWriter(ws, member)
            writer.write()
        self.manifest.append(ws)


def write_workbook(
    sheets: Mapping[str, Sequence[Sequence[str | Decimal | None]]], stream: IO[bytes]
) -> None:
    """The first row of each sheet is its header. Text stays text, whatever it starts with."""
    book: Any = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for column, values in enumerate(zip(*rows, strict=True), 1):
            for line, value in enumerate(values, 1):
                if isinstance(value, str):
                    sheet.cell(line, column, _escaped(value)).data_type = "s"
                else:
                    sheet.cell(line, column, value)
            heading = sheet.cell(1, column)
            heading.font = Font(bold=True)
            longest = max(len(str(value)) for value in values)
            sheet.column_dimensions[heading.column_letter].width = min(60, longest + 3)
    with ZipFile(stream, "w", ZIP_DEFLATED) as archive:
        _InMemoryWriter(book, archive).write_data()


def _escaped(text: str) -> str:
    return _STARTS_AN_ESCAPE.sub("_x005F_", as_xml(text))
