"""Models written with variable objects and labels, against their JSON forms.

The five families of peers/realistic.py in $CNFNV_SHARED are taken apart into plain tables, and
modelled again here as a CP-SAT user would, with sums over `x == v` for the capacities. Both forms
are solved in this process, and each solution of ours is checked against the JSON form. Before that,
large models are built, here and in CP-SAT, which gets numbers for labels and a flag for `x == v`.

Full: sizes 100, 300 and 1,000 with seeds 1 and 2, at 5 s. Quick: size 100 and seed 1, at 3 s.
BENCH_FAMILIES, BENCH_SIZES, BENCH_SEEDS and BENCH_SECONDS choose others.
"""

import gc
import inspect
import random
import sys
import time
from itertools import product

from tqdm import tqdm

import cnfnv
from bench.harness import chosen, chosen_numbers, raw_rows, table, time_limit, timed
from bench.realistic import GENERATOR

LARGE, VALUES = 100_000, 50
HEADERS = [
    *("Family", "Size", "Seed", "Lines", "Built, s", "Status", "Bound", "Best", "s"),
    *("JSON's status", "JSON's bound", "JSON's best", "JSON's s"),
]


def home_care(able, clients, overlapping, minutes, contract, late):
    model = cnfnv.Model()
    carer = model.vars(able)
    model.add(cnfnv.Distinct(carer[v] for v in visits) <= 2 for visits in clients)
    model.add(cnfnv.AllDifferent(carer[v] for v in visits) for visits in overlapping)
    for c, most in contract.items():
        model.add(sum(minutes[v] * (carer[v] == c) for v in able) <= most)
        model.add(sum(carer[v] == c for v in late) <= 3)
    model.minimize(cnfnv.Distinct(carer))
    return model, carer


def exams(slots, students, seats, room, before, together):
    model = cnfnv.Model()
    slot = model.vars(dict.fromkeys(seats, slots))
    model.add(cnfnv.AllDifferent(slot[e] for e in taken) for taken in students)
    model.add(sum(seats[e] * (slot[e] == s) for e in seats) <= room for s in slots)
    model.add(slot[first] < slot[second] for first, second in before)
    model.add(slot[first] == slot[second] for first, second in together)
    model.minimize(cnfnv.Distinct(slot))
    return model, slot


def servers(price, needs, offers, apart, spread, licensed, licences):
    model = cnfnv.Model()
    host = model.vars(dict.fromkeys(needs[0], price.keys()))
    for need, offer in zip(needs, offers, strict=True):
        model.add(sum(need[v] * (host[v] == h) for v in host) <= offer[h] for h in price)
    model.add(cnfnv.AllDifferent(host[v] for v in service) for service in apart)
    model.add(cnfnv.Distinct(host[v] for v in service) >= 4 for service in spread)
    model.add(cnfnv.Distinct(host[v] for v in licensed) <= licences)
    model.minimize(cnfnv.Distinct(host, weights=price))
    return model, host


def sensors(near, pairs, price, masts, on_masts):
    model = cnfnv.Model()
    site = model.vars(near)
    model.add(site[first] != site[second] for first, second in pairs)
    model.add(sum(x == s for x in site.values()) <= 25 for s in price)
    model.add(sum(x.isin(masts) for x in site.values()) <= on_masts)
    model.minimize(cnfnv.Distinct(site, weights=price))
    return model, site


def slabs(stock, weight, colour):
    model = cnfnv.Model()
    slab = model.vars(dict.fromkeys(weight, stock))
    model.add(sum(weight[o] * (slab[o] == s) for o in slab) <= 44 for s in stock)
    model.add(cnfnv.AssignNValues(slab, colour, 2))
    model.minimize(cnfnv.Distinct(slab))
    return model, slab


FAMILIES = {family.__name__: family for family in (home_care, exams, servers, sensors, slabs)}


def label(value: int) -> str:
    return f"no. {value}"


def tables(family: str, stated: dict) -> tuple:
    """The arguments of a family's function. The slots of exams stay numbers, for their order."""
    domains = cnfnv.from_json(stated).variables
    choices = {name: list(map(label, domains[name])) for name in stated["minimize"]["vars"]}
    taken = {value for listed in choices.values() for value in listed}

    def each(kind: str) -> list[dict]:
        return [constraint for constraint in stated["constraints"] if constraint["type"] == kind]

    def by_label(pairs: list) -> dict:
        return {label(value): number for value, number in pairs if label(value) in taken}

    apart = [c["vars"] for c in each("all_different")]
    sizes = [dict(zip(c["vars"], c["sizes"], strict=True)) for c in each("bin_packing")]
    rooms = [by_label(c["capacities"]) for c in each("bin_packing")]
    price = by_label(stated["minimize"].get("weights", []))
    if family == "home_care":
        clients = [c["vars"] for c in each("at_most_nvalue")]
        return choices, clients, apart, sizes[0], rooms[0], each("at_most")[0]["vars"]
    if family == "exams":
        pairs = ([c["vars"] for c in each("linear") if c["op"] == op] for op in "<=")
        return domains["e0"], apart, sizes[0], rooms[0][label(0)], *pairs
    if family == "servers":
        spread, [licence] = [c["vars"] for c in each("at_least_nvalue")], each("at_most_nvalue")
        return price, sizes, rooms, apart, spread, licence["vars"], licence["count"]
    if family == "sensors":
        masts = [mast for mast in map(label, each("among")[0]["values"]) if mast in taken]
        return choices, apart, price, masts, domains["on masts"][-1]
    [colours] = each("assign_nvalues")
    colour = {o: f"colour {c}" for o, c in zip(colours["bins"], colours["vars"], strict=True)}
    return list(rooms[0]), sizes[0], colour


def lines_of(family: str) -> int:
    """Between the function's head and its `return`."""
    return len(inspect.getsource(FAMILIES[family]).splitlines()) - 2


def clocked(function, *arguments, **options):
    gc.collect()  # or one run pays for the garbage of the last
    start = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - start


def compare(family: str, size: int, seed: int, seconds: int) -> list[object]:
    stated = timed(sys.executable, GENERATOR, family, size, seed).json()
    (model, variables), built = clocked(FAMILIES[family], *tables(family, stated))
    plain = cnfnv.from_json(stated)
    row: list[object] = [family, size, seed, lines_of(family), built]
    results = [clocked(cnfnv.solve, each, time_limit=seconds) for each in (model, plain)]
    if (ours := results[0][0]).solution is not None:
        numbered = {name: int(str(value).split()[-1]) for name, value in ours[variables].items()}
        plain.hidden = plain.variables.keys() - numbered
        if fault := cnfnv.verify(plain, numbered, ours.objective):
            raise RuntimeError(f"{family} {size} {seed}: {fault}")
    return row + [cell for r, spent in results for cell in (r.status, r.bound, r.objective, spent)]


def building() -> list[list[object]]:
    from ortools.sat.python import cp_model

    rng, people = random.Random(1), [f"person {number}" for number in range(VALUES)]
    pairs = [rng.sample(range(LARGE), 2) for _ in range(LARGE)]

    def each_pair(domain, state):
        model = cnfnv.Model()
        xs = model.vars([domain] * LARGE)
        for a, b in pairs:
            model.add(state(xs[a], xs[b]))
        model.minimize(cnfnv.Distinct(xs))

    def one_sum():
        model = cnfnv.Model()
        model.add(sum(3 * (x == people[0]) for x in model.vars([people] * LARGE)) <= 99)

    def peer_model():
        peer = cp_model.CpModel()
        return peer, [peer.new_int_var(0, VALUES - 1, f"x{k}") for k in range(LARGE)]

    def peer_pairs(add):
        """Without the objective, for which CP-SAT needs a flag for each variable and value."""
        peer, xs = peer_model()
        for a, b in pairs:
            add(peer, xs[a], xs[b])

    def peer_distance(peer, x, y):
        peer.add_abs_equality(peer.new_int_var(3, VALUES - 1, ""), x - y)

    def peer_sum():
        peer, xs = peer_model()
        flags = [peer.new_bool_var("") for _ in xs]
        for x, flag in zip(xs, flags, strict=True):
            peer.add(x != 0).only_enforce_if(~flag)
        peer.add(sum(3 * flag for flag in flags) <= 99)

    def row(title, domain, state, add):
        return [title, clocked(each_pair, domain, state)[1], clocked(peer_pairs, add)[1]]

    numbers = range(VALUES)
    return [
        row("x != y, over labels", people, lambda x, y: x != y, lambda p, x, y: p.add(x != y)),
        row(
            "x + 2 * y <= 70",
            numbers,
            lambda x, y: x + 2 * y <= 70,
            lambda p, x, y: p.add(x + 2 * y <= 70),
        ),
        row("abs(x - y) >= 3", numbers, lambda x, y: abs(x - y) >= 3, peer_distance),
        row(
            "AllDifferent([x, y]), over labels",
            people,
            lambda *xs: cnfnv.AllDifferent(xs),
            lambda p, *xs: p.add_all_different(xs),
        ),
        ["One sum over all of 3 * (x == label)", clocked(one_sum)[1], clocked(peer_sum)[1]],
    ]


def run(full: bool) -> None:
    title = f"Building {LARGE:,} variables and constraints"
    table(title, ["Constraints", "cnfnv, s", "CP-SAT, s"], building())
    if not GENERATOR.exists():
        print(f"there is no {GENERATOR}, so the families are skipped")
        return
    sizes = chosen_numbers("BENCH_SIZES", [100, 300, 1000] if full else [100])
    seeds = chosen_numbers("BENCH_SEEDS", [1, 2] if full else [1])
    cases = list(product(chosen("BENCH_FAMILIES", FAMILIES), sizes, seeds))
    seconds, rows = time_limit(5 if full else 3), []
    with raw_rows("expressions", HEADERS) as save:
        for case in tqdm(cases, desc="expressions", disable=None):
            rows.append(compare(*case, seconds))
            save(rows[-1])
    table(f"Expressions and JSON, at {seconds} s", HEADERS, rows)
