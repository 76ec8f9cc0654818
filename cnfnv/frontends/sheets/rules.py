"""The columns that say who may serve a task: needed, skills, group and apart. Each is by line."""

import re
import warnings
from collections.abc import Callable

from cnfnv.base.errors import InputWarning, brief
from cnfnv.frontends.sheets.amounts import amounts_beside
from cnfnv.frontends.sheets.columns import attempt, pass_over
from cnfnv.frontends.sheets.eligibility import EVERY, NOTHING, entries_in, folded
from cnfnv.frontends.sheets.table import Cell, SheetTable

Entries = dict[int, tuple[str, ...]]

_NOT_APART = ("no", "false")
_JOINED = re.compile(r"[/&]|\+(?= ?\w)| and ", re.IGNORECASE)


def read_needed(table: SheetTable, decimal: str | None, strict: bool) -> dict[int, int]:
    with attempt(table, strict=strict):
        cells = table.use("needed")
        counts = amounts_beside(table, cells, decimal).by_line(cells) if cells else {}
        for cell in cells:
            if counts[cell.line].denominator != 1:
                raise table.error(cell, "is not a whole number")
        return {line: int(count) for line, count in counts.items()}
    return {}


def read_skills(tasks: SheetTable, staff: SheetTable, strict: bool) -> tuple[Entries, Entries]:
    """What the tasks need, and what the resources have."""
    if not tasks.find("skills"):
        pass_over(staff, "skills", "the tasks have no column skills")
        return {}, {}
    with attempt(tasks, staff, strict=strict):
        spellings: dict[str, str] = {}
        wanted = _entries(tasks.use("skills"), entries_in, spellings)
        if wanted and not staff.find("skills"):
            raise tasks.source.error("the resources have no column skills", tasks.header.line)
        offered = _entries(staff.use("skills"), entries_in, spellings)
        _warn_of_idle_skills(staff, wanted, offered)
        return wanted, offered
    return {}, {}


def read_groups(table: SheetTable, limit: int | None, strict: bool) -> dict[int, str]:
    if limit is None:
        pass_over(table, "group", "it counts only with --group-limit")
        return {}
    if not table.find("group"):
        cause = "--group-limit has no effect: the tasks have no column group"
        warnings.warn(cause, InputWarning, stacklevel=2)
    with attempt(table, strict=strict):
        cells = [cell for cell in table.use("group") if not NOTHING.fullmatch(cell.text)]
        return {line: name for line, (name,) in _entries(cells, lambda text: [text], {}).items()}
    return {}


def read_apart(table: SheetTable, strict: bool) -> Entries:
    with attempt(table, strict=strict):
        cells = [cell for cell in table.use("apart") if folded(cell.text) not in _NOT_APART]
        if {cell.text for cell in cells} == {"0", "1"}:
            cause = "the tasks with 0 under apart are kept apart too; for no rule, empty the cell"
            table.source.warn(cause, next(cell.line for cell in cells if cell.text == "0"))
        return _entries(cells, entries_in, {})
    return {}


def _warn_of_idle_skills(staff: SheetTable, wanted: Entries, offered: Entries) -> None:
    """A skill that no task needs is usual, unless it looks like some that they do."""
    needed = {_run_together(skill): skill for skills in wanted.values() for skill in skills}
    seen = {skill for skills in wanted.values() for skill in skills}
    for line, skills in offered.items():
        for skill in skills:
            if skill not in seen and (advice := _advice(skill, needed)):
                staff.source.warn(f"no task needs the skill {brief(skill)}; {advice}", line)
            seen.add(skill)


def _advice(skill: str, needed: dict[str, str]) -> str | None:
    if meant := needed.get(_run_together(skill)):
        return f"is it {brief(meant)}?"
    words = skill[:200].split()
    halves = ((" ".join(words[:at]), " ".join(words[at:])) for at in range(1, len(words)))
    if any(_run_together(part) in needed for part in _JOINED.split(skill)) or any(
        all(_run_together(half) in needed for half in pair) for pair in halves
    ):
        return "if it is several, put commas between them"
    return "list each skill" if needed and folded(skill) in (EVERY, "all", "any") else None


def _run_together(skill: str) -> str:
    return re.sub("[-_ ]", "", folded(skill))


def _entries(
    cells: list[Cell], split: Callable[[str], list[str]], spellings: dict[str, str]
) -> Entries:
    """Letter case does not tell entries apart: each takes the first of its `spellings`."""
    listed = {
        cell.line: [spellings.setdefault(folded(entry), str(entry)) for entry in split(cell.text)]
        for cell in cells
    }
    return {line: tuple(dict.fromkeys(entries)) for line, entries in listed.items() if entries}
