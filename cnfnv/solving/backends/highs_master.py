"""The master LP of column generation. It only suggests: nothing is proved from its numbers."""

from collections import Counter
from collections.abc import Generator, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from cnfnv.encodings.ilp.loading import HighsFailure, new_highs, require_success, set_options
from cnfnv.encodings.ilp.matrix import Vector
from cnfnv.fewest.configurations import Column, Residual
from cnfnv.solving.backends.highs_thread import HighsThread
from cnfnv.solving.portfolio.technique import Context

TOLERANCE = 1e-6
_UNSERVED = 10.0  # what an item without a column costs, in dearest values
_PRIMAL_IF_FEASIBLE = 0


class MasterOptimum(NamedTuple):
    """Its costs are shares of the dearest value's."""

    cost: float
    duals: Vector
    """For each kind. None is negative."""
    dues: Sequence[float]
    """For each class, what a column's duals must sum to before it is of use."""

    def wants(self, column: Column) -> bool:
        gain = sum(map(self.duals.item, column.kinds))
        return bool(gain > self.dues[column.value_class] + TOLERANCE)


class MasterLp:
    """A row covers each kind, and another limits each class to its values."""

    def __init__(self, kinds: int, costs: Sequence[float], context: Context) -> None:
        self._kinds, self._costs = kinds, costs
        self._columns: list[Column] = []
        self._known: set[Column] = set()
        self._repeats: list[tuple[int, int, int]] = []
        """A column, a kind that it holds more than once, and how often."""
        self._barred: set[int] = set()
        self._entries, self._solved, self.work = kinds, False, 0.0
        context.tally.solvers.add("highs")
        zeros, each = np.zeros(kinds), np.arange(kinds, dtype=np.int32)
        self._highs = highs = new_highs(zeros + _UNSERVED, zeros, zeros + np.inf, integer=False)
        rows = kinds + len(costs)
        starts = np.minimum(np.arange(rows), kinds).astype(np.int32)
        sides = np.zeros(rows), np.full(rows, np.inf)
        require_success(highs.addRows(rows, *sides, kinds, starts, each, zeros + 1))
        set_options(
            highs,
            {
                "presolve": "off",
                "random_seed": (context.seed or 0) % (2**31 - 1),
                "simplex_strategy": _PRIMAL_IF_FEASIBLE,
                "simplex_scale_strategy": 0,
                "simplex_iteration_limit": 1000 + 100 * rows,  # or it could cycle
            },
        )
        self._thread = HighsThread(self._serve, context)

    def close(self) -> None:
        self._thread.close()

    def add(self, columns: Iterable[Column]) -> int:
        """Returns how many of them are new."""
        costs, starts, rows, amounts = [], [], list[int](), list[int]()
        for column in columns:
            if column not in self._known:
                copies = Counter(column.kinds)
                number = self._kinds + len(self._columns)
                self._repeats += [(number, k, count) for k, count in copies.items() if count > 1]
                self._known.add(column)
                self._columns.append(column)
                costs.append(self._costs[column.value_class])
                starts.append(len(rows))
                rows += [*copies, self._kinds + column.value_class]
                amounts += [*copies.values(), -1]
        if count := len(costs):
            ranges = np.zeros(count), np.full(count, np.inf)
            matrix = np.array(starts, np.int32), np.array(rows, np.int32), np.array(amounts, float)
            require_success(
                self._highs.addCols(count, np.array(costs), *ranges, len(rows), *matrix)
            )
            self._entries += len(rows)
        return count

    def restrict(self, residual: Residual) -> None:
        """Cover only this. A column with more of a kind than is left would count for too much."""
        highs, demands = self._highs, residual.demands
        lower = np.array([*demands, *(-count for count in residual.counts)], float)
        rows = np.arange(len(lower), dtype=np.int32)
        require_success(highs.changeRowsBounds(len(rows), rows, lower, lower + np.inf))
        barred = {number for number, kind, count in self._repeats if 0 < demands[kind] < count}
        if changed := sorted(barred ^ self._barred):
            upper = np.array([0 if number in barred else np.inf for number in changed], float)
            numbers, zeros = np.array(changed, np.int32), np.zeros(len(changed))
            require_success(highs.changeColsBounds(len(changed), numbers, zeros, upper))
        self._barred = barred

    def solve(self) -> Generator[int, None, MasterOptimum]:
        """Yields its work, which it also leaves in `work`."""
        self._solved, self.work = False, 0.0
        while not self._solved:
            yield (yield from self._thread.turn())
        duals = np.maximum(np.nan_to_num(self._highs.getSolution().row_dual), 0)
        dues = (duals[self._kinds :] + self._costs).tolist()
        return MasterOptimum(self._highs.getObjectiveValue(), duals[: self._kinds], dues)

    def amounts(self) -> list[tuple[float, Column]]:
        """The columns of the last optimum, the most used first."""
        values = np.array(self._highs.getSolution().col_value)[self._kinds :]
        used = [(values.item(k), self._columns[k]) for k in np.flatnonzero(values > TOLERANCE)]
        return sorted(used, key=lambda entry: -entry[0])

    def usage(self) -> list[float]:
        """How many values of each class the last optimum opens."""
        return [-row for row in self._highs.getSolution().row_value[self._kinds :]]

    def _serve(self) -> None:
        highs = self._highs
        self._thread.listen(highs, {"kCallbackSimplexInterrupt": self._on_iteration})
        while True:
            if not self._run():
                require_success(highs.clearSolver())
                if not self._run():
                    raise HighsFailure("HiGHS could not solve the master LP")
            self._solved = True
            self._spend(200 + 2 * self._kinds + self._entries / 20, pause=True)

    def _run(self) -> bool:
        failed = self._highs.run().name == "kError"
        return not failed and self._highs.getModelStatus().name == "kOptimal"

    def _on_iteration(self, output: Any, answer: Any) -> None:
        self._spend(5 + self._kinds / 10 + self._entries / 500)

    def _spend(self, work: float, *, pause: bool = False) -> None:
        self.work += work
        self._thread.spend(work, pause=pause)
