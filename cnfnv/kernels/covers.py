"""Covers: a greedy one, and the values that the items take in one."""

from collections.abc import Iterator

from cnfnv.kernels import Numbers, filled, words
from cnfnv.kernels.resumable import Resumable

MOST_COST = 1 << 56
_BUCKETS = 52 << 7


def serve(starts: Numbers, members: Numbers, chosen: Numbers, values: Numbers) -> None:
    """Give each item the first of its values that is flagged in `chosen`, if it has one."""
    for item in range(len(values)):
        for k in range(starts[item], starts[item + 1]):
            if chosen[members[k]]:
                values[item] = members[k]
                break


def scatter(flags: Numbers, places: Numbers, spread: Numbers) -> None:
    """Copy each flag to its place in `spread`."""
    for k in range(len(flags)):
        spread[places[k]] = flags[k]


class GreedyChoice(Resumable):
    """Takes the value that serves most new items for its cost; then drops what became spare.

    The values wait in buckets by the first eight bits of that rate, so the costs should be scaled
    up towards `MOST_COST`. Rates only rise: a value moves on when it is found in too low a bucket.
    """

    def __init__(
        self,
        starts: Numbers,
        members: Numbers,
        taker_starts: Numbers,
        takers: Numbers,
        costs: Numbers,
    ) -> None:
        self.starts, self.members, self.costs = starts, members, costs
        self.taker_starts, self.takers = taker_starts, takers
        self.width, self.unserved = len(costs), len(starts) - 1
        self.chosen = self._chosen = filled("B", self.width)
        self.servers, self.gain = filled("i", self.unserved), filled("i", self.width)
        self.first, self.following = filled("i", _BUCKETS, -1), filled("i", self.width)
        self.bucket = 0

    def run(self) -> Iterator[None]:
        for value in range(self.width - 1, -1, -1):
            self.gain[value] = self.taker_starts[value + 1] - self.taker_starts[value]
            if self.gain[value]:
                self._push(value, self._bucket_of(value))
            if self.operations >= self.limit:
                yield
        while self.unserved:
            self._choose()
            if self.operations >= self.limit:
                yield
        spare = []
        for value in range(self.width):
            if self._chosen[value] and self._is_spare(value):
                spare.append((-self.costs[value], value))
            if self.operations >= self.limit:
                yield
        for _, dearest in sorted(spare):
            if self._is_spare(dearest):
                self._drop(dearest)
            if self.operations >= self.limit:
                yield

    def _bucket_of(self, value: int) -> int:
        rate = self.costs[value] // self.gain[value]
        shift = words.length(rate >> 8)
        bucket: int = (shift << 7) + (rate >> shift)
        self.operations += 10
        return bucket

    def _push(self, value: int, bucket: int) -> None:
        self.following[value], self.first[bucket] = self.first[bucket], value

    def _choose(self) -> None:
        while self.unserved and self.operations < self.limit:
            value = self.first[self.bucket]
            self.operations += 1
            if value < 0:
                self.bucket += 1
                continue
            self.first[self.bucket] = self.following[value]
            if self.gain[value]:
                bucket = self._bucket_of(value)
                if bucket == self.bucket:
                    self._take(value)
                else:
                    self._push(value, bucket)

    def _take(self, value: int) -> None:
        self._chosen[value] = 1
        for k in range(self.taker_starts[value], self.taker_starts[value + 1]):
            item = self.takers[k]
            self.servers[item] += 1
            self.operations += 4
            if self.servers[item] == 1:
                self.unserved -= 1
                for j in range(self.starts[item], self.starts[item + 1]):
                    self.gain[self.members[j]] -= 1
                self.operations += 2 * (self.starts[item + 1] - self.starts[item])

    def _is_spare(self, value: int) -> bool:
        self.operations += 10 + self.taker_starts[value + 1] - self.taker_starts[value]
        for k in range(self.taker_starts[value], self.taker_starts[value + 1]):
            if self.servers[self.takers[k]] == 1:
                return False
        return True

    def _drop(self, value: int) -> None:
        self._chosen[value] = 0
        for k in range(self.taker_starts[value], self.taker_starts[value + 1]):
            self.servers[self.takers[k]] -= 1
