"""Who can serve each task, if it were the only one."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache

from cnfnv.base.limits import Deadline
from cnfnv.frontends.sheets.problem import Absence, Measure, Resource, SheetTask, Time


def with_choices(
    tasks: Sequence[SheetTask], resources: Sequence[Resource], deadline: Deadline
) -> Iterator[SheetTask]:
    """Tasks repeat their skills, times and loads, so each is compared with the resources once."""
    away: dict[Absence, list[int]] = defaultdict(list)
    limited: dict[Measure, dict[Fraction, list[int]]] = defaultdict(lambda: defaultdict(list))
    for at, resource in enumerate(resources):
        for absence in resource.absences:
            away[absence].append(at)
        for measure, capacity in resource.capacities.items():
            limited[measure][capacity].append(at)

    @cache
    def lacking(skill: str) -> list[int]:
        return [at for at, resource in enumerate(resources) if skill not in resource.skills]

    @cache
    def absent(start: Time, end: Time) -> list[int]:
        return [at for absence, who in away.items() if absence.meets(start, end) for at in who]

    @cache
    def too_small(measure: Measure, load: Fraction) -> list[int]:
        return [at for room, who in limited[measure].items() if room < load for at in who]

    for task in tasks:
        deadline.check()
        barred = set(absent(*period) if away and (period := task.period) else ())
        barred.update(*map(lacking, task.skills))
        barred.update(*(too_small(measure, task.loads[measure]) for measure in limited))
        fit = tuple([at for at in task.eligible if at not in barred]) if barred else task.eligible
        yield replace(task, choices=fit)
