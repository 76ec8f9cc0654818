"""What the graph formats share: the model for the problem that is asked."""

from collections.abc import Callable
from itertools import islice

from cnfnv.base.text import Source
from cnfnv.formats.families.lines import lines
from cnfnv.kernels.graphs import loops
from cnfnv.model.model import Model
from cnfnv.problems.fewest_values import minimize_cost, minimize_values
from cnfnv.problems.graphs import Graph, colouring, domination


def graph_model(
    source: Source,
    problem: str,
    graph: Graph,
    line_of: Callable[[int], int],
    *,
    with_count: bool = True,
) -> Model:
    """`line_of` takes an edge's position. With `with_count`, the variable N is minimised."""
    if problem == "domination":
        model, most = domination(graph), len(graph.names)
    else:
        if dropped := loops(graph.ends):
            source.warn(f"self-loops are dropped ({len(dropped):,} in all)", line_of(dropped[0]))
        model = colouring(graph)
        most = len(next(iter(model.variables.values()), ()))
    return minimize_values(model, most) if with_count else minimize_cost(model)


def line_after_header(source: Source, position: int) -> int:
    """The line of an edge in a DIMACS or PACE file."""
    return next(islice(lines(source, "cC%#"), position + 1, None))[0]
