"""How the sample was drawn, in words. Only a record of the draw, or the user, can say that.

Groups and tiers in the counts show how the sample is analysed, and are worded as no more.
"""

from collections.abc import Iterator

from anchorcrc_core.analysis.notices.lookups import codes, with_tables
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.model.checks import plural
from anchorcrc_core.model.draw_record import Draw, Round
from anchorcrc_core.model.imports import ListChanges
from anchorcrc_core.model.labels import Labels
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.presentation.elements import numbers
from anchorcrc_core.presentation.result.sentences import (
    is_declared_by_signal,
    joined,
    within_strata,
)

_SHARED_OUT = {True: "shared out by the results so far", False: "shared out in proportion"}


def _size(result: Result) -> str:
    data = result.data
    size = f"{data.ever_drawn:,}"
    # Saved format 1 kept this warning, but not how many were drawn.
    unrecorded = not data.not_found and "non_response" in codes(result)
    return f"more than {size}" if unrecorded else size


def _stratified(draw: Draw) -> str:
    if draw.sampling != "by_tier":
        return "stratified by signal" if draw.sampling == "by_signal" else ""
    if draw.columns and draw.columns.group:
        return f"in {len(draw.strata)} strata, formed within each {draw.columns.group}"
    return "stratified by tier"


def _recorded(result: Result) -> Draw | None:
    """The record that speaks for the whole sample, if every round has one."""
    data = result.data
    if not (data.is_as_drawn and all(each.draw for each in data.history)):
        return None
    stratified = [each.draw for each in data.history if each.draw and _stratified(each.draw)]
    return stratified[-1] if stratified else data.draw


def _as_drawn(result: Result) -> str | None:
    """The sample's design, if a record or the user says what it was."""
    if draw := _recorded(result):
        strata = _stratified(draw)
    elif is_declared_by_signal(result):
        strata = "stratified by signal"
    else:
        return None
    size = _size(result)
    return f"a random sample of {size}, {strata}" if strata else f"a simple random sample of {size}"


def _analysed_as(result: Result) -> str:
    within = within_strata(result)
    if not result.data.has_tiers and "not_simple_random_sample" in codes(*with_tables(result)):
        return f"stratified by signal{within}"
    return f"random{within}" if within else "a simple random sample"


def _as_analysed(result: Result) -> str:
    return f"The sample of {_size(result)} was analysed as {_analysed_as(result)}."


def _seed(draw: Draw) -> str:
    return f"seed {draw.seed}, on {draw.date}" if draw.date else f"seed {draw.seed}"


def _round(each: Round, *, is_first: bool) -> str:
    if each.draw is None:
        return plural(each.size, "record")
    facts = [_stratified(each.draw) or "simple random"]
    if not is_first and each.guided is not None and each.draw.sampling != "simple":
        facts.append(_SHARED_OUT[each.guided])
    return f"{plural(each.size, 'record')} ({'; '.join([*facts, _seed(each.draw)])})"


def _rounds(result: Result) -> str:
    data = result.data
    history, detail = data.history, ""
    if data.is_as_drawn:
        detail = f", of {joined([_round(each, is_first=not i) for i, each in enumerate(history)])}"
    elif sum(data.rounds) == data.ever_drawn:  # Not one group's, or edited counts.
        detail = f" ({joined([f'{size:,}' for size in data.rounds])} records)"
    return (
        f"It was drawn in {len(history)} rounds{detail}, each from the records not yet drawn, and "
        "the rounds were pooled."
    )


def sentences(result: Result) -> Iterator[str]:
    data, size = result.data, _size(result)
    if (draw := _recorded(result)) and data.rounds:
        yield f"We drew a random sample of {size}."
    elif design := _as_drawn(result):
        yield f"We drew {design} ({_seed(draw)})." if draw else f"We drew {design}."
    else:
        yield _as_analysed(result)
    if data.rounds:
        yield _rounds(result)


def tiers(data: StudyCounts) -> str:
    return plural(len({tier.name for tier in data.without_known.tiers if tier.size}), "tier")


def the_design(result: Result) -> str:
    """Without its seeds and rounds."""
    design = _as_drawn(result)
    said = f"We drew {design}." if design else _as_analysed(result)
    return f"Records were divided into {tiers(result.data)}. " * result.data.has_tiers + said


def the_known(data: StudyCounts, labels: Labels) -> Iterator[str]:
    if data.known:
        cases = numbers.counted(data.confirmed - data.without_known.confirmed, labels.outcome)
        yield (
            f"The status of {data.known:,} was known before the draw ({cases}). They were counted as they "
            "were, in tiers of their own, and were no part of the sample (anchorcrc's addition)."
        )


def the_refreshed_list(changes: ListChanges) -> str:
    counts = {
        "joined": changes.joined,
        "left": changes.left,
        "gained a signal": changes.signals_gained,
        "lost one": changes.signals_lost,
    }
    said = joined([f"{n:,} had {what}" for what, n in counts.items() if n is not None])
    return f"In a refreshed list (anchorcrc's addition), {said}. {changes.stands_for}"


def in_brief(result: Result) -> str:
    data = result.data
    text = _as_drawn(result) or f"{_size(result)}, analysed as {_analysed_as(result)}"
    if data.parts:
        text = f"{_size(result)}, in {len(data.studies)} separate studies, each by its own design"
    if data.rounds:
        text += f", in {len(data.rounds)} rounds"
    if _recorded(result):
        seeds = dict.fromkeys(str(each.draw.seed) for each in data.history if each.draw)
        text += f" ({'seeds' if len(seeds) > 1 else 'seed'} {joined(list(seeds))})"
    others = {
        "not found": data.lost,
        "unsure": data.unsure,
        "unread": data.pending,
        "known before the draw": data.known,
    }
    return "; ".join([text, *(f"{count:,} {what}" for what, count in others.items() if count)])
