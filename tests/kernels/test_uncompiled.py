"""The same source gives the same results, compiled or not."""

import json
import os
import random
import subprocess
import sys
from array import array
from itertools import islice, repeat

import pytest

from cnfnv import kernels
from cnfnv.base.limits import NEVER
from cnfnv.base.version import VERSION
from cnfnv.fewest.arrays import layout_of
from cnfnv.fewest.chains import ChainSearch, preferred
from cnfnv.fewest.conflicts import conflict_graph
from cnfnv.fewest.costs import ScaledCosts
from cnfnv.fewest.folding import FoldedCover
from cnfnv.fewest.lists import Lists, ints, longs
from cnfnv.fewest.local_search import LocalSearch, greedy
from cnfnv.fewest.location import Location, has_location
from cnfnv.fewest.problem import Problem
from cnfnv.fewest.resources import distinct_cost
from cnfnv.kernels import charges, cliques, cover_branching, covers, row_weighting
from cnfnv.kernels.disjoint_sets import PackingWalk
from cnfnv.kernels.facility_branching import FacilityTree
from cnfnv.kernels.facility_flips import FlipSearcher
from cnfnv.kernels.graphs import by_falling_degree
from cnfnv.kernels.independent_sets import IndependentSetTree
from cnfnv.kernels.interval_ascent import IntervalAscent
from tests.fewest.ruled import large_and_ruled, location, with_prices
from tests.kernels import samples
from tests.kernels.test_pricing import QUESTIONS
from tests.kernels.test_unit_search import formula, kernel_search
from tests.support import run


def trace(kernel, look):
    """Each slice's length, and what can be seen after it."""
    return [[length, look(kernel)] for length in islice(kernel.slices(repeat(2000)), 25)]


def cover_traces(seed):
    rng = random.Random(seed)
    problem = Problem(samples.domains(rng, 150, 70, 6), samples.costs(rng, 70))
    rows = problem.domains.starts, problem.domains.members
    columns, order = (problem.takers.starts, problem.takers.members), ints(range(150))

    def costs(most):
        return ScaledCosts(problem, most).numbers

    positive = costs(row_weighting.MOST_COST)
    for value, cost in enumerate(positive):
        positive[value] = cost or 1
    charged, exact = costs(charges.highest_cost(problem.entries)), costs((1 << 62) // 220)
    reduced = FoldedCover(problem, NEVER)
    return [
        trace(
            covers.GreedyChoice(*rows, *columns, costs(covers.MOST_COST)), lambda k: list(k.chosen)
        ),
        trace(
            row_weighting.RowWeighting(
                *rows, *columns, positive, seed, 1 << (34 if seed % 2 else 6)
            ),
            lambda k: [k.steps, k.best_cost, list(k.best)],
        ),
        trace(
            row_weighting.RowWeighting(*rows, *columns, longs([1]) * 70, seed, by_swaps=True),
            lambda k: [k.steps, k.best_cost, list(k.best)],
        ),
        trace(charges.DualAscent(*rows, charged), lambda k: k.bound),
        trace(charges.Subgradient(150, *columns, charged, sum(charged)), lambda k: k.bound),
        trace(
            cover_branching.CoverTree(*rows, exact, order, sum(exact) // 2),
            lambda k: [k.nodes, k.cover],
        ),
        trace(
            PackingWalk(*rows, longs(problem.domains.lengths()), 70, 2000, seed),
            lambda k: list(k.packed),
        ),
        [reduced.paid, reduced.folds, repr(reduced.components)],
        repr(conflict_graph(problem)),
        distinct_cost(problem, range(40), NEVER),
    ]


def clique_traces(seed):
    graph, region = samples.graph(seed, 60, 140), cliques.REGION if seed % 2 else 40
    arrays = graph.starts, graph.members, by_falling_degree(graph.starts)
    growth = cliques.GreedyGrowth(*arrays, 1, region)
    growth.effort = 30_000
    finders = (
        growth,
        cliques.TabuWalk(*arrays, 1, seed, region),
        cliques.MycielskiLayers(*arrays, 4),
    )
    rng = random.Random(seed)
    tree = IndependentSetTree(90, ints(v for _ in range(330) for v in rng.sample(range(90), 2)), 25)
    seen = [trace(finder, lambda k: [k.steps, k.size, k.found[-1:]]) for finder in finders]
    return [*seen, trace(tree, lambda k: [k.nodes, k.found, list(k.best)])]


def placement_traces(seed):
    problem = large_and_ruled(seed)
    layout = layout_of(problem, NEVER)
    steps = greedy(problem, layout, NEVER)
    try:
        while True:
            next(steps)
    except StopIteration as end:
        first = end.value
    search, seen = LocalSearch(problem, layout, seed, NEVER, swaps=True), [list(first)]
    search.start(first, None, sum(problem.costs))
    for _ in range(8):
        search.searcher.run(10_000)
        seen.append(list(search.values))
        if search.complete:
            assert problem.accepts(search.values)
            search.lower(problem.cost(search.values) - 1, again=False)
    return seen


def cost_traces(seed):
    problem = with_prices(large_and_ruled(seed), rng := random.Random(seed))
    chains, seen = ChainSearch(problem, layout_of(problem, NEVER), seed), []
    chains.start(ints(preferred(problem)))
    for _ in range(8):
        chains.searcher.run(15_000)
        seen.append([chains.searcher.cost, list(chains.searcher.best)])
    problem = with_prices(location(seed, 40, 14), rng)
    if has_location(problem):
        site = Location(problem, NEVER)
        users = site.choices.transposed(problem.width)
        flips = FlipSearcher(site.sites, users.starts, users.members, seed)
        seen.append(trace(flips, lambda k: [k.steps, k.best_cost]))
        tree = FacilityTree(site.sites, site.most, 1)
        seen.append(trace(tree, lambda k: [k.nodes, k.best_cost, k.bound()]))
    return seen


def pricing_traces(seed):
    pricing = QUESTIONS[seed % 4](seed)
    found = [pricing.search(1000), pricing.search(1000, 0, 20)]
    return [pricing.pricer.upper, [list(map(list, columns)) for columns in found]]


def ascent_traces(seed):
    """Its floating point may differ in the last place, where a compiler fuses operations."""
    rng = random.Random(seed)
    takers = Lists.of(sorted(rng.sample(range(12), 9)) for _ in range(4))
    successors = ints(min(12, kind + rng.randint(1, 5)) for kind in range(12))
    amounts = ints([1] * 12), ints([1] * 12), ints([3] * 4), array("d", [0.3, 0.5, 0.8, 1])
    ascent = IntervalAscent(takers.starts, takers.members, successors, *amounts)
    ascent.aim(20, 100.0)
    next(ascent.slices([300]))
    return [round(number, 6) for number in (*ascent.duals, *ascent.usage)]


def traces():
    searches = [kernel_search(formula(seed), 200) for seed in range(12)]
    kinds = cover_traces, clique_traces, placement_traces, cost_traces, pricing_traces
    kinds += (ascent_traces,)
    return searches + [kind(seed) for kind in kinds for seed in range(12)]


def uncompiled(code):
    """What the code prints."""
    prelude = f"import sys; sys.path[:] = {sys.path!r}\n"
    done = subprocess.run(
        [sys.executable, "-c", prelude + code],
        env={**os.environ, "CNFNV_UNCOMPILED": "1"},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.skipif(not kernels.COMPILED, reason="there is nothing compiled to compare with")
def test_every_slice_is_the_same():
    assert not row_weighting.__file__.endswith(".py")
    printed = uncompiled(
        "from tests.kernels.test_uncompiled import json, row_weighting, traces\n"
        "assert row_weighting.__file__.endswith('.py')\n"
        "print(json.dumps(traces()))"
    )
    assert json.loads(printed) == traces()


def test_the_version_says_when_the_kernels_run_uncompiled():
    lines = uncompiled("import cnfnv.cli; cnfnv.cli.group(['--version'])")
    first, second = lines.splitlines()
    assert first == f"cnfnv, version {VERSION}" and "uncompiled" in second
    if kernels.COMPILED:
        assert run("--version").stdout == first + "\n"
