"""The parts of the study that outlast a reload. Records are never among them."""

from typing import Any

from anchorcrc_core.model.draw_record import read_draw
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.saved.counts import counts_from_dict, counts_to_dict
from pages.draft import count_inputs, setting_state, state
from pages.shell.tab_storage import keep, keep_as


def _encode_loaded(loaded: state.Loaded) -> dict[str, Any]:
    warnings = [notice.to_dict() for notice in loaded.warnings]
    return {
        "data": counts_to_dict(loaded.data),
        "draw": loaded.data.draw and loaded.data.draw.to_dict(),
        "origin": loaded.origin,
        "warnings": warnings,
    }


def _decode_loaded(kept: dict[str, Any]) -> state.Loaded:
    warnings = tuple(Notice(**notice) for notice in kept["warnings"])
    data = counts_from_dict(kept["data"], kept["draw"] and read_draw(kept["draw"]))
    assert data
    return state.Loaded(data, kept["origin"], warnings)


keep(*count_inputs.KEYS, "label_*", "chart_format")
keep(*setting_state.KEYS)
keep_as("loaded", _encode_loaded, _decode_loaded)
