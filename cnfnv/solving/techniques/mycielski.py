"""A lower bound beyond cliques, from Mycielski's construction in the conflict graph.

Let the subgraph H need k resources. If each v in H has a stand-in that is adjacent to all of v's
neighbours in H, and one hub is adjacent to all the stand-ins, then together they need k + 1: with
only k, giving every v in the hub's class its stand-in's resource would serve H with k − 1.

Valid when every resource costs the same.

Hébrard and Katsirelos, Clause Learning and New Bounds for Graph Coloring, CP 2018.
"""

from collections.abc import Iterator

from cnfnv.solving.portfolio.parts import ViewPart
from cnfnv.solving.portfolio.technique import Context, Technique, turns

_HUBS, _MOST_ITEMS = 8, 4_096


class MycielskiBound(Technique[ViewPart]):
    name = "a Mycielski graph"
    works_on = ViewPart

    def applies(self, part: ViewPart) -> bool:
        problem = part.problem
        return not problem.is_covering and problem.uniform and 0 < problem.counted <= _MOST_ITEMS

    def steps(self, part: ViewPart, context: Context) -> Iterator[int]:
        from cnfnv.fewest.conflicts import cached_conflicts
        from cnfnv.kernels.cliques import MycielskiLayers
        from cnfnv.kernels.graphs import by_falling_degree

        graph = cached_conflicts(part.problem, context.deadline)
        layers = MycielskiLayers(
            graph.starts, graph.members, by_falling_degree(graph.starts), _HUBS
        )
        for work in layers.in_turns(turns()):
            part.incumbent.prove(layers.size * part.problem.unit, self.name)
            yield work
