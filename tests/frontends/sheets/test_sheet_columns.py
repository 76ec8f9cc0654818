"""No column that states a rule is dropped in silence, and none that is ignored stops a plan."""

import pytest

from cnfnv.base.errors import InputError, InputWarning
from cnfnv.frontends.sheets.assign import assign

pytestmark = pytest.mark.filterwarnings("error::cnfnv.base.errors.InputWarning")


def tasks(headings, *rows):
    return [
        {"task": f"t{n}", "eligible": "Ann, Bo", **dict(zip(headings.split(","), row, strict=True))}
        for n, row in enumerate(rows)
    ]


@pytest.mark.parametrize("headings", ["From,To", "FROM (h),to time", "start,To", "from,end"])
@pytest.mark.parametrize("times", [[("9:00", "12:00"), ("11:00", "13:00")], [(1, 3), (2, 4)]])
def test_from_and_to_are_times(headings, times):
    assert assign(tasks(headings, *times)).objective == 2


def test_start_and_end_come_before_from_and_to():
    with pytest.warns(InputWarning, match="'From', 'To' look like rules, but are ignored"):
        plan = assign(tasks("From,To,start,end", (1, 3, 1, 2), (2, 4, 2, 3)))
    assert plan.objective == 1


@pytest.mark.parametrize(
    ("headings", "rows", "message"),
    [
        ("From,To", [("Leeds", "York"), ("York", "Hull")], "are ignored: start 'Leeds' is not a"),
        ("From,To", [(7, 2), (1, 9)], "are ignored: end '2' is before"),
        ("From,To", [("9:00", ""), ("9:00", "10:00")], "are ignored: .* has no end"),
        ("From,To", [(object(), 2), (1, 9)], "are ignored: start holds the object"),
        ("Weekday,From,To", [("Mon", 1, 3), ("Tue", 1, 3)], "are ignored: the days under 'Week"),
        ("From", [("9:00",), ("9:00",)], "'From' looks like a rule"),
        ("From,from,To", [(1, 1, 3), (1, 1, 3)], "look like rules"),
    ],
)
def test_from_and_to_that_are_no_times_are_ignored(headings, rows, message):
    with pytest.warns(InputWarning, match=message) as caught:
        plan = assign(tasks(headings, *rows))
    assert plan.objective == 1 and len(caught) == 1
    assert "used: task and eligible. Ignored: " in str(plan)


def test_a_partner_of_start_must_be_a_time():
    with pytest.raises(InputError, match="end 'York' is not a number"):
        assign(tasks("start,To", ("9:00", "York")))


@pytest.mark.parametrize("heading", ["Min hours", "Qualifications", "available", "Hourly rate (€)"])
def test_an_ignored_rule_is_named(heading):
    with pytest.warns(InputWarning, match="resources.*looks like a rule, but is ignored") as caught:
        plan = assign([{"task": "a", "eligible": "Ann"}], [{"name": "Ann", heading: "8"}])
    assert heading in str(caught[0].message) and plan.objective == 1


def test_the_summary_lists_the_columns():
    rota = tasks("Notes,From,To,Max hours,Assigned to", ("keys", "9:00", "12:00", None, "Bo"))
    plan = assign(rota, [{"Resource": "Ann", "Cost (€)": 3}, {"Resource": "Bo", "Cost (€)": 4}])
    assert str(plan).splitlines()[-2:] == [
        "Columns of tasks used: task, eligible, From as start and To as end."
        " Ignored: Notes, Max hours and Assigned to.",
        "Columns of resources used: Resource as name and Cost (€).",
    ]
