"""Options that several commands share."""

import functools
import json
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click

from cnfnv.base.errors import TooLarge
from cnfnv.base.limits import DEFAULT_LIMITS, Limits

Command = Callable[..., Any]


class _Seconds(click.FloatRange):
    name = "seconds"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        seconds = super().convert(value, param, ctx)
        if math.isnan(seconds):
            self.fail("nan is not a number of seconds", param, ctx)
        return None if seconds > 1e8 else seconds


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
format_option = click.option(
    "--format", "file_format", metavar="NAME", help="The input's format, if not clear from it."
)
problem_option = click.option(
    "--problem", metavar="NAME", help="What is asked of a graph: colouring or domination."
)
encoding_option = click.option(
    "-e",
    "--encoding",
    default="auto",
    metavar="NAME",
    help="auto, occs, occs-gcc, cover, pyramid-bc, pyramid-rc, rank, pyramid-first, "
    "pyramid-no-sum, or your own as FILE.py:NAME.",
)
time_limit_option = click.option(
    "-t", "--time-limit", type=_Seconds(min=0), help="Seconds for the whole run."
)


def _amount(text: str) -> int | float:
    """Only a model with decimal costs takes a decimal."""
    try:
        return float(text) if "." in text else int(text)
    except ValueError:
        raise click.BadParameter(f"{text!r} is not a valid integer.") from None


at_most_option = click.option(
    "--at-most", type=_amount, metavar="K", help='Ask "objective ≤ K?" instead of optimising.'
)

_LIMITS = {
    "file_size": "bytes in a file, also once unpacked",
    "nesting": "levels of nesting in a file",
    "variables": "variables in a file",
    "domain_size": "values in a domain",
    "clauses": "clauses in an encoding",
}


def limits_options(command: Command) -> Command:
    """Add the `--max-…` options, which reach the command as one argument, `limits`."""

    @functools.wraps(command)
    def with_limits(**options: Any) -> Any:
        limits = Limits(**{name: options.pop(f"max_{name}") for name in _LIMITS})
        return command(limits=limits, **options)

    for name, what in reversed(_LIMITS.items()):
        default = getattr(DEFAULT_LIMITS, name)
        with_limits = click.option(
            "--max-" + name.replace("_", "-"),
            type=click.IntRange(min=1),
            default=default,
            metavar="N",
            help=f"Most {what} ({default:,}).",
        )(with_limits)
    return with_limits


@contextmanager
def blaming(file: str) -> Iterator[None]:
    """A model that proves too large is the fault of the file that it came from."""
    try:
        yield
    except TooLarge as error:
        raise error.at(file) from None


def print_json(value: object) -> None:
    click.echo(json.dumps(value))
