"""The engine works on integers. Its callers get their labels and decimals back here."""

from collections.abc import Callable
from functools import partial

from cnfnv.model.model import Model
from cnfnv.model.result import Progress, Result, in_own_terms
from cnfnv.solving.portfolio.portfolio import restating


def answering(
    model: Model, run: Callable[[Progress | None], Result], on_progress: Progress | None
) -> Result:
    """What `run(on_progress)` returns, reports or leaves at Ctrl-C, in the model's own terms."""
    if not model.labels and not model.units:
        return run(on_progress)
    shown = partial(in_own_terms, model)
    with restating(shown):
        return shown(run(on_progress and (lambda result: on_progress(shown(result)))))
