import random

import pytest

from cnfnv.base.limits import NEVER
from cnfnv.fewest import dominance
from cnfnv.fewest.covers import serve
from cnfnv.fewest.folding import FoldedCover
from cnfnv.fewest.lists import Lists
from cnfnv.fewest.problem import Problem
from tests.kernels import samples


def sparse_cover(seed, width=11):
    """Most values serve two or three items, and many domains are pairs."""
    rng = random.Random(seed)
    ring = rng.sample(range(width), rng.randint(4, width))
    rows = [{a, b} for a, b in zip(ring, ring[1:] + ring[:1], strict=True)]
    rows = [row | {rng.randrange(width)} if rng.random() < 0.3 else row for row in rows]
    rows += [rng.sample(range(width), rng.randint(2, 4)) for _ in range(width // 3)]
    prices = rng.choice([[1], [7], [2, 2, 2, 3], [1, 2, 2, 2, 2], [10**30] * 5 + [0]])
    return Problem(Lists.of(map(sorted, rows)), [rng.choice(prices) for _ in range(width)])


def best_cover(problem):
    choices = (
        serve(problem, [value for value in range(problem.width) if chosen >> value & 1])
        for chosen in range(1 << problem.width)
    )
    return min((values for values in choices if -1 not in values), key=problem.cost)


@pytest.mark.parametrize("effort", [0, 10**9])
def test_best_covers_of_the_components_lift_to_a_best_cover(effort, monkeypatch):
    monkeypatch.setattr(dominance, "_LEAST_EFFORT", effort)
    monkeypatch.setattr(dominance, "_EFFORT_PER_ENTRY", 0)
    weighted_folds = 0
    for seed in range(250):
        problem = sparse_cover(seed, 9)
        folded = FoldedCover(problem, NEVER)
        best = [best_cover(part) for part, _ in folded.components]
        rest = sum(part.cost(v) for (part, _), v in zip(folded.components, best, strict=True))
        lifted = folded.lift(best)
        assert problem.accepts(lifted), seed
        assert problem.cost(lifted) == folded.paid + rest == samples.cover_optimum(problem), seed
        weighted_folds += folded.folds * (not problem.uniform)
    assert weighted_folds > 20


def test_any_covers_lift_to_one_that_costs_no_more_than_promised():
    for seed in range(100):
        problem, rng = sparse_cover(seed, 150), random.Random(seed)
        folded = FoldedCover(problem, NEVER)
        parts = [part for part, _ in folded.components]
        covers = [list(map(rng.choice, part.domains)) for part in parts]
        lifted = folded.lift(covers)
        assert problem.accepts(lifted), seed
        assert problem.cost(lifted) <= folded.paid + sum(map(Problem.cost, parts, covers)), seed
        assert sum(part.entries for part in parts) <= problem.entries
        for part, values in folded.components:
            assert [problem.costs[v] for v in folded.origins(values)] == list(part.costs)
            assert all(list(domain) == sorted(set(domain)) for domain in part.domains)


def test_a_long_odd_cycle_folds_away():
    folded = FoldedCover(
        Problem(Lists.of(sorted({v, (v + 1) % 1001}) for v in range(1001)), [3] * 1001), NEVER
    )
    assert (folded.paid, folded.components) == (3 * 501, [])
