"""The runs of the engine for one sheet: the plan, and then its teams or the reason for none."""

import time
import warnings
from dataclasses import dataclass, replace

from cnfnv.base.errors import InputWarning
from cnfnv.base.limits import Deadline, Limits
from cnfnv.frontends.sheets.cores import refuted, shrinking_cores
from cnfnv.frontends.sheets.modelling import SheetModel
from cnfnv.model.model import Model, Solution
from cnfnv.model.result import Progress, Result
from cnfnv.solving.portfolio.portfolio import carrying, restating
from cnfnv.solving.solve import solve
from cnfnv.solving.supervisor import Log

_LEAST_NARROWING, _NARROWING_PER_PROOF = 10.0, 20  # seconds, and a multiple of the proof's time
_MOST_REUNITING, _REUNITING_SHARE = 5.0, 0.15  # seconds, and a part of the time limit
_MOST_STARTING, _STARTING_SHARE = 5.0, 0.4


@dataclass(frozen=True)
class PlanSearch:
    limits: Limits
    seed: int | None
    jobs: int | None

    def answer(
        self,
        stated: SheetModel,
        deadline: Deadline,
        report: Progress | None,
        log: Log | None = None,
    ) -> Result:
        """The model's result. Without a solution, its core has the names of a few tasks."""
        began, seconds = time.monotonic(), deadline.time_limit
        if seconds and stated.stayers:
            seconds -= min(_MOST_REUNITING, _REUNITING_SHARE * seconds)
        result = self._best(stated, Deadline(seconds), report, log)
        if result.status == "satisfiable" and seconds is None:
            cause = (
                "the sheet is too large to prove the plan optimal; --max-clauses lifts the limit"
            )
            warnings.warn(cause, InputWarning, stacklevel=4)
        if result.status == "unsatisfiable":
            patience = max(_LEAST_NARROWING, _NARROWING_PER_PROOF * (time.monotonic() - began))
            return self._narrowed(
                stated, result, Deadline(min(patience, deadline.remaining)), report
            )
        if result.solution and (reunion := stated.reunion(result.solution)):
            if report:
                report(result)  # the answer stands even if the time runs out
            with carrying(lambda: result):
                seconds = min(_MOST_REUNITING, deadline.remaining)
                closer = self._solve(reunion, seconds, result.solution, None, log).solution
            return replace(result, solution=closer or result.solution)
        return result

    def _best(
        self, stated: SheetModel, end: Deadline, report: Progress | None, log: Log | None
    ) -> Result:
        """On a large sheet, a search for one sum is slow to take needless changes back.

        So it starts from the plan with the fewest changes.
        """
        if (steadiest := stated.steadiest()) is None:
            return self._solve(stated.model, end.time_limit, stated.hint, report, log)
        seconds = min(_MOST_STARTING, end.remaining * _STARTING_SHARE)
        relay = (lambda so_far: report(_unrated(so_far))) if report else None
        with restating(_unrated):
            start = _unrated(self._solve(steadiest, seconds, stated.hint, relay, log))
        if start.status == "unsatisfiable":
            return start

        def or_start(result: Result) -> Result:
            return start if result.status == "unknown" and start.solution else result

        with restating(or_start):
            hint = start.solution or stated.hint
            return or_start(self._solve(stated.model, end.time_limit, hint, report, log))

    def _solve(
        self,
        model: Model,
        seconds: float | None,
        hint: Solution,
        report: Progress | None,
        log: Log | None,
    ) -> Result:
        return solve(
            model,
            time_limit=seconds,
            seed=self.seed,
            jobs=self.jobs,
            limits=self.limits,
            on_progress=report,
            log=log,
            hint=hint or None,
        )

    def _narrowed(
        self, stated: SheetModel, result: Result, end: Deadline, report: Progress | None
    ) -> Result:
        problem = stated.problem
        with carrying(lambda: result):  # not that of some of the tasks
            if stated.amended and not refuted(problem, end.remaining, self.limits, self.seed):
                return result
            for core in shrinking_cores(problem, end, self.limits, self.seed):
                result = replace(result, core=[problem.tasks[at].name for at in sorted(core)])
                if report:
                    report(result)
        return result


def _unrated(result: Result) -> Result:
    """What still holds under another objective."""
    status = "satisfiable" if result.status == "optimal" else result.status
    return Result(status, solution=result.solution, stats=result.stats)
