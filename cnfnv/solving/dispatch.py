"""From the options of a command to the library call that they stand for."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any

from cnfnv.base.limits import DEFAULT_LIMITS, Deadline, Limits
from cnfnv.model.constraint import Constraint
from cnfnv.model.model import Model, Solution
from cnfnv.model.result import Progress, Result, Status, checked, statistics
from cnfnv.solving.enumeration import Solutions, in_batches
from cnfnv.solving.supervisor import Log, supervise

if TYPE_CHECKING:
    from cnfnv.encodings.registry import EncodingLike

_REPORTED_SINGLY, _REPORT_SECONDS = 20, 0.02


@dataclass(frozen=True)
class Request:
    """What to do with a model. Each way to solve is imported only when it is asked for."""

    encoding: EncodingLike = "auto"
    backend: str | None = None
    seed: int | None = None
    jobs: int | None = None
    limits: Limits = DEFAULT_LIMITS
    assume: Sequence[str | Constraint] = ()
    explain: bool = False
    proof: str | None = None
    scheduler: str | None = None
    depth_first: Mapping[str, Any] | None = None
    """The further arguments of `search`, if that is wanted."""
    listing: int | None = None
    """Report that many solutions, or for 0 all. `stats["complete"]` says if there are no more."""
    counting: bool = False
    """Report `stats["count"]` as it grows, and the first solution. `complete` is as above."""
    hint: Mapping[str, Any] | None = None
    gap: float | None = None

    @property
    def _enumerates(self) -> bool:
        return self.counting or self.listing is not None

    def supervised(
        self,
        model: Model,
        deadline: Deadline,
        on_progress: Progress,
        log: Log | None = None,
        *,
        with_solutions: bool = True,
    ) -> Result:
        """`run` in a process of its own, which the deadline and Ctrl-C end for certain."""
        attempts = 1 if self._enumerates else 3  # a second would list solutions again
        work = partial(self.run, model, deadline)
        result = supervise(
            work,
            model,
            deadline,
            on_progress,
            log=log,
            attempts=attempts,
            with_solutions=with_solutions,
        )
        if result.stats.get("encoding") or result.stats.get("solver"):
            return result
        return replace(result, stats=statistics(**{**result.stats, "encoding": self.encoding}))

    def run(
        self, model: Model, deadline: Deadline, report: Progress, log: Log | None = None
    ) -> Result:
        options: dict[str, Any] = {"encoding": self.encoding, "limits": self.limits}
        if self._enumerates:
            return self._list(model, deadline, report, options)
        options |= {"time_limit": deadline.time_limit, "on_progress": report}
        if self.depth_first is not None:
            from cnfnv.solving.dfs.search import search

            return search(model, **self.depth_first, **options)
        if self.proof:
            from cnfnv.solving.proof import prove

            return prove(model, self.proof, backend=self.backend, **options)
        options |= {"backend": self.backend, "seed": self.seed, "log": log}
        options |= {"hint": self.hint, "gap": self.gap}
        if self.scheduler:
            from cnfnv.solving.cluster.solve import solve_on_cluster

            return solve_on_cluster(model, self.scheduler, **options)
        from cnfnv.solving.solve import solve

        return solve(model, assume=self.assume, explain=self.explain, jobs=self.jobs, **options)

    def _list(
        self, model: Model, deadline: Deadline, report: Progress, options: dict[str, Any]
    ) -> Result:
        source: Any
        solutions: Solutions
        restore: Callable[[Solution], Solution] = dict
        if self.depth_first is not None:
            from cnfnv.solving.dfs import search as dfs

            options |= {**self.depth_first, "time_limit": deadline.time_limit}
            solutions = source = dfs.solutions(model, **options)
        else:
            from cnfnv.solving.solver import Solver

            part, restore = self._for_listing(model.without_objective(), deadline)
            source = Solver(part, backend=self.backend, seed=self.seed, **options)
            solutions = source.solutions(self.assume, deadline.time_limit)
        status: Status = "unsatisfiable"
        first, counted, started = None, {}, time.perf_counter()
        if self.counting:
            first, counted["count"] = _count(solutions, restore, report)
            status = status if first is None else "satisfiable"
        else:
            for solution in islice(solutions, self.listing or None):
                report(Result(status := "satisfiable", solution=restore(solution), stats={}))
        status = status if solutions.complete or status == "satisfiable" else "unknown"
        core = source.solve(self.assume).core if status == "unsatisfiable" and self.assume else None
        stats = statistics(**source.stats, **counted, complete=solutions.complete)
        spent = time.perf_counter() - started - (stats["encode_seconds"] or 0)
        stats["solve_seconds"] = stats["solve_seconds"] or round(max(0.0, spent), 4)
        return Result(status, solution=first, stats=stats, core=core)

    def _for_listing(
        self, model: Model, deadline: Deadline
    ) -> tuple[Model, Callable[[Solution], Solution]]:
        """A simpler model with the same solutions, unless assumptions may name any variable."""
        if self.assume or self.encoding != "auto":
            return model, lambda solution: solution
        from cnfnv.presolve.pipeline import presolve_for_listing

        presolved = presolve_for_listing(model, deadline)

        def restore(solution: Solution) -> Solution:
            values = presolved.restore([solution])
            if len(values) == len(model.variables) + len(model.sets):
                checked(model, values)
            return model.visible(values)

        return presolved.parts[0], restore


def _count(
    solutions: Solutions, restore: Callable[[Solution], Solution], report: Progress
) -> tuple[Solution | None, int]:
    """The first solution and the count, which is reported often enough for Ctrl-C."""
    first, count, due = None, 0, Deadline(0)
    for found, sample in in_batches(solutions):
        sample, count = restore(sample), count + found
        first = sample if first is None else first
        if due.passed or count <= _REPORTED_SINGLY:
            report(Result("satisfiable", solution=first, stats={"count": count}))
            due = Deadline(_REPORT_SECONDS)
    return first, count
