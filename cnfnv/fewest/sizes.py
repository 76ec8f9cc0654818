"""How large a problem's clauses and rows would be, roughly, and without building them."""

from cnfnv.fewest.problem import Problem
from cnfnv.fewest.rules import Packing, Row, Rule, Tuples

_CLAUSES_PER_LOAD, _CLAUSES_PER_COUNT = 40, 8
_ARITHMETIC_SHARE = 0.05


def group_entries(problem: Problem) -> int:
    """The domains' sizes, once for each group that the item is in."""
    if problem.entries == len(problem) * problem.width:
        return len(problem.groups.members) * problem.width
    return sum(map(problem.domains.lengths().__getitem__, problem.groups.members))


def pair_entries(problem: Problem) -> int:
    """The clauses that keep the groups' items apart two by two."""
    pairs = sum(length * (length - 1) for length in problem.groups.lengths()) // 2
    return min(pairs, len(problem) ** 2 // 2) * problem.entries // len(problem)


def rule_entries(problem: Problem) -> int:
    sizes = problem.domains.lengths()
    return sum(sum(map(sizes.__getitem__, rule.items)) for rule in problem.rules)


def clauses(problem: Problem) -> int:
    sizes, total = problem.domains.lengths(), 2 * problem.entries
    for rule in problem.rules:
        each = _CLAUSES_PER_LOAD if isinstance(rule, Packing) else _CLAUSES_PER_COUNT
        total += each * sum(map(sizes.__getitem__, rule.items))
        total += len(rule.allowed) * len(rule.items) if isinstance(rule, Tuples) else 0
    total += len(problem.relations) * problem.width**2 // 8
    return total + min(3 * group_entries(problem), pair_entries(problem))


def counter_clauses(problem: Problem, cap: int) -> int:
    """To count the costs up to the cap, were they equal. Most of a sparse cover's clauses."""
    width = len(problem.costs)
    return width * min(max(cap, 0) // problem.unit, width)


def is_arithmetic(problem: Problem) -> bool:
    """Whether much of it is about the values as numbers, which order literals state better."""
    terms = sum(len(rule.items) for rule in problem.rules if _computes(rule))
    terms += 2 * len(problem.relations) * bool(problem.ordered or problem.uncounted)
    return _ARITHMETIC_SHARE * problem.size < terms


def _computes(rule: Rule) -> bool:
    if isinstance(rule, Row):
        tables = {id(table): table for table in rule.tables}.values()
        return rule.guard is not None or any(2 < len(set(t)) == len(t) for t in tables)
    return isinstance(rule, Tuples)


def nonzeros(problem: Problem) -> int:
    return 2 * problem.entries + group_entries(problem) + 2 * rule_entries(problem)
