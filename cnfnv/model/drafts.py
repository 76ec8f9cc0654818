"""Constraints and objectives that were given variable objects, expressions, labels or decimals.

Such a record is a draft: it keeps its arguments as they are, until a model can say what they mean.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, brief
from cnfnv.model.constraint import Constraint, require_same_length
from cnfnv.model.counting import DistinctCount
from cnfnv.model.decimals import Exact, is_decimal
from cnfnv.model.domains import size
from cnfnv.model.doubts import misplaced
from cnfnv.model.expressions import (
    Addends,
    Comparison,
    Implication,
    Junction,
    Variable,
    refuse_arithmetic,
)
from cnfnv.model.fields import (
    Kind,
    Record,
    Symbolic,
    Term,
    Terms,
    holds_values,
    integer_names,
    is_symbolic,
    kinds,
    pair_entries,
    relation,
)
from cnfnv.model.objective import (
    Changes,
    Costs,
    Distinct,
    Quantity,
    Sum,
    WeightedSum,
    frame_tables,
)
from cnfnv.model.relations import BinPacking, Linear
from cnfnv.model.scope import Scope, require_numbers, require_set

_MOST_WEIGHTS = 1_000_000


def as_expression(draft: Record) -> Any:
    """The expression for a draft that operators can say as well. None for any other record."""
    if not draft.is_draft:
        return None
    match draft:
        case Constraint(if_=premise) if premise is not None:
            return Implication(premise, replace(draft, if_=None))
        case Constraint(reify=flag) if flag is not None:
            return Comparison(Junction("&", [flag]), "=", replace(draft, reify=None))
        case Linear():
            return _linear(draft)
        case Sum():
            return _weighted(draft.vars, draft.coefficients)
        case WeightedSum():
            return _weighted(draft.terms, draft.coefficients)
        case DistinctCount() if _has_decimals(draft):
            counted = Distinct(draft.vars, draft.except_, draft.weights)
            return Comparison(counted, draft.op, draft.count)
    return None


class DraftReader:
    """Makes the plain record. `flatten` gives the variable that equals an expression."""

    def __init__(self, scope: Scope, draft: Record, flatten: Callable[[Any], Term]) -> None:
        self._scope, self._draft, self._flatten = scope, draft, flatten
        self._type: str = getattr(draft, "type", "")
        self._compared: list[str] = []

    def constraint(self) -> Constraint:
        assert isinstance(self._draft, Constraint)
        fields = self._fields()
        if isinstance(self._draft, BinPacking):
            scale = _scale([*fields["sizes"], *(room for _, room in fields["capacities"])])
            fields["sizes"] = [load * scale for load in fields["sizes"]]
            fields["capacities"] = _scaled(fields["capacities"], scale)
        return replace(self._draft, **fields)

    def quantity(self) -> tuple[Quantity, int]:
        """A multiple of the objective that has only integers, and which multiple."""
        draft, scope = self._draft, self._scope
        assert isinstance(draft, Quantity)
        if not draft.is_draft:
            for name in integer_names(draft):
                scope.name(name)
            require_numbers(draft, scope.labels)
            return draft, 1
        if isinstance(draft, Changes):
            return Changes({scope.name(x): self._earlier(x, v) for x, v in draft.solution}), 1
        fields = self._fields()
        if isinstance(draft, Costs):
            self._doubt("costs", fields["vars"], fields["costs"])
            scale = _scale(cost for table in fields["costs"] for _, cost in table)
            return Costs(fields["vars"], [_scaled(t, scale) for t in fields["costs"]]), scale
        if (scale := _scale(weight for _, weight in fields.get("weights", ()))) > 1:
            self._doubt("weights", fields["vars"], [fields["weights"]], fields.get("except_", ()))
            fields["weights"] = _scaled(self._all_weights(fields), scale)
        return replace(draft, **fields), scale

    def _doubt(self, field: str, terms: Terms, tables: list[Any], free: Iterable[int] = ()) -> None:
        scope, values = self._scope, {value for table in tables for value, _ in table}
        domains = {term: scope.domain(term) for term in terms if isinstance(term, str)}
        if cause := misplaced(field, values, free, terms, domains, scope.labels.by_code):
            scope.doubts.append(cause)

    def _fields(self) -> dict[str, Any]:
        draft, fields = self._draft, {}
        for field, kind in kinds(type(draft)).items():
            if (given := getattr(draft, field)) is not draft.__dataclass_fields__[field].default:
                try:
                    fields[field] = self._field(field, kind, given)
                except InputError as error:
                    raise InputError(f"{field.rstrip('_')}: {error.cause}") from None
        if len(set(map(self._scope.labels.is_coded, self._compared))) > 1:
            for name in self._compared:
                if name in self._scope.sets:
                    raise InputError(
                        f"the set {brief(name)} holds integers, and cannot hold labels"
                    )
                self._scope.require_comparable(name)
        return fields

    def _field(self, field: str, kind: Kind, given: Any) -> Any:
        is_value = holds_values(self._type, field)
        constant = partial(self._value, warn=True) if is_value else self._scope.number
        match kind:
            case Kind.TERM:
                return self._term(field, given, is_value)
            case Kind.TERMS if self._type == "assign_nvalues" and field == "vars":
                colours = _in_step(self._draft.bins, given)  # type: ignore[attr-defined]
                return [self._term(field, each, is_value, any_label=True) for each in colours]
            case Kind.TERMS if self._type == "gcc" and field == "counts":
                counts = _in_step(self._draft.values, given)  # type: ignore[attr-defined]
                return [self._term(field, each, is_value) for each in counts]
            case Kind.TERMS:
                if isinstance(given, Mapping):
                    self._require_listlike(field, given)
                members = _members(given)
                if is_value and set(map(type, members)) == {Variable}:
                    self._compared += (names := list(map(self._scope.name, members)))
                    return names
                return [self._term(field, each, is_value) for each in members]
            case Kind.SET:
                return self._set(given, constant, is_value)
            case Kind.SETS:
                return [self._set(each, constant, is_value) for each in _members(given)]
            case Kind.INTEGER:
                return constant(given)
            case Kind.INTEGERS if field == "sizes":
                return list(map(constant, _in_step(getattr(self._draft, "vars", ()), given)))
            case Kind.INTEGERS:
                return list(map(constant, arguments.sequence("", given)))
            case Kind.PAIRS:
                return self._pairs(given)
            case Kind.PAIR_LISTS:
                return list(map(self._pairs, _tables(getattr(self._draft, "vars", ()), given)))
            case Kind.ROWS:
                rows = arguments.sequence("", given)
                return [list(map(constant, arguments.sequence("", row))) for row in rows]
        return given

    def _require_listlike(self, field: str, given: Mapping[Any, Any]) -> None:
        """A dict stands for its values, unless its keys look as if they were meant."""
        if field == "values" and not is_symbolic(given):
            raise InputError("expected a list, not a dict")
        start = getattr(self._draft, "start", None)
        is_numbered = type(start) is int and all(arguments.real(k) is not None for k in given)
        if is_numbered and any(key != at for at, key in enumerate(given, start or 0)):
            raise InputError(f"its keys are not its positions, from {start}; give start, or a list")

    def _term(self, field: str, given: Any, is_value: bool, *, any_label: bool = False) -> Term:
        scope, labels = self._scope, self._scope.labels
        if isinstance(given, str):
            is_label = is_value and labels.find(given) is not None
            if not scope.is_name(given):
                is_label |= any_label or (bool(labels) and is_value and field.startswith("value"))
            elif not field.startswith("value"):
                is_label = False
            given = self._value(given, warn=not any_label) if is_label else Variable(given)
        if isinstance(given, Variable):
            name = scope.name(given)
            if labels.is_coded(name) and not is_value:
                refuse_arithmetic(name)
            self._compared += [name] * is_value
            return name
        if isinstance(given, Symbolic | Record):
            term = self._flatten(given)
            self._compared += [term] if is_value and isinstance(term, str) else []
            return term
        if type(given) is int and given in labels.by_code:
            return given
        if any_label:
            return labels.value(given)
        return self._value(given, warn=True) if is_value else arguments.integer("", given)

    def _value(self, given: Any, *, warn: bool = False) -> int:
        labels = self._scope.labels
        if type(given) is int:
            return given
        if not labels and self._type != "assign_nvalues":
            return arguments.integer("", given)
        if warn and labels.find(given) is None:
            self._scope.doubts.append(labels.unknown(given))
        return labels.value(given)

    def _set(self, given: Any, constant: Callable[[Any], Any], is_value: bool) -> Any:
        if isinstance(given, str):
            require_set(given, self._scope.variables, self._scope.sets)
            self._compared += [given] * is_value
            return given
        return list(map(constant, arguments.sequence("", given)))

    def _pairs(self, given: Any) -> list[tuple[int, Exact]]:
        return [(self._value(v), self._scope.number(n)) for v, n in pair_entries(given)]

    def _earlier(self, name: str, given: Any) -> int:
        try:
            return self._value(given)
        except InputError as error:
            raise InputError(f"Changes: the value of {brief(name)}: {error.cause}") from None

    def _all_weights(self, fields: dict[str, Any]) -> list[tuple[int, Exact]]:
        """A value without a weight counts 1, and that has to be scaled as well."""
        domains = set(map(self._scope.domain, fields["vars"]))
        if max(map(size, domains), default=0) > _MOST_WEIGHTS:
            raise InputError(
                f"weights: with decimals, a domain has at most {_MOST_WEIGHTS:,} values"
            )
        unlisted = set[int]().union(*domains).difference(dict(fields["weights"]))
        unlisted.difference_update(fields.get("except_", ()))
        return [*fields["weights"], *((value, 1) for value in sorted(unlisted))]


def _members(given: Any) -> list[Any]:
    """A dict from `Model.vars` stands for its variables."""
    if type(given) is list:
        return given
    return list(given.values() if isinstance(given, Mapping) else arguments.sequence("", given))


def _keys(variables: Any) -> list[Any]:
    """What a dict or a DataFrame may know each variable by: the user's key, or else its name."""
    if (entries := arguments.labelled(variables)) is not None:
        return [key for key, _ in entries]
    return [x.name if isinstance(x, Variable) else x for x in _members(variables)]


def _in_step(variables: Any, given: Any, absent: Any = None) -> list[Any]:
    """One entry for each variable, from a list, or from a dict by key, variable or name."""
    if (entries := arguments.labelled(given)) is None:
        return list(arguments.sequence("", given))
    table = {key.name if isinstance(key, Variable) else key: entry for key, entry in entries}
    found, used, missing = [], set(), []
    for key, x in zip(_keys(variables), _members(variables), strict=True):
        if known := [k for k in (key, getattr(x, "name", key)) if _is_in(k, table)]:
            used.add(known[0])
        else:
            missing.append(key)
        found.append(table[known[0]] if known else absent)
    if not missing:
        return found
    if absent is None:
        if not (used or isinstance(given, Mapping) or isinstance(variables, Mapping)):
            return [entry for _, entry in entries]  # a Series is a list, too
        raise InputError(f"there is no entry for {brief(missing[0])}")
    if strays := [key for key in table if key not in used]:
        cause = (
            f"{brief(strays[0])} is the key of no variable, and {brief(missing[0])} has no entry"
        )
        raise InputError(cause)
    return found


def _is_in(key: Any, table: Mapping[Any, Any]) -> bool:
    return not isinstance(key, Symbolic) and key in table


def _tables(variables: Any, given: Any) -> list[Any]:
    """A cost table for each variable. One table alone serves them all."""
    if hasattr(given, "columns"):
        return frame_tables(given, _keys(variables), _keys(_members(variables)))
    entries = arguments.labelled(given)
    if entries and arguments.real(entries[0][1]) is not None:
        return [given] * len(_members(variables))
    return _in_step(variables, given, absent={})


def _weighted(terms: Any, coefficients: Any) -> Addends:
    members = _members(terms)
    factors = [1] * len(members) if coefficients is None else _in_step(terms, coefficients)
    require_same_length(vars=members, coefficients=factors)
    return Addends(list(zip(factors, members, strict=True)))


def _linear(draft: Linear) -> Comparison:
    """The two forms that make sense on labels become plain comparisons."""
    total, op, value = _weighted(draft.vars, draft.coefficients), relation(draft.op), draft.value
    terms = [(k, Variable(x) if isinstance(x, str) else x) for k, x in total.terms]
    match terms:
        case [(1, Variable() as x)]:
            return Comparison(x, op, value)
        case [(1, Variable() as x), (-1, Variable() as y)] if type(value) is int and not value:
            return Comparison(x, op, y)
    return Comparison(total, op, value)


def _has_decimals(draft: DistinctCount) -> bool:
    return is_decimal(draft.count) or any(is_decimal(n) for _, n in pair_entries(draft.weights))


def _scale(numbers: Iterable[Exact]) -> int:
    return math.lcm(*{number.denominator for number in numbers})


def _scaled(pairs: Iterable[tuple[int, Exact]], scale: int) -> list[tuple[int, int]]:
    return [(value, int(number * scale)) for value, number in pairs]
