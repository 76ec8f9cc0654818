"""Clause learning on a graph, with one formula for each number of colours.

Valid for a colouring. With k colours, vertices with fewer than k neighbours can wait, a clique's
colours can be fixed, and the other colours can be put in order.

Van Gelder, Another Look at Graph Coloring via Propositional Satisfiability, DAM 2008.
"""

import itertools
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from operator import mul

from cnfnv.fewest.lists import Lists, ints
from cnfnv.fewest.problem import Problem
from cnfnv.solving.backends.descent import budgets
from cnfnv.solving.portfolio.parts import ViewPart
from cnfnv.solving.portfolio.technique import Context, Technique
from cnfnv.solving.techniques.view_learning import formula_work, require_room

Attempt = Generator[int, None, list[int] | None]


class ColouringAttempts(Technique[ViewPart]):
    name = "clause learning"
    works_on = ViewPart
    process_priority = 3
    repeats = True

    def applies(self, part: ViewPart) -> bool:
        return part.problem.is_colouring and bool(part.problem.groups)

    def setup_work(self, part: ViewPart) -> int:
        problem, colours = part.problem, part.incumbent.bound // part.problem.unit + 1
        lengths = problem.groups.lengths()
        edges = (sum(map(mul, lengths, lengths)) - len(problem.groups.members)) // 2
        # An edge's clauses are quick to add. On a sparse graph, those of the vertices matter too.
        return formula_work((min(edges, len(problem) ** 2 // 2) // 2 + len(problem)) * colours)

    def steps(self, part: ViewPart, context: Context) -> Iterator[int]:
        """It asks in turn for any improvement, and for the bound itself."""
        incumbent, unit = part.incumbent, part.problem.unit
        graph = _neighbours(part, context)
        attempts: dict[int, Attempt] = {}
        try:
            for turn in itertools.count():
                low, high = incumbent.bound // unit, incumbent.cap // unit
                for colours in [k for k in attempts if not low <= k <= high]:
                    attempts.pop(colours).close()
                if (colours := low if part.priced and turn % 2 == 0 else high) not in attempts:
                    attempts[colours] = _attempt(graph, part.cliques, colours, context)
                try:
                    yield next(attempts[colours])
                except StopIteration as end:
                    del attempts[colours]
                    if end.value is None:
                        incumbent.prove((colours + 1) * unit, self.name)
                    else:
                        part.offer(ints(end.value), self.name)
                    yield len(graph)
        finally:
            for attempt in attempts.values():
                attempt.close()


def _neighbours(part: ViewPart, context: Context) -> list[Sequence[int]]:
    """All of them: the conflict graph may leave some out."""
    layout = part.layout(context.deadline)
    if layout.rule_kinds:
        near: list[set[int]] = [set() for _ in range(len(part.problem))]
        for group in part.problem.groups:
            for item in group:
                context.deadline.check()
                near[item].update(group)
        return [ints(sorted(others - {item})) for item, others in enumerate(near)]
    return list(Lists(layout.neighbour_starts, layout.neighbours))


def _attempt(
    graph: Sequence[Sequence[int]], cliques: Sequence[Sequence[int]], colours: int, context: Context
) -> Attempt:
    """Yields its work. Returns a colouring, or None if there is none."""
    import numpy as np

    from cnfnv.solving.backends.metering import encoding_turns, new_backend, spent
    from cnfnv.solving.backends.view_formula import ViewFormula

    peeled = _peel(graph, colours)
    values, kept = [-1] * len(graph), set(range(len(graph))).difference(peeled)
    cliques = [clique for clique in cliques if kept.issuperset(clique)]
    anchor = max(cliques, key=lambda c: sum(len(graph[i]) for i in c), default=[])[:colours]
    if order := [*anchor, *sorted(kept.difference(anchor), key=lambda i: (-len(graph[i]), i))]:
        place = {item: k for k, item in enumerate(order)}
        if (problem := _anchored(graph, place, len(anchor), colours)) is None:
            return None
        require_room(problem, context)
        yield sum(map(len, graph))
        with closing(new_backend(context)) as backend:
            formula = ViewFormula(problem, backend, every_item=True)
            backend.add(np.abs(formula.used))
            formula.add_tight([[place[i] for i in c] for c in cliques if len(c) == colours], [])
            formula.order_values(range(len(anchor), colours), np.arange(len(anchor), len(order)))
            yield from encoding_turns(formula.encoding_steps(), context.tally)
            for budget in budgets(context):
                answer = backend.solve((), budget)
                work = spent(backend, context.tally)
                if answer is not None:
                    break
                yield work
            if not answer:
                return None
            for item, value in zip(order, formula.solution(), strict=True):
                values[item] = value
    for item in reversed(peeled):
        taken = {values[other] for other in graph[item]}
        values[item] = next(value for value in range(len(taken) + 1) if value not in taken)
    return values


def _peel(graph: Sequence[Sequence[int]], colours: int) -> list[int]:
    """The items that can wait: in reverse order, each meets fewer than `colours` neighbours."""
    degrees = list(map(len, graph))
    peeled = [item for item, degree in enumerate(degrees) if degree < colours]
    for item in peeled:
        for other in graph[item]:
            degrees[other] -= 1
            if degrees[other] == colours - 1:
                peeled.append(other)
    return peeled


def _anchored(
    graph: Sequence[Sequence[int]], place: dict[int, int], anchors: int, colours: int
) -> Problem | None:
    """The graph on the items that have a place. The first few are a clique with fixed colours."""
    near = [{place[other] for other in graph[item] if other in place} for item in place]
    domains: list[Sequence[int]] = [(k,) for k in range(anchors)]
    for k in range(anchors, len(place)):
        domains.append([c for c in range(min(colours, k + 1)) if c >= anchors or c not in near[k]])
    if not all(domains):
        return None
    edges = Lists.of((i, j) for j, own in enumerate(near) for i in own if anchors <= i < j)
    return Problem(Lists.of(domains), [0] * colours, edges)
