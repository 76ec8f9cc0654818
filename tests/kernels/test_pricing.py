"""The pricers against a list of all columns."""

import random
from functools import partial
from itertools import chain, combinations, product, repeat

import pytest

from cnfnv.fewest.lists import Lists, ints, longs
from cnfnv.kernels.pricing import IndependentSetPricer, IntervalPricer, KnapsackPricer

PLENTY = 10**9


class Pricing:
    """A random question. Without capacities it is one for independent sets."""

    def __init__(self, seed, dimensions):
        rng = random.Random(seed)
        self.kinds = kinds = range(rng.randint(1, 7 if dimensions else 10))
        density, unit = rng.choice([0, 0.2, 0.5]), rng.choice([1, 1, 10**12 + 1])
        self.edges = {pair for pair in combinations(kinds, 2) if rng.random() < density}
        self.sizes = [[rng.randint(0, 20 * unit) for _ in range(dimensions)] for _ in kinds]
        self.rooms = [rng.randint(0, 50 * unit) for _ in range(dimensions)]
        coloured = dimensions and rng.random() < 0.4
        self.colours = [rng.randrange(-1, len(kinds)) if coloured else -1 for _ in kinds]
        self.most = [rng.choice([0, 1, 1, 1, 1, 2, 4 if dimensions else 1]) for _ in kinds]
        self.profits = [rng.choice([0, 5, rng.randint(1, 9), rng.getrandbits(30)]) for _ in kinds]
        near = Lists.of([b for b in kinds if {(a, b), (b, a)} & self.edges] for a in kinds)
        rules = near.starts, near.members, longs(chain(*self.sizes)), ints(self.colours), 2, 30
        if dimensions:
            step = unit * rng.choice([1, 1, 7])
            self.pricer = KnapsackPricer(*rules)
            self.pricer.tabulate_in(longs([step] * dimensions), max(self.rooms) // step + 1)
        else:
            self.pricer = IndependentSetPricer(*rules)
            self.pricer.allocate()

    def holds(self, column):
        loads = (sum(self.sizes[k][d] for k in column) for d in range(len(self.rooms)))
        return (
            all(load <= room for load, room in zip(loads, self.rooms, strict=True))
            and self.edges.isdisjoint(combinations(column, 2))
            and len({self.colours[k] for k in column} - {-1}) <= 2
        )

    def columns(self):
        """The maximal ones."""
        counts = product(*(range(most + 1) for most in self.most))
        every = (tuple(k for k in self.kinds for _ in range(taken[k])) for taken in counts)
        valid = set(filter(self.holds, every))
        full = (c for c in valid if valid.isdisjoint(tuple(sorted((*c, k))) for k in self.kinds))
        return sorted(filter(None, full))

    def profit(self, column):
        return sum(self.profits[k] for k in column)

    def search(self, effort, *listing):
        self.pricer.pose(longs(self.profits), ints(self.most), longs(self.rooms), effort)
        if listing:
            self.pricer.list_all(*listing)
        list(self.pricer.slices(repeat(50)))
        return [tuple(sorted(column)) for column in self.pricer.found]


class IntervalPricing(Pricing):
    def __init__(self, seed):
        super().__init__(seed, 0)
        rng, none = random.Random(seed), Lists.of([()] * len(self.kinds))
        spans = sorted((start := rng.randrange(12), start + rng.randrange(4)) for _ in self.kinds)
        self.edges = {(a, b) for a, b in combinations(self.kinds, 2) if spans[b][0] <= spans[a][1]}
        self.pricer = IntervalPricer(none.starts, none.members, longs(), ints(self.colours), 0, 30)
        self.pricer.schedule(ints(sum(first <= last for first, _ in spans) for _, last in spans))


QUESTIONS = [*(partial(Pricing, dimensions=count) for count in range(3)), IntervalPricing]


@pytest.mark.parametrize("question", QUESTIONS)
def test_the_best_column_and_the_limit_on_all(question):
    for seed in range(150):
        pricing = question(seed)
        columns, pricer = pricing.columns(), pricing.pricer
        best = max(map(pricing.profit, columns), default=0)
        assert set(pricing.search(1)) <= set(columns) and pricer.upper >= best, seed
        found = pricing.search(PLENTY)
        assert pricer.complete and pricer.upper == best and set(found) <= set(columns), seed
        assert not best or pricing.profit(found[-1]) == best, seed


def test_a_knapsack_search_that_gives_up_has_the_limit_of_its_table():
    rng, none, cut_short = random.Random(0), Lists.of([()] * 30), 0
    sizes = sorted((rng.randint(2000, 3500) for _ in range(30)), reverse=True)
    pricer = KnapsackPricer(none.starts, none.members, longs(sizes), ints([-1] * 30), 0, 30)
    pricer.tabulate_in(longs([500]), 21)
    for _ in range(10):
        profits = [size + rng.randrange(50) for size in sizes]
        pricer.pose(longs(profits), ints([1] * 30), longs([10_000]), 1)
        list(pricer.slices(repeat(50)))
        sets = (s for n in (3, 4) for s in combinations(range(30), n))
        fitting = (s for s in sets if sum(map(sizes.__getitem__, s)) <= 10_000)
        assert pricer.upper >= max(sum(map(profits.__getitem__, s)) for s in fitting)
        cut_short += not pricer.complete
    assert cut_short


@pytest.mark.parametrize("question", QUESTIONS)
def test_a_listing_has_each_maximal_column_that_brings_enough(question):
    for seed in range(150):
        pricing = question(seed)
        columns = pricing.columns()
        least = random.Random(seed).choice([0, *map(pricing.profit, columns)])
        wanted = [column for column in columns if pricing.profit(column) >= least]
        assert sorted(pricing.search(PLENTY, least, 1000)) == wanted, seed
        assert pricing.pricer.complete
        if len(wanted) > 1:
            pricing.search(PLENTY, least, len(wanted) - 1)
            assert not pricing.pricer.complete, seed
