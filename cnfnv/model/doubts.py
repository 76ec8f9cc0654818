"""Constraints and objectives that are valid, but hardly what their author meant."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import cast

from cnfnv.base.errors import brief
from cnfnv.model.counting import DistinctCount
from cnfnv.model.domains import Domain, size
from cnfnv.model.fields import Kind, Record, Terms, integer_names, kinds, set_names
from cnfnv.model.objective import Distinct
from cnfnv.model.relations import BinPacking

_COUNTS = (DistinctCount, Distinct)
_ABOUT_VARS = (*_COUNTS, BinPacking)
_NO_LABELS: Mapping[int, object] = {}


def doubt(
    record: Record, variables: Mapping[str, Domain], labels: Mapping[int, object] = _NO_LABELS
) -> str | None:
    """What to warn of, if anything. The record's variables are declared."""
    if _only_constants(record):
        kind = getattr(record, "type", "")
        return f"{kind} is given only constants; a variable is known by its name, not its position"
    if not isinstance(record, _ABOUT_VARS) or not record.vars:
        return None
    if isinstance(record, BinPacking):
        if bins := _out_of_reach(dict(record.capacities), record.vars, variables):
            return f"capacities: no variable can take {_listed('bin', bins, labels)}"
    elif record.weights:
        weighed = set(dict(record.weights))
        return misplaced("weights", weighed, record.except_, record.vars, variables, labels)
    return None


def misplaced(
    field: str,
    priced: set[int],
    free: Iterable[int],
    terms: Terms,
    variables: Mapping[str, Domain],
    labels: Mapping[int, object],
) -> str | None:
    """Prices shared by several constraints reach past each one. Then none is missing, though."""
    values = _out_of_reach(priced, terms, variables)
    if values and _reaches_past(priced.union(free), terms, variables):
        return f"{field}: no variable can take {_listed('value', values, labels)}"
    return None


def _only_constants(record: Record) -> bool:
    # The first term nearly always tells, and this runs for every constraint.
    fields = _term_lists(cast(type, type(record)))
    if fields and (terms := getattr(record, fields[0])) and type(terms[0]) is str:
        return False
    if isinstance(record, _ABOUT_VARS):
        return bool(record.vars) and not any(isinstance(term, str) for term in record.vars)
    if integer_names(record) or set_names(record):
        return False
    # A loop that builds constraints may well meet an empty list.
    if fields:
        return any(getattr(record, field) for field in fields)
    return not {Kind.TERM, Kind.SET, Kind.SETS}.isdisjoint(kinds(type(record)).values())


@cache
def _term_lists(record_type: type[Record]) -> list[str]:
    return [field for field, kind in kinds(record_type).items() if kind is Kind.TERMS]


def _domains(terms: Terms, variables: Mapping[str, Domain]) -> Iterable[Domain]:
    return (variables[term] if isinstance(term, str) else (term,) for term in terms)


def _out_of_reach(values: Iterable[int], terms: Terms, variables: Mapping[str, Domain]) -> set[int]:
    left = set(values)
    for domain in _domains(terms, variables):
        if isinstance(domain, range) and size(domain) > len(left):
            left = {value for value in left if value not in domain}
        else:
            left.difference_update(domain)
        if not left:
            break
    return left


def _reaches_past(values: set[int], terms: Terms, variables: Mapping[str, Domain]) -> bool:
    return any(value not in values for domain in _domains(terms, variables) for value in domain)


def _listed(noun: str, values: set[int], labels: Mapping[int, object]) -> str:
    others = f", nor {len(values) - 1:,} more" if len(values) > 1 else ""
    return f"the {noun} {brief(labels.get(min(values), min(values)))}{others}"
