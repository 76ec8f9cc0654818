"""CP-SAT on the sheets of `rota_sheets`. Its arguments are TASKS STAFF REST SECONDS.

It has the usual model: a Boolean for each shift and each person who can work it, so a headcount is
one sum and has no symmetry. The rest is an at-most-one over each maximal set of shifts that clash.
The hours are tied to the person's use. It prints `assignments`, as `assign --json` does.

It runs only its local searches, one for each core, and so proves no bound. That was its best
setting on two cores: by default it is still in presolve at the limit, and without presolve its
eight usual workers get no further than a first plan.
"""

import csv
import json
import os
import sys
import time
from datetime import date
from typing import Any

from ortools.sat.python import cp_model

from cnfnv.base.limits import DEFAULT_LIMITS
from cnfnv.problems.overlaps import overlap_groups

STARTED = time.perf_counter()  # the limit covers reading and building, but not the imports
SETTINGS = "use_ls_only:true cp_model_presolve:false cp_model_probing_level:0 symmetry_level:0"

Row = dict[str, str]


def _rows(path: str) -> list[Row]:
    with open(path, newline="") as stream:
        return list(csv.DictReader(stream))


def _listed(cell: str) -> set[str]:
    return set(filter(None, cell.split("; ")))


def _minutes(task: Row) -> tuple[int, int]:
    midnight = date.fromisoformat(task["date"]).toordinal() * 1440
    start, end = (int(task[column][:2]) * 60 + int(task[column][3:]) for column in ("from", "to"))
    return midnight + start, midnight + end + 1440 * (end < start)


def solve(tasks: list[Row], staff: list[Row], rest: int, seconds: float) -> dict[str, Any]:
    model, weighted = cp_model.CpModel(), cp_model.LinearExpr.weighted_sum
    spans, wanted = list(map(_minutes, tasks)), [_listed(task["skills"]) for task in tasks]
    teams: list[dict[str, Any]] = [{} for _ in tasks]
    used = [model.new_bool_var("") for _ in staff]
    for person, is_used in zip(staff, used, strict=True):
        skills = _listed(person["skills"])
        away = {date.fromisoformat(day).toordinal() for day in _listed(person["unavailable"])}
        works = {
            at: model.new_bool_var("")
            for at, (start, end) in enumerate(spans)
            if wanted[at] <= skills and away.isdisjoint((start // 1440, (end - 1) // 1440))
        }
        busy = {at: (spans[at][0], spans[at][1] + 60 * rest) for at in works}
        for group in overlap_groups(busy, DEFAULT_LIMITS):
            model.add_at_most_one([~is_used, *(works[at] for at in group)])
        minutes = weighted(list(works.values()), [spans[at][1] - spans[at][0] for at in works])
        model.add(minutes <= 60 * int(person["max hours"]) * is_used)
        for at, literal in works.items():
            teams[at][person["name"]] = literal
    for task, team in zip(tasks, teams, strict=True):
        model.add(cp_model.LinearExpr.sum(list(team.values())) == int(task["needed"]))
    model.minimize(weighted(used, [int(person["cost"]) for person in staff]))
    solver = cp_model.CpSolver()
    solver.parameters.merge_text_format(SETTINGS)
    solver.parameters.num_workers = os.cpu_count() or 1
    solver.parameters.max_time_in_seconds = max(0.1, seconds - (time.perf_counter() - STARTED))
    assignments = None
    if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        assignments = {
            task["task"]: [name for name, literal in team.items() if solver.value(literal)]
            for task, team in zip(tasks, teams, strict=True)
        }
    return {"assignments": assignments}


if __name__ == "__main__":
    tasks, staff, rest, seconds = sys.argv[1:]
    print(json.dumps(solve(_rows(tasks), _rows(staff), int(rest), float(seconds))))
