"""The CSV of raw results. Each row says under what conditions it was measured."""

import csv
import io
import math
import os
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from cnfnv.base.errors import InputError, brief
from cnfnv.base.output import PathLike, whole_file
from cnfnv.base.text import Source, read_text
from cnfnv.comparing.standings import Run

Key = tuple[str, str, int, str]
"""A run's instance, encoding, seed and solver."""

_STATUSES = ("optimal", "satisfiable", "unsatisfiable", "unknown", "too-large", "died", "wrong")
_TEXTS = ("instance", "encoding", "status", "sense", "note")
# A spreadsheet would run the first kind as a formula, and turn the second into a number or a date.
_NOT_TEXT = re.compile(r"\s*[=+\-@']|[0-9.][0-9.,:/eE%+\- ]*$")
_DECIMAL = re.compile(r"-?[0-9]+([.,][0-9]+|([.,][0-9]+)?[eE]-[0-9]+)")
_ADVICE = "remove such rows, or write to another file"


class Conditions(NamedTuple):
    """What all the rows of a file share."""

    time_limit: float
    max_clauses: int
    version: str


_COLUMNS = (
    *(field for field in Run._fields if field != "solver"),
    *("time_limit", "solver", "max_clauses", "version", "encoder_hash", "model_hash"),
)


class ResultsFile:
    """The runs so far. The file is replaced whole after each one, so it never has half a row."""

    def __init__(
        self,
        path: PathLike | None,
        conditions: Conditions,
        models: Mapping[str, str],
        encoders: Mapping[str, str],
    ) -> None:
        """`models` and `encoders` give a hash for each name."""
        self._path, self._conditions = path, conditions
        self._models, self._encoders = models, encoders
        self._lines = [",".join(_COLUMNS) + "\n"]
        self.runs: dict[Key, Run] = {}
        if path is None:
            return
        if os.fspath(path) == "-" or (os.path.exists(path) and not os.path.isfile(path)):
            raise InputError("the results need a plain file, to resume from", os.fspath(path))
        if os.path.exists(path):
            self._resume(read_text(path))
        self._save()

    def add(self, run: Run) -> None:
        self._keep(run, self._encoders[run.encoding], self._models[run.instance])
        self._save()

    def _keep(self, run: Run, encoder_hash: str, model_hash: str) -> None:
        self.runs[run.instance, run.encoding, run.seed, run.solver] = run
        cells = run._asdict() | self._conditions._asdict()
        cells |= {"encoder_hash": encoder_hash, "model_hash": model_hash}
        self._lines.append(",".join(_cell(cells[column]) for column in _COLUMNS) + "\n")

    def _save(self) -> None:
        if self._path is not None:
            text = "".join(self._lines)
            with whole_file(self._path) as stream:
                # Without the mark, Excel takes UTF-8 for the local code page.
                stream.write(text.encode("ascii" if text.isascii() else "utf-8-sig"))

    def _resume(self, source: Source) -> None:
        header = source.text.partition("\n")[0]
        reader = csv.reader(io.StringIO(source.text), delimiter=max(",;\t", key=header.count))
        try:
            rows = [(reader.line_num, row) for row in reader if any(map(str.strip, row))]
        except csv.Error as error:
            raise source.error(f"this is no CSV: {error}", reader.line_num) from None
        if rows and tuple(rows[0][1]) != _COLUMNS:
            raise source.error("these are not the columns of `compare`; write to another file", 1)
        if len(rows) > 1 and not source.text.endswith("\n"):
            line, last = rows[-1]
            if len(last) < len(_COLUMNS) or len(last[-1]) < min(map(len, self._models.values())):
                source.warn("the last row is cut off, so it is dropped", line)
                rows.pop()
        for line, row in rows[1:]:
            if len(row) != len(_COLUMNS):
                raise source.error(f"expected {len(_COLUMNS)} cells, not {len(row)}", line)
            with source.placing(line):
                self._adopt(dict(zip(_COLUMNS, row, strict=True)))

    def _adopt(self, cells: dict[str, str]) -> None:
        for name, ours in self._conditions._asdict().items():
            if (theirs := _value(name, cells[name])) != ours:
                what = name.replace("_", " ")
                raise InputError(f"this run had the {what} {theirs}, not {ours}; {_ADVICE}")
        run = Run(*(_value(name, cells[name]) for name in Run._fields))
        if run.status not in _STATUSES:
            raise InputError(f"unknown status {brief(run.status)}")
        encoder, model = cells["encoder_hash"], cells["model_hash"]
        if self._encoders.get(run.encoding, encoder) != encoder:
            raise InputError(f"{brief(run.encoding)} has changed since this run; {_ADVICE}")
        if self._models.get(run.instance, model) != model:
            raise InputError(f"{brief(run.instance)} was another model in this run; {_ADVICE}")
        self._keep(run, encoder, model)


def _cell(value: object) -> str:
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = f"'{value}" if _NOT_TEXT.match(value) else value
    return '"' + text.replace('"', '""') + '"' if re.search('[",;]', text) else text


def _value(column: str, cell: str) -> Any:
    if column in (*_TEXTS, "solver", "version"):
        return cell.removeprefix("'")
    try:
        if column in ("objective", "bound") and _DECIMAL.fullmatch(cell):
            return float(cell.replace(",", "."))
        if column not in ("seconds", "time_limit"):
            return int(cell) if cell or column == "seed" else None
        if math.isfinite(seconds := float(cell.replace(",", "."))) and seconds >= 0:
            return seconds
    except ValueError:
        pass
    raise InputError(f"{column} cannot be {brief(cell)}")
