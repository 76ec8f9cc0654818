"""Tabu search for a larger clique than greed finds, until it stops paying.

A step adds an item to the clique if it can, and else swaps one in. Valid for any problem.

Grosso, Locatelli and Pullan, Simple Ingredients Leading to Very Efficient Heuristics for the
Maximum Clique Problem, Journal of Heuristics 2008.
"""

from collections.abc import Iterator

from cnfnv.solving.portfolio.parts import ViewPart
from cnfnv.solving.portfolio.technique import Context, Technique, turns
from cnfnv.solving.techniques.cliques import largest, record_cliques

_IDLE_STEPS_PER_ITEM, _MOST_IDLE_STEPS = 1_000, 500_000


class CliqueSearch(Technique[ViewPart]):
    name = "clique search"
    works_on = ViewPart

    def applies(self, part: ViewPart) -> bool:
        return not part.problem.is_covering and part.problem.counted > 0

    def steps(self, part: ViewPart, context: Context) -> Iterator[int]:
        from cnfnv.fewest.conflicts import cached_conflicts
        from cnfnv.kernels.cliques import TabuWalk
        from cnfnv.kernels.graphs import by_falling_degree

        graph = cached_conflicts(part.problem, context.deadline)
        order, size = by_falling_degree(graph.starts), largest(part)
        degrees = graph.lengths()
        # Each member of a clique of k has k − 1 neighbours.
        most = sum(degrees[item] >= rank for rank, item in enumerate(order))
        walk = TabuWalk(graph.starts, graph.members, order, size, context.seed or 0)
        last_step = patience = min(_IDLE_STEPS_PER_ITEM * len(graph), _MOST_IDLE_STEPS)
        yield len(graph) // 2
        for work in walk.in_turns(turns()):
            work += record_cliques(part, walk.found, self.name, context.deadline)
            walk.found.clear()
            yield work
            if walk.size > size:
                size, last_step = walk.size, walk.steps + patience
            if walk.steps >= last_step or size >= most:
                return
