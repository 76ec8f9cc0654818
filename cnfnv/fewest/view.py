"""A presolved model as a `Problem`.

The view is a relaxation. What it cannot state is in `rest`, so its bounds always hold for the
model, and its solutions are the model's only if they pass the rest.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import chain, compress, repeat

from cnfnv.base.errors import brief
from cnfnv.base.limits import Deadline, Limits
from cnfnv.fewest.edits import Addition
from cnfnv.fewest.goal import MOST_UNASKED_ENTRIES, WIDEST_UNCOUNTED, Goal, goal_of
from cnfnv.fewest.lists import Lists
from cnfnv.fewest.problem import Problem
from cnfnv.fewest.rules import Values
from cnfnv.fewest.translation import Translation, terms_of
from cnfnv.model.constraint import Constraint
from cnfnv.model.domains import Domain, between, size, sizes_of
from cnfnv.model.fields import RELATIONS, Term, without_repeats
from cnfnv.model.model import Model, Solution
from cnfnv.model.objective import Distinct
from cnfnv.model.packed import Differences
from cnfnv.model.relations import Maximum


class View:
    def __init__(self, model: Model, goal: Goal | None, limits: Limits, deadline: Deadline) -> None:
        self._model, self._goal = model, goal
        self.priced = goal is not None
        """The objective counts values. If not, the view only asks for a solution."""
        constraints = model.stored
        counted = list(without_repeats(goal.counted.vars)) if goal else _narrow_variables(model)
        if goal and goal.definition and _only_defines(model, goal.definition):
            constraints = [c for c in constraints if c is not goal.definition]
        assigned = goal.assigned.terms if goal and goal.assigned else []
        paying = list(dict.fromkeys(counted + assigned)) if assigned else counted
        _require_fit(paying, domains := model.domains(paying), limits)
        deadline.check()
        translation = Translation(model, paying, domains, constraints, deadline)
        # A packed graph keeps its fixed vertices as constants, which have to be items too.
        widens, total = goal or Differences in map(type, translation.rest), goal and goal.total
        if widens and (others := _other_terms(model, translation.rest, paying, total)):
            domains += model.domains(others)
            translation = Translation(model, paying + others, domains, constraints, deadline)
        self._translation = translation
        self._terms, self._values = translation.terms, translation.values
        self.rest: list[Constraint] = translation.rest
        self.refuted = not all(translation.narrowed.values())
        priced = goal.counted if goal else Distinct(())
        weights = {**dict(priced.weights), **dict.fromkeys(priced.except_, 0)}
        self.problem = Problem(
            translation.domains(),
            [(goal.factor if goal else 1) * weights.get(value, 1) for value in self._values],
            Lists(translation.group_starts, translation.group_members),
            translation.relations(),
            translation.rules,
            uncounted=len(self._terms) - len(counted),
            ordered=bool(goal and goal.definition),
        )
        self._offset = 0
        if goal and goal.assigned and not self.refuted:
            self._add_assignment_costs(goal, deadline)

    @property
    def names(self) -> list[str]:
        """The variables that are items."""
        return self.names_of(range(len(self._terms)))

    @property
    def meanings(self) -> Sequence[int]:
        """The model's value behind each of the problem's."""
        return self._values

    def items_of(self, names: Iterable[str]) -> list[int]:
        return [item for item in map(self._translation.item.get, names) if item is not None]

    def names_of(self, items: Iterable[int]) -> list[str]:
        return [term for term in map(self._terms.__getitem__, items) if isinstance(term, str)]

    @property
    def exact(self) -> bool:
        """Its solutions and their costs are the model's."""
        if self._goal is None:
            return not self.rest and self._model.objective is None
        return not self.rest and self._goal.whole and self._goal.total not in self._terms

    def objective(self, cost: int) -> int | None:
        """The least objective of a solution that costs that much in a priced view."""
        assert self._goal is not None
        if self._goal.total is None:
            return cost + self._offset
        least = self._values[max(cost, 1) - 1] if self._goal.definition else cost
        return next(iter(between(self._model.variables[self._goal.total], low=least)), None)

    def solution(self, values: Values) -> Solution:
        """Every variable's value. Those that the view does not hold take their first."""
        model = self._model
        solution: Solution = model.variables | self._first_values  # a copy is quick to make
        solution.update({name: list(bounds.required) for name, bounds in model.sets.items()})
        if self._goal and self._goal.total is not None:  # noqa: SIM102
            if (total := self.objective(self.problem.cost(values))) is not None:
                solution[self._goal.total] = total
        taken = zip(self._terms, map(self._values.__getitem__, values), strict=True)
        solution.update(compress(taken, self._are_names))  # type: ignore[arg-type]
        return solution

    @cached_property
    def _first_values(self) -> Solution:
        if self._are_names.count(True) == len(self._model.variables):
            return {}
        held, variables = self._translation.item, self._model.variables
        return {name: domain[0] for name, domain in variables.items() if name not in held}

    @cached_property
    def _are_names(self) -> list[bool]:
        return list(map(isinstance, self._terms, repeat(str)))

    def values(self, hint: Solution) -> Values:
        """Each item's value in a partial solution; −1 if it has none that it can take."""
        wanted = map(hint.get, self._terms, self._terms)  # type: ignore[arg-type]
        known = (-1 if type(v) is not int else self._translation.index.get(v, -1) for v in wanted)
        return self.problem.allowed(known)

    def compare(self, name: str, op: str, value: int, addition: Addition) -> None:
        """Add `name op value`, for an item."""
        translation = self._translation
        item = translation.item[name]
        if op == "!=":
            addition.bar(item, [translation.index[value]] if value in translation.index else [])
        else:
            holds, values = RELATIONS[op], self._values
            addition.bar(item, [v for v in translation.domain(item) if not holds(values[v], value)])

    def translate(
        self, further: Model, given: Callable[[str], Domain], addition: Addition, deadline: Deadline
    ) -> None:
        """Add a model on some variables: its constraints, and what it lacks of `given` domains."""
        base = self._translation
        stated = [c for c in further.constraints if further.hidden.isdisjoint(c.scope())]
        translation = base.further(stated, deadline)
        addition.whole &= len(stated) == len(further.constraints) and not translation.rest
        addition.groups += Lists(translation.group_starts, translation.group_members)
        addition.relations += translation.relations()
        addition.rules += translation.rules
        for name, domain in further.variables.items():
            if name in further.hidden:  # its own helpers, whose names mean nothing here
                continue
            if (item := base.item.get(name)) is None:
                addition.whole &= domain == given(name)
            elif domain != given(name) or translation.domain(item) != base.domain(item):
                left = set(map(base.index.get, domain)).intersection(translation.domain(item))
                addition.bar(item, set(base.domain(item)) - left)

    def _add_assignment_costs(self, goal: Goal, deadline: Deadline) -> None:
        costs: list[int] = []
        self._offset = goal.assigned.constant if goal.assigned else 0
        for term, domain in zip(self._terms, self.problem.domains, strict=True):
            deadline.check()
            own = goal.assignment_costs(term, list(map(self._values.__getitem__, domain)))
            self._offset += (least := min(own))
            costs += [cost - least for cost in own] if least else own
        self.problem.assignment_costs = costs if any(costs) else None


def view_of(
    model: Model, limits: Limits, deadline: Deadline, *, unconstrained: bool = False
) -> View | None:
    """None if it would hold nothing of the model. With `unconstrained`, items are enough."""
    if (goal := goal_of(model)) is not None:
        return View(model, goal, limits, deadline) if goal.counted.vars else None
    entries = sum(size(model.domain(name)) for name in _narrow_variables(model))
    if not 0 < entries <= min(MOST_UNASKED_ENTRIES, limits.clauses):
        return None
    view = View(model, None, limits, deadline)
    return view if unconstrained or len(view.rest) < len(model.stored) else None


def _require_fit(terms: list[Term], domains: list[Domain], limits: Limits) -> None:
    sizes = sizes_of(domains)
    widest = brief(terms[sizes.index(max(sizes))])
    limits.check("domain_size", max(sizes), widest + " has {} values")
    limits.check("clauses", sum(sizes), "the variables alone need {} clauses")


def _only_defines(model: Model, largest: Maximum) -> bool:
    """Whether the largest value may be any that its variables take, and nothing else reads it."""
    allowed = model.domain(largest.value)
    least = max(model.domain(term)[0] for term in largest.vars)
    values = set().union(*{model.domain(term) for term in largest.vars})
    return all(value in allowed for value in values if value >= least) and not any(
        c is not largest and largest.value in c.scope() for c in model.stored
    )


def _narrow_variables(model: Model) -> list[Term]:
    return [name for name, d in model.variables.items() if size(d) <= WIDEST_UNCOUNTED]


def _other_terms(
    model: Model, rest: list[Constraint], counted: list[Term], total: str | None
) -> list[Term]:
    """The terms that would let the view state more of the rest. The total follows from the cost."""
    known = set(counted if rest else ())
    narrow = (
        terms
        for terms in map(terms_of, rest)
        if total not in terms
        and all(term in known or size(model.domain(term)) <= WIDEST_UNCOUNTED for term in terms)
    )
    return [term for term in dict.fromkeys(chain.from_iterable(narrow)) if term not in known]
