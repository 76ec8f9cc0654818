"""A result as the competitions' `c`, `s` and `v` lines."""

import json
import re

from cnfnv.model.labels import json_value
from cnfnv.model.model import Solution
from cnfnv.model.result import Result

_VERDICTS = {
    "optimal": "OPTIMUM FOUND",
    "satisfiable": "SATISFIABLE",
    "unsatisfiable": "UNSATISFIABLE",
    "unknown": "UNKNOWN",
}
EXIT_CODES = {"unknown": 0, "satisfiable": 10, "unsatisfiable": 20, "optimal": 30}


def quoted(text: str, special: str = r'[\s="]') -> str:
    """Text as it is; or as a JSON string, if it could be taken for something else."""
    plain = text and text.isprintable() and not re.search(special, text)
    return text if plain else json.dumps(text, ensure_ascii=not text.isprintable())


def value_line(solution: Solution) -> str:
    names = "".join(solution)
    if "" not in solution and quoted(names) == names and {*map(type, solution.values())} == {int}:
        pairs = [f"{name}={value}" for name, value in solution.items()]  # five times as quick
    else:
        pairs = [f"{quoted(name)}={_value_text(value)}" for name, value in solution.items()]
    return " ".join(["v", *pairs])


def _value_text(value: object) -> str:
    """A label is quoted, too, if it looks like an integer or a set."""
    if isinstance(plain := json_value(value), str):
        return quoted(plain, r'[\s="]|^[+-]?[0-9]+$|^\[')
    return str(plain).replace(" ", "")


def objective_text(result: Result) -> str:
    """Of a list of objectives, all the values."""
    return " ".join(map(str, result.objectives)) if result.objectives else str(result.objective)


def closing_lines(result: Result) -> list[str]:
    lines = ["c core: " + quoted(label, special='^"') for label in result.core or ()]
    if result.bound is not None and result.status != "optimal":
        lines.append(f"c bound {result.bound}")
    lines.append(f"s {_VERDICTS[result.status]}")
    return lines if result.solution is None else [*lines, value_line(result.solution)]
