"""Dives for a cheaper cover, on the few values that the Lagrangian charges make promising.

A short row weighting covers that core. The values of its cover that waste least are fixed, the
charges are adapted to the items that are left, and those get a new core. Each later dive starts
from a part of the best cover.

Valid for a covering problem. It proves nothing, and never ends.

Caprara, Fischetti and Toth, A Heuristic Method for the Set Covering Problem, Operations Research
1999.
"""

import random
from collections.abc import Generator, Iterator
from functools import partial
from itertools import repeat
from typing import TYPE_CHECKING

from cnfnv.fewest.covers import serve
from cnfnv.solving.portfolio.parts import ViewPart
from cnfnv.solving.portfolio.technique import WAITING, Context, Technique
from cnfnv.solving.techniques.cover_search import CoverSearch

if TYPE_CHECKING:
    from cnfnv.fewest.reduced_costs import ReducedCosts

_VALUES_PER_ITEM, _SEARCH_PER_ITEM, _TURN = 5, 20, 10_000
_FIXED_AT_FIRST, _FIXED_LATER = (0.2, 0.6), 0.2  # the shares of the items that they serve


class LagrangianCore(Technique[ViewPart]):
    name = "a Lagrangian core"
    works_on = ViewPart
    proves = False
    share = 6.0
    repeats = True

    def applies(self, part: ViewPart) -> bool:
        """Where the values are few and cost the same, the charges tell them apart too little."""
        problem = part.problem
        selective = not problem.uniform or problem.width > _VALUES_PER_ITEM * len(problem)
        return part.priced and problem.is_covering and len(problem) > 0 and selective

    def setup_work(self, part: ViewPart) -> int:
        return 3 * _TURN + part.problem.entries

    def steps(self, part: ViewPart, context: Context) -> Iterator[int]:
        from cnfnv.fewest.reduced_costs import ReducedCosts

        incumbent, rng = part.incumbent, random.Random(context.seed or 0)
        while incumbent.cost is None:
            yield WAITING
        whole = ReducedCosts(part.problem)
        yield from whole.ascend(lambda: incumbent.cost or 0, repeat(_TURN))
        cover: list[int] = []
        while True:
            if not cover or part.problem.price(cover) > incumbent.cost:
                cover = sorted(set(incumbent.solution or ()))
            cover = yield from self._dive(part, whole, cover, rng)
            yield len(part.problem)

    def _dive(
        self, part: ViewPart, rest: "ReducedCosts", best: list[int], rng: random.Random
    ) -> Generator[int, None, list[int]]:
        """A cover that is no dearer than `best`. One as dear leads the next dive elsewhere."""
        price, fixed = part.problem.price, list[int]()
        cover, share, cap = best, rng.uniform(*_FIXED_AT_FIRST), price(best)
        while True:
            chosen, served = _least_wasteful(rest, cover, share, rng)
            if len(served) == len(rest.problem):
                return best
            fixed, rest, share = fixed + chosen, rest.without(served), _FIXED_LATER
            paid = price(fixed)
            yield from rest.ascend(partial(int, price(best) - paid), repeat(_TURN))
            if paid + rest.bound > cap:
                return best
            cover = yield from _search_core(rest, rng)
            if paid + price(cover) <= price(best):
                part.offer(values := serve(part.problem, fixed + cover), self.name)
                cap = price(best := sorted(set(values))) - 1


def _least_wasteful(
    rest: "ReducedCosts", cover: list[int], share: float, rng: random.Random
) -> tuple[list[int], set[int]]:
    """Values of the cover that serve this share of the items, and those. Chance has a part."""
    waste, chosen, served = rest.waste(cover), [], set[int]()
    noise = (1 + sum(waste.values())) / (4 * len(cover))
    for value in sorted(cover, key=lambda v: waste[v] * (1 + rng.random()) + noise * rng.random()):
        chosen.append(value)
        served.update(rest.problem.takers[value])
        if len(served) >= share * len(rest.problem):
            break
    return chosen, served


def _search_core(rest: "ReducedCosts", rng: random.Random) -> Generator[int, None, list[int]]:
    core = rest.core(_VALUES_PER_ITEM)
    part, left = ViewPart(core.problem), _SEARCH_PER_ITEM * len(core.problem)
    yield core.problem.width + rest.problem.width // 20
    steps = CoverSearch().steps(part, Context(seed=rng.getrandbits(30)))
    while part.incumbent.cost is None or left > 0:
        left -= (work := next(steps))
        yield work
    return [core.values[value] for value in sorted(set(part.incumbent.solution or ()))]
