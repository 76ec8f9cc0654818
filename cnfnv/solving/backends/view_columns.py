"""The columns of a problem's integer program: the resources, then where the items go, then helpers.

Twins, which no constraint tells apart, are one kind, and a column counts how many of them take a
value. Values that make no difference to a kind but for their opening cost are one pool, with one
column. So a cover, also a double one, has hardly more columns than resources.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import chain

import numpy as np

from cnfnv.encodings.ilp.matrix import Vector
from cnfnv.fewest.lists import Lists, ints
from cnfnv.fewest.problem import Problem
from cnfnv.fewest.rules import Packing, Row, Rule, ValueLimit, Values
from cnfnv.fewest.twins import twins
from cnfnv.solving.backends.choices import Choices, indices


class ViewColumns:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.choices, self._kinds = problem, Choices(problem), twins(problem)
        choices, self.resource = self.choices, indices(problem.resource)
        self.count = np.zeros(len(problem), dtype=np.int64)
        """For the first item of each kind, their number. The others have no columns."""
        self.count[[kind[0] for kind in self._kinds]] = [len(kind) for kind in self._kinds]
        apart = np.isin(np.arange(len(problem)), indices(problem.groups.members))
        self.most = np.where(apart, np.minimum(self.count, 1), self.count)[choices.owner]
        """For each entry, how many of the kind can take it."""
        self.pooled = self._indifferent() & (self.most > 0)
        kept = np.flatnonzero(self.most)
        entries = len(choices.value)
        pools = entries + choices.owner * entries + self._effects()
        keys = np.where(self.pooled, pools, np.arange(entries))[kept]
        _, first, column = np.unique(keys, return_index=True, return_inverse=True)
        self.first = kept[first]
        """One entry of each column."""
        self._upper = [np.ones(len(problem.costs), dtype=np.int64)]
        room = np.bincount(column, self.most[kept]).astype(np.int64)
        upper = np.minimum(room, self.count[choices.owner[self.first]])
        self.of_entry = np.full(len(choices.value), -1)
        self.of_entry[kept] = self._new(upper)[column]
        self._helpers: list[tuple[Vector, Vector, Vector]] = []

    @property
    def upper(self) -> Vector:
        self._upper = [np.concatenate(self._upper)]
        return self._upper[0]

    def helpers(self, cell: Vector, entries: Vector, upper: Vector) -> Vector:
        """More columns, each of which may be the sum of its cell's entries, as far as `upper`."""
        self._helpers.append((new := self._new(upper), cell, self.of_entry[entries]))
        return new

    def is_budget(self, rule: Rule) -> bool:
        """Whether it limits the very values that are paid for, so that their columns serve it."""
        problem = self.problem
        if not isinstance(rule, ValueLimit) or problem.ordered or problem.shared is not None:
            return False
        return len(rule.items) == problem.counted > max(rule.items)

    def amounts(self, row: Row) -> tuple[Vector, list[int]]:
        """The entries of a row's kinds, and what each adds. More than the limit is as bad."""
        terms = [k for k, item in enumerate(row.items) if self.count[item]]
        entries, position = self.choices.of(indices([row.items[k] for k in terms]))
        values, of_term = self.choices.value[entries].tolist(), indices(terms)[position].tolist()
        return entries, [min(amount, row.limit + 1) for amount in map(row.amount, of_term, values)]

    def solution(self, columns: Vector) -> Values:
        choices, left = self.choices, columns.tolist()
        served = (columns[choices.resource] > 0) | ~choices.paid
        taken = np.flatnonzero((self.most > 0) & (columns[self.of_entry] > 0) & served)
        chosen: dict[int, list[int]] = defaultdict(list)
        lists = (
            x[taken].tolist() for x in (choices.owner, choices.value, self.of_entry, self.most)
        )
        for item, value, column, most in zip(*lists, strict=True):
            chosen[item] += [value] * (times := int(min(left[column], most)))
            left[column] -= times
        values = ints([-1]) * len(self.problem)
        for kind in self._kinds:
            for item, value in zip(kind, chosen[kind[0]], strict=False):
                values[item] = value
        return values

    def of_solution(self, values: Values) -> Vector | None:
        """None if it takes a value that the program lacks."""
        problem, taken, upper = self.problem, indices(values), self.upper
        first = np.empty(len(problem), dtype=np.intp)
        first[list(chain(*self._kinds))] = [kind[0] for kind in self._kinds for _ in kind]
        if ((entries := self.choices.find(first, taken)) < 0).any():
            return None
        columns = np.bincount(self.of_entry[entries], minlength=len(upper))
        columns[self.resource[taken[: problem.counted]]] = 1
        if problem.ordered:
            columns[: problem.cost(values)] = 1
        for helpers, cell, sources in self._helpers:
            sums = np.bincount(cell, columns[sources], len(helpers)).astype(np.int64)
            columns[helpers] = np.minimum(sums, upper[helpers])
        return columns

    def _new(self, upper: Vector) -> Vector:
        self._upper.append(upper)
        width = sum(map(len, self._upper))
        return np.arange(width - len(upper), width)

    def _indifferent(self) -> Vector:
        """The entries where a kind meets no other: in no group, limit or capacity that can fill."""
        problem, choices = self.problem, self.choices
        alone = np.arange(len(problem)) < problem.counted
        alone[list(chain.from_iterable(self._shared_lists()))] = False
        entries = alone[choices.owner]
        for packing in problem.packings if entries.any() else ():
            cells = choices.cells(Lists.of([packing.items]))
            loads = indices(packing.sizes)[cells.member] * self.most[cells.entries].astype(float)
            can_fill = np.bincount(cells.cell, loads) > cells.lookup([packing.capacities])
            entries[cells.entries[can_fill[cells.cell]]] = False
        return np.asarray(entries)

    def _shared_lists(self) -> Iterator[Collection[int]]:
        count = self.count.tolist()
        yield from (group for group in self.problem.groups if count[min(group)] != len(group))
        rules = (rule for rule in self.problem.rules if rule.guard is None)
        apart = (rule for rule in rules if not isinstance(rule, Packing | Row))
        yield from (rule.items for rule in apart if not self.is_budget(rule))

    def _effects(self) -> Vector:
        """A number for each entry. Two of one kind share it if they cost and add the same."""
        effects = np.zeros(len(self.most), dtype=np.int64)
        if (costs := self.problem.assignment_costs) is not None:
            numbers = {cost: k for k, cost in enumerate(dict.fromkeys(costs))}
            effects[:] = list(map(numbers.__getitem__, costs))
        for row in self.problem.rules if self.pooled.any() else ():
            if isinstance(row, Row) and row.guard is None:
                entries, amounts = self.amounts(row)
                pairs = np.stack([effects[entries], np.array(amounts, dtype=np.int64)])
                effects[entries] = np.unique(pairs, axis=1, return_inverse=True)[1].ravel()
        return effects
