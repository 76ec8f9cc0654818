"""Seeded random expressions against brute force. CNFNV_EXPRESSIONS=5000 gives a long run."""

import json
import os
import random

import pytest

import cnfnv
from tests.random_expressions import Drawing

COUNT = int(os.environ.get("CNFNV_EXPRESSIONS", "80"))
BATCH = 20
batches = pytest.mark.parametrize("first", range(0, COUNT, BATCH))


def drawings(first, maker=lambda: None):
    return ((seed, Drawing(random.Random(seed), maker())) for seed in range(first, first + BATCH))


def saved(model):
    return cnfnv.from_json(json.loads(json.dumps(cnfnv.to_json(model))))


def as_set(solutions):
    listed = [frozenset(solution.items()) for solution in solutions]
    assert len(listed) == len(set(listed))
    return set(listed)


@batches
def test_a_condition_has_exactly_its_solutions(first):
    for seed, drawing in drawings(first):
        stated, holds = drawing.condition(1 + seed % 2)
        drawing.model.add(stated)
        expected = as_set(filter(holds, drawing.assignments()))
        assert as_set(cnfnv.Solver(drawing.model).solutions()) == expected, (seed, stated)
        assert saved(drawing.model) == drawing.model, seed


@batches
def test_an_objective_has_its_optimum(first):
    for seed, drawing in drawings(first):
        (stated, holds), (goal, cost) = drawing.condition(seed % 3), drawing.number(1 + seed % 2)
        model, best = drawing.model, max if seed % 5 == 0 else min
        model.add(stated)
        (model.maximize if best is max else model.minimize)(0 * drawing.flag + goal)
        optimum = best(map(cost, filter(holds, drawing.assignments())), default=None)
        result = cnfnv.solve(saved(model) if seed % 4 == 0 else model, jobs=1)
        if optimum is None:
            assert result.status == "unsatisfiable", (seed, stated)
        else:
            found = result.status, result.objective, result.bound
            assert found == ("optimal", float(optimum), float(optimum)), (seed, stated, goal)
            assert holds(result.solution) and cost(result.solution) == optimum, seed


@batches
def test_a_solver_takes_them_in_groups_and_as_assumptions(first):
    for seed, drawing in drawings(first, lambda: cnfnv.Solver(jobs=1)):
        solver, everything = drawing.model, drawing.assignments()
        grouped, assumed = drawing.condition(1), drawing.condition(1)
        solver.add(grouped.stated, group="g")
        both = [s for s in everything if grouped.meaning(s) and assumed.meaning(s)]
        result = solver.solve([assumed.stated])
        assert result.solution in both if both else result.core, seed
        solver.retract("g")
        assert solver.count([assumed.stated]) == sum(map(assumed.meaning, everything)), seed
        assert solver.count() == len(everything), seed


@batches
def test_a_solver_optimises_again_after_each_edit(first):
    for seed, drawing in drawings(first, lambda: cnfnv.Solver(jobs=1)):
        solver, everything = drawing.model, drawing.assignments()
        for best in (min, max, min):
            rule, (goal, cost) = drawing.condition(seed % 2), drawing.number(1 + seed % 2)
            solver.add(rule.stated, group="g")
            (solver.maximize if best is max else solver.minimize)(0 * drawing.flag + goal)
            optimum = best(map(cost, filter(rule.meaning, everything)), default=None)
            result = solver.solve()
            if optimum is None:
                assert result.status == "unsatisfiable", (seed, rule.stated)
            else:
                assert (result.status, result.objective) == ("optimal", float(optimum)), seed
                assert rule.meaning(result.solution) and cost(result.solution) == optimum, seed
            solver.retract("g")
