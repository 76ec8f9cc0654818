"""Place the item with the fewest values left, on the first value in use that has room for it.

On a graph this is Brélaz's DSATUR, and on a packing it is first fit decreasing.
"""

from array import array

from cnfnv.kernels import Numbers
from cnfnv.kernels.placement import Placement


class GreedyAssigner:
    """`order` lists the items, hardest first. `ranks` tells which resource to open first."""

    def __init__(self, placement: Placement, order: Numbers, ranks: Numbers, counted: int) -> None:
        self.placement, self.counted, self.waiting = placement, counted, len(order)
        self.ranks = ranks[:]
        self.next_rank = -len(ranks)  # a resource in use goes before all others
        self.keys = array("q", [0]) * len(order)
        """By their places in the heap, so that a comparison looks up nothing else."""
        self.heap, self.positions = order[:], order[:]
        self._fill_heap()

    def _fill_heap(self) -> None:
        for k in range(self.waiting):
            item = self.heap[k]
            left = self.placement.domain_starts[item + 1] - self.placement.domain_starts[item]
            self._rise(item, left * self.waiting + k, k)

    def run(self, operations: int) -> bool:
        """Go on for about that long. True once each item is placed, or has found no value."""
        end = self.placement.operations + operations
        while self.waiting and self.placement.operations < end:
            self._place(self._pop())
        return self.waiting == 0

    def _place(self, item: int) -> None:
        placement, best, best_rank = self.placement, -1, len(self.ranks)
        plain = placement.is_plain(item)
        placement.operations += placement.domain_starts[item + 1] - placement.domain_starts[item]
        for entry in range(placement.domain_starts[item], placement.domain_starts[item + 1]):
            rank = self.ranks[placement.resource[placement.domain_values[entry]]]
            if (rank < best_rank) & (placement.clash[entry] == 0):
                if plain or placement.trial(item, entry, 0):
                    best, best_rank = entry, rank
                if not plain:
                    placement.undo()
        if best < 0:
            return
        placement.trial(item, best, 0)
        placement.commit()
        value = placement.domain_values[best]
        if best_rank >= 0 and item < self.counted:
            self.ranks[placement.resource[value]] = self.next_rank
            self.next_rank += 1
        for k in range(placement.newly_forbidden(item)):
            self._narrow(placement.found[k], 1)
        for k in range(placement.link_starts[item], placement.link_starts[item + 1]):
            other, lost = placement.link_items[k], 0
            row = placement.link_tables[k] + value * placement.width
            for entry in range(placement.domain_starts[other], placement.domain_starts[other + 1]):
                if placement.clash[entry] == placement.weights[item]:
                    lost += 1 - placement.allowed[row + placement.domain_values[entry]]
            self._narrow(other, lost)

    def _narrow(self, item: int, lost: int) -> None:
        if (position := self.positions[item]) >= 0:
            self._rise(item, self.keys[position] - lost * len(self.keys), position)

    def _rise(self, item: int, key: int, position: int) -> None:
        while position and self.keys[(position - 1) >> 1] > key:
            self._move((position - 1) >> 1, position)
            position = (position - 1) >> 1
        self.heap[position], self.keys[position], self.positions[item] = item, key, position

    def _move(self, source: int, target: int) -> None:
        item = self.heap[source]
        self.heap[target], self.keys[target], self.positions[item] = item, self.keys[source], target

    def _pop(self) -> int:
        top, position = self.heap[0], 0
        self.waiting -= 1
        while 2 * position + 1 < self.waiting:
            child = 2 * position + 1
            child += self.keys[child + 1] < self.keys[child] and child + 1 < self.waiting
            self._move(child, position)
            position = child
        self._rise(self.heap[self.waiting], self.keys[self.waiting], position)
        self.positions[top] = -1
        return top
