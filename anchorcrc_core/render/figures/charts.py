"""The charts, drawn with Plotly."""

import math
import textwrap
from collections.abc import Sequence

from anchorcrc_core.model.counts import FloatArray
from anchorcrc_core.presentation.elements import palette
from anchorcrc_core.presentation.elements.charts import (
    Chart,
    Curves,
    Forest,
    Line,
    Mark,
    Series,
    Step,
    Story,
    Track,
)
from anchorcrc_core.render.figures.style import TEXT_SIZE, Figure, Spec, axis, figure, literal, note

_ROW_HEIGHT = 44
_HALO = "rgba(255,255,255,0.85)"
_QUIET = {"hoverinfo": "skip", "showlegend": False, "cliponaxis": False}


def _guide(x: list[float], y: list[float], colour: str = palette.MUTED, **line: str) -> Spec:
    look = {"color": colour, "width": 1.5} | line
    return {"x": x, "y": y, "mode": "lines", "line": look, "hoverinfo": "skip"}


def forest_figure(forest: Forest, text_size: int = TEXT_SIZE) -> Figure:
    right = forest.axis_range[1]
    traces: list[Spec] = []
    names, values = [], []
    for y, row in enumerate(forest.rows):
        strong, clipped = row.style == "strong", row.high > right
        bold = "<b>{}</b>" if strong else "{}"
        detail = f'<br><span style="font-size:85%;color:{palette.MUTED}">{row.detail}</span>'
        names.append(bold.format(literal(row.name)) + (detail if row.detail else ""))
        values.append(bold.format(row.text))
        traces.append(
            {
                "x": [row.low, row.estimate, min(row.high, right)],
                "y": [y] * 3,
                "mode": "lines+markers",
                "name": literal(row.name),
                "line": {"color": row.colour, "width": 5 if strong else 2.5},
                "marker": {
                    "symbol": [
                        "line-ns",
                        "diamond" if strong else "circle",
                        "triangle-right" if clipped else "line-ns",
                    ],
                    "size": [10, 18 if strong else 12, 10],
                    "color": "white" if row.style == "muted" else row.colour,
                    "line": {"color": row.colour, "width": 2},
                    "opacity": 1,
                },
                "cliponaxis": False,
                "hovertemplate": f"{row.text}<extra></extra>",
            }
        )
    if forest.rule is not None:
        traces.insert(0, _guide([forest.rule] * 2, [-0.5, len(names) - 0.5], dash="dot"))
    rows = axis(range=[len(names) - 0.5, -0.5], tickvals=list(range(len(names))), showgrid=False)
    return figure(
        [*traces, {"x": [], "y": [], "yaxis": "y2"}],  # An axis is drawn only if a trace uses it.
        _ROW_HEIGHT * len(names) + 6 * text_size,
        text_size,
        xaxis=axis(forest.axis_title, range=forest.axis_range),
        yaxis=rows | {"ticktext": names, "ticklabelstandoff": 8},
        yaxis2=rows
        | {"ticktext": values, "side": "right", "overlaying": "y", "ticklabelstandoff": 10},
    )


def story_figure(steps: Sequence[Step], height: int, text_size: int = TEXT_SIZE) -> Figure:
    places = list(range(len(steps)))
    bars = {
        "type": "bar",
        "x": places,
        "base": [step.bottom for step in steps],
        "y": [step.top - step.bottom for step in steps],
        "marker": {"color": [step.colour for step in steps]},
        "width": 0.72,
        "hoverinfo": "skip",
    }
    levels = steps[0].top, steps[1].bottom, steps[2].top
    joins = [_guide([i + 0.36, i + 0.64], [level] * 2) for i, level in enumerate(levels)]
    large = {"size": round(1.7 * text_size)}
    names = ["<br>".join(map(literal, textwrap.wrap(step.name, 14))) for step in steps]
    return figure(
        [bars, *joins],
        height,
        text_size,
        xaxis=axis(tickvals=places, ticktext=names, tickangle=0, showgrid=False, showline=True),
        yaxis=axis(visible=False, range=[0, 1.15 * max(step.top for step in steps) or 1]),
        annotations=[
            note(x, step.top, f"<b>{step.text}</b>", yanchor="bottom", font=large)
            for x, step in enumerate(steps)
        ],
    )


def _tint(colour: str) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},0.14)"


def _marked(marks: Sequence[Mark], left: float, right: float) -> tuple[list[Spec], list[Spec]]:
    """A dot for each mark, and its label."""
    dots, notes = [], []
    for mark in marks:
        dot = {"size": 17, "color": mark.colour, "line": {"color": "white", "width": 2}}
        dots.append({"x": [mark.x], "y": [mark.y], "mode": "markers", "marker": dot} | _QUIET)
        lean = "left" if mark.x < left + 0.7 * (right - left) else "right"
        above = {"xanchor": lean, "yanchor": "bottom", "yshift": 12, "bgcolor": _HALO}
        notes.append(note(mark.x, mark.y, f"<b>{literal(mark.text)}</b>", **above))
    return dots, notes


def line_trace(line: Line, width: float = 3) -> Spec:
    trace: Spec = {
        "x": line.x.tolist(),
        "y": line.y.tolist(),
        "name": line.name,
        "mode": "lines",
        "line": {"color": line.colour, "dash": line.dash, "width": width},
    }
    if line.filled:
        trace |= {"fill": "tozeroy", "fillcolor": _tint(line.colour)}
    return trace


def curves_figure(curves: Curves, height: int, text_size: int = TEXT_SIZE) -> Figure:
    left, right = curves.x_range

    def label(low: float, high: float, y: float, text: str) -> Spec:
        """Above the middle of a span, or running inwards from its end when that is near an edge."""
        middle = (low + high) / 2
        place = (middle - left) / ((right - left) or 1)
        side = "left" if place < 0.25 else "right" if place > 0.75 else "center"
        x = {"left": low, "center": middle, "right": high}[side]
        return note(x, y, text, xanchor=side, yanchor="bottom", yshift=3)

    hover = {"hovertemplate": "±%{y:,.1f}"} if curves.y_title else {"hoverinfo": "x+name"}
    traces = [line_trace(line) | hover for line in curves.lines]
    dots, notes = _marked(curves.marks, left, right)
    for bar in curves.bars:
        caps = {"symbol": "line-ns", "size": 11, "line": {"color": bar.colour, "width": 3}}
        traces.append(line_trace(bar, 4) | _QUIET | {"mode": "lines+markers", "marker": caps})
        notes.append(label(float(bar.x[0]), float(bar.x[1]), float(bar.y[0]), bar.name))
    if rule := curves.rule:
        traces.append(_guide([rule.x] * 2, [0, rule.y], rule.colour) | _QUIET)
        notes.append(label(rule.x, rule.x, rule.y, f"<b>{rule.text}</b>"))
    return figure(
        traces + dots,
        height,
        text_size,
        xaxis=axis(curves.x_title, ticksuffix=curves.x_suffix, hoverformat=",.4~r"),
        yaxis=axis(curves.y_title, range=curves.y_range, visible=bool(curves.y_title)),
        annotations=notes,
        showlegend=not curves.bars,
        # Margins that are already wide enough spare Plotly a second drawing pass.
        margin={
            "l": 5.5 * text_size if curves.y_title else 20,
            "r": 30,
            "t": (1 if curves.bars else 2.6) * text_size,
            "b": 4.2 * text_size,
        },
        hovermode="x unified" if curves.y_title else "closest",
    )


def _gapped(values: FloatArray) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.tolist()]


def _track_traces(series: Series, track: Track) -> list[Spec]:
    x, suffix = series.x.tolist(), series.y_suffix
    trace: Spec = {
        "x": x,
        "y": _gapped(track.y),
        "name": literal(track.name),
        "mode": "lines+markers" if series.ticks else "lines",
        "line": {"color": track.colour, "dash": track.dash, "width": 3},
        "marker": {"size": 10 if len(x) < 30 else 5},
        "hovertemplate": f"%{{y:,.3~r}}{suffix}",
        "cliponaxis": not series.ticks,
    }
    if track.limits is None:
        return [trace]
    low, high = track.limits
    trace["customdata"] = list(zip(_gapped(low), _gapped(high), strict=True))
    trace["hovertemplate"] += " (%{customdata[0]:,.3~r} to %{customdata[1]:,.3~r})"
    if series.ticks:
        whiskers = {"array": _gapped(high - track.y), "arrayminus": _gapped(track.y - low)}
        return [trace | {"error_y": whiskers | {"symmetric": False, "thickness": 2, "width": 5}}]
    outline = {"x": x + x[::-1], "y": _gapped(low) + _gapped(high)[::-1], "mode": "none"}
    band = outline | {"fill": "toself", "fillcolor": _tint(track.colour)}
    return [band | _QUIET | {"cliponaxis": True}, trace]


def series_figure(series: Series, height: int, text_size: int = TEXT_SIZE) -> Figure:
    traces = [trace for track in series.tracks for trace in _track_traces(series, track)]
    dots, notes = _marked(series.marks, float(series.x.min()), float(series.x.max()))
    across = axis(series.x_title, ticksuffix=series.x_suffix, showline=True)
    if series.ticks:
        every = math.ceil(len(series.ticks) / 12)
        names = [literal(tick) for tick in series.ticks[::every]]
        across |= {"tickvals": series.x[::every].tolist(), "ticktext": names, "showgrid": False}
    return figure(
        traces + dots,
        height,
        text_size,
        xaxis=across,
        yaxis=axis(series.y_title, range=series.y_range, ticksuffix=series.y_suffix),
        annotations=notes,
        showlegend=True,
        margin={"l": 5.5 * text_size, "r": 30, "t": 2.6 * text_size, "b": 3 * text_size},
        hovermode="x unified",
    )


def chart_figure(chart: Chart, height: int, text_size: int = TEXT_SIZE) -> Figure:
    """Any chart that pages show. A forest plot takes the height that its rows need."""
    match chart:
        case Forest():
            return forest_figure(chart, text_size)
        case Story():
            return story_figure(chart.steps, height, text_size)
        case Curves():
            return curves_figure(chart, height, text_size)
        case Series():
            return series_figure(chart, height, text_size)
    raise TypeError(f"Only the exports draw a {type(chart).__name__}.")
