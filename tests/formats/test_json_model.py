import json

import pytest

from cnfnv.base.errors import InputError, TooLarge
from cnfnv.base.limits import Limits
from cnfnv.base.text import Source, decode, read_text
from cnfnv.formats import json_model, json_writing
from cnfnv.model.catalogue import Uses
from cnfnv.model.fields import Kind, kinds
from cnfnv.model.model import Model
from cnfnv.model.objective import Distinct, Sum
from cnfnv.model.registry import CONSTRAINT_TYPES
from tests.mutations import survive

SAMPLE = """{
  "version": 1,
  "variables": {"x": [1, 2, 5], "y": 2,
    "b": "0..1", "N": "1..3"},
  "sets": {"S": {"required": [0], "possible": "0..2"}},
  "hidden": ["b"],
  "constraints": [
    {"type": "nvalue", "vars": ["x", "y", 7], "count": "N", "except": [5], "if": "b"},
    {"type": "member", "name": "a ] \\" {",
     "var": "x", "set": "S"},
    {"type": "table", "vars": ["x", "y"], "allowed": [[1, 2], [2, 2]]}
  ],
  "minimize": {"type": "nvalue", "vars": ["x", "y"], "weights": [[1, 4]]}
}
"""
ARGUMENTS = {
    Kind.TERM: "x",
    Kind.TERMS: ["x", 3],
    Kind.SET: [1, 2],
    Kind.SETS: ["S", []],
    Kind.INTEGER: 2,
    Kind.INTEGERS: [4, 5],
    Kind.PAIRS: {1: 3},
    Kind.ROWS: [[1, 2]],
    Kind.RELATION: "<=",
}


def read(text, **limits):
    return json_model.read(Source("m.json", text), Limits(**limits))


def test_the_sample_means_what_it_says():
    model = read(SAMPLE)
    assert model.variables == {"x": (1, 2, 5), "y": range(2, 3), "b": range(2), "N": range(1, 4)}
    assert model.sets == {"S": (range(1), range(3))}
    assert model.hidden == {"b"}
    assert (model.constraints[0].except_, model.constraints[0].if_) == ((5,), "b")
    assert model.objective == (Distinct(["x", "y"], weights={1: 4}), False)


@pytest.mark.parametrize("kind", CONSTRAINT_TYPES.values())
def test_every_constraint_comes_back_equal(kind, tmp_path):
    model = read(SAMPLE)
    given = {field: ARGUMENTS[k] for field, k in kinds(kind).items() if field != "allowed"}
    model.add(kind(**given, name="it", reify="b"))
    model.maximize(Sum(["x", "y"], [2, -1]))
    json_writing.write(model, tmp_path / "m.json.gz")
    source = read_text(tmp_path / "m.json.gz")
    assert json_model.read(source) == model
    assert json.loads(source.text) == json_writing.to_json(model)


def test_a_whole_number_may_have_a_point():
    assert read(SAMPLE.replace("[1, 2, 5]", "[1.0, 2.00, 5]")) == read(SAMPLE)
    assert read(SAMPLE.replace("[1, 2, 5]", "[1e0, 0.2E+1, 50e-1]")) == read(SAMPLE)
    for rounded in ("1.00000000000000000001", "0.99999999999999999999", "1e-400", "1e23"):
        with pytest.raises(InputError, match=f"expected an integer, not {rounded}"):
            read(SAMPLE.replace("[1, 2, 5]", f"[{rounded}]"))


def test_any_name_and_any_interval_survive(tmp_path):
    model = Model()
    for name in ("a\nb", '"', "", "東京", "\ud800", "\u2028", "\0"):
        model.int_var(name, range(-(10**30), 10**30))
    json_writing.write(model, tmp_path / "m.json")
    assert json_model.read(read_text(tmp_path / "m.json")) == model


def test_a_constraint_of_the_users_cannot_be_written(tmp_path):
    class Mine(Uses):
        pass

    model = Model()
    model.add(Mine([model.int_var("x", 1)], [1]))
    with pytest.raises(InputError, match="Mine is defined in Python"):
        json_writing.write(model, tmp_path / "m.json")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', ":2: the model has version 2"),
        ('"version"', '"versoin"', ":2: unknown field 'versoin'; did you mean 'version'"),
        ('"0..1"', "[]", ":4: the variable 'b' has an empty domain"),
        ('"0..1"', "1.5", ":4: the domain of 'b': expected an integer"),
        ('"0..1"', "9" * 5000, ":4: a number has more than"),
        ('"b": "0..1"', '"x": 1', ":4: the key 'x' is repeated"),
        ('"var": "x"', '"name": "x"', ":10: the key 'name' is repeated"),
        ('"possible"', '"posible"', ":5: unknown field 'posible'"),
        ('["b"]', '["c"]', ":6: hidden: unknown variable 'c'"),
        ('"count": "N", ', "", ":8: constraints[0]: the field 'count' is missing"),
        ('"set": "S"', '"sets": "S"', ":10: constraints[1]: unknown field 'sets'"),
        ('"set": "S"', '"set": "T"', ":9: constraints[1]: unknown set 'T'"),
        ('"table"', '"tabel"', ":11: constraints[2]: unknown type 'tabel'; did you mean 'table'"),
        ("[2, 2]]}", "[2]]}", ":11: constraints[2]: the row [2] does not have 2"),
        ("[2, 2]]}", "[2, 2]]},", ":11: malformed JSON: a comma ends"),
        ("]]}\n}\n", "]]},\n}\n", ":13: malformed JSON: a comma ends"),
        ("[[1, 4]]", "[[1, -4]]", ":13: minimize: weights"),
        ('"hidden": ["b"]', '"maximize": "N"', ":6: a model takes minimize or maximize"),
        ('"hidden"', "'hidden'", ":6: malformed JSON at column 3: JSON takes double quotes"),
        ("]]}\n}\n", "]", ":13: the JSON is cut off"),
    ],
    ids=lambda text: text[:20],
)
def test_errors_give_the_line_and_the_cause(old, new, message):
    with pytest.raises(InputError) as raised:
        read(SAMPLE.replace(old, new))
    assert str(raised.value).startswith("m.json" + message)


@pytest.mark.parametrize("limit", ["nesting", "variables", "domain_size"])
def test_limits_name_their_option(limit):
    with pytest.raises(TooLarge, match="--max-" + limit.replace("_", "-")):
        read(SAMPLE, **{limit: 2})


def test_deep_nesting_is_refused_even_with_the_limit_lifted():
    with pytest.raises(InputError, match="nest too deeply"):
        read("[" * 200_000, nesting=10**6)


def test_damaged_files_are_read_or_refused():
    survive(SAMPLE.encode(), lambda data: json_model.read(decode("m.json", data)), 2000)
