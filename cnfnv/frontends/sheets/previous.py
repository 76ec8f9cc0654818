"""An earlier plan, from anything that `assign` gives or writes."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from cnfnv.base import arguments
from cnfnv.base.errors import brief
from cnfnv.base.limits import Deadline, Limits
from cnfnv.base.text import Source
from cnfnv.formats.json_text import parse
from cnfnv.frontends.sheets.dates import date_or_moment, iso
from cnfnv.frontends.sheets.grid import Unreadable, tidy
from cnfnv.frontends.sheets.layouts import PLAN
from cnfnv.frontends.sheets.opening import open_sheet
from cnfnv.frontends.sheets.plan import Plan
from cnfnv.frontends.sheets.problem import AssignmentProblem, Assignments, SheetTask
from cnfnv.frontends.sheets.records import scalar_text
from cnfnv.frontends.sheets.table import SheetTable, read_table
from cnfnv.frontends.sheets.wording import as_cell, as_xml

_Pairs = list[tuple[str, str]]
"""A task and one of its resources, or "" for none."""
_Days = Mapping[str, Iterable[int]]
"""For a task, the ordinals that its date may mean."""


def read_previous(
    given: Any, problem: AssignmentProblem, charset: str | None, limits: Limits, deadline: Deadline
) -> Assignments:
    """It may name tasks and resources that the problem lacks."""
    source = Source(PLAN.what, "")
    days: _Days = {}
    if isinstance(given, Plan):
        pairs = _listed(source, given.to_json())
        days = {task.name: [task.first_day] for task in given._problem.tasks if task.first_day}
    elif isinstance(given, Mapping):
        pairs = _listed(source, given)
    elif (sheet := open_sheet(given, PLAN, charset, limits, deadline)).text.lstrip()[:1] == "{":
        source = Source(sheet.name, sheet.text)
        pairs = _listed(source, parse(source, limits))
    else:
        table = read_table(sheet, PLAN, limits, deadline)
        rows = zip(table.cells("task"), table.cells("resource"), strict=True)
        source, pairs = table.source, [(task.text, who.text) for task, who in rows if task.text]
        days = _days(table)
    task_name = _task_restorer(problem.tasks, days)
    resource_name = _restorer(resource.name for resource in problem.resources)
    teams: dict[str, list[str]] = {}
    for task, resource in dict.fromkeys((task_name(t), resource_name(r)) for t, r in pairs):
        teams.setdefault(task, []).extend([resource] if resource else [])
    if teams and problem.tasks and not any(task.name in teams for task in problem.tasks):
        source.warn(f"the sheet has none of this plan's tasks, such as {brief(next(iter(teams)))}")
    return teams


def _listed(source: Source, data: Mapping[Any, Any]) -> _Pairs:
    """From what `--json` prints, or from its `assignments` or `solution` alone."""
    if "status" in data and not isinstance(data.get("solution", ""), str | list):
        data = data.get("assignments") or data["solution"]
    if not isinstance(data, Mapping):
        raise source.error("this result has no plan to start from")
    pairs = []
    for task, team in data.items():
        for member in (list(team) or [""]) if arguments.is_sequence(team) else [team]:
            pairs.append(pair := (scalar_text(task), scalar_text(member)))
            if any(isinstance(name, Unreadable) for name in pair):
                raise source.error(f"expected the names of the resources of {brief(task)}")
    return pairs


def _days(table: SheetTable) -> _Days:
    at = next(iter(table.find("date") or table.find("start")), -1)
    known = {text: date_or_moment(text) for text in table.entries(at)}
    dates = (known.get(row.cells.get(at, "")) for row in table.body)
    rows = zip(table.cells("task"), dates, strict=True)
    return {task.text: found.days.values() for task, found in rows if found and found.days}


def _task_restorer(tasks: Sequence[SheetTask], days: _Days) -> Callable[[str], str]:
    """A name has its date only while it recurs, so the same task may have gained or lost it."""
    names = {task.name: task.name for task in tasks}
    by_day = {
        (task.name.removesuffix(f" {iso(day)}"), day): task.name
        for task in tasks
        if (day := task.first_day)
    }
    names = {f"{stem} {iso(day)}": name for (stem, day), name in by_day.items()} | names
    restored = _restorer([*names, *(stem for stem, _ in by_day)])

    def present(text: str) -> str:
        before = restored(text)
        dated = (by_day.get((before, day)) for day in days.get(text, ()))
        return names.get(before) or next(filter(None, dated), before)

    return present


def _restorer(names: Iterable[str]) -> Callable[[str], str]:
    """Gives the name that a file's text stands for, since each format escapes some names."""
    own = {name: name for name in names}
    escapes = (
        as_cell,
        as_xml,
        lambda name: as_cell(name).encode(errors="backslashreplace").decode(),
    )
    written = {tidy(escape(name)): name for name in own for escape in escapes} | own
    return lambda text: written.get(text, str(text))
