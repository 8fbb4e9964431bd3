"""The uploaded list that a sample is drawn from, and how its columns are read."""

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from anchorcrc_core import InputError
from anchorcrc_core.files.cells.sheet import Sheet
from anchorcrc_core.files.records.id_list import read_id_list
from anchorcrc_core.files.records.roles import Roles, guess_roles, require_columns
from anchorcrc_core.files.records.tiering import Tiering, typed_cuts
from anchorcrc_core.model.draw_record import Draw, is_draw_record, last_round, read_draw
from anchorcrc_core.model.imports import Columns
from anchorcrc_core.sampling.id_list import IdList
from pages.common import meanings, uploads, widgets
from pages.common.session import IncompleteError, kept, remembered

SLOT = "draw"


def choose() -> tuple[UploadedFile | None, Draw | None]:
    """The list, and the record of a draw that is to be repeated."""
    files = uploads.choose_files(f"The registry's list ({uploads.FORMATS})", SLOT, several=True)
    records = [file for file in files if is_draw_record(file.getvalue())]
    lists = [file for file in files if file not in records]
    if len(lists) > 1:
        raise InputError(f"A sample is drawn from one list, and {len(lists)} are loaded. Keep one.")
    draws = [read_draw(file.getvalue(), file.name) for file in records]
    return next(iter(lists), None), last_round(draws) if draws else None


def _ask(sheet: Sheet, key: str, sampling: str) -> Columns:
    guess, names = guess_roles(sheet), list(sheet.columns)
    with st.container(horizontal=True):
        columns = Columns(st.selectbox("ID column", names, None, **kept(f"who_{key}", guess.id)))
        if sampling != "simple":
            signals = st.multiselect(
                "Signal columns", names, **kept(f"how_{key}", list(guess.signals))
            )
            columns = columns._replace(signals=tuple(signals))
    if sampling == "by_tier":
        with st.container(horizontal=True, vertical_alignment="bottom"):
            tier = st.selectbox(
                "Tiers from",
                names,
                None,
                placeholder="A stage or a score",
                **kept(f"by_{key}"),
            )
            cuts = st.text_input(
                "Cut a score at",
                placeholder="Optional: 27, 28.5, 30",
                help="Left empty, bands are proposed from the scores alone.",
                disabled=tier is None,
                **kept(f"cuts_{key}_{tier}"),
            )
            by_stream = st.checkbox("By which streams signalled", **kept(f"streams_{key}"))
        columns = columns._replace(tier=tier, cuts=typed_cuts(cuts), by_stream=by_stream)
        if not (tier or by_stream):
            raise IncompleteError("Say what the tiers come from.")
    if columns.id is None or (sampling == "by_signal" and not columns.signals):
        raise IncompleteError("Choose the columns.")
    return columns


def read(
    file: UploadedFile, sampling: str, recorded: Columns | None = None
) -> tuple[IdList, Columns]:
    """The columns come back with the cuts that were used, proposed or not."""
    sheet = uploads.open_upload(file, f"{SLOT}_file")
    if not (recorded and recorded.id):
        recorded = None
    columns = recorded or _ask(sheet, f"{file.file_id}_{sheet.how_read}", sampling)
    require_columns([sheet], [*filter(None, (columns.id, columns.tier)), *columns.signals])
    part = sheet, Roles(columns.id, columns.signals, tier=columns.tier)
    tiering = Tiering(columns.cuts, by_stream=columns.by_stream)
    listed = meanings.with_meanings(
        [part],
        SLOT,
        lambda maps: remembered(
            f"{SLOT}_ids", (part, maps, tiering), lambda: read_id_list(part, maps, tiering)
        ),
    )
    widgets.notices(listed.warnings)
    return listed, columns._replace(cuts=listed.cuts)
