import json

import pytest

from anchorcrc_core import CellCounts, Scenario, Tier, save_study, simulate
from anchorcrc_core.analysis.from_counts import analyze_counts
from anchorcrc_core.analysis.settings import Settings
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.simulation.designs import compare_designs
from pages.shell import lifetimes

TIERS = [
    Tier("Low", 2, 58, 540, 0, False),
    Tier("Mid", 5, 15, 80, 0, False),
    Tier("High", 30, 10, 10, 0, True),
]
NORTH, SOUTH = CellCounts(16, 10, 4, 170, 20, 180), CellCounts(2, 3, 3, 92, 95, 1805)


@pytest.fixture
def app(app):
    app.test.session_state["sim_replicates"] = "40"
    app.test.session_state["sim_draws"] = "200"
    return app


@pytest.fixture
def page(app):
    return finished(app.open("simulate"))


def finished(page):
    jobs = list(page.test.session_state["sim_running"].values())
    assert all(job.has_ended(wait=120) for job in jobs)
    return page.run() if jobs else page


def rerun(page):
    return finished(page.click("Run the simulation"))


def result(page, slot="scenario"):
    return page.test.session_state["sim_finished"][slot].result


@pytest.fixture
def like(app, tmp_path):
    def copy(data):
        save_study(analyze_counts(data, Settings(draws=100)), tmp_path / "study.json")
        app.upload("It replaces", tmp_path / "study.json")
        return finished(app.open("simulate"))

    return copy


def real(page):
    page.test.session_state["sim_kind"] = "real"
    return page.open("simulate")


def test_the_page_opens_with_a_run_that_survives_a_page_switch_and_goes_stale(page):
    assert "held the true count" in page.open("estimate").open("simulate").text
    assert "Only 60.1% of cases are ever tested, and 90.0% of those" in page.text
    assert "stale" not in page.text
    assert "stale" in page.set("slider", "Sensitivity", 70.0).text
    assert "stale" not in page.set("slider", "Sensitivity", 90.0).text


def test_the_picture_opens_on_the_sliders_share_and_names_the_true_count(page):
    (shown,) = page.charts
    assert "True count: 100" in shown
    assert page.set("selectbox", "Setting", "10% (n = 100)").charts == [shown]


def test_only_the_open_tab_is_drawn(page):
    (first,) = page.charts
    assert "Holds the truth" in first
    assert "<table" not in page.text
    assert len(page.show_tab("sim_tab", "Coverage and width").charts) == 2
    assert not page.show_tab("sim_tab", "Table").charts
    assert "RMSE</th>" in page.set("toggle", "Every interval", True).text
    settings = {
        "Spread of the estimates": "20% (n = 200)",
        "The first 100 intervals": "5% (n = 50)",
    }
    for tab, setting in settings.items():
        (first,) = page.show_tab("sim_tab", tab).charts
        assert page.set("selectbox", "Setting", setting).charts != [first]
    automatic = page.charts
    assert page.set("selectbox", "Interval", ("ml", "wald")).charts != automatic


def test_every_control_reaches_the_result(page):
    typed = {"Registry size": "800", "True cases": "120", "Simulated studies": "30"}
    for label, text in (typed | {"Seed": "7", "Posterior draws": "300"}).items():
        page.widget("text_input", label).set_value(text)
    for label, value in {
        "Share of the registry": 25,
        "Sensitivity": 80,
        "Specificity": 85,
        "People at high risk": 30,
        "High-risk people": 75,
        "Low-risk people": 50,
        "Risk ratio": 2,
        "Cases that reviewers": 91,
        "Non-cases that reviewers": 99,
    }.items():
        page.widget("slider", label).set_value(float(value))
    page.widget("multiselect", "Also try").set_value([50])
    first, second = result(rerun(page.set("text_input", "Confidence level", "80")))
    expected = simulate(
        Scenario(800, 120, 200, 0.8, 0.85, 0.3, 2, 0.75, 0.5),
        replicates=30,
        draws=300,
        rng=7,
        confidence_level=0.8,
        review_sensitivity=0.91,
        review_specificity=0.99,
    )
    assert first.to_frame().equals(expected.to_frame())
    assert second.scenario.sample_size == 400
    assert "91% sensitivity and 99% specificity, the 80% interval" in page.text
    assert "Corrected for review errors" in page.show_tab("sim_tab", "Coverage and width").charts[0]


def test_a_preset_shows_the_published_figures(page):
    page.set("selectbox", "Scenario", 5).widget("text_input", "Posterior draws").set_value("200")
    page.set("text_input", "Simulated studies", "40")
    assert "[254.9]" in rerun(page).show_tab("sim_tab", "Table").text


def test_a_long_run_can_be_cancelled(page):
    page.set("text_input", "Simulated studies", "1,000,000").click("Run the simulation")
    job = page.test.session_state["sim_running"]["scenario"]
    page.click("Cancel")
    assert job.has_ended(wait=30)
    assert job.result is None


def test_a_run_whose_tab_has_gone_is_cancelled(page, monkeypatch):
    monkeypatch.setattr(lifetimes, "tab_is_open", lambda session: False)
    page.set("text_input", "Simulated studies", "1,000,000")
    assert "stopped while this tab was disconnected" in rerun(page).text


@pytest.mark.parametrize(
    ("kind", "field", "value", "cause"),
    [
        ("text_input", "True cases", "900", "high-risk stratum"),
        ("text_input", "Simulated studies", "2,000,000", "more than 1,000,000"),
        ("slider", "Cases that reviewers", 0.0, "tossing a coin"),
    ],
)
def test_what_cannot_run_is_refused(page, kind, field, value, cause):
    assert cause in page.set(kind, field, value).text
    assert page.widget("button", "Run the simulation").disabled


@pytest.mark.parametrize("cases", ["0", "1"])
def test_a_registry_with_next_to_no_cases_runs(page, cases):
    assert "met a special case" in rerun(page.set("text_input", "True cases", cases)).text


def test_it_starts_from_the_study_on_screen_and_follows_it(app):
    app.type_counts(9, 0, 1, 90, 40, 860)
    warnings = [each.proto.body for each in app.test.warning]
    page = finished(app.open("simulate"))
    assert warnings
    assert [each.proto.body for each in page.test.warning] == warnings
    assert [run.scenario.cases for run in result(page, "mine")] == [45]
    finished(page.open("estimate").type_counts(9, 1, 1, 90, 40, 860).open("simulate"))
    assert [run.scenario.cases for run in result(page, "mine")] == [45 + 10]
    assert [run.scenario.cases for run in result(finished(page.click("Vary this")))] == [55]


def test_a_copy_of_a_corrected_study_has_its_corrected_count_and_its_reviewers(app):
    app.test.session_state["review_sensitivity"] = 0.95
    app.test.session_state["review_specificity"] = 0.97
    app.test.session_state["sim_kind"] = "mine"
    (run,) = result(finished(app.open("simulate")), "mine")
    # (156.23 − 0.03 × 1,029) / 0.92
    assert (run.scenario.cases, run.scenario.sample_size) == (136, 200)
    assert run.review.shares == pytest.approx((0.95, 0.97))


def test_a_run_that_copies_no_study_takes_none_of_its_names(page):
    page.test.session_state["label_study"] = "Strokes"
    page.test.session_state["label_outcome"] = "strokes"
    for shown in (lambda: page.show_tab("sim_tab", "Spread of the estimates"), lambda: real(page)):
        (chart,) = shown().test.get("plotly_chart")
        assert "strokes" not in (chart.proto.spec + chart.proto.config).lower()


def test_counts_without_an_estimate_are_not_copied(app):
    page = app.type_counts(9, 0, 1, 0, 40, 860).open("simulate")
    assert "no estimate to copy" in page.text


def test_a_copy_of_groups_keeps_each_ones_own_reviews(app, like):
    run = result(like(StudyCounts.several({"North": NORTH, "South": SOUTH})), "mine")
    assert (run.cases, list(run.to_frame().design)) == (32 + 20 + 40 + 60, ["own"])
    assert app.test.session_state["sim_finished"]["mine"].request.reviews == (20, 180, 5, 95)


def test_a_copy_of_tiers_stands_beside_the_papers_design(like):
    run = result(like(StudyCounts.one(TIERS)), "mine")
    assert (run.cases, run.reviews) == (83, 120)
    assert list(run.to_frame().design) == ["own", "paper", "two_rounds"]


def test_a_sample_split_by_signal_is_not_copied_as_a_simple_one(app):
    app.type_counts(40, 5, 10, 95, 0, 900).test.session_state["sampling"] = "by_signal"
    page = finished(app.open("simulate"))
    assert page.test.session_state["sim_finished"]["mine"].request.reviews == (50, 100)


def test_nor_is_one_that_only_looks_split(like):
    page = like(StudyCounts.one(CellCounts(82, 11, 18, 849, 300, 10740)))
    assert page.test.session_state["sim_finished"]["mine"].request.reviews == (100, 860)


def test_of_periods_the_last_is_copied(like):
    page = like(StudyCounts.several({"2023": NORTH, "2024": SOUTH}, "period"))
    assert "your last period" in page.text
    assert result(page, "mine")[0].scenario.cases == 100


def test_one_real_sample_hides_the_truth_until_it_is_revealed(app):
    page = real(app)
    assert "Breslow and Chatterjee" in page.text
    assert "true count is 459" not in page.text
    assert "Truth" not in page.charts[0]
    assert "true count is 459" in page.click("Reveal").text
    assert "Truth: 459" in page.charts[0]
    first = json.loads(page.charts[0])["data"][0]["x"]
    assert "Truth" not in page.click("Draw another").charts[0]
    assert json.loads(page.charts[0])["data"][0]["x"] != first


def test_every_control_of_a_real_registry_reaches_the_result(app):
    page = real(app).set("radio", "A registry", "coronary")
    page.widget("text_input", "Charts to review").set_value("150")
    page.widget("text_input", "Seed").set_value("3")
    page.set("text_input", "Confidence level", "90")
    finished(page.show_tab("sim_real_tab", "Many samples"))
    expected = compare_designs("coronary", 150, replicates=40, rng=3, confidence_level=0.9)
    assert result(page, "coronary").to_frame().equals(expected.to_frame())
    assert "true count of 608" in page.text
    assert "true count of 459" in finished(page.set("radio", "A registry", "wilms")).text
    assert "more than 4,028" in page.set("text_input", "Charts to review", "5,000").text
    assert "3,207" in page.show_tab("sim_real_tab", "The registry").text
