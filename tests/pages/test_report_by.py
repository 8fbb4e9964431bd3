"""Choosing subgroups and a standard on the Estimate page."""

import pytest

from tests.review.studies import HandedOut, fill
from tests.subgroups.registries import people


@pytest.fixture
def loaded(app, tmp_path):
    people().to_csv(path := tmp_path / "people.csv", index=False)
    return app.upload("One table", path).click("Use these counts")


def by_sex_and_age(app):
    app.set("multiselect", "Report by", ["sex"]).set("selectbox", "Age", "age")
    app.set("selectbox", "Age bands", 0).set("text_input", "They start at", "20, 40, 60")
    return app.set("selectbox", "Standardise to", "us2000")


def test_six_counts_see_none_of_it(app):
    app.settings_are_open = False
    assert [*app.run().test.multiselect, *app.test.selectbox] == []


def test_columns_are_chosen_after_loading_and_the_answer_stays(loaded):
    by_sex_and_age(loaded)
    assert all(
        part in loaded.text for part in ("731.4", "320 (255 to 408)", "12.0% (10.0% to 14.6%)")
    )
    assert "their first ages" in loaded.set("text_input", "They start at", "young").text
    assert "731.4" in loaded.text
    loaded.set("selectbox", "Age", None)
    assert ("413 (338 to 511)" in loaded.text, "standardised" in loaded.text) == (True, False)


def test_the_table_stands_right_under_the_choice_even_with_groups(app, tmp_path):
    frame = people()
    frame.assign(group=frame.index % 2).to_csv(path := tmp_path / "sites.csv", index=False)
    app.upload("One table", path).click("Use these counts").set("multiselect", "Report by", ["sex"])
    assert app.test.header[0].value == "By sex"


def test_they_outlast_the_records_and_can_still_be_standardised(loaded):
    again = by_sex_and_age(loaded).reloaded()
    assert "load the records again" in again.text
    assert "12.0% (10.0% to 14.6%)" in again.text
    assert "Type the weights" in again.set("selectbox", "Standardise to", "own").text
    assert "weights start at age 40" in again.set("text_input", "Weights", "40:1, 60:1").text
    # The bands' prevalences are 4.79%, 13.01% and 22.62%.
    assert "prevalence is 13.5%" in again.set("text_input", "Weights", "20:1, 40:1, 60:1").text


def test_typed_over_counts_lose_their_subgroups(loaded):
    assert "Female" not in by_sex_and_age(loaded).set("text_input", "n1 (", "71").text


def test_the_reference_level_and_the_scale_can_be_changed(loaded):
    by_sex_and_age(loaded).show_tab("fold_subgroup_comparisons", True)
    assert "in Female than in Male" in loaded.set("selectbox", "Compare sex with", "Male").text
    assert "145.7 per 1,000" in loaded.set("selectbox", "Write prevalence", 1000).text


def test_small_counts_are_pointed_out_at_the_exports(loaded):
    by_sex_and_age(loaded).show_tab("estimate_tab", "Export, save and open")
    assert loaded.text.count("counts of 1 to 10") == 2
    assert loaded.set("checkbox", "raw counts", True).text.count("counts of 1 to 10") == 1


def test_the_choices_follow_a_review_as_it_goes_on(app, tmp_path):
    out = HandedOut(tmp_path, 400)
    fill(out.sheets[0])
    app.upload("One table", out.list, *out.sheets).click("Use these counts").set(
        "selectbox", "Age", "score"
    )
    fill(out.sheets[1])
    app.open("review").upload("list", out.list, *out.sheets).click("Use these counts")
    cells = app.test.session_state["loaded"].data.subgroups.by_age.cells
    assert sum(cell.cases + cell.non_cases for cell in cells) == 400
