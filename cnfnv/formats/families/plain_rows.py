"""Reading lines of plain numbers all at once.

Whatever is unusual or at fault gives None, and the reader then goes line by line.
"""

from array import array
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from cnfnv.base.text import Source
from cnfnv.kernels.integer_rows import IntegerRows
from cnfnv.kernels.lists import extremes, have_length


class PlainRows(NamedTuple):
    starts: "array[int]"
    numbers: "array[int]"

    @property
    def rows(self) -> int:
        return len(self.starts) - 1

    def have_length(self, length: int) -> bool:
        return bool(have_length(self.starts, length))

    def are_within(self, valid: range) -> bool:
        return all(number in valid for number in extremes(self.numbers))

    def first_two_columns(self) -> "array[int]":
        """Of rows that have the same length, row by row."""
        if (length := self.starts[1]) == 2:
            return self.numbers
        kept = array("i", [0]) * (2 * self.rows)
        kept[::2], kept[1::2] = self.numbers[::length], self.numbers[1::length]
        return kept

    def listed(self) -> Iterator[list[int]]:
        """Equal numbers are one object, unless they are too scattered for a table."""
        largest = extremes(self.numbers)[1]
        shared = largest <= len(self.numbers) and list(range(largest + 1))
        numbers = list(map(shared.__getitem__, self.numbers) if shared else self.numbers)
        return (numbers[start:end] for start, end in pairwise(self.starts))


def plain_rows(
    source: Source, after: int, comments: str, *, mark: str = "\0", separator: str = "\0"
) -> PlainRows | None:
    """The rows after so many lines, if there are any. Each starts with `mark`, if that is given."""
    rest = source.text.split("\n", after)[after:]
    text = (rest[0].rstrip() + "\n").encode(errors="replace") if rest else b"\n"
    del rest
    flags = bytes(chr(byte) in comments for byte in range(256))
    rows = IntegerRows(text, flags, ord(mark), ord(separator))
    if not rows.read() or not rows.rows:
        return None
    return PlainRows(rows.starts[: rows.rows + 1], rows.numbers[: rows.count])
