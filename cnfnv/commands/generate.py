"""`cnfnv generate`: write the JSON model of a problem family."""

from typing import TYPE_CHECKING, Any

import click

from cnfnv.base.errors import InputError, brief
from cnfnv.base.limits import Limits
from cnfnv.commands.options import at_most_option, json_option, limits_options, print_json

if TYPE_CHECKING:
    from cnfnv.model.model import Model

_COUNT = click.IntRange(min=1)
_output_option = click.option(
    "-o", "--output", default="-", metavar="OUT", help="The file to write, if not standard output."
)
_seed_option = click.option("--seed", type=int, default=0, help="The instance's seed (0).")


@click.group("generate")
def command() -> None:
    """Write the JSON model of a problem family."""


def _write(model: "Model", output: str, as_json: bool) -> None:
    from cnfnv.formats import json_writing

    json_writing.write(model, output)
    if as_json and output != "-":
        variables = len(model.variables) + len(model.sets)
        print_json({"file": output, "variables": variables, "constraints": len(model.constraints)})


@command.command("queens")
@click.argument("size", type=_COUNT)
@at_most_option
@_output_option
@json_option
@limits_options
def queens_command(
    size: int, at_most: int | None, output: str, as_json: bool, limits: Limits
) -> None:
    """The fewest queens that occupy or attack every square."""
    from cnfnv.problems.queens import queens

    limits.check("file_size", 24 * size**3, "the model would take about {} bytes")
    _write(queens(size, at_most), output, as_json)


@command.command("random-csp")
@click.option(
    "--class",
    "kind",
    type=click.Choice(list("ABCDE"), case_sensitive=False),
    help="A, B and C are at the phase transition; D and E are loose.",
)
@click.option("--variables", type=_COUNT, metavar="N", help="How many variables (the class's).")
@click.option("--values", type=_COUNT, metavar="D", help="Values in each domain (the class's).")
@click.option("--constraints", type=int, metavar="M", help="Binary tables (the class's).")
@click.option("--forbidden", type=int, metavar="T", help="Pairs that each forbids (the class's).")
@click.option("--at-most", type=int, metavar="K", help="Most distinct values (the class's).")
@_seed_option
@click.option("--minimize", is_flag=True, help="Minimise N instead of bounding it.")
@_output_option
@json_option
@limits_options
def random_csp_command(output: str, as_json: bool, **options: Any) -> None:
    """Random binary constraints, with few distinct values."""
    from cnfnv.problems.random_csp import random_csp

    _write(random_csp(**options), output, as_json)


@command.command("windows")
@click.option("--jobs", type=_COUNT, default=100, help="How many jobs (100).")
@click.option("--slots", type=_COUNT, default=100, help="How many time slots (100).")
@click.option("--width", type=_COUNT, default=10, help="Most slots in a job's window (10).")
@_seed_option
@at_most_option
@_output_option
@json_option
@limits_options
def windows_command(
    jobs: int,
    slots: int,
    width: int,
    seed: int,
    at_most: int | None,
    output: str,
    as_json: bool,
    limits: Limits,
) -> None:
    """Jobs with time windows, in the fewest distinct slots."""
    from cnfnv.problems.windows import windows

    limits.check("variables", jobs, "the model would have {} variables")
    limits.check("domain_size", min(width, slots), "a window would have up to {} values")
    _write(windows(jobs, slots, width, seed, at_most), output, as_json)


def _areas(_: click.Context, __: click.Parameter, text: str | None) -> tuple[int, ...] | None:
    if text is None:
        return None
    sizes = text.replace(",", " ").split()
    if len(sizes) != 4 or not all(size.isdecimal() and len(size) < 10 for size in sizes):
        raise InputError(f"--areas takes four sizes, such as 2,2,3,3, not {brief(text)}")
    return tuple(map(int, sizes))


@command.command("mystery-shopper")
@click.argument("size", type=_COUNT, default=10)
@click.option("--areas", callback=_areas, metavar="A,B,C,D", help="Salesladies in each area.")
@click.option(
    "--model",
    type=click.Choice(["gcc-sum", "gcc-roots", "roots"]),
    default="roots",
    help="Which of the three models (roots).",
)
@_output_option
@json_option
def mystery_shopper_command(
    size: int, areas: tuple[int, int, int, int] | None, model: str, output: str, as_json: bool
) -> None:
    """Schedule shoppers' visits to SIZE salesladies."""
    from cnfnv.problems.mystery_shopper import mystery_shopper

    _write(mystery_shopper(size, areas, model), output, as_json)
