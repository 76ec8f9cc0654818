"""The NValue family: constraints on how many distinct values are taken."""

from collections.abc import Iterable
from typing import ClassVar

from cnfnv.base.errors import InputError
from cnfnv.model.constraint import Constraint
from cnfnv.model.fields import RELATIONS, Assignment, Numbers, Pairs, Term, Terms


def distinct_weight(values: Iterable[int], except_: Numbers, weights: Pairs) -> int:
    """How much the distinct values count: 1 each, or their weight, and nothing if excepted."""
    weight, counted = dict(weights), set(values)
    counted.difference_update(except_)
    return sum(weight.get(value, 1) for value in counted) if weight else len(counted)


def require_weights(weights: Pairs) -> None:
    for value, weight in dict(weights).items():
        if weight < 0:
            raise InputError(f"weights: the value {value} has the negative weight {weight}")


class DistinctCount(Constraint):
    """The number of distinct values, those in `except_` aside, compared with `count`."""

    op: ClassVar[str]

    vars: Terms
    count: Term
    except_: Numbers = ()
    weights: Pairs = ()

    def _validate(self) -> None:
        require_weights(self.weights)

    def holds(self, assignment: Assignment) -> bool:
        total = distinct_weight(assignment.values(self.vars), self.except_, self.weights)
        return bool(RELATIONS[self.op](total, assignment.value(self.count)))


class NValue(DistinctCount):
    """The variables take exactly `count` distinct values."""

    type = "nvalue"
    op = "="


class AtMostNValue(DistinctCount):
    """The variables take at most `count` distinct values."""

    type = "at_most_nvalue"
    op = "<="


class AtLeastNValue(DistinctCount):
    """The variables take at least `count` distinct values."""

    type = "at_least_nvalue"
    op = ">="


class AllDifferent(Constraint):
    """No value outside `except_` is taken twice."""

    type = "all_different"

    vars: Terms
    except_: Numbers = ()

    def holds(self, assignment: Assignment) -> bool:
        taken = assignment.values(self.vars)
        if self.except_:
            taken = [value for value in taken if value not in self.except_]
        return len(set(taken)) == len(taken)
