"""What a table of tasks and one of resources say together."""

import warnings
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction

from cnfnv.base.errors import InputError, InputWarning, brief
from cnfnv.base.limits import Deadline, Limits
from cnfnv.frontends.sheets.absences import order_in_absences, read_absences
from cnfnv.frontends.sheets.amounts import amounts_beside, lone_number
from cnfnv.frontends.sheets.choices import with_choices
from cnfnv.frontends.sheets.columns import attempt
from cnfnv.frontends.sheets.dates import DateOrder, iso
from cnfnv.frontends.sheets.durations import duration
from cnfnv.frontends.sheets.eligibility import EVERY, eligible
from cnfnv.frontends.sheets.measures import Measured, filled, read_measures
from cnfnv.frontends.sheets.moments import HOUR
from cnfnv.frontends.sheets.options import SheetOptions
from cnfnv.frontends.sheets.problem import (
    HOURS,
    Absence,
    AssignmentProblem,
    Resource,
    Rest,
    SheetTask,
)
from cnfnv.frontends.sheets.rules import Entries, read_apart, read_groups, read_needed, read_skills
from cnfnv.frontends.sheets.spans import Times
from cnfnv.frontends.sheets.table import SheetTable
from cnfnv.frontends.sheets.timing import hour_length, read_times


def is_strict(tasks: SheetTable) -> bool:
    """Whether a further column that cannot be read is an error, not a warning.

    A sheet with `eligible` had a plan before those columns counted, so they never stop it.
    """
    return "eligible" not in tasks.positions


def problem_of(
    tasks: SheetTable, staff: SheetTable, options: SheetOptions, limits: Limits, deadline: Deadline
) -> AssignmentProblem:
    decimal, strict = options.decimal, is_strict(tasks)
    order = DateOrder(options.dates, order_in_absences(staff))
    times = read_times(tasks, decimal, order, strict)
    names = _names(tasks, "task", times.first_days)
    rest = _rest(options.rest, tasks, times)
    measured = read_measures(tasks, staff, times, decimal, strict)
    measures = [each.measure for each in measured]
    wanted, offered = read_skills(tasks, staff, strict)
    absences: dict[int, list[Absence]] = {}
    with attempt(staff, strict=strict):
        absences = read_absences(staff, times, order)
    if order.guess and (times.days or rest.length or absences or HOURS in measures):
        tasks.source.warn(*order.guess)
    resources = _resources(staff, decimal, measured, offered, absences)
    needed, apart = read_needed(tasks, decimal, strict), read_apart(tasks, strict)
    groups = read_groups(tasks, options.group_limit, strict)
    lists = eligible(tasks, [resource.name for resource in resources], wanted, limits, deadline)
    listed = [
        SheetTask(
            name,
            positions,
            times.spans.get(line),
            times.days.get(line),
            {measure: loads[line] for measure, loads, _ in measured},
            needed.get(line, 1),
            wanted.get(line, ()),
            groups.get(line),
            apart.get(line, ()),
        )
        for (name, line), positions in zip(names.items(), lists, strict=True)
    ]
    listed = list(with_choices(listed, resources, deadline))
    return AssignmentProblem(listed, resources, times.axis, measures, rest, options.group_limit)


def _names(table: SheetTable, column: str, days: Mapping[int, int]) -> dict[str, int]:
    """Each row's name, with its line. One that recurs on several dates takes the date."""
    cells, lines = table.cells(column), dict[str, int]()
    rows = Counter(cell.text for cell in cells)
    for cell in cells:
        if not cell.text:
            raise table.source.error(f"the row has nothing under {column}", cell.line)
        recurs = rows[cell.text] > 1 and cell.line in days
        name = f"{cell.text} {iso(days[cell.line])}" if recurs else str(cell.text)
        if (first := lines.setdefault(name, cell.line)) != cell.line:
            raise table.error(cell, f"is also on line {first}; each row needs its own name")
    return lines


def _resources(
    table: SheetTable,
    decimal: str | None,
    measured: list[Measured],
    skills: Entries,
    absences: dict[int, list[Absence]],
) -> list[Resource]:
    names = _names(table, "name", {})
    if EVERY in names:
        raise table.source.error(f"{EVERY} means every resource, so it is no name", names[EVERY])
    priced = table.column("cost")
    costs = filled(table, "cost", amounts_beside(table, priced, decimal).by_line(priced), 1)
    return [
        Resource(
            name,
            costs[line],
            {measure: held[line] for measure, _, held in measured if line in held},
            frozenset(skills.get(line, ())),
            absences.get(line, ()),
        )
        for name, line in names.items()
    ]


def _rest(text: str | None, table: SheetTable, times: Times) -> Rest:
    if text is None or lone_number(text) == 0:
        return Rest()
    if times.axis is None:
        warnings.warn("--rest has no effect: the tasks have no times", InputWarning, stacklevel=2)
        return Rest()
    if (seconds := duration(text)) is not None:
        return Rest(seconds / HOUR * hour_length(table, times), text)
    if times.axis != "number":
        raise InputError(f"rest: {brief(text)} needs its unit, as in 11h or 30min")
    return Rest(lone_number(text) or Fraction(0), text)
