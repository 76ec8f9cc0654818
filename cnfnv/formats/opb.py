"""Linear pseudo-Boolean files, in the strict form of the competitions.

Only `>=` and `=`, no negated variable, and no constant in the objective: x1 is fixed at 1, and
carries that.
"""

import re
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from cnfnv.base.errors import InputError, TooLarge
from cnfnv.base.limits import Limits
from cnfnv.base.output import PathLike, whole_file
from cnfnv.base.text import Source
from cnfnv.encodings.compiler import Compiler
from cnfnv.encodings.estimate import require_fit
from cnfnv.encodings.ilp.build import build
from cnfnv.encodings.ilp.columns import Columns
from cnfnv.encodings.ilp.matrix import NO_SIDE
from cnfnv.encodings.ilp.program import WRITING, LinearRow, Program, Terms
from cnfnv.encodings.registry import ENCODINGS, Encoding
from cnfnv.encodings.sink import TRUE, BlockSink, Size
from cnfnv.formats.variable_map import (
    LATEST_VERSION,
    legend_lines,
    map_line,
    set_lines,
    variable_lines,
)
from cnfnv.model.model import Model

_HEADER = re.compile(r"\s*\*\s*#variable=\s*([0-9]{1,18})\s+#constraint=\s*([0-9]{1,18})")
_ROW = re.compile(r"((?:[+-]?[0-9]+\s+x[0-9]{1,10}\s+)*+)(>=|=)\s*([+-]?[0-9]+)\s*;")


class _PseudoBoolean(NamedTuple):
    variables: int
    rows: Iterable[LinearRow]
    """On literals, with `>=` or `=`."""
    cost: Terms
    lines: list[str]
    """The map."""


def write(model: Model, path: PathLike, encoding: Encoding, limits: Limits) -> Size:
    """The integer program's rows; or the clauses, if the encoding or the numbers have none."""
    stated = _from_program(model, encoding, limits) or _from_clauses(model, encoding, limits)
    rows = 1
    with whole_file(path) as stream, tempfile.TemporaryFile() as body:
        lines = [f"cnfnv {LATEST_VERSION}", *stated.lines, *legend_lines(model)]
        if model.objective:
            lines.append(map_line("objective", {"sign": model.objective.sign, "offset": 0}))
            factors, constant = _on_variables(stated.cost)
            factors |= {TRUE: constant} if constant or not factors else {}
            body.write(f"min: {_sum_text(factors)};\n".encode())
        body.write(b"+1 x1 = 1 ;\n")
        for terms, op, value in stated.rows:
            factors, constant = _on_variables(terms)
            if not factors:  # a row cannot be empty
                factors, constant = {TRUE: 1}, constant - 1
            rows += 1
            body.write(f"{_sum_text(factors)}{op} {value - constant} ;\n".encode())
        # Recent competitions add "#equal=" and "intsize=", which clasp 3.3 cannot read.
        lines.insert(0, f"#variable= {stated.variables} #constraint= {rows}")
        stream.write("".join(f"* {line}\n" for line in lines).encode())
        body.seek(0)
        shutil.copyfileobj(body, stream, 1 << 20)
    return Size(stated.variables, rows)


def _on_variables(terms: Terms) -> tuple[dict[int, int], int]:
    """Each variable's factor, and a constant."""
    factors: dict[int, int] = {}
    constant = 0
    for factor, literal in terms:
        if literal < 0:
            constant, factor, literal = constant + factor, -factor, -literal
        factors[literal] = factors.get(literal, 0) + factor
    constant += factors.pop(TRUE, 0)
    return {variable: factor for variable, factor in factors.items() if factor}, constant


def _sum_text(factors: dict[int, int]) -> str:
    return "".join([f"{factor:+} x{variable} " for variable, factor in factors.items()])


def _from_clauses(model: Model, encoding: Encoding, limits: Limits) -> _PseudoBoolean:
    require_fit(model, encoding, limits)
    compiler = Compiler(model, sink := BlockSink(limits), encoding)
    compiler.compile()
    cost: Terms = []
    if model.objective:
        total = compiler.objective_total(model.objective)
        cost = [(total.constant, TRUE), *total.weighted_literals()]
    rows = (LinearRow([(1, literal) for literal in clause], ">=", 1) for clause in sink.lists())
    return _PseudoBoolean(sink.variables, rows, cost, list(variable_lines(compiler, model.hidden)))


def _from_program(model: Model, encoding: Encoding, limits: Limits) -> _PseudoBoolean | None:
    if ENCODINGS.get(encoding.name) is not encoding:
        return None
    try:
        columns = build(model, encoding.name, program := Program(WRITING, limits))
    except TooLarge:
        raise
    except InputError:
        return None
    bits = _BinaryColumns(program)
    sign = -1 if program.maximize else 1
    cost = bits.spelt([(sign * factor, literal) for factor, literal in program.objective])
    lines = list(set_lines(columns, model.hidden))
    for name in model.variables:
        if name not in model.hidden:
            terms = bits.spelt(_value_terms(columns, name))
            entry = {"name": name, "values": [v for v, _ in terms], "of": [x for _, x in terms]}
            lines.append(map_line("sum", entry))
    return _PseudoBoolean(bits.variables, bits.rows(), cost, lines)


def _value_terms(columns: Columns, name: str) -> Terms:
    domain = columns.model.variables[name]
    if name in columns.direct:
        return list(columns.direct[name].items())
    if name in columns.order:
        rises = zip(pairwise(domain), columns.order[name].tolist(), strict=False)
        return [(domain[0], TRUE), *((high - low, -le) for (low, high), le in rises)]
    return [columns.times(1, name)]


class _BinaryColumns:
    """An integer column is its least value plus a binary number, whose lowest bit has its place."""

    def __init__(self, program: Program) -> None:
        self._program, self.variables = program, program.variables
        self._digits: dict[int, Terms] = {}
        for column, (low, high) in program.ranges.items():
            if column != TRUE and (low, high) != (0, 1):
                more = max(0, (high - low).bit_length() - 1)
                places = [column, *range(self.variables + 1, self.variables + more + 1)]
                self._digits[column] = [(low, TRUE), *((1 << k, x) for k, x in enumerate(places))]
                self.variables += more

    def spelt(self, terms: Iterable[tuple[int, int]]) -> Terms:
        digits = self._digits
        return [(f * k, x) for f, column in terms for k, x in digits.get(column) or [(1, column)]]

    def rows(self) -> Iterator[LinearRow]:
        for column, digits in self._digits.items():
            if sum(k for k, _ in digits) > (high := self._program.ranges[column][1]):
                yield LinearRow(self.spelt([(-1, column)]), ">=", -high)
        for lazy in (False, True):
            starts, columns, factors, lower, upper = (a.tolist() for a in self._program.rows(lazy))
            for (start, end), low, high in zip(pairwise(starts), lower, upper, strict=True):
                literals = (column + 1 for column in columns[start:end])
                terms = self.spelt(zip(factors[start:end], literals, strict=True))
                if low > -NO_SIDE:
                    yield LinearRow(terms, "=" if low == high else ">=", low)
                if low != high < NO_SIDE:
                    yield LinearRow([(-factor, x) for factor, x in terms], ">=", -high)


def failed_row(source: Source, true: set[int]) -> int | None:
    """The line of the first row that fails if exactly these variables are true."""
    rows, failed = 0, None
    for number, line in enumerate(map(str.strip, source.text.split("\n")), 1):
        if not line or line.startswith(("*", "min:")):
            continue
        if not (row := _ROW.fullmatch(line)):
            raise source.error("this is no linear pseudo-Boolean constraint", number)
        words, rows = row[1].split(), rows + 1
        terms = zip(words[::2], words[1::2], strict=True)
        excess = sum(int(factor) for factor, x in terms if int(x[1:]) in true) - int(row[3])
        if failed is None and (excess < 0 or (excess and row[2] == "=")):
            failed = number
    if not (header := _HEADER.match(source.text)):
        raise source.error('expected "* #variable= N #constraint= M"', 1)
    if rows < int(header[2]):
        cause = f"the file is cut off after {rows} constraints"
        raise source.error(cause, source.line_at(len(source.text.rstrip())))
    return failed
