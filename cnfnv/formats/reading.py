"""Reading a model from any kind of file. Only the reader that is needed gets imported."""

import importlib
import os
import re
from typing import NamedTuple

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, brief, suggestion
from cnfnv.base.limits import DEFAULT_LIMITS, Limits, without_collection
from cnfnv.base.output import PathLike
from cnfnv.base.text import Source, read_text
from cnfnv.model.model import Model
from cnfnv.problems.graphs import named_problem

_READERS = {
    "json": "formats.json_model",
    "col": "formats.families.colouring",
    "gr": "formats.families.dominating_set",
    "hgr": "formats.families.hitting_set",
    "smptsp": "formats.families.shifts",
    "scp": "formats.families.set_covering:read_scp",
    "rail": "formats.families.set_covering:read_rail",
    "bpp": "formats.families.bin_packing",
    "edges": "formats.families.edge_list",
    "mtx": "formats.families.matrix_market",
    "flatzinc": "formats.flatzinc",
    "xcsp3": "formats.xcsp3",
}
FORMATS = (*_READERS, "celar")

_GRAPHS = {"col": "colouring", "gr": "domination", "edges": None, "mtx": None}
"""The formats that hold a graph, and the problem that each states."""
_SUFFIXES = {"dat": "smptsp", "fzn": "flatzinc", "xml": "xcsp3", "edgelist": "edges"}
_PACKINGS = (".gz", ".xz", ".lzma", ".bz2", ".tar", ".tgz", ".txz", ".zip")
_CELAR_FILES = ("var.txt", "dom.txt", "ctr.txt")
_OPENINGS = {"{": "json", "[": "json", "<": "xcsp3"}
_TELLING_LINE = re.compile(
    r"^[^\S\n]*+(?:(?P<gr>p[^\S\n]++ds\b)|(?P<hgr>p[^\S\n]++hs\b)|(?P<cnf>p[^\S\n]++w?cnf\b)"
    r"|(?P<col>p[^\S\n]++[a-z]++[^\S\n]++[0-9]|e[^\S\n]++[0-9])|(?P<smptsp>jobs[^\S\n]*+=)"
    r"|(?P<mtx>%++[^\S\n]*+matrixmarket\b)"
    r"|(?P<flatzinc>(?:var|array|constraint|solve|predicate)[\s\[]))",
    re.MULTILINE | re.IGNORECASE,
)
_GRAPH_HEADER = re.compile(
    r"^[^\S\n]*+(?:p[^\S\n]++[a-z]++(?:[^\S\n]++[0-9]++){2}|%++[^\S\n]*+matrixmarket\b)",
    re.MULTILINE | re.IGNORECASE,
)


class Loaded(NamedTuple):
    file_format: str
    source: Source | None
    """None for a CELAR folder."""
    model: Model


def read(
    path: PathLike,
    file_format: str | None = None,
    limits: Limits = DEFAULT_LIMITS,
    *,
    problem: str | None = None,
) -> Model:
    """The model in a file, known by its content or by `file_format`; "-" is standard input.

    `problem` is what is asked of a graph: "colouring" or "domination".
    """
    return load(path, file_format, limits, problem).model


def load(
    path: PathLike,
    file_format: str | None = None,
    limits: Limits = DEFAULT_LIMITS,
    problem: str | None = None,
) -> Loaded:
    """As `read`, with the format that was found and the text."""
    name = arguments.path("path", path)
    arguments.instance("limits", limits, Limits)
    chosen = None if file_format is None else _named(arguments.text("file_format", file_format))
    problem = None if problem is None else named_problem(problem)
    folder = name != "-" and os.path.isdir(name)
    if chosen == "celar" or (chosen is None and folder):
        from cnfnv.formats.families import frequencies

        _question(name, "celar", problem)
        return Loaded("celar", None, frequencies.read(name, limits))
    source = read_text(name, limits)
    chosen = chosen or _recognise(source, is_graph=problem is not None)
    module, _, function = _READERS[chosen].partition(":")
    reader = getattr(importlib.import_module(f"cnfnv.{module}"), function or "read")
    with source.placing(), without_collection():
        return Loaded(chosen, source, reader(source, limits, **_question(name, chosen, problem)))


def _question(name: str, file_format: str, problem: str | None) -> dict[str, str]:
    """The further argument that a graph's reader takes."""
    if file_format not in _GRAPHS:
        if problem:
            graphs = ", ".join(_GRAPHS)
            cause = f"--problem is for a graph ({graphs}), not for {file_format}"
            raise InputError(f"{cause}; if this is one, --format names its kind", name)
        return {}
    if not (problem := problem or _GRAPHS[file_format]):
        raise InputError("say what is asked of this graph: --problem colouring or domination", name)
    return {"problem": problem}


def _named(file_format: str) -> str:
    name = _SUFFIXES.get(file_format.lower(), file_format.lower())
    if name not in FORMATS:
        hint = suggestion(name, FORMATS) or f"; the formats are {', '.join(FORMATS)}"
        raise InputError(f"unknown format {brief(file_format)}{hint}")
    return name


def _recognise(source: Source, is_graph: bool) -> str:
    if not (first := re.search(r"\S", source.text)):
        raise source.error("the file is empty")
    suffix = _suffix(source.name)
    by_name = _SUFFIXES.get(suffix, suffix)
    if by_name == "edges" and not _has_graph_header(source.text):
        return by_name  # its vertices may have any names, such as "solve" or "p"
    if first[0] in _OPENINGS:
        return _OPENINGS[first[0]]
    if telling := _TELLING_LINE.search(source.text):
        if telling.lastgroup == "cnf":
            raise source.error("this is a CNF, not a model; give it to a SAT solver")
        return str(telling.lastgroup)
    if is_graph:
        return by_name if by_name in _GRAPHS else "edges"
    if by_name in _READERS:
        return by_name
    if suffix in ("csv", "tsv"):
        raise source.error(
            "this is a spreadsheet, not a model; `cnfnv assign` reads it, "
            "and --problem takes it for a list of edges"
        )
    if os.path.basename(source.name).lower() in _CELAR_FILES:
        raise source.error("this is one part of a CELAR instance; give its folder")
    if first[0].isdigit():
        raise source.error("unknown kind of file; --format names it: scp, rail, bpp or edges?")
    raise source.error(f"unknown kind of file; --format names one of {', '.join(FORMATS)}")


def _has_graph_header(text: str) -> bool:
    """It starts before the last of these characters, and most of a long file comes after that."""
    last = max(map(text.rfind, "pP%"))
    return bool(_GRAPH_HEADER.search(text, 0, text.find("\n", last + 1) + 1 or len(text)))


def _suffix(name: str) -> str:
    """The extension under those of any packing: "mtx" for "a.MTX.tar.gz"."""
    stem, suffix = os.path.splitext(name.lower())
    while suffix in _PACKINGS:
        stem, suffix = os.path.splitext(stem)
    return suffix.lstrip(".")
