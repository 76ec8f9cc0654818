"""The engine's runs for one solver, with all that they leave for each other."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from cnfnv.base.errors import TooLarge
from cnfnv.base.limits import Deadline, OutOfTime, without_collection
from cnfnv.fewest.view import View
from cnfnv.model.constraint import Constraint
from cnfnv.model.model import Model
from cnfnv.model.objective import Objective
from cnfnv.model.result import Progress, Result, statistics
from cnfnv.presolve.pipeline import Presolved
from cnfnv.solving import techniques
from cnfnv.solving.backends.abilities import find_backend
from cnfnv.solving.incremental.memory import Memory
from cnfnv.solving.incremental.statements import Edit, Statements
from cnfnv.solving.portfolio.parts import ModelPart, Shortcut
from cnfnv.solving.portfolio.portfolio import Portfolio
from cnfnv.solving.portfolio.technique import Context, Tally
from cnfnv.solving.portfolio.tree import PartTree
from cnfnv.solving.processes import LocalPool
from cnfnv.solving.stages import SUMMED, Stage
from cnfnv.solving.techniques.clause_learning import ClauseLearning, encoding_work
from cnfnv.solving.techniques.sat_repair import SatRepair

if TYPE_CHECKING:
    from cnfnv.solving.backends.model_formula import ModelFormula
    from cnfnv.solving.incremental.checker import Checker
    from cnfnv.solving.incremental.kept_view import KeptView

Assumed = Sequence[tuple[str, Constraint]]

_MOST_VIEWS = 4  # one for each objective


class Question(NamedTuple):
    assumed: Assumed = ()
    groups: Collection[str] | None = None
    """Only these groups hold; for None, all."""
    aside: bool = False
    """Any solution will do, and it does not become the latest."""
    most_work: float = math.inf


@dataclass
class _Analysis:
    """What is kept for one objective."""

    view: KeptView | None = None
    first: tuple[Model, Presolved, View] | None = None
    """What a run without edits has worked out. The view is made of it when one is needed."""
    tried: bool = False
    clique: Sequence[str] = ()
    """Variables that the last run may have found all to differ."""


class Engine:
    """`model` has the variables. Its constraints and objective are those of the latest question."""

    def __init__(
        self, model: Model, context: Context, jobs: int, log: Callable[[str], None] | None
    ) -> None:
        self.model, self.statements, self.memory = model, Statements(model), Memory()
        self.abilities = find_backend(context.backend or "cadical")
        self._context, self._jobs, self._log = context, jobs, log
        self.formula: ModelFormula | None = None
        self.listings = 0
        """How many are under way. Their blocking clauses are in the formula."""
        self.running, self.runs, self.work = False, 0, 0
        self.suspects: Sequence[str] = ()
        """Variables that may be enough for the last refutation."""
        self._checker: Checker | None = None
        self._views: dict[Objective | None, _Analysis] = {}
        self._needs_clauses, self._clause_work = False, 0
        """Whether clause learning gave the answer of the last run that began afresh."""
        self._totals: Counter[str] = Counter()
        self._last = statistics(variables=0, clauses=0)

    def close(self) -> None:
        self._views.clear()
        if self.formula is not None:
            self.formula.close()

    @contextmanager
    def _changing(self) -> Iterator[None]:
        """Ctrl-C can leave what is kept half updated, so then it goes. The statements stay."""
        try:
            yield
        except (OutOfTime, TooLarge):  # these come only where it is safe
            raise
        except BaseException:
            self._views, self._checker = {}, None
            if not self.listings:
                self._drop_formula()
            raise

    def add(self, constraints: Sequence[Constraint], group: str | None) -> None:
        with self._changing():
            self.statements.add(constraints, group)
            if self.formula is not None:
                self.formula.add(constraints, [group] * len(constraints))

    def retract(self, group: str) -> None:
        with self._changing():
            self.memory.retract(edits := self.statements.retract(group))
            for kept in self._views.values():
                if kept.view:
                    kept.view.forget(edits)
            if self.formula is not None:
                self.formula.retract(group)

    def declared(self) -> None:
        """There is a new variable."""
        self._views.clear()

    def edits(self, question: Question) -> list[Edit]:
        assumed = dict.fromkeys((constraint,) for _, constraint in question.assumed)
        return [*self.statements.edits(question.groups), *assumed]

    def prepare(
        self, question: Question, objective: Objective | None, further: Sequence[Constraint] = ()
    ) -> Stage:
        assumed = [*question.assumed, *((constraint.type, constraint) for constraint in further)]
        edits = self.edits(question := question._replace(assumed=assumed))
        model = self.state(question.groups, objective).copy()
        model.stored.extend(replace(c, name=label) if self._log else c for label, c in assumed)
        root = ModelPart(model)
        root.gap = None if question.aside else root.gap
        if self.runs:  # a solver that is asked once pays for none of this
            root.checker, root.hint = partial(self._checking().accepts, edits), self.memory.latest
            # What the earlier levels of a list leave is so tight that presolve does best.
            root.shortcut = None if further else partial(self._shortcut, root, edits)
        guarded = self._changing()
        return Stage(root, guarded(partial(self._run, root, question, edits)))

    def state(self, groups: Collection[str] | None, objective: Objective | None) -> Model:
        self.statements.state(self.model, groups)
        self.model.objective = objective
        return self.model

    def _checking(self) -> Checker:
        from cnfnv.solving.incremental.checker import Checker

        self._checker = self._checker or Checker(self.model, self.statements)
        return self._checker

    def _run(
        self,
        root: ModelPart,
        question: Question,
        edits: list[Edit],
        deadline: Deadline,
        on_progress: Progress | None,
    ) -> Result:
        context = replace(self._context, deadline=deadline, tally=Tally())
        whole = context.encoding != "auto" or not self.abilities.budgets
        if whole or self.formula is not None or self._has_earned_clauses(root):
            formula = self.asked(question, deadline)
            root.formula = formula if whole or self._needs_clauses else None
        self.memory.apply(root, edits)
        known, chosen = root.incumbent.bound, techniques.TECHNIQUES
        if whole:
            hinted = self.abilities.budgets and root.hint not in (None, self.memory.latest)
            chosen = (SatRepair(), ClauseLearning()) if hinted else (ClauseLearning(),)
        with closing(LocalPool(0 if whole else self._jobs - 1)) as pool:
            options: dict[str, Any] = {"on_progress": on_progress, "log": self._log, "pool": pool}
            options |= {"reduce": not whole, "most_work": question.most_work}
            portfolio = Portfolio(root, chosen, context, **options)
            self.running = True
            try:
                result = portfolio.run()
            finally:
                self.running, self.runs = False, self.runs + 1
        self.memory.keep_bound(root, edits, known)
        if not question.aside:
            self.memory.keep_solution(root)
        self.suspects = portfolio.tree.suspects if portfolio.tree else ()
        self._keep_analysis(root.model, None if edits else portfolio.tree)
        self._count_work(portfolio, root, known)
        self._totals.update({name: result.stats[name] or 0 for name in SUMMED})
        self._last = result.stats | {"solver": result.stats["solver"] or self._last["solver"]}
        return result

    def _count_work(self, portfolio: Portfolio, root: ModelPart, earlier_bound: int) -> None:
        presolving = portfolio.tree.presolve_work if portfolio.tree else 0
        self.work += portfolio.work + presolving
        if presolving:
            incumbent = root.incumbent
            sources = incumbent.solution_by, incumbent.bound > earlier_bound and incumbent.bound_by
            self._needs_clauses = ClauseLearning.name in sources
            self._clause_work += (portfolio.work + presolving) * self._needs_clauses

    def _keep_analysis(self, model: Model, tree: PartTree | None) -> None:
        kept = self._views.setdefault(model.objective, _Analysis())
        kept.clique = self.suspects
        if not kept.tried and tree and tree.analysis:
            kept.first = model, *tree.analysis
        if len(self._views) > _MOST_VIEWS:
            del self._views[next(iter(self._views))]

    def _shortcut(self, root: ModelPart, edits: list[Edit], deadline: Deadline) -> Shortcut | None:
        """An objective gets its kept view when it is asked for the second time."""
        from cnfnv.solving.incremental.kept_view import KeptView

        objective, permanent = root.model.objective, self.statements.permanent
        if (kept := self._views.pop(objective, None)) is None:
            return None
        self._views[objective] = kept  # the one that was used last is the last to go
        with suppress(TooLarge):  # the edits may be what makes it small enough
            if kept.first:
                kept.view, kept.first = KeptView(*kept.first, self._context.limits), None
            if not (kept.tried or kept.view) or (kept.view and kept.view.is_outgrown(permanent)):
                base, kept.view = root.model.copy(), None
                base.constraints = list(permanent)
                with without_collection():
                    kept.view = KeptView.of(base, self._context.limits, deadline)
        kept.tried = True
        if kept.view is None:
            return None
        kept.view.keep_clique(kept.clique, deadline)
        kept.clique, hint = (), root.incumbent.solution or root.hint
        return kept.view.shortcut(permanent, edits, hint, deadline, priced=root.gap is not None)

    # The clauses

    def _has_earned_clauses(self, root: ModelPart) -> bool:
        """The runs that needed clause learning have cost as much as the clauses would."""
        return self._needs_clauses and self.runs > 1 and self._clause_work >= encoding_work(root)

    def encoding_work(self) -> int:
        if self.formula is not None:
            return 0
        return encoding_work(ModelPart(self.state(None, None)))

    def asked(self, question: Question, deadline: Deadline) -> ModelFormula:
        """The lasting formula, set to this question."""
        if self.formula is not None and not self.listings and self.formula.is_stale:
            self._drop_formula()
        if self.formula is None:
            from cnfnv.solving.backends.model_formula import ModelFormula

            c, statements = self._context, self.statements
            options = c.encoding, c.backend, c.seed, c.limits
            self.formula = ModelFormula(self.model, *options, deadline=deadline)
            self.formula.add(statements.permanent, [None] * len(statements.permanent))
            for group in statements.groups:
                for edit in statements.edits_of(group):
                    self.formula.add(edit, [group] * len(edit))
        self.formula.ask(question.assumed, question.groups)
        return self.formula

    def _drop_formula(self) -> None:
        formula, self.formula = self.formula, None
        if formula is not None:
            self._totals.update(self._unreported(formula))
            formula.close()

    def encoded(self, question: Question, deadline: Deadline) -> ModelFormula:
        started = time.perf_counter()
        with self._changing():
            self.state(None, None)
            formula = self.asked(question, deadline)
            for _ in formula.encoding_steps(deadline):
                pass
        self._totals.update(encode_seconds=time.perf_counter() - started)  # type: ignore[call-overload]
        return formula

    # Statistics

    @staticmethod
    def _unreported(formula: ModelFormula) -> dict[str, int]:
        """What listings and cores have spent."""
        counts = Counter(formula.backend.statistics()) - formula.backend.reported
        return {name: counts[name] for name in SUMMED}

    def statistics(self) -> dict[str, Any]:
        """The last run's, with the totals of all, and the size of the lasting clauses."""
        totals, formula = self._totals.copy(), self.formula
        figures = self._last | {"encoding": "auto"}
        if formula is not None:
            backend = formula.backend
            totals.update(self._unreported(formula))
            figures |= {**backend.size._asdict(), "encoding": formula.encoding.name}
            figures["solver"] = backend.abilities.name if backend.work else figures["solver"]
        figures |= {name: round(totals[name], 4) for name in SUMMED}
        if not self.abilities.statistics:
            figures |= dict.fromkeys(SUMMED[:3])
        return figures
