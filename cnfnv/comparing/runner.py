"""Running every encoding and solver on every instance and seed, except what the CSV already has."""

import hashlib
import inspect
import math
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from functools import partial
from itertools import product
from typing import Any

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, brief
from cnfnv.base.limits import DEFAULT_LIMITS, Limits
from cnfnv.base.output import PathLike
from cnfnv.base.text import Source
from cnfnv.base.version import VERSION
from cnfnv.comparing.results_file import Conditions, ResultsFile
from cnfnv.comparing.standings import DEFAULT_SOLVER, Run, Standings
from cnfnv.comparing.trial import Contender, Trial, run_trial
from cnfnv.encodings.registry import Encoding, EncodingLike, find_encoding
from cnfnv.filtering.propagator import FILTERS, LEVEL_FILTERS, SIDE_FILTERS
from cnfnv.formats.reading import read
from cnfnv.model.decimals import is_decimal, json_number
from cnfnv.model.model import Model
from cnfnv.solving.backends.abilities import backend_name, find_backend
from cnfnv.solving.cluster.connection import connect
from cnfnv.solving.cluster.shipping import ShippedEncoder, portable
from cnfnv.solving.cluster.spreading import spread


def compare(
    instances: Iterable[PathLike] | Mapping[str, Model],
    encodings: Iterable[EncodingLike] = (),
    *,
    filters: str | Iterable[str] = (),
    seeds: int | Iterable[int] = 1,
    time_limit: float = 60,
    csv: PathLike | None = None,
    backend: str | Iterable[str | None] | None = None,
    at_most: float | None = None,
    scheduler: str | None = None,
    file_format: str | None = None,
    problem: str | None = None,
    limits: Limits = DEFAULT_LIMITS,
    on_progress: Callable[[int, int], object] | None = None,
) -> Standings:
    """Time each encoding with each back end, on files or named models, one process for a run.

    `seeds` lists the seeds, or is how many of 0, 1, … to take. Runs that `csv` has are not
    repeated. A `backend` may also be "dfs", for the search without learning, which also runs each
    of the `filters`. `on_progress` gets the number of runs that are done, and of all runs.
    """
    seconds = arguments.real(time_limit)
    if seconds is None or not 0 < seconds < math.inf:
        raise arguments.refusal("time_limit", "a finite time limit above zero", time_limit)
    csv = None if csv is None else arguments.path("csv", csv)
    if at_most is not None and not is_decimal(at_most):
        at_most = arguments.integer("at_most", at_most)
    scheduler = arguments.optional_text("scheduler", scheduler)
    arguments.instance("limits", limits, Limits)
    progress = arguments.function("on_progress", on_progress) or (lambda done, total: None)
    seeds, solvers, methods = _seeds(seeds), _solvers(backend), _encodings(encodings)
    contenders = {(e, s): Contender(methods[e], solvers[s]) for e, s in product(methods, solvers)}
    contenders |= {(f"filter {f}", "dfs"): Contender("auto", "dfs", f) for f in _filters(filters)}
    if not contenders:
        raise InputError("there is no encoding to compare, and no filter")
    reader = partial(read, file_format=file_format, limits=limits, problem=problem)
    models = _models(instances, at_most, reader)
    with ExitStack() as stack:
        connection = None if scheduler is None else stack.enter_context(connect(scheduler))
        results = ResultsFile(
            csv,
            Conditions(seconds, limits.clauses, VERSION),
            {name: _model_hash(model) for name, model in models.items()},
            {name: _encoder_hash(each.encoding) for (name, _), each in contenders.items()},
        )
        # The contenders take turns, so a comparison that is cut short is still a fair one.
        keys = [(i, e, seed, s) for seed, i, (e, s) in product(seeds, models, contenders)]
        missing = [key for key in keys if key not in results.runs]
        trials = [
            Trial(i, e, seed, models[i].in_integers(), contenders[e, s], seconds, limits)
            for i, e, seed, s in missing
        ]
        runs: Iterable[tuple[int, Run]] = enumerate(map(run_trial, trials))
        if connection:
            runs = spread(connection, run_trial, trials)
        progress(resumed := len(keys) - len(trials), len(keys))
        for done, (position, run) in enumerate(runs, resumed + 1):
            instance, *_, solver = missing[position]
            results.add(_in_units(models[instance], run._replace(solver=solver)))
            progress(done, len(keys))
    return Standings([results.runs[key] for key in keys], seconds)


def _seeds(given: object) -> list[int]:
    if not arguments.is_sequence(given):
        return list(range(arguments.integer("seeds", given, least=1)))
    seeds = [arguments.integer("seeds", seed) for seed in arguments.sequence("seeds", given)]
    if not seeds:
        raise InputError("seeds: there is no seed to run with")
    return list(dict.fromkeys(seeds))


def _solvers(given: object) -> dict[str, str | None]:
    """Each back end under its name in the results; None is the default one."""
    solvers: dict[str, str | None] = {}
    for wanted in _one_or_several("backend", given) or [None]:
        name = backend_name(wanted) or DEFAULT_SOLVER
        own = name.lower() in (DEFAULT_SOLVER, "dfs", "highs")
        name = name.lower() if own else find_backend(name).name
        solvers[_printable(name)] = None if name == DEFAULT_SOLVER else name
    return solvers


def _filters(given: object) -> list[str]:
    names = [arguments.text("filters", name) for name in _one_or_several("filters", given)]
    for name in names:
        if name not in (known := FILTERS + LEVEL_FILTERS + SIDE_FILTERS):
            raise InputError(f"unknown filter {brief(name)}; there are {', '.join(known)}")
    return names


def _one_or_several(name: str, given: object) -> list[Any]:
    several = arguments.is_sequence(given) and not isinstance(given, Encoding)
    return list(arguments.sequence(name, given)) if several else [given]


def _encodings(given: Iterable[EncodingLike]) -> dict[str, EncodingLike]:
    named: dict[str, EncodingLike] = {}
    listed = list(given) if isinstance(given, Mapping) else _one_or_several("encodings", given)
    for encoding in [each for k, each in enumerate(listed) if each not in listed[:k]]:
        if (name := _printable(find_encoding(encoding).name)) in named:
            raise InputError(f"two encodings have the name {brief(name)}")
        named[name] = portable(encoding)  # editing its file meanwhile then changes nothing
    return named


def _models(
    given: Iterable[PathLike] | Mapping[str, Model],
    at_most: float | None,
    reader: Callable[[str], Model],
) -> dict[str, Model]:
    """All are read first: a bad file should not show only after hours."""
    if isinstance(given, Mapping):
        models = {
            arguments.text("instances", name): arguments.instance("instances", model, Model)
            for name, model in given.items()
        }
    else:
        paths = [arguments.path("instances", path) for path in _one_or_several("instances", given)]
        models = {os.path.normpath(path): reader(path) for path in paths}
    if not models:
        raise InputError("there is no instance to compare on")
    if at_most is not None:
        for name, model in models.items():
            with Source(name, "").placing():
                models[name] = model.at_most(at_most)
    return {_printable(name): model for name, model in models.items()}


def _in_units(model: Model, run: Run) -> Run:
    """With decimal costs, a trial answers in the engine's integers."""
    if not model.units:
        return run
    amount = model.units[0].amount
    objective, bound = (x and json_number(amount(x)) for x in (run.objective, run.bound))
    return run._replace(objective=objective, bound=bound)


def _model_hash(model: Model) -> str:
    return _hash(model.variables, model.sets, model.constraints, model.objective, *model.units)


def _printable(name: str) -> str:
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in name)


def _encoder_hash(encoding: EncodingLike) -> str:
    if isinstance(encoding, ShippedEncoder):
        return _hash(encoding.text)
    try:
        return _hash(inspect.getsource(encoding)) if callable(encoding) else ""
    except (OSError, TypeError):
        return ""


def _hash(*parts: object) -> str:
    """It starts with a letter, or a spreadsheet might take it for a number."""
    return "h" + hashlib.sha256(repr(parts).encode(errors="replace")).hexdigest()[:11]
