"""Column generation: the configuration LP's bound, and dives on it for solutions.

A column is a set of items that one value can take together. Where few columns are good enough for a
better solution, they are all listed, and an integer program over them settles the matter.

Its bounds are valid when each value is its own resource. Its solutions are candidates, since a
column may leave rules out. It pays where values are alike and each takes few items.
"""

import math
from collections.abc import Iterator
from contextlib import closing

from cnfnv.base.limits import NEVER
from cnfnv.fewest.problem import Problem
from cnfnv.fewest.rules import ColourLimit, Packing
from cnfnv.solving.portfolio.parts import ViewPart
from cnfnv.solving.portfolio.technique import Context, Technique
from cnfnv.solving.techniques.view_program import LOADING

_MOST_CLASSES, _MOST_KINDS = 12, 600
_MOST_ITEMS_PER_VALUE, _MOST_BESIDE_OTHER_RULES = 20, 5
_LEAST_DENSITY, _MOST_INDEPENDENT_SETS = 0.2, 1e9


class ColumnGeneration(Technique[ViewPart]):
    name = "column generation"
    works_on = ViewPart
    share = 2.0
    process_priority = 1

    def applies(self, part: ViewPart) -> bool:
        problem = part.problem
        if not (has_columns(part) and (problem.packings or problem.groups)):
            return False
        few_items = _fills_values(problem) if problem.packings else _is_dense(problem)
        return few_items and len(part.symmetry.classes) <= _MOST_CLASSES

    def setup_work(self, part: ViewPart) -> int:
        """A packing's bound takes the whole LP, where a graph has one from its first search."""
        rows = len(kinds_of(part.problem)) if part.problem.packings else 0
        return int(self.share * (LOADING + min(rows, _MOST_KINDS) ** 3 // 100))

    def steps(self, part: ViewPart, context: Context) -> Iterator[int]:
        kinds = kinds_of(part.problem)
        yield part.size
        if len(kinds) <= _MOST_KINDS:
            from cnfnv.solving.techniques.column_search import ColumnSearch

            with closing(ColumnSearch(part, kinds, context, self.name)) as search:
                yield from search.steps()


def has_columns(part: ViewPart) -> bool:
    problem = part.problem
    return part.priced and problem.shared is None and not problem.ordered and problem.counted > 0


def kinds_of(problem: Problem) -> list[list[int]]:
    from cnfnv.fewest.twins import twins

    return [kind for kind in twins(problem) if kind[0] < problem.counted]


def _fills_values(problem: Problem) -> bool:
    """With many items to a value, the capacity bound is as good, and local search meets it."""
    priced = all(isinstance(rule, Packing | ColourLimit) for rule in problem.rules)
    most = _MOST_ITEMS_PER_VALUE if priced else _MOST_BESIDE_OTHER_RULES
    return any(
        most * sum(packing.sizes) >= problem.counted * max(packing.capacities)
        for packing in problem.packings
    )


def _is_dense(problem: Problem) -> bool:
    """Whether a random graph with as many conflicts has few enough independent sets to search."""
    from cnfnv.fewest.conflicts import cached_conflicts

    if not 1 < (items := problem.counted) <= _MOST_KINDS:
        return False
    density = len(cached_conflicts(problem, NEVER).members) / (items * (items - 1))
    sets = (math.comb(items, k) * (1 - density) ** math.comb(k, 2) for k in range(30))
    return density >= _LEAST_DENSITY and sum(sets) <= _MOST_INDEPENDENT_SETS
