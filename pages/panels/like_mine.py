"""What "A registry like mine" copied, for as long as that study is on screen."""

from dataclasses import dataclass

import streamlit as st

from anchorcrc_core import InputError, Labels, Scenario
from anchorcrc_core.checks import quoted
from anchorcrc_core.notice import Notice, RecordNotice
from anchorcrc_core.simulation.likeness import census_like
from anchorcrc_core.strata import StudyCounts
from pages.common import state, widgets


@dataclass(frozen=True)
class Copy:
    source: tuple[StudyCounts, str]  # The counts, and how they were sampled.
    study: str
    labels: Labels
    note: str
    warnings: tuple[Notice, ...]
    census: StudyCounts
    reviews: tuple[int, ...]
    scenario: Scenario | None  # Only a simple sample of the paper's table is one.


def _source() -> tuple[StudyCounts, str] | None:
    try:
        return state.data(), state.settings().sampling
    except InputError:
        return None


def take() -> Copy:
    whole = result = state.result()
    warnings, what = whole.warnings, "your counts"
    if whole.data.by == "period":
        label, result = list(whole.members.items())[-1]
        warnings = (
            *(each for each in warnings if isinstance(each, RecordNotice)),
            *result.warnings,
        )
        what = f"your last period, {quoted(label)}, since periods have no total"
    if result.headline is None:
        raise InputError(
            f"There is no estimate to copy from {what}. The Estimate page says what is missing."
        )
    data, sampling = result.data, whole.settings.sampling
    cells = data.tables[0].paper_cells if not data.by and sampling == "simple" else None
    return Copy(
        (whole.data, sampling),
        state.study_id(),
        state.labels(),
        f"Copied from {what}. It takes the estimates as the truth, and the review as faultless.",
        tuple(each for each in warnings if not each.is_information),
        *census_like(data),
        Scenario.from_counts(cells) if cells else None,
    )


def current() -> Copy | None:
    copy: Copy | None = st.session_state.get("sim_copy")
    return copy


def show_basis(copy: Copy) -> None:
    st.caption(widgets.as_markdown(copy.note))
    if copy.source != _source():
        st.warning(
            "Your counts have changed since they were copied. Press **A registry like mine** again.",
            icon=":material/history:",
        )
    widgets.notices(copy.warnings)
