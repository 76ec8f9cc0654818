"""What a variable, an expression or a collection of them is in a solution."""

import operator
from collections.abc import Mapping
from typing import Any

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, brief, suggestion
from cnfnv.model.decimals import Unit, exact, widest
from cnfnv.model.expressions import (
    Addends,
    Arithmetic,
    Comparison,
    Formula,
    Implication,
    Junction,
    Membership,
    Negation,
    Variable,
)
from cnfnv.model.fields import RELATIONS, Record
from cnfnv.model.labels import text_of

_ARITHMETIC: dict[str, Any] = {"*": operator.mul, "//": operator.floordiv, "%": operator.mod}


def looked_up(solution: Mapping[str, Any], asked: Any) -> Any:
    """A dict or a list has the shape of what was asked."""
    if isinstance(asked, Variable | str):
        return _value(solution, asked if isinstance(asked, str) else asked.name)
    if isinstance(asked, Formula | Record):
        return _Evaluation(solution).amount(asked)
    if (entries := arguments.labelled(asked)) is not None:
        return {key: looked_up(solution, each) for key, each in entries}
    members = arguments.sequence("result[...]", asked, "a variable, or a list or dict of them")
    return [looked_up(solution, each) for each in members]


def _value(solution: Mapping[str, Any], name: str) -> Any:
    if name not in solution:
        raise InputError(f"the solution has no variable {brief(name)}{suggestion(name, solution)}")
    return solution[name]


def _is_label(value: Any) -> bool:
    """A model also knows a label by its text."""
    return not isinstance(value, int)


class _Evaluation:
    def __init__(self, solution: Mapping[str, Any]) -> None:
        self._solution, self._decimal_types = solution, set[type]()

    def amount(self, expression: Any) -> Any:
        if isinstance(value := self._of(expression), int):
            return value
        return Unit(value.denominator, widest(self._decimal_types)).amount(value.numerator)

    def _of(self, given: Any) -> Any:
        match given:
            case Variable():
                return _value(self._solution, given.name)
            case Addends():
                return sum(self._number(k) * self._number(term) for k, term in given.terms)
            case Arithmetic(op="abs"):
                return abs(self._number(given.operands[0]))
            case Arithmetic(op="/"):
                from fractions import Fraction

                return Fraction(*map(self._number, given.operands))
            case Arithmetic():
                return _ARITHMETIC[given.op](*map(self._number, given.operands))
            case Comparison(left=Variable()) if not isinstance(given.right, Formula | Record):
                return self._tested(self._of(given.left), given.op, given.right)
            case Comparison(left=Variable(), right=Variable()):
                return RELATIONS[given.op](self._of(given.left), self._of(given.right))
            case Comparison():
                return RELATIONS[given.op](self._number(given.left), self._number(given.right))
            case Membership():
                member = self._of(given.member)
                return member in given.values or (
                    _is_label(member) and text_of(member) in given.values
                )
            case Negation():
                return not self._number(given.condition)
            case Implication():
                return not self._number(given.premise) or bool(self._number(given.consequence))
            case Junction():
                return (all if given.op == "&" else any)(map(self._number, given.parts))
        raise InputError(
            f"a result cannot work out {type(given).__name__}; compute it from result[variables]"
        )

    def _tested(self, value: Any, op: str, other: Any) -> bool:
        if isinstance(other, str) and type(value) is type(self._solution.get(other)) is int:
            other = self._solution[other]
        elif isinstance(other, str) and op in ("=", "!=") and _is_label(value):
            value = text_of(value)
        return bool(RELATIONS[op](value, other))

    def _number(self, given: Any) -> Any:
        if isinstance(given, str):
            given = Variable(given)
        if isinstance(given, Formula | Record):
            given = self._of(given)
        elif type(given) is not int:
            self._decimal_types.add(type(arguments.scalar(given)))
        return int(given) if isinstance(arguments.scalar(given), int) else exact(given)
