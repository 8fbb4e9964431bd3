"""A plan in words, as a table and as a chart."""

from collections.abc import Sequence
from string import ascii_uppercase
from typing import Any

import numpy as np
import pandas as pd

from anchorcrc_core.model.checks import plural
from anchorcrc_core.model.counts import FloatArray
from anchorcrc_core.model.labels import Labels
from anchorcrc_core.planning.interfaces import AnyDesign, AnyPlan
from anchorcrc_core.planning.plan import ALLOCATIONS, Design, Plan
from anchorcrc_core.presentation.elements import numbers, palette
from anchorcrc_core.presentation.elements.charts import Curves, Line, Mark
from anchorcrc_core.presentation.elements.tables import Table
from anchorcrc_core.presentation.planning import tier_plans
from anchorcrc_core.presentation.planning.aims import Aim
from anchorcrc_core.presentation.planning.difference_aim import DifferenceAim
from anchorcrc_core.presentation.planning.subgroup_aim import SubgroupAim

CHOSEN = "Chosen design"
NEGLIGIBLE_GAIN = 0.05
USUAL_TARGET = 0.2  # Of the expected cases.
AMONG_ALL = "A plan's prevalence is among everyone listed, with the ineligible as non-cases."

_MOST_REVIEWS_WEIGHED = 20_000  # Typing a larger number extends the slider.
_ROUND_RATES = [step * 10.0**power for power in range(-9, 0) for step in (1, 2, 5)] + [1.0]
PRECISION_CAPTION = "The precision that is expected of the sample, if the guesses are right"


def aim_of(plan: AnyPlan, labels: Labels) -> Aim:
    brief = plan.brief
    return (SubgroupAim if brief.subgroups else DifferenceAim if brief.other else Aim)(plan, labels)


def assumed_signals(design: Design) -> str:
    expected = design._composition
    signals, true, missed = (
        int(float(x) + 0.5 + 1e-9)
        for x in (expected.signals, expected.true_signals, expected.missed)
    )
    return (
        f"These guesses mean {plural(signals, 'signal')}, {true:,} of them true, and "
        f"{plural(missed, 'missed case')}."
    )


def _gain(plan: Plan) -> str:
    simple = plan.design.plan(plan.sample_size).expected_margin
    if plan.allocation == "simple" or simple == 0:
        return numbers.MISSING
    gain = 1 - plan.expected_margin / simple
    change = f"{abs(gain):.1%} {'narrower' if gain >= 0 else 'wider'}"
    return f"negligible: {change}" if abs(gain) < NEGLIGIBLE_GAIN else change


def allocation_table(plans: Sequence[Plan], chosen: Plan) -> Table:
    def row(plan: Plan) -> list[str]:
        name, about = ALLOCATIONS[plan.allocation], "" if plan.split else "about "
        return [
            f"{name} (chosen)" if plan == chosen else name,
            about + numbers.whole(plan.signals_reviewed),
            about + numbers.whole(plan.sample_size - plan.signals_reviewed),
            numbers.plus_minus(plan.expected_margin),
            _gain(plan),
        ]

    return Table(
        ["Way of sampling", "Signalled reviews", "Other reviews", "Expected ±", "Gain over simple"],
        list(map(row, plans)),
        numeric=(1, 2, 3),
        styles=["strong" if plan == chosen else "" for plan in plans],
    )


def named(chosen: AnyPlan | None, pinned: Sequence[AnyPlan]) -> dict[str, AnyPlan]:
    plans = {
        f"Design {letter}": plan for letter, plan in zip(ascii_uppercase, pinned, strict=False)
    }
    return ({CHOSEN: chosen} if chosen else {}) | plans


def _row(plan: AnyPlan) -> dict[str, Any]:
    design, aim = plan.design, aim_of(plan, Labels())
    row = {
        "population": design.population,
        "prevalence": design.prevalence,
        "completeness": design.completeness,
        "ppv": design.ppv,
        "confidence_level": design.confidence_level,
        "cost_per_review": design.cost_per_review,
        "sample_size": plan.sample_size,
        "allocation": plan.allocation,
        "signals_reviewed": plan.signals_reviewed,
        "cost": aim.cost,
        "standard_error": plan.standard_error,
        "half_width": plan.half_width,
        "relative_half_width": plan.half_width / design.cases,
        "warnings": " ".join(notice.message for notice in aim.doubts()),
    }
    if plan.reviews_in_all > plan.sample_size:  # These would be of the sample in proportion alone.
        row |= dict.fromkeys(
            ("signals_reviewed", "standard_error", "half_width", "relative_half_width")
        )
    row |= tier_plans.columns(plan) if plan.design.tiers else {}
    return row | {
        "expected_margin": aim.margin_of_total,
        "reviews_in_all": aim.reviews_in_all,
        "to_draw": aim.to_draw,
    }


def plans_frame(plans: dict[str, AnyPlan]) -> pd.DataFrame:
    frame = pd.DataFrame({"design": name} | _row(plan) for name, plan in plans.items())
    # Programs may read the released columns by position.
    last = ["expected_margin", "reviews_in_all", "to_draw"]
    return frame[[*frame.columns.drop(last), *last]]


def sampling_of(plan: AnyPlan) -> str:
    tiers = plural(len(plan.design.tiers), "tier")
    way = ALLOCATIONS.get(plan.allocation, f"Best split of {tiers}")
    return "Subgroups at their own rates" if plan.reviews_in_all > plan.sample_size else way


def _compared(aim: Aim, *, with_draws: bool) -> list[dict[str, str]]:
    """What it gives, what it takes, and what it assumes."""
    design, margin = aim.design, aim.margin_of_total
    gives = {
        "Expected ±": f"{numbers.plus_minus(margin)} (±{numbers.percent(margin / design.cases)})"
    }
    if type(aim) is not Aim:
        gives[f"{aim.name}: {aim.outcome_heading.lower()}"] = aim.if_true(design)
    takes = {
        "Formula reliable": "no" if any(aim.doubts()) else "yes",
        "Reviews": aim.reviews.removesuffix(" reviews"),
        **({"Charts to draw in all": f"{aim.to_draw:,}"} if with_draws else {}),
        "Cost": aim.money(aim.cost),
        "Sampling": sampling_of(aim.plan),
    }
    assumes = {
        "Registry size": f"{design.population:,}",
        "Prevalence": numbers.percent(design.prevalence),
        "Share of cases signalled": numbers.percent(design.completeness),
        "Signals that are true (PPV)": numbers.percent(design.ppv),
        "Confidence level": numbers.level(design.confidence_level),
    }
    return [gives, takes, assumes | aim.further_guesses]


def each_once(plans: dict[str, AnyPlan]) -> dict[str, AnyPlan]:
    """A chosen design that is pinned too goes by its letter."""
    chosen = plans.get(CHOSEN)
    pinned = {f"{k} (chosen)" if v == chosen else k: v for k, v in plans.items() if k != CHOSEN}
    return pinned if chosen in pinned.values() else plans


def comparison_table(plans: dict[str, AnyPlan]) -> Table:
    plans = each_once(plans)
    with_draws = any(plan.brief.lost or plan.brief.other for plan in plans.values())
    columns = [_compared(aim_of(plan, Labels()), with_draws=with_draws) for plan in plans.values()]
    rows = [
        [name, *(each.get(name, numbers.MISSING) for each in part)]
        for part in zip(*columns, strict=True)
        for name in dict.fromkeys(name for each in part for name in each)
    ]
    styles = ["strong" if row[0] == "Expected ±" else "" for row in rows]
    caption = "The expected precision, the sample and the guesses of each design"
    return Table(["Design", *plans], rows, range(1, len(plans) + 1), styles, caption=caption)


def highest_rate(design: AnyDesign, sample_size: int, target: float | None = None) -> float:
    """A round sampling rate that covers this sample, and what the baseline needs for the target.

    With one signal it does not depend on how good the signal is, so those sliders leave it alone.
    """
    generous = design.baseline_sample_size(target or USUAL_TARGET * design.cases)
    weighed = min(max(generous, 200), _MOST_REVIEWS_WEIGHED)
    needed = min(max(1.25 * sample_size, weighed) / design.population, 1)
    return next(rate for rate in _ROUND_RATES if rate >= needed)


def sizes_along(fewest: int, most: float) -> FloatArray:
    """Whole numbers of reviews, closest together where a curve of ± bends most."""
    return np.unique(np.rint(np.linspace(0, 1, 70) ** 2 * most).clip(fewest, max(most, fewest)))


def lines_of(aim: Aim, top_rate: float, *, known_ppv: bool = False) -> list[Line]:
    most, fewest = round(top_rate * aim.design.population), aim.plan.fewest_reviews
    sizes = np.union1d(sizes_along(aim.design.fewest_reviews, most), [fewest])
    return aim.lines(sizes, known_ppv=known_ppv)


def precision_chart(aim: Aim) -> Curves:
    plan, needed = aim.plan, aim.needed or 0
    lines = lines_of(aim, highest_rate(plan.design, max(plan.sample_size, needed)))
    top, mark = aim.top(lines), Mark(plan.sample_size, *aim.mark, palette.BLUE)
    if goal := aim.goal:
        span = np.array([0, lines[0].x[-1]])
        lines.append(Line(goal.text, span, np.full(2, goal.at), palette.MUTED, "dash"))
    return Curves(lines, "Charts reviewed", aim.y_title, (0, top), marks=(mark,))
