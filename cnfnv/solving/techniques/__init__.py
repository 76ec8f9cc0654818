"""The ways to find solutions and bounds, one in each file. A new one is added to `TECHNIQUES`."""

from typing import Any

from cnfnv.solving.portfolio.technique import Technique
from cnfnv.solving.techniques.candidate_repair import CandidateRepair
from cnfnv.solving.techniques.capacity import CapacityBound
from cnfnv.solving.techniques.cheapest_start import CheapestStart
from cnfnv.solving.techniques.clause_learning import ClauseLearning
from cnfnv.solving.techniques.clique_search import CliqueSearch
from cnfnv.solving.techniques.cliques import GreedyCliques
from cnfnv.solving.techniques.colouring import ColouringAttempts
from cnfnv.solving.techniques.column_generation import ColumnGeneration
from cnfnv.solving.techniques.cover_branching import CoverBranching
from cnfnv.solving.techniques.cover_cores import CoverCores, OtherCoverCores
from cnfnv.solving.techniques.cover_search import CoverSearch
from cnfnv.solving.techniques.cubes import Cubes
from cnfnv.solving.techniques.ejection_chains import EjectionChains
from cnfnv.solving.techniques.eviction_search import EvictionSearch
from cnfnv.solving.techniques.facility_branching import FacilityBranching
from cnfnv.solving.techniques.facility_search import FacilitySearch
from cnfnv.solving.techniques.fixed_items import FixedItems
from cnfnv.solving.techniques.greedy_assignment import GreedyAssignment
from cnfnv.solving.techniques.greedy_cover import GreedyCover
from cnfnv.solving.techniques.hint_repair import HintRepair
from cnfnv.solving.techniques.interval_columns import IntervalColumns
from cnfnv.solving.techniques.lagrangian import LagrangianBound
from cnfnv.solving.techniques.lagrangian_core import LagrangianCore
from cnfnv.solving.techniques.model_program import ModelProgram
from cnfnv.solving.techniques.mycielski import MycielskiBound
from cnfnv.solving.techniques.rivals import Rivals
from cnfnv.solving.techniques.sat_neighbourhoods import SatNeighbourhoods
from cnfnv.solving.techniques.sat_repair import SatRepair
from cnfnv.solving.techniques.shared_costs import SharedCosts
from cnfnv.solving.techniques.shortage import Shortage
from cnfnv.solving.techniques.value_selection import ValueSelection
from cnfnv.solving.techniques.value_sets import ValueSets
from cnfnv.solving.techniques.vertex_cover import VertexCoverBranching
from cnfnv.solving.techniques.view_learning import ViewLearning
from cnfnv.solving.techniques.view_program import ViewProgram

TECHNIQUES: tuple[Technique[Any], ...] = (
    # The quick ones run in this order, as soon as a part is made.
    FixedItems(),
    HintRepair(),
    CheapestStart(),
    GreedyCover(),
    GreedyAssignment(),
    CapacityBound(),
    SharedCosts(),
    GreedyCliques(),
    Rivals(),
    # Solutions
    CoverSearch(),
    LagrangianCore(),
    EvictionSearch(),
    EjectionChains(),
    FacilitySearch(),
    CandidateRepair(),
    ValueSelection(),
    SatRepair(),
    SatNeighbourhoods(),
    # Bounds
    CliqueSearch(),
    MycielskiBound(),
    LagrangianBound(),
    Shortage(),
    ColumnGeneration(),
    IntervalColumns(),
    # Complete searches
    CoverBranching(),
    VertexCoverBranching(),
    CoverCores(),
    OtherCoverCores(),
    FacilityBranching(),
    ValueSets(),
    ColouringAttempts(),
    ViewLearning(),
    ViewProgram(),
    ClauseLearning(),
    ModelProgram(),
    # For the processes that are left
    Cubes(),
)
