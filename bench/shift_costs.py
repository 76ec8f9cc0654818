"""Shifts on workers of some kinds, with differing wages: plain `cnfnv solve` against CP-SAT.

Tasks of up to five hours lie in one day, and each needs one of eight skills. A kind of worker has
some skills, and with "hours" only a part of the day; the first kind can do anything. There are
about three workers for each task at the peak. CP-SAT runs with 8 threads. Each solver runs as a
whole process, and its solution is checked.

Full: every size, at 10 s. Quick: the first two, at 3 s. BENCH_INSTANCES and BENCH_SECONDS choose
others, as in BENCH_INSTANCES='300-*'.
"""

import random
import tempfile

import cnfnv
from bench.duel import duel
from bench.generated import saved
from bench.harness import chosen, table, time_limit
from cnfnv.base.limits import DEFAULT_LIMITS
from cnfnv.problems.overlaps import overlap_groups

DAY, SKILLS = 1440, 8
NAMES = [
    *("300-5-skills", "300-40-skills", "300-150-hours", "600-10-skills", "1000-6-hours"),
    *("1000-30-skills", "2000-12-skills"),
]
"""The tasks, the kinds of worker, and what tells those apart."""


def rota(name: str) -> cnfnv.Model:
    (tasks, kinds), rng = map(int, name.split("-")[:2]), random.Random(1)
    lengths = (rng.randint(50, 300) for _ in range(tasks))
    times = [(start := rng.randint(0, DAY - length), start + length) for length in lengths]
    groups = overlap_groups(dict(enumerate(times)), DEFAULT_LIMITS)
    needs, peak = [rng.randrange(SKILLS) for _ in times], max(map(len, groups))
    wages, domains = list[int](), [list[int]() for _ in times]
    for kind in range(kinds):
        skills = rng.sample(range(SKILLS), rng.randint(2, 6)) if kind else range(SKILLS)
        first, last = 0, DAY
        if kind and name.endswith("hours"):
            first = rng.choice([0, 0, 240, 480, 720])
            last = rng.choice([first + 720, DAY])
        wage = (40 + 10 * len(skills)) * (last - first) // DAY + rng.randint(0, 19)
        count = max(1, round(3 * peak / kinds), 0 if kind else peak // 3)
        workers = range(len(wages), len(wages) + count)
        wages += [wage] * len(workers)
        for domain, need, (start, end) in zip(domains, needs, times, strict=True):
            domain += workers if need in skills and first <= start and end <= last else ()
    model = cnfnv.Model()
    xs = model.int_vars("x", domains)
    model.add(*(cnfnv.AllDifferent([xs[task] for task in group]) for group in groups))
    model.minimize(cnfnv.Distinct(xs, weights=dict(enumerate(wages))))
    return model


def run(full: bool) -> None:
    names = chosen("BENCH_INSTANCES", NAMES, NAMES if full else NAMES[:2])
    with tempfile.TemporaryDirectory() as folder:
        files = saved({name: rota(name) for name in names}, folder)
        pairs = duel("shift_costs", files, time_limit(10 if full else 3))
    headers = ["Our bound", "Our best", "Our s", "CP-SAT's bound", "CP-SAT's best", "CP-SAT's s"]
    rows = [
        [pair[0].instance, *(cell for r in pair for cell in (r.bound, r.objective, r.seconds))]
        for pair in pairs
    ]
    table("Shifts with wages", ["Tasks, kinds", *headers], rows)
