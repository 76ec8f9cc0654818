"""From a model's domains to lists of small numbers."""

from contextlib import suppress
from itertools import accumulate, chain, count

from cnfnv.base.limits import Deadline
from cnfnv.fewest.lists import Lists, ints
from cnfnv.kernels import filled
from cnfnv.kernels.domains import flatten, to_ranks
from cnfnv.kernels.lists import extremes
from cnfnv.model.domains import Domain

_SHORT_DOMAIN = 16
_SPAN_PER_ENTRY = 8  # past that, the values are too scattered for a table


def numbered(domains: list[Domain], deadline: Deadline) -> tuple[list[int], Lists]:
    """All the values, ascending, and each domain as positions among them."""
    # Many variables share a long domain. Comparing short ones takes as long as numbering them.
    sizes = list(map(len, domains))
    if sum(sizes) <= _SHORT_DOMAIN * len(domains):
        return _numbered(domains, sizes, deadline)
    places = dict(zip(dict.fromkeys(domains), count(), strict=False))
    values, distinct = _numbered(list(places), list(map(len, places)), deadline)
    if len(places) == len(domains):
        return values, distinct
    return values, distinct.chosen(ints(map(places.__getitem__, domains)))


def _numbered(
    domains: list[Domain], sizes: list[int], deadline: Deadline
) -> tuple[list[int], Lists]:
    deadline.check()
    starts = ints(accumulate(sizes, initial=0))
    with suppress(OverflowError):
        flatten(domains, members := filled("i", starts[-1]))
        deadline.check()
        least, greatest = extremes(members) if members else (0, 0)
        if (span := greatest - least + 1) <= _SPAN_PER_ENTRY * len(members):
            return to_ranks(members, least, span), Lists(starts, members)
    values = sorted(set(chain.from_iterable(domains)))
    deadline.check()
    return values, Lists.of(domains, dict(zip(values, count(), strict=False)).__getitem__)
