"""Models from the objects of other libraries. Positions count from 0, as they do there."""

import warnings
from array import array
from collections.abc import Iterable
from itertools import chain, pairwise
from typing import Any

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, InputWarning
from cnfnv.base.limits import without_collection
from cnfnv.kernels.graphs import loops
from cnfnv.model.model import Model
from cnfnv.problems.fewest_values import choices, minimize_cost
from cnfnv.problems.graphs import colouring, domination, named_problem, numbered_graph


def from_graph(graph: Any, problem: str) -> Model:
    """The "colouring" or "domination" model of a networkx graph.

    There is one variable for each node, in the graph's order. Its value is a colour, or the
    position in `list(graph)` of the node that dominates it.
    """
    if not all(hasattr(graph, member) for member in ("nodes", "edges", "is_directed")):
        raise arguments.refusal("graph", "a networkx graph", graph)
    problem = named_problem(problem)
    if problem == "domination" and graph.is_directed():
        raise InputError("graph: domination needs an undirected graph, as from to_undirected()")
    with without_collection():
        positions = {node: position for position, node in enumerate(graph.nodes)}
        ends = array("i", map(positions.__getitem__, chain.from_iterable(graph.edges())))
        numbered = numbered_graph(range(len(positions)), ends)
        if problem == "domination":
            return minimize_cost(domination(numbered))
        if dropped := len(loops(ends)):
            warnings.warn(
                f"self-loops are dropped ({dropped:,} in all)", InputWarning, stacklevel=2
            )
        return minimize_cost(colouring(numbered, first=0))


def from_matrix(matrix: Any, costs: Iterable[int] | None = None) -> Model:
    """The cheapest columns that have a nonzero in every row of a sparse or dense matrix.

    There is one variable for each row. Its value is the column that covers it.
    """
    rows, columns = _nonzeros(matrix)
    prices = [] if costs is None else _costs(costs, columns)
    with without_collection():
        return minimize_cost(choices(rows, "row", first=0), dict(enumerate(prices)))


def _nonzeros(matrix: Any) -> tuple[list[list[int]], int]:
    """Each row's columns, and how many columns there are."""
    import numpy as np
    from scipy import sparse

    expected = "a scipy sparse matrix, or a table of numbers"
    try:
        given: Any = matrix if sparse.issparse(matrix) else np.asarray(matrix)
    except ValueError:
        raise arguments.refusal("matrix", expected, matrix) from None
    if given.ndim != 2 or given.dtype.kind not in "biuf":
        raise arguments.refusal("matrix", expected, matrix)
    table = sparse.csr_array(given, dtype=float, copy=True)
    table.sum_duplicates()
    table.eliminate_zeros()
    # A negative or fractional entry would state another problem than covering.
    if len(odd := table.data[~(table.data >= 1)]):
        raise InputError(f"matrix: an entry is 0, or 1 or more where it covers, not {odd[0]:g}")
    columns = table.indices.tolist()
    return [columns[start:end] for start, end in pairwise(table.indptr.tolist())], given.shape[1]


def _costs(costs: object, columns: int) -> list[int]:
    listed = [arguments.integer("costs", c, least=0) for c in arguments.sequence("costs", costs)]
    if len(listed) != columns:
        raise arguments.refusal("costs", f"one for each of the {columns:,} columns", len(listed))
    return listed
