"""Put a saved or linked study on screen."""

from dataclasses import replace

import streamlit as st

from anchorcrc_core import InputError, Study
from anchorcrc_core.presentation.result.sentences import EXAMPLE_TITLE
from anchorcrc_core.saved.link import from_query
from pages.draft import design_state, state


def show_study(study: Study, origin: str) -> None:
    result, counts = study.analysis, study.analysis.data
    if counts == state.EXAMPLE and study.labels.study == EXAMPLE_TITLE:
        origin = "example"
    state.load(
        state.Loaded(
            replace(counts, imported=None),
            origin,
            counts.imported.warnings if counts.imported else (),
        )
    )
    state.set_settings(result.settings)
    # Left unset, the page would take the earliest period.
    if result.reference != counts.ordered_labels[0]:
        state.update_settings(reference=result.reference)
    state.set_labels(study.labels)
    design_state.set_plans(study.plan, study.pinned)


def follow_link() -> None:
    query = {name: st.query_params.get_all(name) for name in st.query_params}
    if not query or query == st.session_state.get("followed_link"):
        return
    st.session_state.followed_link = query
    try:
        show_study(from_query(query), "link")
    except InputError as error:
        # The example must not stand in for the numbers that someone meant to send.
        state.load(None)
        st.session_state.link_error = str(error)
    else:
        st.query_params.clear()  # Left in the address bar, it would go stale at the first edit.
