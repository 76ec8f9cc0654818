"""The greedy and the local search kernels, in a problem's own terms."""

import math
from array import array
from collections.abc import Collection, Generator, Iterable, Sequence
from itertools import chain

from cnfnv.base.limits import Deadline
from cnfnv.fewest.costs import ScaledCosts
from cnfnv.fewest.demands import demands, forced_values
from cnfnv.fewest.lists import ints, longs
from cnfnv.fewest.problem import Problem
from cnfnv.fewest.resources import counted_users
from cnfnv.fewest.rules import Values
from cnfnv.kernels import OPERATIONS_PER_WORK
from cnfnv.kernels.eviction import EvictionSearcher
from cnfnv.kernels.graphs import by_falling_degree
from cnfnv.kernels.greedy_assignment import GreedyAssigner
from cnfnv.kernels.layout import Layout
from cnfnv.kernels.placement import Placement

_HIGHEST_COST = _ENDLESS = 1 << 30
_APPEAL_POWER, _FORCED = 6, 1e30
_GREEDY_TURN = 5_000


def greedy(problem: Problem, layout: Layout, deadline: Deadline) -> Generator[int, None, Values]:
    """Yields its work. Returns each item's value, or −1 where it found none."""
    placement, order = Placement(layout), by_falling_degree(layout.neighbour_starts)
    if problem.packings:
        order = ints(sorted(order, key=layout.weights.__getitem__, reverse=True))
    assigner = GreedyAssigner(placement, order, _ranks(problem, deadline), problem.counted)
    yield len(problem) + problem.entries // 100
    done, before = False, 0
    while not done:
        deadline.check()
        done = assigner.run(_GREEDY_TURN * OPERATIONS_PER_WORK)
        yield (placement.operations - before) // OPERATIONS_PER_WORK
        before = placement.operations
    return ints(placement.assignment)


def _ranks(problem: Problem, deadline: Deadline) -> "array[int]":
    """The resources that serve most for their cost come first."""
    resources = range(len(problem.costs))
    if problem.ordered:
        return ints(resources)
    served: list[float] = [*counted_users(problem, deadline).lengths()]
    for packing in problem.packings if problem.shared is None else ():
        mean = sum(packing.sizes) / len(packing.sizes)
        served = [
            min(most, room / mean) for most, room in zip(served, packing.capacities, strict=True)
        ]
    costs = ScaledCosts(problem, _HIGHEST_COST).numbers
    ranks = ints(resources)
    for rank, resource in enumerate(sorted(resources, key=lambda r: costs[r] / (served[r] + 1e-9))):
        ranks[resource] = rank
    return ranks


def _tightest_rates(problem: Problem, costs: Sequence[int]) -> tuple[int, list[float]] | None:
    """The least cost of the dearest demand; and each value's room for its cost, from 0 to 1."""
    if problem.shared is not None:
        return None
    priced = ((demand.least_cost(costs) or 0, demand.rooms) for demand in demands(problem))
    least, rooms = max(priced, default=(0, ()))
    rates = [room / max(cost, 1) for room, cost in zip(rooms, costs, strict=False)]
    best = max((rate for rate, cost in zip(rates, costs, strict=False) if cost), default=0)
    return (least, [min(1.0, max(0.01, rate / best)) for rate in rates]) if least and best else None


class LocalSearch:
    """It looks for a solution within a cap on the cost. `swaps` lets it open other resources."""

    def __init__(
        self, problem: Problem, layout: Layout, seed: int, deadline: Deadline, *, swaps: bool
    ) -> None:
        self._problem, self._scaled = problem, ScaledCosts(problem, _HIGHEST_COST)
        domains = problem.domains
        layout = layout._replace(domain_starts=domains.starts, domain_values=domains.members)
        self._placement, users = Placement(layout), counted_users(problem, deadline)
        self._costs = longs([0]) * len(problem.costs) if problem.ordered else self._scaled.numbers
        self._rates = _tightest_rates(problem, self._costs) if swaps else None
        self._favoured = math.inf
        self._free = (
            [r for r, cost in enumerate(self._costs) if not cost] if 0 in self._costs else []
        )
        self.searcher = EvictionSearcher(
            self._placement,
            self._costs,
            users.starts,
            users.members,
            problem.counted,
            swaps and not problem.ordered,
            seed,
        )
        self._patience = self.searcher.patience
        self._forced = self.resources(forced_values(problem))
        self._set_appeal(array("d", [1.0]) * len(problem.costs))

    @property
    def values(self) -> Values:
        """Each item's value, or −1 while it waits."""
        return ints(self._placement.assignment)

    @property
    def waiting(self) -> int:
        return self.searcher.waiting

    @property
    def complete(self) -> bool:
        return not self.searcher.waiting

    def resources(self, values: Iterable[int]) -> set[int]:
        used, shared = set(values) - {-1}, self._problem.shared
        return used if shared is None else {shared[value] for value in used}

    def stay_near(self, values: Values, loyalty: int) -> None:
        """From the next start on, an item weighs that much more on this value of its."""
        self.searcher.home, self.searcher.loyalty = ints(values), loyalty

    def swap_when_stalled(self, wanted: bool) -> None:
        """If not, a resource opens only for an item that has no open one."""
        self.searcher.patience = self._patience if wanted else _ENDLESS

    def start(self, values: Values, opened: Collection[int] | None, cap: int) -> None:
        """Begin from as many of these values as fit, with those resources open, or all."""
        closed = array("b", [opened is not None]) * len(self._costs)
        for resource in chain(opened or (), self._free):
            closed[resource] = False
        self.searcher.start(ints(values), closed, 0)
        self.lower(cap, again=False)

    def lower(self, cap: int, *, again: bool) -> None:
        """Close resources until the rest fit the cap. With `again`, the last solution did not."""
        if self._problem.ordered:
            self.searcher.close_from(max(cap, 0))
            return
        budget = self._scaled.scale(cap)
        self._favour_room(budget)
        if again:  # rounded costs may have let it pass
            used = self.resources(self._placement.assignment[: self._problem.counted])
            budget = min(budget, sum(map(self._costs.__getitem__, used)) - 1)
        self.searcher.close_down_to(min(budget, 1 << 61))

    def _favour_room(self, budget: int) -> None:
        """The less room the budget can buy beyond the load, the more room for the cost counts."""
        if self._rates is None or budget > 0.98 * self._favoured:
            return
        self._favoured, (least, rates) = budget, self._rates
        power = _APPEAL_POWER * min(1.0, least / max(budget, 1)) ** 4
        self._set_appeal(array("d", [rate**power for rate in rates]))

    def _set_appeal(self, appeal: "array[float]") -> None:
        for resource in self._forced:
            appeal[resource] = _FORCED
        self.searcher.appeal = appeal

    def run(self, work: int) -> int:
        """Search for about that much work, or until it is complete. Returns the work done."""
        before = self._placement.operations
        self.searcher.run(work * OPERATIONS_PER_WORK)
        return 5 + (self._placement.operations - before) // OPERATIONS_PER_WORK
