"""What each method proves about the number of distinct values, before any search."""

from collections.abc import Collection, Mapping
from contextlib import suppress

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, brief
from cnfnv.base.limits import DEFAULT_LIMITS, Deadline, Limits, OutOfTime
from cnfnv.filtering.bitsets import Values, Weights, require_room
from cnfnv.filtering.matching import Matching
from cnfnv.filtering.nvalue import lower_bound
from cnfnv.filtering.propagator import FILTERS
from cnfnv.model.counting import DistinctCount
from cnfnv.model.decimals import json_number
from cnfnv.model.model import Model, require_model
from cnfnv.model.objective import Distinct, counts_in


def bounded(model: Model) -> list[tuple[str, DistinctCount | Distinct]]:
    """The NValue constraints with their labels, and last each `Distinct` in the objective."""
    found: list[tuple[str, DistinctCount | Distinct]] = [
        (model.label(position), constraint)
        for position, constraint in enumerate(model.constraints)
        if isinstance(constraint, DistinctCount)
    ]
    if model.objective and isinstance(model.objective.expression, Distinct):
        return [*found, ("objective", model.objective.expression)]
    counts = enumerate(counts_in(model.objective))
    return [*found, *((f"objective's nvalue#{k}", counted) for k, counted in counts)]


def bounds(
    model: Model,
    *,
    methods: Collection[str] = FILTERS,
    time_limit: float | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> list[dict[str, int | None]]:
    """Each method's bound, for each NValue constraint and then each `Distinct` in the objective.

    "matching" is the most that the distinct values can count, and the others are lower bounds.
    They see only the domains, not the count. A method that is not among `methods` gives None, and
    so does "lp" once `time_limit` has passed.
    """
    require_model(model)
    arguments.instance("limits", limits, Limits)
    if isinstance(methods, str | Mapping):
        methods = [methods] if isinstance(methods, str) else list(methods)
    methods = [arguments.text("methods", name) for name in arguments.sequence("methods", methods)]
    for method in methods:
        if method not in FILTERS:
            raise InputError(f"unknown method {brief(method)}; there are {', '.join(FILTERS)}")
    deadline, results = Deadline(arguments.seconds(time_limit)), []
    for _, counted in bounded(model):
        listed = [model.domain(term) for term in dict.fromkeys(counted.vars)]
        values = Values(listed, limits)
        domains = [values.bits(domain) for domain in listed]
        weights = Weights(values, counted.except_, counted.weights)
        ample = weights.total(-1) + 2 * weights.heaviest  # so that no method tries to prune
        result: dict[str, int | None] = dict.fromkeys(FILTERS)
        if "matching" in methods:
            result["matching"] = Matching(domains, weights).weight
        if "md" in methods or "turan" in methods:
            require_room(len(domains), len(domains), limits)
        for name in FILTERS[:-1]:
            if name in methods:
                with suppress(OutOfTime):
                    method_of = lower_bound(name, deadline)
                    result[name], _ = method_of(domains, weights.free, weights, ample)
        results.append(result)
    if model.units and model.objective and isinstance(model.objective.expression, Distinct):
        amount = model.units[0].amount
        results[-1] = {name: x and json_number(amount(x)) for name, x in results[-1].items()}
    return results
