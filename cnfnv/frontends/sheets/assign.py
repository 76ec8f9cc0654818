"""From sheets to a plan."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

from cnfnv.base import arguments
from cnfnv.base.errors import InputError
from cnfnv.base.limits import DEFAULT_LIMITS, Deadline, Limits, OutOfTime
from cnfnv.frontends.sheets.answers import no_plan, plan_of
from cnfnv.frontends.sheets.modelling import Amend, SheetModel
from cnfnv.frontends.sheets.opening import Sheet
from cnfnv.frontends.sheets.options import SheetOptions, checked_change_cost, checked_options
from cnfnv.frontends.sheets.plan import Plan
from cnfnv.frontends.sheets.previous import read_previous
from cnfnv.frontends.sheets.problem import AssignmentProblem
from cnfnv.frontends.sheets.reading import read_problem
from cnfnv.frontends.sheets.searching import PlanSearch
from cnfnv.frontends.sheets.writing import seconds_to_write
from cnfnv.model.result import Result
from cnfnv.solving.processes.signals import interruptible
from cnfnv.solving.supervisor import supervise

Previous = Sheet | Plan | Mapping[str, Any]

_START_AND_STOP = 0.5  # seconds of a command's run that its own clock does not see


def assign(
    tasks: Sheet,
    resources: Sheet | None = None,
    *,
    rest: str | float | timedelta | None = None,
    group_limit: int | None = None,
    ignore: str | Sequence[str] | None = None,
    previous: Previous | None = None,
    change_cost: str | float | Decimal | None = None,
    amend: Amend | None = None,
    time_limit: float | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    charset: str | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Plan:
    """Give each task its resources, at least cost.

    Each sheet is a CSV, TSV or xlsx file, a DataFrame, or a list of dicts from column to value.
    `rest`, such as "11h", lies between any two tasks of a resource, a group of tasks uses at most
    `group_limit` resources, and the columns in `ignore` are not read. With a `previous` plan, the
    fewest tasks change, unless each change has a `change_cost`. `amend(model, who)` may add rules
    before the search: `who` has a list of variables for each task, over the resources' names.

    Where a sheet leaves it open, `decimal` is "point" or "comma", `dates` is "day-first" or
    "month-first", and `charset` names the code page of text that is not Unicode. A
    `KeyboardInterrupt` leaves with the best plan so far, as its `result`.
    """
    limits = arguments.instance("limits", limits, Limits)
    planner = Planner(
        checked_options(decimal, dates, charset, ignore, rest, group_limit),
        previous,
        checked_change_cost(change_cost, previous),
        PlanSearch(limits, arguments.seed(seed), arguments.jobs(jobs)),
        arguments.function("amend", amend),
    )
    return planner.plan(tasks, resources, Deadline(arguments.seconds(time_limit)))


@dataclass(frozen=True)
class Planner:
    options: SheetOptions
    previous: Previous | None
    change_cost: Fraction | None
    search: PlanSearch
    amend: Amend | None = None

    def plan(
        self,
        tasks: Sheet,
        resources: Sheet | None,
        deadline: Deadline,
        output: str | None = None,
        *,
        guarded: bool = False,
    ) -> Plan:
        """A `guarded` search runs in a process of its own, and ends in time to write `output`."""
        problem, stated = AssignmentProblem(), None

        def concluded(result: Result) -> Plan:
            return no_plan(problem, result) if stated is None else plan_of(stated, result)

        try:
            with interruptible(deadline) if guarded else nullcontext():
                problem = self._read(tasks, resources, deadline)
                if stranded := [t.name for t in problem.tasks if len(t.choices) < t.needed]:
                    return concluded(Result("unsatisfiable", core=stranded))
                stated = SheetModel(problem, self.search.limits)
                stated.minimize()
                if self.amend:
                    stated.amend(self.amend)
            if guarded and (left := deadline.time_limit):
                rows = len(stated.model.variables)
                writing = 0 if output is None else seconds_to_write(output, rows)
                deadline = Deadline(left - min(left / 4, _START_AND_STOP + writing))
            work = partial(self.search.answer, stated, deadline)
            result = supervise(work, stated.model, deadline) if guarded else work(None)
        except OutOfTime:
            result = Result("unknown")
        except KeyboardInterrupt as interrupt:
            so_far = getattr(interrupt, "result", Result("unknown"))
            interrupt.result = concluded(so_far)  # type: ignore[attr-defined]
            raise
        return concluded(result)

    def _read(self, tasks: Sheet, resources: Sheet | None, deadline: Deadline) -> AssignmentProblem:
        if sum(isinstance(s, str) and s == "-" for s in (tasks, resources, self.previous)) > 1:
            raise InputError("only one of the sheets can come from standard input")
        limits = self.search.limits
        problem = read_problem(tasks, resources, self.options, limits, deadline)
        if self.previous is None:
            return problem
        teams = read_previous(self.previous, problem, self.options.charset, limits, deadline)
        return replace(problem, previous=teams, change_cost=self.change_cost)
