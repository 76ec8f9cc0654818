"""The passes of presolve, in order, and the way from their result back to the model."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from cnfnv.base.limits import DEFAULT_LIMITS, NEVER, Deadline, Limits
from cnfnv.model.constraint import Composite, Constraint
from cnfnv.model.counting import NValue
from cnfnv.model.model import Model, Solution
from cnfnv.model.objective import Objective, WeightedSum
from cnfnv.model.occurrences import Quotas, ValueSum
from cnfnv.model.packed import Differences, unpacked_count
from cnfnv.model.relations import BinPacking, Clause, Distance, Linear, Maximum, Minimum
from cnfnv.presolve import differences, objective
from cnfnv.presolve.affine import total
from cnfnv.presolve.components import joined, split
from cnfnv.presolve.copies import mentions
from cnfnv.presolve.domains import BOOLEAN
from cnfnv.presolve.passes import Keeps, Pass, tidy
from cnfnv.presolve.way_back import Step
from cnfnv.presolve.workspace import CostMap, Purpose, Workspace

CONFLICT = Clause(name="the constraints leave a variable without a value")

# Each pass has run before the next is chosen. A module is imported only for a model that has a use
# for it, since importing them all takes longer than presolving a plain model.


def _solving(space: Workspace) -> Iterator[Pass]:
    if _has_composites(space):
        from cnfnv.presolve import composites

        yield composites.open_composites
    yield from _simplifying(space)
    may_have_logic = space.has(Clause, Maximum, Minimum) or _has_composites(space)
    if may_have_logic and BOOLEAN in space.domains.values():
        from cnfnv.presolve import logic

        yield logic.state_flag_functions
        yield logic.state_conditionals
        yield from _eliminating(space)
    if _has_composites(space):
        from cnfnv.presolve import counts

        yield counts.state_counts
        yield from _eliminating(space)
    if space.has_flags or _has_composites(space):
        from cnfnv.presolve import sums

        yield sums.state_sums
    if space.has(Clause, Linear, ValueSum) and BOOLEAN in space.domains.values():
        from cnfnv.presolve import covering, disjunctions, distinct, indicators

        yield objective.fix_free_terms
        yield indicators.absorb_floor
        yield indicators.define_indicators
        yield covering.state_covering
        yield distinct.minimise_distinct_values
        yield from _pricing(space)
        yield distinct.limit_distinct_values
        yield distinct.limit_colours
        yield disjunctions.expand_disjunctions
        yield disjunctions.state_clauses
        yield from _eliminating(space)
    yield from _pricing(space)
    if space.has(ValueSum, BinPacking, Quotas):
        from cnfnv.presolve import packings

        yield packings.merge_packings
        yield packings.merge_quotas
    yield differences.state_differences
    yield objective.drop_unread_counts
    if space.mixed is not None:
        from cnfnv.presolve import mixed

        yield mixed.simplify_costs
    if _has_goal(space):
        from cnfnv.presolve import largest

        yield objective.fix_free_terms
        yield objective.minimise_the_count
        yield largest.minimise_the_largest
    yield objective.minimise_under_a_cap
    yield objective.absorb_ceilings
    yield objective.remove_scale


def _simplifying(space: Workspace) -> Iterator[Pass]:
    """These write only public constraints.

    All keep every solution but `close_open_ends`, which acts on unbounded integers alone, whose
    every solution no Model could hold.
    """
    yield tidy
    yield from _eliminating(space)
    if space.wide_variables():
        from cnfnv.presolve import bounds

        yield bounds.infer_bounds
        yield bounds.close_open_ends
        yield from _eliminating(space)


def _eliminating(space: Workspace) -> Iterator[Pass]:
    if (
        space.has_flags
        or space.has(NValue, Maximum, Minimum)
        or any(row.op == "=" for _, row in space.of(Linear))
        or any(isinstance(distance.value, str) for _, distance in space.of(Distance))
    ):
        from cnfnv.presolve import elimination

        yield elimination.fold_unary_clauses
        yield elimination.eliminate


def _pricing(space: Workspace) -> Iterator[Pass]:
    terms = len(objective.linear_terms(space))
    if terms > 1 or (terms and space.mixed is not None):
        from cnfnv.presolve import priced

        yield priced.state_costs


def _reading(space: Workspace) -> Iterator[Pass]:
    yield from _simplifying(space)
    if _has_goal(space):
        from cnfnv.presolve import elimination

        yield elimination.name_the_count


def _has_composites(space: Workspace) -> bool:
    return any(issubclass(kind, Composite) for kind in space.kinds)


def _has_goal(space: Workspace) -> bool:
    return space.goal is not None and bool(space.goal.terms)


def _run(space: Workspace, passes: Iterable[Pass]) -> list[str]:
    """The names of the passes that changed something."""
    applied: dict[str, None] = {}
    last_run: dict[Pass, int] = {}
    for step in passes:
        if last_run.get(step) != space.edits and step.run(space):
            applied[step.name] = None
            space.allows_edits &= step.keeps is not Keeps.OPTIMUM
        last_run[step] = space.edits
    return list(applied)


def start(
    model: Model,
    purpose: Purpose = Purpose.SOLVING,
    deadline: Deadline = NEVER,
    limits: Limits = DEFAULT_LIMITS,
) -> Workspace:
    space = Workspace(model, purpose, deadline, limits)
    objective.set_objective(space, None if purpose is Purpose.LISTING else model.objective)
    return space


@dataclass
class Presolved:
    """Independent models whose costs add up. Each minimises, or has no objective."""

    parts: list[Model]
    refuted: bool
    notes: list[str]
    """What presolve did, for `-v`."""
    editable: Collection[str]
    """Under further constraints on these variables, the parts still have the optimum."""
    _model: Model
    unmentioned: Solution
    """Values for the variables that are in no part. Those of the parts replace them."""
    steps: Sequence[Step]
    _cost_maps: Sequence[CostMap]
    _given: Sequence[Constraint]
    _constraints: dict[int, Constraint]
    _origins: dict[int, Sequence[int]]
    _keys: dict[Constraint, int] | None = None

    @classmethod
    def of(
        cls, model: Model, space: Workspace, parts: list[Model], notes: list[str]
    ) -> "Presolved":
        unmentioned: Solution = {}
        if sum(len(p.variables) + len(p.sets) for p in parts) < len(space.domains) + len(
            space.sets
        ):
            unmentioned = {name: domain[0] for name, domain in space.paced(space.domains.items())}
            unmentioned |= {name: list(bounds.required) for name, bounds in space.sets.items()}
        way_back = space.steps[::-1], space.cost_maps[::-1]
        editable = space.domains.keys() - space.hidden if space.allows_edits else ()
        outcome = parts, space.failed, notes, editable, model, unmentioned, *way_back
        return cls(*outcome, space.given, space.constraints, space.known_origins)

    def value(self, cost: int) -> int | None:
        """The original objective times its sign, for a sum of the parts' objectives.

        It never decreases. None stands for a sum that is too large to restore.
        """
        for cost_map in self._cost_maps:
            if (mapped := cost_map(cost)) is None:
                return None
            cost = mapped
        return cost

    @property
    def is_convex(self) -> bool:
        """Whether `value` is: only a domain with holes makes it rise in stairs."""
        maps = (each for each in self._cost_maps if isinstance(each, partial))
        return all(isinstance(m.args[0], range) for m in maps if m.func is objective.first_from)

    def restore(self, solutions: Sequence[Solution]) -> Solution:
        """Every variable of the original, from a solution of each part."""
        values = dict(self.unmentioned)
        for solution in solutions:
            values.update(solution)
        for step in self.steps:
            step(values)
        names = [*self._model.variables, *self._model.sets]
        if list(values) == names:
            return values
        ordered: Solution = {**self._model.variables, **self._model.sets, **values}
        if len(ordered) == len(values) == len(names):  # much quicker than what follows
            return ordered
        return {name: values[name] for name in names if name in values}

    def label(self, constraint: Constraint) -> str:
        """What the user calls the constraints behind one in a part."""
        if self._keys is None:
            self._keys = {known: key for key, known in self._constraints.items()}
        key = self._keys.get(constraint)
        positions = () if key is None else self._origins.get(key, [key])
        if Differences in map(type, self._given[:1]):
            positions = [unpacked_count(self._given[:position]) for position in positions]
        labels = list(dict.fromkeys(map(self._model.label, positions)))
        if len(labels) > 3:
            return f"{', '.join(labels[:2])} and {len(labels) - 2:,} more"
        return ", ".join(labels) or constraint.name or constraint.type


def presolve(
    model: Model, deadline: Deadline = NEVER, limits: Limits = DEFAULT_LIMITS
) -> Presolved:
    """Keep the optimum. Raises `OutOfTime` at the deadline. The model itself is not changed."""
    space = start(model, Purpose.SOLVING, deadline, limits)
    applied = _run(space, _solving(space))
    parts = [] if space.failed else split(space)
    notes = [f"presolve rewrote: {'; '.join(applied)}"] if applied else []
    if space.failed:
        notes.append("presolve found that there is no solution")
    elif applied or len(parts) != 1:
        variables = sum(len(part.variables) + len(part.sets) for part in parts)
        notes.append(
            f"presolve left {variables:,} of {len(model.variables) + len(model.sets):,} variables "
            f"and {unpacked_count([*space.constraints.values()]):,} constraints "
            f"for {unpacked_count(space.given):,}, "
            f"in {len(parts)} part{'s' * (len(parts) != 1)}"
        )
    return Presolved.of(model, space, parts, notes)


def presolve_for_edits(
    model: Model, deadline: Deadline, limits: Limits, *, is_edit: bool = False
) -> Presolved:
    """One part, which keeps the optimum under any further constraints on its shown variables.

    That of an edit keeps every solution, and gets no objective.
    """
    space = start(model, Purpose.EDITING, deadline, limits)
    safe = (Keeps.SOLUTIONS,) if is_edit else (Keeps.SOLUTIONS, Keeps.OTHER_VARIABLES)
    _run(space, (step for step in _solving(space) if step.keeps in safe))
    part = joined(space)
    part.hidden, part.constraints = space.hidden, [CONFLICT] if space.failed else part.constraints
    return Presolved.of(model, space, [part], [])


def simplified(model: Model, purpose: Purpose, deadline: Deadline = NEVER) -> Workspace:
    """The result of the passes that a file's model gets. It can be written as a file again."""
    space = start(model, purpose, deadline)
    _run(space, _reading(space))
    return space


def presolve_for_listing(model: Model, deadline: Deadline = NEVER) -> Presolved:
    """Keep every solution of the shown variables, in one part, and ignore the objective.

    `restore` then takes the part's shown variables, and gives the model's.
    """
    space = simplified(model, Purpose.LISTING, deadline)
    return Presolved.of(model, space, [as_model(space, None)], [])


def as_model(space: Workspace, given: Objective | None) -> Model:
    """A simplified workspace as one model. `given` is the objective that it started with."""
    model = Model()
    if space.failed:
        model.constraints.append(CONFLICT)
    else:
        model.constraints.extend(space.constraints.values())
    model.hidden = space.hidden.intersection((*space.domains, *space.sets))
    model.variables = {n: domain for n, domain in space.domains.items() if n not in model.hidden}
    if helpers := [name for name in space.domains if name in model.hidden]:
        read = set().union(*map(mentions, space.constraints.values()))
        model.variables |= {
            name: space.domains[name]
            for name in helpers
            if name in read or space.in_objective(name)
        }
        model.hidden.intersection_update((*model.variables, *space.sets))
    model.sets = dict(space.sets)
    if given is not None and space.counted is not None:
        model.objective = Objective(space.counted, given.maximize)
    elif given is not None and space.mixed is not None:
        model.objective = Objective(given.sign * WeightedSum.of(space.mixed), given.maximize)
    elif given is not None and space.goal is not None:
        value = total([(given.sign, space.goal)])
        name = value.as_term()
        expression = name if isinstance(name, str) else value.as_sum()
        model.objective = Objective(expression, given.maximize)
    return model
