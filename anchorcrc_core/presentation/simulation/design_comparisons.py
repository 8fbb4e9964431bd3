"""A comparison of designs on a known registry, as sentences and tables."""

from typing import Any

from anchorcrc_core.methods.strata.allocation import FIRST_ROUND_SHARE
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.presentation.elements import numbers
from anchorcrc_core.presentation.elements.tables import Table, rows_of
from anchorcrc_core.presentation.simulation.simulations import least_coverage
from anchorcrc_core.simulation.designs import DesignComparison
from anchorcrc_core.simulation.real import RealRegistry

DESIGN_NAMES = {
    "own": "Your design",
    "paper": "The paper's design",
    "tiers": "Tiers",
    "best_split": "Tiers, best split",
    "two_rounds": "Tiers, two rounds",
}
_DESIGN_MEANINGS = {
    "own": "as many reviews in each part of the registry as you had",
    "paper": "a simple random sample, analysed by signal",
    "tiers": "the same kind of sample, analysed in finer parts that were fixed before review",
    "best_split": "reviews shared out from the true shares of cases",
    "two_rounds": f"{FIRST_ROUND_SHARE:.0%} of the reviews first, and the rest where they help most",
}
# Smaller gains are within the noise of a short run, and not worth a change of design.
_CLEAR_GAIN = 0.97


def by_design(run: DesignComparison) -> dict[str, dict[str, Any]]:
    return {row["design"]: row for row in rows_of(run.to_frame())}


def introduction(registry: RealRegistry) -> str:
    return f"{registry.census.population:,} {registry.people}. {registry.definition}"


def signals_in(census: StudyCounts) -> int | None:
    return census.cells.signals if census.cells else None


def designs_note(run: DesignComparison) -> str:
    meanings = " ".join(f"{DESIGN_NAMES[k]}: {_DESIGN_MEANINGS[k]}." for k in run._performances)
    return f"{meanings} Tiers, rounds and the finite-population interval are anchorcrc's additions."


def one_sample_sentence(run: DesignComparison, revealed: bool) -> str:
    """About the first study of each design."""
    signals = signals_in(run.census)
    if not revealed:
        return (
            f"The signal alone counts {signals:,} cases. Each design has now reviewed "
            f"{run.reviews:,} charts. Where is the true count?"
        )
    hits = [limits.low[0] <= run.cases <= limits.high[0] for _, limits in run._first.values()]
    verdict = "Every interval holds it."
    if not all(hits):
        missed = numbers.level(round(1 - run.confidence_level, 10))
        verdict = (
            f"{sum(hits)} of the {len(hits)} intervals hold it; each may miss {missed} of the time."
        )
    return f"The true count is {run.cases:,}, where the signal alone counts {signals:,}. {verdict}"


def _charts_needed(row: dict[str, Any]) -> str:
    if not (needed := row.get("reviews_for_same_width")):
        return numbers.MISSING
    return f"{needed:,.0f}" if row["design"] == "paper" else f"about {float(f'{needed:.2g}'):,.0f}"


def conclusion(run: DesignComparison) -> str:
    rows = {k: row for k, row in by_design(run).items() if row["coverage"] is not None}
    if not rows:
        return "No simulated study gave an estimate: too few records were reviewed."
    coverage = numbers.percent_range([row["coverage"] for row in rows.values()])
    text = (
        f"The {numbers.level(run.confidence_level)} interval held the true count of {run.cases:,} "
        f"in {coverage} of {run.replicates:,} samples."
    )
    if short := [k for k, row in rows.items() if row["coverage"] < least_coverage(run)]:
        text += f" It fell short for: {'; '.join(DESIGN_NAMES[k].lower() for k in short)}."
    rivals = [row for k, row in rows.items() if k not in ("paper", *short)]
    if not rivals or not rivals[0].get("relative_width"):
        return text
    best = min(rivals, key=lambda row: row["relative_width"])
    if best["relative_width"] > _CLEAR_GAIN:
        return f"{text} No design was clearly better than the paper's."
    name = DESIGN_NAMES[best["design"]].lower().replace(",", " and")
    text += f" With {name} it was {1 - best['relative_width']:.0%} narrower than the paper's"
    if not best["reviews_for_same_width"]:
        return f"{text}."
    return f"{text}: {_charts_needed(best)} charts would do the work of {run.reviews:,}."


def designs_table(run: DesignComparison) -> Table:
    header = ["Design", "Mean estimate", "Held the truth", "Average ±", "Charts for the paper's ±"]
    designs = by_design(run)
    rows = [
        [
            DESIGN_NAMES[design],
            numbers.decimal(row["mean"]),
            numbers.percent(row["coverage"]),
            numbers.plus_minus(row["mean_width"] and row["mean_width"] / 2),
            _charts_needed(row),
        ]
        for design, row in designs.items()
    ]
    note = ""
    if lost := run.replicates - min(row["estimable"] for row in designs.values()):
        note = f"Up to {lost:,} of a design's samples gave no estimate, and are left out."
    table = Table(header, rows, numeric=range(1, len(header)), note=note)
    return table if "paper" in designs else table.without(header[-1])


def census_table(census: StudyCounts) -> Table:
    rows = [
        [
            f"{label}: {tier.name}" if label else tier.name,
            {True: "yes", False: "no", None: numbers.MISSING}[tier.signalled],
            f"{tier.size:,}",
            f"{tier.cases:,}",
            numbers.percent(tier.cases / tier.size if tier.size else None),
        ]
        for label, table in census.items()
        for tier in table.tiers
    ]
    share = numbers.percent(census.confirmed / census.population)
    total = ["All", "", f"{census.population:,}", f"{census.confirmed:,}", share]
    header = ["Tier", "Signalled", "People", "True cases", "Share of cases"]
    return Table(header, [*rows, total], numeric=range(2, 5), styles=[""] * len(rows) + ["strong"])
