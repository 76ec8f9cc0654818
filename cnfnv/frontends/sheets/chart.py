"""A plan as a picture: a row for each resource, and its tasks against time or load."""

import textwrap
import warnings
from collections.abc import Iterator
from datetime import date
from itertools import accumulate
from typing import IO, NamedTuple

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MultipleLocator

from cnfnv.base.errors import InputWarning
from cnfnv.frontends.sheets.changes import Mark, marks_of
from cnfnv.frontends.sheets.moments import DAY
from cnfnv.frontends.sheets.problem import LOAD, AssignmentProblem, Assignments, Roster
from cnfnv.frontends.sheets.spans import Axis
from cnfnv.frontends.sheets.wording import counted, printable

_WIDTH, _MOST_HEIGHT, _DPI = 14.0, 50.0, 110  # inches
_LETTER = 0.066  # inches, at the size of a task's label
_MOST_LABELS = 600
_STEPS = (1, 10, 60, 300, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, DAY, 2 * DAY, 7 * DAY)
_STYLES = {  # the outline's width tells them apart without colour too
    "unchanged": ("#bcd7ee", "#2b5d8a", 0.6),
    "changed": ("#fdc98a", "#a84c00", 1.8),
    "new": ("#e4f3d9", "#3c7a1e", 1.1),
}


class _Bar(NamedTuple):
    row: int
    left: float
    right: float
    name: str


def draw(
    problem: AssignmentProblem, assignments: Assignments, title: str, stream: IO[bytes], kind: str
) -> None:
    roster, marks = problem.roster(assignments), marks_of(problem, assignments)
    # A name with dollar signs is no formula.
    with rc_context({"text.parse_math": False}), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        _figure(roster, marks, problem.axis, title).savefig(stream, format=kind)
    if any("Glyph" in str(warning.message) for warning in caught):
        cause = "the picture's font lacks some letters; set font.family in matplotlibrc"
        warnings.warn(cause, InputWarning, stacklevel=2)


def _figure(roster: Roster, marks: dict[str, Mark], axis: Axis | None, title: str) -> Figure:
    bars = list(_bars(roster, timed=axis is not None))
    everything = {task.name for tasks in roster.values() for task in tasks}
    if untimed := len(everything - {bar.name for bar in bars}):
        title += f" Not shown: {counted(untimed, 'task')} without times."
    pitch = min(0.42, _MOST_HEIGHT / max(1, len(roster)), 0.16 if len(roster) > 60 else 1)
    figure = Figure((_WIDTH, 1.2 + pitch * len(roster)), _DPI, layout="constrained")
    axes = figure.add_subplot()
    axes.set_title(title, loc="left", fontsize=11, y=1)
    _draw_bars(axes, bars, marks)
    if marks:
        figure.legend(loc="outside lower right", ncols=len(_STYLES), frameon=False, fontsize=9)
    low = min((bar.left for bar in bars), default=0)
    length = max((bar.right for bar in bars), default=0) - low or max(1, abs(low) / 100)
    axes.set_xlim(low - length / 100, low + length * 1.01)
    axes.set_ylim(max(1, len(roster)) - 0.4, -0.6)
    every = -(-len(roster) // 320) or 1  # more names than that would print over each other
    names = [_cut(resource.name, 30) for resource in roster]
    axes.set_yticks(range(0, len(names), every), names[::every], fontsize=9 if pitch > 0.2 else 7)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x", color="#dddddd")
    axes.set_axisbelow(True)
    axes.spines[["top", "right", "left"]].set_visible(False)
    _mark_times(axes, axis, length)
    for row, left, right, name in bars if len(bars) <= _MOST_LABELS else ():
        if (letters := int((right - left) / length * (_WIDTH - 2) / _LETTER)) >= min(3, len(name)):
            lines = textwrap.wrap(printable(name), max(1, letters)) or [""]
            kept = 1 if pitch > 0.4 else 0  # a tall row has room for a second line
            text = "\n".join([*lines[:kept], _cut(" ".join(lines[kept:]), letters)]).rstrip()
            axes.text((left + right) / 2, row, text, ha="center", va="center", fontsize=8)
    return figure


def _draw_bars(axes: Axes, bars: list[_Bar], marks: dict[str, Mark]) -> None:
    for mark, (face, edge, width) in _STYLES.items():
        if outlines := [
            [(left, row - 0.38), (right, row - 0.38), (right, row + 0.38), (left, row + 0.38)]
            for row, left, right, name in bars
            if marks.get(name, "unchanged") == mark
        ]:
            shapes = PolyCollection(outlines, facecolor=face, edgecolor=edge, lw=width, label=mark)
            axes.add_collection(shapes)


def _bars(roster: Roster, timed: bool) -> Iterator[_Bar]:
    for row, tasks in enumerate(roster.values()):
        totals = accumulate(task.loads[LOAD] for task in tasks)
        for task, total in zip(tasks, totals, strict=True):
            if not timed:
                yield _Bar(row, float(total - task.loads[LOAD]), float(total), task.name)
            elif task.span:
                yield _Bar(row, float(task.span.start), float(task.span.end), task.name)


def _cut(name: str, letters: int) -> str:
    text = printable(name)
    return text if len(text) <= letters else text[: letters - 1].rstrip() + "…"


def _mark_times(axes: Axes, axis: Axis | None, length: float) -> None:
    if axis in (None, "number"):
        axes.set_xlabel("time" if axis else "load")
        return
    step = next((step for step in _STEPS if length / step <= 14), length // (12 * DAY) * DAY)

    def label(seconds: float, _: int) -> str:
        day, rest = divmod(round(seconds), DAY)
        clock = f"{rest // 3600:02}:{rest // 60 % 60:02}" + (f":{rest % 60:02}" * (step < 60))
        if axis == "clock":
            return f"{clock}\n{day:+} day" if day else clock
        when = date.fromordinal(min(max(day, 1), date.max.toordinal()))
        return str(when) if step >= DAY else f"{clock}\n{when}"

    axes.xaxis.set_major_locator(MultipleLocator(step))
    axes.xaxis.set_major_formatter(FuncFormatter(label))
