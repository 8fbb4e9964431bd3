"""The people behind the counts in use, for as long as their files stay loaded."""

from anchorcrc_core import InputError
from anchorcrc_core.files.records.subgroups import Roster
from anchorcrc_core.model.strata import StudyCounts
from anchorcrc_core.model.subgroups import Subgroups
from pages.common.session import Fields, remembered
from pages.draft.study_draft import draft
from pages.panels.records.dropped_files import SLOT


class _Held(Fields):
    """They are forgotten with the files, and so are in no callback."""

    last_read: tuple[StudyCounts, Roster] | None = None
    in_use: tuple[StudyCounts, Roster] | None = None


_held = _Held(f"remembered_{SLOT}_roster_")


def note_reading(data: StudyCounts, roster: Roster) -> None:
    _held.last_read = data, roster


def in_use() -> Roster | None:
    if not ((source := draft.source()) and source.data.imported):
        return None
    for held in (_held.last_read, _held.in_use):
        if held and (held[0].labels, held[0].tables) == (source.data.labels, source.data.tables):
            _held.in_use = held
            return held[1]
    return None


def count() -> Subgroups | None:
    """Raises InputError if the records cannot be reported by the columns that are chosen."""
    roster, by = in_use(), draft.report.read()
    return remembered(
        f"{SLOT}_subgroups", (roster, by), lambda: roster.count(by) if roster else None
    )


def follow_the_choices() -> None:
    if roster := in_use():
        draft.report.keep_only(roster.columns)
        try:
            draft.report_by(count())
        except InputError:  # The row of choices says why.
            draft.report_by(None)
