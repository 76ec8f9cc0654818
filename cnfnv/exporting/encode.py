"""Writing a model in the format that the file's name asks for."""

import os

from cnfnv.base import arguments
from cnfnv.base.errors import InputError
from cnfnv.base.limits import DEFAULT_LIMITS, Limits
from cnfnv.base.output import PathLike, format_suffix
from cnfnv.encodings.estimate import require_fit
from cnfnv.encodings.registry import EncodingLike, find_encoding
from cnfnv.encodings.sink import Size
from cnfnv.formats import dimacs, json_writing
from cnfnv.model.model import Model, require_model

_CLAUSES = (".cnf", ".dimacs", ".wcnf")


def encode(
    model: Model,
    path: PathLike,
    *,
    encoding: EncodingLike = "auto",
    limits: Limits = DEFAULT_LIMITS,
    reduce: bool = False,
    auxiliary: bool = False,
) -> Size:
    """Write .cnf, .wcnf, .opb, .lp, .mps or .json, also as .gz or .xz; "-" is CNF on stdout.

    Returns the variables and clauses written: columns and rows for an ILP, and the model's own
    variables and constraints for JSON. With `reduce`, CNF and WCNF keep satisfiability and the
    optimum, but not every solution. With `auxiliary`, their map names the encoding's own literals.
    """
    require_model(model)
    arguments.instance("limits", limits, Limits)
    encoding = find_encoding(encoding)
    suffix = ".cnf" if arguments.path("path", path) == "-" else format_suffix(path)
    reduce, auxiliary = arguments.flag("reduce", reduce), arguments.flag("auxiliary", auxiliary)
    if (reduce or auxiliary) and suffix not in _CLAUSES:
        option = "--reduce" if reduce else "--auxiliary"
        raise InputError(f"{option} is for .cnf and .wcnf files", os.fspath(path))
    if suffix in (".wcnf", ".opb", ".lp", ".mps") and model.objective and model.objective.is_list:
        model = _with_one_objective(model, suffix)
    weighted = suffix == ".wcnf"
    if reduce:
        if auxiliary:
            raise InputError("--reduce cannot be combined with --auxiliary")
        if model.objective and not weighted:
            raise InputError("CNF has no objective, so --reduce needs --at-most K or a .wcnf file")
        from cnfnv.exporting.reduced import write_reduced

        return write_reduced(model, path, encoding, limits, weighted=weighted)
    if suffix in _CLAUSES:
        model = model if weighted else model.without_objective()
        require_fit(model, encoding, limits)
        return dimacs.write(model, path, encoding, limits, weighted=weighted, auxiliary=auxiliary)
    if suffix == ".opb":
        from cnfnv.formats import opb

        return opb.write(model, path, encoding, limits)
    if suffix in (".lp", ".mps"):
        from cnfnv.formats import lp

        return Size(*lp.write(model, path, encoding.name, limits))
    if suffix == ".json":
        json_writing.write(model, path)
        return Size(len(model.variables) + len(model.sets), len(model.constraints))
    cause = "the name must end in .cnf, .wcnf, .opb, .lp, .mps or .json, and perhaps .gz or .xz"
    raise InputError(cause, os.fspath(path))


def _with_one_objective(model: Model, suffix: str) -> Model:
    assert model.objective is not None
    first, *others = model.objective.levels
    if others:
        raise InputError(
            f"a {suffix} file states one objective, and the model has a list of "
            f"{len(others) + 1}; give their weighted sum instead"
        )
    model = model.copy()
    model.objective = first
    return model
