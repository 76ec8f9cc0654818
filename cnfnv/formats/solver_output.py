"""Turning any SAT solver's output for an exported file back into named values."""

import re

import numpy as np

from cnfnv.base import arguments
from cnfnv.base.errors import brief
from cnfnv.base.limits import DEFAULT_LIMITS, Limits
from cnfnv.base.output import PathLike
from cnfnv.base.text import Source, read_text
from cnfnv.encodings.literals import truth_table
from cnfnv.encodings.sink import TRUE, Array
from cnfnv.formats.variable_map import EXACT_VERSION, MapReader
from cnfnv.model.result import Result, Status

_VERDICTS: dict[str, Status] = {
    "SAT": "satisfiable",
    "SATISFIABLE": "satisfiable",
    "OPTIMUM FOUND": "optimal",
    "UNSAT": "unsatisfiable",
    "UNSATISFIABLE": "unsatisfiable",
    "UNKNOWN": "unknown",
    "INDET": "unknown",
    "INDETERMINATE": "unknown",
}
_LITERALS = re.compile(r"(?:-?[0-9]{1,10}(?:\s+|$))*")
_NO_CLAUSE = re.compile(r"^[ \t]*[cp].*", re.MULTILINE)
_HARD_CLAUSE = re.compile(r"^[ \t]*h(.*)", re.MULTILINE)


def decode(cnf: PathLike, output: PathLike, limits: Limits = DEFAULT_LIMITS) -> Result:
    """The solver's verdict, and its values once they are seen to satisfy every clause or row."""
    cnf, output = arguments.path("cnf", cnf), arguments.path("output", output)
    arguments.instance("limits", limits, Limits)
    formula, answer = read_text(cnf, limits), read_text(output, limits)
    is_opb = re.match(r"\s*\*", formula.text) is not None
    reader = MapReader(formula, "*" if is_opb else "c")
    entries = reader.entries()
    status, literals = read_answer(answer, named=is_opb)
    if status in ("unsatisfiable", "unknown"):
        return Result(status)
    clauses = np.zeros(0, dtype=np.int64) if is_opb else _read_clauses(formula)
    mapped = (abs(literal) for entry in entries for literal in entry.literals)
    variables = max(int(np.abs(clauses).max(initial=TRUE)), max(mapped, default=TRUE))
    if variables > len(formula.text):
        raise formula.error(f"the literal {variables} is past any that this file can have")
    truth = truth_table(literals, variables)
    if failed := _failed_row(formula, literals) if is_opb else _failed_clause(clauses, truth):
        cause = f"these values fail {failed} of {formula.name}"
        raise answer.error(f"{cause}: the output is cut off, or is for another file")
    solution = {entry.name: entry.value(truth) for entry in entries}
    if reader.version > EXACT_VERSION and not is_opb:
        from cnfnv.formats.restoring import restore

        solution = restore(reader, solution, limits)
    return Result(status, solution=reader.labels().shown(solution))


def _failed_clause(clauses: Array, truth: Array) -> str | None:
    true_so_far = np.cumsum(truth[clauses] & (clauses != 0))[clauses == 0]
    failed = np.flatnonzero(np.diff(true_so_far, prepend=0) == 0)
    return f"clause {failed[0] + 1}" if len(failed) else None


def _failed_row(formula: Source, literals: list[int]) -> str | None:
    from cnfnv.formats.opb import failed_row

    line = failed_row(formula, {TRUE, *literals})
    return None if line is None else f"line {line}"


def _read_clauses(source: Source) -> Array:
    """The hard clauses, as one array in which 0 ends each."""
    header = re.search(r"^[ \t]*p\s+cnf\s+[0-9]+\s+([0-9]{1,18})", source.text, re.MULTILINE)
    body = (
        _NO_CLAUSE.sub("", source.text) if header else " ".join(_HARD_CLAUSE.findall(source.text))
    )
    try:
        clauses = np.fromstring(body.strip(), dtype=np.int64, sep=" ")
    except (ValueError, DeprecationWarning):
        raise source.error("a clause has something other than literals") from None
    found = int(np.count_nonzero(clauses == 0))
    if not found or clauses[-1] or (header and found < int(header[1])):
        cause = f"the file is cut off after {found} clauses"
        raise source.error(cause, source.line_at(len(source.text.rstrip())))
    return np.clip(clauses, -(1 << 62), 1 << 62)


def read_answer(source: Source, *, named: bool = False) -> tuple[Status, list[int]]:
    """The competitions' `s` and `v` lines, or MiniSat's result file. `named` literals are -x3."""
    status: Status | None = None
    literals: list[int] | None = None
    listing = named  # then "v 10" is one more literal, and not two digits
    for number, raw in enumerate(source.text.split("\n"), 1):
        tag, _, rest = (line := " ".join(raw.split())).partition(" ")
        if (verdict := (rest if tag == "s" else line).upper()) in _VERDICTS:
            status = _VERDICTS[verdict]
        elif tag == "o" and named:  # clasp may print it after the values; any later ones are new
            literals = literals and [*literals, 0]
        elif tag == "o":  # a MaxSAT solver found something better
            literals = None if status is None else literals
        elif tag == "v" and not listing and len(rest) > 1 and set(rest) <= set("01"):
            literals = [k if bit == "1" else -k for k, bit in enumerate(rest, 1)]
        elif tag == "v" or (line and _LITERALS.fullmatch(line)):
            given = rest if tag == "v" else line
            if not _LITERALS.fullmatch(values := given.replace("x", "") if named else given):
                raise source.error(f"expected literals, not {brief(given)}", number)
            literals = literals if literals and literals[-1] else []
            literals += map(int, values.split())
            listing = named or bool(literals and literals[-1])
    if status is None and literals is None:
        raise source.error("no SAT solver's answer: neither an s line nor values")
    if status in ("satisfiable", "optimal") and literals is None:
        raise source.error("the answer is satisfiable, but it gives no values")
    return status or "satisfiable", literals or []
