"""The frame of every problem family: variables that take as few distinct values as they can."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain

from cnfnv.model.counting import AtMostNValue
from cnfnv.model.domains import Domain, DomainLike, integer_domain
from cnfnv.model.model import Model
from cnfnv.model.objective import Distinct, Objective
from cnfnv.model.relations import Table


def declare(model: Model, name: str, values: DomainLike, if_empty: str) -> str:
    """Declare a variable. Without values it makes the model unsatisfiable, for the given reason."""
    model.int_var(name, values or [0])
    if not values:
        model.add(Table([name], allowed=[], name=if_empty))
    return name


def count_values(model: Model, most: int | None = None) -> None:
    """Add N, at most `most`, which no count of the variables' distinct values exceeds."""
    names = list(model.variables)
    if most is None:
        most = _value_count(model.variables.values(), len(names))
    model.int_var("N", range(min(1, most), most + 1))
    model.stored.append(AtMostNValue(names, "N"))


def _value_count(domains: Collection[Domain], enough: int) -> int:
    values = set(chain.from_iterable(domain for domain in domains if isinstance(domain, tuple)))
    # Many variables share one interval, and it may be too long to list.
    for interval in {domain for domain in domains if isinstance(domain, range)}:
        values.update(interval[:enough])
        if len(values) >= enough:
            break
    return min(len(values), enough)


def minimize_values(model: Model, most: int | None = None) -> Model:
    count_values(model, most)
    model.minimize("N")
    return model


def minimize_cost(model: Model, costs: Mapping[int, int] | None = None) -> Model:
    """Minimise the cost of the values in use, 1 each by default. There is no variable for it."""
    weights = {value: cost for value, cost in (costs or {}).items() if cost != 1}
    model.objective = Objective(Distinct(list(model.variables), weights=weights))
    return model


def choices(domains: Iterable[Sequence[int]], what: str, first: int = 1) -> Model:
    """A variable for each list of plain integers: x1, x2 and so on."""
    model = Model()
    for number, values in enumerate(domains, first):
        if values:
            model.variables[f"x{number}"] = integer_domain(values)
        else:
            declare(model, f"x{number}", values, f"{what} {number} is empty")
    return model


def covering(domains: Iterable[Sequence[int]], what: str) -> Model:
    """The fewest values that meet every domain."""
    return minimize_values(choices(domains, what))
