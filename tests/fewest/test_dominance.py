from itertools import permutations

import pytest

from cnfnv.base.limits import NEVER, Deadline, OutOfTime
from cnfnv.fewest import dominance
from cnfnv.fewest.dominance import dominated
from cnfnv.fewest.lists import Lists
from cnfnv.fewest.problem import Problem
from tests.kernels import samples


def reduce_cover(problem, deadline):
    left = dominated(problem, deadline)
    return left.taken, left.components(deadline)


@pytest.mark.parametrize("effort", [0, 100, 10**9])
def test_the_optimum_is_kept(effort, monkeypatch):
    monkeypatch.setattr(dominance, "_LEAST_EFFORT", effort)
    monkeypatch.setattr(dominance, "_EFFORT_PER_ENTRY", 0)
    for seed in range(300):
        problem = samples.cover(seed)
        taken, components = reduce_cover(problem, NEVER)
        rest = sum(samples.cover_optimum(component.problem) for component in components)
        assert problem.price(taken) + rest == samples.cover_optimum(problem), seed


def test_any_covers_of_the_components_serve_every_item():
    for seed in range(200):
        problem = samples.cover(seed, 200, 150)
        taken, components = reduce_cover(problem, NEVER)
        rows = [{values[v] for v in row} for part, values in components for row in part.domains]
        for domain in map(set, problem.domains):
            assert domain.intersection(taken) or any(row <= domain for row in rows), seed
        named = taken + [value for component in components for value in component.values]
        assert len(set(named)) == len(named)


def test_nothing_is_left_to_reduce():
    left = 0
    for seed in range(200):
        problem = samples.cover(seed, 100, 40)
        for part, values in reduce_cover(problem, NEVER)[1]:
            left += 1
            assert list(part.costs) == [problem.costs[value] for value in values]
            assert min(part.costs) > 0 and min(part.domains.lengths()) > 1
            assert all(list(domain) == sorted(domain) for domain in part.domains)
            assert not any(a <= b for a, b in permutations(map(set, part.domains), 2)), seed
            columns = list(zip(map(set, part.takers), part.costs, strict=True))
            assert not any(a <= b and p >= q for (a, p), (b, q) in permutations(columns, 2)), seed
    assert left > 20


def test_components_come_smallest_first():
    square, triangle = [[0, 1], [1, 2], [2, 3], [0, 3]], [[4, 5], [5, 6], [4, 6]]
    taken, components = reduce_cover(Problem(Lists.of([*square, [7], *triangle]), [1] * 8), NEVER)
    assert taken == [7]
    assert [sorted(component.values) for component in components] == [[4, 5, 6], [0, 1, 2, 3]]


def test_no_items():
    assert reduce_cover(Problem(Lists.of(), [1, 0]), NEVER) == ([], [])


def test_the_deadline_holds():
    with pytest.raises(OutOfTime):
        reduce_cover(samples.cover(0), Deadline(0))
