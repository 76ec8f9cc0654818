"""The instances of `ablation`: some of every kind that a technique is meant for.

| Family | Instances |
|---|---|
| hard | Those of benchmarks/hard.tsv that are not large |
| large | A large hitting set, 300,000 vertices to dominate, and some families with 1,000 items |
| weighted | Three hard hitting and dominating sets, with costs from 1 to 3 or up to a billion |
| outside | Two families, with 3 or 30 further constraints that no view holds |
| public | Those that `fewest_values` runs |
| realistic | Each family of `realistic`, with 300 items and seeds 1 to 3 |
| costs | Each family of `costs`, with seed 1 |
| wages | Three models of `shift_costs` |
| generated | Random CSPs with seeds 1 and 2, and queens; once in four processes, for the cubes |
| replanning | A plan that loses two values and has five pairs split: as a hint, or for `Changes` |
| overbooked | Jobs that only some machines can run, and that are just too much for those |
| general | A job shop and a multiple knapsack, whose objectives no view holds |
| what-if | Many questions to one `Solver` |
"""

import json
import random
import tempfile
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import combinations, pairwise
from pathlib import Path
from typing import NamedTuple

import cnfnv
from bench import costs, hard, million, realistic, shift_costs
from bench.fewest_values import known_answers
from bench.harness import INSTANCES
from bench.pickled import read_model

REPLANNED = ("home_care", "exams", "servers")
LARGE = ("heuristic_021.hgr.tar.xz", "sensors", "shutdowns", "gates")
WEIGHTED = ("exact_001.hgr", "exact_084.hgr", "exact_022.gr")
OUTSIDE = ("exams", "home_care")
QUESTIONED = ("colouring/le450_25a.col", "shifts/data_28_75_208_66.dat", "frequencies/graph01")


class Instance(NamedTuple):
    path: Path
    options: tuple[object, ...] = ()
    file_format: str | None = None
    questioned: bool = False

    def command(self, seconds: int) -> tuple[object, ...]:
        """A module, and its arguments."""
        if self.questioned or self.path.suffix == ".pickle":
            return "bench.what_if" if self.questioned else "bench.pickled", self.path, seconds
        named = ("--format", self.file_format) if self.file_format else ()
        return "cnfnv", "solve", self.path, "-v", "-t", seconds, *named, *self.options


def pool(folder: Path) -> dict[str, Callable[[], Instance]]:
    """By "family/name". Each writes its files to the folder when it is first asked for."""
    return {name: cache(make) for name, make in _makers(folder)}


def _makers(folder: Path) -> Iterator[tuple[str, Callable[[], Instance]]]:
    for row in hard.all_rows() if hard.TABLE.exists() else ():
        if row["family"] != "large":
            path = hard.FILES / row["file"]
            yield f"hard/{path.name}", partial(Instance, path, file_format=row["format"])
        if row["file"] in LARGE:
            yield f"large/{row['file']}", partial(Instance, hard.FILES / row["file"])
        for most in (3, 10**9) if row["file"] in WEIGHTED else ():
            draw = partial(_weighted, hard.FILES / row["file"], most)
            yield f"weighted/{row['file']}-{most}", partial(_saved, folder, draw)
    yield "large/domination", partial(_graph, folder, 300_000)
    for name in (public := known_answers()):
        yield f"public/{Path(name).name}", partial(Instance, INSTANCES / name)
    shared = realistic.FAMILIES if realistic.GENERATOR.exists() else ()
    for family in (*shared, *realistic.DRAWN):
        for seed in (1, 2, 3):
            yield f"realistic/{family}-{seed}", partial(_realistic, folder, family, seed=seed)
        if family in LARGE:
            yield f"large/{family}", partial(_realistic, folder, family, 1000)
        if family in OUTSIDE:
            for sets in (3, 30):
                draw = partial(_outside, folder, family, sets)
                yield f"outside/{family}-{sets}", partial(_saved, folder, draw)
    for family in costs.FAMILIES:
        yield f"costs/{family}", partial(_saved, folder, partial(_siting, family))
    for name in shift_costs.NAMES[1::2]:
        yield f"wages/{name}", partial(_saved, folder, partial(shift_costs.rota, name))
    for kind in "ABCDE":
        for seed in (1, 2):
            draw = partial(cnfnv.random_csp, kind, seed)
            yield f"generated/{kind}{seed}", partial(_saved, folder, draw)
    yield "generated/queens-10", partial(_saved, folder, partial(cnfnv.queens, 10))
    draw = partial(cnfnv.random_csp, "B", 4)
    yield "generated/B4-four-processes", partial(_saved, folder, draw, "-j", 4)
    for family in REPLANNED if shared else ():
        yield f"replanning/{family}-hint", partial(_replanned, folder, family, hinted=True)
        yield f"replanning/{family}-changes", partial(_replanned, folder, family, hinted=False)
    for kind in ("hint", "changes") if shared else ():
        replanned = partial(_replanned, folder, "home_care", 1000, hinted=kind == "hint")
        yield f"large/home_care-{kind}", replanned
    yield "overbooked/machines", partial(_saved, folder, _overbooked)
    yield "general/job-shop", partial(_saved, folder, _job_shop)
    yield "general/knapsacks", partial(_saved, folder, _knapsacks)
    for name in filter(public.__contains__, QUESTIONED):
        yield f"what-if/{Path(name).name}", partial(Instance, INSTANCES / name, questioned=True)


def _saved(folder: Path, draw: Callable[[], cnfnv.Model], *options: object) -> Instance:
    cnfnv.encode(draw(), path := Path(tempfile.mkdtemp(dir=folder), "model.json"))
    return Instance(path, options)


def _realistic(folder: Path, family: str, size: int = 300, seed: int = 1) -> Instance:
    return Instance(realistic.saved((family, size, seed), Path(tempfile.mkdtemp(dir=folder))))


def _graph(folder: Path, vertices: int) -> Instance:
    return Instance(million.saved(million.edges_of("random", vertices), vertices, "gr", folder))


def _weighted(path: Path, most: int) -> cnfnv.Model:
    rng, model = random.Random(1), cnfnv.Model()
    domains = [domain for name, domain in cnfnv.read(path).variables.items() if name != "N"]
    costs = {value: rng.randint(1, most) for value in sorted(set().union(*domains))}
    model.minimize(cnfnv.Distinct(model.vars(domains), weights=costs))
    return model


def _outside(folder: Path, family: str, sets: int) -> cnfnv.Model:
    """In some sets of four items, the first two are no nearer than the others."""
    rng, model = random.Random(1), read_model(_realistic(folder, family).path)
    items = [model[name] for name in model.variables if name != "N"]
    for _ in range(sets):
        a, b, c, d = rng.sample(items, 4)
        model.add(abs(a - b) >= abs(c - d))
    return model


def _siting(family: str) -> cnfnv.Model:
    return costs.model_of(costs.FAMILIES[family](random.Random(1)))


def _replanned(folder: Path, family: str, size: int = 300, *, hinted: bool) -> Instance:
    """The old plan is the best after 2 s."""
    model = read_model(path := _realistic(folder, family, size).path)
    result = cnfnv.solve(model, time_limit=2)
    old = {name: value for name, value in result.solution.items() if name != "N"}
    takers = {value: [x for x in old if old[x] == value] for value in sorted(set(old.values()))}
    values = random.Random(1).sample([value for value in takers if takers[value][1:]], 7)
    model.add(*(cnfnv.AtMost(list(old), value, 0) for value in values[:2]))
    model.add(*(cnfnv.AllDifferent(takers[value][:2]) for value in values[2:]))
    if not hinted:
        model.minimize(cnfnv.Changes(old))
        return _saved(folder, lambda: model)
    (hint := path.with_name("plan.json")).write_text(json.dumps(result.to_json()))
    return _saved(folder, lambda: model, "--hint", hint)


def _overbooked() -> cnfnv.Model:
    """Half of the jobs need one of the first 20 machines."""
    rng, model = random.Random(1), cnfnv.Model()
    domains = [sorted(rng.sample(range(reach), 10)) for reach in (20, 80) for _ in range(150)]
    jobs, sizes = model.int_vars("x", domains), [rng.randint(10, 50) for _ in domains]
    room = (sum(sizes[:150]) - 1) // 20
    model.add(cnfnv.BinPacking(jobs, sizes, dict.fromkeys(range(80), room)))
    model.minimize(cnfnv.Distinct(jobs))
    return model


def _job_shop(jobs: int = 10, machines: int = 6) -> cnfnv.Model:
    """The least sum of the times at which the jobs reach their last machines."""
    rng, model, last = random.Random(1), cnfnv.Model(), []
    starts = [model.int_vars(f"s{job}_", [range(200)] * machines) for job in range(jobs)]
    lengths = {start: rng.randint(1, 15) for own in starts for start in own}

    def before(first: str, second: str, flag: str | None = None) -> cnfnv.Constraint:
        return cnfnv.Linear([second, first], ">=", lengths[first], [1, -1], if_=flag)

    for own in starts:
        route = rng.sample(own, machines)
        model.add(*(before(*pair) for pair in pairwise(route)))
        last.append(route[-1])
    for machine in zip(*starts, strict=True):
        for a, b in combinations(machine, 2):
            ahead, behind = model.int_vars(f"{a}_{b}_", [range(2)] * 2)
            model.add(before(a, b, ahead), before(b, a, behind))
            model.add(cnfnv.Linear([ahead, behind], "=", 1))
    model.minimize(cnfnv.Sum(last))
    return model


def _knapsacks(goods: int = 40, needs: int = 5) -> cnfnv.Model:
    """The cheapest amounts of the goods that meet every need."""
    rng, model = random.Random(1), cnfnv.Model()
    amounts = model.int_vars("x", [range(6)] * goods)
    for _ in range(needs):
        yields = [rng.randint(1, 99) for _ in amounts]
        model.add(cnfnv.Linear(amounts, ">=", 2 * sum(yields), yields))
    model.minimize(cnfnv.Sum(amounts, [rng.randint(30, 99) for _ in amounts]))
    return model
