"""Plan the review, draw its sample, and go on to a further round."""

import streamlit as st

from anchorcrc_core import InputError
from pages.common import widgets
from pages.draft.study_draft import draft
from pages.panels.design import design_controls, design_plan
from pages.panels.review import first_round, further_round
from pages.panels.robustness import review_accuracy
from pages.shell.router import ensure_routed

ensure_routed()

STEPS = {
    "Plan": ("How many charts must we review?", design_plan.show),
    "Draw": ("Whose charts do we pull?", first_round.show),
    "Review more": ("What would more reviews buy?", further_round.show),
}

design_controls.follow_the_study()
title, show = STEPS[draft.guesses.step]
with widgets.title_row(title):
    st.space("stretch")
    st.segmented_control(
        "Step",
        list(STEPS),
        required=True,
        label_visibility="collapsed",
        **draft.guesses.widget("step"),
    )
review_accuracy.say_if_adopted("Plans take every review as right.")
try:
    show()
except InputError as error:
    widgets.problem(error)
