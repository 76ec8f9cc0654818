"""Good duals for the configuration LP of intervals, long before the simplex method has them.

The volume algorithm steps from the best duals along an average of subgradients. The same average
of the values that were opened comes near the LP's optimum. It computes in floating point, and only
suggests.

Barahona and Anbil, The Volume Algorithm, Math. Programming 2000.
"""

from array import array
from collections.abc import Iterator

from cnfnv.kernels import Numbers, filled
from cnfnv.kernels.resumable import Resumable

_FIRST_STEP, _SHORTEST_STEP = 0.1, 3e-6
_SETBACK, _LEAST_GAIN = 0.9, 1e-6
_LEAST_WEIGHT, _MOST_WEIGHT = 0.001, 0.01  # of one round in the averages


class IntervalAscent(Resumable):
    """The kinds are in order of their starts, and `successors` are as for `IntervalPricer`.

    `starts` and `members` list each class's kinds, ascending. A column holds `copies` of a kind.
    """

    def __init__(
        self,
        starts: Numbers,
        members: Numbers,
        successors: Numbers,
        copies: Numbers,
        demands: Numbers,
        counts: Numbers,
        costs: Numbers,
    ) -> None:
        self.starts, self.members, self.copies = starts, members, copies
        self.demands, self.counts, self.costs = demands, counts, costs
        self.kinds, self.classes = len(demands), len(counts)
        self.cheapest = min([cost for cost in costs if cost], default=1.0)
        self.duals = self.best = _zeros(self.kinds)
        self.usage = self.mean_opened = _zeros(self.classes)
        """About how many values of each class the LP's optimum opens."""
        self.trial, self.opened = _zeros(self.kinds), _zeros(self.classes)
        self.slope, self.direction = _zeros(self.kinds), _zeros(self.kinds)
        self.table, self.next_entry = _zeros(self.kinds + 1), filled("i", len(members))
        self.rounds = 0
        self._link(successors)

    def _link(self, successors: Numbers) -> None:
        """For each entry, the place in its list of the first that starts after its end."""
        places = filled("i", self.kinds + 1)
        for c in range(self.classes):
            start, place = self.starts[c], self.starts[c + 1] - self.starts[c]
            for kind in range(self.kinds, -1, -1):
                if place and self.members[start + place - 1] == kind:
                    place -= 1
                places[kind] = place
            for entry in range(start, self.starts[c + 1]):
                self.next_entry[entry] = places[successors[self.members[entry]]]

    def aim(self, patience: int, enough: float) -> None:
        """For the next `run`, which ends once the step is tiny or the bound is above `enough`.

        The step shrinks whenever so many rounds in a row gain nothing. It starts from somewhat
        lower duals than the last run's, since it is stuck at those.
        """
        self.patience, self.enough = patience, enough
        self.step, self.idle, self.value = _FIRST_STEP, 0, 0.0
        for kind in range(self.kinds):
            self.best[kind] *= _SETBACK

    def run(self) -> Iterator[None]:
        while self.step > _SHORTEST_STEP and self.value <= self.enough:
            self._move()
            for c in range(self.classes):
                self._price(c)
                if self.operations >= self.limit:
                    yield
            self._judge()
            self._average()

    def _move(self) -> None:
        norm = 1e-9
        for kind in range(self.kinds):
            if self.best[kind] > 0 or self.direction[kind] > 0:
                norm += self.direction[kind] * self.direction[kind]
        length = self.step * (0.1 * self.value + self.cheapest) / norm
        self.trial_value = 0.0
        for kind in range(self.kinds):
            self.trial[kind] = max(0.0, self.best[kind] + length * self.direction[kind])
            self.trial_value += self.demands[kind] * self.trial[kind]
            self.slope[kind] = self.demands[kind]
        self.operations += 3 * self.kinds

    def _price(self, c: int) -> None:
        """If the class's best column brings more than it costs, all its values take that."""
        start, length = self.starts[c], self.starts[c + 1] - self.starts[c]
        most = self.table[length] = 0.0
        for place in range(length - 1, -1, -1):
            kind = self.members[start + place]
            later = self.table[self.next_entry[start + place]]
            most = self.table[place] = max(most, self.copies[kind] * self.trial[kind] + later)
        self.operations += 5 + (length >> 1)
        self.opened[c] = self.counts[c] if most > self.costs[c] else 0
        if most > self.costs[c]:
            self.trial_value -= self.counts[c] * (most - self.costs[c])
            place = 0
            while place < length:
                if self.table[place] == self.table[place + 1]:
                    place += 1
                else:
                    kind = self.members[start + place]
                    self.slope[kind] -= self.opened[c] * self.copies[kind]
                    place = self.next_entry[start + place]

    def _judge(self) -> None:
        gain = self.trial_value - self.value
        if gain > 0:
            agreement = 0.0
            for kind in range(self.kinds):
                if self.best[kind] > 0 or self.direction[kind] > 0:
                    agreement += self.slope[kind] * self.direction[kind]
                self.best[kind] = self.trial[kind]
            self.value = self.trial_value
            if agreement >= 0 and gain > _LEAST_GAIN * self.value:
                self.step = min(2.0, 1.1 * self.step)
        self.idle = 0 if gain > _LEAST_GAIN * self.value else self.idle + 1
        if self.idle >= self.patience:
            self.step, self.idle = 0.66 * self.step, 0

    def _average(self) -> None:
        """With the weight that makes the new direction shortest."""
        along, norm = 0.0, 1e-9
        for kind in range(self.kinds):
            change = self.slope[kind] - self.direction[kind]
            along -= self.direction[kind] * change
            norm += change * change
        weight = min(max(along / norm, _LEAST_WEIGHT), _MOST_WEIGHT) if self.rounds else 1.0
        for kind in range(self.kinds):
            self.direction[kind] += weight * (self.slope[kind] - self.direction[kind])
        for c in range(self.classes):
            self.mean_opened[c] += weight * (self.opened[c] - self.mean_opened[c])
        self.rounds += 1


def _zeros(length: int) -> Numbers:
    return array("d", [0.0]) * length
