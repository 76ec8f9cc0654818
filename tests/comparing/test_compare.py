import csv
import json
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

from cnfnv.base.errors import InputError, InputWarning
from cnfnv.base.limits import Limits
from cnfnv.comparing import Run, Score, Standings, compare, runner
from cnfnv.formats import json_writing
from cnfnv.problems.queens import queens
from tests.encoders import FAULTY, SOUND
from tests.support import refusal, run, run_json

SMALL = {"q3": queens(3)}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(SOUND + FAULTY)
    json_writing.write(queens(3), "q3.json")
    json_writing.write(queens(5, 2), "q5.json")
    return tmp_path


def rows(path="r.csv"):
    with open(path, encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def test_par2_counts_an_undecided_run_as_twice_the_limit():
    runs = [
        Run("a", "x", 0, "optimal", 1, 5, 5),
        Run("b", "x", 0, "satisfiable", 10, 7, 2),
        Run("c", "x", 0, "satisfiable", 3),
        Run("a", "peer", 0, "optimal", 11, 5),
        Run("b", "peer", 0, "unknown", 10),
        Run("c", "peer", 0, "satisfiable", 2),
    ]
    standings = Standings(runs, 10)
    assert standings.scores == [Score("x", 3, 2, 8, 1), Score("peer", 3, 1, 14, 1)]
    assert standings.contradictions == []


@pytest.mark.parametrize(("sense", "blamed"), [("min", "high"), ("max", "low")])
def test_the_proof_that_a_solution_refutes_is_blamed(sense, blamed):
    runs = [
        Run("a", "low", 0, "optimal", 1, 4, 4, sense),
        Run("a", "high", 0, "optimal", 1, 5, 5, sense),
    ]
    standings = Standings(runs, 10)
    [line] = standings.contradictions
    assert line.startswith(f"a: {blamed} (seed 0) says nothing betters")
    assert standings.scores[-1][:3] == (blamed, 1, 0)


def test_the_command_writes_rows_scores_and_a_plot(folder):
    arguments = ["q3.json", "q5.json", "-e", "cover", "-e", "auto", "--seeds", 2, "-o", "r.csv"]
    first = run_json("compare", *arguments, "--plot", "p.png")
    assert [score["decided"] for score in first["scores"]] == [4, 4]
    answers = {(row["instance"], row["status"], row["objective"]) for row in rows()}
    assert answers == {("q3.json", "optimal", "1"), ("q5.json", "unsatisfiable", "")}
    assert (folder / "p.png").read_bytes().startswith(b"\x89PNG")
    assert run_json("compare", *arguments) == first
    assert len(rows()) == 8


def test_every_solver_runs_with_every_encoding(folder):
    arguments = ["q3.json", "-e", "cover", "-e", "occs", "-s", "cadical", "-s", "dfs"]
    found = run_json("compare", *arguments, "-o", "r.csv", "--plot", "p.svg", "--plot", "p.png")
    pairs = [(e, s) for e in ("cover", "occs") for s in ("cadical195", "dfs")]
    assert [(row["encoding"], row["solver"]) for row in rows()] == pairs
    assert [bool(row["backtracks"]) for row in rows()] == [False, True, False, True]
    assert [(run["encoding"], run["solver"]) for run in found["runs"]] == pairs
    labels = [f"{encoding} with {solver}" for encoding, solver in pairs]
    assert sorted(score["encoding"] for score in found["scores"]) == labels
    assert all(f"{label}: 1," in (folder / "p.svg").read_text() for label in labels)
    assert (folder / "p.png").exists()


def test_a_solver_that_did_not_run_is_said():
    standings = compare(SMALL, ["auto", "cover"], backend="glucose", time_limit=20)
    assert [run.note for run in standings.runs] == ["glucose42 did not run", ""]
    assert "in 1 of the runs the solver did not run" in str(standings)


def test_a_further_solver_resumes_beside_the_first():
    [first] = compare(SMALL, ["cover"], csv="r.csv", backend="cadical").runs
    both = compare(SMALL, ["cover"], csv="r.csv", backend=["glucose", "cadical", "Glucose42"])
    assert [run.solver for run in both.runs] == ["glucose42", "cadical195"]
    assert both.runs[1] == first and len(rows()) == 2
    alone = compare(SMALL, ["cover"], csv="r.csv", backend="glucose")
    assert alone.runs == both.runs[:1] and alone.scores[0].encoding == "cover"
    assert len(rows()) == 2


def test_a_contradiction_names_the_solver_at_fault():
    runs = [
        Run("a", "cover", 0, "unsatisfiable", 1, solver="one"),
        Run("a", "cover", 0, "satisfiable", 1, solver="other"),
    ]
    standings = Standings(runs, 10)
    assert standings.contradictions == [
        "a: cover with one (seed 0) says unsatisfiable, "
        "but cover with other (seed 0) found a solution"
    ]
    assert [score[:3] for score in standings.scores] == [
        ("cover with other", 1, 1),
        ("cover with one", 1, 0),
    ]


@pytest.mark.parametrize("seeds", [np.arange(2), np.int64(2), np.array(2), range(2)])
def test_numpy_arguments_give_the_same_runs_as_plain_ones(seeds):
    options = {"seeds": seeds, "time_limit": np.int64(9), "at_most": np.int32(1), "csv": "r.csv"}
    first = compare(SMALL, np.array(["cover"]), backend=np.array(["glucose"]), **options)
    assert [run["seed"] for run in json.loads(json.dumps(first.to_json()))["runs"]] == [0, 1]
    plain = {"seeds": 2, "time_limit": 9, "at_most": 1, "csv": "r.csv"}
    assert compare(SMALL, ["cover"], backend="glucose", **plain) == first


@pytest.mark.parametrize(
    "options",
    [
        {"seeds": 0},
        {"seeds": []},
        {"seeds": [0.5]},
        {"backend": 3},
        {"time_limit": "5"},
        {"csv": 1},
    ],
)
def test_a_bad_argument_is_refused_by_name(options):
    with pytest.raises(InputError, match=f"^{next(iter(options))}"):
        compare(SMALL, ["cover"], **options)


def test_faulty_encoders_are_flagged():
    names = ["encode", "refuses", "ignores", "overcounts", "dies"]
    done = run("compare", "q3.json", *(f"-emine.py:{name}" for name in names), "-o", "r.csv")
    assert done.returncode == 1
    flagged = [line for line in done.stdout.splitlines() if line.startswith("CONTRADICTION")]
    assert [line.split()[2] for line in flagged] == [f"mine.py:{name}" for name in names[1:4]]
    assert [row["status"] for row in rows()] == [
        "optimal",
        "unsatisfiable",
        "wrong",
        "optimal",
        "died",
    ]


def test_the_limits_hold_for_each_run():
    [hung] = compare(SMALL, ["mine.py:hangs"], time_limit=0.1).runs
    assert (hung.status, hung.seconds) == ("unknown", 0.1)
    [large] = compare(SMALL, ["rank"], limits=Limits(clauses=10)).runs
    assert large.status == "too-large" and "--max-clauses" in large.note


def test_depth_first_search_counts_backtracks():
    [found] = compare(["q3.json"], ["occs"], backend="dfs", at_most=1).runs
    assert found.status == "satisfiable" and found.backtracks > 0


def test_ctrl_c_keeps_whole_rows_and_the_rest_resumes(folder):
    arguments = ["compare", "q3.json", "-e", "cover", "-e", "mine.py:hangs", "-o", "r.csv"]
    command = [sys.executable, "-m", "cnfnv", *arguments]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not ((folder / "r.csv").exists() and rows()):
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate()[1]
    assert process.returncode == 130
    [kept] = rows()
    compare(["./q3.json"], ["cover", "occs"], csv="r.csv")
    assert rows()[0] == kept and [row["encoding"] for row in rows()] == ["cover", "occs"]


def test_runs_under_other_conditions_are_never_mixed(folder):
    compare(SMALL, ["mine.py:encode"], csv="r.csv")
    before = (folder / "r.csv").read_bytes()
    for cause, options in {
        "time limit 60.0, not 5.0": {"time_limit": 5},
        "another model": {"at_most": 2},
    }.items():
        with pytest.raises(InputError, match=f"r.csv:2: .*{cause}"):
            compare(SMALL, ["cover"], csv="r.csv", **options)
    (folder / "mine.py").write_text(SOUND)
    with pytest.raises(InputError, match="has changed"):
        compare(SMALL, ["mine.py:encode"], csv="r.csv")
    assert (folder / "r.csv").read_bytes() == before


def test_names_stay_text(folder, monkeypatch):
    names = ["=1+1", "-2", "@x", "'a", "007", 'a,"b";=c', "é$x$", "two\nlines"]
    models = dict.fromkeys(names, queens(2))
    monkeypatch.setattr(runner, "run_trial", lambda trial: Run(*trial[:3], "optimal", 0.5, 1, 1))
    first = compare(models, ["cover"], csv="r.csv")
    written = [*(f"'{name}" for name in names[:5]), *names[5:7], "two\\nlines"]
    assert [row["instance"] for row in rows()] == written
    monkeypatch.setattr(runner, "run_trial", None)
    assert compare(models, ["cover"], csv="r.csv") == first
    Standings([Run("a", "_$\\x$", 0, "unknown", 1)], 1).plot("p.svg", "$\\y$")
    assert "_$\\x$: 0" in (folder / "p.svg").read_text()


def test_a_file_that_a_spreadsheet_saved_or_that_was_cut_off(folder):
    first = compare(SMALL, ["cover", "occs"], csv="r.csv")
    text = (folder / "r.csv").read_text()
    (folder / "r.csv").write_text(text.replace(",", ";").strip(), "utf-16", newline="\r\n")
    assert compare(SMALL, ["cover", "occs"], csv="r.csv") == first
    (folder / "r.csv").write_text(text[:-5])
    with pytest.warns(InputWarning, match="r.csv:3: the last row is cut off"):
        assert compare(SMALL, ["cover", "occs"], csv="r.csv").runs[0] == first.runs[0]
    assert len(rows()) == 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["absent.json"], "absent.json: cannot read"),
        (["-e", "covr"], "unknown encoding"),
        (["-e", "mine.py:raises"], "the encoder failed: ZeroDivisionError"),
        (["-o", "q5.json"], "q5.json:1: these are not the columns"),
        (["-o", "-"], "plain file"),
        (["--plot", "p.txt"], ".png, .svg or .pdf"),
        (["-t", "nan"], "time limit"),
        (["--at-most", "1", "--at-most", "2"], "--at-most takes one value"),
    ],
)
def test_bad_input_gets_one_line(arguments, cause):
    assert cause in refusal("compare", "q3.json", "-e", "cover", *arguments)
