"""Local search for a cheaper cover, with weights on the items that stay unserved.

Valid for a covering problem. It proves nothing, and never ends. When another technique finds a
better cover, it goes on from there with the weights that it has learnt.

Gao, Yao, Weise and Li, An Efficient Local Search Heuristic with Row Weighting for the Unicost Set
Covering Problem, EJOR 2015.
"""

from collections.abc import Iterator
from functools import partial
from itertools import compress

from cnfnv.fewest.lists import longs
from cnfnv.fewest.problem import Problem
from cnfnv.fewest.rules import Values
from cnfnv.solving.portfolio.parts import ViewPart
from cnfnv.solving.portfolio.technique import Context, Technique, turns

_LEAST_FOR_SWAPS, _MOST_TO_WEIGH = 2_000, 60


def suits_swaps(problem: Problem) -> bool:
    """Large and sparse, with equal costs. On a small or dense cover the plain steps do better."""
    items, entries = len(problem), problem.entries
    sparse = entries * entries <= _MOST_TO_WEIGH * items * problem.width
    return problem.uniform and items >= _LEAST_FOR_SWAPS and sparse


class CoverSearch(Technique[ViewPart]):
    name = "row weighting"
    works_on = ViewPart
    proves = False
    repeats = True

    def applies(self, part: ViewPart) -> bool:
        return part.problem.is_covering and len(part.problem) > 0

    def steps(self, part: ViewPart, context: Context) -> Iterator[int]:
        return self.search(part, context, (), self.name)

    def search(self, part: ViewPart, context: Context, first: Values, source: str) -> Iterator[int]:
        """From the `first` values, unless there is a solution."""
        from cnfnv.fewest.costs import ScaledCosts
        from cnfnv.fewest.covers import flags, serve_flagged
        from cnfnv.kernels.row_weighting import MOST_COST, RowWeighting

        problem, incumbent = part.problem, part.incumbent
        domains, takers = problem.domains, problem.takers
        scaled = ScaledCosts(problem, MOST_COST)
        costs, exact = scaled.numbers, scaled.exact
        if 0 in costs:
            costs, exact = longs(cost or 1 for cost in costs), False
        lists = domains.starts, domains.members, takers.starts, takers.members
        search = RowWeighting(*lists, costs, context.seed or 0, by_swaps=suits_swaps(problem))
        if first:
            search.adopt(flags(problem, set(first) - {-1}))
        slices, reported = search.in_turns(turns()), search.best_cost
        known: int | None = None  # the cost of the best cover that the search has had
        while True:
            work = 0
            if incumbent.cost != known and (solution := incumbent.solution) is not None:
                search.adopt(flags(problem, solution))
                known, work = incumbent.cost, len(problem) // 10
            work += next(slices)
            if search.best_cost < reported:
                reported, chosen = search.best_cost, search.best[:]
                if exact:
                    cost = scaled.unscale(reported)
                else:
                    cost = sum(compress(problem.costs, chosen))
                    work += problem.width // 50
                known = cost if known is None else min(known, cost)
                incumbent.offer_lazily(cost, partial(serve_flagged, problem, chosen), source)
            yield work
