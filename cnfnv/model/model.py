"""Variables, constraints and an objective."""

import math
import os
import sys
import warnings
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal, TypeGuard

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, InputWarning, brief
from cnfnv.model.constraint import Constraint
from cnfnv.model.decimals import Amount, Unit, exact, is_decimal
from cnfnv.model.declaring import Declarations
from cnfnv.model.domains import Domain, DomainLike, SetDomain, between, fits_in_order, to_domain
from cnfnv.model.doubts import doubt
from cnfnv.model.expressions import Formula, refuse_arithmetic
from cnfnv.model.fields import (
    Assignment,
    Record,
    SetTerm,
    Term,
    changed,
    integer_names,
    set_names,
)
from cnfnv.model.labels import Labels
from cnfnv.model.objective import Changes, Expression, Lexicographic, Objective, leaves
from cnfnv.model.packed import PackedConstraints
from cnfnv.model.relations import Linear
from cnfnv.model.scope import Scope, require_numbers, require_set

Solution = dict[str, Any]
"""An `int` or a label for each integer variable, and an ascending list for each set variable."""
Statement = Constraint | Formula | bool | Iterable["Statement"]
Goal = Expression | Formula | Sequence[Expression | Formula]

_STATING = ("add", "minimize", "maximize", "flattened", "_aim", "_level", "_accept")


@dataclass
class Model(Declarations, PackedConstraints):
    """A problem. Build it through the methods."""

    constraints: list[Constraint] = field(default_factory=list, init=False)
    objective: Objective | None = field(default=None, init=False)
    hidden: set[str] = field(default_factory=set, init=False)
    """Helper variables: solutions leave them out, and they do not multiply solutions."""
    units: tuple[Unit, ...] = field(default=(), init=False, repr=False)
    """If the objective has decimals, how each of its levels was scaled to integers."""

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
        plain: list[Constraint] = []
        name = None if name is None else arguments.text("name", name)
        for given in constraints:
            if name is None and self._is_plain(given):
                self.require_known(given)
                if cause := doubt(given, self.variables, self.labels.by_code):
                    _warn(cause)
                plain.append(given)
            elif (quick := _module("shortcuts").shortcut(self, given, name)) is not None:
                plain.append(quick)
            else:
                plain += self.flattened(constraints[len(plain) :], name)
                break
        self.stored.extend(plain)

    def flattened(self, statements: Iterable[Statement], name: str | None) -> list[Constraint]:
        """Constraints on names that say the same. Their hidden helpers are declared."""
        constraints, flattening, shortcut = [], _module("flattening"), _module("shortcuts").shortcut
        truths = 0
        for statement in flattening.one_by_one(statements, takes_constants=self._takes_constants):
            truths += statement is True
            if (quick := shortcut(self, statement, name)) is not None:
                constraints.append(quick)
                continue
            if self._is_plain(statement):
                self.require_known(statement)
            elif isinstance(statement, Constraint) and not statement.is_draft:
                statement = changed(statement, is_draft=True)
            scope = Scope(self.variables, self.sets, self.labels)
            constraints += flattening.Flattener(scope).statement(statement, name)
            self._accept(scope)
        if truths == len(constraints) > 1:
            _warn(f"all {truths} conditions are plain True; a dict's variables are its values()")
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
        twin._objects, twin._prefixes = self._objects, self._prefixes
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
        found = map(self.variables.get, terms)  # type: ignore[arg-type]
        return [domain or self.domain(term) for domain, term in zip([*found], terms, strict=True)]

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

    def _repr_html_(self) -> str:
        from cnfnv.model.display import model_html

        return model_html(self, self.hidden, self.stored, self.objective)

    def _require_names(self, record: Record) -> None:
        for name in integer_names(record):
            if name not in self.variables:
                self.require_integer(name)
        for name in set_names(record):
            require_set(name, self.variables, self.sets)
        if self.labels.by_code:
            require_numbers(record, self.labels)

    def _is_plain(self, given: object) -> TypeGuard[Constraint]:
        """It has only names and integers. Text that is no name may be a label."""
        if not isinstance(given, Constraint) or given.is_draft:
            return False
        return not self.labels.by_code or all(
            map(self.variables.__contains__, integer_names(given))
        )

    @property
    def _takes_constants(self) -> bool:
        """A sum over nothing gives 0, and so True or False. Between names, `!=` does so too."""
        return self._objects >= max(1, len(self.variables) - len(self.hidden))

    def _accept(self, scope: Scope) -> None:
        for cause in dict.fromkeys(scope.doubts):
            _warn(cause)
        if scope.helpers:
            self.variables.update(scope.helpers)
            self.hidden.update(scope.helpers)

    def _aim(self, given: Goal, *, maximize: bool) -> None:
        given = given.levels if isinstance(given, Lexicographic) else given
        is_list = isinstance(given, list | tuple)
        goals: list[Any] = list(given) if is_list else [given]  # type: ignore[arg-type]
        if not goals:
            raise InputError("a list of objectives cannot be empty")
        scope, levels, units = Scope(self.variables, self.sets, self.labels), [], []
        for goal in goals:
            if self._needs_flattening(goal):
                level, unit = _module("flattening").Flattener(scope).objective(goal)
            else:
                level, unit = self._level(goal), Unit()
            levels.append(level)
            units.append(unit)
        self._accept(scope)
        self.stored.extend(changed(each, name="objective") for each in scope.definitions)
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
                if self.labels.is_coded(leaf):
                    refuse_arithmetic(leaf)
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


@cache
def _module(name: Literal["flattening", "shortcuts"]) -> Any:
    """A model from a file never needs them, and an import in a function is slow."""
    from cnfnv.model import flattening, shortcuts

    return flattening if name == "flattening" else shortcuts


def _domain(argument: str, name: str, given: DomainLike) -> Domain:
    try:
        return to_domain(given)
    except InputError as error:
        raise InputError(f"{argument} of {brief(name)}: {error.cause}") from None


def _integer_domain(name: str, given: DomainLike) -> Domain:
    if not (values := _domain("the domain", name, given)):
        raise InputError(f"the variable {brief(name)} has an empty domain")
    return values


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
