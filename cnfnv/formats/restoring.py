"""Presolve's way back as lines of a map, and the restoring of a solution from them.

The lines are data. They can name only presolve's own rules, and the built-in constraints.
"""

import dataclasses
import inspect
import warnings
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, partial
from typing import Any

from cnfnv.base.errors import InputWarning, TooLarge, WrongAnswer
from cnfnv.base.limits import DEFAULT_LIMITS, Limits
from cnfnv.formats.json_model import from_json
from cnfnv.formats.json_writing import to_json
from cnfnv.formats.variable_map import MapReader, legend_lines, map_line
from cnfnv.model.model import Model, Solution
from cnfnv.model.objective import Costs, Distinct, Sum, SumLimit, WeightedSum
from cnfnv.model.occurrences import Quotas, ValueSum
from cnfnv.model.registry import CONSTRAINT_TYPES
from cnfnv.presolve.way_back import RULES, Step

_BEYOND_JSON = (Quotas, ValueSum, SumLimit)
_RECORDS: dict[str, Mapping[str, Any]] = {
    "constraint": CONSTRAINT_TYPES | {kind.type: kind for kind in _BEYOND_JSON},
    "objective": {kind.type: kind for kind in (Costs, Distinct, Sum, WeightedSum)},
}
_DAMAGE = (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError)


class Unstatable(Exception):
    """Something that a reduced file has no way to say. Its text says what."""


@dataclasses.dataclass(frozen=True)
class _LongRange:
    """It can only be asked for a member, so that a damaged map cannot have it listed."""

    values: range

    def __contains__(self, value: object) -> bool:
        return isinstance(value, int) and value in self.values


def restoring_lines(model: Model, fixed: Solution, steps: Iterable[Step]) -> Iterator[str]:
    """`fixed` has the variables that the steps start from, and that have no literals."""
    yield map_line("fixed", fixed)
    yield from (map_line("step", _as_data(step)) for step in steps)
    yield from legend_lines(model)
    stated = model.without_objective().in_integers()
    stated.constraints = [c for c in model.constraints if CONSTRAINT_TYPES.get(c.type) is type(c)]
    yield map_line("model", to_json(stated))
    yield from (
        map_line("check", _as_data(c)) for c in model.constraints if type(c) in _BEYOND_JSON
    )


def restore(reader: MapReader, mapped: Solution, limits: Limits) -> Solution:
    """The original's shown variables, once the constraints in the map are seen to hold."""
    values, model = dict(mapped), None
    for kind, content, offset in reader.lines("fixed", "step", "model", "check"):
        try:
            if kind == "fixed":
                values.update(content)
            elif kind == "step":
                _from_data(content)(values)
            elif kind == "model":
                with warnings.catch_warnings(action="ignore", category=InputWarning):
                    model = from_json(content, limits)
            elif model is not None:
                model.require_known(constraint := _from_data(content))
                model.constraints.append(constraint)
        except TooLarge as error:
            raise error.at(reader.source.name, reader.source.line_at(offset)) from None
        except _DAMAGE:
            raise reader.damage(offset) from None
    if model is None:
        raise reader.source.error('the map is damaged: it has no "c model" line')
    if fault := model.fault(values):
        cause = f"the restored values are no solution, so the file is damaged: {fault}"
        raise WrongAnswer(cause, reader.source.name)
    return model.visible(values)


def _as_data(value: Any) -> Any:
    if value is None or isinstance(value, int | str):
        return value
    if isinstance(value, list | tuple):
        return list(map(_as_data, value))
    if isinstance(value, range):
        return {"range": [value.start, value.stop]}
    if isinstance(value, Mapping):
        return {"pairs": _as_data(list(value.items()))}
    if isinstance(value, partial) and RULES.get(value.func.__name__) is value.func:
        return {"rule": value.func.__name__, "arguments": _as_data(value.args)}
    for key, types in _RECORDS.items():
        if types.get(getattr(value, "type", "")) is type(value):
            given = ((field, getattr(value, field.name)) for field in dataclasses.fields(value))
            fields = {field.name: _as_data(v) for field, v in given if v != field.default}
            return {key: value.type, "fields": fields}
    raise Unstatable(f"the way back needs {type(value).__name__}, which is defined in Python")


@cache
def _parameters(rule: str) -> list[str]:
    return list(inspect.signature(RULES[rule]).parameters)


def _from_data(data: Any, *, is_domain: bool = False) -> Any:
    match data:
        case list():
            return tuple(map(_from_data, data))
        case {"range": [start, stop]}:
            values = range(start, stop)
            is_safe = is_domain or stop - start <= DEFAULT_LIMITS.domain_size
            return values if is_safe else _LongRange(values)
        case {"pairs": pairs}:
            return dict(_from_data(pairs))
        case {"rule": name, "arguments": arguments}:
            named = zip(arguments, _parameters(name), strict=False)
            return partial(RULES[name], *(_from_data(a, is_domain=n == "domain") for a, n in named))
        case {"fields": fields}:
            [key] = data.keys() & _RECORDS
            return _RECORDS[key][data[key]](**{n: _from_data(v) for n, v in fields.items()})
    return data
