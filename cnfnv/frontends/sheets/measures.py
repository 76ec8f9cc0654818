"""Loads and the capacities that limit them: the plain ones, hours, and those with a name."""

from fractions import Fraction
from typing import NamedTuple

from cnfnv.base.errors import brief
from cnfnv.frontends.sheets.amounts import Amounts, amounts_beside
from cnfnv.frontends.sheets.columns import attempt, pass_over
from cnfnv.frontends.sheets.durations import read_hours
from cnfnv.frontends.sheets.problem import HOURS, LOAD, Measure
from cnfnv.frontends.sheets.spans import Times
from cnfnv.frontends.sheets.table import Cell, SheetTable
from cnfnv.frontends.sheets.timing import hour_length

_UNLIMITED = ("unlimited", "no limit", "inf", "infinite", "infinity", "∞")


class Measured(NamedTuple):
    """By line: the load of every task, and the capacity of each resource that has one."""

    measure: Measure
    loads: dict[int, Fraction]
    capacities: dict[int, Fraction]


def read_measures(
    tasks: SheetTable, staff: SheetTable, times: Times, decimal: str | None, strict: bool
) -> list[Measured]:
    measured = [_loads(tasks, staff, LOAD, decimal)]
    if not staff.find(HOURS.capacity):
        pass_over(tasks, HOURS.load, "the resources have no column max hours")
    elif hours := _hours(tasks, staff, times, decimal, strict):
        measured.append(hours)
    for measure in _named(tasks, staff):
        if not staff.find(measure.capacity):
            pass_over(tasks, measure.load, f"the resources have no column {measure.capacity}")
        elif not tasks.find(measure.load):
            pass_over(staff, measure.capacity, f"the tasks have no column {measure.load}")
        else:
            with attempt(tasks, staff, strict=strict):
                measured.append(_loads(tasks, staff, measure, decimal))
    return measured


def filled(
    table: SheetTable, column: str, values: dict[int, Fraction], default: int
) -> dict[int, Fraction]:
    """A value for every line."""
    empty = [row.line for row in table.body if row.line not in values]
    if values and empty:
        cause = f"an empty {column} counts as {default} ({len(empty):,} in all)"
        table.source.warn(cause, empty[0])
    return values | dict.fromkeys(empty, Fraction(default))


def _named(tasks: SheetTable, staff: SheetTable) -> list[Measure]:
    names = dict.fromkeys(
        key.removeprefix(prefix)
        for table, prefix in ((tasks, "load "), (staff, "capacity "))
        for key in table.keys.values()
        if key.startswith(prefix)
    )
    return [Measure(f"load {name}", f"capacity {name}") for name in names]


def _limits(staff: SheetTable, measure: Measure) -> list[Cell]:
    return [cell for cell in staff.use(measure.capacity) if cell.text.lower() not in _UNLIMITED]


def _loads(tasks: SheetTable, staff: SheetTable, measure: Measure, decimal: str | None) -> Measured:
    taken, held = tasks.use(measure.load), _limits(staff, measure)
    takes, holds = amounts_beside(tasks, taken, decimal), amounts_beside(staff, held, decimal)
    _check_units(staff, measure, takes, holds)
    loads, capacities = takes.by_line(taken), holds.by_line(held)
    # The plain load counts tasks by default. A named one is something that only some take.
    return Measured(measure, filled(tasks, measure.load, loads, int(measure == LOAD)), capacities)


def _check_units(staff: SheetTable, measure: Measure, takes: Amounts, holds: Amounts) -> None:
    load, capacity = takes.units.get(measure.load), holds.units.get(measure.capacity)
    if load and capacity and load != capacity:
        cause = f"{measure.capacity} is in {brief(capacity)}, but {measure.load} in {brief(load)}"
        raise staff.source.error(cause)


def _hours(
    tasks: SheetTable, staff: SheetTable, times: Times, decimal: str | None, strict: bool
) -> Measured | None:
    """A task's hours are those that it states, or else its duration."""
    with attempt(tasks, staff, strict=strict):
        limits = read_hours(staff, HOURS.capacity, _limits(staff, HOURS), decimal)
        hours: dict[int, Fraction] = {}
        with attempt(tasks, strict=strict):
            hours = read_hours(tasks, HOURS.load, tasks.use(HOURS.load), decimal)
        if limits and tasks.body and not hours and not times.spans:
            raise staff.source.error("max hours needs the tasks' hours, or their start and end")
        if limits and (timed := times.spans.keys() - hours.keys()):
            hour, spans = hour_length(tasks, times), times.spans
            hours |= {line: (spans[line].end - spans[line].start) / hour for line in timed}
        return Measured(HOURS, filled(tasks, HOURS.load, hours, 0), limits) if limits else None
    return None
