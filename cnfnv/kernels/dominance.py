"""The reductions of a covering problem, and its components.

Items and values are the nodes of one bipartite graph: item i is node i, and value v is node
`items + v`. Both kinds of dominance then ask whether one node's neighbours include another's.
"""

from collections.abc import Iterator

from cnfnv.kernels import Numbers, filled, words
from cnfnv.kernels.resumable import Resumable

_NO_NEIGHBOUR = 1 << 62


class Dominance(Resumable):
    """`ranks` order the values' costs, with 0 for what is free.

    After `effort` operations of looking for dominance, only the forced values are still taken.
    """

    def __init__(
        self,
        starts: Numbers,
        members: Numbers,
        taker_starts: Numbers,
        takers: Numbers,
        ranks: Numbers,
        effort: int,
    ) -> None:
        self.items, self.nodes = len(starts) - 1, len(starts) - 1 + len(ranks)
        self.entries, self.ranks, self.effort = len(members), ranks, effort
        self.starts, self.neighbours = starts[: self.items] + taker_starts, members + takers
        self.ends, self.degree = filled("i", self.nodes), filled("i", self.nodes)
        # A node's neighbours, folded into one word, rule out most inclusions at once.
        self.signature = filled("Q", self.nodes)
        self.queue, self.queued = filled("i", self.nodes), filled("B", self.nodes)
        self.head = self.waiting = 0
        self.number = filled("i", self.nodes, -1)
        self.new_members = self._new_members = filled("i", self.entries)
        self.new_starts = self._new_starts = filled("i", self.items + 1)
        self.values = self._values = filled("i", len(ranks))
        self.new_items = self.new_values = 0
        self.taken: list[int] = []
        self.component_ends: list[tuple[int, int]] = []
        """Where each ends in the new domains, and in `values`, which has the original values."""

    def run(self) -> Iterator[None]:
        for node in range(self.nodes):
            self._prepare(node)
            if self.operations >= self.limit:
                yield
        while self.waiting:
            self._review_next()
            if self.operations >= self.limit:
                yield
        for first in range(self.items):
            if self.degree[first] and self.number[first] < 0:
                self.number[first], self.queue[0] = 0, first
                self.head, self.waiting = 0, 1
                while self.head < self.waiting:
                    self._reach_next()
                    if self.operations >= self.limit:
                        yield
                yield from self._write_component()

    def _prepare(self, node: int) -> None:
        self.ends[node] = self.entries if node == self.items - 1 else self.starts[node + 1]
        if node < self.items:
            for k in range(self.starts[node], self.ends[node]):
                self.neighbours[k] += self.items
        else:
            self.starts[node] += self.entries
            self.ends[node] += self.entries
        self.degree[node] = self.ends[node] - self.starts[node]
        signature = 0
        for k in range(self.starts[node], self.ends[node]):
            signature |= words.bit(self.neighbours[k])
        self.signature[node] = signature
        self._enqueue(self.nodes - 1 - node)
        self.operations += 20 + 3 * self.degree[node]

    def _enqueue(self, node: int) -> None:
        if not self.queued[node]:
            place = self.head + self.waiting
            self.queue[place if place < self.nodes else place - self.nodes] = node
            self.queued[node] = 1
            self.waiting += 1

    def _review_next(self) -> None:
        node = self.queue[self.head]
        self.head = self.head + 1 if self.head + 1 < self.nodes else 0
        self.waiting -= 1
        self.queued[node] = 0
        self.operations += 20
        if not self.degree[node]:
            return
        if node < self.items and self.degree[node] == 1:
            self._take(self._compact(node))
        elif node >= self.items and self.ranks[node - self.items] == 0:
            self._take(node)
        elif self.effort > 0:
            before = self.operations
            self._compare(node, self._compact(node))
            self.effort -= self.operations - before

    def _compact(self, node: int) -> int:
        """Forget the neighbours that are gone. Returns the one with fewest neighbours itself."""
        start = end = self.starts[node]
        self.operations += 3 * (self.ends[node] - start)
        if self.ends[node] - start > self.degree[node]:
            signature = 0
            for k in range(start, self.ends[node]):
                other = self.neighbours[end] = self.neighbours[k]
                end += self.degree[other] > 0
            for k in range(start, end):
                signature |= words.bit(self.neighbours[k])
            self.ends[node], self.signature[node] = end, signature
        least = _NO_NEIGHBOUR  # a degree and its node in one number, which saves a branch
        for k in range(start, self.ends[node]):
            degree = self.degree[self.neighbours[k]]
            least = min(least, degree << 31 | self.neighbours[k])
        rarest: int = least & 0x7FFFFFFF
        return rarest

    def _compare(self, node: int, rarest: int) -> None:
        """Whatever has all the node's neighbours has the rarest of them."""
        signature = self.signature[node]
        for k in range(self.starts[rarest], self.ends[rarest]):
            other = self.neighbours[k]
            if signature & ~self.signature[other] or self.degree[other] < self.degree[node]:
                continue
            if node < self.items:
                if other != node and self._includes(other, node):
                    self._remove(other)
            elif (
                self.ranks[other - self.items] <= self.ranks[node - self.items]
                and other != node
                and self._includes(other, node)
            ):
                self._remove(node)
                self.operations += k - self.starts[rarest]
                return
        self.operations += self.ends[rarest] - self.starts[rarest]

    def _includes(self, larger: int, smaller: int) -> bool:
        """Both lists ascend, and the smaller has just been compacted."""
        place, end = self.starts[larger], self.ends[larger]
        for k in range(self.starts[smaller], self.ends[smaller]):
            wanted, stride = self.neighbours[k], 1
            while place < end and self.neighbours[place] < wanted:
                if place + stride < end and self.neighbours[place + stride] <= wanted:
                    place += stride
                    stride += stride
                else:
                    place += 1
                    stride = 1
                self.operations += 4
            self.operations += 6
            if place == end or self.neighbours[place] != wanted:
                return False
            place += 1
        return True

    def _take(self, node: int) -> None:
        self.taken.append(node - self.items)
        for k in range(self.starts[node], self.ends[node]):
            if self.degree[self.neighbours[k]]:
                self._remove(self.neighbours[k])

    def _remove(self, node: int) -> None:
        self.degree[node], self.signature[node] = 0, 0
        for k in range(self.starts[node], self.ends[node]):
            other = self.neighbours[k]
            if self.degree[other]:
                self.degree[other] -= 1
                self._enqueue(other)
        self.operations += 5 * (self.ends[node] - self.starts[node])

    def _reach_next(self) -> None:
        """A step of breadth-first search, whose order keeps neighbours close in memory."""
        node = self.queue[self.head]
        self.head += 1
        for k in range(self.starts[node], self.ends[node]):
            other = self.neighbours[k]
            if self.degree[other] and self.number[other] < 0:
                self.number[other], self.queue[self.waiting] = 0, other
                self.waiting += 1
        self.operations += 20 + 4 * (self.ends[node] - self.starts[node])

    def _write_component(self) -> Iterator[None]:
        """Its nodes are in the queue. Each value joins its items' domains, which thus ascend."""
        for k in range(self.waiting):
            node = self.queue[k]
            if node < self.items:
                self.number[node] = self._new_starts[self.new_items]
                self.new_items += 1
                self._new_starts[self.new_items] = self.number[node] + self.degree[node]
            self.operations += 5
            if self.operations >= self.limit:
                yield
        for k in range(self.waiting):
            if self.queue[k] >= self.items:
                self._write_value(self.queue[k])
                if self.operations >= self.limit:
                    yield
        self.component_ends.append((self.new_items, self.new_values))

    def _write_value(self, node: int) -> None:
        new_value = self.new_values
        self._values[new_value] = node - self.items
        self.new_values += 1
        for k in range(self.starts[node], self.ends[node]):
            item = self.neighbours[k]
            if self.degree[item]:
                self._new_members[self.number[item]] = new_value
                self.number[item] += 1
        self.operations += 20 + 5 * (self.ends[node] - self.starts[node])
