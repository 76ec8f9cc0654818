"""Hitting set, from a PACE .hgr file. Each set names the element that hits it."""

from cnfnv.base.limits import DEFAULT_LIMITS, Limits
from cnfnv.base.text import Source
from cnfnv.formats.families.lines import header, lines, numbered
from cnfnv.formats.families.plain_rows import plain_rows
from cnfnv.model.model import Model
from cnfnv.problems.fewest_values import covering


def read(source: Source, limits: Limits = DEFAULT_LIMITS) -> Model:
    body = lines(source, "cC%#", blanks=True)
    head = header(source, body, ("hs",), limits)
    with source.placing(head.line):
        limits.check("variables", head.entries, "the header declares {} sets")
    elements, plain = range(1, head.items + 1), plain_rows(source, head.line, "cC%#")
    if plain and plain.rows == head.entries and plain.are_within(elements):
        return covering(plain.listed(), "set")
    sets: dict[int, list[int]] = {}
    blanks: list[int] = []
    for line, words in body:
        if words:
            sets[line] = numbered(source, line, words, "element", elements)
        elif len(blanks) <= head.entries:
            blanks.append(line)
    if blanks and len(sets) + len(blanks) == head.entries:
        source.warn("by the header's count, this blank line is an empty set", blanks[0])
        sets.update({line: [] for line in blanks})
    head.check_count(source, len(sets), "sets")
    return covering((sets[line] for line in sorted(sets)), "set")
