"""What the benchmarks share: timing a whole process, choosing cases, and printing a table."""

import contextlib
import csv
import json
import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parent.parent
SHARED = Path(os.environ.get("CNFNV_SHARED", ROOT.parent / "shared"))
INSTANCES = Path(os.environ.get("CNFNV_INSTANCES", SHARED / "instances"))
RESULTS = ROOT / "bench" / "results"
CNFNV = (sys.executable, "-m", "cnfnv")


class Run(NamedTuple):
    seconds: float
    peak_mb: float
    """The largest resident size of the process, or of any child that it waited for."""
    output: str

    def json(self) -> Any:
        return json.loads(self.output)


def timed(*command: object) -> Run:
    """Run a command to its end. It must succeed."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=output, stderr=errors, cwd=ROOT)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            raise RuntimeError(f"{command} ended with {process.returncode}: {errors.read()}")
        unit = 1e6 if sys.platform == "darwin" else 1e6 / 1024
        return Run(seconds, usage.ru_maxrss / unit, output.read())


class Watched(NamedTuple):
    seconds: float
    peak_mb: int
    """The most that the process and all its descendants held at once, in any sample."""
    lines: list[tuple[float, str]]
    """Each line of its output, after the seconds from its start at which the line came."""
    exit_code: int
    errors: str

    @property
    def output(self) -> str:
        return "".join(line for _, line in self.lines)

    @property
    def improvements(self) -> list[tuple[float, int]]:
        """The objective of each `o` line, after the seconds at which the line came."""
        return [(when, int(line[2:])) for when, line in self.lines if line.startswith("o ")]

    @property
    def failure(self) -> str:
        """Empty if it succeeded."""
        last = self.errors.strip().rpartition("\n")[2]
        return f"exit code {self.exit_code}: {last}" if self.exit_code else ""


def watched(*command: object, patience: float = 600, memory: bool = True) -> Watched:
    """Run a command, and kill it if it outlasts `patience` seconds. It may fail."""
    peak, ended = [0], threading.Event()
    if memory:
        _bytes_held(os.getpid())  # loads psutil, or fails for lack of it, before the clock starts
    with tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        with subprocess.Popen(
            list(map(str, command)), stdout=subprocess.PIPE, stderr=errors, cwd=ROOT, text=True
        ) as process:

            def watch() -> None:
                pause = 0.05 if memory else patience
                while not ended.wait(pause):
                    if time.perf_counter() - start >= patience:
                        process.kill()
                    elif memory:
                        before = time.thread_time()
                        peak.append(_bytes_held(process.pid))
                        # A sample of a large process is dear, so these keep to 2% of one core.
                        pause = min(1, max(0.05, 50 * (time.thread_time() - before)))

            threading.Thread(target=watch, daemon=True).start()
            try:
                lines = [(time.perf_counter() - start, line) for line in process.stdout]
                process.wait()
            finally:
                ended.set()
                process.kill()
        seconds = time.perf_counter() - start
        errors.seek(0)
        return Watched(seconds, max(peak) // 10**6, lines, process.returncode, errors.read())


def _bytes_held(pid: int) -> int:
    """Linux splits a shared page among its holders. Elsewhere it counts for each of them."""
    import psutil

    total = 0
    with contextlib.suppress(psutil.Error):
        for member in [first := psutil.Process(pid), *first.children(recursive=True)]:
            with contextlib.suppress(psutil.Error):
                linux = sys.platform == "linux"
                total += member.memory_full_info().pss if linux else member.memory_info().rss
    return total


def chosen(variable: str, names: Iterable[str], default: Iterable[str] | None = None) -> list[str]:
    """The names that an environment variable lists, with commas between and `*` for any text."""
    names = list(names)
    if not (listed := os.environ.get(variable)):
        return names if default is None else list(default)
    patterns = listed.split(",")
    for pattern in patterns:
        if not any(fnmatchcase(name, pattern) for name in names):
            raise SystemExit(f"{variable}: {pattern!r} matches none of {', '.join(names)}")
    return [name for name in names if any(fnmatchcase(name, pattern) for pattern in patterns)]


def chosen_numbers(variable: str, default: Iterable[int]) -> list[int]:
    """The whole numbers that an environment variable lists, with commas between."""
    if not (listed := os.environ.get(variable)):
        return list(default)
    if not all(word.isdecimal() for word in listed.split(",")):
        raise SystemExit(f"{variable}: expected whole numbers and commas, not {listed!r}")
    return list(map(int, listed.split(",")))


def time_limit(default: int) -> int:
    return chosen_numbers("BENCH_SECONDS", [default])[0]


@contextlib.contextmanager
def raw_rows(title: str, headers: Sequence[str]) -> Iterator[Callable[[Iterable[object]], object]]:
    """Saves each row as it comes. A run with a BENCH_ variable set spares the whole run's file."""
    part = any(name.startswith("BENCH_") and value for name, value in os.environ.items())
    with results_path(f"{title}{'-part' * part}.csv").open("w", 1, newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(headers)
        yield writer.writerow


def results_path(name: str) -> Path:
    RESULTS.mkdir(exist_ok=True)
    return RESULTS / name


def geometric_mean(ratios: Iterable[float]) -> float:
    ratios = list(ratios)
    return statistics.geometric_mean(ratios) if ratios else float("nan")


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.2f}"
    return "–" if value is None else f"{value:,}" if type(value) is int else str(value)


def table(title: str, headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table."""
    lines = [headers, ["---"] * len(headers), *([_cell(value) for value in row] for row in rows)]
    print(f"\n{title}\n", *(f"| {' | '.join(line)} |" for line in lines), sep="\n", flush=True)
