"""The portfolio with workers on this machine, as a library and as a command."""

import os
import random
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from textwrap import dedent

import psutil
import pytest

from cnfnv import Limits, TooLarge, queens, solve
from cnfnv.formats import json_writing
from cnfnv.solving.portfolio import portfolio
from cnfnv.solving.portfolio.cubes import OpenCubes
from cnfnv.solving.portfolio.parts import ModelPart, Part
from cnfnv.solving.portfolio.portfolio import carrying
from cnfnv.solving.portfolio.technique import Context, Technique
from cnfnv.solving.processes import LocalPool, stream
from cnfnv.solving.techniques import TECHNIQUES
from cnfnv.solving.techniques.cubes import Cubes
from tests import support
from tests.fewest_models import random_model
from tests.small_models import mixed
from tests.solving.processes.watching import eventually, gone
from tests.support import ROOT, brute_force, optimum

pytestmark = pytest.mark.filterwarnings("ignore::cnfnv.InputWarning")

LEARNING = [technique for technique in TECHNIQUES if technique.name == "clause learning"]


@pytest.fixture(params=["fork", "spawn"])
def start(request, monkeypatch):
    monkeypatch.setattr(portfolio, "WORK_BEFORE_WORKERS", 0)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("CNFNV_START", request.param)
    if request.param == "fork":  # the test runner may have threads
        monkeypatch.setattr(stream, "will_fork", lambda insist: True)
    before = set(psutil.Process().children())
    yield request.param
    assert set(psutil.Process().children()) <= before


forked = pytest.mark.parametrize("start", ["fork"], indirect=True)


def run(model, techniques, pool, log=None, **options):
    with closing(pool):
        root, context = ModelPart(model), Context(**options)
        return portfolio.Portfolio(root, techniques, context, pool=pool, log=log).run()


def models():
    for seed in range(10_000):
        rng = random.Random(seed)
        yield mixed(rng, objective=True) if seed % 3 == 0 else random_model(rng, seed % 2)


def agrees(model, result):
    if next(brute_force(model), None) is None:
        return result.status == "unsatisfiable"
    if model.objective is None:
        return result.status == "satisfiable"
    return (result.status, result.objective) == ("optimal", optimum(model))


def test_workers_beside_the_first_process_agree_with_brute_force(start):
    helped = 0
    for number, model in enumerate(models()):
        result = solve(model, jobs=4)
        assert agrees(model, result), number
        helped += result.stats["workers"] > 1
        if helped == (25 if start == "fork" else 4):
            return
    pytest.fail("too few models needed a worker")


@pytest.mark.parametrize("cubes", [False, True])
def test_workers_that_do_all_the_work_agree_with_brute_force(start, monkeypatch, cubes):
    class Idle(Technique):
        """Something must stay in the first process."""

        name, works_on = "idling", Part

        def steps(self, part, context):
            while True:
                time.sleep(0.002)
                yield 2_000

    monkeypatch.setattr(OpenCubes, "patience", lambda self, _: 0 if self._open < 4 else 10**9)
    helped = 0
    for number, model in enumerate(models()):
        result = run(model, [Cubes()] if cubes else [Idle(), *LEARNING], LocalPool(2))
        assert agrees(model, result), number
        if (helped := helped + bool(result.stats["solver"])) == (25 if start == "fork" else 3):
            return
    pytest.fail("too few models needed a worker")


class FatalPool(LocalPool):
    """Its first few workers are killed as they start."""

    def __init__(self, size, victims):
        super().__init__(size)
        self.victims = victims

    def start(self, *job):
        worker = super().start(*job)
        if self.victims:
            self.victims -= 1
            os.kill(worker.pid, signal.SIGKILL)
        return worker


@forked
@pytest.mark.parametrize("victims", [1, 1000])
def test_the_cubes_of_a_dead_worker_are_taken_back(start, victims):
    result = run(queens(7), [Cubes()], FatalPool(2, victims), (log := []).append)
    assert (result.status, result.objective) == ("optimal", 4)
    assert 1 <= sum("its cubes go to the others" in line for line in log) <= min(victims, 6)


@forked
def test_the_job_of_a_dead_worker_is_taken_back(start):
    twice = LEARNING * 2  # the last job never leaves the first process
    result = run(queens(7), twice, FatalPool(1, 1000), (log := []).append)
    assert (result.status, result.objective) == ("optimal", 4)
    assert "a worker died; clause learning goes on here" in log


@forked
def test_a_refusal_in_the_workers_ends_the_run(start):
    with pytest.raises(TooLarge):
        run(queens(7), [Cubes()], LocalPool(2), limits=Limits(clauses=20))


@forked
@pytest.mark.parametrize(("jobs", "least", "most"), [(2, 0, 0), (9, 3, 6)])
def test_cubes_get_only_the_places_that_are_left(start, jobs, least, most):
    class Enough(Exception):
        pass

    def log(line):
        started.extend([line] * line.startswith("worker "))
        if len(started) == jobs - 1:
            raise Enough

    started = []
    with pytest.raises(Enough):
        solve(queens(16), jobs=jobs, log=log)
    assert "cubes" not in started[0]
    assert least <= sum(line.endswith("cubes") for line in started) <= most


def test_a_solve_from_a_thread_keeps_its_deadline(monkeypatch):
    monkeypatch.setattr(portfolio, "WORK_BEFORE_WORKERS", 0)
    before, started = set(psutil.Process().children()), time.monotonic()
    with ThreadPoolExecutor() as executor:
        result = executor.submit(solve, queens(20), jobs=2, time_limit=1.5).result()
    assert (result.status, result.stats["workers"]) == ("satisfiable", 2)
    assert time.monotonic() - started < 5
    assert set(psutil.Process().children()) <= before


def script(folder, text):
    head = "import cnfnv, sys\nfrom cnfnv.solving.portfolio import portfolio\n"
    head += "portfolio.WORK_BEFORE_WORKERS = 0\n"
    (path := folder / "script.py").write_text(head + dedent(text))
    return [sys.executable, path]


def output(folder, text):
    done = subprocess.run(script(folder, text), capture_output=True, text=True, timeout=90)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_a_script_needs_no_main_guard(start, tmp_path):
    text = f"""
        from cnfnv.solving.portfolio.parts import ModelPart
        from cnfnv.solving.portfolio.technique import Context
        from cnfnv.solving.processes import LocalPool
        from cnfnv.solving.techniques.cubes import Cubes

        print("ran", file=open({str(runs := tmp_path / "runs")!r}, "a"), flush=True)
        print(cnfnv.solve(cnfnv.queens(8), jobs=2).stats["workers"])
        root = ModelPart(cnfnv.queens(6))  # here the answer must come from the worker
        run = portfolio.Portfolio(root, [Cubes()], Context(), pool=LocalPool(1), log=print).run()
        print(run.objective)
    """
    first, *log, last = output(tmp_path, text).splitlines()
    assert (first, last, runs.read_text()) == ("2", "3", "ran\n")
    assert [line for line in log if "worker" in line] == ["worker 2 runs cubes"]


def test_highs_and_then_the_same_call_in_a_forked_pool(tmp_path):
    text = """
        import multiprocessing

        def call(backend):
            result = cnfnv.solve(cnfnv.queens(6), backend=backend, time_limit=20, jobs=2)
            return result.status, result.objective

        print(call("highs"))
        with multiprocessing.get_context("fork").Pool(1) as pool:
            print(*pool.map_async(call, ["highs", None]).get(45), sep="\\n")
    """
    assert output(tmp_path, text) == "('optimal', 3)\n" * 3


_HARD_SUM = """
    import random, signal
    import highspy, numpy  # Ctrl-C during their import would come out as an ImportError
    signal.signal(signal.SIGINT, signal.default_int_handler)
    rng, model = random.Random(0), cnfnv.Model()
    xs = model.int_vars("x", [range(2)] * 50)
    for _ in range(5):  # a market split
        row = [rng.randrange(100) for _ in xs]
        model.add(cnfnv.Linear(xs, "=", sum(row) // 2, row))
    model.minimize(cnfnv.Sum(xs, [rng.randrange(100) for _ in xs]))
"""


_LIBRARY = """
    try:
        cnfnv.solve(model, jobs=2, time_limit=60)
    except KeyboardInterrupt as interrupt:
        print(interrupt.result.status, flush=True)
        sys.stdin.read()
"""
_COMMAND = """
    import runpy
    from cnfnv.formats import json_writing
    json_writing.write(model, path := __file__ + ".json")
    sys.argv = ["cnfnv", "solve", path, "--jobs", "2", "-t", "60"]
    runpy.run_module("cnfnv", run_name="__main__")
"""


@pytest.mark.parametrize(
    ("door", "children"), [(_LIBRARY, 1), (_COMMAND, 2)], ids=["library", "command"]
)
def test_ctrl_c_on_a_sum_leaves_no_process(start, tmp_path, door, children):
    """It holds without Linux's PDEATHSIG, which cnfnv never asks for."""
    pipes = dict.fromkeys(["stdin", "stdout"], subprocess.PIPE)
    arguments = script(tmp_path, _HARD_SUM + door)
    with subprocess.Popen(arguments, process_group=0, text=True, **pipes) as process:
        try:
            # Each child comes with the leader of its group.
            eventually(lambda: len(descendants(process)) == 2 * children)
            family = descendants(process)
            os.killpg(process.pid, signal.SIGINT)
            assert any("unknown" in line.lower() for line in process.stdout)
            eventually(lambda: gone(family))  # the library's caller is still there
        finally:
            process.kill()


def test_ctrl_c_during_an_import_carries_the_result():
    class Interrupted:
        def __set_name__(self, owner, name):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught, carrying(lambda: "the best so far"):
        type("Imported", (), {"member": Interrupted()})
    assert caught.value.result == "the best so far"


def descendants(process):
    return [child.pid for child in psutil.Process(process.pid).children(recursive=True)]


def test_the_log_leaves_the_supervised_process(tmp_path):
    json_writing.write(queens(5), path := tmp_path / "model.json")
    assert "c cost 3 from" in support.run("solve", path, "-v").stdout


def test_a_reader_that_leaves_ends_the_command_quietly(tmp_path):
    json_writing.write(queens(20), path := tmp_path / "model.json")
    command = [sys.executable, "-m", "cnfnv", "solve", path, "-v", "--jobs", "2", "-t", "3"]
    pipes = dict.fromkeys(["stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(command, text=True, **pipes) as process:
        assert process.stdout.readline()
        family = descendants(process)
        process.stdout.close()
        errors = process.stderr.read()
    assert errors == ""
    eventually(lambda: gone(family))
