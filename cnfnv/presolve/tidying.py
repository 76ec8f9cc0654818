"""Keeping simple facts out of the constraints. Every pass ends with `settle`.

A constraint on one variable becomes its domain, equal variables become one, a fixed variable
becomes its value, and each constraint gets the plainest form of its own type.
"""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, TypeGuard

from cnfnv.model.constraint import Constraint
from cnfnv.model.counting import AllDifferent
from cnfnv.model.domains import size
from cnfnv.model.fields import Assignment, Term, Terms
from cnfnv.model.objective import Distinct
from cnfnv.model.relations import Clause, Distance, Linear, Table
from cnfnv.model.summands import Summands
from cnfnv.presolve.copies import linear, mentions, substituted, uncontrolled
from cnfnv.presolve.domains import contains
from cnfnv.presolve.forms import opposite, plainer
from cnfnv.presolve.unary import narrowed
from cnfnv.presolve.way_back import copy_terms
from cnfnv.presolve.workspace import Purpose, Workspace


def tidy_all(space: Workspace) -> None:
    space.fixed += space.variables_by_size((1).__eq__)
    # Domains come first, so that the rest is judged against the narrow ones.
    unary: list[int] = []
    others: list[int] = []
    tests: list[int] = []
    for key, c in _suspects(space):
        (tests if c.reify is not None else unary if _is_unary(c) else others).append(key)
    space.untidy += unary + others
    settle(space)
    space.has_flags |= bool(tests)
    space.untidy += [
        k for k in space.paced(tests) if not _is_tidy_test(space, space.constraints.get(k))
    ]
    settle(space)


def _is_unary(constraint: Constraint) -> bool:
    terms = mentions(constraint)
    return len(terms) == 1 or (len(terms) == 2 and int in map(type, terms))


def _suspects(space: Workspace) -> Iterable[tuple[int, Constraint]]:
    """The constraints, but for those of the commonest types that plainly need no tidying."""
    for key, c in space.paced(space.constraints.items()):
        if c.if_ is None and c.reify is None:
            terms = c.vars if type(c) is AllDifferent else _terms_if_tidy(c)
            if len(terms) == 2:
                x, y = terms
                if type(x) is str and type(y) is str and x != y:
                    continue
            elif 2 < len(terms) == len(set(terms)) and int not in set(map(type, terms)):
                continue
        yield key, c


def _terms_if_tidy(c: Constraint) -> Terms:
    """The terms of a constraint that is tidy if they are distinct variables."""
    if type(c) is Table and c.rows:
        return c.vars
    if type(c) is Distance and type(c.value) is int and c.value > 0 and c.op != "<":
        return c.vars
    if type(c) is Linear and c.op == "!=" and c.value == 0 and c.coefficients == (1, -1):
        return c.vars
    return ()


def _is_tidy_test(space: Workspace, c: Constraint | None) -> bool:
    """Whether it gives a flag the outcome of `x = v`, which the domain leaves open."""
    if type(c) is not Linear or c.op != "=" or c.coefficients != (1,) or type(c.reify) is not str:
        return False
    domain = space.domain(c.vars[0])
    return type(c.value) is int and contains(domain, c.value) and size(domain) > 2


def settle(space: Workspace) -> None:
    """Tidy the new constraints, and substitute for fixed and equal variables, batch by batch."""
    while (space.untidy or space.fixed) and not space.failed:
        equalities: dict[int, Linear] = {}
        while space.untidy:
            keys, space.untidy = space.untidy, []
            for key in space.paced(keys):
                if (given := space.constraints.get(key)) is None:
                    continue
                if equality := given if _is_equality(given) else _tidy_one(space, key):
                    equalities[key] = equality
        if not space.failed:
            _substitute(space, _replacements(space, equalities))


def _tidy_one(space: Workspace, key: int) -> Linear | None:
    """Rewrite one constraint. It is returned if it says that two variables are equal."""
    space.deadline.check()
    given = constraint = space.constraints[key]
    control = constraint.control
    if isinstance(control, int):
        if constraint.if_ == 0:
            space.remove(key)
            return None
        resolved = uncontrolled(constraint)
        if stated := resolved if control == 1 else opposite(resolved):
            constraint, control = stated, None
    elif control is not None:
        space.has_flags = True
    form = plainer(space, constraint)
    if isinstance(form, list):
        space.replace(key, form)
        return None
    if isinstance(form, bool):
        _conclude(space, key, constraint, form)
        return None
    names = _first_names(form, 3)
    if len(names) <= 1 and _absorb(space, form, names):
        space.remove(key)
        return None
    if len(names) == 2 and isinstance(control, str) and _link_booleans(space, key, form, names):
        return None
    if form is not given:
        space.put(key, form)
    return stored if _is_equality(stored := space.constraints[key]) else None


def _first_names(constraint: Constraint, most: int) -> set[str]:
    names: set[str] = set()
    for term in mentions(constraint):
        if isinstance(term, str):
            names.add(term)
            if len(names) == most:
                break
    return names


def _is_equality(c: Constraint) -> TypeGuard[Linear]:
    if type(c) is not Linear or c.op != "=" or c.coefficients != (1, -1) or c.value != 0:
        return False
    x, y = c.vars
    return c.if_ is None and c.reify is None and type(x) is str and type(y) is str and x != y


def _conclude(space: Workspace, key: int, constraint: Constraint, holds: bool) -> None:
    """Remove a constraint that, `if` and `reify` aside, always holds or never does."""
    space.remove(key)
    if constraint.reify is not None:
        space.restrict(constraint.reify, range(holds, holds + 1))
    elif not holds:
        space.restrict(1 if constraint.if_ is None else constraint.if_, range(1))


def _absorb(space: Workspace, constraint: Constraint, names: set[str]) -> bool:
    if not names:
        space.failed |= not constraint.satisfied(Assignment({}))
        return True
    [name] = names
    if name not in space.domains:
        return False
    if (left := narrowed(space.domains[name], name, constraint)) is not None:
        space.narrow(name, left)
    return left is not None


def _link_booleans(space: Workspace, key: int, constraint: Constraint, names: set[str]) -> bool:
    """A flag on a test of one Boolean is a clause, that Boolean or its negation."""
    flag = str(constraint.control)
    [name] = names - {flag}
    if not space.is_boolean(name) or flag in mentions(test := uncontrolled(constraint)):
        return False
    on_0, on_1 = (bool(test.holds(Assignment({name: value}))) for value in (0, 1))
    if on_0 == on_1:
        _conclude(space, key, constraint, on_1)
    elif constraint.reify is None:
        space.replace(key, [Clause([name], [flag]) if on_1 else Clause([], [flag, name])])
    else:
        space.replace(key, [linear((name, flag), "=", int(on_0), (1, 1 if on_0 else -1))])
    return True


def _replacements(space: Workspace, equalities: Mapping[int, Linear]) -> dict[str, Term]:
    """The term that takes the place of each variable that is fixed, or equal to another."""
    terms: dict[str, Term] = {}

    def current(term: Term) -> Term:
        if term not in terms:
            return term
        passed = []
        while isinstance(term, str) and term in terms:
            passed.append(term)
            term = terms[term]
        for name in passed[:-1]:
            terms[name] = term
        return term

    for key, equality in space.paced(equalities.items()):
        if space.constraints.get(key) is not equality:
            continue
        kept, gone = str(current(equality.vars[0])), str(current(equality.vars[1]))
        if kept in space.hidden and gone not in space.hidden:
            kept, gone = gone, kept
        if kept != gone:
            if not space.may_drop(gone, [kept]):
                continue
            if space.domains[kept] != space.domains[gone]:
                space.restrict(kept, space.domains[gone])
            terms[gone] = kept
        space.remove(key)
    fixed, space.fixed = space.fixed, []
    for name in fixed:
        if name in space.domains and name not in terms:
            terms[name] = space.domains[name][0]
    return {name: current(name) for name in space.paced(list(terms))}


def _substitute(space: Workspace, terms: dict[str, Term]) -> None:
    if not terms:
        return
    for key in space.mentioning(terms):
        space.deadline.check()
        space.replace(key, [substituted(space.constraints[key], terms)])
    if (counted := space.counted) is not None and not terms.keys().isdisjoint(counted.vars):
        space.counted = _count_of(counted, terms)
    if space.mixed is not None and not terms.keys().isdisjoint(space.cost_terms):
        space.mixed = _renamed(space.mixed, terms)
    if space.purpose in (Purpose.READING, Purpose.EDITING):
        terms = {name: term for name, term in terms.items() if name in space.hidden}
    for name, term in space.paced(terms.items()):
        space.replace_in_goal(name, term)
        del space.domains[name]
    space.edits += len(terms)
    restored = {name: term for name, term in terms.items() if space.must_restore(name)}
    space.steps.append(partial(copy_terms, restored))


def _count_of(counted: Distinct, terms: Mapping[Any, Term]) -> Distinct:
    return Distinct([terms.get(t, t) for t in counted.vars], counted.except_, counted.weights)


def _renamed(cost: Summands, terms: Mapping[str, Term]) -> Summands:
    renamed = Summands(constant=cost.constant)
    for counted, factor in cost.counts.items():
        renamed.add_count(_count_of(counted, terms), factor)
    for name, table in cost.tables.items():
        renamed.add_table(terms.get(name, name), table.items(), 1)
    for name, factor in cost.factors.items():
        renamed.add_term(terms.get(name, name), factor)
    return renamed
