"""Between a model's domains and flat arrays.

Each value is an object somewhere in memory. A compiled loop waits for many of them at once.
"""

from typing import Any

from cnfnv.kernels import Numbers, filled, words


def listed(starts: Numbers, members: Numbers, values: list[int]) -> list[Any]:
    """For each list, the `values` at its members: as a range if they have no gap. Both ascend."""
    domains: list[Any] = []
    for owner in range(len(starts) - 1):
        if not owner & 63:
            for k in range(starts[owner], starts[min(owner + 64, len(starts) - 1)]):
                words.prefetch(values, members[k])
        own = tuple([values[members[k]] for k in range(starts[owner], starts[owner + 1])])
        first, last = own[0], own[len(own) - 1]
        domains.append(range(first, last + 1) if last - first == len(own) - 1 else own)
    return domains


def flatten(domains: list[Any], members: Numbers) -> None:
    """One domain after the other. Raises `OverflowError` for a value that is no C `int`."""
    count = 0
    for domain in domains:
        for value in domain:
            members[count] = value
            count += 1


def to_ranks(members: Numbers, least: int, span: int) -> list[int]:
    """Replace each member by its place among the distinct ones, which are returned."""
    ranks = filled("i", span)
    distinct: list[int] = []
    for k in range(len(members)):
        ranks[members[k] - least] = 1
    for offset in range(span):
        if ranks[offset]:
            ranks[offset] = len(distinct)
            distinct.append(least + offset)
    for k in range(len(members)):
        members[k] = ranks[members[k] - least]
    return distinct
