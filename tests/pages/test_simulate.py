import pytest


@pytest.fixture
def page(start):
    return start("simulate").set("text_input", "Simulated studies", "200")


def finish(page):
    page.click("Run the simulation")
    if "sim_running" in page.test.session_state:
        assert page.test.session_state["sim_running"].has_ended(wait=120)
    return page.run()


def test_a_result_survives_a_page_switch_and_goes_stale(page):
    assert "held the true count" in finish(page).open("estimate").open("simulate").text
    assert len(page.charts) == 4
    assert "stale" not in page.text
    assert "stale" in page.set("slider", "Sensitivity", 70.0).text
    assert "stale" not in page.set("slider", "Sensitivity", 90.0).text


def test_a_preset_shows_the_published_figures(page):
    page.set("selectbox", "Scenario", 5).set("text_input", "Simulated studies", "100")
    assert "[254.9]" in finish(page).text


def test_a_long_run_can_be_cancelled(page):
    page.set("text_input", "Simulated studies", "300,000").click("Run the simulation")
    job = page.test.session_state["sim_running"]
    page.click("Cancel")
    assert job.has_ended(wait=30)
    assert not job.is_complete


@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [("True cases", "900", "high-risk stratum"), ("Simulated studies", "1,000,000", "limit is")],
)
def test_what_cannot_run_is_refused(page, field, value, cause):
    assert cause in page.set("text_input", field, value).text
    assert page.widget("button", "Run the simulation").disabled


@pytest.mark.parametrize("cases", ["0", "1"])
def test_a_registry_with_next_to_no_cases_runs(page, cases):
    assert "hit a sparse-table rule" in finish(page.set("text_input", "True cases", cases)).text
