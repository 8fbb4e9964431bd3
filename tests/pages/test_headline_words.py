"""No page calls something the headline that does not lead, or points to a control that is absent."""

import re
from urllib.parse import parse_qsl

import pytest

from anchorcrc_core import CellCounts, Study, analyze
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.presentation.robustness.robustness_text import (
    GUARANTEE_QUESTION,
    NOT_FOUND_QUESTION,
)
from anchorcrc_core.saved.link import to_query
from tests.support import FOUR_TIERS, TWO_SITES

COMMON = CellCounts(60, 25, 18, 190, 620, 1600)


@pytest.fixture
def opened(start):
    def through_a_link(page, counts, **options):
        return start(page, dict(parse_qsl(to_query(Study(analyze(counts, **options))))))

    return through_a_link


def offers_a_headline(app):
    return any("headline" in button.label for button in app.test.button)


@pytest.mark.parametrize("sensitivity", [None, 0.9])
def test_only_an_interval_that_leads_is_called_or_offered_as_the_headline(opened, sensitivity):
    app, leads = opened("estimate", COMMON, review_sensitivity=sensitivity), sensitivity is None
    assert offers_a_headline(app) == leads
    assert ("About the uncorrected interval: This is the paper" in app.text) != leads
    assert ("★ marks the headline" in app.open("posterior").text) == leads
    app.open("robustness").show_tab("trust_tab", GUARANTEE_QUESTION)
    assert offers_a_headline(app) == leads


def test_the_adjusted_interval_is_not_named_after_the_scaled_draws(opened):
    counts = CellCounts(20, 5, 5, 70, 200, 200)  # The random sample narrows its scaled limits.
    result, app = analyze(counts), opened("posterior", counts)
    low, high = result.row("ml", "adjusted").limits
    assert (low, high) != result.adjustment.scaled_limits
    chart = app.charts[0]
    assert f"Adjusted: {low:.1f} to {high:.1f}" in chart
    assert "Scaled draws" in chart
    assert "Scaled draws" in app.text


@pytest.mark.parametrize(
    ("counts", "can_choose"),
    [
        (StudyCounts.several(TWO_SITES), True),
        (StudyCounts.nested({"2020": TWO_SITES, "2021": TWO_SITES}), False),
        (StudyCounts.several({"A": FOUR_TIERS, "B": CellCounts(8, 2, 3, 87, 0, 0)}), False),
    ],
)
def test_a_group_is_suggested_only_where_choosing_one_would_help(opened, counts, can_choose):
    app = opened("robustness", counts, draws=100).show_tab("trust_tab", NOT_FOUND_QUESTION)
    assert "No chart is missing" in app.text
    assert ("Choose one group above" in app.text) == can_choose


def test_every_page_uses_the_users_name_for_the_measure(app):
    app.open("present").set("text_input", "The measure", "cumulative incidence")
    for page in ("present", "design", "posterior", "estimate"):
        shown = re.sub(r'aria-description="[^"]*"', "", app.open(page).text)
        labels = [each.label for each in (*app.test.text_input, *app.test.selectbox)]
        assert "prevalence" not in " ".join([shown, *labels, *app.charts]).lower()
    assert "Cumulative incidence" in shown
