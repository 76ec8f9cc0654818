"""Plans that start from a previous one, plans with rules from Python, and how a plan is shown."""

import csv
import json
import sys
from html.parser import HTMLParser

import openpyxl
import pandas as pd
import pytest

import cnfnv
from cnfnv.base.errors import InputError, InputWarning, WrongAnswer
from cnfnv.base.limits import DEFAULT_LIMITS
from cnfnv.frontends.sheets.assign import assign
from cnfnv.frontends.sheets.modelling import SheetModel
from tests.support import ROOT, refusal, run_json

pytestmark = pytest.mark.filterwarnings("error::cnfnv.base.errors.InputWarning")

WARD = (ROOT / "examples" / "ward-shifts.csv", ROOT / "examples" / "ward-staff.csv")
STAFF = [{"name": name, "cost": cost} for name, cost in (("Ann", 1), ("Bo", 2), ("Cy", 4))]


def tasks(**needed):
    return [{"task": name, "eligible": "*", "needed": count} for name, count in needed.items()]


def test_changes_come_first_unless_they_have_a_price():
    sheet, previous = tasks(a=1, b=1), {"a": "Cy", "b": "Bo"}
    plans = [assign(sheet, STAFF, previous=previous, change_cost=c) for c in (None, 5, "1,5", 0.5)]
    assert [plan.objective for plan in plans] == [plan.bound for plan in plans] == [6, 6, 2, 1]
    assert [plan.changed for plan in plans] == [[], [], ["a"], ["a", "b"]]


def test_a_search_for_one_sum_starts_from_the_fewest_changes(monkeypatch):
    hints = []

    def out_of_time_for_the_sum(model, **options):
        if model.objective.is_list:
            return cnfnv.solve(model, **options)
        hints.append(sorted(options["hint"].values()))
        return cnfnv.Result("unknown")

    monkeypatch.setattr("cnfnv.frontends.sheets.searching.solve", out_of_time_for_the_sum)
    previous = {"a": "Cy", "b": "Di"}
    plan = assign(tasks(a=1, b=1), STAFF, previous=previous, change_cost=1, time_limit=60)
    assert hints == [["Cy", "Cy"]]
    assert (plan.status, plan.objective, plan.bound) == ("satisfiable", 4, None)


def test_a_team_keeps_its_order_and_those_who_can_stay():
    sheet = tasks(a=2, b=2, c=3)
    previous = {"a": ["Cy", "Ann"], "b": ["Cy", "Di"], "c": ["Bo"]}
    plan = assign(sheet, STAFF, previous=previous)
    assert plan.changed == ["b", "c"] and plan.solution == {"a": "Cy", "b": "Cy", "c": "Bo"}


@pytest.mark.parametrize("form", ["csv", "tsv", "xlsx", "json", "plan", "frame", "dict"])
def test_whatever_assign_gives_is_a_previous_plan(tmp_path, form):
    names = ["=1+1", "Lee, Al", "007", "a\x01b", "two\nlines", "Zoë", "status", "solution", "@x"]
    sheet = [{"task": name, "eligible": ["*"], "needed": n % 3} for n, name in enumerate(names)]
    staff = [{"name": name} for name in names]
    teams = {task["task"]: names[n : n + task["needed"]][::-1] for n, task in enumerate(sheet)}
    teams["@x"] = ["@x", "=1+1"]
    first = assign(sheet, staff, previous=teams)
    if not (saved := {"plan": first, "dict": first.to_json()}.get(form)):
        saved = tmp_path / f"plan.{form}"
        saved.write_text(json.dumps(first.to_json())) if form == "json" else None
        first.write(saved) if form in ("csv", "tsv", "xlsx") else None
    second = assign(sheet, staff, previous=first.to_frame() if form == "frame" else saved)
    assert first.assignments == second.assignments == teams and second.changed == []
    assert "New" not in str(second) and "Gone" not in str(second)


@pytest.mark.parametrize("form", ["csv", "xlsx", "plan", "frame"])
@pytest.mark.parametrize(
    "times", [{"date": "2027-03-0{}", "start": "8:00"}, {"start": "2027-03-0{} 8:00"}]
)
def test_a_task_is_the_same_when_its_name_gains_or_loses_the_date(tmp_path, form, times):
    def sheet(*days):
        rows = ({key: text.format(day) for key, text in times.items()} for day in days)
        return [{"task": "=Call", "eligible": "*", "end": "9:00"} | row for row in rows]

    def saved(plan):
        if form in ("plan", "frame"):
            return plan if form == "plan" else plan.to_frame()
        plan.write(path := tmp_path / f"plan.{form}")
        return path

    once = assign(sheet(2), STAFF, previous={"=Call": "Cy"})
    twice = assign(sheet(1, 2), STAFF, previous=saved(once))
    assert twice.solution["=Call 2027-03-02"] == "Cy"
    assert "\nNew: =Call 2027-03-01.\n\n" in str(twice)
    again = assign(sheet(2), STAFF, previous=saved(twice))
    assert again.solution == {"=Call": "Cy"} and "New:" not in str(again)


def test_a_result_without_assignments_is_a_previous_plan(tmp_path):
    (path := tmp_path / "old.json").write_text('{"status": "optimal", "solution": {"a": "Cy"}}')
    assert assign(tasks(a=1), STAFF, previous=path).solution == {"a": "Cy"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"status": "unsatisfiable", "solution": null}', "has no plan to start from"),
        ('{"status": "optimal"', "cut off"),
        ('{"a": {"b": 1}}', "expected the names of the resources of 'a'"),
        ("task,eligible\na,Ann", "no column resource; a plan has a header with task and resource"),
    ],
)
def test_what_is_no_plan_is_refused(tmp_path, text, message):
    (path := tmp_path / "old").write_text(text)
    with pytest.raises(InputError, match=message):
        assign(tasks(a=1), STAFF, previous=path)


def test_options_that_make_no_sense():
    with pytest.warns(InputWarning, match="none of this plan's tasks, such as 'z'"):
        assign(tasks(a=1), STAFF, previous={"z": "Ann"})
    for options in ({"change_cost": 1}, {"previous": {}, "change_cost": -1}, {"previous": 5}):
        with pytest.raises(InputError, match=f"^{[*options][-1]}"):
            assign(tasks(a=1), STAFF, **options)
    assert "needs --previous" in refusal("assign", WARD[0], "--change-cost", 1)


def test_changes_are_marked_everywhere(tmp_path):
    plan = assign(tasks(a=1, b=1, c=1), STAFF, previous={"a": "Bo", "b": "Di", "d": "Bo"})
    assert "3 tasks on 1 of 3 resources, 1 changed." in str(plan)
    assert "\nChanged: b, from Di to Bo.\nNew: c.\nGone: d.\n" in str(plan)
    assert "Changed: b, from Di to Bo." in plan._repr_html_()
    for suffix in ("csv", "xlsx", "svg"):
        plan.write(tmp_path / f"plan.{suffix}")
    rows = [["a", "Bo", "", ""], ["b", "Bo", "changed", "Di"], ["c", "Bo", "new", ""]]
    rows.insert(0, ["task", "resource", "change", "previous"])
    assert list(csv.reader((tmp_path / "plan.csv").read_text().splitlines())) == rows
    sheet = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Plan"]
    assert [[cell or "" for cell in row] for row in sheet.values] == rows
    picture = (tmp_path / "plan.svg").read_text()
    assert all(f"<!-- {mark} -->" in picture for mark in ("unchanged", "changed", "new"))


def test_the_command_replans_in_place(tmp_path):
    (staff := tmp_path / "staff.csv").write_bytes(WARD[1].read_bytes())
    command = ("assign", WARD[0], "--resources", staff, "-o", plan := tmp_path / "plan.xlsx")
    before = run_json(*command)["assignments"]
    ill = before["Theatre"][0]
    lines = WARD[1].read_text(encoding="utf-8").splitlines(keepends=True)
    staff.write_text("".join(line for line in lines if not line.startswith(ill)), encoding="utf-8")
    after = run_json(*command, "--previous", plan, "-t", 60)
    assert after["changed"] == [task for task, team in before.items() if ill in team]
    assert run_json(*command, "--previous", plan, "--change-cost", "1e4")["changed"] == []


def test_a_rule_from_python():
    def rule(model, who):
        model.add(who["a"][0] != "Ann", who["b"][0] == "Cy")
        model.add(sum(x == "Cy" for team in who.values() for x in team) <= 1)

    plan = assign(tasks(a=1, b=2), STAFF, amend=rule)
    assert (plan.assignments, plan.bound) == ({"a": ["Bo"], "b": ["Cy", "Bo"]}, 6)


@pytest.mark.parametrize(
    "rule",
    [lambda who: who["a"] != "Ann", lambda who: who["a"] == "Bo", lambda who: who["a"] != who["b"]],
)
def test_a_rule_on_a_whole_team_says_what_to_write(rule):
    with pytest.raises(InputError, match=r"is a list.*compare who\[task\]\[0\]"):
        assign(tasks(a=1, b=1), STAFF, amend=lambda model, who: model.add(rule(who)))


def test_another_objective_leaves_the_cost_without_a_bound():
    def spread(model, who):
        model.maximize(cnfnv.Distinct([x for team in who.values() for x in team]))

    plan = assign(tasks(a=1, b=2), STAFF, amend=spread)
    assert (plan.status, plan.objective, plan.bound) == ("optimal", 7, None)


def test_a_reason_blames_the_added_rules_only_if_they_matter():
    def never(model, who):
        model.add(who["a"][0] == who["a"][1])

    plan = assign(tasks(a=2), STAFF, amend=never)
    assert plan.core == [] and "The added rules cannot hold" in str(plan)
    crowded = [task | {"apart": "x"} for task in tasks(a=2, b=2)]
    assert "4 places for 3 resources" in assign(crowded, STAFF, amend=never).reason


def test_a_plan_is_checked_apart_from_the_model():
    apart = [task | {"apart": "x"} for task in tasks(a=1, b=1)]
    with pytest.raises(WrongAnswer, match="Ann has tasks that are to be kept apart"):
        assign(apart, STAFF, amend=lambda model, who: model.constraints.clear())


def test_the_view_holds_every_rule():
    sheet = pd.read_csv(WARD[0]).assign(group=[*"ABCABCAB"], apart=[*"x-y----x"])
    first = assign(sheet, WARD[1], rest="11h", group_limit=3)
    previous = first.assignments | {"Theatre": ["Farah"], "Late 2027-03-01": ["Gustavo"]}
    for options in ({}, {"previous": previous}, {"previous": previous, "change_cost": 100}):
        problem = assign(sheet, WARD[1], rest="11h", group_limit=3, **options)._problem
        (stated := SheetModel(problem, DEFAULT_LIMITS)).minimize()
        cnfnv.solve(stated.model, jobs=1, log=(lines := []).append)
        assert lines and not [line for line in lines if "general methods" in line]


def test_a_frame_has_a_row_for_each_task_and_resource(monkeypatch):
    plan = assign(*WARD)
    frame = plan.to_frame()
    assert list(frame.columns) == ["task", "resource", "date", "start", "end", "hours"]
    assert frame.groupby("task")["resource"].agg(list).to_dict() == plan.assignments
    assert frame["hours"].sum() == 84.5
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(InputError, match="needs pandas"):
        assign(*WARD).to_frame()


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize("needed", [1, 2])
def test_a_notebook_shows_names_as_text(needed):
    name = "<i>R&D</i>"
    sheet = [{"task": name, "eligible": name, "needed": needed, name: 1, f"load {name}": 1}]
    plan = assign(sheet, [{"name": name, f"capacity {name}": 1}], previous={name: "<u>"})
    page = Page(plan._repr_html_())
    assert page.tags <= {"div", "p", "b", "br", "table", "tr", "th", "td"}
    assert page.text.count(name) >= 3


def test_a_notebook_shows_a_bounded_part():
    sheet = [{"task": f"task {n}", "eligible": f"r{max(n, 500)}"} for n in range(1500)]
    html = assign(sheet, previous={task["task"]: "Di" for task in sheet})._repr_html_()
    assert len(html) < 15_000 and "and 960 more" in html and "and 1,460 more" in html
