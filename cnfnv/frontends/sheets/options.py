"""What the user says beside the sheets."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from fractions import Fraction

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, brief
from cnfnv.frontends.sheets.amounts import MARKS, lone_number
from cnfnv.frontends.sheets.dates import DATE_ORDERS
from cnfnv.frontends.sheets.durations import duration
from cnfnv.frontends.sheets.records import scalar_text


@dataclass(frozen=True)
class SheetOptions:
    decimal: str | None = None
    dates: str | None = None
    charset: str | None = None
    ignore: Sequence[str] = ()
    rest: str | None = None
    group_limit: int | None = None


def checked_options(
    decimal: str | None,
    dates: str | None,
    charset: str | None,
    ignore: str | Sequence[str] | None,
    rest: str | float | timedelta | None,
    group_limit: int | None,
) -> SheetOptions:
    for name, given, choices in (("decimal", decimal, MARKS), ("dates", dates, DATE_ORDERS)):
        if arguments.optional_text(name, given) not in (None, *choices):
            raise InputError(f"{name} is {' or '.join(choices)}, not {brief(given)}")
    columns = [] if ignore is None else [ignore] if isinstance(ignore, str) else ignore
    text = None if rest is None else scalar_text(rest)
    if text is not None and duration(text) is None and _amount(text) is None:
        raise arguments.refusal("rest", "a duration, such as 11h or 30min", rest)
    return SheetOptions(
        decimal,
        dates,
        arguments.optional_text("charset", charset),
        [arguments.text("ignore", column) for column in arguments.sequence("ignore", columns)],
        text,
        None if group_limit is None else arguments.integer("group_limit", group_limit, least=1),
    )


def checked_change_cost(given: object, previous: object) -> Fraction | None:
    if given is None:
        return None
    if (cost := _amount(scalar_text(given))) is None:
        raise arguments.refusal("change_cost", "an amount of zero or more", given)
    if previous is None:
        raise InputError("change_cost needs a previous plan")
    return cost


def _amount(text: str) -> Fraction | None:
    number = lone_number(text)
    return None if number is None or number < 0 else number
