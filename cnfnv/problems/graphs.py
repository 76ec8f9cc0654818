"""Colouring and domination. Each model is given its objective by the caller."""

from array import array
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, brief, suggestion
from cnfnv.model.model import Model
from cnfnv.model.packed import Differences

PROBLEMS = ("colouring", "domination")
_MANY_EDGES = 50_000  # presolve sees more in single constraints, but from here on they cost more


class Graph(NamedTuple):
    vertices: Sequence[int]
    """Their numbers, ascending."""
    names: Sequence[str]
    """The variable of each."""
    ends: "array[int]"
    """Two positions in `vertices` for each edge. It may be a loop, or a repeat."""


def numbered_graph(vertices: Sequence[int], ends: Iterable[int]) -> Graph:
    """From the numbers of the edges' ends. An array of them is taken over."""
    from cnfnv.kernels.lists import rename, shift

    span = vertices[-1] - vertices[0] + 1 if vertices else 0
    if isinstance(ends, array) and ends.typecode == "i" and 0 < span <= len(vertices) + len(ends):
        shift(ends, 0, -vertices[0])
        if span > len(vertices):
            table = array("i", [0]) * span
            for position, vertex in enumerate(vertices):
                table[vertex - vertices[0]] = position
            rename(ends, table)
    else:
        positions = dict(zip(vertices, range(len(vertices)), strict=True))
        ends = array("i", map(positions.__getitem__, ends))
    return Graph(vertices, [f"x{vertex}" for vertex in vertices], ends)


def named_problem(given: object) -> str:
    name = arguments.text("problem", given).lower().replace("color", "colour")
    if name not in PROBLEMS:
        hint = suggestion(name, PROBLEMS) or f"; the problems are {' and '.join(PROBLEMS)}"
        raise InputError(f"unknown problem {brief(given)}{hint}")
    return name


def domination(graph: Graph) -> Model:
    """Each vertex names the vertex that dominates it: itself or a neighbour."""
    from cnfnv.kernels.domains import listed
    from cnfnv.kernels.graphs import neighbourhoods

    starts, members = neighbourhoods(len(graph.vertices), graph.ends, True)
    domains = listed(starts, members, list(graph.vertices))
    model = Model()
    model.variables = dict(zip(graph.names, domains, strict=True))
    return model


def colouring(graph: Graph, first: int = 1) -> Model:
    """Each vertex names its colour, from `first` up to a greedy bound. Self-loops are left out."""
    from cnfnv.kernels.graphs import greedy_colours, neighbourhoods, simple_edges

    size = len(graph.vertices)
    ends = simple_edges(size, graph.ends)
    model, colours = Model(), greedy_colours(*neighbourhoods(size, ends, False))
    model.variables = dict.fromkeys(graph.names, range(first, first + colours))
    differences = Differences(graph.names, ends.tobytes())
    packed = differences.edges >= _MANY_EDGES
    model.store([differences] if packed else differences.unpacked(), packed=packed)
    return model
