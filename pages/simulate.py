"""Can the method be trusted in a setting like mine?"""

import math

import streamlit as st

from anchorcrc_core import InputError
from anchorcrc_core.presentation import numbers
from pages.common import widgets
from pages.common.jobs import Job, Request
from pages.common.router import ensure_routed
from pages.panels import scenario_controls, simulation_results

ensure_routed()
scenario_controls.initialise()

SHORT_RUN_SECONDS = 1.5


def cancel() -> None:
    if job := st.session_state.pop("sim_running", None):
        job.cancel()


@st.fragment(run_every=0.4)
def show_progress() -> None:
    job: Job | None = st.session_state.get("sim_running")
    if job is None or job.has_ended():
        st.rerun()
    left = job.seconds_left
    wait = "Starting…" if left is None else f"About {math.ceil(left):,} s left"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.progress(job.share_done, f"{job.share_done:.0%} done. {wait}")
        st.button("Cancel", on_click=cancel)


def describe(request: Request) -> str:
    def implied(name: str) -> str:
        values = [value for s in request.scenarios if (value := getattr(s, name)) is not None]
        return numbers.percent_range(values) if values else "none"

    return (
        f"In this scenario {implied('ppv')} of signals are true (PPV), and the signals catch "
        f"{implied('completeness')} of cases."
    )


def follow_job(request: Request | None, started: bool) -> None:
    if started and request:
        cancel()
        st.session_state.sim_running = Job(request)
    job: Job | None = st.session_state.get("sim_running")
    if job is None:
        return
    # A short run is simply waited for; a progress bar would only flicker.
    if not job.has_ended(SHORT_RUN_SECONDS * started):
        show_progress()
    elif st.session_state.pop("sim_running").is_complete:
        st.session_state.sim_finished = job
    else:
        st.error("The simulation stopped early. Try a smaller run.")


widgets.title_row("Does the method work in a setting like yours?")
controls_side, results_side = st.columns([1, 3], gap="large")
with controls_side.container(gap="xsmall"):
    scenario_controls.show()
with results_side:
    asked, error = None, st.session_state.sim_error
    try:
        asked = scenario_controls.request()
    except InputError as problem:
        error = problem
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        clicked = st.button(
            "Run the simulation", type="primary", icon=":material/play_arrow:", disabled=not asked
        )
        widgets.text(describe(asked) if asked else "")
    with st.container():
        if error:
            widgets.problem(error)
        follow_job(asked, clicked)
        finished: Job | None = st.session_state.get("sim_finished")
        if finished and finished.request != asked:
            st.warning(
                "These results are stale: the controls have changed since they were run.",
                icon=":material/history:",
            )
    if finished:
        simulation_results.show(finished)
    elif "sim_running" not in st.session_state:
        st.info(
            "A simulation makes up a registry whose true count is known, repeats the study many "
            "times, and counts how often each interval holds the truth."
        )
