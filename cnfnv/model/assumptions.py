"""Assumptions as users write them: "x=2", "x<=3", a mapping of values, or constraints."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, brief
from cnfnv.model.constraint import Constraint
from cnfnv.model.domains import to_integer
from cnfnv.model.expressions import Comparison, Formula, Variable, name_of
from cnfnv.model.fields import changed
from cnfnv.model.labels import text_of
from cnfnv.model.model import Model
from cnfnv.model.relations import Linear

Assumptions = Iterable[str | Constraint | Formula] | Mapping[Any, Any] | Formula

_COMPARISON = re.compile(
    r"(.*?)\s*(<=|>=|!=|==|=|<|>)\s*([+-]?[0-9]{1,4000}|[\[{][-0-9,\s]*[\]}])\s*", re.DOTALL
)
_OPERATOR, _INTEGER = re.compile(r"<=|>=|!=|==|=|<|>"), re.compile(r"[+-]?[0-9]{1,4000}")
_Stated = str | Constraint | Formula


def parse_assumptions(model: Model, given: Assumptions) -> list[tuple[str, Constraint]]:
    """Each assumption as constraints, with the words for it in a core.

    An expression may declare hidden helpers in the model.
    """
    try:
        return list(_parsed(model, given))
    except InputError as error:
        raise InputError(f"assume: {error.cause}") from None


def _parsed(model: Model, given: Any) -> Iterator[tuple[str, Constraint]]:
    if given is None:
        return
    if isinstance(given, _Stated):
        given = [given]
    entries = arguments.labelled(given)
    # A column of texts or constraints is a list, whatever its index.
    if entries is not None and (
        isinstance(given, Mapping)
        or _names_labelled(model, entries)
        or not all(isinstance(v, _Stated) for _, v in entries)
    ):
        for name, value in entries:
            yield from _fixed(model, name, value)
        return
    for item in arguments.sequence("", given, 'a list like ["x=2"], or a dict'):
        if isinstance(item := arguments.scalar(item), str):
            yield from ((item, constraint) for constraint in _constraints(model, item))
        elif isinstance(item, Formula) or (isinstance(item, Constraint) and item.is_draft):
            name = getattr(item, "name", None) or brief(item, 200)
            yield from ((name, _unnamed(c)) for c in model.flattened([item], name))
        elif isinstance(item, Constraint):
            model.require_known(item)
            yield repr(item) if item.name is None else item.name, item
        else:
            raise arguments.refusal("", 'a text like "x=2" or a constraint', item)


def _names_labelled(model: Model, entries: list[tuple[Any, Any]]) -> bool:
    return all(name in model.labels.variables for name, _ in entries)


def _fixed(model: Model, name: Any, value: Any) -> list[tuple[str, Constraint]]:
    if not isinstance(name := arguments.scalar(name), str | Variable):
        raise arguments.refusal("", "a variable's name", name)
    name = name_of("", name)
    if name not in model.sets:
        model.require_integer(name)
    try:
        if name in model.labels.variables:
            return [(f"{name}={text_of(value)}", Linear([name], "=", _code(model, value)))]
        if name not in model.sets:
            return [(f"{name}={to_integer(value)}", Linear([name], "=", value))]
        members = sorted(map(to_integer, arguments.sequence("", value)))
    except InputError as error:
        raise InputError(f"the value of {brief(name)}: {error.cause}") from None
    return [(f"{name}={members}", constraint) for constraint in _equal_sets(name, members)]


def _constraints(model: Model, text: str) -> list[Constraint]:
    if model.labels and (on_labels := _on_labels(model, text)):
        return on_labels
    if not (found := _COMPARISON.fullmatch(text)):
        raise InputError(f"an assumption is like NAME=2 or NAME<=3, not {brief(text)}")
    name, op, value = found[1], found[2].replace("==", "="), found[3]
    # A name may itself end in a space or in part of an operator.
    if (whole := text[: text.rfind("=")]) in model.variables and name not in model.variables:
        name, op = whole, "="
    name = name if name in model.variables or name in model.sets else name.strip()
    if value[0] not in "[{":
        model.require_integer(name)
        return [Linear([name], op, int(value))]
    if name not in model.sets or op != "=":
        raise InputError(f"only a set variable can equal a list, as in S=[1,2]: {brief(text)}")
    members = [int(member) for member in re.findall(r"-?[0-9]{1,4000}", value)]
    return _equal_sets(name, members)


def _on_labels(model: Model, text: str) -> list[Constraint]:
    """Empty unless it starts with a variable that takes labels. Either side may hold an = too."""
    for op in _OPERATOR.finditer(text):
        name, label = text[: op.start()], text[op.end() :]
        if model.labels.is_coded(name := name if name in model.variables else name.strip()):
            label = label if model.labels.has_text(label) else label.strip()
            is_integer = not model.labels.has_text(label) and _INTEGER.fullmatch(label)
            value = model.labels.label(name, _code(model, int(label) if is_integer else label))
            comparison = Comparison(Variable(name), op[0].replace("==", "="), value)
            return list(map(_unnamed, model.flattened([comparison], text)))
    return []


def _code(model: Model, label: Any) -> int:
    if (code := model.labels.find(label)) is None:
        raise InputError(model.labels.unknown(label))
    return code


def _unnamed(constraint: Constraint) -> Constraint:
    """Assumptions that say the same are then equal, and share what a solver has learnt."""
    return changed(constraint, name=None)


def _equal_sets(name: str, members: list[int]) -> list[Constraint]:
    from cnfnv.model.sets import Subset  # most runs have no sets

    return [Subset([name, members]), Subset([members, name])]
