import json
import math
from pathlib import Path

import pandas as pd
import pytest

from anchorcrc_core import CRISP, CellCounts, Study, Tier, analyze, analyze_periods
from anchorcrc_core.presentation.elements.blocks import Place, Section, Text
from anchorcrc_core.presentation.elements.tables import Table
from anchorcrc_core.render.excel import data_sheets
from anchorcrc_core.render.reports import build_report
from tests.render.reports import released_sheets
from tests.render.reports.reading import book_of
from tests.render.reports.specimens import FLOW, section, showing

RELEASED = json.loads(Path(released_sheets.__file__).with_suffix(".json").read_text("utf-8"))


@pytest.mark.parametrize("name", RELEASED)
def test_the_released_sheets_keep_their_order_and_cells(name):
    found = released_sheets.without_prose(released_sheets.sheets(released_sheets.STUDIES[name]()))
    assert list(found)[: len(RELEASED[name]) + 1] == ["Overview", *RELEASED[name]]
    for sheet, rows in RELEASED[name].items():
        near = [[pytest.approx(v) if isinstance(v, float) else v for v in row] for row in rows]
        added = 3 if sheet == "Designs" else 0  # At the far right.
        assert [row[: len(row) - added] for row in found[sheet]] == near, sheet


def test_numbers_are_unrounded_and_every_sheet_prints_one_page_wide(crisp):
    book = book_of(build_report(Study(crisp), ".xlsx"))
    assert book["Summary"]["B2"].value == pytest.approx(83 * 14 / 17 + 17 * 946 / 183, abs=1e-10)
    for sheet in book:
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        assert (sheet.page_setup.fitToWidth or 1, sheet.page_setup.fitToHeight) == (1, 0)


def overview(crisp, monkeypatch, *blocks):
    sheet = book_of(showing([section("Heading", *blocks)], crisp, ".xlsx", monkeypatch)).active
    assert sheet.title == "Overview"
    return sheet, {row[0].value: row for row in sheet.iter_rows()}


def test_the_overview_stores_figures_as_numbers_and_labels_as_text(crisp, monkeypatch):
    table = Table(
        ["Year", "a", "b", "c", "d"], [["2023", "6.9%", "−1,234.5", "+ 8", "1 to 2"]], (1, 2, 3, 4)
    )
    row = overview(crisp, monkeypatch, table)[1]["2023"]
    assert [cell.value for cell in row] == ["2023", 0.069, -1234.5, 8, "1 to 2"]
    assert [cell.number_format for cell in row[1:4]] == ["#,##0.0%", "#,##0.0", "+#,##0"]


def test_a_long_text_gets_a_taller_row(crisp, monkeypatch):
    short, long = "Few words.", "Many words. " * 60
    sheet, rows = overview(crisp, monkeypatch, Text(short), Text(long))
    one, many = (sheet.row_dimensions[rows[text][0].row].height for text in (short, long))
    assert many > 4 * one


def test_a_flow_lists_each_box_under_its_parent(crisp, monkeypatch):
    sheet, _ = overview(crisp, monkeypatch, FLOW)
    found = [(b.value, a.alignment.indent) for a, b, *_ in sheet.rows if isinstance(b.value, int)]
    assert found[:7] == [(1029, 0), (83, 1), (64, 2), (2, 2), (17, 2), (14, 3), (946, 1)]


def test_a_sections_frame_gets_a_sheet_even_with_an_endless_limit(crisp, monkeypatch):
    frame = pd.DataFrame({"ratio": [1 / 3], "low": [math.nan], "high": [math.inf]})
    added = Section("key", "Ratios", "Ratios", "", Place.REPORT, list, lambda: frame)
    monkeypatch.setattr(data_sheets, "sections", lambda study, places: [added])
    rows = released_sheets.sheets(Study(crisp))["Ratios"]
    assert rows == [["ratio", "low", "high"], [pytest.approx(1 / 3), None, "no limit"]]


def test_tiers_are_not_pooled_into_the_papers_counts_or_estimators():
    tiers = [
        Tier("Both", 45, 5, 100, signalled=True),
        Tier("One", 20, 30, 400, 2, signalled=True),
        Tier("Neither", 8, 192, 4000, signalled=False),
    ]
    found = released_sheets.sheets(Study(analyze(tiers)))
    assert "Counts" not in found
    assert found["All counts"][2] == ["One", 20, 30, 2, 400, True]
    assert found["Summary"][1][1] == pytest.approx(150 * 0.9 + 452 * 0.4 + 4200 * 0.04)
    assert not {"chapman", "anchor", "random_sample"} & {row[0] for row in found["Estimates"]}


def test_a_corrected_summary_says_which_figures_are_not():
    result = analyze(CRISP, draws=1000, review_sensitivity=(89, 95))
    found = released_sheets.sheets(Study(result))
    assert found["Summary"][1][0] == "Estimated cases, uncorrected"
    assert found["Summary"][7][1] == pytest.approx(156.23 * 95 / 89, abs=0.01)
    assert ["review_sensitivity", "89/95"] in found["Methods"]


def test_the_overview_does_not_round_a_rare_prevalence_to_nothing():
    years = {"2021": CellCounts(30, 0, 10, 49_960, 0, 150_000)}
    years["2022"] = CellCounts(60, 0, 10, 49_930, 0, 150_000)
    book = book_of(build_report(Study(analyze_periods(years, draws=200)), ".xlsx"))
    rows = [[cell for cell in row if cell is not None] for row in book["Overview"].values]
    signalled = [row[-1] for row in rows if row[:1] == ["2021"] and len(row) == 5]
    assert signalled[0] == pytest.approx(40 / 200_000)
