"""The kernels for lists, cliques and matchings against plain references."""

import random
from collections import Counter
from itertools import islice, repeat

import pytest

from cnfnv.fewest.lists import Lists, ints
from cnfnv.kernels.cliques import REGION, GreedyGrowth, MycielskiLayers, TabuWalk
from cnfnv.kernels.generator import Generator
from cnfnv.kernels.graphs import by_falling_degree
from cnfnv.kernels.lists import rename
from cnfnv.kernels.unions import Unions
from tests.kernels import samples


def finished(kernel):
    sum(kernel.slices(repeat(50)))
    return kernel


def arrays(graph):
    return graph.starts, graph.members, by_falling_degree(graph.starts)


def test_transposing_and_renaming():
    lists = Lists.of([[2, 0], [], [2, 3]])
    assert list(map(list, lists.transposed(5))) == [[0], [], [0, 2], [2], []]
    rename(lists.members, ints([7, 8, 9, 4]))
    assert list(lists.members) == [9, 7, 9, 4]


@pytest.mark.parametrize("seed", [0, 1, -3, 10**30])
def test_random_numbers_are_spread_evenly(seed):
    generator = Generator(seed)
    counts = Counter(generator.below(5) for _ in range(5000))
    assert sorted(counts) == [0, 1, 2, 3, 4] and min(counts.values()) > 900
    assert all(0 <= generator.below(2**31 - 1) < 2**31 - 1 for _ in range(100))


@pytest.mark.parametrize("complement", [False, True])
@pytest.mark.parametrize("items", [1, 5, 63, 64, 65, 128, 150])
def test_unions_are_the_plain_ones(items, complement):
    rng = random.Random(items)
    sets = Lists.of(rng.sample(range(items + 8), rng.randint(0, 8)) for _ in range(items))
    links = sets.transposed(items + 8)
    kernel = Unions(items, sets.starts, sets.members, links.starts, links.members, complement)
    finished(kernel)
    for item, near in enumerate(Lists(kernel.starts, kernel.members)):
        met = {other for members in sets if item in members for other in members}
        assert list(near) == [k for k in range(items) if k != item and (k in met) != complement]


def assert_distinct_cliques(graph, found):
    assert all(samples.is_clique(graph, clique) for clique in found)
    assert len(set(map(frozenset, found))) == len(found)
    assert list(map(len, found)) == sorted(map(len, found))


@pytest.mark.parametrize("region", [REGION, 8])
@pytest.mark.parametrize("effort", [0, 10**9])
def test_greedy_growth_gives_cliques(effort, region):
    for seed in range(40):
        graph = samples.graph(seed, most=14 if seed % 10 else 140)
        growth = GreedyGrowth(*arrays(graph), 1, region)
        growth.effort = effort
        assert_distinct_cliques(graph, finished(growth).found)
        assert len(growth.found[-1]) == growth.size
        if effort and region == REGION and len(graph) <= 14:
            assert growth.size == samples.clique_number(graph), seed


@pytest.mark.parametrize("in_regions", [False, True])
def test_the_walk_finds_a_largest_clique(in_regions):
    for seed in range(30):
        graph = samples.graph(seed, most=20)
        if seed % 10 == 0:  # on several words
            rng = random.Random(seed)
            graph = samples.graph_of(140, (rng.sample(range(140), 2) for _ in range(1500)))
        region = max(graph.lengths()) + 1 if in_regions else REGION
        walk, size = TabuWalk(*arrays(graph), 1, seed, region), samples.clique_number(graph)
        for _ in islice(walk.slices(repeat(1000)), 5000):
            if walk.found and walk.size >= size:
                break
        assert_distinct_cliques(graph, walk.found)
        assert walk.size == size, seed


def mycielskian(vertices, edges):
    edges = [*edges, *((a + vertices, b) for pair in edges for a, b in (pair, pair[::-1]))]
    return 2 * vertices + 1, edges + [(vertices + k, 2 * vertices) for k in range(vertices)]


def test_layers_never_claim_too_many_colours():
    beyond_cliques = 0
    for seed in range(300):
        rng, base = random.Random(seed), samples.graph(seed, 2, 6)
        pairs = [(a, b) for a, near in enumerate(base) for b in near if a < b]
        vertices, edges = mycielskian(len(base), pairs)
        edges = [edge for edge in edges if rng.random() < 0.95]
        graph = samples.graph_of(vertices, [*edges, rng.sample(range(vertices), 2)])
        size = finished(MycielskiLayers(*arrays(graph), 8)).size
        assert size <= samples.chromatic_number(graph), seed
        beyond_cliques += size > samples.clique_number(graph)
    assert beyond_cliques > 20


def test_layers_give_the_colours_of_mycielski_graphs():
    vertices, edges = 2, [(0, 1)]
    for colours in range(3, 9):
        vertices, edges = mycielskian(vertices, edges)
        graph = samples.graph_of(vertices, edges)
        assert finished(MycielskiLayers(*arrays(graph), 8)).size == colours
