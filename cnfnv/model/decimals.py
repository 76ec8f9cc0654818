"""Decimal costs and sizes. They are read exactly, and scaled to integers."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, brief

if TYPE_CHECKING:
    from decimal import Decimal
    from fractions import Fraction

Exact: TypeAlias = "int | Fraction"
Amount: TypeAlias = "int | float | Decimal | Fraction"

_DIGITS = 15  # a float keeps so many, and the rest is noise: 0.1 + 0.2 is 0.3
MOST_PLACES = 9
_LARGEST_EXPONENT = 4000


class Unit(NamedTuple):
    """An objective's integers are `scale` times the user's amounts, which are of the `kind`."""

    scale: int = 1
    kind: type = int

    def amount(self, units: int) -> Any:
        if self.scale == 1:
            return units
        from decimal import Context, Decimal
        from fractions import Fraction

        if self.kind is Decimal:
            return Context(prec=units.bit_length() + 40).divide(Decimal(units), self.scale)
        return Fraction(units, self.scale) if self.kind is Fraction else units / self.scale


def is_decimal(given: Any) -> bool:
    """Whether it is a number of any type that has a fraction."""
    number = None if type(given) in (int, str) else arguments.real(given)
    return number is not None and abs(number) < arguments.EXACT_FLOATS and given != int(given)


def exact(given: Any) -> Exact:
    """A float is the decimal number that it prints as."""
    if type(given) is int:
        return given
    from decimal import Decimal
    from fractions import Fraction

    if not is_decimal(given):
        if arguments.real(given) is None:
            raise arguments.refusal("", "a number", given)
        return arguments.integer("", given)
    if isinstance(given, Decimal) and abs(given.adjusted()) > _LARGEST_EXPONENT:
        raise InputError(f"{brief(given)} has too many decimals; round it")
    if isinstance(given, Decimal | Fraction):
        return Fraction(given)
    # The text of a numpy float32 is shorter than that of its Python value.
    number = Fraction(f"{float(str(given)):.{_DIGITS}g}")
    if 10**MOST_PLACES % number.denominator:
        raise InputError(f"{given} has more than {MOST_PLACES} decimals; round it")
    return number


def widest(kinds: set[type]) -> type:
    """The type in which to answer, from those of the decimals that were given."""
    from decimal import Decimal
    from fractions import Fraction

    return next((kind for kind in (Fraction, Decimal) if kind in kinds), float)


def json_number(amount: Any) -> Any:
    if amount is None or type(amount) is int:
        return amount
    return int(amount) if amount == int(amount) else float(amount)
