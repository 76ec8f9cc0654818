"""A large graph keeps its edges in one array, and nothing tells that from a list of constraints."""

import pickle
import random
from array import array

import pytest

import cnfnv
from cnfnv import AllDifferent, AtMost, Linear, Solver
from cnfnv.base.limits import DEFAULT_LIMITS, NEVER
from cnfnv.fewest.view import view_of
from cnfnv.presolve.pipeline import presolve
from cnfnv.problems import graphs
from cnfnv.problems.fewest_values import minimize_cost, minimize_values


def colourings(seed, monkeypatch):
    """The same model, plain and packed. Some have further constraints."""
    models = []
    for many_edges in (10**9, 1):
        rng = random.Random(seed)
        size = rng.randint(3, 9)
        ends = array("i", [0, 1, *rng.choices(range(size), k=2 * rng.randint(1, 20))])
        monkeypatch.setattr(graphs, "_MANY_EDGES", many_edges)
        model = graphs.colouring(graphs.numbered_graph(range(size), ends))
        names = list(model.variables)
        further = [
            Linear(rng.sample(names, 2), "=", 0, [1, -1]),
            Linear([rng.choice(names)], "=", rng.randint(1, 2)),
            AtMost(names, 1, rng.randint(0, 2)),
            Linear(rng.sample(names, 3), ">=", rng.randint(3, 9)),
        ]
        model.add(*(each for each in further if rng.random() < 1 / 3))
        models.append(rng.choice([minimize_cost, minimize_values])(model))
    assert [model.is_packed for model in models] == [False, True]
    return models


def answer(result):
    return result.status, result.objective, result.bound


def test_it_solves_alike_and_stays_packed(monkeypatch):
    statuses = set()
    for seed in range(150):
        plain, packed = colourings(seed, monkeypatch)
        expected = cnfnv.solve(plain, encoding="cover")
        result = cnfnv.solve(packed, jobs=1)
        assert answer(result) == answer(expected), seed
        assert result.solution is None or cnfnv.verify(plain, result.solution) is None
        assert packed.is_packed
        statuses.add(result.status)
    assert statuses == {"optimal", "unsatisfiable"}


def test_a_solver_edits_it_alike(monkeypatch):
    for seed in range(30):
        answers = []
        for model in colourings(seed, monkeypatch):
            with Solver(model, jobs=1) as solver:
                results = [solver.solve()]
                solver.add(AllDifferent(["x0", "x2"]))
                solver.add(Linear(["x1"], "=", 1), group="pin")
                results += [solver.solve(), solver.solve(["x0=1"])]
                solver.retract("pin")
                answers.append([*map(answer, [*results, solver.solve()]), solver.count()])
        assert answers[0] == answers[1], seed


@pytest.mark.parametrize("aim", [minimize_values, lambda model: model])
@pytest.mark.parametrize("pinned", ["x1", "x2"])
def test_the_view_keeps_a_graph_with_fixed_vertices(aim, pinned, monkeypatch):
    monkeypatch.setattr(graphs, "_MANY_EDGES", 1)
    ring = array("i", [end for k in range(31) for end in (k, (k + 1) % 31)])
    model = aim(graphs.colouring(graphs.numbered_graph(range(31), ring)))
    model.add(Linear(["x0"], "=", 1), Linear([pinned], "=", 1))
    [part] = presolve(model).parts
    view = view_of(part, DEFAULT_LIMITS, NEVER)
    assert not view.rest and view.refuted == (pinned == "x1")


def test_a_fault_has_the_same_name(monkeypatch):
    faults = set()
    for seed in range(200):
        (plain, packed), rng = colourings(seed, monkeypatch), random.Random(seed)
        values = {name: rng.choice(domain) for name, domain in plain.variables.items()}
        assert packed.fault(values) == plain.fault(values)
        faults.add(str(plain.fault(values)).partition("#")[0])
    assert len(faults) >= 4


@pytest.mark.parametrize(
    "read",
    [repr, cnfnv.to_json, lambda model: model, lambda model: pickle.loads(pickle.dumps(model))],
)
def test_it_reads_as_the_plain_model(read, monkeypatch):
    plain, packed = colourings(0, monkeypatch)
    assert read(packed.copy()) == read(plain)
    assert packed.is_packed


def test_a_notebook_shows_it_alike(monkeypatch):
    plain, packed = colourings(0, monkeypatch)
    assert packed._repr_html_() == plain._repr_html_() and packed.is_packed


def test_its_constraints_are_a_list_that_can_be_changed(monkeypatch):
    plain, packed = colourings(1, monkeypatch)
    for model in (plain, packed):
        del model.constraints[0]
        model.add(AllDifferent(["x0", "x2"]))
    assert type(packed.constraints) is list and packed.stored == plain.constraints
    _, replaced = colourings(1, monkeypatch)
    replaced.constraints = []
    assert replaced.copy().constraints == []
