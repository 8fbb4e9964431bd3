import pytest

from anchorcrc_core import CRISP, CellCounts, Labels, Study, Tier, analyze, open_study, save_study
from anchorcrc_core.model.strata import TierTable
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.presentation.elements.blocks import Place
from anchorcrc_core.presentation.result import sentences
from anchorcrc_core.presentation.result.methods_text import methods_in_full
from anchorcrc_core.presentation.sections import sections
from anchorcrc_core.render.terminal import as_text

LOST = TierTable.from_cells(CRISP, (2, 14))
OTHER = CellCounts(33, 9, 12, 546, 865, 10935)
STUDIES = {
    "table": LOST,
    "tiers": [Tier("a", 4, 146, 3050, not_found=7), Tier("b", 3, 22, 390), Tier("c", 11, 4, 235)],
    "groups": StudyCounts.several({"a": LOST, "b": OTHER}),
    "periods": StudyCounts.several({"2020": OTHER, "2021": LOST}, "period"),
    "sparse": TierTable.from_cells(CellCounts(0, 0, 0, 40, 5, 300), (1, 0)),
}
ASKED = {"review_sensitivity": (45, 50), "review_specificity": 0.99, "headline": "guaranteed"}
OURS = {"corrected", "not_found", "guaranteed"}


def study_of(counts, **options):
    return Study(analyze(counts, draws=2000, **options))


def keys(study, place):
    return {section.key for section in sections(study, place)}


def test_six_counts_alone_get_none_of_the_three():
    assert not OURS & keys(study_of(CRISP), ~Place(0))


@pytest.mark.parametrize("kind", STUDIES)
def test_all_three_reach_every_place_and_a_saved_file(kind, tmp_path):
    study = study_of(STUDIES[kind], threshold=150, **ASKED)
    for place in (Place.FOLDED, Place.MAIN, Place.TERMINAL, Place.REPORTS):
        assert keys(study, place) >= OURS
    save_study(study, tmp_path / "saved.json")
    assert open_study(tmp_path / "saved.json").result.to_dict() == study.result.to_dict()
    methods = methods_in_full(study.result, Labels())
    for words in ("45 of 50", "Rogan and Gladen", "missing at random", "Fisher's method"):
        assert words in methods
    assert "credible" not in methods


@pytest.mark.parametrize("kind", STUDIES)
def test_the_corrected_figure_leads_and_every_other_is_labelled(kind):
    shown = sections(study_of(STUDIES[kind], **ASKED), ~Place(0))
    assert "Corrected for errors of chart review" in shown[0].finding
    assert shown[0].blocks[0].beside.startswith("Uncorrected")
    without_estimates = {"warnings", "flow", "counts", "captures", "assumptions", "methods", "code"}
    for section in shown[1:]:
        assert section.blocks
        if section.key not in without_estimates | {"corrected", "methods_in_full"}:
            assert section.heading.endswith("(uncorrected)")


def test_the_assumptions_follow_the_study():
    lines = " ".join(sentences.assumptions(study_of(LOST, **ASKED).result, Labels()))
    assert "everyone in it was reviewed" not in lines
    assert "not found (16) resemble" in lines
    assert "chart review has a sensitivity of 90% (45 of 50) and a specificity of 99%" in lines


def test_a_guarantee_that_does_not_apply_is_not_read_aloud():
    def text(counts):
        return as_text(sections(study_of(counts, headline="guaranteed"), Place.TERMINAL))

    assert "Whatever the registry is like, we are" in text(CRISP)
    assert "Whatever the registry is like, we are" not in text(LOST)


def test_the_trend_is_still_stated_when_a_corrected_count_leads():
    shown = {s.key: s for s in sections(study_of(STUDIES["periods"], **ASKED), Place.MAIN)}
    assert shown["trend"].finding.startswith("Taking every review as right: Prevalence rose")
