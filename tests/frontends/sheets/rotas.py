"""Small random rotas with every column, their rules stated plainly, and a reader of reasons."""

import itertools
import re
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from fractions import Fraction
from types import SimpleNamespace as Row

MONDAY = datetime(2027, 3, 1)
HOUR, DAY = timedelta(hours=1), timedelta(days=1)
MEASURES = {"load": "capacity", "hours": "max hours", "load ram": "capacity ram"}


@dataclass
class Rota:
    tasks: list
    staff: list
    rest: int
    group_limit: int | None

    def sheets(self):
        tasks = [
            {
                "task": t.name,
                **({} if t.eligible is None else {"eligible": ", ".join(t.eligible)}),
                "date": t.start.date(),
                "from": f"{t.start:%H:%M}",
                "to": f"{t.end:%H:%M}",
                "needed": t.needed,
                "skills": "; ".join(t.skills),
                "group": t.group,
                "apart": t.apart,
                **t.loads,
                "hours": t.loads["hours"] if t.states_hours else None,
            }
            for t in self.tasks
        ]
        staff = [
            {
                "name": p.name,
                "cost": p.cost,
                "skills": ", ".join(p.skills),
                "unavailable": ", ".join(sorted(p.away)),
                **{MEASURES[measure]: p.limits.get(measure) for measure in MEASURES},
            }
            for p in self.staff
        ]
        return tasks, staff

    def only(self, names):
        return replace(self, tasks=[task for task in self.tasks if task.name in names])

    def able(self, *tasks):
        """Who could serve one of these tasks, if it were alone."""
        return [p for p in self.staff if any(self.fits(p, [task]) for task in tasks)]

    def fits(self, person, tasks):
        for task in tasks:
            listed = task.eligible is None or person.name in task.eligible
            away = any(a < task.end and task.start < b for a, b in person.away.values())
            if away or not listed or not set(task.skills) <= set(person.skills):
                return False
        for a, b in itertools.combinations(tasks, 2):
            if not self.rested(a, b) or (a.apart and a.apart == b.apart):
                return False
        limits = person.limits.items()
        return all(sum(task.loads[measure] for task in tasks) <= most for measure, most in limits)

    def rested(self, a, b):
        return max(a.start - b.end, b.start - a.end) >= self.rest * HOUR

    def cost(self, teams):
        """None if the plan breaks a rule."""
        if any(len(set(teams[task.name])) != task.needed for task in self.tasks):
            return None
        for group in {task.group for task in self.tasks if task.group and self.group_limit}:
            used = {name for t in self.tasks if t.group == group for name in teams[t.name]}
            if len(used) > self.group_limit:
                return None
        duties = [(p, [t for t in self.tasks if p.name in teams[t.name]]) for p in self.staff]
        if all(self.fits(person, tasks) for person, tasks in duties):
            return sum(person.cost for person, tasks in duties if tasks)
        return None

    def plans(self):
        """Each one, with its cost."""
        each = (itertools.combinations(names(self.able(t)), t.needed) for t in self.tasks)
        for chosen in itertools.product(*each):
            teams = dict(zip(names(self.tasks), chosen, strict=True))
            if (cost := self.cost(teams)) is not None:
                yield teams, cost


def names(rows):
    return [row.name for row in rows]


def _absence(rng):
    day = MONDAY + rng.randrange(4) * DAY
    start, end = day + rng.randrange(24) * HOUR, day + 24 * HOUR + rng.randrange(12) * HOUR
    return rng.choice(
        [
            (f"{day.date()}", (day, day + DAY)),
            (f"{day:%A}", (day, day + DAY)),
            (f"{day.date()} to {(day + DAY).date()}", (day, day + 2 * DAY)),
            (f"{start:%Y-%m-%d %H:%M} - {end:%Y-%m-%d %H:%M}", (start, end)),
        ]
    )


def random_rota(rng):
    """Each rule is in play on some sheets only, so that each is sometimes the one that binds."""
    on = {rule: rng.random() < 0.4 for rule in (*MEASURES, "skills", "away", "apart", "group")}
    most = {"load": (1, 4), "hours": (7, 24), "load ram": (2, 8)}
    staff = [
        Row(
            name=name,
            cost=Fraction(rng.randint(0, 40), 10),
            skills=rng.sample("xyz", rng.randint(1, 3)),
            away=dict(_absence(rng) for _ in range(on["away"] * rng.choice([0, 0, 1, 2]))),
            limits={m: rng.randint(*most[m]) for m in MEASURES if on[m] and rng.random() < 0.9},
        )
        for name in ["Ann", "Bo", "Cy", "Di"][: rng.choice([2, 3, 4, 4])]
    ]
    tasks, lists = [], rng.random() < 0.5
    for number in range(rng.randint(1, 5)):
        start, length = MONDAY + rng.randrange(0, 72, 2) * HOUR, rng.choice([2, 4, 8, 12])
        hours = Fraction(rng.randint(0, 30), 3) if (states_hours := rng.random() < 0.3) else length
        task = Row(name=f"t{number}", start=start, end=start + length * HOUR)
        task.eligible = rng.sample(names(staff), rng.randint(2, len(staff))) if lists else None
        task.needed, task.states_hours = rng.choice([0, *[1] * 7, 2, 2, 2, 3]), states_hours
        task.skills = rng.sample("xyz", on["skills"] * rng.choice([0, 0, 1, 1, 2]))
        task.group = rng.choice([None, "G", "G", "H"]) if on["group"] else None
        task.apart = rng.choice([None, "P", "P", "Q"]) if on["apart"] else None
        task.loads = {"load": rng.randint(1, 2), "hours": hours, "load ram": rng.randint(0, 4)}
        tasks.append(task)
    return Rota(tasks, staff, rng.choice([0, 0, 4, 11]), rng.randint(1, 3) if on["group"] else None)


class Reasons:
    """Checks each line of a reason against a rota. A line of no known form fails."""

    LOAD = r"(?:([\d.:]+) hours|a (load|load ram) of (\d+))"
    LIMIT = r"(?:at most (\d+) hours|a (capacity|capacity ram) of (\d+))"
    CLASH = r"(overlap at|leave less than \d+h of rest around|are kept apart by) ([^,]+)"

    def __init__(self, rota):
        self.rota, self.by_name = rota, {row.name: row for row in (*rota.tasks, *rota.staff)}

    def check(self, reason):
        """The forms that it used."""
        forms = {
            "unknown_skill": r"No resource has the skill (\w) for (.+)\.",
            "no_room": r"No eligible resource has room for (.+)\.",
            "too_few": r"(\w+) needs (\d) resources?, and (?:only )?(.+) can serve it\.",
            "crowded": rf"(.+) {self.CLASH}, and only (.+) can serve them:"
            r" (\d+) \w+ for (\d) \w+\.",
            "group_too_small": rf"(.+?) (?:{self.CLASH}, and need|needs) (\d+) resources,"
            r" but the group (\w) may use only (\d)\.",
            "overloaded": rf"(.+) have {self.LOAD}, and only (.+) can serve them: {self.LIMIT}\.",
            "combination": r"(.+) cannot all be served\.",
            "skills": r"  (.+) needs? the skills? (.+)",
            "absent": r"  (\w+) is unavailable: (.+)",
            "limited": rf"  (\w+) has {self.LIMIT}(?:, and (\w+) alone has {self.LOAD})?",
            "details": r"  (t\d), (.+?) to (\d\d:\d\d)(.*): only (.+)",
            "rest": r"  The rest between two tasks is (\d+)h",
            "group_limit": r"  A group may use (\d) resources?",
        }
        for line in reason.splitlines():
            matches = [(f, m) for f, form in forms.items() if (m := re.fullmatch(form, line))]
            assert matches, line
            form, match = matches[0]
            assert getattr(self, form)(*match.groups()), line
            yield form

    def rows(self, listed):
        return [] if listed == "none" else [self.by_name[n] for n in re.split(", | and ", listed)]

    @staticmethod
    def quantity(hours, column, number):
        """A measure and an amount."""
        if hours is None:
            return column.replace("capacity", "load"), int(number)
        whole, _, minutes = hours.partition(":")
        return "hours", Fraction(whole) + Fraction(int(minutes or 0), 60)

    def unknown_skill(self, skill, tasks):
        wanted = all(skill in task.skills for task in self.rows(tasks))
        return wanted and not any(skill in person.skills for person in self.rota.staff)

    def no_room(self, tasks):
        return all(
            person.limits["load"] < task.loads["load"]
            for task in self.rows(tasks)
            for person in self.rota.staff
            if task.eligible is None or person.name in task.eligible
        )

    def too_few(self, task, needed, people):
        task, people = self.by_name[task], self.rows(people)
        return task.needed == int(needed) > len(people) and people == self.rota.able(task)

    def clash(self, tasks, how, what):
        if how == "are kept apart by":
            return all(task.apart == what for task in tasks)
        moment = datetime.fromisoformat(what)
        rest = 0 if how == "overlap at" else int(re.search(r"\d+", how)[0])
        during = all(task.start <= moment < task.end + rest * HOUR for task in tasks)
        return during and rest in (0, self.rota.rest)

    def crowded(self, tasks, how, what, people, places, count):
        tasks, people = self.rows(tasks), self.rows(people)
        short = sum(task.needed for task in tasks) == int(places) > int(count) == len(people)
        return short and self.clash(tasks, how, what) and people == self.rota.able(*tasks)

    def group_too_small(self, tasks, how, what, needed, group, limit):
        tasks = self.rows(tasks)
        short = sum(t.needed for t in tasks) == int(needed) > int(limit) == self.rota.group_limit
        apart = self.clash(tasks, how, what) if how else len(tasks) == 1
        return short and apart and all(task.group == group for task in tasks)

    def overloaded(self, tasks, *said):
        tasks, people = self.rows(tasks), self.rows(said[3])
        (measure, load), (same, room) = self.quantity(*said[:3]), self.quantity(*said[4:])
        return (
            measure == same
            and people == self.rota.able(*tasks)
            and sum(task.needed * task.loads[measure] for task in tasks) == load
            and load > room == sum(person.limits[measure] for person in people)
        )

    def combination(self, tasks):
        return not any(self.rota.only(names(self.rows(tasks))).plans())

    def skills(self, tasks, skills):
        return all(task.skills == re.split(", | and ", skills) for task in self.rows(tasks))

    def absent(self, person, when):
        return when in self.by_name[person].away

    def limited(self, person, *said):
        measure, most = self.quantity(*said[:3])
        if task := said[3] and self.by_name[said[3]]:
            load = task.loads[measure]
            assert self.quantity(*said[4:]) == (measure, load) and load > most
        return self.by_name[person].limits[measure] == most

    def details(self, task, start, end, facts, people):
        task = self.by_name[task]
        for column, _, text in (fact.rpartition(" ") for fact in facts.split(", ")[1:]):
            if column in MEASURES:
                assert self.quantity(text, None, None)[1] == task.loads[column]
            else:
                assert text == str(getattr(task, column))
        times = datetime.fromisoformat(start) == task.start and end == f"{task.end:%H:%M}"
        return times and self.rows(people) == self.rota.able(task)

    def rest(self, hours):
        return int(hours) == self.rota.rest

    def group_limit(self, count):
        return int(count) == self.rota.group_limit
