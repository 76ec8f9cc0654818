"""The long-lived solver: add, assume, retract and solve again, and keep what was learnt."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, Self, TypeVar, overload

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, brief
from cnfnv.base.limits import DEFAULT_LIMITS, NEVER, Deadline, Limits
from cnfnv.model.assumptions import Assumptions, parse_assumptions
from cnfnv.model.domains import DomainLike
from cnfnv.model.expressions import Variable
from cnfnv.model.model import Goal, Model, Solution, Statement, require_model
from cnfnv.model.result import Progress, Result
from cnfnv.solving.backends.abilities import backend_name
from cnfnv.solving.enumeration import Counted, Solutions, enumerate_formula, in_batches
from cnfnv.solving.hints import Hint, checked_gap, checked_hint
from cnfnv.solving.incremental.engine import Assumed, Engine, Question
from cnfnv.solving.own_terms import answering
from cnfnv.solving.portfolio.portfolio import carrying
from cnfnv.solving.portfolio.technique import Context
from cnfnv.solving.processes import cores
from cnfnv.solving.progress import reporting
from cnfnv.solving.stages import SUMMED, solve_in_stages

if TYPE_CHECKING:
    from fractions import Fraction

    from cnfnv.encodings.registry import EncodingLike
    from cnfnv.solving.backends.model_formula import ModelFormula

_Key = TypeVar("_Key")
_SMALL_FORMULA = 300_000  # the work to build one


class Solver:
    """An incremental solver over its own copy of a model.

    Each call runs the engine, from the solutions, the bounds, the analysis and the clauses that
    earlier calls have left.
    """

    def __init__(
        self,
        model: Model | None = None,
        *,
        encoding: EncodingLike = "auto",
        backend: str | None = None,
        seed: int | None = None,
        jobs: int | None = None,
        limits: Limits = DEFAULT_LIMITS,
        log: Callable[[str], None] | None = None,
    ) -> None:
        self._model = Model() if model is None else require_model(model).copy()
        """It has the variables and the objective. The engine has the constraints."""
        context = checked_context(encoding, backend, seed, limits)
        jobs, log = arguments.jobs(jobs) or cores(), arguments.function("log", log)
        self._engine = Engine(self._model.in_integers(), context, jobs, log)  # they share variables
        self._model.constraints = []
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Free the back end's memory now."""
        self._closed = True
        self._engine.close()

    def var(self, domain: Any, name: str | None = None) -> Variable:
        self._engine.declared()
        return self._model.var(domain, name)

    @overload
    def vars(  # type: ignore[overload-overlap]
        self, domains: Mapping[_Key, Any], name: str | None = None
    ) -> dict[_Key, Variable]: ...

    @overload
    def vars(self, domains: Iterable[Any], name: str | None = None) -> list[Variable]: ...

    def vars(self, domains: Any, name: str | None = None) -> dict[Any, Variable] | list[Variable]:
        self._engine.declared()
        declared: dict[Any, Variable] | list[Variable] = self._model.vars(domains, name)
        return declared

    def int_var(self, name: str, domain: DomainLike) -> str:
        self._engine.declared()
        return self._model.int_var(name, domain)

    def set_var(self, name: str, possible: DomainLike, required: DomainLike = ()) -> str:
        self._engine.declared()
        return self._model.set_var(name, possible, required)

    def add(self, *constraints: Statement, group: str | None = None) -> None:
        """Add constraints: for good, or until their `group` is retracted."""
        group = arguments.optional_text("group", group)
        with self._stating(group):
            self._model.add(*constraints)

    def retract(self, group: str) -> None:
        """Remove a group's constraints. Its name may be used again."""
        if (group := arguments.text("group", group)) not in self._engine.statements.groups:
            raise InputError(f"there is no group {brief(group)}")
        self._engine.retract(group)

    def minimize(self, expression: Goal) -> None:
        with self._stating():
            self._model.minimize(expression)

    def maximize(self, expression: Goal) -> None:
        with self._stating():
            self._model.maximize(expression)

    def satisfy(self) -> None:
        """Drop the objective."""
        self._model.objective, self._model.units = None, ()

    def solve(
        self,
        assume: Assumptions = (),
        time_limit: float | None = None,
        on_progress: Progress | None = None,
        *,
        minimal_core: bool = False,
        hint: Hint = None,
        gap: float | None = None,
        progress: bool = False,
    ) -> Result:
        """Solve or optimise. The assumptions hold for this call only.

        Without a solution, `core` names assumptions and groups that cannot all hold. With
        `minimal_core` none of them can be left out, unless the time ran out first.
        """
        deadline, assumed = Deadline(arguments.seconds(time_limit)), self._parse(assume)
        minimal = arguments.flag("minimal_core", minimal_core)
        on_progress = arguments.function("on_progress", on_progress)
        start, share = checked_hint(self._model, hint), checked_gap(gap)
        run = partial(self._solve, assumed, deadline, minimal, start, share)
        with reporting(progress, deadline, on_progress) as report:
            return answering(self._model, run, report)

    def _solve(
        self,
        assumed: Assumed,
        deadline: Deadline,
        minimal: bool,
        start: Solution | None,
        share: Fraction,
        on_progress: Progress | None,
    ) -> Result:
        engine, before, work = self._engine, self._engine.statistics(), self._engine.work
        report = on_progress and (lambda result: on_progress(_with_totals(result, before)))
        prepare, started = partial(engine.prepare, Question(assumed)), time.monotonic()
        result = solve_in_stages(self._model, prepare, deadline, report, start, share)
        if result.status == "unsatisfiable" and (assumed or engine.statements.groups):
            from cnfnv.solving.incremental.cores import CoreSearch

            search = CoreSearch(engine, self._model.objective, assumed, deadline)
            with carrying(lambda: replace(result, core=search.core)):
                core = search.run(engine.work - work, time.monotonic() - started, minimal=minimal)
            result = replace(result, core=core)
        after = engine.statistics()
        call = {name: after[name] and round(after[name] - before[name], 4) for name in SUMMED}
        figures = {name: after[name] for name in (*SUMMED, "solver", "encoding")}
        if engine.formula is not None:
            figures |= engine.formula.backend.size._asdict()
        return replace(result, stats=result.stats | figures | {"call": call})

    def solutions(self, assume: Assumptions = (), time_limit: float | None = None) -> Solutions:
        """Every solution once, found as they are asked for. The objective is ignored."""
        self._engine.abilities.require("assumptions", "listing solutions")
        deadline = Deadline(arguments.seconds(time_limit))
        listing = partial(self._enumerate, self._parse(assume), deadline)
        shown = self._model.labels.shown
        in_bulk = ((count, shown(sample)) for count, sample in listing(True))
        return Solutions((shown(solution) for _, solution in listing(False)), in_bulk)

    def count(self, assume: Assumptions = (), time_limit: float | None = None) -> int | None:
        """The number of solutions; None if the time ran out."""
        solutions = self.solutions(assume, time_limit)
        count = sum(found for found, _ in in_batches(solutions))
        return count if solutions.complete else None

    @property
    def stats(self) -> dict[str, Any]:
        """The totals since this solver was made. The size is that of the clauses that it keeps."""
        # Whoever asks for the size of a small model's clauses wants them built.
        engine = self._engine
        idle = not self._closed and not engine.running
        if engine.runs and idle and engine.encoding_work() <= _SMALL_FORMULA:
            with suppress(InputError):
                engine.encoded(Question(), NEVER)
        return engine.statistics()

    @contextmanager
    def _stating(self, group: str | None = None) -> Iterator[None]:
        """The engine gets the constraints and the helpers that the model gains in the block."""
        model, variables = self._model, len(self._model.variables)
        try:
            yield
        finally:
            if len(model.variables) > variables:
                self._engine.declared()
        if constraints := list(model.constraints):
            model.constraints.clear()
            self._engine.add(constraints, group)

    def _parse(self, assume: Assumptions) -> Assumed:
        if self._closed:
            raise InputError("this solver is closed")
        with self._stating():
            assumed = parse_assumptions(self._model, assume)
        if assumed:
            self._engine.abilities.require("assumptions", "assuming")
        return assumed

    def _enumerate(self, assumed: Assumed, deadline: Deadline, in_bulk: bool) -> Iterator[Counted]:
        engine = self._engine

        def refresh() -> ModelFormula:
            self._parse(())
            return engine.encoded(Question(assumed), deadline)

        formula = refresh()
        engine.listings += 1
        try:
            yield from enumerate_formula(formula, refresh, assumed, in_bulk=in_bulk)
        finally:
            engine.listings -= 1


def _with_totals(result: Result, before: dict[str, Any]) -> Result:
    """A result of a call that is under way."""
    call = {name: result.stats[name] for name in SUMMED}
    totals = {name: (call[name] or 0) + (before[name] or 0) for name in SUMMED}
    return replace(result, stats=result.stats | totals | {"call": call})


def checked_context(
    encoding: EncodingLike, backend: str | None, seed: int | None, limits: Limits
) -> Context:
    """The arguments that every way to solve has."""
    if not (type(encoding) is str and encoding == "auto"):  # which spares the import of numpy
        from cnfnv.encodings.registry import find_encoding

        found = find_encoding(encoding)
        encoding = "auto" if found.name == "auto" and not callable(encoding) else encoding
    return Context(
        limits=arguments.instance("limits", limits, Limits),
        seed=arguments.seed(seed),
        encoding=arguments.scalar(encoding),
        backend=backend_name(backend),
    )
