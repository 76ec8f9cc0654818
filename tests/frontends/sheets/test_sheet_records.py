"""Rows and options from Python: each value means what it is, or is refused by name."""

import datetime as dt
import itertools
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from cnfnv.base.errors import InputError, TooLarge
from cnfnv.base.limits import Limits
from cnfnv.frontends.sheets.assign import assign
from cnfnv.frontends.sheets.options import SheetOptions
from cnfnv.frontends.sheets.problem import LOAD
from cnfnv.frontends.sheets.reading import read_problem

pytestmark = pytest.mark.filterwarnings("error::cnfnv.base.errors.InputWarning")

TILL = {"task": "Till", "eligible": "Ann"}


def eligible(*cells, staff=None):
    tasks = [{"task": number, "eligible": cell} for number, cell in enumerate(cells)]
    problem = read_problem(tasks, staff, SheetOptions())
    return [[problem.resources[at].name for at in task.eligible] for task in problem.tasks]


def test_a_listed_name_is_never_split():
    both = [{"task": n, "eligible": [n], "start": 1, "end": 2} for n in ("Ng, Al", "Li, Al")]
    assert assign(both).solution == {"Ng, Al": "Ng, Al", "Li, Al": "Li, Al"}
    assert eligible(["a;b", "c|d, e"], "a;b", ["*"]) == [
        ["a;b", "c|d, e"],
        ["a;b"],
        ["a;b", "c|d, e"],
    ]
    staff = [{"name": name} for name in ("Lee", "Bo", "Lee, Bo")]
    assert eligible(["Lee", "Bo"], ["Lee, Bo"], staff=staff) == [["Lee", "Bo"], ["Lee, Bo"]]


@pytest.mark.parametrize(
    "cell",
    [
        *(range(11, 13), {11: 0, 12: 0}.keys(), {0: 11, 1: 12}.values(), {12, 11}, (11, "12")),
        *(iter([11, 12]), (n for n in (11, 12)), np.array([11, 12]), np.array([11.0, np.nan, 12])),
        *(np.array(["11", "12"]), np.ma.array([11, 12, 13], mask=[0, 0, 1]), pd.Index([11, 12])),
        *(
            pd.Series([11, 12], index=["a", "b"]),
            pd.array([11, None, 12]),
            pd.Categorical([11, 12]),
        ),
    ],
    ids=lambda cell: type(cell).__name__,
)
def test_any_iterable_gives_its_members(cell):
    assert eligible(cell, cell) == [["11", "12"]] * 2


def test_short_and_endless_iterables():
    assert eligible(np.array([11]), np.array(11), np.array([]), []) == [["11"], ["11"], [], []]
    with pytest.raises(TooLarge, match="--max-domain-size"):
        assign([{**TILL, "eligible": itertools.count()}], limits=Limits(domain_size=50))


@pytest.mark.parametrize(
    "empty",
    [pd.NA, pd.NaT, np.nan, np.float32("nan"), np.datetime64("NaT"), np.ma.masked, Decimal("sNaN")],
    ids=repr,
)
def test_a_missing_value_is_an_empty_cell(empty):
    plan = assign([{**TILL, "load": empty, "notes": empty}], [{"name": "Ann", "capacity": empty}])
    assert plan.solution == {"Till": "Ann"}


@pytest.mark.parametrize("load", [np.float32(0.1), np.array(0.1), Decimal("0.1"), Fraction(1, 10)])
def test_numbers_of_any_type(load):
    [task] = read_problem([{**TILL, "load": load}], None, SheetOptions()).tasks
    assert task.loads == {LOAD: Fraction(1, 10)}


@pytest.mark.parametrize(
    ("value", "plain"),
    [
        (np.datetime64("2025-03-14T09:00", "ns"), dt.datetime(2025, 3, 14, 9)),
        (np.datetime64("2025-03-14T09", "h"), dt.datetime(2025, 3, 14, 9)),
        (pd.Timestamp("2025-03-14 09:00"), dt.datetime(2025, 3, 14, 9)),
        (np.timedelta64(9 * 3600 * 10**9, "ns"), dt.time(9)),
        (pd.Timedelta(hours=9), dt.time(9)),
    ],
)
def test_times_of_any_type(value, plain):
    got, right = (
        read_problem([{**TILL, "start": start, "end": "12:00"}], None, SheetOptions()).tasks[0].span
        for start in (value, plain)
    )
    assert got == right and got.end - got.start == 3 * 3600


def test_the_records_of_a_frame():
    frame = pd.DataFrame({"task": [1, 2], "eligible": [np.array(["a", "b"]), ["b"]]})
    frame["note"] = pd.array([None, 3], dtype="Int64")
    plan = assign(
        frame.to_dict("records"), seed=np.int64(1), jobs=np.int8(1), time_limit=np.half(9)
    )
    assert plan.solution == {"1": "b", "2": "b"}


@pytest.mark.parametrize(
    ("column", "cell"),
    [
        *(("eligible", cell) for cell in ({"Ann": False}, b"Ann", len, [("Ng", "Al")], [True])),
        *(("eligible", cell) for cell in (np.eye(2), np.array([True]), pd.DataFrame({"a": [1]}))),
        *(("task", cell) for cell in (object(), ("a", "b"), True, 1j, np.timedelta64(1, "M"))),
        ("load", [1]),
    ],
    ids=lambda value: type(value).__name__,
)
def test_any_other_cell_is_refused_unless_it_is_ignored(column, cell):
    with pytest.raises(
        InputError, match=f"^tasks:1: {column} holds .*not text, a number or a time"
    ):
        assign([{**TILL, column: cell}])
    assert assign([{**TILL, "notes": cell}]).objective == 1


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("tasks", value) for value in (None, 5, b"a.csv", TILL, ["Till"])),
        *(("resources", ["Ann"]), ("time_limit", "5"), ("seed", 1.5), ("jobs", 0), ("limits", 5)),
        *(("decimal", ["point"]), ("dates", "first"), ("charset", 1251)),
    ],
    ids=lambda value: type(value).__name__,
)
def test_any_other_argument_is_refused(name, value):
    with pytest.raises(InputError, match=f"^{name}"):
        assign(**{"tasks": [TILL], name: value})


def test_a_plan_is_written_to_a_path():
    with pytest.raises(InputError, match=r"^path"):
        assign([TILL]).write(None)
