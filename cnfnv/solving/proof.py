"""DRAT proofs. A proof comes from one solve of exactly the formula that `encode` exports."""

import os
import re
import time
from contextlib import closing
from dataclasses import replace
from typing import Any

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, WrongAnswer
from cnfnv.base.limits import DEFAULT_LIMITS, Deadline, Limits, OutOfTime
from cnfnv.base.output import PathLike, whole_file
from cnfnv.encodings.compiler import Compiler
from cnfnv.encodings.estimate import require_fit
from cnfnv.encodings.registry import EncodingLike
from cnfnv.formats import dimacs
from cnfnv.model.model import Model, require_model
from cnfnv.model.relations import Clause
from cnfnv.model.result import Progress, Result, checked, statistics
from cnfnv.solving.backends.abilities import find_backend
from cnfnv.solving.backends.sat import Backend
from cnfnv.solving.names import unused_name
from cnfnv.solving.own_terms import on_integers
from cnfnv.solving.solve import solve
from cnfnv.solving.solver import checked_context
from cnfnv.solving.techniques.clause_learning import ClauseLearning


def formula_path(proof: PathLike) -> str:
    """Where the CNF that a proof refers to is written."""
    return os.fspath(proof) + ".cnf"


@on_integers
def prove(
    model: Model,
    path: PathLike,
    *,
    encoding: EncodingLike = "auto",
    backend: str | None = None,
    time_limit: float | None = None,
    limits: Limits = DEFAULT_LIMITS,
    on_progress: Progress | None = None,
) -> Result:
    """Solve, and write a proof to `path` and its CNF to `path` + ".cnf".

    The proof shows that there is no solution, or none better than the optimum. If it was written,
    `stats["proof"]` is its path.
    """
    require_model(model)
    path, on_progress = arguments.path("path", path), arguments.function("on_progress", on_progress)
    deadline = Deadline(arguments.seconds(time_limit))
    abilities = find_backend(checked_context(encoding, backend, None, limits).backend or "cadical")
    abilities.require("proofs", "--proof")
    if not os.access(os.path.dirname(os.path.abspath(path)), os.W_OK) or os.path.isdir(path):
        raise InputError("cannot write there", os.fspath(path))
    result, question = Result("unknown"), model.without_objective()
    if model.objective:
        options: dict[str, Any] = {"encoding": encoding, "backend": backend, "limits": limits}
        result = solve(model, time_limit=time_limit, on_progress=on_progress, **options)
        if result.status in ("satisfiable", "unknown"):
            return result
        if on_progress:
            on_progress(result)  # the answer stands even if its proof takes too long
        if result.objective is not None:
            question = _better(model, result.objectives or [result.objective])
    with closing(Backend(abilities, None, limits, with_proof=True)) as solver:
        solver.deadline, started = deadline, time.perf_counter()
        try:
            require_fit(question, encoding, limits, deadline)
            compiler = Compiler(question, solver, encoding)
            compiler.compile()
            satisfiable = solver.solve()
        except OutOfTime:
            return result
    stats = statistics(
        **solver.statistics(),
        encode_seconds=round(time.perf_counter() - started - solver.seconds, 4),
        solve_seconds=round(solver.seconds, 4),
        encoding=compiler.encoding.name,
        solver=abilities.name,
    )
    if satisfiable:
        found = checked(model, compiler.decode(solver.truth))
        if model.objective:
            raise WrongAnswer("the search for a proof found a solution that was ruled out")
        return replace(found, stats=stats | {"solution_by": ClauseLearning.name})
    steps = _corrected(solver.proof, abilities.proof_shift)
    with whole_file(path) as stream:
        stream.write("".join(f"{step}\n" for step in steps).encode())
        dimacs.write(question, formula_path(path), encoding, limits)
    result = result if model.objective else Result("unsatisfiable")
    sources = {"solution_by": result.stats["solution_by"], "bound_by": ClauseLearning.name}
    return replace(result, stats={**stats, **sources, "proof": os.fspath(path)})


def _better(model: Model, values: list[int]) -> Model:
    """The question whether one level can be better, with the earlier ones no worse."""
    assert model.objective is not None
    if len(values) == 1:
        return model.better_than(values[0])
    question, levels = model.without_objective(), model.objective.levels
    better = [
        question.int_var(unused_name(question, "better"), [0, 1], hidden=True) for _ in levels
    ]
    question.add(Clause(better))
    for k, (level, value) in enumerate(zip(levels, values, strict=True)):
        question.add(replace(level.as_good_as(value - level.sign), if_=better[k]))
        question.add(*(replace(level.as_good_as(value), if_=flag) for flag in better[k + 1 :]))
    return question


def _corrected(steps: list[str], shift: int) -> list[str]:
    """A solver's log, with the formula's own numbers and a last, empty clause."""
    if shift:
        steps = [re.sub(r"[1-9][0-9]*", lambda k: str(int(k[0]) - shift), step) for step in steps]
    # A solver that meets the conflict while loading logs no empty clause.
    return steps if steps[-1:] == ["0"] else [*steps, "0"]
