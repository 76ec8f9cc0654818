"""`cnfnv assign`: a spreadsheet in, a plan out."""

import click

from cnfnv.base.limits import Deadline, Limits
from cnfnv.commands.options import json_option, limits_options, print_json, time_limit_option


@click.command("assign")
@click.argument("tasks")
@click.option("--resources", metavar="FILE", help="The resources, if not in the same workbook.")
@click.option("--rest", metavar="DURATION", help="Between two tasks of a resource, such as 11h.")
@click.option(
    "--group-limit", type=click.IntRange(min=1), metavar="K", help="Most resources for a group."
)
@click.option(
    "--ignore", multiple=True, metavar="COLUMN", help="Do not read that column. Repeat it."
)
@click.option("--previous", metavar="PLAN", help="Change the fewest tasks of this plan.")
@click.option("--change-cost", metavar="C", help="With --previous: what each change costs.")
@click.option("-o", "--output", metavar="PLAN", help="Write .csv, .tsv, .xlsx, .png, .svg or .pdf.")
@time_limit_option
@click.option("--seed", type=int, help="Vary the search.")
@click.option("--jobs", type=click.IntRange(min=1), metavar="N", help="Most worker processes.")
@click.option(
    "--decimal",
    type=click.Choice(["point", "comma"]),
    help="The decimal mark, if 1,250 is unclear.",
)
@click.option(
    "--dates", type=click.Choice(["day-first", "month-first"]), help="If 03/04/2025 is unclear."
)
@click.option("--charset", metavar="NAME", help="The code page, such as cp1251, if not Unicode.")
@json_option
@limits_options
def command(
    tasks: str,
    resources: str | None,
    rest: str | None,
    group_limit: int | None,
    ignore: tuple[str, ...],
    previous: str | None,
    change_cost: str | None,
    output: str | None,
    time_limit: float | None,
    seed: int | None,
    jobs: int | None,
    decimal: str | None,
    dates: str | None,
    charset: str | None,
    as_json: bool,
    limits: Limits,
) -> None:
    """Give each task of a spreadsheet its resources, at least cost.

    TASKS is a CSV, TSV or xlsx file with the columns task, and eligible or skills. It may also have
    date, start, end, needed, hours, load, group and apart. The resources have name, and may have
    cost, skills, unavailable, max hours and capacity. One workbook can hold both sheets.
    """
    deadline = Deadline(time_limit)
    from cnfnv.frontends.sheets.assign import Planner
    from cnfnv.frontends.sheets.options import checked_change_cost, checked_options
    from cnfnv.frontends.sheets.searching import PlanSearch
    from cnfnv.frontends.sheets.writing import check_target

    if output == "-" and as_json:
        raise click.UsageError("-o - and --json both need standard output")
    if change_cost is not None and previous is None:
        raise click.UsageError("--change-cost needs --previous")
    if output is not None:
        check_target(output, (tasks, resources))
    options = checked_options(decimal, dates, charset, ignore, rest, group_limit)
    price = checked_change_cost(change_cost, previous)
    planner = Planner(options, previous, price, PlanSearch(limits, seed, jobs))
    plan = planner.plan(tasks, resources, deadline, output, guarded=True)
    try:
        if output is not None and plan.solution is not None:
            plan.write(output)
        elif output not in (None, "-"):
            click.echo("cnfnv: warning: the file is not written, since there is no plan", err=True)
    finally:  # a long search is not lost to a full disk
        if as_json:
            print_json(plan.to_json())
        else:
            click.echo(plan, err=output == "-")
