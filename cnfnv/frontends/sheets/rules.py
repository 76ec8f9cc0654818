"""The columns that say who may serve a task: needed, skills, group and apart. Each is by line."""

import warnings
from collections.abc import Callable

from cnfnv.base.errors import InputWarning
from cnfnv.frontends.sheets.amounts import amounts_beside
from cnfnv.frontends.sheets.columns import attempt, pass_over
from cnfnv.frontends.sheets.eligibility import NOTHING, entries_in, folded
from cnfnv.frontends.sheets.table import Cell, SheetTable

Entries = dict[int, tuple[str, ...]]

_NOT_APART = ("no", "false")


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
        return wanted, _entries(staff.use("skills"), entries_in, spellings)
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
        return _entries(cells, entries_in, {})
    return {}


def _entries(
    cells: list[Cell], split: Callable[[str], list[str]], spellings: dict[str, str]
) -> Entries:
    """Letter case does not tell entries apart: each takes the first of its `spellings`."""
    listed = {
        cell.line: [spellings.setdefault(folded(entry), str(entry)) for entry in split(cell.text)]
        for cell in cells
    }
    return {line: tuple(dict.fromkeys(entries)) for line, entries in listed.items() if entries}
