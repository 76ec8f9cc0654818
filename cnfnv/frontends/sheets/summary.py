"""A plan to read: as text for a terminal, and as HTML for a notebook."""

from html import escape

from cnfnv.frontends.sheets.changes import marks_of
from cnfnv.frontends.sheets.columns import SheetColumns
from cnfnv.frontends.sheets.problem import AssignmentProblem, Assignments, total_load
from cnfnv.frontends.sheets.wording import amount, listed, printable, quoted

_MOST_ROWS, _MOST_LETTERS = 40, 400  # in a notebook, which saves what it shows


def as_text(problem: AssignmentProblem, headline: str, assignments: Assignments | None) -> str:
    rows = _duties(problem, assignments)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    table = [
        "  ".join([name.ljust(widths[0]), *map(str.rjust, amounts, widths[1:]), tasks])
        for name, *amounts, tasks in rows
    ]
    blocks = [[headline], table, _changes(problem, assignments), _columns(problem)]
    return "\n\n".join("\n".join(lines) for lines in blocks if lines)


def as_html(problem: AssignmentProblem, headline: str, assignments: Assignments | None) -> str:
    first, *facts = headline.split("\n")
    parts = [f"<p><b>{_text(first)}</b></p>", _paragraph(facts)]
    if rows := _duties(problem, assignments):
        header, *body = rows
        shown = [_row("th", header), *(_row("td", row) for row in body[:_MOST_ROWS])]
        more = len(body) - _MOST_ROWS
        parts.append(f"<table>{''.join(shown)}</table>")
        parts.append(_paragraph([f"and {more:,} more; to_frame() has them all"] * (more > 0)))
    parts += [_paragraph(_changes(problem, assignments)), _paragraph(_columns(problem))]
    # These classes keep a notebook from reading names between dollar signs as formulas.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _text(text: str) -> str:
    return escape(text if len(text) <= _MOST_LETTERS else text[: _MOST_LETTERS - 1] + "…")


def _paragraph(lines: list[str]) -> str:
    more = len(lines) - _MOST_ROWS
    shown = [*map(_text, lines[:_MOST_ROWS]), *[f"and {more:,} more"] * (more > 0)]
    return f'<p style="white-space:pre-wrap">{"<br>".join(shown)}</p>' if lines else ""


def _row(tag: str, cells: list[str]) -> str:
    sides = ["left", *["right"] * (len(cells) - 2), "left"]
    pairs = zip(sides, map(_text, cells), strict=True)
    return f"<tr>{''.join(f'<{tag} style=text-align:{s}>{text}</{tag}>' for s, text in pairs)}</tr>"


def _duties(problem: AssignmentProblem, assignments: Assignments | None) -> list[list[str]]:
    """A header, and a row for each resource in use."""
    if not (roster := problem.roster(assignments) if assignments else {}):
        return []
    limited = [m for m in problem.measures if any(m in resource.capacities for resource in roster)]
    rows = [["Resource", "Cost", *(printable(m.load.capitalize()) for m in limited), "Tasks"]]
    for resource, tasks in roster.items():
        row = [printable(resource.name), f"{problem.price(resource.cost):f}"]
        for measure in limited:
            held = (total_load(tasks, measure), resource.capacities.get(measure))
            row.append(" of ".join(amount(each, measure) for each in held if each is not None))
        rows.append([*row, ", ".join(quoted(task.name) for task in tasks)])
    return rows


def _changes(problem: AssignmentProblem, assignments: Assignments | None) -> list[str]:
    if (previous := problem.previous) is None or assignments is None:
        return []
    marks = marks_of(problem, assignments)
    lines = [
        f"Changed: {quoted(task)}, from {listed(previous[task])} to {listed(assignments[task])}."
        for task, mark in marks.items()
        if mark == "changed"
    ]
    new = [task for task, mark in marks.items() if mark == "new"]
    gone = [task for task in previous if task not in assignments]
    return lines + [f"{how}: {listed(t)}." for how, t in (("New", new), ("Gone", gone)) if t]


def _columns(problem: AssignmentProblem) -> list[str]:
    def line(columns: SheetColumns) -> str:
        ignored = f" Ignored: {listed(columns.ignored)}." if columns.ignored else ""
        return f"Columns of {columns.sheet} used: {listed(columns.used)}.{ignored}"

    return list(map(line, problem.columns))
