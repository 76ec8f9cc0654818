"""For a sheet that has no plan, a few tasks that already have none."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import accumulate

from cnfnv.base.bits import mask
from cnfnv.base.errors import TooLarge
from cnfnv.base.limits import Deadline, Limits, OutOfTime
from cnfnv.fewest.flow import Choices, overloaded
from cnfnv.filtering.matching import Matching
from cnfnv.frontends.sheets.modelling import SheetModel
from cnfnv.frontends.sheets.problem import AssignmentProblem
from cnfnv.frontends.sheets.seats import Seats
from cnfnv.solving.solve import solve

_FEW_TASKS = 12  # so few that solving their subsets takes no time


def shrinking_cores(
    problem: AssignmentProblem, deadline: Deadline, limits: Limits, seed: int | None
) -> Iterator[list[int]]:
    """Ever fewer tasks without a plan, from all of them on. The whole must be known to have none.

    A shortage that the reader can check by counting is preferred to one that takes a search.
    """
    core = [at for at, task in enumerate(problem.tasks) if task.needed]
    yield core
    seats = Seats(problem, limits)
    with suppress(OutOfTime):
        cliques = seats.cliques()
        crowd = outnumbered(cliques, seats.choices, deadline)
        if crowd := crowd or _past_the_limit(cliques, seats.groups(), problem.group_limit):
            yield seats.tasks_of(crowd)
            return
        for measure in problem.measures:
            if heavy := outweighed(*seats.packing(measure), seats.choices, deadline):
                yield (core := seats.tasks_of(heavy))
                if len(core) > _FEW_TASKS:
                    return
                break
        yield from _narrowed(problem, core, deadline, limits, seed)


def outnumbered(groups: list[list[int]], choices: Choices, deadline: Deadline) -> list[int] | None:
    """Tasks of one group with one resource too few among them, and none to spare."""
    domains = list(map(mask, choices))
    for group in groups:
        deadline.check()
        # Those with fewest choices are matched first, which tends to give a small set.
        tasks = sorted(group, key=lambda task: len(choices[task]))
        if len(choices[tasks[0]]) >= len(tasks):
            continue
        matched = Matching([domains[task] for task in tasks]).value_of
        if left_out := [at for at in range(len(tasks)) if at not in matched]:
            # Up to the first one left out, the tasks hold just one Hall set, so it is minimal.
            crowd, _ = Matching([domains[task] for task in tasks[: left_out[0] + 1]]).hall_set()
            return sorted(tasks[at] for at in crowd)
    return None


def _past_the_limit(
    cliques: list[list[int]], groups: list[list[int]], limit: int | None
) -> list[int] | None:
    """Seats of one group that all differ, and are one more than it may use."""
    group_of = {seat: number for number, group in enumerate(groups) for seat in group}
    for clique in cliques if groups else ():
        members: dict[int, list[int]] = {}
        for seat in filter(group_of.__contains__, clique):
            (own := members.setdefault(group_of[seat], [])).append(seat)
            if len(own) - 1 == limit:
                return own
    return None


def outweighed(
    loads: Sequence[int], capacities: dict[int, int], choices: Choices, deadline: Deadline
) -> list[int] | None:
    """Tasks whose loads exceed all that their resources hold, even if a task could be split."""
    if not capacities:
        return None
    width, unlimited = max(map(max, choices)) + 1, sum(loads)
    rooms = [capacities.get(resource, unlimited) for resource in range(width)]
    if (tasks := overloaded(choices, loads, rooms, deadline)) is None:
        return None
    room = sum(rooms[resource] for resource in {r for task in tasks for r in choices[task]})
    # The heaviest ones may be too much already.
    tasks.sort(key=lambda task: loads[task], reverse=True)
    totals = accumulate(loads[task] for task in tasks)
    return sorted(tasks[: 1 + sum(total <= room for total in totals)])


def _narrowed(
    problem: AssignmentProblem,
    core: list[int],
    deadline: Deadline,
    limits: Limits,
    seed: int | None,
) -> Iterator[list[int]]:
    """Drop ever shorter runs of tasks while the rest still has no plan."""
    # Conflicts are local in time, so neighbours in time go or stay together.
    core = sorted(core, key=lambda task: span.start if (span := problem.tasks[task].span) else 0)
    run = len(core)
    while run > 1:
        run, at = (min(run, len(core)) + 1) // 2, 0
        while at < len(core):
            deadline.check()
            rest = core[:at] + core[at + run :]
            if rest and refuted(problem.only(rest), deadline.remaining / 4, limits, seed):
                yield (core := rest)
            else:
                at += run


def refuted(problem: AssignmentProblem, seconds: float, limits: Limits, seed: int | None) -> bool:
    try:
        model = SheetModel(problem, limits).model
        result = solve(model, time_limit=seconds, seed=seed, jobs=1, limits=limits)
    except TooLarge:
        return False
    return result.status == "unsatisfiable"
