"""Solving a model once."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, TooLarge
from cnfnv.base.limits import DEFAULT_LIMITS, Deadline, Limits
from cnfnv.model.assumptions import Assumptions, parse_assumptions
from cnfnv.model.model import Model, require_model
from cnfnv.model.result import Progress, Result
from cnfnv.solving.backends.abilities import find_backend
from cnfnv.solving.explain import minimal_conflict
from cnfnv.solving.hints import Hint, checked_gap, checked_hint
from cnfnv.solving.own_terms import answering
from cnfnv.solving.portfolio.parts import ModelPart
from cnfnv.solving.portfolio.portfolio import Portfolio, carrying
from cnfnv.solving.portfolio.technique import Context, Tally
from cnfnv.solving.progress import reporting
from cnfnv.solving.solver import Solver, checked_context
from cnfnv.solving.stages import afresh, solve_in_stages
from cnfnv.solving.techniques.model_program import ModelProgram

if TYPE_CHECKING:
    from cnfnv.encodings.registry import EncodingLike


def solve(
    model: Model,
    *,
    encoding: EncodingLike = "auto",
    backend: str | None = None,
    time_limit: float | None = None,
    assume: Assumptions = (),
    explain: bool = False,
    seed: int | None = None,
    jobs: int | None = None,
    limits: Limits = DEFAULT_LIMITS,
    on_progress: Progress | None = None,
    log: Callable[[str], None] | None = None,
    hint: Hint = None,
    gap: float | None = None,
    progress: bool = False,
) -> Result:
    """Solve or optimise a model.

    A named encoding runs as it is, in this process. `auto` may start up to `jobs` − 1 more, and
    tells `log` what it finds. Without a solution, `core` names assumptions that cannot all hold;
    with `explain`, a minimal set of constraints and assumptions. It starts from `hint`, and stops
    once the solution is proved to be within `gap` percent of the optimum. `progress` shows a bar.
    """
    deadline, jobs = Deadline(arguments.seconds(time_limit)), arguments.jobs(jobs)
    context, explain = (
        checked_context(encoding, backend, seed, limits),
        arguments.flag("explain", explain),
    )
    on_progress, log = (
        arguments.function("on_progress", on_progress),
        arguments.function("log", log),
    )
    require_model(model)
    if type(assume) is not tuple or assume:
        model = model.copy()  # an assumption may declare helpers
    assumed = [replace(c, name=label) for label, c in parse_assumptions(model, assume)]
    start, share = checked_hint(model, hint), checked_gap(gap)
    if context.backend is not None and context.backend.lower() == "highs":
        if assumed or explain:
            raise InputError("highs has no assumptions, which a core needs; cadical does")
        run = partial(_by_highs, replace(context, backend="highs"), log)
        stages = partial(solve_in_stages, model, afresh(model.in_integers(), run), deadline)
        with reporting(progress, deadline, on_progress) as shown:
            return answering(model, lambda report: stages(report, start, share), shown)
    abilities = find_backend(context.backend or "cadical")
    if assumed or explain:
        abilities.require("assumptions", "--explain" if explain else "--assume")
    options: dict[str, Any] = {"encoding": encoding, "backend": backend, "seed": seed}
    options |= {"jobs": jobs, "limits": limits}
    with Solver(model, log=log, **options) as solver:
        report = on_progress and (lambda result: on_progress(_of_one_call(result)))
        result = solver.solve(
            assumed, deadline.time_limit, report, hint=start, gap=gap, progress=progress
        )
    result = _of_one_call(result)
    if log and backend is not None and result.stats["solver"] != abilities.name:
        log(f"{abilities.name} did not run; -e cover runs it alone, on the whole model")
    if not explain or result.status != "unsatisfiable":
        return result
    labels = [*map(model.label, range(len(model.constraints))), *(c.name or "" for c in assumed)]
    result = replace(result, core=list(dict.fromkeys(labels)))
    if on_progress:
        on_progress(result)  # the answer stands even if the time runs out while it is narrowed
    with suppress(TooLarge), carrying(lambda: result):
        if (core := minimal_conflict(model, assumed, deadline, **options).core) is not None:
            return replace(result, core=core)
    return result


def _of_one_call(result: Result) -> Result:
    """The totals are the call's share."""
    return replace(result, stats={name: x for name, x in result.stats.items() if name != "call"})


def _by_highs(
    context: Context,
    log: Callable[[str], None] | None,
    root: ModelPart,
    deadline: Deadline,
    on_progress: Progress | None,
) -> Result:
    context, alone = replace(context, deadline=deadline, tally=Tally()), [ModelProgram()]
    return Portfolio(root, alone, context, reduce=False, on_progress=on_progress, log=log).run()
