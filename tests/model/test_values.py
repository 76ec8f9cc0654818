"""What may stand for an integer, a domain, a list and a table of weights."""

import warnings
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import cnfnv
from cnfnv import (
    AllDifferent,
    BinPacking,
    Distinct,
    InputError,
    Limits,
    Linear,
    Model,
    Solver,
    Table,
    verify,
)
from cnfnv.model.assumptions import parse_assumptions
from cnfnv.model.fields import Kind, kinds
from cnfnv.model.registry import CONSTRAINT_TYPES

FIVES = [
    np.int64(5),
    np.uint8(5),
    np.array(5),
    5.0,
    np.float32(5),
    np.array(5.0),
    Decimal("5.00"),
    Fraction(10, 2),
]
NO_INTEGERS = [
    5.5,
    float("nan"),
    float("inf"),
    2.0**53,
    Decimal("5.000000000000000000001"),
    Decimal("sNaN"),
    5 + 0j,
    True,
    np.True_,
    None,
    pd.NA,
    np.ma.masked,
    np.timedelta64(5, "ns"),
    np.datetime64(5, "ns"),
    b"5",
]
PLAIN = {
    Kind.TERM: "x",
    Kind.TERMS: ["x", "y"],
    Kind.SET: [1, 2],
    Kind.SETS: [[1, 2], [2, 3]],
    Kind.INTEGER: 1,
    Kind.INTEGERS: [1, 2],
    Kind.PAIRS: [[1, 5], [2, 3]],
    Kind.ROWS: [[1, 2], [2, 1]],
    Kind.RELATION: "<=",
}


def as_pandas(value):
    if not isinstance(value, list):
        return np.array(value)[()]
    return (pd.DataFrame if isinstance(value[0], list) else pd.Series)(value).convert_dtypes()


def plain_fields(kind):
    return {field: PLAIN[k] for field, k in kinds(kind).items() if field != "forbidden"}


@pytest.mark.parametrize("five", FIVES, ids=repr)
def test_a_whole_number_of_any_type_is_the_integer(five):
    model = Model()
    model.int_var("x", five)
    model.int_var("y", [five, 9])
    model.add(Linear(["y", five], ">=", five, [five, 1]))
    model.minimize(Distinct(["x", "y"], weights=[(five, five)]))
    assert repr(model.variables) == "{'x': range(5, 6), 'y': (5, 9)}"
    assert repr(model.constraints) == repr([Linear(["y", 5], ">=", 5, [5, 1])])
    assert repr(model.objective.expression.weights) == "((5, 5),)"
    assert model.at_most(five) == model.at_most(5)
    assert verify(model, {"x": five, "y": five}, five) is None
    assert [label for label, _ in parse_assumptions(model, {"y": five})] == ["y=5"]
    assert repr(Limits(clauses=five)) == repr(Limits(clauses=5))


@pytest.mark.parametrize("value", NO_INTEGERS, ids=repr)
def test_nothing_else_is_an_integer(value):
    model = Model()
    for domain in (value, [value]):
        with pytest.raises(InputError, match=r"^the domain of 'x': expected"):
            model.int_var("x", domain)
    with pytest.raises(InputError, match=r"^weights: expected an integer"):
        cnfnv.NValue(["x"], 1, weights={1: value})
    model.int_var("x", [0, 1, 5])
    assert verify(model, {"x": value}).startswith("'x' cannot be")


@pytest.mark.parametrize("convert", [np.array, as_pandas])
@pytest.mark.parametrize("kind", [*CONSTRAINT_TYPES.values(), Distinct, cnfnv.Sum])
def test_every_field_takes_arrays_and_keeps_plain_values(kind, convert):
    fields = plain_fields(kind)
    converted = kind(**{field: convert(value) for field, value in fields.items()})
    assert repr(converted) == repr(kind(**fields))


@pytest.mark.parametrize("kind", [*CONSTRAINT_TYPES.values(), Distinct, cnfnv.Sum])
def test_every_field_refuses_by_name(kind):
    fields = plain_fields(kind)
    for field in fields:
        for wrong in (object(), 0.5, b"x", pd.NA, np.array(0.5), [[[None]]], {"a": "b"}):
            with pytest.raises(InputError, match=f"^{field.rstrip('_')}: "):
                kind(**{**fields, field: wrong})


def test_name_if_and_reify_take_numpy_scalars():
    given = AllDifferent(["x"], name=np.str_("n"), if_=np.int64(1))
    assert repr(given) == repr(AllDifferent(["x"], name="n", if_=1))
    assert type(AllDifferent(["x"], reify=np.str_("b")).reify) is str
    for wrong in (2, True, pd.NA, np.array([0, 1])):
        with pytest.raises(InputError, match="if and reify"):
            AllDifferent(["x"], reify=wrong)


@pytest.mark.parametrize(
    "domains",
    [
        pd.DataFrame({7: [1, 2], 8: [4, 6]}),
        pd.DataFrame({"a": [1, 2], "b": [4.0, 6.0]}),
        pd.Series([[1, 4], [2, 6]], index=[7, 8]),
        np.array([[1, 4], [2, 6]]),
        {7: [1, 4], 8: [2, 6]}.values(),
    ],
    ids=lambda given: type(given).__name__,
)
def test_int_vars_takes_rows_and_never_labels(domains):
    model = Model()
    assert model.int_vars("x", domains) == ["x0", "x1"]
    assert model.variables == {"x0": (1, 4), "x1": (2, 6)}


def test_a_dict_or_a_table_is_no_list_of_its_labels():
    model, table = Model(), pd.DataFrame({7: [1, 2], 8: [4, 6]})
    with pytest.raises(InputError, match=r"^domains: .* values\(\)"):
        model.int_vars("x", {7: [1, 4], 8: [2, 6]})
    with pytest.raises(InputError, match="the domain of 'x'"):
        model.int_var("x", table)
    with pytest.raises(InputError, match=r"^vars: "):
        AllDifferent(pd.DataFrame({"x": ["a"], "y": ["b"]}))
    assert Table(["x", "y"], table).allowed == ((1, 4), (2, 6))


def test_a_refused_int_vars_declares_nothing():
    model = Model()
    with pytest.raises(InputError, match="'x1'"):
        model.int_vars("x", [[1], [0.5]])
    assert model == Model()


@pytest.mark.parametrize("listed", [[5, 1, 3], np.array([5, 1, 3]), pd.Series([5, 1, 3]), 5])
def test_weights_without_their_values_show_the_right_form(listed):
    with pytest.raises(InputError, match=r"^weights: expected \{value: number, \.\.\.\}"):
        Distinct(["x"], weights=listed)
    with pytest.raises(InputError, match=r"^capacities: expected \{value: number, \.\.\.\}"):
        BinPacking(["x"], [1], listed)


def test_a_series_with_an_index_is_a_dict():
    hosts = pd.DataFrame({"host": [0, 1], "cost": [5.0, 3.0]})
    for weights in (hosts, hosts.set_index("host")["cost"], pd.Series([(0, 5), (1, 3)])):
        assert Distinct(["x"], weights=weights).weights == ((0, 5), (1, 3))
    pairs = pd.Series([(0, 5), (1, 3)], index=[4, 9])
    assert Distinct(["x"], weights=pairs).weights == ((0, 5), (1, 3))


def test_a_limit_may_be_a_float_or_infinite():
    assert Limits(clauses=1e8) == Limits(clauses=10**8)
    Limits(clauses=float("inf")).check("clauses", 10**18, "{}")


def with_a_set(hidden=False):
    model = Model()
    model.int_var("x", "1..3")
    model.set_var("S", "1..3")
    model.int_var("h", [1], hidden=hidden)
    model.add(cnfnv.Member("x", "S"))
    model.minimize("x")
    return model


@pytest.mark.parametrize("hidden", [False, True])
def test_verify_takes_arrays_and_series(hidden):
    model, rest = with_a_set(hidden), {} if hidden else {"h": 1}
    solution = {np.str_("x"): np.int32(2), "S": np.array([2, 3]), **rest}
    assert verify(model, solution, np.int64(2)) is None
    assert verify(model, pd.Series(solution)) is None
    assert verify(model, solution, np.int64(1)) == "the objective is 2, not 1"
    assert verify(model, {**solution, "x": np.int64(4)}) == "'x' cannot be 4"
    assert verify(model, {**solution, "x": np.array([2])}) == "'x' cannot be [2]"


@pytest.mark.parametrize(
    "assume",
    [
        {"x": np.int64(2), "S": np.array([3, 2])},
        pd.Series({"x": 2, "S": {2, 3}}),
        np.array(["x=2", "S=[2, 3]"]),
        pd.Series(["x=2", "S=[2, 3]"], index=[4, 9]),
    ],
    ids=lambda given: type(given).__name__,
)
def test_assumptions_take_arrays_and_series(assume):
    labels = [label for label, _ in parse_assumptions(with_a_set(), assume)]
    assert repr(labels) == repr(["x=2", "S=[2, 3]", "S=[2, 3]"])
    with Solver(with_a_set()) as solver:
        assert solver.solve(assume).solution == {"x": 2, "S": [2, 3], "h": 1}


@pytest.mark.parametrize(
    "assume",
    [{"x<": 3}, {"x": "2"}, {"x": [2]}, {"S": 2}, {"S": "12"}, {1: 2}, [("x", 2)], 2, b"x=2"],
    ids=repr,
)
def test_an_assumption_is_never_made_of_text_by_accident(assume):
    model = with_a_set()
    model.int_var("1", [2])
    with pytest.raises(InputError, match=r"^assume: "):
        parse_assumptions(model, assume)


def test_labels_in_another_order_than_the_variables_are_said():
    with pytest.warns(cnfnv.InputWarning, match="coefficients: read by position"):
        total = cnfnv.Sum(["a", "b"], pd.Series({"b": 10, "a": 1}))
    assert total.coefficients == (10, 1)
    with pytest.warns(cnfnv.InputWarning, match="allowed: read by position"):
        cnfnv.Table(["a", "b"], allowed=pd.DataFrame([{"b": 2, "a": 1}]))
    with warnings.catch_warnings(action="error"):
        cnfnv.Sum(["a", "b"], pd.Series({"a": 1, "b": 10}))
