"""Plain `cnfnv solve -t 20` on a graph of a million vertices, and on one a tenth of that size.

Each vertex has six neighbours on average: at random, or nearby in a plane. "First" is when the
first checked solution is printed, from the start of the process. Memory is the sampled peak of all
its processes together. Every solution is checked here, against the edges.

Quick: 100,000 and 10,000 vertices, at 5 s.
"""

import tempfile
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree
from tqdm import tqdm

from bench.harness import CNFNV, table, watched

FILES = {  # the header, the start of an edge's line, and the problem
    "col": ("p edge {} {}\n", "e ", "colouring"),
    "gr": ("p ds {} {}\n", "", "domination"),
    "edges": ("", "", "colouring"),
}
CASES = [("random", "col"), ("random", "gr"), ("plane", "edges"), ("plane", "gr")]


def edges_of(kind: str, vertices: int) -> np.ndarray:
    """Three for each vertex, numbered from 1."""
    rng = np.random.default_rng(0)
    if kind == "random":
        pairs = np.unique(np.sort(rng.integers(vertices, size=(4 * vertices, 2))), axis=0)
    else:
        tree = KDTree(rng.random((vertices, 2)))
        pairs = tree.query_pairs((2.1 / vertices) ** 0.5, output_type="ndarray")
    return 1 + rng.permutation(pairs[pairs[:, 0] != pairs[:, 1]])[: 3 * vertices]


def counted_values(problem: str, edges: np.ndarray, vertices: int, printed: str) -> int:
    """The number of values that a `v` line uses, once it is seen to be a solution."""
    values = np.zeros(vertices + 1, dtype=int)
    for name, value in (word.split("=") for word in printed.split()[1:]):
        if name != "N":
            values[int(name[1:])] = int(value)
    used = np.isin(np.arange(vertices + 1), values[values > 0])
    first, second = edges.T
    if problem == "colouring":
        valid = values[edges].all() and (values[first] != values[second]).all()
    else:
        dominated = used.copy()
        dominated[first[used[second]]] = dominated[second[used[first]]] = True
        valid = dominated[1:].all()
    if not valid:
        raise RuntimeError(f"this is no {problem}")
    return int(used.sum())


def saved(edges: np.ndarray, vertices: int, suffix: str, folder: str | Path) -> Path:
    header, start, _ = FILES[suffix]
    lines = (f"{start}{u} {v}\n" for u, v in edges.tolist())
    path = Path(folder, f"graph.{suffix}")
    path.write_text(header.format(vertices, len(edges)) + "".join(lines))
    return path


def measure(kind: str, suffix: str, vertices: int, seconds: int, folder: str) -> list:
    edges, problem = edges_of(kind, vertices), FILES[suffix][2]
    path = saved(edges, vertices, suffix, folder)
    process = watched(*CNFNV, "solve", path, "--problem", problem, "-t", seconds)
    if process.failure:
        raise RuntimeError(process.failure)
    printed = {line.split()[0]: line for _, line in process.lines}
    first = next((moment for moment, _ in process.improvements), None)
    best = counted_values(problem, edges, vertices, printed["v"]) if "v" in printed else None
    bound = next((int(x.split()[-1]) for _, x in process.lines if x.startswith("c bound")), best)
    answer = [first, bound, best, process.seconds, process.peak_mb]
    return [f"{kind}, .{suffix}", problem, vertices, *answer]


def run(full: bool) -> None:
    vertices, seconds = (1_000_000, 20) if full else (100_000, 5)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for case in tqdm(CASES, desc="million", disable=None):
            small = measure(*case, vertices // 10, seconds, folder)
            large = measure(*case, vertices, seconds, folder)
            rows += [[*small, None], [*large, small[3] and large[3] and large[3] / small[3]]]
    figures = ["First, s", "Bound", "Best", "Seconds", "MB", "First ÷ a tenth's"]
    table("Large graphs", ["Graph", "Problem", "Vertices", *figures], rows)
