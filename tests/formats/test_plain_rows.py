"""Reading all the lines at once gives what reading them one by one does."""

import random
import warnings

import pytest

from cnfnv import InputError, read
from cnfnv.formats import families
from cnfnv.formats.families import colouring, dominating_set, edge_list, hitting_set, matrix_market

HEADERS = {
    "col": (colouring, "p edge 6 {}\n"),
    "gr": (dominating_set, "c a graph\np ds 6 {}\n"),
    "hgr": (hitting_set, "p hs 6 {}\n"),
    "mtx": (matrix_market, "%%MatrixMarket matrix coordinate pattern general\n6 6 {}\n"),
    "edges": (edge_list, ""),
}
ODD = ["", " ", "\t", "\n", "0", "7", "-", ",", ";", "e", "c", "#", "% é", ".5", "9" * 10, "\xa0"]


def text_of(rng, file_format):
    count, width = rng.randint(1, 8), rng.choice([2, 2, 2, 3])
    start, header = "e " * (file_format == "col"), HEADERS[file_format][1].format(count)
    gap = rng.choice([" ", "\t", *[",", ";", ", "] * (file_format == "edges")])
    if file_format == "edges":
        header = rng.choice(["", "", "# edges\n", f"from{gap}to\n", f"6{gap}{count}\n"])
    rows = [start + gap.join(rng.choices("123456", k=width)) + "\n" for _ in range(count)]
    text = "".join(rows)
    for _ in range(rng.choice([0, 1, 1, 2])):
        at = rng.randint(0, len(text))
        text = text[:at] + rng.choice(ODD) + text[at + rng.randint(0, 1) :]
    return header + text


def outcome(path, file_format, problem):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            found = read(path, file_format, problem=problem)
        except InputError as error:
            found = str(error)
    return found, [str(each.message) for each in caught]


@pytest.mark.parametrize("file_format", HEADERS)
def test_the_same_model_warnings_and_errors(file_format, tmp_path, monkeypatch):
    rng, path, module, plain = random.Random(0), tmp_path / "file", HEADERS[file_format][0], []

    def counting(*given, **options):
        plain.append(families.plain_rows.plain_rows(*given, **options))
        return plain[-1]

    for _ in range(500):
        path.write_text(text := text_of(rng, file_format), encoding="utf-8")
        problem = None if file_format == "hgr" else rng.choice(["colouring", "domination"])
        monkeypatch.setattr(module, "plain_rows", counting)
        at_once = outcome(path, file_format, problem)
        monkeypatch.setattr(module, "plain_rows", lambda *_, **__: None)
        assert at_once == outcome(path, file_format, problem), text
    assert 100 < sum(map(bool, plain)) < 450


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("from\tto\tweight\n1\t2\n\t3\t7\n", 3),
        ("\t1\t2\n2\t3\n", 1),
        ("1\t2\t5\n \t2\t3\t4\n", 2),
        ("1\t2\t5\n3\t\t7\n", 2),
        ("from\tto\tweight\n1\t\t5\n2\t3\n", 2),
    ],
)
def test_a_weight_does_not_stand_in_for_a_missing_vertex(text, line, tmp_path):
    (path := tmp_path / "file").write_text(text)
    with pytest.raises(InputError, match=f":{line}: expected two vertices"):
        read(path, "edges", problem="colouring")


@pytest.mark.parametrize("text", ["1\t\t2\n2\t\t3\n", "1\t2\n2\t\t3\n", "1\t2\t9\n2\t\t3\t9\n"])
def test_tabs_may_align_the_columns(text, tmp_path):
    (path := tmp_path / "file").write_text(text)
    *edges, _ = read(path, "edges", problem="colouring").constraints
    assert [edge.vars for edge in edges] == [("x1", "x2"), ("x2", "x3")]
