"""Writing DIMACS CNF and WCNF, with the map from the model's variables to literals."""

import shutil
import tempfile
from collections.abc import Callable, Sequence
from typing import IO, NamedTuple

import numpy as np

from cnfnv.base.errors import InputError
from cnfnv.base.limits import DEFAULT_LIMITS, Limits
from cnfnv.base.output import PathLike, whole_file
from cnfnv.encodings.compiler import Compiler
from cnfnv.encodings.nvalue.names import Index
from cnfnv.encodings.registry import EncodingLike, naming
from cnfnv.encodings.sink import FALSE, TRUE, Array, Literals, Sink, Size
from cnfnv.encodings.sums import Total
from cnfnv.formats.variable_map import (
    EXACT_VERSION,
    auxiliary_lines,
    legend_lines,
    map_line,
    projection_line,
    variable_lines,
)
from cnfnv.model.model import Model

# MaxSAT solvers hold weights in 64 bits, and the format promises them these bounds.
_WEIGHT_BOUND = 2**63
_TOTAL_BOUND = 2**64 - 1


class _TextSink(Sink):
    """Prints blocks by looking each literal up in a table of fixed-width words."""

    def __init__(self, stream: IO[bytes], prefix: bytes, limits: Limits) -> None:
        super().__init__(limits)
        self._stream, self._prefix = stream, prefix
        self._words = _words(1 << 10, prefix)
        self.emit(np.array([[TRUE]], dtype=np.int32))

    def emit(self, block: Literals) -> None:
        if len(self._words) < 2 * self.variables + 2:
            self._words = _words(self.variables * 3 // 2, self._prefix)
        start = bool(self._prefix)
        indices = np.zeros((len(block), start + block.shape[1] + 1), dtype=np.intp)
        indices[:, 0] = len(self._words) // 2
        indices[:, start:-1] = block
        self._stream.write(self._words.take(indices).tobytes().translate(None, b"\0"))


def _words(most: int, prefix: bytes) -> Array:
    """Each literal's text, padded with NULs. 0 ends a clause, and the middle word starts one."""
    width = -(-(len(str(most)) + 2) // 4) * 4
    text = np.zeros((2 * most + 2, width), dtype=np.uint8)
    rest = np.arange(most + 1, dtype=np.uint32)
    text[: most + 1, -1] = ord(" ")
    for place in range(2, len(str(most)) + 2):
        text[: most + 1, -place] = np.where(rest > 0, rest % 10 + ord("0"), 0)
        rest //= 10
    text[most + 2 :] = text[most:0:-1]
    text[most + 2 :, 0] = ord("-")
    text[0, -2:] = list(b"0\n")
    text[most + 1, : len(prefix)] = list(prefix)
    return text.view(np.uint64 if width == 8 else f"V{width}").ravel()


class Preamble(NamedTuple):
    """What goes before the hard clauses."""

    lines: list[str]
    """The map, without the comments' mark."""
    objective: tuple[int, Total] | None
    """Its sign, and the cost."""


def write(
    model: Model,
    path: PathLike,
    encoding: EncodingLike,
    limits: Limits,
    *,
    weighted: bool = False,
    auxiliary: bool = False,
) -> Size:
    """The whole model as CNF; or, if `weighted`, as WCNF whose soft clauses are the objective."""

    def fill(sink: Sink) -> Preamble:
        found: dict[str, dict[Index, int]] = {}
        compiler = Compiler(model, sink, naming(encoding, found) if auxiliary else encoding)
        names: list[str] = []
        if auxiliary:
            compiler.declare()
            for position, constraint in enumerate(model.constraints):
                compiler.post(constraint)
                names += auxiliary_lines(position, model.label(position), found)
                found.clear()
        else:
            compiler.compile()
        lines = [f"cnfnv {EXACT_VERSION}", *variable_lines(compiler, model.hidden)]
        lines += [*legend_lines(model), projection_line(compiler)]
        goal = model.objective if weighted else None
        objective = goal and (goal.sign, compiler.objective_total(goal))
        return Preamble([*lines, *names, *auxiliary_lines(None, "objective", found)], objective)

    return write_formula(fill, path, limits, weighted=weighted)


def write_formula(
    fill: Callable[[Sink], Preamble], path: PathLike, limits: Limits, *, weighted: bool
) -> Size:
    """The clauses that `fill` gives to its sink."""
    # The header needs the counts, which are known only at the end: the body waits in a spool.
    with whole_file(path) as stream, tempfile.TemporaryFile() as body:
        sink = _TextSink(body, b"h " if weighted else b"", limits)
        lines, objective = fill(sink)
        header, soft = [f"c {line}" for line in lines], []
        if not weighted:
            header.append(f"p cnf {sink.variables} {sink.clauses}")
        elif objective:
            sign, total = objective
            soft = _soft_clauses(total)
            scale = {"sign": sign, "offset": min(total.constant, 0)}
            header.append(f"c {map_line('objective', scale)}")
        stream.write("".join(line + "\n" for line in header + soft).encode())
        body.seek(0)
        shutil.copyfileobj(body, stream, 1 << 20)
    return Size(sink.variables, sink.clauses + len(soft))


def write_blocks(stream: IO[bytes], blocks: Sequence[Literals], variables: int) -> None:
    """Finished clauses as CNF without a map. The unit clause of TRUE comes first."""
    stream.write(f"p cnf {variables} {1 + sum(map(len, blocks))}\n".encode())
    sink = _TextSink(stream, b"", DEFAULT_LIMITS)
    sink.variables = variables
    for block in blocks:
        sink.emit(block)


def _soft_clauses(total: Total) -> list[str]:
    """Each pays its weight when the objective rises. A constant is a clause that always fails."""
    soft = [(weight, -literal) for weight, literal in total.weighted_literals()]
    if total.constant > 0:
        soft.append((total.constant, FALSE))
    weights = [weight for weight, _ in soft]
    if max(weights, default=0) >= _WEIGHT_BOUND or sum(weights) >= _TOTAL_BOUND:
        raise InputError(
            "the objective is too large for WCNF, whose weights must be below 2^63 and their sum "
            "below 2^64 - 1; cnfnv solve has no such limit"
        )
    return [f"{weight} {literal} 0" for weight, literal in soft]
