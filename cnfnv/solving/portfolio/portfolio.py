"""One run: techniques take turns here and in workers, until the bound meets the solution."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import Any

from cnfnv.base.errors import InputError
from cnfnv.base.limits import Deadline, OutOfTime
from cnfnv.kernels import compilation_note
from cnfnv.model.result import Progress, Result, statistics
from cnfnv.solving.backends.abilities import find_backend
from cnfnv.solving.portfolio.incumbent import Contradiction
from cnfnv.solving.portfolio.parts import ModelPart
from cnfnv.solving.portfolio.report import Reporter
from cnfnv.solving.portfolio.scheduler import Job, Scheduler
from cnfnv.solving.portfolio.technique import Context, Technique
from cnfnv.solving.portfolio.tree import PartTree
from cnfnv.solving.portfolio.workers import Workers
from cnfnv.solving.processes import WorkerPool

WORK_BEFORE_WORKERS = 15_000  # most models are done by then

_WORK_BETWEEN_EXCHANGES, _WORK_BETWEEN_REVIEWS = 2_000, 50_000
_SECONDS_TO_CHECK = 4e-6  # for each variable and constraint
_MARGIN = 2  # on the time that a check has taken: the next may be slower, and a late one is lost
_COUNTS = ("variables", "clauses", "conflicts", "decisions", "propagations")


@contextmanager
def carrying(known: Callable[[], object]) -> Iterator[None]:
    """A `KeyboardInterrupt` leaves the block with what is known, as its attribute `result`."""
    try:
        try:
            yield
        except RuntimeError as error:  # Python 3.11 wraps one that comes while a class is made
            if isinstance(error.__cause__, KeyboardInterrupt):
                raise error.__cause__ from None
            raise
    except KeyboardInterrupt as interrupt:
        interrupt.result = known()  # type: ignore[attr-defined]
        raise


@contextmanager
def restating(change: Callable[[Result], Result]) -> Iterator[None]:
    """The result that a `KeyboardInterrupt` carries is changed as the block's own would be."""
    try:
        yield
    except KeyboardInterrupt as interrupt:
        if "result" in (attributes := vars(interrupt)):
            attributes["result"] = change(attributes["result"])
        raise


class _LogFailed(Exception):
    """Carries the caller's own error past the scheduler, which would take it for a refusal."""


def _call_log(log: Callable[[str], None], line: str) -> None:
    try:
        log(line)
    except InputError as error:
        raise _LogFailed(error) from None


class Portfolio:
    """With `reduce`, the techniques work on all the parts of the model; else on it as it is."""

    def __init__(
        self,
        root: ModelPart,
        techniques: Sequence[Technique[Any]],
        context: Context,
        *,
        reduce: bool = True,
        pool: WorkerPool | None = None,
        on_progress: Progress | None = None,
        log: Callable[[str], None] | None = None,
        most_work: float = math.inf,
    ) -> None:
        self._most_work = most_work
        self._root, self._techniques, self._reduce = root, techniques, reduce
        self._pool, self._log = pool, log and partial(_call_log, log)
        self._reporter = Reporter(root, self._statistics, on_progress, self._log)
        deadline = Deadline(context.deadline.time_limit)
        self._context = replace(context, deadline=deadline, alone=len(techniques) == 1)
        self._reserve = min(deadline.remaining / 3, _SECONDS_TO_CHECK * root.size)
        self._reserved = 0.0
        self._started, self._workers = time.perf_counter(), 0
        self.work = 0
        self.tree: PartTree | None = None
        """After a run that had anything to do."""

    def run(self) -> Result:
        try:
            if self._log and self._reduce and (note := compilation_note()):
                self._log(note)
            with carrying(self._reporter.result):
                with suppress(OutOfTime):
                    self._search_safely()
                self._reporter.report(last=True)
                return self._reporter.result()
        except _LogFailed as failure:
            raise failure.args[0] from None

    def _search_safely(self) -> None:
        try:
            self._search()
        except Contradiction as contradiction:
            if "highs" not in self._context.tally.solvers:
                raise
            self._reporter.result()  # or else the solution is at fault
            if self._log:
                self._log(f"{contradiction}; HiGHS proves nothing from here on")
            self._context.trusts_highs = False
            self._root.incumbent.withdraw_bound()
            self._search()

    def _search(self) -> None:
        root, scheduler = self._root, Scheduler(self._context)
        root.incumbent.listeners = [self._reserve_time]
        root.incumbent.listeners += [self._reporter.log_change] * bool(self._log)
        self._reserve_time()
        if root.hint and not root.incumbent.settled and root.accepts(root.hint):
            root.offer(root.hint, "the hint")
        if root.done:
            return
        self.tree = tree = PartTree(scheduler, self._techniques, self._log)
        log = self._log or (lambda line: None)
        workers = None if self._pool is None else Workers(self._pool, scheduler, log)
        try:
            with closing(scheduler):
                started = time.perf_counter()
                (tree.grow if self._reduce else tree.add)(root)
                self._context.tally.encode_seconds += time.perf_counter() - started
                self._take_turns(scheduler, workers)
        finally:
            self.work += scheduler.work
            tree.close()
            if workers:
                workers.close()
        if scheduler.refusals and not root.done:
            if root.incumbent.cost is None or not self._reduce:
                raise scheduler.refusals[-1]
            if self._log:
                self._log(f"nothing more can be proved: {scheduler.refusals[-1]}")

    def _reserve_time(self) -> None:
        """The last solution has yet to be checked when the search stops."""
        if self._root.incumbent.cost is not None:
            deadline, share = self._context.deadline, self._root.share
            if share is not None and share.remaining < deadline.remaining:
                deadline.shorten(deadline.remaining - share.remaining)
            needed = max(self._reserved, self._reserve, _MARGIN * self._reporter.longest)
            deadline.shorten(needed - self._reserved)
            self._reserved, self._root.share = needed, None

    def _take_turns(self, scheduler: Scheduler, workers: Workers | None) -> None:
        root, deadline = self._root, self._context.deadline
        next_exchange, next_review = 0, 0 if self._context.alone else WORK_BEFORE_WORKERS
        while not root.done and scheduler.work <= self._most_work:
            self._reporter.report()
            if scheduler.work >= next_review:
                next_review = scheduler.work + _WORK_BETWEEN_REVIEWS
                if workers:
                    self._employ(workers)
                jobs = [*scheduler.jobs, *(workers.jobs if workers else ())]
                if jobs and deadline.time_limit is None and self._hopeless(scheduler, jobs):
                    return
            if not scheduler.take_turn():
                if not (workers and workers.jobs):
                    return
                deadline.check()
                workers.wait(min(deadline.remaining, 0.05))
                next_exchange = next_review = 0
            if workers and scheduler.work >= next_exchange:
                next_exchange, busy = scheduler.work + _WORK_BETWEEN_EXCHANGES, len(workers.jobs)
                workers.exchange()
                next_review *= len(workers.jobs) == busy

    def _employ(self, workers: Workers) -> None:
        workers.employ()
        self._workers = max(self._workers, workers.most)
        self._context.repeatable &= not workers.most

    @staticmethod
    def _hopeless(scheduler: Scheduler, jobs: Sequence[Job]) -> bool:
        """Only searches are left that prove nothing, and no time limit would end them."""
        proving = any(job.technique.proves for job in jobs)
        return not proving and all(job.hopeless for job in scheduler.jobs)

    def _statistics(self) -> dict[str, Any]:
        context = self._context
        counts: dict[str, Any] = dict(context.tally.counts)
        ran = sorted(context.tally.solvers)
        seconds, encoding = time.perf_counter() - self._started, context.tally.encode_seconds
        if context.backend == "highs":
            counts = {"columns": None, "rows": None, "nodes": 0, "rounds": 0} | counts
        else:
            counts = {name: counts.get(name, 0) for name in _COUNTS} | counts
            ran.sort(key=lambda name: name != find_backend(context.backend or "cadical").name)
        return statistics(
            **counts,
            encode_seconds=round(min(encoding, seconds), 4),
            solve_seconds=round(max(0.0, seconds - encoding), 4),
            encoding=context.encoding,
            solver=ran[0] if ran else None,
            workers=1 + self._workers,
        )
