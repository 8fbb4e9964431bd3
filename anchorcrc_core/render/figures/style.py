"""The look that all figures share."""

import html
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from anchorcrc_core.presentation.elements import palette

Figure = Any
Spec = dict[str, Any]

TEXT_SIZE = 15
LEGEND = {"orientation": "h", "y": 1.02, "yanchor": "bottom", "x": 0}


def literal(text: str) -> str:
    """Plotly reads a little HTML in every label, and users' words must not count as that."""
    return html.escape(text, quote=False)


def axis(title: str = "", **options: Any) -> Spec:
    return {
        "title": {"text": literal(title), "standoff": 10},
        "gridcolor": palette.GRID,
        "zeroline": False,
        "automargin": True,
        "fixedrange": True,
        "exponentformat": "none",
        "separatethousands": True,
    } | options


def note(x: float, y: float, text: str, **options: Any) -> Spec:
    return {"x": x, "y": y, "text": text, "showarrow": False} | options


def figure(
    traces: Sequence[Spec], height: int, text_size: int = TEXT_SIZE, **layout: Any
) -> Figure:
    base = {
        "template": {},  # Plotly's default one costs more to copy than all the rest to build.
        "height": height,
        "font": {
            "family": "Source Sans, Arial, sans-serif",
            "size": text_size,
            "color": palette.INK,
        },
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 10, "r": 20, "t": 28, "b": 10},
        "showlegend": False,
        "legend": LEGEND,
        "hoverlabel": {"namelength": -1},
    }
    # Validation would take most of a slider move's time, so the tests do it instead.
    data = [{"type": "scatter"} | trace for trace in traces]
    return go.Figure({"data": data, "layout": base | layout}, _validate=False)
