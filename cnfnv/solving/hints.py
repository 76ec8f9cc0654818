"""The arguments `hint` and `gap`."""

import warnings
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, InputWarning, brief
from cnfnv.model.domains import to_integer
from cnfnv.model.model import Model, Solution
from cnfnv.model.objective import solution_entries
from cnfnv.model.result import Result

Hint = Mapping[Any, Any] | Result | None


def checked_hint(model: Model, hint: Hint) -> Solution | None:
    """The values that their variables can still take. Whether they fit together is left open."""
    if hint is None or (isinstance(hint, Result) and hint.solution is None):
        return None
    entries, values = solution_entries("hint", hint), Solution()
    unknown = [
        name for name, _ in entries if name not in model.variables and name not in model.sets
    ]
    if unknown and len(unknown) == len(entries):
        raise InputError(f"hint: the model has none of its variables, such as {brief(unknown[0])}")
    if unknown:
        others = f", nor {len(unknown) - 1:,} more" if len(unknown) > 1 else ""
        cause = f"hint: the model has no variable {brief(unknown[0])}{others}"
        warnings.warn(cause, InputWarning, stacklevel=3)
    for name, given in entries:
        if (given is not None or model.labels) and (name in model.variables or name in model.sets):
            value = given if type(given) is int else _value(model, name, given)
            if model.admits(name, value):
                values[name] = value
    return values or None


def _value(model: Model, name: str, given: Any) -> int | list[int] | None:
    """None for a label that the model no longer has."""
    try:
        if model.labels and (name in model.variables or given is None):
            return model.labels.find(given)
        if arguments.is_sequence(given):
            return sorted(set(map(to_integer, arguments.sequence("", given))))
        return to_integer(given)
    except InputError as error:
        raise InputError(f"hint: the value of {brief(name)}: {error.cause}") from None


def checked_gap(gap: object) -> Fraction:
    """From percent to a share."""
    if gap is None:
        return Fraction(0)
    if (number := arguments.real(gap)) is None or not 0 <= number < float("inf"):
        raise arguments.refusal("gap", "zero or more percent", gap)
    return Fraction(str(number)) / 100
