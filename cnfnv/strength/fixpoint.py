"""The domains that unit propagation, a filter or an oracle leaves."""

from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from cnfnv.base import arguments
from cnfnv.base.errors import InputError, brief
from cnfnv.base.limits import DEFAULT_LIMITS, Limits
from cnfnv.encodings.registry import Encoding, EncodingLike
from cnfnv.filtering.propagator import FilterPropagator
from cnfnv.model.assumptions import Assumptions
from cnfnv.model.domains import Domain, SetDomain, size
from cnfnv.model.labels import Labels, json_value, text_of
from cnfnv.model.model import Model
from cnfnv.solving.backends.propagation import UnitPropagator
from cnfnv.strength.grid import grid
from cnfnv.strength.narrowing import narrowed
from cnfnv.strength.oracles import MOST_ASSIGNMENTS, Oracle, State, initial_state


@dataclass(frozen=True)
class Fixpoint:
    """What is left of each domain; None on failure. It prints as a grid."""

    domains: State | None
    before: State = field(repr=False)
    labels: Labels = field(default_factory=Labels, repr=False)

    @property
    def failed(self) -> bool:
        return self.domains is None

    def to_json(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        if self.domains is None:
            return {"failed": True, "domains": None}
        listed = {
            name: {"required": list(domain.required), "possible": list(domain.possible)}
            if isinstance(domain, SetDomain)
            else self._listed(name, domain)
            for name, domain in self.domains.items()
        }
        return {"failed": False, "domains": listed}

    def __str__(self) -> str:
        return self.picture()

    def picture(self, width: int = 100, *, colour: bool = False) -> str:
        texts = {code: text_of(label) for code, label in self.labels.by_code.items()}
        coded = self.domains and {
            name: tuple(map(self.labels.code, domain)) if name in self.labels.variables else domain
            for name, domain in self.domains.items()
        }
        return grid(self.before, coded, width, colour, texts)

    def _listed(self, name: str, domain: Domain) -> list[Any]:
        return list(map(json_value, domain) if name in self.labels.variables else domain)


def require_one_method(**methods: object) -> None:
    given = [name for name, choice in methods.items() if choice is not None]
    if len(given) > 1:
        raise InputError(f"choose one of --{' and --'.join(given)}")


class Method(NamedTuple):
    """A filter; or unit propagation on an encoding, by default `auto`."""

    encoding: EncodingLike | None = None
    filter: str | None = None

    def __str__(self) -> str:
        return f"{'encoding' if self.filter is None else 'filter'} {self.name}"

    @property
    def name(self) -> str:
        if self.filter is not None:
            return self.filter
        if isinstance(self.encoding, Encoding):
            return self.encoding.name
        return str(getattr(self.encoding, "__name__", self.encoding or "auto"))

    def build(
        self, model: Model, limits: Limits
    ) -> AbstractContextManager[UnitPropagator | FilterPropagator]:
        if self.filter is not None:
            return nullcontext(FilterPropagator(model, self.filter, limits))
        return UnitPropagator(model, "auto" if self.encoding is None else self.encoding, limits)


def propagate(
    model: Model,
    *,
    encoding: EncodingLike | None = None,
    filter: str | None = None,
    oracle: str | None = None,
    assume: Assumptions = (),
    limits: Limits = DEFAULT_LIMITS,
    max_assignments: int = MOST_ASSIGNMENTS,
) -> Fixpoint:
    """Propagate without search, by one of the three methods; by default, the `auto` encoding.

    `assume` narrows domains after the model is encoded, as a search does.
    """
    require_one_method(encoding=encoding, filter=filter, oracle=oracle)
    arguments.instance("model", model, Model)
    arguments.instance("limits", limits, Limits)
    filter = arguments.optional_text("filter", filter)
    oracle = arguments.optional_text("oracle", oracle)
    max_assignments = arguments.integer("max_assignments", max_assignments)
    root = initial_state(model)
    for name, domain in root.items():
        values = domain.possible if isinstance(domain, SetDomain) else domain
        limits.check("domain_size", size(values), f"{brief(name)} has {{}} values")
    before = narrowed(model, root, assume)

    with (
        Method(encoding, filter).build(model, limits)
        if oracle is None
        else nullcontext(Oracle(model, oracle, max_assignments))
    ) as propagator:
        after = None if before is None else propagator.propagate(before)
    left = None if after is None else model.visible(after)
    for name in model.labels.variables.keys() & (left or ()):
        assert left is not None
        left[name] = tuple(model.labels.label(name, value) for value in left[name])
    return Fixpoint(left, model.visible(before or root), model.labels.copy())
