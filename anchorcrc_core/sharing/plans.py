"""Plans as they stand in a saved analysis."""

from collections.abc import Collection
from dataclasses import asdict
from typing import Any

from anchorcrc_core.checks import InputError, quoted
from anchorcrc_core.planning.design import Design
from anchorcrc_core.planning.plan import Plan

# Spelled out, not taken from the classes: a field added later must not invalidate saved files.
_DESIGN = "population prevalence completeness ppv confidence_level cost_per_review"


def fields(value: object, part: str, names: Collection[str]) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"Its {part} should be a set of named values.")
    if missing := [name for name in names if name not in value]:
        raise InputError(f"{quoted(missing[0])} is missing from its {part}.")
    if extra := [name for name in value if name not in names]:
        raise InputError(f"{quoted(extra[0])} does not belong in its {part}.")
    return value


def plan_to_dict(plan: Plan) -> dict[str, Any]:
    return asdict(plan)


def plan_from_dict(value: object) -> Plan:
    plan = fields(value, "designs", ("design", "sample_size", "allocation"))
    design = Design(**fields(plan["design"], "designs", _DESIGN.split()))
    return Plan(design, plan["sample_size"], plan["allocation"])
