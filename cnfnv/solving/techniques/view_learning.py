"""Clause learning on the problem itself, with interchangeable values in order.

Valid for any problem. Within each class of values, only as many are encoded as the best solution
leaves affordable, and each first appears after the one before it.

Law and Lee, Global Constraints for Integer and Set Value Precedence, CP 2004.
"""

from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from typing import TYPE_CHECKING

from cnfnv.fewest import sizes
from cnfnv.fewest.problem import Problem
from cnfnv.solving.backends.descent import descend
from cnfnv.solving.portfolio.parts import ViewPart
from cnfnv.solving.portfolio.technique import Context, Technique

if TYPE_CHECKING:
    from cnfnv.solving.backends.sat import Backend
    from cnfnv.solving.backends.view_formula import ViewFormula

_LOADING, _LONGEST_SETUP = 30_000, 60_000_000
_MANY_CLAUSES = 8_000_000  # about 1 GB in the solver, so the others get far longer first
_MANY_FOR_A_COVER = 500_000  # nearly all of them count, which core-guided search need not do


class ViewLearning(Technique[ViewPart]):
    name = "clause learning"
    works_on = ViewPart
    process_priority = 3
    repeats = True

    def applies(self, part: ViewPart) -> bool:
        return not part.problem.is_colouring and (part.priced or part.symmetry.exists)

    def setup_work(self, part: ViewPart) -> int:
        problem = part.problem
        # Unequal costs take fewer clauses, but a cover is no easier to refute with them.
        counts = part.priced and (problem.uniform or problem.is_covering)
        counter = sizes.counter_clauses(problem, part.incumbent.cap) * counts
        clauses = int((sizes.clauses(problem) + counter) * part.affordable_share)
        return formula_work(clauses, _MANY_FOR_A_COVER if problem.is_covering else _MANY_CLAUSES)

    def steps(self, part: ViewPart, context: Context) -> Iterator[int]:
        from cnfnv.solving.backends.metering import new_backend, spent

        incumbent, cap = part.incumbent, part.incumbent.cap
        if (problem := part.symmetry.narrowed(cap)) is None:
            incumbent.prove(cap + 1, "the domains")
            return
        with closing(new_backend(context)) as backend:
            formula = yield from ordered_formula(part, problem, cap, backend, context)
            cliques = part.cliques
            tight = len(cliques[0]) * problem.unit if cliques and problem.uniform else None

            def ask(cost: int, budget: int) -> bool | None:
                nonlocal tight
                assumptions = formula.at_most(cost)
                if cost == tight:
                    formula.add_tight(cliques, assumptions)
                    tight = None
                if answer := backend.solve(assumptions, budget):
                    part.offer(formula.solution(), self.name)
                return answer

            try:
                for _ in descend(incumbent, ask, context, self.name, 1.0 * part.priced):
                    yield spent(backend, context.tally)
            finally:
                spent(backend, context.tally)


def formula_work(clauses: int, many: int = _MANY_CLAUSES) -> int:
    work = _LOADING + clauses * (5 if clauses > many else 1)
    return min(work, _LONGEST_SETUP)


def require_room(problem: Problem, context: Context) -> None:
    cause = "the encoding auto needs about {} clauses"
    context.limits.check("clauses", sizes.clauses(problem), cause)


def ordered_formula(
    part: ViewPart,
    problem: Problem,
    cap: int,
    backend: "Backend",
    context: Context,
    order: Sequence[int] = (),
) -> Generator[int, None, "ViewFormula"]:
    """The clauses of `problem`, which is the part's on the values that `cap` affords."""
    from cnfnv.solving.backends.metering import encoding_turns
    from cnfnv.solving.backends.view_formula import ViewFormula

    require_room(problem, context)
    classes = [members for members in part.symmetry.affordable(cap) if len(members) > 1]
    ordered = bool(classes) and not problem.is_covering
    formula = ViewFormula(problem, backend, every_item=ordered)
    if ordered:
        formula.order_classes(classes, order or part.hardest_first(context.deadline))
    yield from encoding_turns(formula.encoding_steps(), context.tally)
    return formula
