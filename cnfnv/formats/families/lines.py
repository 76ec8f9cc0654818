"""What the line-by-line formats share: words, integers and the `p` line."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cnfnv.base.errors import brief
from cnfnv.base.limits import Limits
from cnfnv.base.text import Source

Line = tuple[int, list[str]]
"""A line's number and its words."""

_INTEGER = re.compile(r"[+-]?[0-9]{1,100}")
_BLOCK = 1 << 14


def text_lines(source: Source) -> Iterator[str]:
    text, start = source.text, 0
    # A block at a time: a list of all the lines of a large file is many times its size.
    while start < len(text):
        end = text.find("\n", start + _BLOCK)
        block = text[start:].removesuffix("\n") if end < 0 else text[start:end]
        yield from block.split("\n")
        start += len(block) + 1


def lines(source: Source, comments: str, *, blanks: bool = False) -> Iterator[Line]:
    """The lines that do not start with one of the `comments` characters."""
    for number, words in enumerate(map(str.split, text_lines(source)), 1):
        if words[0][0] not in comments if words else blanks:
            yield number, words


def integers(source: Source, line: int, words: Sequence[str]) -> list[int]:
    digits = "".join(words)
    if not (digits.isascii() and digits.isdigit() and max(map(len, words)) <= 100):
        for word in words:
            if not _INTEGER.fullmatch(word):
                raise source.error(f"expected an integer, not {brief(word)}", line)
    return list(map(int, words))


def numbered(source: Source, line: int, words: Sequence[str], what: str, valid: range) -> list[int]:
    """Integers that each name one of the items that the header declares."""
    items = integers(source, line, words)
    if items and (min(items) not in valid or max(items) not in valid):
        stray = next(item for item in items if item not in valid)
        known = f"they run from {valid[0]} to {valid[-1]}" if valid else "the header declares none"
        raise source.error(f"there is no {what} {stray}: {known}", line)
    return items


def shown(words: Sequence[str]) -> str:
    return brief(" ".join(words[:30]))


class Header(NamedTuple):
    line: int
    items: int
    entries: int

    def check_count(self, source: Source, found: int, what: str) -> None:
        if found != self.entries:
            tail = "; is it cut off?" if found < self.entries else ""
            cause = f"the header says {self.entries:,} {what}, but the file has {found:,}{tail}"
            raise source.error(cause, self.line)


def header(source: Source, body: Iterator[Line], kinds: Sequence[str], limits: Limits) -> Header:
    """Take the line "p KIND ITEMS ENTRIES" from the start of a DIMACS or PACE file."""
    form = f'"p {kinds[0]}" and two counts'
    line, words = next((each for each in body if each[1]), (0, list[str]()))
    if not words:
        raise source.error(f"the file has no header: expected {form}")
    if words[0].lower() == "p" and len(words) > 1 and words[1].lower() not in kinds:
        raise source.error(f"{shown(words[:2])} states another problem; expected {form}", line)
    if words[0].lower() != "p" or len(words) != 4:
        raise source.error(f"expected {form}, not {shown(words)}", line)
    items, entries = integers(source, line, words[2:])
    if min(items, entries) < 0:
        raise source.error("a count in the header is negative", line)
    with source.placing(line):
        limits.check("variables", items, "the header declares {} vertices")
    return Header(line, items, entries)
