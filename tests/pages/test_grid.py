"""The grid's cells are drawn by the browser, so these tests send what it would send."""

import json
import re
from dataclasses import replace
from urllib.parse import parse_qs, urlsplit

import pandas as pd
import pytest

from anchorcrc_core import CRISP, Study, analyze, save_study
from anchorcrc_core.files.counts.counts_columns import NESTED
from anchorcrc_core.model.study_counts import StudyCounts
from tests.analysis.test_sites_within_years import ROWS as SITES_AND_YEARS
from tests.pages.conftest import App
from tests.support import RECORD_FILES, SAVED_VERSION_1

WORKED_EXAMPLE = 5, 6, 0, 39, 46, 404  # ML: 51 + 6 × 449/45 = 110.9
HEADER = "n1\tn2\tn3\tn4\tn5\tn6\r\n"
NORTH, SOUTH = "North\t16\t10\t4\t170\t20\t180\r\n", "South\t2\t3\t3\t92\t95\t1,805\r\n"  # 52, 100
TIERS = "A\t4\t146\t\t3057\nB\t3\t22\t\t390\nC\t11\t4\t\t235\nD\t9\t1\t\t146\n"  # Σ N x/n = 459.05


class Grid(App):
    def switch(self, on=True):
        return self.set("toggle", "Several sites", on)

    def choose(self, key, value):
        self.test.button_group(key=key).set_value(value)
        return self.run()

    def shape(self, shape):
        return self.choose("grid_shape_choice", shape)

    @property
    def mount(self):
        mounts = self.test.get("bidi_component")
        return next(each.proto for each in mounts if each.proto.component_name == "count_grid")

    @property
    def shown(self):
        return json.loads(self.mount.json)

    def column(self, key):
        return [row.get(key, "") for row in self.shown["rows"]]

    def send(self, **changes):
        edit = {key: self.shown[key] for key in ("revision", "rows")} | changes
        states = self.test._tree.get_widget_states()
        states.widgets.add(id=self.mount.id, json_value=json.dumps({"edit": edit}))
        return self.run(lambda test: test._run(states))

    def paste(self, text, row=0, column=0):
        return self.send(paste={"text": text, "row": row, "column": column})

    def type(self, row, **cells):
        rows = self.shown["rows"]
        rows += [{} for _ in range(row + 1 - len(rows))]
        rows[row] |= cells
        return self.send(rows=rows)

    def counts(self):
        return self.test.session_state["remembered_result"][1].data


@pytest.fixture
def form():
    return Grid()


@pytest.fixture
def grid(form):
    return form.switch()


@pytest.fixture
def sites(grid):
    return grid.paste(f"site\t{HEADER}{NORTH}{SOUTH}")


def test_it_starts_blank_on_the_example_and_with_the_users_own_counts_otherwise(grid):
    assert grid.shown["rows"] == []
    assert "156.2" not in grid.text
    assert "Example: the paper" in grid.switch(False).text
    assert "110.9" in grid.type_counts(*WORKED_EXAMPLE).switch().text
    assert grid.column("n6") == ["404"]


def test_rows_are_added_up_only_once_the_user_says_that_they_are_sites(grid):
    assert "Say whether the rows are sites" in grid.paste(NORTH + SOUTH).text
    assert "152 cases among 2,400" in grid.choose("grid_by", "group").text
    assert "among 2,400" not in grid.choose("grid_by", "period").text


def test_periods_are_added_up_only_once_the_user_says_that_they_share_nobody(sites, tmp_path):
    sites.type(0, label="2019/20").type(1, label="2020/21")
    assert ("look like different periods" in sites.text, "152 cases" in sites.text) == (True, False)
    assert "152 cases" in sites.set("checkbox", "No person is in two rows", True).text
    assert "152 cases" not in sites.set("checkbox", "No person is in two rows", False).text
    assert "look like" not in sites.choose("grid_by", "period").text
    rows = NORTH.replace("North", "North 2020") + SOUTH.replace("South", "North 2021")
    (path := tmp_path / "counts.tsv").write_text(f"site\t{HEADER}{rows}")
    assert "To keep them apart" in sites.upload("CSV, Excel", path).text


def test_saved_periods_that_were_added_up_are_pointed_out(form, tmp_path):
    counts = StudyCounts.several({"2019": CRISP, "2020": CRISP}, "group")
    save_study(analyze(counts, draws=100), tmp_path / "s.json")
    form.upload("It replaces the counts", tmp_path / "s.json")
    assert "look like different periods" in form.text
    assert form.counts().population == 2 * CRISP.population


@pytest.mark.parametrize(
    ("by", "header", "labels", "note"),
    [
        (NESTED, "", "{site}\t{year}", "second"),
        (NESTED, "", "{year}\t{site}", None),
        ("group", "", "{site}\t{year}", "second"),
        ("period", "", "{year}\t{site}", "first"),
        ("group", f"Hospital\tYear\t{HEADER}", "{site}\t{year}", "second"),
        ("group", f"FY\tHospital\t{HEADER}", "{year}\t{site}", "first"),
        ("group", f"Site\tYear\t{HEADER}", "{site}\t{year}", None),
    ],
)
def test_pasted_sites_and_years_each_find_their_column(grid, by, header, labels, note):
    within = tuple((year, site) for year in ("2019/20", "2020/21") for site in ("North", "South"))
    rows = [
        labels.format(site=site, year=year) + "\t14\t17\t3\t166\t66\t763\n" for year, site in within
    ]
    grid.choose("grid_by", by).paste(header + "".join(rows))
    assert grid.counts().within == within
    assert re.findall(r"The (\w+) pasted column was read as years", grid.text) == [note] * bool(
        note
    )


def test_a_refused_paste_advises_what_would_work(sites):
    assert "further left" in sites.paste(NORTH, column=1).text
    numbered = "7\t2020\t14\t17\t3\t166\t66\t763"
    assert "choose Both" in sites.paste(numbered).text
    assert "further left" not in sites.text
    assert "call it group" in sites.paste(f"Hospital\tYear\t{HEADER}{numbered}").text
    assert "such as a total" in sites.paste(NORTH.strip() + "\t400").text
    assert "152 cases" in sites.text


def test_a_pasted_header_places_the_columns_and_sets_the_shape(sites):
    sites.paste("Year\tSignals\tPopulation\tn4\tn3\tn2\tn1\n2019\t83\t1029\t166\t3\t17\t14\n", 0, 3)
    assert sites.counts() == StudyCounts.several({"2019": CRISP}, "period")
    assert "152 cases" in sites.click("Bring my entries back").text


def test_a_paste_grows_the_grid_and_one_that_cannot_be_placed_changes_nothing(sites):
    assert "204 cases" in sites.paste(NORTH.replace("North", "West"), row=7).text
    assert "7 columns, but only 6 fit" in sites.paste(NORTH, column=1).text
    assert (
        "“Town” is not known".replace("“", "` ").replace("”", " `")
        in sites.paste(f"site\tTown\t{HEADER}A\t{NORTH}").text
    )
    assert "104 cases" in sites.send(remove=1).text
    assert "204 cases" in sites.click("Bring my entries back").text


def test_bad_text_is_named_in_place_and_outlasts_every_switch(sites):
    sites.type(1, n3="3x").type(0, n5="")
    marked = [(cell["row"], cell["column"], cell["is_empty"]) for cell in sites.shown["bad"]]
    assert marked == [(1, "n5", True), (2, "n3", False)]
    sites.shape("totals").shape("tiers").type(0, tier="half typed").shape("cells")
    assert "Row 2: n3" in sites.open("posterior").text
    assert "rows in the grid are kept" in sites.open("estimate").switch(False).text
    again = Grid(stored=sites.switch().stored)
    assert (again.column("n3"), again.column("n6")) == (["4", "3x"], ["180", "1,805"])
    assert again.shape("tiers").column("tier") == ["half typed"]
    assert "152 cases" in again.shape("cells").type(1, n3="3").type(0, n5="20").text


def test_edits_follow_the_counts_from_shape_to_shape(sites):
    assert sites.shape("totals").column("population") == ["400", "2000"]
    assert sites.type(0, population="580").shape("cells").column("n6") == ["360", "1805"]
    assert sites.shape("tiers").column("not_sampled") == ["20", "360", "95", "1805"]
    assert "162 cases" in sites.text  # North's 10 of 180 now stand for 540.
    assert sites.type(0, cases="17").shape("cells").column("n1") == ["17", "2"]


def test_a_change_of_shape_never_overwrites_what_was_typed_there(sites):
    sites.shape("tiers").type(4, tier="half typed").shape("cells")
    assert sites.shape("tiers").column("tier")[4:] == ["half typed"]


def test_an_edit_to_rows_that_were_replaced_meanwhile_is_dropped(sites):
    stale = sites.shown
    assert (
        sites.click("Clear").send(revision=stale["revision"], rows=stale["rows"]).column("n1") == []
    )


def test_tiers_of_one_registry_need_no_label(grid):
    assert "459.1" in grid.shape("tiers").paste(TIERS, column=1).text
    for page in ("posterior", "present"):
        assert "459" in grid.open(page).text + " ".join(grid.charts)


def test_a_counts_file_loads_even_with_a_bad_cell_and_another_file_changes_nothing(sites, tmp_path):
    assert "looks like records" in sites.upload("CSV, Excel", RECORD_FILES / "clean.csv").text
    assert "152 cases" in sites.text
    (path := tmp_path / "counts.tsv").write_text(f"group\t{HEADER}{NORTH}".replace("170", "?"))
    assert "Row 1: n4" in sites.upload("CSV, Excel", path).text
    assert "52 cases among 400" in sites.type(0, n4="170").text


def test_the_sheet_of_a_workbook_is_the_users_choice(grid, tmp_path):
    with pd.ExcelWriter(path := tmp_path / "two.xlsx") as book:
        for name, cells in {"Old": CRISP.as_tuple(), "New": WORKED_EXAMPLE}.items():
            pd.DataFrame([cells], columns=HEADER.split()).to_excel(book, sheet_name=name)
    assert "all hold counts" in grid.upload("CSV, Excel", path).text
    assert "110.9" in grid.set("selectbox", "Sheet", "New").text
    assert "from a counts file" in grid.text


def test_the_example_is_labelled_synthetic_and_no_row_of_it_stays_under_a_paste(sites):
    assert "Example: synthetic counts" in sites.click("Load example").text
    assert "Synthetic example" in sites.open("present").text
    assert "152 cases" in sites.open("estimate").click("Bring my entries back").text
    assert sites.click("Load example").paste(NORTH + SOUTH).column("label") == ["North", "South"]
    assert "Say whether" in sites.text


def test_rows_left_from_the_example_are_pointed_out_once_it_is_edited(grid):
    assert "still in" not in grid.click("Load example").text
    assert "counts are still in 4 rows" in grid.type(0, n1="1").text


def test_saved_groups_open_in_the_grid_and_can_be_edited(form):
    form.upload("It replaces the counts", SAVED_VERSION_1.with_name("version-1-groups.json"))
    assert "From a saved analysis" in form.switch(False).switch().text
    assert "162 cases" in form.type(0, n6="360").text
    assert "From a saved analysis" not in form.text


def test_warnings_about_records_lapse_with_an_edit_as_in_the_form(form):
    assert (
        "2 sampled people" in form.upload("It replaces the counts", SAVED_VERSION_1).switch().text
    )
    assert "2 sampled people" not in form.type(0, n1="15").text
    assert "2 sampled people" in form.type(0, n1="14").text


def test_rounds_outlast_an_edit_until_the_user_drops_them(form, tmp_path):
    save_study(
        Study(analyze(replace(StudyCounts.one(CRISP), rounds=(80, 120)))), tmp_path / "s.json"
    )
    form.upload("It replaces the counts", tmp_path / "s.json").type_counts(15)
    assert form.counts().rounds == form.switch().type(0, n2="18").counts().rounds == (80, 120)
    assert form.click("It was one round").counts().rounds == ()


def test_charts_not_found_outlast_edits_the_grid_and_a_link(form):
    form.set("text_input", "not found, signalled", "2").set(
        "text_input", "found, not signalled", "764"
    )
    assert "but n6 is 763" in form.text
    form.set("text_input", "found, not signalled", "14").type_counts(15).set(
        "toggle", "registry size", True
    )
    for total in ("Sample <b>217", "rate <b>21.1%", "Reviewed <b>201", "Not found <b>16"):
        assert f"{total}</b>" in form.text
    assert form.switch().column("not_found_unsignalled") == ["14"]
    assert form.shape("tiers").column("not_found") == ["2", "14"]
    link = form.click("Copy link").test.code[0].value
    assert [t.not_found for t in Grid(query=parse_qs(urlsplit(link).query)).counts().tiers] == [
        2,
        14,
    ]


def test_columns_for_charts_not_found_are_offered(sites):
    assert len(sites.set("checkbox", "charts not found", True).shown["columns"]) == 9
    assert sites.paste("1\t2\n3\t4", column=7).counts().not_found == 10


def test_a_row_that_is_a_sum_by_chance_can_be_vouched_for_until_a_row_is_added(sites):
    assert (
        "is the sum of all the others" in sites.paste("East\t18\t13\t7\t262\t115\t1985", row=2).text
    )
    assert sites.set("checkbox", "No person is in two rows", True).counts().population == 4800
    assert sites.type(0, n1="17").counts().population == 4801
    assert "counted twice" in sites.paste("Total\t1\t1\t1\t1\t1\t1", row=3).text


def test_sites_within_years_reach_every_page_and_can_be_edited(app, tmp_path):
    SITES_AND_YEARS.to_csv(path := tmp_path / "counts.csv", index=False)
    app.set("toggle", "Several sites", True).upload("A counts file", path)
    assert "fell in S" in app.text
    app.set("selectbox", "Show one period", "2020")
    assert "Estimates by group" in [each.value for each in app.test.header]
    for page in ("posterior", "robustness", "simulate", "design", "review", "present", "estimate"):
        assert not app.open(page).test.error
    app.test.session_state["grid_tables"][1]["n2"] = "160"
    assert "rose in S" in app.run().reloaded().text


def test_the_ineligible_outlast_a_reload_the_grid_and_a_link(form):
    assert "but n3 is 3" in form.set("text_input", "Ineligible, signalled", "4").text
    form.widget("text_input", "Ineligible, signalled").set_value("1")
    assert "921 eligible" in form.set("text_input", "Ineligible, not signalled", "20").text
    assert "921 eligible" in form.reloaded().text
    assert form.switch().column("ineligible_unsignalled") == ["20"]
    form.shape("tiers")
    assert (form.column("non_cases"), form.column("ineligible")) == (["2", "146"], ["1", "20"])
    link = form.click("Copy link").test.code[0].value
    opened = Grid(query=parse_qs(urlsplit(link).query))
    assert opened.widget("text_input", "Ineligible, not signalled").value == "20"
    assert "921 eligible" in form.click("Clear").click("Bring my entries back").text
