"""Labels stay what they were in results and files, and stay text in every output."""

import datetime
import enum
import json
import re
from dataclasses import dataclass

import numpy as np
import pytest
from pysat.formula import CNF, WCNF
from pysat.solvers import Cadical195

import cnfnv
from cnfnv import AllDifferent, Distinct, InputError, InputWarning, Model, solve
from cnfnv.base.text import decode
from cnfnv.formats import json_model
from cnfnv.model.labels import LEAST_INTEGER, Labels
from tests.mutations import survive
from tests.support import refusal, run, run_json

DAY = datetime.date(2031, 3, 1)
AWKWARD = ['a"b', "two\nlines", "007", "[1]", "a=b", " c ", "\u2028p cnf 1 1", "東京", "1..3", ""]
KEPT = [*AWKWARD, 7, ("wing", 2, (DAY,)), DAY, datetime.datetime(2031, 3, 1, 9), 2.5, None]

Shift = enum.Enum("Shift", ["EARLY", "OFF"])
Status = enum.Enum("Status", ["OFF"])
Level = enum.IntEnum("Level", ["LOW", "HIGH"])


@dataclass(frozen=True)
class Host:
    rack: int


def saved(model):
    return cnfnv.from_json(json.loads(json.dumps(cnfnv.to_json(model))))


def forced(labels):
    """Variable k has to take label k."""
    model = Model()
    xs = model.vars([labels[: k + 1] for k in range(len(labels))])
    model.add(AllDifferent(xs))
    model.minimize(Distinct(xs, weights={labels[0]: 0.5}))
    return model, xs


def test_any_key_is_a_label():
    labels = [*KEPT, *Shift, *Status, Host(1), frozenset("ab"), datetime.timedelta(1)]
    model, xs = forced(labels)
    assert repr(solve(model)[xs]) == repr(labels)


def test_numpy_values_become_plain_labels():
    model = Model()
    xs = model.vars([np.array(["a"]), np.array([DAY], "M8[D]"), np.array([DAY], "M8[ns]"), [True]])
    assert repr(solve(model)[xs]) == repr(["a", DAY, datetime.datetime(2031, 3, 1), 1])


def test_an_int_enum_keeps_its_arithmetic():
    model = Model()
    level, number = model.var(list(Level)), model.var([1, 2])
    model.add(level + 1 == 3, number == level)
    assert repr(solve(model)[level, number]) == repr([Level.HIGH, 2])


def test_integers_among_labels_are_the_plain_variables_integers():
    model = Model()
    mixed, plain = model.var([0, 101, "Aula"]), model.var([0, 101])
    model.add(mixed == plain, plain != "Aula", cnfnv.AtMostNValue([mixed], 0, except_=[0]))
    assert solve(model)[mixed, plain] == [0, 0]


def test_no_integer_is_taken_for_a_label():
    model = Model()
    who, wide = model.var(["Ann"]), model.var(range(-(10**6), 10))
    for statement in (who != wide, AllDifferent([who, wide]), wide == "Ann", who == -100_000):
        with pytest.raises(InputError, match=str(LEAST_INTEGER)):
            model.add(statement)
    model.add(wide == (code := model.labels.code("Ann")))
    assert solve(saved(model))[who, wide] == ["Ann", code]


def test_codes_never_run_into_integers():
    labels = Labels()
    codes = {labels.code(f"label {number}") for number in range(100_010)}
    assert len(codes) == 100_010 and max(codes) < LEAST_INTEGER


@pytest.mark.parametrize("domain", ["Ann", [float("nan")], [[1]], [1.5, "1.5"], {"a": 1}, []])
def test_a_faulty_domain_is_refused(domain):
    with pytest.raises(InputError, match=r"domain|written alike"):
        Model().var(domain)


def test_a_label_that_nobody_takes_gets_a_warning_in_the_users_code():
    model = Model()
    who = model.var(["Ann", "Bob"])
    for state in (
        lambda: model.add(who != "Anne"),
        lambda: model.add(cnfnv.AtMost([who], "Annie", 0)),
        lambda: model.minimize(Distinct([who], weights={"Bob": 2, "Anna": 3})),
    ):
        with pytest.warns(InputWarning, match="no variable can take.*'Ann.*'") as caught:
            state()
        assert caught[0].filename == __file__


def test_a_plan_outlives_its_model():
    def build(people):
        model = Model()
        return model, model.vars(dict.fromkeys([(DAY, "am"), (DAY, "pm")], people))

    old_model, old = build(["Ann", "Bob"])
    old_model.add(old[DAY, "am"] == "Ann", AllDifferent(old))
    model, who = build(["Cy", "Bob"])
    model.minimize(cnfnv.Changes(plan := solve(old_model)))
    for each in (model, saved(model)):
        result = solve(each, hint=plan)
        assert (result.objective, result[who[DAY, "pm"]]) == (1, "Bob")


def test_json_keeps_labels_with_their_types():
    model, xs = forced(KEPT)
    assert saved(model) == model and repr(solve(saved(model))[xs]) == repr(KEPT)


def test_an_enum_comes_back_as_text_and_is_still_known():
    model = Model()
    model.var(list(Shift), "shift")
    (model := saved(model)).add(model["shift"] != Shift.EARLY)
    assert solve(model)["shift"] == "Shift.OFF"


def test_a_label_may_be_a_variables_name_too():
    model = Model()
    a, b = model.var(["a", "b"], "a"), model.var(["a", "b"], "b")
    model.add(a != "a", cnfnv.AtLeast([a, b], "a", 1), cnfnv.AtMost([a], b, 0))
    assert saved(model) == model and solve(model)[a, b] == ["b", "a"]


def test_a_model_without_labels_is_written_without_them():
    model = Model()
    model.minimize(Distinct(model.vars({"a": [1, 2]})))
    stated = {"type": "nvalue", "vars": ["a"]}
    expected = {"version": 1, "variables": {"a": [1, 2]}, "constraints": [], "minimize": stated}
    assert cnfnv.to_json(model) == expected


BY_HAND = """{
  "labels": ["Ann", "Bob", {"tuple": ["agency", 1]}, {"date": "2031-03-01"}],
  "variables": {"mon": ["Ann", "Bob", 0], "tue": ["Bob", "(agency,1)"], "n": "0..2"},
  "constraints": [
    {"type": "at_most", "vars": ["mon", "tue"], "value": "Bob", "count": "n"},
    {"type": "bin_packing", "vars": [], "sizes": [], "capacities": [["Ann", 1]]},
    {"type": "table", "vars": ["mon", "tue"], "forbidden": [[0, "Bob"], [0, "(agency,1)"]]},
    {"type": "value_sum", "vars": ["n", "tue"], "factors": [1, 1], "sets": ["2..9", ["Bob"]],
     "limit": 1}],
  "minimize": [
    {"type": "nvalue", "vars": ["mon", "tue"], "weights": [["Ann", 1.25], ["(agency,1)", 9]]},
    {"type": "total", "coefficients": [0.5, "1/3"], "terms": [
      {"type": "changes", "from": {"mon": "Gone"}},
      {"type": "costs", "vars": ["tue"], "costs": [[["Bob", 1.5]]]}]}]
}"""


def read(data):
    return json_model.read(decode("m.json", data))


def test_a_file_by_hand_has_labels_and_decimals():
    result = solve(read(BY_HAND.encode()))
    assert (result.objectives, result["mon", "tue"]) == ([2.25, 1], ["Ann", "Bob"])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"Bob", 0]', '"Bobb", 0]', r"m.json:3: .*not among the \"labels\"; did you mean 'Bob'"),
        ('"value": "Bob"', '"value": "Cy"', "m.json:5: .*unknown variable 'Cy'"),
        ('[0, "Bob"]', '[0, "Cy"]', "m.json:7: .*'Cy' is not among"),
        ('"Ann", "Bob", {', '"Ann", "Ann", {', "m.json:2: .*listed twice"),
        ("03-01", "13-01", "m.json:2: .*expected a label"),
    ],
)
def test_a_faulty_label_has_its_line(old, new, message):
    with pytest.raises(InputError, match=message):
        read(BY_HAND.replace(old, new).encode())


def test_damaged_files_are_read_or_refused():
    survive(BY_HAND.encode(), lambda data: cnfnv.to_json(read(data)), 1500)


@pytest.mark.parametrize(
    "way",
    [
        cnfnv.search,
        lambda model: solve(model, backend="highs"),
        lambda model: solve(model, encoding="rank"),
        lambda model: cnfnv.prove(model, "proof.drat"),
    ],
)
def test_every_way_to_solve_answers_in_labels(way, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model, xs = forced(labels := ["Ann", DAY, 3])
    result = way(model)
    assert (result.status, result.objective, result.bound) == ("optimal", 2.5, 2.5)
    assert result[xs] == labels


def test_an_interrupt_carries_labels():
    def interrupt(result):
        if result.solution:
            raise KeyboardInterrupt

    model, xs = forced(["Ann", "Bob"])
    with pytest.raises(KeyboardInterrupt) as caught:
        solve(model, on_progress=interrupt)
    assert (caught.value.result[xs], caught.value.result.objective) == (["Ann", "Bob"], 1.5)


def test_propagation_and_clauses_speak_in_labels():
    model, xs = forced(["Ann", "Bob"])
    fixpoint = cnfnv.propagate(model)
    assert fixpoint.to_json()["domains"] == {"x[0]": ["Ann"], "x[1]": ["Bob"]}
    assert str(fixpoint).split()[:2] == ["Ann", "Bob"]
    formula = cnfnv.model_clauses(model)
    with Cadical195(bootstrap_with=formula.clauses) as sat:
        assert not sat.solve([formula.literal(xs[1], "Ann")]) and sat.solve()
        assert list(formula.decode(sat.get_model()).values()) == ["Ann", "Bob"]


@pytest.mark.parametrize("reduce", [False, True])
@pytest.mark.parametrize("name", ["m.cnf", "m.wcnf"])
def test_an_exported_file_decodes_to_labels(name, reduce, tmp_path):
    model, xs = forced(KEPT)
    path, is_cnf = tmp_path / name, name == "m.cnf"
    cnfnv.encode(model.at_most(15.5) if is_cnf else model, path, reduce=reduce)
    clauses = CNF(from_file=str(path)).clauses if is_cnf else WCNF(from_file=str(path)).hard
    with Cadical195(bootstrap_with=clauses) as sat:
        assert sat.solve()
        answer = f"s SATISFIABLE\nv {' '.join(map(str, sat.get_model()))} 0\n"
    (tmp_path / "out").write_text(answer)
    assert repr(cnfnv.decode(path, tmp_path / "out")[xs]) == repr(KEPT)


@pytest.mark.parametrize(
    ("suffix", "mark"), [("cnf", "c"), ("opb", "*"), ("lp", "\\"), ("mps", "*")]
)
def test_no_label_breaks_out_of_its_comment(suffix, mark, tmp_path):
    cnfnv.encode(forced(AWKWARD)[0], path := tmp_path / f"m.{suffix}")
    lines = path.read_text(encoding="ascii").splitlines()
    listed = [line.split(" ", 2)[2] for line in lines if line.startswith(f"{mark} label ")]
    assert [json.loads(entry)["label"] for entry in listed] == AWKWARD


def test_the_command_reads_and_prints_labels(tmp_path):
    cnfnv.encode(forced(AWKWARD)[0], path := tmp_path / "m.json")
    result = run_json("solve", path)
    assert (result["objective"], list(result["solution"].values())) == (9.5, AWKWARD)
    *_, cost, _, values = run("solve", path).stdout.splitlines()
    texts = re.findall(r'x\[\d\]=("(?:[^"\\]|\\.)*"|\S*)', values)
    assert cost == "o 9.5" and texts[2:4] == ['"007"', '"[1]"']
    assert [json.loads(text) if text[0] == '"' else text for text in texts] == AWKWARD
    assert run_json("solve", path, "--all")["solutions"] == [result["solution"]]

    (saved_result := tmp_path / "result.json").write_text(json.dumps(result))
    assert run_json("verify", path, saved_result)["valid"]
    assumed = ["--assume", "x[2]=007", "--assume", "x[4]=a=b", "--assume", "x[5] != 007"]
    assert run_json("solve", path, "--hint", saved_result, *assumed)["status"] == "optimal"
    assert run_json("solve", path, "--assume", "x[3]=007")["core"] == ["x[3]=007"]
    assert run_json("solve", path, "--at-most", "9.4")["status"] == "unsatisfiable"
    assert "did you mean '007'" in refusal("solve", path, "--assume", "x[2]=0007x")
    assert "no labels" in refusal("solve", path, "--output", "xcsp3")

    result["solution"]["x[0]"] = "007"
    saved_result.write_text(json.dumps(result))
    assert run_json("verify", path, saved_result, status=1)["fault"] == "'x[0]' cannot be '007'"


def test_bounds_and_comparisons_speak_in_decimals(tmp_path):
    cnfnv.encode(forced(AWKWARD[:3])[0], path := tmp_path / "m.json")
    found = run_json("bounds", path)["objective"]
    assert (found["lp"], found["matching"]) == (0.5, 2.5)
    for _ in ("fresh", "resumed"):
        [done] = cnfnv.compare([path], ["cover"], csv=tmp_path / "runs.csv").runs
        assert (done.status, done.objective, done.bound) == ("optimal", 2.5, 2.5)
    [done] = cnfnv.compare([path], ["cover"], at_most=2.4).runs
    assert done.status == "unsatisfiable"
