"""Labels as values: people, rooms, dates, or anything else that can be a dict's key.

Below the doors, every value is an integer. An integer stands for itself, also among labels, and
each other label gets a code far below zero, in the order in which the model meets it:

    model.vars({"mon": ["Ann", "Bob"]})    declares "mon" with two codes as its domain
    model["mon"]                           the variable object for any declared name
    model.labels.code("Ann")               the integer, for a constraint that is stated on names

A model that is built on names gets labels by `model.labels.attach(names)`, if its domains and
constraints were given codes. Results leave through `result.in_own_terms`.
"""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, brief, suggestion
from cnfnv.model.fields import Symbolic

LEAST_INTEGER = -10_000
"""Codes lie below it. Nearer to zero they would meet users' integers, and much further from it
they would leave the range in which HiGHS's bounds count."""
_ASCENDING = 90_000  # so many codes keep their labels' order


@dataclass
class Labels:
    by_code: dict[int, Hashable] = field(default_factory=dict)
    variables: dict[str, Mapping[int, Hashable] | None] = field(default_factory=dict)
    """Those that show labels. One over an `IntEnum` keeps its integers, and has its members."""
    _codes: dict[Hashable, int] = field(default_factory=dict, repr=False, compare=False)
    _by_text: dict[str, int] = field(default_factory=dict, repr=False, compare=False)

    def __bool__(self) -> bool:
        return bool(self.by_code or self.variables)

    def copy(self) -> "Labels":
        tables = self.by_code, self.variables, self._codes, self._by_text
        return Labels(*(dict[Any, Any](table) for table in tables))

    def attach(self, names: Iterable[str]) -> None:
        self.variables.update(dict.fromkeys(names))

    def is_coded(self, name: object) -> bool:
        """Whether the variable's integers are codes, on which arithmetic means nothing."""
        return name in self.variables and self.variables[name] is None

    def has_text(self, text: str) -> bool:
        return text in self._by_text

    def has_digits_of(self, value: int) -> bool:
        """Whether there is a label like "7", as from a CSV file, which is easily taken for 7."""
        return bool(self._by_text) and value.bit_length() < 64 and str(value) in self._by_text

    def find(self, given: Any) -> int | None:
        """The integer for a value, a label or a label's text. None for a label that is new."""
        if type(label := plain_label(given)) is int:
            return label
        if isinstance(label, int):
            return int(label)
        if (code := self._codes.get(label)) is not None:
            return code
        # A file has only the text of an enum's member, and the command line that of any label.
        code = self._by_text.get(text_of(label))
        is_text = code is not None and str in (type(label), type(self.by_code[code]))
        return code if is_text else None

    def code_in(self, name: str, label: Any) -> int | None:
        """The code of a label that is known as it stands, if the variable takes labels."""
        if self.variables.get(name, ()) is not None or isinstance(label, Symbolic):
            return None
        try:
            return self._codes.get(label)
        except TypeError:  # it is no label
            return None

    def code(self, given: Any) -> int:
        """As `find`, but a new label gets the next code."""
        if (code := self.find(given)) is not None:
            return code
        label, count = plain_label(given), len(self.by_code)
        if (text := text_of(label)) in self._by_text:
            other = brief(self.by_code[self._by_text[text]])
            raise InputError(f"the labels {other} and {brief(label)} are written alike")
        code = LEAST_INTEGER - (_ASCENDING - count if count < _ASCENDING else count + 1)
        self.by_code[code], self._codes[label], self._by_text[text] = label, code, code
        return code

    def value(self, given: Any) -> int:
        """As `code`, for a value that is compared with labels."""
        if type(given) is str and given in self._codes:
            return self._codes[given]
        if isinstance(label := plain_label(given), int) and label < LEAST_INTEGER:
            raise InputError(f"among labels, an integer is at least {LEAST_INTEGER}, not {label}")
        return self.code(label)

    def unknown(self, label: object) -> str:
        """What to say of a label that no variable has."""
        near = suggestion(text_of(label), self._by_text)
        return f"no variable can take {brief(label)}{near}"

    def shown(self, solution: dict[str, Any]) -> dict[str, Any]:
        """A solution with labels in the place of codes."""
        shown = dict(solution) if self.variables else solution
        for name in self.variables.keys() & shown.keys():
            shown[name] = self.label(name, shown[name])
        return shown

    def label(self, name: str, value: int) -> Hashable:
        if name not in self.variables:
            return value
        return (self.variables[name] or self.by_code).get(value, value)


def plain_label(given: Any) -> Hashable:
    """Without numpy's types. A number without a fraction is an integer, as everywhere."""
    if type(given) in (str, int):
        return given  # type: ignore[no-any-return]
    if isinstance(given, Enum):
        return given
    if getattr(getattr(given, "dtype", None), "kind", None) in ("M", "m") and not given.ndim:
        exact = given.item()
        given = given.astype(f"{given.dtype.kind}8[us]").item() if type(exact) is int else exact
    if type(label := arguments.scalar(given)) is tuple:
        return tuple(map(plain_label, label))
    if isinstance(label, bool):
        return int(label)
    if (number := arguments.real(label)) is not None and number.is_integer():
        return arguments.integer("", label)
    if not _is_key(label):
        raise arguments.refusal("", "an integer, or a label such as a text or a tuple", given)
    return label  # type: ignore[no-any-return]


def _is_key(label: Any) -> bool:
    """A missing value, such as NaN, does not even equal itself."""
    try:
        hash(label)
        return not isinstance(label, Symbolic | range) and bool(label == label)
    except TypeError:
        return False


def text_of(label: Any) -> str:
    """How files and the command line write a label. No two of a model are written alike."""
    if isinstance(label, str):
        return str.__str__(label)
    if isinstance(label, Enum):
        return f"{type(label).__name__}.{label.name}"
    if isinstance(label, tuple):
        return f"({','.join(map(text_of, label))})"
    if isinstance(label, frozenset):
        return f"{{{','.join(sorted(map(text_of, label)))}}}"
    return label.isoformat() if hasattr(label, "isoformat") else str(label)


def json_solution(solution: dict[str, Any]) -> dict[str, Any]:
    """With each label as its text."""
    if set(map(type, solution.values())) <= {int, list}:
        return solution
    return {name: json_value(value) for name, value in solution.items()}


def json_value(value: Any) -> Any:
    if type(value) in (int, list):
        return value
    return int(value) if isinstance(value, int) else text_of(value)


def has_order(label: Any) -> bool:
    """Text has none: by the alphabet, "Fri" would come before "Mon"."""
    if isinstance(label, tuple):
        return all(map(has_order, label))
    return not isinstance(label, str | frozenset)
