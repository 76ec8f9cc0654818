"""A lower bound from a clique: counted items of which no two can share a resource.

They pay for distinct resources, so the cheapest such choice is a bound, and without one there is no
solution. Valid for any problem. The cliques are the longest groups, and those that grow from each
item by taking the candidate with most neighbours among the candidates.

Johnson, Approximation Algorithms for Combinatorial Problems, JCSS 1974, has the greedy clique.
"""

from collections.abc import Iterable, Iterator, Sequence

from cnfnv.base.limits import Deadline
from cnfnv.solving.portfolio.parts import ViewPart
from cnfnv.solving.portfolio.technique import Context, Technique, turns

_MOST_KEPT, _MOST_PRICED = 300, 10
_CANDIDATES, _MOST_WORDS = 100_000, 32


class GreedyCliques(Technique[ViewPart]):
    name = "a clique"
    works_on = ViewPart
    quick = True

    def applies(self, part: ViewPart) -> bool:
        return not part.problem.is_covering and part.problem.counted > 0

    def steps(self, part: ViewPart, context: Context) -> Iterator[int]:
        from cnfnv.fewest.conflicts import cached_conflicts
        from cnfnv.kernels.cliques import GreedyGrowth
        from cnfnv.kernels.graphs import by_falling_degree

        problem, deadline = part.problem, context.deadline
        yield record_cliques(part, _longest_groups(part), self.name, deadline)
        graph = cached_conflicts(problem, deadline)
        growth = GreedyGrowth(
            graph.starts, graph.members, by_falling_degree(graph.starts), largest(part)
        )
        growth.effort = _CANDIDATES * (2 + min(len(graph) // 64 + 1, _MOST_WORDS))
        yield len(graph) // 2 + len(graph.members) // 50
        for work in growth.in_turns(turns()):
            deadline.check()
            work += record_cliques(part, growth.found, self.name, deadline)
            growth.found.clear()
            yield work


def largest(part: ViewPart) -> int:
    """The size of the largest known clique. Any item is one."""
    return len(part.cliques[0]) if part.cliques else 1


def record_cliques(
    part: ViewPart, cliques: Iterable[Sequence[int]], source: str, deadline: Deadline
) -> int:
    """Keep those that are as large as any known, and prove what they cost. Returns the work."""
    from cnfnv.fewest.resources import distinct_cost

    problem, work = part.problem, 1
    for found in sorted(cliques, key=len, reverse=True):
        if len(found) > largest(part):
            part.cliques = []
        elif len(found) < largest(part) or len(part.cliques) >= _MOST_KEPT:
            break
        work += 5 + len(found) // 10
        if (clique := sorted(found)) not in part.cliques:
            part.cliques.append(clique)
            alike = problem.uniform and not problem.ordered
            if len(part.cliques) <= (1 if alike else _MOST_PRICED):
                part.incumbent.prove(distinct_cost(problem, clique, deadline), source)
                work += _pricing_work(part, clique)
    return work


def _pricing_work(part: ViewPart, items: Sequence[int]) -> int:
    problem = part.problem
    return 20 + len(items) * (1 + problem.entries // len(problem) // 20) + problem.width // 100


def _longest_groups(part: ViewPart) -> list[Sequence[int]]:
    """Greed may miss them, and the conflict graph holds only a part of a very long one."""
    problem = part.problem
    if problem.shared is not None or (longest := problem.groups.longest()) <= 2:
        return []
    lengths = problem.groups.lengths()
    numbers = [number for number, length in enumerate(lengths) if length == longest]
    groups = map(problem.groups.__getitem__, numbers[:_MOST_KEPT])
    return [[item for item in set(group) if item < problem.counted] for group in groups]
