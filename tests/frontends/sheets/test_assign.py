import csv
import itertools
import json
import os
import random
import subprocess
import sys
from decimal import Decimal

import openpyxl
import pytest

from cnfnv.base.errors import InputError, InputWarning
from cnfnv.base.limits import NEVER, Limits
from cnfnv.frontends.sheets.assign import assign
from cnfnv.frontends.sheets.cores import outnumbered, outweighed
from cnfnv.solving.solve import solve
from cnfnv.solving.techniques import TECHNIQUES, ViewProgram
from tests.mutations import survive
from tests.support import ROOT, refusal, run, run_json

CLINIC = (ROOT / "examples" / "clinic-tasks.csv", ROOT / "examples" / "clinic-staff.csv")


def sheets(rng):
    staff = [
        {"name": name, "cost": Decimal(rng.randint(0, 40)) / 10, "capacity": capacity}
        for name in "ABCD"[: rng.randint(2, 4)]
        for capacity in [rng.choice([None, Decimal("2.5"), 3, 4])]
    ]
    tasks = [
        {
            "task": f"t{number}",
            "eligible": [each["name"] for each in rng.sample(staff, rng.randint(1, len(staff)))],
            "start": (start := rng.randrange(8)),
            "end": start + rng.randint(1, 3),
            "load": Decimal(rng.randint(0, 5)) / 2,
        }
        for number in range(rng.randint(1, 6))
    ]
    return tasks, staff


def cost(tasks, staff, chosen):
    """What a choice of resources costs; None if it breaks a rule."""
    total = 0
    for resource in staff:
        own = [task for task, name in zip(tasks, chosen, strict=True) if name == resource["name"]]
        pairs = itertools.combinations(own, 2)
        if any(a["start"] < b["end"] and b["start"] < a["end"] for a, b in pairs):
            return None
        if resource["capacity"] and sum(task["load"] for task in own) > resource["capacity"]:
            return None
        total += resource["cost"] if own else 0
    return total


def cheapest(tasks, staff):
    choices = itertools.product(*(task["eligible"] for task in tasks))
    return min({cost(tasks, staff, chosen) for chosen in choices} - {None}, default=None)


def test_random_sheets_agree_with_brute_force():
    statuses = set()
    for seed in range(200):
        tasks, staff = sheets(random.Random(seed))
        plan, best = assign(tasks, staff, jobs=1), cheapest(tasks, staff)
        statuses.add(plan.status)
        assert plan.objective == best, seed
        if best is None:
            core = [task for task in tasks if task["task"] in plan.core]
            assert cheapest(core, staff) is None, seed
            assert all(name in plan.reason for name in plan.core)
            if "cannot all" in plan.reason or "a load of" in plan.reason:
                rests = itertools.combinations(core, len(core) - 1)
                assert all(cheapest(rest, staff) is not None for rest in rests), seed
        else:
            chosen = [plan.solution[task["task"]] for task in tasks]
            assert plan.bound == cost(tasks, staff, chosen) == best, seed
            assert all(name in task["eligible"] for task, name in zip(tasks, chosen, strict=True))
    assert statuses == {"optimal", "unsatisfiable"}


def test_shortages_are_found_exactly_when_halls_condition_fails():
    rng = random.Random(0)
    for _ in range(500):
        choices = [sorted(rng.sample(range(5), rng.randint(1, 3))) for _ in range(6)]
        groups = [sorted(rng.sample(range(6), 4)) for _ in range(3)]
        loads = [rng.randint(0, 5) for _ in choices]
        capacities = {resource: rng.randint(0, 7) for resource in range(4)}
        crowded, heavy = [], []
        for size in range(1, 7):
            for tasks in map(list, itertools.combinations(range(6), size)):
                staff = {resource for task in tasks for resource in choices[task]}
                if len(staff) < size and any(set(tasks) <= set(group) for group in groups):
                    crowded.append(tasks)
                if sum(loads[task] for task in tasks) > sum(capacities.get(r, 99) for r in staff):
                    heavy.append(tasks)
        minimal = [one for one in crowded if not any(set(c) < set(one) for c in crowded)]
        assert outnumbered(groups, choices, NEVER) in (minimal or [None])
        assert outweighed(loads, capacities, choices, NEVER) in (heavy or [None])


def rows(*tasks):
    return [dict(zip(("task", "eligible", "start", "end"), task, strict=False)) for task in tasks]


def crowded_day(rng, size):
    """Tasks of an hour that start within two, and staff of many prices who take three each."""
    staff = [{"name": f"r{n}", "capacity": 3, "cost": rng.randint(60, 99)} for n in range(size)]
    names, starts = [each["name"] for each in staff], rng.choices(range(120), k=size)
    return rows(*((f"t{n}", rng.sample(names, 4), t, t + 60) for n, t in enumerate(starts))), staff


def test_a_sheet_too_large_for_a_proof_still_gets_a_plan(monkeypatch):
    monkeypatch.setattr("cnfnv.solving.portfolio.scheduler._HOPELESS", 10_000)
    # A sheet this small stays within HiGHS's reach at any limit on clauses.
    others = [technique for technique in TECHNIQUES if not isinstance(technique, ViewProgram)]
    monkeypatch.setattr("cnfnv.solving.techniques.TECHNIQUES", others)
    tasks = rows(*((f"t{n}", f"r{n}|r{n + 1}|r{n + 2}") for n in range(30)))
    staff = [{"name": f"r{n}", "capacity": 2, "cost": 10 + n} for n in range(32)]
    with pytest.warns(InputWarning, match="too large.*--max-clauses"):
        plan = assign(tasks, staff, jobs=1, limits=Limits(clauses=100))
    assert plan.status == "satisfiable" and 0 < plan.bound < plan.objective


def test_a_sheet_with_a_plan_is_not_searched_for_reasons(monkeypatch):
    monkeypatch.delattr("cnfnv.frontends.sheets.searching.shrinking_cores")
    plan = assign(*CLINIC, jobs=1)
    assert plan.status == "optimal" and plan.stats["solution_by"] and plan.stats["bound_by"]


def interrupt(*_, **__):
    raise KeyboardInterrupt


def interrupted(*sheets):
    with pytest.raises(KeyboardInterrupt) as caught:
        assign(*sheets, jobs=1)
    return caught.value.result


def test_ctrl_c_carries_the_best_plan(monkeypatch):
    def until_a_solution(model, **options):
        return solve(model, **options | {"on_progress": lambda r: r.solution and interrupt()})

    monkeypatch.setattr("cnfnv.frontends.sheets.searching.solve", until_a_solution)
    tasks, staff = crowded_day(random.Random(0), 40)
    plan = interrupted(tasks, staff)
    for task in tasks:
        task["load"] = 1
    assert plan.status == "satisfiable" and plan.bound < plan.objective
    assert plan.objective == cost(tasks, staff, [plan.solution[task["task"]] for task in tasks])


def test_ctrl_c_before_the_search_carries_no_plan(monkeypatch):
    monkeypatch.setattr("cnfnv.frontends.sheets.assign.read_problem", interrupt)
    assert str(interrupted(*CLINIC)) == "No plan was found in time."


def test_ctrl_c_while_a_reason_is_narrowed_keeps_the_answer(monkeypatch):
    def until_a_solution(model, **options):
        if (result := solve(model, **options)).solution is None:
            return result
        stop = KeyboardInterrupt()
        stop.result = result
        raise stop

    monkeypatch.setattr("cnfnv.frontends.sheets.cores.solve", until_a_solution)
    chain = [("a", "Ann", 10, 12), ("b", "Ann|Bo", 11, 14), ("c", "Bo", 13, 15)]
    plan = interrupted(rows(*((f"t{n}", "Ann|Bo", n, n + 1) for n in range(5)), *chain))
    assert (plan.status, plan.core) == ("unsatisfiable", ["t4", "a", "b", "c"])


def test_of_several_shortages_one_is_named_with_no_task_to_spare():
    tasks = [(f"t{n}", "Ann|Bo|Cy", 0, 1) for n in range(6)] + [(n, "Di", 0, 1) for n in "xyz"]
    assert assign(rows(*tasks)).core == ["x", "y"]


def test_too_many_at_once():
    crowd = [(name, "Ann|Bo", "9:00", "12:00") for name in ("Till", "Door")]
    plan = assign(rows(*crowd, ("Bar", "Cy", "9:00", "12:00"), ("Post", "Bo", "11:00", "13:00")))
    assert plan.core == ["Till", "Door", "Post"]
    assert plan.reason == (
        "Till, Door and Post overlap at 11:00, and only Ann and Bo can serve them:"
        " 3 tasks for 2 resources."
    )


def test_every_task_without_a_resource_is_listed():
    tasks = rows(*((f"t{number}", "") for number in range(30)), ("big", "Ann"), ("fine", "Bo"))
    plan = assign(tasks, [{"name": "Ann", "capacity": 0.5}, {"name": "Bo"}])
    assert plan.core == [task["task"] for task in tasks[:31]]
    assert "t27, t28 and t29.\nNo eligible resource has room for big." in plan.reason


def test_too_much_load_needs_no_search():
    staff = [{"name": f"r{number}", "capacity": 11} for number in range(9)]
    plan = assign(rows(*((f"t{number}", "*") for number in range(120))), staff)
    assert len(plan.core) == 100
    assert "a load of 100" in plan.reason and "a capacity of 99" in plan.reason


def test_a_chain_of_overlaps_is_narrowed_to_its_tasks():
    chain = [("a", "Ann", 0, 2), ("b", "Ann|Bo", 1, 4), ("c", "Bo", 3, 5)]
    plan = assign(rows(*((f"t{n}", "Ann|Bo|Cy", n, n + 1) for n in range(20)), *chain))
    assert plan.core == ["a", "b", "c"]
    assert "  b, 1 to 4: only Ann and Bo" in str(plan)
    with pytest.raises(InputError, match="no plan"):
        plan.write("plan.csv")


def test_decimal_costs_are_exact():
    staff = [{"name": "a", "cost": 0.1}, {"name": "b", "cost": 0.2}]
    staff.append({"name": "c", "cost": "0.300000000000001"})
    plan = assign(rows(("x", "a|c"), ("y", "b|c")), staff)
    assert (plan.objective, plan.to_json()["objective"]) == (Decimal("0.3"), 0.3)


def test_no_tasks_and_no_time():
    assert (assign([]).status, assign([]).objective) == ("optimal", 0)
    assert assign(*CLINIC, time_limit=0).status == "unknown"


def test_names_stay_text(tmp_path):
    names = ["=1+1", "@SUM(A1)", "a;=b", "$x^$", "\x1b[2J", "two\nlines", "Zoë"]
    plan = assign(rows(*((name, "-Bo") for name in names)))
    assert "\x1b" not in str(plan) and "two\\nlines" in str(plan)
    for suffix in ("csv", "XLSX", "png"):
        plan.write(tmp_path / f"plan.{suffix}")
    with open(tmp_path / "plan.csv", encoding="utf-8-sig", newline="") as stream:
        written = {row["task"]: row["resource"] for row in csv.DictReader(stream)}
    assert written == dict.fromkeys(["'=1+1", "'@SUM(A1)", *names[2:]], "'-Bo")
    cell = openpyxl.load_workbook(tmp_path / "plan.XLSX")["Plan"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")


def test_damaged_sheets_give_a_plan_or_one_line(tmp_path):
    def plan(position, data):
        paths = list(CLINIC)
        paths[position] = tmp_path / "sheet.csv"
        paths[position].write_bytes(data)
        answer = assign(*paths, time_limit=2, jobs=1)
        assert (answer.solution is None) == str(answer).startswith(("There is no", "No plan"))

    survive(CLINIC[0].read_bytes(), lambda data: plan(0, data), 40)
    survive(CLINIC[1].read_bytes(), lambda data: plan(1, data), 40)


def test_the_command_prints_and_writes_the_plan(tmp_path):
    out = tmp_path / "plan.csv"
    answer = run_json("assign", CLINIC[0], "--resources", CLINIC[1], "-o", out, "-t", 60)
    assert (answer["status"], answer["bound"]) == ("optimal", answer["objective"])
    with open(out, encoding="utf-8-sig") as stream:
        assert {r["task"]: r["resource"] for r in csv.DictReader(stream)} == answer["solution"]
    with open(CLINIC[1], encoding="utf-8") as stream:
        costs = {row["name"]: Decimal(row["cost"]) for row in csv.DictReader(stream)}
    assert answer["objective"] == float(sum(map(costs.get, set(answer["solution"].values()))))


def test_no_plan_is_an_answer(tmp_path):
    done = run("assign", "-", "-o", tmp_path / "plan.csv", input="task,eligible\nTill,\n")
    assert done.returncode == 0
    assert done.stdout.startswith("There is no plan. No resource is eligible for Till.\n\nColumns")
    assert "not written" in done.stderr and not list(tmp_path.iterdir())


def test_the_command_narrows_the_reason():
    sheet = "task,eligible,start,end\na,Ann,0,2\nb,Ann|Bo,1,4\nc,Bo,3,5\nd,Ann|Bo|Cy,0,5\n"
    answer = json.loads(run("assign", "-", "--json", "-t", 60, input=sheet).stdout)
    assert (answer["status"], answer["core"]) == ("unsatisfiable", ["a", "b", "c"])


def test_a_bad_target_is_refused_before_the_search(tmp_path):
    (sheet := tmp_path / "tasks.csv").write_text("task,eligible\nTill,Ann\n")
    assert "would replace the sheet" in refusal("assign", sheet, "-o", sheet)
    assert ".xlsx" in refusal("assign", sheet, "-o", tmp_path / "plan.doc")
    assert "no such folder" in refusal("assign", sheet, "-o", tmp_path / "absent" / "plan.csv")


@pytest.mark.skipif(os.name != "posix", reason="ulimit")
@pytest.mark.parametrize("suffix", ["xlsx", "csv", "png"])
def test_a_plan_that_does_not_fit_gives_one_line_and_no_file(tmp_path, suffix):
    (folder := tmp_path / "out").mkdir()
    # An empty cache makes matplotlib write a file of its own, too.
    env = {**os.environ, "TMPDIR": str(folder), "MPLCONFIGDIR": str(tmp_path)}
    command = [sys.executable, "-B", "-m", "cnfnv", "assign", "-", "-o", folder / f"plan.{suffix}"]
    done = subprocess.run(
        ["sh", "-c", 'ulimit -f 1; exec "$@"', "sh", *command],
        input="task,eligible\n" + "".join(f"{'task ' * 9}{n},Ann\n" for n in range(200)),
        capture_output=True,
        text=True,
        env=env,
    )
    assert done.returncode == 2 and len(done.stderr.splitlines()) == 1, done.stderr
    assert f"plan.{suffix}: cannot write" in done.stderr and not list(folder.iterdir())
