"""The answer in the user's names and amounts."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from cnfnv.base import arguments
from cnfnv.base.errors import InputError
from cnfnv.base.output import PathLike
from cnfnv.frontends.sheets.problem import AssignmentProblem, Assignments
from cnfnv.frontends.sheets.rows import task_rows
from cnfnv.frontends.sheets.summary import as_html, as_text
from cnfnv.frontends.sheets.wording import counted
from cnfnv.frontends.sheets.writing import write_plan
from cnfnv.model.result import Status


@dataclass(frozen=True)
class Plan:
    """Who serves each task. `objective` is the cost, and no plan costs less than `bound`.

    After a previous plan, the bound is for plans that change no more tasks than this one.
    """

    status: Status
    objective: Decimal | None
    bound: Decimal | None
    solution: dict[str, str] | None
    """Each task's first resource."""
    core: list[str] | None
    """Without a plan, tasks that cannot all be served."""
    reason: str | None
    stats: dict[str, Any] = field(repr=False, compare=False)
    _problem: AssignmentProblem = field(repr=False, compare=False)
    assignments: dict[str, list[str]] | None = field(default=None, repr=False)
    """All of each task's resources."""
    changed: list[str] | None = field(default=None, repr=False)
    """The tasks of a previous plan that have other resources now."""

    def to_json(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        amounts = {"objective": _number(self.objective), "bound": _number(self.bound)}
        names = {"solution": self.solution, "assignments": self.assignments}
        data: dict[str, Any] = {"status": self.status, **amounts, **names, "stats": self.stats}
        data |= {} if self.changed is None else {"changed": self.changed}
        return data if self.core is None else {**data, "core": self.core, "reason": self.reason}

    def to_frame(self) -> Any:
        """A pandas DataFrame with the rows of a written plan: one for each task and resource."""
        header, *rows = task_rows(self._problem, self._assignments())
        try:
            import pandas  # type: ignore[import-untyped]
        except ImportError:
            raise InputError("to_frame needs pandas: pip install pandas") from None
        plain = [[_number(c) if isinstance(c, Decimal) else c for c in row] for row in rows]
        return pandas.DataFrame(plain, columns=header)

    def write(self, path: PathLike) -> None:
        """Save the plan as .csv, .tsv or .xlsx, or draw it as .png, .svg or .pdf."""
        assignments = self._assignments()
        write_plan(self._problem, assignments, self._headline(), arguments.path("path", path))

    def __str__(self) -> str:
        return as_text(self._problem, self._headline(), self.assignments)

    def _repr_html_(self) -> str:
        return as_html(self._problem, self._headline(), self.assignments)

    def _assignments(self) -> Assignments:
        if self.assignments is None:
            raise InputError("there is no plan to write")
        return self.assignments

    def _headline(self) -> str:
        if self.status == "unsatisfiable":
            return f"There is no plan. {self.reason or ''}".rstrip()
        bound = "" if self.bound is None else f", bound {self.bound:f}"
        if self.assignments is None:
            return f"No plan was found in time{bound}."
        used = f"{len({name for team in self.assignments.values() for name in team}):,} of"
        used += f" {counted(len(self._problem.resources), 'resource')}"
        better = "cheaper" if self.changed is None else "better"
        verdict = "optimal" if self.status == "optimal" else f"a {better} plan may exist"
        tasks = counted(len(self.assignments), "task")
        changed = "" if self.changed is None else f", {len(self.changed):,} changed"
        return f"Cost {self.objective:f}{bound}: {verdict}. {tasks} on {used}{changed}."


def _number(value: Decimal | None) -> int | float | None:
    return None if value is None else int(value) if value == int(value) else float(value)
