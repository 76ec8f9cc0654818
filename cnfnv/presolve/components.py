"""Splitting a model into parts that share no variable, and whose costs add up."""

import heapq
from collections.abc import Collection
from dataclasses import dataclass, field

from cnfnv.model.constraint import Constraint
from cnfnv.model.fields import Term
from cnfnv.model.model import Model
from cnfnv.model.objective import Objective, Sum, WeightedSum
from cnfnv.model.packed import Differences
from cnfnv.model.summands import Summands
from cnfnv.presolve.copies import mentions
from cnfnv.presolve.workspace import Workspace

_SMALL = 200  # variables and constraints; an objective-free component below this shares a part
_MOST_PARTS = 16  # of those with an objective, and again of those without


@dataclass
class _Connected:
    names: list[str] = field(default_factory=list)
    constraints: list[Constraint] = field(default_factory=list)

    @property
    def size(self) -> int:
        return len(self.names) + len(self.constraints)


def split(space: Workspace) -> list[Model]:
    """The parts, smallest first. A variable that nothing mentions is in none."""
    if space.counted or space.mixed:
        counts = space.mixed.counts if space.mixed else ()
        core = {x for count in counts for x in count.vars} if space.mixed else set(space.cost_terms)
        if not space.sets and core.issuperset(space.domains):
            whole = Model()
            whole.variables = space.domains
            whole.store(space.constraints.values(), packed=Differences in space.kinds)
            whole.objective = Objective(space.counted or WeightedSum.of(space.mixed or Summands()))
            return [whole]
    else:
        scopes = map(mentions, space.paced(space.constraints.values()))
        longest = max(scopes, key=len, default=())
        core = set(longest)
    priced: list[_Connected] = []
    small: list[_Connected] = []
    large: list[_Connected] = []
    for component in space.paced(_components(space, core)):
        if any(map(space.in_objective, component.names)):
            priced.append(component)
        else:
            (small if component.size < _SMALL else large).append(component)
    groups = (small, 1), (large, _MOST_PARTS), (priced, _MOST_PARTS)
    bundles = [bundle for group, most in groups for bundle in _bundled(space, group, most)]
    return [_part(space, bundle) for bundle in sorted(bundles, key=lambda bundle: bundle.size)]


def joined(space: Workspace) -> Model:
    """All of it, as one part."""
    return _part(space, _Connected([*space.domains, *space.sets], [*space.constraints.values()]))


def _share(cost: Summands, names: Collection[str]) -> Objective:
    """The summands on these variables. A part has all the variables of the counts, or none."""
    counts = {c: k for c, k in cost.counts.items() if any(term in names for term in c.vars)}
    tables = {name: cost.tables[name] for name in names if name in cost.tables}
    factors = {name: cost.factors[name] for name in names if name in cost.factors}
    return Objective(WeightedSum.of(Summands(counts, tables, factors)))


def _components(space: Workspace, core: set[Term]) -> list[_Connected]:
    """The variables of `core` are known to be together, which spares most of the joining."""
    anchor = next((term for term in core if isinstance(term, str)), "")
    parent = {term: anchor for term in core if isinstance(term, str)}

    def root(name: str) -> str:
        while (above := parent.setdefault(name, name)) != name:
            parent[name] = parent[above]
            name = parent[name]
        return name

    members: list[str] = []
    for constraint in space.paced(space.constraints.values()):
        terms = mentions(constraint)
        if core.issuperset(terms):
            members.append(anchor)
            continue
        space.deadline.check()
        first, *others = (root(term) for term in terms if isinstance(term, str))
        parent.update(dict.fromkeys(others, first))
        members.append(first)
    for name in space.paced(space.goal.terms if space.goal else space.cost_terms):
        if isinstance(name, str):
            root(name)
    declared = space.paced((*space.domains, *space.sets))
    roots = {name: root(name) for name in declared if name in parent}
    components = {top: _Connected() for top in space.paced(dict.fromkeys(roots.values()))}
    for name, top in space.paced(roots.items()):
        components[top].names.append(name)
    for name, constraint in zip(space.paced(members), space.constraints.values(), strict=True):
        components[roots[name]].constraints.append(constraint)
    return list(components.values())


def _bundled(space: Workspace, components: list[_Connected], most: int) -> list[_Connected]:
    """The largest start a bundle each, and each of the others joins the smallest bundle."""
    components = sorted(components, key=lambda component: -component.size)
    bundles = components[:most]
    sizes = sorted((bundle.size, k) for k, bundle in enumerate(bundles))
    for component in space.paced(components[most:]):
        smallest, k = sizes[0]
        heapq.heapreplace(sizes, (smallest + component.size, k))
        bundle = bundles[k]
        bundle.names += component.names
        bundle.constraints += component.constraints
    return bundles


def _part(space: Workspace, component: _Connected) -> Model:
    space.deadline.check()
    part = Model()
    part.variables = {
        n: space.domains[n] for n in space.paced(component.names) if n in space.domains
    }
    part.sets = {n: space.sets[n] for n in component.names if n in space.sets} if space.sets else {}
    part.store(component.constraints, packed=Differences in space.kinds)
    priced = any(map(space.in_objective, component.names))
    if space.counted is not None and priced:
        part.objective = Objective(space.counted)
    elif space.mixed is not None and priced:
        part.objective = _share(space.mixed, part.variables)
    elif space.goal is not None:
        terms = {n: space.goal.terms[n] for n in component.names if n in space.goal.terms}
        if list(terms.values()) == [1]:
            part.objective = Objective(next(iter(terms)))
        elif terms:
            part.objective = Objective(Sum(list(terms), list(terms.values())))
    return part
