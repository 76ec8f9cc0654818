"""The answer to a solve, and the check that every solution passes on its way out."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from cnfnv.base.errors import InputError, WrongAnswer
from cnfnv.base.version import VERSION
from cnfnv.model.decimals import Unit, json_number
from cnfnv.model.fields import Assignment
from cnfnv.model.labels import json_solution
from cnfnv.model.model import Model, Solution

Status = Literal["optimal", "satisfiable", "unsatisfiable", "unknown"]


def statistics(**measured: Any) -> dict[str, Any]:
    """The `stats` of a result. What was not measured is None."""
    counts = ("variables", "clauses", "conflicts", "decisions", "propagations")
    fields: tuple[str, ...] = (*counts, "encode_seconds", "solve_seconds", "encoding", "solver")
    fields += ("solution_by", "bound_by")
    return {**dict.fromkeys(fields), "version": VERSION, **measured}


@dataclass(frozen=True)
class Result:
    """What is known. `bound` is the proved limit that no solution betters."""

    status: Status
    objective: int | None = None
    """With decimal costs, this and `bound` leave as a float, a `Decimal` or a `Fraction`."""
    bound: int | None = None
    solution: Solution | None = None
    stats: dict[str, Any] = field(default_factory=statistics, repr=False, compare=False)
    core: list[str] | None = None
    objectives: list[int] | None = None
    """For a list of objectives, the solution's value on each."""

    def to_json(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        names = ("status", "objective", "bound", "solution", "stats")
        further = [name for name in ("core", "objectives") if getattr(self, name) is not None]
        data = {name: getattr(self, name) for name in (*names, *further)}
        data |= {"objective": json_number(self.objective), "bound": json_number(self.bound)}
        if self.objectives:
            data["objectives"] = list(map(json_number, self.objectives))
        return data | {"solution": self.solution and json_solution(self.solution)}

    def __getitem__(self, variables: Any) -> Any:
        """The value of a variable or an expression; or a list or a dict of them, as was asked."""
        from cnfnv.model.evaluation import looked_up

        if self.solution is None:
            raise InputError(f"the result is {self.status}, and has no solution")
        return looked_up(self.solution, variables)

    __iter__ = None

    def _repr_html_(self) -> str:
        from cnfnv.model.display import result_html

        return result_html(self)


Progress = Callable[[Result], None]
"""Receives the result so far, each time that its solution or its bound improves."""


def gap_line(result: Result) -> str:
    best, bound = ("none" if x is None else x for x in (result.objective, result.bound))
    line = f"best {best}, bound {bound}"
    if result.objective is None or result.bound is None:
        return line
    gap = abs(result.objective - result.bound) / (abs(result.objective) or 1)
    return f"{line}, gap {float(gap):.1%}"


def in_own_terms(model: Model, result: Result) -> Result:
    """With the model's labels and decimals, in the place of the engine's integers."""
    if model.labels and result.solution is not None:
        result = replace(result, solution=model.labels.shown(result.solution))
    if not (units := model.units):
        return result
    objective, bound = (x and units[0].amount(x) for x in (result.objective, result.bound))
    listed = result.objectives and list(map(Unit.amount, units, result.objectives))
    return replace(result, objective=objective, bound=bound, objectives=listed)


def checked(model: Model, solution: Mapping[str, Any]) -> Result:
    """A "satisfiable" result for an assignment of all the variables, once it passed the check."""
    if fault := model.fault(solution):
        raise WrongAnswer(f"the solver's answer is no solution: {fault}")
    return valued(model, solution)


def valued(model: Model, solution: Mapping[str, Any]) -> Result:
    """The same, for a solution that has been checked."""
    if (objective := model.objective) is None:
        return Result("satisfiable", solution=model.visible(solution))
    values = [level.value(Assignment(solution)) for level in objective.levels]
    listed = values if objective.is_list else None
    return Result("satisfiable", values[0], None, model.visible(solution), objectives=listed)
