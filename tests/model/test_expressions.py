"""Variable objects, as a user of CP-SAT or CPMpy writes them."""

import datetime
import functools
import pickle
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import cnfnv
from cnfnv import AllDifferent, Changes, Costs, Distinct, InputError, Model, Solver, solve
from cnfnv.base.limits import DEFAULT_LIMITS, NEVER
from cnfnv.presolve.pipeline import presolve

PEOPLE = ["Ann", "Bob", "Cy", "Di"]


@pytest.fixture
def model():
    return Model()


def solutions(model, variables):
    return sorted(tuple(each[x] for x in variables) for each in Solver(model).solutions())


def test_variables_and_results_have_the_shape_of_the_domains(model):
    day = datetime.date(2031, 3, 1)
    listed, keyed = model.vars([[1], [2]]), model.vars({(day, "am"): [3], day: ["Ann"], 7: [4]})
    series = model.vars(pd.Series([[5], [6]], index=["a", "b"]))
    result = solve(model)
    assert result[listed] == result[np.array(listed)] == [1, 2]
    assert result[keyed] == {(day, "am"): 3, day: "Ann", 7: 4}
    assert result[series] == {"a": 5, "b": 6}
    assert result[[listed, {"k": listed[0]}, "a"]] == [[1, 2], {"k": 1}, 5]
    assert result[0.1 * listed[0] + 0.1 * listed[1]] == 0.3
    assert result[(keyed[day] == "Ann") + abs(listed[0] - listed[1])] == 2


def test_every_variable_gets_a_name_of_its_own(model):
    model.vars({"mon": [1], "tue": [1]})
    model.vars({"mon": [1]})
    model.vars({"mon": [1]}, "room")
    model.vars({1: [1], "1": [1], ("a", 2): [1]})
    model.vars({"Ann": ["Bob"], "Bob": ["Ann"]})
    model.var([1])
    names = "mon tue x[mon] room[mon] x2[1] x2[1]#2 x2[a,2] x3[Ann] x3[Bob] x9"
    assert list(solve(model).solution) == names.split()


def test_names_stay_text_and_mix_with_objects(model):
    a, x = model.int_var("a", "0..3"), model.var("0..3", "x")
    assert type(a) is str
    model.add(x + a == 4, x != a, model[a] >= 2, AllDifferent([a, x, 0]))
    assert solutions(model, [a, x]) == [(3, 1)]


def test_a_variable_is_a_key(model):
    x, y, z = model.vars([[1, 2]] * 3)
    assert {x: "first", y: "second"}[model[x.name]] == "first"
    assert x in {x, y} and z not in {x, y}
    assert pickle.loads(pickle.dumps(x + y)).terms[0][1].name == x.name


@pytest.mark.parametrize(
    "misuse",
    [
        lambda x, y: x == 1 or y == 2,
        lambda x, y: not x < y,
        lambda x, y: 1 <= x <= 3,
        lambda x, y: max(x, y),
        lambda x, y: x in [y, 3],
        lambda x, y: 1 if x else 0,
        lambda x, y: all([Distinct([x, y]) <= 1]),
    ],
)
def test_a_truth_value_is_refused_with_what_to_write(model, misuse):
    with pytest.raises(InputError, match=r"neither true nor false.*model\.add.*& \| ~.*implies"):
        misuse(*model.vars(["0..4"] * 2))


@pytest.mark.parametrize(
    ("state", "cause"),
    [
        (lambda x, w: x + 1, "expected a condition"),
        (lambda x, w: x, "no 0/1 variable"),
        (lambda x, w: x == [1, 2], r"x\.isin"),
        (lambda x, w: x // -2 == 1, "divisor always positive"),
        (lambda x, w: x / x == 1, "/ takes a number"),
        (lambda x, w: x / 3 * (1 / 3) <= 1, "round it"),
        (lambda x, w: x <= float("nan"), "not nan"),
        (lambda x, w: AllDifferent([x / 2, x]), "has decimals"),
        (lambda x, w: AllDifferent([x, "nope"]), "unknown variable 'nope'"),
        (lambda x, w: AllDifferent([x], if_=x), "no 0/1 variable"),
        (lambda x, w: cnfnv.Member(x, "nope"), "unknown set"),
        (lambda x, w: w + 1 == 2, "takes labels"),
        (lambda x, w: cnfnv.Maximum([w], x), "takes labels"),
        (lambda x, w: cnfnv.AtMost([x], 1, w), "takes labels"),
        (lambda x, w: w < "Bob", "no order"),
        (lambda x, w: w == "Anne", "did you mean 'Ann'"),
        (lambda x, w: cnfnv.BinPacking({"a": w}, {"b": 1}, {"Ann": 1}), "no entry for 'a'"),
        (lambda x, w: cnfnv.Variable("other") == 1, "unknown variable 'other'"),
    ],
)
def test_a_faulty_statement_is_refused_and_leaves_nothing(model, state, cause):
    x, w = model.var("0..4", "x"), model.var(PEOPLE, "w")
    with pytest.raises(InputError, match=cause):
        model.add(x >= 1, state(x, w))
    assert not model.constraints and not model.hidden


def test_a_sum_over_nothing_is_a_constant_but_names_do_not_compare(model):
    model.var([1])
    model.add(sum([]) <= 3)
    model.minimize(sum([]))
    assert solve(model).objective == 0
    model.add(sum([]) >= 1, name="cover")
    assert solve(model, explain=True).core == ["cover"]
    a, b = model.int_vars("n", [[1], [1]])
    with pytest.raises(InputError, match="names compare as text"):
        model.add(a != b)


def test_an_empty_list_of_variables_may_come_with_labels(model):
    who = model.var(PEOPLE)
    model.add(cnfnv.AtMost([], "Ann", 0), cnfnv.BinPacking([], [], {"Ann": 1}), AllDifferent({}))
    model.add(cnfnv.AtMost([who.name], "Ann", 0))
    assert solutions(model, [who]) == [("Bob",), ("Cy",), ("Di",)]


def test_numpy_and_pandas_take_part(model):
    x, y, z = xs = model.vars(np.array([[0, 1, 2, 3]] * 3))
    model.add(np.int64(1) <= x, np.array([1, 2, 3]) @ np.array(xs) == np.float64(10))
    model.add(np.array([x, y]) != z, (pd.Series(xs) * pd.Series([0.5, 1, 1])).sum() <= 4.5)
    assert solutions(model, xs) == [(1, 0, 3), (3, 2, 1)]


def test_a_generator_may_declare_and_add_as_it_goes(model):
    xs = model.vars(["0..2"] * 2)

    def doubled(x):
        model.add((y := model.var("0..9")) == 2 * abs(x - 1))
        return y

    model.add(abs(doubled(x) - 3) == 1 for x in xs)
    assert solutions(model, xs) == [(0, 0), (0, 2), (2, 0), (2, 2)]


def test_a_sum_is_not_changed_by_those_that_extend_it(model):
    x, y, z = xs = model.vars(["0..1"] * 3)
    both = x + y
    more, less = both + z, both - z
    model.add(both == 1, more == 2, less == 0, y + both == 1)
    assert solutions(model, xs) == [(1, 0, 1)]


def test_a_draft_keeps_its_arguments_as_they_were(model):
    xs = model.vars([[1, 2]] * 3)
    pair = xs[:2]
    different = AllDifferent(pair)
    pair.append(xs[2])
    model.add(different)
    assert Solver(model).count() == 4


@pytest.mark.parametrize("step", [lambda t, x: t + x, lambda t, x: x + t, lambda t, x: x - t])
def test_a_long_chain_needs_no_deep_stack(model, step):
    x = model.var("0..9")
    model.add(functools.reduce(step, [x] * 5001) == step(1, 1) // 2 * 5000 * 3 + 3)
    assert solve(model)[x] == 3


def test_a_core_speaks_as_the_user_did(model):
    a, b, c = model.vars(dict.fromkeys("abc", PEOPLE)).values()
    model.add(a == b, (b == "Ann").implies(c != a), c != "Di")
    model.add(Distinct([b, c]) <= 1, a.isin(["Ann", "Bob"]), name="continuity")
    core = solve(model, assume=[c != "Bob"], explain=True).core
    assert set(core) == {"a == b", "(b == 'Ann').implies(c != a)", "continuity", "c != 'Bob'"}


def test_an_assumption_leaves_the_model_alone(model):
    x, y = model.vars(["0..4"] * 2)
    before = model.copy()
    assert solve(model, assume=abs(x - y) + x == 8)[x, y] == [4, 0]
    assert solve(model, assume={x: 1, y: 2})[x, y] == [1, 2]
    assert model == before


def test_a_solver_takes_objects_everywhere():
    with Solver() as solver:
        who = solver.vars(dict.fromkeys(["mon", "tue", "wed"], PEOPLE))
        solver.add(who["mon"] != who["tue"])
        solver.minimize(Distinct(who, weights={"Ann": 0.5, "Bob": 0.25}))
        first = solver.solve()
        assert first.objective == 0.75
        solver.add((x != "Bob" for x in who.values()), group="ill")
        extra = solver.var(["Ann", "Eve"], "extra")
        solver.minimize([Changes(first), abs(sum(x == extra for x in who.values()) - 3)])
        moved = list(first[who].values()).count("Bob")
        assert solver.solve(hint=first).objectives == [moved, 1]  # Ann can take two days
        assert set(solver.solve([who["wed"] == "Bob"]).core) == {"ill", "wed == 'Bob'"}
        solver.retract("ill")
        solver.satisfy()
        assert solver.solve().objective is None and solver.count() == 4 * 3 * 4 * 2


def normal_form(model):
    [part] = presolve(model, NEVER, DEFAULT_LIMITS).parts
    assert set(part.variables) <= set(model.variables) - model.hidden
    return Counter(c.type for c in part.constraints), part.objective


def test_presolve_finds_the_engines_forms(model):
    xs = model.vars([PEOPLE] * 9)
    model.add(xs[0] != xs[1], sum(x.isin(PEOPLE[:2]) for x in xs) <= 6)
    for person in PEOPLE:
        model.add(sum((k + 1.5) * (x == person) for k, x in enumerate(xs)) <= 19)
        model.add(sum(x == person for x in xs) >= 1)
    model.minimize(Distinct(xs))
    kinds, objective = normal_form(model)
    assert kinds == {"all_different": 1, "value_sum": 1, "bin_packing": 1, "quotas": 1}
    assert isinstance(objective.expression, Distinct)


@pytest.mark.parametrize(
    "link",
    [
        lambda xs, p, used: [(x == p).implies(used) for x in xs],
        lambda xs, p, used: [(x == p) <= used for x in xs],
        lambda xs, p, used: sum(x == p for x in xs) <= len(xs) * used,
        lambda xs, p, used: used == (sum(x == p for x in xs) >= 1),
    ],
)
def test_flags_for_used_values_become_a_count(model, link):
    xs = model.vars([PEOPLE] * 6)
    used = model.vars(dict.fromkeys(PEOPLE, (0, 1)))
    model.add(AllDifferent(xs[:3]), (link(xs, p, used[p]) for p in PEOPLE))
    model.minimize(sum(used.values()))
    kinds, objective = normal_form(model)
    assert kinds == {"all_different": 1} and isinstance(objective.expression, Distinct)


def test_a_sum_over_tests_is_a_table_of_costs(model):
    xs = model.vars([PEOPLE] * 2)
    model.minimize(sum(len(p) * (x == p) for x in xs for p in PEOPLE))
    assert isinstance(model.objective.expression, Costs) and not model.hidden


@pytest.mark.parametrize("number", [float, Decimal, Fraction, np.float32])
def test_decimal_costs_are_exact_and_come_back_in_their_own_type(model, number):
    who = model.vars({"mon": ["Ann", "Bob"], "tue": ["Bob", "Cy"]})
    price = {"Ann": number("0.1"), "Bob": number("0.31"), "Cy": number("0.2")}
    model.minimize([Distinct(who, weights=price), Changes({who["mon"]: "Bob"})])
    seen = []
    result = solve(model, on_progress=seen.append)
    expected = 0.3 if number is np.float32 else number("0.3")
    assert (result.objectives, result.bound) == ([expected, 1], expected)
    assert type(result.objective) is type(expected) and result.to_json()["objective"] == 0.3
    assert seen[-1].objective == expected and seen[-1][who] == {"mon": "Ann", "tue": "Cy"}
    assert cnfnv.verify(model, result.solution, result.objectives) is None
    assert cnfnv.verify(model, result.solution, 0.31) is not None
    statuses = [solve(model.at_most(limit)).status for limit in (0.299, 0.3)]
    assert statuses == ["unsatisfiable", "satisfiable"]


def test_an_unlisted_value_still_weighs_one(model):
    names = model.int_vars("x", [[1, 2], [1, 3]])
    model.minimize(Distinct(names, weights={2: 0.6, 3: 0.6}))
    assert solve(model).objective == 1


def test_costs_go_by_the_users_keys(model):
    who = model.vars({("mon", 1): ["Ann", "Bob"], ("tue", 1): ["Ann", "Bob"]})
    frame = pd.DataFrame({"Ann": [1, 9], "Bob": [5, 2.5]}, index=[("tue", 1), ("mon", 1)])
    for costs in (frame, frame.to_dict("index"), {who[k]: frame.loc[[k]].iloc[0] for k in who}):
        model.minimize(Costs(who, costs))
        assert solve(model).objective == 3.5
    model.minimize(Costs(who, {"Ann": 3, "Bob": 2}))
    assert solve(model).objective == 4
    with pytest.raises(InputError, match="the key of no variable"):
        model.minimize(Costs(who, {"mon": {"Ann": 1}}))
