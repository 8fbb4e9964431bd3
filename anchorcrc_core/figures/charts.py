"""The forest plot, the story and the curves."""

import textwrap
from collections.abc import Sequence

from anchorcrc_core.figures.style import TEXT_SIZE, Figure, Spec, axis, figure, literal, note
from anchorcrc_core.presentation import palette
from anchorcrc_core.presentation.charts import Curves, Forest, Line, Step

_ROW_HEIGHT = 44
_HALO = "rgba(255,255,255,0.85)"


def forest_figure(forest: Forest, text_size: int = TEXT_SIZE) -> Figure:
    right = forest.axis_range[1]
    traces: list[Spec] = []
    names, values = [], []
    for y, row in enumerate(forest.rows):
        strong, clipped = row.style == "strong", row.high > right
        bold = "<b>{}</b>" if strong else "{}"
        detail = f'<br><span style="font-size:85%;color:{palette.MUTED}">{row.detail}</span>'
        names.append(bold.format(literal(row.name)) + detail * bool(row.detail))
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
    joins = [
        {
            "x": [i + 0.36, i + 0.64],
            "y": [level] * 2,
            "mode": "lines",
            "line": {"color": palette.MUTED, "width": 1.5},
            "hoverinfo": "skip",
        }
        for i, level in enumerate((steps[0].top, steps[1].bottom, steps[2].top))
    ]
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


def line_trace(line: Line, width: float = 3) -> Spec:
    trace: Spec = {
        "x": line.x.tolist(),
        "y": line.y.tolist(),
        "name": line.name,
        "mode": "lines",
        "line": {"color": line.colour, "dash": line.dash, "width": width},
    }
    if line.filled:
        red, green, blue = bytes.fromhex(line.colour[1:])
        trace |= {"fill": "tozeroy", "fillcolor": f"rgba({red},{green},{blue},0.14)"}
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
    quiet = {"hoverinfo": "skip", "showlegend": False, "cliponaxis": False}
    notes = []
    for bar in curves.bars:
        caps = {"symbol": "line-ns", "size": 11, "line": {"color": bar.colour, "width": 3}}
        traces.append(line_trace(bar, 4) | quiet | {"mode": "lines+markers", "marker": caps})
        notes.append(label(float(bar.x[0]), float(bar.x[1]), float(bar.y[0]), bar.name))
    for mark in curves.marks:
        dot = {"size": 17, "color": mark.colour, "line": {"color": "white", "width": 2}}
        traces.append({"x": [mark.x], "y": [mark.y], "mode": "markers", "marker": dot} | quiet)
        lean = "left" if mark.x < left + 0.7 * (right - left) else "right"
        above = {"xanchor": lean, "yanchor": "bottom", "yshift": 12, "bgcolor": _HALO}
        notes.append(note(mark.x, mark.y, f"<b>{mark.text}</b>", **above))
    if rule := curves.rule:
        line = {"color": rule.colour, "width": 1.5}
        traces.append({"x": [rule.x] * 2, "y": [0, rule.y], "mode": "lines", "line": line} | quiet)
        notes.append(label(rule.x, rule.x, rule.y, f"<b>{rule.text}</b>"))
    return figure(
        traces,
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
