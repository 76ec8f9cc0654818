"""An expression multiplied out, and the plainest constraint or objective that says the same."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from cnfnv.model.catalogue import Among, AtMost
from cnfnv.model.constraint import Constraint
from cnfnv.model.counting import AllDifferent, NValue
from cnfnv.model.decimals import Exact
from cnfnv.model.domains import Domain, contains, integer_domain, size
from cnfnv.model.fields import RELATIONS, Term, changed
from cnfnv.model.objective import Distinct, Expression, Quantity, Sum, WeightedSum
from cnfnv.model.occurrences import ValueSum
from cnfnv.model.relations import BinPacking, Distance, Linear
from cnfnv.model.scope import Scope
from cnfnv.model.summands import Summands, within
from cnfnv.model.value_tests import ONE, ValueTest, among, constant, stated

_MOST_PRICED = 1000  # values of one test in a cost table; a wider test gets a flag
# Their copies skip the checks of the fields, which would take most of the time.
_LINEAR, DIFFERENT, DISTANCE = Linear((), "=", 0), AllDifferent(()), Distance((0, 0), "=", 0)
_VALUE_SUM, _PACKING = ValueSum((), (), (), 0), BinPacking((), (), ())
_Key = TypeVar("_Key")


@dataclass(slots=True)
class LinearForm:
    """A constant, plus multiples of variables, of 0/1 tests, and of objectives."""

    constant: Exact = 0
    factors: dict[str, Exact] = field(default_factory=dict)
    tests: dict[tuple[str, Domain], Exact] = field(default_factory=dict)
    quantities: list[tuple[Exact, Quantity]] = field(default_factory=list)

    def add_term(self, factor: Exact, term: Term) -> None:
        if not isinstance(term, str):
            self.constant += factor * term
        elif total := self.factors.pop(term, 0) + factor:
            self.factors[term] = total

    def add_test(self, factor: Exact, test: ValueTest) -> None:
        name, values, inside = test
        if not inside:
            self.constant, factor = self.constant + factor, -factor
        if values and (total := self.tests.pop((name, values), 0) + factor):
            self.tests[name, values] = total

    def add_value(self, factor: Exact, name: str, value: int, domain: Domain) -> None:
        """As `add_test`, for `name == value`."""
        if contains(domain, value):
            test = name, range(value, value + 1)
            if total := self.tests.pop(test, 0) + factor:
                self.tests[test] = total

    @property
    def scale(self) -> int:
        """The least factor that makes all its numbers whole."""
        numbers = [*self.factors.values(), *self.tests.values(), *(k for k, _ in self.quantities)]
        return math.lcm(*{k.denominator for k in {self.constant, *numbers}})


class WholeForm:
    """A linear form times an integer that makes it whole, with its objectives multiplied out."""

    def __init__(self, scope: Scope, form: LinearForm, scale: int) -> None:
        self._scope, self._summands = scope, Summands(constant=int(form.constant * scale))
        self._summands.factors = _whole(form.factors, scale)
        self._tests = _whole(form.tests, scale)
        for factor, quantity in form.quantities:
            quantity.add_to(self._summands, int(factor * scale))
        for name, table in self._summands.tables.items():
            by_cost = defaultdict[int, list[int]](list)
            for value, cost in within(table, scope.domain(name)).items():
                by_cost[cost].append(value)
            for cost, values in by_cost.items():
                test = name, integer_domain(values)
                self._tests[test] = self._tests.get(test, 0) + cost
        self._summands.tables = {}

    def compared(self, op: str) -> list[Constraint]:
        """Constraints that together say `form op 0`."""
        summands = self._summands
        if summands.counts:
            if (limit := self._limit_on_count(op)) is not None:
                return [limit]
            self._name_counts()
        if self._tests and op != "!=" and all(map(self._scope.is_boolean, summands.factors)):
            return list(self._value_sums(op))
        self._name_tests()
        return [linear(summands.factors, op, -summands.constant)]

    def term(self) -> Term:
        """A variable or an integer that always equals it."""
        self._name_counts()
        self._name_tests()
        scope, summands = self._scope, self._summands
        if not summands.factors:
            return summands.constant
        names, factors = list(summands.factors), list(summands.factors.values())
        if factors == [1] and not summands.constant:
            return names[0]
        total = scope.helper(*summands.span(scope.domain))
        scope.definitions.append(Linear([*names, total], "=", -summands.constant, [*factors, -1]))
        return total

    def _limit_on_count(self, op: str) -> Constraint | None:
        """The NValue constraint, if it compares one count with a number or a variable."""
        summands = self._summands
        if len(summands.counts) != 1 or self._tests:
            return None
        [(counted, factor)] = dict[Distinct, int](summands.counts).items()
        bound: Term
        if list(summands.factors.values()) == [-factor] and not summands.constant:
            [bound] = summands.factors
        elif not summands.factors and not summands.constant % factor:
            bound = -summands.constant // factor
        elif not summands.factors and op not in ("=", "!="):
            below = -summands.constant // factor
            is_upper = (op[0] == "<") == (factor > 0)
            return counted.at_most(below) if is_upper else counted.at_least(below + 1)
        else:
            return None
        if op in ("=", "!="):
            reify = None if op == "=" else 0
            return NValue(counted.vars, bound, counted.except_, counted.weights, reify=reify)
        is_upper = (op[0] == "<") == (factor > 0)
        if op in ("<", ">"):
            if isinstance(bound, str):
                return None
            bound += -1 if is_upper else 1
        return counted.at_most(bound) if is_upper else counted.at_least(bound)

    def _value_sums(self, op: str) -> Iterator[ValueSum]:
        flags = [((name, ONE), factor) for name, factor in self._summands.factors.items()]
        tests, factors = zip(*self._tests.items(), *flags, strict=True)
        names, sets = zip(*tests, strict=True)
        limit, margin = -self._summands.constant, op in ("<", ">")
        if op[0] != ">":
            yield changed(_VALUE_SUM, vars=names, factors=factors, sets=sets, limit=limit - margin)
        if op[0] != "<":
            factors = tuple([-factor for factor in factors])
            yield changed(_VALUE_SUM, vars=names, factors=factors, sets=sets, limit=-limit - margin)

    def _name_counts(self) -> None:
        scope, summands = self._scope, self._summands
        for counted, factor in summands.counts.items():
            summands.add_term(count := scope.helper(0, counted.most), factor)
            scope.definitions.append(NValue(counted.vars, count, counted.except_, counted.weights))
        summands.counts = {}

    def _name_tests(self) -> None:
        """Tests that differ only in their variable share one count."""
        if not self._tests:
            return
        scope, alike = self._scope, defaultdict[tuple[Domain, int], list[str]](list)
        for (name, values), factor in self._tests.items():
            alike[values, factor].append(name)
        for (values, factor), names in alike.items():
            if len(names) > 1 and size(values) <= _MOST_PRICED:
                self._summands.add_term(count := scope.helper(0, len(names)), factor)
                scope.definitions.append(Among(names, values, count))
            else:
                for name in names:
                    self._summands.add_term(flag_of(scope, ValueTest(name, values)), factor)
        self._tests = {}


def objective_of(scope: Scope, form: LinearForm, scale: int) -> Expression:
    """Objectives stay as they were given. Tests become `Costs`, and the rest one `Sum`."""
    rest = Summands(constant=int(form.constant * scale))
    for name, factor in form.factors.items():
        rest.add_term(name, int(factor * scale))
    for (name, values), factor in form.tests.items():
        if size(values) > _MOST_PRICED:
            rest.add_term(flag_of(scope, ValueTest(name, values)), int(factor * scale))
        else:
            rest.add_table(name, dict.fromkeys(values, 1).items(), int(factor * scale))
    weighted = [*((int(k * scale), q) for k, q in form.quantities), *WeightedSum.of(rest).weighted]
    match weighted:
        case []:
            return Sum([])
        case [(1, Sum(vars=[str() as name], coefficients=[1]))]:
            return name
        case [(1, only)]:
            return only
    return WeightedSum([term for _, term in weighted], [factor for factor, _ in weighted])


def linear(factors: Mapping[str, int], op: str, value: int, name: str | None = None) -> Constraint:
    names, coefficients = tuple(factors), tuple(factors.values())
    if not names:
        return changed(constant(RELATIONS[op](0, value)), name=name)
    if op == "!=" and not value and len(names) == 2 and not sum(coefficients):
        return changed(DIFFERENT, vars=names, name=name)
    weights = None if {*coefficients} == {1} else coefficients
    return changed(_LINEAR, vars=names, op=op, value=value, coefficients=weights, name=name)


def as_capacity(scope: Scope, row: Constraint) -> Constraint:
    """An upper limit on one value's load. Presolve finds that too, but pays for every term."""
    if type(row) is not ValueSum or row.control is not None or len(row.vars) < 3:
        return row
    values = row.sets[0]
    if size(values) > 1 or row.sets.count(values) < len(row.sets) or min(row.factors) < 0:
        return row
    if any(map(scope.is_boolean, row.vars)):  # type: ignore[arg-type]
        return row
    if row.limit == 0 and min(row.factors) > 0:
        return AtMost(row.vars, values[0], 0)
    return changed(_PACKING, vars=row.vars, sizes=row.factors, capacities=((values[0], row.limit),))


def flag_of(scope: Scope, test: ValueTest) -> str:
    if scope.is_boolean(test.name) and test == among(scope, test.name, ONE):
        return test.name
    return reified(scope, stated(scope, test))


def reified(scope: Scope, constraint: Constraint) -> str:
    """A 0/1 variable that is 1 exactly when the constraint is satisfied."""
    if (control := constraint.control) is not None:
        op = "<=" if constraint.reify is None else "="
        constraint = Linear([control, reified(scope, constraint.plain())], op, 0, [1, -1])
    scope.definitions.append(changed(constraint, reify=(flag := scope.helper(0, 1))))
    return flag


def _whole(factors: Mapping[_Key, Exact], scale: int) -> dict[_Key, int]:
    return {key: int(factor * scale) for key, factor in factors.items()} if factors else {}
