"""How far a result can be trusted, in sentences: to read aloud, and for a manuscript."""

from collections.abc import Iterator

from anchorcrc_core.analysis.notices.lookups import with_tables
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.values import Headline, NotFound, Quantity
from anchorcrc_core.methods.robustness.imperfect_review import inverts
from anchorcrc_core.methods.robustness.review_accuracy import Accuracy, Rate, share_of
from anchorcrc_core.model.checks import plural
from anchorcrc_core.model.labels import Labels
from anchorcrc_core.presentation.elements import numbers

NOT_FOUND_QUESTION = "What if the missing charts differ?"
REVIEW_QUESTION = "What if review is not always right?"
GUARANTEE_QUESTION = "What holds whatever the registry is like?"

NOT_FOUND_NOTE = (
    "The main result assumes that the missing charts resemble the reviewed ones of their stratum. Here "
    "they are scaled up like any other review. Each end has its own finite-population interval. "
    "This is anchorcrc's addition to the paper."
)
GUARANTEE_NOTE = (
    "Other intervals fall below their level in some registries. The guaranteed one never does, and "
    "is wider for it. It needs a faultless review, every sampled chart found, and sample sizes that "
    "did not depend on earlier results. It is anchorcrc's addition to the paper."
)
GUARANTEED_METHOD = (
    "an exact one, anchorcrc's addition to that method: it holds every total that some split over "
    "the strata leaves unrejected, when their hypergeometric tails are combined by Fisher's method"
)


def _rate(rate: Rate) -> str:
    if isinstance(rate, tuple):
        return f"{numbers.rate(share_of(rate))} ({rate[0]:,} of {rate[1]:,})"
    return numbers.rate(rate, digits=4)  # As it was typed.


def stated(accuracy: Accuracy) -> str:
    return (
        f"a sensitivity of {_rate(accuracy.sensitivity)} and a specificity of "
        f"{_rate(accuracy.specificity)}"
    )


def _whole_percent(share: float) -> str:
    return numbers.percent(share) if not 0.01 < share < 0.99 else f"{100 * share:.0f}%"


def not_found_finding(result: Result, lost: NotFound, labels: Labels) -> str:
    none = numbers.counted(lost.none_are_cases.estimate, labels.outcome)
    every = numbers.count(lost.all_are_cases.estimate)
    shares = {"under": lost.leaves_interval_below, "over": lost.leaves_interval_above}
    beyond = [f"{side} {_whole_percent(x)}" for side, x in shares.items() if x is not None]
    tipping = "stays within the main interval either way"
    if beyond:
        tipping = f"leaves the main interval if {' or '.join(beyond)} are"
    if threshold := result.settings.threshold:
        share, mark = lost.crosses_threshold_at, numbers.count(threshold)
        crossing = f"never crosses {mark}"
        if share is not None:
            crossing = f"crosses {mark} at {_whole_percent(share)}"
        tipping += f", and {crossing}"
    return (
        f"With {plural(lost.count, 'chart')} {result.data.not_found_in_words}, the estimate runs from "
        f"{none} if none is a case to {every} if all are; it {tipping}."
    )


def review_finding(
    result: Result, main: Headline, accuracy: Accuracy, cases: Quantity, labels: Labels
) -> str:
    return (
        f"If {labels.anchor_stream} has {stated(accuracy)}, we estimate "
        f"{numbers.counted(cases.estimate, labels.outcome)} "
        f"({numbers.level(result.settings.confidence_level)} interval "
        f"{numbers.count_span(cases, 0)}), against {numbers.count(main.estimate)} if it is always "
        "right."
    )


def review_note(by_sensitivity: float | None, by_specificity: float | None) -> str:
    """From what losing one point of each rate does to the estimate."""
    slopes = ""
    if by_sensitivity is not None and by_specificity is not None:
        slopes = (
            f"One point less of specificity takes {numbers.count(-by_specificity)} off the "
            f"estimate; one point less of sensitivity adds {numbers.count(by_sensitivity)}. "
        )
    return (
        f"{slopes}The accuracy is taken to be the same in every tier, as it may be when reviewers "
        "do not see the signal. The correction is anchorcrc's addition to the paper."
    )


def guarantee_finding(result: Result, cases: Headline, labels: Labels, *, applies: bool) -> str:
    if result.data.is_census and applies:
        verb = "is" if result.data.confirmed == 1 else "are"
        count = numbers.counted(cases.estimate, labels.outcome)
        return f"Everyone was reviewed, so there {verb} exactly {count}."
    return (
        f"{'Whatever the registry is like' if applies else 'Had its conditions been met'}, we "
        f"{'are' if applies else 'would be'} at least "
        f"{numbers.level(result.settings.confidence_level)} confident that the number of "
        f"{labels.outcome} is between {numbers.whole(cases.low)} and {numbers.whole(cases.high)}."
    )


def is_corrected(result: Result) -> bool:
    return any(each.corrected for each in with_tables(result))


def methods_sentences(result: Result, labels: Labels) -> Iterator[str]:
    if result.data.not_found:
        text = (
            "Charts not found were treated as unreviewed, and so as missing at random within their "
            "stratum."
        )
        if ends := result.not_found:
            both = ", both uncorrected" if is_corrected(result) else ""
            text += (
                f" Counting none of them as {labels.outcome} gave "
                f"{numbers.with_interval(ends.none_are_cases)}, and counting all gave "
                f"{numbers.with_interval(ends.all_are_cases)}{both}."
            )
        yield text
    if (accuracy := result.settings.accuracy) and is_corrected(result):
        yield from _correction_sentences(result, accuracy, labels)


def _correction_sentences(result: Result, accuracy: Accuracy, labels: Labels) -> Iterator[str]:
    yield (
        f"The corrected estimate, anchorcrc's addition, allows for {stated(accuracy)} of "
        f"{labels.anchor_stream}, taken as equal in all strata, by Rogan and Gladen's formula within "
        "each stratum."
    )
    rules = {
        False: "the posterior of the true count under Jeffreys priors",
        True: "the finite-population distribution of what review would say of every record, "
        "inverted for its errors",
    }
    corrected = [each.stratification for each in with_tables(result) if each.corrected]
    inverted = {inverts(each.strata, total=each.is_total) for each in corrected}
    used = [rules[key] for key in sorted(inverted)]
    validated = tuple in (type(accuracy.sensitivity), type(accuracy.specificity))
    carried = "carries the uncertainty of the validation counts" if validated else ""
    yield (
        f"Its interval is from {' or, for a total or more than two strata, '.join(used)}, and "
        f"{carried or 'takes the accuracy as known'}. All other figures assume a faultless review."
    )


def in_brief(result: Result) -> str:
    if (accuracy := result.settings.accuracy) and is_corrected(result):
        return f"Corrected for a review with {stated(accuracy)} (anchorcrc's addition)"
    return ""


def sample_assumption(result: Result | None) -> str:
    """How the sentence about the sample ends."""
    if not (result and result.data.drawn > result.data.reviewed):
        return "everyone in it was reviewed"
    data = result.data
    lost = (
        "whose chart was not found or left the reviewer unsure"
        if data.unsure
        else "whose chart was not found"
    )
    others = {lost: data.not_found, "not read": data.pending}
    named = " and ".join(f"those {who} ({count:,})" for who, count in others.items() if count)
    return f"{named} resemble those reviewed"


def review_assumption(result: Result | None, labels: Labels) -> str:
    if result and (accuracy := result.settings.accuracy) and is_corrected(result):
        return (
            f"The verdict of {labels.anchor_stream} has {stated(accuracy)}, whatever the signal. "
            "Figures that are not labelled as corrected take it to be always right."
        )
    return f"The verdict of {labels.anchor_stream} is always right."
