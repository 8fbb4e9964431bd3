"""A plan in words, as a table and as a chart."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from anchorcrc_core.labels import Labels
from anchorcrc_core.names import estimator_name
from anchorcrc_core.planning.design import Design
from anchorcrc_core.planning.plan import ALLOCATIONS, Plan
from anchorcrc_core.planning.variance import ESTIMATORS, SMALLEST_SAMPLE
from anchorcrc_core.presentation import numbers, palette
from anchorcrc_core.presentation.charts import Curves, Line, Mark
from anchorcrc_core.presentation.sentences import gist, shortened
from anchorcrc_core.presentation.simulations import by_method, sparse_sentence
from anchorcrc_core.presentation.tables import Table
from anchorcrc_core.simulation.engine import Simulation

NEGLIGIBLE_GAIN = 0.05

_MOST_REVIEWS_WEIGHED = 20_000  # Typing a larger number extends the slider.
_ROUND_RATES = [step * 10.0**power for power in range(-9, 0) for step in (1, 2, 5)] + [1.0]


def precision(plan: Plan, labels: Labels) -> str:
    relative = numbers.percent(plan.half_width / plan.design.cases)
    return f"{numbers.plus_minus(plan.half_width)} {labels.outcome} (±{relative})"


def reviews(plan: Plan) -> str:
    cost = "" if plan.cost is None else f", costing {numbers.money(plan.cost)}"
    share = numbers.rate(plan.sample_size / plan.design.population)
    return f"{plan.sample_size:,} reviews ({share} of the registry{cost})"


def plan_sentence(plan: Plan, labels: Labels) -> str:
    design = plan.design
    text = (
        f"With {reviews(plan)}, expect an estimate of about {numbers.count(design.cases)}, "
        f"to within {precision(plan, labels)}."
    )
    if plan.allocation != "simple":
        text += f" Of the reviews, {plan.signals_reviewed:,} go to signalled records."
    if plan.half_width > 0:
        extra = design.sample_size_for(plan.half_width, "random_sample") - plan.sample_size
        if extra > 0:
            text += (
                f" The random sample alone would need {extra:,} more reviews for that precision."
            )
        else:
            text += " With this many, the random sample alone would do as well."
    return text


def caution(plan: Plan) -> str:
    shortfalls = " ".join(map(gist, plan.warnings))
    return f"{shortfalls} That is too few for the formula: check by simulation, or review more."


def check_sentence(plan: Plan, run: Simulation) -> str:
    """How the plan did in simulation, against what the formula expects."""
    row = by_method(run)["ml", "finite_population"]
    if row["sd"] is None:
        return sparse_sentence(run)
    return (
        f"In {run.replicates:,} simulated studies of {run.scenario.cases:,} true cases, the estimate "
        f"averaged {numbers.decimal(row['mean'])} with a standard deviation of "
        f"{numbers.decimal(row['sd'])} (planned: {numbers.decimal(plan.standard_error)}). The "
        f"finite-population interval averaged {numbers.plus_minus(row['mean_width'] / 2)} and held "
        f"the truth {numbers.percent(row['coverage'])} of the time. {sparse_sentence(run)}"
    )


def _gain(plan: Plan) -> str:
    simple = plan.design.standard_error(plan.sample_size)
    if plan.allocation == "simple" or simple == 0:
        return numbers.MISSING
    gain = 1 - plan.standard_error / simple
    change = f"{abs(gain):.1%} {'narrower' if gain >= 0 else 'wider'}"
    return f"negligible: {change}" if abs(gain) < NEGLIGIBLE_GAIN else change


def allocation_table(plans: Sequence[Plan], chosen: Plan) -> Table:
    return Table(
        ["Way of sampling", "Signalled reviews", "Other reviews", "Expected ±", "Gain over simple"],
        [
            [
                ALLOCATIONS[plan.allocation] + " (chosen)" * (plan == chosen),
                *(
                    "about " * (plan.allocation == "simple") + numbers.whole(count)
                    for count in (plan.signals_reviewed, plan.sample_size - plan.signals_reviewed)
                ),
                numbers.plus_minus(plan.half_width),
                _gain(plan),
            ]
            for plan in plans
        ],
        numeric=(1, 2, 3),
        styles=["strong" * (plan == chosen) for plan in plans],
    )


def named(chosen: Plan | None, pinned: Sequence[Plan]) -> dict[str, Plan]:
    plans = {f"Design {letter}": plan for letter, plan in zip("ABCD", pinned, strict=False)}
    return ({"Chosen design": chosen} if chosen else {}) | plans


def plans_frame(plans: dict[str, Plan]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "design": name,
            **vars(plan.design),
            "sample_size": plan.sample_size,
            "allocation": plan.allocation,
            "signals_reviewed": plan.signals_reviewed,
            "cost": plan.cost,
            "standard_error": plan.standard_error,
            "half_width": plan.half_width,
            "relative_half_width": plan.half_width / plan.design.cases,
            "warnings": " ".join(notice.message for notice in plan.warnings),
        }
        for name, plan in plans.items()
    )


def comparison_table(plans: dict[str, Plan]) -> Table:
    def column(plan: Plan) -> dict[str, str]:
        design = plan.design
        return {
            "Registry size": f"{design.population:,}",
            "Prevalence": numbers.percent(design.prevalence),
            "Share of cases signalled": numbers.percent(design.completeness),
            "Signals that are true (PPV)": numbers.percent(design.ppv),
            "Sampling": ALLOCATIONS[plan.allocation],
            "Reviews": f"{plan.sample_size:,}",
            "Cost": numbers.money(plan.cost),
            "Confidence level": numbers.level(design.confidence_level),
            "Expected ±": f"{numbers.plus_minus(plan.half_width)} "
            f"(±{numbers.percent(plan.half_width / design.cases)})",
            "Formula reliable": "no: sparse" if plan.warnings else "yes",
        }

    columns = list(map(column, plans.values()))
    rows = [[name, *(each[name] for each in columns)] for name in columns[0]]
    styles = ["strong" * (row[0] == "Expected ±") for row in rows]
    return Table(["", *plans], rows, numeric=range(1, len(plans) + 1), styles=styles)


def highest_rate(design: Design, sample_size: int) -> float:
    """A round sampling rate that covers this sample, and any that a team would weigh."""
    generous = design.sample_size_for(estimator="random_sample", relative_half_width=0.1)
    weighed = min(max(generous, 200), _MOST_REVIEWS_WEIGHED, design.population)
    needed = max(sample_size, weighed) / design.population
    return next(rate for rate in _ROUND_RATES if rate >= needed)


def precision_curves(plan: Plan, labels: Labels, top_rate: float | None = None) -> Curves:
    design, size = plan.design, plan.design.population
    most = (top_rate or highest_rate(design, plan.sample_size)) * size
    sizes = np.unique(np.rint(np.linspace(0, 1, 150) ** 2 * most).clip(SMALLEST_SAMPLE, size))
    lines = [
        Line(
            estimator_name(estimator),
            100 * sizes / size,
            design._half_widths(sizes, estimator),
            palette.colour(estimator),
            palette.dash(estimator),
        )
        for estimator in ESTIMATORS
    ]
    top = max(design.half_width(max(2, round(most / 25)), "random_sample"), 1.25 * plan.half_width)
    text = f"{plan.sample_size:,} reviews: {numbers.plus_minus(plan.half_width)}"
    text += "" if plan.allocation == "simple" else " (split by signal)"
    return Curves(
        lines,
        "Share of the registry reviewed",
        f"Expected ± {shortened(labels.outcome, 30)}",
        (0, top or 1),
        marks=(
            Mark(100 * plan.sample_size / size, plan.half_width, text, palette.ESTIMATOR["ml"]),
        ),
        x_suffix="%",
    )
