"""From an incumbent to the checked `Result` that leaves."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from cnfnv.base.errors import WrongAnswer
from cnfnv.model.result import Progress, Result, checked, valued
from cnfnv.solving.portfolio.incumbent import concluded
from cnfnv.solving.portfolio.parts import ModelPart

_FREE_REPORT = 0.001  # seconds; a report that takes longer is paced
_PACE = 8


class Reporter:
    """Tells `log` of each improvement, and `on_progress` as often as checking allows."""

    def __init__(
        self,
        root: ModelPart,
        statistics: Callable[[], dict[str, Any]],
        on_progress: Progress | None,
        log: Callable[[str], None] | None,
    ) -> None:
        self._root, self._incumbent, self._objective = root, root.incumbent, root.model.objective
        self._statistics, self._on_progress, self._log = statistics, on_progress, log
        self._found = Result("unknown")
        self._found_cost: int | None = None
        self._logged = self._state
        self._reported: tuple[int | None, int] = None, self._incumbent.least
        self._next_report = 0.0
        self.longest = 0.0
        """The most seconds that a report has taken, but for a slow `on_progress`."""

    def result(self) -> Result:
        incumbent = self._incumbent
        if incumbent.cost != self._found_cost:
            root, solution = self._root, incumbent.solution or {}
            passed = root.checker is not None and root.checker(solution)
            found = (valued if passed else checked)(root.model, solution)
            # What presolve restores may be better than what it was given.
            cost = self._objective.sign * (found.objective or 0) if self._objective else 0
            incumbent.offer(cost, solution, incumbent.solution_by)
            if cost != incumbent.cost:
                raise WrongAnswer(
                    f"a solution from {incumbent.solution_by} costs more than it said"
                )
            self._found, self._found_cost = found, incumbent.cost
        result = concluded(self._found, incumbent, self._objective)
        prover = incumbent.bound_by or (None if result.bound is None else "the domains")
        sources = {"solution_by": incumbent.solution_by, "bound_by": prover}
        return replace(result, stats=self._statistics() | sources)

    def report(self, *, last: bool = False) -> None:
        if not (self._on_progress and self._objective) or self._state == self._reported:
            return
        if (started := time.perf_counter()) >= self._next_report or last:
            self._reported, result = self._state, self.result()
            checked = time.perf_counter()
            if result.status != "unsatisfiable":
                self._on_progress(result)
            if (seconds := time.perf_counter() - started) > _FREE_REPORT:
                self._next_report = started + _PACE * seconds
                self.longest = max(self.longest, min(seconds, 2 * (checked - started)))

    def log_change(self) -> None:
        assert self._log is not None
        incumbent, (cost, bound) = self._incumbent, self._logged
        sign = self._objective.sign if self._objective else 0
        if incumbent.cost is not None and incumbent.cost != cost:
            found = f"cost {sign * incumbent.cost}" if sign else "a solution"
            self._log(f"{found} from {incumbent.solution_by}")
        if incumbent.refuted:
            self._log(f"no solution, by {incumbent.bound_by}")
        elif incumbent.bound != bound:
            self._log(f"bound {sign * incumbent.bound} from {incumbent.bound_by}")
        self._logged = self._state

    @property
    def _state(self) -> tuple[int | None, int]:
        return self._incumbent.cost, self._incumbent.bound
