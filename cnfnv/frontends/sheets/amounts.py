"""Exact numbers from cells, with currency signs, thousands separators and either decimal mark."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from cnfnv.base.errors import brief
from cnfnv.frontends.sheets.grid import StoredNumber
from cnfnv.frontends.sheets.table import Cell, SheetTable

MARKS = {"point": ".", "comma": ","}

_SHAPE = re.compile(
    r"(?P<sign>[-+]?) ?(?P<before>[^-+0-9.,()]*(?:(?<=[a-z])\. ?)?)(?P<inner>-?)"
    r"(?P<digits>[0-9.,' ]*[0-9][.,]?)(?:e(?P<power>[-+]?[0-9]{1,2}))?"
    r"(?:(?<=[.,])-{1,2}|(?P<trailing>-))? ?(?P<after>(?:[^-+0-9.,()]+[23.]?)?)"
)
_FORMS = {
    mark: re.compile(
        rf"([0-9]*|[1-9][0-9]{{0,2}}(?P<gap>[{other}' ])(?:[0-9]{{2,3}}(?P=gap))*[0-9]{{3}})"
        rf"(?:[{mark}]([0-9]*))?"
    )
    for mark, other in (".,", ",.")
}
_SAME_UNIT = {
    "usd": "$",
    "us$": "$",
    "eur": "€",
    "euro": "€",
    "euros": "€",
    "gbp": "£",
    "inr": "₹",
    "hr": "h",
    "hrs": "h",
    "hour": "h",
    "hours": "h",
    "mins": "min",
    "minutes": "min",
}
# Not any word: in "5k" or "2 m" the letter may be a factor.
_WORDS = re.compile(
    "chf|fr|kr|sek|nok|dkk|pln|zł|czk|kč|huf|ft|ron|lei|try|tl|rub|руб|uah|грн|jpy|円|cny|rmb|元"
    "|krw|cad|aud|nzd|sgd|hkd|brl|mxn|zar|rs|h|min|s|days?|g|kg|t|lbs?|l|m2|m3|pcs|units?|kwh?|gb"
)
_POINT_CURRENCIES = ("$", "£", "¥", "₹")


class _Reading(NamedTuple):
    values: dict[str, Fraction]
    """The value under each decimal mark that fits the spelling."""
    unit: str


def unit_of(text: str) -> str | None:
    """The one spelling of a currency or unit; None if it is neither."""
    word = text.casefold().strip(" .")
    word = _SAME_UNIT.get(word, word)
    sign = 0 < len(word) <= 3 and unicodedata.category(word[-1]) == "Sc"
    return word if sign or not word or _WORDS.fullmatch(word) else None


def _reading(text: str) -> _Reading | None:
    if len(text) > 100:
        return None
    if isinstance(text, StoredNumber) or (text.isascii() and text.isdigit()):
        finite = re.fullmatch(r"[-0-9./]+(e[-+]?[0-9]{1,2})?", text, re.IGNORECASE)
        return _Reading(dict.fromkeys(".,", Fraction(text)), "") if finite else None
    plain = unicodedata.normalize("NFKC", text).casefold().replace("−", "-").replace("’", "'")
    if plain.startswith("(") and plain.endswith(")"):
        plain = "-" + plain[1:-1]
    if not (shape := _SHAPE.fullmatch(plain)) or (shape["before"] and shape["after"]):
        return None
    if (unit := unit_of(shape["before"] + shape["after"])) is None:
        return None
    sign = -1 if "-" in (shape["sign"], shape["inner"], shape["trailing"]) else 1
    factor = sign * Fraction(10) ** int(shape["power"] or 0)
    values = {
        mark: factor * Fraction(f"0{re.sub('[^0-9]', '', parts[1])}.{parts[3] or 0}")
        for mark, form in _FORMS.items()
        if (parts := form.fullmatch(shape["digits"].strip()))
    }
    return _Reading(values, unit) if values else None


def is_number(text: str) -> bool:
    return _reading(text) is not None


def lone_number(text: str) -> Fraction | None:
    """None if it is no number, or if its decimal mark is in doubt."""
    values = set(reading.values.values()) if (reading := _reading(text)) else set()
    return values.pop() if len(values) == 1 else None


class Amounts:
    """The numbers of one sheet. One such as 1,250 takes its decimal mark from the others."""

    def __init__(self, table: SheetTable, cells: Iterable[Cell], decimal: str | None) -> None:
        self._table = table
        self._readings = {cell: self._read(cell) for cell in cells}
        self._stated = MARKS[decimal] if decimal else None
        self._shown: dict[str, set[str]] = {}
        self._warned = False
        self.units = {column: unit_of(table.unit(column)) or "" for column in table.positions}
        for cell, (values, unit) in self._readings.items():
            if len(values) == 1:
                self._shown.setdefault(cell.column, set()).update(values)
            if unit and self.units[cell.column] not in ("", unit):
                others = brief(self.units[cell.column])
                raise table.error(cell, f"is in {brief(unit)}, but the column is in {others}")
            self.units[cell.column] = self.units[cell.column] or unit

    def _read(self, cell: Cell) -> _Reading:
        if reading := _reading(cell.text):
            return reading
        raise self._table.error(cell, "is not a number")

    def value(self, cell: Cell) -> Fraction:
        values, unit = self._readings[cell]
        if self._stated and self._stated not in values:
            raise self._table.error(cell, "does not have the mark that --decimal gives")
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        return values[self._stated or self._mark(cell, values, unit)]

    def by_line(self, cells: Iterable[Cell]) -> dict[int, Fraction]:
        """The values of cells that must not be negative."""
        values = {}
        for cell in cells:
            values[cell.line] = self.value(cell)
            if values[cell.line] < 0:
                raise self._table.error(cell, "is negative")
        return values

    def _mark(self, cell: Cell, values: dict[str, Fraction], unit: str) -> str:
        shown = self._shown.get(cell.column) or set().union(*self._shown.values())
        if len(shown) == 1:
            return next(iter(shown))
        if not shown and unit in _POINT_CURRENCIES and self._table.separator != ";":
            return "."
        point, comma = (f"{to_decimal(values[mark]):f}" for mark in ".,")
        # Where the comma is the decimal mark, spreadsheets separate cells with semicolons.
        if shown or self._table.separator != ",":
            advice = "give --decimal point or --decimal comma"
            raise self._table.error(cell, f"is ambiguous: it could be {point} or {comma}; {advice}")
        if not self._warned:
            cause = f"{cell} is read as {point}; --decimal comma reads it as {comma}"
            self._table.source.warn(cause, cell.line)
            self._warned = True
        return "."


def amounts_beside(table: SheetTable, cells: list[Cell], decimal: str | None) -> Amounts:
    """The numbers of a further column, whose decimal mark the main columns may show."""
    main = (cell for column in ("load", "cost", "capacity") for cell in table.column(column))
    return Amounts(table, [*cells, *(cell for cell in main if is_number(cell.text))], decimal)


def decimal_places(value: Fraction) -> int:
    return next((places for places in range(200) if 10**places % value.denominator == 0), 15)


def to_decimal(value: Fraction, least_places: int = 0) -> Decimal:
    """The same number, whatever the precision of the caller's decimal context."""
    places = max(least_places, decimal_places(value))
    return Decimal(f"{round(value * 10**places)}e-{places}")
