"""A problem as clauses: `cover`, without the literals that a fewest-values search never needs.

An item has a literal for each value and no order literals. It may take several values unless a
constraint needs exactly one, and an item that is only counted has no literals at all.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from cnfnv.encodings.gates import at_most_one
from cnfnv.encodings.sink import FALSE, TRUE, Array, Literals, Sink
from cnfnv.encodings.sums import Total, new_limit
from cnfnv.fewest.problem import Problem
from cnfnv.fewest.rules import Values
from cnfnv.fewest.sizes import group_entries, pair_entries
from cnfnv.solving.backends.choices import Choices, constrained, indices
from cnfnv.solving.backends.rule_clauses import RuleClauses
from cnfnv.solving.backends.sat import Backend

_TIGHT = 0.3  # past this share of forbidden pairs, supports are the shorter way to say it
_CELLS_AT_ONCE = 2_000_000


class ViewClauses:
    """It is complete once `encode` has run. It counts nothing."""

    def __init__(self, problem: Problem, sink: Sink, *, every_item: bool = False) -> None:
        self._problem, self.sink = problem, sink
        self.choices = choices = Choices(problem)
        paid = np.bincount(choices.resource[choices.paid], minlength=len(problem.costs)) > 0
        self.used = sink.new_where(paid | problem.ordered)
        self._own = constrained(problem) | every_item
        self.takes = sink.new_where(self._own[choices.owner], self.used[choices.resource])
        self._single = np.zeros(len(problem), dtype=bool)

    def encode(self) -> None:
        for _ in self._pieces():
            pass

    def literals(self, items: Array, values: Array) -> Literals:
        entries = self.choices.find(items, values)
        return np.where(entries >= 0, self.takes[entries], FALSE)

    def add_tight(self, cliques: Sequence[Sequence[int]], assumptions: Sequence[int]) -> None:
        """Under assumptions that allow no more resources than a clique has items, it uses all."""
        [tight] = assumptions or [TRUE]
        for clique in cliques:
            entries, _ = self.choices.of(indices(clique))
            with self.sink.under(tight):
                resources = self.choices.resource[entries]
                self.sink.add_groups(-self.used, self.takes[entries], resources)

    def order_values(self, values: Sequence[int], items: Array) -> None:
        """Along the items, each of these interchangeable values first appears after the one before.

        Every item that can take them must be listed, the counted ones first.
        """
        if len(values) > 1 and len(items):
            sink, takes = self.sink, self.literals(items[:, None], indices(values))
            seen = sink.new_where(np.ones(takes[:, 1:].shape, dtype=bool))
            before = np.vstack([np.full_like(seen[:1], FALSE), seen[:-1]])
            sink.add(-seen, before, takes[:, :-1])
            sink.add(-takes[:, 1:], before)
            used = self.used[indices(values)]
            sink.add(-used[1:], used[:-1])

    def order_classes(self, classes: Sequence[Sequence[int]], order: Sequence[int]) -> None:
        """`order_values` for each class. `order` has every item, the counted ones first."""
        rank = np.argsort(order)
        for members in classes:
            takers = indices(self._problem.takers[members[0]])
            self.order_values(members, takers[np.argsort(rank[takers])])

    def _pieces(self) -> Iterator[None]:
        self._add_items()
        yield
        self._add_groups()
        yield
        yield from self._add_relations()
        rules = RuleClauses(self.sink, self.choices, self.takes, self._single)
        for rule in self._problem.rules:
            yield from rules.add(rule)
        exact = self._single[self.choices.owner]
        at_most_one(self.sink, self.takes[exact], self.choices.owner[exact])
        yield

    def _add_items(self) -> None:
        problem, choices, sink, own = self._problem, self.choices, self.sink, self._own
        serving, paid = self.used[choices.resource], choices.paid
        inner = own[choices.owner] & paid
        sink.add(-self.takes[inner], serving[inner])
        sink.add_groups(np.where(own, FALSE, TRUE), self.takes, choices.owner)
        if choices.sizes.min() < np.count_nonzero(self.used != FALSE) or not own.all():
            sink.add_groups(np.full(problem.counted, FALSE), serving[paid], choices.owner[paid])
        if problem.ordered:
            sink.add(-self.used[1:], self.used[:-1])

    def _add_groups(self) -> None:
        problem, choices = self._problem, self.choices
        if 3 * group_entries(problem) < pair_entries(problem):
            cells = choices.cells(problem.groups)
            at_most_one(self.sink, self.takes[cells.entries], cells.cell)
            return
        starts, members = indices(problem.groups.starts), indices(problem.groups.members)
        lengths, edges = np.diff(starts), [np.zeros(0, dtype=np.intp)]
        for length in np.unique(lengths).tolist():
            groups = np.sort(members[starts[:-1][lengths == length, None] + np.arange(length)])
            low, high = np.triu_indices(length, 1)
            edges.append(np.unique(groups[:, low] * len(problem) + groups[:, high]))
        first, second = np.divmod(np.unique(np.concatenate(edges)), len(problem))
        entries, edge = choices.of(first)
        self.sink.add(-self.takes[entries], -self.literals(second[edge], choices.value[entries]))

    def _add_relations(self) -> Iterator[None]:
        relations, sink, width = self._problem.relations, self.sink, self._problem.width
        every, step = np.arange(width), 1 + _CELLS_AT_ONCE // width**2
        for start in range(0, len(relations), step):
            some = relations[start : start + step]
            items = indices([item for relation in some for item in relation[:2]]).reshape(-1, 2)
            cells = b"".join(row for relation in some for row in relation.allowed)
            allowed = np.frombuffer(cells, dtype=bool).reshape(-1, width, width)
            x, y = (self.literals(items[:, side, None], every) for side in (0, 1))
            possible = (x != FALSE)[:, :, None] & (y != FALSE)[:, None, :]
            forbidden = possible & ~allowed
            tight = forbidden.sum(axis=(1, 2)) > _TIGHT * possible.sum(axis=(1, 2))
            pair, a, b = np.nonzero(forbidden & ~tight[:, None, None])
            sink.add(-x[pair, a], -y[pair, b])
            self._single[items[tight]] = True
            x, y = x[tight], y[tight]
            pair, a, b = np.nonzero((possible & allowed)[tight])
            sink.add_groups(-x.ravel(), y[pair, b], pair * width + a)
            sink.add_groups(-y.ravel(), x[pair, a], pair * width + b)
            yield


class ViewFormula(ViewClauses):
    """In a solver, with a counter of its cost. It is complete once `encoding_steps` has run."""

    def __init__(self, problem: Problem, backend: Backend, *, every_item: bool = False) -> None:
        super().__init__(problem, backend, every_item=every_item)
        self.backend = backend
        self.at_most = new_limit(backend, Total().add_literals(self.used.tolist(), problem.costs))
        """The assumptions under which it costs no more than the argument."""

    def encoding_steps(self) -> Iterator[int]:
        """Encode and load it, and yield the work."""
        clauses = 0
        for _ in self._pieces():
            yield 100 + (self.backend.clauses - clauses) // 4
            clauses = self.backend.clauses
        yield from self.backend.loading()

    def solution(self) -> Values:
        return self.choices.assignment(self.backend.truth[self.takes])
