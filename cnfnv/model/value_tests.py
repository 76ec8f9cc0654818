"""Conditions on the value of one variable, such as `x == "Ann"`, `x < 5` and `x.isin(...)`."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, brief
from cnfnv.model.constraint import Constraint
from cnfnv.model.domains import Domain, between, contains, integer_domain, size
from cnfnv.model.expressions import Comparison, Membership, Negation, Variable
from cnfnv.model.fields import RELATIONS, Record, Symbolic
from cnfnv.model.labels import LEAST_INTEGER, has_order, plain_label
from cnfnv.model.occurrences import ValueSum
from cnfnv.model.relations import Linear
from cnfnv.model.scope import Scope

ONE = range(1, 2)
_NONE = range(0)


class ValueTest(NamedTuple):
    """The variable takes one of these values of its domain; or, unless `inside`, none of them."""

    name: str
    values: Domain
    inside: bool = True

    def negated(self) -> "ValueTest":
        return ValueTest(self.name, self.values, not self.inside)


def value_test(scope: Scope, condition: Any) -> ValueTest | None:
    """None for any other condition."""
    if type(condition) is Comparison:
        x, op, other = condition.left, condition.op, condition.right
        is_test = type(x) is Variable and not _is_decided(scope, other)
        return _compared(scope, scope.name(x), op, other) if is_test else None
    match condition:
        case Membership(member=Variable() as x):
            return among(scope, scope.name(x), condition.values)
        case Negation() if test := value_test(scope, condition.condition):
            return test.negated()
        case Variable() | str():
            if not scope.is_boolean(name := scope.name(condition)):
                raise InputError(f"{brief(name)} is no 0/1 variable; compare it with a value")
            return among(scope, name, ONE)
    return None


def plain_value(scope: Scope, comparison: Comparison) -> int | None:
    """The integer in `x == v`, where that is quick to tell. Long sums are made of these."""
    x, value = comparison.left, comparison.right
    if comparison.op != "=" or type(x) is not Variable or x.name not in scope.variables:
        return None
    if type(value) is int:
        is_plain = value >= LEAST_INTEGER and not scope.labels.has_digits_of(value)
        return value if is_plain else None
    return scope.labels.code_in(x.name, value)


def among(scope: Scope, name: str, given: Iterable[Any]) -> ValueTest:
    domain = scope.domain(name)
    if isinstance(given, range) and given.step == 1 and not scope.labels.is_coded(name):
        return ValueTest(name, between(domain, given.start, given.stop - 1))
    values = (_value(scope, name, each) for each in given)
    return ValueTest(name, integer_domain(v for v in values if v is not None))


def constant(truth: bool) -> Constraint:
    return Linear((), "<=" if truth else "<", 0)


def stated(scope: Scope, test: ValueTest) -> Constraint:
    """A comparison with a number, where there is one: a `Solver` has a quick way with those."""
    (name, values, inside), domain = test, scope.domain(test.name)
    if not values:
        return constant(not inside)
    if size(values) == 1:
        return Linear([name], "=" if inside else "!=", values[0])
    if not scope.labels.is_coded(name):
        if values == between(domain, high=values[-1]):
            return Linear([name], "<=" if inside else ">", values[-1])
        if values == between(domain, low=values[0]):
            return Linear([name], ">=" if inside else "<", values[0])
    return ValueSum([name], [-1 if inside else 1], [values], -inside)


def ordered(scope: Scope, *names: str) -> list[int]:
    """These variables' values, in the order of their labels."""
    labels = {v: scope.labels.label(name, v) for name in names for v in scope.domain(name)}
    try:
        if all(map(has_order, labels.values())):
            return sorted(labels, key=labels.__getitem__)  # type: ignore[arg-type]
    except TypeError:
        pass
    raise InputError(
        f"the labels of {' and '.join(map(brief, names))} have no order; use isin, or values such "
        "as numbers and dates"
    )


def _is_decided(scope: Scope, other: Any) -> bool:
    """Whether a solution decides the other side. Text is a label first, and else a name."""
    if not isinstance(other, str):
        return isinstance(other, Symbolic | Record)
    return not scope.labels.has_text(other) and (scope.is_name(other) or not scope.labels)


def _compared(scope: Scope, name: str, op: str, given: Any) -> ValueTest:
    domain = scope.domain(name)
    if op in ("=", "!="):
        value = _value(scope, name, given)
        return ValueTest(name, _NONE if value is None else range(value, value + 1), op == "=")
    if scope.labels.is_coded(name):
        label, shown = plain_label(given), scope.labels.label
        try:
            passing = [v for v in ordered(scope, name) if RELATIONS[op](shown(name, v), label)]
        except TypeError:
            cause = f"the labels of {brief(name)} cannot be compared with {brief(label)}"
            raise InputError(cause) from None
        return ValueTest(name, integer_domain(passing))
    number = scope.number(given)
    if op in ("<", ">="):
        return ValueTest(name, between(domain, high=math.ceil(number) - 1), op == "<")
    return ValueTest(name, between(domain, high=math.floor(number)), op == "<=")


def _value(scope: Scope, name: str, given: Any) -> int | None:
    """None if the variable cannot take it."""
    labels, is_coded = scope.labels, scope.labels.is_coded(name)
    if isinstance(given, list | set | range):
        raise InputError(f"{brief(name)} takes one value; for one of several, write x.isin(values)")
    if not is_coded and (type(given) is int or arguments.real(given) is not None or not labels):
        value = scope.number(given)
    elif (code := labels.find(given)) is None:
        scope.doubts.append(labels.unknown(given))
        return None
    elif is_coded:
        value = labels.value(given)
        if labels.has_digits_of(value) and not contains(scope.domain(name), value):
            scope.doubts.append(f"{brief(name)} cannot take {value}; did you mean '{value}'?")
    else:
        scope.require_comparable(name)
        value = code
    return value if type(value) is int and contains(scope.domain(name), value) else None
