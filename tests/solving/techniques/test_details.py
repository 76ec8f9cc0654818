"""What the common suite cannot see: that a technique is as sharp as it should be."""

import itertools
import math

import pytest

from cnfnv.encodings.counters import totalizer_size
from cnfnv.fewest.lists import Lists
from cnfnv.fewest.problem import Problem
from cnfnv.fewest.rules import ColourLimit, Packing, RepeatLimit
from cnfnv.solving.portfolio.parts import ViewPart
from cnfnv.solving.portfolio.technique import Context
from cnfnv.solving.techniques.capacity import CapacityBound
from cnfnv.solving.techniques.colouring import ColouringAttempts
from cnfnv.solving.techniques.shortage import Shortage
from cnfnv.solving.techniques.value_sets import _sets_having
from cnfnv.solving.techniques.view_learning import ViewLearning


def bound_of(technique, problem):
    part = ViewPart(problem)
    for _ in technique.steps(part, Context()):
        pass
    return None if part.incumbent.refuted else part.incumbent.bound


@pytest.mark.parametrize(("load", "cost"), [(4, 5), (10, 5), (11, 7), (16, None)])
def test_capacity_is_bought_at_the_best_rate(load, cost):
    rule = Packing(range(load), [1] * load, [5, 10])
    problem = Problem(Lists.of([(0, 1)] * load), [9, 5], rules=[rule])
    assert bound_of(CapacityBound(), problem) == cost


@pytest.mark.parametrize(
    "rule", [RepeatLimit(range(9), [1] * 9, 5), ColourLimit(range(9), [*range(7), 0, 0], 2)]
)
def test_repeats_and_colours_need_values_too(rule):
    assert bound_of(CapacityBound(), Problem(Lists.of([range(9)] * 9), [1] * 9, rules=[rule])) == 4


def test_a_shortage_among_some_of_the_items_refutes():
    domains = Lists.of([range(3)] * 7 + [range(20)] * 5)
    everyone = range(12)
    for groups, rules in (
        ([everyone], []),
        ([], [Packing(everyone, [3] * 12, [6] * 20)]),
        ([], [RepeatLimit(everyone, [1] * 20, 3)]),
    ):
        assert bound_of(Shortage(), Problem(domains, [1] * 20, Lists.of(groups), (), rules)) is None
    roomy = [Packing(everyone, [3] * 12, [7] * 20), RepeatLimit(everyone, [1] * 20, 4)]
    assert bound_of(Shortage(), Problem(domains, [1] * 20, rules=roomy)) == 0


@pytest.mark.parametrize(("n", "k"), [(1, 0), (1, 1), (5, 2), (6, 5), (7, 7)])
def test_every_set_of_values_has_one_bit(n, k):
    having = _sets_having(n, k)
    sets = [tuple(r for r in range(n) if having[r] >> bit & 1) for bit in range(math.comb(n, k))]
    assert sorted(sets) == list(itertools.combinations(range(n), k))


@pytest.mark.parametrize(("size", "factor"), [(500, 1), (2_000, 4), (5_000, 1)])
def test_clause_learning_waits_for_its_counter_and_far_longer_for_a_large_one(size, factor):
    cycle = Lists.of(sorted([k, (k + 1) % size]) for k in range(size))
    part = ViewPart(Problem(cycle, [1] * size))
    part.offer([(k + k % 2) % size for k in range(size)], "the test")
    clauses = totalizer_size(size, part.incumbent.cap).clauses
    assert ViewLearning().setup_work(part) > factor * clauses


def test_clause_learning_waits_as_long_on_a_cover_with_unequal_costs():
    def wait(costs):
        cycle = Lists.of(sorted([k, (k + 1) % 2_000]) for k in range(2_000))
        part = ViewPart(Problem(cycle, costs * 1_000))
        part.offer([(k + k % 2) % 2_000 for k in range(2_000)], "the test")
        return ViewLearning().setup_work(part)

    assert wait([1, 2]) >= 0.9 * wait([1, 1])


def test_colouring_by_clauses_waits_for_those_of_the_vertices_too():
    def wait(vertices):
        problem = Problem(Lists.of([range(3)] * vertices), [1] * 3, Lists.of([(0, 1)]))
        return ColouringAttempts().setup_work(ViewPart(problem))

    assert wait(5_002) - wait(2) >= 5_000
