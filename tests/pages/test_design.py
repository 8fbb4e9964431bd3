import pytest

from pages.panels import design_views


@pytest.fixture
def page(start):
    return start("design")


def click_in(page, tab, label):
    """AppTest forgets the open tab on each run."""
    page.show_tab("design_tab", tab).widget("button", label).click()
    return page.show_tab("design_tab", tab)


def test_the_slider_and_the_number_of_reviews_stay_in_step(page, monkeypatch):
    monkeypatch.delattr(design_views, "simulate")  # Nothing slow may run on a move.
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


def test_guesses_come_from_the_counts_and_the_design_reaches_present(page):
    assert "about 156" in page.click("Take from").text
    page.open("present").test.session_state["present_view"] = "Design"
    assert "With 200 reviews" in page.run().text


def test_each_tab(page):
    assert "In 2,000 simulated studies" in page.click("Check by simulation").text
    assert "Design A" in page.click("Pin to compare").show_tab("design_tab", "Compare").text
    assert "negligible" in page.show_tab("design_tab", "Split by signal").text
    assert "heatmap" in page.show_tab("design_tab", "If the guesses are wrong").charts[0]
    assert "Met 90% of the time" in click_in(page, "Reach a target", "Find the sample").text
    assert "Drawn: 200 of 1,000" in click_in(page, "Draw the sample", "Draw 200").text
