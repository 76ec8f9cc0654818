"""Why there is no plan, in the user's names. Each sentence is a fact that the sheets show."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from cnfnv.frontends.sheets.dates import iso
from cnfnv.frontends.sheets.problem import (
    HOURS,
    LOAD,
    AssignmentProblem,
    Measure,
    Resource,
    SheetTask,
)
from cnfnv.frontends.sheets.wording import MOST_NAMES, amount, counted, listed, printable, quoted


def reason(core: AssignmentProblem) -> str:
    """Why these tasks, which have no plan, have none. Indented lines give the facts behind it."""
    if stranded := [task for task in core.tasks if len(task.choices) < task.needed]:
        return "\n".join(_stranded(core, stranded))
    staff = [core.resources[at] for at in sorted({at for t in core.tasks for at in t.choices})]
    if not (headline := _crowded(core, staff) or _overloaded(core, staff)):
        headline = [f"{_names(core.tasks)} cannot all be served.", *_details(core, staff)]
    facts = list(dict.fromkeys(_obstacles(core, core.tasks)))
    return "\n  ".join([*headline, *_shortened(facts)])


def _names(named: Sequence[SheetTask] | Sequence[Resource]) -> str:
    return listed(each.name for each in named)


def _shortened(lines: list[str]) -> list[str]:
    more = len(lines) - MOST_NAMES
    return lines[:MOST_NAMES] + [f"and {more:,} more"] * (more > 0)


# One task alone


def _stranded(core: AssignmentProblem, tasks: list[SheetTask]) -> Iterator[str]:
    """Every such task is named: those with a plain cause together, and the others one by one."""
    known = {skill for resource in core.resources for skill in resource.skills}
    plain: dict[str, list[str]] = {}
    others = []
    for task in tasks:
        if cause := _plain_cause(core, task, known):
            plain.setdefault(cause, []).append(task.name)
        else:
            others.append(task)
    yield from (f"{cause} {listed(names, None)}." for cause, names in plain.items())
    for task in others[:MOST_NAMES]:
        able = [core.resources[at] for at in task.choices]
        who = f"only {_names(able)}" if able else "none"
        need = counted(task.needed, "resource")
        yield f"{quoted(task.name)} needs {need}, and {who} can serve it."
        facts = list(dict.fromkeys(_obstacles(core, [task])))
        yield from (f"  {fact}" for fact in _shortened(facts))
    if rest := others[MOST_NAMES:]:
        yield f"Too few resources can serve {listed((task.name for task in rest), None)}."


def _plain_cause(core: AssignmentProblem, task: SheetTask, skills: set[str]) -> str | None:
    if not task.eligible:
        return "No resource is eligible for"
    if unknown := [skill for skill in task.skills if skill not in skills]:
        return f"No resource has the skill {quoted(unknown[0])} for"
    rooms = (core.resources[at].capacities.get(LOAD) for at in task.eligible)
    if all(room is not None and room < task.loads[LOAD] for room in rooms):
        return "No eligible resource has room for"
    return None


def _obstacles(core: AssignmentProblem, tasks: Sequence[SheetTask]) -> Iterator[str]:
    """What keeps the other eligible resources from these tasks."""
    by_skills: dict[tuple[str, ...], list[SheetTask]] = {}
    for task in tasks:
        by_skills.setdefault(task.skills, []).append(task)
    for skills, own in by_skills.items():
        if skills:
            need = f"{_names(own)} {'need' if own[1:] else 'needs'}"
            yield f"{need} the skill{'s' * (len(skills) > 1)} {listed(skills)}"
    for task in tasks:
        for resource in (core.resources[at] for at in sorted({*task.eligible} - {*task.choices})):
            if resource.skills.issuperset(task.skills):
                yield _obstacle(resource, task)


def _obstacle(resource: Resource, task: SheetTask) -> str:
    for absence in resource.absences:
        if (period := task.period) and absence.meets(*period):
            return f"{quoted(resource.name)} is unavailable: {printable(absence.text)}"
    measure = next(m for m, room in resource.capacities.items() if room < task.loads[m])
    load = _load(task.loads[measure], measure)
    return f"{_holds(resource, measure)}, and {quoted(task.name)} alone has {load}"


# Shortages that can be counted


def _crowded(core: AssignmentProblem, staff: list[Resource]) -> list[str]:
    tasks, need = core.tasks, sum(task.needed for task in core.tasks)
    clash = _clash(core)
    if clash and len(staff) < need:
        count = f"{counted(need, 'task' if need == len(tasks) else 'place')} for"
        count += f" {counted(len(staff), 'resource')}"
        return [f"{_names(tasks)} {clash}, and only {_names(staff)} can serve them: {count}."]
    group, *other_groups = {task.group for task in tasks}
    limit = core.group_limit
    if (clash or not tasks[1:]) and group and not other_groups and limit and limit < need:
        who = f"{_names(tasks)} {f'{clash}, and need' if tasks[1:] else 'needs'}"
        return [f"{who} {need:,} resources, but the group {quoted(group)} may use only {limit:,}."]
    return []


def _clash(core: AssignmentProblem) -> str | None:
    """Why no two of the tasks can share a resource, if one rule says so."""
    timed = [(task.span, task) for task in core.tasks if task.span]
    if len(timed) == len(core.tasks):
        last, task = max(timed, key=lambda pair: pair[0])
        first_end = min(span.end for span, _ in timed)
        if last.start < first_end:
            return f"overlap at {_dated(task, last.start_text)}"
        if last.start < first_end + core.rest.length:
            rest = printable(core.rest.text)
            return f"leave less than {rest} of rest around {_dated(task, last.start_text)}"
    shared = [e for e in core.tasks[0].apart if all(e in task.apart for task in core.tasks)]
    return f"are kept apart by {quoted(shared[0])}" if shared else None


def _overloaded(core: AssignmentProblem, staff: list[Resource]) -> list[str]:
    for measure in core.measures:
        load = sum((task.needed * task.loads[measure] for task in core.tasks), Fraction(0))
        rooms = [each.capacities[measure] for each in staff if measure in each.capacities]
        if len(rooms) == len(staff) and load > (room := sum(rooms, Fraction(0))):
            need = f"{_names(core.tasks)} have {_load(load, measure)}"
            only = f"only {_names(staff)} can serve them: {_capacity(room, measure)}"
            each = [
                _holds(resource, measure) for resource in staff if measure != LOAD and staff[1:]
            ]
            return [f"{need}, and {only}.", *_shortened(each)]
    return []


# A combination of rules


def _details(core: AssignmentProblem, staff: list[Resource]) -> Iterator[str]:
    """All that the reader needs to see it."""
    if len(core.tasks) > MOST_NAMES:
        return
    limited = [m for m in core.measures if any(m in resource.capacities for resource in staff)]
    for task in core.tasks:
        facts = [quoted(task.name)]
        if task.span:
            facts.append(_dated(task, f"{task.span.start_text} to {task.span.end_text}"))
        facts += [f"needed {task.needed:,}"] * (task.needed != 1)
        facts += [f"{printable(m.load)} {amount(task.loads[m], m)}" for m in limited]
        facts += [f"group {quoted(task.group)}"] if task.group else []
        facts += [f"apart {quoted(entry)}" for entry in task.apart]
        yield f"{', '.join(facts)}: only {_names([core.resources[at] for at in task.choices])}"
    yield from (_holds(each, m) for each in staff for m in limited if m in each.capacities)
    if core.rest.length:
        yield f"The rest between two tasks is {printable(core.rest.text)}"
    if core.group_limit and any(task.group for task in core.tasks):
        yield f"A group may use {counted(core.group_limit, 'resource')}"


def _dated(task: SheetTask, time: str) -> str:
    return printable(time if task.day is None else f"{iso(task.day)} {time}")


def _load(value: Fraction, measure: Measure) -> str:
    text = amount(value, measure)
    return f"{text} hours" if measure == HOURS else f"a {printable(measure.load)} of {text}"


def _capacity(value: Fraction, measure: Measure) -> str:
    text = amount(value, measure)
    return (
        f"at most {text} hours"
        if measure == HOURS
        else f"a {printable(measure.capacity)} of {text}"
    )


def _holds(resource: Resource, measure: Measure) -> str:
    return f"{quoted(resource.name)} has {_capacity(resource.capacities[measure], measure)}"
