"""Random sheets with every column, against brute force. CNFNV_SAMPLES=5000 is the long form."""

import itertools
import os
import random
from fractions import Fraction

import pytest

from cnfnv.frontends.sheets.assign import assign
from cnfnv.frontends.sheets.checking import faults
from cnfnv.frontends.sheets.options import SheetOptions
from cnfnv.frontends.sheets.reading import read_problem
from tests.frontends.sheets.rotas import Reasons, names, random_rota

pytestmark = pytest.mark.filterwarnings("ignore::cnfnv.base.errors.InputWarning")

SEEDS = range(int(os.environ.get("CNFNV_SAMPLES", "300")))


def planned(rota, **options):
    rules = {"rest": f"{rota.rest}h", "group_limit": rota.group_limit}
    return assign(*rota.sheets(), **rules, jobs=1, **options)


def test_plans_are_the_cheapest_and_reasons_are_true():
    forms = set()
    for seed in SEEDS:
        rota = random_rota(random.Random(seed))
        plan, best = planned(rota), min((cost for _, cost in rota.plans()), default=None)
        assert plan.objective == best, seed
        if best is None:
            assert not any(rota.only(plan.core).plans()), seed
            assert all(name in plan.reason for name in plan.core), seed
            forms.update(Reasons(rota).check(plan.reason))
        else:
            assert plan.bound == rota.cost(plan.assignments) == best, seed
            assert plan.solution == {t: team[0] for t, team in plan.assignments.items() if team}
    assert forms >= {"too_few", "crowded", "overloaded", "combination", "absent", "skills"}


def test_a_new_plan_changes_the_fewest_tasks_or_pays_for_each():
    for seed in SEEDS[: len(SEEDS) // 2]:
        rota = random_rota(rng := random.Random(seed))
        if not (plans := list(rota.plans())):
            continue
        everyone, price = [*names(rota.staff), "Gone"], rng.choice([None, None, 0, Fraction(7, 4)])
        previous = {
            task.name: rng.sample(everyone, rng.choice([task.needed] * 5 + [1, 2]))
            for task in rota.tasks
            if rng.random() < 0.9
        }

        def rank(teams, cost, previous=previous, price=price):
            changes = sum(set(previous[task]) != set(teams[task]) for task in previous)
            return (changes, cost) if price is None else cost + price * changes

        plan = planned(rota, previous=previous | {"old": ["Ann"]}, change_cost=price)
        teams = plan.assignments
        assert (plan.status, plan.objective) == ("optimal", rota.cost(teams)), seed
        assert rank(teams, rota.cost(teams)) == min(itertools.starmap(rank, plans)), seed
        used = {name for team in teams.values() for name in team}
        for task in previous:  # nobody who is in use has left a task for nothing
            left, joined = {*previous[task]} - {*teams[task]}, {*teams[task]} - {*previous[task]}
            for back, out in itertools.product(left & used, joined):
                restored = teams | {task: {*teams[task], back} - {out}}
                assert rota.cost(restored) is None or price == 0, seed
        assert plan.changed == [t for t in previous if set(previous[t]) != set(teams[t])], seed


def test_the_check_refuses_exactly_the_plans_that_break_a_rule():
    verdicts = set()
    for seed in SEEDS:
        rota = random_rota(rng := random.Random(seed))
        options = SheetOptions(rest=f"{rota.rest}h", group_limit=rota.group_limit)
        problem = read_problem(*rota.sheets(), options)
        for _ in range(10):
            teams = {t.name: rng.choices(names(rota.staff), k=t.needed) for t in rota.tasks}
            verdicts.add(valid := not any(faults(problem, teams)))
            assert valid == (rota.cost(teams) is not None), seed
    assert verdicts == {True, False}
