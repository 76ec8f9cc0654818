"""Lower bounds from charging the items for their resources, in whole numbers.

For any charges of 0 or more, their sum less what each resource is charged beyond its cost is a
lower bound. No cost passes `highest_cost`, so no sum overflows.
"""

from collections.abc import Iterator

from cnfnv.kernels import Numbers, filled
from cnfnv.kernels.resumable import Resumable

_PATIENCE, _HALVINGS = 25, 9
_WARM_PATIENCE, _WARM_HALVINGS = 10, 4
_PRICING_EVERY = 8


def highest_cost(entries: int) -> int:
    return min(1 << 40, (1 << 61) // (entries + 1))


class DualAscent(Resumable):
    """Raises the items' charges in their order, and charges no resource more than it costs."""

    def __init__(self, starts: Numbers, members: Numbers, costs: Numbers) -> None:
        self.starts, self.members, self.items = starts, members, len(starts) - 1
        self.costs, self.left, self.waiting = costs, costs[:], filled("i", len(costs))
        self.bound = self.total = 0

    def run(self) -> Iterator[None]:
        for item in range(self.items):
            for k in range(self.starts[item], self.starts[item + 1]):
                self.waiting[self.members[k]] += 1
            self.operations += 5 + self.starts[item + 1] - self.starts[item]
            if self.operations >= self.limit:
                yield
        # Even shares suit dense problems, and a second pass hands out what they leave. Sparse ones
        # do better when from the start the first to come takes all.
        for attempt in range(3):
            if attempt == 2:
                self.left, self.total = self.costs[:], 0
            for item in range(self.items):
                self._charge(item, attempt == 0)
                if self.operations >= self.limit:
                    yield
            self.bound = max(self.bound, self.total)

    def _charge(self, item: int, evenly: bool) -> None:
        start, end = self.starts[item], self.starts[item + 1]
        charge = self.left[self.members[start]]
        for k in range(start, end):
            resource, sharers = self.members[k], 1
            if evenly:
                sharers = self.waiting[resource]
                self.waiting[resource] -= 1
            if self.left[resource] < charge * sharers:
                charge = self.left[resource] // sharers
            self.operations += 3
            if not charge and not evenly:
                return
        self.total += charge
        for k in range(start, end):
            self.left[self.members[k]] -= charge
        self.operations += 5 + end - start


class Subgradient(Resumable):
    """Moves the charges along an average of subgradients, towards a bound of `target`.

    Most rounds look only at the core: the resources that were lately charged nearly their cost.
    Only a round over all of them gives a `bound`. `best` holds the charges behind that.
    """

    def __init__(
        self, items: int, user_starts: Numbers, users: Numbers, costs: Numbers, target: int
    ) -> None:
        self.user_starts, self.users, self.costs, self.target = user_starts, users, costs, target
        self.items, self.width, self.dearest = items, len(costs), max(costs)
        self.charge, self.servers = filled("q", items, self.dearest), filled("i", items)
        self.direction = filled("q", items)  # in 1024ths
        self.core, self.core_size = filled("i", self.width), 0
        self.bound = self.rounds = self.total = self.excess = self.norm = 0
        self.best = self._best = filled("q", items)
        self.warm = False

    def start_from(self, charges: Numbers) -> None:
        """A copy of charges that are nearly right, none above the dearest cost. It ends sooner."""
        self.charge, self.warm = charges, True

    def run(self) -> Iterator[None]:
        for resource in range(0 if self.warm else self.width):
            self._offer_rate(resource)
            if self.operations >= self.limit:
                yield
        best, idle, halvings = self.bound, 0, 0
        while halvings < (_WARM_HALVINGS if self.warm else _HALVINGS):
            pricing = self.rounds % _PRICING_EVERY == 0
            count = self.width if pricing else self.core_size
            self.total = self.excess = self.norm = 0
            if pricing:
                self.core_size = 0
            for k in range(count):
                self._price(k if pricing else self.core[k], pricing)
                if self.operations >= self.limit:
                    yield
            for item in range(self.items):
                self._turn(item)
                if self.operations >= self.limit:
                    yield
            value = self.total - self.excess
            if pricing and value > self.bound:
                self.bound = value
                for item in range(self.items):
                    self._best[item] = self.charge[item]
            idle += 1
            if value > best:
                best, idle = value, 0
            if idle == (_WARM_PATIENCE if self.warm else _PATIENCE):
                halvings, idle = halvings + 1, 0
            gap = min(self.target, best + best // 10 + self.dearest // 1000) - value
            length = _step_length(gap, self.norm, halvings)
            for item in range(self.items):
                moved = self.charge[item] + (length * self.direction[item] >> 10)
                self.charge[item] = min(max(moved, 0), self.dearest)
                self.operations += 2
                if self.operations >= self.limit:
                    yield
            self.rounds += 1

    def _offer_rate(self, resource: int) -> None:
        """Each item starts at the best rate of any of its resources."""
        start, end = self.user_starts[resource], self.user_starts[resource + 1]
        rate = self.costs[resource] // max(1, end - start)
        for k in range(start, end):
            self.charge[self.users[k]] = min(self.charge[self.users[k]], rate)
        self.operations += 10 + 2 * (end - start)

    def _price(self, resource: int, choosing_core: bool) -> None:
        start, end = self.user_starts[resource], self.user_starts[resource + 1]
        cost = self.costs[resource]
        excess = -cost
        for k in range(start, end):
            excess += self.charge[self.users[k]]
        self.operations += 3 + ((end - start) >> 1)
        if choosing_core and 4 * excess >= -cost:
            self.core[self.core_size] = resource
            self.core_size += 1
        if excess > 0:
            self.excess += excess
            for k in range(start, end):
                self.servers[self.users[k]] += 1
            self.operations += end - start

    def _turn(self, item: int) -> None:
        """Averaging damps the zigzag."""
        slope = 1024 * (1 - min(self.servers[item], 128))
        direction = self.direction[item] + ((slope - self.direction[item] + 4) >> 3)
        if direction < 0 and not self.charge[item]:
            direction = 0
        self.direction[item], self.servers[item] = direction, 0
        self.total += self.charge[item]
        self.norm += direction * direction
        self.operations += 3


def reduce_costs(user_starts: Numbers, users: Numbers, charges: Numbers, costs: Numbers) -> None:
    """Take from each resource's cost what its users are charged."""
    for resource in range(len(costs)):
        for k in range(user_starts[resource], user_starts[resource + 1]):
            costs[resource] -= charges[users[k]]


def flag_cheapest(
    starts: Numbers, members: Numbers, costs: Numbers, count: int, flags: Numbers
) -> None:
    """Flag each item's `count` cheapest resources."""
    cheapest = filled("i", count + 1)
    for item in range(len(starts) - 1):
        found = 0
        for k in range(starts[item], starts[item + 1]):
            place = found
            while place and costs[members[k]] < costs[cheapest[place - 1]]:
                cheapest[place] = cheapest[place - 1]
                place -= 1
            cheapest[place], found = members[k], min(found + 1, count)
        for k in range(found):
            flags[cheapest[k]] = 1


def _step_length(gap: int, norm: int, halvings: int) -> int:
    """Polyak's, in Python's own integers. Times a direction, it fits in 63 bits."""
    return min((max(gap, 0) << 20) // (10 * max(norm, 1) << halvings), 1 << 44)
