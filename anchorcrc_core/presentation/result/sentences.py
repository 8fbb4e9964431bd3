"""An analysis in plain sentences, in the user's own words."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from anchorcrc_core.analysis.notices.lookups import codes
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.values import Quantity
from anchorcrc_core.model.checks import plural
from anchorcrc_core.model.labels import Labels, in_own_words
from anchorcrc_core.model.names import interval_name
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.presentation.elements import numbers
from anchorcrc_core.presentation.elements.scale import Scale
from anchorcrc_core.presentation.robustness import robustness_text

CITATION = (
    "Ge, Zhang, Ward, Lash, Waller and Lyles, “Tailoring Capture-Recapture Methods to Estimate "
    "Registry-Based Case Counts Based on Error-Prone Diagnostic Signals”, arXiv:2211.13842"
)
UNCORRECTED = "Taking every review as right: "
INTERIM = "Interim: "
EXAMPLE_TITLE = "Breast cancer recurrence in metro Atlanta (CRISP)"
NAME_LIMIT = 70  # In a sentence or a heading, which can wrap.
FEWEST_FOR_A_FINDING, WIDEST_FINDING = 10, 0.5

_HAS_ROOM = ContextVar("has_room", default=False)


class Figure(NamedTuple):
    """A secondary result, ready to print."""

    name: str
    value: str
    interval: str
    term: str  # In the glossary.


def capitalised(text: str) -> str:
    """Words such as "eGFR" keep their case."""
    return text[0].upper() + text[1:] if text.split()[0].islower() else text


@contextmanager
def names_in_full() -> Iterator[None]:
    """Nothing that is written meanwhile is shortened: unlike a slide or a screen, a page has room."""
    token = _HAS_ROOM.set(True)
    try:
        yield
    finally:
        _HAS_ROOM.reset(token)


def shortened(text: str, limit: int) -> str:
    """Cut between words, unless that would lose much more."""
    if len(text) <= limit or _HAS_ROOM.get():
        return text
    words = text[:limit].rpartition(" ")[0]
    return (words if len(words) > 0.7 * limit else text[: limit - 1]).rstrip(" ,;:") + "…"


def abridged(name: str, limit: int = NAME_LIMIT) -> str:
    """One of a set of names, such as sites'. Those often differ only in how they end."""
    if len(name) <= limit or _HAS_ROOM.get():
        return name
    start, end = name[: limit // 2], name[1 - limit // 2 :]
    return f"{start.rpartition(' ')[0] or start}…{end.partition(' ')[2] or end}"


def gist(notice: Notice, limit: int = 240) -> str:
    """A warning without its next step."""
    return shortened(notice.fact, limit)


def worded(notices: Iterable[Notice], labels: Labels) -> list[Notice]:
    return [each.reworded(lambda words: in_own_words(words, labels)) for each in notices]


def review_results(labels: Labels) -> tuple[str, str]:
    """What a chart can show, for the heads of the columns that counts are typed into."""
    outcome = "a case" if labels.outcome == "cases" else shortened(labels.outcome, 24)
    return outcome, f"not {outcome}"


def as_finding(share: Quantity | None, reviews: int) -> Quantity | None:
    """A share, if it can be stated without its interval. ``reviews`` are those that it is a share of."""
    is_firm = share and reviews >= FEWEST_FOR_A_FINDING and share.high - share.low < WIDEST_FINDING
    return share if is_firm else None


def share_caught(result: Result) -> Quantity | None:
    return as_finding(result.breakdown_to_show.completeness, result.data.confirmed)


def joined(names: Sequence[str]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)


def _true_signals_alone(result: Result, labels: Labels) -> str:
    """What is known when only signalled records were reviewed."""
    true, ppv, sides = result.breakdown.true_signals, result.breakdown.ppv, result.data.sides
    if not (true and ppv and sides):
        return ""
    count = numbers.count(true.estimate)
    return (
        f" We estimate that {count} of the {plural(sides[0].size, 'signal')} "
        f"{'is' if count == '1' else 'are'} true "
        f"({interval_heading(result)} {numbers.count_span(true, 0)}), a PPV of "
        f"{numbers.percent(ppv.estimate)}. As a count of all {labels.outcome} that is too low: it "
        f"leaves out any among the {sides[1].size:,} without a signal."
    )


def people(result: Result, name: str) -> str:
    """Those whom the prevalence is among."""
    if not result.eligible:
        return numbers.counted(result.data.population, name, "person")
    count = numbers.count(result.eligible.estimate)
    estimated = "" if result.data.is_census else "an estimated "
    return f"{estimated}{count} eligible {numbers.noun_after(count, name, 'person')}"


def leading_share(result: Result) -> str:
    """The leading count as a prevalence. Empty where there is none."""
    if not (result.lead and result.prevalence) or (result.corrected and result.eligible):
        return ""
    share = result.lead.estimate / result.data.population
    return Scale.of(result).said(result.prevalence.estimate if result.eligible else share)


def answer(result: Result, labels: Labels) -> str:
    """The sentence to read aloud, for a table or a total."""
    if (cases := result.lead) is None:
        return (
            f"The number of {labels.outcome} cannot be estimated from these counts."
            + _true_signals_alone(result, labels)
        )
    count = numbers.counted(cases.estimate, labels.outcome)
    among = f"among {people(result, labels.population)}"
    if share := leading_share(result):
        among += f" ({share})"
    if result.data.is_census and not result.corrected:
        verb = "is" if result.data.confirmed == 1 else "are"
        return f"Everyone was reviewed: there {verb} exactly {count} {among}."
    opening = f"Corrected for errors of {labels.anchor_stream}, we" if result.corrected else "We"
    return (
        f"{opening} estimate {count} {among}, and are "
        f"{numbers.level(result.settings.confidence_level)} confident that the true number is "
        f"between {numbers.whole(cases.low)} and {numbers.whole(cases.high)}."
    )


def interval_heading(result: Result) -> str:
    return f"{numbers.level(result.settings.confidence_level)} interval"


def table_heading(result: Result) -> str:
    """Of the column that names the groups or periods. Empty if there are none."""
    return result.table_name.capitalize()


def within_strata(result: Result) -> str:
    """Where the sample is taken to be random: " within each tier of each group", or less."""
    data = result.data
    strata = list(
        filter(
            None,
            ["tier" if data.has_tiers else "", "group" if data.within else "", result.table_name],
        )
    )
    return f" within each {' of each '.join(strata)}" if strata else ""


def is_declared_by_signal(result: Result) -> bool:
    return result.settings.sampling == "by_signal" and not result.data.has_tiers


def interval_note(result: Result) -> str:
    """Which interval the headline is."""
    if result.headline is None:
        return ""
    if result.data.is_census:
        return "Everyone reviewed: known exactly"
    level = numbers.level(result.settings.confidence_level)
    return f"{level} {interval_name(result.headline.interval)}"


def small_print(result: Result) -> str:
    """The method behind the figure that leads, without the words that an audience would misread."""
    if result.corrected:
        return "Corrected for the review's stated accuracy (anchorcrc's addition)."
    if result.headline is None or result.data.is_census:
        return ""
    if result.headline.interval == result.paper_interval:
        return "Bayesian credible interval of Ge et al."
    if "guarantee_does_not_apply" in codes(result):
        return "Exact interval (anchorcrc's addition), whose guarantee does not apply here."
    return capitalised(interval_name(result.headline.interval)) + "."


def among_all(result: Result) -> str:
    """Follows a share that is not among the eligible, as the prevalence is."""
    return " among all listed" if Scale.of(result).of_eligible else ""


def false_signals(result: Result) -> str:
    return "False or ineligible signals" if result.data.ineligible else "False signals"


def rule_explanation(result: Result) -> str:
    """Which interval the paper's 20% rule picks, and why, and what the star marks."""
    if not (result.paper_interval and result.headline):
        return ""
    side = "20% or more" if result.paper_interval == "adjusted" else "under 20%"
    share = numbers.percent(result.headline.estimate / result.data.population)
    text = (
        f"The estimated prevalence{among_all(result)} is {share}, which is "
        f"{side}, so the paper's rule picks the {result.paper_interval} interval."
    )
    starred = "uncorrected result" if result.corrected else "headline"
    if result.headline.interval != result.paper_interval:
        text += f" The {starred} here has the {interval_name(result.headline.interval)} instead."
    return f"{text} ★ marks the {starred}."


def story_counts(result: Result) -> tuple[str, str] | None:
    """The false signals and the missed cases, rounded so that the room's own arithmetic comes out."""
    false, missed = result.breakdown.false_signals, result.breakdown.missed_cases
    if not (result.headline and false and missed):
        return None
    total = result.headline.estimate
    true, more = numbers.adding_up([total - missed.estimate, missed.estimate], total, total < 10)
    less = false.estimate + total - missed.estimate - true
    written = [numbers.decimal(x, int(total < 10)).removesuffix(".0") for x in (less, more)]
    return written[0], written[1]


def key_quantities(result: Result, labels: Labels) -> list[tuple[str, Quantity | None]]:
    parts, outcome = result.breakdown_to_show, capitalised(labels.outcome)
    return [
        (f"Prevalence{Scale.of(result).among}", result.prevalence),
        (f"Signals that are true (PPV){among_all(result)}", parts.ppv),
        (false_signals(result), parts.false_signals),
        (f"{outcome} missed by {labels.signal_stream}", parts.missed_cases),
        (f"{outcome} caught by {labels.signal_stream}", parts.completeness),
    ]


def _share(name: str, quantity: Quantity | None, term: str) -> Figure:
    if quantity is None:
        return Figure(name, numbers.MISSING, "not estimable", term)
    return Figure(name, numbers.percent(quantity.estimate), numbers.percent_span(quantity), term)


def _prevalence(name: str, share: Quantity | None, scale: Scale) -> Figure:
    term = "Prevalence"
    if share is None:
        return _share(name, None, term)
    return Figure(scale.heading(term), scale.figure(share.estimate), scale.span(share), term)


def key_figures(result: Result, labels: Labels) -> list[Figure]:
    def count(name: str, quantity: Quantity | None, written: str | None) -> Figure:
        if quantity is None:
            return Figure(name, numbers.MISSING, "not estimable", "Stream 1")
        value = written or numbers.count(quantity.estimate)
        return Figure(name, value, numbers.count_span(quantity, 0), "Stream 1")

    prevalence, ppv, false, missed, caught = key_quantities(result, labels)
    less, more = story_counts(result) or (None, None)
    shares = [_prevalence(*prevalence, Scale.of(result)), _share(*ppv, "PPV")]
    return [*shares, count(*false, less), count(*missed, more), _share(*caught, "Sensitivity")]


def accuracy_figures(result: Result, labels: Labels) -> list[Figure]:
    """The key figures, and the rest of what a validation study of the signal reports."""
    *figures, caught = key_figures(result, labels)
    parts, among = result.breakdown_to_show, among_all(result)
    return [
        *figures,
        caught._replace(name=f"{caught.name} (completeness, or sensitivity)"),
        _share(
            f"Non-cases left without a signal (specificity){among}",
            parts.specificity,
            "Specificity",
        ),
        _share(f"Unsignalled records that are not cases (NPV){among}", parts.npv, "NPV"),
    ]


def assumptions(result: Result | None, labels: Labels) -> list[str]:
    within, stream = "", f"The signals from {labels.signal_stream}"
    if result and result.data.is_as_drawn and result.data.history[0].draw:
        within = ", as its record says"
    elif result:
        within = within_strata(result)
        if is_declared_by_signal(result):
            within += ", separately for records with and without a signal"
        elif own := [k for k, each in result.table_results.items() if is_declared_by_signal(each)]:
            within += f", in {joined(own)} separately for records with and without a signal"
    lines = [
        f"All {labels.population} are listed, once each, and nobody joins or leaves.",
        f"The sample for {labels.anchor_stream} was drawn at random{within}, and "
        f"{robustness_text.sample_assumption(result)}.",
        f"{stream} were fixed before that draw. They need not be representative, and they may be "
        "false.",
        robustness_text.review_assumption(result, labels),
    ]
    if result and result.data.ineligible:
        lines.append("Everyone reviewed was rightly judged to be eligible or not.")
    if result and result.data.known:
        lines.append("Every status that was known before the draw was right, and still held.")
    if result and any(each.list_changes for each in result.data.studies):
        lines[0] = f"At the draw, all {labels.population} were listed, once each."
    if result and result.data.has_tiers:
        lines[2] = "The tiers were fixed without sight of the review's results."
    if result and result.periods:
        lines[0] = f"In each period, all {labels.population} are listed, once each."
        lines.insert(2, "Each period had a fresh sample, with no review carried over into it.")
    return lines
