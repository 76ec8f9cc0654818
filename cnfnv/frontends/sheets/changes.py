"""How a plan differs from the previous one."""

from collections.abc import Sequence
from typing import Literal

from cnfnv.frontends.sheets.problem import AssignmentProblem, Assignments

Mark = Literal["changed", "new"]


def marks_of(problem: AssignmentProblem, assignments: Assignments) -> dict[str, Mark]:
    """The tasks that are not as they were. The order of a task's resources is no change."""
    if (previous := problem.previous) is None:
        return {}
    return {
        task: "changed" if task in previous else "new"
        for task, team in assignments.items()
        if task not in previous or set(team) != set(previous[task])
    }


def in_steady_order(problem: AssignmentProblem, assignments: Assignments) -> dict[str, list[str]]:
    """Those who stay on a task come first, as they stood. The others are in their sheet's order."""
    position = {resource.name: at for at, resource in enumerate(problem.resources)}

    def ordered(team: Sequence[str], before: Sequence[str]) -> list[str]:
        joining = [name for name in team if name not in before]
        return [name for name in before if name in team] + sorted(joining, key=position.__getitem__)

    previous = problem.previous or {}
    return {task: ordered(team, previous.get(task, ())) for task, team in assignments.items()}
