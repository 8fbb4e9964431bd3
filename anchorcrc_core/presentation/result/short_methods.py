"""The Methods of a paper: what a reader needs to understand the result. `methods_text` has the rest."""

from collections.abc import Iterator
from typing import NamedTuple

from anchorcrc_core.analysis.notices.lookups import with_tables
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.model.checks import plural
from anchorcrc_core.model.labels import Labels
from anchorcrc_core.model.standards import Standard
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.presentation.elements import numbers
from anchorcrc_core.presentation.elements.blocks import in_paragraphs
from anchorcrc_core.presentation.result import methods_text, sample_text
from anchorcrc_core.presentation.result.sentences import joined
from anchorcrc_core.presentation.review import review_text
from anchorcrc_core.presentation.robustness import robustness_text
from anchorcrc_core.version import __version__

MOST_WORDS = 240  # A report adds a sentence about its supplement, and must stay within 250.

# Each kind of interval: its name, and whether it is this project's.
_INTERVALS = {
    "finite_population": ("finite-population (beta-binomial)", True),
    "guaranteed": ("exact (hypergeometric)", True),
}
_THE_PAPERS = "Bayesian credible", False


class Fact(NamedTuple):
    words: str
    addition: str = ""  # Its name among this project's additions to the paper.
    is_essential: bool = True  # The others give way if there are too many words.


def _design(result: Result, labels: Labels) -> Iterator[Fact]:
    data = result.data
    source = "error-prone signals" if data.sides else "prior information"
    if data.sides and labels.signal_stream != Labels.signal_stream:
        source += f" from {labels.signal_stream}"
    yield Fact(
        f"We estimated the number of {labels.outcome} {methods_text.registry(result, labels)} by "
        f"anchor-stream capture-recapture (Ge et al., arXiv:2211.13842), which combines {source} "
        f"with {labels.anchor_stream} of a random sample."
    )
    if data.parts:
        yield Fact(f"Each {result.table_name} was a separate study, with its own sample.")
    else:
        yield Fact(sample_text.the_design(result))
    if any(each.rounds for each in data.studies):
        rounds = f"It was drawn in {len(data.rounds)} rounds." if data.rounds else ""
        yield Fact(rounds, "pooling rounds")


def _in_some(data: StudyCounts, sentence: str) -> str:
    """What holds for one of several joined studies need not hold for the others."""
    return f"In at least one study, {sentence[0].lower()}{sentence[1:]}" if data.parts else sentence


def _the_list(data: StudyCounts) -> Iterator[Fact]:
    if data.known:
        yield Fact(
            f"Those whose status was already known ({data.known:,}) were counted, not sampled.",
            "counting the known",
        )
    if changes := [each.list_changes for each in data.studies if each.list_changes]:
        rules = {
            "leavers were removed": any(each.left and each.were_removed for each in changes),
            "those who left because of review were kept": any(
                each.left and not each.were_removed for each in changes
            ),
            "joiners were not counted": any(each.joined for each in changes),
        }
        said = (
            joined([rule for rule, holds in rules.items() if holds]) or "the earlier one was used"
        )
        sentence = f"The list was refreshed after the draw; {said}."
        yield Fact(_in_some(data, sentence), "refreshing the list")


def _review(data: StudyCounts) -> Iterator[Fact]:
    if twice := sum(sum(each.progress.two_readings) for each in data.studies if each.progress):
        yield Fact(f"Of the charts, {plural(twice, 'was', 'were')} read twice.", is_essential=False)
    endings = {
        "stopped on reaching its target precision": any(each.stopped for each in data.studies),
        "was closed early, for a reason other than its results": any(
            each.closed is not None for each in data.studies
        ),
        "is unfinished, so the results are interim": data.is_interim,
    }
    if said := [ending for ending, holds in endings.items() if holds]:
        is_early = data.pending or any(each.stopped for each in data.studies)
        yield Fact(
            _in_some(data, f"Review {', or '.join(said)}."), "partial review" * bool(is_early)
        )
    if any(n.code == "charts_skipped" for each in data.studies for n in each.record_warnings):
        yield Fact(review_text.SKIPPED)
    if data.not_found:
        yield Fact(
            f"Charts {data.not_found_in_words} ({data.not_found:,}) were treated as missing at random."
        )


def _estimator(result: Result) -> Fact:
    if not result.data.has_tiers:
        return Fact(
            "The maximum-likelihood estimator corrects the signals by their positive predictive "
            "value in the sample, and adds the cases estimated to have no signal.",
            is_essential=False,
        )
    return Fact(
        "The confirmed share of each tier (stratum) was scaled to its size, and the tiers summed.",
        "tiers",
        is_essential=False,
    )


def _intervals(result: Result) -> Fact:
    shown = [each for each in with_tables(result) if each.headline]
    if not shown:
        return Fact("The sample was too sparse to give an estimate.")
    if result.data.is_census:
        return Fact("Every record was reviewed, so there is no sampling error.")
    used = (each.headline.interval for each in shown if each.headline and not each.data.is_census)
    kinds = dict(_INTERVALS.get(interval, _THE_PAPERS) for interval in used)
    own = [name.partition(" (")[0] for name, is_own in kinds.items() if is_own]
    level = numbers.level(result.settings.confidence_level)
    return Fact(
        f"We report {level} {' or '.join(kinds)} intervals." if kinds else "",
        f"{joined(own)} intervals" if own else "",
    )


def _analysis(result: Result, *, with_names: bool) -> Iterator[Fact]:
    yield from (_estimator(result), _intervals(result))
    if (accuracy := result.settings.accuracy) and robustness_text.is_corrected(result):
        stated = f"a review with {robustness_text.stated(accuracy)}"
        errors = stated if with_names else "errors of review"
        yield Fact(
            f"The count and its interval were corrected for {errors}.",
            "the correction",
        )
    if ineligible := result.data.ineligible:
        share = "prevalence" if with_names else "any share"  # The user may have renamed the first.
        yield Fact(
            f"As review found {ineligible:,} ineligible, {share} is among the estimated eligible.",
            "estimating the eligible",
        )
    if result.not_found:
        yield Fact("", "bounds for missing charts")


def _comparisons(result: Result, *, with_names: bool) -> Iterator[Fact]:
    if subgroups := result.featured[1].subgroups:
        by = f" by {joined(list(subgroups))}" if with_names else ""
        yield Fact(f"Subgroups{by} were estimated within the design's strata.", "subgroups", False)
    if (choice := result.settings.standard) and any(r.standardised for r in with_tables(result)):
        to = f" to {Standard.of(choice).words}" if with_names else ""
        yield Fact(
            f"Prevalence was also standardised for age{to}.", "standardised intervals", False
        )
    if result.comparisons:
        unless = " unless stated" if result.settings.standard else ""
        yield Fact(f"Comparisons of {result.table_name}s are crude{unless}.", "comparisons", False)
    if streams := result.featured[1].streams:
        named = f" ({joined(list(streams))})" if with_names else ""
        words = f"A signal in any of {len(streams)} streams{named} counted."
        yield Fact(words, "each stream's accuracy", False)
    if result.featured[1].accuracy_in_general.ppv:
        yield Fact("", "intervals for the signal's accuracy in similar registries")


def _written(result: Result, labels: Labels, *, in_full: bool, with_names: bool) -> str:
    topics = [
        [*_design(result, labels)],
        [*_the_list(result.data), *_review(result.data)],
        [*_analysis(result, with_names=with_names), *_comparisons(result, with_names=with_names)],
    ]
    additions = [fact.addition for topic in topics for fact in topic if fact.addition]
    adds = f", whose additions to the published method are {joined(additions)}" * bool(additions)
    said = ([fact.words for fact in topic if in_full or fact.is_essential] for topic in topics)
    return in_paragraphs([*said, [f"We used anchorcrc {__version__}{adds}."]])


def short_methods(result: Result, labels: Labels) -> str:
    """If it is too long, lesser facts give way, and then the user's names. None is cut short."""
    drafts = (
        _written(result, labels, in_full=True, with_names=True),
        _written(result, labels, in_full=False, with_names=True),
        _written(result, Labels(), in_full=False, with_names=False),
    )
    as_shown = labels.rewording()
    return next((text for text in drafts if len(as_shown(text).split()) <= MOST_WORDS), drafts[-1])
