"""The deck is short whatever the study holds, and its findings can be chosen."""

from io import BytesIO

import pytest
from pptx import Presentation

from anchorcrc_core import CRISP, InputError, Study, analyze, write_report
from anchorcrc_core.cli import main
from anchorcrc_core.presentation.audience import Talk, for_outsiders
from anchorcrc_core.render.reports import build_report
from tests.render.reports.large_studies import ADVICE, joined, large, only_planned, with_warnings
from tests.render.reports.reading import text_of
from tests.render.reports.test_slides import words


def slides_of(study, *findings, **choice):
    return list(Presentation(BytesIO(build_report(study, ".pptx", *findings, **choice))).slides)


def everything(slide):
    notes = slide.notes_slide.notes_text_frame.text if slide.has_notes_slide else ""
    return f"{words(slide)} {notes}"


@pytest.mark.parametrize(
    "study",
    [lambda: with_warnings(large(), 3), lambda: joined("period"), only_planned],
    ids=["tiers and subgroups", "joined periods", "a plan"],
)
def test_a_large_study_has_eight_slides_a_short_appendix_and_no_advice(study):
    slides = slides_of(study())
    in_appendix = ["Appendix" in words(slide) for slide in slides]
    assert in_appendix == sorted(in_appendix)
    assert in_appendix.count(False) <= 8
    assert in_appendix.count(True) <= 12
    said = " ".join(map(everything, slides))
    for advice in ADVICE, "Look for them", "Report the total", "Try to complete", "review more":
        assert advice not in said


def test_the_longest_findings_and_many_warnings_still_make_eight_slides():
    study = with_warnings(large(), 40)
    longest = ["Subgroups", "By county", "Subgroups compared", "Signal by subgroup", "Tiers"]
    slides = slides_of(study, longest, appendix=False)
    assert len(slides) == 8
    assert "The rest is in the report" in words(slides[3])
    assert "more." in words(slides[2])
    assert all(
        for_outsiders(notice.fact) in everything(slides[2]) for notice in study.result.warnings
    )


@pytest.mark.parametrize(("count", "place"), [(1, 1), (6, 2)])
def test_warnings_stand_under_the_answer_if_there_is_room(count, place, crisp):
    study = with_warnings(Study(crisp), count)
    slides = slides_of(study, [], appendix=False)
    assert len(slides) == place + 1
    assert all(
        for_outsiders(notice.fact) in words(slides[place]) for notice in study.result.warnings
    )


def test_without_an_appendix_a_groups_own_warning_is_still_told():
    study = joined("group")
    own = {n.code for each in study.result.groups.values() for n in each.warnings}
    told = {notice.code for notice in Talk(study, has_appendix=False).warnings}
    assert own - told == {"ineligible_found"}  # A note.


def test_a_report_keeps_a_warnings_advice():
    study = Study(analyze(CRISP, not_found=(2, 40), draws=200))
    assert "Look for them again" in text_of(build_report(study, ".html"), ".html")


def test_python_and_the_command_choose_alike(crisp, tmp_path):
    write_report(crisp, tmp_path / "a.pptx", findings=["methods", "Data"], appendix=False)
    flags = ["--finding", "methods", "--finding", "Data", "--no-appendix"]
    main(
        [
            "estimate",
            *["14", "17", "3", "166", "66", "763"],
            "--report",
            str(tmp_path / "b.pptx"),
            *flags,
        ]
    )
    for name in "a.pptx", "b.pptx":
        titles = [slide.shapes.title.text for slide in Presentation(tmp_path / name).slides]
        assert titles[2:] == ["Methods", "Of 1,029 records, we reviewed 200 and confirmed 31 cases"]


@pytest.mark.parametrize(
    ("name", "findings", "refusal"),
    [
        ("a.pptx", ["Tiers"], "no finding called “Tiers”. It has “Data”"),
        (
            "a.pptx",
            ["Data", "Signals", "Methods", "Posterior", "Forest plot", "Assumptions"],
            "6 were",
        ),
        ("a.docx", ["Data"], "are for slides"),
    ],
)
def test_a_choice_that_cannot_be_met_is_refused(name, findings, refusal, crisp, tmp_path):
    with pytest.raises(InputError, match=refusal):
        write_report(crisp, tmp_path / name, findings=findings)
    assert not list(tmp_path.iterdir())
