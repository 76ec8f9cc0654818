"""A graph, from a list of edges: two vertices a line, which are numbers or names."""

import re
import unicodedata
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice, tee
from operator import itemgetter

from cnfnv.base.errors import InputError, brief
from cnfnv.base.limits import Limits
from cnfnv.base.text import Source
from cnfnv.formats.families.edge_rows import (
    SAMPLE,
    WEIGHT,
    delimiter_of,
    end_columns,
    names_an_end,
    rows,
)
from cnfnv.formats.families.graphs import graph_model
from cnfnv.formats.families.lines import Line, shown
from cnfnv.formats.families.matrix_market import BANNER
from cnfnv.formats.families.plain_rows import plain_rows
from cnfnv.kernels.domains import to_ranks
from cnfnv.kernels.lists import extremes
from cnfnv.model.model import Model
from cnfnv.problems.graphs import Graph, numbered_graph

_COMMENTED = re.compile(r"^[#%][^\s,;|]+", re.MULTILINE)
_ERROR_CELL = re.compile(r"#(?<![^\n]#)(?:N/A|NAME\?|(?:DIV/0|REF|VALUE|NUM|NULL)!)(?=[\t,;|])")
_INTEGER = re.compile(r"([-+]?[0-9]{1,18})(?:\.0+)?")


def read(source: Source, limits: Limits, problem: str) -> Model:
    if banner := BANNER.search(source.text, 0, 1000):
        line = source.line_at(banner.start())
        raise source.error("this is a Matrix Market file; give --format mtx", line)
    if cell := _ERROR_CELL.search(source.text):
        cause = f"{brief(cell[0])} is a spreadsheet's error, and this line is skipped as a comment"
        source.warn(cause, source.line_at(cell.start()))
    if plain := _plain_edges(source, limits):
        return _numbered_model(source, limits, problem, *plain)
    labels, ends, edge_lines = _edges(source, limits)
    matches = [_INTEGER.fullmatch(label) for label in labels]
    if all(matches):
        numbers = [int(match[1]) for match in matches if match]
        numbered = array("q", map(numbers.__getitem__, ends))
        vertices = sorted(set(numbers))
        return _numbered_model(source, limits, problem, vertices, numbered, edge_lines.__getitem__)
    for position, doubt in islice(_doubts(labels, source.text), 1):
        source.warn(doubt, edge_lines[ends.index(position) // 2])
    graph = Graph(range(1, len(labels) + 1), labels, ends)
    # There is no variable N, since a vertex may have that name.
    return graph_model(source, problem, graph, edge_lines.__getitem__, with_count=False)


def _numbered_model(
    source: Source,
    limits: Limits,
    problem: str,
    vertices: Sequence[int],
    ends: "array[int]",
    line_of: Callable[[int], int],
) -> Model:
    skipped = 0
    if (counted := _counted_vertices(source, limits, ends, line_of(0))) is not None:
        vertices, ends, skipped = counted, ends[2:], 1
    graph = numbered_graph(vertices, ends)
    return graph_model(source, problem, graph, lambda k: line_of(k + skipped))


class _Strict(Source):
    """What deserves a warning is not plain."""

    def warn(self, cause: str, line: int | None = None) -> None:
        raise self.error(cause, line)


def _plain_edges(
    source: Source, limits: Limits
) -> tuple[Sequence[int], "array[int]", Callable[[int], int]] | None:
    """The vertices, the ends and their lines, if each row is two or three plain numbers."""
    try:
        strict = _Strict(source.name, source.text)
        opening = list(islice(rows(strict), SAMPLE))
        skipped, *columns = _heading(strict, opening)
    except InputError:
        return None
    if columns != [0, 1] or skipped == len(opening):
        return None
    delimiter = delimiter_of(source)
    if delimiter == "\t" and _may_have_empty_cells(source.text):
        return None
    separator = delimiter.strip() or "\0"
    plain = plain_rows(source, opening[skipped][0] - 1, "#%", separator=separator)
    if not plain or not any(map(plain.have_length, (2, 3))):
        return None
    if plain.have_length(3) and not skipped and _is_adjacency_list(rows(source)):
        return None
    ends = plain.first_two_columns()
    if len(vertices := _distinct(ends)) > limits.variables:
        return None
    return vertices, ends, lambda k: next(islice(rows(source), skipped + k, None))[0]


def _distinct(ends: "array[int]") -> list[int]:
    least, greatest = extremes(ends)
    span = greatest - least + 1
    return to_ranks(ends[:], least, span) if span <= len(ends) else sorted(set(ends))


def _may_have_empty_cells(text: str) -> bool:
    """Between tabs, which `plain_rows` takes for spaces."""
    return bool("\t\t" in text or re.match(r" *\t", text) or re.search(r"\n *\t", text))


def _doubts(labels: Sequence[str], text: str) -> Iterator[tuple[int, str]]:
    """The names that look like slips, each by its position."""
    words = [position for position, label in enumerate(labels) if not _INTEGER.fullmatch(label)]
    if 2 * len(words) <= len(labels):
        yield (
            words[0],
            f"{brief(labels[words[0]])} is no integer, so all vertices are read as names",
        )
    seen: dict[str, str] = {}
    commented = set(_COMMENTED.findall(text))
    for position, label in enumerate(labels):
        if label in commented:
            yield position, f"a line that starts with {brief(label)} is a comment; quote that name"
        plain = unicodedata.normalize("NFKC", label).casefold().rstrip(".")
        if (other := seen.setdefault(plain, label)) != label:
            yield position, f"{brief(label)} and {brief(other)} are read as two vertices"


def _edges(source: Source, limits: Limits) -> tuple[list[str], "array[int]", Sequence[int]]:
    """The vertices as they are written, the edges' ends as positions there, and their lines."""
    remaining = rows(source)
    opening = list(islice(remaining, SAMPLE))
    skipped, first, second = _heading(source, opening)
    if opening and not skipped and len(opening[0][1]) > 2:
        remaining, ahead = tee(remaining)
        if _is_adjacency_list(chain(opening, ahead)):
            raise source.error("this is an adjacency list; expected one edge a line", opening[0][0])
        del ahead  # or every later row would be kept for it
    positions: dict[str, int] = {}
    ends, edge_lines, width = array("i"), array("q"), 0
    for line, cells in chain(opening[skipped:], remaining):
        if len(cells) <= max(first, second) or not (cells[first] and cells[second]):
            raise source.error(f"expected two vertices, not {shown(cells)}", line)
        width = width or len(cells)
        if len(cells) != width and max(len(cells), width) > 3 and not skipped:
            cause = f"this line has {len(cells)} columns, and the first edge has {width}"
            raise source.error(f"{cause}; expected one edge a line", line)
        ends.append(positions.setdefault(cells[first], len(positions)))
        ends.append(positions.setdefault(cells[second], len(positions)))
        edge_lines.append(line)
        if len(positions) > limits.variables:
            with source.placing(line):
                limits.check("variables", len(positions), "the file has at least {} vertices")
    if not ends:
        raise source.error("the file has no edges")
    return list(positions), ends, edge_lines


def _heading(source: Source, opening: Sequence[Line]) -> tuple[int, int, int]:
    """How many rows come before the edges, and the columns of an edge's two ends."""
    for count, (line, cells) in enumerate(opening, 1):
        below = [row for _, row in opening[count:]]
        # "start" and "end" can be vertices too, and then they occur again.
        fresh = set(cells).difference(*below)
        if (columns := end_columns(cells)) and fresh.issuperset(cells[k] for k in columns):
            if len(below) > 1 and _has_row_numbers(cells, below):
                cause = "the lines below start with 1, 2, …, and have one column more than this"
                raise source.error(f"{cause}; give every column a heading", line)
            return count, *columns
        if any(map(_INTEGER.fullmatch, cells[:2])):
            break
        if _heads_numbers(cells, below):
            source.warn(f"{shown(cells)} is taken for a heading", line)
            return (count, 0, 1) if cells[0] else (count, 1, 2)
        if len(cells) > 1 and all(cells[:2]):
            if any(map(names_an_end, cells)) and fresh.issuperset(cells):
                source.warn("this is read as an edge; if it is a heading, start it with #", line)
            break
    return 0, 0, 1


def _has_row_numbers(heading: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """As R writes a table. A path with weights can look the same."""
    return all(len(row) == len(heading) + 1 and row[0] == str(k) for k, row in enumerate(below, 1))


def _is_adjacency_list(lines: Iterable[Line]) -> bool:
    """Each vertex starts one line, and lists those that list it."""
    listed: dict[str, set[str]] = {}
    for _, (vertex, *neighbours) in filter(itemgetter(1), lines):
        if vertex in listed or len(neighbours) < 2 or len(set(neighbours)) < len(neighbours):
            return False
        listed[vertex] = set(neighbours)
    return all(u in listed.get(v, ()) for u, near in listed.items() for v in near)


def _heads_numbers(cells: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """Whether these are words above numbered vertices, or above weights."""
    if not below or len(cells) < 2 or not cells[1]:
        return False
    if all(_INTEGER.fullmatch(cell) for row in below for cell in row[:2]):
        return True
    weights = [len(row) > 2 and bool(WEIGHT.fullmatch(row[2])) for row in [cells, *below]]
    return len(cells) > 2 and not weights[0] and all(weights[1:])


def _counted_vertices(
    source: Source, limits: Limits, ends: "array[int]", line: int
) -> range | None:
    """The vertices, if the first line is no edge, but the numbers of vertices and edges."""
    vertices, count = ends[:2]
    if count != len(ends) // 2 - 1 or not count:
        return None
    low, high = min(ends[2:]), max(ends[2:])
    counted = range(vertices) if low == 0 else range(1, vertices + 1)
    if low not in counted or high not in counted:
        return None
    counts = "the numbers of vertices and edges"
    if count < vertices:
        source.warn(f"this line is read as an edge; if it has {counts}, start it with #", line)
        return None
    with source.placing(line):
        limits.check("variables", vertices, "the header declares {} vertices")
    source.warn(f"this line is read as {counts}", line)
    return counted
