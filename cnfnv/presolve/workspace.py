"""A model in the course of presolve, with the way back to the original."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from enum import Enum, auto
from functools import partial
from itertools import chain, compress, islice
from typing import Any, TypeVar

from cnfnv.base.limits import DEFAULT_LIMITS, NEVER, Deadline, Limits
from cnfnv.model.constraint import Constraint
from cnfnv.model.domains import Domain, sizes_of
from cnfnv.model.fields import Term
from cnfnv.model.model import Model
from cnfnv.model.objective import Distinct
from cnfnv.model.summands import Summands
from cnfnv.presolve.affine import Affine, Value, total
from cnfnv.presolve.copies import changed, mentions
from cnfnv.presolve.domains import BOOLEAN, WIDE, intersection
from cnfnv.presolve.way_back import Formula, Step, evaluate

C = TypeVar("C", bound=Constraint)
T = TypeVar("T")
CostMap = Callable[[int], int | None]
"""Turns a cost after a rewrite into the one before it; None if it is too large."""

_BATCH = 2_048  # quick steps between two looks at the clock
_NARROW = 64  # tighter bounds on so few values save less than they cost to find
_MOST_SCANS = 3  # a scan is cheaper than the index, but not many of them


class Purpose(Enum):
    READING = auto()
    """A file's model: every shown variable stays, and the objective keeps its value."""
    EDITING = auto()
    """Constraints may yet be added on any shown variable, so each stays as it is."""
    LISTING = auto()
    """A shown variable may go if the other shown ones decide it."""
    SOLVING = auto()
    """One solution is wanted, so any variable may go."""


class Workspace:
    """Constraints have keys. The cost to minimise is one of `goal`, `counted` and `mixed`."""

    def __init__(
        self,
        model: Model,
        purpose: Purpose = Purpose.SOLVING,
        deadline: Deadline = NEVER,
        limits: Limits = DEFAULT_LIMITS,
    ) -> None:
        self.purpose, self.deadline, self.limits = purpose, deadline, limits
        self.domains = dict(model.variables)
        self.sets = model.sets
        self.hidden = set(model.hidden)
        self.given = model.stored if purpose is Purpose.SOLVING else model.constraints
        """The original constraints. A large graph's stay packed, and no pass looks into them."""
        self.constraints = dict(enumerate(self.paced(self.given)))
        self.kinds = set(map(type, self.paced(self.given)))
        """Includes the type of every constraint, so that a pass can tell it has nothing to do."""
        self.has_flags = False
        """Whether tidying has met a constraint under `if` or `reify`."""
        self.goal: Affine | None = None
        self.counted: Distinct | None = None
        self.mixed: Summands | None = None
        """A cost that is neither linear nor one count. To change it, assign another."""
        self.sign = 1
        """The cost is the original objective times this."""
        self.failed = False
        self.allows_edits = True
        """Nothing was done that a further constraint on shown variables could make wrong."""
        self.untidy: list[int] = []
        self.fixed: list[str] = []
        self.steps: list[Step] = []
        self.cost_maps: list[CostMap] = []
        self.edits = 0
        self.known_origins: dict[int, Sequence[int]] = {}
        """A key that is not here is its constraint's position in the original."""
        self._next_key = len(self.given)
        self._index = defaultdict[Term, set[int]](set)
        self._indexes_all = False
        """Until then, the index holds only the variables that were asked for."""
        self._by_kind: defaultdict[type, dict[int, Any]] | None = None
        self._scans = 0
        self._cost_terms: tuple[Distinct | Summands | None, Collection[Term]] = (None, ())
        self.original = model
        self._new_names = 0

    def paced(self, items: Collection[T]) -> Iterator[T]:
        """The items, with a look at the deadline now and then."""
        return chain.from_iterable(self._batches(items))

    def _batches(self, items: Collection[T]) -> Iterator[Iterable[T]]:
        rest = iter(items)
        for _ in range(0, len(items), _BATCH):
            self.deadline.check()
            yield islice(rest, _BATCH)

    # Constraints

    def of(self, *kinds: type[C]) -> list[tuple[int, C]]:
        """The constraints of exactly these types, with their keys."""
        return [item for kind in kinds for item in self.paced(self._of_kind(kind).items())]

    def has(self, *kinds: type[Constraint]) -> bool:
        return any(map(self._of_kind, kinds))

    def _of_kind(self, kind: type[C]) -> dict[int, C]:
        if kind not in self.kinds:
            return {}
        if self._by_kind is None:
            self._by_kind = defaultdict(dict)
            for key, constraint in self.paced(self.constraints.items()):
                self._by_kind[type(constraint)][key] = constraint
        return self._by_kind[kind]

    def uses(self, name: Term) -> set[int]:
        """The keys of the constraints that mention a variable. The set is live: do not edit it."""
        if name not in self._index and not self._indexes_all:
            if self._scans < _MOST_SCANS:
                self._index[name] = set(self._scan([name]))
            else:
                for key, constraint in self.paced(self.constraints.items()):
                    for term in mentions(constraint):
                        self._index[term].add(key)
                self._indexes_all = True
        return self._index[name]

    def mentioning(self, names: Collection[str]) -> list[int]:
        """The keys of the constraints that mention any of the variables, in order."""
        if len(names) > 1 and not self._indexes_all and self._scans < _MOST_SCANS:
            return self._scan(names)
        return sorted(set().union(*map(self.uses, self.paced(names))))

    def _scan(self, names: Collection[Term]) -> list[int]:
        self._scans += 1
        avoids = set(names).isdisjoint
        return [key for key, c in self.paced(self.constraints.items()) if not avoids(mentions(c))]

    def _indexed(self, constraint: Constraint) -> Iterable[Term]:
        if self._indexes_all:
            return mentions(constraint)
        return self._index.keys() & mentions(constraint) if self._index else ()

    def origins(self, key: int) -> Sequence[int]:
        """The positions of the original constraints behind this one."""
        return self.known_origins.get(key, (key,))

    def merge_origins(self, key: int, source: int) -> None:
        self.known_origins[key] = sorted({*self.origins(key), *self.origins(source)})

    def add(self, constraint: Constraint, sources: Iterable[int] = ()) -> None:
        """Add a constraint that stands for those with the keys `sources`."""
        key, self._next_key = self._next_key, self._next_key + 1
        self.known_origins[key] = origins = sorted({o for s in sources for o in self.origins(s)})
        if names := [self.given[o].name for o in origins if self.given[o].name is not None]:
            constraint = changed(constraint, name=names[0])
        self.put(key, constraint)
        self.untidy.append(key)

    def put(self, key: int, constraint: Constraint) -> None:
        """Store a constraint that needs no tidying, in the place of any with that key."""
        if (old := self.constraints.get(key)) is not None:
            if old.name != constraint.name:
                constraint = changed(constraint, name=old.name)
            for term in self._indexed(old):
                self._index[term].discard(key)
        if self._by_kind is not None:
            self._by_kind[type(old)].pop(key, None)
            self._by_kind[type(constraint)][key] = constraint
        self.constraints[key] = constraint
        self.kinds.add(type(constraint))
        self.edits += 1
        for term in self._indexed(constraint):
            self._index[term].add(key)

    def remove(self, key: int) -> None:
        constraint = self.constraints.pop(key)
        self.edits += 1
        if self._by_kind is not None:
            del self._by_kind[type(constraint)][key]
        for term in self._indexed(constraint):
            self._index[term].discard(key)

    def replace_all(self, keys: Collection[int], constraints: Iterable[Constraint]) -> None:
        for key in self.paced(keys):
            self.remove(key)
        for constraint in constraints:
            self.add(constraint, keys)

    def replace(self, key: int, constraints: Sequence[Constraint]) -> None:
        if not constraints:
            self.remove(key)
            return
        self.put(key, constraints[0])
        self.untidy.append(key)
        for constraint in constraints[1:]:
            self.add(constraint, [key])

    # Variables

    def domain(self, term: Term) -> Domain:
        return self.domains[term] if isinstance(term, str) else range(term, term + 1)

    def is_boolean(self, term: Term) -> bool:
        """Whether it is a variable that can be 0 or 1, and nothing else."""
        return self.domains.get(term) == BOOLEAN  # type: ignore[arg-type]

    def wide_variables(self) -> set[str]:
        """Those whose bounds are worth inferring. A Model's are useful as a rule, a file's not."""
        most = _NARROW if self.purpose is Purpose.READING else WIDE
        return set(self.variables_by_size(most.__lt__))

    def variables_by_size(self, wanted: Callable[[int], bool]) -> list[str]:
        self.deadline.check()
        sizes = sizes_of([*self.domains.values()])
        chosen = set(filter(wanted, set(sizes)))
        return list(compress(self.domains, map(chosen.__contains__, sizes))) if chosen else []

    def new_variable(self, role: str, domain: Domain) -> str:
        while True:
            self._new_names += 1
            name = f"{role}#{self._new_names}"
            if name not in self.original.variables and name not in self.sets:
                self.domains[name] = domain
                self.hidden.add(name)
                if domain[0] == domain[-1]:
                    self.fixed.append(name)
                return name

    def restrict(self, term: Term, allowed: Domain) -> None:
        if isinstance(term, int):
            self.failed |= term not in allowed
        else:
            self.narrow(term, intersection(self.domains[term], allowed))

    def narrow(self, name: str, values: Domain) -> None:
        """Give a variable a part of its domain."""
        if not values:
            self.failed = True
        elif values != self.domains[name]:
            self.domains[name] = values
            self.edits += 1
            if values[0] == values[-1]:
                self.fixed.append(name)

    def may_choose(self, name: str) -> bool:
        """Whether no solution is lost when this variable gets just one of its possible values."""
        if name in self.hidden:
            return True
        self.allows_edits &= self.purpose is not Purpose.SOLVING
        return self.purpose is Purpose.SOLVING

    def may_drop(self, name: str, inputs: Iterable[Term]) -> bool:
        """Whether a variable can go, given that it is a function of `inputs`."""
        return self.may_choose(name) or (
            self.purpose is Purpose.LISTING and self.hidden.isdisjoint(inputs)
        )

    def must_restore(self, name: str) -> bool:
        return self.purpose in (Purpose.SOLVING, Purpose.EDITING) or name not in self.hidden

    def drop(self, name: str, formula: Formula) -> None:
        """Take out a variable that nothing mentions. The formula gives it back."""
        del self.domains[name]
        self.edits += 1
        if self.must_restore(name):
            self.steps.append(partial(evaluate, name, formula))

    # The objective

    def in_objective(self, name: str) -> bool:
        return name in (self.cost_terms if self.goal is None else self.goal.terms)

    @property
    def cost_terms(self) -> Collection[Term]:
        """Those of `counted` or `mixed`."""
        if (cost := self.counted or self.mixed) is None:
            return ()
        if self._cost_terms[0] is not cost:
            self._cost_terms = cost, set(cost.vars if isinstance(cost, Distinct) else cost.terms)
        return self._cost_terms[1]

    @property
    def has_cost(self) -> bool:
        return bool(self.counted or self.mixed or (self.goal and self.goal.terms))

    def replace_in_goal(self, name: str, value: Value) -> None:
        # In place: a long objective may have every one of its terms replaced.
        if (goal := self.goal) is not None and name in goal.terms:
            addition = total([(goal.terms.pop(name), value)])
            goal.constant += addition.constant
            for other, coefficient in addition.terms.items():
                if coefficient := coefficient + goal.terms.pop(other, 0):
                    goal.terms[other] = coefficient

    def count_values(self, counted: Distinct) -> None:
        """Minimise a count that equals the goal, the goal's constant aside."""
        self.rescale(1, self.goal.constant if self.goal else 0)
        self.goal, self.counted = None, counted
        self.edits += 1

    def map_cost(self, cost_map: CostMap) -> None:
        self.cost_maps.append(cost_map)
        self.edits += 1

    def rescale(self, factor: int, offset: int) -> None:
        """The old cost is `factor` times the new one, plus `offset`."""
        if (factor, offset) != (1, 0):
            self.map_cost(partial(_scaled, factor, offset))


def _scaled(factor: int, offset: int, cost: int) -> int:
    return factor * cost + offset
