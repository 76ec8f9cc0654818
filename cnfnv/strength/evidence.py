"""A small counterexample, and how to replay it."""

import json
import shlex
import textwrap
from dataclasses import replace
from typing import NamedTuple

from cnfnv.base.errors import TooLarge
from cnfnv.formats.json_writing import to_json
from cnfnv.model.assumptions import parse_assumptions
from cnfnv.model.model import Model
from cnfnv.model.registry import CONSTRAINT_TYPES
from cnfnv.strength.experiment import Experiment, Finding
from cnfnv.strength.fixpoint import Fixpoint, Method, propagate
from cnfnv.strength.shrinking import shrink


class Evidence(NamedTuple):
    """A fault on a model, with what the method leaves under its assumptions and an oracle does."""

    model: Model
    method: Method
    finding: Finding
    actual: Fixpoint
    oracle: str
    expected: Fixpoint

    def __str__(self) -> str:
        verdict, assumptions, solution = self.finding
        fault = f"Weaker than {self.oracle.upper()}" if verdict == "weaker" else "Unsound"
        # `propagate` reads the JSON; but a constraint of the user's own exists only in Python.
        built_in = all(type(each) in CONSTRAINT_TYPES.values() for each in self.model.constraints)
        written = json.dumps(to_json(self.model)) if built_in else repr(self.model.constraints[0])
        parts = [f"{fault} on this model:", written]
        if verdict == "lost solution":
            parts.append(f"The {self.method} loses this solution: {json.dumps(solution)}")
        elif verdict == "false solution":
            parts.append(f"The {self.method} accepts this false solution: {json.dumps(solution)}")
        # Only a search finds some lost solutions, and then the two grids would be the same.
        propagation_differs = self.actual != self.expected
        if propagation_differs:
            under = f"With {', '.join(assumptions)} assumed, the" if assumptions else "The"
            parts += [
                f"{under} {self.method} leaves:",
                textwrap.indent(str(self.actual), "  "),
                f"The {self.oracle.upper()} oracle leaves:",
                textwrap.indent(str(self.expected), "  "),
            ]
        if built_in:
            parts += self._replay("propagate" if propagation_differs else "solve")
        return "\n\n".join(parts)

    def _replay(self, command: str) -> list[str]:
        option, name = "-e" if self.method.filter is None else "--filter", self.method.name
        if callable(self.method.encoding) and ":" not in name:
            return []  # a function that no file names
        words = ["cnfnv", command, "model.json", option, name]
        for assumption in self.finding.assumptions:
            words += ["--assume", assumption]
        return ["To replay it, save the model as model.json, and run:", f"  {shlex.join(words)}"]


def shrunk_evidence(
    experiment: Experiment, method: Method, level: str, number: int, finding: Finding
) -> Evidence:
    """The finding on instance `number`, until neither the model nor the assumptions can shrink."""
    single = replace(experiment, methods=[method], levels=[level])
    model = experiment.instance(number)

    def still_shows(smaller: Model, assumptions: tuple[str, ...]) -> bool:
        nonlocal finding, model
        known = {*smaller.variables, *smaller.sets}
        kept = tuple(text for text in assumptions if _variable(model, text) in known)
        (judgement,) = single.judge(smaller, number, kept, finding.verdict != "weaker")
        if same := judgement.worst.verdict == finding.verdict:
            model, finding = smaller, judgement.worst
        return same

    def drop_an_assumption() -> bool:
        given = finding.assumptions
        fewer = (given[:k] + given[k + 1 :] for k in range(len(given)))
        return any(still_shows(model, a) and len(finding.assumptions) < len(given) for a in fewer)

    while True:
        shrink(model, lambda smaller: still_shows(smaller, finding.assumptions))
        if not drop_an_assumption():
            break

    oracle, assume = level if finding.verdict == "weaker" else "gac", finding.assumptions
    actual = propagate(model, **method._asdict(), assume=assume, limits=experiment.limits)
    try:
        expected = propagate(model, oracle=oracle, assume=assume)
    except TooLarge:  # a large NValue instance, on which the fault needs many variables
        expected = propagate(model, oracle=(oracle := "rc"), assume=assume)
    return Evidence(model, method, finding, actual, oracle, expected)


def _variable(model: Model, assumption: str) -> str:
    _, constraint = parse_assumptions(model, [assumption])[0]
    return constraint.scope()[0]
