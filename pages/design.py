"""Plan the review."""

import streamlit as st

from anchorcrc_core import InputError
from pages.common import widgets
from pages.panels.design import design_controls, design_plan
from pages.panels.robustness import review_accuracy
from pages.shell.router import ensure_routed

ensure_routed()

design_controls.follow_the_study()
with widgets.title_row("How many charts must we review?"):
    st.space("stretch")
    st.page_link("pages/review.py", label="Draw this sample", icon=":material/arrow_forward:")
review_accuracy.say_if_adopted("Plans take every review as right.")
try:
    design_plan.show()
except InputError as error:
    widgets.problem(error)
