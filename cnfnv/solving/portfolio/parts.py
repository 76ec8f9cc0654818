"""What a technique works on: a model or a fewest-values problem, with its incumbent."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Generic, NamedTuple

from cnfnv.base.limits import Deadline
from cnfnv.fewest.arrays import layout_of
from cnfnv.fewest.problem import Problem
from cnfnv.fewest.rules import Values
from cnfnv.fewest.symmetry import Symmetry
from cnfnv.kernels import Numbers
from cnfnv.kernels.layout import Layout
from cnfnv.model.fields import Assignment
from cnfnv.model.model import Model, Solution
from cnfnv.solving.portfolio.incumbent import Incumbent, S, cost_range

if TYPE_CHECKING:
    from cnfnv.solving.backends.model_formula import ModelFormula


class Part(Generic[S]):
    def __init__(self, incumbent: Incumbent[S]) -> None:
        self.incumbent = incumbent
        self.candidate: S | None = None
        """The latest near solution that waits for repair."""
        self.hint: S | None = None
        """Where to start. It may be partial, and need not be valid."""

    @property
    def size(self) -> int:
        """About how many things it takes to check a solution."""
        raise NotImplementedError

    def cost(self, solution: S) -> int:
        raise NotImplementedError

    def accepts(self, solution: S) -> bool:
        raise NotImplementedError

    def offer(self, solution: S, source: str | None) -> None:
        """Hand in a solution."""
        self.incumbent.offer(self.cost(solution), solution, source)

    def propose(self, candidate: S, source: str | None) -> bool:
        """Hand in what may be a solution. If it is none, it is kept for repair."""
        if accepted := self.accepts(candidate):
            self.offer(candidate, source)
        else:
            self.candidate = candidate
        return accepted


def within_gap(cost: int, bound: int, gap: Fraction) -> bool:
    return cost - bound <= gap * abs(cost)


class ModelPart(Part[Solution]):
    """The cost is the objective, negated if that is maximised, and 0 if there is none."""

    def __init__(self, model: Model) -> None:
        super().__init__(Incumbent(*cost_range(model)))
        self.model = model
        self.formula: ModelFormula | None = None
        """Its clauses, which the techniques of one process share."""
        self.items: Sequence[str] = ()
        """The variables that its view holds, if it has one."""
        self.gap: Fraction | None = Fraction(0)
        """A solution will do once it is proved to within this share of its cost; for None, any."""
        self.share: Deadline | None = None
        """Once there is a solution, the search ends by then."""
        self.checker: Callable[[Solution], bool] | None = None
        """It knows what has been checked before, and so is quicker than `Model.fault`."""
        self.shortcut: Callable[[Deadline], Shortcut | None] | None = None

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "formula": None, "checker": None, "shortcut": None}

    @property
    def done(self) -> bool:
        incumbent = self.incumbent
        if (cost := incumbent.cost) is None or self.gap == 0:
            return incumbent.settled
        return self.gap is None or within_gap(cost, incumbent.bound, self.gap)

    @property
    def size(self) -> int:
        return len(self.model.variables) + self.model.checks

    def cost(self, solution: Solution) -> int:
        objective = self.model.objective
        return objective.sign * objective.value(Assignment(solution)) if objective else 0

    def accepts(self, solution: Solution) -> bool:
        return self.checker(solution) if self.checker else self.model.fault(solution) is None


class ViewPart(Part[Values]):
    def __init__(
        self, problem: Problem, *, priced: bool = True, layout: Layout | None = None
    ) -> None:
        super().__init__(Incumbent(0, problem.most, problem.unit))
        self.problem = problem
        self.priced = priced
        """If not, any one solution will do."""
        self.cliques: list[Sequence[int]] = []
        """The largest known sets of counted items that all use different resources."""
        self.suspects: Sequence[int] = ()
        """Items that are enough for its refutation, if a technique knows some."""
        self.weights: Numbers | None = None
        """What repairs have learnt of how hard each item is to place. They update it."""
        self._layout = layout

    @property
    def size(self) -> int:
        return self.problem.size

    def layout(self, deadline: Deadline) -> Layout:
        self._layout = self._layout or layout_of(self.problem, deadline)
        return self._layout

    @property
    def affordable_share(self) -> float:
        """About how much of the domains is left once each class has only the values it needs."""
        if self.problem.is_covering or not (symmetry := self.symmetry).exists:
            return 1.0  # dominance leaves a cover one value of each class
        kept = sum(map(len, symmetry.affordable(self.incumbent.cap)))
        return kept / max(1, sum(map(len, symmetry.classes)))

    def hardest_first(self, deadline: Deadline) -> list[int]:
        """The items in an order that lets symmetry breaking fix most: the largest clique leads."""
        import numpy as np

        layout, items = self.layout(deadline), np.arange(len(self.problem))
        degrees, clique = np.diff(layout.neighbour_starts), self.cliques[:1]
        keys = -degrees, -np.array(layout.weights), ~np.isin(items, clique)
        return list(np.lexsort((*keys, items >= self.problem.counted)).tolist())

    @cached_property
    def symmetry(self) -> Symmetry:
        return Symmetry(self.problem)

    def cost(self, solution: Values) -> int:
        return self.problem.cost(solution)

    def accepts(self, solution: Values) -> bool:
        return self.problem.accepts(solution)


class Shortcut(NamedTuple):
    """A view of a model that needs no presolve, and what a `Reduction` needs to tie it in."""

    part: ViewPart | None
    """None if it has no solution."""
    lift: Callable[[Values], Solution]
    value: Callable[[int], int | None]
    exact: bool
    names: Callable[[Sequence[int]], list[str]]
    """The variables behind some items."""
    suspects: Sequence[int] = ()
