"""The one margin, and what follows from it: subgroups, power and the protocol."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from anchorcrc_core import (
    Design,
    InputError,
    Labels,
    Plan,
    Study,
    TierDesign,
    TierPlan,
    analyze_records,
    hand_out,
    open_study,
    power_to_compare,
    read_records,
    save_study,
)
from anchorcrc_core.cli import main
from anchorcrc_core.planning import checking
from anchorcrc_core.planning.brief import (
    POINTS,
    Brief,
    OtherRegistry,
    PlannedLevel,
    PlannedSubgroups,
)
from anchorcrc_core.planning.power import ComparisonPlan
from anchorcrc_core.planning.subgroups import SubgroupPlan
from anchorcrc_core.planning.variance import smallest_between
from anchorcrc_core.presentation.planning import protocol
from anchorcrc_core.presentation.planning.plans import aim_of
from anchorcrc_core.render.reports import SUFFIXES, build_report
from tests.render.reports.reading import text_of
from tests.review.studies import REGISTRY, fill

TIERS = TierDesign([("low", 7000, 0.03), ("middle", 2000, 0.3), ("high", 1000, 0.85, True)])
LEVELS = PlannedSubgroups("kind", (PlannedLevel("usual", 0.9), PlannedLevel("rare", 0.1)))


def by_hand(strata, reviews, among=None):
    """For a simple random sample: summed over every number of reviews and of cases in each stratum."""
    among, variance = among or sum(size for size, _ in strata), 0
    for size, cases in strata:
        n, x = np.meshgrid(*[np.arange(min(reviews, size) + 1)] * 2)
        chance = stats.hypergeom.pmf(n, among, size, reviews) * stats.hypergeom.pmf(
            x, size, cases, n
        )
        variance += np.nansum(chance * stats.betabinom.var(size - n, x + 0.5, abs(n - x) + 0.5))
    return stats.norm.ppf(0.975) * np.sqrt(variance)


@pytest.mark.parametrize(
    ("guesses", "reviews", "half_width", "margin"),
    [  # From an independent implementation, to one decimal.
        ((1029, 0.152, 0.44, 0.82), 200, 38.4, 38.2),
        ((10000, 0.01, 0.9, 0.6), 300, 81.8, 79.1),
        ((5000, 0.03, 0.95, 0.9), 200, 47.0, 58.8),
        ((3000, 0.3, 0.8, 0.7), 150, 167.2, 165.3),
        ((20000, 0.05, 0.9, 0.85), 300, 247.4, 258.4),
    ],
)
def test_the_reference_margins(guesses, reviews, half_width, margin):
    plan = Plan(Design(*guesses), reviews)
    assert plan.half_width == pytest.approx(half_width, abs=0.05)
    # Half a true signal may be rounded either way.
    assert plan.expected_margin == pytest.approx(margin, rel=0.002)


def test_the_margin_is_that_of_the_sum_over_every_sample():
    design = Design(1000, 0.1, 0.6, 0.75)
    assert Plan(design, 60).expected_margin == pytest.approx(by_hand([(80, 60), (920, 40)], 60))
    rare = SubgroupPlan(Plan(design, 60), LEVELS).margins[1]
    assert rare == pytest.approx(by_hand([(8, 6), (92, 4)], 60, 1000))
    assert Plan(design, 1000).expected_margin == 0


@pytest.mark.parametrize(
    ("one", "other", "power"),
    [
        ((4000, 0.10, 0.7, 0.8, 500), (4000, 0.14, 500), 0.845),
        ((6000, 0.20, 0.6, 0.75, 600), (1000, 0.28, 100), 0.581),
        ((5000, 0.03, 0.8, 0.6, 600), (5000, 0.05, 600), 0.726),
    ],
)
def test_the_reference_powers(one, other, power):
    plan = Plan(Design(*one[:4]), one[4])
    second = Plan(Design(*other[:2], *one[2:4]), other[2])
    assert power_to_compare(plan, second) == pytest.approx(power, abs=0.001)
    assert ComparisonPlan(plan, OtherRegistry(*other[:2])).other == second


@pytest.mark.parametrize(
    "plan", [Plan(Design(4000, 0.1, 0.7, 0.8), 500, "neyman"), TIERS.plan(500)]
)
def test_the_size_and_the_smallest_difference_each_give_the_power_that_was_wanted(plan):
    wanted = OtherRegistry(6000, 0.7 * plan.design.prevalence, 0.9)
    comparison = ComparisonPlan(plan, wanted)
    enough, fewer = (
        ComparisonPlan(replace(plan, sample_size=comparison.needed - n), wanted) for n in (0, 1)
    )
    assert fewer.power < 0.9 <= enough.power
    nearest = replace(wanted, prevalence=plan.design.prevalence - comparison.smallest_difference)
    assert ComparisonPlan(plan, nearest).power == pytest.approx(0.9, abs=0.005)
    found = checking.simulated_power(plan, comparison.other, 300)
    assert found == pytest.approx(comparison.power, abs=0.05 + 2 * 0.5 / np.sqrt(300))


def test_plans_that_cannot_be_compared_are_refused():
    plan = Plan(Design(4000, 0.1, 0.7, 0.8), 500)
    with pytest.raises(InputError, match="different confidence levels"):
        power_to_compare(plan, Plan(Design(4000, 0.2, 0.7, 0.8, 0.9), 500))
    with pytest.raises(InputError, match="two plans"):
        power_to_compare(plan, plan.design)


@pytest.mark.parametrize("design", [Design(10000, 0.15, 0.7, 0.8), TIERS])
def test_a_subgroup_at_its_own_rate_just_meets_its_target_as_simulation_shows(design):
    plan = replace(design.plan(600), brief=Brief(4, POINTS, subgroups=LEVELS))
    before = SubgroupPlan(plan, LEVELS)
    raised = before.topped_up()
    after = SubgroupPlan(raised, raised.brief.subgroups)
    assert (before.short.tolist(), after.short.tolist()) == ([False, True], [False, False])
    assert after.margins[1] == pytest.approx(40, rel=0.01)
    assert 600 < raised.reviews_in_all < before.needed
    for levels in (before, after):
        simulated = checking.of_the_levels(levels, 150).margins.mean(0)
        assert simulated == pytest.approx(levels.margins, rel=0.05)


def test_the_draw_allows_for_lost_charts_and_gives_each_subgroup_its_rate(tmp_path):
    people = REGISTRY.assign(kind=np.where(REGISTRY.index % 10, "Usual", "Rare"))
    plan = Plan(
        Design(2000, 0.18, 0.8, 0.7), 200, brief=Brief(5, POINTS, lost=0.2, subgroups=LEVELS)
    )
    options = {"id": "mrn", "signal": "flag", "seed": 1}
    assert hand_out(people, plan, **options).study.draw.drawn == 250
    raised = SubgroupPlan(plan, LEVELS).topped_up()
    sheet, study = hand_out(people, raised, **options).write(tmp_path)
    drawn = Counter(people.set_index("mrn")["kind"][fill(sheet)])
    assert drawn.total() == raised.to_draw
    assert drawn["Rare"] == pytest.approx(1.25 * (20 + raised.brief.subgroups.extra), abs=1)
    result = analyze_records(read_records([people, sheet]), draws=200)
    assert {name: group.data.reviewed for name, group in result.groups.items()} == drawn
    assert open_study(study).plan == raised
    with pytest.raises(InputError, match="but the list's are “A”"):
        hand_out(people.assign(kind="A"), raised, **options)


BRIEFS = [
    Brief(25, lost=0.1),
    Brief(4, POINTS, lost=0.1, subgroups=LEVELS),
    Brief(lost=0.1, other=OtherRegistry(5000, 0.2)),
]


@pytest.mark.parametrize("brief", BRIEFS)
def test_the_protocols_paragraph_has_every_figure_in_about_150_words(brief):
    plan = Plan(Design(10000, 0.15, 0.7, 0.8, cost_per_review=40), 450, brief=brief)
    words = protocol.paragraph(aim_of(plan, Labels(outcome="strokes")))
    drawn = 750 if brief.other else 500
    for fact in (
        "strokes among 10,000",
        "15.0%",
        "70.0%",
        "80.0%",
        "450",
        f"draw {drawn}",
        f"{40 * drawn:,}",
    ):
        assert fact in words
    assert ("power" if brief.other else "simulated studies") in words
    assert 110 < len(words.split()) < 180


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_plan_without_counts_exports_its_protocol(suffix, monkeypatch):
    monkeypatch.setattr(checking.of_the_total, "__defaults__", (50, 0))
    plan = TierPlan(TIERS, 300, brief=Brief(20, example_guesses=("PPV",)))
    study = Study(
        plan=plan, labels=Labels("=Strokes <b>"), pinned=[Design(900, 0.1, 0.5, 0.7).plan(90)]
    )
    text = text_of(build_report(study, suffix), suffix)
    for words in ("We will estimate", "still the example", "If the guesses are wrong", "Design A"):
        assert words in text


@pytest.mark.parametrize("brief", BRIEFS[::2])
def test_the_command_writes_the_protocol_of_a_saved_plan(brief, tmp_path, capsys):
    study = Study(plan=Plan(Design(10000, 0.15, 0.7, 0.8), 450, brief=brief))
    save_study(study, path := tmp_path / "plan.json")
    assert open_study(path) == study
    assert main(["estimate", "--open", str(path)]) == 0
    assert "We will estimate" in capsys.readouterr().out


@pytest.mark.parametrize("most", [5, 6, 300, 500_000_000])
def test_the_search_for_a_size_finds_the_very_first_that_is_enough(most):
    for first in {*range(5, min(most, 300)), most - 1, most} - {4}:
        assert smallest_between(lambda sizes, first=first: sizes >= first, 5, most) == first
