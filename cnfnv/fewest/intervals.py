"""Recognising an interval graph: items that must differ just when their spans of time overlap.

Only who shares a group counts, not the groups' order or how they are cut. Lexicographic
breadth-first search finds the maximal cliques, which are the moments. Partition refinement puts
them in an order in which each item's are consecutive. All sets are bits of integers.

Habib, McConnell, Paul and Viennot, Lex-BFS and Partition Refinement, Theor. Comput. Sci. 2000.
"""

from collections.abc import Generator, Iterable, Sequence
from functools import reduce
from itertools import accumulate
from operator import or_
from typing import NamedTuple

from cnfnv.base.bits import bits


class Interval(NamedTuple):
    """An item's first moment and its last."""

    first: int
    last: int


def as_intervals(
    groups: Iterable[Sequence[int]], items: int
) -> Generator[int, None, list[Interval] | None]:
    """Yields its work. Returns a span for each of the first so many items, if there are such."""
    near = [1 << item for item in range(items)]
    for group in groups:
        together = sum(1 << item for item in group if item < items)
        for item in group:
            if item < items:
                near[item] |= together
        yield 1 + len(group) // 4
    if (cliques := (yield from _maximal_cliques(near))) is None:
        return None
    moments = yield from _in_time_order(cliques)
    spans = _spans(moments, items)
    begun = list(accumulate(moments, or_))
    unfinished = list(accumulate(reversed(moments), or_))[::-1]
    overlapping = [begun[last] & unfinished[first] for first, last in spans]
    return spans if overlapping == near else None


def _maximal_cliques(near: Sequence[int]) -> Generator[int, None, list[int] | None]:
    """In the order in which the search completes them. None if the graph is not chordal."""
    parts, seen, cliques = [(1 << len(near)) - 1], 0, [0]
    for _ in near:
        item = parts[0].bit_length() - 1
        if (earlier := near[item] & seen) != cliques[-1]:
            if all(earlier & ~clique for clique in reversed(cliques)):
                return None
            cliques.append(earlier)
        cliques[-1] |= (bit := 1 << item)
        parts[0], seen = parts[0] ^ bit, seen | bit
        sides = near[item], ~near[item]
        parts = [half for part in parts for side in sides if (half := part & side)]
        yield 2 + len(parts) // 4
    return cliques


def _in_time_order(cliques: Sequence[int]) -> Generator[int, None, list[int]]:
    """Each part lists cliques. An item in several parts draws its own towards each other."""
    parts, pivots, used = [list(cliques)], 0, 0
    holders = [_union(cliques)]

    def split(k: int, left: list[int], right: list[int]) -> None:
        nonlocal pivots
        if left and right:
            parts[k : k + 1], holders[k : k + 1] = (left, right), map(_union, (left, right))
            pivots |= holders[k] & holders[k + 1] & ~used

    while len(parts) < len(cliques):
        if pivots:
            pivot = pivots & -pivots
            pivots, used = pivots ^ pivot, used | pivot
            first, *_, last = (k for k, held in enumerate(holders) if held & pivot)
            for k, side in ((last, 1), (first, -1)):
                inside = [clique for clique in parts[k] if clique & pivot]
                outside = [clique for clique in parts[k] if not clique & pivot]
                split(k, *(inside, outside)[::side])
        else:
            k = next(k for k, part in enumerate(parts) if part[1:])
            split(k, parts[k][:-1], parts[k][-1:])
        yield 5 + len(cliques) // 10
    return [clique for [clique] in parts]


def _spans(moments: Sequence[int], items: int) -> list[Interval]:
    firsts, lasts = [0] * items, [0] * items
    for ends, order in ((firsts, range(len(moments))), (lasts, range(len(moments))[::-1])):
        seen = 0
        for moment in order:
            for item in bits(moments[moment] & ~seen):
                ends[item] = moment
            seen |= moments[moment]
    return list(map(Interval, firsts, lasts))


def _union(sets: Iterable[int]) -> int:
    return reduce(or_, sets, 0)
