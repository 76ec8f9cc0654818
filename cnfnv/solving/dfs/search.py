"""Depth-first search without learning, over unit propagation or over a filter.

It is there to count backtracks as the papers do. A backtrack is a node where propagation fails.
"""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from cnfnv.base import arguments
from cnfnv.base.errors import InputError
from cnfnv.base.limits import DEFAULT_LIMITS, Deadline, Limits, OutOfTime
from cnfnv.model.fields import Assignment
from cnfnv.model.model import Model, Solution, require_model
from cnfnv.model.result import Progress, Result, checked, statistics, valued
from cnfnv.solving.dfs.filter_space import FilterSpace, FilterTree
from cnfnv.solving.dfs.total import with_total
from cnfnv.solving.dfs.tree import Branching, Decision, Tree
from cnfnv.solving.enumeration import Solutions
from cnfnv.solving.own_terms import on_integers
from cnfnv.solving.portfolio.incumbent import Incumbent, concluded, cost_range

if TYPE_CHECKING:
    from cnfnv.encodings.registry import EncodingLike
    from cnfnv.solving.portfolio.parts import ModelPart

_NAME = "depth-first search"


@dataclass
class _Trees:
    """Opens the trees of one search, and adds up their statistics."""

    encoding: "EncodingLike"
    filter: str | None
    limits: Limits
    deadline: Deadline

    def __post_init__(self) -> None:
        if self.filter is not None and self.encoding != "auto":
            raise InputError("the search runs over an encoding or over a filter, not both")
        self._last: Tree | None = None
        self._backtracks = self._decisions = 0  # of the failed roots, and of the earlier trees
        self._started = time.perf_counter()
        self._fixed = statistics(solver="dfs", filter=self.filter, encode_seconds=0.0)

    def open(self, model: Model, posted: Model, branching: Branching) -> Tree | None:
        """The tree of `model`, with propagation on `posted`; None if its root fails."""
        self._backtracks, self._decisions = self._counts()
        self._last = None
        started = time.perf_counter()
        tree = self._tree(model, posted, branching)
        self._fixed["encode_seconds"] += time.perf_counter() - started
        if not tree.space.start():
            self._backtracks += 1
            return None
        self._last = tree
        return tree

    def _counts(self) -> tuple[int, int]:
        if self._last is None:
            return self._backtracks, self._decisions
        return self._backtracks + self._last.backtracks, self._decisions + self._last.decisions

    @property
    def stats(self) -> dict[str, Any]:
        backtracks, decisions = self._counts()
        return self._fixed | {
            "backtracks": backtracks,
            "decisions": decisions,
            "solve_seconds": time.perf_counter() - self._started - self._fixed["encode_seconds"],
        }

    def stamped(self, result: Result) -> Result:
        proved = result.bound is not None or result.status == "unsatisfiable"
        sources = {"solution_by": result.solution is not None, "bound_by": proved}
        return replace(result, stats=self.stats | {key: _NAME for key in sources if sources[key]})

    def _tree(self, model: Model, posted: Model, branching: Branching) -> Tree:
        if self.filter is not None:
            filtered = FilterSpace(posted, self.filter, self.limits, self.deadline)
            return FilterTree(model, filtered, branching)
        # A search over a filter does without numpy.
        from cnfnv.solving.dfs.clause_space import ClauseSpace, ClauseTree

        space = ClauseSpace(posted, self.encoding, branching, self.limits, self.deadline)
        self._fixed.update(space.size._asdict(), encoding=space.compiler.encoding.name)
        return ClauseTree(model, space)


@on_integers
def search(
    model: Model,
    *,
    encoding: "EncodingLike" = "auto",
    filter: str | None = None,
    order: str = "domain",
    branch_on_sets: bool = False,
    time_limit: float | None = None,
    limits: Limits = DEFAULT_LIMITS,
    on_progress: Progress | None = None,
) -> Result:
    """Find a solution, or an optimal one by branch and bound. `stats` has "backtracks".

    `order` is "domain" or "domain-degree". Sets come last, or first with `branch_on_sets`.
    """
    on_progress, filter = (
        arguments.function("on_progress", on_progress),
        arguments.optional_text("filter", filter),
    )
    limits = arguments.instance("limits", limits, Limits)
    run = _Trees(
        arguments.scalar(encoding), filter, limits, Deadline(arguments.seconds(time_limit))
    )
    order, branch_on_sets = (
        arguments.text("order", order),
        arguments.flag("branch_on_sets", branch_on_sets),
    )
    branching = Branching(require_model(model), order, branch_on_sets, visible_first=False)
    result = Result("unknown")

    def report(known: Result) -> None:
        if on_progress:
            on_progress(run.stamped(known))

    with suppress(OutOfTime):
        if model.objective and model.objective.is_list:
            return run.stamped(_optimize_levels(model, order, branch_on_sets, run, report))
        if model.objective:
            steps = _optimize(model, Incumbent(*cost_range(model)), branching, run)
        else:
            steps = _satisfy(model, branching, run)
        for result in steps:
            report(result)
    return run.stamped(result)


def _satisfy(model: Model, branching: Branching, run: _Trees) -> Iterator[Result]:
    tree = run.open(model, model, branching)
    solution = next(tree.leaves(run.deadline), None) if tree else None
    yield Result("unsatisfiable") if solution is None else checked(model, solution)


def _optimize(
    model: Model, incumbent: Incumbent[Solution], branching: Branching, run: _Trees
) -> Iterator[Result]:
    """What is known, each time that it improves."""
    objective = model.objective
    assert objective is not None
    sign = objective.sign
    posted, total = with_total(model, objective, run.filter is not None, run.limits)

    def cut() -> list[Decision]:
        if total is None or incumbent.cost is None:
            return []
        return [Decision(total, sign * incumbent.cost - (sign > 0), sign > 0)]

    while True:
        if total is None and incumbent.cost is not None:
            posted = model.copy()
            posted.add(objective.as_good_as(sign * (incumbent.cost - 1)))
        if not (tree := run.open(model, posted, branching)):
            break
        if total is not None:
            incumbent.prove(sign * tree.space.bounds(total)[objective.maximize], "propagation")
            yield _known(model, incumbent)
        tree.cut = cut()
        for solution in tree.leaves(run.deadline):
            value = checked(model, solution).objective
            assert value is not None
            if sign * value > incumbent.cap:
                continue
            incumbent.offer(sign * value, solution, _NAME)
            yield _known(model, incumbent)
            if incumbent.settled:
                return
            if total is None:
                break
            tree.cut = cut()
        else:
            break
    incumbent.prove(incumbent.cost, _NAME)
    yield _known(model, incumbent)


def _known(model: Model, incumbent: Incumbent[Solution]) -> Result:
    best = incumbent.solution
    found = Result("unknown") if best is None else valued(model, best)
    return concluded(found, incumbent, model.objective)


def _optimize_levels(
    model: Model, order: str, sets_first: bool, run: _Trees, report: Progress
) -> Result:
    """A search for each entry of a list of objectives."""
    from cnfnv.solving.stages import afresh, solve_in_stages

    def optimize(root: "ModelPart", deadline: Deadline, on_progress: Progress | None) -> Result:
        level, incumbent, run.deadline = root.model, root.incumbent, deadline
        assert level.objective is not None
        if root.hint is not None and not level.fault(root.hint):  # the earlier levels' solution
            cost = level.objective.sign * level.objective.value(Assignment(root.hint))
            incumbent.offer(cost, root.hint, _NAME)
        branching = Branching(level, order, sets_first, visible_first=False)
        with suppress(OutOfTime):
            for result in () if incumbent.settled else _optimize(level, incumbent, branching, run):
                if on_progress:
                    on_progress(result)
        return _known(level, incumbent)

    return solve_in_stages(model, afresh(model, optimize), run.deadline, report)


class CountedSolutions(Solutions):
    """Solutions, with the statistics of the search so far."""

    def __init__(self, model: Model, branching: Branching, run: _Trees) -> None:
        super().__init__(_enumerate(model, branching, run))
        self._run = run

    @property
    def stats(self) -> dict[str, Any]:
        return self._run.stats


def _enumerate(model: Model, branching: Branching, run: _Trees) -> Iterator[Solution]:
    if tree := run.open(model, model, branching):
        for solution in tree.leaves(run.deadline):
            yield checked(model, solution).solution or {}
            tree.skip_hidden()


def solutions(
    model: Model,
    *,
    encoding: "EncodingLike" = "auto",
    filter: str | None = None,
    order: str = "domain",
    branch_on_sets: bool = False,
    time_limit: float | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> CountedSolutions:
    """Each assignment of the visible variables that is a solution, once. No objective applies."""
    model = model.without_objective()
    branching = Branching(model, order, branch_on_sets, visible_first=True)
    return CountedSolutions(
        model, branching, _Trees(encoding, filter, limits, Deadline(time_limit))
    )
