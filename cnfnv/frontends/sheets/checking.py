"""A plan against the sheet's rules. It shares no code with the model, or with a task's choices."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

from cnfnv.frontends.sheets.problem import (
    AssignmentProblem,
    Assignments,
    Resource,
    SheetTask,
    total_load,
)


def faults(problem: AssignmentProblem, assignments: Assignments) -> Iterator[str]:
    """Each rule that the plan breaks."""
    position = {resource.name: at for at, resource in enumerate(problem.resources)}
    in_group: dict[str | None, set[str]] = defaultdict(set)
    for task in problem.tasks:
        team = assignments[task.name]
        in_group[task.group].update(team)
        if not len(team) == len(set(team)) == task.needed:
            yield f"{task.name} does not have {task.needed} different resources"
        for name in team:
            if position.get(name) not in task.eligible:
                yield f"{name} is not eligible for {task.name}"
    for group, names in in_group.items():
        if group is not None and problem.group_limit and len(names) > problem.group_limit:
            yield f"the group {group} uses {len(names)} resources"
    for resource, tasks in problem.roster(assignments).items():
        yield from _unfit(resource, tasks)
        yield from _clashes(resource, tasks, problem.rest.length)


def _unfit(resource: Resource, tasks: list[SheetTask]) -> Iterator[str]:
    for task in tasks:
        if not resource.skills.issuperset(task.skills):
            yield f"{resource.name} lacks a skill for {task.name}"
        if (period := task.period) and any(away.meets(*period) for away in resource.absences):
            yield f"{resource.name} is unavailable for {task.name}"
    for measure, capacity in resource.capacities.items():
        if total_load(tasks, measure) > capacity:
            yield f"{resource.name} is past the {measure.capacity}"


def _clashes(resource: Resource, tasks: list[SheetTask], rest: Fraction) -> Iterator[str]:
    entries = [entry for task in tasks for entry in task.apart]
    if len(set(entries)) < len(entries):
        yield f"{resource.name} has tasks that are to be kept apart"
    free = None
    for span, name in sorted((task.span, task.name) for task in tasks if task.span):
        if span.start < span.end + rest:
            if free is not None and span.start < free:
                yield f"{resource.name} is not free for {name}"
            free = span.end + rest
