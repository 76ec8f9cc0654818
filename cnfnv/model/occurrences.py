"""Two normal forms of presolve. Expressions become a `ValueSum` too, so JSON can state that."""

from collections import Counter
from collections.abc import Sequence

from cnfnv.base import arguments
from cnfnv.model.constraint import Constraint, require_same_length
from cnfnv.model.domains import Domain, to_domain
from cnfnv.model.fields import Assignment, Number, Numbers, Pairs, Terms


class Quotas(Constraint):
    """Each value in `least` is taken at least that many times."""

    type = "quotas"

    vars: Terms
    least: Pairs

    def holds(self, assignment: Assignment) -> bool:
        taken = Counter(assignment.values(self.vars))
        return all(taken[value] >= times for value, times in dict(self.least).items())


class ValueSum(Constraint):
    """The `factors[k]` for which `vars[k]` is in `sets[k]` sum to at most `limit`.

    A variable may repeat, and a factor may be negative. A set may be a very long range.
    """

    type = "value_sum"

    vars: Terms
    factors: Numbers
    sets: Sequence[Domain]
    limit: Number

    def _validate(self) -> None:
        self.__dict__["sets"] = tuple(map(to_domain, arguments.sequence("sets", self.sets)))
        require_same_length(vars=self.vars, factors=self.factors)
        require_same_length(vars=self.vars, sets=self.sets)

    def holds(self, assignment: Assignment) -> bool:
        tests = zip(assignment.values(self.vars), self.factors, self.sets, strict=True)
        return sum(factor for value, factor, wanted in tests if value in wanted) <= self.limit
