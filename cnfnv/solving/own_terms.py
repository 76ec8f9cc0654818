"""The engine works on integers. Its callers get their labels and decimals back here."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any, TypeVar, cast

from cnfnv.base import arguments
from cnfnv.model.model import Model
from cnfnv.model.result import Progress, Result, in_own_terms
from cnfnv.solving.hints import checked_hint

_Solving = TypeVar("_Solving", bound=Callable[..., Result])


def answering(
    model: Model, run: Callable[[Progress | None], Result], on_progress: Progress | None
) -> Result:
    """What `run(on_progress)` returns, reports or leaves at Ctrl-C, in the model's own terms."""
    if not model.labels and not model.units:
        return run(on_progress)
    from cnfnv.solving.portfolio.portfolio import restating  # `search` starts without it

    shown = partial(in_own_terms, model)
    with restating(shown):
        return shown(run(on_progress and (lambda result: on_progress(shown(result)))))


def on_integers(function: _Solving) -> _Solving:
    """For a way to solve that takes the model first, and `on_progress` and `hint` as keywords."""

    @wraps(function)
    def translated(model: Model, *others: Any, **options: Any) -> Result:
        if not isinstance(model, Model) or not (model.labels or model.units):
            return function(model, *others, **options)
        if "hint" in options:
            options["hint"] = checked_hint(model, options["hint"])
        on_progress = arguments.function("on_progress", options.pop("on_progress", None))
        run = partial(function, model.in_integers(), *others, **options)
        return answering(model, lambda report: run(on_progress=report), on_progress)

    return cast(_Solving, translated)
