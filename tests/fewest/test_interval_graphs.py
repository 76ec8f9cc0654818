"""Recognising interval graphs, against the definition."""

import random
from itertools import combinations

from cnfnv.fewest.intervals import as_intervals


def recognised(groups, items):
    steps = as_intervals(groups, items)
    try:
        while True:
            assert next(steps) > 0
    except StopIteration as end:
        return end.value


def overlaps(spans):
    pairs = combinations(enumerate(spans), 2)
    return {(a, b) for (a, one), (b, other) in pairs if one[0] <= other[1] and other[0] <= one[1]}


def is_interval_graph(edges, left, order=()):
    """In some order, a vertex's later neighbours are the very next ones."""

    def may_follow(vertex):
        near = {a if b == vertex else b for a, b in edges if vertex in (a, b)}
        skipped = (u for k, u in enumerate(order) if any(apart(u, v) for v in order[k + 1 :]))
        return near.isdisjoint(skipped)

    def apart(*pair):
        return tuple(sorted(pair)) not in edges

    following = filter(may_follow, left)
    return not left or any(is_interval_graph(edges, left - {v}, (*order, v)) for v in following)


def test_intervals_are_found_however_their_groups_are_cut_and_ordered():
    for seed in range(400):
        rng = random.Random(seed)
        items, longest = rng.randint(1, 40), rng.choice([2, 6, 25])
        starts = [rng.randrange(30) for _ in range(items)]
        spans = [(start, start + rng.choice([0, rng.randrange(longest)])) for start in starts]
        moments = [[k for k, (a, b) in enumerate(spans) if a <= time <= b] for time in range(30)]
        groups = sorted(overlaps(spans)) if seed % 2 else moments
        rng.shuffle(groups)
        counted = rng.choice([items, rng.randint(1, items)])
        assert overlaps(recognised(groups, counted)) == overlaps(spans[:counted]), seed


def test_every_other_graph_is_refused():
    answers = []
    for seed in range(300):
        rng = random.Random(seed)
        edges = {pair for pair in combinations(range(6), 2) if rng.random() < 0.5}
        answers.append((spans := recognised(edges, 6)) is not None)
        assert answers[-1] == is_interval_graph(edges, set(range(6))), seed
        assert spans is None or overlaps(spans) == edges, seed
    assert 50 < sum(answers) < 250


def test_a_tree_with_three_long_arms_is_refused():
    assert recognised([(0, 1), (1, 2), (0, 3), (3, 4), (0, 5), (5, 6)], 7) is None
