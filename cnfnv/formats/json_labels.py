"""Labels in JSON. A list gives each with its type, and everywhere else it is known by its text."""

import datetime
from collections.abc import Callable, Mapping
from typing import Any

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, brief, suggestion
from cnfnv.model.fields import Kind, Record, holds_values, kinds
from cnfnv.model.labels import plain_label, text_of
from cnfnv.model.model import Model

# A datetime is a date too, so it comes first.
_MOMENTS: dict[str, Any] = {
    "datetime": datetime.datetime,
    "date": datetime.date,
    "time": datetime.time,
}
_DEPTHS = {Kind.TERM: 0, Kind.INTEGER: 0, Kind.TERMS: 1, Kind.INTEGERS: 1, Kind.SET: 1}
_DEPTHS |= {Kind.PAIRS: 1, Kind.SETS: 2, Kind.ROWS: 2, Kind.PAIR_LISTS: 2}
"""How many lists lie around a field's values, or around its pairs."""


def label_json(label: Any) -> Any:
    """A label of any other type, such as an enum's member, comes back as its text."""
    data: Any = text_of(label)
    if isinstance(label, tuple):
        data = {"tuple": list(map(label_json, label))}
    elif label is None or type(label) in (int, float):
        data = label
    elif kind := next((k for k, moment in _MOMENTS.items() if isinstance(label, moment)), None):
        data = {kind: data}
    return data if text_of(label_from(data)) == text_of(label) else text_of(label)


def label_from(data: Any) -> Any:
    match data:
        case {"tuple": list(members)} if len(data) == 1:
            return tuple(map(label_from, members))
        case Mapping() if len(data) == 1:
            [(kind, text)] = data.items()
            try:
                return _MOMENTS[kind].fromisoformat(text)
            except (KeyError, TypeError, ValueError):
                pass
        case str() | int() | float() | None:
            return plain_label(data)
    raise arguments.refusal("", 'a label, such as "Ann" or {"date": "2031-03-01"}', data)


def with_texts(model: Model, kind: type[Record], entry: dict[str, Any]) -> dict[str, Any]:
    """A record's JSON, with the text of each label in the place of its code."""
    labels = model.labels

    def text(value: Any, is_term: bool) -> Any:
        if value not in labels.by_code:
            return value
        text = text_of(labels.by_code[value])
        return value if is_term and text in model.variables else text

    return _converted(kind, entry, text)


def with_codes(model: Model, kind: type[Record], entry: Mapping[str, Any]) -> dict[str, Any]:
    """The other way round. Where a variable may stand, its name goes before a label."""

    def code(value: Any, is_term: bool) -> Any:
        if not isinstance(value, str) or (is_term and value in model.variables):
            return value
        return value if is_term and not model.labels.has_text(value) else code_of(model, value)

    return _converted(kind, entry, code)


def code_of(model: Model, text: str) -> int:
    if not model.labels.has_text(text):
        near = suggestion(text, map(text_of, model.labels.by_code.values()))
        raise InputError(f'{brief(text)} is not among the "labels"{near}')
    return model.labels.code(text)


def _converted(
    kind: type[Record], entry: Mapping[str, Any], convert: Callable[[Any, bool], Any]
) -> dict[str, Any]:
    """What has not the shape of its field stays, for the record to refuse."""

    def walk(data: Any, depth: int, field_kind: Kind) -> Any:
        if depth or field_kind in (Kind.PAIRS, Kind.PAIR_LISTS):
            if isinstance(data, Mapping) and depth == 1:
                return {convert(value, False): number for value, number in data.items()}
            if not isinstance(data, list) or not data:
                return data
            if depth:
                return [walk(each, depth - 1, field_kind) for each in data]
            return [convert(data[0], False), *data[1:]]
        return convert(data, field_kind in (Kind.TERM, Kind.TERMS))

    converted, fields = dict(entry), dict(kinds(kind))
    if entry["type"] == "value_sum":
        fields["sets"] = Kind.ROWS
    for field, field_kind in fields.items():
        key = field.rstrip("_")
        if key in entry and field_kind in _DEPTHS and holds_values(entry["type"], field):
            converted[key] = walk(entry[key], _DEPTHS[field_kind], field_kind)
    return converted
