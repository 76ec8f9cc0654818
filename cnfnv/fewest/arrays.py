"""From a problem to the arrays on which the local search runs."""

from array import array
from collections.abc import Sequence
from functools import partial
from itertools import accumulate, repeat

from cnfnv.base.limits import Deadline
from cnfnv.fewest.conflicts import neighbours
from cnfnv.fewest.lists import Lists, ints, longs
from cnfnv.fewest.problem import Problem
from cnfnv.fewest.rules import ColourLimit, Packing, RepeatLimit, Row, Rule, Tuples, ValueLimit
from cnfnv.fewest.tables import PairTables
from cnfnv.kernels import Numbers, layout
from cnfnv.kernels.layout import Layout

_LONGEST_GROUP = 1_500  # a longer one is counted, and not spelt out as pairs
_SIZE_WEIGHT = 4
_SPARSE = 100  # cells of a table for each allowed pair

_KINDS: dict[type, int] = {
    Tuples: layout.TUPLES,
    ValueLimit: layout.VALUE_LIMIT,
    ColourLimit: layout.COLOUR_LIMIT,
    RepeatLimit: layout.REPEAT_LIMIT,
    Row: layout.ROW,
    Packing: layout.PACKING,
}


def layout_of(problem: Problem, deadline: Deadline) -> Layout:
    size, groups, rules = len(problem), problem.groups, list(problem.rules)
    if groups.longest() > _LONGEST_GROUP:
        ones = [1] * problem.width
        rules += [RepeatLimit(group, ones, 0) for group in groups if len(group) > _LONGEST_GROUP]
        groups = Lists.of(group for group in groups if len(group) <= _LONGEST_GROUP)
    rules.sort(key=(kind := partial(_kind, problem.width)))
    near = neighbours(size, groups, deadline)
    amounts, terms = _RuleTables(problem.width), Lists.of(rule.items for rule in rules)
    factors, offsets, tables, rule_tables = longs(), longs(), ints(), ints()
    for rule in rules:
        deadline.check()
        nothing = [0] * len(rule.items)
        rule_tables.append(amounts.of_rule(rule))
        factors.extend(_factors(rule) or nothing)
        offsets.extend(rule.offsets if isinstance(rule, Row) else nothing)
        tables.extend(map(amounts.of_table, rule.tables) if isinstance(rule, Row) else nothing)
    by_item = Lists(ints(range(len(terms.members) + 1)), terms.members).transposed(size)
    guarded = Lists.of(rule.guard[:1] if rule.guard else () for rule in rules).transposed(size)
    return Layout(
        problem.counted,
        ints(problem.resource),
        _weights(problem),
        problem.domains.starts,
        problem.domains.members,
        near.starts,
        near.members,
        *_links(problem),
        ints(map(kind, rules)),
        longs(map(_limit, rules)),
        rule_tables,
        ints(rule.guard[0] if rule.guard else -1 for rule in rules),
        ints(rule.guard[1] if rule.guard else -1 for rule in rules),
        guarded.starts,
        guarded.members,
        terms.starts,
        ints(k for k, length in enumerate(terms.lengths()) for k in repeat(k, length)),
        terms.members,
        factors,
        offsets,
        tables,
        by_item.starts,
        by_item.members,
        amounts.numbers,
    )


class _RuleTables:
    """All the rules' tables in one array. Those that rules share are stored once."""

    def __init__(self, width: int) -> None:
        self.numbers, self._width = longs([0]) * width, width
        self._starts: dict[int, int] = {}

    def of_table(self, table: Sequence[int]) -> int:
        if id(table) not in self._starts:
            self._starts[id(table)] = len(self.numbers)
            self.numbers.extend(table)
        return self._starts[id(table)]

    def of_rule(self, rule: Rule) -> int:
        match rule:
            case Packing(capacities=table) | ValueLimit(weights=table) | RepeatLimit(places=table):
                return self.of_table(table)
            case Tuples() if _kind(self._width, rule) == layout.PAIRS:
                if id(rule.allowed) not in self._starts:
                    start = self._starts[id(rule.allowed)] = len(self.numbers)
                    self.numbers += longs([0]) * self._width**2
                    for first, second in rule.allowed:
                        self.numbers[start + first * self._width + second] = 1
                return self._starts[id(rule.allowed)]
            case Tuples():
                start = len(self.numbers)
                self.numbers.extend(value for row in rule.allowed for value in row)
                return start
        return 0


def _kind(width: int, rule: Rule) -> int:
    """Many pairs are quicker to look up than to go through."""
    if (
        isinstance(rule, Tuples)
        and len(rule.items) == 2
        and width**2 <= _SPARSE * len(rule.allowed)
    ):
        return layout.PAIRS
    return _KINDS[type(rule)]


def _factors(rule: Rule) -> Sequence[int] | None:
    match rule:
        case Packing(sizes=factors) | ColourLimit(colours=factors) | Row(factors=factors):
            return factors
    return None


def _limit(rule: Rule) -> int:
    if isinstance(rule, Packing):
        return 0
    return len(rule.allowed) if isinstance(rule, Tuples) else rule.limit


def _weights(problem: Problem) -> "array[int]":
    """A large item is harder to place."""
    if not problem.packings:
        return longs([1]) * len(problem)
    shares = [0.0] * len(problem)
    for packing in problem.packings:
        if min(packing.sizes) < max(packing.sizes):
            mean = sum(packing.sizes) / len(packing.sizes)
            for item, size in zip(packing.items, packing.sizes, strict=True):
                shares[item] = max(shares[item], size / mean)
    return longs([1 + min(1000, int(_SIZE_WEIGHT * share)) for share in shares])


def _links(problem: Problem) -> tuple[Numbers, Numbers, Numbers, Numbers]:
    """Each relation, from each of its two ends."""
    allowed, turned = array("B"), PairTables()
    starts: dict[int, int] = {}
    links: list[tuple[int, int, int]] = []
    for first, second, table in problem.relations:
        for item, other, rows in (
            (first, second, table),
            (second, first, turned.transposed(table)),
        ):
            if id(rows) not in starts:
                starts[id(rows)] = len(allowed)
                allowed.frombytes(b"".join(rows))
            links.append((item, other, starts[id(rows)]))
    links.sort()
    counts = [0] * len(problem)
    for item, _, _ in links:
        counts[item] += 1
    ends = ints(accumulate(counts, initial=0))
    return ends, ints(link[1] for link in links), ints(link[2] for link in links), allowed
