"""Either kind of plan."""

from anchorcrc_core.planning.design import Design
from anchorcrc_core.planning.plan import Plan
from anchorcrc_core.planning.tier_design import TierDesign
from anchorcrc_core.planning.tier_plan import TierPlan

AnyDesign = Design | TierDesign
AnyPlan = Plan | TierPlan
