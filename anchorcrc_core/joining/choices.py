"""The settings and the names of a joined study, from those of its studies."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from anchorcrc_core.analysis.settings import DEFINITIONS, Settings
from anchorcrc_core.analysis.standardising import bands_of, why_unfit
from anchorcrc_core.model.checks import InputError, listed, quoted
from anchorcrc_core.model.labels import MAX_LABEL_LENGTH, Labels
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.model.standards import Standard
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.study import Study

_IN_WORDS = {
    "known_ppv": "known PPV",
    "draws": "number of draws",
    "headline": "headline interval",
    "per": "number of people per rate",
    "population": "name of the population",
    "signal_stream": "name of the signals",
    "anchor_stream": "name of the review",
    "measure": "name of the measure",
}


class OutcomesDifferError(InputError):
    """The user must say what the joined study counts."""


def _shared(values: Sequence[Any], otherwise: Any) -> Any:
    return values[0] if len(set(values)) == 1 else otherwise


def that_apply(chosen: Settings, counts: StudyCounts) -> Settings:
    """A standard waits for counts that know ages, and a reference level for its column."""
    if not (chosen.standard or chosen.reference_levels):
        return chosen
    columns = counts.subgroups.columns if counts.subgroups else ()
    known = {(column, level) for column, levels, _ in columns for level in levels}
    references = tuple(pair for pair in chosen.reference_levels or () if pair in known)
    standard = chosen.standard
    if standard and why_unfit(Standard.of(standard), bands_of(counts)):
        standard = None
    return replace(chosen, standard=standard, reference_levels=references or None)


def settings_of(studies: Sequence[Settings], counts: StudyCounts) -> Settings:
    """Where they differ, the first study's; but none that would state of one what is true of another."""
    chosen = {
        name: _shared(values, None if definition.optional and name != "seed" else values[0])
        for name, definition in DEFINITIONS.items()
        for values in [[getattr(each, name) for each in studies]]
    }
    if len({each.accuracy for each in studies}) > 1:
        chosen |= {"review_sensitivity": None, "review_specificity": None}
    if counts.is_total:  # One site's count of cases is no threshold for all of them.
        chosen["threshold"] = None
    chosen |= {"reference": None, "sampling": _shared([s.sampling for s in studies], "simple")}
    return that_apply(Settings(**chosen), counts)


def labels_of(studies: Mapping[str, Labels], outcome: str | None) -> Labels:
    named = {k: each.outcome for k, each in studies.items() if each.outcome != Labels.outcome}
    if not outcome and len(set(map(str.casefold, named.values()))) > 1:
        each = ", ".join(f"{quoted(name)} in {quoted(label)}" for label, name in named.items())
        raise OutcomesDifferError(
            f"The studies count different things: {each}. If those are the same, name the outcome."
        )
    shared = {
        name: _shared([getattr(each, name) for each in studies.values()], "")
        for name in vars(Labels())
    }
    # Every title stays, since one may say that its counts are an example's.
    titles = dict.fromkeys(each.study for each in studies.values() if each.study != Labels.study)
    shared["study"] = "; ".join(titles)[:MAX_LABEL_LENGTH]
    return Labels(**shared | {"outcome": outcome or next(iter(named.values()), "")})


def about_the_choices(
    studies: Mapping[str, Study], joined: Study, stated: Sequence[str]
) -> Iterator[Notice]:
    """Names each setting and name that joining changed unasked."""

    def choices(study: Study) -> dict[str, Any]:
        return vars(study.settings) | vars(study.labels)

    def shown(value: object) -> str:
        return "none" if value is None else quoted(value)

    changes: dict[str, list[str]] = {}
    for name, value in choices(joined).items():
        for label, each in studies.items():
            if name not in ("study", "sampling", *stated) and (own := choices(each)[name]) != value:
                what = _IN_WORDS.get(name, name.replace("_", " "))
                changes.setdefault(f"the {what} from {shown(own)} to {shown(value)}", []).append(
                    label
                )
    if changes:
        each_change = "; ".join(f"{what} in {listed(labels)}" for what, labels in changes.items())
        yield Notice(
            "joined_choices_differ",
            f"Joined studies share their settings and names, so joining changed {each_change}. A "
            "changed setting can give a study other figures than it had alone.",
        )
