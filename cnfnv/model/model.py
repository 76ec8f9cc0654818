"""Variables, constraints and an objective."""

import math
import os
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar, overload

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, InputWarning, brief, suggestion
from cnfnv.model.constraint import Constraint
from cnfnv.model.decimals import Amount, Unit, exact, is_decimal
from cnfnv.model.declaring import Choices, choices_of, declare, default_names, key_names
from cnfnv.model.domains import Domain, DomainLike, SetDomain, between, fits_in_order, to_domain
from cnfnv.model.doubts import doubt
from cnfnv.model.expressions import Formula, Variable, name_of
from cnfnv.model.fields import (
    Assignment,
    Record,
    SetTerm,
    Term,
    integer_names,
    is_symbolic,
    set_names,
)
from cnfnv.model.labels import Labels
from cnfnv.model.objective import Changes, Expression, Lexicographic, Objective, leaves
from cnfnv.model.packed import PackedConstraints
from cnfnv.model.relations import Linear
from cnfnv.model.scope import Scope, require_integer

if TYPE_CHECKING:
    from cnfnv.model.flattening import Flattener

Solution = dict[str, Any]
"""An `int` or a label for each integer variable, and an ascending list for each set variable."""
Statement = Constraint | Formula | bool | Iterable["Statement"]
Goal = Expression | Formula | Sequence[Expression | Formula]

_Key = TypeVar("_Key")

_STATING = ("add", "minimize", "maximize", "flattened", "_aim", "_level", "_accept")


@dataclass
class Model(PackedConstraints):
    """A problem. Variables are known by their names; build it through the methods."""

    variables: dict[str, Domain] = field(default_factory=dict, init=False)
    sets: dict[str, SetDomain] = field(default_factory=dict, init=False)
    constraints: list[Constraint] = field(default_factory=list, init=False)
    objective: Objective | None = field(default=None, init=False)
    hidden: set[str] = field(default_factory=set, init=False)
    """Helper variables: solutions leave them out, and they do not multiply solutions."""
    labels: Labels = field(default_factory=Labels, init=False, repr=False)
    units: tuple[Unit, ...] = field(default=(), init=False, repr=False)
    """If the objective has decimals, how each of its levels was scaled to integers."""
    _objects: int = field(default=0, init=False, repr=False, compare=False)
    _last_prefix: int = field(default=0, init=False, repr=False, compare=False)

    def var(self, domain: Any, name: str | None = None) -> Variable:
        """Declare a variable over integers or labels."""
        if arguments.real(name) is not None:
            raise InputError(f"a variable's name is text, not {name}; for bounds, give a range")
        number = len(self.variables)
        while name is None and self._is_taken(f"x{number}"):
            number += 1
        name = self._new_name(f"x{number}" if name is None else name)
        return self._declared([name], [_choices(name, domain)])[0]

    @overload
    def vars(  # type: ignore[overload-overlap]
        self, domains: Mapping[_Key, Any], name: str | None = None
    ) -> dict[_Key, Variable]: ...

    @overload
    def vars(self, domains: Iterable[Any], name: str | None = None) -> list[Variable]: ...

    def vars(self, domains: Any, name: str | None = None) -> dict[Any, Variable] | list[Variable]:
        """One variable for each domain, as a list or under the same keys. `name` is a prefix."""
        prefix, entries = arguments.optional_text("name", name), arguments.labelled(domains)
        keyed = entries is not None
        if entries is None:
            entries = list(enumerate(arguments.sequence("domains", domains, "a list or a dict")))
        elif len(dict(entries)) < len(entries):
            raise InputError("domains: its index has a key twice")
        keys, known = [key for key, _ in entries], dict[int, Choices]()
        for key, domain in entries:
            if id(domain) not in known:
                known[id(domain)] = _choices(key, domain)
        if prefix is None:
            texts = {label for each in known.values() if type(each) is list for label in each}
            names, self._last_prefix = default_names(
                keys, self._last_prefix, lambda name: name in texts or self._is_taken(name)
            )
        else:
            names = list(map(self._new_name, key_names(keys, prefix)))
        variables = self._declared(names, [known[id(domain)] for _, domain in entries])
        return dict(zip(keys, variables, strict=True)) if keyed else variables

    def __getitem__(self, name: str) -> Variable:
        """The object for an integer variable that is known by its name."""
        self.require_integer(name := name_of("name", name))
        return Variable(name)

    __iter__ = None

    def int_var(self, name: str, domain: DomainLike, *, hidden: bool = False) -> str:
        """Declare an integer variable, and return its name."""
        name = self._new_name(name)
        values = _integer_domain(name, domain)
        if hidden is not False and arguments.flag("hidden", hidden):
            self.hidden.add(name)
        self.variables[name] = values
        return name

    def int_vars(self, prefix: str, domains: Iterable[DomainLike]) -> list[str]:
        """Declare one variable for each domain, named prefix0, prefix1 and so on."""
        prefix = arguments.text("prefix", prefix)
        hint = ", such as a dict's values()" if isinstance(domains, Mapping) else ""
        new = {
            (name := self._new_name(f"{prefix}{i}")): _integer_domain(name, domain)
            for i, domain in enumerate(arguments.sequence("domains", domains, f"a list{hint}"))
        }
        self.variables.update(new)
        return list(new)

    def set_var(
        self, name: str, possible: DomainLike, required: DomainLike = (), *, hidden: bool = False
    ) -> str:
        """Declare a set that has all of `required` and any of `possible`, and return its name."""
        name, hidden = self._new_name(name), arguments.flag("hidden", hidden)
        bounds = SetDomain(_domain("required", name, required), _domain("possible", name, possible))
        allowed = bounds.possible if isinstance(bounds.possible, range) else set(bounds.possible)
        for value in bounds.required:
            if value not in allowed:
                raise InputError(f"the set {brief(name)} requires {value}, which is not possible")
        self.sets[name] = bounds
        if hidden:
            self.hidden.add(name)
        return name

    def add(self, *constraints: Statement, name: str | None = None) -> None:
        """Add constraints, conditions, or lists of them. In a core, they are all called `name`."""
        for constraint in constraints:
            if not isinstance(constraint, Constraint) or constraint.is_draft or name is not None:
                name = arguments.optional_text("name", name)
                self.stored.extend(self.flattened(constraints, name))
                return
        for constraint in constraints:
            self.require_known(constraint)  # type: ignore[arg-type]
            if cause := doubt(constraint, self.variables):  # type: ignore[arg-type]
                _warn(cause)
        self.stored.extend(constraints)  # type: ignore[arg-type]

    def flattened(self, statements: Iterable[Statement], name: str | None) -> list[Constraint]:
        """Constraints on names that say the same. Their hidden helpers are declared."""
        listed = list(self._single(statements))  # a generator may itself declare variables
        (scope, flattener), constraints = self._flattener(), []
        for statement in listed:
            if isinstance(statement, Constraint) and not statement.is_draft:
                self.require_known(statement)
            constraints += (flat := flattener.statement(statement, name))
            if isinstance(statement, Constraint) and type(flat[0]) is type(statement):
                scope.note(flat[0])
        self._accept(scope, constraints)
        return constraints

    def minimize(self, expression: Goal) -> None:
        """A list is lexicographic: a later entry only breaks the ties of the earlier ones."""
        self._aim(expression, maximize=False)

    def maximize(self, expression: Goal) -> None:
        self._aim(expression, maximize=True)

    def copy(self) -> "Model":
        twin = Model()
        twin.variables, twin.sets = dict(self.variables), dict(self.sets)
        twin.store(self.stored, packed=self.is_packed)
        twin.objective = self.objective
        twin.hidden = set(self.hidden)
        twin.labels, twin.units = self.labels.copy(), self.units
        twin._objects, twin._last_prefix = self._objects, self._last_prefix
        return twin

    def in_integers(self) -> "Model":
        """The model as the engine sees it, without labels and units. It shares all the rest."""
        twin = copy(self)
        twin.labels, twin.units = Labels(), ()
        return twin

    def without_objective(self) -> "Model":
        twin = self.copy()
        twin.objective, twin.units = None, ()
        return twin

    def better_than(self, value: int) -> "Model":
        """The question whether the objective can beat `value` of its integers, as a new model."""
        if self.objective is None or not self.objective.maximize:
            return self.in_integers().at_most(value - 1)
        question = self.without_objective()
        question.add(self.objective.as_good_as(value + 1))
        return question

    def at_most(self, bound: Amount) -> "Model":
        """The question "objective ≤ bound?", as a new model without an objective."""
        if self.objective is None:
            raise InputError("--at-most bounds the objective, and the model has none")
        question, expression = self.without_objective(), self.objective.levels[0].expression
        limit: Any = bound
        if self.units:
            limit = exact(bound) if is_decimal(bound) else arguments.integer("bound", bound)
            limit = math.floor(limit * self.units[0].scale)
        elif isinstance(expression, str) or not isinstance(bound, str):
            limit = arguments.integer("bound", bound)
        if not isinstance(expression, str):
            question.add(expression.at_most(limit))
        elif allowed := between(self.variables[expression], high=limit):
            question.variables[expression] = allowed
        else:
            # A domain cannot be empty, so a constraint states the contradiction.
            question.variables[expression] = to_domain(self.variables[expression][0])
            question.add(Linear([expression], "<=", limit, name=f"{expression}<={limit}"))
        return question

    def domain(self, term: Term) -> Domain:
        return self.variables[term] if isinstance(term, str) else range(term, term + 1)

    def domains(self, terms: Sequence[Term]) -> list[Domain]:
        try:
            return list(map(self.variables.__getitem__, terms))  # type: ignore[arg-type]
        except KeyError:  # a constant
            return list(map(self.domain, terms))

    def set_domain(self, term: SetTerm) -> SetDomain:
        if isinstance(term, str):
            return self.sets[term]
        return SetDomain(to_domain(term), to_domain(term))

    def visible(self, solution: Mapping[str, Any]) -> Solution:
        """A solution in the order of declaration, without the hidden variables."""
        names = [*self.variables, *self.sets]
        if not self.hidden and list(solution) == names:
            return dict(solution)
        return {name: solution[name] for name in names if name not in self.hidden}

    def fault(self, solution: Mapping[str, Any]) -> str | None:
        """Why an assignment of all the variables is no solution; None if it is one."""
        unchecked = () if fits_in_order(self.variables, solution) else self.variables
        for name in (*unchecked, *self.sets):
            if name not in solution:
                return f"{brief(name)} has no value"
            if not self.admits(name, solution[name]):
                return f"{brief(name)} cannot be {brief(solution[name])}"
        if (label := self.first_violated(Assignment(solution))) is not None:
            return f"the constraint {brief(label)} does not hold"
        return None

    def admits(self, name: str, value: object) -> bool:
        """Whether a value lies in the variable's domain."""
        if name in self.variables:
            return type(value) is int and value in self.variables[name]
        if not isinstance(value, list | tuple | set | frozenset):
            return False
        required, possible = self.sets[name]
        return all(type(v) is int and v in possible for v in value) and set(required) <= set(value)

    def require_known(self, constraint: Constraint) -> None:
        """Raise `InputError` unless the constraint fits this model's variables."""
        if not isinstance(constraint, Constraint):
            raise InputError(f"expected a constraint, not {brief(constraint)}")
        self._require_names(constraint)
        if isinstance(control := constraint.control, str):
            self.require_integer(control)
            if self.variables[control][0] < 0 or self.variables[control][-1] > 1:
                raise InputError(f"if and reify take a 0/1 variable, and {brief(control)} is not")

    def require_integer(self, name: str) -> None:
        require_integer(name, self.variables, self.sets)

    def _require_names(self, record: Record) -> None:
        for name in integer_names(record):
            if name not in self.variables:
                self.require_integer(name)
        for name in set_names(record):
            if name not in self.sets:
                self._require_set(name)

    def _require_set(self, name: str) -> None:
        if name in self.variables:
            raise InputError(f"{brief(name)} is an integer variable, where a set is expected")
        raise InputError(f"unknown set {brief(name)}{suggestion(name, self.sets)}")

    def _new_name(self, name: str) -> str:
        if type(name) is not str and not isinstance(name := arguments.scalar(name), str):
            raise InputError(f"a variable's name is text, not {brief(name)}")
        if name in self.variables or name in self.sets:
            raise InputError(f"the name {brief(name)} is declared twice")
        return name

    def _is_taken(self, name: str) -> bool:
        return name in self.variables or name in self.sets or self.labels.has_text(name)

    def _declared(self, names: list[str], choices: list[Choices]) -> list[Variable]:
        for name, declared in zip(names, declare(self.labels, choices), strict=True):
            self.variables[name] = declared.domain
            if declared.is_labelled:
                self.labels.variables[name] = declared.members
        self._objects += len(names)
        return list(map(Variable, names))

    @property
    def _takes_constants(self) -> bool:
        """A sum over nothing gives 0, and so True or False. Between names, `!=` does so too."""
        return self._objects >= max(1, len(self.variables) - len(self.hidden))

    def _single(self, statements: Iterable[Any]) -> Iterator[Any]:
        for given in statements:
            if isinstance(given, Constraint | Formula):
                yield given
            elif isinstance(given, Mapping) and is_symbolic(given):
                yield from self._single(given.values())
            elif arguments.is_sequence(given):
                yield from self._single(arguments.sequence("", given))
            elif not isinstance(truth := arguments.scalar(given), bool):
                raise InputError(f"expected a constraint, not {brief(given)}")
            elif self._takes_constants:
                yield truth
            else:
                cause = "names compare as text; model.var and model[name] give variable objects"
                raise InputError(f"expected a constraint, not {truth}: {cause}")

    def _flattener(self) -> tuple[Scope, "Flattener"]:
        from cnfnv.model.flattening import Flattener  # a model from a file never needs it

        return (scope := Scope(self.variables, self.sets, self.labels)), Flattener(scope)

    def _accept(self, scope: Scope, constraints: list[Constraint]) -> None:
        for constraint in constraints:
            for name in set_names(constraint):
                if name not in self.sets:
                    self._require_set(name)
        for cause in dict.fromkeys(scope.doubts):
            _warn(cause)
        self.variables.update(scope.helpers)
        self.hidden.update(scope.helpers)

    def _aim(self, given: Goal, *, maximize: bool) -> None:
        given = given.levels if isinstance(given, Lexicographic) else given
        is_list = isinstance(given, list | tuple)
        goals: list[Any] = list(given) if is_list else [given]  # type: ignore[arg-type]
        if not goals:
            raise InputError("a list of objectives cannot be empty")
        levels, units = [], [Unit()] * len(goals)
        flat = [at for at, goal in enumerate(goals) if self._needs_flattening(goal)]
        for at, goal in enumerate(goals):
            levels.append(goal if at in flat else self._level(goal))
        if flat:
            scope, flattener = self._flattener()
            for at in flat:
                levels[at], units[at] = flattener.objective(goals[at])
            definitions = flattener.statement_of_helpers("objective")
            self._accept(scope, definitions)
            self.stored.extend(definitions)
        self.objective = Objective(Lexicographic(tuple(levels)) if is_list else levels[0], maximize)
        self.units = tuple(units) if any(unit.scale > 1 for unit in units) else ()

    def _needs_flattening(self, goal: object) -> bool:
        if isinstance(goal, Record):
            return goal.is_draft and not isinstance(goal, Constraint)
        return isinstance(goal, Formula) or (type(goal) is int and self._takes_constants)

    def _level(self, given: object) -> Expression:
        if not isinstance(given, Expression):
            kinds = "a variable, an expression, Distinct, Sum, Costs, Changes, or a list of these"
            raise InputError(f"an objective is {kinds}, not {brief(given)}")
        expression = arguments.text("expression", given) if isinstance(given, str) else given
        for leaf in leaves(expression):
            if isinstance(leaf, str):
                self.require_integer(leaf)
            elif isinstance(leaf, Changes):
                for name, _ in leaf.solution:
                    self.require_integer(name)
            else:
                self._require_names(leaf)
                # In a weighted sum, a constant is a `Sum`.
                is_constant = leaf is not expression and leaf.type == "linear"
                if not is_constant and (cause := doubt(leaf, self.variables)):
                    _warn(cause)
        return expression


def _domain(argument: str, name: str, given: DomainLike) -> Domain:
    try:
        return to_domain(given)
    except InputError as error:
        raise InputError(f"{argument} of {brief(name)}: {error.cause}") from None


def _integer_domain(name: str, given: DomainLike) -> Domain:
    if not (values := _domain("the domain", name, given)):
        raise InputError(f"the variable {brief(name)} has an empty domain")
    return values


def _choices(key: object, given: Any) -> Choices:
    try:
        choices = choices_of(given)
    except InputError as error:
        raise InputError(f"the domain of {brief(key)}: {error.cause}") from None
    if not choices:
        raise InputError(f"the variable {brief(key)} has an empty domain")
    return choices


def _warn(cause: str) -> None:
    """Warn the user's code that states a constraint or an objective, on a `Model` or a `Solver`.

    What cnfnv itself derives, copies or draws at random is meant as it stands.
    """
    frame, level = sys._getframe(1), 2
    while frame.f_globals.get("__name__", "").startswith("cnfnv."):
        if frame.f_code.co_name not in _STATING or frame.f_back is None:
            return
        frame, level = frame.f_back, level + 1
    warnings.warn(cause, InputWarning, stacklevel=level)


def require_model(model: object) -> Model:
    """The `model` argument of a public function."""
    if isinstance(model, str | os.PathLike | Mapping):
        maker = "from_json" if isinstance(model, Mapping) else "read"
        raise arguments.refusal("model", f"a cnfnv.Model, as from cnfnv.{maker}", model)
    return arguments.instance("model", model, Model)
