"""A program with one technique left out: `python -m bench.without TECHNIQUE TRACE MODULE ARGS…`.

TECHNIQUE is a class in `TECHNIQUES`, or "nothing". The others add lines to the file TRACE, from
every process: their class, the seconds that they have worked since their last line, and whether
that improved their part's solution and its bound. Only forked processes see either change.
"""

import os
import runpy
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from typing import Any

from cnfnv.solving import techniques

NOTHING = "nothing"
_SECONDS_PER_LINE = 0.05  # a worker may be ended at any moment


def traced(steps: Callable[..., Any], trace: int) -> Callable[..., Iterator[int]]:
    def traced_steps(technique: Any, part: Any, context: Any) -> Iterator[int]:
        incumbent, seconds, first = part.incumbent, 0.0, True
        with closing(steps(technique, part, context)) as turns:
            while True:
                cost, bound, started = incumbent.cost, incumbent.bound, time.perf_counter()
                work = None
                try:
                    work = next(turns, None)
                finally:
                    seconds += time.perf_counter() - started
                    gains = incumbent.cost != cost, incumbent.bound != bound
                    if first or work is None or any(gains) or seconds > _SECONDS_PER_LINE:
                        name = type(technique).__name__
                        os.write(trace, f"{name} {seconds} {gains[0]:d} {gains[1]:d}\n".encode())
                        seconds, first = 0.0, False
                if work is None:
                    return
                yield work

    return traced_steps


def main(left_out: str, trace_path: str, module: str, *arguments: str) -> None:
    kept = tuple(each for each in techniques.TECHNIQUES if type(each).__name__ != left_out)
    if kept == techniques.TECHNIQUES and left_out != NOTHING:
        raise SystemExit(f"there is no technique {left_out}")
    techniques.TECHNIQUES = kept
    trace = os.open(trace_path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_APPEND)
    # All are looked up first, since one may inherit another's.
    for kind, steps in {type(each): type(each).steps for each in kept}.items():
        kind.steps = traced(steps, trace)
    sys.argv[1:] = arguments
    runpy.run_module(module, run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
