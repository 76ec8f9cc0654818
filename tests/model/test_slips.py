"""What is easy to write by mistake gets its meaning, a warning or an error, never silence."""

import datetime

import pandas as pd
import pytest

import cnfnv
from cnfnv import AllDifferent, Costs, Distinct, InputError, InputWarning, Model, Solver, solve

PEOPLE = ["Ann", "Bob", "Cy"]


def jobs(name=None):
    model = Model()
    return model, model.vars({"desk": PEOPLE, "lab": PEOPLE}, name)


def solutions(model):
    with Solver(model, jobs=1) as solver:
        return {tuple(solution.values()) for solution in solver.solutions()}


def test_a_constraint_over_objects_has_no_truth_value():
    _, who = jobs()
    with pytest.raises(InputError, match="neither true nor false"):
        _ = AllDifferent(who) and who["desk"] == "Ann"
    assert AllDifferent(["desk", "lab"])


@pytest.mark.parametrize("equal", [True, False])
def test_a_constraint_compares_as_its_truth(equal):
    for other, truth in [
        (lambda who: who["desk"] == "Ann", lambda desk, _: desk == "Ann"),
        (lambda who: cnfnv.AtLeast(who, "Cy", 1), lambda *both: "Cy" in both),
        (lambda _: 0, lambda *_: False),
    ]:
        model, who = jobs()
        model.add(AllDifferent(who) == other(who) if equal else AllDifferent(who) != other(who))
        pairs = [(a, b) for a in PEOPLE for b in PEOPLE]
        assert solutions(model) == {(a, b) for a, b in pairs if ((a != b) == truth(a, b)) == equal}


def test_counts_in_a_dict_go_by_value():
    model, who = jobs()
    model.add(cnfnv.Gcc(who, ["Ann", "Bob"], {"Bob": 0, "Ann": 2}))
    assert solutions(model) == {("Ann", "Ann")}
    with pytest.raises(InputError, match="values: expected a list"):
        model.add(cnfnv.Gcc(who, {"Ann": 2}, [2]))


def test_none_is_a_key_like_any_other():
    model = Model()
    who = model.vars({None: ["Ann", None]})
    model.add(cnfnv.Gcc(who, [None], {None: 1}), cnfnv.BinPacking(who, {None: 1}, {None: 1}))
    assert solutions(model) == {(None,)}


def test_numbered_keys_must_be_the_positions():
    model = Model()
    xs, index = model.vars({1: [5], 2: [6]}), model.var([1, 2])
    with pytest.raises(InputError, match="keys are not its positions"):
        model.add(cnfnv.Element(index, xs, 6))
    model.add(cnfnv.Element(index, xs, 6, start=1))
    assert solutions(model) == {(5, 6, 2)}


def test_rows_go_by_the_names_of_a_dicts_variables():
    model, who = jobs("who")
    frame = pd.DataFrame([[1, 2, 3], [3, 2, 1]], ["who[lab]", "who[desk]"], PEOPLE)
    model.minimize(Costs(who, frame))
    assert solve(model)[who] == {"desk": "Cy", "lab": "Ann"}


def test_a_misspelt_key_is_refused():
    model, who = jobs()
    with pytest.raises(InputError, match="no row 'desk'"):
        model.minimize(Costs(who, pd.DataFrame([[1, 2, 3]] * 2, ["lab", "Desk"], PEOPLE)))
    with pytest.raises(InputError, match="'Desk' is the key of no variable"):
        model.minimize(Costs(who, {"lab": {"Ann": 1}, "Desk": {"Ann": 1}}))
    with pytest.raises(InputError, match="no entry for 'desk'"):
        model.add(cnfnv.BinPacking([*who.values()], pd.Series({"lab": 2, "Desk": 1}), {"Ann": 1}))


@pytest.mark.parametrize(
    "statement",
    [
        lambda who: Distinct(who, weights={"ann": 2.5, "Bob": 1, "Cy": 1}) <= 2,
        lambda who: Distinct(who, except_=["ann"]) <= 1,
        lambda who: Costs(who, {"ann": 2, "Bob": 1, "Cy": 1}) <= 2,
        lambda who: cnfnv.Table(who, forbidden=[("ann", "Bob")]),
        lambda who: cnfnv.Among(who, ["ann"], 0),
    ],
)
def test_a_misspelt_label_gets_a_warning(statement):
    model, who = jobs()
    with pytest.warns(InputWarning, match="no variable can take.*'ann'"):
        model.add(statement(who))


def test_a_number_for_a_label_of_digits_gets_a_warning():
    model = Model()
    room = model.var(["101", "102"])
    for condition in (room != 101, 2 * (room == 101) <= 1):
        with pytest.warns(InputWarning, match="did you mean '101'"):
            model.add(condition)


def test_a_loop_over_keys_gets_a_warning():
    model, who = jobs()
    with pytest.warns(InputWarning, match="plain True"):
        model.add(x != "Ann" for x in who)


@pytest.mark.parametrize(
    "part",
    [
        {"minimize": "who"},
        {"minimize": {"type": "linear", "vars": ["who", "n"]}},
        {"constraints": [{"type": "linear", "vars": ["who"], "op": "<=", "value": 1}]},
        {"constraints": [{"type": "linear", "vars": ["who", "n"], "op": "=", "value": 1}]},
        {"constraints": [{"type": "maximum", "vars": ["who"], "value": "n"}]},
    ],
)
def test_labels_have_no_arithmetic_by_name_either(part):
    with pytest.raises(InputError, match="'who' takes labels"):
        cnfnv.from_json({"labels": PEOPLE, "variables": {"who": PEOPLE, "n": "0..2"}} | part)


def test_a_result_knows_a_label_by_its_text_as_the_model_does():
    model = Model()
    day = model.var([datetime.date(2031, 3, 1), datetime.date(2031, 3, 2)])
    model.add(conditions := [day == "2031-03-02", day.isin(["2031-03-02"])])
    assert solve(model)[conditions] == [1, 1]
