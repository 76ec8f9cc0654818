"""From about how many values of each class an LP opens, to a solution.

Those numbers are often nearly whole where the columns are far from it. And which values to open is
what the local search is least good at, while it soon fills the right ones.
"""

import math
from collections.abc import Generator, Iterator, Mapping, Sequence

from cnfnv.fewest.lists import ints
from cnfnv.fewest.local_search import LocalSearch
from cnfnv.fewest.rules import Values
from cnfnv.solving.portfolio.parts import ViewPart
from cnfnv.solving.portfolio.technique import Context, turns

_LEAST_PATIENCE, _PATIENCE_PER_ITEM = 2_000, 100
_NEARLY_WHOLE = 0.9
_FREE_TRIES = 5  # from the bound up; further ones must promise to close most of the gap


class ValueFilling:
    def __init__(self, part: ViewPart, context: Context, source: str) -> None:
        self._part, self._source, deadline = part, source, context.deadline
        layout, seed = part.layout(deadline), context.seed or 0
        self._search = LocalSearch(part.problem, layout, seed, deadline, swaps=False)

    def steps(self, usage: Sequence[float]) -> Generator[int, None, bool]:
        """Open the rounded numbers, and one more while an item waits. True if all get a place."""
        problem, incumbent, search = self._part.problem, self._part.incumbent, self._search
        shares = {
            value: used - k
            for used, values in zip(usage, self._part.symmetry.classes, strict=True)
            for k, value in enumerate(values)
        }
        opened = self._rounded(shares)
        if problem.uniform and 3 * len(opened) > 2 * problem.width:
            return False  # with so little to choose, the LP knows no better than the local search
        values: Values = ints([-1]) * len(problem)
        patience, tries = _LEAST_PATIENCE + _PATIENCE_PER_ITEM * len(problem), 0
        while (price := problem.price(opened)) <= incumbent.cap:
            if tries >= _FREE_TRIES and 4 * (price - incumbent.bound) > incumbent.cap - price:
                break
            search.start(values, opened, price)
            yield self._part.size // 50 + problem.entries // 100
            if price < incumbent.bound:  # it only shows who is left waiting
                yield from self._run(patience // 10)
            else:
                tries += 1
                yield from self._run(patience * (4 if price == incumbent.bound else 1))
            values = search.values
            waiting = (item for item, value in enumerate(values) if value < 0)
            if not (wanted := {v for item in waiting for v in problem.domains[item]} - opened):
                return search.complete
            opened.add(min(wanted, key=lambda v: (-round(shares[v], 2), problem.costs[v])))
        return False

    def _rounded(self, shares: Mapping[int, float]) -> set[int]:
        """The values that are used most, until they cost as much as the bound."""
        opened, price = set(), 0
        for value in sorted(shares, key=lambda value: -shares[value]):
            enough = price >= self._part.incumbent.bound
            if shares[value] <= (_NEARLY_WHOLE if enough else 0):
                break
            opened.add(value)
            price += self._part.problem.costs[value]
        return opened

    def _run(self, patience: int) -> Iterator[int]:
        """The more items have always waited, the sooner it gives up on a new low."""
        search, stalled = self._search, 0
        fewest = search.waiting
        for work in turns():
            stalled += (work := search.run(work))
            if search.waiting < fewest:
                fewest, stalled = search.waiting, 0
            if search.complete:
                self._part.offer(search.values, self._source)
            yield work
            if search.complete or stalled * math.sqrt(fewest) > patience:
                return
