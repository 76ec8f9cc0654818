"""The configuration LP, solved by adding the columns that its duals ask for.

The duals are rounded down to whole profits, and the pricer proves what a column can bring at most.
The bound follows from those integers alone, in every round. Pricing looks between the master's
duals and the best so far, which keeps them from swinging.
"""

import math
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from cnfnv.encodings.ilp.matrix import Vector
from cnfnv.fewest.configurations import (
    HIGHEST_PROFIT,
    Appraisal,
    Column,
    Configurations,
    Residual,
)
from cnfnv.kernels.interval_ascent import IntervalAscent
from cnfnv.solving.backends.highs_master import TOLERANCE, MasterLp, MasterOptimum
from cnfnv.solving.portfolio.technique import Context, turns

# Until a column is of use: the weight of the best duals, and a factor on the search's effort.
_ATTEMPTS = (0.5, 1), (0.0, 1), (0.0, 100)
_COLUMNS_PER_SEARCH = 10
_PRICING_PER_LP = 2


@dataclass
class Subproblem:
    """The problem with some columns fixed."""

    residual: Residual
    centre: Vector
    """The duals that gave the best bound."""
    fixed: Sequence[Column] = ()
    paid: int = 0
    bound: float = 0
    """On the fixed columns and the rest together: a whole number, or infinity."""
    appraisal: Appraisal | None = None
    least: Fraction = Fraction(0)
    """What the appraisal shows the rest to cost."""


class ConfigurationLp:
    """`cap` tells the highest cost that is of use. `effort` is that of one search for a column."""

    def __init__(
        self, configurations: Configurations, cap: Callable[[], int], effort: int, context: Context
    ) -> None:
        self.configurations, self.cap, self._effort = configurations, cap, effort
        self._dearest = max(1, *configurations.costs)
        self._costs = [cost / self._dearest for cost in configurations.costs]
        self.master = MasterLp(len(configurations.whole.demands), self._costs, context)
        self._pricing_work, self._cut_short = 0, False

    def close(self) -> None:
        self.master.close()

    def solve(self, node: Subproblem, *, fully: bool = False) -> Generator[int, None, bool]:
        """Raise the node's bound. True if the master's optimum is then within the cap.

        Unless `fully`, it stops once the optimum is too low to raise the bound further.
        """
        self.master.restrict(node.residual)
        while node.bound <= self.cap():
            optimum = yield from self.master.solve()
            enough = node.least if fully else int(node.bound) - node.paid
            if self._within(optimum, enough) or not (yield from self._extend(node, optimum)):
                cap = self.cap()
                return node.bound <= cap and self._within(optimum, cap - node.paid)
        return False

    def ascend(self, root: Subproblem, patience: int) -> Generator[int, None, list[float]]:
        """Raise the bound of intervals without the master. Returns each class's usage."""
        self._ascent.aim(patience, (2 * self.cap() + 1) / (2 * self._dearest))
        yield from self._ascent.in_turns(turns())
        self.master.add((yield from self.appraise(root, np.array(self._ascent.duals))))
        return list(self._ascent.usage)

    @cached_property
    def _ascent(self) -> IntervalAscent:
        return self.configurations.new_ascent(self._costs)

    def appraise(
        self, node: Subproblem, duals: Vector, effort: int = 1
    ) -> Generator[int, None, list[Column]]:
        """Raise the node's bound by what these duals prove. Returns good columns, the best last."""
        profits, uppers, columns = _profits(duals), [], []
        for value_class, count in enumerate(node.residual.counts):
            found, upper = list[Column](), 0
            if count:
                found, upper = yield from self._price(value_class, profits, node.residual, effort)
            uppers.append(upper)
            columns += found
        appraisal = Appraisal(profits, uppers)
        least = self.configurations.least_cost(appraisal, node.residual)
        if least is None:
            node.bound = math.inf
        elif least > node.least:
            node.appraisal, node.least = appraisal, least
            node.bound = max(node.bound, node.paid + math.ceil(least))
            node.centre = duals * (float(least / self._dearest) / (duals @ node.residual.demands))
        return columns

    def _within(self, optimum: MasterOptimum, cost: int | Fraction) -> bool:
        return optimum.cost <= cost / self._dearest + TOLERANCE

    def _extend(self, node: Subproblem, optimum: MasterOptimum) -> Generator[int, None, bool]:
        """Add columns that the optimum wants, if there are any."""
        for weight, effort in _ATTEMPTS:
            if effort > 1 and not self._cut_short:
                break
            self._pricing_work, self._cut_short = 0, False
            duals = weight * node.centre + (1 - weight) * optimum.duals
            duals *= np.array(node.residual.demands) > 0
            columns = list(filter(optimum.wants, (yield from self.appraise(node, duals, effort))))
            if node.bound > self.cap():
                break
            if columns:
                columns += yield from self._complements(columns[-1], duals, node.residual, optimum)
            if self.master.add(columns):
                return True
        return False

    def _complements(
        self, column: Column, duals: Vector, residual: Residual, optimum: MasterOptimum
    ) -> Generator[int, None, list[Column]]:
        """Columns for the items that this one leaves, while they are cheap beside an LP."""
        profits, columns = _profits(duals), []
        while self._pricing_work < _PRICING_PER_LP * self.master.work:
            demands = list(residual.demands)
            for kind in column.kinds:
                demands[kind] = 0
            residual = residual._replace(demands=demands)
            found, _ = yield from self._price(column.value_class, profits, residual, 1)
            if not (found := list(filter(optimum.wants, found))):
                break
            columns += found
            column = found[-1]
        return columns

    def _price(
        self, value_class: int, profits: Sequence[int], residual: Residual, effort: int
    ) -> Generator[int, None, tuple[list[Column], int]]:
        for work in self.configurations.search(
            value_class, profits, residual.demands, effort * self._effort
        ):
            work += 30 + len(profits) // 4
            self._pricing_work += work
            yield work
        columns, upper, complete = self.configurations.outcome(value_class)
        self._cut_short |= not complete
        return columns[-_COLUMNS_PER_SEARCH:], upper


def _profits(duals: Vector) -> list[int]:
    scaled = duals / max(duals.max(), TOLERANCE) * HIGHEST_PROFIT
    return list(scaled.astype(np.int64).tolist())
