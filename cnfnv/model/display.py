"""Results and models as HTML, for a notebook. Users' text is escaped, and the size is bounded."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from itertools import islice
from typing import Any

from cnfnv.base.errors import printable
from cnfnv.model.constraint import Constraint
from cnfnv.model.declaring import Declarations
from cnfnv.model.domains import size
from cnfnv.model.labels import json_value
from cnfnv.model.objective import Objective, leaves
from cnfnv.model.packed import unpacked_count

_MOST_ROWS, _MOST_MEMBERS, _LONGEST_TEXT = 30, 12, 80
_MOST_BITS = 200
_LEFT = 'style="text-align:left"'


def result_html(result: Any) -> str:
    """The verdict, then the core or the solution."""
    figures = [] if result.objective is None else [("objective", result.objective)]
    if result.objectives:
        figures = [("objectives", _listed(result.objectives, len(result.objectives)))]
    if result.bound is not None and result.status != "optimal":
        figures.append(("bound", result.bound))
    head = "".join(f", {what} {_text(figure)}" for what, figure in figures)
    parts = [f"<p><b>{_text(result.status)}</b>{head}</p>"]
    if result.core:
        parts.append(_table(["These cannot all hold"], zip(result.core), len(result.core)))
    if result.solution:
        parts.append(_solution_table(result.solution))
    return f"<div>{''.join(parts)}</div>"


def model_html(
    model: Declarations,
    hidden: set[str],
    constraints: Sequence[Constraint],
    objective: Objective | None,
) -> str:
    """The counts and the objective, then the first variables and the kinds of constraint."""
    shown = len(model.variables) + len(model.sets) - len(hidden)
    head = f"{_counted(shown, 'variable')}, {_counted(unpacked_count(constraints), 'constraint')}"
    if objective is not None:
        names = (
            x if isinstance(x, str) else type(x).__name__ for x in leaves(objective.expression)
        )
        aim = "maximise" if objective.maximize else "minimise"
        head += f"; {aim} {_text(', '.join(dict.fromkeys(names)))}"
    names = (name for name in (*model.variables, *model.sets) if name not in hidden)
    domains = ((name, _domain(model, name)) for name in names)
    kinds = Counter[str]()
    for constraint in constraints:
        kinds[constraint.type] += unpacked_count([constraint])
    tables = _table(["Variable", "Domain"], domains, shown)
    tables += _table(["Constraint", "Count"], kinds.most_common(), len(kinds))
    return f"<div><p><b>Model</b>: {head}</p>{tables}</div>"


def _solution_table(solution: Mapping[str, Any]) -> str:
    """Too many variables are grouped by value, which is what a count of values is about."""
    if len(solution) <= _MOST_ROWS or any(type(value) is list for value in solution.values()):
        rows = ((name, _value(value)) for name, value in solution.items())
        return _table(["Variable", "Value"], rows, len(solution))
    takers: dict[Any, list[str]] = {}
    for name, value in solution.items():
        takers.setdefault(value, []).append(name)
    groups = ((_value(v), len(names), _listed(names, len(names))) for v, names in takers.items())
    return _table(["Value", "Taken", "By"], groups, len(takers))


def _value(value: Any) -> str:
    if type(value) is list:
        return f"{{{_listed(value, len(value))}}}"
    if isinstance(value, int) and value.bit_length() > _MOST_BITS:
        return f"an integer of {value.bit_length():,} bits"
    return str(getattr(value, "name", value) if isinstance(value, int) else json_value(value))


def _domain(model: Declarations, name: str) -> str:
    if name in model.sets:
        possible = model.sets[name].possible
        return f"a subset of {_listed(possible, size(possible))}"
    domain = model.variables[name]
    if isinstance(domain, range) and size(domain) > 2 and name not in model.labels.variables:
        return f"{_value(domain[0])}..{_value(domain[-1])}"
    return _listed((model.labels.label(name, value) for value in domain), size(domain))


def _listed(members: Iterable[Any], count: int) -> str:
    """As many as fit in a cell."""
    texts: list[str] = []
    for text in map(_value, islice(members, _MOST_MEMBERS)):
        if texts and len(", ".join([*texts, text])) > _LONGEST_TEXT - 20:
            break
        texts.append(text)
    return ", ".join(texts) + (f" and {count - len(texts):,} more" if count > len(texts) else "")


def _table(headers: Sequence[str], rows: Iterable[Sequence[Any]], count: int) -> str:
    def line(tag: str, cells: Iterable[str]) -> str:
        return f"<tr>{''.join(f'<{tag} {_LEFT}>{cell}</{tag}>' for cell in cells)}</tr>"

    if not count:
        return ""
    lines = [line("td", map(_text, row)) for row in islice(rows, _MOST_ROWS)]
    if count > len(lines):
        lines.append(line("td", [f"… and {count - len(lines):,} more"]))
    return f"<table><thead>{line('th', headers)}</thead><tbody>{''.join(lines)}</tbody></table>"


def _text(value: Any) -> str:
    """A notebook would also read the text between two dollar signs as a formula."""
    text = value if isinstance(value, str) else _value(value)
    text = printable(text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 1] + "…")
    return escape(text).replace("$", "<span>$</span>")


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
