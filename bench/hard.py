"""Plain `cnfnv solve` on the specialists' instances, beside the figures in benchmarks/hard.tsv.

The table and its files are in $CNFNV_SHARED. Each run is a whole process, and its solution is
checked here. Memory is the sampled peak of all its processes together.

Full: every row, at its own seconds. Quick: each family's smallest file, at 3 s. BENCH_FAMILIES,
BENCH_INSTANCES and BENCH_SECONDS choose others, as in BENCH_INSTANCES='scp*,rail*'.
"""

import csv
import json
import re
import statistics
import warnings
from collections.abc import Sequence
from typing import NamedTuple

from tqdm import tqdm

import cnfnv
from bench.duel import OURS, judged
from bench.fewest_values import contradicts
from bench.harness import CNFNV, SHARED, chosen, raw_rows, table, time_limit, watched
from cnfnv.comparing.standings import Run

TABLE = SHARED / "benchmarks" / "hard.tsv"
FILES = TABLE.with_suffix("")
OTHERS = ("release", "specialist", "trial")
HEADERS = [
    *("Family", "Instance", "Limit, s", "Known", "Our status", "Our bound", "Our best", "Our s"),
    *("Our MB", "Release", "Specialist", "Trial"),
]

Row = dict[str, str]


class Outcome(NamedTuple):
    row: Row
    limit: int
    ours: Run
    peak_mb: int

    @property
    def known(self) -> list[str]:
        return [self.row["at least"], self.row["at most"]]

    def cells(self) -> list[object]:
        ours = self.ours
        return [
            *(self.row["family"], ours.instance, self.limit, "..".join(dict.fromkeys(self.known))),
            *(ours.status, ours.bound, ours.objective, ours.seconds, self.peak_mb),
            *(self.row[other] or None for other in OTHERS),
        ]

    def reached(self, who: str) -> tuple[int | None, int | None]:
        """The bound and the best objective: ours, or those in a column of the table."""
        return (self.ours.bound, self.ours.objective) if who == OURS else figures(self.row[who])

    def proved(self, who: str) -> bool:
        bound, best = self.reached(who)
        return self.ours.status == "optimal" if who == OURS else best is not None and bound == best

    def has_worse_solution(self, other: str) -> bool:
        best, theirs = self.ours.objective, self.reached(other)[1]
        return theirs is not None and (best is None or best > theirs)

    def has_weaker_bound(self, other: str) -> bool:
        return (self.ours.bound or 0) < (self.reached(other)[0] or 0)


def figures(cell: str) -> tuple[int | None, int | None]:
    """From "15..21", "..15", "UzL: 225 in 0.2 s", "Root, no proof: 14142" or "UzL: open"."""
    who, _, result = cell.rpartition(": ")
    if span := re.fullmatch(r"(\d*)\.\.(\d+)", result):
        return int(span[1]) if span[1] else None, int(span[2])
    if best := re.match(r"\d+", result):
        return None if "no proof" in who else int(best[0]), int(best[0])
    return None, None


def all_rows() -> list[Row]:
    with TABLE.open(encoding="utf-8", newline="") as stream:
        reader = csv.DictReader(stream, delimiter="\t", restval="")
        # The release's heading goes on with its commit.
        reader.fieldnames = [re.sub(r"^release .*", "release", name) for name in reader.fieldnames]
        return list(reader)


def chosen_rows(full: bool) -> list[Row]:
    rows = all_rows()
    families = chosen("BENCH_FAMILIES", dict.fromkeys(row["family"] for row in rows))
    rows = [row for row in rows if row["family"] in families]
    by_size = sorted(rows, key=lambda row: -(FILES / row["file"]).stat().st_size)
    smallest = {row["family"]: row["file"] for row in by_size}.values()
    names = chosen("BENCH_INSTANCES", [row["file"] for row in rows], None if full else smallest)
    return [row for row in rows if row["file"] in names]


def attempt(row: Row, seconds: int) -> Outcome:
    path = FILES / row["file"]
    command = (*CNFNV, "solve", path, "--format", row["format"], "-t", seconds, "--json")
    process = watched(*command, patience=3 * seconds + 60)
    died = {"status": "died", "note": process.failure}
    result = died if process.failure else json.loads(process.output)
    with warnings.catch_warnings(action="ignore", category=cnfnv.InputWarning):
        model = cnfnv.read(path, row["format"])
    run = judged(OURS, row["file"], model, result, process.seconds)
    return Outcome(row, seconds, run, process.peak_mb)


def proved_counts(outcomes: Sequence[Outcome]) -> list[list[object]]:
    families: dict[str, list[Outcome]] = {}
    for outcome in outcomes:
        families.setdefault(outcome.row["family"], []).append(outcome)
    families["all but large"] = [each for each in outcomes if each.row["family"] != "large"]
    return [
        [family, len(own), *(sum(each.proved(who) for each in own) for who in (OURS, *OTHERS))]
        for family, own in families.items()
    ]


def shortfalls(outcomes: Sequence[Outcome], other: str) -> list[object]:
    worse = [each.ours.instance for each in outcomes if each.has_worse_solution(other)]
    weaker = [each.ours.instance for each in outcomes if each.has_weaker_bound(other)]
    return [other, ", ".join(worse) or None, ", ".join(weaker) or None]


def gap_row(large: Sequence[Outcome], who: str) -> list[object]:
    """There is no mean unless every instance has a solution."""
    pairs = [(each.reached(who)[1], int(each.row["at most"])) for each in large]
    gaps = [100 * (best - known) / known for best, known in pairs if best is not None]
    mean = f"{statistics.mean(gaps):.3f}" if len(gaps) == len(large) else None
    return [who, len(gaps), mean, max(each.peak_mb for each in large) if who == OURS else None]


def fault(outcome: Outcome) -> str | None:
    ours = outcome.ours
    if ours.status in ("wrong", "died"):
        return f"{ours.instance}: {ours.status}: {ours.note}"
    if contradicts(ours, outcome.known):
        claim = f"{ours.status} at {ours.bound}..{ours.objective}"
        return f"{ours.instance}: {claim} contradicts {'..'.join(outcome.known)} in {TABLE.name}"
    return None


def run(full: bool) -> None:
    if not TABLE.exists():
        print(f"there is no {TABLE}")
        return
    rows, outcomes = chosen_rows(full), []
    with raw_rows("hard", HEADERS) as save:
        for row in tqdm(rows, desc="hard", disable=None):
            outcomes.append(attempt(row, time_limit(int(row["seconds"]) if full else 3)))
            save(outcomes[-1].cells())
    table("The specialists' instances", HEADERS, [outcome.cells() for outcome in outcomes])
    counts = ["Family", "Instances", OURS, "Release", "Specialist, in its own time", "Trial"]
    table("Optima proved", counts, proved_counts(outcomes))
    behind = [shortfalls(outcomes, other) for other in OTHERS]
    table("Where cnfnv is behind", ["Against", "Worse solution", "Weaker bound"], behind)
    if large := [outcome for outcome in outcomes if outcome.row["family"] == "large"]:
        gaps = [gap_row(large, who) for who in (OURS, "release", "specialist")]
        headers = ["Solver", "Solved", "Mean gap, %", "Most MB"]
        table("Above the best known, on the large ones", headers, gaps)
    if faults := list(filter(None, map(fault, outcomes))):
        raise RuntimeError("\n".join(faults))
