"""Tasks, resources, and the rules between them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from cnfnv.frontends.sheets.amounts import decimal_places, to_decimal
from cnfnv.frontends.sheets.columns import SheetColumns
from cnfnv.frontends.sheets.moments import DAY
from cnfnv.frontends.sheets.spans import Axis, Span

Time = int | Fraction
Assignments = Mapping[str, Sequence[str]]
"""The names of each task's resources."""


class Measure(NamedTuple):
    """What tasks take and resources hold, by the names of its two columns."""

    load: str
    capacity: str


LOAD, HOURS = Measure("load", "capacity"), Measure("hours", "max hours")


class Absence(NamedTuple):
    """From `start` up to `end`, and again after `every` seconds."""

    start: Time
    end: Time
    every: int | None
    text: str

    def meets(self, start: Time, end: Time) -> bool:
        # Of the repeats, only the first that ends after `start` matters.
        shift = ((start - self.end) // self.every + 1) * self.every if self.every else 0
        return self.start + shift < end and start < self.end + shift


class Rest(NamedTuple):
    """The least time between two tasks of one resource."""

    length: Fraction = Fraction(0)
    text: str = ""


@dataclass(frozen=True, eq=False)
class Resource:
    name: str
    cost: Fraction
    capacities: Mapping[Measure, Fraction]
    """Without an entry there is no limit."""
    skills: frozenset[str]
    absences: Sequence[Absence]


@dataclass(frozen=True, eq=False)
class SheetTask:
    name: str
    eligible: tuple[int, ...]
    """Positions among the resources, ascending."""
    span: Span | None
    day: int | None
    """The ordinal of its date, if that has a column of its own."""
    loads: Mapping[Measure, Fraction]
    """What it takes of each resource that serves it."""
    needed: int
    skills: tuple[str, ...]
    group: str | None
    apart: tuple[str, ...]
    choices: tuple[int, ...] = ()
    """The eligible resources that have the skills, the time and the room for it."""

    @property
    def first_day(self) -> int | None:
        """As `day`, whichever column gives the date."""
        return self.span.day if self.span else self.day

    @property
    def period(self) -> tuple[Time, Time] | None:
        """When its resources must be available."""
        if self.span:
            return exact(self.span.start), exact(self.span.end)
        return None if self.day is None else (self.day * DAY, (self.day + 1) * DAY)


Roster = dict[Resource, list[SheetTask]]
"""The resources in use, each with its tasks in time order."""


@dataclass(frozen=True)
class AssignmentProblem:
    tasks: Sequence[SheetTask] = ()
    resources: Sequence[Resource] = ()
    axis: Axis | None = None
    measures: Sequence[Measure] = (LOAD,)
    rest: Rest = field(default_factory=Rest)
    group_limit: int | None = None
    columns: Sequence[SheetColumns] = ()
    previous: Assignments | None = None
    change_cost: Fraction | None = None
    """Without one, the fewest changes come before the least cost."""

    @cached_property
    def cost_unit(self) -> Fraction:
        return common_unit(resource.cost for resource in self.resources)

    def price(self, cost: Fraction) -> Decimal:
        """A cost with as many decimals as any resource's has."""
        return to_decimal(cost, decimal_places(self.cost_unit))

    def only(self, tasks: Iterable[int]) -> "AssignmentProblem":
        return replace(self, tasks=[self.tasks[task] for task in tasks])

    def roster(self, assignments: Assignments) -> Roster:
        duties: dict[str, list[SheetTask]] = {}
        for task in sorted(self.tasks, key=lambda task: (task.period or [math.inf])[0]):
            for name in assignments[task.name]:
                duties.setdefault(name, []).append(task)
        return {each: duties[each.name] for each in self.resources if each.name in duties}


def total_load(tasks: Iterable[SheetTask], measure: Measure) -> Fraction:
    """What these tasks take of one resource that serves them all."""
    return sum((task.loads[measure] for task in tasks), Fraction(0))


def common_unit(amounts: Iterable[Fraction]) -> Fraction:
    """The largest amount of which all are whole multiples."""
    amounts = set(amounts)
    numerator = math.gcd(*(amount.numerator for amount in amounts))
    return Fraction(numerator or 1, math.lcm(*(amount.denominator for amount in amounts)))


def exact(time: Time) -> Time:
    """The same number. Integers compare much faster."""
    return time.numerator if time.denominator == 1 else time
