"""A live line or a notebook's bar, with the best objective and the bound so far."""

import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

from cnfnv.base import arguments
from cnfnv.base.limits import Deadline
from cnfnv.model.result import Progress, Result, gap_line

_TICK = 0.5
_TIMED = "{bar} {n:.0f} of {total:.0f} s{postfix}"
_UNTIMED = "{n:.0f} s{postfix}"


def reporting(
    progress: bool, deadline: Deadline, on_progress: Progress | None
) -> AbstractContextManager[Progress | None]:
    """Gives the function to report to. With `progress` it draws, and then tells `on_progress`."""
    if arguments.flag("progress", progress):
        return _drawing(deadline.time_limit, on_progress)
    return nullcontext(on_progress)


@contextmanager
def _drawing(time_limit: float | None, on_progress: Progress | None) -> Iterator[Progress]:
    bar, started, done = _new_bar(time_limit), time.monotonic(), threading.Event()

    def draw() -> None:
        seconds = time.monotonic() - started
        bar.n = min(seconds, time_limit) if time_limit else seconds
        bar.refresh()

    def tick() -> None:
        while not done.wait(_TICK):
            draw()

    def report(result: Result) -> None:
        bar.set_postfix_str(gap_line(result), refresh=False)
        if not ticker.is_alive():
            draw()
        if on_progress:
            on_progress(result)

    # A first further thread would keep the workers from forking. A notebook has some already.
    ticker = threading.Thread(target=tick, daemon=True)
    if threading.active_count() > 1:
        ticker.start()
    try:
        yield report
    finally:
        done.set()
        if ticker.is_alive():
            ticker.join()
        draw()
        bar.close()


def _new_bar(time_limit: float | None) -> Any:
    with warnings.catch_warnings(action="ignore"):  # without ipywidgets, it falls back to text
        from tqdm.auto import tqdm

    unwatched = type("Bar", (tqdm,), {"monitor_interval": 0})  # its monitor is a thread, too
    layout = _TIMED if time_limit else _UNTIMED
    return unwatched(total=time_limit or None, bar_format=layout, leave=False)
