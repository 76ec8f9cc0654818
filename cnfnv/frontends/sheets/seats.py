"""A problem in whole numbers. A task has a *seat* for each resource that it needs."""

import math
from collections.abc import Callable, Iterable
from itertools import accumulate, chain, pairwise

from cnfnv.base.limits import Limits
from cnfnv.frontends.sheets.problem import AssignmentProblem, Measure, SheetTask, common_unit
from cnfnv.problems.overlaps import overlap_groups


class Seats:
    """Every task must have as many choices as it needs."""

    def __init__(self, problem: AssignmentProblem, limits: Limits) -> None:
        self._problem, self._limits = problem, limits
        tasks = problem.tasks
        entries = sum(task.needed * len(task.choices) for task in tasks)
        limits.check("clauses", entries, "the eligible resources need at least {} clauses")
        ends = accumulate((task.needed for task in tasks), initial=0)
        self.of_task = [range(first, last) for first, last in pairwise(ends)]
        self.task = [at for at, seats in enumerate(self.of_task) for _ in seats]
        self.choices = [tasks[at].choices for at in self.task]

    def tasks_of(self, seats: Iterable[int]) -> list[int]:
        return sorted({self.task[seat] for seat in seats})

    def cliques(self) -> list[list[int]]:
        """Sets of seats that take different resources. Those at one time come first."""
        sets = overlap_groups(self._busy(), self._limits) + self._sharing(lambda task: task.apart)
        covered = set(chain.from_iterable(sets))
        sets += [[at] for at in range(len(self.of_task)) if at not in covered]
        return [seats for seats in map(self._seats, sets) if len(seats) > 1]

    def groups(self) -> list[list[int]]:
        """The seats of each group that could use more resources than it may."""
        sets = self._sharing(lambda task: [] if task.group is None else [task.group])
        limit = self._problem.group_limit or math.inf
        return [seats for seats in map(self._seats, sets) if len(seats) > limit]

    def packing(self, measure: Measure) -> tuple[list[int], dict[int, int]]:
        """The loads, and the capacities that they could exceed."""
        amounts = [task.loads[measure] for task in self._problem.tasks]
        unit = common_unit(amounts)
        whole = [amount // unit for amount in amounts]
        loads = [whole[at] for at in self.task]
        total = sum(loads)
        held = (resource.capacities.get(measure) for resource in self._problem.resources)
        rooms = {at: room // unit for at, room in enumerate(held) if room is not None}
        return loads, {at: room for at, room in rooms.items() if room < total}

    def _seats(self, tasks: list[int]) -> list[int]:
        return [seat for task in tasks for seat in self.of_task[task]]

    def _sharing(self, entries: Callable[[SheetTask], Iterable[str]]) -> list[list[int]]:
        sets: dict[str, list[int]] = {}
        for at, task in enumerate(self._problem.tasks):
            for entry in entries(task):
                sets.setdefault(entry, []).append(at)
        return list(sets.values())

    def _busy(self) -> dict[int, tuple[int, int]]:
        """From each task's start until its resources have rested."""
        rest, tasks = self._problem.rest.length, enumerate(self._problem.tasks)
        spans = {at: (t.span.start, t.span.end + rest) for at, t in tasks if t.span and t.needed}
        scale = math.lcm(*{time.denominator for span in spans.values() for time in span})
        return {at: (int(start * scale), int(end * scale)) for at, (start, end) in spans.items()}
