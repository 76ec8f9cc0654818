"""Folding a covering problem, in turn with dominance.

Let the value u serve two items only, whose domains are {u, v} and A. Let v cost as much as u, and
some other value of A no more. Then a best cover has just one of u and v: with both, that other
value can take the place of u. It has v if it has another value of A, and else u. So both values
and both items go, one of the two is paid for, and v's other items get A's other values instead.

For a vertex cover this is the folding of a vertex with two neighbours: Chen, Kanj and Jia, Vertex
Cover: Further Observations and Further Improvements, Journal of Algorithms 2001. It is only done
where it adds no entries.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from cnfnv.base.limits import Deadline
from cnfnv.fewest.covers import serve_flagged
from cnfnv.fewest.dominance import Dominated, cost_ranks, dominated
from cnfnv.fewest.lists import Lists
from cnfnv.fewest.problem import Problem
from cnfnv.fewest.rules import Values
from cnfnv.kernels import Numbers, covers, filled
from cnfnv.kernels.folding import Folding

_VALUES_PER_FOLD = 200  # with fewer folds, a round takes longer than it saves


class _Round(NamedTuple):
    """Dominance, and the folds in what that left."""

    width: int
    taken: Sequence[int]
    values: Sequence[int]
    folding: Folding | None


class FoldedCover:
    """A best cover of each component makes a best cover of the whole, which costs `paid` more."""

    def __init__(self, whole: Problem, deadline: Deadline) -> None:
        self._whole, self._rounds = whole, list[_Round]()
        self.paid = self.taken = self.folds = 0
        left = self._add_round(whole, deadline)
        while folding := self._rounds[-1].folding:
            starts = folding.new_starts[: folding.new_items + 1]
            domains = Lists(starts, folding.new_members[: folding.entries])
            left = self._add_round(Problem(domains, left.problem.costs), deadline)
        self.components = left.components(deadline)
        """The smallest first."""

    def _add_round(self, problem: Problem, deadline: Deadline) -> Dominated:
        left = dominated(problem, deadline)
        folding = _folding(left.problem, deadline)
        self._rounds.append(_Round(problem.width, left.taken, left.values, folding))
        folded = folding.paid() if folding else []
        self.paid += problem.price(left.taken) + left.problem.price(folded)
        self.taken, self.folds = self.taken + len(left.taken), self.folds + len(folded)
        return left

    def lift(self, solutions: Sequence[Values]) -> Values:
        """From a solution of each component."""
        last = self._rounds[-1]
        chosen = filled("B", last.width)
        for component, values in zip(self.components, solutions, strict=True):
            _flag(chosen, map(component.values.__getitem__, set(values)))
        _flag(chosen, last.taken)
        for width, taken, values, folding in reversed(self._rounds[:-1]):
            assert folding is not None
            folding.unfold(chosen)
            folded, chosen = chosen, filled("B", width)
            covers.scatter(folded, values, chosen)
            _flag(chosen, taken)
        return serve_flagged(self._whole, chosen)

    def origins(self, values: Iterable[int]) -> Iterable[int]:
        """The whole problem's values behind those in a component's `values`."""
        for earlier in reversed(self._rounds[:-1]):
            values = map(earlier.values.__getitem__, values)
        return values


def _flag(flags: Numbers, values: Iterable[int]) -> None:
    for value in values:
        flags[value] = 1


def _folding(problem: Problem, deadline: Deadline) -> Folding | None:
    domains, takers, ranks = problem.domains, problem.takers, cost_ranks(problem.costs)
    folding = Folding(domains.starts, domains.members, takers.starts, takers.members, ranks)
    folding.finish(deadline.check)
    return folding if _VALUES_PER_FOLD * folding.folds > problem.width else None
