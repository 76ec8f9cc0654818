"""Which columns give the tasks' times, and what the user should know of how they were read."""

from fractions import Fraction

from cnfnv.base.errors import brief
from cnfnv.frontends.sheets.amounts import unit_of
from cnfnv.frontends.sheets.columns import attempt, ignored_by_user
from cnfnv.frontends.sheets.dates import SERIALS, DateOrder, date_or_moment
from cnfnv.frontends.sheets.days import read_days
from cnfnv.frontends.sheets.durations import SECONDS
from cnfnv.frontends.sheets.moments import DAY, HOUR, moment
from cnfnv.frontends.sheets.spans import Span, Times, read_spans
from cnfnv.frontends.sheets.table import SheetTable

_DAY_COLUMNS = ("date", "day", "weekday", "start date", "end date")
_OTHER_HEADINGS = {"start": "from", "end": "to"}


def read_times(table: SheetTable, decimal: str | None, order: DateOrder, strict: bool) -> Times:
    others = {c: table.find(_OTHER_HEADINGS[c]) for c in _OTHER_HEADINGS if _lacks(table, c)}
    if any(len(found) != 1 for found in others.values()):
        others = {}
    times = None
    if _has_date_column(table, others.get("start", table.find("start"))):
        with attempt(table, strict=strict, blamed=["date", "end date"]):
            _use(table, others)
            times = read_days(table, decimal, order)
    if times is None and len(others) == 2:
        # From and To need not be times at all: they may be places.
        with attempt(table, strict=False):
            _use(table, others)
            found = read_spans(table, decimal, order)
            if found.axis != "date":
                _check_one_day(table)
            times = found
    elif times is None:
        _use(table, others)
        times = read_spans(table, decimal, order)
    _warn_of_times(table, times := times or Times(None, {}))
    return times


def hour_length(table: SheetTable, times: Times) -> Fraction:
    """How long an hour is on the tasks' line of time."""
    if times.axis != "number":
        return Fraction(HOUR)
    if (unit := unit_of(table.unit("start") or table.unit("end"))) in SECONDS:
        return Fraction(HOUR, SECONDS[unit])
    cause, line = "start and end are plain numbers", table.header.line
    spans = times.spans.values()
    if unit != "" or any(s.end - s.start > 24 or s.start >= SERIALS.start for s in spans):
        advice = "write them as times, or give their unit, as in start (min)"
        raise table.source.error(f"{cause}, which do not look like hours; {advice}", line)
    table.source.warn(f"{cause}, and count as hours; start (min) gives another unit", line)
    return Fraction(1)


def _lacks(table: SheetTable, column: str) -> bool:
    return column not in table.positions and column not in table.layout.ignore


def _use(table: SheetTable, columns: dict[str, list[int]]) -> None:
    table.positions |= {column: found[0] for column, found in columns.items()}


def _has_date_column(table: SheetTable, starts: list[int]) -> bool:
    """One with entries, and beside times that lack their dates."""
    first = next((row.cells[at] for at in starts for row in table.body if at in row.cells), "")
    dated = (found := moment(first)) and found.days
    return not dated and any(map(table.entries, table.find("date")))


def _day_columns(table: SheetTable) -> list[int]:
    return [at for at in table.ignored() if table.keys.get(at) in _DAY_COLUMNS]


def _check_one_day(table: SheetTable) -> None:
    """Without their days, the times would make tasks overlap that do not."""
    for at in _day_columns(table):
        if len(table.entries(at)) > 1:
            raise table.source.error(f"the days under {brief(table.header.cells[at])} are not read")


def _warn_of_times(table: SheetTable, times: Times) -> None:
    untimed = [row.line for row in table.body if row.line not in times.spans]
    if untimed and ("start" in table.positions or times.days):
        cause = f"a task without times overlaps nothing ({len(untimed):,} in all)"
        table.source.warn(cause, untimed[0])
    if times.axis == "clock":
        _warn_of_early_hours(table, times.spans)
    if times.axis == "date" and not times.days:
        _warn_of_other_days(table, times.spans)
    known = table.warned_of | ignored_by_user(table)
    named = [at for at in _day_columns(table) if at not in known and table.entries(at)]
    if times.axis in ("clock", "number") and named:
        table.source.warn(f"the column {table.keys[named[0]]} is ignored; give dates under date")


def _warn_of_other_days(table: SheetTable, spans: dict[int, Span]) -> None:
    """An export may give each clock time the same made-up date, beside the real ones."""
    for at in set(table.find("date")) - table.warned_of:
        known = {text: date_or_moment(text) for text in table.entries(at)}
        for row in table.body:
            span, found = spans.get(row.line), known.get(row.cells.get(at, ""))
            if span and found and found.days and span.day not in found.days.values():
                cause = f"{brief(table.header.cells[at])} is ignored, since start has another day"
                advice = "beside a date, give clock times alone"
                table.source.warn(f"{cause}: {brief(span.start_text)}; {advice}", row.line)
                return


def _warn_of_early_hours(table: SheetTable, spans: dict[int, Span]) -> None:
    late, early = max(spans, key=lambda n: spans[n].end), min(spans, key=lambda n: spans[n].start)
    overnight = (end := moment(spans[late].end_text)) is None or end.seconds <= DAY
    if overnight and spans[early].start + DAY < spans[late].end:
        table.source.warn(
            f"start {spans[early].start_text!r} is taken as the morning before the night of line"
            f" {late}, so they do not overlap; for the morning after, give dates or add 24 hours",
            early,
        )
