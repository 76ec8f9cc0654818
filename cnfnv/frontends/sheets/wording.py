"""Names and amounts as they are shown or written. A name stays text, whatever it holds."""

import re
from collections.abc import Iterable
from fractions import Fraction

from cnfnv.frontends.sheets.amounts import decimal_places, to_decimal
from cnfnv.frontends.sheets.problem import HOURS, Measure

MOST_NAMES = 20

_NOT_IN_XML = re.compile("[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Text that stays on its line, and cannot steer a terminal."""
    return "".join(c if c.isprintable() or c in "\u200c\u200d" else repr(c)[1:-1] for c in text)


def as_cell(text: str) -> str:
    """A spreadsheet runs a CSV cell that starts like a formula, quoted or not."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text


def as_xml(text: str) -> str:
    return _NOT_IN_XML.sub(lambda found: repr(found[0])[1:-1], text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def amount(value: Fraction, measure: Measure) -> str:
    """Hours that have no short decimal are written as in 7:20."""
    if measure != HOURS or decimal_places(value) <= 2 or value * 3600 % 1:
        return f"{to_decimal(value):f}"
    minutes, seconds = divmod(int(value * 3600), 60)
    return f"{minutes // 60}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")


def quoted(name: str) -> str:
    """A name as it stands in a list."""
    return f'"{printable(name)}"' if "," in name or " and " in name else printable(name)


def listed(names: Iterable[str], most: int | None = MOST_NAMES) -> str:
    shown = list(map(quoted, names)) or ["nobody"]
    if most and len(shown) > most:
        shown[most - 1 :] = [f"{len(shown) - most + 1:,} more"]
    return " and ".join(filter(None, (", ".join(shown[:-1]), shown[-1])))
