"""Plans as they stand in a saved analysis."""

from collections.abc import Collection
from dataclasses import asdict
from itertools import starmap
from typing import Any

from anchorcrc_core.model.checks import InputError, quoted, typed
from anchorcrc_core.model.labels import plain_text
from anchorcrc_core.planning.brief import Brief, OtherRegistry, PlannedLevel, PlannedSubgroups
from anchorcrc_core.planning.interfaces import AnyPlan
from anchorcrc_core.planning.plan import Design, Plan
from anchorcrc_core.planning.tier_guesses import TierGuess
from anchorcrc_core.planning.tier_plan import TierDesign, TierPlan

# Spelled out, not taken from the classes: a field added later must not invalidate saved files.
_DESIGN = ("population", "prevalence", "completeness", "ppv", "confidence_level", "cost_per_review")
_TIER_DESIGN = ("tiers", "confidence_level", "cost_per_review")
_TIER = ("name", "size", "share", "signalled")
_BRIEF = "target target_unit budget signals lost subgroups other currency example_guesses"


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
    if brief := {
        key: value for key, value in asdict(plan.brief).items() if value != vars(Brief())[key]
    }:
        content["brief"] = brief
    if not design.tiers:
        return content | {"allocation": plan.allocation}
    guesses["tiers"] = [tier._asdict() for tier in design.tiers]
    return content


def _subgroups(value: object) -> PlannedSubgroups:
    given = fields(value, "planned subgroups", ("column", "levels", "at_own_rates"))
    levels = typed(given, "levels", list, tuple)
    if not all(
        isinstance(each, list | tuple) and len(each) == len(PlannedLevel._fields) for each in levels
    ):
        raise InputError("Each planned subgroup should be a name, a share and its further reviews.")
    own_rates = typed(given, "at_own_rates", bool)
    return PlannedSubgroups(given["column"], tuple(starmap(PlannedLevel, levels)), own_rates)


def _brief(value: object) -> Brief:
    given: dict[str, Any] = {"example_guesses": (), **fields(value, "designs", (), _BRIEF.split())}
    if (subgroups := given.get("subgroups")) is not None:
        given["subgroups"] = _subgroups(subgroups)
    if (other := given.get("other")) is not None:
        given["other"] = OtherRegistry(
            **fields(other, "comparison", ("population", "prevalence", "power"))
        )
    words = typed(given, "example_guesses", list, tuple)
    given["example_guesses"] = tuple(plain_text(str(each)) for each in words)
    return Brief(**given)


def plan_from_dict(value: object) -> AnyPlan:
    guesses = value.get("design") if isinstance(value, dict) else None
    has_tiers = isinstance(guesses, dict) and "tiers" in guesses
    required = ("design", "sample_size", *(() if has_tiers else ("allocation",)))
    plan = fields(value, "designs", required, ["brief"])
    guesses = fields(guesses, "designs", _TIER_DESIGN if has_tiers else _DESIGN)
    brief = _brief(plan.get("brief", {}))
    if not has_tiers:
        design = Design(**guesses)
        if brief.signals not in (None, design._strata[0]):
            raise InputError("A design's number of signals does not follow from its guesses.")
        return Plan(design, plan["sample_size"], plan["allocation"], brief=brief)
    if not isinstance(guesses["tiers"], list):
        raise InputError("A design's tiers should be a list.")
    tiers = [TierGuess(**fields(tier, "designs", _TIER)) for tier in guesses["tiers"]]
    level, cost = guesses["confidence_level"], guesses["cost_per_review"]
    return TierPlan(TierDesign(tiers, level, cost), plan["sample_size"], brief=brief)
