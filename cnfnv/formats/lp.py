"""Integer programs as LP and MPS files, written by HiGHS.

No user's text names a column. The integers are x0, x1 and so on, and the sets s0, s1 and so on, and
a comment for each gives its name in JSON.
"""

import json
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from cnfnv.base.errors import InputError
from cnfnv.base.limits import DEFAULT_LIMITS, Limits
from cnfnv.base.output import PathLike, format_suffix, whole_file
from cnfnv.encodings.ilp.build import build
from cnfnv.encodings.ilp.columns import Columns
from cnfnv.encodings.ilp.loading import add_rows, load, require_success
from cnfnv.encodings.ilp.program import WRITING, Program
from cnfnv.encodings.sink import TRUE
from cnfnv.formats.variable_map import legend_lines
from cnfnv.model.model import Model

_COMMENT = {".lp": "\\", ".mps": "*"}
_MOST_DIGITS = 200  # the LP format allows a name 255 characters
_LONGEST_COMMENT = 800  # CBC cannot read past a much longer one
# CBC takes HiGHS's short keywords for columns, and then solves without integrality.
_KEYWORDS = {b"st": b"subject to\n", b"bin": b"binary\n", b"gen": b"general\n", b"semi": b""}


def write(
    model: Model, path: PathLike, encoding: str = "auto", limits: Limits = DEFAULT_LIMITS
) -> tuple[int, int]:
    """Write the whole model, in the format that `path` ends in. Returns its columns and rows."""
    if (suffix := format_suffix(path)) not in _COMMENT:
        raise InputError("an integer program's file ends in .lp or .mps", os.fspath(path))
    columns = build(model, encoding, Program(WRITING, limits))
    program, sign = columns.program, 1
    if suffix == ".mps" and program.maximize:  # CBC ignores OBJSENSE, and GLPK refuses it
        sign = -1
        program.optimize([(-cost, literal) for cost, literal in program.objective], False)
    highs = load(program)
    add_rows(highs, program.rows(lazy=True))
    if not highs.getNumRow():  # GLPK refuses an LP file without a row
        require_success(highs.addRow(1, 1, 1, [TRUE - 1], [1]))
    known = {**dict(_column_names(columns)), TRUE: "one"}
    names = [known.get(column + 1, f"h{column}") for column in range(highs.getNumCol())]
    for column, name in enumerate(names):
        highs.passColName(column, name)
    comments = [f"{_COMMENT[suffix]} {line}\n".encode() for line in _header(model, sign)]
    with whole_file(path) as output, tempfile.TemporaryDirectory() as folder:
        body = Path(folder, "program" + suffix)
        require_success(highs.writeModel(str(body)))
        output.writelines(line for line in comments if len(line) <= _LONGEST_COMMENT)
        with body.open("rb") as written:
            if suffix == ".lp":
                output.writelines(_portable_lp(written, [names[k] for k in _idle_columns(highs)]))
            else:
                shutil.copyfileobj(written, output)
        output.writelines(line for line in comments if len(line) > _LONGEST_COMMENT)
    return highs.getNumCol(), highs.getNumRow()


def _idle_columns(highs: Any) -> list[int]:
    """The columns without a cost that are in no row, and the constant if it has no cost."""
    highs.ensureColwise()
    program = highs.getLp()
    unused = np.diff(program.a_matrix_.start_) == 0
    unused[TRUE - 1] = True
    return [int(column) for column in np.flatnonzero(unused & (program.col_cost_ == 0))]


def _portable_lp(lines: Iterable[bytes], idle: list[str]) -> Iterator[bytes]:
    """HiGHS's LP text, as CBC and GLPK read it too.

    Idle columns join the objective at no cost: GLPK refuses an objective without a term, and CBC
    gives up on many columns that occur only among the bounds.
    """
    for line in lines:
        if line.rstrip() == b"st":
            yield from (f" +0 {name}\n".encode() for name in idle)
        yield _KEYWORDS.get(line.rstrip(), line)


def _header(model: Model, sign: int) -> Iterator[str]:
    yield "cnfnv 1"
    entry: dict[str, Any]
    for k, (name, domain) in enumerate(model.variables.items()):
        entry = {"name": name, "column": f"x{k}", "min": domain[0], "max": domain[-1]}
        yield "var " + json.dumps(entry)
    for k, (name, bounds) in enumerate(model.sets.items()):
        entry = {"name": name, "column": f"s{k}", "required": list(bounds.required)}
        yield "set " + json.dumps(entry)
    yield from legend_lines(model)
    if model.objective:
        yield "objective " + json.dumps({"sign": sign})


def _column_names(columns: Columns) -> Iterator[tuple[int, str]]:
    for k, (name, domain) in enumerate(columns.model.variables.items()):
        if name in columns.numbers:
            yield columns.numbers[name], f"x{k}"
        for value, literal in columns.direct.get(name, {}).items():
            yield literal, f"x{k}_eq_{_spelt(value)}"
        if name in columns.order:
            for value, literal in zip(domain, columns.order[name].tolist(), strict=True):
                yield literal, f"x{k}_le_{_spelt(value)}"
    for k, name in enumerate(columns.model.sets):
        members = columns.sets[name]
        for value, literal in zip(members.values, members.literals.tolist(), strict=True):
            yield literal, f"s{k}_has_{_spelt(value)}"


def _spelt(value: int) -> str:
    if abs(value) >= 10**_MOST_DIGITS:
        raise InputError(f"a value of over {_MOST_DIGITS} digits does not fit a column's name")
    return str(value).replace("-", "m")
