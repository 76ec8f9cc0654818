"""Records with typed fields: the common ground of constraints and objectives.

A field's annotation gives its kind. Validation, JSON and the random instances of `check` all work
from the kinds, so a new constraint needs no code in any of them.
"""

import dataclasses
import operator
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set, ValuesView
from enum import IntEnum, auto
from functools import cache
from itertools import chain, islice
from typing import (
    Annotated,
    Any,
    ClassVar,
    TypeVar,
    cast,
    dataclass_transform,
    get_args,
    get_type_hints,
)

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, InputWarning
from cnfnv.model.domains import to_integer


class Kind(IntEnum):
    TERM = auto()
    TERMS = auto()
    SET = auto()
    SETS = auto()
    INTEGER = auto()
    INTEGERS = auto()
    PAIRS = auto()
    ROWS = auto()
    RELATION = auto()
    PAIR_LISTS = auto()


class Symbolic:
    """A variable object or an expression. Only a model can turn it into names and integers."""

    __slots__ = ()


Term = Annotated[str | int, Kind.TERM]
"""An integer variable's name, or an integer."""
Terms = Annotated[Sequence[str | int], Kind.TERMS]
SetTerm = Annotated[str | Sequence[int], Kind.SET]
"""A set variable's name, or a list of integers."""
SetTerms = Annotated[Sequence[str | Sequence[int]], Kind.SETS]
Number = Annotated[int, Kind.INTEGER]
Numbers = Annotated[Sequence[int], Kind.INTEGERS]
OptionalNumbers = Annotated[Sequence[int] | None, Kind.INTEGERS]
Pairs = Annotated[Sequence[tuple[int, int]] | Mapping[int, int], Kind.PAIRS]
"""A number for each of some values. Stored as pairs: read it with `dict(pairs)`."""
PairLists = Annotated[Sequence[Sequence[tuple[int, int]] | Mapping[int, int]], Kind.PAIR_LISTS]
Rows = Annotated[Sequence[Sequence[int]] | None, Kind.ROWS]
Relation = Annotated[str, Kind.RELATION]

RELATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
OPPOSITE = {"=": "!=", "!=": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}


class _MetExpression(Exception):
    """The record is a draft."""


def _listed(given: Any) -> Iterable[Any]:
    if type(given) in (list, tuple):
        return given  # type: ignore[no-any-return]
    return arguments.sequence("", given)


def _term(given: Any) -> str | int:
    if type(given) in (str, int):
        return given  # type: ignore[no-any-return]
    if isinstance(given, Symbolic):
        raise _MetExpression
    if isinstance(plain := arguments.scalar(given), str):
        return plain
    try:
        return to_integer(given)
    except InputError:
        raise arguments.refusal("", "a variable's name or an integer", given) from None


def _integers(given: Any) -> tuple[int, ...]:
    return tuple([value if type(value) is int else to_integer(value) for value in _listed(given)])


def _rows(given: Any) -> tuple[tuple[int, ...], ...]:
    rows = list(_listed(given))
    plain = set(map(type, rows)) <= {list, tuple} and set(map(type, chain(*rows))) <= {int}
    return tuple(map(tuple if plain else _integers, rows))


def _set(given: Any) -> str | tuple[int, ...]:
    plain = given if type(given) in (str, list, tuple) else arguments.scalar(given)
    return plain if isinstance(plain, str) else tuple(sorted(set(_integers(given))))


def pair_entries(given: Any) -> Iterator[tuple[Any, ...]]:
    """Each value with its number, from a dict, a Series or a list of pairs."""
    form = "{value: number, ...} or [[value, number], ...]"
    entries = None if type(given) in (list, tuple) else arguments.labelled(given)
    if entries and not isinstance(given, Mapping) and arguments.is_sequence(entries[0][1]):
        entries = None  # a column of pairs
    for entry in arguments.sequence("", given, form) if entries is None else entries:
        listed = type(entry) in (list, tuple) or arguments.is_sequence(entry)
        if len(pair := tuple(_listed(entry)) if listed else ()) != 2:
            error = arguments.refusal("", form, given)
            hint = " without an index of values" if hasattr(given, "to_frame") else ""
            raise InputError(error.cause + hint)
        yield pair


def _pairs(given: Any) -> tuple[tuple[int, ...], ...]:
    if type(given) is dict and set(map(type, chain(given, given.values()))) <= {int}:
        return tuple(given.items())
    seen: dict[int, int] = {}
    for pair in map(_integers, pair_entries(given)):
        if seen.setdefault(*pair) != pair[1]:
            raise InputError(f"the value {pair[0]} is listed twice, with different numbers")
    return tuple(seen.items())


def relation(given: Any) -> str:
    plain = given if type(given) is str else arguments.scalar(given)
    if not isinstance(plain, str) or plain not in RELATIONS:
        raise arguments.refusal("", f"one of {', '.join(RELATIONS)}", given)
    return plain


_NORMALISE: dict[Kind, Callable[[Any], Any]] = {
    Kind.TERM: _term,
    Kind.TERMS: lambda given: tuple([t if type(t) is str else _term(t) for t in _listed(given)]),
    Kind.SET: _set,
    Kind.SETS: lambda given: tuple(map(_set, _listed(given))),
    Kind.INTEGER: to_integer,
    Kind.INTEGERS: _integers,
    Kind.PAIRS: _pairs,
    Kind.PAIR_LISTS: lambda given: tuple(map(_pairs, _listed(given))),
    Kind.ROWS: _rows,
    Kind.RELATION: relation,
}
_NUMBERS = {"count", "counts", "other_count", "index", "indices", "start", "sizes", "coefficients"}
_NUMBERS |= {"factors", "limit"}
_ON_NUMBERS = {"distance", "clause", "maximum", "minimum", "product", "quotient", "remainder"}
_ON_NUMBERS |= {"power", "symmetric_all_different", "domain", "contiguity"}
_REREADABLE = frozenset({list, tuple, int, str, dict, range, type(None)})


@dataclass_transform(frozen_default=True, field_specifiers=(dataclasses.field,))
class Record:
    """Every subclass is a frozen dataclass whose fields are checked and turned into tuples."""

    __dataclass_fields__: ClassVar[dict[str, dataclasses.Field[Any]]]
    is_draft: ClassVar[bool] = False
    """It holds its arguments as they were given, for `drafts.py` to read when a model gets it."""

    def __init_subclass__(cls) -> None:
        # Comparison and printing are written once below: generating them slows every start-up.
        dataclasses.dataclass(cls, frozen=True, eq=False, repr=False)

    def __post_init__(self) -> None:
        values = self.__dict__
        for field, kind in kinds(type(self)).items():
            if (given := values[field]) is not self.__dataclass_fields__[field].default:
                if type(given) not in _REREADABLE and isinstance(given, Iterator):
                    given = values[field] = list(given)
                try:
                    values[field] = _NORMALISE[kind](given)
                except _MetExpression:
                    self._own_arguments()
                    values["is_draft"] = True
                    return
                except InputError as error:
                    if self._became_draft():
                        return
                    raise InputError(f"{field.rstrip('_')}: {error.cause}") from None
                if kind is not Kind.TERMS and hasattr(given, "axes"):
                    _warn_of_other_order(field, list(given.axes[-1]), values.get("vars"))
        self._validate()

    def _validate(self) -> None:
        """Raise `InputError` if the fields do not fit together."""

    def _became_draft(self) -> bool:
        self._own_arguments()
        if self._needs_model():
            self.__dict__["is_draft"] = True
        return self.is_draft

    def _own_arguments(self) -> None:
        """The caller may go on to change a list, and an iterator can be read only once."""
        values = self.__dict__
        for field, given in values.items():
            if type(given) in (list, dict, set):
                values[field] = given.copy()
            elif type(given) not in _REREADABLE and isinstance(given, Iterator | ValuesView):
                values[field] = list(given)

    def _needs_model(self) -> bool:
        """An empty list of variables cannot tell that the other fields hold labels."""
        listed = getattr(self, "vars", None)
        is_empty = type(listed) in (tuple, dict) and not listed
        return is_empty or any(map(is_symbolic, self.__dict__.values()))

    def __eq__(self, other: object) -> bool:
        if type(self) is not type(other) or self.is_draft or other.is_draft:
            return self is other
        return self.__dict__ == other.__dict__

    def __hash__(self) -> int:
        return id(self) if self.is_draft else hash(tuple(self.__dict__.values()))

    def __repr__(self) -> str:
        given = sorted(dataclasses.fields(self), key=lambda field: bool(field.kw_only))
        differs = operator.is_not if self.is_draft else operator.ne
        shown = [(f.name, x) for f in given if differs(x := getattr(self, f.name), f.default)]
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in shown)})"


_R = TypeVar("_R", bound=Record)


def changed(record: _R, **fields: Any) -> _R:
    """Like `dataclasses.replace`, for fields that are valid and in their stored form."""
    twin = object.__new__(type(record))
    twin.__dict__.update(record.__dict__, **fields)
    return twin


def without_repeats(terms: Terms) -> Terms:
    """Most have none, and a set shows that in a third of the time."""
    return terms if len(set(terms)) == len(terms) else tuple(dict.fromkeys(terms))


def holds_values(record_type: str, field: str) -> bool:
    """Whether labels may stand there. Elsewhere, an integer is a number or a position."""
    return field not in _NUMBERS and record_type not in _ON_NUMBERS


def is_symbolic(given: Any) -> bool:
    """Whether it is an expression or a draft, or a collection that has one."""
    if type(given) in (str, int, range) or given is None:
        return False
    if isinstance(given, Symbolic | Record):
        return getattr(given, "is_draft", True)
    if isinstance(given, Mapping):
        given = given.values()
    elif type(given) not in (list, tuple) and not arguments.is_sequence(given):
        return False
    return any(isinstance(x, Symbolic | Record) and is_symbolic(x) for x in given)


def _warn_of_other_order(field: str, labels: list[object], names: object) -> None:
    """A Series' index, or a DataFrame's columns, are not read where a list is expected."""
    permuted = isinstance(names, tuple) and labels != list(names) and set(labels) == set(names)
    if permuted and all(isinstance(label, str) for label in labels):
        cause = "read by position, but labelled with the variables in another order"
        warnings.warn(f"{field.rstrip('_')}: {cause}", InputWarning, stacklevel=2)


_KINDS: dict[type[Record], dict[str, Kind]] = {}


def kinds(record_type: type[Record]) -> dict[str, Kind]:
    """The kind of each data field, in order. In JSON a field drops its trailing underscore."""
    if record_type not in _KINDS:
        hints = get_type_hints(record_type, include_extras=True).items()
        _KINDS[record_type] = {
            field: kind
            for field, hint in hints
            for kind in get_args(hint)
            if isinstance(kind, Kind)
        }
    return _KINDS[record_type]


@cache
def _fields_of(record_type: type[Record], single: Kind, many: Kind) -> list[tuple[str, bool]]:
    """The fields of these two kinds, and whether each is a list."""
    listed = kinds(record_type).items()
    return [(field, kind is many) for field, kind in listed if kind in (single, many)]


def _names(record: Record, single: Kind, many: Kind) -> list[str]:
    names: list[str] = []
    for field, is_list in _fields_of(cast(type, type(record)), single, many):
        given = getattr(record, field)
        for term in given if is_list else (given,):
            if isinstance(term, str):
                names.append(term)
    return names


def integer_names(record: Record) -> list[str]:
    """The integer variables in a record's data fields, with repeats."""
    return _names(record, Kind.TERM, Kind.TERMS)


def set_names(record: Record) -> list[str]:
    """The set variables in a record's data fields, with repeats."""
    return _names(record, Kind.SET, Kind.SETS)


_MANY_TERMS = 10_000  # then reading a solution in its order is much quicker than looking them up


class Assignment:
    """A solution as `holds` sees it: variables and constants are looked up alike."""

    def __init__(self, solution: Mapping[str, Any]) -> None:
        self._solution = solution

    def value(self, term: Term) -> int:
        return self._solution[term] if isinstance(term, str) else term

    def values(self, terms: Terms) -> list[int]:
        solution: Mapping[Any, Any] = self._solution
        if len(terms) > _MANY_TERMS and terms == tuple(islice(solution, len(terms))):
            return [*islice(solution.values(), len(terms))]
        try:
            return [*map(solution.__getitem__, terms)]
        except KeyError:  # a constant
            return [solution[term] if isinstance(term, str) else term for term in terms]

    def members(self, term: SetTerm) -> Set[int]:
        return set(self._solution[term] if isinstance(term, str) else term)
