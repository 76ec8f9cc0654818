"""Column generation on intervals alone, on problems that are larger than the common suite's."""

import random
from contextlib import closing
from dataclasses import replace
from functools import cache

import pytest

import cnfnv
from cnfnv.fewest.lists import Lists
from cnfnv.fewest.problem import Problem
from cnfnv.fewest.rules import Packing
from cnfnv.solving.portfolio.parts import ViewPart
from cnfnv.solving.portfolio.technique import Context
from cnfnv.solving.techniques import column_search
from cnfnv.solving.techniques.interval_columns import IntervalColumns
from cnfnv.solving.techniques.value_filling import ValueFilling

TASKS = range(8)


def rota(seed):
    """Six workers of some kinds. Some tasks are twins, and the moments are in any order."""
    rng = random.Random(seed)
    kinds = [rng.randrange(2 + seed % 5) for _ in range(6)]

    def task():
        skilled, start = rng.sample(range(6), 5), rng.randrange(10)
        workers = [worker for worker, kind in enumerate(kinds) if kind in skilled] or [0]
        return workers, range(start, start + rng.randrange(5))

    domains, spans = zip(*rng.choices([task() for _ in range(12)], k=len(TASKS)), strict=True)
    moments = [[k for k in TASKS if time in spans[k]] for time in rng.sample(range(14), 14)]
    wages = [rng.randrange(10) * (10**30 if seed % 7 == 0 else 1) + seed % 2 for _ in range(6)]
    groups = Lists.of(group for group in moments if group[1:])
    return Problem(Lists.of(domains), [wages[kind] for kind in kinds], groups)


def with_more_rules(seed):
    """Two pairs must differ whatever their times, and nobody may work too long."""
    rng, problem = random.Random(seed), rota(seed)
    hours = Packing(TASKS, [rng.randint(1, 4) for _ in TASKS], [9] * 6)
    groups = problem.groups.extended([sorted(rng.sample(TASKS, 2)) for _ in range(2)])
    return replace(problem, groups=groups, rules=[hours] * (seed % 2))


@cache
def optimum(draw, seed):
    """By a table over the sets of tasks that the first workers take."""
    problem, cheapest = draw(seed), {0: 0}

    def fits(tasks, worker):
        loads = (sum(r.sizes[task] for task in tasks) - r.capacities[worker] for r in problem.rules)
        apart = all(len(tasks.intersection(group)) < 2 for group in problem.groups)
        return apart and tasks.issubset(problem.takers[worker]) and max(loads, default=0) <= 0

    for worker, cost in enumerate(problem.costs):
        sets = [s for s in range(256) if fits({k for k in TASKS if s >> k & 1}, worker)]
        for placed, paid in list(cheapest.items()):
            for both in {placed | more for more in sets}:
                cheapest[both] = min(cheapest.get(both, paid + cost), paid + cost)
    return cheapest.get(255)


def alone(problem, ceiling=None):
    part = ViewPart(problem)
    if ceiling is not None:
        part.incumbent.ceiling = lambda: ceiling
    with closing(IntervalColumns().steps(part, Context(seed=0))) as steps:
        for _ in steps:
            if part.incumbent.settled:
                break
    assert part.incumbent.solution is None or problem.accepts(part.incumbent.solution)
    return part.incumbent


def weighted(draw, count):
    """Seeds for which the master is solved, and safely."""
    return [seed for seed in range(count) if seed % 7 and not draw(seed).uniform]


def test_it_settles_small_rotas():
    for seed in weighted(rota, 60):
        incumbent = alone(rota(seed))
        assert incumbent.cost == optimum(rota, seed) and incumbent.settled, seed


@pytest.mark.parametrize(("draw", "seeds"), [(with_more_rules, range(40)), (rota, range(0, 70, 7))])
def test_its_bound_holds_beside_other_rules_and_with_huge_costs(draw, seeds):
    pairs = [(alone(draw(seed)).bound, optimum(draw, seed)) for seed in seeds]
    assert all(best is None or bound <= best for bound, best in pairs)
    assert sum(bound == best for bound, best in pairs) >= len(pairs) // 4


def test_the_dives_need_no_local_search(monkeypatch):
    monkeypatch.setattr(ValueFilling, "steps", lambda *_: iter(()))
    monkeypatch.setattr(column_search.ColumnSearch, "_listed", lambda _: iter(()))
    pairs = [(alone(rota(seed)).cost, optimum(rota, seed)) for seed in weighted(rota, 30)]
    assert sum(cost == best for cost, best in pairs) >= 0.9 * len(pairs)


def test_the_listed_columns_are_enough_for_a_solution_at_the_cap(monkeypatch):
    monkeypatch.setattr(ValueFilling, "steps", lambda *_: iter(()))
    monkeypatch.setattr(column_search, "dive", lambda *_: iter(()))
    for seed in weighted(rota, 30):
        if best := optimum(rota, seed):
            assert alone(rota(seed), best).cost == best, seed
            assert alone(rota(seed), best - 1).bound <= best, seed


def test_it_stays_out_of_other_graphs():
    ring = Lists.of([k, k + 1, (k + 2) % 8] for k in range(0, 8, 2))
    incumbent = alone(Problem(Lists.of([range(5)] * 8), [1, 2, 3, 4, 5], ring))
    assert (incumbent.bound, incumbent.cost) == (0, None)


def test_the_engine_proves_a_day_with_workers_who_all_differ():
    rng, model = random.Random(1), cnfnv.Model()
    spans = [range(start := rng.randrange(80), start + rng.randint(4, 20)) for _ in range(120)]
    hours = [range(start := rng.randrange(-20, 70), start + 50) for _ in range(150)]
    able = ([w for w, own in enumerate(hours) if s[0] in own and s[-1] in own] for s in spans)
    tasks = model.int_vars("x", able)
    for time in rng.sample(range(80), 80):
        running = [task for task, span in zip(tasks, spans, strict=True) if time in span]
        model.add(cnfnv.AllDifferent(running))
    model.minimize(cnfnv.Distinct(tasks, weights={w: rng.randint(50, 99) for w in range(150)}))
    result = cnfnv.solve(model, jobs=1, time_limit=60)
    assert result.status == "optimal" and result.stats["bound_by"] == "column generation"
