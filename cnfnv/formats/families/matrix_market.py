"""A graph, from its adjacency matrix in a Matrix Market file."""

import re
from array import array
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product

from cnfnv.base.errors import brief
from cnfnv.base.limits import Limits
from cnfnv.base.text import Source
from cnfnv.formats.families.graphs import graph_model, line_after_header
from cnfnv.formats.families.lines import Header, Line, integers, lines, numbered, shown
from cnfnv.formats.families.plain_rows import plain_rows
from cnfnv.kernels.lists import extremes
from cnfnv.model.model import Model
from cnfnv.problems.graphs import numbered_graph

Entry = tuple[int, int, int, bool]
"""Its line, its row, its column, and whether it differs from zero."""

BANNER = re.compile(r"^[^\S\n]*+%++[^\S\n]*+matrixmarket\b(.*)", re.IGNORECASE | re.MULTILINE)


def read(source: Source, limits: Limits, problem: str) -> Model:
    banner = BANNER.search(source.text)
    kind = banner[1][:200].lower().split() if banner else []
    body, dense = lines(source, "%#"), "array" in kind
    head = _header(source, body, dense, limits)
    vertices = range(1, head.items + 1)
    if dense or (ends := _plain_ends(source, head)) is None:
        entries = _dense(source, body, head, kind) if dense else _sparse(source, body, head)
        ends, edge_lines = _nonzero_ends(source, entries, dense)
        line_of: Callable[[int], int] = edge_lines.__getitem__
    else:
        line_of = partial(line_after_header, source)
    return graph_model(source, problem, numbered_graph(vertices, ends), line_of)


def _plain_ends(source: Source, head: Header) -> "array[int] | None":
    """Those of a pattern, or of positive whole values."""
    plain = plain_rows(source, head.line, "%#")
    if not plain or plain.rows != head.entries or not any(map(plain.have_length, (2, 3))):
        return None
    ends = plain.first_two_columns()
    valid = extremes(plain.numbers)[0] >= 1 and extremes(ends)[1] <= head.items
    return ends if valid else None


def _nonzero_ends(
    source: Source, entries: Iterator[Entry], dense: bool
) -> tuple["array[int]", Sequence[int]]:
    """The edges' ends, and their lines."""
    ends, edge_lines, zero_lines = array("i"), array("q"), array("q")
    for line, row, column, nonzero in entries:
        if nonzero:
            ends.extend((row, column))
            edge_lines.append(line)
        elif not dense and row != column:
            zero_lines.append(line)
    if zero_lines:
        source.warn(f"entries of zero are no edges ({len(zero_lines):,} in all)", zero_lines[0])
    return ends, edge_lines


def _header(source: Source, body: Iterator[Line], dense: bool, limits: Limits) -> Header:
    form = f"the numbers of rows{' and columns' if dense else ', columns and entries'}"
    line, words = next(body, (0, list[str]()))
    if not words:
        raise source.error(f"the file has no header: expected {form}")
    if len(words) != (2 if dense else 3):
        raise source.error(f"expected {form}, not {shown(words)}", line)
    rows, columns, *entries = counts = integers(source, line, words)
    if min(counts) < 0:
        raise source.error("a count in the header is negative", line)
    with source.placing(line):
        limits.check("variables", max(rows, columns), "the header declares {} vertices")
    if rows != columns:
        raise source.error(f"a graph's matrix is square, and this is {rows:,} by {columns:,}", line)
    return Header(line, rows, sum(entries))


def _sparse(source: Source, body: Iterator[Line], head: Header) -> Iterator[Entry]:
    vertices, found = range(1, head.items + 1), 0
    known: dict[str, int] = {}  # each spelling of a vertex is checked only once
    for line, words in body:
        if not 2 <= len(words) <= 4:
            raise source.error(f"expected a row, a column and any value, not {shown(words)}", line)
        u, v, *value = words
        if u not in known or v not in known:
            known[u], known[v] = numbered(source, line, (u, v), "vertex", vertices)
        found += 1
        yield line, known[u], known[v], not value or _nonzero(source, line, value)
    head.check_count(source, found, "entries")


def _dense(source: Source, body: Iterator[Line], head: Header, kind: list[str]) -> Iterator[Entry]:
    """Column by column. Any symmetry leaves out the upper triangle, and skew the diagonal too."""
    size, found = head.items, 0
    cells: Iterator[tuple[int, int]]
    if {"symmetric", "hermitian", "skew-symmetric"}.intersection(kind):
        skew = "skew-symmetric" in kind
        cells = ((c, r) for c in range(1, size + 1) for r in range(c + skew, size + 1))
        expected = size * (size + 1) // 2 - size * skew
    else:
        cells, expected = product(range(1, size + 1), range(1, size + 1)), size * size
    for line, words in body:
        if len(words) != (2 if "complex" in kind else 1):
            raise source.error(f"expected one value of the matrix, not {shown(words)}", line)
        found += 1
        if cell := next(cells, None):
            yield line, *cell, _nonzero(source, line, words)
    head._replace(entries=expected).check_count(source, found, "entries")


def _nonzero(source: Source, line: int, parts: list[str]) -> bool:
    try:
        # Fortran writes its exponents with a D.
        return any([float(part.lower().replace("d", "e")) for part in parts])  # noqa: C419
    except ValueError:
        raise source.error(f"expected a number, not {brief(' '.join(parts))}", line) from None
