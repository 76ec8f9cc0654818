"""From a list of edges to what a model needs. Edge k joins `ends[2k]` and `ends[2k + 1]`."""

from cnfnv.kernels import Numbers, filled


def loops(ends: Numbers) -> list[int]:
    """The edges that join a vertex to itself."""
    return [k for k in range(len(ends) >> 1) if ends[2 * k] == ends[2 * k + 1]]


def _by_vertex(ends: Numbers, starts: Numbers, places: Numbers) -> None:
    """List each vertex's places in `ends`, ascending. `starts` comes zeroed."""
    for k in range(len(ends)):
        starts[ends[k]] += 1
    for vertex in range(1, len(starts)):
        starts[vertex] += starts[vertex - 1]
    for k in range(len(ends) - 1, -1, -1):
        starts[ends[k]] -= 1
        places[starts[ends[k]]] = k


def simple_edges(vertices: int, ends: Numbers) -> Numbers:
    """Each edge where it first occurs, with its lower end first. Loops are left out."""
    starts, places = filled("i", vertices + 1), filled("i", len(ends))
    _by_vertex(ends, starts, places)
    met_by, kept, count = filled("i", vertices, -1), filled("B", len(ends) >> 1), 0
    for vertex in range(vertices):
        for k in range(starts[vertex], starts[vertex + 1]):
            other = ends[places[k] ^ 1]
            if other > vertex and met_by[other] != vertex:
                met_by[other], kept[places[k] >> 1] = vertex, 1
                count += 2
    simple = written = filled("i", count)
    count = 0
    for k in range(len(kept)):
        if kept[k]:
            written[count] = min(ends[2 * k], ends[2 * k + 1])
            written[count + 1] = max(ends[2 * k], ends[2 * k + 1])
            count += 2
    return simple


def neighbourhoods(vertices: int, ends: Numbers, closed: bool) -> tuple[Numbers, Numbers]:
    """Each vertex's neighbours, and if `closed` itself, ascending. For simple edges."""
    starts, places = filled("i", vertices + 1), filled("i", len(ends))
    _by_vertex(ends, starts, places)
    new_starts = free = filled("i", vertices + 1)
    members = written = filled("i", len(ends) + vertices * closed)
    for vertex in range(vertices):
        free[vertex] = starts[vertex + 1] + (vertex + 1) * closed
    free[vertices] = len(written)
    # Each vertex writes itself into its neighbours' lists, from the back: so they ascend.
    for vertex in range(vertices - 1, -1, -1):
        if closed:
            free[vertex] -= 1
            written[free[vertex]] = vertex
        for k in range(starts[vertex], starts[vertex + 1]):
            other = ends[places[k] ^ 1]
            free[other] -= 1
            written[free[other]] = vertex
    return new_starts, members


def greedy_colours(vertices: int, ends: Numbers) -> int:
    """How many it takes to give each vertex, by falling degree, its lowest free colour.

    For simple edges. Among equal degrees, the lower vertex goes first.
    """
    starts, places = filled("i", vertices + 1), filled("i", len(ends))
    _by_vertex(ends, starts, places)
    ranks, order = filled("i", vertices), filled("i", vertices)
    for vertex in range(vertices):
        ranks[vertex] = vertices - 1 - (starts[vertex + 1] - starts[vertex])
    _by_vertex(ranks, filled("i", vertices + 1), order)
    colours, barred_for, most = filled("i", vertices), filled("i", vertices + 1, -1), 1
    for turn in range(vertices):
        vertex, colour = order[turn], 1
        for k in range(starts[vertex], starts[vertex + 1]):
            barred_for[colours[ends[places[k] ^ 1]]] = vertex
        while barred_for[colour] == vertex:
            colour += 1
        colours[vertex], most = colour, max(most, colour)
    return most
