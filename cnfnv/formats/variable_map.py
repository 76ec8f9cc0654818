"""The map in an exported file: comments that lead from literals back to the model's variables."""

import json
import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

from cnfnv.base.text import Source
from cnfnv.encodings.context import EncodingContext
from cnfnv.encodings.nvalue.names import Index
from cnfnv.encodings.sink import TRUE, Array
from cnfnv.formats.json_labels import label_from, label_json
from cnfnv.model.labels import Labels
from cnfnv.model.model import Model

EXACT_VERSION, LATEST_VERSION = 1, 2
"""A reader of the first would skip `pick`, `sum` and the way back, and so must refuse those."""

_LITERALS = {"var": "le", "set": "in", "pick": "if", "sum": "of"}


def map_line(kind: str, content: object) -> str:
    """Without the comment's mark. JSON in ASCII keeps any name on its one line."""
    return f"{kind} {json.dumps(content)}"


def set_lines(context: EncodingContext, hidden: Collection[str]) -> Iterator[str]:
    for name, members in context.sets.items():
        if name not in hidden:
            entry = {"name": name, "values": list(members.values), "in": members.literals.tolist()}
            yield map_line("set", entry)


def variable_lines(context: EncodingContext, hidden: Collection[str] = ()) -> Iterator[str]:
    yield from set_lines(context, hidden)
    for name, x in context.integers.items():
        if name not in hidden:
            le, eq = x.le[:-1].tolist(), x.eq.tolist()
            yield map_line("var", {"name": name, "values": list(x.values), "le": le, "eq": eq})


def legend_lines(model: Model) -> Iterator[str]:
    """What the integers mean to the user: each label's code, and the objective's scale."""
    labels = model.labels
    for code, label in labels.by_code.items():
        yield map_line("label", {"value": code, "label": label_json(label)})
    for name in filter(labels.is_coded, labels.variables):
        yield map_line("labelled", name)
    if model.units:
        yield map_line("scale", model.units[0].scale)


def projection_line(context: EncodingContext) -> str:
    hidden = context.model.hidden
    arrays = [members.literals for name, members in context.sets.items() if name not in hidden]
    arrays += [x.le for name, x in context.integers.items() if name not in hidden]
    shown = {literal for literals in arrays for literal in literals.tolist()}
    return f"p show {' '.join(map(str, sorted(shown - {TRUE}) or [TRUE]))} 0"


def auxiliary_lines(
    position: int | None, label: str, found: Mapping[str, Mapping[Index, int]]
) -> Iterator[str]:
    for letter, literals in found.items():
        if literals:
            owner = {"constraint": position, "name": label, "letter": letter}
            table = {"indices": list(literals), "literals": list(literals.values())}
            yield map_line("aux", {**owner, **table})


class MapEntry(NamedTuple):
    kind: str
    name: str
    values: list[int]
    literals: list[int]

    def value(self, truth: Array) -> Any:
        """None if a `pick` has no true literal."""
        literals = [*self.literals, TRUE] if self.kind == "var" else self.literals
        true = [value for value, x in zip(self.values, literals, strict=True) if truth[x]]
        if self.kind == "set":
            return true
        return sum(true) if self.kind == "sum" else next(iter(true), None)


class MapReader:
    """`mark` starts a comment in the file."""

    def __init__(self, source: Source, mark: str) -> None:
        self.source, self._start = source, rf"^[ \t]*{re.escape(mark)}[ \t]+"
        found = re.search(self._start + r"cnfnv[ \t]+([0-9]{1,9})", source.text, re.MULTILINE)
        if not found:
            raise source.error(f'no "{mark} cnfnv" line: this is not a file from cnfnv encode', 1)
        self.version = int(found[1])
        if self.version > LATEST_VERSION:
            cause = f"map version {found[1]} needs a later cnfnv; this one reads {LATEST_VERSION}"
            raise source.error(cause, source.line_at(found.start()))

    def lines(self, *kinds: str) -> Iterator[tuple[str, Any, int]]:
        """Each line of these kinds: its kind, its content, and its offset in the file."""
        pattern = rf"{self._start}({'|'.join(kinds)})[ \t]+(.*)"
        for line in re.finditer(pattern, self.source.text, re.MULTILINE):
            try:
                content = json.loads(line[2])
            except (ValueError, RecursionError):
                raise self.damage(line.start()) from None
            yield line[1], content, line.start()

    def damage(self, offset: int) -> Exception:
        return self.source.error("this line of the map is damaged", self.source.line_at(offset))

    def labels(self) -> Labels:
        labels = Labels()
        for kind, content, offset in self.lines("label", "labelled"):
            try:
                if kind == "label":
                    labels.by_code[content["value"]] = label_from(content["label"])
                else:
                    labels.attach([content])
            except (KeyError, RecursionError, TypeError, ValueError):
                raise self.damage(offset) from None
        return labels

    def entries(self) -> list[MapEntry]:
        entries = []
        kinds = _LITERALS if self.version > EXACT_VERSION else ("var", "set")
        for kind, content, offset in self.lines(*kinds):
            try:
                name, values, literals = (content[k] for k in ("name", "values", _LITERALS[kind]))
                whole = len(values) == len(literals) + (kind == "var") and isinstance(name, str)
                whole = whole and all(type(number) is int for number in values + literals)
            except (KeyError, TypeError):
                whole = False
            if not whole:
                raise self.damage(offset)
            entries.append(MapEntry(kind, name, values, literals))
        return entries
