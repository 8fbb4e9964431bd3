"""The one place where files are dropped. Estimate and Review show the same ones."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from anchorcrc_core import InputError, Labels
from anchorcrc_core.files.given import File
from anchorcrc_core.files.sheets.sheet import Sheet
from anchorcrc_core.intake.contents import Contents, contents_of
from anchorcrc_core.intake.stated import Stated
from anchorcrc_core.model.checks import listed, quoted
from anchorcrc_core.model.draw_record import Draw, is_draw_record
from anchorcrc_core.saved.study_file import from_json, parsed
from anchorcrc_core.study import Study
from pages.common import buttons, uploads, widgets
from pages.common.session import Fields, IncompleteError, remembered
from pages.common.uploads import Files
from pages.draft import undo
from pages.draft.study_draft import draft
from pages.panels.records import asking, refreshed_list

SLOT = "import"  # Whatever is remembered under it is forgotten when the files change.


class Dropped(NamedTuple):
    files: Files
    contents: Contents
    origin: str = "records"

    @property
    def stated(self) -> Stated:
        return self.contents.stated

    @property
    def draw(self) -> Draw | None:
        return self.contents.draw

    @property
    def sheets(self) -> list[Sheet]:
        return self.contents.tables

    def key_of(self, sheet: Sheet) -> str:
        return self.files[self.contents.opened.tables[sheet]]

    @property
    def key(self) -> str:
        """That of the longest table, which stays while worksheets come and go."""
        return self.key_of(max(self.sheets, key=len))


class _Seen(Fields):
    """Each is the key of an upload."""

    opened_studies: tuple[str, ...] = ()
    on_screen: str | None = None  # The one of those that was put there.
    of_another_study: str | None = None


_seen = _Seen("dropped_")


def choose(label: str) -> tuple[Files, DeltaGenerator]:
    """Also gives the room beside the uploaders."""
    files_side, folder_side, beside = st.columns([10, 5, 7], gap="medium")
    with files_side:
        uploads.uploader(label, SLOT)
    with folder_side:
        uploads.uploader("Or the study's folder", SLOT, is_folder=True)
    return uploads.list_files(SLOT), beside


def _studies_in(files: Files) -> dict[str, Study]:
    studies = {}
    for file, key in files.items():
        try:
            if is_draw_record(file.content) and parsed(file.content):
                studies[key] = from_json(file.content)
        except InputError as error:
            raise InputError(f"{quoted(file.name)}: {error}") from None
    return studies


def _open_the_study(studies: dict[str, Study]) -> None:
    """Once, as it arrives. Of several, the furthest on, and none that would add nothing."""
    if not (new := [key for key in studies if key not in _seen.opened_studies]):
        return
    _seen.opened_studies += tuple(new)

    def stage(study: Study) -> tuple[int, int]:
        return study.draw.drawn if study.draw else 0, study.counts.reviewed if study.counts else 0

    study = studies[furthest := max(reversed(studies), key=lambda key: stage(studies[key]))]
    is_bare = not (study.counts or study.plan or study.pinned) and study.labels == Labels()
    if furthest in new and not (is_bare and draft.draw and draft.draw.follows(study.draw)):
        with undo.replacing():
            draft.open(study, "file")
        _seen.on_screen = furthest
        st.rerun()


def _read(files: Files, stated: Stated) -> Contents:
    contents = contents_of(list(files), stated)
    _ = contents.other_lists  # Worked out now, while the page shows that it is busy.
    return contents


def _say_what_was_left_alone(left_alone: Mapping[str, str]) -> None:
    if left_alone:
        reasons = (
            widgets.as_markdown(f"{quoted(name)}: {why}") for name, why in left_alone.items()
        )
        st.caption(
            widgets.as_markdown(f"Left alone: {listed(left_alone)}."),
            help="\n".join(f"- {reason}" for reason in reasons),
        )


def opened(files: Files, origin: str = "records", draw: Draw | None = None) -> Dropped:
    """What the files are, as Python and the command would take them, with the study on screen."""
    _open_the_study(remembered(f"{SLOT}_studies", list(files), partial(_studies_in, files)))
    on_screen = draft.own_draw() if origin == "records" else draft.draw
    stated = Stated(
        answers=asking.how_to_open(files),
        corrections=draft.corrections,
        takes_kept_corrections=False,
        draws={"the example": draw} if draw else {},
        open_draw=None if _seen.of_another_study in files.values() else on_screen,
    )
    try:
        contents, _ = asking.answering(f"{SLOT}_contents", files, stated, partial(_read, files))
        if (stated := refreshed_list.as_stated(contents, files)).refreshed:
            contents, _ = asking.answering(
                f"{SLOT}_refreshed", files, stated, partial(_read, files)
            )
    except IncompleteError:
        raise
    except InputError:
        asking.withdraw(list(files.values()))
        raise
    asking.withdraw([key for file, key in files.items() if file.name in contents.opened.left_alone])
    used = [file.name for file, key in files.items() if key == _seen.on_screen]
    _say_what_was_left_alone({k: why for k, why in contents.left_alone.items() if k not in used})
    sheets: dict[File, list[Sheet]] = {}
    for sheet in contents.tables:
        sheets.setdefault(contents.opened.tables[sheet], []).append(sheet)
    for file, own in sheets.items():
        asking.offer_ways_to_open(file.name, files[file], own)
    return Dropped(files, contents, origin)


def offer_to_set_apart(dropped: Dropped) -> None:
    """For files that do not fit the draw of the study on screen, which they only seemed to be of."""
    buttons.button(
        "These files are of another study",
        lambda key: _seen.update(of_another_study=key),
        dropped.key,
    )


def belong_to_the_study() -> None:
    _seen.reset("of_another_study")
