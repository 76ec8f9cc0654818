"""From expressions to the constraints that exist.

Each gets the form that presolve likes best: `x != y` is an `AllDifferent`, and a sum over tests
such as `x == v` is a `ValueSum`. Only what is nested more deeply gets hidden variables.
"""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, brief
from cnfnv.model.constraint import Constraint
from cnfnv.model.decimals import Exact, Unit, widest
from cnfnv.model.drafts import DraftReader, as_expression
from cnfnv.model.expressions import (
    Addends,
    Arithmetic,
    Comparison,
    Condition,
    Formula,
    Implication,
    Junction,
    Membership,
    Negation,
    Variable,
    refuse_arithmetic,
)
from cnfnv.model.fields import OPPOSITE, Term, changed, is_symbolic
from cnfnv.model.linear_form import (
    DISTANCE,
    LinearForm,
    WholeForm,
    as_capacity,
    flag_of,
    linear,
    objective_of,
    reified,
)
from cnfnv.model.objective import Expression, Quantity
from cnfnv.model.occurrences import ValueSum
from cnfnv.model.relations import Distance, Linear, Maximum, Product, Quotient, Remainder
from cnfnv.model.scope import Scope, require_numbers
from cnfnv.model.shortcuts import LONGEST_NAME
from cnfnv.model.value_tests import (
    ValueTest,
    among,
    constant,
    ordered,
    plain_value,
    stated,
    value_test,
)


def one_by_one(statements: Iterable[Any], *, takes_constants: bool) -> Iterator[Any]:
    """The constraints and conditions in any nest of lists, generators, arrays and dicts."""
    for given in statements:
        if isinstance(given, Formula | Constraint):
            yield given
        elif isinstance(given, Mapping) and is_symbolic(given):
            yield from one_by_one(given.values(), takes_constants=takes_constants)
        elif arguments.is_sequence(given):
            yield from one_by_one(arguments.sequence("", given), takes_constants=takes_constants)
        elif not isinstance(truth := arguments.scalar(given), bool):
            raise InputError(f"expected a constraint, not {brief(given)}")
        elif takes_constants:
            yield truth
        else:
            cause = "names compare as text; model.var and model[name] give variable objects"
            raise InputError(f"expected a constraint, not {truth}: {cause}")


class Flattener:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope

    def statement(self, given: Any, name: str | None) -> list[Constraint]:
        """Its constraints and its helpers' definitions. They share a name, to be one in a core."""
        scope, constraints = self._scope, self._holding(given, True) or [constant(True)]
        if isinstance(given, Constraint):
            name = given.name if name is None else name
            if type(constraints[0]) is type(given):
                scope.note(constraints[0])
        elif scope.doubts and _is_choice(given):
            raise InputError(scope.doubts[-1])
        elif type(constraints[0]) is ValueSum:
            constraints = [as_capacity(scope, constraint) for constraint in constraints]
        constraints += scope.definitions
        if name is None and (len(constraints) > 1 or not isinstance(given, Constraint)):
            name = brief(given, LONGEST_NAME)
        return constraints if name is None else [changed(c, name=name) for c in constraints]

    def objective(self, given: Any) -> tuple[Expression, Unit]:
        self._scope.decimal_types.clear()
        scale = (form := self._form(given)).scale
        for _, quantity in form.quantities:
            self._scope.note(quantity)
        unit = Unit(scale, widest(self._scope.decimal_types)) if scale > 1 else Unit()
        return objective_of(self._scope, form, scale), unit

    # Conditions

    def _holding(self, given: Any, truth: bool) -> list[Constraint]:
        """Constraints that all hold exactly when the condition has that truth."""
        if (test := value_test(self._scope, given)) is not None:
            return [stated(self._scope, test if truth else test.negated())]
        match given:
            case Comparison():
                op = given.op if truth else OPPOSITE[given.op]
                return self._compared(given.left, op, given.right)
            case Negation():
                return self._holding(given.condition, not truth)
            case Membership():
                test = self._membership(given)
                return [stated(self._scope, test if truth else test.negated())]
            case Junction() if (given.op == "&") == truth:
                return [c for part in given.parts for c in self._holding(part, truth)]
            case Junction():
                return self._one_of([(part, truth) for part in given.parts])
            case Implication() if truth:
                return self._one_of([(given.premise, False), (given.consequence, True)])
            case Implication():
                return self._holding(given.premise, True) + self._holding(given.consequence, False)
            case Constraint():
                return self._constraint(given, truth)
        if isinstance(plain := arguments.scalar(given), int) and plain in (0, 1):
            return [constant(plain == truth)]
        raise InputError(f"expected a condition such as x <= 3, not {brief(given)}")

    def _constraint(self, given: Constraint, truth: bool) -> list[Constraint]:
        if given.is_draft:
            if (expression := as_expression(given)) is not None:
                return self._holding(expression, truth)
            given = DraftReader(self._scope, given, self._term).constraint()
        elif self._scope.labels:
            require_numbers(given, self._scope.labels)
        if truth:
            return [given]
        if given.control is None:
            return [changed(given, reify=0)]
        return [Linear([reified(self._scope, given)], "=", 0)]

    def _one_of(self, parts: Iterable[tuple[Any, bool]]) -> list[Constraint]:
        """A clause over tests. If one part is no test, it gets the others as its `if`."""
        scope, tests, others = self._scope, list[ValueTest](), []
        for part, truth in parts:
            if (test := value_test(scope, part)) is None:
                others.append((part, truth))
            else:
                tests.append(test if truth else test.negated())
        last = others.pop() if len(others) == 1 else None
        tests += [among(scope, self._flag(*other), [1]) for other in others]
        passed = LinearForm()
        for test in tests:
            passed.add_test(1, test)
        if last is None:
            return WholeForm(scope, passed, 1).compared(">")
        if len(tests) == 1:
            guard = flag_of(scope, tests[0].negated())
        else:
            guard = reified(scope, WholeForm(scope, passed, 1).compared("<=")[0])
        return [self._guarded(c, guard) for c in self._holding(*last)]

    def _guarded(self, constraint: Constraint, guard: str) -> Constraint:
        if constraint.control is None:
            return changed(constraint, if_=guard)
        return Linear([guard, reified(self._scope, constraint)], "<=", 0, [1, -1])

    def _flag(self, condition: Any, truth: bool) -> str:
        if isinstance(condition, Junction) and len(condition.parts) == 1:
            return self._flag(condition.parts[0], truth)
        if (test := value_test(self._scope, condition)) is not None:
            return flag_of(self._scope, test if truth else test.negated())
        return self._flag_of_all(self._holding(condition, truth))

    def _flag_of_all(self, constraints: list[Constraint]) -> str:
        flags = [reified(self._scope, c) for c in constraints]
        return flags[0] if len(flags) == 1 else reified(self._scope, Linear(flags, "=", len(flags)))

    def _membership(self, given: Membership) -> ValueTest:
        if not isinstance(member := self._term(given.member), str):
            member = self._scope.helper(member, member)
        return among(self._scope, member, given.values)

    def _compared(self, left: Any, op: str, right: Any) -> list[Constraint]:
        scope = self._scope
        if isinstance(left, Variable) and isinstance(right, Variable | str):
            return self._compared_variables(scope.name(left), op, scope.name(right))
        if op == "=" and (equivalence := self._equivalence(left, right)):
            return equivalence
        if type(left) is Arithmetic and (distance := self._distance(left, op, right)) is not None:
            return [distance]
        form = self._form(left, minus=right)
        return WholeForm(scope, form, form.scale).compared(op)

    def _compared_variables(self, x: str, op: str, y: str) -> list[Constraint]:
        scope = self._scope
        if scope.labels.is_coded(x) or scope.labels.is_coded(y):
            scope.require_comparable(x)
            scope.require_comparable(y)
            if op not in ("=", "!=") and (order := ordered(scope, x, y)) != sorted(order):
                ranks = LinearForm()
                for rank, value in enumerate(order):
                    ranks.add_test(rank, ValueTest(x, range(value, value + 1)))
                    ranks.add_test(-rank, ValueTest(y, range(value, value + 1)))
                return WholeForm(scope, ranks, 1).compared(op)
        return [linear({} if x == y else {x: 1, y: -1}, op, 0)]

    def _equivalence(self, left: Any, right: Any) -> list[Constraint]:
        """`b == condition` is what `reify` says. Empty for any other equation."""
        flag, condition = (right, left) if isinstance(right, Variable) else (left, right)
        is_flag = isinstance(flag, Variable) and self._scope.is_boolean(self._scope.name(flag))
        if not isinstance(condition, Condition | Constraint) or not (
            is_flag or isinstance(flag, Junction)
        ):
            return []
        flag, constraints = self._flag(flag, True), self._holding(condition, True)
        if len(constraints) == 1 and constraints[0].control is None:
            return [changed(constraints[0], reify=flag)]
        return [Linear([flag, self._flag_of_all(constraints)], "=", 0, [1, -1])]

    def _distance(self, left: Any, op: str, right: Any) -> Distance | None:
        is_whole = isinstance(right, int) or arguments.real(right) is not None
        match left:
            case Arithmetic(op="abs", operands=[Addends(terms=[(1, x), (-1, y)])]) if is_whole:
                if type(gap := self._scope.number(right)) is int and {type(x), type(y)} == {
                    Variable
                }:
                    pair = self._number_name(x), self._number_name(y)
                    return changed(DISTANCE, vars=pair, op=op, value=gap)
        return None

    # Numbers

    def _form(self, given: Any, minus: Any = 0) -> LinearForm:
        scope, form = self._scope, LinearForm()
        pending: list[tuple[Exact, Any]] = [(-1, minus), (1, given)]
        while pending:
            factor, term = pending.pop()
            if type(term) is Comparison and (value := plain_value(scope, term)) is not None:
                form.add_value(factor, term.left.name, value, scope.variables[term.left.name])
            elif type(term) is int:
                form.constant += factor * term
            elif type(term) is Variable or isinstance(term, str):
                form.add_term(factor, self._number_name(term))
            elif type(term) is Addends:
                pending += [
                    (factor * (k if type(k) is int else scope.number(k)), each)
                    for k, each in reversed(term.terms)
                ]
            elif isinstance(term, Condition | Constraint):
                test = value_test(scope, term) or among(scope, self._flag(term, True), [1])
                form.add_test(factor, test)
            elif isinstance(term, Arithmetic):
                own, result = self._arithmetic(term)
                pending.append((factor * own, result))
            elif not isinstance(term, Quantity):
                form.constant += factor * scope.number(term)
            elif (expression := as_expression(term)) is not None:
                pending.append((factor, expression))
            else:
                quantity, scale = DraftReader(scope, term, self._term).quantity()
                form.quantities.append((Fraction(factor, scale), quantity))
        return form

    def _number_name(self, given: Variable | str) -> str:
        if self._scope.labels.is_coded(name := self._scope.name(given)):
            refuse_arithmetic(name)
        return name

    def _term(self, given: Any) -> Term:
        term, scale = self._scaled_term(given)
        if scale > 1:
            raise InputError(f"{brief(given)} has decimals, where an integer is expected")
        return term

    def _scaled_term(self, given: Any) -> tuple[Term, int]:
        """A term that is a multiple of the expression, and which multiple."""
        scale = (form := self._form(given)).scale
        return WholeForm(self._scope, form, scale).term(), scale

    def _arithmetic(self, given: Arithmetic) -> tuple[Exact, Any]:
        """A factor, and what it multiplies."""
        scope, (first, *others) = self._scope, given.operands
        if given.op == "/":
            if arguments.real(others[0]) is None or not (divisor := scope.number(others[0])):
                raise InputError(f"{brief(given)}: / takes a number other than 0; // takes more")
            return 1 / Fraction(divisor), first
        if given.op == "abs":
            scale = (form := self._form(first)).scale
            x = WholeForm(scope, form, scale).term()
            sides = [x, self._term(Addends([(-1, x)]))]
            low, high = scope.domain(x)[0], scope.domain(x)[-1]
            result = scope.helper(max(0, low, -high), max(high, -low))
            scope.definitions.append(Maximum(sides, result))
            return Fraction(1, scale), result
        if given.op == "*":
            (x, x_scale), (y, y_scale) = map(self._scaled_term, given.operands)
            ends = [scope.domain(x)[i] * scope.domain(y)[j] for i in (0, -1) for j in (0, -1)]
            scope.definitions.append(Product([x, y], result := scope.helper(min(ends), max(ends))))
            return Fraction(1, x_scale * y_scale), result
        x, y = map(self._term, given.operands)
        dividends, divisors = scope.domain(x), scope.domain(y)
        if dividends[0] < 0 or divisors[0] <= 0:  # there Python and `Quotient` round differently
            cause = "the dividend must never be negative, and the divisor always positive"
            raise InputError(f"{brief(given)}: {cause}")
        if given.op == "//":
            result = scope.helper(dividends[0] // divisors[-1], dividends[-1] // divisors[0])
        else:
            result = scope.helper(0, min(dividends[-1], divisors[-1] - 1))
        scope.definitions.append((Quotient if given.op == "//" else Remainder)([x, y], result))
        return 1, result


def _is_choice(given: Any) -> bool:
    """`x == label`, which can only be a slip if no variable has that label."""
    return isinstance(given, Comparison) and given.op == "=" and isinstance(given.right, str)
