"""Solving on a cluster: the same portfolio, with its workers there."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import Any

from cnfnv.base import arguments
from cnfnv.base.limits import DEFAULT_LIMITS, Deadline, Limits
from cnfnv.encodings.registry import EncodingLike, find_encoding
from cnfnv.model.model import Model, require_model
from cnfnv.model.result import Progress, Result
from cnfnv.solving import techniques
from cnfnv.solving.backends.abilities import find_backend
from cnfnv.solving.cluster.connection import connect
from cnfnv.solving.cluster.pool import DaskPool
from cnfnv.solving.cluster.shipping import portable
from cnfnv.solving.hints import Hint, checked_gap, checked_hint
from cnfnv.solving.own_terms import on_integers
from cnfnv.solving.portfolio.parts import ModelPart
from cnfnv.solving.portfolio.portfolio import Portfolio, restating
from cnfnv.solving.portfolio.technique import Tally
from cnfnv.solving.solver import checked_context
from cnfnv.solving.stages import afresh, solve_in_stages
from cnfnv.solving.techniques.cubes import Cubes


@on_integers
def solve_on_cluster(
    model: Model,
    address: str,
    *,
    encoding: EncodingLike = "auto",
    backend: str | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    limits: Limits = DEFAULT_LIMITS,
    on_progress: Progress | None = None,
    log: Callable[[str], None] | None = None,
    hint: Hint = None,
    gap: float | None = None,
) -> Result:
    """Solve or optimise a model with the workers of the Dask scheduler at `address`.

    A named encoding runs on cubes of the whole model, and only on the workers.
    """
    deadline = Deadline(arguments.seconds(time_limit))
    start, share = checked_hint(require_model(model), hint), checked_gap(gap)
    address, context = (
        arguments.text("address", address),
        checked_context(encoding, backend, seed, limits),
    )
    on_progress, log = (
        arguments.function("on_progress", on_progress),
        arguments.function("log", log),
    )
    abilities = find_backend(context.backend or "cadical")
    abilities.require("assumptions", "a cluster")
    abilities.require("budgets", "a cluster")
    auto, name = context.encoding == "auto", find_encoding(context.encoding).name
    context = replace(context, encoding=portable(context.encoding))

    with connect(address) as connection, closing(DaskPool(connection)) as pool:

        def described(result: Result) -> Result:
            own = {"encoding": name, "workers": pool.most_places}
            return replace(result, stats={"cubes": 0} | result.stats | own)

        if log:
            log(f"the cluster runs {pool.most_places} solver{'s' * (pool.most_places != 1)}")
        chosen = techniques.TECHNIQUES if auto else [Cubes()]
        report = on_progress and (lambda result: on_progress(described(result)))

        def run(root: ModelPart, end: Deadline, report: Progress | None) -> Result:
            own = replace(context, deadline=end, tally=Tally())
            options: dict[str, Any] = {"pool": pool, "on_progress": report, "log": log}
            return Portfolio(root, chosen, own, reduce=auto, **options).run()

        with restating(described):
            prepare = afresh(model, run)
            return described(solve_in_stages(model, prepare, deadline, report, start, share))
