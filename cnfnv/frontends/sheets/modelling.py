"""The model of a problem: a variable for each seat, whose value is a resource's name."""

from collections.abc import Callable
from fractions import Fraction

from cnfnv.base.errors import InputError
from cnfnv.base.limits import Limits
from cnfnv.frontends.sheets.problem import AssignmentProblem, Assignments, common_unit
from cnfnv.frontends.sheets.seats import Seats
from cnfnv.model.catalogue import Among
from cnfnv.model.counting import AllDifferent, AtMostNValue
from cnfnv.model.domains import to_domain
from cnfnv.model.expressions import Variable
from cnfnv.model.model import Model, Solution
from cnfnv.model.objective import Changes, Costs, Distinct
from cnfnv.model.relations import BinPacking

Amend = Callable[[Model, dict[str, list[Variable]]], object]
"""Gets the model, and each task's variables."""


class _Team(list[Variable]):
    """As a plain list, it would differ from every name, so such a rule would always hold."""

    def __eq__(self, other: object) -> bool:
        if isinstance(other, list) and not isinstance(other, _Team):
            return super().__eq__(other)
        advice = "compare who[task][0], or each x in who[task]"
        raise InputError(f"who[task] is a list, with a variable for each resource needed; {advice}")

    def __ne__(self, other: object) -> bool:
        return not self == other


class SheetModel:
    """It states the sheet's rules. `minimize` adds the objective."""

    def __init__(self, problem: AssignmentProblem, limits: Limits) -> None:
        self.problem, self.model = problem, Model()
        self.hint: Solution = {}
        self.stayers: dict[str, list[int]] = {}
        """For each task with a team, now or before, the codes of those who could stay on it."""
        self.amended = False
        self.keeps_objective = True
        self._unit = common_unit([problem.cost_unit, problem.change_cost or Fraction(0)])
        self._levels: list[Changes | Distinct] = []
        """The two parts of an objective that is their sum."""
        self._forced = 0
        """How many tasks change in every plan."""
        self._per_change: Fraction | None = Fraction(0)
        """What any other change adds to the first objective; None if that is not the cost."""
        # The rules are stated on the names' codes, which spares a look-up for each of their terms.
        self._codes = [self.model.labels.code(resource.name) for resource in problem.resources]
        seats = Seats(problem, limits)
        self._names = names = self._declare()
        self._seats = [names[own.start : own.stop] for own in seats.of_task]
        rules = self.model.constraints
        rules += [AllDifferent([names[seat] for seat in clique]) for clique in seats.cliques()]
        for group in seats.groups():
            rules.append(AtMostNValue([names[seat] for seat in group], problem.group_limit or 0))
        for loads, capacities in map(seats.packing, problem.measures):
            if rooms := {self._codes[at]: room for at, room in capacities.items()}:
                rules.append(BinPacking(names, loads, rooms))

    def minimize(self) -> None:
        problem = self.problem
        prices = zip(self._codes, (r.cost // self._unit for r in problem.resources), strict=True)
        cost = Distinct(self._names, weights={code: price for code, price in prices if price != 1})
        changes = self._changes(problem.previous or {})
        if not changes.solution or problem.change_cost == 0:
            self.model.minimize(cost)
        elif problem.change_cost is None:
            self.model.minimize([changes, cost])
            self._per_change = None
        else:
            self.model.minimize(cost + problem.change_cost // self._unit * changes)
            self._per_change, self._levels = problem.change_cost, [changes, cost]

    def amend(self, function: Amend) -> None:
        objective, tasks = self.model.objective, zip(self.problem.tasks, self._seats, strict=True)
        function(self.model, {task.name: _Team(map(Variable, names)) for task, names in tasks})
        self.amended, self.keeps_objective = True, self.model.objective is objective

    def steadiest(self) -> Model | None:
        """Where changes have a price, the model that puts the fewest first."""
        if not self._levels or not self.keeps_objective:
            return None
        model = self.model.copy()
        model.minimize(self._levels)
        return model

    def reunion(self, solution: Solution) -> Model | None:
        """A model that brings back those who left a changed team; None if nobody did.

        A change counts once, however many leave. No solution of this model has another change, or
        another resource, than the given one.
        """
        model, code = self.model.copy(), self.model.labels.code
        used, rewards = {code(solution[name]) for name in self._names}, {}
        for task, names in zip(self.problem.tasks, self._seats, strict=True):
            team = [code(solution[name]) for name in names]
            stayers = used.intersection(self.stayers.get(task.name, ()))
            for name, own in zip(names, team, strict=True):
                if stayers.issubset(team):
                    model.variables[name] = to_domain(own)
                else:
                    model.variables[name] = to_domain(used.intersection(model.variables[name]))
                    rewards[name] = dict.fromkeys(stayers, -1)
        if not rewards or not self.keeps_objective:
            return None
        model.minimize(Costs(list(rewards), list(rewards.values())))
        return model

    def assignments(self, solution: Solution) -> dict[str, list[str]]:
        tasks = zip(self.problem.tasks, self._seats, strict=True)
        return {task.name: [solution[name] for name in names] for task, names in tasks}

    def cost_bound(self, bound: int | None, changes: int | None) -> Fraction | None:
        """From the model's bound, one on the cost of any plan with no more than these changes."""
        if bound is None or self._per_change is None or not self.keeps_objective:
            return None
        if self._per_change and changes is None:
            return None
        paid = self._per_change * ((changes or 0) - self._forced)
        return max(Fraction(0), bound * self._unit - paid)

    def _declare(self) -> list[str]:
        resources, tasks = self.problem.resources, self.problem.tasks
        named = {fit: [resources[at].name for at in fit] for fit in {t.choices for t in tasks}}
        domains = {(t.name, seat): named[t.choices] for t in tasks for seat in range(t.needed)}
        return [variable.name for variable in self.model.vars(domains, "who").values()]

    def _changes(self, previous: Assignments) -> Changes:
        """How many tasks change, of those that need not."""
        position = {resource.name: at for at, resource in enumerate(self.problem.resources)}
        kept: Solution = {}
        for task, names in zip(self.problem.tasks, self._seats, strict=True):
            if (before := previous.get(task.name)) is None:
                continue
            able = [self._codes[at] for n in before if (at := position.get(n, -1)) in task.choices]
            self.hint.update(zip(names, able, strict=False))
            if able and max(len(before), task.needed) > 1:
                self.stayers[task.name] = able
            if not len(able) == len(before) == task.needed:
                self._forced += 1
            elif task.needed == 1:
                kept[names[0]] = able[0]
            elif names:
                flag = self.model.int_var(f"kept {names[0]}", range(2), hidden=True)
                self.model.constraints.append(Among(names, able, task.needed, if_=flag))
                kept[flag] = self.hint[flag] = 1
        return Changes(kept)
