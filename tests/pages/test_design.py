"""The Design page's first step, and what becomes of its designs."""

import pytest

from anchorcrc_core import Design, Plan, TierDesign, TierPlan
from anchorcrc_core.presentation.elements import numbers
from pages.draft import design_state
from pages.panels.design import design_plan


@pytest.fixture
def page(start):
    return start("design")


def view(page, name):
    return page.set("selectbox", "Show", name)


def presented(page):
    """What Present says about designs. The exports and saved files share its study."""
    page.open("present").test.session_state["present_view"] = "Design"
    text = page.run().text
    return text if "for a registry of" in text else ""


def test_the_slider_and_the_number_of_reviews_stay_in_step(page, monkeypatch):
    monkeypatch.delattr(design_plan, "simulate")  # Nothing slow may run on a move.
    page.set("slider", "Sampling rate", 10.0)
    assert page.widget("number_input", "Reviews").value == 100
    # By hand: 1.96 × √(9000 × (0.075 × 0.2016 + 0.925 × 0.04726 + 0.0019)) = 45.8
    assert "±45.8 cases" in page.text
    assert page.set("number_input", "Reviews", 350).widget("slider", "Sampling rate").value == 35


def test_a_rare_outcome_in_a_large_registry_gets_a_finer_slider(page):
    page.set("text_input", "Registry size", "5,000,000").set("number_input", "Prevalence", 0.1)
    assert page.widget("slider", "Sampling rate").max == 0.5  # 25,000 reviews.
    assert "missed cases" in page.text


def test_impossible_guesses_are_explained(page):
    assert "cannot hold together" in page.set("slider", "PPV", 1.0).text
    assert page.widget("slider", "PPV").value == 1


def test_every_guess_reaches_the_plan(page):
    page.set("text_input", "Registry size", "3000").set("number_input", "Prevalence", 20)
    page.set("slider", "signals catch", 80.0).set("slider", "PPV", 60.0)
    page.set("number_input", "Cost", 7).set("number_input", "Confidence", 90)
    view(page, "Split by signal").set("radio", "Sample this way", "neyman")
    plan = Plan(Design(3000, 0.2, 0.8, 0.6, 0.9), 200, "neyman")
    assert (
        f"costing 1,400), expect an estimate of about 600, to within ±{plan.half_width:.1f}"
        in page.text
    )


def test_each_view(page):
    assert "In 2,000 simulated studies" in page.click("Check by simulation").text
    assert "Design A" in view(page.click("Pin to compare"), "Compare pinned designs").text
    assert "Design A" not in page.click("Unpin A").text
    assert "negligible" in view(page, "Split by signal").text
    assert "heatmap" in view(page, "If the guesses are wrong").charts[0]
    view(page, "Reach a target").set("selectbox", "Unit", "cases").set("number_input", "Target", 30)
    assert "Met 90% of the time" in page.click("Find the sample").text
    assert "With 204 reviews" in page.click("Use 204").text
    page.set("number_input", "Cost", 40).set("number_input", "Budget", 5000)
    assert "It buys: 125 reviews" in page.text


def test_tiers_reach_the_plan_and_outlast_a_reload(page, monkeypatch):
    monkeypatch.setattr(design_plan, "_CHECKED_STUDIES", 50)
    rows = [["*a*", 3000, 3, False], ["b", 1000, None, True], [None, None, None, False]]
    page.test.session_state["design_tiers"] = rows
    assert "Fill in the people" in page.set("radio", "What is known", design_state.TIERS).text
    rows[1][2] = 60
    page.test.session_state["design_tiers"] = rows
    del page.test.session_state["design_grid"]
    page.run().set("number_input", "Reviews", 300).set("number_input", "Confidence", 90)
    plan = TierPlan(TierDesign([("*a*", 3000, 0.03), ("b", 1000, 0.6, True)], 0.9), 300)
    said = f"about 690, to within {numbers.plus_minus(plan.half_width)}"
    assert said in page.text
    assert "In 50 simulated studies of 690" in page.click("Check by simulation").text
    again = page.click("Pin to compare").reloaded("design")
    assert said in again.text
    assert "Best split of 2 tiers" in view(again, "Compare pinned designs").text


def test_tiers_can_be_taken_from_the_counts(page):
    page.set("radio", "What is known", design_state.TIERS).click("Take from")
    assert "about 156" in page.text
    assert "These tiers save next to nothing" in presented(page)


def test_trying_out_guesses_puts_nothing_in_the_examples_output(page):
    assert not presented(page.set("text_input", "Registry size", "3000"))
    page.open("design").set("checkbox", "Keep with the study", True)
    assert "registry of 3,000" in presented(page)


@pytest.mark.parametrize("change", ["Clear", "Load example"])
def test_a_design_does_not_outlive_its_study(app, change):
    app.type_counts(5, 6, 0, 39, 46, 404).open("design").click("Take from").click("Pin to compare")
    assert "with 50 reviews" in presented(app)
    app.open("estimate").click(change)
    if change == "Clear":
        app.type_counts(8, 1, 2, 89, 90, 810)
    assert not presented(app)
    assert not presented(app.open("design").set("number_input", "Reviews", 60))
    view(app.open("design"), "Compare pinned designs").click("Include them")
    assert "Design A for a registry of 500" in presented(app)


def test_guesses_made_for_other_counts_do_not_come_back_with_the_example(page):
    page.click("Take from").open("estimate").type_counts(5, 6, 0, 39, 46, 404)
    page.open("design").set("text_input", "Registry size", "3000")
    assert not presented(page.open("estimate").click("Load example"))


def test_a_click_on_tiers_does_not_put_the_placeholder_into_the_study(app):
    app.open("design").click("Take from the Estimate page")
    assert app.widget("checkbox", "Keep with the study").value
    app.set("radio", "What is known of each record", "Tiers")
    assert not app.widget("checkbox", "Keep with the study").value
    assert "Design" not in app.open("present").text
