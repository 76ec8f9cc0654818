"""A problem as a choice of columns: sets of items that one value can take together.

Twin items form a kind, and interchangeable values a class. A column keeps the domains, the
conflicts, a few capacities and one limit on colours. All other rules, and the items that pay for
nothing, are left out, so this is a relaxation. Each value must be its own resource.
"""

import math
from array import array
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import compress, repeat
from operator import mul
from typing import NamedTuple

from cnfnv.base.limits import Deadline
from cnfnv.fewest.conflicts import cached_conflicts
from cnfnv.fewest.demands import Demand
from cnfnv.fewest.intervals import Interval
from cnfnv.fewest.lists import Lists, ints, longs
from cnfnv.fewest.problem import Problem
from cnfnv.fewest.rules import ColourLimit, Packing, Values
from cnfnv.kernels.interval_ascent import IntervalAscent
from cnfnv.kernels.pricing import IndependentSetPricer, IntervalPricer, KnapsackPricer, Pricer

HIGHEST_PROFIT = 1 << 30
_MOST_CAPACITIES = 3
_TABLE_CELLS, _NARROWEST_TABLE = 1 << 18, 1 << 10  # larger tables leave the cache
_PRECISION = 1 << 40
_TURN = 5_000


class Column(NamedTuple):
    value_class: int
    kinds: tuple[int, ...]
    """Ascending, and once for each item."""


class Residual(NamedTuple):
    """What is left to do."""

    demands: Sequence[int]
    """The items of each kind."""
    counts: Sequence[int]
    """The values of each class."""

    def without(self, columns: Iterable[Column]) -> "Residual":
        demands, counts = list(self.demands), list(self.counts)
        for value_class, kinds in columns:
            counts[value_class] -= 1
            for kind in kinds:
                demands[kind] = max(0, demands[kind] - 1)
        return Residual(demands, counts)


class Appraisal(NamedTuple):
    """A profit for each kind, and for each class a proved limit on the profit of its columns."""

    profits: Sequence[int]
    uppers: Sequence[int]


class Leeway(NamedTuple):
    """What holds for every solution within a cap, also once its columns are filled up."""

    least_profits: Sequence[int]
    """For each class, what a column brings at least."""
    surpluses: Sequence[int | None]
    """For each kind, how many more than its items the columns may hold, if that is limited."""


class Configurations:
    """Costs are in the problem's units. `kinds` holds every counted item once.

    With `spans`, the items are those intervals, and the columns keep no other conflict or rule.
    """

    def __init__(
        self,
        problem: Problem,
        kinds: Sequence[Sequence[int]],
        classes: Sequence[Sequence[int]],
        deadline: Deadline,
        spans: Sequence[Interval] = (),
    ) -> None:
        packings = sorted(problem.packings, key=values_needed, reverse=True)[:_MOST_CAPACITIES]
        if spans:
            packings, kinds = [], sorted(kinds, key=lambda kind: spans[kind[0]])
        size_of = [Counter(dict(zip(p.items, p.sizes, strict=True))) for p in packings]
        self._problem, self._classes = problem, classes
        self._kinds = sorted(kinds, key=lambda kind: [-sizes[kind[0]] for sizes in size_of])
        self._kind_of = {item: k for k, kind in enumerate(self._kinds) for item in kind}
        self._sizes = [[sizes[kind[0]] for sizes in size_of] for kind in self._kinds]
        self._capacities = [longs(max(0, p.capacities[c[0]]) for p in packings) for c in classes]
        self.costs = [problem.costs[values[0]] // problem.unit for values in classes]
        self.whole = Residual(list(map(len, self._kinds)), list(map(len, classes)))
        limits = [r for r in problem.rules if isinstance(r, ColourLimit) and r.guard is None]
        limits = limits[:1] if packings else []
        self.exact = len(problem.rules) == len(packings) + len(limits) and not (
            problem.relations or problem.uncounted
        )
        """Nothing is left out, but for any conflict that the spans lack."""
        self._successors = _successors([spans[kind[0]] for kind in kinds] if spans else [])
        conflicts, self._copies = self._overlaps(spans) if spans else self._conflicts(deadline)
        self._most = [self._within_domains(self._copies, values[0]) for values in classes]
        self._pricer = self._new_pricer(conflicts, limits[0] if limits else None)

    def _conflicts(self, deadline: Deadline) -> tuple[Lists, list[int]]:
        """Each kind's conflicts with other kinds, and how many of it can share a value."""
        problem, kinds = self._problem, self._kinds
        if not (problem.groups or problem.relations):
            return Lists.of([()] * len(kinds)), list(map(len, kinds))
        graph = cached_conflicts(problem, deadline)
        near = [set(map(self._kind_of.__getitem__, graph[kind[0]])) for kind in kinds]
        for k, others in enumerate(near):  # a graph that was cut down may tell twins apart
            for other in others:
                near[other].add(k)
        copies = [1 if k in near[k] else len(kind) for k, kind in enumerate(kinds)]
        return Lists.of(sorted(others - {k}) for k, others in enumerate(near)), copies

    def _overlaps(self, spans: Sequence[Interval]) -> tuple[Lists, list[int]]:
        """The same for intervals, whose pricer needs no lists. Twins in no group do not overlap."""
        copies = [1 if spans[kind[0]] == spans[kind[-1]] else len(kind) for kind in self._kinds]
        return Lists.of([()] * len(copies)), copies

    def _within_domains(self, copies: Sequence[int], value: int) -> list[int]:
        takers = set(self._problem.takers[value])
        return [most * (kind[0] in takers) for most, kind in zip(copies, self._kinds, strict=True)]

    def _new_pricer(self, conflicts: Lists, limit: ColourLimit | None) -> Pricer:
        colour_of = dict(zip(limit.items, limit.colours, strict=True)) if limit else {}
        numbers = {-1: -1}
        colours = (colour_of.get(kind[0], -1) for kind in self._kinds)
        rules = (
            conflicts.starts,
            conflicts.members,
            longs(size for sizes in self._sizes for size in sizes),
            ints(numbers.setdefault(colour, len(numbers) - 1) for colour in colours),
            min(max(limit.limit, 0), len(self._kinds)) if limit else 0,
            self._problem.counted,
        )
        if self._successors:
            (intervals := IntervalPricer(*rules)).schedule(self._successors)
            return intervals
        if not (rooms := [max(rooms) for rooms in zip(*self._capacities, strict=True)]):
            (independent_sets := IndependentSetPricer(*rules)).allocate()
            return independent_sets
        cells = max(_TABLE_CELLS // (len(self._kinds) * len(rooms)), _NARROWEST_TABLE)
        units = (math.gcd(*sizes) or 1 for sizes in zip(*self._sizes, strict=True))
        steps = [u * (room // u // cells + 1) for room, u in zip(rooms, units, strict=True)]
        width = 1 + max(room // step for room, step in zip(rooms, steps, strict=True))
        (knapsack := KnapsackPricer(*rules)).tabulate_in(longs(steps), width)
        return knapsack

    def new_ascent(self, costs: Sequence[float]) -> IntervalAscent:
        """For intervals, with these costs for the classes."""
        taken = Lists.of(list(compress(range(len(most)), most)) for most in self._most)
        amounts = ints(self._copies), *map(ints, self.whole), array("d", costs)
        return IntervalAscent(taken.starts, taken.members, self._successors, *amounts)

    def natural_profits(self) -> list[float]:
        """Each kind's size in the tightest capacity. Without one, all kinds are alike."""
        return [float(sizes[0]) if sizes else 1.0 for sizes in self._sizes]

    def search(
        self,
        value_class: int,
        profits: Sequence[int],
        demands: Sequence[int],
        effort: int,
        listing: tuple[int, int] | None = None,
    ) -> Iterator[int]:
        """Run the pricer, and yield its work. `listing` is what `Pricer.list_all` takes."""
        most = ints(map(min, self._most[value_class], demands))
        self._pricer.pose(longs(profits), most, self._capacities[value_class], effort)
        if listing:
            self._pricer.list_all(*listing)
        return self._pricer.in_turns(repeat(_TURN))

    def outcome(self, value_class: int) -> tuple[list[Column], int, bool]:
        """Of the last search: its columns, the limit on their profit, and whether it finished."""
        pricer = self._pricer
        columns = [Column(value_class, tuple(sorted(kinds))) for kinds in pricer.found]
        return columns, pricer.upper, pricer.complete

    def least_cost(self, appraisal: Appraisal, residual: Residual) -> Fraction | None:
        """The columns must bring all the items' profit, and none brings more than its limit.

        Rounded up, this is a bound. For None, the values do not suffice.
        """
        if not (load := sum(map(mul, appraisal.profits, residual.demands))):
            return Fraction(0)
        rooms: list[int] = []
        costs: list[int] = []
        for upper, cost, count in zip(appraisal.uppers, self.costs, residual.counts, strict=True):
            rooms += [upper] * count
            costs += [cost * _PRECISION] * count
        least = Demand(load, rooms).least_cost(costs)
        return None if least is None else Fraction(least, _PRECISION)

    def leeway(self, appraisal: Appraisal, cap: int) -> Leeway:
        """At any rate of profit for cost, a column's due is its cost's worth, or its limit if more.

        The dues of a solution within the cap exceed the items' profit by only so much. That excess
        is what its columns fall short of their dues, and what it covers more than once.
        """
        profits, uppers, (demands, counts) = *appraisal, self.whole
        load, least = sum(map(mul, profits, demands)), self.least_cost(appraisal, self.whole)
        rate = load / least if least else Fraction(0)
        dues = [max(rate * cost, upper) for cost, upper in zip(self.costs, uppers, strict=True)]
        beyond = (due - rate * cost for due, cost in zip(dues, self.costs, strict=True))
        excess = max(0, rate * cap + sum(map(mul, beyond, counts)) - load)
        least_profits = (max(0, math.ceil(due - excess)) for due in dues)
        return Leeway(
            [min(profit, upper + 1) for profit, upper in zip(least_profits, uppers, strict=True)],
            [excess // profit if profit else None for profit in profits],
        )

    def columns(self, values: Values) -> list[Column]:
        """Those of a solution."""
        taken = defaultdict(list)
        for item, kind in self._kind_of.items():
            taken[values[item]].append(kind)
        return [
            Column(value_class, tuple(taken[value]))
            for value_class, members in enumerate(self._classes)
            for value in members
            if value in taken
        ]

    def solution(self, columns: Iterable[Column]) -> Values:
        """Each item's value, or −1. The columns are no more than their classes' values."""
        values = ints([-1]) * len(self._problem)
        items, unused = list(map(iter, self._kinds)), list(map(iter, self._classes))
        for value_class, kinds in columns:
            value = next(unused[value_class])
            for kind in kinds:
                if (item := next(items[kind], None)) is not None:
                    values[item] = value
        return values


def _successors(spans: Sequence[Interval]) -> "array[int]":
    """For each of these sorted spans, the place of the first that starts after its end."""
    firsts = [first for first, _ in spans]
    return ints(bisect_right(firsts, last) for _, last in spans)


def values_needed(packing: Packing) -> float:
    """About how many values its load fills."""
    return sum(packing.sizes) / max(1, *packing.capacities)
