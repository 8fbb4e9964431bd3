"""Plans as they stand in a saved analysis."""

from collections.abc import Collection
from typing import Any

from anchorcrc_core.model.checks import InputError, quoted
from anchorcrc_core.planning.design import Design
from anchorcrc_core.planning.plans import AnyPlan
from anchorcrc_core.planning.tier_design import TierDesign, TierGuess

# Spelled out, not taken from the classes: a field added later must not invalidate saved files.
_DESIGN = ("population", "prevalence", "completeness", "ppv", "confidence_level", "cost_per_review")
_TIER_DESIGN = ("tiers", "confidence_level", "cost_per_review")
_TIER = ("name", "size", "share", "signalled")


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
    design = plan.design
    names = _TIER_DESIGN if design.tiers else _DESIGN
    guesses = {name: getattr(design, name) for name in names}
    content = {"design": guesses, "sample_size": plan.sample_size}
    if not design.tiers:
        return content | {"allocation": plan.allocation}
    guesses["tiers"] = [tier._asdict() for tier in design.tiers]
    return content


def plan_from_dict(value: object) -> AnyPlan:
    guesses = value.get("design") if isinstance(value, dict) else None
    if not (isinstance(guesses, dict) and "tiers" in guesses):
        plan = fields(value, "designs", ("design", "sample_size", "allocation"))
        design = Design(**fields(guesses, "designs", _DESIGN))
        return design.plan(plan["sample_size"], plan["allocation"])
    plan = fields(value, "designs", ("design", "sample_size"))
    if not isinstance(fields(guesses, "designs", _TIER_DESIGN)["tiers"], list):
        raise InputError("A design's tiers should be a list.")
    tiers = [TierGuess(**fields(tier, "designs", _TIER)) for tier in guesses["tiers"]]
    level, cost = guesses["confidence_level"], guesses["cost_per_review"]
    return TierDesign(tiers, level, cost).plan(plan["sample_size"])
