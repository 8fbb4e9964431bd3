"""Widgets that several pages share. Those that show users' text show it literally."""

import re
from collections.abc import Callable, Iterable
from html import escape
from typing import Any, Literal

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from anchorcrc_core import InputError
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.presentation.elements.tables import Table, to_csv
from anchorcrc_core.presentation.result.sentences import worded
from anchorcrc_core.render.figures.style import Figure
from anchorcrc_core.render.reports import file_stem
from pages.draft import state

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
    if isinstance(error, state.IncompleteError):
        st.info(as_markdown(str(error)), icon=":material/edit:")
    else:
        st.error(as_markdown(str(error)), icon=":material/error:")


def notices(warnings: Iterable[Notice]) -> None:
    for notice in worded(warnings, state.labels()):
        if notice.is_information:
            st.info(as_markdown(notice.message), icon=":material/info:")
        else:
            st.warning(as_markdown(notice.message), icon=":material/warning:")


def number_field(label: str, key: str, step: float = 1.0, **options: Any) -> float | None:
    """It has no bounds of its own: Streamlit would refuse a value silently, and the core says why."""
    value = st.number_input(label, value=None, step=step, format="%g", **state.kept(key), **options)
    return None if value is None else float(value)


def percent_slider(label: str, key: str, step: float, on_change: Callable[[], None]) -> None:
    st.slider(
        label, 0.0, 100.0, step=float(step), format="%.4g%%", on_change=on_change, **state.kept(key)
    )


def text(words: str, style: str = "") -> None:
    st.html(f'<p class="{style}">{escape(words)}</p>')


def table(content: Table) -> None:
    st.html(content.to_html(explain=True))


def download_name(what: str, of_study: bool = True) -> str:
    """A file that is not about the study on screen does not take its name."""
    return f"{file_stem(state.labels().study if of_study else '')}-{what}"


def chart(
    figure: Figure, name: str, alt: str, *, stretch: bool = False, of_study: bool = True
) -> None:
    filename = download_name(name, of_study)
    saved = {"format": st.session_state.chart_format, "filename": filename, "scale": 2}
    config = {
        "displaylogo": False,
        "showSendToCloud": False,
        "modeBarButtons": [["toImage"]],
        "toImageButtonOptions": saved,
    }
    height: int | Literal["stretch"] = "stretch" if stretch else figure.layout.height
    st.plotly_chart(figure, theme=None, config=config, key=f"chart_{name}", alt=alt, height=height)


def chart_format() -> None:
    st.radio(
        "The camera above a chart saves it as",
        ["png", "svg"],
        format_func=str.upper,
        horizontal=True,
        **state.kept("chart_format"),
    )


def download(
    label: str, build: Callable[[], bytes | str], name: str, mime: str, *, of_study: bool = True
) -> None:
    """A button whose file is built on click, and named after the study."""
    icon, name = ":material/download:", download_name(name, of_study)
    st.download_button(label, build, name, mime, icon=icon, on_click="ignore")


def csv_button(
    label: str, frame: Callable[[], pd.DataFrame], name: str, *, of_study: bool = True
) -> None:
    download(label, lambda: to_csv(frame()), f"{name}.csv", "text/csv", of_study=of_study)


def source_badge() -> None:
    if st.session_state.link_error:
        return
    loaded = state.source()
    label, colour = _BADGES[loaded.origin if loaded else "typed"]
    st.badge(label, color=colour)


def title_row(title: str) -> DeltaGenerator:
    """The page's title, in a row that more can be added to."""
    row = st.container(horizontal=True, vertical_alignment="center")
    row.title(title, width="content", anchor=False)
    return row


def result_or_pointer() -> Result | None:
    """For pages without the form: the result, or why there is none."""
    try:
        return state.result()
    except InputError as error:
        problem(error)
        st.page_link("pages/estimate.py", label="Go to the form", icon=":material/arrow_back:")
        return None
