"""What a model minimises or maximises."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any, ClassVar, NamedTuple, Self

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, brief
from cnfnv.model.constraint import Constraint, require_same_length
from cnfnv.model.counting import AtLeastNValue, AtMostNValue, distinct_weight, require_weights
from cnfnv.model.decimals import is_decimal
from cnfnv.model.domains import Domain, to_integer
from cnfnv.model.expressions import (
    Arithmetic,
    Condition,
    Formula,
    compare,
    name_of,
    plus,
    times,
)
from cnfnv.model.fields import (
    Assignment,
    Number,
    Numbers,
    OptionalNumbers,
    PairLists,
    Pairs,
    Record,
    Term,
    Terms,
    is_symbolic,
    pair_entries,
)
from cnfnv.model.labels import plain_label
from cnfnv.model.occurrences import ValueSum
from cnfnv.model.relations import Linear, weighted_terms
from cnfnv.model.summands import Summands


class Quantity(Record):
    """A number that a solution decides. Its operators give weighted sums, and conditions."""

    type: ClassVar[str]
    __array_ufunc__: ClassVar[None] = None  # a numpy integer on the left then asks `__rmul__`

    def value(self, assignment: Assignment) -> int:
        """The plain definition."""
        raise NotImplementedError

    def add_to(self, summands: Summands, factor: int) -> None:
        raise NotImplementedError

    def at_most(self, bound: Term) -> Constraint:
        return _limit(self - bound)

    def at_least(self, bound: Term) -> Constraint:
        return _limit(bound - self)

    def __add__(self, other: Any) -> Any:
        return _added(self, 1, other)

    def __radd__(self, other: Any) -> Any:
        return _added(other, 1, self)

    def __sub__(self, other: Any) -> Any:
        return _added(self, -1, other)

    def __rsub__(self, other: Any) -> Any:
        return _added(other, -1, self)

    def __mul__(self, factor: Any) -> Any:
        if self.is_draft or _is_unusual(factor):
            return times(self, factor)
        return WeightedSum([self], [arguments.integer("an objective's factor", factor)])

    __rmul__ = __mul__

    def __truediv__(self, divisor: Any) -> Formula:
        return Arithmetic("/", self, divisor)

    def __neg__(self) -> Any:
        return self * -1

    def __le__(self, other: Any) -> Condition:
        return compare(self, "<=", other)

    def __lt__(self, other: Any) -> Condition:
        return compare(self, "<", other)

    def __ge__(self, other: Any) -> Condition:
        return compare(self, ">=", other)

    def __gt__(self, other: Any) -> Condition:
        return compare(self, ">", other)

    def __eq__(self, other: object) -> Any:
        """Two objectives over names are data, and equal or not. All else gives a condition."""
        if isinstance(other, Record):
            if self is other or not (self.is_draft or other.is_draft):
                return super().__eq__(other)
        elif not isinstance(other, Formula) and arguments.real(other) is None:
            return False
        return compare(self, "=", other)

    def __ne__(self, other: object) -> Any:
        equal = self == other
        return compare(self, "!=", other) if isinstance(equal, Condition) else not equal

    __hash__ = Record.__hash__


Expression = str | Quantity


class Distinct(Quantity):
    """The number of distinct values, or their total weight: NValue without its count."""

    type = "nvalue"

    vars: Terms
    except_: Numbers = ()
    weights: Pairs = ()

    def _validate(self) -> None:
        require_weights(self.weights)

    def _needs_model(self) -> bool:
        return super()._needs_model() or _has_decimals(self.weights)

    @property
    def most(self) -> int:
        """It is never more, whatever the domains."""
        return len(set(self.vars)) + sum(dict(self.weights).values())

    def value(self, assignment: Assignment) -> int:
        return distinct_weight(assignment.values(self.vars), self.except_, self.weights)

    def add_to(self, summands: Summands, factor: int) -> None:
        summands.add_count(self, factor)

    def at_most(self, bound: Term) -> Constraint:
        return AtMostNValue(self.vars, bound, self.except_, self.weights)

    def at_least(self, bound: Term) -> Constraint:
        return AtLeastNValue(self.vars, bound, self.except_, self.weights)


class Sum(Quantity):
    """A weighted sum of variables."""

    type = "linear"

    vars: Terms
    coefficients: OptionalNumbers = None

    @property
    def terms(self) -> list[tuple[int, Term]]:
        return weighted_terms(self.vars, self.coefficients)

    def _validate(self) -> None:
        weighted_terms(self.vars, self.coefficients)

    def value(self, assignment: Assignment) -> int:
        return sum(coefficient * assignment.value(term) for coefficient, term in self.terms)

    def add_to(self, summands: Summands, factor: int) -> None:
        for coefficient, term in self.terms:
            summands.add_term(term, factor * coefficient)

    def at_most(self, bound: Term) -> Constraint:
        return Linear(self.vars, "<=", bound, self.coefficients)

    def at_least(self, bound: Term) -> Constraint:
        return Linear(self.vars, ">=", bound, self.coefficients)


class Costs(Quantity):
    """Each variable pays for the value that it takes. An unlisted one is free."""

    type = "costs"

    vars: Terms
    costs: PairLists

    def __post_init__(self) -> None:
        if hasattr(self.costs, "columns") and not isinstance(self.vars, Mapping):
            names = self.__dict__["vars"] = list(arguments.sequence("vars", self.vars))
            if not is_symbolic(names):
                keys = [name if isinstance(name, str) else object() for name in names]
                self.__dict__["costs"] = frame_tables(self.costs, keys)
        super().__post_init__()

    def _needs_model(self) -> bool:
        tables = self.costs if arguments.is_sequence(self.costs) else ()
        return super()._needs_model() or any(map(_has_decimals, tables))

    def _validate(self) -> None:
        require_same_length(vars=self.vars, costs=self.costs)

    def value(self, assignment: Assignment) -> int:
        taken = zip(assignment.values(self.vars), self.costs, strict=True)
        return sum(dict(table).get(value, 0) for value, table in taken)

    def add_to(self, summands: Summands, factor: int) -> None:
        for term, table in zip(self.vars, self.costs, strict=True):
            summands.add_table(term, dict(table).items(), factor)


class Changes(Quantity):
    """How many variables differ from an earlier solution, or from a result's."""

    type = "changes"

    solution: Any
    """Stored as pairs: read it with `dict(solution)`."""

    def _validate(self) -> None:
        # Pairs are what `dataclasses.replace` hands in.
        stored = type(self.solution) is tuple and all(
            type(pair) is tuple and len(pair) == 2 and type(pair[0]) is str
            for pair in self.solution
        )
        pairs = self.solution if stored else solution_entries("Changes", self.solution)
        self.__dict__["solution"] = pairs = tuple(map(_earlier_value, pairs))
        if any(type(value) is not int for _, value in pairs):
            self.__dict__["is_draft"] = True

    def value(self, assignment: Assignment) -> int:
        return sum(assignment.value(name) != earlier for name, earlier in self.solution)

    def add_to(self, summands: Summands, factor: int) -> None:
        summands.constant += factor * len(self.solution)
        for name, earlier in self.solution:
            summands.add_table(name, [(earlier, -1)], factor)


class WeightedSum(Quantity):
    """A weighted sum of objectives. None of its terms is such a sum in turn."""

    type = "total"

    terms: Sequence[Any]
    coefficients: OptionalNumbers = None

    def _needs_model(self) -> bool:
        factors = self.coefficients if arguments.is_sequence(self.coefficients) else None
        return super()._needs_model() or any(map(is_decimal, factors or ()))

    def _validate(self) -> None:
        terms = self.__dict__["terms"] = list(arguments.sequence("terms", self.terms))
        if is_symbolic(terms) and self._became_draft():
            return
        factors = [1] * len(terms) if self.coefficients is None else self.coefficients
        require_same_length(terms=terms, coefficients=factors)
        flat: list[tuple[int, Expression]] = []
        for factor, term in zip(factors, map(_summand, terms), strict=True):
            inner = term.weighted if isinstance(term, WeightedSum) else [(1, term)]
            flat += [(factor * own, each) for own, each in inner]
        self.__dict__.update(
            terms=tuple(t for _, t in flat), coefficients=tuple(k for k, _ in flat)
        )

    @property
    def weighted(self) -> list[tuple[int, Expression]]:
        return list(zip(self.coefficients or (), self.terms, strict=True))

    def value(self, assignment: Assignment) -> int:
        return sum(factor * _quantity(term).value(assignment) for factor, term in self.weighted)

    def add_to(self, summands: Summands, factor: int) -> None:
        for own, term in self.weighted:
            _quantity(term).add_to(summands, factor * own)

    @classmethod
    def of(cls, summands: Summands) -> Self:
        """The counts, then one `Costs` and one `Sum`, if there is a need for them."""
        weighted: list[tuple[int, Quantity]] = [(k, count) for count, k in summands.counts.items()]
        if tables := summands.tables:
            weighted.append((1, Costs(list(tables), list(tables.values()))))
        linear = dict[Term, int](summands.factors.items())
        if linear := linear | ({summands.constant: 1} if summands.constant else {}):
            weighted.append((1, Sum(list(linear), list(linear.values()))))
        return cls([term for _, term in weighted], [factor for factor, _ in weighted])


class Lexicographic(Quantity):
    """Each level decides only among solutions that the earlier ones find equal.

    Its own value is the first level's.
    """

    type = "list"

    levels: Sequence[Expression]

    def value(self, assignment: Assignment) -> int:
        return _quantity(self.levels[0]).value(assignment)

    def add_to(self, summands: Summands, factor: int) -> None:
        raise InputError("a list of objectives has no form as one sum; weigh its entries instead")

    def at_most(self, bound: Term) -> Constraint:
        return _quantity(self.levels[0]).at_most(bound)

    def at_least(self, bound: Term) -> Constraint:
        return _quantity(self.levels[0]).at_least(bound)


class SumLimit(Constraint):
    """A weighted sum of objectives is at most `limit`. It has no JSON form.

    `vars` stand for the variables of `written`, in their order, so that presolve can rename them.
    """

    type = "objective_limit"

    vars: Terms
    written: WeightedSum
    limit: Number

    @property
    def total(self) -> WeightedSum:
        terms = iter(self.vars)
        renamed = [replace(t, vars=tuple(islice(terms, len(t.vars)))) for t in self.written.terms]
        return WeightedSum(renamed, self.written.coefficients)

    def holds(self, assignment: Assignment) -> bool:
        return self.total.value(assignment) <= self.limit


class Objective(NamedTuple):
    expression: Expression
    maximize: bool = False

    @property
    def sign(self) -> int:
        """The factor that turns this objective into one to minimise."""
        return -1 if self.maximize else 1

    @property
    def is_list(self) -> bool:
        return isinstance(self.expression, Lexicographic)

    @property
    def levels(self) -> list["Objective"]:
        """Those of a list; or else only itself."""
        if isinstance(self.expression, Lexicographic):
            return [Objective(level, self.maximize) for level in self.expression.levels]
        return [self]

    def value(self, assignment: Assignment) -> int:
        if isinstance(self.expression, str):
            return assignment.value(self.expression)
        return self.expression.value(assignment)

    def cost(self) -> Summands:
        """The sum to minimise. A list has none, and raises `InputError`."""
        return summands_of(self.expression, self.sign)

    def span(self, domain: Callable[[Term], Domain]) -> tuple[int, int]:
        """A least and a most for its value, from the terms' domains alone."""
        return summands_of(self.levels[0].expression).span(domain)

    def as_good_as(self, bound: Term) -> Constraint:
        total = _quantity(self.expression)
        return total.at_least(bound) if self.maximize else total.at_most(bound)


def summands_of(expression: Expression, factor: int = 1) -> Summands:
    _quantity(expression).add_to(summands := Summands(), factor)
    return summands


def leaves(expression: Expression) -> Iterator[Expression]:
    """The names and the simple objectives that it is made of."""
    if isinstance(expression, Lexicographic):
        for level in expression.levels:
            yield from leaves(level)
    else:
        yield from expression.terms if isinstance(expression, WeightedSum) else [expression]


def counts_in(objective: Objective | None) -> list[Distinct]:
    """Each `Distinct` that it is made of, once, in the order given."""
    parts = leaves(objective.expression) if objective else ()
    return list(dict.fromkeys(part for part in parts if isinstance(part, Distinct)))


def solution_entries(argument: str, given: Any) -> list[tuple[str, Any]]:
    """The names and values of a solution, a result or a labelled Series."""
    is_result = hasattr(given, "to_json") and hasattr(given, "bound") and not hasattr(given, "iloc")
    if is_result and (given := given.solution) is None:
        raise InputError(f"{argument}: the result has no solution")
    if (entries := arguments.labelled(given)) is None:
        raise arguments.refusal(argument, "a solution, as a dict by name, or a result", given)
    return [(name_of(f"{argument}: a name", name), value) for name, value in entries]


def frame_tables(frame: Any, *namings: list[Any]) -> list[list[tuple[Any, Any]]]:
    """A DataFrame has a column for each value. Rows go by their labels, if those are the keys."""
    rows = list(arguments.sequence("costs", frame))
    labelled = dict(zip(frame.index, rows, strict=True))
    keys = max(namings, key=lambda keys: sum(key in labelled for key in keys))
    if missing := [key for key in keys if key not in labelled]:
        # Numbers in an index may be mere positions.
        if any(key in labelled and isinstance(key, str | tuple) for key in keys):
            raise InputError(f"the DataFrame has no row {brief(missing[0])}")
    elif len(labelled) == len(rows):
        rows = [labelled[key] for key in keys]
    return [list(zip(frame.columns, row, strict=True)) for row in rows]


def _earlier_value(entry: tuple[str, Any]) -> tuple[str, Any]:
    name, value = entry
    if type(value) is int:
        return name, value
    if arguments.is_sequence(value) and not isinstance(value, tuple | frozenset):
        raise InputError(f"Changes counts integer variables, and {brief(name)} is a set")
    try:
        return name, to_integer(value) if isinstance(value, int) else plain_label(value)
    except InputError as error:
        raise InputError(f"Changes: the value of {brief(name)}: {error.cause}") from None


def _is_unusual(operand: Any) -> bool:
    """Whether it has no place in a `WeightedSum`."""
    if isinstance(operand, Quantity):
        return operand.is_draft
    return isinstance(operand, Formula | Constraint) or is_decimal(operand)


def _added(left: Any, factor: int, right: Any) -> WeightedSum | Formula:
    if _is_unusual(left) or _is_unusual(right):
        return plus(left, factor, right)
    return WeightedSum([left, right], [1, factor])


def _has_decimals(pairs: Any) -> bool:
    try:
        return any(is_decimal(number) for _, number in pair_entries(pairs))
    except InputError:
        return False


def _summand(given: Any) -> Expression:
    if isinstance(plain := arguments.scalar(given), Expression):
        return plain
    if arguments.real(plain) is None:
        raise arguments.refusal("", "an objective, a name or an integer to add", given)
    return Sum([plain])


def _quantity(expression: Expression) -> Quantity:
    return Sum([expression]) if isinstance(expression, str) else expression


def _limit(excess: Quantity) -> Constraint:
    """The plainest constraint for `excess ≤ 0`."""
    summands = summands_of(excess)
    limit, summands.constant = -summands.constant, 0
    counts, tables, factors = summands.counts, summands.tables, summands.factors
    if not counts and not tables:
        return Linear(list(factors), "<=", limit, list(factors.values()))
    if not counts and not factors:
        costs = [(x, cost, range(v, v + 1)) for x in tables for v, cost in tables[x].items()]
        names, amounts, sets = zip(*costs, strict=True) if costs else ((), (), ())
        return ValueSum(names, amounts, sets, limit)
    if len(counts) == 1 and not tables and not factors:
        [(counted, k)] = dict[Distinct, int](counts).items()
        return counted.at_most(limit // k) if k > 0 else counted.at_least(-(limit // -k))
    written = WeightedSum.of(summands)
    return SumLimit([term for each in written.terms for term in each.vars], written, limit)
