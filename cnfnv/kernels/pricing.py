"""The most profitable column: a set of items that one value can take together.

Items come in kinds, and a column lists a kind once for each item of it. The searches are branch
and bound: by knapsack tables, by a table over time, or by covering the conflict graph with cliques.
"""

from collections.abc import Iterator

from cnfnv.kernels import Numbers, filled, words
from cnfnv.kernels.resumable import Resumable

_STEPS = 64  # between two looks at the effort


class Pricer(Resumable):
    """The column under construction, with its rules. The subclasses are the ways to search.

    `starts` and `members` list each kind's conflicts with other kinds. `sizes` has one row for each
    kind, and an entry in it for each capacity. A colour is below the number of kinds, or is −1.
    """

    def __init__(
        self,
        starts: Numbers,
        members: Numbers,
        sizes: Numbers,
        colours: Numbers,
        most_colours: int,
        items: int,
    ) -> None:
        self.starts, self.members, self.sizes, self.colours = starts, members, sizes, colours
        self.kinds, self.dimensions = len(colours), len(sizes) // len(colours)
        self.spare_colours, self.depth, self.profit = most_colours, 0, 0
        self.chosen, self.room = filled("i", items), filled("q", self.dimensions)
        self.taken, self.blocked = filled("i", self.kinds), filled("i", self.kinds)
        self.coloured = filled("i", self.kinds)

    def pose(self, profits: Numbers, most: Numbers, capacities: Numbers, effort: int) -> None:
        """Ask for the best column with at most `most` of each kind. No profit is negative.

        After `run`, the last of `found` is the best that was seen, and no column's profit is above
        `upper`. A search gives up after about `effort` operations, and `upper` holds even then.
        """
        self._clear()
        self.profits, self.most, self.effort = profits, most, effort
        for d in range(self.dimensions):
            self.room[d] = capacities[d]
        self.found: list[list[int]] = []
        self.least, self.upper, self.most_listed, self.complete = 1, 0, 0, False

    def list_all(self, least: int, most_listed: int) -> None:
        """After `pose`, ask instead for every maximal column with at least that profit.

        They are all in `found` if the search ends `complete`.
        """
        self.least, self.most_listed = least, most_listed

    def _search(self) -> Iterator[None]:
        effort = self.effort
        while not self.complete and effort > 0:
            before = self.operations
            self._advance()
            effort -= self.operations - before
            if 0 < self.most_listed < len(self.found):
                self.complete = False
                return
            if self.operations >= self.limit:
                yield
        if self.complete and not self.most_listed:
            self.upper = min(self.upper, self.least - 1)

    def _advance(self) -> None:
        """A few steps of the search."""

    def _matters(self, kind: int) -> bool:
        return self.most[kind] > 0 and (self.profits[kind] > 0 or self.most_listed > 0)

    def _fits(self, kind: int) -> bool:
        if self.taken[kind] >= self.most[kind] or self.blocked[kind]:
            return False
        for d in range(self.dimensions):
            if self.sizes[kind * self.dimensions + d] > self.room[d]:
                return False
        return self._colour_fits(kind)

    def _colour_fits(self, kind: int) -> bool:
        colour = self.colours[kind]
        return colour < 0 or self.spare_colours > 0 or self.coloured[colour] > 0

    def _add(self, kind: int) -> None:
        self.chosen[self.depth] = kind
        self._count(kind, 1)

    def _drop(self) -> int:
        kind: int = self.chosen[self.depth - 1]
        self._count(kind, -1)
        return kind

    def _clear(self) -> None:
        while self.depth:
            self._drop()

    def _count(self, kind: int, change: int) -> None:
        self.depth += change
        self.taken[kind] += change
        self.profit += change * self.profits[kind]
        for d in range(self.dimensions):
            self.room[d] -= change * self.sizes[kind * self.dimensions + d]
        for k in range(self.starts[kind], self.starts[kind + 1]):
            self.blocked[self.members[k]] += change
        colour = self.colours[kind]
        if colour >= 0:
            self.spare_colours += self.coloured[colour] > 0
            self.coloured[colour] += change
            self.spare_colours -= self.coloured[colour] > 0
        self.operations += 3 + ((self.starts[kind + 1] - self.starts[kind]) >> 2)

    def _report(self) -> None:
        """Fill the column up and keep it. A listing comes to the full one by itself."""
        depth = self.depth
        self.operations += self.kinds
        for kind in range(self.kinds):
            while self._fits(kind):
                if self.most_listed:
                    return
                self._add(kind)
        self.found.append([self.chosen[k] for k in range(self.depth)])
        self.operations += 100
        if not self.most_listed:
            self.least = self.profit + 1
        while self.depth > depth:
            self._drop()


class KnapsackPricer(Pricer):
    """For each capacity, a table holds the best profit of the kinds from k on, in each room.

    With one capacity and no other rule, that leads straight to the best column.
    """

    def tabulate_in(self, steps: Numbers, width: int) -> None:
        """The tables count room in these steps, fewer than `width` of them.

        Sizes are rounded down, so that a table never promises too little.
        """
        self.steps, self.width = steps, width
        self.tables = filled("q", (self.kinds + 1) * self.dimensions * width)
        self.rows, self.next_kind = filled("i", self.kinds + 1), 0

    def run(self) -> Iterator[None]:
        for kind in range(self.kinds - 1, -1, -1):
            self.rows[kind] = self.rows[kind + 1]
            if self._matters(kind):
                self.rows[kind] += self.dimensions * self.width
                for d in range(self.dimensions):
                    self._fill_row(kind, d)
                if self.operations >= self.limit:
                    yield
        self.upper = self._bound(0)
        # The more is asked for, the more the tables prune.
        aims = [self.upper, self.upper - (self.upper >> 6), 1]
        for least in [self.least] if self.most_listed else aims:
            if not self.found and (least or self.most_listed):
                self._clear()
                self.least, self.next_kind, self.complete = least, 0, False
                yield from self._search()

    def _fill_row(self, kind: int, d: int) -> None:
        row, below = self.rows[kind] + d * self.width, self.rows[kind + 1] + d * self.width
        tables, cells = self.tables, self.room[d] // self.steps[d] + 1
        size = min(self.sizes[kind * self.dimensions + d] // self.steps[d], cells)
        left, copies = self.most[kind], 1
        # Lots of 1, 2, 4, … copies, and the rest, add up to any number of them.
        while left:
            weight, profit = min(copies * size, cells), copies * self.profits[kind]
            for cell in range(cells - 1, weight - 1, -1):
                with_lot = tables[below + cell - weight] + profit
                tables[row + cell] = max(tables[below + cell], with_lot)
            for cell in range(weight):
                tables[row + cell] = tables[below + cell]
            self.operations += 5 + (cells >> 2)
            left -= copies
            below, copies = row, min(2 * copies, left)

    def _bound(self, kind: int) -> int:
        """The most that the kinds from this one on can add."""
        row = self.rows[kind]
        bound: int = self.tables[row + self.room[0] // self.steps[0]]
        for d in range(1, self.dimensions):
            bound = min(bound, self.tables[row + d * self.width + self.room[d] // self.steps[d]])
        return bound

    def _after(self, kind: int) -> int:
        """The next kind whose colour may join."""
        later = kind + 1
        while later < self.kinds and not self._colour_fits(later):
            later += 1
        self.operations += (later - kind) >> 2
        return later

    def _advance(self) -> None:
        kind = self.next_kind
        for _step in range(_STEPS):
            self.operations += 1 + self.dimensions
            if kind < self.kinds and self.profit + self._bound(kind) >= self.least:
                if self._matters(kind) and self._fits(kind):
                    self._add(kind)
                    if self.profit >= self.least:
                        self._report()
                else:
                    kind = self._after(kind)
            elif self.depth:
                kind = self._drop() + 1
            else:
                self.complete = True
                break
        self.next_kind = kind


class IntervalPricer(Pricer):
    """Weighted interval scheduling. The kinds are in order of their starts, with no other rule.

    A table holds the best profit of the kinds from k on, and leads straight to the best column.
    """

    def schedule(self, successors: Numbers) -> None:
        """For each kind, the first that starts after its end."""
        self.successors, self.table, self.next_kind = successors, filled("q", self.kinds + 1), 0

    def run(self) -> Iterator[None]:
        self._tabulate()
        self.upper, self.next_kind = self.table[0], 0
        if not self.most_listed:
            self.least = max(1, self.upper)
        yield from self._search()

    def _tabulate(self) -> None:
        for kind in range(self.kinds - 1, -1, -1):
            with_it = self.most[kind] * self.profits[kind] + self.table[self.successors[kind]]
            self.table[kind] = max(self.table[kind + 1], with_it)
        self.operations += 2 * self.kinds

    def _advance(self) -> None:
        kind = self.next_kind
        for _step in range(_STEPS):
            self.operations += 1
            if kind < self.kinds and self.profit + self.table[kind] >= self.least:
                if self._matters(kind) and self._reaches_least(kind):
                    while self.taken[kind] < self.most[kind]:
                        self._add(kind)
                    if self.profit >= self.least:
                        self._report_with_gaps_filled()
                    kind = self.successors[kind]
                else:
                    kind += 1
            elif self.depth:
                kind = self._drop()
                while self.taken[kind]:
                    self._drop()
                kind += 1
            else:
                self.complete = True
                break
        self.next_kind = kind

    def _reaches_least(self, kind: int) -> bool:
        later = self.table[self.successors[kind]]
        return self.profit + self.most[kind] * self.profits[kind] + later >= self.least

    def _report_with_gaps_filled(self) -> None:
        """As `_report`, but by the successors, so that no conflicts need be listed."""
        column, kind, place = [], 0, 0
        self.operations += self.kinds
        while kind < self.kinds:
            chosen = self.chosen[place] if place < self.depth else self.kinds
            if kind == chosen:
                place += self.most[kind]
            elif not self.most[kind] or self.successors[kind] > chosen:
                kind += 1
                continue
            elif self.most_listed:
                return
            column += [kind] * self.most[kind]
            kind = self.successors[kind]
        self.found.append(column)
        self.operations += 100
        if not self.most_listed:
            self.least = self.profit + 1


class IndependentSetPricer(Pricer):
    """For conflicts alone. An independent set has at most one vertex of each clique.

    So cliques among which each vertex's weight is shared out bound it, by the sum of their shares.
    """

    def allocate(self) -> None:
        kinds = self.kinds
        self.stride, self.level = (kinds + 63) >> 6, 0
        self.kind, self.vertex = filled("i", kinds), filled("i", kinds)
        self.weights, self.unshared = filled("q", kinds), filled("q", kinds)
        self.matrix, self.clique = filled("Q", kinds * self.stride), filled("i", kinds)
        self.uncovered, self.common = filled("Q", self.stride), filled("Q", self.stride)
        # For each level: its candidates, those to branch on with their bounds, and how many.
        self.candidates = filled("Q", (kinds + 1) * self.stride)
        self.branches = filled("i", (kinds + 1) * kinds)
        self.bounds = filled("q", (kinds + 1) * kinds)
        self.open, self.gained = filled("i", kinds + 1), filled("q", kinds + 1)

    def run(self) -> Iterator[None]:
        lightest_first = sorted(
            [(self.profits[k] * self.most[k], k) for k in range(self.kinds) if self._matters(k)]
        )
        for k in range(self.kinds):
            self.vertex[k] = -1
        for k in range(self.stride):
            self.candidates[k] = 0
        for vertex in range(len(lightest_first)):
            self.weights[vertex], self.kind[vertex] = lightest_first[vertex]
            self.vertex[self.kind[vertex]] = vertex
            self.candidates[vertex >> 6] |= words.bit(vertex)
        for vertex in range(len(lightest_first)):
            self._load_row(vertex)
        self.level = 0
        self.upper = self._cover()
        yield from self._search()

    def _load_row(self, vertex: int) -> None:
        start, end = self.starts[self.kind[vertex]], self.starts[self.kind[vertex] + 1]
        for k in range(self.stride):
            self.matrix[vertex * self.stride + k] = 0
        for k in range(start, end):
            other = self.vertex[self.members[k]]
            if other >= 0:
                self.matrix[vertex * self.stride + (other >> 6)] |= words.bit(other)
        self.operations += 100 + end - start

    def _cover(self) -> int:
        """Order the candidates, each with a bound on the sets among it and those before it."""
        stride, level, total, count = self.stride, self.level, 0, 0
        for j in range(stride):
            word = self.uncovered[j] = self.candidates[level * stride + j]
            while word:
                vertex = 64 * j + words.lowest(word)
                self.unshared[vertex] = self.weights[vertex]
                word &= word - 1
        while True:
            length = self._grow_clique()
            if not length:
                break
            share = self.unshared[self.clique[0]]
            for k in range(1, length):
                share = min(share, self.unshared[self.clique[k]])
            total += share
            for k in range(length):
                vertex = self.clique[k]
                self.unshared[vertex] -= share
                if not self.unshared[vertex]:
                    self.uncovered[vertex >> 6] ^= words.bit(vertex)
                    self.branches[level * self.kinds + count] = vertex
                    self.bounds[level * self.kinds + count] = total
                    count += 1
        self.open[level] = count
        return total

    def _grow_clique(self) -> int:
        stride, length = self.stride, 0
        for j in range(stride):
            self.common[j] = self.uncovered[j]
        for j in range(stride):
            while self.common[j]:
                vertex = 64 * j + words.lowest(self.common[j])
                self.clique[length] = vertex
                length += 1
                for k in range(j, stride):
                    self.common[k] &= self.matrix[vertex * stride + k]
        self.operations += stride + 4 * length
        return length

    def _advance(self) -> None:
        stride, level = self.stride, self.level
        last = level * self.kinds + self.open[level] - 1
        self.operations += 3 + stride
        if not self.open[level] or self.gained[level] + self.bounds[last] < self.least:
            self.complete, self.level = level == 0, level - 1
            return
        vertex = self.branches[last]
        self.open[level] -= 1
        self.candidates[level * stride + (vertex >> 6)] ^= words.bit(vertex)
        for k in range(stride):
            apart = ~self.matrix[vertex * stride + k]
            self.candidates[(level + 1) * stride + k] = self.candidates[level * stride + k] & apart
        self.level, self.gained[level + 1] = level + 1, self.gained[level] + self.weights[vertex]
        self._cover()
        if not self.open[level + 1] and self.gained[level + 1] >= self.least:
            for k in range(level + 1):
                kind = self.kind[self.branches[k * self.kinds + self.open[k]]]
                for _copy in range(self.most[kind]):
                    self._add(kind)
            self._report()
            self._clear()
