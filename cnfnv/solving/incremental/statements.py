"""A solver's constraints: those that are there for good, and edits, which may go again."""

from collections.abc import Collection, Sequence
from itertools import chain

from cnfnv.model.constraint import Constraint
from cnfnv.model.packed import PackedConstraints

Edit = tuple[Constraint, ...]
"""One assumption, which equals any other that says the same; or a `GroupEdit`."""


class GroupEdit(tuple[Constraint, ...]):
    """Constraints that joined a group between two calls. It equals only itself."""

    def __eq__(self, other: object) -> bool:
        return self is other

    __hash__ = object.__hash__


class Statements:
    def __init__(self, given: PackedConstraints) -> None:
        self._permanent = PackedConstraints()
        self._permanent.store(given.stored, packed=given.is_packed)
        self.groups: dict[str, list[GroupEdit]] = {}
        self._recent: dict[str, list[Constraint]] = {}

    @property
    def permanent(self) -> list[Constraint]:
        """It only grows, so its length tells a reader what is new."""
        return self._permanent.constraints

    def state(self, model: PackedConstraints, groups: Collection[str] | None) -> None:
        """Give the model the permanent constraints, and those of these groups, or of all."""
        stated = chain(self._permanent.stored, *self.edits(groups))
        model.store(stated, packed=self._permanent.is_packed)

    def add(self, constraints: Sequence[Constraint], group: str | None) -> None:
        if group is None:
            self._permanent.stored.extend(constraints)
        elif constraints:
            self.groups.setdefault(group, [])
            self._recent.setdefault(group, []).extend(constraints)

    def retract(self, group: str) -> list[GroupEdit]:
        self.edits_of(group)
        return self.groups.pop(group)

    def edits_of(self, group: str) -> list[GroupEdit]:
        if group in self._recent:
            self.groups[group].append(GroupEdit(self._recent[group]))
            del self._recent[group]
        return self.groups[group]

    def edits(self, groups: Collection[str] | None = None) -> list[Edit]:
        """Those of these groups, or of all."""
        chosen = self.groups if groups is None else filter(self.groups.__contains__, groups)
        return list(chain.from_iterable(map(self.edits_of, chosen)))
