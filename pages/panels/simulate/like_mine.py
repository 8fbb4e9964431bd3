"""A simulation of a registry in which the estimates on screen are the truth."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from anchorcrc_core import InputError, Scenario
from anchorcrc_core.analysis.notices.lookups import codes
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.methods.robustness.review_accuracy import Accuracy
from anchorcrc_core.model.checks import quoted
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.presentation.simulation.simulations import scenario_sentence
from anchorcrc_core.simulation.plug_in_population import census_like
from pages.common import widgets
from pages.draft.study_draft import draft
from pages.panels.simulate import (
    known_registry,
    scenario_controls,
    simulation_results,
    simulation_runs,
)
from pages.panels.simulate.jobs import DesignsRequest, ScenarioRequest

MINE = "mine"


def _as_scenario(result: Result, census: StudyCounts) -> Scenario | None:
    """Only a simple sample of the paper's table is one."""
    is_split = result.settings.sampling != "simple" or "not_simple_random_sample" in codes(result)
    if not (cells := result.data.cells_alone) or is_split:
        return None
    like = Scenario.from_counts(
        census.cells if result.settings.accuracy and census.cells else cells
    )
    return replace(like, sample_size=cells.sample_size)


def _show_scenario(scenario: Scenario, review: Accuracy | None) -> None:
    def request() -> ScenarioRequest:
        return scenario_controls.request_for([scenario], Accuracy(*(review or Accuracy()).shares))

    job = simulation_runs.show(MINE, request, lambda asked: scenario_sentence(asked.scenarios))
    if job and job.result:
        simulation_results.show(job.result, None, draft.labels())


def show(controls_side: Callable[[Scenario | None, Accuracy | None], None]) -> None:
    whole = draft.result()
    label, result = whole.featured
    what = (
        "the counts on the Estimate page" if label is None else f"your last period, {quoted(label)}"
    )
    if result.headline is None:
        raise InputError(
            f"There is no estimate to copy from {what}. That page says what is missing."
        )
    review = result.settings.accuracy
    census, reviews = census_like(result, review)
    scenario = _as_scenario(result, census)
    controls_side(scenario, review)
    simulation_runs.start_afresh_for(MINE, (census, reviews, scenario, review))

    note = (
        f"A registry like {what}, with the {'corrected ' if review else ''}estimates as the truth."
    )
    if review and not scenario:
        note += " The simulated reviewers make no errors, so your own interval is less precise."
    if result.eligible:
        note += " The ineligible are simulated as non-cases, so shares are of everyone listed."
    of_records = whole.data.record_warnings if label else ()
    warnings = [each for each in (*of_records, *result.warnings) if not each.is_information]
    st.caption(
        widgets.as_markdown(f"{note} These warnings are about those counts:" if warnings else note)
    )
    widgets.notices(warnings)
    if scenario:
        _show_scenario(scenario, review)
        return
    rivals = () if census.is_total else ("paper", "two_rounds") if census.sides else ("two_rounds",)
    known_registry.compare(
        MINE,
        lambda: DesignsRequest(census, reviews, ("own", *rivals), *simulation_runs.size()),
        draft.labels(),
    )
    with st.expander("The registry that is sampled"):
        known_registry.show_census(census)
