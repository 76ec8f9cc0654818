"""What every constraint has: a plain definition, a name, and `if` or `reify`."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, replace
from typing import Any, ClassVar, Protocol, Self

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, brief
from cnfnv.model.domains import Domain
from cnfnv.model.expressions import Comparison, Condition, Junction, Negation
from cnfnv.model.fields import (
    Assignment,
    Record,
    SetTerm,
    Symbolic,
    Term,
    Terms,
    integer_names,
    set_names,
)


class Constraint(Record):
    """A statement about variables.

    With `if_` it holds when that 0/1 variable is 1, and with `reify` exactly when.
    """

    type: ClassVar[str] = "constraint"

    _: KW_ONLY
    name: str | None = None
    if_: str | int | None = None
    reify: str | int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.name is not None and type(self.name) is not str:
            self.__dict__["name"] = arguments.text("name", self.name)
        if self.if_ is None and self.reify is None:
            return
        if self.if_ is not None and self.reify is not None:
            raise InputError("a constraint takes if or reify, not both")
        if type(self.control) is not str and not self.is_draft:
            if isinstance(self.control, Symbolic | Record):
                self.__dict__["is_draft"] = True
                return
            self.__dict__["if_" if self.reify is None else "reify"] = _control(self.control)

    def __invert__(self) -> Condition:
        return Negation(self)

    def __and__(self, other: object) -> Condition:
        return Junction("&", [self, other])

    def __or__(self, other: object) -> Condition:
        return Junction("|", [self, other])

    def __bool__(self) -> bool:
        """`a and b` would drop a constraint without a word."""
        return bool(Junction("&", [self])) if self.is_draft else True

    def __eq__(self, other: object) -> Any:
        """Constraints over names are data, and equal or not. With objects, it is a condition."""
        if isinstance(other, Constraint):
            is_condition = (self.is_draft or other.is_draft) and self is not other
        else:
            is_condition = isinstance(other, Symbolic) or (self.is_draft and isinstance(other, int))
        return Comparison(self, "=", other) if is_condition else Record.__eq__(self, other)

    def __ne__(self, other: object) -> Any:
        equal = self == other
        return Comparison(self, "!=", other) if isinstance(equal, Condition) else not equal

    __hash__ = Record.__hash__

    def holds(self, assignment: Assignment) -> bool:
        """The plain definition, `if` and `reify` aside."""
        raise NotImplementedError(f"{type(self).__name__} must define holds")

    def satisfied(self, assignment: Assignment) -> bool:
        """The definition with `if` or `reify` applied."""
        if self.reify is not None:
            return bool(self.holds(assignment)) == (assignment.value(self.reify) == 1)
        return (self.if_ is not None and assignment.value(self.if_) == 0) or self.holds(assignment)

    @property
    def control(self) -> str | int | None:
        """The term of `if` or `reify`."""
        return self.reify if self.if_ is None else self.if_

    def plain(self) -> Self:
        """This constraint without `if` or `reify`."""
        return self if self.control is None else replace(self, if_=None, reify=None)

    def scope(self) -> list[str]:
        """The variables that it mentions, integers and sets, each once."""
        control = [self.control] if isinstance(self.control, str) else []
        return list(dict.fromkeys(integer_names(self) + set_names(self) + control))


class Sets(Protocol):
    """Hidden set variables for a `Composite`. Each is a function of its arguments."""

    def range(self, vars: Terms, indices: SetTerm | None = None, start: int = 0) -> str:
        """The values that the variables at `indices` take; by default, all of them."""

    def roots(self, vars: Terms, values: SetTerm, start: int = 0) -> str:
        """The positions whose variable takes one of `values`."""

    def difference(self, first: SetTerm, second: SetTerm) -> str:
        """The members of `first` that are not in `second`."""

    def domain(self, term: Term) -> Domain:
        """The values that a term can take."""


class Composite(Constraint):
    """A constraint stated through others. Define `holds` and `parts`; no encoder is needed."""

    def parts(self, sets: Sets) -> Iterable[Constraint]:
        """Constraints that all hold exactly when this one does."""
        raise NotImplementedError(f"{type(self).__name__} must define parts")


def _control(given: object) -> str | int:
    if isinstance(plain := arguments.scalar(given), str):
        return plain
    if arguments.real(plain) not in (0, 1):
        raise InputError(f"if and reify take a 0/1 variable, not {brief(given)}")
    return int(plain)


def require_same_length(**lists: Iterable[object]) -> None:
    (first, a), (second, b) = ((name, len(list(items))) for name, items in lists.items())
    if a != b:
        raise InputError(f"{first} has {a} entries, but {second} has {b}")


def require_two(field: str, items: Iterable[object]) -> None:
    if (count := len(list(items))) != 2:
        raise InputError(f"{field}: expected two entries, not {count}")
