"""A hard deadline for the command line.

A solver's native code cannot be interrupted, so the work runs in a child process. The parent only
listens, and always has the best result so far to print.
"""

import pickle
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import Any

from cnfnv.base.errors import Error
from cnfnv.base.limits import Deadline, OutOfTime
from cnfnv.model.model import Model, Solution
from cnfnv.model.result import Progress, Result
from cnfnv.solving.portfolio.incumbent import Incumbent, concluded, cost_range
from cnfnv.solving.processes import Link, State, Stream, wait
from cnfnv.solving.processes.orphans import awaiting_orphans
from cnfnv.solving.processes.signals import STOPS, handling

Log = Callable[[str], None]
Work = Callable[[Progress, Log | None], Result]

_GRACE = 0.15  # lets work that keeps the deadline itself hand in its statistics
_TICK = 0.05


class Died(Error):
    """The process ended without an answer."""


def supervise(
    work: Work,
    model: Model,
    deadline: Deadline,
    on_progress: Progress | None = None,
    *,
    log: Log | None = None,
    attempts: int = 3,
    signals: bool = True,
    with_solutions: bool = True,
) -> Result:
    """What `work(report, log)` returns; or the best that it reported, on the deadline or a signal.

    If its process dies, the work starts again, for `attempts` runs in all. Without `signals`,
    those are left to the caller. Without `with_solutions`, `on_progress` may get results that lack
    their solution, which saves memory on a large model.
    """
    listener = _Listener(model, deadline, on_progress, log, with_solutions)
    with handling(STOPS if signals else (), listener.stop):
        for _ in range(attempts):
            stream = Stream(_serve, work, model, log is not None, fork=True)
            try:
                state = listener.follow(stream)
            finally:
                with awaiting_orphans() if signals and not listener.finished else nullcontext():
                    stream.stop()
            if state == "unstarted":
                return work(on_progress or (lambda result: None), log)
            if state != "died":
                return listener.best
            listener.start_again()
    if listener.best.solution is None:
        raise Died("the solver's process died, perhaps for lack of memory")
    return listener.best


def _serve(link: Link, work: Work, model: Model, logged: bool) -> None:
    names = list(model.variables)

    def send(finished: bool, result: Result) -> None:
        """The parent has the names, and they are most of a long solution."""
        if result.solution and list(result.solution) == names:
            values = pickle.dumps(list(result.solution.values()))
            link.send((finished, replace(result, solution=None), values))
        else:
            link.send((finished, result, None))

    try:
        send(True, work(partial(send, False), link.send if logged else None))
    except OutOfTime:
        send(True, Result("unknown"))


class _Listener:
    def __init__(
        self,
        model: Model,
        deadline: Deadline,
        on_progress: Progress | None,
        log: Log | None,
        with_solutions: bool,
    ) -> None:
        seconds = deadline.time_limit
        self._end = Deadline(None if seconds is None else seconds + _GRACE)
        self._model, self._on_progress, self._log = model, on_progress, log
        self._with_solutions = with_solutions
        self._earlier: Result | None = None
        self._best = Result("unknown")
        self._values: bytes | None = None  # of its solution, until someone asks for that
        self.finished = False

    @property
    def best(self) -> Result:
        if self._values is not None:
            self._best = replace(self._best, solution=self._named(pickle.loads(self._values)))
            self._values = None
        return self._best

    def stop(self, *_: object) -> None:
        self._end = Deadline(0)

    def start_again(self) -> None:
        self._earlier = self.best

    def follow(self, stream: Stream) -> State:
        """Listen until the work, its process or the time ends."""
        while stream.state == "running" and not self.finished and not self._end.passed:
            wait([stream], min(self._end.remaining, _TICK))
            for message in stream.receive():
                if self._log and isinstance(message, str):
                    self._log(message)
                    continue
                self.finished, result, values = message
                if result.status != "unknown" or self.best.solution is None:
                    self._best, self._values = result, values
                    if self._earlier is not None:
                        self._best = self._merged(self.best, self._earlier)
                if self._on_progress and not self.finished:
                    self._on_progress(self.best if self._with_solutions else self._best)
        return "finished" if self.finished else stream.state

    def _named(self, values: list[int]) -> Solution:
        solution: dict[str, Any] = dict(self._model.variables)  # a copy need not grow
        solution.update(zip(self._model.variables, values, strict=True))
        return solution

    def _merged(self, result: Result, earlier: Result) -> Result:
        """A run that was started again knows less at first than its predecessor did."""
        if (objective := self._model.objective) is None:
            return result
        incumbent = Incumbent[Result](*cost_range(self._model))
        for known in (result, earlier):
            if known.objective is not None:
                incumbent.offer(objective.sign * known.objective, known, "a run")
            if known.bound is not None or known.status == "unsatisfiable":
                incumbent.prove(
                    None if known.bound is None else objective.sign * known.bound, "a run"
                )
        found = incumbent.solution or result
        if not objective.is_list:
            return concluded(
                replace(found, stats=result.stats, core=result.core), incumbent, objective
            )

        def rank(known: Result) -> tuple[list[int], bool]:
            return [objective.sign * v for v in known.objectives or ()], known.status != "optimal"

        found = min((r for r in (result, earlier) if r.objectives), key=rank, default=result)
        merged = concluded(
            replace(found, stats=result.stats, core=result.core), incumbent, objective
        )
        # The incumbent knows the first level alone, so only a run can say "optimal".
        return replace(merged, status=found.status) if found.objectives else merged
