"""Draw the planned sample, and download its worksheet and record."""

import secrets

import streamlit as st

from anchorcrc_core import Plan, draw_sample
from anchorcrc_core.checks import MAX_SEED, typed_count
from anchorcrc_core.planning.sample import Sample
from anchorcrc_core.records.id_list import IdList, read_id_list
from anchorcrc_core.records.roles import Roles, guess_roles
from anchorcrc_core.spreadsheet import MIME_TYPE
from pages.common import state, uploads, widgets

_SLOT = "draw"


def _id_list(plan: Plan) -> IdList | None:
    split = plan.allocation != "simple"
    files = uploads.choose_files(
        f"The registry's IDs{' and signals' * split} ({uploads.FORMATS})"
        + f". Without a file, they are 1 to {plan.design.population:,}" * (not split),
        _SLOT,
        several=False,
    )
    if not files:
        if split:
            raise state.IncompleteError(
                "A split by signal needs a file that says who is signalled."
            )
        return None
    sheet = uploads.open_upload(files[0], f"{_SLOT}_file")
    guess, columns = guess_roles(sheet), list(sheet.frame.columns)
    id_key, signals_key = (f"{name}_{files[0].file_id}_{sheet.how_read}" for name in ("who", "how"))
    state.set_defaults({id_key: guess.id, signals_key: list(guess.signals)})
    with st.container(horizontal=True):
        person = st.selectbox("ID column", columns, None, **state.kept(id_key))
        signals = (
            st.multiselect("Signal columns", columns, **state.kept(signals_key)) if split else []
        )
    if person is None or (split and not signals):
        raise state.IncompleteError("Choose the columns.")
    part = sheet, Roles(person, tuple(signals))
    listed = uploads.with_meanings(
        [part],
        _SLOT,
        lambda maps: state.remembered(
            f"{_SLOT}_ids", (part, maps), lambda: read_id_list(part, maps)
        ),
    )
    widgets.notices(listed.warnings)
    if len(listed.ids) != plan.design.population:
        st.warning(
            f"The file has {len(listed.ids):,} people, and the design assumes "
            f"{plan.design.population:,}. The draw uses the file; update the registry size to match."
        )
    return listed


def _draw(plan: Plan, listed: IdList | None, seed: int) -> Sample:
    if listed is None:
        return draw_sample(plan.design.population, plan.sample_size, seed=seed, method="sha256")
    if plan.allocation == "simple":
        sample = draw_sample(listed.ids, plan.sample_size, seed=seed, method="sha256")
    else:
        sample = draw_sample(
            listed.ids,
            plan.sample_size,
            seed=seed,
            method="sha256",
            signalled=listed.signalled,
            signals_reviewed=plan.signals_to_draw(sum(listed.signalled), len(listed.ids)),
        )
    return Sample(sample.ids, sample.record | {"duplicate_rows": listed.duplicate_rows})


def show(plan: Plan) -> None:
    state.set_defaults({"draw_seed": str(secrets.randbelow(1_000_000))})
    listed = _id_list(plan)
    row = st.container(horizontal=True, vertical_alignment="bottom")
    typed = row.text_input("Seed", width=150, **state.kept("draw_seed"))
    inputs = plan, listed, typed_count(typed, "The seed", MAX_SEED)
    if row.button(f"Draw {plan.sample_size:,} records", type="primary"):
        st.session_state["drawn_sample"] = inputs, _draw(*inputs)
    asked, sample = st.session_state.get("drawn_sample", (None, None))
    if asked != inputs:
        st.session_state.pop("drawn_sample", None)
        return
    with row:
        widgets.download("Review worksheet", sample.worksheet, "worksheet.xlsx", MIME_TYPE)
        widgets.download("Record of the draw", sample.record_json, "draw.json", "application/json")
    strata = sample.record["strata"].items()
    drawn = " and ".join(
        f"{s['drawn']:,} of {s['size']:,} {name}".removesuffix(" all") for name, s in strata
    )
    st.success(
        f"Drawn: {drawn} records. Reviewers type yes or no under “result”; the worksheet does not "
        "show the signal. Then load it on the Estimate page, together with your file of signals."
    )
