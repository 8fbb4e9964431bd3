"""Upload, confirm the columns, check the totals, apply."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import pandas as pd
import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from anchorcrc_core import InputError, compare_streams
from anchorcrc_core.files.cells.values import ValueMap
from anchorcrc_core.files.counts.counts_files import refuse_counts_file
from anchorcrc_core.files.formats import open_bytes
from anchorcrc_core.files.records.divisions import GroupSizesNeededError, Population
from anchorcrc_core.files.records.examples import TEMPLATE, synthetic_records
from anchorcrc_core.files.records.roles import Part, guess_roles, guess_together
from anchorcrc_core.files.records.tabulate import Records, count_people
from anchorcrc_core.model.checks import quoted, typed_count
from anchorcrc_core.model.draw_record import Draw, is_draw_record, last_round, read_draw
from anchorcrc_core.presentation.result import record_tables
from anchorcrc_core.sampling.id_list import IdList
from pages.common import uploads, widgets
from pages.common.meanings import with_meanings
from pages.common.session import IncompleteError, kept, remembered, value_of
from pages.draft import undo
from pages.draft.study_draft import Loaded, draft
from pages.panels.estimate import count_form
from pages.panels.records import record_columns, record_preview

_SLOT = "import"
# Lists of IDs are kept where they are forgotten with the files, and in no callback.
_SHOWN, _APPLIED = f"remembered_{_SLOT}_shown", f"remembered_{_SLOT}_applied"


class _Source(NamedTuple):
    parts: list[Part]
    origin: str
    key: str  # Choices are kept under it, so that none passes to the next file unseen.
    draw: Draw | None = None


def _apply(origin: str, records: Records) -> None:
    before = draft.source()
    with undo.replacing():
        draft.load(Loaded(records.with_its_reading, origin, records))
        if origin == "synthetic":  # Or it could pass for the user's study.
            draft.words.reset()
        # A design that came with one study's draw must not pass to the next study.
        if records.sampling or (before and before.records and before.records.sampling):
            draft.settings.set(sampling=records.sampling or "simple")
    st.session_state[_APPLIED] = records, st.session_state.get(_SHOWN)
    count_form.go_there()


def roster_of(records: Records | None) -> IdList | None:
    """The people behind the counts in use, for as long as their files stay loaded.

    Records hold no ID, so that removing the files leaves none behind.
    """
    applied, roster = st.session_state.get(_APPLIED, (None, None))
    return roster if applied is records else None


def _ask_sizes(listed: dict[str, int], by: str) -> dict[str, int]:
    size, key = f"Size of the {by}", f"sizes_{listed}"
    if key not in st.session_state:  # The editor starts afresh whenever its tab is opened.
        st.session_state[f"start_{key}"] = st.session_state.get(
            f"typed_{key}", [None] * len(listed)
        )
    frame = pd.DataFrame({by.capitalize(): list(listed), "People listed": list(listed.values())})
    fixed = list(frame.columns)
    frame[size] = pd.Series(st.session_state[f"start_{key}"], dtype="Int64")
    edited = st.data_editor(frame, disabled=fixed, hide_index=True, key=key, width=520)
    typed = st.session_state[f"typed_{key}"] = edited[size].tolist()
    if edited[size].isna().any():
        raise IncompleteError(f"Not everyone is listed, so type each {by}'s size in the table.")
    return dict(zip(listed, typed, strict=True))


def _count(
    extras: record_columns.Extras, draw: Draw | None, typed_size: str, maps: dict[str, ValueMap]
) -> tuple[Records, IdList | None]:
    def count(slot: str, population: Population) -> tuple[Records, IdList | None]:
        inputs = extras.parts, population, maps, extras.tiering, draw
        return remembered(f"{_SLOT}_{slot}", inputs, lambda: count_people(*inputs))

    size = typed_count(typed_size, "The registry size") if typed_size.strip() else None
    try:
        return count("records", size)
    except GroupSizesNeededError as error:
        sizes, by = _ask_sizes(error.listed, error.by), error.by
    if by == "group" and size not in (None, total := sum(sizes.values())):
        raise InputError(f"The group sizes add up to {total:,}, not to {size:,}.")
    return count("sized_groups", sizes)


def _choose_files() -> list[UploadedFile]:
    upload_side, help_side = st.columns([3, 2], gap="large")
    with upload_side:
        files = uploads.choose_files(
            "One table of people, or a list per stream plus the review results", _SLOT, several=True
        )
    with help_side:
        st.caption(
            f"{uploads.FORMATS}. If you drew the sample here, add the record of the draw. Records "
            "stay in this session's memory, and nothing changes until you use the counts."
        )
        with st.container(horizontal=True):
            st.button(
                "Try synthetic records",
                on_click=st.session_state.update,
                kwargs={"trying_example": True},
                disabled=bool(files),
            )
            st.download_button(
                "Template (CSV)",
                TEMPLATE,
                "anchorcrc-template.csv",
                "text/csv",
                icon=":material/download:",
            )
    return files


def _synthetic() -> _Source:
    with st.container(border=True):
        st.markdown("Confirm the columns of the synthetic records. Try `site` as the group.")
        sheet = remembered(
            f"{_SLOT}_example", None, lambda: open_bytes(synthetic_records(), "synthetic.csv")
        )
        roles = record_columns.confirm_roles(sheet, guess_roles(sheet), "synthetic", several=False)
    return _Source([(sheet, roles)], "synthetic", "synthetic")


def _draws(files: Sequence[UploadedFile]) -> dict[str, Draw]:
    found = (file for file in files if is_draw_record(file.getvalue()))
    return {file.file_id: read_draw(file.getvalue(), file.name) for file in found}


def _uploaded(files: Sequence[UploadedFile]) -> _Source:
    ids = [file.file_id for file in files]
    draws = remembered(f"{_SLOT}_draws", ids, lambda: _draws(files))
    draw = last_round(list(draws.values())) if draws else None
    if not (tables := [file for file in files if file.file_id not in draws]):
        raise IncompleteError(
            "That is the record of a draw. Add its worksheet, and the list that it was drawn from."
        )
    opened = []
    for file in tables:
        with (box := st.container(border=True)):
            st.markdown(widgets.as_markdown(f"Confirm the columns of {quoted(file.name)}"))
            sheets = uploads.open_sheets(file, f"{_SLOT}_{file.file_id}")
        for sheet in sheets:
            refuse_counts_file(sheet)
        opened += [(sheet, file.file_id, box, len(sheets) > 1) for sheet in sheets]
    sheets = [sheet for sheet, *_ in opened]
    guesses = remembered(f"{_SLOT}_guesses", sheets, lambda: guess_together(sheets, draw))
    parts = []
    for (sheet, key, box, is_one_of_several), guess in zip(opened, guesses, strict=True):
        with box:
            if is_one_of_several:
                st.markdown(widgets.as_markdown(f"Sheet {quoted(sheet.tabs[0])}"))
            parts.append((sheet, record_columns.confirm_roles(sheet, guess, key, len(sheets) > 1)))
    return _Source(parts, "records", tables[0].file_id, draw)


def _show(source: _Source) -> None:
    size_side, extras_side = st.columns([1, 3], gap="medium", vertical_alignment="top")
    size = size_side.text_input(
        "Registry size, if not everyone is listed",
        autocomplete="off",
        **kept(f"population_{source.key}"),
    )
    extras_side.space(12)
    with extras_side.expander("Periods, tiers and codes"):
        extras = record_columns.confirm_extras(source.parts, source.key, bool(source.draw))
    try:
        records, st.session_state[_SHOWN] = with_meanings(
            extras.parts, _SLOT, partial(_count, extras, source.draw, size), extras.remapped
        )
    except InputError as error:
        widgets.problem(error)
        record_preview.first_rows(extras.parts)  # They help to choose the columns.
        return
    record_preview.show(records, extras.parts, source.key, partial(_apply, source.origin))
    streams = remembered(f"{_SLOT}_streams", records, lambda: compare_streams(records))
    if len(streams) > 1:
        widgets.table(record_tables.stream_table(streams))


def show() -> None:
    if files := _choose_files():
        st.session_state.trying_example = False
        _show(_uploaded(files))
    elif value_of("trying_example"):
        _show(_synthetic())
