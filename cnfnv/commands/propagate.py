"""`cnfnv propagate`."""

import click
from click.core import ParameterSource

from cnfnv.base.limits import Limits
from cnfnv.commands.options import (
    encoding_option,
    format_option,
    json_option,
    limits_options,
    print_json,
    problem_option,
)
from cnfnv.commands.repeats import refusing_repeats


@click.command("propagate", cls=refusing_repeats("encoding", "filter", "oracle"))
@click.argument("file")
@encoding_option
@click.option(
    "--filter", metavar="NAME", help="bc, rc, oi, md, turan, lp, matching, range, roots or gcc."
)
@click.option(
    "--oracle",
    type=click.Choice(["bc", "rc", "gac"]),
    help="Exact consistency. Brute force, but for bc and rc on NValue.",
)
@click.option(
    "--assume",
    multiple=True,
    metavar="NAME=VALUE",
    help="Narrow a domain after encoding. Also <=, >=, <, > and !=. Repeat it.",
)
@format_option
@problem_option
@json_option
@click.option(
    "--max-assignments",
    type=click.IntRange(min=1),
    default=2_000_000,
    metavar="N",
    help="Most assignments that an oracle tries for one constraint (2,000,000).",
)
@limits_options
def command(
    file: str,
    encoding: str,
    filter: str | None,
    oracle: str | None,
    assume: tuple[str, ...],
    file_format: str | None,
    problem: str | None,
    as_json: bool,
    max_assignments: int,
    limits: Limits,
) -> None:
    """Show the domains left by unit propagation, a filter or an oracle."""
    import shutil

    from cnfnv.formats.reading import read
    from cnfnv.strength.fixpoint import propagate

    chosen = click.get_current_context().get_parameter_source("encoding") != ParameterSource.DEFAULT
    fixpoint = propagate(
        read(file, file_format, limits, problem=problem),
        encoding=encoding if chosen else None,
        filter=filter,
        oracle=oracle,
        assume=assume,
        limits=limits,
        max_assignments=max_assignments,
    )
    if as_json:
        print_json(fixpoint.to_json())
    else:
        width = shutil.get_terminal_size((100, 0)).columns
        click.echo(fixpoint.picture(width, colour=True))
