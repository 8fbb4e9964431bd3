"""Plans as they stand in a saved analysis."""

from collections.abc import Collection
from dataclasses import asdict
from typing import Any

from anchorcrc_core.model.checks import InputError, quoted
from anchorcrc_core.planning.design import Design
from anchorcrc_core.planning.plan import Plan
from anchorcrc_core.planning.plans import AnyPlan
from anchorcrc_core.planning.tier_design import TierDesign
from anchorcrc_core.planning.tier_plan import TierPlan

# Spelled out, not taken from the classes: a field added later must not invalidate saved files.
_DESIGN = "population prevalence completeness ppv confidence_level cost_per_review"
_TIER_DESIGN = "tiers confidence_level cost_per_review"
_TIER = "name size share signalled"


class UnknownKeyError(InputError):
    pass


def fields(
    value: object, part: str, names: Collection[str], optional: Collection[str] = ()
) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"Its {part} should be a set of named values.")
    if missing := [name for name in names if name not in value]:
        raise InputError(f"{quoted(missing[0])} is missing from its {part}.")
    if extra := [name for name in value if name not in names and name not in optional]:
        raise UnknownKeyError(f"{quoted(extra[0])} does not belong in its {part}.")
    return value


def plan_to_dict(plan: AnyPlan) -> dict[str, Any]:
    content = asdict(plan)
    if isinstance(plan, TierPlan):
        content["design"]["tiers"] = [tier._asdict() for tier in plan.design.tiers]
    return content


def _tier_plan(value: object) -> TierPlan:
    plan = fields(value, "designs", ("design", "sample_size"))
    design = fields(plan["design"], "designs", _TIER_DESIGN.split())
    if not isinstance(design["tiers"], list):
        raise InputError("A design's tiers should be a list.")
    rows = [fields(tier, "designs", _TIER.split()) for tier in design["tiers"]]
    tiers = [[row[name] for name in _TIER.split()] for row in rows]
    guesses = TierDesign(tiers, design["confidence_level"], design["cost_per_review"])
    return TierPlan(guesses, plan["sample_size"])


def plan_from_dict(value: object) -> AnyPlan:
    guesses = value.get("design") if isinstance(value, dict) else None
    if isinstance(guesses, dict) and "tiers" in guesses:
        return _tier_plan(value)
    plan = fields(value, "designs", ("design", "sample_size", "allocation"))
    design = Design(**fields(plan["design"], "designs", _DESIGN.split()))
    return Plan(design, plan["sample_size"], plan["allocation"])
