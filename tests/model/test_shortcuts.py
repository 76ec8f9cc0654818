"""A shortcut gives the very constraint that flattening gives."""

import enum
import random

import cnfnv
from cnfnv.model.flattening import Flattener
from cnfnv.model.scope import Scope
from cnfnv.model.shortcuts import shortcut
from tests.random_expressions import RELATIONS

Level = enum.IntEnum("Level", ["LOW", "HIGH"])


def statement(rng, numbers, others):
    def x():
        return rng.choice(numbers if rng.random() < 0.85 else others)

    def side():
        terms = [rng.choice([1, 1, -1, 2, 0, 0.5]) * x() for _ in range(rng.randint(1, 3))]
        return rng.choice([x(), sum(terms), sum(terms) + 3, 2 - x(), x() - x(), x() + 1 - x()])

    op, pool = rng.choice(RELATIONS), rng.choice([numbers, others, numbers + others])
    options = rng.choice([{}, {}, {"name": "own"}, {"except_": [1]}, {"if_": numbers[0]}])
    return rng.choice(
        [
            op(side(), side()),
            op(side(), rng.choice([2, 2, 0, 1.5, True])),
            op(abs(rng.choice([side(), x() - x()])), rng.choice([2, 2, 1.5, x()])),
            op(*rng.choices(pool, k=2)),
            cnfnv.AllDifferent(rng.choices(pool, k=3), **options),
        ]
    )


def test_shortcuts_agree_with_flattening():
    rng, model, kinds = random.Random(1), cnfnv.Model(), set()
    numbers = model.vars([[0, 1], [0, 1], range(-3, 5), range(-(10**6), 9), [7], [1, 5]])
    others = [*model.vars([["a", "b"], ["b", 1], ["c"], list(Level)]), cnfnv.Variable("unknown")]
    for _ in range(4000):
        given, name = statement(rng, numbers, others), rng.choice([None, "rule"])
        if (quick := shortcut(model, given, name)) is not None:
            scope = Scope(model.variables, model.sets, model.labels)
            assert Flattener(scope).statement(given, name) == [quick], given
            assert not scope.helpers and not scope.doubts
            kinds.add((type(given).__name__, quick.type))
    assert len(kinds) == 4
