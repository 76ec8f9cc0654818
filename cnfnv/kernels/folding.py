"""One round of folding a cover, and the way back. `fewest/folding.py` has the rule."""

from collections.abc import Iterator

from cnfnv.kernels import Numbers, filled
from cnfnv.kernels.resumable import Resumable

_GONE, _UNTOUCHED = -2, -1  # any other state of an item is the fold that rewrites it


class Folding(Resumable):
    """Folds that share no item, and the domains after them. `ranks` order the values' costs.

    The values keep their numbers.
    """

    def __init__(
        self,
        starts: Numbers,
        members: Numbers,
        taker_starts: Numbers,
        takers: Numbers,
        ranks: Numbers,
    ) -> None:
        self.starts, self.members, self.ranks = starts, members, ranks
        self.taker_starts, self.takers = taker_starts, takers
        self.items, self.width = len(starts) - 1, len(ranks)
        self.state = filled("i", self.items, _UNTOUCHED)
        self.folds = self.new_items = self.entries = 0
        most = self.width // 2 + 1
        self.centre, self.partner = filled("i", most), filled("i", most)
        self.other_item = filled("i", most)
        self.new_starts = self._new_starts = filled("i", self.items + 1)
        self.new_members = self._new_members = filled("i", len(members))

    def run(self) -> Iterator[None]:
        for value in range(self.width):
            first = self.taker_starts[value]
            if self.taker_starts[value + 1] - first == 2:
                self._try(value, self.takers[first], self.takers[first + 1])
                self._try(value, self.takers[first + 1], self.takers[first])
            self.operations += 5
            if self.operations >= self.limit:
                yield
        for item in range(self.items if self.folds else 0):
            if self.state[item] != _GONE:
                self._write(item)
            if self.operations >= self.limit:
                yield

    def unfold(self, chosen: Numbers) -> None:
        """Add a flag for each fold to those of a cover of the new domains."""
        for fold in range(self.folds):
            item, served = self.other_item[fold], False
            for k in range(self.starts[item], self.starts[item + 1]):
                served |= chosen[self.members[k]]
            chosen[self.partner[fold] if served else self.centre[fold]] = 1

    def paid(self) -> list[int]:
        """A value for each fold, which costs as much as the one that it will take."""
        return [self.centre[fold] for fold in range(self.folds)]

    def _try(self, centre: int, pair: int, other: int) -> None:
        first, size = self.starts[pair], self.starts[other + 1] - self.starts[other]
        if self.starts[pair + 1] - first != 2 or self.state[other] != _UNTOUCHED:
            return
        partner = self.members[first] + self.members[first + 1] - centre
        begin, end = self.taker_starts[partner], self.taker_starts[partner + 1]
        growth = size - 2
        growth *= end - begin - 1
        if self.ranks[partner] != self.ranks[centre] or growth > size + 2:
            return
        self.operations += size + end - begin
        if not self._has_stand_in(other, centre):
            return
        for k in range(begin, end):
            if self.state[self.takers[k]] != _UNTOUCHED or self.takers[k] == other:
                return
        for k in range(begin, end):
            self.state[self.takers[k]] = self.folds
        self.state[pair] = self.state[other] = _GONE
        self.centre[self.folds], self.partner[self.folds] = centre, partner
        self.other_item[self.folds] = other
        self.folds += 1

    def _has_stand_in(self, item: int, centre: int) -> bool:
        for k in range(self.starts[item], self.starts[item + 1]):
            if self.members[k] != centre and self.ranks[self.members[k]] <= self.ranks[centre]:
                return True
        return False

    def _write(self, item: int) -> None:
        """Its values, merged with those of its fold's other item, less the two that go."""
        own, own_end = self.starts[item], self.starts[item + 1]
        fold, more, more_end, centre, partner = self.state[item], 0, 0, -1, -1
        if fold != _UNTOUCHED:
            other, centre, partner = self.other_item[fold], self.centre[fold], self.partner[fold]
            more, more_end = self.starts[other], self.starts[other + 1]
        self.operations += 5 + 3 * (own_end - own + more_end - more)
        while own < own_end or more < more_end:
            mine = self.members[own] if own < own_end else self.width
            theirs = self.members[more] if more < more_end else self.width
            value = min(mine, theirs)
            own += mine == value
            more += theirs == value
            if value not in (centre, partner):
                self._new_members[self.entries] = value
                self.entries += 1
        self.new_items += 1
        self._new_starts[self.new_items] = self.entries
