"""The columns that each kind of sheet can have, and how a heading names one."""

import re
import unicodedata
from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

UNIT = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def heading_key(heading: str) -> str:
    """A heading without its case, punctuation and unit."""
    plain = UNIT.sub("", unicodedata.normalize("NFKC", heading[:200])).casefold()
    return " ".join(re.findall(r"[^\W_]+", plain))


class SheetLayout(NamedTuple):
    """The columns of one kind of sheet, each with its other spellings. The first names the row."""

    what: str
    columns: Mapping[str, tuple[str, ...]]
    """Those by which the header and the rows of data are found."""
    required: tuple[str, ...]
    further: Mapping[str, tuple[str, ...]] = MappingProxyType({})
    """Those that are read afterwards, if at all."""
    stand_ins: Mapping[str, str] = MappingProxyType({})
    """For a required column, a further one that will do in its place."""
    lists: tuple[str, ...] = ()
    """The columns whose cells list several entries."""
    ignore: frozenset[str] = frozenset()
    """The keys of the headings that the user leaves out."""

    @property
    def kind(self) -> str:
        return "plan" if self.what == PLAN.what else f"sheet of {self.what}"

    def spellings(self, column: str) -> tuple[str, ...]:
        return self.columns.get(column) or self.further.get(column, ())

    def find(self, column: str, keys: Mapping[int, str]) -> list[int]:
        """Where a column is among these headings. Its own name comes before another spelling."""
        others = self.spellings(column)
        found = [at for at, key in keys.items() if key == column]
        found = found or [at for at, key in keys.items() if key in others]
        return [at for at in found if self.ignore.isdisjoint((column, keys[at]))]

    def takes_list(self, heading: str) -> bool:
        return any(heading_key(heading) in (name, *self.spellings(name)) for name in self.lists)


TASKS = SheetLayout(
    "tasks",
    {
        "task": ("tasks", "task name"),
        "eligible": ("eligible resources",),
        "start": ("starts", "start time"),
        "end": ("ends", "end time"),
        "load": ("loads",),
    },
    ("task", "eligible"),
    {
        "from": ("from time",),
        "to": ("to time",),
        "date": ("dates", "start date", "day"),
        "end date": (),
        "needed": ("headcount", "people needed", "staff needed"),
        "skills": ("skill", "required skills", "skills needed"),
        "group": ("groups",),
        "apart": ("keep apart",),
        "hours": ("hrs",),
    },
    stand_ins={"eligible": "skills"},
    lists=("eligible", "skills", "apart"),
)
RESOURCES = SheetLayout(
    "resources",
    {
        "name": ("names", "resource", "resource name"),
        "cost": ("costs",),
        "capacity": ("capacities",),
    },
    ("name",),
    {
        "skills": ("skill",),
        "unavailable": ("not available", "unavailability"),
        "max hours": ("maximum hours", "maxhours", "max hrs"),
    },
    lists=("skills", "unavailable"),
)
PLAN = SheetLayout(
    "previous", {"task": (), "resource": ()}, ("task", "resource"), {"date": (), "start": ()}
)
