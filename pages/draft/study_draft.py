"""The analysis that all pages share. It lives in this browser session's memory, and nowhere else."""

from dataclasses import asdict, replace
from typing import Any

import streamlit as st

from anchorcrc_core import InputError, Labels
from anchorcrc_core.analysis.from_counts import LONG_ANALYSIS, analyze_counts
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.settings import Settings
from anchorcrc_core.model.imports import Import
from anchorcrc_core.model.strata import StudyCounts
from anchorcrc_core.presentation.result.sentences import EXAMPLE_TITLE
from pages.common.session import IncompleteError, kept, remembered, set_defaults
from pages.draft import count_inputs, setting_state
from pages.draft.count_inputs import (
    EXAMPLE,
    TOTALS,
    Loaded,
    data,
    is_example,
    load,
    load_records,
    source,
    study_id,
    tables,
)

# Pages reach the counts and the session through this module too.
__all__ = [
    "EXAMPLE",
    "TOTALS",
    "IncompleteError",
    "Loaded",
    "data",
    "is_example",
    "kept",
    "load",
    "load_records",
    "remembered",
    "set_defaults",
    "source",
    "study_id",
    "tables",
]


def initialise() -> None:
    if "loaded" not in st.session_state:
        set_defaults({"chart_format": "png"})
        count_inputs.initialise()
        set_settings(Settings(headline="auto"))
        set_labels(Labels())


def set_settings(settings: Settings) -> None:
    setting_state.update(**vars(settings))


def update_settings(**changes: Any) -> None:
    setting_state.update(**changes)


def set_labels(labels: Labels) -> None:
    for name, text in asdict(labels).items():
        st.session_state[f"label_{name}"] = (
            "" if text in (getattr(Labels, name), EXAMPLE_TITLE) else text
        )


def settings() -> Settings:
    return setting_state.read()


def labels() -> Labels:
    named = Labels(**{name: st.session_state[f"label_{name}"] for name in asdict(Labels())})
    title = count_inputs.example_title() if named.study == Labels.study else None
    return replace(named, study=title) if title else named


def _analysed(counts: StudyCounts, chosen: Settings, earlier: Result | None) -> Result:
    if len(counts.tiers) < LONG_ANALYSIS:
        return analyze_counts(counts, chosen, earlier=earlier)
    line = st.empty()
    analysis = analyze_counts(
        counts, chosen, earlier=earlier, progress=lambda step: line.caption(f"{step}…")
    )
    line.empty()
    return analysis


def result() -> Result:
    """The analysis on screen. Raises InputError, with a message for the user, if there is none."""
    try:
        counts, chosen = data(), settings()
    except IncompleteError:
        if st.session_state.link_error:
            raise InputError(st.session_state.link_error) from None
        raise
    st.session_state.link_error = None
    if not counts.by or chosen.reference not in counts.labels:
        # Its row has been renamed, or has gone.
        chosen = replace(chosen, reference=None)
    if chosen.reference is None and (earliest := counts.ordered_labels[0]) != counts.labels[0]:
        chosen = replace(chosen, reference=earliest)
    earlier = st.session_state.get("latest_result")
    if (loaded := source()) and loaded.warnings:
        counts = replace(counts, imported=Import(None, loaded.warnings))
    analysis = st.session_state.latest_result = remembered(
        "result", (counts, chosen), lambda: _analysed(counts, chosen, earlier)
    )
    return analysis
