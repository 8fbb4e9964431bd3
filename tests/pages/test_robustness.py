from urllib.parse import parse_qsl

import pytest

from anchorcrc_core import CRISP, CellCounts, Study, Tier, analyze
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.presentation.robustness.robustness_text import (
    GUARANTEE_QUESTION,
    NOT_FOUND_QUESTION,
    REVIEW_QUESTION,
)
from anchorcrc_core.saved.link import to_query

OTHER = CellCounts(33, 9, 12, 546, 865, 10935)
TIERS = [Tier("a", 4, 146, 3050, not_found=7), Tier("b", 3, 22, 390), Tier("c", 11, 4, 235)]


@pytest.fixture
def opened(start):
    def through_a_link(counts, **options):
        study = Study(analyze(counts, draws=2000, **options))
        return start("robustness", dict(parse_qsl(to_query(study))))

    return through_a_link


def adopted(app):
    return app.test.session_state.review_sensitivity, app.test.session_state.review_specificity


def test_exploring_changes_nothing_until_it_is_adopted_and_that_can_be_undone(start):
    app = start("robustness").set("slider", "Sensitivity", 90.0).set("slider", "Specificity", 99.0)
    assert "we estimate 164 cases (95% interval 124 to 212), against 156" in app.text
    assert adopted(app) == (None, None)
    assert "164" not in app.open("estimate").text
    app.open("robustness").click("Adopt this accuracy")
    assert adopted(app) == (0.9, 0.99)
    assert "Plans take every review as right" in app.open("design").text
    app.open("robustness").set("slider", "Sensitivity", 80.0)
    assert adopted(app) == (0.9, 0.99)
    assert app.reloaded("robustness").widget("slider", "Sensitivity").value == 90
    assert adopted(app.click("Undo")) == (None, None)


def test_a_validation_study_can_be_typed_and_its_mistakes_are_named(start):
    app = start("robustness").set("slider", "Specificity", 100.0)
    assert "two counts" in app.set("checkbox", "the sensitivity", True).text
    app.set("text_input", "True cases checked", "95")
    assert "judged right is 96" in app.set("text_input", "found", "96").text
    assert app.widget("button", "Adopt").disabled
    assert "167 cases (95% interval 130 to 215)" in app.set("text_input", "found", "89").text
    assert adopted(app.click("Adopt")) == ((89, 95), 1)


def test_a_saved_accuracy_fills_the_controls_even_below_their_range(opened):
    app = opened(CRISP, review_sensitivity=0.4255, review_specificity=(198, 200))
    assert app.widget("slider", "Sensitivity").value == 42.55
    assert app.widget("text_input", "cleared").value == "198"
    assert [button.label for button in app.test.button] == ["Undo: take review as always right"]


def test_an_impossible_accuracy_is_explained(start):
    app = start("robustness").set("slider", "Specificity", 50.0)
    assert "contradict the stated accuracy" in app.text
    assert "tossing a coin" in app.set("slider", "Sensitivity", 50.0).text


def test_charts_can_be_supposed_missing_against_a_threshold(start):
    app = start("robustness").show_tab("trust_tab", NOT_FOUND_QUESTION)
    assert "n5 is 66" in app.set("text_input", "with a signal", "67").text
    app.set("text_input", "with a signal", "2").set("text_input", "without a signal", "14")
    assert "from 143 cases if none is a case to 219 if all are" in app.text
    assert "crosses 180 at 49%" in app.set("text_input", "decision", "180").text
    assert "above 0" in app.set("text_input", "decision", "-1").text
    assert "not found (16)" not in app.open("estimate").text


def test_the_guaranteed_interval_leads_only_when_chosen(start):
    app = start("robustness").show_tab("trust_tab", GUARANTEE_QUESTION)
    assert "between 113 and 213" in app.text
    assert "guaranteed" not in app.open("estimate").text
    app.open("robustness").click("the headline")
    assert "between 113 and 213" in app.open("estimate").text
    assert "Guaranteed: 113.0 to 213.0" in app.open("posterior").charts[0]


@pytest.mark.parametrize(
    ("counts", "words", "charts"),
    [
        (TIERS, "With 7 charts not found", 3),
        (StudyCounts.several({"a": CRISP, "b": TIERS}), "With 7 charts not found", 3),
        (StudyCounts.several({"1": CRISP, "2": OTHER}, "period"), "against 854 if", 2),
        (CellCounts(0, 0, 0, 40, 5, 300), "contradict the stated accuracy", 2),
        (CellCounts(30, 5, 10, 400, 0, 0), "exactly 35 cases", 2),
        (CellCounts(3, 0, 1, 0, 5, 300), "cannot be estimated", 0),
    ],
)
def test_every_kind_of_study_gets_an_answer_or_a_reason(opened, counts, words, charts):
    app, text, drawn = opened(counts), "", 0
    for question in (REVIEW_QUESTION, NOT_FOUND_QUESTION, GUARANTEE_QUESTION):
        text += app.show_tab("trust_tab", question).text
        drawn += len(app.charts)
    assert words in text
    assert drawn == charts
    assert " nan" not in text


def test_counts_typed_over_a_corrected_study_say_which_accuracy_still_applies(opened):
    page = opened(CRISP, review_sensitivity=0.9).open("estimate").type_counts(5, 6, 0, 39, 46, 404)
    assert "a sensitivity of 90% and a specificity of 100%. Undo that on" in page.text
