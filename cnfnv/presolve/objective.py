"""The objective's normal forms: Distinct wherever it is a count, and no scale or offset."""

import math
from functools import partial

from cnfnv.model.counting import (
    AllDifferent,
    AtLeastNValue,
    AtMostNValue,
    DistinctCount,
    NValue,
)
from cnfnv.model.domains import Domain, between, size
from cnfnv.model.fields import Assignment, Terms, without_repeats
from cnfnv.model.objective import Distinct, Objective
from cnfnv.model.occurrences import ValueSum
from cnfnv.model.summands import Summands
from cnfnv.presolve.affine import Affine
from cnfnv.presolve.domains import WIDE, is_open
from cnfnv.presolve.passes import Keeps, presolve_pass
from cnfnv.presolve.way_back import least_count
from cnfnv.presolve.workspace import Workspace


def set_objective(space: Workspace, objective: Objective | None) -> None:
    """State a model's objective as a cost to minimise."""
    if objective is None:
        return
    space.sign = objective.sign
    set_cost(space, objective.cost())


def set_cost(space: Workspace, cost: Summands) -> None:
    """Give it the first of the workspace's three forms that can hold it."""
    space.goal = space.counted = space.mixed = None
    if not cost.counts and not cost.tables:
        space.goal = Affine(cost.factors, cost.constant)
        return
    if len(cost.counts) != 1 or cost.tables or cost.factors:
        space.mixed = cost
        return
    [(counted, factor)] = cost.counts.items()
    space.rescale(abs(factor), cost.constant)
    if factor > 0:
        space.counted = counted
    elif counted.most <= len(counted.vars) + WIDE:
        count = space.new_variable("count", range(counted.most + 1))
        space.add(counted.at_least(count))
        space.goal = Affine({count: -1})
    else:
        space.goal = _rewards(space, counted)


def _rewards(space: Workspace, counted: Distinct) -> Affine:
    """A flag for each value, since a variable for the total of large weights would be too wide."""
    takers: dict[int, list[str | int]] = {}
    for term in dict.fromkeys(counted.vars):
        space.deadline.check()
        space.limits.check("domain_size", size(space.domain(term)), f"{term} has {{}} values")
        for value in space.domain(term):
            takers.setdefault(value, []).append(term)
    weights = {**dict(counted.weights), **dict.fromkeys(counted.except_, 0)}
    goal = Affine({})
    for value, terms in takers.items():
        if weight := weights.get(value, 1):
            flag = space.new_variable("taken", range(2))
            goal.terms[flag] = -weight
            sets = [range(value, value + 1)] * len(terms)
            space.add(ValueSum(terms, [-1] * len(terms), tuple(sets), -1, if_=flag))
    return goal


def linear_terms(space: Workspace) -> dict[str, int]:
    """The factors of the cost's linear part."""
    if space.mixed is not None:
        return space.mixed.factors
    return space.goal.terms if space.goal else {}


def sole_term(space: Workspace) -> str | None:
    """The variable that the objective minimises, if the rest is only scale and offset."""
    if space.goal is None or len(space.goal.terms) != 1:
        return None
    [(name, factor)] = space.goal.terms.items()
    return name if factor > 0 else None


def first_from(domain: Domain, shift: int, cost: int) -> int | None:
    """The least value of a domain that is at least `cost + shift`."""
    return next(iter(between(domain, low=cost + shift)), None)


def longest_all_different(space: Workspace, terms: Terms) -> int:
    """So many of the terms are certain to differ."""
    members = set(terms)
    groups = (
        g for _, g in space.paced(space.of(AllDifferent)) if g.control is None and not g.except_
    )
    return max((len(members.intersection(g.vars)) for g in groups), default=0)


def counted_by(count: DistinctCount) -> Distinct:
    return Distinct(count.vars, count.except_, count.weights)


def sole_definition(space: Workspace, name: str) -> tuple[int, DistinctCount] | None:
    """The one constraint on a variable, if it makes that a count of values or a limit on one."""
    for key, count in space.of(AtMostNValue, NValue):
        if count.count == name and count.control is None and name not in count.vars:
            return (key, count) if space.mentioning([name]) == [key] else None
    return None


@presolve_pass("the minimised count", Keeps.OTHER_VARIABLES)
def minimise_the_count(space: Workspace) -> None:
    """Minimise Distinct in the place of a count that nothing else ties."""
    if space.goal is None or not (name := sole_term(space)):
        return
    if not (found := sole_definition(space, name)):
        return
    (key, count), domain = found, space.domains[name]
    space.rescale(space.goal.terms[name], space.goal.constant)
    space.goal, space.counted = None, (counted := counted_by(count))
    space.map_cost(partial(first_from, domain, 0))
    if type(count) is NValue and not isinstance(domain, range):
        return  # only the constraint keeps the count out of the holes
    is_plain = not (count.except_ or count.weights)
    is_met = type(count) is AtMostNValue or domain[0] <= (is_plain and bool(count.vars))
    if not is_met and is_plain:
        is_met = domain[0] <= longest_all_different(space, count.vars)
    space.replace(key, [] if is_met else [counted.at_least(domain[0])])
    space.drop(name, partial(least_count, counted, domain))


@presolve_pass("counts that nothing reads", Keeps.OTHER_VARIABLES)
def drop_unread_counts(space: Workspace) -> None:
    """Under another objective, such a count only limits the values by its largest."""
    for key, limit in space.of(AtMostNValue) if space.counted or space.mixed else ():
        name = limit.count
        if isinstance(name, str) and not space.in_objective(name) and sole_definition(space, name):
            counted, domain = counted_by(limit), space.domains[name]
            space.replace(key, [counted.at_most(domain[-1])])
            space.drop(name, partial(least_count, counted, domain))


@presolve_pass("a limit as the objective", Keeps.OTHER_VARIABLES)
def minimise_under_a_cap(space: Workspace) -> None:
    """Without an objective, the longest limit on distinct values becomes one."""
    if space.has_cost:
        return
    if limits := [item for item in space.of(AtMostNValue, NValue) if item[1].control is None]:
        key, limit = max(limits, key=lambda item: len(item[1].vars))
        space.rescale(0, space.goal.constant if space.goal else 0)
        space.map_cost(partial(_capped, space.domain(limit.count)[-1]))
        space.goal, space.counted = None, counted_by(limit)
        if type(limit) is not AtMostNValue:
            return
        if isinstance(name := limit.count, int):
            space.remove(key)
        elif sole_definition(space, name):
            space.remove(key)
            space.drop(name, partial(least_count, space.counted, space.domains[name]))


def _capped(cap: int, cost: int) -> int | None:
    return cost if cost <= cap else None


@presolve_pass("ceilings on the objective", Keeps.OTHER_VARIABLES)
def absorb_ceilings(space: Workspace) -> None:
    """A constant limit on the very count that is minimised only rules out costs."""
    if (counted := space.counted) is None or not space.has(AtMostNValue):
        return
    # Tidying has moved a limit's constants into its count, and made their values free.
    names = {term for term in counted.vars if isinstance(term, str)}
    taken = [term for term in counted.vars if isinstance(term, int)]
    paid = Distinct(taken, counted.except_, counted.weights).value(Assignment({}))
    for key, limit in space.of(AtMostNValue):
        if (
            limit.control is None
            and isinstance(limit.count, int)
            and len(limit.vars) == len(names)
            and set(limit.vars) == names
            and set(limit.except_) == {*counted.except_, *taken}
            and dict(limit.weights) == dict(counted.weights)
        ):
            space.remove(key)
            space.map_cost(partial(_capped, limit.count + paid))


@presolve_pass("free terms of the objective", Keeps.OPTIMUM)
def fix_free_terms(space: Workspace) -> None:
    """A variable that only the objective mentions takes its best value."""
    if space.goal is None:
        return
    # A count is known to be in use, which spares a large model the index of uses.
    counts = {count.count for _, count in space.of(AtMostNValue, AtLeastNValue, NValue)}
    for name, factor in space.paced(space.goal.terms.items()):
        if name not in counts and not space.uses(name) and not is_open(space.domains[name]):
            best = space.domains[name][0 if factor > 0 else -1]
            space.narrow(name, range(best, best + 1))


@presolve_pass("the objective's scale", Keeps.SOLUTIONS)
def remove_scale(space: Workspace) -> None:
    """Leave the objective without repeats, a common divisor or a constant."""
    if (goal := space.goal) is not None:
        unit = math.gcd(*goal.terms.values()) or 1
        space.rescale(unit, goal.constant)
        space.goal = Affine({name: factor // unit for name, factor in goal.terms.items()})
    if (counted := space.counted) is None:
        return
    terms = without_repeats(counted.vars)
    if not any(isinstance(term, str) for term in terms):
        space.rescale(1, counted.value(Assignment({})))
        space.counted = None
        return
    free = set(counted.except_)
    weights = {v: weight for v, weight in dict(counted.weights).items() if v not in free}
    unit = math.gcd(*weights.values())
    if unit > 1:
        priced = free.union(weights)
        # A value that is not listed weighs 1.
        if all(size(d) <= len(priced) and priced.issuperset(d) for d in map(space.domain, terms)):
            space.rescale(unit, 0)
            weights = {value: weight // unit for value, weight in weights.items()}
    if set(weights.values()) == {1}:
        weights = {}
    if len(terms) < len(counted.vars) or weights != dict(counted.weights):
        space.counted = Distinct(terms, counted.except_, weights)
        space.edits += 1
