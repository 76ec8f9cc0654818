"""Writes a JSON model. Constraints are written by the kinds of their fields."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from cnfnv.base.errors import InputError
from cnfnv.base.output import PathLike, whole_file
from cnfnv.formats import json_labels
from cnfnv.formats.json_schema import OBJECTIVE_TYPES, STATED_TYPES, VERSION, fields_by_key
from cnfnv.model.decimals import MOST_PLACES, Unit
from cnfnv.model.domains import Domain, size
from cnfnv.model.fields import Record, integer_names
from cnfnv.model.labels import json_value
from cnfnv.model.model import Model, require_model
from cnfnv.model.objective import (
    Changes,
    Expression,
    SumLimit,
    WeightedSum,
)
from cnfnv.model.occurrences import ValueSum


def to_json(model: Model) -> dict[str, Any]:
    """The model as plain lists and dicts, which `from_json` turns back into an equal model."""
    require_model(model)
    data: dict[str, Any] = {"version": VERSION}
    if labels := model.labels.by_code:
        data["labels"] = list(map(json_labels.label_json, labels.values()))
    data["variables"] = {name: _domain_json(values) for name, values in model.variables.items()}
    for name in filter(model.labels.is_coded, model.labels.variables):
        data["variables"][name] = [json_value(labels.get(v, v)) for v in model.variables[name]]
    if model.sets:
        data["sets"] = {
            name: {"required": _set_json(required), "possible": _set_json(possible)}
            for name, (required, possible) in model.sets.items()
        }
    if model.hidden:
        data["hidden"] = [name for name in (*model.variables, *model.sets) if name in model.hidden]
    data["constraints"] = [_record_json(model, each, STATED_TYPES) for each in model.constraints]
    if model.objective:
        levels = [_objective_json(model, level.expression) for level in model.objective.levels]
        levels = list(map(_in_units, levels, model.units)) or levels
        key = "maximize" if model.objective.maximize else "minimize"
        data[key] = levels if model.objective.is_list else levels[0]
    return data


def write(model: Model, path: PathLike) -> None:
    """Save the model, one variable or constraint a line; "-" is standard output."""
    sections = ",\n".join(_sections(to_json(model)))
    with whole_file(path) as stream:
        # Half a surrogate pair has no UTF-8 form, and its Python escape is also its JSON escape.
        stream.write(f"{{\n{sections}\n}}\n".encode(errors="backslashreplace"))


def _sections(data: dict[str, Any]) -> Iterator[str]:
    dump = json.JSONEncoder(ensure_ascii=False).encode
    for key, value in data.items():
        if key in ("variables", "sets") and value:
            lines = ",\n".join(f"    {dump(name)}: {dump(entry)}" for name, entry in value.items())
            yield f'  "{key}": {{\n{lines}\n  }}'
        elif key == "constraints" and value:
            lines = ",\n".join(f"    {dump(entry)}" for entry in value)
            yield f'  "{key}": [\n{lines}\n  ]'
        else:
            yield f'  "{key}": {dump(value)}'


def _set_json(values: Domain) -> str | list[int]:
    interval = isinstance(values, range) and size(values) > 2
    return f"{values[0]}..{values[-1]}" if interval else list(values)


def _domain_json(values: Domain) -> int | str | list[int]:
    return values[0] if size(values) == 1 else _set_json(values)


def _listed(value: Any) -> Any:
    if not isinstance(value, tuple):
        return value
    return [_listed(item) if type(item) is tuple else item for item in value]


def _record_json(model: Model, record: Record, types: Mapping[str, Any]) -> dict[str, Any]:
    data: dict[str, Any] = {"type": getattr(record, "type", None)}
    if isinstance(record, SumLimit):
        raise InputError(
            "JSON cannot state a limit on a weighted sum with Distinct; save the model with "
            "its objective, or export CNF"
        )
    if types.get(data["type"]) is not type(record):
        name = type(record).__name__
        raise InputError(f"{name} is defined in Python, so JSON cannot state it; export CNF")
    for key, field in fields_by_key(types[data["type"]]).items():
        if (value := getattr(record, field.name)) != field.default:
            data[key] = _listed(value)
    is_labelled = model.labels and any(map(model.labels.is_coded, integer_names(record)))
    if isinstance(record, ValueSum):
        tests = zip(map(model.labels.is_coded, record.vars), record.sets, strict=True)
        data["sets"] = [
            list(values) if is_coded else _set_json(values) for is_coded, values in tests
        ]
    if is_labelled or (model.labels and data["type"] == "assign_nvalues"):
        return json_labels.with_texts(model, type(record), data)
    return data


def _in_units(level: Any, unit: Unit) -> Any:
    """The integers stay, with the factor that turns them into the user's amounts."""
    if unit.scale == 1:
        return level
    factor = f"1/{unit.scale}" if 10**MOST_PLACES % unit.scale else 1 / unit.scale
    return {"type": WeightedSum.type, "terms": [level], "coefficients": [factor]}


def _objective_json(model: Model, goal: Expression) -> Any:
    match goal:
        case str():
            return goal
        case Changes(solution=solution):
            labels = model.labels.by_code
            return {
                "type": goal.type,
                "from": {x: json_value(labels.get(v, v)) for x, v in solution},
            }
        case WeightedSum(terms=terms, coefficients=factors):
            stated = [_objective_json(model, term) for term in terms]
            return {"type": goal.type, "terms": stated, "coefficients": _listed(factors)}
    return _record_json(model, goal, OBJECTIVE_TYPES)
