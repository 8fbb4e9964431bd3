"""The two ways in which review ends with charts unread: at its target, or for another reason."""

from dataclasses import replace

from anchorcrc_core.analysis.review_status import ReviewStatus
from anchorcrc_core.files.records.tabulate import Records
from anchorcrc_core.methods.strata.stopping import FEWEST_TO_STOP
from anchorcrc_core.model.checks import InputError, whole_number
from anchorcrc_core.model.labels import plain_text
from anchorcrc_core.model.study_counts import StudyCounts

_LONGEST_REASON = 200


def as_stopped(records: Records) -> Records:
    status = ReviewStatus(records.with_its_reading)
    if status.target is None:
        raise InputError(
            "Review can stop early only at a target that was fixed at the first draw. If it ended for "
            "a reason other than its results, close it."
        )
    if status.gap:
        raise InputError(f"Review cannot stop yet. {status.gap}")
    if not (status.may_stop_early or status.has_met_target):
        raise InputError(
            f"Review cannot stop yet. After {records.data.reviewed:,} charts, the margin of error is not "
            f"safely within the target of ±{status.target:g}; that takes at least {FEWEST_TO_STOP}."
        )
    return replace(records, data=replace(records.data, stopped=True))


def as_closed(records: Records, reason: str) -> Records:
    """A worksheet that never came back is a random part of the sample, but skipped charts are not."""
    if gap := ReviewStatus(records.with_its_reading).gap_beside("worksheet_missing"):
        raise InputError(f"Review cannot be closed yet. {gap}")
    reason = plain_text(reason).strip().removesuffix(".")
    whole_number(len(reason), "The length of the reason for closing", 0, _LONGEST_REASON)
    return replace(records, data=replace(records.data, closed=reason))


def ended_like(records: Records, before: StudyCounts) -> Records:
    """The same study read again. Raises InputError if its review can no longer end as it did."""
    if before.closed is not None:
        return as_closed(records, before.closed)
    return as_stopped(records) if before.stopped else records
