"""What a notebook shows."""

import threading
from xml.etree import ElementTree

import pytest

import cnfnv

MARKUP = "<script>a & $b$</script>"


def rows(shown):
    root = ElementTree.fromstring(shown._repr_html_())
    assert root.find(".//script") is None
    cells = [["".join(cell.itertext()) for cell in row] for row in root.iter("tr")]
    return ["".join(root.find("p").itertext()), *cells]


def test_names_labels_and_cores_stay_text():
    model = cnfnv.Model()
    x = model.var([MARKUP], MARKUP + "!")
    model.set_var("S", [1, 2], [1, 2])
    model.minimize(cnfnv.Distinct([x], weights={MARKUP: 1.5}))
    table = [["Variable", "Value"], [MARKUP + "!", MARKUP], ["S", "{1, 2}"]]
    assert rows(cnfnv.solve(model)) == ["optimal, objective 1.5", *table]
    model.add(x != MARKUP, name=MARKUP)
    core = rows(cnfnv.solve(model, explain=True))
    assert core == ["unsatisfiable", ["These cannot all hold"], [MARKUP]]
    head, _, domain, *_, kinds = rows(model)
    assert head == "Model: 2 variables, 1 constraint; minimise Distinct"
    assert (domain, kinds) == ([MARKUP + "!", MARKUP], ["linear", "1"])


def test_a_large_model_and_its_result_stay_small():
    model = cnfnv.Model()
    model.vars([[f"{'long ' * 100}{k % 50}"] for k in range(2000)])
    model.var(range(10**100))
    result = cnfnv.Result("satisfiable", 9, 4, {f"x{k}": k % 50 for k in range(2000)})
    assert max(len(model._repr_html_()), len(result._repr_html_())) < 10_000
    head, _, first, *_, last = rows(result)
    assert (head, last) == ("satisfiable, objective 9, bound 4", ["… and 20 more"])
    assert first[:2] == ["0", "40"] and first[2].startswith("x0, x50, ")


@pytest.mark.parametrize("options", [{}, {"time_limit": 30}, {"backend": "highs"}])
def test_progress_shows_the_users_units_and_leaves_no_thread(options, capsys):
    model, seen, threads = cnfnv.Model(), [], threading.active_count()
    model.minimize(0.5 * model.var([3, 4]))
    assert cnfnv.solve(model, progress=True, on_progress=seen.append, **options) == seen[-1]
    assert "best 1.5, bound 1.5" in capsys.readouterr().err
    assert threading.active_count() == threads
