"""Random expressions, each with a plain Python function that says what it means."""

import datetime
import itertools
import operator
from fractions import Fraction
from typing import Any, NamedTuple

import cnfnv

RELATIONS = [operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge]
DAYS = [datetime.date(2031, 3, day) for day in (1, 2, 3, 4)]
ROOMS = ["Aula", "b", ("wing", 2), 0, 1, 3]
FACTORS = [-3, -1, -1, 0, 1, 1, 2, 5, 0.5, -1.25, 0.1]


class Drawn(NamedTuple):
    stated: Any
    meaning: Any
    """A function of a solution."""


def exactly(number):
    return Fraction(str(number))


class Drawing:
    """A small model with numbers, a flag, rooms of mixed types, and dates."""

    def __init__(self, rng, maker=None):
        self.rng, self.model, self.domains = rng, maker or cnfnv.Model(), {}
        self.numbers = [self._var(name, range(-2, 5)) for name in "ab"]
        self.natural, self.flag = self._var("n", range(6)), self._var("f", [0, 1], 2)
        self.numbers += [self.natural, self.flag]
        self.rooms = [self._var(name, ROOMS) for name in ("r", "s")]
        self.days = [self._var(name, DAYS) for name in ("d", "e")] if rng.random() < 0.3 else []
        self.room_labels = list(dict.fromkeys(v for x in self.rooms for v in self.domains[x.name]))

    def _var(self, name, values, count=None):
        self.domains[name] = self.rng.sample(values, count or self.rng.randint(1, 3))
        return self.model.var(self.domains[name], name)

    def assignments(self):
        rows = itertools.product(*self.domains.values())
        return [dict(zip(self.domains, row, strict=True)) for row in rows]

    def number(self, depth, whole=False):
        rng = self.rng
        kinds = [self._variable]
        if depth:
            kinds += [self._sum, self._sum, self._count, self._abs, self._product, self._division]
            kinds += [self._distinct, self._costs, self._changes, lambda d, _: self.condition(d)]
        return rng.choice(kinds)(depth - 1, whole)

    def _factor(self, whole):
        return self.rng.choice([k for k in FACTORS if type(k) is int or not whole])

    def _variable(self, *_):
        x = self.rng.choice(self.numbers)
        return Drawn(x, lambda s: s[x.name])

    def _sum(self, depth, whole):
        terms = [
            (self._factor(whole), self.number(depth, whole)) for _ in range(self.rng.randint(1, 3))
        ]
        constant, flipped = self._factor(whole), self.rng.random() < 0.3
        total = sum(k * _numeric(term.stated) for k, term in terms)
        return Drawn(
            constant - total if flipped else total + constant,
            lambda s: (
                exactly(constant)
                + (-1) ** flipped * sum(exactly(k) * t.meaning(s) for k, t in terms)
            ),
        )

    def _count(self, _, whole):
        xs, value = self._group()
        value = self.rng.choice(value)
        sizes = [self.rng.choice([1, 1, self._factor(whole)]) for _ in xs]
        pairs = list(zip(sizes, xs, strict=True))
        return Drawn(
            sum(k * (x == value) for k, x in pairs),
            lambda s: sum(exactly(k) for k, x in pairs if s[x.name] == value),
        )

    def _abs(self, depth, whole):
        a, b = self.number(depth, whole), self.number(0)
        return Drawn(abs(_numeric(a.stated) - b.stated), lambda s: abs(a.meaning(s) - b.meaning(s)))

    def _product(self, depth, whole):
        a, b = self.number(min(depth, 1), whole), self.number(0)
        return Drawn(_numeric(a.stated) * b.stated, lambda s: a.meaning(s) * b.meaning(s))

    def _division(self, _, whole):
        x, divisor = self.natural, self.rng.choice([1, 2, 4])
        op = self.rng.choice([operator.floordiv, operator.mod, *[operator.truediv] * (not whole)])
        return Drawn(op(x + 1, divisor), lambda s: op(Fraction(s[x.name] + 1), divisor))

    def _group(self):
        if self.rng.random() < 0.5:
            return self.rooms, self.room_labels
        xs = self.rng.choices(self.numbers, k=self.rng.randint(1, 4))
        return xs, list(dict.fromkeys(v for x in xs for v in self.domains[x.name]))

    def _table(self, values, whole):
        chosen = self.rng.sample(values, self.rng.randint(0, len(values)))
        return {value: self._factor(whole) for value in chosen}

    def _distinct(self, _, whole):
        xs, values = self._group()
        weights = {value: abs(k) for value, k in self._table(values, whole).items()}
        free = self.rng.sample(values, self.rng.randint(0, 1))
        return Drawn(
            cnfnv.Distinct(xs, free, weights) if free or weights else cnfnv.Distinct(xs),
            lambda s: sum(exactly(weights.get(v, 1)) for v in {s[x.name] for x in xs} - {*free}),
        )

    def _costs(self, _, whole):
        xs, values = self._group()
        tables = [self._table(values, whole) for _ in xs]
        pairs = list(zip(xs, tables, strict=True))
        return Drawn(
            cnfnv.Costs(xs, tables),
            lambda s: sum(exactly(table.get(s[x.name], 0)) for x, table in pairs),
        )

    def _changes(self, *_):
        xs, values = self._group()
        old = {x: self.rng.choice(values) for x in xs}
        return Drawn(cnfnv.Changes(old), lambda s: sum(s[x.name] != v for x, v in old.items()))

    def condition(self, depth):
        kinds = [self._test, self._membership, self._pair, self._flag]
        if depth:
            kinds += [self._comparison] * 4 + [self._logic] * 3 + [self._constraint] * 2
        return self.rng.choice(kinds)(depth - 1)

    def _flag(self, _):
        return Drawn(self.flag, lambda s: s["f"] == 1)

    def _test(self, _):
        rng = self.rng
        x = rng.choice([*self.numbers, *self.rooms, *self.days])
        op = rng.choice(RELATIONS[:2] if x.name in "rs" else RELATIONS)
        if x.name in "rs":
            value = rng.choice(self.room_labels)
        elif x.name in "de":
            value = rng.choice(self.domains["d"] + self.domains["e"])
        else:
            value = rng.choice([-1, 0, 1, 2, 3, 1.5])
        return Drawn(op(x, value), lambda s: op(s[x.name], value))

    def _membership(self, depth):
        if self.rng.random() < 0.5:
            x, values = self.rooms[0], self.rng.choices(self.room_labels, k=2)
            return Drawn(x.isin(values), lambda s: s[x.name] in values)
        member = self.number(max(depth, 0), whole=True)
        values = self.rng.choice([range(1, 3), [0, 2, 3], [], range(-2, 9, 2)])
        return Drawn(
            (self.flag * 0 + member.stated).isin(values), lambda s: member.meaning(s) in values
        )

    def _pair(self, _):
        rng = self.rng
        pool = rng.choice([self.numbers, [*self.rooms, self.natural], self.days or self.numbers])
        x, y = rng.choices(pool, k=2)
        op = rng.choice(RELATIONS[:2] if pool[0] is self.rooms[0] else RELATIONS)
        return Drawn(op(x, y), lambda s: op(s[x.name], s[y.name]))

    def _comparison(self, depth):
        left, op = self.number(depth + 1), self.rng.choice(RELATIONS)
        if self.rng.random() < 0.6:
            limit = self.rng.choice([0, 1, 1, 2, 3, 0.5, 2.5, -1])
            return Drawn(op(_numeric(left.stated), limit), lambda s: op(left.meaning(s), limit))
        right = self.number(depth)
        stated = op(_numeric(left.stated), _formula(right.stated, self.flag))
        return Drawn(stated, lambda s: op(left.meaning(s), right.meaning(s)))

    def _logic(self, depth):
        a, b, c = (self.condition(depth) for _ in range(3))
        p, q, r = (each.meaning for each in (a, b, c))
        premise = ~~a.stated if isinstance(a.stated, cnfnv.Constraint) else a.stated
        return self.rng.choice(
            [
                Drawn(~a.stated, lambda s: not p(s)),
                Drawn(a.stated & b.stated, lambda s: p(s) and q(s)),
                Drawn(a.stated | b.stated, lambda s: p(s) or q(s)),
                Drawn(a.stated | b.stated | c.stated, lambda s: p(s) or q(s) or r(s)),
                Drawn(premise.implies(b.stated), lambda s: not p(s) or q(s)),
                Drawn(premise.implies([b.stated, c.stated]), lambda s: not p(s) or (q(s) and r(s))),
                Drawn(premise == b.stated, lambda s: p(s) == q(s)),
            ]
        )

    def _constraint(self, depth):
        rng, (xs, values) = self.rng, self._group()
        terms = [self.number(depth, whole=True) for _ in range(2)]
        stated = [_formula(term.stated, self.flag) for term in terms]
        value, count, rooms = rng.choice(values), self.number(0), self._table(values, False)
        sizes = [abs(self._factor(False)) for _ in xs]
        rows = [rng.choices(values, k=len(xs)) for _ in range(3)]

        def taken(s):
            return [s[x.name] for x in xs]

        def load(s, room):
            return sum(exactly(k) for k, v in zip(sizes, taken(s), strict=True) if v == room)

        kind, fields, holds = rng.choice(
            [
                (cnfnv.AllDifferent, [xs], lambda s: len(set(taken(s))) == len(xs)),
                (cnfnv.AllDifferent, [stated], lambda s: len({t.meaning(s) for t in terms}) == 2),
                (
                    cnfnv.Maximum,
                    [stated, count.stated],
                    lambda s: max(t.meaning(s) for t in terms) == count.meaning(s),
                ),
                (
                    cnfnv.AtMostNValue,
                    [xs, count.stated - 1, [value]],
                    lambda s: len(set(taken(s)) - {value}) < count.meaning(s),
                ),
                (cnfnv.AtLeast, [xs, value, 1], lambda s: value in taken(s)),
                (
                    cnfnv.Among,
                    [xs, values[:2], count.stated],
                    lambda s: sum(v in values[:2] for v in taken(s)) == count.meaning(s),
                ),
                (cnfnv.Table, [xs, rows], lambda s: taken(s) in rows),
                (
                    cnfnv.BinPacking,
                    [xs, sizes, rooms],
                    lambda s: all(load(s, v) <= exactly(room) for v, room in rooms.items()),
                ),
                (
                    cnfnv.Linear,
                    [stated, "<=", 1.5, [1, 0.5]],
                    lambda s: 2 * terms[0].meaning(s) + terms[1].meaning(s) <= 3,
                ),
            ]
        )
        control = self.condition(0)
        on = control.meaning
        return rng.choice(
            [
                *[Drawn(kind(*fields), holds)] * 2,
                Drawn(kind(*fields, if_=control.stated), lambda s: not on(s) or holds(s)),
                Drawn(kind(*fields, reify=control.stated), lambda s: on(s) == holds(s)),
            ]
        )


def _numeric(stated):
    """A constraint has no arithmetic of its own, but as a condition it is 0 or 1."""
    return ~~stated if isinstance(stated, cnfnv.Constraint) else stated


def _formula(stated, flag):
    """Two objectives over names compare as data."""
    return 0 * flag + stated if isinstance(stated, cnfnv.Changes | cnfnv.Constraint) else stated
