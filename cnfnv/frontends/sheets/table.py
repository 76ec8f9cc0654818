"""The rows of a sheet, with their cells by column."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from cnfnv.base.errors import InputError, brief
from cnfnv.base.limits import Deadline, Limits
from cnfnv.base.text import Source
from cnfnv.frontends.sheets.grid import SheetRow, Unreadable
from cnfnv.frontends.sheets.header import HeaderRow, best_header
from cnfnv.frontends.sheets.layouts import UNIT, SheetLayout, heading_key
from cnfnv.frontends.sheets.opening import OpenSheet

_RULE = re.compile(r"[-=_+:–— ]{3,}|```\w*")
_TOTALS = ("total", "totals", "grand total", "subtotal", "sum")


class Cell(NamedTuple):
    text: str
    line: int
    column: str

    def __str__(self) -> str:
        return f"{self.column} {brief(self.text)}"


@dataclass(frozen=True)
class _SheetSource(Source):
    """It gives each warning once, however often a column is read."""

    said: set[tuple[str, int | None]] = field(default_factory=set)

    def warn(self, cause: str, line: int | None = None) -> None:
        if (cause, line) not in self.said:
            self.said.add((cause, line))
            super().warn(cause, line)


@dataclass
class SheetTable:
    source: Source
    layout: SheetLayout
    separator: str | None
    header: SheetRow
    body: list[SheetRow]
    """The rows of data, with the cells of ignored columns too."""
    unit_row: SheetRow | None = None
    positions: dict[str, int] = field(default_factory=dict)
    """Each column that is read, with its place in the header."""
    warned_of: set[int] = field(default_factory=set)
    """The ignored columns that a warning has named."""

    @cached_property
    def keys(self) -> dict[int, str]:
        """Each heading in its plain form."""
        cells = self.header.cells.items()
        return {at: heading_key(text) for at, text in cells if not isinstance(text, Unreadable)}

    def find(self, column: str) -> list[int]:
        return self.layout.find(column, self.keys)

    def left_out(self, column: str) -> list[int]:
        """Where a column is that the user says to ignore."""
        return self.layout._replace(ignore=frozenset()).find(column, self.keys)

    def use(self, column: str) -> list[Cell]:
        """Count a column as read, if the sheet has it, and give its cells that are not empty."""
        if found := self.find(column):
            self.positions[column] = found[0]
        if len(found) > 1:
            both = " and ".join(brief(self.header.cells[at]) for at in found[:2])
            raise self.source.error(f"two columns could be {column}: {both}", self.header.line)
        return self.column(column)

    def cells(self, column: str) -> list[Cell]:
        """One for each row. All are empty if the column is not read."""
        at = self.positions.get(column, -1)
        cells = [Cell(row.cells.get(at, ""), row.line, column) for row in self.body]
        for text, line, _ in cells:
            if isinstance(text, Unreadable):
                raise self.source.error(f"{column} holds {text}", line)
        return cells

    def column(self, name: str) -> list[Cell]:
        """The cells of a column that are not empty."""
        return [cell for cell in self.cells(name) if cell.text]

    def unit(self, column: str) -> str:
        """What its heading gives in brackets, or the row below."""
        if (at := self.positions.get(column)) is None:
            return ""
        below = self.unit_row.cells.get(at, "") if self.unit_row else ""
        return below.strip("()[]-–") or "".join(UNIT.findall(self.header.cells[at]))

    def ignored(self) -> dict[int, str]:
        """The headings of the columns that are not read."""
        used = self.positions.values()
        return {at: text for at, text in self.header.cells.items() if text and at not in used}

    def entries(self, position: int) -> set[str]:
        return {row.cells[position] for row in self.body if position in row.cells}

    def error(self, cell: Cell, cause: str) -> InputError:
        return self.source.error(f"{cell} {cause}", cell.line)

    def mixed(self, cell: Cell, kind: str, other: Cell, other_kind: str) -> InputError:
        return self.error(cell, f"{kind}, but {other} on line {other.line} {other_kind}")


def read_table(
    sheet: OpenSheet, layout: SheetLayout, limits: Limits, deadline: Deadline
) -> SheetTable:
    header = best_header(sheet, layout)
    source = _SheetSource(header.grid.source.name, "")
    table = SheetTable(source, layout, header.grid.separator, header.row, [])
    for column in header.positions:
        table.use(column)
    for row in _data_rows(header, table):
        deadline.check()
        with source.placing(row.line):
            limits.check("variables", len(table.body) + 1, "the sheet has at least {} rows")
        table.body.append(row)
    required = [c if c in table.positions else layout.stand_ins[c] for c in layout.required]
    _drop_units(table, required)
    _drop_total(table, required)
    if hidden := [row.line for row in table.body if row.hidden]:
        source.warn(f"a hidden row counts like any other ({len(hidden):,} in all)", hidden[0])
    return table


def _data_rows(header: HeaderRow, table: SheetTable) -> Iterator[SheetRow]:
    source, separator, last = header.grid.source, header.grid.separator, max(header.row.cells)
    further = {at for column in table.layout.further for at in table.find(column)}
    positions, warned = table.positions, False
    for row in header.grid.rows:
        texts = row.cells.values()
        comment = row.width < header.row.width and row.cells.get(0, "").startswith("# ")
        if comment or row.cells == header.row.cells or all(map(_RULE.fullmatch, texts)):
            continue
        if _is_band(header, row, positions):
            continue
        if not any(position in row.cells for position in positions.values()):
            if len(further.intersection(row.cells)) > 1:  # a date alone may head the rows below
                source.warn(f"this row is skipped: it has no {table.layout.required[0]}", row.line)
            continue
        if separator and max(row.cells) >= header.row.width:
            cause = f"the row has {max(row.cells) + 1} cells, and the header {header.row.width}"
            advice = f"put quotes around a cell that holds {brief(separator)}"
            raise source.error(f"{cause}; {advice}", row.line)
        if last + 1 in row.cells and not warned:
            source.warn(f"{brief(row.cells[last + 1])} has no heading and is ignored", row.line)
            warned = True
        yield row


def _is_band(header: HeaderRow, row: SheetRow, positions: dict[str, int]) -> bool:
    """Whether the row is one cell merged across the columns, as a title of the rows below is."""
    source = header.grid.source
    for merged in row.merged:
        text = brief(row.cells.get(merged.start, ""))
        covered = [column for column, at in positions.items() if at in merged[1:]]
        alone = all(at in merged or at not in row.cells for at in positions.values())
        named = merged.start in positions.values()
        if alone and (covered or (named and any(at in merged[1:] for at in header.row.cells))):
            source.warn(f"{text} is merged across the row, which is skipped", row.line)
            return True
        if covered:
            source.warn(f"{text} is merged over {covered[0]}, which counts as empty", row.line)
    return False


def _drop_units(table: SheetTable, required: list[str]) -> None:
    """A row of units under the header has no digits, and nothing but brackets for a name."""
    if table.body:
        row = {column: table.cells(column)[0].text for column in table.positions}
        named = any(UNIT.sub("", row[column]).strip("-– ") for column in required)
        if not named and not any(re.search("[0-9]", text) for text in row.values()):
            table.unit_row = table.body.pop(0)
            table.source.warn("this row is skipped as a row of units", table.unit_row.line)


def _drop_total(table: SheetTable, required: list[str]) -> None:
    if table.body:
        name, *others = (table.cells(column)[-1] for column in required)
        if heading_key(name.text) in _TOTALS and not any(cell.text for cell in others):
            table.source.warn(f"the last row, {brief(name.text)}, is skipped as a sum", name.line)
            del table.body[-1]
