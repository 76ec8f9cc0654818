"""A plan as a file. A name stays text, whatever it starts with."""

import csv
import importlib.util
import io
import logging
import os
import re
from collections.abc import Iterable
from decimal import Decimal

from cnfnv.base.errors import InputError
from cnfnv.base.output import PathLike, format_suffix, whole_file
from cnfnv.frontends.sheets.problem import AssignmentProblem, Assignments
from cnfnv.frontends.sheets.rows import Entry, Rows, resource_rows, task_rows
from cnfnv.frontends.sheets.wording import as_cell

_SEPARATORS = {".csv": ",", ".tsv": "\t"}
_PICTURES = (".png", ".svg", ".pdf")


def plan_format(path: PathLike) -> str:
    """The extension that decides what is written; an error if that cannot be done here."""
    name = os.fspath(path)
    suffix = ".csv" if name == "-" else format_suffix(path)
    if suffix not in (*_SEPARATORS, ".xlsx", *_PICTURES):
        raise InputError("a plan is written as .csv, .tsv, .xlsx, .png, .svg or .pdf", name)
    if suffix in _PICTURES and importlib.util.find_spec("matplotlib") is None:
        raise InputError("a picture needs matplotlib: pip install 'cnfnv[plot]'", name)
    return suffix


def check_target(path: PathLike, inputs: Iterable[str | None]) -> None:
    """Refuse now what would otherwise fail, or destroy a sheet, only after the search."""
    plan_format(path)
    name = os.fspath(path)
    if not os.path.isdir(os.path.dirname(name) or "."):
        raise InputError("cannot write: there is no such folder", name)
    for sheet in filter(None, inputs):
        if os.path.isfile(name) and os.path.isfile(sheet) and os.path.samefile(name, sheet):
            raise InputError("the plan would replace the sheet that it is made from", name)


def seconds_to_write(path: PathLike, rows: int) -> float:
    """A generous estimate, with the import of the library that does it."""
    suffix = plan_format(path)
    if suffix in _PICTURES:
        return 2 + rows / 1500
    return 0.4 + rows / 4000 if suffix == ".xlsx" else rows / 20_000


def write_plan(
    problem: AssignmentProblem, assignments: Assignments, title: str, path: PathLike
) -> None:
    suffix = plan_format(path)
    content = io.BytesIO()
    if suffix in _PICTURES:
        logging.getLogger("matplotlib.font_manager").addFilter(_not_about_the_cache)
        from cnfnv.frontends.sheets.chart import draw

        draw(problem, assignments, title, content, suffix[1:])
    elif suffix == ".xlsx":
        from cnfnv.frontends.sheets.xlsx_writer import write_workbook

        plan, resources = task_rows(problem, assignments), resource_rows(problem, assignments)
        write_workbook({"Plan": plan, "Resources": resources}, content)
    else:
        content.write(_delimited(task_rows(problem, assignments), _SEPARATORS[suffix]))
    with whole_file(path) as stream:
        stream.write(content.getvalue())


def _not_about_the_cache(record: logging.LogRecord) -> bool:
    """On a full disk matplotlib cannot save its list of fonts, which does the picture no harm."""
    return not str(record.msg).startswith("Could not save font_manager cache")


def _delimited(rows: Rows, separator: str) -> bytes:
    def field(value: Entry) -> str:
        return f"{value:f}" if isinstance(value, Decimal) else as_cell(value or "")

    text = io.StringIO()
    for row in rows:
        # Where ";" separates cells, an unquoted one would start a new cell, and perhaps a formula.
        risky = any(re.search("[;,\t]", value) for value in row if isinstance(value, str))
        writer = csv.writer(
            text,
            delimiter=separator,
            lineterminator="\n",
            quoting=csv.QUOTE_ALL if risky else csv.QUOTE_MINIMAL,
        )
        writer.writerow(map(field, row))
    # Without the mark, Excel takes UTF-8 for the local code page.
    whole = text.getvalue()
    return whole.encode("ascii" if whole.isascii() else "utf-8-sig", "backslashreplace")
