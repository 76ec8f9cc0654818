"""An integer program as plain arrays of exact integers."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cnfnv.base.errors import InputError
from cnfnv.encodings.ilp import safe_range

Vector = NDArray[Any]

NO_SIDE = 2**62
"""As a row's upper side, and negated as its lower side, it says that there is none."""
LARGEST_NUMBER = 10**15 - 1
"""Of a coefficient, a cost or a column. HiGHS takes no more, and a double holds it exactly."""
LARGEST_SUM = 10**18
"""Of the terms of a row, without their signs, so that 64 bits hold every sum."""


class Rows(NamedTuple):
    """Row r has the entries from `starts[r]` to before `starts[r + 1]`, and no column twice."""

    starts: Vector
    columns: Vector
    coefficients: Vector
    lower: Vector
    upper: Vector

    @classmethod
    def from_entries(
        cls, row: Vector, column: Vector, coefficient: Vector, lower: Vector, upper: Vector
    ) -> "Rows":
        """From entries in any order. Those of one cell are summed, and zeros are dropped."""
        cell = row.astype(np.int64) << 32 | column.astype(np.int64)
        order = np.argsort(cell, kind="stable")
        cell = cell[order]
        first = np.flatnonzero(np.diff(cell, prepend=-1))
        sums = run_sums(coefficient.astype(np.int64)[order], np.append(first, len(cell)))
        cell, sums = cell[first[sums != 0]], sums[sums != 0]
        starts = np.searchsorted(cell >> 32, np.arange(len(lower) + 1))
        return cls(starts, cell & 0xFFFFFFFF, sums, _sides(lower), _sides(upper))

    def of_entries(self, by_row: Vector) -> Vector:
        """For each entry, what its row has."""
        return np.repeat(by_row, np.diff(self.starts))

    def only(self, kept: Vector) -> "Rows":
        entries, starts = self.of_entries(kept), np.append(0, np.diff(self.starts)[kept].cumsum())
        columns, coefficients = self.columns[entries], self.coefficients[entries]
        return Rows(starts, columns, coefficients, self.lower[kept], self.upper[kept])

    def followed_by(self, other: "Rows") -> "Rows":
        other = other._replace(starts=other.starts[1:] + self.starts[-1])
        return Rows(*map(np.concatenate, zip(self, other, strict=True)))

    def violated(self, values: Vector) -> Vector:
        """For each row, whether these values, which are in their columns' ranges, break it."""
        activity = run_sums(self.coefficients * values[self.columns], self.starts)
        return np.asarray((activity < self.lower) | (activity > self.upper))


@dataclass(eq=False)
class IntegerProgram:
    """Minimise `offset + costs · x` over the integers `lower ≤ x ≤ upper` that satisfy the rows.

    The rows are as in `Rows`. A missing side is `NO_SIDE`, or is given as infinite.
    """

    costs: Vector
    lower: Vector
    upper: Vector
    starts: Vector
    columns: Vector
    coefficients: Vector
    row_lower: Vector
    row_upper: Vector
    offset: int = 0
    lazy: Rows | None = None
    """More rows, of which few matter. HiGHS gets each once a solution breaks it."""

    def __post_init__(self) -> None:
        for name in ("costs", "lower", "upper", "starts", "columns", "coefficients"):
            numbers = np.asarray(getattr(self, name))
            if _largest(numbers) > LARGEST_NUMBER:
                raise InputError(f"an integer program holds numbers up to {LARGEST_NUMBER:,}")
            setattr(self, name, numbers.astype(np.int64, copy=False))
        self.row_lower, self.row_upper = _sides(self.row_lower), _sides(self.row_upper)
        if self.largest_sum > 1.001 * LARGEST_SUM:  # it is computed in doubles
            raise InputError(f"an integer program holds sums up to {LARGEST_SUM:,}")

    @property
    def rows(self) -> Rows:
        """Those that are not lazy."""
        return Rows(self.starts, self.columns, self.coefficients, self.row_lower, self.row_upper)

    @cached_property
    def all_rows(self) -> Rows:
        return self.rows if self.lazy is None else self.rows.followed_by(self.lazy)

    @cached_property
    def largest_sum(self) -> float:
        """About the most that the terms of a row come to, without their signs."""
        rows, far = self.all_rows, np.maximum(np.abs(self.lower), np.abs(self.upper))
        terms = np.abs(rows.coefficients).astype(float) * np.maximum(far, 1)[rows.columns]
        return float(np.bincount(rows.of_entries(np.arange(len(rows.lower))), terms).max(initial=0))

    @cached_property
    def unit(self) -> int:
        """The costs' common factor."""
        return int(np.gcd.reduce(self.costs)) or 1

    @cached_property
    def prices(self) -> Vector:
        """The costs in units. Solvers work with these, and without the offset."""
        return self.costs // self.unit

    @cached_property
    def price_range(self) -> tuple[int, int]:
        """The least and the most that the columns' ranges allow."""
        rising = self.prices > 0
        cheap, dear = (
            np.where(rising, self.lower, self.upper),
            np.where(rising, self.upper, self.lower),
        )
        return self.price(cheap), self.price(dear)

    @property
    def safe(self) -> bool:
        """Whether HiGHS's refutations and bounds count."""
        return safe_range.contains(
            coefficient=_largest(self.all_rows.coefficients),
            row_sum=self.largest_sum,
            price=_largest(self.prices),
            price_range=self.price_range,
        )

    def price(self, values: Vector) -> int:
        paid = np.flatnonzero((self.prices != 0) & (values != 0))
        return sum(
            map(math.prod, zip(self.prices[paid].tolist(), values[paid].tolist(), strict=True))
        )

    def cost(self, values: Vector) -> int:
        return self.offset + self.unit * self.price(values)

    def accepts(self, values: Vector) -> bool:
        inside = ((self.lower <= values) & (values <= self.upper)).all()
        return bool(inside and not self.all_rows.violated(values).any())


def run_sums(terms: Vector, starts: Vector) -> Vector:
    """The sum of each run of terms. The running total may wrap around; its differences do not."""
    totals = np.zeros(len(terms) + 1, dtype=terms.dtype)
    np.cumsum(terms, out=totals[1:])
    return totals[starts[1:]] - totals[starts[:-1]]


def _sides(sides: Vector) -> Vector:
    return np.asarray(np.clip(sides, -NO_SIDE, NO_SIDE), dtype=np.int64)


def _largest(numbers: Vector) -> int:
    return max(int(numbers.max(initial=0)), -int(numbers.min(initial=0)))
