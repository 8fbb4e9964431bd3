"""Plan the review, draw its sample, and go on to a further round."""

import streamlit as st

from anchorcrc_core import InputError
from pages.common import widgets
from pages.draft import design_state, state
from pages.panels.design import design_more, design_plan, sample_draw
from pages.panels.robustness import review_accuracy
from pages.shell.router import ensure_routed

ensure_routed()
design_state.initialise()

STEPS = {
    "Plan": ("How many charts must we review?", design_plan.show),
    "Draw": ("Whose charts do we pull?", sample_draw.show),
    "Review more": ("What would more reviews buy?", design_more.show),
}

state.set_defaults({"design_step": "Plan"})
title, show = STEPS[st.session_state.design_step]
with widgets.title_row(title):
    st.space("stretch")
    st.segmented_control(
        "Step",
        list(STEPS),
        required=True,
        label_visibility="collapsed",
        **state.kept("design_step"),
    )
review_accuracy.say_if_adopted("Plans take every review as right.")
try:
    show()
except InputError as error:
    widgets.problem(error)
