"""Widgets that several pages share. Those that show users' text show it literally."""

import re
from collections.abc import Callable, Iterable, Mapping
from html import escape
from typing import Any, Literal

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from anchorcrc_core import InputError
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.files.spreadsheet import to_csv
from anchorcrc_core.model.measure import Shown
from anchorcrc_core.model.notice import CATALOGUE, Notice
from anchorcrc_core.presentation.elements.tables import Table
from anchorcrc_core.presentation.result.sentences import worded
from anchorcrc_core.render.figures.style import Figure
from anchorcrc_core.render.reports import file_stem
from pages.common import buttons
from pages.common.session import IncompleteError
from pages.draft.study_draft import draft, passing
from pages.panels.guide import manual

_BADGES: dict[str, tuple[str, Literal["orange", "blue"]]] = {
    "example": ("Example: the paper's CRISP study", "orange"),
    "synthetic": ("Example: synthetic records", "orange"),
    "synthetic_counts": ("Example: synthetic counts", "orange"),
    "counts": ("Your data, from a counts file", "blue"),
    "typed": ("Your data", "blue"),
    "records": ("Your data, from records", "blue"),
    "file": ("From a saved analysis", "blue"),
    "link": ("From a link", "blue"),
}


def as_markdown(message: str) -> str:
    """Messages put users' text “in quotes”, and that becomes a code span, where nothing is markup."""

    def literal(piece: str) -> str:
        fence = "`" * (piece.count("`") + 1)
        return f"{fence} {piece} {fence}"

    pieces = re.split(r"“([^“”]*)”", " ".join(message.split()))
    return "".join(
        literal(piece) if i % 2 else re.sub(r"([\\`*_\[\]<>$~#|&!])", r"\\\1", piece)
        for i, piece in enumerate(pieces)
    )


def problem(error: InputError) -> None:
    if isinstance(error, IncompleteError):
        st.info(as_markdown(str(error)), icon=":material/edit:")
    else:
        st.error(as_markdown(str(error)), icon=":material/error:")


def passing_problem(error: InputError) -> None:
    """For one that has no place on the page."""
    st.toast(as_markdown(str(error)), icon=":material/error:", duration="long")


def notices(warnings: Iterable[Notice]) -> None:
    for notice in worded(warnings, draft.labels()):
        words = as_markdown(notice.message)
        if notice.code in CATALOGUE:  # A saved file may come from a release with other codes.
            words += f" {manual.link('More', f'warnings#{notice.code}')}"
        if notice.is_information:
            st.info(words, icon=":material/info:")
        else:
            st.warning(words, icon=":material/warning:")


def reworded(shown: Shown, *users_own: object) -> Shown:
    """With the user's name for the measure. Sections and warnings have it already."""
    return draft.labels().rewording(*users_own)(shown)


def label(words: str) -> str:
    """Of a control that names the measure."""
    return as_markdown(reworded(words))


def number_field(label: str, **options: Any) -> None:
    """It holds text, for `units` to read. A browser's own number field drops a decimal comma."""
    st.text_input(label, autocomplete="off", **options)


def percent_slider(label: str, step: float, **options: Any) -> None:
    st.slider(label, 0.0, 100.0, step=step, format="%.4g%%", **options)


def text(words: str, style: str = "") -> None:
    st.html(f'<p class="{style}">{escape(words)}</p>')


def table(content: Table) -> None:
    st.html(content.to_html(explain=True))


def download_name(what: str, of_study: bool = True) -> str:
    """A file that is not about the study on screen does not take its name."""
    stem = file_stem(draft.labels().study if of_study else "")
    return f"{stem}-interim-{what}" if of_study and draft.is_interim() else f"{stem}-{what}"


def chart(
    figure: Figure, name: str, alt: str, *, stretch: bool = False, of_study: bool = True
) -> None:
    filename = download_name(name, of_study)
    saved = {"format": draft.chart_format, "filename": filename, "scale": 2}
    config = {
        "displaylogo": False,
        "showSendToCloud": False,
        "modeBarButtons": [["toImage"]],
        "toImageButtonOptions": saved,
    }
    height: int | Literal["stretch"] = "stretch" if stretch else figure.layout.height
    st.plotly_chart(figure, theme=None, config=config, key=f"chart_{name}", alt=alt, height=height)


def download(
    label: str, build: Callable[[], bytes | str], name: str, mime: str, *, of_study: bool = True
) -> None:
    """A button whose file is built on click, and named after the study."""
    buttons.download(label, build, download_name(name, of_study), mime, key=f"download_{name}")


def csv_button(
    label: str, frame: Callable[[], pd.DataFrame], name: str, *, of_study: bool = True
) -> None:
    download(label, lambda: to_csv(frame()), f"{name}.csv", "text/csv", of_study=of_study)


def source_badge() -> None:
    if passing.link_error:
        return
    loaded = draft.source()
    label, colour = _BADGES[loaded.origin if loaded else "typed"]
    st.badge(label, color=colour)
    if draft.is_interim():
        st.badge("Interim: review goes on", color="red", icon=":material/hourglass_top:")


def tabs(key: str, views: Mapping[str, Callable[[], None]]) -> None:
    """Only the open tab is worked out."""
    for tab, show in zip(
        st.tabs(list(views), key=key, on_change="rerun"), views.values(), strict=True
    ):
        if tab.open:
            with tab:
                try:
                    show()
                except InputError as error:
                    problem(error)


def title_row(title: str) -> DeltaGenerator:
    """The page's title, in a row that more can be added to."""
    row = st.container(horizontal=True, vertical_alignment="center")
    row.title(title, width="content", anchor=False)
    return row


def choose_table(result: Result, **options: Any) -> Result:
    """The total, or one group or period. Without a total, the last that has an estimate comes first."""
    if not (labels := list(result.estimated_tables)):
        return result
    first = None if result.headline else len(labels) - 1
    label = st.selectbox(
        f"Show one {result.table_name}", labels, first, placeholder="The total", **options
    )
    return result if label is None else result.table_results[label]


def result_or_pointer() -> Result | None:
    """For pages without the form: the result, or why there is none."""
    try:
        return draft.result()
    except InputError as error:
        problem(error)
        st.page_link("pages/estimate.py", label="Go to the form", icon=":material/arrow_back:")
        return None
