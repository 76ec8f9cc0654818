"""Costs, changes, weighted sums and lists, at every door that reads an objective."""

import json
import pickle
import random
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from pysat.examples.rc2 import RC2
from pysat.formula import CNF, WCNF
from pysat.solvers import Solver as SatSolver

import cnfnv
from cnfnv import Changes, Costs, Distinct, InputError, Sum
from cnfnv.base.limits import NEVER
from cnfnv.model.fields import Assignment
from cnfnv.model.result import Result
from cnfnv.solving.supervisor import _Listener
from tests.small_models import any_objective, mixed, with_costs
from tests.support import brute_force, refusal, run, run_json


def values_of(model):
    levels = model.objective.levels
    return [[level.value(Assignment(s)) for level in levels] for s in brute_force(model)]


def best(model):
    return (max if model.objective.maximize else min)(values_of(model), default=None)


def assert_optimal(model, result):
    if (wanted := best(model)) is None:
        assert result.status == "unsatisfiable"
        return
    assert (result.status, result.objective, result.bound) == ("optimal", wanted[0], wanted[0])
    assert result.objectives == (wanted if model.objective.is_list else None)
    assert cnfnv.verify(model, result.solution, wanted) is None
    assert "objectives are" in cnfnv.verify(model, result.solution, [*wanted[:-1], wanted[-1] + 1])


@pytest.mark.parametrize("encoding", ["cover", "occs", "pyramid-bc"])
def test_the_integer_program_has_the_optimum(encoding):
    for seed in range(40):
        model = with_costs(seed, levels=seed % 3)
        assert_optimal(model, cnfnv.solve(model, backend="highs", encoding=encoding))


def test_huge_costs_never_make_the_integer_program_wrong():
    for seed in range(30):
        model = with_costs(seed, scale=[10**7, 10**11, 10**30][seed % 3])
        try:
            result = cnfnv.solve(model, backend="highs", time_limit=1)
        except InputError as error:
            assert "too large for an integer program" in str(error)
            continue
        if result.status in ("optimal", "unsatisfiable"):
            assert_optimal(model, result)
        elif result.bound is not None and (wanted := best(model)):
            assert model.objective.sign * (wanted[0] - result.bound) >= 0


@pytest.mark.parametrize("control", ["if_", "reify"])
def test_a_limit_under_a_flag_has_the_right_rows(control):
    for seed in range(40):
        model = mixed(rng := random.Random(seed))
        limit = any_objective(rng, model, 1).at_most(rng.randint(-3, 4))
        model.add(replace(limit, **{control: model.int_var("on", [0, 1])}))
        model.minimize(any_objective(rng, model, 1) + Sum(["on"], [rng.choice([-9, 9])]))
        assert_optimal(model, cnfnv.solve(model, backend="highs"))


@pytest.mark.parametrize("how", [{}, {"encoding": "pyramid-bc"}, {"filter": "md"}])
def test_depth_first_search_has_the_optimum(how):
    for seed in range(60):
        model = with_costs(seed, levels=seed % 4, scale=10**20 if seed % 5 == 0 else 1)
        assert_optimal(model, cnfnv.search(model, **how))


def test_at_most_keeps_exactly_the_solutions_within_the_bound():
    for seed in range(60):
        model = with_costs(seed, levels=seed % 2 * 2, scale=10**20 if seed % 5 == 0 else 1)
        firsts = [values[0] for values in values_of(model)]
        bound, sign = random.Random(seed).choice(firsts or [0]), model.objective.sign
        assert cnfnv.Solver(model.at_most(bound)).count() == sum(v <= bound for v in firsts)
        better = sum(sign * value < sign * bound for value in firsts)
        assert cnfnv.Solver(model.better_than(bound)).count() == better


def test_wcnf_and_lp_files_have_the_optimum(tmp_path):
    import highspy

    for seed in range(40):
        model = with_costs(seed, levels=seed % 2)
        if (wanted := best(model)) is None:
            continue
        cnfnv.encode(model, path := tmp_path / "m.wcnf")
        scale = json.loads(path.read_text().partition("c objective ")[2].partition("\n")[0])
        with RC2(WCNF(from_file=str(path))) as solver:
            solver.compute()
            assert [scale["sign"] * (solver.cost + scale["offset"])] == wanted
        cnfnv.encode(model, path := tmp_path / "m.lp")
        (highs := highspy.Highs()).setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 1)
        highs.readModel(str(path))
        highs.run()
        assert [round(highs.getObjectiveValue())] == wanted


def test_a_proof_covers_every_level(tmp_path):
    from cnfnv.solving.proof import _better

    for seed in range(25):
        model = with_costs(seed, levels=seed % 4)
        assert_optimal(model, cnfnv.prove(model, tmp_path / "p"))
        with SatSolver(bootstrap_with=CNF(from_file=str(tmp_path / "p.cnf")).clauses) as solver:
            assert not solver.solve()
        costs = [[model.objective.sign * v for v in values] for values in values_of(model)]
        for values, cost in list(zip(values_of(model), costs, strict=True))[:2]:
            assert cnfnv.Solver(_better(model, values)).count() == sum(c < cost for c in costs)


@pytest.fixture
def roster(tmp_path):
    model = cnfnv.Model()
    xs = model.int_vars("x", [[1, 2], [2, 3], [3, 4], [1, 4]])
    model.minimize([Distinct(xs), Changes({"x0": 2, "x1": 2, "x2": 3, "x3": 4})])
    cnfnv.encode(model, path := tmp_path / "roster.json")
    return path


def test_the_commands_know_a_list(roster, tmp_path):
    assert run("solve", roster).stdout.splitlines()[-3:-1] == ["o 2 1", "s OPTIMUM FOUND"]
    assert run("solve", roster, "--output", "pace").stdout == "2\n2\n4\n"
    assert run_json("bounds", roster, "--no-lp")["objective_counts"][0]["matching"] == 4
    result = run_json("solve", roster)
    (saved := tmp_path / "result.json").write_text(json.dumps(result))
    assert run("verify", roster, saved).stdout == "valid\n"
    saved.write_text(json.dumps(result | {"objectives": [2, 0]}))
    assert "the objectives are [2, 1], not [2, 0]" in run("verify", roster, saved).stdout
    assert "a list of 2" in refusal("encode", roster, "-o", tmp_path / "m.wcnf")


def test_a_hint_and_a_gap_on_the_command_line(roster, tmp_path):
    hint = tmp_path / "hint.json"
    hint.write_text('{"solution": {"x0": 9, "x1": 3,\n"gone": 1}}')
    done = run("solve", roster, "--hint", hint, "--gap", 0, "--json")
    assert json.loads(done.stdout)["objectives"] == [2, 1]
    assert "hint.json:2" in done.stderr and "'gone'" in done.stderr
    hint.write_text('{"solution": {"x0": 1,\n"x1": "3"}}')
    assert "hint.json:2: the value of 'x1'" in refusal("solve", roster, "--hint", hint)
    assert "cannot be combined" in refusal("solve", roster, "--hint", hint, "--count")
    assert "percentage" in refusal("solve", roster, "--gap", "nan")


def test_json_says_why_it_cannot_state_a_limit(roster):
    model = cnfnv.read(roster)
    model.minimize(Changes({"x0": 1}) + Distinct(["x0", "x1"]))
    with pytest.raises(InputError, match="cannot state a limit"):
        cnfnv.to_json(model.at_most(1))


@pytest.mark.parametrize(
    "goal",
    [
        '["x",\n"y"]',
        '{"type": "changes", "from": {"x": 1,\n"y": 1}}',
        '{"type": "changes", "from": {\n"x": 1.5}}',
        '{"type": "costs", "vars": ["x", "x"], "costs": [[[1, 2]],\n[3]]}',
        '{"type": "total", "terms": ["x", {"type": "nvalue", "vars": ["x",\n"y"]}]}',
    ],
)
def test_a_fault_in_an_objective_has_its_line(goal, tmp_path):
    (path := tmp_path / "m.json").write_text(
        '{"variables": {"x": [1, 2]},\n"minimize": ' + goal + "}"
    )
    with pytest.raises(InputError, match=r"m\.json:3: minimize"):
        cnfnv.read(path)


@pytest.mark.parametrize(
    ("status", "later", "kept", "value"),
    [("satisfiable", 3, 2, 1), ("satisfiable", 1, 1, 2), ("optimal", 2, 2, 2)],
)
def test_a_run_that_starts_again_keeps_the_better_list(
    status, later, kept, value, roster, monkeypatch
):
    model = cnfnv.read(roster)
    listener = _Listener(model, NEVER, None, None, with_solutions=False)
    monkeypatch.setattr("cnfnv.solving.supervisor.wait", lambda *_: None)

    def hear(result, value):
        def receive():
            stream.state = "died"
            return [(False, result, pickle.dumps([value] * len(model.variables)))]

        stream = SimpleNamespace(state="running", receive=receive)
        listener.follow(stream)

    hear(Result("satisfiable", 2, 2, objectives=[2, 2]), 1)
    listener.start_again()
    hear(Result(status, 2, 1, objectives=[2, later]), 2)
    merged = listener.best
    assert (merged.status, merged.bound, merged.objectives) == (status, 2, [2, kept])
    assert merged.solution == dict.fromkeys(model.variables, value)


def test_numpy_and_pandas_values_make_objectives():
    pd = pytest.importorskip("pandas")
    plain = Costs(["a", "b"], [{1: 5, 2: 6}, {1: 7, 2: 8}])
    assert Costs(np.array(["a", "b"]), np.array([[[1, 5], [2, 6]], [[1, 7], [2, 8]]])) == plain
    frame = pd.DataFrame([[5, 6], [7, 8]], index=["a", "b"], columns=[1, 2])
    assert Costs(frame.index, frame) == Costs(["a", "b"], frame.iloc[::-1]) == plain
    assert Changes(pd.Series({"a": 1.0})) == Changes({"a": np.int8(1)}) == Changes({"a": 1})
    assert np.int64(3) * plain + np.int64(1) == 3.0 * plain + 1


@pytest.mark.parametrize(
    "make",
    [
        lambda: Costs(["a", "b"], [[5, 6], [7, 8]]),
        lambda: Costs(["a"], [{1: float("nan")}]),
        lambda: Costs(["a"], {1: 5}),
        lambda: Changes([1, 2]),
        lambda: Changes((1, 2)),
        lambda: Changes({"a": None}),
        lambda: 1 / 3 * Changes({"a": 1}),
        lambda: Changes({"a": 1}) / 0,
        lambda: Changes({"a": 1}) * Changes({"a": 1}),
        lambda: Changes({"a": 1}) + None,
    ],
)
def test_a_wrong_objective_is_refused(make):
    model = cnfnv.Model()
    model.int_var("a", [1, 2])
    with pytest.raises(InputError):
        model.minimize(make())
