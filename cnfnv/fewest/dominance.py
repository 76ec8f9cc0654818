"""Shrinking a covering problem, and splitting it into components.

Valid when `Problem.is_covering`, and when one best solution is wanted, not all of them:
- a value that costs nothing, or that is an item's only one, is taken;
- an item whose domain contains another's is served along with it;
- a value is dropped if another serves all of its items for no more.
"""

from array import array
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from cnfnv.base.limits import Deadline
from cnfnv.fewest.costs import translated
from cnfnv.fewest.lists import Lists
from cnfnv.fewest.problem import Problem
from cnfnv.kernels import OPERATIONS_PER_WORK, Numbers
from cnfnv.kernels.dominance import Dominance
from cnfnv.kernels.lists import shift

# Dense problems seldom shrink, and comparing all their sets takes more than linear time.
_LEAST_EFFORT, _EFFORT_PER_ENTRY = 200_000 * OPERATIONS_PER_WORK, 100


class Component(NamedTuple):
    problem: Problem
    values: Sequence[int]
    """The whole problem's value behind each of this one's."""


class Dominated(NamedTuple):
    """The `taken` values and a best cover of `problem` make a best cover of the whole."""

    taken: list[int]
    problem: Problem
    values: "array[int]"
    """The whole problem's value behind each of this one's."""
    ends: list[tuple[int, int]]
    """Where the items and the values of each component end."""

    def components(self, deadline: Deadline) -> list[Component]:
        """The smallest first."""
        if len(self.ends) == 1:
            return [Component(self.problem, self.values)]
        domains, components = self.problem.domains, []
        for (first_item, first_value), (end_item, end_value) in pairwise([(0, 0), *self.ends]):
            deadline.check()
            starts = domains.starts[first_item : end_item + 1]
            members = domains.members[starts[0] : starts[-1]]
            shift(starts, 0, -starts[0])
            shift(members, 0, -first_value)
            own = slice(first_value, end_value)
            problem = Problem(Lists(starts, members), self.problem.costs[own])
            components.append(Component(problem, self.values[own]))
        return sorted(components, key=lambda each: len(each.problem))


def dominated(problem: Problem, deadline: Deadline) -> Dominated:
    domains, takers = problem.domains, problem.takers
    kernel = Dominance(
        domains.starts,
        domains.members,
        takers.starts,
        takers.members,
        cost_ranks(problem.costs),
        _LEAST_EFFORT + _EFFORT_PER_ENTRY * problem.entries,
    )
    kernel.finish(deadline.check)
    items, width = kernel.component_ends[-1] if kernel.component_ends else (0, 0)
    starts, values = kernel.new_starts[: items + 1], kernel.values[:width]
    costs = [*problem.costs[:1]] * width if problem.uniform else [problem.costs[v] for v in values]
    left = Problem(Lists(starts, kernel.new_members[: starts[-1]]), costs)
    return Dominated(kernel.taken, left, values, kernel.component_ends)


def cost_ranks(costs: Sequence[int]) -> Numbers:
    """Small numbers in the order of the costs, with 0 for what is free."""
    rank = {cost: k if cost else 0 for k, cost in enumerate(sorted(set(costs)), 1)}
    return translated(costs, rank, "i")
