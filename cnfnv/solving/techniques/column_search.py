"""One run of column generation on a view: the bound, then dives and the integer program."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, closing
from fractions import Fraction
from itertools import chain, repeat

import numpy as np

from cnfnv.encodings.ilp.matrix import LARGEST_NUMBER, Vector
from cnfnv.fewest.configurations import Column, Configurations, Leeway
from cnfnv.fewest.intervals import Interval
from cnfnv.solving.backends.column_choice import all_columns, covering_program, dive
from cnfnv.solving.backends.configuration_lp import ConfigurationLp, Subproblem
from cnfnv.solving.backends.highs import minimize
from cnfnv.solving.portfolio.incumbent import Incumbent
from cnfnv.solving.portfolio.parts import ViewPart
from cnfnv.solving.portfolio.technique import Context
from cnfnv.solving.techniques.value_filling import ValueFilling
from cnfnv.solving.techniques.view_program import PLAIN_BRANCHING

Steps = Generator[int, None, None]

_KNAPSACK_EFFORT, _INDEPENDENT_SET_EFFORT = 200_000, 200_000_000  # operations
_MOST_DISCREPANCIES = 4
_PATIENCE = 300_000  # work without a gain, where columns leave rules out
_FIRST_ASCENTS, _LATER_ASCENTS = (8, 20, 40), 80  # their patience
_FEW_IDLE, _MANY_IDLE = 2, 20  # ascents in a row without a gain
_QUICK_MASTER = 300  # rows
_NEARLY = Fraction(9, 10)


class ColumnSearch:
    """With `spans`, the items are taken as those intervals."""

    def __init__(
        self,
        part: ViewPart,
        kinds: Sequence[Sequence[int]],
        context: Context,
        source: str,
        spans: Sequence[Interval] = (),
    ) -> None:
        self._part, self._context, self._source = part, context, source
        problem, classes = part.problem, part.symmetry.classes
        self._configurations = Configurations(problem, kinds, classes, context.deadline, spans)
        effort = _KNAPSACK_EFFORT if problem.packings else _INDEPENDENT_SET_EFFORT
        self._lp = ConfigurationLp(self._configurations, self._cap, effort, context)
        self._root = Subproblem(self._configurations.whole, np.zeros(len(kinds)))
        self._filling = ValueFilling(part, context, source) if spans else None
        self._fruitless = 0

    def close(self) -> None:
        self._lp.close()

    def steps(self) -> Iterator[int]:
        self._share_bound()
        impatient = not (self._configurations.exact or self._filling)
        with closing(self._search()) as search:
            for work in search:
                self._share_bound()
                self._fruitless += work
                yield work
                if impatient and self._fruitless > _PATIENCE:
                    return
        self._share_bound()

    def _search(self) -> Steps:
        lp, root, configurations = self._lp, self._root, self._configurations
        lp.master.add((yield from lp.appraise(root, np.array(configurations.natural_profits()))))
        if (filling := self._filling) and not (yield from self._ascents(filling)):
            return
        if (solution := self._part.incumbent.solution) is not None:
            lp.master.add(configurations.columns(solution))
        if (yield from lp.solve(root)) and filling:
            yield from filling.steps(lp.master.usage())
        yield from dive(lp, root, 0, self._propose)
        yield from lp.solve(root, fully=True)
        # Listing shares the pricer with the dives, so it ends before they go on.
        listed = yield from self._listed()
        yield from _side_by_side([self._dives(), *([self._choose(*listed)] if listed else [])])

    def _ascents(self, filling: ValueFilling) -> Generator[int, None, bool]:
        """While they gain. Returns whether the master is worth solving after them.

        With equal costs, the fraction that it may add to the bound is nearly always rounded away.
        """
        root, incumbent = self._root, self._part.incumbent
        promising = self._configurations.exact and not self._part.problem.uniform
        most_idle = _MANY_IDLE if promising and len(root.centre) > _QUICK_MASTER else _FEW_IDLE
        idle, patiences = 0, chain(_FIRST_ASCENTS, repeat(_LATER_ASCENTS))
        while idle < most_idle and root.bound <= self._cap():
            bound = incumbent.bound
            usage = yield from self._lp.ascend(root, next(patiences))
            self._share_bound()
            if root.least < _NEARLY * (incumbent.bound // self._part.problem.unit):
                return False  # the rules that the columns leave out decide
            raised = incumbent.bound > bound and incumbent.bound_by == self._source
            found = yield from filling.steps(usage)
            idle = 0 if raised or found else idle + 1
        return promising

    def _dives(self) -> Steps:
        """On a graph, the local search makes better use of the time."""
        if self._configurations.exact and self._part.problem.packings:
            for discrepancies in range(1, _MOST_DISCREPANCIES + 1):
                yield from dive(self._lp, self._root, discrepancies, self._propose)

    def _listed(self) -> Generator[int, None, tuple[list[Column], Leeway, int] | None]:
        """The columns for any better solution, or else for one at the bound; and which cost."""
        if (appraisal := self._root.appraisal) is None or self._root.bound > self._cap():
            return None
        if max(self._configurations.costs) > LARGEST_NUMBER:
            return None
        for cap in dict.fromkeys((self._cap(), int(self._root.bound))):
            leeway = self._configurations.leeway(appraisal, cap)
            columns = yield from all_columns(self._configurations, appraisal.profits, leeway)
            if columns is not None:
                return columns, leeway, cap
        return None

    def _choose(self, columns: Sequence[Column], leeway: Leeway, cap: int) -> Steps:
        """The program lacks the columns of dearer solutions, so it proves no more than cap + 1."""
        best = Incumbent[None](0, cap)
        best.ceiling = self._cap
        best.listeners.append(lambda: self._prove(best.bound))
        if not columns:
            best.prove(None, None)
            return
        program = covering_program(self._configurations, columns, leeway)

        def offer(amounts: Vector) -> None:
            if program.accepts(amounts):
                pairs = zip(columns, amounts.tolist(), strict=True)
                self._propose([column for column, amount in pairs for _ in range(amount)])

        yield 10 * len(columns)
        yield from minimize(program, best, self._context, offer=offer, options=PLAIN_BRANCHING)

    def _cap(self) -> int:
        return self._part.incumbent.cap // self._part.problem.unit

    def _share_bound(self) -> None:
        root, incumbent = self._root, self._part.incumbent
        self._prove(int(min(root.bound, incumbent.most + 1)))
        root.bound = max(root.bound, incumbent.bound // self._part.problem.unit)

    def _prove(self, units: int) -> None:
        if (bound := units * self._part.problem.unit) > self._part.incumbent.bound:
            self._fruitless = 0
            self._part.incumbent.prove(bound, self._source)

    def _propose(self, columns: Sequence[Column]) -> None:
        if self._part.propose(self._configurations.solution(columns), self._source):
            self._fruitless = 0


def _side_by_side(searches: Sequence[Steps]) -> Iterator[int]:
    """The one that has worked least goes next."""
    with ExitStack() as stack:
        spent = {stack.enter_context(closing(search)): 0 for search in searches}
        while spent:
            search = min(spent, key=spent.__getitem__)
            if (work := next(search, None)) is None:
                del spent[search]
            else:
                spent[search] += work
                yield work
