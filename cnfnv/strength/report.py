"""What `check` found."""

from dataclasses import dataclass, field
from typing import Any

from cnfnv.formats.json_writing import to_json
from cnfnv.model.counting import DistinctCount
from cnfnv.model.model import Model, Solution
from cnfnv.strength.evidence import Evidence

_WHY_AUTO_IS_WEAKER = (
    "auto gives up pruning for a small formula, which usually solves faster; "
    "`cnfnv check -e all` shows which encodings reach BC and RC."
)


@dataclass(frozen=True)
class Report:
    """How many instances got each verdict, and on how many the oracle pruned or failed."""

    method: str
    constraint: str
    level: str
    instances: int
    equal: int
    stronger: int
    weaker: int
    unsound: int
    pruned: int
    failed: int
    narrowings: int
    """How often propagation was judged under assumptions, besides once at each root."""
    exhaustive: int
    """The instances whose solutions were compared on every assignment."""
    sampled: int
    _evidence: Evidence | None = field(repr=False)

    @property
    def passed(self) -> bool:
        return not (self.weaker or self.unsound)

    @property
    def counterexample(self) -> Model | None:
        """A shrunk instance: an unsound one if there is any, else a weaker one."""
        return None if self._evidence is None else self._evidence.model

    @property
    def fault(self) -> str | None:
        """What the counterexample shows: "lost solution", "false solution" or "weaker"."""
        return None if self._evidence is None else self._evidence.finding.verdict

    @property
    def assume(self) -> list[str]:
        """The assumptions under which the counterexample shows it."""
        return [] if self._evidence is None else list(self._evidence.finding.assumptions)

    @property
    def solution(self) -> Solution | None:
        """The counterexample's lost or false solution."""
        return None if self._evidence is None else self._evidence.finding.solution

    def to_json(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        counts = {name: value for name, value in vars(self).items() if name != "_evidence"}
        model = self.counterexample
        return {
            **counts,
            "counterexample": None if model is None else to_json(model),
            "fault": self.fault,
            "assume": self.assume,
            "solution": self.solution,
        }

    def __str__(self) -> str:
        goal = "no pruning" if self.level == "sound" else self.level.upper()
        lines = [f"The {self.method} on {self.constraint}, against {goal}", ""]
        for verdict in ("equal", "stronger", "weaker", "unsound"):
            lines.append(f"  {verdict:<9}{getattr(self, verdict):>8,}")
        lines += [
            "",
            f"Of {self.instances:,} instances, the oracle pruned "
            f"{self.pruned / self.instances:.0%} and failed {self.failed / self.instances:.0%}.",
            coverage(self.narrowings, self.exhaustive, self.sampled),
        ]
        if self._evidence is None:
            strength = "" if self.level == "sound" else f", and never weaker than {goal}"
            return "\n".join([*lines, f"Sound{strength}."])
        lines.append(str(self._evidence))
        on_nvalue = isinstance(self._evidence.model.constraints[0], DistinctCount)
        if self.method == "encoding auto" and self.fault == "weaker" and on_nvalue:
            lines += ["", _WHY_AUTO_IS_WEAKER]
        return "\n".join(lines)


def coverage(narrowings: int, exhaustive: int, sampled: int) -> str:
    """What was tried, in two lines."""
    ways = [
        f"{way} of {count:,} instance{'s' * (count != 1)}"
        for way, count in (("every assignment", exhaustive), ("samples and near misses", sampled))
        if count
    ]
    return (
        f"Propagation was compared at each root, and under {narrowings:,} sets of assumptions.\n"
        f"Solutions were compared on {', and on '.join(ways)}."
    )
