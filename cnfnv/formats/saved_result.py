"""Reading the solutions of a saved `--json` result."""

from typing import Any

from cnfnv.base.errors import brief
from cnfnv.base.limits import Limits
from cnfnv.base.output import PathLike
from cnfnv.base.text import Source, read_text
from cnfnv.formats.json_text import line_of, parse
from cnfnv.model.model import Model


def read_solutions(path: PathLike, limits: Limits) -> list[tuple[dict[str, Any], Any]]:
    """Each solution, with the objective or the list of them that is claimed for it."""
    source = read_text(path, limits)
    result = _result(source, limits)
    one, listed = result.get("solution"), result.get("solutions") or []
    if one is None and not listed:
        raise source.error("this result has no solution to check", 1)
    if not isinstance(one, dict | None):
        raise source.error("a solution maps names to values", line_of(source, ["solution"]))
    if not isinstance(listed, list) or not all(isinstance(entry, dict) for entry in listed):
        raise source.error("a solution maps names to values", line_of(source, ["solutions"]))
    first = [] if one is None else [(one, result.get("objective"))]
    if one is not None and (values := result.get("objectives")) is not None:
        if not isinstance(values, list) or not all(type(x) in (int, float) for x in values):
            cause = f"objectives: expected a list of numbers, not {brief(values)}"
            raise source.error(cause, line_of(source, ["objectives"]))
        first.append((one, values))
    return [*first, *((solution, None) for solution in listed)]


def read_hint(path: PathLike, model: Model, limits: Limits) -> dict[str, Any]:
    """The part of a saved solution that names the model's variables."""
    source = read_text(path, limits)
    solution = _result(source, limits).get("solution")
    if not isinstance(solution, dict):
        absent = "this result has no solution to start from"
        cause = absent if solution is None else "a solution maps names to values"
        raise source.error(cause, line_of(source, ["solution"]))
    hint = {n: v for n, v in solution.items() if n in model.variables or n in model.sets}
    for name, value in hint.items():
        is_set = name in model.sets
        members = value if is_set else [value]
        is_whole = isinstance(members, list) and all(type(member) is int for member in members)
        is_label = isinstance(value, str) and bool(model.labels) and not is_set
        if value is not None and not is_whole and not is_label:
            expected = "a list of integers" if is_set else "an integer"
            cause = f"the value of {brief(name)}: expected {expected}, not {brief(value)}"
            raise source.error(cause, line_of(source, ["solution", name]))
    if unknown := [name for name in solution if name not in hint]:
        line = line_of(source, ["solution", unknown[0]])
        if not hint:
            raise source.error(
                f"the model has none of these names, such as {brief(unknown[0])}", line
            )
        others = f" and {len(unknown) - 1:,} more" if unknown[1:] else ""
        source.warn(f"ignored {brief(unknown[0])}{others}, which the model does not have", line)
    return hint


def _result(source: Source, limits: Limits) -> dict[str, Any]:
    result = parse(source, limits)
    if not isinstance(result, dict) or not result.keys() & {"solution", "solutions"}:
        raise source.error('expected a result of cnfnv solve --json, with a "solution"', 1)
    return result
