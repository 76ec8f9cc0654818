"""Dates, hours, absences, skills and headcounts, as people write and save them."""

import datetime as dt
from fractions import Fraction

import openpyxl
import pandas as pd
import pytest

from cnfnv.base.errors import InputError, InputWarning
from cnfnv.frontends.sheets.assign import assign
from cnfnv.frontends.sheets.options import SheetOptions
from cnfnv.frontends.sheets.problem import HOURS
from cnfnv.frontends.sheets.reading import read_problem
from tests.mutations import survive
from tests.support import ROOT, refusal, run, run_json

pytestmark = pytest.mark.filterwarnings("error::cnfnv.base.errors.InputWarning")

WARD = (ROOT / "examples" / "ward-shifts.csv", ROOT / "examples" / "ward-staff.csv")
NIGHT = {"task": "Night", "skills": "", "date": "2026-12-31", "from": "22:00", "to": "06:30"}
ANN = {"name": "Ann"}
EVE = dt.date(2026, 12, 31).toordinal() * 24


def read(tasks, staff=(ANN,), **options):
    return read_problem(tasks, staff, SheetOptions(**options))


def hours_of(task):
    return [time / 3600 - EVE for time in task.span[:2]]


@pytest.mark.parametrize(
    "date",
    [
        *("2026-12-31", "31.12.2026", "31/12/26", "12/31/2026", "Thu 31 Dec 2026", "20261231"),
        *("December 31, 2026", "2026-12-31 00:00:00", "46387", 46387, 46387.0),
        *(dt.date(2026, 12, 31), dt.datetime(2026, 12, 31), pd.Timestamp("2026-12-31")),
        pd.Period("2026-12-31"),
    ],
    ids=repr,
)
def test_spellings_of_a_date(date):
    assert hours_of(read([NIGHT | {"date": date}]).tasks[0]) == [22, 30.5]


@pytest.mark.parametrize(
    ("start", "end"),
    [
        *(("10pm", "6:30 AM"), ("22h", "6h30"), ("2200", "0630"), ("22:00", "30:30"), (22, 6.5)),
        *(("22", "6,5"), (0.916667, 0.270833), (dt.time(22), dt.time(6, 30))),
    ],
    ids=repr,
)
def test_spellings_of_a_time_beside_a_date(start, end):
    assert hours_of(read([NIGHT | {"from": start, "to": end}]).tasks[0]) == [22, 30.5]


def test_an_end_date_makes_a_task_of_several_days():
    [task] = read([NIGHT | {"to": "22:00", "End date": "2.1.2027"}]).tasks
    assert hours_of(task) == [22, 70]


def test_a_name_that_recurs_takes_its_date():
    tasks = [NIGHT, NIGHT | {"date": "1.1.2027"}, NIGHT | {"task": "Call"}]
    assert [t.name for t in read(tasks).tasks] == ["Night 2026-12-31", "Night 2027-01-01", "Call"]
    with pytest.raises(InputError, match="also on line 1"):
        read([NIGHT, NIGHT])


@pytest.mark.parametrize("zone", ["", "+09:00"])
def test_a_name_that_recurs_takes_the_date_of_its_start(zone):
    times = [{"start": f"2027-03-0{n} 06:00{zone}", "end": f"14:00{zone}"} for n in (1, 2)]
    problem = read([{"task": "Early", "skills": ""} | each for each in times])
    assert [task.name for task in problem.tasks] == ["Early 2027-03-01", "Early 2027-03-02"]


def test_a_date_that_the_start_contradicts_is_named():
    read([NIGHT | {"from": "31.12.2026 22:00"}])
    with pytest.warns(InputWarning, match="'date' is ignored, since start has another day: '1899"):
        read([NIGHT | {"from": "1899-12-30 22:00"}])


def test_clock_times_that_pandas_parsed_stay_on_their_date():
    frame = pd.DataFrame([NIGHT])
    parsed = {column: pd.to_datetime(frame[column], format="%H:%M") for column in ("from", "to")}
    assert hours_of(read(frame.assign(**parsed)).tasks[0]) == [22, 30.5]


def test_a_float32_is_the_decimal_that_it_shows():
    tasks = pd.DataFrame({"task": [*"ab"], "eligible": "Ann", "load": 0.1})
    plan = assign(tasks.astype({"load": "float32"}), [ANN | {"capacity": 0.2}])
    assert plan.solution == {"a": "Ann", "b": "Ann"}


def test_an_index_of_text_names_the_rows_if_no_column_does():
    staff = pd.DataFrame({"cost": [3, 2]}, index=["Ann", "Bo"])
    assert assign([NIGHT], staff).solution == {"Night": "Bo"}
    assert assign([NIGHT], staff.assign(Resource=["Cy", "Di"])).solution == {"Night": "Di"}


@pytest.mark.parametrize(
    "text",
    [
        *("7:30", "07:30:00", "7.5", "7,5", "7h30", "7 h 30 min", "7H30M", "450 min", "450m"),
        *("7.5h", "7,5 Std.", "7.5 hours", "PT7H30M", "0 days 07:30:00", "7:30 h", 7.5),
        *(dt.timedelta(minutes=450), dt.time(7, 30), pd.Timedelta("450min")),
    ],
    ids=repr,
)
def test_spellings_of_a_duration(text):
    problem = read([NIGHT | {"hours": text}], [ANN | {"max hours": text}])
    assert problem.tasks[0].loads[HOURS] == problem.resources[0].capacities[HOURS] == 7.5
    if text not in ("7.5", "7,5", 7.5):
        assert assign([NIGHT], [ANN], rest=text)._problem.rest.length == 27_000


def test_a_heading_gives_the_unit_of_plain_numbers():
    task = {"task": "a", "skills": "", "start (min)": 30, "end (min)": 470}
    problem = read([task], [ANN | {"Max. hours [min]": 2400}], rest="2h")
    assert problem.tasks[0].loads[HOURS] == Fraction(22, 3) and problem.rest.length == 120
    assert problem.resources[0].capacities == {HOURS: 40}
    assert "7:20 of 40" in str(assign([task], [ANN | {"max hours": 40}]))


def test_plain_times_count_as_hours_only_if_they_look_so():
    task = {"task": "a", "skills": "", "start": 8, "end": 16}
    with pytest.warns(InputWarning, match="count as hours") as caught:
        assert read([task], [ANN | {"max hours": 9}], rest="30min").rest.length == 0.5
    assert len(caught) == 1 and read([task], rest="3").rest.length == 3
    for times in ({"end": 480}, {"start": 46387.25, "end": 46387.5}):
        with pytest.raises(InputError, match="do not look like hours"):
            read([task | times], rest="11h")


@pytest.mark.parametrize(
    ("away", "barred"),
    [
        *((day, True) for day in ("2026-12-31", "1.1.2027", 46388, dt.datetime(2027, 1, 1), "Fri")),
        *((span, True) for span in ("2026-12-28..2026-12-31", "28.12.2026-31.12.2026", "Wed-Thu")),
        *((span, True) for span in ("2026-12-28/2026-12-31", "28 Dec 2026 until 31 Dec 2026")),
        *((span, True) for span in ("2027-01-01 06:00-12:00", "2026-12-30 8am to 2026-12-31")),
        *((many, True) for many in ("Dec 24, 2026, Dec 31, 2026", "Sunday, 2026-12-31", "Sat|Thu")),
        *((span, True) for span in ("05:00–07:00", "Sat to Fri", [dt.date(2026, 12, 31)])),
        *((day, False) for day in ("2026-12-30", "2027-01-02", "Sat-Wed", "-", "none", None)),
        *(("Wed/Sat", False), ("Mon / Wed / Fri", True)),
        *((span, False) for span in ("2026-12-31 08:00-22:00", "2027-01-01 06:30 - 09:00")),
        *((span, False) for span in ("06:30-22:00", "2026-12-30 22:00 to 2026-12-31 00:00")),
    ],
    ids=repr,
)
def test_spellings_of_an_absence(away, barred):
    assert read([NIGHT], [ANN | {"unavailable": away}]).tasks[0].choices == (() if barred else (0,))


def test_absences_among_plain_numbers_and_dates_alone():
    staff = [{"name": n, "unavailable": away} for n, away in enumerate(["0-2,5; 9..12", "3 to 9"])]
    assert read([{"task": "a", "skills": "", "start": 2.5, "end": 9}], staff).tasks[0].choices == (
        0,
    )
    with pytest.warns(InputWarning, match="without times overlaps nothing"):
        problem = read([NIGHT | {"from": None, "to": None}], [ANN | {"unavailable": "Thu"}])
    assert problem.tasks[0].choices == ()


def test_the_order_of_day_and_month_holds_for_both_sheets():
    def days(*dates, away=None, **options):
        tasks = [NIGHT | {"task": n, "date": date} for n, date in enumerate(dates)]
        problem = read(tasks, [ANN | {"unavailable": away}], **options)
        return [(f"{dt.date.fromordinal(t.day):%d %b}", bool(t.choices)) for t in problem.tasks]

    march = [("01 Mar", True), ("02 Mar", True)]
    with pytest.warns(InputWarning, match="read as 2027-03-01; --dates month-first reads it as"):
        assert days("01/03/2027", "02/03/2027") == march
    assert days("03/01/2027", "03/02/2027", away="03/20/2027") == march
    assert days("Mon 01/03/2027", "02/03/2027") == march
    assert days("01/03/2027", dates="month-first") == [("03 Jan", True)]
    assert days("13/03/2027", "02/03/2027", away="02/03/2027")[1] == ("02 Mar", False)
    for dates, away in ((("01/03/2027", "02/02/2027"), None), (("2027-03-01",), "01/03/2027")):
        with pytest.raises(InputError, match=r"'01/03/2027' is ambiguous.*--dates"):
            days(*dates, away=away)


def test_skills_stand_in_for_eligible_or_narrow_it():
    staff = [{"name": "Ann", "skills": "ICU, Triage"}, {"name": "Bo", "skills": ["icu"]}]
    staff.append({"name": "Cy", "skills": "n/a"})
    cells = [("*", "Icu"), ("Bo|Cy", "ICU"), ("", "triage; ICU"), ("*", "-"), ("", "")]
    tasks = [{"task": n, "eligible": a, "skills": b} for n, (a, b) in enumerate(cells)]
    assert [t.choices for t in read(tasks, staff).tasks] == [(0, 1), (1,), (0,), (0, 1, 2), ()]
    alone = read(tasks, staff, ignore=["eligible"])
    assert [t.choices for t in alone.tasks] == [(0, 1), (0, 1), (0,), (0, 1, 2), (0, 1, 2)]
    with pytest.raises(InputError, match="need a sheet of resources; give --resources"):
        read([NIGHT], None)


@pytest.mark.parametrize(
    ("cell", "advice"),
    [
        *((f"first aid{mark}C", "put commas") for mark in ("/", " + ", " & ", " and ", " ")),
        *(("First-Aid", "is it 'first aid'"), ("firstaid", "is it"), ("*", "list each skill")),
    ],
)
def test_a_skill_that_looks_like_those_needed_is_named(cell, advice):
    staff = [{"name": "Ann", "skills": "C++; advanced first aid; R&D"}]
    read(tasks := [NIGHT | {"skills": "first aid, C"}], staff)
    with pytest.warns(InputWarning, match=f"resources:2: no task needs the skill .*{advice}"):
        read(tasks, [*staff, {"name": "Bo", "skills": cell}])


def test_zero_under_apart_is_named_if_it_may_mean_no():
    read([NIGHT | {"task": n, "apart": n} for n in range(3)])
    with pytest.warns(InputWarning, match="tasks with 0 under apart are kept apart too"):
        read([NIGHT | {"task": n, "apart": n} for n in range(2)])


def test_a_dash_is_no_unit():
    with pytest.warns(InputWarning, match="row of units"):
        problem = read([NIGHT], [{"name": "[-]", "max hours": "[-]"}, ANN | {"max hours": 9}])
    assert problem.resources[0].capacities == {HOURS: 9}


FAULTS = [
    ({"date": "next week"}, {}, "date 'next week' is not a day of the calendar"),
    ({"date": "Fri 2026-12-31"}, {}, "is not a day of the calendar"),
    ({"date": "2026-12-31 08:00"}, {}, "has a time of day"),
    ({"date": "2026-12-31", "start": "8.30", "end": "16"}, {}, "'8.30' is no clear time of day"),
    ({"needed": "yes"}, {}, "needed 'yes' is not a number"),
    ({"needed": 1.5}, {}, "is not a whole number"),
    ({"needed": -1}, {}, "is negative"),
    ({"needed": 2, "Needed": 3}, {}, "two columns could be needed"),
    ({"apart": {}}, {}, "apart holds the dict"),
    ({"skills": "ICU"}, {}, "the resources have no column skills"),
    ({"hours": "long"}, {"max hours": 9}, "hours 'long' is not a duration"),
    ({}, {"max hours": "part time"}, "max hours 'part time' is not a duration"),
    ({}, {"max hours": "5 kg"}, "max hours is in 'kg'"),
    ({}, {"Max hours (per week)": 1}, "counts over the whole sheet"),
    ({"load ram": "2 GB"}, {"capacity ram": "1 kg"}, "capacity ram is in 'kg', but load ram"),
    ({"load ram": "lots"}, {"capacity ram": 1}, "load ram 'lots' is not a number"),
    ({}, {"unavailable": "Easter"}, "unavailable 'Easter' is not a date with its year"),
    ({}, {"unavailable": "2026-12-31"}, "names a day, but the tasks have no dates"),
    ({"date": "2026-12-31"}, {"unavailable": "31.12.2026 - 1.1.2026"}, "does not end after"),
]


@pytest.mark.parametrize(("task", "person", "cause"), FAULTS, ids=[fault[2] for fault in FAULTS])
def test_a_column_that_cannot_be_read_never_stops_a_sheet_with_eligible(task, person, cause):
    task = {"task": "a", "start": "8:00", "end": "16:00"} | task
    with pytest.warns(InputWarning, match=f"(is|are) ignored: .*{cause}") as caught:
        plan = assign([task | {"eligible": "Ann"}], [ANN | person])
    assert plan.solution == {"a": "Ann"} and len(caught) == 1 and " Ignored: " in str(plan)
    with pytest.raises(InputError, match=cause):
        assign([{"skills": ""} | task], [ANN | person])


@pytest.mark.parametrize(
    ("task", "person", "options", "message"),
    [
        ({"hours": 9}, {}, {}, "'hours' is ignored: the resources have no column max hours"),
        ({"load ram": 9}, {}, {}, "no column capacity ram"),
        ({}, {"capacity ram": 0}, {}, "no column load ram"),
        ({}, {"skills": "ICU"}, {}, "the tasks have no column skills"),
        ({}, {"max hours": 0}, {}, "needs the tasks' hours, or their start and end"),
        ({"group": "A"}, {}, {}, "only with --group-limit"),
        ({}, {}, {"group_limit": 1}, "--group-limit has no effect"),
        ({}, {}, {"rest": "1h"}, "--rest has no effect"),
        ({}, {}, {"ignore": "dtae"}, "no column 'dtae' to ignore"),
        ({"neded": 2}, {}, {}, "'neded' is ignored; name it needed"),
    ],
)
def test_half_a_rule_is_named(task, person, options, message):
    with pytest.warns(InputWarning, match=message) as caught:
        plan = assign([{"task": "a", "eligible": "Ann"} | task], [ANN | person], **options)
    assert plan.objective == 1 and len(caught) == 1


def test_ignore_gives_the_reading_without_the_column():
    day = {"eligible": "*", "start": "8:00", "end": "9:00", "Headcount": 2, "Load (kg)": 3}
    tasks = [day | {"task": n, "Date": f"2027-03-0{n}"} for n in (1, 2)]
    staff = [{"name": name, "capacity": 3, "Unavailable": None} for name in "ABCD"]
    assert assign(tasks, staff).objective == 4
    assert assign(tasks, staff, ignore="load").objective == 2
    assert assign(tasks, staff, ignore=["LOAD", "needed"]).objective == 1
    plan = assign(tasks, staff, ignore=["load", "headcount", "date", "unavailable"])
    assert plan.objective == 2 and "Ignored: Headcount, Load (kg) and Date." in str(plan)


@pytest.mark.parametrize(
    ("name", "value"),
    [("rest", v) for v in ("soon", "-1h", 11, [1])] + [("group_limit", 0), ("ignore", [1])],
)
def test_a_bad_option_is_refused_by_name(name, value):
    with pytest.raises(InputError, match=f"^{name}"):
        assign([NIGHT], [ANN], **{name: value})


def meaning(problem):
    tasks = [(t.name, t.choices, t.span[:2], t.loads, t.needed) for t in problem.tasks]
    return tasks, [(r.name, r.cost, r.capacities) for r in problem.resources]


def saved(path, *frames):
    book = openpyxl.Workbook()
    for frame in frames:
        sheet = book.create_sheet()
        for row in [frame.columns, *frame.astype(object).where(frame.notna(), None).values]:
            sheet.append(list(row))
    book.save(path)
    return path


def test_frames_and_one_workbook_mean_what_the_files_do(tmp_path):
    clean = meaning(read(*WARD))
    tasks, staff = pd.read_csv(WARD[0], parse_dates=["date"]), pd.read_csv(WARD[1])
    assert meaning(read(tasks, staff)) == clean
    assert meaning(read(tasks.set_index(["date", "task"]), staff.convert_dtypes())) == clean
    tasks["from"] = [dt.time.fromisoformat(time) for time in tasks["from"]]
    staff["max hours"] = pd.to_timedelta(staff["max hours"], unit="h")
    tasks, staff = tasks.rename(columns=str.upper), staff.rename(columns=str.title)
    assert meaning(read(saved(tmp_path / "ward.xlsx", staff, tasks), None)) == clean


def test_a_second_sheet_that_does_not_fit_never_stops_a_sheet_with_eligible(tmp_path):
    tasks = pd.DataFrame({"task": ["a"], "eligible": ["Ann"]})
    fitting = saved(tmp_path / "a.xlsx", tasks, pd.DataFrame({"name": ["Ann"], "cost": [7]}))
    assert (assign(fitting).objective, assign(fitting, ignore=[]).objective) == (7, 7)
    with pytest.warns(InputWarning, match=r"resources is ignored: eligible 'Ann' is not among"):
        assert assign(saved(tmp_path / "b.xlsx", tasks, pd.DataFrame({"name": [1]}))).objective == 1


def test_damaged_rotas_are_read_or_refused(tmp_path):
    def damaged(position, data):
        (paths := list(WARD))[position] = tmp_path / "sheet.csv"
        paths[position].write_bytes(data)
        read(*paths, rest="11h")

    survive(WARD[0].read_bytes(), lambda data: damaged(0, data), 150)
    survive(WARD[1].read_bytes(), lambda data: damaged(1, data), 150)


def test_the_command_takes_the_rules():
    command = ("assign", WARD[0], "--resources", WARD[1])
    answer = run_json(*command, "--rest", "11h")
    assert answer["solution"] == {task: team[0] for task, team in answer["assignments"].items()}
    assert len(answer["assignments"]["Early 2027-03-01"]) == 2
    done = run(*command, "--ignore", "needed", "--ignore", "max hours")
    assert "Ignored: needed." in done.stdout and "Ignored: max hours." in done.stdout
    assert "needs its unit" in refusal(*command, "--rest", "11")
