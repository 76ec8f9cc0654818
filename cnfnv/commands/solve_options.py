"""The options of `cnfnv solve`, and which of them go together."""

from __future__ import annotations

import gc
import math
from dataclasses import dataclass, replace
from typing import Any, Protocol

import click

from cnfnv.base.limits import Deadline, Limits, OutOfTime, without_collection
from cnfnv.formats.reading import read
from cnfnv.model.assumptions import parse_assumptions
from cnfnv.model.decimals import Amount
from cnfnv.model.model import Model
from cnfnv.model.result import Result, statistics
from cnfnv.solving.dispatch import Request
from cnfnv.solving.processes.allocator import release_freed_memory
from cnfnv.solving.processes.signals import interruptible

_OVERHEAD, _PRINTING = 0.3, 1.2e-6  # seconds; the second is for each variable
_MANY_VARIABLES = 50_000  # with fewer, reusing freed memory is worth more than returning it
_EXCLUSIVE = {
    "--all": ("--proof", "--scheduler", "--explain", "--output", "-s highs"),
    "--count": ("--all", "--proof", "--scheduler", "--explain", "--output", "-s highs"),
    "--hint": ("--all", "--count", "--proof", "--search"),
    "--gap": ("--all", "--count", "--proof", "--search", "--at-most"),
    "--proof": ("--assume", "--explain", "--scheduler", "--search", "-s highs"),
    "--search": ("-s", "--assume", "--explain", "--scheduler"),
    "--scheduler": ("--assume", "--explain", "-s highs"),
    "--filter": ("-e",),
    "--output": ("--json",),
}


class Display(Protocol):
    """What is shown of a run. Its results are in the engine's integers."""

    def begin(self, model: Model) -> None: ...

    def log(self, line: str) -> None: ...

    def improved(self, result: Result) -> None: ...

    def listed(self, result: Result) -> None: ...

    def finish(self, model: Model, result: Result) -> int: ...


@dataclass(frozen=True)
class SolveOptions:
    file: str
    encoding: str
    solver: str | None
    time_limit: float | None
    at_most: Amount | None
    list_all: bool
    count: bool
    hint: str | None
    gap: float | None
    assume: tuple[str, ...]
    explain: bool
    proof: str | None
    seed: int | None
    jobs: int | None
    scheduler: str | None
    search: str | None
    filter: str | None
    order: str | None
    branch_on_sets: bool
    output: str | None
    exit_codes: bool
    verbose: bool
    file_format: str | None
    problem: str | None
    as_json: bool
    limits: Limits

    @property
    def depth_first(self) -> bool:
        return bool(self.search or self.filter or self.order or self.branch_on_sets)

    def validate(self) -> None:
        given = {
            "--all": self.list_all,
            "--assume": self.assume,
            "--at-most": self.at_most is not None,
            "--count": self.count,
            "--explain": self.explain,
            "--filter": self.filter,
            "--gap": self.gap is not None,
            "--hint": self.hint is not None,
            "--json": self.as_json,
            "--output": self.output,
            "--proof": self.proof,
            "--scheduler": self.scheduler,
            "--search": self.depth_first,
            "-e": self.encoding != "auto",
            "-s": self.solver,
            "-s highs": self.solver == "highs",
        }
        for option, others in _EXCLUSIVE.items():
            for other in others:
                if given[option] and given[other]:
                    raise click.UsageError(f"{option} cannot be combined with {other}")
        if self.gap is not None and not 0 <= self.gap < math.inf:
            raise click.UsageError(f"--gap takes a percentage of zero or more, not {self.gap:g}")
        if self.file == self.hint == "-":
            raise click.UsageError("the model and the hint cannot both be standard input")

    def run(self, view: Display) -> int:
        # Starting the interpreter and printing the answer belong to the limit too.
        limit = self.time_limit
        deadline = Deadline(limit and limit - min(_OVERHEAD, limit / 10))
        try:
            with interruptible(deadline), without_collection():
                model = read(self.file, self.file_format, self.limits, problem=self.problem)
                hint = self._read_hint(model)
                gc.freeze()  # the model is no garbage, and the collector would go through it all
        except OutOfTime:
            return view.finish(Model(), Result("unknown", stats=statistics(encoding=self.encoding)))
        if len(model.variables) >= _MANY_VARIABLES:
            release_freed_memory()
        view.begin(model)
        deadline.shorten(min(_PRINTING * len(model.variables), deadline.remaining / 5))
        asked = model if self.at_most is None else model.at_most(self.at_most)
        assumed = [replace(c, name=text) for text, c in parse_assumptions(asked, self.assume)]
        search = {"filter": self.filter, "order": self.order or "domain"}
        request = Request(
            self.encoding,
            self.solver,
            self.seed,
            self.jobs,
            self.limits,
            assumed,
            self.explain,
            self.proof,
            self.scheduler,
            {**search, "branch_on_sets": self.branch_on_sets} if self.depth_first else None,
            0 if self.list_all else None,
            self.count,
            hint,
            self.gap,
        )
        log = view.log if self.verbose else None
        report = view.listed if self.list_all else view.improved
        result = request.supervised(
            asked.in_integers(), deadline, report, log, with_solutions=self.list_all
        )
        return view.finish(model, result)

    def _read_hint(self, model: Model) -> dict[str, Any] | None:
        if self.hint is None:
            return None
        from cnfnv.formats.saved_result import read_hint
        from cnfnv.solving.hints import checked_hint

        return checked_hint(model, read_hint(self.hint, model, self.limits))
