"""NValue constraints compiled to CNF, solved incrementally, and measured.

These names are the whole public API. Each loads when first used, so that importing is instant.
"""

import importlib
from typing import TYPE_CHECKING

from cnfnv.base.version import VERSION

if TYPE_CHECKING:
    from cnfnv.base.errors import Error, InputError, InputWarning, TooLarge, WrongAnswer
    from cnfnv.base.limits import Limits
    from cnfnv.comparing import Run, Standings, compare
    from cnfnv.encodings.custom import Task
    from cnfnv.encodings.drop_in import Order, nvalue_clauses
    from cnfnv.encodings.estimate import estimate
    from cnfnv.exporting.encode import encode
    from cnfnv.exporting.in_memory import model_clauses
    from cnfnv.filtering.bounds import bounds
    from cnfnv.formats.json_model import from_json
    from cnfnv.formats.json_writing import to_json
    from cnfnv.formats.reading import read
    from cnfnv.formats.solver_output import decode
    from cnfnv.frontends.sheets.assign import assign
    from cnfnv.frontends.sheets.plan import Plan
    from cnfnv.model.catalogue import (
        Among,
        AssignNValues,
        AtLeast,
        AtMost,
        Common,
        Contiguity,
        DomainChannel,
        Element,
        Gcc,
        Permutation,
        RangeAllDifferent,
        RangeNValue,
        SymmetricAllDifferent,
        Uses,
    )
    from cnfnv.model.constraint import Composite, Constraint, Sets
    from cnfnv.model.counting import AllDifferent, AtLeastNValue, AtMostNValue, NValue
    from cnfnv.model.expressions import Variable
    from cnfnv.model.fields import Assignment, Number, Numbers, SetTerm, Term, Terms
    from cnfnv.model.model import Model
    from cnfnv.model.objective import Changes, Costs, Distinct, Sum
    from cnfnv.model.relations import (
        BinPacking,
        Clause,
        Distance,
        Linear,
        Maximum,
        Minimum,
        Power,
        Product,
        Quotient,
        Remainder,
        Table,
    )
    from cnfnv.model.result import Result
    from cnfnv.model.sets import Cardinality, Member, Range, Roots, Subset
    from cnfnv.problems.converting import from_graph, from_matrix
    from cnfnv.problems.mystery_shopper import mystery_shopper
    from cnfnv.problems.queens import queens
    from cnfnv.problems.random_csp import random_csp
    from cnfnv.problems.windows import windows
    from cnfnv.solving.cluster.solve import solve_on_cluster
    from cnfnv.solving.dfs.search import search
    from cnfnv.solving.proof import prove
    from cnfnv.solving.solve import solve
    from cnfnv.solving.solver import Solver
    from cnfnv.solving.verification import verify
    from cnfnv.strength.check import check
    from cnfnv.strength.fixpoint import propagate
    from cnfnv.strength.spreading import check_on_cluster

__version__ = VERSION

# fmt: off
__all__ = [
    "AllDifferent", "Among", "AssignNValues", "Assignment", "AtLeast", "AtLeastNValue", "AtMost",
    "AtMostNValue", "BinPacking", "Cardinality", "Changes", "Clause", "Common", "Composite",
    "Constraint", "Contiguity", "Costs", "Distance", "Distinct", "DomainChannel", "Element",
    "Error", "Gcc", "InputError", "InputWarning", "Limits", "Linear", "Maximum", "Member",
    "Minimum", "Model", "NValue", "Number", "Numbers", "Order", "Permutation", "Plan", "Power",
    "Product", "Quotient", "Range", "RangeAllDifferent", "RangeNValue", "Remainder", "Result",
    "Roots", "Run", "SetTerm", "Sets", "Solver", "Standings", "Subset", "Sum",
    "SymmetricAllDifferent", "Table", "Task", "Term", "Terms", "TooLarge", "Uses", "Variable",
    "WrongAnswer",
    "assign", "bounds", "check", "check_on_cluster", "compare", "decode", "encode", "estimate",
    "from_graph", "from_json", "from_matrix", "model_clauses", "mystery_shopper", "nvalue_clauses",
    "propagate", "prove", "queens", "random_csp", "read", "search", "solve", "solve_on_cluster",
    "to_json", "verify", "windows",
]
# fmt: on

_HOMES = {
    "base.errors": "Error InputError InputWarning TooLarge WrongAnswer",
    "base.limits": "Limits",
    "encodings.custom": "Task",
    "encodings.drop_in": "Order nvalue_clauses",
    "encodings.estimate": "estimate",
    "filtering.bounds": "bounds",
    "exporting.encode": "encode",
    "exporting.in_memory": "model_clauses",
    "formats.json_model": "from_json",
    "formats.json_writing": "to_json",
    "formats.solver_output": "decode",
    "frontends.sheets.assign": "assign",
    "frontends.sheets.plan": "Plan",
    "model.catalogue": (
        "Among AssignNValues AtLeast AtMost Common Contiguity DomainChannel Element Gcc "
        "Permutation RangeAllDifferent RangeNValue SymmetricAllDifferent Uses "
    ),
    "model.constraint": "Composite Constraint Sets",
    "model.counting": "AllDifferent AtLeastNValue AtMostNValue NValue",
    "model.expressions": "Variable",
    "model.fields": "Assignment Number Numbers SetTerm Term Terms",
    "model.model": "Model",
    "model.objective": "Changes Costs Distinct Sum",
    "model.relations": (
        "BinPacking Clause Distance Linear Maximum Minimum Power Product Quotient Remainder Table "
    ),
    "model.result": "Result",
    "model.sets": "Cardinality Member Range Roots Subset",
    "problems.converting": "from_graph from_matrix",
    "problems.mystery_shopper": "mystery_shopper",
    "problems.queens": "queens",
    "problems.random_csp": "random_csp",
    "formats.reading": "read",
    "problems.windows": "windows",
    "solving.cluster.solve": "solve_on_cluster",
    "solving.dfs.search": "search",
    "solving.proof": "prove",
    "solving.solve": "solve",
    "solving.solver": "Solver",
    "solving.verification": "verify",
    "strength.check": "check",
    "strength.fixpoint": "propagate",
    "comparing": "Run Standings compare",
    "strength.spreading": "check_on_cluster",
}

if not TYPE_CHECKING:  # a type checker should still notice a misspelt name

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names.split():
                globals()[name] = getattr(importlib.import_module(f"cnfnv.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module 'cnfnv' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
