import re
from dataclasses import replace

import pytest

from anchorcrc_core import (
    CRISP,
    CellCounts,
    Labels,
    Study,
    Tier,
    TierDesign,
    analyze,
    analyze_groups,
    analyze_periods,
    open_study,
)
from anchorcrc_core.analysis.values import Quantity
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.presentation.comparisons import changes
from anchorcrc_core.presentation.elements import glossary, numbers
from anchorcrc_core.presentation.elements.blocks import Place
from anchorcrc_core.presentation.elements.charts import Chart, Flow
from anchorcrc_core.presentation.planning import plan_sections
from anchorcrc_core.presentation.result.methods_text import methods_in_full
from anchorcrc_core.presentation.result.python_code import reproducing_code
from anchorcrc_core.presentation.result.short_methods import short_methods
from anchorcrc_core.presentation.sections import sections
from anchorcrc_core.render import terminal
from anchorcrc_core.render.figures.charts import chart_figure
from tests.render.reports.reading import whole_report
from tests.support import FIVE_YEARS, FOUR_TIERS, SAVED_VERSION_1, SPARSE, TWO_SITES

EMPTY = CellCounts(0, 0, 0, 0, 0, 0)
RISING = {
    f"{2020 + i}": CellCounts(n, n, 5, 500 - 2 * n, 19 * n, 9500 - 19 * n)
    for i, n in enumerate((10, 20, 40))
}
RESULTS = {
    "example": analyze(CRISP, draws=500),
    "sparse": analyze(SPARSE, draws=500),
    "not found": analyze(CRISP, not_found=(2, 14), draws=500),
    "corrected": analyze(CRISP, review_sensitivity=0.9, draws=500),
    "tiers": analyze(FOUR_TIERS),
    "tiers without sides": analyze([Tier("Known", 64, 0, 0), Tier("Rest", 19, 169, 777)]),
    "groups": analyze_groups(TWO_SITES | {"Tiered": FOUR_TIERS, "Empty": EMPTY}, draws=500),
    "years": analyze_periods(FIVE_YEARS, draws=500),
    "corrected years": analyze_periods(FIVE_YEARS, review_specificity=0.995, draws=500),
    "one year": analyze_periods({"2020": CRISP}, draws=500),
    "years with a gap": analyze_periods({"a": CRISP, "b": SPARSE, "c": EMPTY}, draws=500),
}


def by_key(result, labels=None):
    return {each.key: each for each in sections(Study(result, labels or Labels()), ~Place(0))}


@pytest.mark.parametrize("result", RESULTS.values(), ids=RESULTS)
def test_every_section_can_be_written_and_drawn(result):
    found = by_key(result)
    text = terminal.as_text(each for key, each in found.items() if key != "code")
    assert not {"nan", "inf", "None"} & set(re.findall(r"\w+", text))
    for section in found.values():
        assert section.frame is None or len(section.frame())
        for block in section.blocks:
            if isinstance(block, Chart) and not isinstance(block, Flow):
                figure = chart_figure(block, 400)
                assert type(figure)(figure.to_dict()).data  # This time with Plotly's validation.


@pytest.mark.parametrize("result", RESULTS.values(), ids=RESULTS)
def test_the_printed_code_reproduces_the_result(result):
    namespace = {}
    exec(reproducing_code(result), namespace)
    assert namespace["result"].to_dict() == result.to_dict()


def test_rising_signals_are_not_called_a_rise():
    found = by_key(RESULTS["years"])
    assert found["answer"].finding.startswith("Prevalence shows no clear trend from 2019 to 2023")
    assert "4.0% to 8.0%" in found["trend"].finding
    assert "only a change in reporting" in found["trend"].finding
    assert found["answer"].blocks[0].outcome == "cases in 2023"
    assert "50,000" not in terminal.as_text(found.values())


def test_a_real_change_is_stated_in_the_order_of_time():
    result = analyze_periods(dict(reversed(RISING.items())), reference="2020", draws=100)
    assert re.match(
        r"Prevalence rose from 2020 to 2022: \+\d.* a year", changes.trend_sentence(result)
    )
    assert (
        changes.comparison_sentence(result)
        == "Against 2020, prevalence is higher in 2021 and 2022."
    )
    unnumbered = analyze_periods(
        dict(zip("CBA", reversed(RISING.values()), strict=True)),
        period_order=list("CBA"),
        draws=100,
    )
    assert re.match(r"Prevalence fell .* a period", changes.trend_sentence(unnumbered))


def test_a_limit_never_rounds_onto_zero():
    assert numbers.points(Quantity(0.01, 0.00004, 0.02)) == ("+1.000", "+0.004 to +2.000")
    assert numbers.points(Quantity(-0.083, -0.125, -0.0459)) == ("−8.3", "−12.5 to −4.6")


def test_the_total_is_not_on_the_groups_axis():
    forest = by_key(analyze_groups(TWO_SITES, draws=100))["estimates"].blocks[1]
    assert [(row.name, round(row.estimate)) for row in forest.rows] == [("North", 13), ("South", 5)]


def test_tiers_show_none_of_the_papers_estimators():
    found = by_key(RESULTS["tiers"])
    assert not {"estimates", "model", "captures"} & set(found)
    assert "“Neither”" in found["tiers"].finding
    assert found["answer"].blocks[1].steps[-1].text == "= 459"


def test_a_corrected_figure_leads_and_the_others_are_labelled():
    found = by_key(RESULTS["corrected"])
    answer = found["answer"].blocks[0]
    assert answer.count == "174"  # 156.23 / 0.9
    assert answer.beside.startswith("Uncorrected: 156")
    assert all("uncorrected" in found[key].heading for key in ("estimates", "signals", "posterior"))


def test_the_flow_accounts_for_everyone_sampled():
    rows = by_key(RESULTS["not found"])["flow"].blocks[0].rows
    assert [[node.count for node in row] for row in rows] == [
        ["1,029"],
        ["83", "946"],
        ["19", "197"],
        ["14", "3", "2", "17", "166", "14"],
    ]


def test_an_audience_never_reads_unadjusted():
    for section in sections(Study(RESULTS["example"]), Place.MAIN | Place.ON_REQUEST):
        shown = [block for block in section.blocks if not hasattr(block, "header")]
        assert "adjusted" not in f"{section.finding} {shown}".lower()


def test_warnings_use_the_users_words_but_leave_their_labels():
    result = analyze_groups({"cases": CellCounts(2, 0, 1, 40, 5, 300), "B": CRISP}, draws=100)
    found = by_key(result, Labels(outcome="strokes", signal_stream="ICD codes"))
    message = found["warnings"].blocks[0].notices[0].message
    assert "no strokes that ICD codes missed in group “cases”" in message


def test_help_is_added_to_whole_terms_and_text_stays_text():
    html = glossary.with_help("<b>unadjusted HTML, unadjusted", {"Adjusted", "Unadjusted", "ML"})
    assert html.startswith("&lt;b&gt;<span")
    assert html.count("<span") == 1


@pytest.mark.parametrize(
    ("result", "phrases"),
    [
        (
            RESULTS["not found"],
            [
                "sample of 216 was analysed as a simple random sample",
                "16 were not found",
                "200 had",
            ],
        ),
        (open_study(SAVED_VERSION_1).result, ["sample of more than 200", "no review result"]),
        (
            analyze(CellCounts(324, 36, 486, 354, 540, 260), headline="auto", draws=500),
            ["because the paper's is narrower"],
        ),
        (RESULTS["sparse"], ["taken as one half", "found no cases that case-finding missed"]),
        (RESULTS["tiers"], ["4 tiers", "Codes only", "analysed as random within each tier"]),
        (analyze(replace(StudyCounts.one(FOUR_TIERS), rounds=(80, 120))), ["2 rounds (80 and 120"]),
        (analyze([*FOUR_TIERS, Tier("Thin", 1, 0, 3)]), ["were merged"]),
        (RESULTS["years"], ["each of 5 periods, among 10,000", "against 2019", "least-squares"]),
    ],
)
def test_the_report_states_what_bears_on_the_result(result, phrases):
    text = whole_report(result)
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_small_print_never_promises_a_guarantee_that_does_not_apply():
    def method(**options):
        return (
            by_key(analyze(CRISP, headline="guaranteed", draws=100, **options))["answer"]
            .blocks[0]
            .method
        )

    assert method().startswith("Guaranteed")
    assert "does not apply" in method(not_found=(2, 14))


@pytest.mark.parametrize(
    ("result", "true", "untrue"),
    [
        (RESULTS["corrected"], "status judged", "true status established"),
        (analyze([Tier("All", 5, 50, 500), Tier("Nobody", 0, 0, 0)]), "into 1 tier.", "Nobody"),
        (analyze_periods({"a": FOUR_TIERS, "b": FOUR_TIERS}), "was shifted", "credible"),
        (
            analyze_groups({"a": CRISP, "b": CellCounts(3, 0, 1, 0, 5, 100)}, draws=100),
            "There is no total",
            "summed",
        ),
        (
            analyze_periods({"a": CellCounts(5, 3, 2, 10, 0, 0), "b": SPARSE}, headline="auto"),
            "reviewed in period “a”. The finite-population interval replaced",
            "credible",
        ),
    ],
)
def test_the_methods_text_says_nothing_that_was_not_done(result, true, untrue):
    assert true in whole_report(result)
    assert untrue not in methods_in_full(result, Labels()) + short_methods(result, Labels())


def test_a_declared_design_does_not_misname_the_headline():
    (notice,) = analyze(CRISP, sampling="by_signal", headline="guaranteed", draws=100).warnings
    assert "finite-population" not in notice.message


def test_the_trends_interval_is_not_credited_to_the_paper():
    study = Study(analyze_periods(FIVE_YEARS, draws=500))
    answer = sections(study, Place.MAIN)[0].blocks[0]
    assert "percentage points a year" in answer.sentence
    assert answer.method == "For the count in 2023: Bayesian credible interval of Ge et al."


def test_a_plan_for_tiers_is_doubted_for_its_own_reason():
    tiers = [("Low", 5000, 0.0, False), ("Mid", 2000, 0.3, False), ("High", 1000, 0.6, True)]
    design = plan_sections.design(Study(plan=TierDesign(tiers).plan(1500)))
    assert "sparse" not in design.finding + str(design.blocks[-1].rows)
    assert "not reliable" in design.finding
    assert "Low" in design.blocks[1].words


def test_the_python_code_says_when_its_warning_of_overlap_was_settled():
    sites = {"A": (10, 5, 4, 80, 30, 400), "B": (12, 6, 3, 90, 35, 500)}
    sites["C"] = tuple(map(sum, zip(*sites.values(), strict=True)))
    result = analyze_groups({k: CellCounts(*v) for k, v in sites.items()}, draws=200)
    assert "rows_overlap" not in reproducing_code(result)
    settled = replace(result, data=replace(result.data, no_overlap=True))
    assert "Ignore the warning rows_overlap" in reproducing_code(settled)
