"""The papers' picture of a propagation: variables against values, with the pruned ones marked."""

import itertools
from collections.abc import Iterable, Mapping

import click

from cnfnv.model.domains import Domain, SetDomain
from cnfnv.strength.oracles import State

_KEPT, _PRUNED, _POSSIBLE, _REQUIRED, _NOW_REQUIRED = "●", "×", "□", "■", "▲"
_MEANINGS = {
    _KEPT: "kept",
    _POSSIBLE: "possible",
    _REQUIRED: "required",
    _NOW_REQUIRED: "now required",
    _PRUNED: "pruned",
}
_COLOURS = {_PRUNED: "red", _NOW_REQUIRED: "green"}

Row = dict[int, str]
"""The mark of each value that a variable had."""


def grid(
    before: State,
    after: State | None,
    width: int = 100,
    colour: bool = False,
    texts: Mapping[int, str] = {},
) -> str:
    """The grid and its legend. If it would be wider than `width`, a line of runs a variable.

    `texts` has the labels, by their codes.
    """
    rows = [
        (_printable(name), _marks(domain, domain if after is None else after[name]))
        for name, domain in before.items()
    ]
    values = sorted({value for _, row in rows for value in row})
    margin = max((len(name) for name, _ in rows), default=0)
    heads = [_printable(texts.get(value, str(value))) for value in values]
    cell = max(map(len, heads), default=0) + (2 if len(values) < 20 else 1)
    paint = {m: click.style(m, fg=_COLOURS[m]) for m in _COLOURS} if colour else {}

    if margin + cell * len(values) <= width:
        lines = [" " * margin + "".join(f"{head:>{cell}}" for head in heads)]
        for name, row in rows:
            cells = "".join(f"{row.get(value, ''):>{cell}}" for value in values)
            lines.append(name.ljust(margin) + cells.translate(str.maketrans(paint)))
    else:
        lines = [
            f"{n:<{margin}}  {_runs(row, texts).translate(str.maketrans(paint))}" for n, row in rows
        ]

    marks = [mark for _, row in rows for mark in row.values()]
    legend = "   ".join(f"{paint.get(m, m)} {what}" for m, what in _MEANINGS.items() if m in marks)
    lines += ["", legend, _summary(marks, failed=after is None)]
    return "\n".join(line.rstrip() for line in lines).lstrip("\n")


def _marks(before: Domain | SetDomain, after: Domain | SetDomain) -> Row:
    if isinstance(before, SetDomain):
        assert isinstance(after, SetDomain)
        return {
            **dict.fromkeys(before.possible, _PRUNED),
            **dict.fromkeys(after.possible, _POSSIBLE),
            **dict.fromkeys(after.required, _NOW_REQUIRED),
            **dict.fromkeys(before.required, _REQUIRED),
        }
    assert not isinstance(after, SetDomain)
    return {**dict.fromkeys(before, _PRUNED), **dict.fromkeys(after, _KEPT)}


def _runs(row: Row, texts: Mapping[int, str]) -> str:
    groups = {mark: [value for value in row if row[value] == mark] for mark in _MEANINGS}
    return "   ".join(
        f"{m} {' '.join(_spans(values, texts))}" for m, values in groups.items() if values
    )


def _spans(values: list[int], texts: Mapping[int, str]) -> Iterable[str]:
    yield from (_printable(texts[value]) for value in values if value in texts)
    values = [value for value in values if value not in texts]
    for _, group in itertools.groupby(enumerate(values), lambda pair: pair[1] - pair[0]):
        first, *rest = (value for _, value in group)
        yield f"{first}..{rest[-1]}" if rest else str(first)


def _summary(marks: list[str], failed: bool) -> str:
    if failed:
        return "Failed: these domains have no solution."
    pruned, required = marks.count(_PRUNED), marks.count(_NOW_REQUIRED)
    also = f", and {required:,} now required" if required else ""
    return f"{pruned:,} of {len(marks):,} values pruned{also}."


def _printable(name: str) -> str:
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in name)
