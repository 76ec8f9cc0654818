"""What reading and writing a JSON model agree on: the version, the types and their keys."""

import dataclasses
from functools import cache
from typing import Any

from cnfnv.model.objective import Changes, Costs, Distinct, Sum, WeightedSum
from cnfnv.model.occurrences import ValueSum
from cnfnv.model.registry import CONSTRAINT_TYPES

VERSION = 1
STATED_TYPES = CONSTRAINT_TYPES | {ValueSum.type: ValueSum}
OBJECTIVE_TYPES = {kind.type: kind for kind in (Distinct, Sum, Costs, Changes, WeightedSum)}


@cache
def fields_by_key(record_type: Any) -> dict[str, dataclasses.Field[Any]]:
    """A record's fields by their JSON keys: its own first, then `name`, `if` and `reify`."""
    fields = sorted(dataclasses.fields(record_type), key=lambda field: bool(field.kw_only))
    return {field.name.rstrip("_"): field for field in fields}
