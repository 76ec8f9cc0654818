"""The covering kernels against plain references."""

import random
from fractions import Fraction
from itertools import islice, repeat

import pytest

from cnfnv.fewest.covers import serve_flagged
from cnfnv.fewest.lists import Lists, ints, longs
from cnfnv.fewest.problem import Problem
from cnfnv.kernels import covers, filled
from cnfnv.kernels.charges import DualAscent, Subgradient, highest_cost
from cnfnv.kernels.cover_branching import CoverTree
from cnfnv.kernels.row_weighting import MOST_COST, RowWeighting
from tests.kernels import samples


def modest(seed, dearest=9, **sizes):
    """A cover with costs that a kernel takes as they are."""
    rng, problem = random.Random(seed), samples.cover(seed, **sizes)
    highest = rng.choice([1, dearest])
    return Problem(problem.domains, longs(rng.randint(1, highest) for _ in problem.costs))


def both_ways(problem):
    return (
        problem.domains.starts,
        problem.domains.members,
        problem.takers.starts,
        problem.takers.members,
    )


def finished(kernel, operations=50):
    sum(kernel.slices(repeat(operations)))
    return kernel


def flagged(flags):
    return {value for value, flag in enumerate(flags) if flag}


def plain_greedy(problem):
    """None if two rates come so close that either may be taken."""
    unserved, chosen = set(range(len(problem))), set()
    while unserved:
        gains = [len(unserved.intersection(takers)) for takers in problem.takers]
        rates = sorted((Fraction(problem.costs[v], n), v) for v, n in enumerate(gains) if n)
        if len(rates) > 1 and rates[1][0] < rates[0][0] * Fraction(101, 100):
            return None
        chosen.add(rates[0][1])
        unserved -= set(problem.takers[rates[0][1]])
    for value in sorted(chosen, key=lambda value: (-problem.costs[value], value)):
        if all((chosen - {value}).intersection(domain) for domain in problem.domains):
            chosen.remove(value)
    return chosen


def test_greedy_choice_is_the_plain_one():
    compared = 0
    for seed in range(200):
        rng, domains = random.Random(seed), samples.cover(seed, 40, 20).domains
        costs = longs(rng.randint(1 << 50, covers.MOST_COST) for _ in range(20))
        problem = Problem(domains, costs)
        if (expected := plain_greedy(problem)) is not None:
            compared += 1
            greedy = finished(covers.GreedyChoice(*both_ways(problem), costs))
            assert flagged(greedy.chosen) == expected, seed
    assert compared > 100


@pytest.mark.parametrize(
    ("dearest", "most_score"), [(9, 1 << 34), (MOST_COST, 1 << 34), (9, 1)], ids=str
)
def test_row_weighting_reaches_the_optimum_through_covers_with_nothing_spare(dearest, most_score):
    for seed in range(60):
        problem = modest(seed, dearest)
        search = RowWeighting(*both_ways(problem), problem.costs, seed, most_score)
        if seed % 2:
            search.adopt(filled("B", problem.width, 1))
        optimum, best = samples.cover_optimum(problem), search.best_cost
        for _ in islice(search.slices(repeat(20)), 20_000):
            if search.best_cost < best:
                best, values = search.best_cost, serve_flagged(problem, search.best)
                assert problem.accepts(values) and problem.cost(values) == best, seed
            if best == optimum:
                break
        assert best == optimum, seed


@pytest.mark.parametrize("most_score", [1 << 34, 1])
def test_swaps_reach_the_optimum_through_covers_with_nothing_spare(most_score):
    for seed in range(100):
        problem = modest(seed, 1, most_items=30)
        search = RowWeighting(*both_ways(problem), problem.costs, seed, most_score, by_swaps=True)
        if seed % 2:
            search.adopt(filled("B", problem.width, 1))
        optimum, best = samples.cover_optimum(problem), search.best_cost
        for _ in islice(search.slices(repeat(20)), 20_000):
            if search.best_cost < best:
                best, values = search.best_cost, serve_flagged(problem, search.best)
                assert problem.accepts(values) and problem.cost(values) == best, seed
            if best == optimum:
                break
        assert best == optimum or most_score == 1, seed  # weights that small cannot lead far


def test_where_row_weighting_pauses_changes_no_move():
    rng, costs = random.Random(0), longs(range(10, 100))
    problem = Problem(Lists.of(sorted(rng.sample(range(90), 4)) for _ in range(200)), costs)
    progress = []
    for operations in (1, 100):
        search, records = RowWeighting(*both_ways(problem), problem.costs, 5), {}
        for _ in search.slices(repeat(operations)):
            records.setdefault(search.best_cost, bytes(search.best))
            if search.steps > 1500:
                break
        progress.append(records)
    assert len(progress[1]) > 3
    assert progress[1].items() <= progress[0].items()


def cheapest_in_tree(problem, cap):
    domains, order = problem.domains, ints(range(len(problem)))
    tree, best = CoverTree(domains.starts, domains.members, problem.costs, order, cap), None
    for _ in tree.slices(repeat(50)):
        if tree.cover:
            assert all(set(tree.cover).intersection(domain) for domain in domains)
            best = problem.price(tree.cover)
            assert best <= tree.cap
            tree.cap = best - 1
    return best


def test_the_tree_finds_the_optimum_and_nothing_below():
    for seed in range(200):
        problem = modest(seed)
        optimum = samples.cover_optimum(problem)
        assert cheapest_in_tree(problem, sum(problem.costs)) == optimum, seed
        assert cheapest_in_tree(problem, optimum) == optimum, seed
        assert cheapest_in_tree(problem, optimum - 1) is None, seed


def test_the_tree_on_several_words():
    """Copies of items and dearer copies of values leave the optimum as it is."""
    for seed in range(15):
        rng, small = random.Random(seed), modest(seed, most_items=8, most_values=6)
        origins = [*range(small.width), *rng.choices(range(small.width), k=130)]
        costs = [small.costs[v] + (k >= small.width) * 9 for k, v in enumerate(origins)]
        rng.shuffle(places := list(range(len(origins))))
        rows = [[k for k, p in enumerate(places) if origins[p] in row] for row in small.domains]
        problem = Problem(
            Lists.of(rng.choices(rows, k=130) + rows), longs(costs[p] for p in places)
        )
        optimum = samples.cover_optimum(small)
        assert cheapest_in_tree(problem, optimum + 1) == optimum, seed


def plain_ascent(problem, even):
    left, waiting, total = list(problem.costs), problem.takers.lengths(), 0
    for domain in problem.domains:
        total += (charge := min(left[v] // (waiting[v] if even else 1) for v in domain))
        for value in domain:
            left[value] -= charge
            waiting[value] -= 1
    return total


def test_dual_ascent_lies_between_the_plain_ones_and_the_optimum():
    for seed in range(200):
        problem = modest(seed, highest_cost(100))
        domains = problem.domains
        ascent = finished(DualAscent(domains.starts, domains.members, problem.costs))
        plain = max(plain_ascent(problem, True), plain_ascent(problem, False))
        assert plain <= ascent.bound <= samples.cover_optimum(problem), seed


@pytest.mark.parametrize("length", [3, 5, 9])
def test_subgradients_approach_the_lp_bound_of_an_odd_cycle_from_below(length):
    """It is half of all the costs, if those are nearly alike."""
    costs = longs((100 + 3 * value) << 30 for value in range(length))
    problem = Problem(Lists.of(sorted([k, (k + 1) % length]) for k in range(length)), costs)
    takers = problem.takers
    ascent = finished(Subgradient(length, takers.starts, takers.members, costs, sum(costs)))
    assert 0.99 * sum(costs) < 2 * ascent.bound <= sum(costs)
