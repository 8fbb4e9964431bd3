import re
from html import unescape
from io import BytesIO

import pytest
from docx import Document

from anchorcrc_core import Labels, Study, Tier, analyze_groups
from anchorcrc_core.presentation.result.methods_text import methods_in_full
from anchorcrc_core.render.layout import fitting
from anchorcrc_core.render.reports import build_report
from tests.render.reports.reading import trees
from tests.render.reports.specimens import DIFFERENCES, FLOW, TREND, section, showing


@pytest.fixture(scope="module")
def document(crisp):
    return Document(BytesIO(build_report(Study(crisp), ".docx")))


def test_it_has_the_html_reports_headings_tables_and_figures(document, crisp):
    page = build_report(Study(crisp), ".html").decode()

    def within(tag):
        return [unescape(text) for text in re.findall(rf"<{tag}(?: [^>]*)?>([^<]*)</{tag}>", page)]

    assert [p.text for p in document.paragraphs if p.style.name == "Heading 1"] == within("h2")
    cells = [cell.text for table in document.tables for row in table.rows for cell in row.cells]
    assert cells == within("t[hd]")
    assert len(document.inline_shapes) == page.count('role="img"') > 2
    assert [p.text for p in document.paragraphs if p.style.name == "Heading 2"] == within("h3")
    methods = methods_in_full(crisp, Labels(signal_stream="case-finding")).split("\n\n")
    assert set(methods) <= {p.text for p in document.paragraphs} & set(within("p"))


def test_tables_fit_the_page_and_repeat_their_header(document):
    page = document.sections[0]
    for table in document.tables:
        width = sum(column.width for column in table.columns)
        assert width == pytest.approx(page.page_width - 2 * page.left_margin, rel=0.002)
        assert table.rows[0]._tr.xpath("w:trPr/w:tblHeader")


def test_figures_are_described_numbered_and_hold_their_data(crisp, monkeypatch):
    data = showing(
        [section("Heading", FLOW, DIFFERENCES, TREND, FLOW)], crisp, ".docx", monkeypatch
    )
    (body,) = trees(data, "word/document.xml")
    ids = [node.get("id") for node in body.iter("{*}docPr", "{*}cNvPr")]
    assert len(ids) == len(set(ids))
    assert all(node.get("descr") for node in body.iter("{*}docPr"))
    assert [field[0][-1].text for field in body.iter("{*}fldSimple")] == ["1", "2", "3", "4"]
    links = Document(BytesIO(data)).part.rels.values()
    charts = [link.target_part for link in links if link.reltype.endswith("/chart")]
    books = {part.partname for chart in charts for part in chart.related_parts.values()}
    assert len(charts) == len(books) == 3  # Thirty rows of a forest take two.


def test_a_wide_table_breaks_no_number_and_no_word():
    tiers = [Tier("A", 110, 70, 12_000, ineligible=8), Tier("B", 11, 495, 41_000, ineligible=21)]
    result = analyze_groups(dict.fromkeys(("Northern Metropolitan", "Southern Rural"), tiers))
    study = Study(result, Labels(measure="five-year cumulative incidence"))
    table = Document(BytesIO(build_report(study, ".docx"))).tables[0]
    for column in table.columns:
        for run in (cell.paragraphs[0].runs[0] for cell in column.cells):
            widest = max(fitting.ems(word, bool(run.bold)) for word in re.split("[ -]", run.text))
            assert widest * run.font.size.pt + 8 <= column.width.pt, run.text
