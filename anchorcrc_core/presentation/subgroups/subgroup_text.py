"""Subgroups and standardised figures in words. An unreliable level is never in a finding."""

from collections.abc import Iterator, Mapping
from itertools import permutations

from anchorcrc_core.analysis.levels import FEWEST_RELIABLE, NARROW, RELATIVELY_WIDE, WIDE, Levels
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.standardising import Standardised, Standardiser
from anchorcrc_core.analysis.values import Comparison
from anchorcrc_core.methods.strata.age_bands import FEWEST_BANDS, FEWEST_IN_A_BAND
from anchorcrc_core.model.ages import band_names
from anchorcrc_core.model.labels import Labels
from anchorcrc_core.model.standards import OWN, Standard
from anchorcrc_core.presentation.comparisons import changes
from anchorcrc_core.presentation.elements import numbers
from anchorcrc_core.presentation.elements.scale import Scale
from anchorcrc_core.presentation.result.sentences import (
    abridged,
    as_finding,
    interval_heading,
    joined,
    shortened,
)
from anchorcrc_core.study import Study

UNRELIABLE = (
    f"† Unreliable: under {FEWEST_RELIABLE} reviews, or an interval that is {100 * WIDE:g} points "
    f"wide, or wider than both {100 * NARROW:g} points and {RELATIVELY_WIDE:.0%} of the estimate."
)
WITHOUT_A_FIGURE = (
    f"A level with too few reviews to fill {FEWEST_BANDS} bands of {FEWEST_IN_A_BAND} has no "
    "standardised figure."
)


def _said(column: str, level: str) -> str:
    """A bare 2, or 40–59, would mean nothing in a sentence."""
    return level if len(level) > 3 and level[0].isalpha() else f"{shortened(column, 30)} {level}"


def _of_two_levels(
    name: str, reference: str, comparison: Comparison, result: Result, when: str
) -> str:
    """With its figures, since standardising may move only a limit across zero."""
    scale, crude = Scale.of(result), comparison.prevalence_difference
    assert crude
    side, (change, limits) = changes.direction(crude), scale.change(crude)
    who = f"in {name} than in {reference}" if side else f"in {name} from that in {reference}"
    text = (
        f"Prevalence{when} is {changes.DIFFERENCE_WORDS[side]} {who}: {change} {scale.change_unit} "
        f"({interval_heading(result)} {limits})."
    )
    if not (standardised := comparison.standardised_difference):
        return text
    return f"{text} Standardised for age, the difference is {scale.change_with_interval(standardised)}."


def column_finding(column: str, result: Result, when: str) -> str:
    levels = result.subgroups[column]
    reliable = {k: each for k, each in levels.comparisons.items() if levels[k].reliable}
    if not (reliable and levels[levels.reference].reliable):
        return ""
    crude = {_said(column, k): each.prevalence_difference for k, each in reliable.items()}
    adjusted = {_said(column, k): each.standardised_difference for k, each in reliable.items()}
    reference = abridged(_said(column, levels.reference))
    if len(crude) == 1:
        (name,), (comparison,) = crude, reliable.values()
        return _of_two_levels(abridged(name), reference, comparison, result, when)
    before, after = (changes.verdicts(each, "subgroup") for each in (crude, adjusted))
    text = f"Compared with {reference}, prevalence{when} is {before}."
    if not after:
        return text
    if not all(adjusted.values()):
        ending = f"it is {after}; the rest could not be standardised"
    elif all(changes.direction(adjusted[k]) == changes.direction(crude[k]) for k in crude):
        return f"{text} That holds after standardising for age."
    elif any(map(changes.direction, adjusted.values())):
        ending = f"it is {after}"
    else:
        ending = "every interval for a difference includes zero"
    return f"{text} After standardising for age, {ending}."


def missed_finding(subgroups: Mapping[str, Levels], labels: Labels) -> str:
    """The widest gap in sensitivity between two levels of a column whose intervals do not meet."""
    gaps = []
    for column, levels in subgroups.items():
        caught = {
            name: as_finding(level.accuracy["sensitivity"], int(level.domain.counts.cases))
            for name, level in levels.items()
            if level.reliable
        }
        for (low, worse), (high, better) in permutations(caught.items(), 2):
            if worse and better and better.low > worse.high:
                gaps.append(
                    (
                        better.low - worse.high,
                        _said(column, low),
                        worse,
                        _said(column, high),
                        better,
                    )
                )
    if not gaps:
        return ""
    _, low, worse, high, better = max(gaps, key=lambda gap: gap[0])
    return (
        f"We estimate that {shortened(labels.signal_stream, 40)} caught {numbers.percent(worse.estimate)} "
        f"of {shortened(labels.outcome, 40)} in {abridged(low)}, but "
        f"{numbers.percent(better.estimate)} in {abridged(high)}."
    )


def standard_of(result: Result) -> Standard:
    assert result.settings.standard
    return Standard.of(result.settings.standard)


def _ages(figure: Standardised) -> str:
    return f"ages {figure.bands[0]} {f'to {figure.beyond - 1}' if figure.beyond else 'and over'}"


def _is_of_the_older(figure: Standardised) -> bool:
    """Then it is not of the same people as the crude figure beside it, and must name its ages."""
    return bool(figure.left_out and figure.bands[0])


def standardised_heading(result: Result) -> str:
    figures = filter(None, (each.standardised for each in (result, *result.table_results.values())))
    older = next(filter(_is_of_the_older, figures), None)
    return f"Age-standardised, {_ages(older)}" if older else "Age-standardised"


def standardised_finding(result: Result) -> str:
    if result.standardised_trend:
        return changes.trend_sentence(result, standardised=True)
    (when, shown), scale = changes.featured(result), Scale.of(result)
    if not ((figure := shown.standardised) and shown.prevalence):
        return ""
    at, overall = (
        (f" at {_ages(figure)}", " for everyone") if _is_of_the_older(figure) else ("", "")
    )
    return (
        f"Standardised for age to {standard_of(result).words}, prevalence{scale.among}{at}{when} is "
        f"{scale.said(figure.estimate)} ({interval_heading(result)} {scale.span(figure)}), beside a "
        f"crude {scale.said(shown.prevalence.estimate)}{overall}."
    )


def in_bands(figure: Standardised) -> str:
    return joined(band_names(figure.bands, figure.beyond))


def bands_used(subgroups: Mapping[str, Levels], overall: Standardised | None = None) -> str:
    """Each set of bands once, with what it served unless it served everything."""
    figures = [("all", overall)] + [
        (column, next((each.standardised for each in levels.values() if each.standardised), None))
        for column, levels in subgroups.items()
    ]
    served: dict[str, list[str]] = {}
    for name, figure in figures:
        if figure:
            served.setdefault(in_bands(figure), []).append(name)
    if len(served) == 1:
        return next(iter(served))
    return "; ".join(f"{bands} for {joined(names)}" for bands, names in served.items())


def how_standardised(study: Study) -> str:
    """Which ages, bands and standard were used, and who was left out."""
    result = study.analysis
    own = [
        each.standardised for each in (result, *result.table_results.values()) if each.standardised
    ]
    if not (own and (choice := result.settings.standard)):
        return ""
    first, standard = own[0], Standard.of(choice)
    asked = sum(
        map(bool, Standardiser.of(result.data, choice, result.settings.confidence_level).people)
    )
    lines = [
        f"Prevalence was directly standardised to {standard.words}, for {_ages(first)}, in the bands "
        f"{in_bands(first)}."
    ]
    if own[-1].bands != first.bands:
        lines.append(f"The groups share the bands {in_bands(own[-1])}.")
    if any(len(each.bands) < asked for each in own):
        lines.append(f"Neighbouring bands were joined until each had {FEWEST_IN_A_BAND} reviews.")
    if result.data.ineligible:
        lines.append("Each band's prevalence, and its number of reviews, is among the eligible.")
    if first.bands[0] > standard.ages[0] or first.beyond:
        lines.append("The standard's other ages were dropped, and its weights rescaled.")
    if not first.beyond and standard.key != OWN:
        lines.append("The last band has the weight of all older ages.")
    if not set(first.bands) <= set(standard.ages):
        lines.append(
            "A band that starts within one of the standard's age groups has its years' share of that group."
        )
    if left_out := sum(each.left_out for each in own) if result.periods else first.left_out:
        number = f"{left_out:,}" if study.subgroup_counts else "Some"
        over = ", over all periods," if result.periods else ""
        lines.append(
            f"{number} of the {study.labels.population}{over} had no usable age or were too young; they "
            "are left out of standardised figures, but not of crude ones."
        )
    return " ".join(lines)


def methods_sentences(study: Study) -> Iterator[str]:
    result = study.analysis
    if subgroups := result.featured[1].subgroups:
        yield (
            f"Subgroups by {joined(list(subgroups))} were estimated within the strata of the design, with "
            "finite-population intervals (anchorcrc's addition); a subgroup without a review in a stratum "
            "took that stratum's share of cases. They were estimated separately, so they need not add up "
            "to the total, and were marked as unreliable by criteria adapted from the US National Center "
            "for Health Statistics."
        )
    if words := how_standardised(study):
        yield words
        if columns := bands_used(subgroups):
            yield f"Subgroups that were compared shared their bands: {columns}."
        yield (
            "Intervals for standardised figures, and their differences, ratios and trends, come from the "
            "weighted sum of the cells' finite-population distributions (anchorcrc's addition)."
        )
