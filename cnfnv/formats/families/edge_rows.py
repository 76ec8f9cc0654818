"""The lines of an edge list, split into cells."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import islice

from cnfnv.base.errors import brief
from cnfnv.base.text import Source
from cnfnv.formats.families.lines import Line, text_lines

SAMPLE = 50
"""So many rows decide the layout."""
WEIGHT = re.compile(r"[-+]?[.,]?[0-9].*|-?inf|nan|na", re.IGNORECASE)

_COMMENT = re.compile(r'[#%]|//|sep=.$|"[#%](?:[^"]|"")*+"?[\s,;]*$')
_REMARK = re.compile(r"\s[#%](?:\s|$)|[\s,;]\"?\{")  # networkx ends a line with a dict
_QUOTED = re.compile(r'"[^"]*+"')
_TUPLE = re.compile(r"(?<![^\s,;|])\([^()\",]*+,[^()\"]*+\)(?![^\s,;|])")
_NUMBERS = re.compile(r"[-+0-9.,;|\s]*+")
_TWO_NUMBERS = re.compile(r"[0-9]++\s++[0-9]++(?:\s++[-+.0-9][-+.,0-9eE]*+)*+")
_DECIMAL_COMMA = re.compile(r"[^\s,]++ ++[^\s,]++ ++-?[0-9]++,[0-9]++")
_END = r"(?:node|vertex|id)"
_HEADINGS = [
    re.compile(rf"{_END}?(?:{words}){_END}*|{_END}{{1,2}}[{marks}]")
    for words, marks in (
        ("source|src|from|start|tail", "1a"),
        ("target|dst|dest|to|end|head", "2b"),
    )
]


def rows(source: Source) -> Iterator[Line]:
    sample, delimiter, warned = _sample(source), delimiter_of(source), False
    # Two tabs in a row may only align. With as many in all as a full row has, a cell is empty.
    tabs = sample[0].count("\t") if delimiter == "\t" and "\t\t" not in sample[0] else 0
    for line, text, remark in _texts(source):
        if _TWO_NUMBERS.fullmatch(text) and not ("\t\t" in text and text.count("\t") == tabs):
            yield line, text.split()
            continue
        if remark and delimiter != " " and not (warned or _NUMBERS.fullmatch(text)):
            source.warn(
                f"{brief(remark)} is left out; if it is part of a name, quote the name", line
            )
            warned = True
        if delimiter in text or delimiter == " ":
            yield line, _cells(source, line, text, delimiter, text in sample[:1])
        else:
            yield line, [text]


def end_columns(cells: Sequence[str]) -> tuple[int, int] | None:
    """The columns of an edge's two ends, if these are headings such as "source" and "target"."""
    keys = list(map(_key, cells))
    first, second = ([k for k, key in enumerate(keys) if h.fullmatch(key)] for h in _HEADINGS)
    return (first[0], second[0]) if first and second else None


def names_an_end(cell: str) -> bool:
    return any(heading.fullmatch(_key(cell)) for heading in _HEADINGS)


def _key(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading[:40].lower())


def _texts(source: Source) -> Iterator[tuple[int, str, str]]:
    """Each line's number, its text, and any remark that was cut from its end."""
    for line, text in enumerate(text_lines(source), 1):
        text, remark = text.lstrip(" ").rstrip(), ""  # a tab at the start may follow an empty cell
        if not (content := text.lstrip(",;\t ")) or _COMMENT.match(content):
            continue
        if end := _REMARK.search(text) and _REMARK.search(_masked(text)):
            remark = "" if "{" in end[0] else text[end.start() :].strip()
            text = text[: end.start()].rstrip()
        if "(" in text and '"' not in text:  # as networkx writes the nodes of a grid
            text = _TUPLE.sub(r'"\g<0>"', text)
        yield line, text, remark


def _masked(text: str) -> str:
    """With letters for what is in quotes, but for a dict."""
    return _QUOTED.sub(lambda match: match[0] if match[0][1] == "{" else "x" * len(match[0]), text)


def _sample(source: Source) -> list[str]:
    return [text for _, text, _ in islice(_texts(source), SAMPLE)]


def delimiter_of(source: Source) -> str:
    """The one that most lines have. With any but a space, a name may hold spaces."""
    texts = list(map(_masked, _sample(source)))
    for delimiter in "\t;,|":
        having = sum(delimiter in text and not _DECIMAL_COMMA.fullmatch(text) for text in texts)
        if 2 * having > len(texts):
            return delimiter
    return " "


def _cells(source: Source, line: int, text: str, delimiter: str, is_first: bool) -> list[str]:
    if delimiter == " ":
        text = " ".join(text.split())
    try:
        reader = csv.reader([text], delimiter=delimiter, skipinitialspace=True, strict=True)
        cells = [cell.strip() for cell in (next(reader) if '"' in text else text.split(delimiter))]
    except csv.Error:
        raise source.error(f"the quotes do not pair up in {brief(text)}", line) from None
    while cells and not cells[-1]:
        cells.pop()
    if ("(" in text or "[" in text) and _splits_brackets(_masked(text).split(delimiter)):
        cause = f"a column ends inside the brackets of {brief(text)}"
        raise source.error(f"{cause}; expected two vertices, in quotes if need be", line)
    is_heading = is_first and end_columns(cells)
    if delimiter == " " and len(cells) > 2 and not (is_heading or WEIGHT.fullmatch(cells[2])):
        cause = f"expected two vertices and any weight, not {brief(text)}"
        raise source.error(f"{cause}; put a name with spaces in quotes", line)
    return cells


def _splits_brackets(cells: Sequence[str]) -> bool:
    """Whether one of the two vertices opens a bracket that a later cell closes."""
    opened = [sum(map(cell.count, "([")) - sum(map(cell.count, ")]")) for cell in cells]
    return max(opened[:2]) > 0 and not sum(opened)
