"""An analysis in plain sentences, in the user's own words."""

from typing import NamedTuple

from anchorcrc_core.analysis.result import Analysis, GroupedAnalysis, Result
from anchorcrc_core.analysis.values import Quantity
from anchorcrc_core.labels import Labels
from anchorcrc_core.names import interval_name
from anchorcrc_core.notice import Notice
from anchorcrc_core.presentation import numbers

CITATION = (
    "Ge, Zhang, Ward, Lash, Waller and Lyles, “Tailoring Capture-Recapture Methods to Estimate "
    "Registry-Based Case Counts Based on Error-Prone Diagnostic Signals”"
)
EXAMPLE_TITLE = "Breast cancer recurrence in metro Atlanta (CRISP)"


class Figure(NamedTuple):
    """A secondary result, ready to print."""

    name: str
    value: str
    interval: str


def capitalised(text: str) -> str:
    """Words such as "eGFR" keep their case."""
    return text[0].upper() + text[1:] if text.split()[0].islower() else text


def shortened(text: str, limit: int) -> str:
    return text if len(text) <= limit else text[: limit - 1].rstrip() + "…"


def gist(notice: Notice) -> str:
    """A warning without its next step, which is its last sentence."""
    return shortened(notice.message.rsplit(". ", 1)[0], 240).rstrip(".") + "."


def answer(result: Result, labels: Labels) -> str:
    """The sentence to read aloud."""
    cases, prevalence = result.headline, result.prevalence
    if cases is None or prevalence is None:
        return f"The number of {labels.outcome} cannot be estimated from these counts."
    count = f"{numbers.count(cases.estimate)} {labels.outcome}"
    among = f"among {result.counts.population:,} {labels.population}"
    among += f" ({numbers.percent(prevalence.estimate)})"
    if result.counts.is_census:
        return f"Everyone was reviewed: there are exactly {count} {among}."
    return (
        f"We estimate {count} {among}, and are {numbers.level(result.settings.confidence_level)} "
        f"confident that the true number is between {numbers.whole(cases.low)} and "
        f"{numbers.whole(cases.high)}."
    )


def interval_note(result: Result) -> str:
    """Which interval the headline is."""
    if result.headline is None:
        return ""
    if result.counts.is_census:
        return "Everyone reviewed: known exactly"
    level = numbers.level(result.settings.confidence_level)
    return f"{level} {interval_name(result.headline.interval)}"


def rule_explanation(result: Analysis) -> str:
    """Which interval the paper's 20% rule picks, and why."""
    if result.prevalence is None or result.headline is None:
        return ""
    side = "20% or more" if result.paper_interval == "adjusted" else "under 20%"
    text = (
        f"The estimated prevalence is {numbers.percent(result.prevalence.estimate)}, which is "
        f"{side}, so the paper's rule picks the {result.paper_interval} interval."
    )
    if result.headline.interval != result.paper_interval:
        text += f" The headline here is the {interval_name('finite_population')} instead."
    return text


def key_figures(result: Result, labels: Labels) -> list[Figure]:
    def share(name: str, quantity: Quantity | None) -> Figure:
        if quantity is None:
            return Figure(name, numbers.MISSING, "not estimable")
        return Figure(name, numbers.percent(quantity.estimate), numbers.percent_span(quantity))

    def count(name: str, quantity: Quantity | None) -> Figure:
        if quantity is None:
            return Figure(name, numbers.MISSING, "not estimable")
        return Figure(name, numbers.count(quantity.estimate), numbers.count_span(quantity, 0))

    parts, outcome = result.breakdown, capitalised(labels.outcome)
    return [
        share("Prevalence", result.prevalence),
        share("Signals that are true (PPV)", parts.ppv),
        count("False signals", parts.false_signals),
        count(f"{outcome} missed by {labels.signal_stream}", parts.missed_cases),
        share(f"{outcome} caught by {labels.signal_stream}", parts.completeness),
    ]


def assumptions(result: Result | None, labels: Labels) -> list[str]:
    within = ""
    if isinstance(result, GroupedAnalysis):
        within += " within each group"
    if result and result.settings.sampling == "by_signal":
        within += ", separately for records with and without a signal"
    return [
        f"All {labels.population} are listed, once each, and nobody joins or leaves.",
        f"The sample for {labels.anchor_stream} was drawn at random{within}, and everyone in it "
        "was reviewed.",
        f"The signals from {labels.signal_stream} were fixed before that draw. They need not be "
        "representative, and they may be false.",
        f"The verdict of {labels.anchor_stream} is always right.",
    ]
