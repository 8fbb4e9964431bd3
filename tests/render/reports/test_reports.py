import datetime
import re

import pytest

from anchorcrc_core import (
    CRISP,
    CellCounts,
    Design,
    InputError,
    Labels,
    Plan,
    Study,
    Tier,
    analyze,
    analyze_groups,
    analyze_periods,
    write_report,
)
from anchorcrc_core.methods.paper import posterior
from anchorcrc_core.model.labels import plain_text
from anchorcrc_core.presentation.elements.blocks import Block
from anchorcrc_core.presentation.result.methods_text import methods_in_full
from anchorcrc_core.presentation.result.python_code import reproducing_code
from anchorcrc_core.presentation.result.sentences import worded
from anchorcrc_core.render.reports import SUFFIXES, build_report, file_stem
from tests.render.reports.reading import Page, cells, text_of, workbooks_in
from tests.render.reports.specimens import BLOCKS, section, showing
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
    "periods": analyze_periods(GROUPS | {"2025": SPARSE}, draws=1000),
    "tiers": analyze([Tier("=1+1", 9, 1, 146, not_found=2), Tier(HOSTILE, 3, 90, 900)]),
    "corrected": analyze(CRISP, draws=1000, not_found=(6, 40), review_sensitivity=(89, 95)),
    "sparse group": analyze_groups(GROUPS | {"x": CellCounts(0, 0, 0, 0, 1, 5)}, draws=1000),
}


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("result", RESULTS.values(), ids=RESULTS)
def test_every_report_keeps_text_and_warnings_and_recomputes_nothing(result, suffix, monkeypatch):
    monkeypatch.delattr(posterior, "posterior_draws")
    labels = Labels("=" + "Long title " * 90, *[HOSTILE] * 4)
    data = build_report(Study(result, labels, PLAN, [PLAN]), suffix)
    text = text_of(data, suffix)
    assert plain_text(HOSTILE) in text
    own = [
        n for each in result.table_results.values() for n in each.warnings if not n.is_information
    ]
    assert all(notice.fact in text for notice in worded(own, labels))
    for notice in worded(result.warnings, labels):
        said = notice.fact.removesuffix(".")
        assert said in text or re.sub("[Tt]he paper's", "Ge et al.'s", said) in text
        assert notice.fact == notice.message or (notice.message in text) == (suffix != ".pptx")
    assert not {"nan", "NaN", "None", "inf"} & set(text.split())
    if suffix == ".html":
        page = Page(data)
        assert not page.tags & {"script", "link", "img", "a"}
        assert not page.attributes & {"src", "href"}
        return
    books = workbooks_in(data, suffix)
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


@pytest.mark.parametrize("name", ["example", "groups"])
def test_the_printed_code_reproduces_the_result(name):
    namespace = {}
    exec(reproducing_code(RESULTS[name]), namespace)
    assert namespace["result"].to_dict() == RESULTS[name].to_dict()


def test_the_methods_text_follows_the_choices():
    result = analyze(CRISP, confidence_level=0.9, sampling="by_signal", rng=5, draws=100)
    text = methods_in_full(result, Labels(outcome="strokes"))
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


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_every_kind_of_block_is_drawn_and_dated(suffix, crisp, monkeypatch):
    sections = [section(kind, block) for kind, (block, _) in BLOCKS.items()]
    data = showing(sections, crisp, suffix, monkeypatch)
    text = text_of(data, suffix)
    assert [kind for kind, (_, words) in BLOCKS.items() if words not in text] == []
    assert "nan" not in text.lower().split()
    assert f"{datetime.date.today():%B %Y}" in text
    if suffix != ".html":
        types = {cell.data_type for book in workbooks_in(data, suffix) for cell in cells(book)}
        assert types <= {"s", "n", "b"}


def test_the_specimens_hold_every_kind_of_block():
    assert {type(block) for block, _ in BLOCKS.values()} == set(Block.__args__)
