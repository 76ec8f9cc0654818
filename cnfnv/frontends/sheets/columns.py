"""Which columns are read and which ignored, and the warnings that say so."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from cnfnv.base.errors import InputError, TooLarge, brief
from cnfnv.base.text import Source
from cnfnv.frontends.sheets.grid import Unreadable
from cnfnv.frontends.sheets.header import near
from cnfnv.frontends.sheets.table import SheetTable

_MOST_HEADINGS = 8
_RULE_WORDS = {
    *("max", "maximum", "min", "minimum", "limit", "hour", "hours", "hrs", "duration", "rest"),
    *("time", "times", "start", "end", "begin", "finish", "until", "deadline", "due"),
    *("skill", "skills", "qualification", "qualifications", "qualified", "eligible"),
    *("needed", "required", "requires", "headcount", "group", "apart", "excluded"),
    *("available", "availability", "unavailable", "absent", "leave", "holiday", "holidays"),
    *("cost", "costs", "price", "rate", "wage", "salary", "budget"),
    *("capacity", "load", "weight", "demand", "size"),
}
_RULE_HEADINGS = ("from", "to", "before", "after", "off", "day off", "days off")
_OFTEN_MISSPELT = ("needed", "skills", "unavailable", "max hours")


class SheetColumns(NamedTuple):
    """Which columns of one sheet were read."""

    sheet: str
    used: list[str]
    ignored: list[str]


@contextmanager
def attempt(*tables: SheetTable, strict: bool, blamed: Sequence[str] = ()) -> Iterator[None]:
    """Unless `strict`, an error leaves the columns that the block used ignored, with a warning.

    Given `blamed` columns, it names only those, and the others may be tried again.
    """
    before = [dict(table.positions) for table in tables]
    try:
        yield
    except InputError as error:
        if strict or isinstance(error, TooLarge):
            raise
        headings = []
        for table, earlier in zip(tables, before, strict=True):
            for column, at in table.positions.items():
                if column not in earlier and column in (blamed or [column]):
                    headings.append(brief(table.header.cells[at]))
                    table.warned_of.update([at, *table.find(column)])
            table.positions = earlier
        named = list(dict.fromkeys(headings))
        cause = f"{' and '.join(named)} {'are' if named[1:] else 'is'} ignored: {error.cause}"
        Source(error.file or "", "").warn(cause, error.line)


def pass_over(table: SheetTable, column: str, why: str) -> None:
    """Say why a column that could be read is not."""
    for at in table.find(column):
        table.warned_of.add(at)
        if table.entries(at):
            cause = f"{brief(table.header.cells[at])} is ignored: {why}"
            table.source.warn(cause, table.header.line)


def ignored_by_user(table: SheetTable) -> set[int]:
    return {at for column in table.layout.ignore for at in table.left_out(column)}


def columns_of(table: SheetTable) -> SheetColumns:
    used = []
    for column, at in sorted(table.positions.items(), key=lambda item: item[1]):
        heading = table.header.cells[at]
        used.append(heading if column in table.keys[at] else f"{heading} as {column}")
    ignored = [text for text in table.ignored().values() if not isinstance(text, Unreadable)]
    return SheetColumns(table.layout.what, used, list(map(str, ignored)))


def warn_of_columns(table: SheetTable) -> None:
    """Name the hidden columns that are read, and the ignored ones that may be meant to count."""
    source, line, headings = table.source, table.header.line, table.header.cells
    for at in table.positions.values():
        if any(at in hidden for hidden in table.header.hidden_columns):
            source.warn(f"the hidden column {brief(headings[at])} counts like any other", line)
    known, others = table.warned_of | ignored_by_user(table), {}
    for at, heading in table.ignored().items():
        if isinstance(heading, Unreadable):
            source.warn(f"a column is ignored, since its heading holds {heading}", line)
        elif at not in known:
            others[at] = table.keys[at]
    for column in (
        *table.layout.columns,
        *(c for c in _OFTEN_MISSPELT if c in table.layout.further),
    ):
        # "available" is near to its opposite.
        keys = [key for key in others.values() if not key.startswith("availab")]
        if not (column in table.positions or table.find(column)) and (meant := near(column, keys)):
            source.warn(f"{brief(meant)} is ignored; name it {column} to use it", line)
            others = {at: key for at, key in others.items() if key != meant}
    rules = [brief(headings[at]) for at in others if _is_rule(others[at]) and table.entries(at)]
    if rules:
        shown = ", ".join(rules[:_MOST_HEADINGS]) + ", …" * (len(rules) > _MOST_HEADINGS)
        looks = "looks like a rule, but is" if len(rules) == 1 else "look like rules, but are"
        source.warn(f"{shown} {looks} ignored", line)


def _is_rule(key: str) -> bool:
    return key in _RULE_HEADINGS or not _RULE_WORDS.isdisjoint(key.split())
