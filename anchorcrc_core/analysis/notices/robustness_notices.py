"""The warnings about charts not found, a review that errs, and the guarantee."""

from collections.abc import Iterator

from anchorcrc_core.analysis.notices.lookups import labels_where, with_tables
from anchorcrc_core.analysis.notices.paper_notices import AGAINST_THE_PAPERS
from anchorcrc_core.analysis.notices.steering import MOST_STRATA_ANY_GUIDE, steered_strata
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.methods.robustness import imperfect_review
from anchorcrc_core.methods.robustness.review_accuracy import Accuracy
from anchorcrc_core.model.checks import listed
from anchorcrc_core.model.notice import Notice

# As far as the audit goes. See docs/robustness.md.
MOST_STRATA_CORRECTED = 100

_ABOUT_THE_HEADLINE = {
    *AGAINST_THE_PAPERS,
    "adjusted_unavailable",
    "estimate_outside_interval",
    "headline_cut",
    "headline_switched",
    "zero_uncertainty",
}


def why_no_correction(result: Result) -> str | None:
    """The combination that the audit does not cover, by name."""
    analysed = result.stratification
    if len(analysed.strata) > MOST_STRATA_CORRECTED:
        case = f"a total over more than {MOST_STRATA_CORRECTED} tiers (six cells count as two)"
    elif steered_strata(result.data, analysed) > MOST_STRATA_ANY_GUIDE:
        case = f"several rounds of review over more than {MOST_STRATA_ANY_GUIDE} tiers"
    elif result.data.known:
        case = "people whose status was known before the draw"
    else:
        return None
    groups = result.estimated_tables.values()
    alone = bool(groups) and not any(map(why_no_correction, groups))
    instead = " Each group can be corrected on its own." if alone else ""
    return (
        f"The correction for errors of review has not been validated for {case}, so it is not "
        f"made.{instead}"
    )


def contradiction(result: Result, accuracy: Accuracy) -> Notice | None:
    """Names the tiers, or the groups or periods, in which the corrected estimate is cut."""
    names = [
        label if result.table_results else tier.counts.name
        for label, tiers in zip(result.data.labels, result.stratification.tables, strict=True)
        for tier in tiers
    ]
    strata = result.stratification.strata
    too_few, too_many = (
        dict.fromkeys(names[place] for place in places)
        for places in imperfect_review.cut_strata(strata, accuracy)
    )
    se, sp = accuracy.shares
    where = "a tier of " if result.table_results else ""
    found = []
    if too_few:
        found.append(
            f"fewer cases in {where}{listed(too_few)} than a specificity of {100 * sp:.4g}% would "
            "give by error alone, so the correction counts none there"
        )
    if too_many:
        found.append(
            f"more cases in {where}{listed(too_many)} than a sensitivity of {100 * se:.4g}% could "
            "find, so the correction counts everyone there"
        )
    if not found:
        return None
    effect = ""
    shift = imperfect_review.shift_by_cutting(strata, accuracy)
    if result.headline and not why_no_correction(result) and abs(shift) >= 0.5:
        side = "fewer" if shift > 0 else "more"
        effect = f" Without that limit, its formula would give {abs(shift):,.0f} {side}."
    return Notice(
        "accuracy_contradicted",
        f"The data contradict the stated accuracy: review found {'; and '.join(found)}.{effect} "
        "Chance can do this where reviews are few;",
        "check the accuracy, and lean on the interval.",
    )


def limits_of_the_guarantee(result: Result) -> Notice | None:
    accuracy, lost = result.settings.accuracy, result.data.not_found
    reasons = {
        "review is not always right": accuracy and not accuracy.is_faultless,
        "a later round of review may have been guided by earlier results": (
            result.data.steered_rounds
        ),
        "review stopped when the results reached a target": any(
            each.stopped for each in result.data.studies
        ),
        "charts that were not found may differ from the rest": lost,
    }
    if not (held := [reason for reason, holds in reasons.items() if holds]):
        return None
    return Notice(
        "guarantee_does_not_apply",
        f"The guarantee does not apply to this study, because {', and '.join(held)}.",
        "Do not report the interval as guaranteed.",
    )


def _about_charts_not_found(result: Result) -> Iterator[Notice]:
    charts = f"Charts that were {result.data.not_found_in_words}"
    if (lost := result.not_found) and lost.could_matter:
        threshold = lost.crosses_threshold_at is not None
        yield Notice(
            "not_found_could_matter",
            f"{charts} ({lost.count:,}) could carry the estimate "
            f"{'across the threshold' if threshold else 'outside its interval'}, if they differ "
            "from those reviewed.",
            "Look for them again, or report the range that they allow.",
        )
    elif named := labels_where(result, lambda each: each.not_found and each.not_found.could_matter):
        yield Notice(
            "not_found_could_matter",
            f"{charts} could change the finding for {listed(named)}, if they "
            "differ from those reviewed.",
            "Look for them again, or report the range that they allow.",
        )


def _about_the_correction(result: Result, accuracy: Accuracy) -> Iterator[Notice]:
    if result.headline and (reason := why_no_correction(result)):
        yield Notice("correction_declined", f"{reason} The figure that leads is uncorrected.")
    elif named := labels_where(result, lambda each: each.headline and not each.corrected):
        reason = why_no_correction(result.table_results[named[0]])
        yield Notice("correction_declined", f"{reason} This concerns {listed(named)}.")
    if any(each.corrected for each in with_tables(result)):
        others = ", comparisons and trends among them," if result.table_results else ""
        yield Notice(
            "review_corrected",
            "Only the figures labelled as corrected allow for errors of review. "
            f"The others{others} assume that review is always right.",
        )
        yield from filter(None, [contradiction(result, accuracy)])


def beside_a_correction(notice: Notice) -> Notice:
    """Under a corrected figure, what is said of the headline would be read as being about that."""
    if notice.code not in _ABOUT_THE_HEADLINE:
        return notice
    return notice.reworded(lambda words: f"About the uncorrected interval: {words}")


def about(result: Result) -> Iterator[Notice]:
    yield from _about_charts_not_found(result)
    if accuracy := result.settings.accuracy:
        yield from _about_the_correction(result, accuracy)
    if result.settings.headline == "guaranteed":
        yield from filter(None, [limits_of_the_guarantee(result)])
