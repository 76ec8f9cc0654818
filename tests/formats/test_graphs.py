"""Edge lists, Matrix Market, and what is asked of a graph."""

import io
import itertools
import json
import random

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from cnfnv import InputError, InputWarning, Limits, TooLarge, read, solve
from cnfnv.model.domains import to_domain
from cnfnv.problems import graphs
from tests.archives import zipped
from tests.support import optimum, refusal, run_json

pytestmark = pytest.mark.filterwarnings("error::cnfnv.InputWarning")

PROBLEMS = ["colouring", "domination"]
PATH = "p edge 3 2\ne 1 2\ne 2 3\n"
BANNER = "%%MatrixMarket matrix coordinate pattern symmetric\n"


def fewest(problem, size, edges):
    if problem == "colouring":
        colourings = itertools.product(range(size), repeat=size)
        return min(len(set(c)) for c in colourings if all(c[u - 1] != c[v - 1] for u, v in edges))
    subsets = (s for k in range(size + 1) for s in itertools.combinations(range(1, size + 1), k))
    return next(
        len(s) for s in subsets if len(set(s).union(*(e for e in edges if set(e) & set(s)))) == size
    )


@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_format_gives_one_model(saved, problem):
    rng = random.Random(0)
    for _ in range(20):
        edges = [edge for edge in itertools.combinations(range(1, 5), 2) if rng.random() < 0.5]
        body = "".join(f"{v} {u}\n" for u, v in edges)
        col = f"p edge 4 {len(edges)}\n" + "".join(f"e {u} {v}\n" for u, v in edges)
        model = read(saved(col), problem=problem)
        assert optimum(model) == fewest(problem, 4, edges)
        assert read(saved(f"p ds 4 {len(edges)}\n{body}"), problem=problem) == model
        assert read(saved(f"{BANNER}4 4 {len(edges)}\n{body}"), problem=problem) == model
        if len(set().union(*edges)) == 4:
            assert read(saved(body * 3), problem=problem) == model


@pytest.mark.parametrize(
    "text",
    [
        "# FromNodeId\tToNodeId\n1\t2\n2 3\n",
        "% sym unweighted\n% 2 3 3\n1 2 1 1200000000\n2 3 1 1200000001\n",
        "1 2 {}\n2 3 {'weight': 3, 'colour': 'red'}\n",
        "1 2 0,5\n2 3 1,5 # heavy\n",
        "1,2\n2, 3,\n,,\n",
        '"1";"2";0,5\n"2";"3";1\n',
        "1.0 2.0\n02 3\n3 2\n",
        "Source,Target,Type\n1,2,Undirected\n2,3,Undirected\n",
        "from to weight\n1 2 7\n2 3 7\n",
        "Edge,,Data\nfrom,to,km\n1,2,4\n2,3,4\n",
        "node_1,node_2\n1,2\n2,3\n",
        "sep=;\nOur network;;\n\nweight;to;from\n9;1;2\n9;2;3\n",
        ",source,target\n0,1,2\n1,2,3\n",
        "\tsource\ttarget\n0\t1\t2\n1\t2\t3\n",
    ],
)
def test_an_edge_list_as_it_is_saved(saved, text):
    assert read(saved(text), "edges", problem="colouring") == read(saved(PATH))


def test_the_models_of_a_graph_are_the_plain_ones():
    rng = random.Random(0)
    for vertices in [range(7), range(1, 8), [-(10**17), -1, 0, 2, 3, 10**17]] * 50:
        edges = [rng.choices(vertices, k=2) for _ in range(rng.randint(0, 20))]
        graph = graphs.numbered_graph(vertices, [end for edge in edges for end in edge])
        near = {v: {end for edge in edges if v in edge for end in edge} - {v} for v in vertices}
        domains = {f"x{v}": to_domain({v, *near[v]}) for v in vertices}
        assert graphs.domination(graph).variables == domains
        colours = {}
        for v in sorted(vertices, key=lambda v: -len(near[v])):
            colours[v] = min(set(range(1, 9)) - set(map(colours.get, near[v])))
        model = graphs.colouring(graph)
        assert set(model.variables.values()) == {range(1, max(colours.values()) + 1)}
        pairs = dict.fromkeys((f"x{min(edge)}", f"x{max(edge)}") for edge in edges)
        assert [c.vars for c in model.constraints] == [(x, y) for x, y in pairs if x != y]


def test_numbered_vertices_keep_their_numbers(saved):
    model = read(saved("0 70\n70 5\n"), problem="domination")
    assert solve(model, jobs=1).solution == {"x0": 70, "x5": 70, "x70": 70, "N": 1}


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("a N\nN c\n", ["a", "N", "c"]),
        ("start end\nend c\n", ["start", "end", "c"]),
        ('"New York" b 0,5\nb c 1,5\n', ["New York", "b", "c"]),
        ("New York\tb\nb\tc, d\n", ["New York", "b", "c, d"]),
        ('from,to\nNew York, b\nb,"c, d"\n', ["New York", "b", "c, d"]),
        ("(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n", ["(0, 0)", "(0, 1)", "(1, 1)"]),
        ("a,(0, 1)\n(0, 1),c\n", ["a", "(0, 1)", "c"]),
        ('a,"Room # 1"\n"Room # 1",c\n', ["a", "Room # 1", "c"]),
        ('"# who, whom",\n"#a","#b"\n"#b",c\n', ["#a", "#b", "c"]),
    ],
)
def test_a_named_vertex_is_its_variable_and_its_position_is_its_value(saved, text, names):
    result = solve(read(saved(text), problem="domination"), jobs=1)
    assert list(result.solution.items()) == [(name, 2) for name in names]


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric", "hermitian"])
def test_what_scipy_writes_is_read(saved, dense, symmetry):
    lower = np.array([[0, 0, 0], [2.5, 0, 0], [0, -1, 0]]) * (1j if symmetry == "hermitian" else 1)
    matrix = lower + {"general": 0, "symmetric": 1}.get(symmetry, -1) * lower.T
    stream = io.BytesIO()
    scipy.io.mmwrite(stream, matrix if dense else scipy.sparse.coo_array(matrix), symmetry=symmetry)
    assert read(saved(stream.getvalue()), problem="colouring") == read(saved(PATH))


@pytest.mark.parametrize(
    ("text", "warning", "variables", "colours"),
    [
        ("1 2\n\n5 5\n", "f:3: self-loops", 4, 2),
        ("p ds 2 2\n1 2\n2 2\n", "f:3: self-loops", 3, 2),
        (f"{BANNER}2 2 1\n%\n2 2\n", "f:4: self-loops", 3, 1),
        (f"{BANNER}2 2 1\n2 1 0.0\n", "f:3: entries of zero are no edges", 3, 1),
        ("u,v\n1,2\n", "f:1: 'u v' is taken for a heading", 3, 2),
        ("who,whom,days\na,b,3\n", "f:1: 'who whom days' is taken for a heading", 2, 2),
        ("source,friend\na,b\n", "f:1: this is read as an edge; if it is a heading", 4, 2),
        ("Ann b\nb ann\n", "f:2: 'ann' and 'Ann' are read as two vertices", 3, 2),
        ("a,b\nb,c # 1\n", "f:2: '# 1' is left out", 3, 2),
        ("1,2\n#N/A,4\n2,3\n", "f:2: '#N/A' is a spreadsheet's error", 4, 2),
        ("a,#b\n#b,c\n", "f:1: a line that starts with '#b' is a comment", 2, 2),
        ("1 2\n2 3x\n", "f:2: '3x' is no integer, so all vertices are read as names", 3, 2),
        ("3 2\n1 2\n1 3\n", "f:1: this line is read as an edge; if it has the numbers", 4, 3),
        ("3 4\n0 1\n1 0\n0 1\n1 0\n", "f:1: this line is read as the numbers of vertices", 4, 2),
    ],
)
def test_what_is_reinterpreted_is_said(saved, text, warning, variables, colours):
    with pytest.warns(InputWarning, match=warning):
        model = read(saved(text), problem="colouring")
    assert (len(model.variables), optimum(model)) == (variables, colours)


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("edges", "# nothing\n", "f: the file has no edges"),
        ("edges", "1 2\n3\n", "f:2: expected two vertices, not '3'"),
        ("edges", "1,2\n,3\n", "f:2: expected two vertices"),
        ("edges", "1\t2\t5\n\t3\t5\n", "f:2: expected two vertices"),
        ("edges", "1 2 3 4\n2 3\n", "f:2: this line has 2 columns, and the first edge has 4"),
        ("edges", "a b\nNew York b\n", "f:2: .*put a name with spaces in quotes"),
        ("edges", "(0, 1)\n(1, 2)\n", r"f:1: expected two vertices, not '\(0, 1\)'"),
        ("edges", "[0, 1]\n[1, 2]\n", "f:1: a column ends inside the brackets"),
        ("edges", "((0, 1), 2) ((0, 1), 3)\n", "f:1: a column ends inside the brackets"),
        ("edges", '"from" "to"\n"1" 5 6\n"2" 6 7\n', "f:1: .*give every column a heading"),
        ("edges", "1 2 3\n2 1 3\n3 1 2\n", "f:1: this is an adjacency list"),
        ("edges", 'a,b\n"c,d\n', "f:2: the quotes do not pair up"),
        ("edges", f"{BANNER}2 2 1\n2 1\n", "f:1: this is a Matrix Market file; give --format mtx"),
        ("mtx", BANNER, "f: the file has no header"),
        ("mtx", f"{BANNER}2 2\n", "f:2: expected the numbers of rows, columns and entries"),
        ("mtx", f"{BANNER}2 3 0\n", "f:2: a graph's matrix is square, and this is 2 by 3"),
        ("mtx", f"{BANNER}2 2 2\n2 1\n", "f:2: the header says 2 entries, but the file has 1"),
        ("mtx", f"{BANNER}2 2 1\n0 1\n", "f:3: there is no vertex 0"),
        ("mtx", f"{BANNER}2 2 1\n2 1 x\n", "f:3: expected a number, not 'x'"),
        ("mtx", "%%MatrixMarket matrix array real general\n2 2\n0\n", "f:2: .* says 4 entries"),
        ("mtx", f"{BANNER}{10**9} {10**9} 1\n", "f:2: .*--max-variables"),
        ("gr", "p ds 2 1\n1 3\n", "f:2: there is no vertex 3"),
        ("gr", "p ds 2 1\n1 2 2\n", "f:2: expected two vertices"),
        (
            "hgr",
            "p hs 1 1\n1\n",
            r"f: --problem is for a graph \(col, gr, edges, mtx\), not for hgr",
        ),
    ],
)
def test_errors_give_the_line_and_the_cause(saved, kind, text, message):
    with pytest.raises(InputError, match=message):
        read(saved(text), kind, problem="domination")


def test_a_long_weighted_path_keeps_its_edges_and_warns_once(saved):
    text = "v0,v1,0.5 # x\n" + "".join(f"v{k},v{k + 1},0.5\n" for k in range(1, 80))
    with pytest.warns(InputWarning) as said:
        model = read(saved(text), "edges", problem="colouring")
    assert (len(said), len(model.variables)) == (1, 81)


def test_an_edge_list_keeps_the_limit(saved):
    with pytest.raises(TooLarge, match=r"f:2: .*3 vertices.*--max-variables"):
        read(saved("a b\nb c\nc d\n"), "edges", Limits(variables=2), problem="colouring")


def test_the_extension_is_found_under_the_packing(saved):
    path = saved(zipped({"g": b"3 3 2\n1 2\n2 3\n"}), "g.MTX.zip")
    assert read(path, problem="Coloring") == read(saved(PATH))


@pytest.mark.parametrize("text", ["main solve\nsolve parse\n", "p q 3\nq e 1\n", "<a> b\nb c\n"])
def test_no_name_makes_a_file_named_as_edges_another_format(saved, text):
    assert len(read(saved(text, "g.edgelist"), problem="colouring").variables) == 3
    assert read(saved(PATH, "g.edges"), problem="colouring") == read(saved(PATH))


def test_every_command_takes_the_problem(saved, tmp_path):
    graph, asked = saved("1 2\n2 3\n", "g.edges"), ("--problem", "domination")
    assert "--problem colouring or domination" in refusal("solve", graph)
    assert "did you mean 'domination'" in refusal("solve", graph, "--problem", "dominating")
    result = run_json("solve", graph, *asked, "-j", 1)
    assert result["solution"] == {"x1": 2, "x2": 2, "x3": 2, "N": 1}
    assert run_json("verify", graph, saved(json.dumps(result)), *asked)["valid"]
    assert run_json("encode", graph, "--estimate", *asked)["clauses"]
    assert run_json("bounds", graph, "-m", "md", *asked)["constraints"][0]["md"] == 1
    assert run_json("propagate", graph, *asked)["domains"]["x3"] == [2, 3]
    run_json("compare", graph, "-e", "cover", "-o", tmp_path / "runs.csv", *asked)
    assert ",optimal," in (tmp_path / "runs.csv").read_text()
