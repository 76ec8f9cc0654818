"""`cnfnv decode`."""

import click

from cnfnv.base.limits import Limits
from cnfnv.commands import options


@click.command("decode")
@click.argument("cnf")
@click.argument("output")
@options.json_option
@options.limits_options
def command(cnf: str, output: str, as_json: bool, limits: Limits) -> None:
    """Turn a solver's OUTPUT for an exported CNF, WCNF or OPB file into named values."""
    from cnfnv.formats.competition import closing_lines
    from cnfnv.formats.solver_output import decode

    result = decode(cnf, output, limits)
    if as_json:
        options.print_json({"status": result.status, "solution": result.to_json()["solution"]})
    else:
        click.echo("\n".join(closing_lines(result)))
