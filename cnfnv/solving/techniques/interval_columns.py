"""Column generation where the items are intervals of time, such as shifts or bookings.

A value's best column is then a weighted interval scheduling, so hundreds of values may all differ.
The LP says which of them to open, and the local search fills those.

Valid as any column generation is. It needs groups that make an interval graph, perhaps once those
of two items are left out.
"""

from collections.abc import Iterator
from contextlib import closing

from cnfnv.solving.portfolio.parts import ViewPart
from cnfnv.solving.portfolio.technique import Context, Technique
from cnfnv.solving.techniques.column_generation import ColumnGeneration, has_columns, kinds_of
from cnfnv.solving.techniques.view_program import LOADING

_MOST_ITEMS, _MOST_CELLS = 5_000, 2_000_000  # of items by classes


class IntervalColumns(Technique[ViewPart]):
    name = ColumnGeneration.name
    works_on = ViewPart
    share = 8.0
    process_priority = 1

    def applies(self, part: ViewPart) -> bool:
        """If the values are all alike, the largest clique says as much."""
        problem = part.problem
        if not (has_columns(part) and problem.groups and problem.counted <= _MOST_ITEMS):
            return False
        return 1 < len(part.symmetry.classes) <= _MOST_CELLS // problem.counted

    def setup_work(self, part: ViewPart) -> int:
        return int(self.share * LOADING)

    def steps(self, part: ViewPart, context: Context) -> Iterator[int]:
        from cnfnv.fewest.intervals import as_intervals

        problem, groups = part.problem, list(part.problem.groups)
        used = len(set(part.incumbent.solution or ()))
        if problem.rules and 2 * max(map(len, groups)) < used:
            return  # it is the rules that make it dear
        spans = yield from as_intervals(groups, problem.counted)
        larger = [group for group in groups if len(group) > 2]
        if spans is None and 0 < len(larger) < len(groups):
            spans = yield from as_intervals(larger, problem.counted)
        if spans is not None:
            from cnfnv.solving.techniques.column_search import ColumnSearch

            search = ColumnSearch(part, kinds_of(problem), context, self.name, spans)
            with closing(search):
                yield part.size
                yield from search.steps()
