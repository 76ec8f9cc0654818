import os

import pytest

import cnfnv
from cnfnv.base.limits import Deadline
from cnfnv.model.result import Result
from cnfnv.solving.supervisor import supervise

WORSE, BETTER = {"x": 1, "y": 2}, {"x": 2, "y": 2}


@pytest.fixture
def model():
    model = cnfnv.Model()
    model.minimize(cnfnv.Distinct(model.vars({"x": [1, 2], "y": [2, 3]})))
    return model


def found(solution):
    return Result("satisfiable", solution=solution, objective=len(set(solution.values())), bound=0)


@pytest.mark.parametrize("with_solutions", [True, False])
def test_the_last_solution_survives_work_that_gives_up(model, with_solutions):
    def work(report, log):
        report(found(WORSE))
        report(found(BETTER))
        return Result("unknown")

    reports = []
    result = supervise(work, model, Deadline(None), reports.append, with_solutions=with_solutions)
    assert (result.status, result.objective, result.solution) == ("satisfiable", 1, BETTER)
    assert [report.objective for report in reports] == [2, 1]
    assert [r.solution for r in reports] == ([WORSE, BETTER] if with_solutions else [None, None])


@pytest.mark.parametrize("with_solutions", [True, False])
@pytest.mark.parametrize(("first", "second"), [(WORSE, BETTER), (BETTER, WORSE)])
def test_the_better_of_two_attempts_counts(model, tmp_path, first, second, with_solutions):
    def work(report, log):
        if (tmp_path / "tried").exists():
            return found(second)
        (tmp_path / "tried").touch()
        report(found(first))
        os._exit(1)

    result = supervise(work, model, Deadline(None), with_solutions=with_solutions)
    assert (result.objective, result.solution) == (1, BETTER)
