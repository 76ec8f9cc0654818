"""The edges of a large graph in one array, until someone asks for each as a constraint."""

from array import array
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import count
from typing import Any

from cnfnv.base.limits import without_collection
from cnfnv.model.constraint import Constraint
from cnfnv.model.counting import AllDifferent
from cnfnv.model.fields import Assignment, Terms

_EDGES_PER_CHECK = 16  # as quick to check as one constraint


class Differences(Constraint):
    """Stands for an `AllDifferent` on each pair of `vars` whose positions are in `pairs`."""

    type = AllDifferent.type  # as displays and messages call it

    vars: Terms
    pairs: bytes
    """Those of an array of C `int`s."""

    @property
    def ends(self) -> "array[int]":
        return array("i", self.pairs)

    @property
    def edges(self) -> int:
        return len(self.pairs) // (2 * array("i").itemsize)

    def holds(self, assignment: Assignment) -> bool:
        return self.first_equal(assignment) is None

    def first_equal(self, assignment: Assignment) -> int | None:
        """The position of the first pair that does not differ."""
        from cnfnv.kernels.graphs import loops
        from cnfnv.kernels.lists import rename

        values = assignment.values(self.vars)
        numbers = dict(zip(set(values), count(), strict=False))
        rename(ends := self.ends, array("i", map(numbers.__getitem__, values)))
        return min(loops(ends), default=None)

    def unpacked(self) -> list[Constraint]:
        # Checking the fields of each would take longer than all the rest of the reading.
        template, put = vars(AllDifferent(())), object.__setattr__
        terms = map(self.vars.__getitem__, self.ends)
        constraints: list[Constraint] = [object.__new__(AllDifferent) for _ in range(self.edges)]
        for constraint, pair in zip(constraints, zip(terms, terms, strict=True), strict=True):
            fields = template.copy()
            fields["vars"] = pair
            put(constraint, "__dict__", fields)
        return constraints


class PackedConstraints:
    """Reading `constraints` gives a plain list, for good. `stored` leaves `Differences` packed."""

    _packed: list[Constraint]

    @cached_property
    def constraints(self) -> list[Constraint]:
        with without_collection():
            unpacked = [each for stored in self._packed for each in _unpacked(stored)]
        self._packed = []
        return unpacked

    @property
    def stored(self) -> list[Constraint]:
        attributes: dict[str, Any] = vars(self)
        stored: list[Constraint] = attributes["_packed" if self.is_packed else "constraints"]
        return stored

    @property
    def is_packed(self) -> bool:
        return "constraints" not in vars(self)

    def store(self, constraints: Iterable[Constraint], *, packed: bool) -> None:
        """Replace the constraints by these. With `packed`, they may include `Differences`."""
        listed = list(constraints)
        if packed:
            self._packed = listed
            vars(self).pop("constraints", None)
        else:
            self.constraints = listed

    @property
    def checks(self) -> int:
        """About how many constraints take as long to check as these."""
        stored = self.stored
        edges = unpacked_count(stored) - len(stored) if self.is_packed else 0
        return len(stored) + edges // _EDGES_PER_CHECK

    def label(self, position: int) -> str:
        """What messages and cores call a constraint: its name, or its type and position."""
        return _label(self.constraints[position], position)

    def first_violated(self, assignment: Assignment) -> str | None:
        """The label of the first constraint that does not hold."""
        stored = self.stored
        for position, constraint in enumerate(stored):
            if not constraint.satisfied(assignment):
                position = unpacked_count(stored[:position]) if self.is_packed else position
                if type(constraint) is Differences:
                    position += constraint.first_equal(assignment) or 0
                    return _label(AllDifferent(()), position)
                return _label(constraint, position)
        return None


def unpacked_count(stored: Sequence[Constraint]) -> int:
    return len(stored) + sum(each.edges - 1 for each in stored if type(each) is Differences)


def _label(constraint: Constraint, position: int) -> str:
    return f"{constraint.type}#{position}" if constraint.name is None else constraint.name


def _unpacked(constraint: Constraint) -> Sequence[Constraint]:
    return constraint.unpacked() if type(constraint) is Differences else (constraint,)
