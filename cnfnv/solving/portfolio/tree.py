"""The parts of a model: what presolve leaves, their views, and the views' reductions."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import Any

from cnfnv.base.errors import TooLarge
from cnfnv.base.limits import without_collection
from cnfnv.fewest.covers import serve
from cnfnv.fewest.folding import FoldedCover
from cnfnv.fewest.relaxations import (
    Relaxation,
    as_cover,
    as_graph,
    as_pairs,
    without_assignment_costs,
)
from cnfnv.fewest.rules import Values
from cnfnv.fewest.sizes import is_arithmetic
from cnfnv.fewest.view import View, view_of
from cnfnv.presolve.pipeline import Presolved, presolve
from cnfnv.solving.portfolio.parts import ModelPart, Part, ViewPart
from cnfnv.solving.portfolio.reduction import Reduction
from cnfnv.solving.portfolio.scheduler import Job, Scheduler
from cnfnv.solving.portfolio.technique import WAITING, Context, Technique

Weight = Callable[[], float]

_BEHIND_A_RELAXATION, _FOR_ITS_BOUND = 0.15, 0.3
_HEAD_START, _HEAD_START_PER_THING = 20_000, 20  # work, before presolve starts afresh
_MANY_TECHNIQUES = 3
_PRESOLVE_WORK, _PRESOLVE_WORK_PER_THING = 10_000, 10
_NEARLY_FREE = 10  # items for each that is in a constraint
_MOST_NAMED = 20
_LONG_TO_REDUCE = 2_000_000  # entries: such a cover gets a solution and a bound first


class PartTree:
    """Gives each part's techniques to the scheduler, as the parts come about."""

    def __init__(
        self,
        scheduler: Scheduler,
        techniques: Sequence[Technique[Any]],
        log: Callable[[str], None] | None,
    ) -> None:
        self._scheduler, self._techniques, self._log = scheduler, techniques, log
        self._deadline, self._limits = scheduler.context.deadline, scheduler.context.limits
        self._taken: list[Technique[Any]] = []
        self._early: set[tuple[Part[Any], Technique[Any]]] = set()
        self._models: list[ModelPart] = []
        self._views: list[tuple[Callable[[Sequence[int]], list[str]], ViewPart]] = []
        self._blamed: list[str] = []
        self.presolve_work = 0
        self.analysis: tuple[Presolved, View] | None = None
        """That of a model in one part, if it would hold under edits."""

    def close(self) -> None:
        for part in self._models:
            if part.formula is not None:
                part.formula.close()

    @property
    def suspects(self) -> list[str]:
        """The variables that a technique has blamed in a view, or else its largest clique."""
        found = (
            names(part.suspects or next(iter(part.cliques), ())) for names, part in self._views
        )
        return self._blamed or list(dict.fromkeys(chain.from_iterable(found)))

    def add(self, part: Part[Any], weight: Weight = lambda: 1.0, *, early: bool = False) -> None:
        """The part as it is. With `early`, only the techniques that have a head start."""
        charged = isinstance(part, ViewPart) and part.problem.assignment_costs is not None
        for technique in self._techniques:
            if part.incumbent.settled:
                return
            if not isinstance(part, technique.works_on) or (part, technique) in self._early:
                continue
            if technique in self._taken or (charged and not technique.knows_assignment_costs):
                continue
            if (not early or technique.head_start(part)) and technique.applies(part):
                self._early.update([(part, technique)] * early)
                self._scheduler.add(Job(part, technique, weight))

    def grow(self, root: ModelPart) -> None:
        """The model and all that can be derived from it.

        What earlier calls have left may answer at once, so it goes first: their view, and their
        formula. The techniques that would build another formula then stay with that one.
        """
        reduction = self._add_shortcut(root)
        if root.done:
            return
        if root.formula is None and reduction is None:
            self._presolve(root)
            return
        if root.formula is not None:
            self._taken = [t for t in self._techniques if t.shares_formula and t.applies(root)]
            for technique in self._taken:
                self._scheduler.add(Job(root, technique))

        def start_afresh() -> None:
            if reduction is not None:
                reduction.close()
            self._presolve(root)

        work = _HEAD_START + _HEAD_START_PER_THING * root.size
        work //= 1 if reduction is None else _MANY_TECHNIQUES  # each gets that long
        self._scheduler.add(Job(root, _Later(start_afresh, work)))

    def _add_shortcut(self, root: ModelPart) -> Reduction[Any] | None:
        if (shortcut := root.shortcut and root.shortcut(self._deadline)) is None:
            return None
        part, lift, value, exact, names, suspects = shortcut
        if part is None:
            self._blamed = names(suspects)
            root.incumbent.prove(None, "a clique" if suspects[1:] else "an empty domain")
            return None
        self._views.append((names, part))
        lifted = partial(_lift_one, lift)
        source = part.incumbent.bound_by or "the domains"
        reduction = Reduction(root, [part], lifted, value, exact=exact, source=source)
        if exact and not root.incumbent.settled:
            reduction.pass_bound_down()
        self._check_candidates(reduction)
        if not part.problem.is_covering:  # its reductions take longer than most repairs
            self.add(part, early=True)
        if reduction.has_candidate:
            reduction.propose()
        if not root.done:
            self._add_view(part, lambda: 1.0)
        return reduction

    def _presolve(self, root: ModelPart) -> None:
        if self._scheduler.refusals:  # the model's own clauses are too many, but its parts' may fit
            self._taken = []
        self.presolve_work = _PRESOLVE_WORK + _PRESOLVE_WORK_PER_THING * root.size
        with without_collection():
            presolved = presolve(root.model, self._deadline, self._limits)
            for note in presolved.notes:
                self._note(note)
            if presolved.refuted:
                root.incumbent.prove(None, "presolve")
                return
            self._deadline.check()
            self._models = parts = [ModelPart(model) for model in presolved.parts]
            Reduction(
                root, parts, presolved.restore, presolved.value, exact=True, source="presolve"
            )
            for part in parts:
                part.hint = root.incumbent.solution or root.hint
                if not part.incumbent.settled:
                    self._add_model(part, presolved)

    def _add_model(self, part: ModelPart, presolved: Presolved) -> None:
        try:
            view = view_of(part.model, self._limits, self._deadline)
        except TooLarge as refusal:
            self._scheduler.refusals.append(refusal)
            view = None
        self._note_rest(part, view, presolved)
        if view is None:
            self.add(part)
            return
        if view.refuted:
            part.incumbent.prove(None, "an empty domain")
            return
        if len(presolved.parts) == 1 and presolved.editable:
            self.analysis = presolved, view
        part.items, below = view.names, ViewPart(view.problem, priced=view.priced)
        self._views.append((view.names_of, below))
        below.hint = view.values(part.hint) if part.hint else None
        value = view.objective if view.priced else lambda _: part.incumbent.least
        lift = partial(_lift_one, view.solution)
        reduction = Reduction(part, [below], lift, value, exact=view.exact, source="the domains")
        self._check_candidates(reduction)
        if below.hint and not view.problem.is_covering:
            self.add(below, early=True)
        self._add_view(below, lambda: 1.0 if reduction.exact or reduction.leads else 0.5)
        # The model's own clauses state arithmetic and permutations better than those of a view.
        suffices = view.problem.is_colouring or (view.priced and not is_arithmetic(view.problem))
        if not (view.exact and suffices):
            self.add(part, partial(_behind, [reduction] * view.priced))
        elif view.problem.assignment_costs is not None:  # the view has no clauses for those
            self.add(part, lambda: _FOR_ITS_BOUND)

    def _add_view(self, part: ViewPart, weight: Weight) -> None:
        if part.incumbent.settled:
            return
        if part.problem.is_covering and part.problem.entries < _LONG_TO_REDUCE:
            self._add_cover(part, weight)
            return
        if part.problem.is_covering:
            for technique in self._techniques:
                if technique.quick and technique.works_on is ViewPart and technique.applies(part):
                    self._scheduler.add(Job(part, technique))
            self._scheduler.add(Job(part, _Later(partial(self._add_cover, part, weight), 0)))
            return
        if part.problem.assignment_costs is not None:
            self.add(part, weight)
            part.hint = part.incumbent.solution or part.hint
            # Where no value is paid for, the relaxation is of use only for a first solution.
            wanted = part.incumbent.cost is None or any(part.problem.costs)
            if wanted and not part.incumbent.settled:
                relaxation = without_assignment_costs(part.problem)
                self._add_relaxation(part, relaxation, lambda: weight() * _FOR_ITS_BOUND)
            return
        reductions: list[Reduction[Values]] = []

        def relax(relaxation: Relaxation | None) -> None:
            if relaxation is not None:
                reductions.append(self._add_relaxation(part, relaxation, weight))

        def relax_further() -> None:
            if part.priced and first is None:
                relax(as_cover(problem))
            if not part.incumbent.settled:
                relax(as_graph(problem, self._deadline))

        def add_its_own() -> None:
            self.add(part, lambda: weight() * _behind(reductions))
            if not problem.is_colouring and pairs is None:
                self._scheduler.add(Job(part, _Later(relax_further, problem.entries // 4), weight))

        # A relaxation that leaves little out goes first, and is often all that it takes.
        problem, first = part.problem, (pairs := as_pairs(part.problem))
        if (
            first is None
            and part.priced
            and _NEARLY_FREE * (part.size - len(problem)) < len(problem)
        ):
            first = as_cover(problem)
        relax(first)
        if first is None:
            add_its_own()
        elif not first.exact:
            self._scheduler.add(Job(part, _Later(add_its_own, part.size // 10), weight))

    def _add_relaxation(
        self, whole: ViewPart, relaxation: Relaxation, weight: Weight
    ) -> Reduction[Values]:
        name, problem, lift, exact, project = relaxation
        self._note(name if exact else f"a relaxation: {name}")
        part = ViewPart(problem, priced=whole.priced)
        part.hint = project(whole.hint) if project and whole.hint else None
        lifted = lift and partial(_lift_one, lift)
        reduction = Reduction(whole, [part], lifted, int, exact=exact, source=name)
        self._check_candidates(reduction)
        self._add_view(part, lambda: weight() * (1 if exact or reduction.leads else _FOR_ITS_BOUND))
        return reduction

    def _add_cover(self, whole: ViewPart, weight: Weight) -> None:
        folded = FoldedCover(whole.problem, self._deadline)
        components, folds = folded.components, f", folds {folded.folds:,}" * bool(folded.folds)
        left = sum(len(component.problem) for component in components)
        self._note(
            f"dominance takes {folded.taken:,} values{folds}, and leaves {left:,} of "
            f"{len(whole.problem):,} variables in {len(components):,} "
            f"part{'s' * (len(components) != 1)}"
        )
        parts = [ViewPart(component.problem, priced=whole.priced) for component in components]
        Reduction(whole, parts, folded.lift, folded.paid.__add__, exact=True, source="dominance")
        hinted = set(whole.hint or ())
        for part, component in zip(parts, components, strict=True):
            origins = folded.origins(component.values) if hinted else ()
            if chosen := [k for k, value in enumerate(origins) if value in hinted]:
                part.hint = serve(part.problem, chosen)
            self.add(part, weight)

    def _check_candidates(self, reduction: Reduction[Any]) -> None:
        if not reduction.exact:
            self._scheduler.add(Job(reduction.whole, _CandidateChecks(reduction)))

    def _note(self, line: str) -> None:
        if self._log:
            self._log(line)

    def _note_rest(self, part: ModelPart, view: View | None, presolved: Presolved) -> None:
        rest = part.model.stored if view is None else view.rest
        if self._log and rest:
            labels = list(dict.fromkeys(map(presolved.label, rest)))
            for first in range(0, len(labels), _MOST_NAMED):
                named = ", ".join(labels[first : first + _MOST_NAMED])
                self._log(f"left to the general methods: {named}")


def _behind(reductions: Sequence[Reduction[Any]]) -> float:
    """While a relaxation's solutions serve, the part's own techniques get little time."""
    return _BEHIND_A_RELAXATION if any(reduction.leads for reduction in reductions) else 1.0


def _lift_one(lift: Callable[[Values], Any], solutions: Sequence[Values]) -> Any:
    return lift(solutions[0])


class _Later(Technique[Any]):
    """More of the tree, once the techniques have had some time without it."""

    name = "reductions"

    def __init__(self, grow: Callable[[], None], work: int) -> None:
        self._grow, self._work = grow, work

    def setup_work(self, part: Part[Any]) -> int:
        return self._work

    def steps(self, part: Part[Any], context: Context) -> Iterator[int]:
        self._grow()
        yield self._work


class _CandidateChecks(Technique[Any]):
    name = "checks"
    proves = False
    share = 0.3

    def __init__(self, reduction: Reduction[Any]) -> None:
        self._reduction = reduction

    def steps(self, part: Part[Any], context: Context) -> Iterator[int]:
        work = 10 + part.size
        while True:
            if self._reduction.has_candidate:
                self._reduction.propose()
                yield work
            else:
                yield WAITING
