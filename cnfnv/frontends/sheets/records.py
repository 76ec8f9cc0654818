"""Rows from Python, as cells. numpy's and pandas' values count as the plain ones."""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from datetime import datetime
from itertools import chain, islice
from typing import Any

from cnfnv.base import arguments
from cnfnv.base.limits import Limits
from cnfnv.frontends.sheets.grid import NameList, SheetRow, Unreadable, cell_text
from cnfnv.frontends.sheets.layouts import SheetLayout, heading_key

_Records = list[Sequence[object]]

_CLOCK_DAY = datetime(1900, 1, 1)  # the date that pandas gives a clock time which it parses


def records_of(sheet: Any, layout: SheetLayout) -> tuple[list[object], _Records]:
    """The keys, and each row's values in their order."""
    if hasattr(sheet, "columns") and hasattr(sheet, "itertuples"):
        frame = _with_index(sheet, layout)
        columns = (_values(frame.iloc[:, at]) for at in range(len(frame.columns)))
        return list(frame.columns), list(zip(*columns, strict=True))
    if not _is_sequence(sheet):
        raise arguments.refusal(layout.what, "a path, a DataFrame or a list of dicts", sheet)
    records = []
    for record in sheet:
        if not isinstance(record, Mapping):
            raise arguments.refusal(layout.what, "a dict for each row", record)
        records.append(record)
    keys = list(dict.fromkeys(chain.from_iterable(records)))
    return keys, [list(map(record.get, keys)) for record in records]


def _with_index(frame: Any, layout: SheetLayout) -> Any:
    """An index with a name is a column. One of text names the rows, if no column does."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        return frame.reset_index(allow_duplicates=True)
    keys = dict(enumerate(heading_key(scalar_text(key)) for key in frame.columns))
    naming = layout.required[0]
    if frame.index.inferred_type == "string" and not layout.find(naming, keys):
        return frame.rename_axis(naming).reset_index(allow_duplicates=True)
    return frame


def _values(column: Any) -> Iterable[object]:
    """In their own types: as a Python float, the float32 7.2 would be 7.19999981."""
    if getattr(column.dtype, "kind", "") == "M" and not getattr(column.dtype, "tz", None):
        times = column.dropna().dt
        if (times.year == _CLOCK_DAY.year).all() and (times.month == _CLOCK_DAY.month).all():
            return list(column - _CLOCK_DAY)
    return list(column.array)


def record_rows(
    keys: list[object], records: _Records, takes_list: Callable[[str], bool], limits: Limits
) -> Iterator[SheetRow]:
    """The keys as a header on line 0, then the records. `takes_list` is asked of each heading."""
    headings = list(map(scalar_text, keys))
    yield SheetRow(0, dict(enumerate(headings)), len(keys))
    lists: dict[int, str] = {}  # rows may share one iterator, which gives its members only once

    def listed(value: Any) -> str:
        if not _is_sequence(value):
            return scalar_text(value)
        if not isinstance(value, Iterator):
            return _name_list(value, limits)
        if id(value) not in lists:
            lists[id(value)] = _name_list(value, limits)
        return lists[id(value)]

    readers = [listed if takes_list(heading) else scalar_text for heading in headings]
    for line, record in enumerate(records, 1):
        texts = (read(value) for value, read in zip(record, readers, strict=True))
        yield SheetRow(line, {column: text for column, text in enumerate(texts) if text}, len(keys))


def _is_sequence(value: object) -> bool:
    """Not a table: its members would be rows."""
    return arguments.is_sequence(value) and getattr(value, "ndim", 1) == 1


def _name_list(members: Iterable[object], limits: Limits) -> str:
    names = []
    for member in islice(members, limits.domain_size + 1):
        if isinstance(name := scalar_text(member), Unreadable):
            return Unreadable(f"a list with {name}")
        names.append(name)
    limits.check("domain_size", len(names), "a cell lists at least {} entries")
    return NameList.of(filter(None, sorted(names) if isinstance(members, Set) else names))


def scalar_text(value: Any) -> str:
    if isinstance(value, str):
        return cell_text(value)
    # A library that the caller never imported made none of these values.
    numpy, pandas = sys.modules.get("numpy"), sys.modules.get("pandas")
    if pandas and (value is pandas.NA or value is pandas.NaT):
        return ""
    if pandas and isinstance(value, pandas.Period) and value.freqstr == "D":
        return cell_text(value.start_time.date())
    if numpy and isinstance(value, numpy.ndarray) and value.ndim == 0:
        return "" if numpy.ma.is_masked(value) else scalar_text(value[()])
    if numpy and isinstance(value, numpy.datetime64 | numpy.timedelta64):
        if numpy.isnat(value):
            return ""
        fine = numpy.datetime_data(value.dtype)[0] in ("ns", "ps", "fs", "as")
        plain = (value.astype(f"{value.dtype.char}8[us]") if fine else value).item()
        # What Python's own types cannot hold comes as a bare count.
        return cell_text(plain) if not isinstance(plain, int) else Unreadable.of(value)
    return cell_text(value)
