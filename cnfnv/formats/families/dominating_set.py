"""Dominating set, from a PACE .gr file. Each vertex names the vertex that dominates it."""

from array import array
from functools import partial

from cnfnv.base.limits import DEFAULT_LIMITS, Limits
from cnfnv.base.text import Source
from cnfnv.formats.families.graphs import graph_model, line_after_header
from cnfnv.formats.families.lines import header, lines, numbered, shown
from cnfnv.formats.families.plain_rows import plain_rows
from cnfnv.model.model import Model
from cnfnv.problems.graphs import numbered_graph


def read(source: Source, limits: Limits = DEFAULT_LIMITS, problem: str = "domination") -> Model:
    body = lines(source, "cC%#")
    head = header(source, body, ("ds",), limits)
    vertices, plain = range(1, head.items + 1), plain_rows(source, head.line, "cC%#")
    if plain and plain.have_length(2) and plain.are_within(vertices):
        ends = plain.numbers
    else:
        ends = array("i")
        for line, words in body:
            if len(words) != 2:
                raise source.error(f"expected two vertices, not {shown(words)}", line)
            ends.extend(numbered(source, line, words, "vertex", vertices))
    head.check_count(source, len(ends) // 2, "edges")
    graph, line_of = numbered_graph(vertices, ends), partial(line_after_header, source)
    return graph_model(source, problem, graph, line_of)
