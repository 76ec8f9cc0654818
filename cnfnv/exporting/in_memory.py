"""A whole model's clauses as lists, for a PySAT program."""

from collections.abc import Iterable
from typing import Any

from cnfnv.base import arguments
from cnfnv.base.errors import InputError
from cnfnv.base.limits import DEFAULT_LIMITS, Limits
from cnfnv.encodings.compiler import Compiler
from cnfnv.encodings.estimate import require_fit
from cnfnv.encodings.literals import numbers, truth_table
from cnfnv.encodings.registry import EncodingLike, find_encoding
from cnfnv.encodings.sink import BlockSink
from cnfnv.model.expressions import Variable, name_of
from cnfnv.model.model import Model, Solution, require_model
from cnfnv.model.result import checked


class ModelClauses:
    """`clauses` are on the literals 1 to `variables`."""

    def __init__(self, compiler: Compiler, sink: BlockSink) -> None:
        self._compiler = compiler
        self.clauses = list(sink.lists())
        self.variables = sink.variables
        sink.blocks.clear()

    def literal(self, name: str | Variable, value: Any) -> int:
        """The literal of `name = value`; for a set, that the value is a member."""
        name, labels = name_of("name", name), self._compiler.model.labels
        if labels.is_coded(name) and labels.find(value) is None:
            raise InputError(labels.unknown(value))
        value = labels.find(value) if labels.is_coded(name) else arguments.integer("value", value)
        if (members := self._compiler.sets.get(name)) is not None:
            return int(members.contains(numbers([value]))[0])
        self._compiler.model.require_integer(name)
        return self._compiler.integers[name].equals(value)

    def decode(self, literals: Iterable[int]) -> Solution:
        """The checked solution in a SAT solver's model."""
        listed = arguments.sequence("literals", literals, "a SAT solver's model, a list")
        given = (arguments.integer("literals", literal) for literal in listed)
        truth = truth_table((x for x in given if 0 < x <= self.variables), self.variables)
        model = self._compiler.model
        return model.labels.shown(checked(model, self._compiler.decode(truth)).solution or {})


def model_clauses(
    model: Model, *, encoding: EncodingLike = "auto", limits: Limits = DEFAULT_LIMITS
) -> ModelClauses:
    """The clauses that `encode` would write to a .cnf file. The objective is left out."""
    model = require_model(model).without_objective()
    arguments.instance("limits", limits, Limits)
    encoding = find_encoding(encoding)
    require_fit(model, encoding, limits)
    compiler = Compiler(model, sink := BlockSink(limits), encoding)
    compiler.compile()
    return ModelClauses(compiler, sink)
