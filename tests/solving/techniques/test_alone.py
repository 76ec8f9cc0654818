"""Every registered technique, with no other behind it, against brute force.

CNFNV_SAMPLES sets how many problems each gets.
"""

import os
import random
from contextlib import closing
from dataclasses import replace
from functools import cache, partial
from itertools import islice

import pytest

from cnfnv.base.errors import InputError
from cnfnv.fewest.lists import Lists, ints
from cnfnv.solving.portfolio.parts import ModelPart, ViewPart
from cnfnv.solving.portfolio.technique import WAITING, Context
from cnfnv.solving.techniques import TECHNIQUES
from tests.fewest.ruled import any_problem, priced_problem, shifts
from tests.kernels.samples import solutions
from tests.small_models import mixed
from tests.support import brute_force

SAMPLES = int(os.environ.get("CNFNV_SAMPLES", "150"))
COMPLETE = {
    *("ClauseLearning", "ColouringAttempts", "CoverBranching", "Cubes", "ModelProgram"),
    *("ValueSets", "ViewLearning"),
    *("CoverCores", "OtherCoverCores", "VertexCoverBranching"),
}
FOR_ASSIGNMENT_COSTS = {
    *("CheapestStart", "EjectionChains", "FacilityBranching", "FacilitySearch", "Rivals"),
}
SOURCE = "the test"

pytestmark = pytest.mark.filterwarnings("ignore::cnfnv.InputWarning")


@cache
def solved_problem(seed, draw):
    return (problem := draw(seed)), list(map(ints, solutions(problem)))


@cache
def solved_model(seed):
    return (model := mixed(random.Random(seed), objective=seed % 4 > 0)), list(brute_force(model))


def pinned_problem(seed):
    """Half of its items have one value, as a solver's edits leave them."""
    rng, problem = random.Random(seed), any_problem(seed)
    domains = [[rng.choice(domain)] if rng.random() < 0.5 else domain for domain in problem.domains]
    return replace(problem, domains=Lists.of(domains))


def view_part(seed, draw=any_problem):
    problem, found = solved_problem(seed, draw)
    rng, part = random.Random(seed), ViewPart(problem)
    part.hint = part.candidate = ints(map(rng.choice, problem.domains))
    return part, found


def model_part(seed):
    model, found = solved_model(seed)
    rng, part = random.Random(seed), ModelPart(model)
    part.items = list(model.variables)
    part.candidate = {name: rng.choice(domain) for name, domain in model.variables.items()}
    return part, found


def run_alone(technique, part, found, seed):
    """Whether it reported anything. Each solution and each bound is checked as it comes."""
    incumbent, rng = part.incumbent, random.Random(seed)
    optimum = min(map(part.cost, found), default=None)
    if found and rng.random() < 0.5:  # as if another technique had been there
        part.offer(max(found, key=part.cost) if rng.random() < 0.7 else rng.choice(found), SOURCE)
    elif optimum is not None and rng.random() < 0.3:
        ceiling = optimum + rng.randint(-1, 1) * incumbent.unit
        incumbent.ceiling = lambda: ceiling
    if incumbent.settled or not technique.applies(part):
        return None
    reports = []

    def check():
        reports.append(incumbent.cost)
        if (solution := incumbent.solution) is not None:
            assert part.accepts(solution) and part.cost(solution) == incumbent.cost, seed
        assert optimum is None or incumbent.bound <= optimum, seed

    incumbent.listeners.append(check)
    assert technique.setup_work(part) >= 0
    with closing(technique.steps(part, Context(seed=seed))) as steps:
        for work in islice(steps, 10_000 if technique.proves else 9):
            if incumbent.settled or work == WAITING:
                break
            assert work >= 0
    if type(technique).__name__ in COMPLETE:
        assert incumbent.settled, seed
    return bool(reports)


@pytest.mark.parametrize("technique", TECHNIQUES, ids=lambda technique: type(technique).__name__)
def test_a_technique_alone_is_right_and_reports(technique):
    kinds = {ViewPart: view_part, ModelPart: model_part}
    makers = [make for kind, make in kinds.items() if issubclass(kind, technique.works_on)]
    if technique.knows_assignment_costs:
        makers *= type(technique).__name__ not in FOR_ASSIGNMENT_COSTS
        makers.append(partial(view_part, draw=priced_problem))
    if type(technique).__name__ == "FixedItems":
        makers = [partial(view_part, draw=pinned_problem)]
    if type(technique).__name__ == "IntervalColumns":
        makers.append(partial(view_part, draw=shifts))
    for make in makers:
        outcomes = []
        for seed in range(8 * SAMPLES):
            try:
                outcome = run_alone(technique, *make(seed), seed)
            except InputError:  # numbers past what it can hold
                continue
            outcomes += [] if outcome is None else [outcome]
            if len(outcomes) == SAMPLES:
                break
        assert sum(outcomes) >= max(3, len(outcomes) // 20), (sum(outcomes), len(outcomes))
