"""Control totals: what the user knows of the records, and nearly every misreading changes."""

from dataclasses import replace

from anchorcrc_core.files.import_checks.reading_checks import ABOUT_THE_PEOPLE, ABOUT_THE_REVIEWS
from anchorcrc_core.files.records.tabulate import Records
from anchorcrc_core.model.checks import InputError, whole_number


def as_expected(records: Records, people: int | None, reviewed: int | None) -> Records:
    """The records without the doubts that these totals settle. A total that differs is an error."""
    data = records.data
    over = " over all periods" * (data.by == "period")
    lost = f" ({data.not_found:,} more were sampled, but have no result)" * bool(data.not_found)
    totals = (
        (people, data.population, "people", over),
        (reviewed, data.reviewed, "reviews", over + lost),
    )
    wrong = [
        f"You expect {int(stated):,} {what}, but the records give {found:,}{remark}."
        for stated, found, what, remark in totals
        if stated is not None and whole_number(stated, f"The expected number of {what}") != found
    ]
    if wrong:
        causes = [notice.message for notice in records.warnings if not notice.is_information]
        advice = causes[:1] or ["Check the columns that you chose, and the file's last rows."]
        raise InputError(" ".join([*wrong, *advice]))
    settled = set() if reviewed is None else set(ABOUT_THE_REVIEWS)
    if people is not None and records._all_listed:  # A size that was given matches any files.
        settled |= ABOUT_THE_PEOPLE
    return replace(records, warnings=tuple(n for n in records.warnings if n.code not in settled))
