"""Every argument of every public function: refused by name, or taken also as numpy gives it."""

import inspect
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cnfnv
from cnfnv import InputError, Limits, Model, Solver
from tests.support import ROOT, GraphLike


def small():
    model = Model()
    model.minimize(cnfnv.Distinct(model.int_vars("x", [[1, 2], [2, 3]])))
    return model


def ignore(*_):
    pass


LIMITS = {"limits": Limits()}
SOLVING = {"encoding": "cover", "time_limit": 30.0, "on_progress": ignore, **LIMITS}
SAT = {"backend": "cadical", **SOLVING}
ASSUME = {"assume": ["x0=2"], "time_limit": 30.0}
STARTING = {"hint": {"x0": 2}, "gap": 1.5}
GROUP = "g"

# A good value for each parameter. Methods are called on a fresh `small()`.
CALLS = {
    "Model.int_var": {"name": "y", "domain": [1, 3], "hidden": True},
    "Model.int_vars": {"prefix": "y", "domains": [[1, 3], [2, 5]]},
    "Model.set_var": {"name": "S", "possible": [1, 3], "required": [1], "hidden": True},
    "Model.minimize": {"expression": "x0"},
    "Model.maximize": {"expression": "x0"},
    "Model.at_most": {"bound": 1},
    "Limits": {"file_size": 9, "nesting": 9, "variables": 9, "domain_size": 9, "clauses": 9},
    "verify": {"model": small(), "solution": {"x0": 2, "x1": 2}, "objective": 1},
    "solve": {
        "model": small(),
        "explain": True,
        "progress": False,
        "seed": 3,
        "jobs": 1,
        "log": ignore,
        **SAT,
        **ASSUME,
        **STARTING,
    },
    "prove": {"model": small(), "path": "p.drat", **SAT},
    "search": {
        "model": small(),
        "filter": None,
        "order": "domain",
        "branch_on_sets": True,
        **SOLVING,
    },
    "solve_on_cluster": {
        "model": small(),
        "address": "nowhere",
        "seed": 3,
        "log": ignore,
        **SAT,
        **STARTING,
    },
    "Solver": {
        "model": small(),
        "encoding": "cover",
        "backend": "cadical",
        "seed": 3,
        "jobs": 1,
        "log": ignore,
        **LIMITS,
    },
    "Solver.int_var": {"name": "y", "domain": [1, 3]},
    "Solver.set_var": {"name": "S", "possible": [1, 3], "required": [1]},
    "Solver.add": {"group": GROUP},
    "Solver.retract": {"group": GROUP},
    "Solver.minimize": {"expression": "x0"},
    "Solver.maximize": {"expression": "x0"},
    "Solver.solve": {
        "on_progress": ignore,
        "minimal_core": True,
        "progress": False,
        **ASSUME,
        **STARTING,
    },
    "Solver.solutions": ASSUME,
    "Solver.count": ASSUME,
    "read": {"path": "g.txt", "file_format": "edges", "problem": "colouring", **LIMITS},
    "from_graph": {"graph": GraphLike("abc", ["ab"]), "problem": "domination"},
    "from_matrix": {"matrix": np.eye(2), "costs": [2, 3]},
    "to_json": {"model": small()},
    "from_json": {"data": cnfnv.to_json(small()), **LIMITS},
    "encode": {
        "model": small(),
        "path": "out.cnf",
        "encoding": "cover",
        "reduce": False,
        "auxiliary": True,
        **LIMITS,
    },
    "model_clauses": {"model": small(), "encoding": "cover", **LIMITS},
    "estimate": {"model": small(), "encoding": "cover", **LIMITS},
    "decode": {"cnf": "m.cnf", "output": "answer", **LIMITS},
    "queens": {"size": 3, "at_most": 1},
    "random_csp": {
        "kind": "C",
        "seed": 3,
        "minimize": False,
        "variables": 5,
        "values": 3,
        "constraints": 4,
        "forbidden": 2,
        "at_most": 2,
        **LIMITS,
    },
    "windows": {"jobs": 4, "slots": 9, "width": 3, "seed": 3, "at_most": 2},
    "mystery_shopper": {"size": 4, "areas": [1, 1, 1, 1], "model": "roots", **LIMITS},
    "bounds": {"model": small(), "methods": ["oi", "md"], "time_limit": 30.0, **LIMITS},
    "nvalue_clauses": {
        "variables": [[1, 2], [3, 4]],
        "count": 1,
        "op": "<=",
        "except_": [0],
        "encoding": "cover",
        "top_id": 9,
        "vpool": None,
    },
}
PARAMETERS = [(function, name) for function, good in CALLS.items() for name in good]
WRONG = [object(), 1j, pd.NA, np.array([0.5, 1.5]), pd.DataFrame({1: [0.5], 2: [0.5]}), [[None]]]


def target(function, model=None):
    owner, _, method = function.partition(".")
    if not method:
        return getattr(cnfnv, function)
    if owner == "Model":
        return getattr(model or small(), method)
    solver = Solver(small())
    solver.add(cnfnv.Linear(["x0"], ">=", 1), group=GROUP)
    return getattr(solver, method)


def outcome(function, **changed):
    """What a call returns and leaves, as text: numpy's values then differ from plain ones."""
    model = small()
    returned = target(function, model)(**{**CALLS[function], **changed})
    if function == "model_clauses":
        returned = returned.clauses
    if function == "Solver":
        returned = returned.solve()
    return repr((list(returned) if function == "Solver.solutions" else returned, model))


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("g.txt").write_text("1 2\n")
    cnfnv.encode(small(), "m.cnf")
    Path("answer").write_text("s UNSATISFIABLE\n")


@pytest.fixture
def no_cluster(monkeypatch):
    """Arguments are checked before any connection is made."""

    def connect(*_, **__):
        pytest.fail("it connects before it has checked its arguments")

    monkeypatch.setattr(pytest.importorskip("distributed"), "Client", connect)


@pytest.mark.parametrize("function", CALLS)
def test_the_table_has_every_parameter(function):
    listed = inspect.signature(target(function)).parameters.values()
    assert {p.name for p in listed if p.kind is not p.VAR_POSITIONAL} == set(CALLS[function])


@pytest.mark.parametrize(("function", "name"), PARAMETERS)
def test_a_wrong_argument_is_refused_by_name(function, name, request):
    if function == "solve_on_cluster":
        request.getfixturevalue("no_cluster")
    word = {"domains": "domain", "expression": "objective", "except_": "except"}.get(name, name)
    for wrong in WRONG:
        with pytest.raises(InputError, match=word):
            target(function)(**{**CALLS[function], name: wrong})


def as_numpy(value):
    if isinstance(value, list):
        return [np.array(value), pd.Series(value)]
    return [np.array(value)[()], *([] if isinstance(value, str) else [np.array(value)])]


CONVERTIBLE = [
    (function, name)
    for function, name in PARAMETERS
    if isinstance(CALLS[function][name], list | int | float | str) and "cluster" not in function
]


@pytest.mark.parametrize(("function", "name"), CONVERTIBLE)
def test_numpy_and_pandas_give_what_plain_values_give(function, name):
    expected = outcome(function)
    for value in as_numpy(CALLS[function][name]):
        assert outcome(function, **{name: value}) == expected


@pytest.mark.parametrize(
    ("given", "maker"), [("m.json", "cnfnv.read"), ({"variables": {}}, "cnfnv.from_json")]
)
def test_a_path_or_a_dict_as_the_model_is_told_the_way(given, maker):
    with pytest.raises(InputError, match=maker):
        cnfnv.estimate(given)


def test_a_generator_keeps_every_seed_of_the_random_module():
    assert cnfnv.windows(seed="monday") == cnfnv.windows(seed="monday") != cnfnv.windows(seed=0.5)


def test_the_checks_import_neither_numpy_nor_pandas():
    program = (
        "import sys, cnfnv; model = cnfnv.windows(); cnfnv.verify(model, {});"
        "model.minimize(cnfnv.Distinct(['x1'], weights=[(model.variables['x1'][0], 2.0)]));"
        "print({'numpy', 'pandas'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, cwd=ROOT)
    assert done.stdout == "set()\n", done.stderr
