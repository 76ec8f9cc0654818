"""Lengths of time in their usual spellings: 7:30, 7.5, 7h30, 450 min."""

import re
import unicodedata
from fractions import Fraction

from cnfnv.base.errors import brief
from cnfnv.frontends.sheets.amounts import amounts_beside, is_number, lone_number, unit_of
from cnfnv.frontends.sheets.moments import DAY, HOUR
from cnfnv.frontends.sheets.table import Cell, SheetTable

SECONDS = {"day": DAY, "days": DAY, "h": HOUR, "min": 60, "s": 1}
"""For each unit as `unit_of` spells it."""

_NUMBER = r"([0-9]*[.,]?[0-9]+)"
_DAYS = rf"(?:{_NUMBER} ?d(?:ays?)?,? ?)?"
_FORMS = [
    re.compile(form)
    for form in (
        rf"{_DAYS}([0-9]+):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))? ?(?:h|hrs?|hours?)?",
        rf"{_DAYS}([0-9]+) ?h ?([0-5][0-9])()",
        rf"p?{_DAYS}t?(?:{_NUMBER} ?(?:h|hrs?|hours?|std)\.?,? ?(?:and )?)?"
        rf"(?:{_NUMBER} ?(?:m|mins?|minutes?)\.? ?)?(?:{_NUMBER} ?(?:s|secs?|seconds?))?",
    )
]


def duration(text: str) -> Fraction | None:
    """In seconds. None for what is no duration, and for a number without its unit."""
    plain = unicodedata.normalize("NFKC", text[:100]).casefold()
    found = next(filter(None, (form.fullmatch(plain) for form in _FORMS)), None)
    if not found or not any(found.groups()):
        return None
    total = Fraction(0)
    for digits, unit in zip(found.groups(), (DAY, HOUR, 60, 1), strict=True):
        if (number := lone_number(digits or "0")) is None:
            return None
        total += number * unit
    return total


def read_hours(
    table: SheetTable, column: str, cells: list[Cell], decimal: str | None
) -> dict[int, Fraction]:
    """Each cell's hours by its line, to the second. A plain number is in its heading's unit."""
    if unit_of(written := table.unit(column)) not in ("", *SECONDS):
        cause = f"{column} counts over the whole sheet, in units of time, not in {brief(written)}"
        raise table.source.error(cause, table.header.line)
    known = {text: duration(text) for text in {cell.text for cell in cells}}
    seconds = {cell.line: found for cell in cells if (found := known[cell.text]) is not None}
    numbers = [cell for cell in cells if cell.line not in seconds]
    for cell in numbers:
        if not is_number(cell.text):
            raise table.error(cell, "is not a duration, such as 7.5, 7:30 or 450 min")
    amounts = amounts_beside(table, numbers, decimal)
    if (unit := SECONDS.get(amounts.units.get(column) or "h")) is None:
        raise table.source.error(f"{column} is in {brief(amounts.units[column])}", numbers[0].line)
    seconds |= {line: value * unit for line, value in amounts.by_line(numbers).items()}
    return {line: Fraction(round(value), HOUR) for line, value in seconds.items()}
