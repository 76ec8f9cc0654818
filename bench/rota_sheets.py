"""`cnfnv assign` beside CP-SAT, on a month's rota: 2,000 shifts over four weeks, and 300 people.

The sheets have dates, skills, headcounts, absences and hours, and 11 hours' rest applies. They are
drawn around a plan, so one exists. It takes 60% of everyone's hours if loose, and 90% if tight.
Both programs are whole processes on the same files, and every plan is checked here, against the
rows that were written. cnfnv runs twice: with a short limit, for its first plan, and with the full.

Full: all four kinds at 30 s, which takes under five minutes. Quick: the priced ones at 10 s.
BENCH_SEEDS, BENCH_KINDS and BENCH_SECONDS choose others.
"""

import csv
import json
import random
import sys
import tempfile
from datetime import date, timedelta
from itertools import pairwise, product
from pathlib import Path
from typing import NamedTuple

from tqdm import tqdm

from bench.harness import CNFNV, chosen, chosen_numbers, table, time_limit, watched

SHIFTS, PEOPLE, DAYS, REST = 2000, 300, 28, 11
FIRST_SECONDS = 4  # so that the whole process ends within five
MONDAY = date(2027, 3, 1)
SKILLS = [f"skill {letter}" for letter in "ABCDEFGHIJKL"]
KINDS = {
    f"{fit}-{costs}": (share, costs == "priced")
    for (fit, share), costs in product({"loose": 0.6, "tight": 0.9}.items(), ("equal", "priced"))
}


class Shift(NamedTuple):
    """Its times are minutes from the first midnight."""

    name: str
    start: int
    end: int
    needed: int
    skills: frozenset[str]


class Person(NamedTuple):
    name: str
    cost: int
    hours: int
    skills: frozenset[str]
    away: frozenset[int]

    def can_work(self, shift: Shift) -> bool:
        days = (shift.start // 1440, (shift.end - 1) // 1440)
        return shift.skills <= self.skills and self.away.isdisjoint(days)


def _skills(rng: random.Random, draws: int) -> frozenset[str]:
    """The first skills are common, and the last rare."""
    return frozenset(rng.choices(SKILLS, range(len(SKILLS) + 2, 2, -1), k=draws))


def _person(number: int, hours: float, priced: bool, rng: random.Random) -> Person:
    holiday = rng.randrange(DAYS)
    away = {*rng.sample(range(DAYS), 2), *range(holiday, holiday + rng.choice([0, 0, 3, 7]))}
    skills, contract = _skills(rng, rng.randint(3, 8)), round(hours)
    cost = contract * rng.randint(16, 24) + 60 * len(skills) if priced else 1
    return Person(f"Person {number}", cost, contract, skills, frozenset(away))


def generate(seed: int, share: float, priced: bool) -> tuple[list[Shift], list[Person]]:
    rng = random.Random(seed)
    starts = [
        number * DAYS // SHIFTS * 1440 + 30 * rng.choice([12, 13, 14, 16, 18, 24, 28, 30, 40, 44])
        for number in range(SHIFTS)
    ]
    drafts = [
        (
            start,
            start + 30 * rng.choice([8, 12, 15, 16, 16, 20, 24]),
            rng.choice([1, 1, 1, 2, 2, 3]),
        )
        for start in sorted(starts)
    ]
    work = sum((end - start) * needed for start, end, needed in drafts) / 60
    parts = rng.choices([2, 3, 4], k=PEOPLE)
    people = [_person(n, work / share * p / sum(parts), priced, rng) for n, p in enumerate(parts)]
    worked, free = dict.fromkeys(people, 0), dict.fromkeys(people, 0)
    shifts = []
    for number, (start, end, needed) in enumerate(drafts):
        rested = [p for p in people if free[p] <= start and worked[p] + end - start <= p.hours * 60]
        for draws in (rng.choice([1, 1, 2]), 1, 1, 0):  # ask for less until a team is found
            shift = Shift(f"Shift {number}", start, end, needed, _skills(rng, draws))
            if len(able := [person for person in rested if person.can_work(shift)]) >= needed:
                break
        team = sorted(able, key=lambda person: worked[person] / person.hours)[:needed]
        shifts.append(shift._replace(needed=len(team)))
        for person in team:
            worked[person], free[person] = worked[person] + end - start, end + REST * 60
    return shifts, people


def write(shifts: list[Shift], people: list[Person], folder: Path) -> tuple[Path, Path]:
    def day(number: int) -> str:
        return str(MONDAY + timedelta(number))

    def clock(minutes: int) -> str:
        return f"{minutes // 60 % 24:02}:{minutes % 60:02}"

    tasks = [
        [name, day(start // 1440), clock(start), clock(end), needed, "; ".join(sorted(skills))]
        for name, start, end, needed, skills in shifts
    ]
    staff = [
        [name, cost, hours, "; ".join(sorted(skills)), "; ".join(map(day, sorted(away)))]
        for name, cost, hours, skills, away in people
    ]
    sheets = {
        folder / "tasks.csv": [["task", "date", "from", "to", "needed", "skills"], *tasks],
        folder / "staff.csv": [["name", "cost", "max hours", "skills", "unavailable"], *staff],
    }
    for path, rows in sheets.items():
        with path.open("w", newline="") as stream:
            csv.writer(stream).writerows(rows)
    return folder / "tasks.csv", folder / "staff.csv"


def checked_cost(shifts: list[Shift], people: list[Person], teams: dict[str, list[str]]) -> int:
    cost, valid = 0, all(len(set(teams[shift.name])) == shift.needed for shift in shifts)
    for person in people:
        own = [shift for shift in shifts if person.name in teams[shift.name]]
        valid &= all(map(person.can_work, own))
        valid &= sum(shift.end - shift.start for shift in own) <= person.hours * 60
        valid &= all(first.end + REST * 60 <= second.start for first, second in pairwise(own))
        cost += person.cost if own else 0
    if not valid:
        raise RuntimeError("a plan breaks a rule")
    return cost


def _row(kind: str, seed: int, seconds: int, folder: Path) -> list[object]:
    shifts, people = generate(seed, *KINDS[kind])
    tasks, staff = write(shifts, people, folder)

    def outcome(*command: object) -> tuple[int | None, int | None, float]:
        process = watched(*command, patience=3 * seconds + 60, memory=False)
        if process.failure:
            raise RuntimeError(process.failure)
        answer = json.loads(process.output)
        teams = answer["assignments"]
        return teams and checked_cost(shifts, people, teams), answer.get("bound"), process.seconds

    ours = (*CNFNV, "assign", tasks, "--resources", staff, "--rest", f"{REST}h", "--json", "-t")
    first, _, first_seconds = outcome(*ours, FIRST_SECONDS)
    peer = (sys.executable, "-m", "bench.rota_sheets_peer", tasks, staff, REST, seconds)
    last = outcome(*ours, seconds)
    peer_cost, _, peer_seconds = outcome(*peer)
    return [kind, seed, first, first_seconds, *last, peer_cost, peer_seconds]


def run(full: bool) -> None:
    seconds = time_limit(30 if full else 10)
    seeds = chosen_numbers("BENCH_SEEDS", range(1))
    kinds = chosen("BENCH_KINDS", KINDS, None if full else ["loose-priced", "tight-priced"])
    cases = list(product(kinds, seeds))
    with tempfile.TemporaryDirectory() as folder:
        rows = [_row(*case, seconds, Path(folder)) for case in tqdm(cases, disable=None)]
    headers = ["Sheet", "Seed", f"Cost at {FIRST_SECONDS} s", "Seconds"]
    headers += ["Cost", "Bound", "Seconds", "CP-SAT's cost", "Seconds"]
    table(f"{SHIFTS:,} shifts and {PEOPLE} people, at {seconds} s", headers, rows)
