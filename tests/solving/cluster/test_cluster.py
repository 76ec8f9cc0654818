"""A real scheduler and two real workers, on loopback."""

import socket
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest
from distributed import Client

from bench.local_cluster import LocalCluster
from cnfnv import Distinct, Limits, TooLarge, check, check_on_cluster, solve_on_cluster
from cnfnv.base.errors import Error, InputError
from cnfnv.base.version import VERSION
from cnfnv.comparing import compare
from cnfnv.formats import json_writing
from cnfnv.model.counting import AllDifferent
from cnfnv.model.model import Model
from cnfnv.model.objective import Sum
from cnfnv.problems.queens import queens
from cnfnv.solving import techniques
from cnfnv.solving.portfolio import portfolio
from cnfnv.solving.portfolio.cubes import OpenCubes
from cnfnv.solving.solve import solve
from cnfnv.solving.techniques.cubes import Cubes
from tests.encoders import FAULTY, SOUND
from tests.solving.processes.watching import eventually
from tests.support import refusal, run_json


@pytest.fixture(scope="module")
def started():
    with LocalCluster() as cluster:
        yield cluster


@pytest.fixture
def cluster(started):
    started.grow_to(2)
    return started


def saved(model, folder):
    json_writing.write(model, path := folder / "model.json")
    return path


def solvers(cluster):
    alive = [worker for worker in cluster.workers if worker.poll() is None]
    children = [child for worker in alive for child in psutil.Process(worker.pid).children()]
    with suppress(psutil.NoSuchProcess):  # each has a shell beside it, which leads its group
        children = [child for child in children if child.name() != "sh"]
    return children


def pigeons(count, holes):
    model = Model()
    model.add(AllDifferent(xs := model.int_vars("x", [range(holes)] * count)))
    model.maximize(Sum(xs, range(count)))
    return model


@pytest.fixture
def impatient(monkeypatch):
    """Workers start at once, and split every cube until there are a few."""
    monkeypatch.setattr(portfolio, "WORK_BEFORE_WORKERS", 0)
    monkeypatch.setattr(OpenCubes, "patience", lambda self, _: 0 if self._open < 6 else 10**9)


@pytest.mark.parametrize(
    ("model", "encoding"),
    [
        (queens(7), "cover"),
        (queens(8, 5), "occs"),
        (queens(7, 3), "rank"),
        (pigeons(5, 6), "cover"),
    ],
)
def test_the_answers_equal_those_of_one_process(cluster, impatient, model, encoding):
    alone, seen = solve(model, jobs=1), []
    result = solve_on_cluster(model, cluster.address, encoding=encoding, on_progress=seen.append)
    assert (result.status, result.objective) == (alone.status, alone.objective)
    assert result.solution is None or model.fault(result.solution) is None
    assert result.stats["cubes"] > 1
    assert {(r.stats["workers"], r.stats["encoding"]) for r in (*seen, result)} == {(2, encoding)}
    eventually(lambda: not solvers(cluster))


def test_auto_counts_what_no_number_of_cubes_would(cluster):
    result = solve_on_cluster(pigeons(60, 59), cluster.address)
    assert (result.status, result.stats["workers"]) == ("unsatisfiable", 2)


def test_auto_takes_its_techniques_to_the_workers(cluster, impatient):
    result = solve_on_cluster(queens(10), cluster.address, log=(log := []).append)
    assert (result.status, result.objective) == ("optimal", 5)
    assert any(line.startswith("worker 3 runs") for line in log)


def test_cubes_on_a_colouring_break_its_symmetry(cluster, impatient, monkeypatch):
    """A clique of ten beside an odd cycle: twelve colours have too many namings to try."""
    monkeypatch.setattr(techniques, "TECHNIQUES", [Cubes()])
    model = Model()
    clique, cycle = model.int_vars("x", [range(20)] * 10), model.int_vars("y", [range(20)] * 7)
    model.add(*(AllDifferent([*clique, cycle[k - 1], cycle[k]]) for k in range(7)))
    model.minimize(Distinct([*clique, *cycle]))
    result = solve_on_cluster(model, cluster.address, time_limit=60)
    assert (result.status, result.objective, result.stats["bound_by"]) == ("optimal", 13, "cubes")


def when_both_hold_cubes(monkeypatch, action):
    take, pending = OpenCubes.take, [action]

    def take_and_act(cubes, holder):
        batch = take(cubes, holder)
        if len(cubes._held) == 2 and pending:
            pending.pop()()
        return batch

    monkeypatch.setattr(OpenCubes, "take", take_and_act)


@pytest.mark.parametrize("victim", ["worker", "solver"])
def test_a_death_in_mid_run_changes_no_answer(cluster, impatient, monkeypatch, victim):
    def kill():
        eventually(lambda: len(solvers(cluster)) == 2)
        (cluster.workers[0] if victim == "worker" else solvers(cluster)[0]).kill()

    when_both_hold_cubes(monkeypatch, kill)
    log = []
    result = solve_on_cluster(queens(8), cluster.address, encoding="cover", log=log.append)
    assert (result.status, result.objective) == ("optimal", 5)
    assert "a worker died; its cubes go to the others" in log


def test_a_worker_that_joins_gets_cubes_and_ctrl_c_ends_all(cluster, impatient, monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    def log(line):
        if line == "worker 2 runs cubes":
            cluster.grow_to(2)

    when_both_hold_cubes(monkeypatch, interrupt)
    monkeypatch.setattr(OpenCubes, "patience", lambda *_: 50_000)
    cluster.workers[0].kill()
    cluster.workers[0].wait()
    with Client(cluster.address, set_as_default=False) as client:
        eventually(lambda: len(client.nthreads()) == 1)
    with pytest.raises(KeyboardInterrupt) as caught:
        solve_on_cluster(queens(14), cluster.address, encoding="cover", log=log, time_limit=60)
    result = caught.value.result
    assert (result.status, result.stats["workers"]) == ("satisfiable", 2)
    eventually(lambda: not solvers(cluster))


def test_a_formula_that_is_too_large_stops_only_a_named_encoding(cluster, impatient):
    options = {"address": cluster.address, "limits": Limits(clauses=1000)}
    with pytest.raises(TooLarge):
        solve_on_cluster(queens(5), encoding="cover", **options)
    result = solve_on_cluster(queens(5), **options)
    assert (result.status, result.objective, result.stats["cubes"]) == ("optimal", 3, 0)


def test_check_gives_the_same_report(cluster):
    options = {"encoding": "cover", "instances": 60}
    assert check_on_cluster(cluster.address, **options).to_json() == check(**options).to_json()


def test_a_time_limit_gives_no_proof(cluster):
    result = solve_on_cluster(queens(14, 7), cluster.address, encoding="cover", time_limit=1.5)
    assert result.status == "unknown"
    eventually(lambda: not solvers(cluster))


def test_the_workers_stop_when_the_command_is_killed(cluster, tmp_path):
    arguments = [saved(queens(14, 7), tmp_path), "-e", "cover", "--scheduler", cluster.address]
    with subprocess.Popen([sys.executable, "-m", "cnfnv", "solve", *arguments]) as command:
        try:
            eventually(lambda: len(solvers(cluster)) == 2)
        finally:
            command.kill()
    eventually(lambda: not solvers(cluster))


def test_an_encoder_that_only_this_machine_has(cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(SOUND + FAULTY)
    mine = ["-e", "mine.py:encode"]
    result = run_json("solve", saved(queens(3), tmp_path), *mine, "--scheduler", cluster.address)
    assert (result["status"], result["objective"]) == ("optimal", 1)
    assert result["stats"]["encoding"] == "mine.py:encode"
    checking = ["check", *mine, "--instances", 120, "--level", "sound"]
    assert run_json(*checking, "--scheduler", cluster.address) == run_json(*checking)
    with pytest.raises(InputError, match=r"mine\.py:\d+: the encoder failed: ZeroDivision"):
        solve_on_cluster(queens(3), cluster.address, encoding="mine.py:raises")
    with pytest.raises(Error, match="keeps failing"):
        solve_on_cluster(queens(3), cluster.address, encoding="mine.py:dies")

    encodings = ["cover", "mine.py:encode", "mine.py:hangs"]
    standings = compare({"q": queens(3)}, encodings, time_limit=1.5, scheduler=cluster.address)
    assert [run.status for run in standings.runs] == ["optimal", "optimal", "unknown"]


def test_another_version_is_refused(cluster):
    def pretend(number):
        from cnfnv.base import version

        version.VERSION = number

    with Client(cluster.address, set_as_default=False) as client:
        client.run(pretend, "0.0.1")
        try:
            with pytest.raises(InputError, match=r"worker at .* has cnfnv 0\.0\.1; install"):
                solve_on_cluster(queens(4), cluster.address)
        finally:
            client.run(pretend, VERSION)


def test_a_cluster_without_workers_and_then_without_a_scheduler():
    with LocalCluster() as cluster:
        with pytest.raises(InputError, match="has no workers"):
            solve_on_cluster(queens(4), cluster.address)
        cluster.grow_to(1)
        with pytest.raises(Error, match="no longer answers"):
            solve_on_cluster(
                queens(14),
                cluster.address,
                encoding="cover",
                log=lambda _: cluster.scheduler.kill(),
            )


def test_an_unreachable_scheduler(tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and not listening
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        message = refusal("solve", saved(queens(4), tmp_path), "--scheduler", address, "-t", 10)
    assert f"no Dask scheduler answers at '{address}'" in message


@pytest.mark.parametrize("address", ["", "tcp://127.0.0.1:port", "pigeon://127.0.0.1:0"])
def test_a_malformed_address(address):
    with pytest.raises(InputError, match="tcp://HOST:8786"):
        solve_on_cluster(queens(4), address)


def test_what_is_refused_before_connecting(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"cnfnv\[cluster\]"):
        solve_on_cluster(queens(4), "")
    with pytest.raises(InputError, match="kissat404 has no assumptions"):
        solve_on_cluster(queens(4), "", backend="kissat")
