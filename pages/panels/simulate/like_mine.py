"""What "A registry like mine" copied, for as long as that study is on screen."""

from dataclasses import dataclass, replace

import streamlit as st

from anchorcrc_core import InputError, Labels, Scenario
from anchorcrc_core.methods.robustness.review_accuracy import Accuracy
from anchorcrc_core.model.checks import quoted
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.model.strata import StudyCounts
from anchorcrc_core.simulation.plug_in_population import census_like
from pages.common import widgets
from pages.draft import state

Source = tuple[StudyCounts, str, Accuracy | None]  # With how it was sampled and reviewed.


@dataclass(frozen=True)
class Copy:
    source: Source | None
    study: str
    labels: Labels
    note: str
    warnings: tuple[Notice, ...]
    census: StudyCounts
    reviews: tuple[int, ...]
    scenario: Scenario | None  # Only a simple sample of the paper's table is one.
    review: Accuracy | None


def _source() -> Source | None:
    try:
        return state.data(), state.settings().sampling, state.settings().accuracy
    except InputError:
        return None


def take() -> Copy:
    whole = result = state.result()
    warnings, what = whole.warnings, "your counts"
    if whole.data.by == "period":
        result = whole.table_results[label := whole.data.ordered_labels[-1]]
        warnings = (
            *(whole.data.imported.warnings if whole.data.imported else ()),
            *result.warnings,
        )
        what = f"your last period, {quoted(label)}, since periods have no total"
    if result.headline is None:
        raise InputError(
            f"There is no estimate to copy from {what}. The Estimate page says what is missing."
        )
    data, review = result.data, whole.settings.accuracy
    census, reviews = census_like(result, review)
    scenario = None
    if (
        not data.by
        and whole.settings.sampling == "simple"
        and (cells := data.tables[0].paper_cells)
    ):
        like = Scenario.from_counts(census.cells if review and census.cells else cells)
        scenario = replace(like, sample_size=cells.sample_size)
    note = f"Copied from {what}, with the {'corrected ' * bool(review)}estimates as the truth."
    if review and not scenario:
        note += " The simulated reviewers make no errors, so your own interval is less precise."
    return Copy(
        _source(),
        state.study_id(),
        state.labels(),
        note,
        tuple(each for each in warnings if not each.is_information),
        census,
        reviews,
        scenario,
        review,
    )


def current() -> Copy | None:
    copy: Copy | None = st.session_state.get("sim_copy")
    return copy


def show_basis(copy: Copy) -> None:
    warned = " These warnings are about those counts:" * bool(copy.warnings)
    st.caption(widgets.as_markdown(copy.note + warned))
    widgets.notices(copy.warnings)
    if copy.source != _source():
        st.warning(
            "Your study has changed since it was copied. Press **A registry like mine** again.",
            icon=":material/history:",
        )
