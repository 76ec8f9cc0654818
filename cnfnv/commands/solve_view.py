"""What `cnfnv solve` prints, while it runs and at the end."""

import sys
from dataclasses import replace

import click

from cnfnv.base.errors import InputError, printable
from cnfnv.commands import options
from cnfnv.commands.solve_options import SolveOptions
from cnfnv.formats.competition import EXIT_CODES, closing_lines, objective_text, value_line
from cnfnv.model.labels import json_solution
from cnfnv.model.model import Model, Solution
from cnfnv.model.result import Result, gap_line, in_own_terms

_ERASE = "\r\x1b[K"


class SolveView:
    def __init__(self, request: SolveOptions) -> None:
        self._request = request
        self._lines = not request.as_json and request.output != "pace"
        self._live = sys.stderr.isatty()
        self._objective = ""
        self._solutions: list[Solution] = []
        self._count = 0
        self._model = Model()

    def begin(self, model: Model) -> None:
        self._model = model
        if self._request.output and model.labels:
            raise InputError(f"--output {self._request.output} has only integers, and no labels")
        if self._request.verbose and model.units:
            scales = " and ".join(f"{unit.scale:,}" for unit in model.units)
            self.log(f"the costs and bounds in these comments are multiplied by {scales}")
        if self._request.output == "pace":  # refuse an unfit model now, not after solving it
            from cnfnv.formats import pace

            pace.solution(model, Result("unknown"))

    def log(self, line: str) -> None:
        self._erase()
        # A constraint's name may hold a line break.
        click.echo(f"c {printable(line)}", err=not self._lines)

    def improved(self, result: Result) -> None:
        self._erase()
        result = in_own_terms(self._model, replace(result, solution=None))
        if self._lines and result.objective is not None:
            if (text := objective_text(result)) != self._objective:
                click.echo(f"o {text}")
            self._objective = text
        if self._live and (result.objective is not None or result.bound is not None):
            click.echo(gap_line(result), err=True, nl=False)

    def listed(self, result: Result) -> None:
        self._count += 1
        solution = json_solution(self._model.labels.shown(result.solution or {}))
        if self._lines:
            click.echo(value_line(solution))
        else:
            self._solutions.append(solution)

    def finish(self, model: Model, result: Result) -> int:
        request = self._request
        self.improved(result)
        self._erase()
        result = in_own_terms(model, result)
        if request.list_all:
            self._finish_listing(result)
        elif request.count:
            self._finish_count(result)
        elif request.as_json:
            options.print_json(result.to_json())
        elif request.output == "pace":
            from cnfnv.formats import pace

            click.echo(pace.solution(model, result) or f"c {result.status}\n", nl=False)
        elif request.output == "xcsp3":
            from cnfnv.formats import xcsp3

            lines = [f"v {line}" for line in xcsp3.instantiation(model, result).splitlines()]
            click.echo("\n".join([*closing_lines(replace(result, solution=None)), *lines]))
        else:
            click.echo("\n".join([*self._remarks(result), *closing_lines(result)]))
        return EXIT_CODES[result.status] if request.exit_codes else 0

    def _finish_listing(self, result: Result) -> None:
        complete = result.stats.pop("complete", False)
        result = replace(result, solution=self._solutions[0] if self._solutions else None)
        if self._lines:
            click.echo(_count_line(self._count, complete))
            click.echo("\n".join(closing_lines(result)))
        else:
            options.print_json(
                {**result.to_json(), "solutions": self._solutions, "complete": complete}
            )

    def _finish_count(self, result: Result) -> None:
        count, complete = result.stats.pop("count", 0), result.stats.pop("complete", False)
        if self._lines:
            closing = closing_lines(replace(result, solution=None))
            click.echo("\n".join([*self._remarks(result), _count_line(count, complete), *closing]))
        else:
            options.print_json({**result.to_json(), "count": count, "complete": complete})

    def _remarks(self, result: Result) -> list[str]:
        wanted = result.stats if self._request.verbose else ("backtracks",)
        lines = [
            f"c {key} {value}" for key in wanted if (value := result.stats.get(key)) is not None
        ]
        if self._request.proof and "proof" not in result.stats:
            refuted = result.status in ("optimal", "unsatisfiable")
            lines.append(f"c no proof: {'it was cut short' if refuted else 'nothing was refuted'}")
        return lines

    def _erase(self) -> None:
        if self._live:
            click.echo(_ERASE, err=True, nl=False, color=True)


def _count_line(count: int, complete: bool) -> str:
    return f"c {count} solutions{'' if complete else ', and perhaps more'}"
