"""What each technique of `auto` adds, shown by switching it off.

A baseline runs every instance of ablation_pool.py, and records what each technique did. Each is
switched off on three instances: those where it gave the final solution or bound; then those where
it improved any part; then those where it only ran. Among equals the families take turns, and the
instances on which it worked longest go first. So a technique is tried where it is likeliest to be
missed. That it lost nothing there does not show that it never would.

Each run is the whole command, with its usual workers, and its solution is checked. A time counts
as changed by a factor of 1.5 and at least 0.3 s, and the first solution's cost by that factor.
Runs with workers vary, so the row "nothing" repeats the baseline on the ten instances that were
tried most: its losses and gains are noise.

Full: the whole pool, at 10 s. Quick: every twelfth instance at 3 s, and one for each technique.
BENCH_TECHNIQUES, BENCH_INSTANCES, BENCH_TRIES and BENCH_SECONDS choose others, as in
BENCH_TECHNIQUES='*CoverCores' BENCH_INSTANCES='hard/*.hgr,public/*.gr' BENCH_TRIES=10.
"""

import math
import re
import sys
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from tqdm import tqdm

import cnfnv
from bench.ablation_pool import Instance, pool
from bench.duel import from_lines, judged
from bench.harness import chosen, chosen_numbers, raw_rows, table, time_limit, watched
from bench.pickled import read_model
from bench.without import NOTHING
from cnfnv.comparing.standings import Run, Standings
from cnfnv.solving.processes.child import will_fork
from cnfnv.solving.techniques import TECHNIQUES

SOURCES = {type(technique).__name__: technique.name for technique in TECHNIQUES}
RAN, IMPROVED, FINAL = ROLES = ("ran", "improved", "final")
FACTOR, LEAST_SECONDS, REPEATS = 1.5, 0.3, 10
RAW = [
    *("Without", "Instance", "Status", "Bound", "Best", "First, s", "Seconds"),
    *("Final", "Improved", "Ran", "Lost", "Gained"),
]
HEADERS = ["Without", "Ran on", "Improved", "Final", "Tried on", "Lost", "Gained"]


class Outcome(NamedTuple):
    run: Run
    first_seconds: float | None
    first_cost: int | None
    roles: dict[str, str]
    """The most that each technique did."""
    worked: Counter[str]
    """Its seconds."""

    def cells(self) -> list[object]:
        run, worked = self.run, self.worked.most_common()
        figures = run.status, run.bound, run.objective, self.first_seconds, run.seconds
        lists = (
            " ".join(
                f"{name}:{seconds:.2f}" for name, seconds in worked if self.roles[name] == role
            )
            for role in reversed(ROLES)
        )
        return [run.encoding, run.instance, *figures, *lists]


def attempt(left_out: str, name: str, instance: Instance, seconds: int, trace: Path) -> Outcome:
    command = (sys.executable, "-m", "bench.without", left_out, trace, *instance.command(seconds))
    process = watched(*command, patience=3 * seconds + 60, memory=False)
    if process.failure:
        died = Run(name, left_out, 0, "died", process.seconds, None, None, note=process.failure)
        return Outcome(died, None, None, {}, Counter())
    result = from_lines(process.output)
    if instance.questioned:
        figures = result.get("objective"), result.get("bound")
        run = Run(name, left_out, 0, result["status"], process.seconds, *figures)
    else:
        run = judged(left_out, name, model_of(instance), result, process.seconds)
    found = [] if instance.questioned else process.improvements
    first = found[0] if found else (None, None)
    return Outcome(run, *first, *read_trace(trace, process.output))


def model_of(instance: Instance) -> cnfnv.Model:
    if instance.file_format is None:
        return read_model(instance.path)
    with warnings.catch_warnings(action="ignore"):
        return cnfnv.read(instance.path, instance.file_format)


def read_trace(trace: Path, output: str) -> tuple[dict[str, str], Counter[str]]:
    """Some techniques share a source's name. Of those, the last that improved a part is meant."""
    sources = dict(re.findall(r"^c (solution|bound)_by (.*)$", output, re.MULTILINE))
    roles, worked, final = dict[str, str](), Counter[str](), dict[str, str]()
    for name, seconds, *gains in map(str.split, trace.read_text().splitlines()):
        worked[name] += float(seconds)
        roles[name] = IMPROVED if "1" in gains else roles.get(name, RAN)
        for side, gain in zip(("solution", "bound"), gains, strict=True):
            if gain == "1" and sources.get(side) == SOURCES[name]:
                final[side] = name
    return roles | dict.fromkeys(final.values(), FINAL), worked


def likeliest_missed(technique: str, baseline: Mapping[str, Outcome]) -> list[str]:
    """The instances on which it ran, in the order in which they are tried."""
    ran = [name for name, outcome in baseline.items() if technique in outcome.roles]
    places, seen = {}, Counter[tuple[str, str]]()
    for name in sorted(ran, key=lambda name: -baseline[name].worked[technique]):
        role, family = baseline[name].roles[technique], name.partition("/")[0]
        places[name] = -ROLES.index(role), seen[role, family]
        seen[role, family] += 1
    return sorted(places, key=places.__getitem__)


def shortfalls(outcome: Outcome, other: Outcome) -> Iterator[tuple[str, object, object]]:
    """In what it is behind the other, with both figures. Every instance minimises, if anything."""
    run, theirs = outcome.run, other.run
    if theirs.final and not run.final:
        yield "proof", None, f"{theirs.seconds:.1f} s"
    if theirs.objective is not None and (run.objective is None or run.objective > theirs.objective):
        yield "best", run.objective, theirs.objective
    if theirs.bound is not None and (run.bound is None or run.bound < theirs.bound):
        yield "bound", run.bound, theirs.bound
    cost, their_cost = outcome.first_cost, other.first_cost
    if cost is not None and their_cost is not None and 0 < FACTOR * their_cost <= cost:
        yield "first cost", cost, their_cost
    times = {"first solution": (outcome.first_seconds or 0, other.first_seconds or math.inf)}
    times |= {"proof": (run.seconds, theirs.seconds)} if run.final and theirs.final else {}
    for what, (own, quicker) in times.items():
        if own >= max(FACTOR * quicker, quicker + LEAST_SECONDS):
            yield what, f"{own:.1f} s", f"{quicker:.1f} s"


def changes(before: Outcome, after: Outcome) -> tuple[str, str]:
    """What was lost, and what was gained."""

    def told(what: str, old: object, new: object) -> str:
        return f"{what} {'none' if old is None else old} → {'none' if new is None else new}"

    lost = (told(what, old, new) for what, new, old in shortfalls(after, before))
    gained = (told(what, old, new) for what, old, new in shortfalls(before, after))
    return ", ".join(lost), ", ".join(gained)


def summary(
    technique: str, baseline: Mapping[str, Outcome], tried: Mapping[str, Outcome]
) -> list[object]:
    roles = Counter(outcome.roles.get(technique) for outcome in baseline.values())
    counts = [sum(roles[role] for role in ROLES[k:]) for k in range(len(ROLES))]
    changed = {name: changes(baseline[name], outcome) for name, outcome in tried.items()}
    sides = (
        "; ".join(f"{name.partition('/')[2]}: {own[k]}" for name, own in changed.items() if own[k])
        for k in (0, 1)
    )
    counts = [None] * len(counts) if technique == NOTHING else counts
    return [technique, *counts, *(text or None for text in (", ".join(tried), *sides))]


def run(full: bool) -> None:
    if not will_fork():
        print("a technique can be switched off only where processes are forked")
        return
    techniques, seconds = chosen("BENCH_TECHNIQUES", SOURCES), time_limit(10 if full else 3)
    tries = chosen_numbers("BENCH_TRIES", [3 if full else 1])[0]
    baseline, rows, runs = dict[str, Outcome](), [], []
    with tempfile.TemporaryDirectory() as folder, raw_rows("ablation", RAW) as save:
        instances = pool(Path(folder))

        def measured(left_out: str, name: str) -> Outcome:
            outcome = attempt(left_out, name, instances[name](), seconds, Path(folder, "trace"))
            save([*outcome.cells(), *changes(baseline.get(name, outcome), outcome)])
            runs.append(outcome.run)
            return outcome

        names = chosen("BENCH_INSTANCES", instances, list(instances)[:: 1 if full else 12])
        for name in tqdm(names, desc="baseline", disable=None):
            baseline[name] = measured(NOTHING, name)
        plan = {each: likeliest_missed(each, baseline)[:tries] for each in techniques}
        often = Counter(name for names in plan.values() for name in names)
        plan[NOTHING] = [name for name, _ in often.most_common(REPEATS if full else 2)]
        for technique, names in tqdm(plan.items(), desc="switched off", disable=None):
            tried = {name: measured(technique, name) for name in names}
            rows.append(summary(technique, baseline, tried))
    table(
        f"Each technique switched off, of {len(baseline)} instances at {seconds} s", HEADERS, rows
    )
    died = [f"without {r.encoding} on {r.instance}: {r.note}" for r in runs if r.status == "died"]
    if faults := [*Standings(runs, seconds + 2).contradictions, *died]:
        raise RuntimeError("\n".join(faults))
