"""`cnfnv solve` for a pickled model: `python -m bench.pickled FILE SECONDS`.

JSON cannot state a user's `Composite`, so such a model goes to the library. The output has the
command's lines, and the limit covers loading, as the command's does.
"""

import pickle
import sys
import time
import warnings
from pathlib import Path

import cnfnv

_START_AND_STOP = 0.3  # seconds of the process that its own clock does not see


def read_model(path: Path) -> "cnfnv.Model":
    """As `cnfnv.read`, without its warnings. It also takes the pickles that a benchmark wrote."""
    if path.suffix == ".pickle":
        return pickle.loads(path.read_bytes())
    with warnings.catch_warnings(action="ignore"):
        return cnfnv.read(path)


def main(path: Path, seconds: float) -> None:
    end, shown = time.perf_counter() + seconds - min(_START_AND_STOP, seconds / 10), {None}
    from cnfnv.formats.competition import closing_lines

    def improved(result: "cnfnv.Result") -> None:
        if result.objective not in shown:
            shown.add(result.objective)
            print("o", result.objective, flush=True)

    model, solve = read_model(path), cnfnv.solve
    result = solve(model, time_limit=max(0, end - time.perf_counter()), on_progress=improved)
    improved(result)
    sources = [f"c {key} {result.stats.get(key)}" for key in ("solution_by", "bound_by")]
    print(*sources, *closing_lines(result), sep="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]), float(sys.argv[2]))
