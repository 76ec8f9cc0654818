"""Bounds for wide and unbounded integers, which the encodings would otherwise refuse."""

from collections import deque
from functools import cache, partial

from cnfnv.model.constraint import Constraint
from cnfnv.model.counting import AllDifferent
from cnfnv.model.domains import size
from cnfnv.model.relations import BinPacking, Distance, Linear, Table
from cnfnv.presolve.affine import Affine, excess, total
from cnfnv.presolve.copies import mentions
from cnfnv.presolve.domains import INFINITY, WIDE
from cnfnv.presolve.inference import interval, restrictions, span, within_infinity
from cnfnv.presolve.passes import Keeps, presolve_pass
from cnfnv.presolve.workspace import Workspace


def _bounds_nothing(constraint: Constraint) -> bool:
    if type(constraint) is Linear:
        return constraint.op == "!=" or constraint.control is not None
    if type(constraint) is Distance:
        return constraint.op in ("!=", ">", ">=") or constraint.control is not None
    return type(constraint) in (AllDifferent, BinPacking) or constraint.control is not None


@presolve_pass("bounds", Keeps.SOLUTIONS)
def infer_bounds(space: Workspace) -> None:
    wide = space.wide_variables()
    if not wide:
        return
    is_valid = cache(partial(within_infinity, space.domains))  # slow, and often not needed
    idle = {key for key, c in space.paced(space.constraints.items()) if _bounds_nothing(c)}
    queue = deque(
        key
        for key, constraint in space.paced(space.constraints.items())
        if key not in idle and not wide.isdisjoint(mentions(constraint))
    )
    waiting = idle.union(queue)
    tightened = set()
    while queue and not space.failed:
        space.deadline.check()
        key = queue.popleft()
        waiting.remove(key)
        for term, allowed in restrictions(space.constraints[key], space.domains):
            if isinstance(term, str) and term in wide:
                if not is_valid():
                    return
                before = size(space.domains[term])
                space.restrict(term, allowed)
                # Only a large step is passed on, or x < y < x would creep for ever.
                if 10 * size(space.domains[term]) <= 9 * before:
                    tightened.add(term)
                    queue.extend(sorted(space.uses(term) - waiting))
                    waiting |= space.uses(term)
    if tightened:  # what was too wide to try value by value, or to call entailed, may not be now
        keys = space.mentioning(tightened)
        space.untidy += [key for key in keys if type(space.constraints[key]) is not Table]


@presolve_pass("open ends", Keeps.OPTIMUM)
def close_open_ends(space: Workspace) -> None:
    """Bound the integers that gain nothing by going far out."""
    while space.goal is not None and not space.failed and _close_some(space, space.goal):
        infer_bounds.rewrite(space)


def _close_some(space: Workspace, goal: Affine) -> bool:
    half_open = [
        name
        for name in space.variables_by_size(WIDE.__lt__)
        if (space.domains[name][0] == -INFINITY) != (space.domains[name][-1] == INFINITY)
    ]
    if not half_open or not within_infinity(space.domains):
        return False
    closed, gaps = False, dict[int, Affine]()
    for name in half_open:
        space.deadline.check()
        outward = 1 if space.domains[name][-1] == INFINITY else -1
        if outward * goal.terms.get(name, 0) < 0:
            continue
        if (far := _far_enough(space, name, outward, gaps)) < INFINITY:
            space.restrict(name, interval(None, far) if outward > 0 else interval(-far, None))
            space.untidy += space.uses(name)
            closed = True
    return closed


def _far_enough(space: Workspace, name: str, outward: int, gaps: dict[int, Affine]) -> int:
    """A value of `outward * name` to which any solution beyond it can be moved back."""
    far = outward * space.domains[name][0 if outward > 0 else -1]
    for key in space.uses(name):
        use = space.constraints[key]
        if not isinstance(use, Linear) or use.control == name:
            return INFINITY
        if key not in gaps:
            gaps[key] = excess(use)
        slope = outward * gaps[key].terms.get(name, 0)
        helped_by_moving_back = ("<" if slope > 0 else ">") in use.op and use.reify is None
        if helped_by_moving_back or not slope:
            continue
        # Once this sum has passed the margin, the comparison's outcome no longer changes.
        rising = total([(1 if slope > 0 else -1, gaps[key])])
        margin = 0 if use.op in ((">=", "<") if slope > 0 else ("<=", ">")) else 1
        least = span(rising.replacing(name, 0), space.domains)[0]
        if least <= -INFINITY:
            return INFINITY
        far = max(far, -((least - margin) // abs(slope)))
    return far
