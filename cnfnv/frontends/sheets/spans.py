"""The start and end columns of a sheet, as spans on one line of time."""

import re
from collections.abc import Mapping
from fractions import Fraction
from itertools import chain
from typing import Literal, NamedTuple

from cnfnv.frontends.sheets.amounts import Amounts, is_number
from cnfnv.frontends.sheets.dates import DateOrder
from cnfnv.frontends.sheets.moments import DAY, Moment, moment
from cnfnv.frontends.sheets.table import Cell, SheetTable

Axis = Literal["number", "clock", "date"]
_Pairs = list[tuple[Cell, Cell]]

_BARE_CLOCK = re.compile(r"([01][0-9]|2[0-4]|[0-9](?=\.))\.?([0-5][0-9])")


class Span(NamedTuple):
    """From `start` up to `end`. Clock times and dates count in seconds."""

    start: Fraction
    end: Fraction
    start_text: str
    end_text: str
    day: int | None = None
    """The ordinal of the date on which it starts, in its own zone."""


class Times(NamedTuple):
    axis: Axis | None
    spans: dict[int, Span]
    """The span on each line that has one."""
    days: Mapping[int, int] = {}
    """The ordinal of the date on each line that has one in a column of its own."""
    zoned: bool = False

    @property
    def first_days(self) -> dict[int, int]:
        """As `days`, whichever column gives the date."""
        return {line: span.day for line, span in self.spans.items() if span.day} | dict(self.days)


def read_spans(table: SheetTable, decimal: str | None, order: DateOrder) -> Times:
    if not (pairs := time_pairs(table)):
        return Times(None, {})
    cells = list(chain.from_iterable(pairs))
    moments = moments_of(table, cells)
    axis: Axis = "number" if not moments else "date" if moments[cells[0]].days else "clock"
    if axis == "number":
        amounts = Amounts(table, cells, decimal)
        times = [(amounts.value(start), amounts.value(end)) for start, end in pairs]
    else:
        times = _in_seconds(table, pairs, moments, order)
    spans = {}
    for (start, end), (first, last) in zip(pairs, times, strict=True):
        if last < first:
            hint = "; past midnight, write clock times such as 06:00" if axis == "number" else ""
            raise table.error(end, f"is before {start}{hint}")
        day = (first + (moments[start].zone or 0)) // DAY if axis == "date" else None
        spans[start.line] = Span(first, last, start.text, end.text, day)
    if axis == "date":
        _check_whole_days(table, pairs, times)
    return Times(axis, spans, zoned=any(m.zone is not None for m in moments.values()))


def time_pairs(table: SheetTable) -> _Pairs:
    present = [column for column in ("start", "end") if column in table.positions]
    if len(present) == 1:
        raise table.source.error(f"start and end come together, but there is only {present[0]}")
    pairs = []
    for start, end in zip(table.cells("start"), table.cells("end"), strict=True):
        if start.text and end.text:
            pairs.append((start, end))
        elif start.text or end.text:
            given, missing = (start, end) if start.text else (end, start)
            raise table.error(given, f"has no {missing.column}")
    return pairs


def moments_of(table: SheetTable, cells: list[Cell]) -> dict[Cell, Moment]:
    """The moment of every cell; nothing if they are all numbers."""
    texts = {cell.text for cell in cells}
    known = {text: found for text in texts if (found := moment(text))}
    # 0830 and 08.30 are clock times: a number has no leading zero.
    bare = {text: parts for text in texts - known.keys() if (parts := _BARE_CLOCK.fullmatch(text))}
    if len(known) + len(bare) == len(texts) and any(re.match("0[0-9]", text) for text in bare):
        known |= {t: Moment(Fraction(int(m[1]) * 3600 + int(m[2]) * 60)) for t, m in bare.items()}
    if len(known) == len(texts):
        return {cell: known[cell.text] for cell in cells}
    for cell in cells:
        if cell.text not in known and not is_number(cell.text):
            raise table.error(cell, "is not a number, a clock time, or a date with its year")
    if all(map(is_number, known)):
        return {}
    number = next(cell for cell in cells if cell.text not in known)
    time = next(cell for cell in cells if not is_number(cell.text))
    raise table.mixed(number, "is a plain number", time, "is a time")


def _in_seconds(
    table: SheetTable, pairs: _Pairs, moments: dict[Cell, Moment], order: DateOrder
) -> list[tuple[Fraction, Fraction]]:
    check_alike(table, pairs, moments)

    def spans(first: str) -> list[tuple[Fraction, Fraction]]:
        return [_span(table, start, end, moments, first) for start, end in pairs]

    return spans(order.settle(table, moments, lambda first: list(chain(*spans(first)))))


def check_alike(table: SheetTable, pairs: _Pairs, moments: dict[Cell, Moment]) -> None:
    first = pairs[0][0]
    for cell, found in moments.items():
        dated, zoned = found.days is not None, found.zone is not None
        if dated != (moments[first].days is not None) and (dated or cell.column == "start"):
            kinds = ("has no date", "has a date")
            raise table.mixed(cell, kinds[dated], first, kinds[not dated])
        if zoned != (moments[first].zone is not None):
            kinds = ("has no time zone", "has a time zone")
            raise table.mixed(cell, kinds[zoned], first, kinds[not zoned])


def _span(
    table: SheetTable, start: Cell, end: Cell, moments: dict[Cell, Moment], order: str
) -> tuple[Fraction, Fraction]:
    opens, closes = moments[start], moments[end]
    day = opens.days[order] if opens.days else 0
    first = day * DAY + opens.seconds - (opens.zone or 0)
    last = (closes.days[order] if closes.days else day) * DAY + closes.seconds - (closes.zone or 0)
    if closes.days is None and last == first:
        cause = "is ambiguous: the task could last no time or a whole day; give dates"
        raise table.error(end, cause)
    return first, last + DAY if closes.days is None and last < first else last


def _check_whole_days(
    table: SheetTable, pairs: _Pairs, times: list[tuple[Fraction, Fraction]]
) -> None:
    """A date alone is the midnight that starts it, which may not be what an end date means."""
    if any(time % DAY for time in chain.from_iterable(times)):
        return
    for (_, end), (first, last) in zip(pairs, times, strict=True):
        if first == last:
            cause = "is ambiguous: the task could last no time or a whole day; give clock times too"
            raise table.error(end, cause)
    starts = {first for first, _ in times}
    for (_, end), (_, last) in zip(pairs, times, strict=True):
        if last in starts:
            table.source.warn(f"{end} frees the resource for a task that starts that day", end.line)
            return
