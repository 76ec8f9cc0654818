"""Many lists of small numbers in two flat arrays, as the kernels take them."""

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate, chain, pairwise

from cnfnv.kernels.lists import (
    differences,
    longest,
    rename,
    repeated,
    shift,
    sorted_positions,
    transpose,
)


def ints(numbers: Iterable[int] = ()) -> "array[int]":
    """An array of C `int`s."""
    return array("i", numbers)


def longs(numbers: Iterable[int] = ()) -> "array[int]":
    """An array of 64-bit integers."""
    return array("q", numbers)


class Lists:
    """List k is `members[starts[k] : starts[k + 1]]`."""

    def __init__(self, starts: "array[int]", members: "array[int]") -> None:
        self.starts, self.members = starts, members

    @classmethod
    def of(
        cls, lists: Iterable[Sequence[int]] = (), rename: Callable[[int], int] | None = None
    ) -> "Lists":
        lists, members = list(lists), ints()
        if rename:
            members.fromlist(list(map(rename, chain.from_iterable(lists))))
        else:
            for listed in lists:
                members.extend(listed)
        return cls(ints(accumulate(map(len, lists), initial=0)), members)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, k: int) -> "array[int]":
        return self.members[self.starts[k] : self.starts[k + 1]]

    def __iter__(self) -> Iterator["array[int]"]:
        return (self.members[start:end] for start, end in pairwise(self.starts))

    def __repr__(self) -> str:
        return f"Lists.of({[listed.tolist() for listed in self]})"

    def lengths(self) -> list[int]:
        return list(differences(self.starts))

    def longest(self) -> int:
        return longest(self.starts)

    def chosen(self, numbers: "array[int]") -> "Lists":
        """The lists with these numbers, which may repeat."""
        rename(lengths := numbers[:], differences(self.starts))
        starts = ints(accumulate(lengths, initial=0))
        repeated(self.starts, self.members, numbers, members := ints([0]) * starts[-1])
        return Lists(starts, members)

    def shortest_first(self, width: int) -> "Lists":
        """Those of one length go by their first members, which are below `width`."""
        rename(firsts := self.starts[:-1], self.members)
        by_first = sorted_positions(firsts, width)
        rename(lengths := by_first[:], differences(self.starts))
        rename(order := sorted_positions(lengths, self.longest() + 1), by_first)
        return self.chosen(order)

    def extended(self, more: Sequence[Sequence[int]]) -> "Lists":
        ends = ints(accumulate(map(len, more), initial=len(self.members)))
        return Lists(self.starts[:-1] + ends, self.members + Lists.of(more).members)

    def replaced(self, k: int, listed: "array[int]") -> "Lists":
        starts, (first, end) = self.starts[:], self.starts[k : k + 2]
        shift(starts, k + 1, len(listed) - (end - first))
        return Lists(starts, self.members[:first] + listed + self.members[end:])

    def transposed(self, width: int) -> "Lists":
        """For each number below `width`, the lists that hold it, ascending."""
        starts, members = ints([0]) * (width + 1), ints([0]) * len(self.members)
        transpose(self.starts, self.members, starts, members)
        return Lists(starts, members)
