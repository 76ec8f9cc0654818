"""Dates without a time of day, and whether 03/04/2025 has the day or the month first."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from cnfnv.base.errors import InputError
from cnfnv.frontends.sheets.moments import Moment, moment
from cnfnv.frontends.sheets.table import Cell, SheetTable

DATE_ORDERS = ("day-first", "month-first")
SERIALS = range(25_569, 73_051)
"""The numbers by which a spreadsheet stores the days from 1970 to 2099."""

_WEEKDAYS = ("mondays", "tuesdays", "wednesdays", "thursdays", "fridays", "saturdays", "sundays")
_SERIAL_ZERO = date(1899, 12, 30).toordinal()


def date_or_moment(text: str) -> Moment | None:
    """As `moment`, where a number can only be a date: 20250314, or a spreadsheet's 45730.

    A weekday before the date must be that date's.
    """
    if (whole := re.fullmatch(r"([0-9]{5})(?:[.,]0*)?", text)) and int(whole[1]) in SERIALS:
        days = dict.fromkeys(DATE_ORDERS, _SERIAL_ZERO + int(whole[1]))
        return Moment(Fraction(0), days, timed=False)
    packed = re.fullmatch(r"((?:19|20)[0-9]{2})([0-9]{2})([0-9]{2})", text)
    found = moment("-".join(packed.groups()) if packed else text)
    if found and found.days and (named := weekday(text[:3])):
        days = {order: day for order, day in found.days.items() if day % 7 == named % 7}
        return found._replace(days=days) if days else None
    return found


def weekday(text: str) -> int | None:
    """From 1 for Monday, as are the ordinals of the calendar's first week."""
    word = text.casefold().rstrip(".")
    found = (number for number, name in enumerate(_WEEKDAYS, 1) if name.startswith(word))
    return next(found, None) if len(word) >= 3 else None


def iso(day: int) -> str:
    return date.fromordinal(day).isoformat()


def shown_order(moments: Iterable[Moment]) -> str | None:
    """The order that some of these dates need, if none needs the other."""
    shown = {order for found in moments if len(found.days or ()) == 1 for order in found.days or ()}
    return shown.pop() if len(shown) == 1 else None


@dataclass
class DateOrder:
    """What is known of the order of day and month, over both sheets."""

    stated: str | None
    likely: str | None = None
    """What other dates showed, or were taken to have."""
    guess: tuple[str, int] | None = None
    """If nothing showed it, a warning that says how a date was read, and its line."""

    def fitting(self, table: SheetTable, moments: Iterable[tuple[Cell, Moment]]) -> list[str]:
        """The orders that fit every date. There are two only if they make a difference."""
        shown: dict[str, Cell] = {}
        differ = False
        for cell, found in moments:
            if found.days and len(found.days) == 1:
                shown.setdefault(next(iter(found.days)), cell)
            differ = differ or is_ambiguous(found)
        for order, cell in shown.items():
            if self.stated not in (None, order):
                raise table.error(cell, f"is not {self.stated}, as --dates says")
        if len(shown) == 2:
            day, month = (shown[order] for order in DATE_ORDERS)
            raise table.mixed(day, "has the day first", month, "has the month first")
        if known := self.stated or next(iter(shown), self.likely):
            self.likely = known
            return [known]
        return list(DATE_ORDERS[: 1 + differ])

    def settle(
        self,
        table: SheetTable,
        moments: Mapping[Cell, Moment],
        times: Callable[[str], Sequence[Fraction | int]],
    ) -> str:
        """If both orders put the `times` in the same sequence, the one that keeps them closer."""
        orders = self.fitting(table, moments.items())
        if len(orders) == 1:
            return orders[0]
        cell = next(cell for cell, found in moments.items() if is_ambiguous(found))
        readings = {order: times(order) for order in orders}
        if len(set(map(_ranks, readings.values()))) > 1:
            raise ambiguity(table, cell)
        taken, other = sorted(orders, key=lambda order: max(readings[order]) - min(readings[order]))
        days = {order: iso(day) for order, day in (moments[cell].days or {}).items()}
        cause = f"{cell} is read as {days[taken]}; --dates {other} reads it as {days[other]}"
        self.likely, self.guess = taken, (cause, cell.line)
        return taken


def is_ambiguous(found: Moment) -> bool:
    return len(set((found.days or {}).values())) == 2


def ambiguity(table: SheetTable, cell: Cell) -> InputError:
    advice = "give --dates day-first or --dates month-first"
    return table.error(cell, f"is ambiguous: the day or the month may come first; {advice}")


def _ranks(times: Sequence[Fraction | int]) -> tuple[int, ...]:
    rank = {time: position for position, time in enumerate(sorted(set(times)))}
    return tuple(rank[time] for time in times)
