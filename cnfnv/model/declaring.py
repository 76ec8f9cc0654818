"""The domains and the names of the variables from `Model.var` and `Model.vars`."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence, Set
from contextlib import suppress
from typing import Any, NamedTuple

from cnfnv.base import arguments
from cnfnv.model.domains import Domain, integer_domain, to_domain
from cnfnv.model.labels import Labels, has_order, plain_label, text_of

Choices = Domain | list[Hashable]
"""A list has at least one label."""


class Declared(NamedTuple):
    domain: Domain
    is_labelled: bool = False
    members: Mapping[int, Hashable] | None = None


def choices_of(given: Any) -> Choices:
    if isinstance(given, range) or not arguments.is_sequence(given):
        return to_domain(given)
    listed = list(arguments.sequence("", given))
    if (types := set(map(type, listed))) <= {int}:
        return integer_domain(listed)
    labels: list[Any] = listed if types == {str} else list(map(plain_label, listed))
    if all(type(label) is int for label in labels):
        return integer_domain(labels)
    # A set's order differs from run to run, and a seed has to repeat.
    return sorted(labels, key=text_of) if isinstance(given, Set) else labels


def declare(labels: Labels, choices: Sequence[Choices]) -> list[Declared]:
    """New labels get their codes in their own order, if they have one: `x < y` is then a row."""
    lists = {id(each): each for each in choices if isinstance(each, list)}
    met = list(dict.fromkeys(label for each in lists.values() for label in each))
    if all(map(has_order, met)):
        with suppress(TypeError):
            met = sorted(met)  # type: ignore[type-var]
    codes = {label: labels.value(label) for label in met}
    declared = {key: _declared(each, codes) for key, each in lists.items()}
    return [declared[id(each)] if isinstance(each, list) else Declared(each) for each in choices]


def _declared(labels: list[Hashable], codes: Mapping[Hashable, int]) -> Declared:
    domain = integer_domain(map(codes.__getitem__, labels))
    if all(isinstance(label, int) for label in labels):
        return Declared(domain, True, {codes[label]: label for label in labels})
    return Declared(domain, True)


def key_names(keys: Sequence[Any], prefix: str) -> list[str]:
    """Like `x[3]` and `x[Ann,Mon]`. Keys that are written alike are told apart by a number."""
    seen, names = Counter[str](), []
    for key in keys:
        text = str(key) if type(key) is int else _key_text(key)
        seen[text] += 1
        names.append(f"{prefix}[{text}]" + (f"#{seen[text]}" if seen[text] > 1 else ""))
    return names


def default_names(
    keys: Sequence[Any], batch: int, is_taken: Callable[[str], bool]
) -> tuple[list[str], int]:
    """Keys that are free text are the names. Else the prefix is x, then x2, and so on.

    `batch` is the number of the last prefix in use, and the new one is returned.
    """
    if all(isinstance(key, str) and not is_taken(key) for key in keys):
        names = list(map(text_of, keys))
        if len(set(names)) == len(names):
            return names, batch
    while True:
        batch += 1
        names = key_names(keys, f"x{batch}" if batch > 1 else "x")
        if not any(map(is_taken, names)):
            return names, batch


def _key_text(key: Any) -> str:
    key = arguments.scalar(key)
    return text_of(key)[1:-1] if isinstance(key, tuple) else text_of(key)
