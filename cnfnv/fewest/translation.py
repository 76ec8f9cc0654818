"""From presolve's normal forms to the groups, relations and rules of a `Problem`."""

import math
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from copy import copy
from functools import cached_property, partial
from itertools import product, repeat

from cnfnv.base.limits import Deadline
from cnfnv.fewest.lists import Lists, ints
from cnfnv.fewest.numbering import numbered
from cnfnv.fewest.rules import (
    ColourLimit,
    Guard,
    Packing,
    Relation,
    RepeatLimit,
    Row,
    Rule,
    Tuples,
    ValueLimit,
)
from cnfnv.fewest.tables import PairTable, PairTables, rows_of
from cnfnv.kernels.graphs import loops
from cnfnv.kernels.lists import rename
from cnfnv.model.constraint import Constraint
from cnfnv.model.counting import AllDifferent, DistinctCount
from cnfnv.model.domains import Domain
from cnfnv.model.fields import OPPOSITE, RELATIONS, Assignment, Term, integer_names, set_names
from cnfnv.model.model import Model
from cnfnv.model.occurrences import Quotas, ValueSum
from cnfnv.model.packed import Differences
from cnfnv.model.relations import BinPacking, Clause, Distance, Linear, Table

_MOST_RELATED_VALUES = 400
_MOST_CELLS = 30_000_000  # in all the tables, and in the counts that the search keeps for them
_LARGEST_AMOUNT = 1 << 50  # sums of these fit a kernel's integers
_MOST_TUPLES = 5_000
_MOST_TRIED = 50_000  # assignments, for all the constraints that have no form of their own
_WITH_A_FORM = (
    AllDifferent,
    Differences,
    BinPacking,
    DistinctCount,
    Quotas,
    ValueSum,
    Linear,
    Clause,
    Table,
)

_Addend = tuple[Term, int, Sequence[int]]
"""A term, a factor, and a table over the values."""


class _NoRule(Exception):
    """The constraint stays in the rest."""


def terms_of(constraint: Constraint) -> list[Term]:
    """The terms that have to be items for the constraint to become a rule; none if it cannot."""
    names: list[Term] = [*integer_names(constraint)]
    names += [constraint.control] * isinstance(constraint.control, str)  # type: ignore[list-item]
    if isinstance(constraint, DistinctCount) and isinstance(constraint.count, str):
        return []
    if isinstance(constraint, _WITH_A_FORM):
        return [*getattr(constraint, "vars", ()), *names]
    small = len(names) <= 3 and not set_names(constraint)
    return names if small or constraint.type == "assign_nvalues" else []


class Translation:
    def __init__(
        self,
        model: Model,
        terms: list[Term],
        domains: list[Domain],
        constraints: Iterable[Constraint],
        deadline: Deadline,
    ) -> None:
        self._model, self.terms = model, terms
        self.values, self._given = numbered(domains, deadline)
        """The model's value behind each of the problem's."""
        self.narrowed: dict[int, array[int]] = {}
        """The domains that the constraints have cut down."""
        deadline.check()
        self._distances: list[list[int]] = []
        self._add_all(constraints, deadline)

    @cached_property
    def item(self) -> dict[Term, int]:
        return dict(zip(self.terms, range(len(self.terms)), strict=True))

    @cached_property
    def index(self) -> dict[int, int]:
        return dict(zip(self.values, range(len(self.values)), strict=True))

    def domain(self, item: int) -> "array[int]":
        return self.narrowed[item] if item in self.narrowed else self._given[item]

    def domains(self) -> Lists:
        return Lists.of(map(self.domain, range(len(self.terms)))) if self.narrowed else self._given

    def further(self, constraints: Iterable[Constraint], deadline: Deadline) -> "Translation":
        """That of other constraints, on the same items and values."""
        twin = copy(self)
        twin.item, twin.index, twin.narrowed = self.item, self.index, dict(self.narrowed)
        twin._add_all(constraints, deadline)
        return twin

    def relations(self) -> list[Relation]:
        return [Relation(*pair, table) for pair, table in self._pairs.of_pair.items()]

    def _add_all(self, constraints: Iterable[Constraint], deadline: Deadline) -> None:
        self.group_starts, self.group_members = ints([0]), ints()
        self.rules: list[Rule] = []
        self.rest: list[Constraint] = []
        self._pairs = PairTables()
        self._pair_tables: dict[Hashable, PairTable] = {}
        self._vectors: dict[Hashable, Sequence[int]] = {}
        self._cells = self._tried = 0
        members, starts = self.group_members, self.group_starts
        for number, c in enumerate(constraints):
            # An edge or a small clique is by far the commonest constraint.
            if type(c) is AllDifferent and len(c.vars) < 100 and number & 1023:
                group = [*map(self.item.get, c.vars)]
                plain = not c.except_ and c.if_ is None and c.reify is None
                if plain and len({None, *group}) > len(group) > 0:
                    members.fromlist(group)  # type: ignore[arg-type]
                    starts.append(len(members))
                    continue
            deadline.check()
            try:
                self.rules += self._translate(c)
            except _NoRule:
                self.rest.append(c)

    def _translate(self, c: Constraint) -> list[Rule]:
        try:
            if c.reify is None:
                return self._rules(c, None if c.if_ is None else self._guard(c.if_, 1))
            if isinstance(c, Distance) and isinstance(c.value, int):
                opposite = Distance(c.vars, OPPOSITE[c.op], c.value)
                on, off = self._guard(c.reify, 1), self._guard(c.reify, 0)
                return self._rules(c, on) + self._rules(opposite, off)
            if isinstance(c, ValueSum) or (isinstance(c, Linear) and c.op == "<="):
                addends, limit = self._inequality(c)
                return [
                    *self._row(addends, limit, self._guard(c.reify, 1)),
                    *self._row(_negated(addends), -limit - 1, self._guard(c.reify, 0)),
                ]
        except _NoRule:
            pass
        return self._by_trying(c)

    def _rules(self, c: Constraint, guard: Guard) -> list[Rule]:
        binary = len(self.values) <= _MOST_RELATED_VALUES
        match c:
            case AllDifferent():
                return self._all_different(c, guard)
            case Differences():
                return self._differences(c)
            case BinPacking():
                return self._packing(c, guard)
            case DistinctCount(count=int()):
                return self._distinct(c, guard)
            case Quotas():
                items, least = self._items(c.vars), dict(c.least)
                spare = len(items) - sum(max(0, times) for times in least.values())
                places = self._vector(None, lambda v: min(max(0, least.get(v, 0)), len(items)))
                return [RepeatLimit(items, places, max(spare, -1), guard)]
            case Distance(value=int() as gap) if binary:
                return self._relate(
                    c.vars, ("distance", c.op, gap), partial(self._apart, c.op, gap), guard
                )
            case Linear(vars=[_, _], value=int()) if binary and (guard is None or c.op == "!="):
                key = c.coefficients, c.op, c.value
                return self._relate(c.vars, key, partial(self._sums, c), guard)
            case Table(vars=[_, _]) if binary:
                return self._relate(c.vars, None, partial(self._listed, c), guard)
            case Table():
                return self._table(c, guard)
            case Linear(op="="):
                addends, limit = self._inequality(c)
                return self._row(addends, limit, guard) + self._row(
                    _negated(addends), -limit, guard
                )
            case Linear(op="<=") | ValueSum() | Clause():
                return self._row(*self._inequality(c), guard)
        return self._colours(c, guard)

    # Items and tables

    def _items(self, terms: Iterable[Term]) -> list[int]:
        """The terms' items, if they all are items and none is repeated."""
        items = list(map(self.item.get, terms, repeat(-1)))
        if not items or -1 in items or len(set(items)) < len(items):
            raise _NoRule
        return items

    def _guard(self, control: Term, value: int) -> Guard:
        if value not in self._model.domain(control):
            raise _NoRule
        return self._items([control])[0], self.index[value]

    def _spend(self, cells: int) -> None:
        if self._cells + cells > _MOST_CELLS:
            raise _NoRule
        self._cells += cells

    def _vector(self, key: Hashable, amount: Callable[[int], int]) -> Sequence[int]:
        """A number for each value. Those with the same key, but for None, are one object."""
        if key is None or key not in self._vectors:
            self._spend(4 * len(self.values))
            self._vectors[key] = [int(amount(value)) for value in self.values]
        return self._vectors[key]

    # Binary relations

    def _relate(
        self,
        terms: Sequence[Term],
        key: Hashable,
        build: Callable[[], PairTable],
        guard: Guard = None,
    ) -> list[Rule]:
        first, second = self._items(terms)
        if key is None or key not in self._pair_tables:
            self._spend(len(self.values) ** 2)
            self._pair_tables[key] = build()
        if guard is None:
            self._pairs.add(first, second, self._pair_tables[key])
            return []
        self._spend(len(self.values) ** 2)
        return [Tuples([first, second], self._pairs.listed(self._pair_tables[key]), guard)]

    def _apart(self, op: str, gap: int) -> PairTable:
        self._distances = self._distances or [
            [abs(a - b) for b in self.values] for a in self.values
        ]
        return tuple([bytes(map(RELATIONS[op], row, repeat(gap))) for row in self._distances])

    def _sums(self, c: Linear) -> PairTable:
        (first, _), (second, _) = c.terms
        addends, limit = [second * b for b in self.values], int(c.value)
        rooms = (limit - first * a for a in self.values)
        return tuple([bytes(map(RELATIONS[c.op], addends, repeat(room))) for room in rooms])

    def _listed(self, c: Table) -> PairTable:
        return self._pair_table(c.rows, listed=c.allowed is not None)

    def _pair_table(self, pairs: Iterable[Sequence[int]], *, listed: bool) -> PairTable:
        width, index = len(self.values), self.index
        cells = bytearray([not listed]) * width**2
        for a, b in pairs:
            if a in index and b in index:
                cells[index[a] * width + index[b]] = listed
        table = rows_of(bytes(cells), width)
        return self._pair_tables.setdefault(table, table)

    # Rules

    def _all_different(self, c: AllDifferent, guard: Guard) -> list[Rule]:
        items, excepted = self._items(c.vars), set(c.except_)
        if guard is None and not excepted:
            self.group_members.fromlist(items)
            self.group_starts.append(len(self.group_members))
            return []
        self._spend(len(self.values))
        key = "places", c.except_, len(items) * bool(excepted)
        places = self._vector(key, lambda value: len(items) if value in excepted else 1)
        return [RepeatLimit(items, places, 0, guard)]

    def _differences(self, c: Differences) -> list[Rule]:
        ends = c.ends
        if list(c.vars) != self.terms[: len(c.vars)]:
            rename(ends, items := ints(map(self.item.get, c.vars, repeat(-1))))
            if -1 in items:
                raise _NoRule
            if merged := loops(ends):  # presolve has found two neighbours equal
                self.narrowed[ends[2 * merged[0]]] = ints()
                return []
        first = len(self.group_members)
        self.group_members += ends
        self.group_starts.extend(range(first + 2, first + len(ends) + 1, 2))
        return []

    def _packing(self, c: BinPacking, guard: Guard) -> list[Rule]:
        loads, capacity = Counter[Term](), dict(c.capacities)
        for term, load in zip(c.vars, c.sizes, strict=True):
            loads[term] += load
        if min([0, *loads.values(), *capacity.values()]) < 0 or loads.total() > _LARGEST_AMOUNT:
            raise _NoRule
        if not (loads := +loads):
            return []
        items, sizes, total = self._items(loads), list(loads.values()), loads.total()
        capacities = self._vector(None, lambda value: min(capacity.get(value, total), total))
        smallest = min(capacities)
        for item, load in zip(items, sizes, strict=True) if guard is None else ():
            if load > smallest:
                self.narrowed[item] = ints(v for v in self.domain(item) if load <= capacities[v])
        lightest = min(sizes) if guard is None else 0  # the domains now rule out less room
        binding = any(lightest <= capacity < total for capacity in set(capacities))
        return [Packing(items, sizes, capacities, guard)] if binding else []

    def _distinct(self, c: DistinctCount, guard: Guard) -> list[Rule]:
        items, count = self._items(dict.fromkeys(c.vars)), int(c.count)
        given = {**dict(c.weights), **dict.fromkeys(c.except_, 0)}
        heaviest = max(given.values(), default=1)
        if max(abs(count), heaviest * len(items)) > _LARGEST_AMOUNT or (
            c.op != "<=" and heaviest > 1
        ):
            raise _NoRule
        self._spend(2 * len(self.values))
        weights = self._vector(("weights", c.weights, c.except_), lambda v: given.get(v, 1))
        rules: list[Rule] = []
        if c.op != ">=":
            rules.append(ValueLimit(items, weights, count, guard))
        if c.op != "<=":
            rules.append(RepeatLimit(items, weights, len(items) - count, guard))
        return rules

    def _colours(self, c: Constraint, guard: Guard) -> list[Rule]:
        if c.type != "assign_nvalues":  # spares most runs the import of the catalogue
            raise _NoRule
        from cnfnv.model.catalogue import AssignNValues

        if type(c) is not AssignNValues or not isinstance(c.count, int):
            raise _NoRule
        domains = list(map(self._model.domain, c.vars))
        if any(domain[0] != domain[-1] for domain in domains):
            raise _NoRule
        numbers = {domain: k for k, domain in enumerate(dict.fromkeys(domains))}
        limit = max(0, min(c.count, len(numbers)))
        # Presolve merges equal variables, so an item may be listed twice.
        pairs = dict.fromkeys(zip(c.bins, map(numbers.__getitem__, domains), strict=True))
        colours = dict(pairs.keys())
        rule = ColourLimit(self._items(colours), list(colours.values()), limit, guard)
        if len(colours) < len(pairs):  # an item of two colours counts for one, and is checked
            self.rest.append(c)
        return [rule]

    def _table(self, c: Table, guard: Guard) -> list[Rule]:
        items, index = self._items(c.vars), self.index
        if len(c.rows) > _MOST_TUPLES:
            raise _NoRule
        rows = [row for row in c.rows if all(value in index for value in row)]
        if c.allowed is not None:
            return [Tuples(items, [tuple(map(index.__getitem__, row)) for row in rows], guard)]
        tests = (
            [(x, 1, self._test((v,))) for x, v in zip(c.vars, row, strict=True)] for row in rows
        )
        return [rule for addends in tests for rule in self._row(addends, len(items) - 1, guard)]

    def _by_trying(self, c: Constraint) -> list[Rule]:
        """Any constraint on few variables with few values is a table."""
        names = c.scope()
        items = self._items(names)
        domains = list(map(self._model.domain, names))
        tries = math.prod(map(len, domains))
        if tries > _MOST_TUPLES or self._tried + tries > _MOST_TRIED:
            raise _NoRule
        self._tried += tries
        rows = [
            row
            for row in product(*domains)
            if c.satisfied(Assignment(dict(zip(names, row, strict=True))))
        ]
        if len(names) == 2 and len(self.values) <= _MOST_RELATED_VALUES:
            return self._relate(names, None, lambda: self._pair_table(rows, listed=True))
        return [Tuples(items, [tuple(map(self.index.__getitem__, row)) for row in rows])]

    # Rows

    def _test(self, wanted: Sequence[int]) -> Sequence[int]:
        members = wanted if isinstance(wanted, range) else frozenset(wanted)
        return self._vector(("in", members), members.__contains__)

    def _inequality(self, c: Linear | ValueSum | Clause) -> tuple[list[_Addend], int]:
        """The addends, and the most that they may sum to."""
        if isinstance(c, ValueSum):
            return list(zip(c.vars, c.factors, map(self._test, c.sets), strict=True)), c.limit
        if isinstance(c, Clause):
            signs = [*zip(c.positive, repeat(-1)), *zip(c.negative, repeat(1))]
            return [(term, sign, self._test((1,))) for term, sign in signs], len(c.negative) - 1
        if not isinstance(c.value, int):
            raise _NoRule
        return [(term, factor, self.values) for factor, term in c.terms], c.value

    def _added(self, multiples: list[tuple[int, Sequence[int]]]) -> tuple[int, Sequence[int]]:
        """Their sum, as a factor and a table. The tables last, so their ids are a key."""
        if len(multiples) == 1:
            return multiples[0]

        def total(value: int) -> int:
            amount = sum(factor * table[self.index[value]] for factor, table in multiples)
            if abs(amount) > _LARGEST_AMOUNT:
                raise _NoRule
            return amount

        return 1, self._vector(tuple([(factor, id(table)) for factor, table in multiples]), total)

    def _row(self, addends: list[_Addend], limit: int, guard: Guard) -> list[Rule]:
        own: dict[Term, list[tuple[int, Sequence[int]]]] = defaultdict(list)
        for term, factor, table in addends:
            own[term].append((factor, table))
        by_term = {term: self._added(multiples) for term, multiples in own.items()}
        items, offsets, reach = self._items(by_term), [], 0
        for item, (factor, table) in zip(items, by_term.values(), strict=True):
            self._spend(len(domain := self.domain(item)) // 4 + 1)
            amounts = list(map(table.__getitem__, domain)) or [0]
            low, high = sorted([factor * min(amounts), factor * max(amounts)])
            offsets.append(low)
            reach += high - low
            if max(abs(factor), -low, high, reach, -table[0], table[-1]) > _LARGEST_AMOUNT:
                raise _NoRule
        if (limit := limit - sum(offsets)) >= reach:
            return []
        factors, tables = zip(*by_term.values(), strict=True)
        return [Row(items, factors, tables, offsets, max(limit, -1), guard)]


def _negated(addends: list[_Addend]) -> list[_Addend]:
    return [(term, -factor, table) for term, factor, table in addends]
