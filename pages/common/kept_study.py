"""The parts of the study that outlast a reload. Records are never among them."""

from dataclasses import asdict
from typing import Any

from anchorcrc_core import Tier
from anchorcrc_core.notice import Notice
from anchorcrc_core.strata import StudyCounts, TierTable
from pages.common import entered, setting_state, state
from pages.common.tab_storage import keep, keep_as


def _encode_loaded(loaded: state.Loaded) -> dict[str, Any]:
    warnings = [notice.to_dict() for notice in loaded.warnings]
    return {"data": asdict(loaded.data), "origin": loaded.origin, "warnings": warnings}


def _decode_loaded(kept: dict[str, Any]) -> state.Loaded:
    data = kept["data"]
    tables = [TierTable(tuple(Tier(**tier) for tier in each["tiers"])) for each in data["tables"]]
    warnings = tuple(Notice(**notice) for notice in kept["warnings"])
    return state.Loaded(StudyCounts(**data | {"tables": tables}), kept["origin"], warnings)


keep(*entered.KEYS, "label_*", "chart_format")
keep(*setting_state.KEYS)
keep_as("loaded", _encode_loaded, _decode_loaded)
