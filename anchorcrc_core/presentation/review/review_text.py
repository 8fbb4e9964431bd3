"""How the charts were read, in words. Reviewers are counted here, and never named."""

from collections.abc import Iterator

from anchorcrc_core.analysis.review_status import ReviewStatus
from anchorcrc_core.methods.strata.stopping import FEWEST_TO_STOP, TARGET_LEVEL
from anchorcrc_core.model.checks import plural
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.presentation.elements import numbers

SKIPPED = "Some charts were skipped, so the estimate may be biased."
STATED_WITHOUT_NAMES = frozenset(
    {
        "disagreements_unsettled",
        "charts_skipped",
        "worksheet_missing",
        "worksheet_twice",
        "rows_dropped",
        "reading_guessed",
        "results_left_alone",
        "read_after_hand_over",
        "third_reading_not_counted",
    }
)


def without_a_result(data: StudyCounts) -> list[str]:
    """What became of the sampled charts that have no yes or no, as clauses."""
    waiting = "remained unread when review stopped" if data.has_ended else "had yet to be read"
    lost = data.lost
    counts = {
        "the charts of {:,} were not found" if lost > 1 else "the chart of {} was not found": lost,
        "the reviewer was unsure of {:,}": data.unsure,
        "{:,} " + waiting: data.pending,
    }
    return [words.format(count) for words, count in counts.items() if count]


def handing_out(status: ReviewStatus) -> str:
    """Only the worksheets are known to have been blind: a chart itself may show its signal."""
    data = status.data
    assigned = [each.draw and each.draw.assignment for each in data.history if data.is_as_drawn]
    if not any(assigned):
        return ""
    reviewers = {name for each in assigned if each for name in each.reviewers}
    if tallies := status.progress.by_reviewer:
        reviewers = {each.name for each in tallies if each.pending < each.drawn}
    sheets = (
        f"The worksheets of {len(reviewers)} reviewers" if len(reviewers) > 1 else "The worksheet"
    )
    rounds = [str(number) for number, each in enumerate(assigned, 1) if each]
    when = "" if all(assigned) else f" in round {' and '.join(rounds)}"
    doubled = any(status.progress.two_readings) and any(
        each and each.read_twice for each in assigned
    )
    hidden = "signal, tier or which charts were read twice" if doubled else "signal or tier"
    return f"{sheets}{when} listed the charts in random order, without showing {hidden}."


def handing_over(status: ReviewStatus) -> str:
    if not ((draw := status.data.draw) and status.data.is_as_drawn):
        return ""
    moved = sum(len(each.places) for each in draw.hand_overs if draw.was_drawn(each.source))
    dropped = sum(len(each.dropped) for each in draw.hand_overs)
    heirs = {each.to for each in draw.hand_overs if each.places}
    who = "Other reviewers" if len(heirs) > 1 else "Another reviewer"
    words = [
        f"{who} took over {plural(moved, 'unread chart')}, in the same order." * bool(moved),
        f"A second reading of {plural(dropped, 'chart')} was given up, so that nobody read a chart twice."
        * bool(dropped),
    ]
    return " ".join(filter(None, words))


def agreement(status: ReviewStatus) -> str:
    if not (agreed := status.share_agreed):
        return ""
    charts, level = status.progress.two_readings, numbers.level(status.confidence_level)
    kappa = ""
    if found := status.kappa:
        kappa = f"; Cohen's kappa {numbers.decimal(found.estimate, 2)}"
        if found.low is not None and found.high is not None:
            kappa += f", {numbers.span((found.low, found.high), 2)}"
    disputed = status.progress.eligibility_disputed
    return (
        (
            f"Of {plural(sum(charts), 'chart')} read twice, the two readings agreed on "
            f"{sum(charts) - charts.disagreements:,} ({numbers.percent(agreed.estimate)}, {level} "
            f"interval {numbers.percent_span(agreed)}{kappa})."
        )
        + f" That is on who is a case; on {disputed:,} of those they differed as to eligibility."
        * bool(disputed)
    )


def awaited(status: ReviewStatus) -> str:
    if not (count := status.progress.second_readings_pending):
        return ""
    charts, state = plural(count, "chart"), "was not" if status.data.has_ended else "had yet to be"
    return f"For {charts}, the second of two planned readings {state} made."


def settling(status: ReviewStatus) -> str:
    left, settled = status.progress.unsettled, status.progress.settled
    kept = f"the first reading was kept in {plural(left, 'unsettled disagreement')}"
    if not settled:
        return f"T{kept[1:]}." if left else ""
    rest = f", and {kept}" if left else ""
    return f"A further reading settled {plural(settled, 'disagreement')}{rest}."


def stopping(status: ReviewStatus) -> str:
    if status.target is None:
        return ""
    level = numbers.level(TARGET_LEVEL)
    fixed = f"a {level} margin of error of ±{status.target:g}, fixed at the first draw"
    if status.data.stopped:
        return f"Review stopped on reaching {fixed}."
    reached = "has yet to be" if status.data.is_interim else "was not"
    return f"The target was {fixed}; it {'was' if status.has_met_target else reached} reached."


def closing(status: ReviewStatus) -> str:
    if (reason := status.data.closed) is None:
        return ""
    return f"Review was closed for a reason other than its results{reason and f' ({reason})'}."


def in_brief(status: ReviewStatus | None) -> list[str]:
    parts = (handing_out, handing_over, agreement, awaited, settling, closing, stopping)
    return [text for part in parts if status and (text := part(status))]


def methods_sentences(status: ReviewStatus | None) -> Iterator[str]:
    if status is None:
        return
    yield from in_brief(status)
    if status.target is not None and (status.data.stopped or status.data.is_interim):
        yield (
            f"The rule for stopping early, anchorcrc's addition, applies from {FEWEST_TO_STOP} charts "
            "on, and measures the margin by the finite-population variance with two cases and two "
            "non-cases added to each stratum."
        )
    if "charts_skipped" in (notice.code for notice in status.data.record_warnings):
        yield SKIPPED
    if status.data.unsure:
        yield "Unsure charts were treated as not found."
    if status.data.pending:
        yield "Unread charts were treated as not sampled (anchorcrc's addition)."
