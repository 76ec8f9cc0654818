"""The `eligible` column: lists of resources' names."""

import re
import unicodedata
from collections.abc import Container, Iterable, Iterator, Sequence
from difflib import get_close_matches
from itertools import chain

from cnfnv.base.errors import brief
from cnfnv.base.limits import Deadline, Limits
from cnfnv.frontends.sheets.grid import NameList
from cnfnv.frontends.sheets.table import Cell, SheetTable

EVERY = "*"
NOTHING = re.compile(r"[-–—?]+|#?n/a|nan|null|none|tbd", re.IGNORECASE)

_SEPARATOR = re.compile("[,;|\n，；、]")


def _pieces(text: str) -> list[str]:
    return list(filter(None, map(str.strip, _SEPARATOR.split(text))))


def _runs(names: Iterable[str]) -> dict[tuple[str, ...], str]:
    """A name such as "Lee, Ann" is itself a run of pieces."""
    return {tuple(parts): name for name in names if (parts := _pieces(name)) != [name] and parts}


def _names_in(text: str, runs: dict[tuple[str, ...], str]) -> Iterable[str]:
    if isinstance(text, NameList):
        return text.names
    return _rejoined(_pieces(text), runs) if runs else _pieces(text)


def entries_in(text: str) -> list[str]:
    """What a cell lists, but for the usual ways to say "nothing"."""
    return [entry for entry in _names_in(text, {}) if not NOTHING.fullmatch(entry)]


def folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".")


def _natural(name: str) -> tuple[str, str]:
    """Puts "Van 2" before "Van 10"."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), name.casefold()), name


def mentioned(table: SheetTable, deadline: Deadline) -> list[str]:
    """The resources, where no sheet lists them: every name in the column, sorted."""
    first: dict[str, Cell] = {}
    mixed = None
    cells = table.column("eligible")
    lists = (cell.text.names for cell in cells if isinstance(cell.text, NameList))
    runs = _runs(dict.fromkeys(chain.from_iterable(lists)))
    for cell in cells:
        deadline.check()
        first.update({name: cell for name in _names_in(cell.text, runs) if name not in first})
        split = not isinstance(cell.text, NameList)
        if split and "," in cell.text and (";" in cell.text or "|" in cell.text):
            mixed = mixed or cell
    if mixed:
        cause = f"{mixed} is split at its commas too; --resources can list names with a comma"
        table.source.warn(cause, mixed.line)
    if (every := first.pop(EVERY, None)) and not first:
        raise table.error(every, "means every resource, but none is named; give --resources")
    alike: dict[str, str] = {}
    for name, cell in first.items():
        if (twin := alike.setdefault(folded(name), name)) != name:
            table.source.warn(f"{brief(name)} and {brief(twin)} count as two resources", cell.line)
        if NOTHING.fullmatch(name):
            cause = "is ambiguous: it could be a name or nobody; empty it, or give --resources"
            raise table.error(cell._replace(text=name), cause)
    return sorted(first, key=_natural)


def eligible(
    table: SheetTable,
    names: Sequence[str],
    skilled: Container[int],
    limits: Limits,
    deadline: Deadline,
) -> Iterator[tuple[int, ...]]:
    """For each row, the positions in `names` that it lists.

    On the `skilled` lines, and in a sheet without the column, an empty cell rules nobody out.
    """
    position = {name: at for at, name in enumerate(names)}
    runs = _runs(names)
    everyone, total = tuple(range(len(names))), 0
    for cell in table.cells("eligible"):
        deadline.check()
        listed = set(_names_in(cell.text, runs))
        if not listed and (cell.line in skilled or "eligible" not in table.positions):
            listed = {EVERY}
        if unknown := listed.difference(position, [EVERY]):
            name = min(unknown, key=cell.text.find)
            cause = f"is not among the resources{_nearest(name, names)}"
            raise table.error(cell._replace(text=name), cause)
        chosen = everyone if EVERY in listed else tuple(sorted(map(position.__getitem__, listed)))
        total += len(chosen)
        with table.source.placing(cell.line):
            limits.check("domain_size", len(chosen), "the task has {} eligible resources")
            limits.check("clauses", total, "the eligible resources need at least {} clauses")
        yield chosen


def _nearest(name: str, names: Sequence[str]) -> str:
    by_fold = {folded(each)[:200]: each for each in names}
    nearest = get_close_matches(folded(name)[:200], list(by_fold)[:20_000], n=1, cutoff=0)
    return f"; the nearest is {brief(by_fold[nearest[0]])}" if nearest else ", and none is listed"


def _rejoined(pieces: list[str], runs: dict[tuple[str, ...], str]) -> Iterator[str]:
    lengths, at = sorted(set(map(len, runs)), reverse=True), 0
    while at < len(pieces):
        run = next((r for n in lengths if (r := tuple(pieces[at : at + n])) in runs), None)
        yield runs[run] if run else pieces[at]
        at += len(run) if run else 1
