"""Tasks whose date has a column of its own, beside clock times under start and end."""

from fractions import Fraction
from itertools import chain

from cnfnv.frontends.sheets.amounts import Amounts
from cnfnv.frontends.sheets.dates import DateOrder, date_or_moment
from cnfnv.frontends.sheets.moments import DAY, HOUR, Moment
from cnfnv.frontends.sheets.spans import Span, Times, check_alike, moments_of, time_pairs
from cnfnv.frontends.sheets.table import Cell, SheetTable


def read_days(table: SheetTable, decimal: str | None, order: DateOrder) -> Times:
    dates = _dates(table, table.use("date") + table.use("end date"))
    pairs = time_pairs(table)
    cells = list(chain.from_iterable(pairs))
    if clocks := moments_of(table, cells):
        check_alike(table, pairs, clocks)
        texts = {cell: cell.text for cell in cells}
    else:
        clocks = _numbers_as_clocks(table, cells, decimal)
        texts = {cell: _clock_text(clock.seconds) for cell, clock in clocks.items()}

    def ordinals(first: str) -> dict[Cell, int]:
        return {cell: (found.days or {})[first] for cell, found in dates.items()}

    settled = ordinals(order.settle(table, dates, lambda first: list(ordinals(first).values())))
    days = {cell.line: day for cell, day in settled.items() if cell.column == "date"}
    last_days = {cell.line: day for cell, day in settled.items() if cell.column != "date"}
    spans = {}
    for start, end in pairs:
        if (day := days.get(start.line)) is None:
            raise table.error(start, "has no date")
        if clocks[end].days:
            raise table.error(end, "has a date of its own; give a clock time")
        first = _on(day, clocks[start])
        last = _on(last_days.get(end.line, day), clocks[end])
        if last == first and end.line not in last_days:
            cause = "is ambiguous: the task could last no time or a whole day"
            raise table.error(end, f"{cause}; add 24 hours, as in 32:00, or a column end date")
        if last < first and last_days.get(end.line, day) == day:
            last += DAY
        if last < first:
            raise table.error(end, f"is before {start}")
        spans[start.line] = Span(first, last, texts[start], texts[end], day)
    zoned = any(clock.zone is not None for clock in clocks.values())
    return Times("date" if spans else None, spans, days, zoned)


def _dates(table: SheetTable, cells: list[Cell]) -> dict[Cell, Moment]:
    known = {text: date_or_moment(text) for text in {cell.text for cell in cells}}
    dates = {}
    for cell in cells:
        if not (found := known[cell.text]) or not found.days:
            raise table.error(cell, "is not a day of the calendar, with its year")
        if found.seconds:
            raise table.error(cell, "has a time of day, which belongs under start or end")
        dates[cell] = found
    return dates


def _on(day: int, clock: Moment) -> Fraction:
    return day * DAY + clock.seconds - (clock.zone or 0)


def _numbers_as_clocks(
    table: SheetTable, cells: list[Cell], decimal: str | None
) -> dict[Cell, Moment]:
    """Hours, as in 8.5; or parts of a day, which is how a spreadsheet stores a clock time."""
    amounts = Amounts(table, cells, decimal)
    values = {cell: amounts.value(cell) for cell in cells}
    of_a_day = all(0 <= value < 1 + (cell.column == "end") for cell, value in values.items())
    if of_a_day and any(value % 1 for value in values.values()):
        return {cell: Moment(Fraction(round(v * 24 * 60) * 60)) for cell, v in values.items()}
    for cell, value in values.items():
        # 8.30 may be half past eight, and 830 too.
        if not 0 <= value <= 48 or value * 4 % 1 or amounts.units[cell.column] not in ("", "h"):
            raise table.error(cell, "is no clear time of day; write it as in 08:30")
    return {cell: Moment(value * HOUR) for cell, value in values.items()}


def _clock_text(seconds: Fraction) -> str:
    return f"{seconds // HOUR:02}:{seconds // 60 % 60:02}"
