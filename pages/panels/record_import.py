"""Upload, confirm the columns, see the counts, apply."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from anchorcrc_core import InputError, compare_streams
from anchorcrc_core.analysis.notices import NOBODY_REVIEWED
from anchorcrc_core.checks import quoted, typed_count
from anchorcrc_core.presentation import analysis_tables, record_tables
from anchorcrc_core.records.examples import TEMPLATE, synthetic_records
from anchorcrc_core.records.files import open_bytes
from anchorcrc_core.records.roles import Part, Roles, guess_roles, guess_together
from anchorcrc_core.records.sheet import Sheet
from anchorcrc_core.records.tabulate import GroupSizesNeededError, Population, Records, tabulate
from anchorcrc_core.records.values import ValueMap
from pages.common import state, uploads, widgets
from pages.panels import count_form

_SLOT = "import"


def _confirm_roles(sheet: Sheet, guess: Roles, key: str, several: bool) -> Roles:
    columns, key = list(sheet.frame.columns), f"{key}_{sheet.how_read}"
    list_key = f"list_{key}_{guess.all_signalled}"  # Another file can change this guess.
    state.set_defaults({list_key: guess.all_signalled, f"signals_{key}": list(guess.signals)})
    listed = several and st.checkbox(
        "Everyone in this file is signalled (it is one stream's list)", **state.kept(list_key)
    )
    row = st.container(horizontal=True)

    def pick(role: str, label: str, hint: str) -> str | None:
        name = f"{role}_{key}"
        st.session_state.setdefault(name, getattr(guess, role))  # So that it can be cleared.
        return row.selectbox(
            label, columns, None, help=hint, placeholder="None", **state.kept(name)
        )

    person = pick("id", "ID", "Rows with the same ID are one person. Files are linked by it.")
    signals: list[str] = []
    result = sampled = None
    if not listed:
        signals = row.multiselect(
            "Signals", columns, placeholder="None", wrap=True, **state.kept(f"signals_{key}")
        )
        result = pick(
            "result", "Review result", "Yes for a case, no if not, blank if not reviewed."
        )
        sampled = pick("sampled", "In the sample", "Needed if people outside it can have a result.")
    group = pick("group", "Group", "A site, an age band, or the strata of a stratified sample.")
    return Roles(person, tuple(signals), result, sampled, group, listed)


def _ask_group_sizes(listed: dict[str, int]) -> dict[str, int]:
    frame = pd.DataFrame({"Group": list(listed), "People listed": list(listed.values())})
    frame["Size of the group"] = pd.Series([None] * len(frame), dtype="Int64")
    edited = st.data_editor(
        frame,
        disabled=["Group", "People listed"],
        hide_index=True,
        key=f"sizes_{listed}",
        width=520,
    )
    if edited["Size of the group"].isna().any():
        raise state.IncompleteError(
            "Not everyone is listed, so type each group's size in the table."
        )
    return dict(zip(listed, edited["Size of the group"].tolist(), strict=True))


def _tabulate(parts: Sequence[Part], typed_size: str, maps: dict[str, ValueMap]) -> Records:
    def count(slot: str, population: Population) -> Records:
        key = list(parts), population, maps
        return state.remembered(f"{_SLOT}_{slot}", key, lambda: tabulate(parts, population, maps))

    size = typed_count(typed_size, "The registry size") if typed_size.strip() else None
    try:
        return count("records", size)
    except GroupSizesNeededError as error:
        sizes = _ask_group_sizes(error.listed)
    if sum(sizes.values()) != size:
        raise InputError(f"The group sizes add up to {sum(sizes.values()):,}, not to {size:,}.")
    return count("sized_groups", sizes)


def _apply(records: Records, origin: str) -> None:
    state.load_records(records, origin)
    st.session_state.estimate_tab = count_form.TAB


def _preview(records: Records, origin: str) -> None:
    if not records.counts.sample_size:
        raise InputError(NOBODY_REVIEWED.message)
    counts_side, account_side = st.columns(2, gap="large")
    with counts_side:
        widgets.table(analysis_tables.counts_table(records.counts, state.labels()))
        if records.groups:
            st.caption(f"Summed over {len(records.groups)} groups, which are estimated one by one.")
        widgets.notices(records.warnings)
        unanswered = any(notice.code == "registry_size_needed" for notice in records.warnings)
        st.button(
            "Use these counts",
            type="primary",
            on_click=_apply,
            args=(records, origin),
            disabled=unanswered,
        )
        if unanswered:
            st.caption(
                f"Type the registry size above: {records.counts.population:,} if this is everyone."
            )
    with account_side:
        widgets.table(record_tables.account_table(records))
    streams = state.remembered(f"{_SLOT}_streams", records, lambda: compare_streams(records))
    if len(streams) > 1:
        widgets.table(record_tables.stream_table(streams))


def _parts() -> tuple[list[Part], str]:
    """The sheets with their confirmed columns, and where they came from."""
    upload_side, help_side = st.columns([3, 2], gap="large")
    with upload_side:
        files = uploads.choose_files(
            f"One table of people, or a list per stream plus the review results ({uploads.FORMATS})",
            _SLOT,
            several=True,
        )
    with help_side:
        st.caption(
            "Records stay in this session's memory. Nothing changes until you use the counts."
        )
        with st.container(horizontal=True):
            trying = {"trying_example": True}
            st.button(
                "Try synthetic records",
                on_click=st.session_state.update,
                kwargs=trying,
                disabled=bool(files),
            )
            st.download_button(
                "Template (CSV)",
                TEMPLATE,
                "anchorcrc-template.csv",
                "text/csv",
                icon=":material/download:",
            )
    if files:
        st.session_state.trying_example = False
        return _uploaded_parts(files), "records"
    if not st.session_state.get("trying_example"):
        return [], ""
    with st.container(border=True):
        st.markdown("Confirm the columns of the synthetic records. Try `site` as the group.")
        sheet = state.remembered(
            f"{_SLOT}_example", None, lambda: open_bytes(synthetic_records(), "synthetic.csv")
        )
        roles = _confirm_roles(sheet, guess_roles(sheet), "synthetic", several=False)
    return [(sheet, roles)], "synthetic"


def _uploaded_parts(files: Sequence[UploadedFile]) -> list[Part]:
    boxes, sheets, parts = [st.container(border=True) for _ in files], [], []
    for i, (file, box) in enumerate(zip(files, boxes, strict=True)):
        with box:
            st.markdown(widgets.as_markdown(f"Confirm the columns of {quoted(file.name)}"))
            sheets.append(uploads.open_upload(file, f"{_SLOT}_file_{i}"))
    guesses = state.remembered(f"{_SLOT}_guesses", sheets, lambda: guess_together(sheets))
    for file, box, sheet, guess in zip(files, boxes, sheets, guesses, strict=True):
        with box:
            parts.append((sheet, _confirm_roles(sheet, guess, file.file_id, len(files) > 1)))
    return parts


def show() -> None:
    try:
        parts, origin = _parts()
        if not parts:
            st.session_state.import_population = ""  # It must not pass to the next file unseen.
            return
        size = st.text_input(
            "Registry size, if not everyone is listed",
            autocomplete="off",
            width=300,
            **state.kept("import_population"),
        )
        records = uploads.with_meanings(parts, _SLOT, lambda maps: _tabulate(parts, size, maps))
        _preview(records, origin)
    except InputError as error:
        widgets.problem(error)
