"""Local search for a cover, with weights on the items that stay unserved.

The chosen values always cost less than the best cover. A step takes the best value for a random
unserved item, and drops those that are missed least; then each unserved item gains weight.

With `by_swaps`, a step weighs each of the item's values together with the one that would then go.
It makes the best swap if that serves more weight, and else only this item gains weight. That keeps
the rest of a large cover intact, where raising every weight sets off more changes than it mends.
"""

from collections.abc import Iterator

from cnfnv.kernels import Numbers, filled
from cnfnv.kernels.generator import Generator
from cnfnv.kernels.resumable import Resumable

MOST_COST, MOST_SCORE = 1 << 31, 1 << 34
_MOST_RATE = 1 << 28  # times a score, it fits in 63 bits
_ITEMS_PER_WEIGHT, _WEIGHT_FOR_SWAPS = 100, 8


class RowWeighting(Resumable):
    """There is an item, and the costs are from 1 to `MOST_COST`: for swaps, all the same.

    No score passes `most_score`.
    """

    def __init__(
        self,
        starts: Numbers,
        members: Numbers,
        taker_starts: Numbers,
        takers: Numbers,
        costs: Numbers,
        seed: int,
        most_score: int = MOST_SCORE,
        by_swaps: bool = False,
    ) -> None:
        self.starts, self.members, self.costs = starts, members, costs
        self.taker_starts, self.takers = taker_starts, takers
        self.items, self.width = len(starts) - 1, len(costs)
        self.random, self.most_score = Generator(seed), most_score
        self.top_rate = max(min(costs) * _MOST_RATE, max(costs) * 256)
        self.best = self._best = filled("B", self.width)
        """A flag for each value of the best cover."""
        self.best_cost, self.spent = sum(costs) + 1, 0
        self.steps, self.added, self.heaviest, self.too_heavy = 0, -1, 0, False
        self.weight, self.servers = filled("q", self.items), filled("i", self.items)
        # The exclusive or of an item's chosen values: with one left, it is that one.
        self.server = filled("i", self.items)
        self.unserved, self.unserved_at = filled("i", self.items), filled("i", self.items)
        self.unserved_count = 0
        # The weight that flipping a value would serve or leave unserved, and 1 over its cost.
        self.score, self.rate = filled("q", self.width), filled("q", self.width)
        self.moved = filled("q", self.width)
        # A value that was dropped may return once one of its items has changed.
        self.allowed = filled("B", self.width, 1)
        # The chosen values, with the least missed on top.
        self.heap, self.heap_at = filled("i", self.width), filled("i", self.width, -1)
        self.size = 0
        # The values that have moved since the best cover, which is thus cheap to bring up to date.
        self.changed, self.is_changed = filled("i", self.width), filled("B", self.width)
        self.changed_count = 0
        self.wanted, self.adopting = filled("B", self.width), True
        # While a value is weighed: how much less each chosen one would be missed beside it.
        self.by_swaps, self.relief = by_swaps, filled("q", self.width if by_swaps else 1)

    def adopt(self, chosen: Numbers) -> None:
        """Go on from these values, given as flags, with the weights as they are."""
        self.wanted, self.adopting = chosen, True

    def run(self) -> Iterator[None]:
        yield from self._prepare()
        while True:
            if self.adopting:
                yield from self._move_to_wanted()
            elif self.too_heavy:
                yield from self._halve_weights()
            else:
                self._search()
                if self.operations >= self.limit:
                    yield

    def _prepare(self) -> Iterator[None]:
        longest = 1
        for value in range(self.width):
            longest = max(longest, self.taker_starts[value + 1] - self.taker_starts[value])
            self.rate[value] = min(self.top_rate // self.costs[value], _MOST_RATE)
            self.operations += 20
            if self.operations >= self.limit:
                yield
        self.heaviest = max(4, self.most_score // longest)
        # Many items start heavy: otherwise each step would give up several light ones for one.
        initial = _WEIGHT_FOR_SWAPS if self.by_swaps else 1 + self.items // _ITEMS_PER_WEIGHT
        initial = min(initial, self.heaviest // 2)
        for item in range(self.items):
            self.unserved[item] = self.unserved_at[item] = item
            self.unserved_count += 1
            self._reweigh(item, initial)
            if self.operations >= self.limit:
                yield

    def _move_to_wanted(self) -> Iterator[None]:
        self.adopting = False
        for value in range(self.width):
            if self.wanted[value] and self.heap_at[value] < 0:
                self._add(value)
            elif self.heap_at[value] >= 0 and not self.wanted[value]:
                self._drop(value)
            self.operations += 3
            if self.operations >= self.limit:
                yield
        while self.unserved_count:
            self._add(self._best_for(self.unserved[0]))
            if self.operations >= self.limit:
                yield

    def _halve_weights(self) -> Iterator[None]:
        self.too_heavy = False
        for item in range(self.items):
            self._reweigh(item, -(self.weight[item] >> 1))
            if self.operations >= self.limit:
                yield

    def _search(self) -> None:
        while self.operations < self.limit and not self.too_heavy:
            if not self.unserved_count:
                if not self.score[self.heap[0]]:
                    self._drop(self.heap[0])  # a spare value would count, though no item takes it
                    continue
                if self.spent < self.best_cost:
                    self._record()
                self._drop(self._least_missed())
                continue
            self.steps += 1
            item = self.unserved[self.random.below(self.unserved_count)]
            if not self.by_swaps:
                self._swap_in(self._best_for(item))
                for k in range(self.unserved_count):
                    self._reweigh(self.unserved[k], 1)
            elif (value := self._best_swap(item)) >= 0:
                self._swap_in(value)
            else:
                self._reweigh(item, 1)

    def _swap_in(self, value: int) -> None:
        self.added = value
        self._add(value)
        while self.spent >= self.best_cost:
            self._drop(self._least_missed())

    def _record(self) -> None:
        self.best_cost = self.spent
        for k in range(self.changed_count):
            value = self.changed[k]
            self._best[value], self.is_changed[value] = self.heap_at[value] >= 0, 0
        self.changed_count = 0

    def _reweigh(self, item: int, change: int) -> None:
        self.weight[item] += change
        if self.weight[item] >= self.heaviest:
            self.too_heavy = True
        self.operations += 4
        if not self.servers[item]:
            for k in range(self.starts[item], self.starts[item + 1]):
                self.score[self.members[k]] += change
            self.operations += self.starts[item + 1] - self.starts[item]
        elif self.servers[item] == 1:
            self.score[self.server[item]] += change
            self._rise(self.server[item], self.heap_at[self.server[item]])

    def _best_for(self, item: int) -> int:
        """The item's allowed value with the best score for its cost; among equals, the oldest."""
        best, best_merit = -1, -1
        for k in range(self.starts[item], self.starts[item + 1]):
            value = self.members[k]
            merit = self.score[value] * self.rate[value] * self.allowed[value]
            if merit > best_merit or (merit == best_merit and self.moved[value] < self.moved[best]):
                best, best_merit = value, merit
        self.operations += 10 + 2 * (self.starts[item + 1] - self.starts[item])
        return best

    def _best_swap(self, item: int) -> int:
        """The item's value that gains most over what it replaces, or the oldest of those; or −1."""
        best, best_gain = -1, 0
        for k in range(self.starts[item], self.starts[item + 1]):
            value = self.members[k]
            gain = self.score[value] - self._least_loss_beside(value)
            is_older = best >= 0 and self.moved[value] < self.moved[best]
            if gain + is_older > best_gain:
                best, best_gain = value, gain
        return best

    def _least_loss_beside(self, value: int) -> int:
        """The least weight that dropping a chosen value would leave unserved, if this one came."""
        first, end = self.taker_starts[value], self.taker_starts[value + 1]
        loss: int = self.score[self.heap[0]] if self.size else 0
        for k in range(first, end):
            item = self.takers[k]
            if self.servers[item] == 1:
                server = self.server[item]
                self.relief[server] += self.weight[item]
                loss = min(loss, self.score[server] - self.relief[server])
        for k in range(first, end):
            if self.servers[self.takers[k]] == 1:
                self.relief[self.server[self.takers[k]]] = 0
        self.operations += 6 + 5 * (end - first)
        return loss

    def _least_missed(self) -> int:
        """The top of the heap, but not the value that has just come."""
        place = 0
        if self.heap[0] == self.added and self.size > 1:
            place = 2 if self.size > 2 and self._precedes(self.heap[2], self.heap[1]) else 1
        value: int = self.heap[place]
        return value

    def _add(self, value: int) -> None:
        gain = self.score[value]
        for k in range(self.taker_starts[value], self.taker_starts[value + 1]):
            item = self.takers[k]
            servers, server = self.servers[item], self.server[item]
            self.servers[item], self.server[item] = servers + 1, server ^ value
            if servers == 0:
                self.unserved_count -= 1
                last = self.unserved[self.unserved_count]
                self.unserved[self.unserved_at[item]] = last
                self.unserved_at[last] = self.unserved_at[item]
                self._spread(item, -self.weight[item])
            elif servers == 1:
                self.score[server] -= self.weight[item]
                self._rise(server, self.heap_at[server])
        self.score[value] = gain
        self.spent += self.costs[value]
        self._note_move(value)
        self.size += 1
        self._rise(value, self.size - 1)

    def _drop(self, value: int) -> None:
        self.size -= 1
        last, place = self.heap[self.size], self.heap_at[value]
        if last != value:
            self._sink(last, place)
            self._rise(last, self.heap_at[last])
        self.heap_at[value], self.score[value] = -1, 0
        for k in range(self.taker_starts[value], self.taker_starts[value + 1]):
            item = self.takers[k]
            servers, server = self.servers[item] - 1, self.server[item] ^ value
            self.servers[item], self.server[item] = servers, server
            if servers == 0:
                self.unserved[self.unserved_count] = item
                self.unserved_at[item] = self.unserved_count
                self.unserved_count += 1
                self._spread(item, self.weight[item])
            elif servers == 1:
                self.score[server] += self.weight[item]
                self._sink(server, self.heap_at[server])
        self.allowed[value] = 0
        self.spent -= self.costs[value]
        self._note_move(value)

    def _spread(self, item: int, change: int) -> None:
        """The item has become served or unserved."""
        for k in range(self.starts[item], self.starts[item + 1]):
            value = self.members[k]
            self.score[value] += change
            self.allowed[value] = 1
        self.operations += 6 + self.starts[item + 1] - self.starts[item]

    def _note_move(self, value: int) -> None:
        self.moved[value] = self.steps
        if not self.is_changed[value]:
            self.is_changed[value], self.changed[self.changed_count] = 1, value
            self.changed_count += 1
        self.operations += 10 + 2 * (self.taker_starts[value + 1] - self.taker_starts[value])

    def _precedes(self, first: int, second: int) -> bool:
        """Whether the first is missed less for its cost, or as much and is older."""
        older: bool = self.moved[first] < self.moved[second]
        loss: int = self.score[first] * self.rate[first]
        other_loss: int = self.score[second] * self.rate[second]
        return loss - older < other_loss

    def _rise(self, value: int, place: int) -> None:
        while place and self._precedes(value, self.heap[(place - 1) >> 1]):
            parent = self.heap[(place - 1) >> 1]
            self.heap[place], self.heap_at[parent] = parent, place
            place = (place - 1) >> 1
            self.operations += 3
        self.heap[place], self.heap_at[value] = value, place
        self.operations += 3

    def _sink(self, value: int, place: int) -> None:
        while 2 * place + 1 < self.size:
            below = 2 * place + 1
            if below + 1 < self.size:
                below += self._precedes(self.heap[below + 1], self.heap[below])
            child = self.heap[below]
            if not self._precedes(child, value):
                break
            self.heap[place], self.heap_at[child] = child, place
            place = below
            self.operations += 5
        self.heap[place], self.heap_at[value] = value, place
        self.operations += 3
