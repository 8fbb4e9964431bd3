"""What changed over time, or differs between groups. No more is claimed than the interval supports."""

from collections.abc import Mapping

from anchorcrc_core.analysis.notices.lookups import codes
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.values import Quantity
from anchorcrc_core.model.checks import plural
from anchorcrc_core.model.labels import Labels
from anchorcrc_core.presentation.elements import numbers
from anchorcrc_core.presentation.elements.scale import Scale
from anchorcrc_core.presentation.result.sentences import (
    abridged,
    interval_heading,
    joined,
    share_caught,
    shortened,
)

# In the order of `direction`: no clear change, up, and down.
TREND_WORDS = ("shows no clear trend", "rose", "fell")
DIFFERENCE_WORDS = ("not clearly different", "higher", "lower")
_MOST_NAMED = 4
_ROUNDING = 1e-12
_UNITS = {"label": "per unit of the periods' labels", "period": "a period, in the order given"}


def direction(change: Quantity | None) -> int:
    """1 or −1 if the whole interval lies on that side of zero, and otherwise 0."""
    return 0 if change is None else (change.low > _ROUNDING) - (change.high < -_ROUNDING)


def featured(result: Result) -> tuple[str, Result]:
    """The result whose count leads, and when it applies. Of periods, that is the latest."""
    label, leading = result.featured
    return "" if label is None else f" in {abridged(label)}", leading


def trend_unit(result: Result) -> str:
    unit = result.data.timeline.unit
    return _UNITS.get(unit, f"a {unit}")


def is_in_known_order(result: Result) -> bool:
    """Until it is, nothing can be said to have risen or fallen."""
    return not result.data.timeline.doubt


def _ends(result: Result) -> list[tuple[str, Result]]:
    """The first period and the last, each with its label shortened."""
    periods = [(abridged(label), each) for label, each in result.periods.items()]
    return [periods[0], periods[-1]]


def trend_sentence(result: Result, *, standardised: bool = False) -> str:
    if (slope := result.standardised_trend if standardised else result.trend) is None:
        return "A trend needs at least two periods, and an estimate for every one."
    scale = Scale.of(result)
    change, limits = scale.change(slope)
    verdict = TREND_WORDS[direction(slope)]
    (start, _), (end, _) = _ends(result)
    what = ("Age-standardised prevalence" if standardised else "Prevalence") + scale.among
    figures = (
        f"{change} {scale.change_unit} {trend_unit(result)} ({interval_heading(result)} {limits})"
    )
    if is_in_known_order(result):
        return f"{what} {verdict} from {start} to {end}: {figures}."
    return (
        f"The order of the periods has yet to be confirmed. If it runs from {start} to {end}, the slope "
        f"of {what.lower()} is {figures}."
    )


def signals_sentence(result: Result, labels: Labels) -> str:
    """The raw signals beside the estimate, in the first period and the last."""
    signals, cases = [], []
    for _, period in _ends(result):
        if not (result.trend and is_in_known_order(result) and period.counts and period.prevalence):
            return trend_sentence(result)
        signals.append(period.counts.signals / period.data.population)
        cases.append(period.prevalence.estimate)
    text = (
        f"Signals went from {' to '.join(map(Scale.of(result).said, signals))} of the registry, and "
        f"estimated {shortened(labels.outcome, 40)} from {' to '.join(map(Scale.of(result).said, cases))}"
        f"{' of the eligible' if result.data.ineligible else ''}"
    )
    if abs(signals[1] - signals[0]) < 0.1 * max(signals) or "groups_change_over_time" in codes(
        result
    ):
        return f"{text}."
    sign, move = (1, "rise") if signals[1] > signals[0] else (-1, "fall")
    if direction(result.trend) == sign:
        return f"{text}: review supports a real {move}."
    return f"{text}: the {move} in signals may be only a change in reporting."


def accuracy_sentence(result: Result, labels: Labels) -> str:
    (start, first), (end, last) = _ends(result)
    before, after = share_caught(first), share_caught(last)
    if not (before and after):
        return ""
    return (
        f"We estimate that {shortened(labels.signal_stream, 40)} caught "
        f"{numbers.percent(before.estimate)} of {shortened(labels.outcome, 40)} in "
        f"{start}, and {numbers.percent(after.estimate)} in {end}."
    )


def range_sentence(result: Result) -> str:
    shares = sorted(
        (each.prevalence.estimate, abridged(label))
        for label, each in result.table_results.items()
        if each.prevalence
    )
    if len(shares) < 2:
        return ""
    low, high = (
        f"{Scale.of(result).said(share)} ({label})" for share, label in (shares[0], shares[-1])
    )
    return (
        f"The lowest estimated prevalence{Scale.of(result).among} is {low}, and the highest {high}."
    )


def verdicts(
    differences: Mapping[str, Quantity | None],
    kind: str,
    words: tuple[str, str, str] = DIFFERENCE_WORDS,
) -> str:
    """As in "higher in A and B; lower in C". Empty if none has a difference."""
    found: dict[str, list[str]] = {verdict: [] for verdict in (*words[1:], words[0])}
    for label, change in differences.items():
        if change:
            found[words[direction(change)]].append(abridged(label))
    return "; ".join(
        f"{verdict} in {joined(names) if len(names) <= _MOST_NAMED else plural(len(names), kind)}"
        for verdict, names in found.items()
        if names
    )


def chance_note(comparisons: int) -> str:
    return "Among many comparisons, a few will look real by chance." if comparisons > 4 else ""


def comparison_sentence(result: Result) -> str:
    differences = {label: each.prevalence_difference for label, each in result.comparisons.items()}
    reference = abridged(result.reference)
    if not (found := verdicts(differences, result.table_name)):
        return f"Nothing can be compared with {reference}, for want of an estimate."
    return f"Against {reference}, prevalence{Scale.of(result).among} is {found}."
