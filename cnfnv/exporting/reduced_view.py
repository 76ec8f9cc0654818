"""The clauses of a view that states all of its model, with dominance and symmetry breaking.

They keep one best solution among those that cost no more than a cap.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cnfnv.base.limits import NEVER
from cnfnv.encodings.sink import FALSE, TRUE, Sink
from cnfnv.encodings.sums import Total
from cnfnv.exporting.known_bound import bounded, exceeds, shaped_total
from cnfnv.fewest import sizes
from cnfnv.fewest.conflicts import cached_conflicts
from cnfnv.fewest.dominance import dominated
from cnfnv.fewest.lists import Lists
from cnfnv.fewest.pairs import is_merged_exactly, merge_pairs
from cnfnv.fewest.problem import Problem
from cnfnv.fewest.symmetry import Symmetry
from cnfnv.solving.backends.view_formula import ViewClauses
from cnfnv.solving.portfolio.parts import ViewPart

Pick = list[tuple[int, int]]
"""An item's values with their literals. It takes the first whose literal is true."""


class ReducedView(NamedTuple):
    picks: list[Pick]
    cost: Total


def reduce_view(problem: Problem, sink: Sink, cap: int, *, priced: bool) -> ReducedView | None:
    """None if no solution costs `cap` or less. Unless it is `priced`, nothing is counted."""
    if problem.is_covering:
        return _cover(problem, sink, cap)
    if not (problem.relations and is_merged_exactly(problem) and (merged := merge_pairs(problem))):
        return _ordered(problem, sink, cap, priced)
    if (reduced := _ordered(merged.problem, sink, cap, priced)) is None:
        return None
    picks: list[Pick] = [[] for _ in range(len(problem))]
    for (first, second, _), pick in zip(merged.pairs, reduced.picks, strict=True):
        picks[first], picks[second] = pick, [(merged.partner[value], x) for value, x in pick]
    return ReducedView(picks, reduced.cost)


def _cover(problem: Problem, sink: Sink, cap: int) -> ReducedView:
    left = dominated(problem, NEVER)
    used = np.full(problem.width, FALSE)
    used[left.taken] = TRUE
    cost = Total()
    cost.constant = problem.price(left.taken)
    for component, values in left.components(NEVER):
        clauses = ViewClauses(component, sink)
        clauses.encode()
        used[list(values)] = clauses.used
        known, room = ViewPart(component), cap - cost.constant
        cost.add_total(shaped_total(sink, component, known, clauses.used, room), 1)
    return ReducedView(_picks(problem, used[problem.domains.members].tolist()), cost)


def _ordered(whole: Problem, sink: Sink, cap: int, priced: bool) -> ReducedView | None:
    known, symmetry = bounded(whole, cap), Symmetry(whole)
    if exceeds(known, cap) or (problem := symmetry.narrowed(cap)) is None:
        return None
    classes = symmetry.affordable(cap)
    if known.cliques and len(classes) == 1 and problem.assignment_costs is None:
        graph = cached_conflicts(known.problem, NEVER)
        degrees = graph.lengths()
        known.cliques.sort(key=lambda clique: -sum(map(degrees.__getitem__, clique)))
        if (problem := _anchored(problem, graph, known.cliques[0], classes[0])) is None:
            return None
        classes = [classes[0][len(known.cliques[0]) :]]
    classes = [members for members in classes if len(members) > 1]
    sink.limits.check("clauses", sizes.clauses(problem), "the reduced model needs about {} clauses")
    clauses = ViewClauses(problem, sink, every_item=bool(classes or problem.assignment_costs))
    clauses.encode()
    if classes:
        clauses.order_classes(classes, known.hardest_first(NEVER))
    if problem.uniform:
        clauses.add_tight([c for c in known.cliques if len(c) == cap // problem.unit], [])
    cost = shaped_total(sink, problem, known, clauses.used, cap) if priced else Total()
    takes = clauses.takes.tolist()
    return ReducedView(
        _picks(problem, takes), cost.add_literals(takes, problem.assignment_costs or ())
    )


def _anchored(
    problem: Problem, graph: Lists, clique: Sequence[int], values: Sequence[int]
) -> Problem | None:
    """All values are alike, so the clique's items may as well take the first ones, in order."""
    domains = [set(values) for _ in range(len(problem))]
    for item, value in zip(clique, values, strict=False):
        domains[item] &= {value}
        for other in graph[item]:
            domains[other].discard(value)
    if not all(domains):
        return None
    return replace(problem, domains=Lists.of(map(sorted, domains)), known_conflicts=None)


def _picks(problem: Problem, literals: list[int]) -> list[Pick]:
    """`literals` lie beside the members of the domains."""
    rest = iter(literals)
    return [
        [(value, x) for value, x in zip(domain, rest, strict=False) if x != FALSE]
        for domain in problem.domains
    ]
