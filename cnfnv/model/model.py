"""Variables, constraints and an objective."""

import os
import sys
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, InputWarning, brief, suggestion
from cnfnv.model.constraint import Constraint
from cnfnv.model.domains import Domain, DomainLike, SetDomain, between, to_domain
from cnfnv.model.doubts import doubt
from cnfnv.model.fields import Assignment, Record, SetTerm, Term, integer_names, set_names
from cnfnv.model.objective import Changes, Expression, Lexicographic, Objective, leaves
from cnfnv.model.packed import PackedConstraints
from cnfnv.model.relations import Linear

Solution = dict[str, Any]
"""An `int` for each integer variable, and an ascending list for each set variable."""

_STATING = ("add", "minimize", "maximize", "_expression", "_level")


@dataclass
class Model(PackedConstraints):
    """A problem. Variables are known by their names; build it through the methods."""

    variables: dict[str, Domain] = field(default_factory=dict, init=False)
    sets: dict[str, SetDomain] = field(default_factory=dict, init=False)
    constraints: list[Constraint] = field(default_factory=list, init=False)
    objective: Objective | None = field(default=None, init=False)
    hidden: set[str] = field(default_factory=set, init=False)
    """Helper variables: solutions leave them out, and they do not multiply solutions."""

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

    def add(self, *constraints: Constraint) -> None:
        for constraint in constraints:
            self.require_known(constraint)
            if cause := doubt(constraint, self.variables):
                _warn(cause)
        self.stored.extend(constraints)

    def minimize(self, expression: Expression | Sequence[Expression]) -> None:
        """A list is lexicographic: a later entry only breaks the ties of the earlier ones."""
        self.objective = Objective(self._expression(expression))

    def maximize(self, expression: Expression | Sequence[Expression]) -> None:
        self.objective = Objective(self._expression(expression), maximize=True)

    def copy(self) -> "Model":
        twin = Model()
        twin.variables, twin.sets = dict(self.variables), dict(self.sets)
        twin.store(self.stored, packed=self.is_packed)
        twin.objective = self.objective
        twin.hidden = set(self.hidden)
        return twin

    def without_objective(self) -> "Model":
        twin = self.copy()
        twin.objective = None
        return twin

    def better_than(self, value: int) -> "Model":
        """The question whether the objective can beat `value`, as a new model."""
        if self.objective is None or not self.objective.maximize:
            return self.at_most(value - 1)
        question = self.without_objective()
        question.add(self.objective.as_good_as(value + 1))
        return question

    def at_most(self, bound: int) -> "Model":
        """The question "objective ≤ bound?", as a new model without an objective."""
        if self.objective is None:
            raise InputError("--at-most bounds the objective, and the model has none")
        question, expression = self.without_objective(), self.objective.levels[0].expression
        if isinstance(expression, str) or not isinstance(bound, str):
            bound = arguments.integer("bound", bound)
        if not isinstance(expression, str):
            question.add(expression.at_most(bound))
        elif allowed := between(self.variables[expression], high=bound):
            question.variables[expression] = allowed
        else:
            # A domain cannot be empty, so a constraint states the contradiction.
            question.variables[expression] = to_domain(self.variables[expression][0])
            question.add(Linear([expression], "<=", bound, name=f"{expression}<={bound}"))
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
        for name in (*self.variables, *self.sets):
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
        if name in self.sets:
            raise InputError(f"{brief(name)} is a set, where an integer variable is expected")
        if name not in self.variables:
            raise InputError(f"unknown variable {brief(name)}{suggestion(name, self.variables)}")

    def _require_names(self, record: Record) -> None:
        for name in integer_names(record):
            if name not in self.variables:
                self.require_integer(name)
        for name in set_names(record):
            if name in self.variables:
                raise InputError(f"{brief(name)} is an integer variable, where a set is expected")
            if name not in self.sets:
                raise InputError(f"unknown set {brief(name)}{suggestion(name, self.sets)}")

    def _new_name(self, name: str) -> str:
        if type(name) is not str and not isinstance(name := arguments.scalar(name), str):
            raise InputError(f"a variable's name is text, not {brief(name)}")
        if name in self.variables or name in self.sets:
            raise InputError(f"the name {brief(name)} is declared twice")
        return name

    def _expression(self, given: Expression | Sequence[Expression]) -> Expression:
        if isinstance(given, Lexicographic):
            given = given.levels
        if not isinstance(given, list | tuple):
            return self._level(given)
        if not given:
            raise InputError("a list of objectives cannot be empty")
        return Lexicographic(tuple(map(self._level, given)))

    def _level(self, given: object) -> Expression:
        if not isinstance(given, Expression):
            kinds = "a name, Distinct, Sum, Costs, Changes, or a weighted sum or a list of these"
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
