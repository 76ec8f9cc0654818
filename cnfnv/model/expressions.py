"""Variable objects, and what Python's operators make of them.

An expression only records what was written, with names and labels. `flattening.py` turns it into
constraints when a model receives it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NoReturn

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, brief
from cnfnv.model.fields import Symbolic

_SPELLED_TERMS = 6  # of a longer sum or list, only the ends are written
_SPELLED_DEPTH = 2
_Addend = tuple[Any, Any]


class Formula(Symbolic):
    """A number that a solution decides. A condition is 1 if it holds, and else 0."""

    __slots__ = ()
    __array_ufunc__ = None  # numpy then asks the reflected operators
    __hash__ = object.__hash__

    def __add__(self, other: Any) -> Formula:
        return _each(other, self.__add__) if _is_array(other) else plus(self, 1, other)

    def __radd__(self, other: Any) -> Formula:
        return _each(other, self.__radd__) if _is_array(other) else plus(other, 1, self)

    def __sub__(self, other: Any) -> Formula:
        return _each(other, self.__sub__) if _is_array(other) else plus(self, -1, other)

    def __rsub__(self, other: Any) -> Formula:
        return _each(other, self.__rsub__) if _is_array(other) else plus(other, -1, self)

    def __mul__(self, other: Any) -> Formula:
        if type(other) is int:
            return Addends([(other, self)])
        return _each(other, self.__mul__) if _is_array(other) else times(self, other)

    __rmul__ = __mul__

    def __neg__(self) -> Formula:
        return times(self, -1)

    def __pos__(self) -> Formula:
        return self

    def __truediv__(self, divisor: Any) -> Formula:
        return Arithmetic("/", self, divisor)

    def __floordiv__(self, divisor: Any) -> Formula:
        return Arithmetic("//", self, divisor)

    def __rfloordiv__(self, dividend: Any) -> Formula:
        return Arithmetic("//", dividend, self)

    def __mod__(self, divisor: Any) -> Formula:
        return Arithmetic("%", self, divisor)

    def __rmod__(self, dividend: Any) -> Formula:
        return Arithmetic("%", dividend, self)

    def __abs__(self) -> Formula:
        return Arithmetic("abs", self)

    def __eq__(self, other: object) -> Condition:  # type: ignore[override]
        return compare(self, "=", other)

    def __ne__(self, other: object) -> Condition:  # type: ignore[override]
        return compare(self, "!=", other)

    def __lt__(self, other: Any) -> Condition:
        return compare(self, "<", other)

    def __le__(self, other: Any) -> Condition:
        return compare(self, "<=", other)

    def __gt__(self, other: Any) -> Condition:
        return compare(self, ">", other)

    def __ge__(self, other: Any) -> Condition:
        return compare(self, ">=", other)

    def __and__(self, other: Any) -> Condition:
        return _joined("&", self, other)

    def __rand__(self, other: Any) -> Condition:
        return _joined("&", other, self)

    def __or__(self, other: Any) -> Condition:
        return _joined("|", self, other)

    def __ror__(self, other: Any) -> Condition:
        return _joined("|", other, self)

    def __invert__(self) -> Condition:
        return Negation(self)

    def implies(self, consequence: Any) -> Condition:
        """Whenever this holds, so does a condition, a constraint, or each of a list of them."""
        if arguments.is_sequence(consequence):
            consequence = Junction("&", list(consequence))
        return Implication(self, consequence)

    def isin(self, values: Iterable[Any]) -> Condition:
        """It takes one of these values or labels."""
        listed = values if isinstance(values, range) else list(arguments.sequence("isin", values))
        return Membership(self, listed)

    def __bool__(self) -> bool:
        raise InputError(
            f"{brief(self)} is neither true nor false before solving. Pass it to model.add; write "
            "& | ~ for and, or, not; c.implies(d) for if; x.isin(values) for in; (a <= x) & "
            "(x <= b) for a <= x <= b; Maximum for max; and result[x] for a value"
        )


class Variable(Formula):
    """An integer variable of a model, which may have labels as its values."""

    __slots__ = ("name",)

    def __init__(self, name: str) -> None:
        self.name = name

    def __hash__(self) -> int:
        return hash(self.name)  # so that it finds its name in a solution

    def __repr__(self) -> str:
        return self.name


class Addends(Formula):
    """A weighted sum. It shares its list with the sum that it extends, so `sum` is linear."""

    __slots__ = ("_length", "_shared")

    def __init__(self, terms: list[tuple[Any, Any]]) -> None:
        self._shared, self._length = terms, len(terms)

    @property
    def terms(self) -> list[tuple[Any, Any]]:
        """Each factor with what it multiplies."""
        return self._shared[: self._length]

    def __add__(self, other: Any) -> Formula:
        is_one_term = type(other) is Comparison or (type(other) is Addends and other._length == 1)
        return self.extended(1, other) if is_one_term else super().__add__(other)

    def extended(self, factor: Any, term: Any) -> Addends:
        terms = self._shared if len(self._shared) == self._length else self.terms
        terms.append(_addend(factor, term))
        return Addends(terms)

    def __repr__(self) -> str:
        return self.spelled(_SPELLED_DEPTH)

    def spelled(self, depth: int) -> str:
        def spell(addend: _Addend) -> str:
            factor, term = addend
            sign = "" if factor == 1 else "-" if factor == -1 else f"{factor} * "
            if type(term) is Variable:
                return sign + term.name
            if type(term) is not Addends:
                return sign + _bracketed(term)
            return f"{sign}({term.spelled(depth - 1) if depth else '...'})"

        return _shortened(self.terms, spell, " + ").replace(" + -", " - ")


class Arithmetic(Formula):
    """`abs`, a product of two expressions, `/`, `//` or `%`."""

    __slots__ = ("op", "operands")

    def __init__(self, op: str, *operands: Any) -> None:
        self.op, self.operands = op, operands

    def __repr__(self) -> str:
        if self.op == "abs":
            return f"abs({self.operands[0]!r})"
        return f" {self.op} ".join(map(_bracketed, self.operands))


class Condition(Formula):
    __slots__ = ()


class Comparison(Condition):
    __slots__ = ("left", "op", "right")

    def __init__(self, left: Any, op: str, right: Any) -> None:
        self.left, self.op, self.right = left, op, right

    def __bool__(self) -> bool:
        """A dict asks whether a variable equals itself, or its name."""
        if self.op in ("=", "!=") and isinstance(left := self.left, Variable):
            other = self.right.name if isinstance(self.right, Variable) else self.right
            if type(other) is str and other == left.name:
                return self.op == "="
        return super().__bool__()

    def __repr__(self) -> str:
        return f"{_side(self.left)} {'==' if self.op == '=' else self.op} {_side(self.right)}"


class Membership(Condition):
    __slots__ = ("member", "values")

    def __init__(self, member: Formula, values: range | list[Any]) -> None:
        self.member, self.values = member, values

    def __repr__(self) -> str:
        values = self.values
        listed = values if isinstance(values, range) else f"[{_shortened(values, _spelled, ', ')}]"
        return f"{_bracketed(self.member)}.isin({listed})"


class Negation(Condition):
    __slots__ = ("condition",)

    def __init__(self, condition: Any) -> None:
        self.condition = condition

    def __repr__(self) -> str:
        return f"~{_bracketed(self.condition)}"


class Implication(Condition):
    __slots__ = ("consequence", "premise")

    def __init__(self, premise: Any, consequence: Any) -> None:
        self.premise, self.consequence = premise, consequence

    def __repr__(self) -> str:
        return f"{_bracketed(self.premise)}.implies({self.consequence!r})"


class Junction(Condition):
    """All of the parts hold, for "&"; or one does, for "|"."""

    __slots__ = ("op", "parts")

    def __init__(self, op: str, parts: list[Any]) -> None:
        self.op, self.parts = op, parts

    def __repr__(self) -> str:
        return _shortened(self.parts, _bracketed, f" {self.op} ") or "[]"


def compare(left: Any, op: str, right: Any) -> Condition:
    if type(right) not in (int, str, Variable) and _is_array(right):
        return _each(right, lambda each: compare(left, op, each))  # type: ignore[no-any-return]
    return Comparison(left, op, right)


def plus(left: Any, factor: int, right: Any) -> Formula:
    """`left + factor * right`."""
    if type(left) is Addends:
        if factor == 1 and type(right) is Addends and right._length > left._length == 1:
            return right.extended(1, left)  # a sum that grows to the left stays flat
        return left.extended(factor, right)
    if factor == 1 and type(right) is Addends and (right._length > 1 or _is_zero(left)):
        return right if _is_zero(left) else right.extended(1, left)
    return Addends([*([] if _is_zero(left) else [(1, left)]), _addend(factor, right)])


def times(term: Any, other: Any) -> Formula:
    if type(other) is int or arguments.real(other) is not None:
        return Addends([(other, term)])
    return Arithmetic("*", term, other)


def name_of(argument: str, given: Any) -> str:
    """A variable's name, from the name or the object."""
    return given.name if isinstance(given, Variable) else arguments.text(argument, given)


def refuse_arithmetic(name: str) -> NoReturn:
    raise InputError(
        f"{brief(name)} takes labels, which have no arithmetic; write x == label for a 0/1 term"
    )


def _addend(factor: int, term: Any) -> tuple[Any, Any]:
    if factor == 1 and type(term) is Addends and term._length == 1:
        return term._shared[0]
    return factor, term


def _joined(op: str, *sides: Any) -> Junction:
    parts: list[Any] = []
    for side in sides:
        parts += side.parts if type(side) is Junction and side.op == op else [side]
    return Junction(op, parts)


def _is_zero(term: Any) -> bool:
    return type(term) is int and not term


def _is_array(other: Any) -> bool:
    return getattr(other, "ndim", 0) > 0


def _each(array: Any, operation: Callable[[Any], Any]) -> Any:
    """An operator with an array applies to each of its cells."""
    import numpy as np

    cells = np.asarray(array)
    results = np.empty(cells.size, dtype=object)
    results[:] = [operation(cell) for cell in cells.ravel().tolist()]
    return results.reshape(cells.shape)


def _spelled(value: Any) -> str:
    if type(value) in (int, str) or isinstance(value, Formula):
        return repr(value)
    if isinstance(value := arguments.scalar(value), str):
        return repr(str.__str__(value))
    return value.isoformat() if hasattr(value, "isoformat") else str(value)


def _side(term: Any) -> str:
    if type(term) in (Variable, int, Addends, Arithmetic):
        return repr(term)
    return f"({term!r})" if isinstance(term, Condition) else _spelled(term)


def _bracketed(term: Any) -> str:
    if (kind := type(term)) is Variable:
        return str(term.name)
    is_compound = kind in (Comparison, Junction, Addends) or (
        kind is Arithmetic and term.op != "abs"
    )
    return f"({term!r})" if is_compound else _spelled(term)


def _shortened(items: list[Any], spell: Callable[[Any], str], separator: str) -> str:
    if len(items) <= _SPELLED_TERMS:
        return separator.join(map(spell, items))
    middle = f"... {len(items) - 3} more ..."
    return separator.join([spell(items[0]), spell(items[1]), middle, spell(items[-1])])
