"""cnfnv and CP-SAT on the same files: whole processes, one after the other, solutions checked."""

import csv
import json
import re
import shlex
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from tqdm import tqdm

import cnfnv
from bench.harness import CNFNV, geometric_mean, results_path, timed, watched
from bench.pickled import read_model
from cnfnv.comparing.standings import Run, Standings

OURS, PEER = "cnfnv", "CP-SAT"

Answer = dict[str, Any]
"""The fields of `solve --json`, as far as they are known."""

_SOLVED = ("optimal", "satisfiable")
_VERDICTS = {
    "OPTIMUM FOUND": "optimal",
    "SATISFIABLE": "satisfiable",
    "UNSATISFIABLE": "unsatisfiable",
    "UNKNOWN": "unknown",
}


def judged(who: str, name: str, model: cnfnv.Model, result: Answer, seconds: float) -> Run:
    """The run that gave this result. Its status is "wrong" if the solution fails the check."""
    solution, objective = result.get("solution"), result.get("objective")
    fault = None if solution is None else cnfnv.verify(model, solution, objective)
    if solution is None and (objective is not None or result["status"] in _SOLVED):
        fault = "the solution is missing"
    status, note = ("wrong", fault) if fault else (result["status"], result.get("note", ""))
    return Run(name, who, 0, status, seconds, objective, result.get("bound"), note=note)


def attempt(who: str, name: str, path: Path, seconds: float) -> Run:
    if who == OURS:
        process = timed(*CNFNV, "solve", path, "-t", seconds, "--json")
    else:
        process = timed(sys.executable, "-m", "bench.peer", path, seconds)
    return judged(who, name, read_model(path), process.json(), process.seconds)


class Followed(NamedTuple):
    run: Run
    peak_mb: int
    improvements: list[tuple[float, int]]
    """Our objectives, each after the seconds from the start of the process."""


def follow(who: str, name: str, path: Path, seconds: float) -> Followed:
    """As `attempt`, with the memory and our `o` lines. A process that fails has "died"."""
    if who == PEER:
        command = (sys.executable, "-m", "bench.peer", path, seconds)
    elif path.suffix == ".pickle":
        command = (sys.executable, "-m", "bench.pickled", path, seconds)
    else:
        command = (*CNFNV, "solve", path, "-t", seconds)
    process = watched(*command, patience=3 * seconds + 60)
    if process.failure:
        result = {"status": "died", "note": process.failure}
    else:
        result = json.loads(process.output) if who == PEER else from_lines(process.output)
    run = judged(who, name, read_model(path), result, process.seconds)
    return Followed(run, process.peak_mb, process.improvements)


def from_lines(output: str) -> Answer:
    """The competitions' lines, for integer variables."""
    last = {line[0]: line[2:] for line in output.splitlines() if line}
    result: Answer = {"status": _VERDICTS[last["s"]]}
    if "o" in last:
        result["objective"] = int(last["o"])
    if "v" in last:
        pairs = (pair.rpartition("=") for pair in shlex.split(last["v"]))
        result["solution"] = {name: int(value) for name, _, value in pairs}
    if result["status"] == "optimal":
        result["bound"] = result["objective"]
    elif bound := re.search(r"^c bound (-?\d+)$", output, re.MULTILINE):
        result["bound"] = int(bound[1])
    return result


def duel(title: str, files: Mapping[str, Path], seconds: float) -> list[tuple[Run, Run]]:
    """Both programs on each file. The runs also go to a CSV and a plot, named after the title."""
    pairs = [
        (attempt(OURS, name, path, seconds), attempt(PEER, name, path, seconds))
        for name, path in tqdm(files.items(), desc=title, disable=None)
    ]
    runs = [run for pair in pairs for run in pair]
    with results_path(f"{title}.csv").open("w", newline="") as stream:
        csv.writer(stream).writerows([Run._fields, *runs])
    # The peer's limit leaves out its start-up, so an answer may come a little after it.
    standings = Standings(runs, seconds + 2)
    standings.plot(results_path(f"{title}.png"), f"{len(files)} instances, {seconds:g} s each")
    if standings.contradictions:
        raise RuntimeError("\n".join(standings.contradictions))
    return pairs


SUMMARY = ["Instances", "cnfnv decides", "CP-SAT decides", "CP-SAT's time ÷ ours", "Our slowest, s"]


def summary(pairs: Sequence[tuple[Run, Run]]) -> list[object]:
    """The ratio is the geometric mean over the instances that both decide."""
    ratios = [peer.seconds / ours.seconds for ours, peer in pairs if ours.final and peer.final]
    decided = [sum(run.final for run in runs) for runs in zip(*pairs, strict=True)]
    slowest = max((ours.seconds for ours, _ in pairs if ours.final), default=None)
    return [len(pairs), *decided, geometric_mean(ratios), slowest]
