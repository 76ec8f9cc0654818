"""A lower bound from charging each item a share of its resources' costs.

While no resource is charged more than it costs, the charges add up to a bound: they are a solution
of the covering LP's dual. Items with disjoint domains are the special case where one takes all.
Valid for any problem, but one whose values are its resources has a covering relaxation for this.

Balas and Ho, Set Covering Algorithms Using Cutting Planes, Heuristics, and Subgradient
Optimization, Mathematical Programming Study 1980.
"""

from collections.abc import Iterator

from cnfnv.solving.portfolio.parts import ViewPart
from cnfnv.solving.portfolio.technique import Context, Technique, turns


class SharedCosts(Technique[ViewPart]):
    name = "shared costs"
    works_on = ViewPart
    quick = True

    def applies(self, part: ViewPart) -> bool:
        return part.problem.is_covering or part.problem.shared is not None

    def steps(self, part: ViewPart, context: Context) -> Iterator[int]:
        from cnfnv.fewest.costs import ScaledCosts
        from cnfnv.fewest.resources import counted_resources
        from cnfnv.kernels.charges import DualAscent, highest_cost

        resources = counted_resources(part.problem, context.deadline)
        scaled = ScaledCosts(part.problem, highest_cost(len(resources.members)))
        # The items with fewest resources first; among those, neighbours one after the other.
        ordered = resources.shortest_first(len(part.problem.costs))
        ascent = DualAscent(ordered.starts, ordered.members, scaled.numbers)
        for work in ascent.in_turns(turns()):
            context.deadline.check()
            yield work
        part.incumbent.prove(scaled.unscale(ascent.bound), self.name)
