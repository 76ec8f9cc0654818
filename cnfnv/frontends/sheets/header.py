"""Finding the header of a sheet, among a file's grids and below any titles."""

from collections.abc import Iterator
from difflib import get_close_matches
from itertools import chain, islice
from typing import NamedTuple

from cnfnv.base.errors import InputError, brief
from cnfnv.frontends.sheets.grid import Grid, SheetRow
from cnfnv.frontends.sheets.layouts import SheetLayout, heading_key
from cnfnv.frontends.sheets.opening import OpenSheet

_HEADER_WITHIN = 100


class NoSuchSheet(InputError):
    """No grid has the required columns."""


class HeaderRow(NamedTuple):
    grid: Grid
    """With the rows below the header."""
    row: SheetRow
    positions: dict[str, list[int]]


def near(column: str, keys: list[str]) -> str | None:
    """The heading that was most likely meant as that column, if any."""
    within = [key for key in keys if column in key.split()]
    return next(iter(within or get_close_matches(column, keys[:1000], 1, 0.8)), None)


def best_header(sheet: OpenSheet, layout: SheetLayout) -> HeaderRow:
    """The first row with the most known columns. Titles and notes may stand above it."""

    def merit(header: HeaderRow) -> tuple[int, int, int]:
        own = sum(column in header.positions for column in layout.required)
        return -len(_missing(header, layout)), own, len(header.positions)

    headers, faults = [], []
    for grid in sheet.grids():
        top: list[SheetRow] = []
        rest: Iterator[SheetRow] = grid.rows
        try:
            top.extend(islice(grid.rows, _HEADER_WITHIN))
        except InputError as error:  # it may come from splitting at the wrong separator
            if not grid.hidden:
                faults.append(error)
            rest = _raising(error)
        found = [HeaderRow(grid, row, _positions(row, layout)) for row in top]
        if best := max(found, key=merit, default=None):
            below = chain((row for row in top if row.line > best.row.line), rest)
            headers.append(best._replace(grid=grid._replace(rows=below)))
    visible = [header for header in headers if not header.grid.hidden]
    best = max(visible, key=lambda header: (merit(header), len(header.row.cells)), default=None)
    hidden = [h.grid.source for h in headers if h.grid.hidden and not _missing(h, layout)]
    if hidden and (best is None or _missing(best, layout)):
        raise hidden[0].error(f"this {layout.kind} is hidden; unhide it to use it")
    if best is None or (faults and not best.positions):
        raise faults[0] if faults else NoSuchSheet("the file is empty", sheet.name)
    if missing := _missing(best, layout):
        cause = f"there is no column {missing[0]}{_hint(missing[0], best.row, layout)}"
        raise NoSuchSheet(cause, best.grid.source.name, best.row.line)
    for other in headers:
        if other.grid.source.name != best.grid.source.name and merit(other) >= merit(best):
            which = "hidden sheet" if other.grid.hidden else "sheet"
            other.grid.source.warn(f"this {which} is ignored; {best.grid.source.name} is read")
    return best


def _positions(row: SheetRow, layout: SheetLayout) -> dict[str, list[int]]:
    keys = {position: heading_key(text) for position, text in row.cells.items()}
    found = {column: layout.find(column, keys) for column in layout.columns}
    for column, stand_in in layout.stand_ins.items():
        if not found[column]:
            found[stand_in] = layout.find(stand_in, keys)
    return {column: positions for column, positions in found.items() if positions}


def _missing(header: HeaderRow, layout: SheetLayout) -> list[str]:
    found = header.positions
    return [c for c in layout.required if c not in found and layout.stand_ins.get(c) not in found]


def _hint(column: str, row: SheetRow, layout: SheetLayout) -> str:
    keys = [key for key in map(heading_key, row.cells.values()) if key not in layout.ignore]
    if meant := near(column, keys):
        return f"; is it {brief(meant)}?"
    others = "".join(f", or {other} in place of {c}" for c, other in layout.stand_ins.items())
    return f"; a {layout.kind} has a header with {' and '.join(layout.required)}{others}"


def _raising(error: InputError) -> Iterator[SheetRow]:
    yield from ()
    raise error
