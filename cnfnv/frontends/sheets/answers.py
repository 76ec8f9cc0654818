"""From what the engine found to a checked `Plan`."""

from dataclasses import replace
from fractions import Fraction

from cnfnv.base.errors import WrongAnswer
from cnfnv.frontends.sheets.changes import in_steady_order, marks_of
from cnfnv.frontends.sheets.checking import faults
from cnfnv.frontends.sheets.modelling import SheetModel
from cnfnv.frontends.sheets.plan import Plan
from cnfnv.frontends.sheets.problem import AssignmentProblem
from cnfnv.frontends.sheets.reasons import reason
from cnfnv.model.result import Result


def plan_of(stated: SheetModel, result: Result) -> Plan:
    """The result's core, if it has one, holds tasks' names."""
    problem = stated.problem
    if result.solution is None:
        plan = no_plan(problem, result, stated.cost_bound(result.bound, None))
        if stated.amended and result.status == "unsatisfiable" and not result.core:
            return replace(plan, core=[], reason="The added rules cannot hold with the sheets'.")
        return plan
    assignments = stated.assignments(result.solution)
    if fault := next(faults(problem, assignments), None):
        raise WrongAnswer(f"the solver's answer is no plan: {fault}")
    if not stated.amended:  # an added rule may be about the first of a team
        assignments = in_steady_order(problem, assignments)
    cost = sum((resource.cost for resource in problem.roster(assignments)), Fraction(0))
    changed = [task for task, mark in marks_of(problem, assignments).items() if mark == "changed"]
    proved = result.status == "optimal" and stated.keeps_objective
    bound = cost if proved else stated.cost_bound(result.bound, len(changed))
    return Plan(
        result.status,
        problem.price(cost),
        None if bound is None else problem.price(bound),
        {task: team[0] for task, team in assignments.items() if team},
        None,
        None,
        result.stats,
        problem,
        assignments,
        None if problem.previous is None else changed,
    )


def no_plan(problem: AssignmentProblem, result: Result, bound: Fraction | None = None) -> Plan:
    why = None
    if core := set(result.core or ()):
        why = reason(problem.only(at for at, t in enumerate(problem.tasks) if t.name in core))
    price = None if bound is None else problem.price(bound)
    return Plan(result.status, None, price, None, result.core, why, result.stats, problem)
