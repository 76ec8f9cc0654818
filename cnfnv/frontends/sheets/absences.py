"""The `unavailable` column: dates, weekdays, and spans between two dates or times."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from cnfnv.base.errors import InputError
from cnfnv.frontends.sheets.amounts import lone_number
from cnfnv.frontends.sheets.dates import (
    DateOrder,
    ambiguity,
    date_or_moment,
    is_ambiguous,
    iso,
    shown_order,
    weekday,
)
from cnfnv.frontends.sheets.eligibility import entries_in
from cnfnv.frontends.sheets.moments import DAY, Moment
from cnfnv.frontends.sheets.problem import Absence, exact
from cnfnv.frontends.sheets.spans import Times
from cnfnv.frontends.sheets.table import Cell, SheetTable

_BETWEEN = re.compile(r" ?(?:\.{2,3}|…|--|[-–—−/]) ?| (?:to|until|till|through) ", re.IGNORECASE)
_MOST_COMMAS = 6  # "Fri, March 14, 2025, 8:00" has three, and a span has two of those
_LONGEST = 200


class _Entry(NamedTuple):
    """One date, or the two ends of a span."""

    cell: Cell
    first: Moment
    last: Moment | None = None
    every: int | None = None


def order_in_absences(table: SheetTable) -> str | None:
    """The order of day and month that the column shows, before the tasks' dates are known."""
    at = next(iter(table.find("unavailable")), -1)
    with suppress(InputError):
        cells = (Cell(text, 0, "") for text in table.entries(at))
        entries = [entry for cell in cells for entry in _entries(table, cell, numbers=False)]
        return shown_order(found for _, found in _moments(entries))
    return None


def read_absences(table: SheetTable, times: Times, order: DateOrder) -> dict[int, list[Absence]]:
    """Those of each line."""
    numbers = times.axis == "number"
    entries = [e for cell in table.use("unavailable") for e in _entries(table, cell, numbers)]
    for entry in entries:
        _check_fit(table, entry, times)
    first, *others = order.fitting(table, _moments(entries))
    absences: dict[int, list[Absence]] = {}
    for entry in entries:
        if others and any(is_ambiguous(found) for _, found in _moments([entry])):
            raise ambiguity(table, entry.cell)
        absences.setdefault(entry.cell.line, []).append(_absence(table, entry, first))
    return absences


def _moments(entries: Sequence[_Entry]) -> list[tuple[Cell, Moment]]:
    return [(e.cell, found) for e in entries for found in (e.first, e.last) if found]


def _entries(table: SheetTable, cell: Cell, numbers: bool) -> Iterator[_Entry]:
    """A date may hold commas itself, so the longest run of pieces that has a meaning is taken."""
    for part in getattr(cell.text, "names", None) or re.split("[;|\n]", cell.text):
        pieces = entries_in(re.sub("(?<=[0-9]),(?=[0-9])", ".", part) if numbers else part)
        pieces = [each for piece in pieces for each in _weekdays_apart(piece)]
        while pieces:
            for count in range(min(len(pieces), _MOST_COMMAS + 1), 0, -1):
                if entry := _entry(cell._replace(text=", ".join(pieces[:count])), numbers):
                    yield entry
                    del pieces[:count]
                    break
            else:
                dated = "a date with its year, a weekday, or a span between two dates or times"
                what = "a span in the numbers of start and end, such as 8-12" if numbers else dated
                raise table.error(cell._replace(text=pieces[0]), f"is not {what}")


def _weekdays_apart(text: str) -> list[str]:
    """Mon/Wed is two days, though a slash between two dates is ISO 8601's span."""
    days = [day.strip() for day in text.split("/")]
    return days if all(map(weekday, days)) else [text]


def _entry(cell: Cell, numbers: bool) -> _Entry | None:
    if len(text := cell.text) > _LONGEST:
        return None
    splits = [(text[: at.start()], text[at.end() :]) for at in _BETWEEN.finditer(text)]
    if numbers:
        ends = ([lone_number(end) for end in split] for split in splits)
        spans = ((a, b) for a, b in ends if a is not None and b is not None)
        return next((_Entry(cell, Moment(a), Moment(b)) for a, b in spans), None)
    for left, right in [*splits, (text, text)]:
        if (opens := weekday(left)) and (closes := weekday(right)):
            end = opens + (closes - opens) % 7 + 1
            return _Entry(cell, Moment(Fraction(opens * DAY)), Moment(Fraction(end * DAY)), 7 * DAY)
    # Spans come first: "2025-03-14 08:00-12:00" could also be a time in a zone.
    for left, right in splits:
        first, last = date_or_moment(left), date_or_moment(right)
        if first and last and (first.days if last.days else first.timed):
            return _Entry(cell, first, last, None if first.days else DAY)
    day = date_or_moment(text)
    return _Entry(cell, day) if day and day.days and not day.seconds else None


def _check_fit(table: SheetTable, entry: _Entry, times: Times) -> None:
    if (entry.first.days or entry.every == 7 * DAY) and not (times.axis == "date" or times.days):
        raise table.error(entry.cell, "names a day, but the tasks have no dates")
    if entry.every == DAY and times.axis is None:
        raise table.error(entry.cell, "has times of day, but the tasks have none")
    if any((found.zone is not None) != times.zoned for _, found in _moments([entry])):
        kinds = ("has a time zone, but the tasks have none", "has no time zone, but the tasks do")
        raise table.error(entry.cell, kinds[times.zoned])


def _absence(table: SheetTable, entry: _Entry, order: str) -> Absence:
    cell, first, last, every = entry
    last = last or first._replace(timed=False)
    day = first.days[order] if first.days else 0
    last_day = last.days[order] if last.days else day
    start = day * DAY + first.seconds - (first.zone or 0)
    # A date alone is the whole of that day.
    end = last_day * DAY + (last.seconds if last.timed else DAY) - (last.zone or 0)
    if end < start and not last.days and (first.days or every):
        end += DAY
    if end <= start:
        raise table.error(cell, "does not end after it starts")
    whole_days = not last.timed and not first.seconds
    text = " to ".join(map(iso, sorted({day, last_day}))) if whole_days else cell.text
    return Absence(exact(start), exact(end), every, text)
