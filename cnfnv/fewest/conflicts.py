"""The graph of the counted items that never share a resource.

A subgraph is as valid as the whole, so each source of conflicts is cut down to a number of pairs
that is linear in the input.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import accumulate

from cnfnv.base.limits import NEVER, Deadline
from cnfnv.fewest.lists import Lists, ints
from cnfnv.fewest.problem import Problem
from cnfnv.fewest.resources import counted_resources
from cnfnv.fewest.rules import Packing
from cnfnv.kernels import COMPILED
from cnfnv.kernels.graphs import neighbourhoods
from cnfnv.kernels.lists import have_length, rename
from cnfnv.kernels.unions import Unions

_MOST_PAIRS = 4_000_000 if COMPILED else 500_000
_MOST_WORDS = 20_000_000 if COMPILED else 250_000  # of bit sets, to find disjoint domains
_PAIRS_PER_MEMBER = 8

Star = tuple[int, Sequence[int]]
"""An item, and some that it conflicts with. Each of those has a star that names it in turn."""


def conflict_graph(problem: Problem, deadline: Deadline = NEVER) -> Lists:
    """For each counted item, those that never share its resource, ascending."""
    stars = [*_related(problem, deadline), *_disjoint(problem, deadline)]
    groups = Lists.of()
    if problem.shared is None:  # or else different values may still be one resource
        groups = _shortened(problem.groups, problem.counted, deadline)
        for packing in problem.packings:
            most_pairs = _MOST_PAIRS // len(problem.packings)
            stars += _too_large(packing, problem.counted, most_pairs, deadline)
    if not stars and not problem.uncounted:
        return neighbours(len(problem), groups, deadline)
    sets = groups.extended([others for _, others in stars])
    owners = groups.extended([(item,) for item, _ in stars])
    return _unions(problem.counted, sets, owners.transposed(len(problem)), False, deadline)


def neighbours(items: int, groups: Lists, deadline: Deadline) -> Lists:
    """For each item, those that are in a group with it, ascending."""
    if not have_length(groups.starts, 2):
        return _unions(items, groups, groups.transposed(items), False, deadline)
    return Lists(*neighbourhoods(items, groups.members, False))


def cached_conflicts(problem: Problem, deadline: Deadline) -> Lists:
    """The conflict graph, which is built once for each problem."""
    if problem.known_conflicts is None:
        problem.known_conflicts = conflict_graph(problem, deadline)
    return problem.known_conflicts


def _unions(items: int, sets: Lists, links: Lists, complement: bool, deadline: Deadline) -> Lists:
    kernel = Unions(items, sets.starts, sets.members, links.starts, links.members, complement)
    kernel.finish(deadline.check)
    return Lists(kernel.starts, kernel.members)


def _shortened(groups: Lists, counted: int, deadline: Deadline) -> Lists:
    if counted * counted <= _MOST_PAIRS or groups.longest() <= _PAIRS_PER_MEMBER:
        return groups
    lengths = groups.lengths()
    longest = limit = max(lengths, default=0)
    most_pairs = _MOST_PAIRS + _PAIRS_PER_MEMBER * len(groups.members)
    long = [length for length in lengths if length > _PAIRS_PER_MEMBER]
    while sum(min(length, limit) ** 2 for length in long) > most_pairs:
        deadline.check()
        limit = limit * 3 // 4
    return groups if limit == longest else Lists.of(group[:limit] for group in groups)


def _too_large(
    packing: Packing, counted: int, most_pairs: int, deadline: Deadline
) -> Iterator[Star]:
    """Two items that together exceed every capacity."""
    deadline.check()
    room = max(packing.capacities)
    if 2 * max(packing.sizes, default=0) <= room:
        return
    sizes = dict(zip(packing.items, packing.sizes, strict=True))
    ranked = sorted((item for item in sizes if item < counted), key=sizes.__getitem__, reverse=True)
    order, negated = ints(ranked), [-sizes[item] for item in ranked]
    deadline.check()
    # An item's partners are the first so many. Keep the largest items, while their pairs fit.
    partners = [bisect_left(negated, -size - room) for size in negated]
    totals = list(accumulate(2 * min(count, k) for k, count in enumerate(partners)))
    kept = bisect_left(totals, most_pairs + 1)
    deadline.check()
    for item, count in zip(order[:kept], partners, strict=False):
        if count:
            yield item, order[: min(count, kept)]


def _related(problem: Problem, deadline: Deadline) -> Iterator[Star]:
    """Two items whose relation allows no pair of their values that is one resource."""
    if not problem.relations:
        return
    resource = problem.resource
    siblings: list[list[int]] = [[] for _ in problem.costs]
    for value, drawn in enumerate(resource):
        siblings[drawn].append(value)
    domains = [domain.tobytes() for domain in problem.domains]
    known: dict[tuple[int, bytes, bytes], bool] = {}
    partners: dict[int, list[int]] = {}
    for first, second, allowed in problem.relations:
        deadline.check()
        if max(first, second) >= problem.counted:
            continue
        if (key := (id(allowed), domains[first], domains[second])) not in known:
            others = set(problem.domains[second])
            known[key] = not any(
                b in others and allowed[a][b]
                for a in problem.domains[first]
                for b in siblings[resource[a]]
            )
        if known[key]:
            partners.setdefault(first, []).append(second)
            partners.setdefault(second, []).append(first)
    yield from partners.items()


def _disjoint(problem: Problem, deadline: Deadline) -> Iterator[Star]:
    """Two items with no resource in common, among those that have fewest."""
    if problem.entries == len(problem) * problem.width:
        return
    resources = counted_resources(problem, deadline)
    lengths = resources.lengths()
    longest = len(problem.costs) - min(lengths, default=0)
    short = (item for item, length in enumerate(lengths) if length <= longest)
    items, entries = [], 0
    for item in sorted(short, key=lengths.__getitem__):
        entries += lengths[item]
        items.append(item)
        if len(items) ** 2 > _MOST_PAIRS // 2 or len(items) * entries // 64 > _MOST_WORDS:
            break
    links = Lists.of(map(resources.__getitem__, items))
    graph = _unions(len(items), links.transposed(len(problem.costs)), links, True, deadline)
    rename(graph.members, ints(items))
    yield from (star for star in zip(items, graph, strict=True) if star[1])
