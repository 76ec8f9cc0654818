"""From a list of edges to what a model needs. Edge k joins `ends[2k]` and `ends[2k + 1]`."""

from cnfnv.kernels import Numbers, filled
from cnfnv.kernels.lists import sorted_places, sorted_positions


def loops(ends: Numbers) -> list[int]:
    """The edges that join a vertex to itself."""
    return [k for k in range(len(ends) >> 1) if ends[2 * k] == ends[2 * k + 1]]


def simple_edges(vertices: int, ends: Numbers) -> Numbers:
    """Each edge where it first occurs, with its lower end first. Loops are left out."""
    edges = len(ends) >> 1
    starts, lower, upper = filled("i", vertices + 1), filled("i", edges), filled("i", edges)
    for k in range(edges):
        lower[k] = min(ends[2 * k], ends[2 * k + 1])
    places = sorted_places(lower, starts)
    for k in range(edges):
        upper[places[k]] = max(ends[2 * k], ends[2 * k + 1])
    met_by, kept, count = filled("i", vertices, -1), filled("B", edges), 0
    for vertex in range(vertices):
        met_by[vertex] = vertex
        for k in range(starts[vertex], starts[vertex + 1]):
            if met_by[upper[k]] != vertex:
                met_by[upper[k]], kept[k] = vertex, 1
                count += 2
    simple = written = filled("i", count)
    count = 0
    for k in range(edges):
        if kept[places[k]]:
            written[count], written[count + 1] = lower[k], max(ends[2 * k], ends[2 * k + 1])
            count += 2
    return simple


def neighbourhoods(vertices: int, ends: Numbers, closed: bool) -> tuple[Numbers, Numbers]:
    """Each vertex's other neighbours, and if `closed` itself: ascending, and each once."""
    bounds, others = filled("i", vertices + 1), filled("i", len(ends))
    places = sorted_places(ends, bounds)
    for k in range(len(ends)):
        others[places[k]] = ends[k ^ 1]
    starts = new_starts = filled("i", vertices + 1)
    members = written = filled("i", len(ends) + vertices * closed)
    count = 0
    for vertex in range(vertices):
        first = end = count
        if closed:
            written[end] = vertex
            end += 1
        for k in range(bounds[vertex], bounds[vertex + 1]):
            if others[k] != vertex:
                written[end] = others[k]
                end += 1
        _sort(written, first, end)
        for k in range(first, end):
            if k == first or written[k] != written[count - 1]:
                written[count] = written[k]
                count += 1
        new_starts[vertex + 1] = count
    return starts, members[:count]


def _sort(numbers: Numbers, first: int, end: int) -> None:
    """Shell's method, since most lists are short or in order."""
    gap = 1
    while gap < (end - first) // 9:
        gap = 3 * gap + 1
    while gap:
        for k in range(first + gap, end):
            number, place = numbers[k], k
            while place - gap >= first and numbers[place - gap] > number:
                numbers[place] = numbers[place - gap]
                place -= gap
            numbers[place] = number
        gap //= 3


def by_falling_degree(starts: Numbers) -> Numbers:
    """The vertices of these neighbourhoods. Among equal degrees, the lower goes first."""
    ranks, most = filled("i", len(starts) - 1), 0
    for vertex in range(len(ranks)):
        most = max(most, starts[vertex + 1] - starts[vertex])
    for vertex in range(len(ranks)):
        ranks[vertex] = most - (starts[vertex + 1] - starts[vertex])
    return sorted_positions(ranks, most + 1)


def greedy_colours(starts: Numbers, neighbours: Numbers) -> int:
    """How many it takes to give each vertex, by falling degree, its lowest free colour."""
    order = by_falling_degree(starts)
    colours, barred_for, most = filled("i", len(order)), filled("i", len(order) + 1, -1), 1
    for turn in range(len(order)):
        vertex, colour = order[turn], 1
        for k in range(starts[vertex], starts[vertex + 1]):
            barred_for[colours[neighbours[k]]] = vertex
        while barred_for[colour] == vertex:
            colour += 1
        colours[vertex], most = colour, max(most, colour)
    return most
