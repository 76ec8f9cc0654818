"""From edges to lists, and the counting sorts under that, against Python's own sets and sorting."""

import random

import pytest

from cnfnv.fewest.lists import Lists, ints
from cnfnv.kernels.domains import listed
from cnfnv.kernels.graphs import by_falling_degree, greedy_colours, neighbourhoods, simple_edges
from cnfnv.model.domains import to_domain


def multigraph(seed):
    """With loops and repeats. Some vertices have hundreds of edges."""
    rng = random.Random(seed)
    size = rng.choice([1, 3, 10, 150])
    hubs = rng.choices(range(size), k=rng.choice([2, size]))
    count = rng.choice([0, 5, 600])
    return size, [rng.sample([rng.choice(hubs), rng.randrange(size)], 2) for _ in range(count)]


def ends_of(edges):
    return ints(end for edge in edges for end in edge)


def near(size, edges):
    return [{w for edge in edges if v in edge for w in edge} - {v} for v in range(size)]


@pytest.mark.parametrize("seed", range(30))
def test_a_multigraph_gives_its_simple_graph(seed):
    size, edges = multigraph(seed)
    simple = dict.fromkeys((min(edge), max(edge)) for edge in edges if edge[0] != edge[1])
    assert simple_edges(size, ends_of(edges)) == ends_of(simple)
    expected = near(size, edges)
    opened = Lists(*neighbourhoods(size, ends_of(edges), False))
    assert list(map(list, opened)) == list(map(sorted, expected))
    values = [3 * vertex // 2 for vertex in range(size)]
    domains = listed(*neighbourhoods(size, ends_of(edges), True), values)
    assert domains == [to_domain([values[w] for w in {v, *expected[v]}]) for v in range(size)]


@pytest.mark.parametrize("seed", range(30))
def test_the_greedy_colouring_goes_by_falling_degree(seed):
    size, edges = multigraph(seed)
    expected, (starts, members) = near(size, edges), neighbourhoods(size, ends_of(edges), False)
    order, colours = sorted(range(size), key=lambda vertex: -len(expected[vertex])), {}
    assert list(by_falling_degree(starts)) == order
    for vertex in order:
        colours[vertex] = min(set(range(1, size + 1)) - set(map(colours.get, expected[vertex])))
    assert greedy_colours(starts, members) == max(colours.values())


@pytest.mark.parametrize("seed", range(10))
def test_lists_are_sorted_and_transposed(seed):
    rng = random.Random(seed)
    plain = [sorted(rng.sample(range(9), rng.randint(1, 4))) for _ in range(5 * seed)]
    lists = Lists.of(plain)
    assert list(map(list, lists.shortest_first(9))) == sorted(plain, key=lambda x: (len(x), x[0]))
    holders = [[k for k, own in enumerate(plain) if member in own] for member in range(9)]
    assert list(map(list, lists.transposed(9))) == holders
