"""Graph colouring, from a DIMACS .col file."""

from array import array
from collections.abc import Iterator
from functools import partial

from cnfnv.base.limits import DEFAULT_LIMITS, Limits
from cnfnv.base.text import Source
from cnfnv.formats.families.graphs import graph_model, line_after_header
from cnfnv.formats.families.lines import Line, header, lines, numbered, shown
from cnfnv.formats.families.plain_rows import plain_rows
from cnfnv.model.model import Model
from cnfnv.problems.graphs import numbered_graph

_OTHER_PROBLEMS = {
    "n": "vertex weights: weighted or multiple colouring",
    "f": "lists of colours: list colouring",
}


def read(source: Source, limits: Limits = DEFAULT_LIMITS, problem: str = "colouring") -> Model:
    body = lines(source, "cC%#")
    head = header(source, body, ("edge", "edges", "col"), limits)
    vertices, plain = range(1, head.items + 1), plain_rows(source, head.line, "cC%#", mark="e")
    is_plain = plain and plain.have_length(2) and plain.are_within(vertices)
    ends = plain.numbers if plain and is_plain else _ends(source, vertices, body)
    # Headers count an edge once or twice, and are often off: alone, a shortfall is no error.
    if (edges := len(ends) // 2) < head.entries != 2 * edges:
        cause = f"the header says {head.entries:,} edges, but the file has {edges:,}"
        if not source.text.endswith("\n"):
            last = source.line_at(len(source.text))
            raise source.error(f"the file is cut off in this line: {cause}", last)
        source.warn(f"{cause}; is it cut off?", head.line)
    graph, line_of = numbered_graph(vertices, ends), partial(line_after_header, source)
    return graph_model(source, problem, graph, line_of)


def _ends(source: Source, vertices: range, body: Iterator[Line]) -> "array[int]":
    known: dict[str, int] = {}  # each spelling of a vertex is checked only once
    ends = array("i")
    for line, words in body:
        if len(words) != 3 or words[0] not in ("e", "E"):
            raise source.error(_why_no_edge(words), line)
        _, u, v = words
        if u not in known or v not in known:
            known[u], known[v] = numbered(source, line, (u, v), "vertex", vertices)
        ends.extend((known[u], known[v]))
    return ends


def _why_no_edge(words: list[str]) -> str:
    if other := _OTHER_PROBLEMS.get(words[0].lower()):
        return f"{shown(words[:1])} lines state another problem ({other})"
    if words[0].lower() == "e" and len(words) == 4:
        return "an edge with a distance states another problem (bandwidth colouring)"
    return f'expected "e" and two vertices, not {shown(words)}'
