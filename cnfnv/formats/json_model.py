"""Reads a JSON model. Constraints are read by the kinds of their fields."""

import dataclasses
import re
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, InputWarning, brief, suggestion
from cnfnv.base.limits import DEFAULT_LIMITS, Limits
from cnfnv.base.text import Source
from cnfnv.formats import json_labels
from cnfnv.formats.json_schema import OBJECTIVE_TYPES, STATED_TYPES, VERSION, fields_by_key
from cnfnv.formats.json_text import Key, line_of, parse
from cnfnv.model.constraint import Constraint
from cnfnv.model.domains import Domain, size, to_domain, to_integer
from cnfnv.model.doubts import doubt
from cnfnv.model.fields import Record
from cnfnv.model.model import Model
from cnfnv.model.objective import (
    Changes,
    Costs,
    Expression,
    Sum,
    WeightedSum,
    leaves,
)

_SECTIONS = ("version", "variables", "sets", "hidden", "constraints", "minimize", "maximize")
_FRACTION = re.compile(r"-?[0-9]{1,4000}/[1-9][0-9]{0,4000}")
_MOST_WARNINGS = 3


def read(source: Source, limits: Limits = DEFAULT_LIMITS) -> Model:
    """The model in a JSON text."""
    data, reader = parse(source, limits), _Reader(limits)
    try:
        model = reader.read(data)
    except InputError as error:
        raise error.at(source.name, line_of(source, reader.path)) from None
    for path, cause in reader.warnings():
        source.warn(cause, line_of(source, path))
    return model


def from_json(data: Mapping[str, Any], limits: Limits = DEFAULT_LIMITS) -> Model:
    """The model that parsed JSON states."""
    reader = _Reader(arguments.instance("limits", limits, Limits))
    if not isinstance(data, Mapping):
        raise arguments.refusal("data", 'a dict with "variables"', data)
    model = reader.read(data)
    for _, cause in reader.warnings():
        warnings.warn(cause, InputWarning, stacklevel=2)
    return model


def _factor(given: Any) -> Any:
    """A fraction that has no decimal form is a text such as "1/3"."""
    if not isinstance(given, str) or not _FRACTION.fullmatch(given):
        return given
    from fractions import Fraction

    return Fraction(given)


class _Reader:
    """Builds a model. After an error, `path` leads to the entry at fault."""

    def __init__(self, limits: Limits) -> None:
        self.path: tuple[Key, ...] = ()
        self._limits = limits
        self._model = Model()
        self._doubts: list[tuple[tuple[Key, ...], str]] = []

    def warnings(self) -> Iterator[tuple[tuple[Key, ...], str]]:
        """The first few doubts, each with the path to its entry."""
        untold = len(self._doubts) - _MOST_WARNINGS
        for number, (path, cause) in enumerate(self._doubts[:_MOST_WARNINGS], 1):
            place = f"{path[0]}[{path[1]}]" if path[1:] else path[0]
            rest = f" (and {untold:,} more warnings)" if number == _MOST_WARNINGS and untold else ""
            yield path, f"{place}: {cause}{rest}"

    def read(self, data: Any) -> Model:
        if not isinstance(data, Mapping):
            raise InputError(f'expected an object with "variables", not {brief(data)}')
        self._check_version(data.get("version", VERSION))
        self.path = ()
        self._check_keys(data, (*_SECTIONS, "labels"), ["variables"])
        for position, entry in enumerate(self._section(data, "labels", [])):
            self.path = ("labels", position)
            self._label(entry)
        variables = self._section(data, "variables", {})
        sets = self._section(data, "sets", {})
        self.path = ("variables",)
        self._limits.check("variables", len(variables) + len(sets), "the model has {} variables")
        for name, domain in variables.items():
            self.path = ("variables", name)
            if self._model.labels and type(domain) is list and str in map(type, domain):
                self._labelled(name, domain)
            else:
                self._model.int_var(name, self._domain(name, domain))
        for name, bounds in sets.items():
            self.path = ("sets", name)
            self._set(name, bounds)
        for position, name in enumerate(self._section(data, "hidden", [])):
            self.path = ("hidden", position)
            if not isinstance(name, str) or not (name in variables or name in sets):
                raise InputError(f"hidden: unknown variable {brief(name)}")
            self._model.hidden.add(name)
        for position, entry in enumerate(self._section(data, "constraints", [])):
            self.path = ("constraints", position)
            try:
                self._model.add(constraint := self._constraint(entry))
            except InputError as error:
                raise InputError(f"constraints[{position}]: {error.cause}") from None
            self._note_doubt(constraint)
        self._objective(data)
        return self._model

    def _note_doubt(self, stated: Record | str) -> None:
        model = self._model
        if not isinstance(stated, str) and (
            cause := doubt(stated, model.variables, model.labels.by_code)
        ):
            self._doubts.append((self.path, cause))

    def _check_version(self, version: Any) -> None:
        self.path = ("version",)
        version = arguments.scalar(version)
        if type(version) is not int or version < 1:
            raise InputError(f"version: expected {VERSION}, not {brief(version)}")
        if version > VERSION:
            raise InputError(
                f"the model has version {brief(version)}, and this cnfnv reads version {VERSION};"
                " upgrade cnfnv"
            )

    def _check_keys(
        self, entry: Mapping[str, Any], known: Collection[str], required: Collection[str]
    ) -> None:
        for key in entry:
            if key not in known:
                self.path += (key,)
                hint = suggestion(str(key), known) or f"; the fields are {', '.join(known)}"
                raise InputError(f"unknown field {brief(key)}{hint}")
        for key in required:
            if key not in entry:
                raise InputError(f"the field {brief(key)} is missing")

    def _section(self, data: Mapping[str, Any], key: str, empty: dict[str, Any] | list[Any]) -> Any:
        self.path = (key,)
        section = data.get(key, empty)
        if isinstance(empty, list):
            return arguments.sequence(key, section)
        if not isinstance(section, Mapping):
            raise arguments.refusal(key, "an object", section)
        return section

    def _domain(self, name: str, given: Any, listed: bool = False) -> Domain:
        """An interval costs nothing, so the limit holds only for what is or will be `listed`."""
        try:
            values = to_domain(given)
        except InputError as error:
            raise InputError(f"the domain of {brief(name)}: {error.cause}") from None
        if listed or isinstance(given, list):
            self._limits.check("domain_size", size(values), f"{brief(name)} has {{}} values")
        return values

    def _label(self, entry: Any) -> None:
        labels = self._model.labels
        try:
            if labels.find(label := json_labels.label_from(entry)) is not None:
                cause = "is an integer" if isinstance(label, int) else "is listed twice"
                raise InputError(f"{brief(entry)} {cause}")
            labels.code(label)
        except InputError as error:
            raise InputError(f"labels: {error.cause}") from None

    def _labelled(self, name: str, given: list[Any]) -> None:
        model = self._model
        try:
            values = [
                json_labels.code_of(model, v)
                if type(v) is str
                else model.labels.value(to_integer(v))
                for v in given
            ]
        except InputError as error:
            raise InputError(f"the domain of {brief(name)}: {error.cause}") from None
        model.labels.attach([model.int_var(name, self._domain(name, values))])

    def _set(self, name: str, bounds: Any) -> None:
        if not isinstance(bounds, Mapping):
            cause = f'expected an object with "possible", not {brief(bounds)}'
            raise InputError(f"the set {brief(name)}: {cause}")
        self._check_keys(bounds, ("required", "possible"), ["possible"])
        possible = self._domain(name, bounds["possible"], listed=True)
        self._model.set_var(name, possible, self._domain(name, bounds.get("required", ())))

    def _record(self, entry: Any, types: Mapping[str, Any]) -> Any:
        if not isinstance(entry, Mapping) or not isinstance(kind := entry.get("type"), str):
            raise InputError(f'expected an object with a "type", not {brief(entry)}')
        if kind not in types:
            self.path += ("type",)
            raise InputError(f"unknown type {brief(kind)}{suggestion(kind.lower(), types)}")
        fields = fields_by_key(types[kind])
        required = [key for key, field in fields.items() if field.default is dataclasses.MISSING]
        self._check_keys(entry, ("type", *fields), required)
        if self._model.labels:
            entry = json_labels.with_codes(self._model, types[kind], entry)
        return types[kind](**{fields[k].name: value for k, value in entry.items() if k != "type"})

    def _constraint(self, entry: Any) -> Constraint:
        """A file lists its labels, so here a text that is neither one nor a name is a slip."""
        constraint: Constraint = self._record(entry, STATED_TYPES)
        if self._model.labels.by_code:
            self._model.require_known(constraint)
        return constraint

    def _objective(self, data: Mapping[str, Any]) -> None:
        for key, state in (("minimize", self._model.minimize), ("maximize", self._model.maximize)):
            if (goal := data.get(key)) is None:
                continue
            self.path = (key,)
            if self._model.objective:
                raise InputError("a model takes minimize or maximize, not both")
            try:
                state(self._expressions(goal) if type(goal) is list else self._expression(goal))
            except InputError as error:
                raise InputError(f"{key}: {error.cause}") from None
            assert self._model.objective is not None
            for level in self._model.objective.levels:
                for leaf in leaves(level.expression):
                    if leaf is level.expression or not isinstance(leaf, Sum):  # else a constant
                        self._note_doubt(leaf)

    def _expressions(self, entries: Iterable[Any]) -> list[Expression]:
        path, expressions = self.path, []
        for position, entry in enumerate(entries):
            self.path = (*path, position)
            expressions.append(self._expression(entry))
        self.path = path
        return expressions

    def _expression(self, entry: Any) -> Any:
        """Names are looked up here, where the path still leads to them."""
        if isinstance(entry, str):
            self._model.require_integer(entry)
            return entry
        kind = entry.get("type") if isinstance(entry, Mapping) else None
        if kind == Changes.type:
            self._check_keys(entry, ("type", "from"), ["from"])
            return self._changes(entry["from"])
        if kind == WeightedSum.type and "terms" in entry:
            path, self.path = self.path, (*self.path, "terms")
            entry = {
                **entry,
                "terms": self._expressions(arguments.sequence("terms", entry["terms"])),
            }
            if isinstance(factors := entry.get("coefficients"), list):
                entry["coefficients"] = list(map(_factor, factors))
            self.path = path
        if kind == Costs.type and isinstance(entry.get("costs"), list) and not self._model.labels:
            self._check_tables(entry["costs"])
        record, path = self._record(entry, OBJECTIVE_TYPES), self.path
        for position, term in enumerate(getattr(record, "vars", ())):
            if isinstance(term, str) and term not in self._model.variables:
                self.path = (*path, "vars", position)
                self._model.require_integer(term)
        return record

    def _changes(self, earlier: Any) -> Changes:
        path = self.path
        self.path = (*path, "from")
        if not isinstance(earlier, Mapping):
            raise arguments.refusal("from", "an object with each variable's value", earlier)
        for name, value in earlier.items():
            if type(value) is not int or name not in self._model.variables:
                self.path = (*path, "from", name)
                self._model.require_integer(arguments.text("from: a name", name))
                if not (self._model.labels and isinstance(value, str)):
                    arguments.integer(f"Changes: the value of {brief(name)}", value)
        self.path = path
        return Changes(earlier)

    def _check_tables(self, tables: list[Any]) -> None:
        path = self.path
        for position, table in enumerate(tables):
            self.path = (*path, "costs", position)
            Costs([0], [table])
        self.path = path
