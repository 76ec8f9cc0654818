"""The kernels against the Python loops of the first release, in steps a second, in one run.

A step of a local search is a move. The other loops end, and their step is the whole job on the same
instance: for exact branching, that is the proof from the greedy cover. Each side gets half a second
of processor time, or three in the full form. The target is 30 times the release.

The greedy assignment and the eviction search are given their conflict graph. That search starts
from its own side's greedy solution, and a step places one waiting item. To choose it, the release
compares up to 40 items, and the kernel as many as have some 6,000 values together.
BENCH_LOOPS selects loops by name.

For another row, add a loop here, one of the same name to release_loops.py, and an entry to `ROWS`.
"""

import io
import json
import os
import random
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations, repeat

from tqdm import tqdm

from bench import release_loops
from bench.harness import ROOT, chosen, table
from bench.release_loops import Instance, Loop, repeated, steps_a_second
from cnfnv.base.limits import DEFAULT_LIMITS, NEVER
from cnfnv.fewest.conflicts import conflict_graph
from cnfnv.fewest.costs import ScaledCosts
from cnfnv.fewest.covers import flags
from cnfnv.fewest.dominance import dominated
from cnfnv.fewest.lists import Lists
from cnfnv.fewest.local_search import LocalSearch, greedy
from cnfnv.fewest.problem import Problem
from cnfnv.kernels import COMPILED
from cnfnv.kernels.cliques import GreedyGrowth, TabuWalk
from cnfnv.kernels.graphs import by_falling_degree
from cnfnv.kernels.row_weighting import MOST_COST, RowWeighting
from cnfnv.problems.overlaps import overlap_groups
from cnfnv.solving.portfolio.parts import ViewPart
from cnfnv.solving.portfolio.technique import Context, Technique
from cnfnv.solving.techniques.cover_branching import CoverBranching
from cnfnv.solving.techniques.greedy_assignment import GreedyAssignment
from cnfnv.solving.techniques.greedy_cover import GreedyCover

RELEASE = "316a355"
_TURN = 10_000


def random_cover(items: int, values: int, each: int, dearest: int) -> Instance:
    rng = random.Random(0)
    domains = [sorted(rng.sample(range(values), each)) for _ in range(items)]
    return {"domains": domains, "costs": [rng.randint(1, dearest) for _ in range(values)]}


def domination(vertices: int, edges: int) -> Instance:
    rng, near = random.Random(0), [{vertex} for vertex in range(vertices)]
    for _ in range(edges):
        first, second = rng.sample(range(vertices), 2)
        near[first].add(second)
        near[second].add(first)
    return {"domains": list(map(sorted, near)), "costs": [1] * vertices}


def colouring(vertices: int, density: float, colours: int = 60) -> Instance:
    rng = random.Random(0)
    edges = [pair for pair in combinations(range(vertices), 2) if rng.random() < density]
    return {"domains": [list(range(colours))] * vertices, "costs": [1] * colours, "groups": edges}


def shifts(jobs: int, workers: int) -> Instance:
    """A third of the workers can do each job."""
    rng = random.Random(0)
    starts = [rng.randrange(1300) for _ in range(jobs)]
    spans = {job: (start, start + rng.randint(40, 200)) for job, start in enumerate(starts)}
    domains = [sorted(rng.sample(range(workers), workers // 3)) for _ in spans]
    groups = overlap_groups(spans, DEFAULT_LIMITS)
    return {"domains": domains, "costs": [1] * workers, "groups": groups}


def _problem(instance: Instance) -> Problem:
    groups = Lists.of(instance.get("groups", ()))
    return Problem(Lists.of(instance["domains"]), instance["costs"], groups)


def _afresh(problem: Problem) -> Problem:
    """Without what it has cached, since the release's loops work that out each time too."""
    return Problem(problem.domains, problem.costs, problem.groups)


def _after(problem: Problem, *techniques: Technique[ViewPart]) -> ViewPart:
    part = ViewPart(_afresh(problem))
    for technique in techniques:
        sum(technique.steps(part, Context()))
    return part


def row_weighting(instance: Instance) -> Iterator[int]:
    problem = _problem(instance)
    domains, takers = problem.domains, problem.takers
    costs = ScaledCosts(problem, MOST_COST).numbers
    search = RowWeighting(domains.starts, domains.members, takers.starts, takers.members, costs, 0)
    search.adopt(flags(problem, _after(problem, GreedyCover()).incumbent.solution))
    return (search.steps for _ in search.in_turns(repeat(_TURN)))


def greedy_cover(instance: Instance) -> Iterator[int]:
    return repeated(partial(_after, _problem(instance), GreedyCover()))


def dominance(instance: Instance) -> Iterator[int]:
    problem = _problem(instance)
    return repeated(lambda: dominated(_afresh(problem), NEVER).components(NEVER))


def exact_branching(instance: Instance) -> Iterator[int]:
    return repeated(partial(_after, _problem(instance), GreedyCover(), CoverBranching()))


def greedy_cliques(instance: Instance) -> Iterator[int]:
    graph = conflict_graph(_problem(instance))

    def from_every_vertex() -> None:
        growth = GreedyGrowth(graph.starts, graph.members, by_falling_degree(graph.starts), 1)
        growth.effort = 1 << 60
        growth.finish(NEVER.check)

    return repeated(from_every_vertex)


def clique_search(instance: Instance) -> Iterator[int]:
    graph = conflict_graph(_problem(instance))
    walk = TabuWalk(graph.starts, graph.members, by_falling_degree(graph.starts), 1, 0)
    return (walk.steps for _ in walk.in_turns(repeat(_TURN)))


def greedy_assignment(instance: Instance) -> Iterator[int]:
    problem = _problem(instance)
    layout = ViewPart(problem).layout(NEVER)
    return repeated(lambda: sum(greedy(_afresh(problem), layout, NEVER)))


def eviction_search(instance: Instance) -> Iterator[int]:
    part = _after(_problem(instance), GreedyAssignment())
    problem, first = part.problem, part.incumbent.solution
    if first is None:
        raise RuntimeError("the search is to start from a solution")
    swaps = len(part.symmetry.classes) > 1
    problem = part.symmetry.narrowed(problem.cost(first))  # as the technique does
    search = LocalSearch(problem, part.layout(NEVER), 0, NEVER, swaps=swaps)
    search.start(first, search.resources(first), problem.cost(first) - 1)
    while True:
        search.run(_TURN)
        if search.complete:
            search.lower(problem.cost(search.values) - 1, again=False)
        yield search.searcher.steps


_SPARSE = "domination, 20,000 vertices, 50,000 edges", partial(domination, 20_000, 50_000)
_WEIGHTED = (
    "1,000 items with 100 of 5,000 costed values",
    partial(random_cover, 1000, 5000, 100, 100),
)
_GRAPH = "500 vertices, density 0.5", partial(colouring, 500, 0.5)
_COLOURING = "500 vertices, density 0.5, 80 colours", partial(colouring, 500, 0.5, 80)
_SHIFTS = "600 jobs, 120 workers", partial(shifts, 600, 120)
ROWS: list[tuple[Loop, str, Callable[[], Instance]]] = [
    (row_weighting, "domination, 2,000 vertices, 8,000 edges", partial(domination, 2000, 8000)),
    (row_weighting, *_WEIGHTED),
    (greedy_cover, *_SPARSE),
    (greedy_cover, *_WEIGHTED),
    (dominance, *_SPARSE),
    (dominance, *_WEIGHTED),
    (exact_branching, "domination, 70 vertices, 300 edges", partial(domination, 70, 300)),
    (
        exact_branching,
        "60 items with 12 of 120 costed values",
        partial(random_cover, 60, 120, 12, 4),
    ),
    (greedy_cliques, *_GRAPH),
    (clique_search, *_GRAPH),
    (greedy_assignment, *_COLOURING),
    (greedy_assignment, *_SHIFTS),
    (eviction_search, *_COLOURING),
    (eviction_search, *_SHIFTS),
]


def _unpack_release(folder: str) -> None:
    command = ["git", "archive", RELEASE, "cnfnv"]
    archive = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extraction_filter = getattr(tarfile, "data_filter", None)  # new in Python 3.11.4
        files.extractall(folder)


def _in_release(folder: str, name: str, seconds: float, instance: Instance) -> float:
    done = subprocess.run(
        [sys.executable, "-P", release_loops.__file__],
        input=json.dumps([name, seconds, instance]),
        env={**os.environ, "PYTHONPATH": folder},
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    return float(done.stdout)


def run(full: bool) -> None:
    seconds, rows = 3.0 if full else 0.5, []
    names = chosen("BENCH_LOOPS", dict.fromkeys(loop.__name__ for loop, _, _ in ROWS))
    wanted = [row for row in ROWS if row[0].__name__ in names]
    with tempfile.TemporaryDirectory() as folder:
        _unpack_release(folder)
        for loop, description, make in tqdm(wanted, desc="kernels", disable=None):
            instance = make()
            before = _in_release(folder, loop.__name__, seconds, instance)
            now = steps_a_second(loop(instance), seconds)
            rows.append([loop.__name__.replace("_", " "), description, before, now, now / before])
    title = f"Steps a second, {'compiled' if COMPILED else 'uncompiled'}"
    table(title, ["Loop", "Instance", "Release", "Now", "Ratio"], rows)
