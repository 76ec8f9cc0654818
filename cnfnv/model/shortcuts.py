"""The statements that models have by the hundred thousand, turned into constraints in one step.

Each gives exactly what the slower `Flattener` would. Any other statement gets None.
"""

from typing import Any

from cnfnv.base.errors import brief
from cnfnv.model.constraint import Constraint
from cnfnv.model.counting import AllDifferent
from cnfnv.model.declaring import Declarations
from cnfnv.model.expressions import Addends, Arithmetic, Comparison, Variable
from cnfnv.model.fields import changed
from cnfnv.model.linear_form import DIFFERENT, DISTANCE, linear

LONGEST_NAME = 200


def shortcut(model: Declarations, given: Any, name: str | None) -> Constraint | None:
    if type(given) is Comparison:
        return _comparison(model, given, name)
    if type(given) is AllDifferent and given.is_draft and type(given.vars) in (list, tuple):
        is_bare = given.if_ is None and given.reify is None and given.except_ is DIFFERENT.except_
        if is_bare and (names := _alike(model, given.vars)):
            return changed(DIFFERENT, vars=names, name=given.name if name is None else name)
    return None


def _comparison(model: Declarations, given: Comparison, name: str | None) -> Constraint | None:
    left, op, right = given.left, given.op, given.right
    if type(left) is Arithmetic:
        if left.op != "abs" or type(right) is not int:
            return None
        factors, constant = _whole_sum(model, left.operands[0], 0)
        if constant != 0 or tuple(factors.values()) != (1, -1) or len(left.operands[0].terms) != 2:
            return None
        name = brief(given, LONGEST_NAME) if name is None else name
        return changed(DISTANCE, vars=tuple(factors), op=op, value=right, name=name)
    if type(left) is Variable and type(right) is Variable and op in ("=", "!="):
        names = _alike(model, (left, right))
        factors, constant = {names[0]: 1, names[1]: -1} if names else {}, 0
        if len(factors) < 2:
            return None
    elif type(left) is Variable and type(right) is int:  # its form depends on the domain
        return None
    else:
        factors, constant = _whole_sum(model, left, right)
        if not factors:
            return None
    return linear(factors, op, -constant, brief(given, LONGEST_NAME) if name is None else name)


def _alike(model: Declarations, xs: Any) -> tuple[str, ...]:
    """Their names, if they are declared, and all take labels or none does."""
    labelled, names, coded = model.labels.variables, [], 0
    for x in xs:
        if type(x) is not Variable or x.name not in model.variables:
            return ()
        names.append(x.name)
        coded += labelled.get(x.name, ()) is None
    return tuple(names) if coded in (0, len(names)) else ()


def _whole_sum(model: Declarations, left: Any, right: Any) -> tuple[dict[str, int], int]:
    """`left - right`, if it has only integers and distinct variables without labels."""
    variables, labelled = model.variables, model.labels.variables
    factors: dict[str, int] = {}
    constant = 0
    for sign, side in ((1, left), (-1, right)):
        for factor, term in side.terms if type(side) is Addends else ((1, side),):
            if type(factor) is not int or not factor:
                return {}, 0
            if type(term) is int:
                constant += sign * factor * term
                continue
            name = term.name if type(term) is Variable else None
            if name not in variables or name in labelled or name in factors:
                return {}, 0
            factors[term.name] = sign * factor
    return factors, constant
