"""A sentence says no more than its counts support, and is good English with a count of one."""

import re

import pytest

from anchorcrc_core import (
    CRISP,
    CellCounts,
    Design,
    Labels,
    Plan,
    Study,
    Tier,
    analyze,
    analyze_groups,
    analyze_periods,
    review_more,
)
from anchorcrc_core.presentation.elements.blocks import Place
from anchorcrc_core.presentation.planning import plans
from anchorcrc_core.presentation.robustness import robustness_text
from anchorcrc_core.presentation.sections import sections
from anchorcrc_core.render.reports import build_report
from anchorcrc_core.render.terminal import as_text
from tests.render.reports.reading import text_of


def finding(result, key):
    return next(each.finding for each in sections(Study(result), ~Place(0)) if each.key == key)


def test_the_most_uncertain_tier_is_not_called_the_place_to_review():
    """Its other charts were looked for and not found, so none is left to draw."""
    result = analyze([Tier("Lost", 5, 5, 0, not_found=400), Tier("Rest", 5, 95, 300)])
    assert review_more(result, 50).split == {"Lost": 0, "Rest": 50}
    assert "“Lost” holds the most uncertainty" in finding(result, "tiers")
    assert "review" not in finding(result, "tiers")


@pytest.mark.parametrize(
    ("cells", "has_sensitivity", "has_ppv"),
    [
        (CRISP.as_tuple(), True, True),
        ((0, 1, 1, 198, 4, 796), False, False),
        ((0, 1, 20, 179, 80, 720), False, True),
        ((1, 30, 1, 168, 8, 792), True, False),
        # Many cases, but next to no search for missed ones.
        ((40, 0, 10, 5, 50, 895), False, True),
    ],
)
def test_the_signals_accuracy_is_stated_only_from_enough_reviews(cells, has_sensitivity, has_ppv):
    words = finding(analyze(CellCounts(*cells), draws=100), "signals")
    assert ("caught" in words, "were true" in words) == (has_sensitivity, has_ppv)


@pytest.mark.parametrize(
    ("first", "is_stated"), [(CRISP, True), (CellCounts(0, 1, 3, 196, 9, 791), False)]
)
def test_a_change_in_sensitivity_needs_enough_cases_at_both_ends(first, is_stated):
    result = analyze_periods({"2020": first, "2021": CRISP}, draws=100)
    assert ("caught" in finding(result, "reporting")) == is_stated


ONE_WITH_A_PLURAL = re.compile(
    r"(?<![\w.,–-])(?<!Stream )(?<!to )1 (?:(?:more|missed|true|signalled|unsignalled|not) )?"
    r"(?:cases|strokes|people|patients|records|signals|reviews|charts|groups|periods|tiers)\b"
    r"|(?:are|were) (?:exactly )?1 |\b1 of the [\w ]{,20} (?:are|have)\b"
)
ONE_CASE = CellCounts(1, 0, 0, 30, 0, 40)
ONES = {
    "one case": lambda: analyze(ONE_CASE, draws=100),
    "a census": lambda: analyze(CellCounts(1, 0, 0, 1, 0, 0), draws=100),
    "one person": lambda: analyze(CellCounts(1, 0, 0, 0, 0, 0), draws=100),
    "one signal unread": lambda: analyze(CellCounts(0, 1, 0, 30, 1, 0), draws=100),
    "one other unread": lambda: analyze(CellCounts(1, 0, 0, 0, 0, 1), draws=100),
    "one not found": lambda: analyze(ONE_CASE, not_found=(0, 1), draws=100),
    "corrected": lambda: analyze(ONE_CASE, review_sensitivity=0.99, draws=100),
    "one pending": lambda: analyze([Tier("A", 1, 9, 0, pending=1), Tier("B", 0, 9, 9)]),
    "one group": lambda: analyze_groups({"A": ONE_CASE}, draws=100),
    "one period": lambda: analyze_periods({"2020": ONE_CASE}, draws=100),
}


@pytest.mark.parametrize("labels", [Labels(), Labels(outcome="strokes", population="patients")])
@pytest.mark.parametrize("name", ONES)
def test_a_count_of_one_has_no_plural(name, labels):
    study = Study(result := ONES[name](), labels)
    texts = [
        as_text(sections(study, Place.TERMINAL)),
        *(text_of(build_report(study, suffix), suffix) for suffix in (".html", ".xlsx")),
    ]
    texts += [section.finding for section in sections(study, ~Place(0))]
    if result.headline:
        texts += [robustness_text.guarantee_finding(result, result.headline, labels, applies=True)]
    assert ONE_WITH_A_PLURAL.findall(" ".join(" | ".join(texts).split())) == []


def test_one_case_keeps_the_users_own_word():
    (answer, *_) = sections(Study(ONES["one case"](), Labels(outcome="strokes")), Place.MAIN)
    assert answer.finding.startswith("We estimate 1 case (strokes) among 71 people")
    assert (answer.blocks[0].outcome, answer.blocks[0].after_count) == ("strokes", "case (strokes)")


def test_a_plan_has_no_plural_after_one():
    designs = Design(100, 0.02, 0.5, 1), Design(300, 0.1, 0.1, 0.3)
    every = [Plan(design, size) for design in designs for size in range(2, 100)]
    aims = (plans.aim_of(plan, Labels()) for plan in every)
    words = " ".join(f"{a.sentence} {a.caution} {plans.assumed_signals(a.design)}" for a in aims)
    assert all(part in words for part in ("1 more review ", "1 signal,", "1 missed case."))
    assert ONE_WITH_A_PLURAL.findall(words) == []


def test_long_names_that_differ_only_at_their_end_are_told_apart():
    names = [
        f"Royal Victoria University Teaching Hospital, {side} campus" for side in ("North", "East")
    ]
    result = analyze_groups(
        dict(zip(names, (CRISP, CellCounts(5, 6, 0, 39, 46, 404)), strict=True))
    )
    (shown,) = (each for each in sections(Study(result), Place.MAIN) if each.key == "estimates")
    assert all(name in shown.finding for name in names)
    assert [row.name for row in shown.blocks[1].rows] == [
        f"Royal Victoria…{side} campus" for side in ("North", "East")
    ]
