"""An earlier plan, from anything that `assign` gives or writes."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from cnfnv.base import arguments
from cnfnv.base.errors import brief
from cnfnv.base.limits import Deadline, Limits
from cnfnv.base.text import Source
from cnfnv.formats.json_text import parse
from cnfnv.frontends.sheets.grid import Unreadable, tidy
from cnfnv.frontends.sheets.layouts import PLAN
from cnfnv.frontends.sheets.opening import open_sheet
from cnfnv.frontends.sheets.plan import Plan
from cnfnv.frontends.sheets.problem import AssignmentProblem, Assignments
from cnfnv.frontends.sheets.records import scalar_text
from cnfnv.frontends.sheets.table import read_table
from cnfnv.frontends.sheets.wording import as_cell, as_xml

_Pairs = list[tuple[str, str]]
"""A task and one of its resources, or "" for none."""


def read_previous(
    given: Any, problem: AssignmentProblem, charset: str | None, limits: Limits, deadline: Deadline
) -> Assignments:
    """It may name tasks and resources that the problem lacks."""
    source = Source(PLAN.what, "")
    if isinstance(given, Plan | Mapping):
        pairs = _listed(source, given.to_json() if isinstance(given, Plan) else given)
    elif (sheet := open_sheet(given, PLAN, charset, limits, deadline)).text.lstrip()[:1] == "{":
        source = Source(sheet.name, sheet.text)
        pairs = _listed(source, parse(source, limits))
    else:
        table = read_table(sheet, PLAN, limits, deadline)
        rows = zip(table.cells("task"), table.cells("resource"), strict=True)
        source, pairs = table.source, [(task.text, who.text) for task, who in rows if task.text]
    task_name = _restorer(task.name for task in problem.tasks)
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
