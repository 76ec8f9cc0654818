"""A plan as tables, each with its header first."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from cnfnv.frontends.sheets.amounts import to_decimal
from cnfnv.frontends.sheets.changes import marks_of
from cnfnv.frontends.sheets.dates import iso
from cnfnv.frontends.sheets.problem import (
    LOAD,
    AssignmentProblem,
    Assignments,
    SheetTask,
    total_load,
)

Entry = str | Decimal | None
Rows = list[list[Entry]]


def task_rows(problem: AssignmentProblem, assignments: Assignments) -> Rows:
    """One for each task and each of its resources. A task that needs none has one too."""
    facts = dict(_task_columns(problem, assignments))
    rows: Rows = [["task", "resource", *facts]]
    for at, task in enumerate(problem.tasks):
        own = [column[at] for column in facts.values()]
        rows += [[task.name, name or None, *own] for name in assignments[task.name] or [""]]
    return rows


def resource_rows(problem: AssignmentProblem, assignments: Assignments) -> Rows:
    rows: Rows = [["resource", "cost", "tasks", *(name for m in problem.measures for name in m)]]
    for resource, tasks in problem.roster(assignments).items():
        row: list[Entry] = [resource.name, to_decimal(resource.cost), Decimal(len(tasks))]
        for measure in problem.measures:
            row += map(_number, (total_load(tasks, measure), resource.capacities.get(measure)))
        rows.append(row)
    return rows


def _task_columns(
    problem: AssignmentProblem, assignments: Assignments
) -> Iterator[tuple[str, list[Entry]]]:
    """Only those that the sheet has a use for."""
    tasks = problem.tasks
    if any(task.day for task in tasks):
        yield "date", [iso(task.day) if task.day else None for task in tasks]
    if problem.axis:
        times = [_times(task, problem.axis == "number") for task in tasks]
        yield "start", [start for start, _ in times]
        yield "end", [end for _, end in times]
    for measure in problem.measures:
        if measure != LOAD or any(task.loads[LOAD] != 1 for task in tasks):
            yield measure.load, [_number(task.loads[measure]) for task in tasks]
    if (previous := problem.previous) is not None:
        marks = marks_of(problem, assignments)
        yield "change", [marks.get(task.name) for task in tasks]
        teams = (previous.get(task.name, ()) if task.name in marks else () for task in tasks)
        yield "previous", ["; ".join(team) or None for team in teams]


def _times(task: SheetTask, numbers: bool) -> tuple[Entry, Entry]:
    if (span := task.span) is None:
        return None, None
    return (_number(span.start), _number(span.end)) if numbers else (span.start_text, span.end_text)


def _number(value: Fraction | None) -> Decimal | None:
    return None if value is None else to_decimal(value)
