"""A sheet in any of its forms, as grids: a text file, a workbook, a DataFrame or dicts."""

import os
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from cnfnv.base.errors import InputError
from cnfnv.base.limits import Deadline, Limits
from cnfnv.base.output import PathLike
from cnfnv.base.text import Source, decode, read_bytes
from cnfnv.frontends.sheets.grid import Grid, text_grids
from cnfnv.frontends.sheets.layouts import SheetLayout
from cnfnv.frontends.sheets.records import record_rows, records_of

Sheet = PathLike | Iterable[Any]
"""A file, a DataFrame, or rows that map a column's name to a value."""


class OpenSheet(NamedTuple):
    name: str
    grids: Callable[[], list[Grid]]
    """Each call starts at the top again."""
    text: str = ""

    def without(self, source: Source) -> "OpenSheet":
        """The other visible sheets of a workbook."""
        grids = self.grids
        return self._replace(
            grids=lambda: [g for g in grids() if g.source.name != source.name and not g.hidden]
        )


def open_sheet(
    sheet: Sheet, layout: SheetLayout, charset: str | None, limits: Limits, deadline: Deadline
) -> OpenSheet:
    if not isinstance(sheet, str | os.PathLike):
        keys, records = records_of(sheet, layout)
        if not keys:
            keys, records = list(layout.required), []
        source = Source(layout.what, "")
        return OpenSheet(
            layout.what,
            lambda: [Grid(source, record_rows(keys, records, layout.takes_list, limits), ",")],
        )
    name, data = os.fspath(sheet), read_bytes(sheet, limits)
    if data.startswith(b"PK\x03\x04"):
        from cnfnv.frontends.sheets.workbook import workbook_grids

        return OpenSheet(name, lambda: workbook_grids(name, data, limits, deadline))
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this workbook is xls or has a password; save it as xlsx or CSV", name)
    source = decode(name, data, charset, "; if names look wrong, give --charset")
    return OpenSheet(name, lambda: text_grids(source), source.text)
