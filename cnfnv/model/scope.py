"""What flattening reads of a model, and what it has to add to it."""

from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any, cast

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, brief, suggestion
from cnfnv.model.constraint import Constraint
from cnfnv.model.decimals import Exact, exact
from cnfnv.model.domains import Domain, SetDomain
from cnfnv.model.doubts import doubt
from cnfnv.model.expressions import Variable, refuse_arithmetic
from cnfnv.model.fields import Kind, Record, Term, holds_values, kinds
from cnfnv.model.labels import LEAST_INTEGER, Labels
from cnfnv.model.relations import Linear


@dataclass(slots=True)
class Scope:
    """The model takes the helpers only once all is well, so a faulty statement leaves nothing."""

    variables: Mapping[str, Domain]
    sets: Mapping[str, SetDomain]
    labels: Labels
    helpers: dict[str, Domain] = field(default_factory=dict)
    definitions: list[Constraint] = field(default_factory=list)
    """Each gives a helper one value, whatever the others are. So none rules out a solution."""
    doubts: list[str] = field(default_factory=list)
    decimal_types: set[type] = field(default_factory=set)

    def helper(self, low: int, high: int) -> str:
        number = len(self.variables) + len(self.helpers)
        while self.is_name(name := f"_{number}") or name in self.sets:
            number += 1
        self.helpers[name] = range(low, high + 1)
        return name

    def is_name(self, given: object) -> bool:
        return isinstance(given, str) and (given in self.variables or given in self.helpers)

    def name(self, given: Variable | str) -> str:
        name = given.name if isinstance(given, Variable) else given
        if name not in self.variables and name not in self.helpers:
            require_integer(name, self.variables, self.sets)
        return name

    def domain(self, term: Term) -> Domain:
        if not isinstance(term, str):
            return range(term, term + 1)
        return self.variables.get(term) or self.helpers[term]

    def is_boolean(self, name: str) -> bool:
        domain = self.domain(name)
        return domain[0] >= 0 and domain[-1] <= 1

    def number(self, given: Any) -> Exact:
        if type(given) is int:
            return given
        if isinstance(plain := arguments.scalar(given), bool):
            return int(plain)
        if type(number := exact(given)) is not int:
            self.decimal_types.add(type(plain))
        return number

    def note(self, record: Record) -> None:
        """Keep what is doubtful about a plain record."""
        variables = ChainMap(self.helpers, self.variables) if self.helpers else self.variables  # type: ignore[arg-type]
        if cause := doubt(record, variables, self.labels.by_code):
            self.doubts.append(cause)

    def require_comparable(self, term: Term) -> None:
        """A plain variable that is compared with labels must not reach their codes."""
        if not self.labels.is_coded(term) and self.domain(term)[0] < LEAST_INTEGER:
            cause = f"is compared with labels, so it cannot go below {LEAST_INTEGER}"
            raise InputError(f"{brief(term)} {cause}")


def require_integer(
    name: str, variables: Mapping[str, Domain], sets: Mapping[str, SetDomain]
) -> None:
    if name in sets:
        raise InputError(f"{brief(name)} is a set, where an integer variable is expected")
    if name not in variables:
        raise InputError(f"unknown variable {brief(name)}{suggestion(name, variables)}")


def require_numbers(record: Record, labels: Labels) -> None:
    """A record over names must not compute with the codes of labels."""
    if isinstance(record, Linear) and _only_compares(record, labels):
        return
    for key, kind in _number_fields(cast(type, type(record))):
        given = getattr(record, key)
        for name in filter(labels.is_coded, given if kind is Kind.TERMS else [given]):
            refuse_arithmetic(name)


@cache
def _number_fields(record_type: type[Record]) -> list[tuple[str, Kind]]:
    name = getattr(record_type, "type", "")
    return [
        (key, kind)
        for key, kind in kinds(record_type).items()
        if kind in (Kind.TERM, Kind.TERMS) and (name == "linear" or not holds_values(name, key))
    ]


def _only_compares(row: Linear, labels: Labels) -> bool:
    """It is `x op label` or `x op y`."""
    factors = sorted(row.coefficients or [1] * len(row.vars))
    if factors == [1]:
        return row.op in ("=", "!=") or isinstance(row.value, str) or row.value in labels.by_code
    return factors == [-1, 1] and row.value == 0


def require_set(name: str, variables: Mapping[str, Domain], sets: Mapping[str, SetDomain]) -> None:
    if name in variables:
        raise InputError(f"{brief(name)} is an integer variable, where a set is expected")
    if name not in sets:
        raise InputError(f"unknown set {brief(name)}{suggestion(name, sets)}")
