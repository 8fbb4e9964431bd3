"""Join studies that were run separately."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

from anchorcrc_core.analysis.result import Result
from anchorcrc_core.files.counts.counts_labels import added_periods
from anchorcrc_core.files.sheets.values import normalised
from anchorcrc_core.joining import choices
from anchorcrc_core.joining.subgroups import shared_subgroups, with_its_warnings
from anchorcrc_core.model import checks
from anchorcrc_core.model.checks import InputError, quoted
from anchorcrc_core.model.joined import of_studies
from anchorcrc_core.model.labels import MAX_LABEL_LENGTH, plain_text
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.saved.study_file import open_study
from anchorcrc_core.study import Study, as_study

Source = Study | Result | str | os.PathLike[str]


def _opened(label: str, source: Source) -> Study:
    """Raises InputError unless it has a result."""
    try:
        if isinstance(source, str | os.PathLike):
            source = open_study(source)
        if not isinstance(source, Study | Result):
            raise InputError("It must be a Study, a result, or the path of a saved study.")
        study = as_study(source)
        _ = study.analysis
    except InputError as error:
        raise InputError(f"{quoted(label)} cannot be joined. {error}") from None
    return study


def _labelled(sources: Sequence[tuple[str, Source]]) -> dict[str, Study]:
    studies: dict[str, Study] = {}
    for given, source in sources:
        checks.instance(given, "Each study's label", str)
        if not 0 < len(label := plain_text(given)) <= MAX_LABEL_LENGTH:
            raise InputError("Each study needs a short label, such as its year or its site.")
        if normalised(label) in map(normalised, studies):
            raise InputError(f"Two studies are labelled {quoted(label)}. Give each its own label.")
        studies[label] = _opened(label, source)
    if len(studies) < 2:
        raise InputError("Joining needs two studies or more.")
    return studies


def _refuse_repeats(studies: Mapping[str, StudyCounts]) -> None:
    def samples(counts: StudyCounts) -> set[object]:
        return {(d.id_list_sha256, d.drawn_sha256 or (d.seed, d.rounds)) for d in counts.draws}

    for (first, one), (second, other) in combinations(studies.items(), 2):
        both = f"{quoted(first)} and {quoted(second)}"
        if one.tables == other.tables:
            raise InputError(
                f"{both} have the very same counts, so they are one study given twice."
            )
        if samples(one) & samples(other):
            raise InputError(
                f"{both} hold the same draw of the same people. Each study needs a sample of its own; "
                "of two stages of one study, keep the later."
            )


def _with_own_sampling(studies: Mapping[str, Study]) -> dict[str, StudyCounts]:
    """A sampling design that all share is the joined study's setting. Any other stays with its study."""
    counts = {label: each.analysis.data for label, each in studies.items()}
    if len({each.settings.sampling for each in studies.values()}) > 1:
        for label, each in studies.items():
            if each.settings.sampling != "simple":
                counts[label] = replace(counts[label], sampling=each.settings.sampling)
    return counts


def joined(
    sources: Sequence[tuple[str, Source]], by: str, outcome: str | None = None, **settings: Any
) -> Study:
    """The joined study, not yet analysed. ``settings`` take the place of those that were saved."""
    checks.one_of(by, "by", ("period", "group"))
    if "sampling" in settings:
        raise InputError("Each joined study keeps its own sampling design, so none can be given.")
    studies = _labelled(sources)
    own = _with_own_sampling(studies)
    subgroups, notes = shared_subgroups(own)
    counts = of_studies({k: with_its_warnings(each, subgroups) for k, each in own.items()}, by)
    counts = replace(counts, subgroups=subgroups)
    _refuse_repeats(own)
    if counts.is_total and (doubt := added_periods(counts)):
        raise InputError(f"{doubt} Join them as periods, or label them as the sites that they are.")
    shared = choices.settings_of([each.settings for each in studies.values()], counts)
    labels = choices.labels_of({label: each.labels for label, each in studies.items()}, outcome)
    study = Study(labels=labels, settings=replace(shared, **settings))
    notes += choices.about_the_choices(studies, study, [*settings, *["outcome"] * bool(outcome)])
    return replace(
        study,
        counts=replace(counts, joining_notes=tuple(notes)),
        subgroup_counts=all(each.subgroup_counts for each in studies.values()),
    )


def taken_apart(study: Study) -> dict[str, Study]:
    """The studies of a joined one, so that more can be joined to them."""
    whole, studies = study.analysis, {}
    for label, counts in whole.data.apart().items():
        result = whole.table_results[label]
        counts = replace(counts, subgroups=whole.data.subgroups_of(label), sampling=None)
        studies[label] = replace(study, result=replace(result, data=counts))
    return studies


def join_studies(
    studies: Mapping[str, Source],
    *,
    by: str,
    outcome: str | None = None,
    period_order: Sequence[str] = (),
    period_unit: str | None = None,
    **options: Any,
) -> Study:
    """Join studies that were run separately, as periods to compare or as groups to add up.

    Parameters
    ----------
    studies : dict
        Each label to a `Study`, a result, or the path of a saved study.
    by : {"period", "group"}
        Periods are compared and never added up. Groups, such as sites, must share nobody.
    outcome : str, optional
        What is counted. It is needed if the studies name it differently.
    period_order, period_unit : optional
        As for :func:`analyze_periods`.
    **options
        Those of :func:`analyze`, in place of the studies' own. Each study keeps its ``sampling``.

    Returns
    -------
    Study
        Each study keeps its draw, its review and its warnings. The result's warnings name any
        subgroup, setting or name that could not be kept.

    Examples
    --------
    >>> from anchorcrc_core import CRISP, CellCounts, analyze, join_studies
    >>> later = analyze(CellCounts(33, 9, 12, 546, 865, 10935))
    >>> study = join_studies({"2020": analyze(CRISP), "2021": later}, by="period")
    >>> round(study.result.trend.estimate, 3)
    -0.083
    """
    checks.instance(studies, "studies", Mapping)
    if "rng" in options:
        options["seed"] = options.pop("rng")
    study = joined(list(studies.items()), by, outcome, **options)
    assert study.counts
    return replace(study, counts=study.counts.timed(period_order, period_unit)).analysed()
