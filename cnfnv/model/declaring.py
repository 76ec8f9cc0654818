"""Declaring variable objects: their domains, their labels and their names."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, TypeVar, overload

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, brief
from cnfnv.model.domains import Domain, SetDomain, integer_domain, to_domain
from cnfnv.model.expressions import Variable, name_of
from cnfnv.model.labels import Labels, has_order, plain_label, text_of
from cnfnv.model.scope import require_integer

_Key = TypeVar("_Key")
_Choices = Domain | list[Hashable]
"""A list has at least one label."""


@dataclass
class Declarations:
    """A model's variables."""

    variables: dict[str, Domain] = field(default_factory=dict, init=False)
    sets: dict[str, SetDomain] = field(default_factory=dict, init=False)
    labels: Labels = field(default_factory=Labels, init=False, repr=False)
    _objects: int = field(default=0, init=False, repr=False, compare=False)
    """How many were declared as objects."""
    _prefixes: int = field(default=0, init=False, repr=False, compare=False)
    """How many of x, x2, x3 and so on have been tried."""

    def var(self, domain: Any, name: str | None = None) -> Variable:
        """Declare a variable over integers or labels."""
        if name is None:
            number = len(self.variables)
            while self._is_taken(name := f"x{number}"):
                number += 1
        elif type(given := name) is not str and arguments.real(given) is not None:
            raise InputError(f"a variable's name is text, not {name}; for bounds, give a range")
        return self._declared([name := self._new_name(name)], [_choices(name, domain)])[0]

    @overload
    def vars(  # type: ignore[overload-overlap]
        self, domains: Mapping[_Key, Any], name: str | None = None
    ) -> dict[_Key, Variable]: ...

    @overload
    def vars(self, domains: Iterable[Any], name: str | None = None) -> list[Variable]: ...

    def vars(self, domains: Any, name: str | None = None) -> dict[Any, Variable] | list[Variable]:
        """One variable for each domain, as a list or under the same keys. `name` is a prefix."""
        prefix, keyed = arguments.optional_text("name", name), arguments.labelled(domains)
        if (entries := keyed) is None:
            entries = list(enumerate(arguments.sequence("domains", domains, "a list or a dict")))
        elif len(dict(entries)) < len(entries):
            raise InputError("domains: its index has a key twice")
        keys, read = [key for key, _ in entries], dict[int, _Choices]()
        for key, domain in entries:
            if id(domain) not in read:
                read[id(domain)] = _choices(key, domain)
        if prefix is None:
            names = self._default_names(keys, read.values())
        else:
            names = list(map(self._new_name, _key_names(keys, prefix)))
        variables = self._declared(names, [read[id(domain)] for _, domain in entries])
        return variables if keyed is None else dict(zip(keys, variables, strict=True))

    def __getitem__(self, name: str) -> Variable:
        """The object for an integer variable that is known by its name."""
        self.require_integer(name := name_of("name", name))
        return Variable(name)

    __iter__ = None

    def require_integer(self, name: str) -> None:
        require_integer(name, self.variables, self.sets)

    def _new_name(self, name: str) -> str:
        if type(name) is not str and not isinstance(name := arguments.scalar(name), str):
            raise InputError(f"a variable's name is text, not {brief(name)}")
        if name in self.variables or name in self.sets:
            raise InputError(f"the name {brief(name)} is declared twice")
        return name

    def _is_taken(self, name: str) -> bool:
        return name in self.variables or name in self.sets or self.labels.has_text(name)

    def _default_names(self, keys: list[Any], choices: Iterable[_Choices]) -> list[str]:
        """Keys are the names, if they are text that is neither a name nor a label yet."""
        if all(isinstance(key, str) and not self._is_taken(key) for key in keys):
            labels = set[Hashable]().union(*(each for each in choices if type(each) is list))
            if labels.isdisjoint(keys):
                return list(map(text_of, keys))
        while True:
            self._prefixes += 1
            names = _key_names(keys, f"x{self._prefixes}" if self._prefixes > 1 else "x")
            if not any(map(self._is_taken, names)):
                return names

    def _declared(self, names: list[str], choices: list[_Choices]) -> list[Variable]:
        lists = {id(each): each for each in choices if isinstance(each, list)}
        codes = _codes(self.labels, lists.values())
        domains = {key: integer_domain(map(codes.__getitem__, each)) for key, each in lists.items()}
        members = {key: _members(each) for key, each in lists.items()}
        for name, each in zip(names, choices, strict=True):
            if isinstance(each, list):
                self.variables[name] = domains[id(each)]
                self.labels.variables[name] = members[id(each)]
            else:
                self.variables[name] = each
        self._objects += len(names)
        return list(map(Variable, names))


def _choices(key: object, given: Any) -> _Choices:
    try:
        choices = _read_choices(given)
    except InputError as error:
        raise InputError(f"the domain of {brief(key)}: {error.cause}") from None
    if not choices:
        raise InputError(f"the variable {brief(key)} has an empty domain")
    return choices


def _read_choices(given: Any) -> _Choices:
    if isinstance(given, range) or not arguments.is_sequence(given):
        try:
            return to_domain(given)
        except InputError:
            expected = 'a list of integers or labels, or a range like "2..4"'
            raise arguments.refusal("", expected, given) from None
    listed = list(arguments.sequence("", given))
    if (types := set(map(type, listed))) <= {int}:
        return integer_domain(listed)
    labels: list[Any] = listed if types == {str} else list(map(plain_label, listed))
    if all(type(label) is int for label in labels):
        return integer_domain(labels)
    # A set's order differs from run to run, and a seed has to repeat.
    return sorted(labels, key=text_of) if isinstance(given, set | frozenset) else labels


def _codes(labels: Labels, lists: Iterable[list[Hashable]]) -> dict[Hashable, int]:
    """New labels get their codes in their own order, if they have one: `x < y` is then a row."""
    met = list(dict.fromkeys(chain.from_iterable(lists)))
    if all(map(has_order, met)):
        with suppress(TypeError):
            met = sorted(met)  # type: ignore[type-var]
    codes, owners = {label: labels.value(label) for label in met}, dict[int, Hashable]()
    for label, code in codes.items():
        if (owner := owners.setdefault(code, label)) is not label:
            raise InputError(f"the labels {brief(owner)} and {brief(label)} are written alike")
    return codes


def _members(labels: list[Hashable]) -> dict[int, Hashable] | None:
    """Those of an `IntEnum`, which are integers already."""
    if not all(isinstance(label, int) for label in labels):
        return None
    return {int(label): label for label in labels if isinstance(label, int)}


def _key_names(keys: Sequence[Any], prefix: str) -> list[str]:
    """Like `x[3]` and `x[Ann,Mon]`. Keys that are written alike are told apart by a number."""
    names = [f"{prefix}[{key if type(key) is int else _key_text(key)}]" for key in keys]
    if len(set(names)) < len(names):
        seen = Counter[str]()
        for at, name in enumerate(names):
            seen[name] += 1
            names[at] += f"#{seen[name]}" * (seen[name] > 1)
    return names


def _key_text(key: Any) -> str:
    key = arguments.scalar(key)
    return text_of(key)[1:-1] if isinstance(key, tuple) else text_of(key)
