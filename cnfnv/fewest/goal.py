"""What the view of a presolved model pays for."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cnfnv.model.counting import AtMostNValue, NValue
from cnfnv.model.domains import size
from cnfnv.model.fields import Term
from cnfnv.model.model import Model
from cnfnv.model.objective import Distinct, Sum
from cnfnv.model.relations import Maximum
from cnfnv.model.summands import Summands

WIDEST_UNCOUNTED = 1_000
MOST_UNASKED_ENTRIES = 5_000_000


class Goal(NamedTuple):
    """It is never more than the objective."""

    counted: Distinct
    total: str | None = None
    """The variable that is minimised, and that is at least the cost."""
    definition: Maximum | None = None
    """If that is the largest value, this says so."""
    factor: int = 1
    """On the count. With 0, the counted items pay only their assignment costs."""
    assigned: Summands | None = None
    """The summands that one item's value decides, and the least of all the others."""
    whole: bool = True
    """No summand is taken at its least."""

    def assignment_costs(self, term: Term, values: Sequence[int]) -> list[int]:
        assert self.assigned is not None
        table: Mapping[int, int] = self.assigned.tables.get(term, {})  # type: ignore[arg-type]
        if factor := self.assigned.factors.get(term):  # type: ignore[arg-type]
            return [table.get(value, 0) + factor * value for value in values]
        return [table.get(value, 0) for value in values]


def goal_of(model: Model) -> Goal | None:
    if model.objective is None or model.objective.maximize:
        return None
    expression = model.objective.expression
    if isinstance(expression, Distinct):
        return Goal(expression)
    if not isinstance(expression, str):
        return None if isinstance(expression, Sum) else _mixed(model, model.objective.cost())
    for c in model.stored:
        if c.control is None and type(c) is Maximum and c.value == expression not in c.vars:
            entries = sum(size(model.domain(term)) for term in c.vars)
            if entries <= MOST_UNASKED_ENTRIES:
                return Goal(Distinct(c.vars), expression, c)
        elif c.control is None and isinstance(c, AtMostNValue | NValue) and c.count == expression:
            return Goal(Distinct(c.vars, c.except_, c.weights), expression)
    return None


def _mixed(model: Model, cost: Summands) -> Goal | None:
    """The longest count that is paid for, and what each narrow variable pays by itself."""
    paid = [counted for counted, factor in cost.counts.items() if factor > 0]
    counted = max(paid, key=lambda each: len(each.vars), default=None)
    items = set(counted.vars if counted else ())
    rest, assigned = Summands(constant=cost.constant), Summands()
    rest.counts = {other: factor for other, factor in cost.counts.items() if other is not counted}

    def holder(name: str) -> Summands:
        narrow = name in items or size(model.variables[name]) <= WIDEST_UNCOUNTED
        return assigned if narrow else rest

    for name, table in cost.tables.items():
        holder(name).tables[name] = table
    for name, factor in cost.factors.items():
        holder(name).factors[name] = factor
    if counted is None and not assigned.terms:
        return None
    assigned.constant = rest.span(model.domain)[0]
    factor = cost.counts[counted] if counted else 0
    return Goal(counted or Distinct(assigned.terms), None, None, factor, assigned, not rest.terms)
