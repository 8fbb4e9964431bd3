"""Two synthetic studies that between them use all that a study can hold."""

from dataclasses import replace

from anchorcrc_core import CRISP, CellCounts, Design, Labels, Plan, Study, Tier
from anchorcrc_core.analysis.from_counts import analyze_counts
from anchorcrc_core.analysis.settings import Settings
from anchorcrc_core.model.imports import Import
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.model.strata import TierTable
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.planning.tier_plan import TierDesign, TierPlan

_YEARS = {"2021": TierTable.from_cells(CRISP, (2, 9)), "2022": CellCounts(5, 6, 0, 39, 46, 404)}
_CORRECTED = Settings(
    0.9, draws=1000, reference="2022", review_sensitivity=(89, 95), threshold=120, headline="auto"
)
_IMPORT = Import(warnings=(Notice("duplicate_rows", "3 rows were there twice."),))
_PLAN = Plan(Design(2000, 0.1, 0.5, 0.7), 345)
CORRECTED_YEARS = Study(
    analyze_counts(replace(StudyCounts.several(_YEARS, "period"), imported=_IMPORT), _CORRECTED),
    Labels("Two years", "strokes"),
    _PLAN,
    (_PLAN,),
)

_TIERS = TierTable((Tier("Low", 4, 146, 3057, 5), Tier("High", 11, 4, 235)))
_TIER_PLAN = TierPlan(TierDesign([("Low", 3000, 0.03), ("High", 250, 0.6)]), 300)
TIERS_IN_ROUNDS = Study(
    analyze_counts(StudyCounts("", ("",), (_TIERS,), (100, 70)), Settings(headline="guaranteed")),
    plan=_TIER_PLAN,
    pinned=(_TIER_PLAN, _PLAN),
)
