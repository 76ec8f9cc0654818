"""The values that a variable may take."""

import operator
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from cnfnv.base import arguments

Domain = range | tuple[int, ...]
"""Ascending and without repeats. An interval is always a `range`, so it costs nothing."""

DomainLike = int | str | Iterable[int]

_INTERVAL = re.compile(r"\s*([+-]?[0-9]{1,4000})\s*\.\.\s*([+-]?[0-9]{1,4000})\s*")


class SetDomain(NamedTuple):
    """A set variable's bounds. `possible` includes `required`."""

    required: Domain
    possible: Domain


def to_integer(value: Any) -> int:
    """A plain `int` from any integer type, or from a number without a fraction."""
    return value if type(value) is int else arguments.integer("", value)


def to_domain(given: DomainLike) -> Domain:
    """The domain written as one integer, as "2..4" or as any collection of integers."""
    if isinstance(given, range) and given.step == 1:
        return given
    listed: Any = given
    if type(given) not in (list, tuple):
        given = arguments.scalar(given)
        if isinstance(given, str) and (interval := _INTERVAL.fullmatch(given)):
            return range(int(interval[1]), int(interval[2]) + 1)
        expected = 'integers or a range like "2..4"'
        many = isinstance(given, Iterable)
        listed = list(arguments.sequence("", given, expected)) if many else [given]
    if not set(map(type, listed)) <= {int}:
        listed = [to_integer(value) for value in listed]
    return integer_domain(listed)


def integer_domain(listed: Iterable[int]) -> Domain:
    """As `to_domain`, for values that are known to be plain integers."""
    if isinstance(listed, range) and listed.step == 1:
        return listed
    return ascending_domain(sorted(set(listed)))


def ascending_domain(values: Sequence[int]) -> Domain:
    """For plain integers that are in order already, without repeats."""
    if values and values[-1] - values[0] == len(values) - 1:
        return range(values[0], values[-1] + 1)
    return tuple(values)


def size(domain: Domain) -> int:
    """Like `len`, which overflows on a very long range."""
    return max(0, domain.stop - domain.start) if isinstance(domain, range) else len(domain)


def sizes_of(domains: Sequence[Domain]) -> list[int]:
    try:
        return list(map(len, domains))
    except OverflowError:
        return list(map(size, domains))


def contains(domain: Domain, value: int) -> bool:
    if isinstance(domain, range):
        return value in domain
    position = bisect_left(domain, value)
    return position < len(domain) and domain[position] == value


def between(domain: Domain, low: int | None = None, high: int | None = None) -> Domain:
    """The part of a domain from `low` to `high`, both included."""
    if isinstance(domain, range):
        start = domain.start if low is None else max(domain.start, low)
        return range(start, domain.stop if high is None else min(domain.stop, high + 1))
    first = 0 if low is None else bisect_left(domain, low)
    return to_domain(domain[first : len(domain) if high is None else bisect_right(domain, high)])


def fits_in_order(domains: Mapping[str, Domain], solution: Mapping[str, Any]) -> bool:
    """Whether the solution starts with these names, each with a value of its domain.

    On a million variables that is several times as quick as looking each one up.
    """
    values = list(islice(solution.values(), len(domains)))
    return (
        list(islice(solution, len(domains))) == list(domains)
        and set(map(type, values)) <= {int}
        and all(map(operator.contains, domains.values(), values))
    )
