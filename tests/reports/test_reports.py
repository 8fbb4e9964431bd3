import zipfile
from html.parser import HTMLParser
from io import BytesIO

import openpyxl
import pytest
from pptx import Presentation

from anchorcrc_core import (
    CRISP,
    CellCounts,
    Design,
    InputError,
    Labels,
    Plan,
    Study,
    analyze,
    analyze_groups,
    write_report,
)
from anchorcrc_core.labels import plain_text
from anchorcrc_core.methods import posterior
from anchorcrc_core.presentation.methods_text import methods_paragraph
from anchorcrc_core.presentation.python_code import reproducing_code
from anchorcrc_core.reports import SUFFIXES, build_report, file_stem
from tests.support import HOSTILE, SPARSE, TWO_SITES

PLAN = Plan(Design(1000, 0.1, 0.54, 0.72), 200)
GROUPS = {"=1+1": TWO_SITES["North"], f"{{=1}}{HOSTILE}": TWO_SITES["South"]}
RESULTS = {
    "example": analyze(CRISP, known_ppv=0.8, draws=1000),
    "sparse": analyze(SPARSE, draws=1000),
    "no estimate": analyze(CellCounts(1, 0, 0, 0, 3, 4), draws=1000),
    "no cases": analyze(CellCounts(0, 0, 0, 1, 0, 4), draws=1000),
    "census": analyze(CellCounts(3, 2, 1, 9, 0, 0), draws=1000),
    "huge": analyze(CellCounts(14, 17, 3, 166, 40_000_000, 459_000_000), draws=1000),
    "groups": analyze_groups(GROUPS, draws=1000),
    "sparse group": analyze_groups(GROUPS | {"x": CellCounts(0, 0, 0, 0, 1, 5)}, draws=1000),
}


class Page(HTMLParser):
    def __init__(self, data):
        super().__init__()
        self.tags, self.attributes, self.text = set(), set(), ""
        self.feed(data.decode())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attrs)

    def handle_data(self, data):
        self.text += data


def cells(data):
    book = openpyxl.load_workbook(BytesIO(data))
    return [
        cell
        for sheet in book
        for row in sheet.iter_rows()
        for cell in row
        if cell.value is not None
    ]


def shapes(data):
    return [shape for slide in Presentation(BytesIO(data)).slides for shape in slide.shapes]


def text_of(data, suffix):
    if suffix == ".html":
        return Page(data).text
    if suffix == ".xlsx":
        return " ".join(str(cell.value) for cell in cells(data))
    return " ".join(
        text for shape in shapes(data) for text in shape._element.xpath(".//a:t/text()")
    )


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("result", RESULTS.values(), ids=RESULTS)
def test_every_report_keeps_text_and_warnings_and_recomputes_nothing(result, suffix, monkeypatch):
    monkeypatch.delattr(posterior, "posterior_draws")
    labels = Labels("=" + "Long title " * 90, *[HOSTILE] * 4)
    data = build_report(Study(result, labels, PLAN, [PLAN]), suffix)
    text = text_of(data, suffix)
    assert plain_text(HOSTILE) in text
    assert all(notice.message in text for notice in result.warnings)
    assert not {"nan", "none", "inf"} & set(text.lower().split())
    if suffix == ".html":
        page = Page(data)
        assert not page.tags & {"script", "link", "img", "a"}
        assert not page.attributes & {"src", "href"}
        return
    books = [data]
    if suffix == ".pptx":
        deck = zipfile.ZipFile(BytesIO(data))
        books = [deck.read(name) for name in deck.namelist() if name.endswith(".xlsx")]
    assert not [
        cell for book in books for cell in cells(book) if cell.data_type == "f" or cell.hyperlink
    ]


def test_the_html_report_has_table_9_and_its_provenance(crisp):
    page = Page(build_report(Study(crisp), ".html"))
    for expected in (
        "156.2",
        "113.1 to 205.9",
        "138.5 to 279.8",
        "Lash, Waller",
        "seed 0",
        "763 (n6)",
    ):
        assert expected in page.text
    assert "svg" in page.tags


def test_slides_are_wide_native_and_within_their_edges(crisp):
    data = build_report(Study(crisp, plan=PLAN), ".pptx")
    deck, found = Presentation(BytesIO(data)), shapes(data)
    assert deck.slide_width / deck.slide_height == pytest.approx(16 / 9, abs=0.001)
    assert all(
        s.left + s.width <= deck.slide_width and s.top + s.height <= deck.slide_height
        for s in found
    )
    charts = [shape.chart for shape in found if shape.has_chart]
    assert (len(charts), sum(shape.has_table for shape in found)) == (4, 4)
    assert charts[0].plots[0].series[1].values == pytest.approx(
        (83, 14.65, 87.88, 156.23), abs=0.01
    )


def test_the_workbook_stores_unrounded_numbers(crisp):
    book = openpyxl.load_workbook(BytesIO(build_report(Study(crisp), ".xlsx")))
    assert book["Summary"]["B2"].value == pytest.approx(83 * 14 / 17 + 17 * 946 / 183, abs=1e-10)
    assert [cell.value for cell in book["Counts"]["C"][1:]] == [14, 17, 3, 166, 66, 763]


@pytest.mark.parametrize("name", ["example", "groups"])
def test_the_printed_code_reproduces_the_result(name):
    namespace = {}
    exec(reproducing_code(RESULTS[name]), namespace)
    assert namespace["result"].to_dict() == RESULTS[name].to_dict()


def test_the_methods_paragraph_follows_the_choices():
    result = analyze(CRISP, confidence_level=0.9, sampling="by_signal", rng=5, draws=100)
    text = methods_paragraph(result, Labels(outcome="strokes"))
    for expected in (
        "strokes",
        "stratified by signal",
        "90% interval is the finite-population",
        "seed 5",
    ):
        assert expected in text


def test_report_paths(tmp_path, crisp):
    with pytest.raises(InputError, match="must end in"):
        write_report(crisp, tmp_path / "report.pdf")
    with pytest.raises(InputError, match="Cannot write"):
        write_report(crisp, tmp_path / "missing" / "report.html")
    assert (file_stem("../Récidives: 2020?"), file_stem("***")) == ("récidives-2020", "anchorcrc")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_groups_own_warning_is_in_every_report(suffix):
    result = analyze_groups({"A": CRISP, "B": CellCounts(324, 36, 486, 354, 540, 260)}, draws=1000)
    assert "may under-cover" in text_of(build_report(Study(result), suffix), suffix)
