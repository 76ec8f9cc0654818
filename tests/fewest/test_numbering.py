import random

from cnfnv.base.limits import NEVER
from cnfnv.fewest.numbering import numbered
from cnfnv.model.domains import integer_domain


def test_the_positions_give_the_domains_back():
    for seed in range(200):
        rng = random.Random(seed)
        first = rng.choice([0, -30, 2**31 - 60, 2**31 - 30, -(2**31), 10**30])
        pool = range(first, first + 60 * (step := rng.choice([1, 1, 10**7])), step)
        kinds = [integer_domain(rng.sample(pool, rng.choice([1, 3, 40, 60]))) for _ in range(4)]
        domains = rng.choices(kinds, k=rng.randint(0, 9))
        values, lists = numbered(domains, NEVER)
        assert values == sorted(set().union(*domains))
        assert [[values[k] for k in listed] for listed in lists] == list(map(list, domains))
