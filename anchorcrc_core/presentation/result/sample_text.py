"""How the sample was drawn, in words. Only a record of the draw, or the user, can say that.

Groups and tiers in the counts show how the sample is analysed, and are worded as no more.
"""

from collections.abc import Iterator

from anchorcrc_core.analysis.result import Result
from anchorcrc_core.model.draw_record import Draw, Round
from anchorcrc_core.presentation.result.sentences import joined

_SHARED_OUT = {True: "shared out by the results so far", False: "shared out in proportion"}


def _size(result: Result) -> str:
    data = result.data
    size = f"{data.drawn:,}"
    # Saved format 1 kept this warning, but not how many were drawn.
    unrecorded = not data.not_found and any(n.code == "non_response" for n in result.warnings)
    return f"more than {size}" if unrecorded else size


def _stratified(draw: Draw) -> str:
    if draw.sampling != "by_tier":
        return "stratified by signal" if draw.sampling == "by_signal" else ""
    if draw.columns and draw.columns.group:
        return f"in {len(draw.strata)} strata, formed within each {draw.columns.group}"
    return "stratified by tier"


def _drawn(size: str, stratified: str) -> str:
    return (
        f"a random sample of {size}, {stratified}"
        if stratified
        else f"a simple random sample of {size}"
    )


def _recorded(result: Result) -> Draw | None:
    """The record that speaks for the whole sample, if every round has one."""
    data = result.data
    if not (data.is_as_drawn and all(each.draw for each in data.history)):
        return None
    stratified = [each.draw for each in data.history if each.draw and _stratified(each.draw)]
    return stratified[-1] if stratified else data.draw


def _declared(result: Result) -> bool:
    return result.settings.sampling == "by_signal" and not result.data.has_tiers


def _analysed_as(result: Result) -> str:
    data = result.data
    doubted = any(
        notice.code == "not_simple_random_sample"
        for each in (result, *result.table_results.values())
        for notice in each.warnings
    )
    within = f" within each {data.by}" if data.by else ""
    if data.has_tiers:
        return (
            f"random within each tier of each {data.by}" if data.by else "random within each tier"
        )
    if doubted:
        return f"stratified by signal{within}"
    return f"random{within}" if data.by else "a simple random sample"


def _seed(draw: Draw) -> str:
    return f"seed {draw.seed}, on {draw.date}" if draw.date else f"seed {draw.seed}"


def _round(each: Round, *, is_first: bool) -> str:
    if each.draw is None:
        return f"{each.size:,} records"
    facts = [_stratified(each.draw) or "simple random"]
    if not is_first and each.guided is not None and each.draw.sampling != "simple":
        facts.append(_SHARED_OUT[each.guided])
    return f"{each.size:,} records ({'; '.join([*facts, _seed(each.draw)])})"


def _rounds(result: Result) -> str:
    data = result.data
    history, detail = data.history, ""
    if data.is_as_drawn:
        detail = f", of {joined([_round(each, is_first=not i) for i, each in enumerate(history)])}"
    elif sum(data.rounds) == data.drawn:  # Not one group's, or edited counts.
        detail = f" ({joined([f'{size:,}' for size in data.rounds])} records)"
    return (
        f"It was drawn in {len(history)} rounds{detail}, each from the records not yet drawn, and "
        "the rounds were pooled."
    )


def sentences(result: Result) -> Iterator[str]:
    data, size = result.data, _size(result)
    if (draw := _recorded(result)) and data.rounds:
        yield f"We drew a random sample of {size}."
    elif draw:
        yield f"We drew {_drawn(size, _stratified(draw))} ({_seed(draw)})."
    elif _declared(result):
        yield f"We drew {_drawn(size, 'stratified by signal')}."
    else:
        yield f"The sample of {size} was analysed as {_analysed_as(result)}."
    if data.rounds:
        yield _rounds(result)


def in_brief(result: Result) -> str:
    data, size = result.data, _size(result)
    text = f"{size}, analysed as {_analysed_as(result)}"
    if draw := _recorded(result):
        text = _drawn(size, _stratified(draw))
    elif _declared(result):
        text = _drawn(size, "stratified by signal")
    if data.rounds:
        text += f", in {len(data.rounds)} rounds"
    if draw:
        seeds = dict.fromkeys(str(each.draw.seed) for each in data.history if each.draw)
        text += f" ({'seeds' if len(seeds) > 1 else 'seed'} {joined(list(seeds))})"
    return f"{text}; {data.not_found:,} not found" if data.not_found else text
