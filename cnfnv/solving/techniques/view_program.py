"""The problem as an integer program: its LP bound is what clause learning lacks.

Its bound is valid for any problem. Its solutions are candidates, since the program leaves out what
has no tight rows. A cover with costs first loses the values whose reduced costs are too high.

Bessiere et al., Decomposition of the NValue Constraint, CP 2010, section 7.
"""

from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING

from cnfnv.fewest import sizes
from cnfnv.fewest.problem import Problem
from cnfnv.solving.portfolio.parts import ViewPart
from cnfnv.solving.portfolio.technique import Context, Technique, turns

if TYPE_CHECKING:
    from cnfnv.encodings.ilp.matrix import Vector

_MOST_NONZEROS = 2_500_000
LOADING = 100_000  # numpy and HiGHS

# On a small cover the local search has the optimum, and cheap nodes prove it four times as fast.
_SMALL_COVER = 500
PLAIN_BRANCHING = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
}


class ViewProgram(Technique[ViewPart]):
    name = "HiGHS"
    works_on = ViewPart
    knows_assignment_costs = True
    process_priority = 4

    def applies(self, part: ViewPart) -> bool:
        problem = part.problem
        sparse_relations = len(problem.relations) <= len(problem) // 2
        fits = _nonzeros(part) <= _MOST_NONZEROS
        return part.priced and not problem.is_colouring and sparse_relations and fits

    def setup_work(self, part: ViewPart) -> int:
        return LOADING + 10 * _nonzeros(part)

    def steps(self, part: ViewPart, context: Context) -> Iterator[int]:
        from cnfnv.solving.backends.highs import minimize
        from cnfnv.solving.backends.view_columns import ViewColumns
        from cnfnv.solving.backends.view_rows import view_program

        incumbent, symmetry = part.incumbent, part.symmetry
        most = incumbent.cap + incumbent.unit  # so that the best solution is one of the program's
        if part.problem.is_covering and not part.problem.uniform and incumbent.cost is not None:
            problem = yield from _fixed_by_reduced_costs(part)
        else:
            problem = symmetry.narrowed(most)
        if problem is None:
            return
        context.limits.check("clauses", sizes.nonzeros(problem), "the program has about {} entries")
        program = view_program(
            columns := ViewColumns(problem), symmetry.affordable(most), context.deadline
        )
        told: int | None = None

        def offer(solved: "Vector") -> None:
            nonlocal told
            if part.propose(values := columns.solution(solved), self.name):
                told = problem.cost(values)

        def start() -> "Vector | None":
            nonlocal told
            if incumbent.cost == told or (solution := incumbent.solution) is None:
                return None
            told = incumbent.cost
            return columns.of_solution(symmetry.renamed(solution))

        yield len(program.columns)
        small = problem.is_covering and len(set(problem.domains.members)) <= _SMALL_COVER
        yield from minimize(
            program,
            incumbent,
            context,
            offer=offer,
            start=start,
            options=PLAIN_BRANCHING if small else None,
            scale=problem.unit,
        )


def _fixed_by_reduced_costs(part: ViewPart) -> Generator[int, None, Problem | None]:
    from cnfnv.fewest.reduced_costs import ReducedCosts

    incumbent, charged = part.incumbent, ReducedCosts(part.problem)
    yield from charged.ascend(lambda: incumbent.cost or 0, turns())
    assert incumbent.solution is not None
    return charged.narrowed(set(part.symmetry.renamed(incumbent.solution)))


def _nonzeros(part: ViewPart) -> int:
    return int(sizes.nonzeros(part.problem) * part.affordable_share)
