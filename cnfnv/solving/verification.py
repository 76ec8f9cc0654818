"""Checking a saved solution against a model's plain definitions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, brief
from cnfnv.model.decimals import Amount
from cnfnv.model.domains import SetDomain, to_domain, to_integer
from cnfnv.model.expressions import Variable
from cnfnv.model.model import Model, require_model
from cnfnv.model.result import Result, in_own_terms, valued


def verify(
    model: Model, solution: Mapping[Any, Any], objective: Amount | Sequence[Amount] | None = None
) -> str | None:
    """Why this is no solution, or not one with that objective. None if all is well.

    For a list of objectives, `objective` is the first one's value or the list of all.
    """
    require_model(model)
    if (entries := arguments.labelled(solution)) is None:
        raise arguments.refusal("solution", "a dict from name to value", solution)
    given = {x.name if isinstance(x, Variable) else arguments.scalar(x): v for x, v in entries}
    solution = {name: _plain(value) for name, value in given.items()}
    claimed = _plain(objective)
    if model.units and arguments.is_sequence(objective):
        claimed = list(arguments.sequence("objective", objective))
    is_number = (lambda x: arguments.real(x) is not None) if model.units else _is_integer
    is_list = isinstance(claimed, list) and all(map(is_number, claimed))
    if objective is not None and not is_list and arguments.real(objective) is None:
        raise arguments.refusal("objective", "an integer", objective)
    for name in solution:
        if name not in model.variables and name not in model.sets:
            return f"the model has no variable {brief(name)}"
    for name in filter(given.__contains__, model.labels.variables):
        solution[name] = _code(model, given[name])
        if not model.admits(name, solution[name]):
            return f"{brief(name)} cannot be {brief(given[name])}"
    if model.hidden - solution.keys():
        return _verify_with_hidden(model, solution, claimed)
    if fault := model.fault(solution):
        return fault
    return _misstated(in_own_terms(model, valued(model, solution)), claimed)


def _misstated(result: Result, claimed: Any) -> str | None:
    if claimed is None or result.objective is None:
        return None
    if isinstance(claimed, list):
        values = result.objectives or [result.objective]
        agree = len(values) == len(claimed) and all(map(_agrees, values, claimed))
        return None if agree else f"the objectives are {values}, not {brief(claimed)}"
    wrong = not _agrees(result.objective, claimed)
    return f"the objective is {result.objective}, not {brief(claimed)}" if wrong else None


def _agrees(value: Any, claimed: Any) -> bool:
    """JSON has a decimal as the nearest float."""
    return bool(value == claimed or (type(value) is not int and float(value) == float(claimed)))


def _is_integer(value: Any) -> bool:
    return type(value) is int


def _code(model: Model, label: Any) -> int | None:
    try:
        return model.labels.find(label)
    except InputError:
        return None


def _plain(value: Any) -> Any:
    """An `int` or a list of them. Anything else stays, to be named as no value of its variable."""
    if type(value) is int:
        return value
    try:
        if arguments.is_sequence(value):
            return [to_integer(member) for member in arguments.sequence("", value)]
        return to_integer(value)
    except InputError:
        return value


def _verify_with_hidden(model: Model, solution: Mapping[str, Any], claimed: Any) -> str | None:
    """Solutions leave the hidden variables out, so those have to be found again."""
    from cnfnv.solving.solver import Solver

    fixed = model.copy()
    for name in (*model.variables, *model.sets):
        if name not in solution:
            if name not in model.hidden:
                return f"{brief(name)} has no value"
        elif not model.admits(name, solution[name]):
            return f"{brief(name)} cannot be {brief(solution[name])}"
        elif name in model.variables:
            fixed.variables[name] = to_domain(solution[name])
        else:
            fixed.sets[name] = SetDomain(to_domain(solution[name]), to_domain(solution[name]))
    with Solver(fixed) as solver:
        result = solver.solve()
    if result.solution is None:
        return "the constraints do not hold, whatever the hidden variables are"
    return _misstated(result, claimed)
