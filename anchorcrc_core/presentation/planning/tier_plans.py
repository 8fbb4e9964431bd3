"""What only a plan with tiers has to say."""

from typing import Any

from anchorcrc_core.model.counts import FloatArray
from anchorcrc_core.planning.tier_design import TierDesign
from anchorcrc_core.planning.tier_plan import TierPlan
from anchorcrc_core.presentation.elements import numbers, palette
from anchorcrc_core.presentation.elements.charts import Line
from anchorcrc_core.presentation.elements.tables import Table
from anchorcrc_core.presentation.simulation.design_comparisons import by_design
from anchorcrc_core.simulation.designs import DesignComparison

MIXED_NOTE = (
    "With tiers the ± is the finite-population interval's. Without, it comes from the standard "
    "error, which gives less in a small sample."
)

# A smaller share of the reviews is within the formula's own error.
_NEGLIGIBLE_SAVING = 0.03


def rival(design: TierDesign) -> str:
    return "a simple random sample alone" if design.ppv is None else "the paper's design"


def saving(plan: TierPlan) -> str:
    saved, other = plan.charts_saved, rival(plan.design)
    needs = f"would need {plan.sample_size + saved:,}"
    if saved <= 0:
        return f"These tiers save no charts: {other} {needs} for that precision."
    if saved < _NEGLIGIBLE_SAVING * plan.sample_size:
        return f"These tiers save next to nothing: {other} {needs} for that precision."
    return f"That saves {saved:,} chart{'s' * (saved > 1)} against {other}, which {needs}."


def split_table(plan: TierPlan) -> Table:
    design = plan.design
    tiers = [(tier.name, tier.size, tier.share, plan.split[tier.name]) for tier in design.tiers]
    total = ("All", design.population, design.prevalence, plan.sample_size)
    return Table(
        ["Tier", "People", "Guessed share of cases", "Reviews", "Share reviewed"],
        [
            [name, f"{size:,}", numbers.percent(share), f"{n:,}", numbers.percent(n / size)]
            for name, size, share, n in (*tiers, total)
        ],
        range(1, 5),
        [""] * len(tiers) + ["strong"],
        "Reviews go where a tier is large and its records are least alike. Tiers are anchorcrc's "
        "addition to the paper.",
    )


def columns(plan: TierPlan) -> dict[str, Any]:
    tiers = (
        f"{tier.name}: {plan.split[tier.name]} of {tier.size}, share {tier.share:g}"
        for tier in plan.design.tiers
    )
    return {"charts_saved": plan.charts_saved, "tiers": "; ".join(tiers)}


def lines(design: TierDesign, sizes: FloatArray) -> list[Line]:
    rates, other = 100 * sizes / design.population, rival(design).capitalize()
    return [
        Line("Tiers, best split", rates, design._half_widths(sizes), palette.ESTIMATOR["ml"]),
        Line(other, rates, design._simple_half_widths(sizes), palette.SIGNALS, "dash"),
    ]


def check_sentence(plan: TierPlan, run: DesignComparison) -> str:
    row = by_design(run)["own"]
    return (
        f"In {run.replicates:,} simulated studies of {run.cases:,} true cases, the estimate averaged "
        f"{numbers.decimal(row['mean'])}. The interval averaged "
        f"{numbers.plus_minus(row['mean_width'] / 2)} (planned: {numbers.plus_minus(plan.half_width)}) "
        f"and held the truth {numbers.percent(row['coverage'])} of the time."
    )
