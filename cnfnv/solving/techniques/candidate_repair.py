"""A short local search from each candidate that a relaxation or an integer program has handed in.

Valid for any problem. The candidate says which values to open, which is what local search is least
good at finding by itself.
"""

from collections.abc import Iterator

from cnfnv.fewest.local_search import LocalSearch
from cnfnv.solving.portfolio.parts import ViewPart
from cnfnv.solving.portfolio.technique import WAITING, Context, Technique, turns

_LEAST_EFFORT, _EFFORT_PER_ITEM = 2_000, 20


class CandidateRepair(Technique[ViewPart]):
    name = "repair"
    works_on = ViewPart
    proves = False

    def applies(self, part: ViewPart) -> bool:
        return not part.problem.is_covering

    def steps(self, part: ViewPart, context: Context) -> Iterator[int]:
        problem, incumbent, deadline = part.problem, part.incumbent, context.deadline
        while part.candidate is None:
            yield WAITING
        layout = part.layout(deadline)
        search = LocalSearch(problem, layout, context.seed or 0, deadline, swaps=True)
        while True:
            if (candidate := part.candidate) is None:
                yield WAITING
                continue
            part.candidate, effort = None, _LEAST_EFFORT + _EFFORT_PER_ITEM * len(problem)
            search.start(candidate, search.resources(candidate[: problem.counted]), incumbent.cap)
            yield part.size // 10 + problem.entries // 100
            for work in turns():
                effort -= (work := search.run(work))
                if search.complete:
                    part.offer(search.values, self.name)
                yield work
                if search.complete or effort < 0:
                    break
