"""Figures of a comparison of designs on a known registry."""

import numpy as np

from anchorcrc_core.methods.paper.estimators import Limits
from anchorcrc_core.model.labels import Labels
from anchorcrc_core.presentation.elements import numbers, palette
from anchorcrc_core.presentation.elements.charts import count_axis
from anchorcrc_core.presentation.simulation.design_comparisons import DESIGN_NAMES, signals_in
from anchorcrc_core.render.figures.simulations import interval_traces, truth_line
from anchorcrc_core.render.figures.style import Figure, Spec, axis, figure, note
from anchorcrc_core.simulation.designs import DesignComparison

SAMPLES_SHOWN = 40
_GAP = 5


def one_sample_figure(run: DesignComparison, revealed: bool) -> Figure:
    """Each design's first study. Until it is revealed, nothing in the figure tells the truth."""
    traces: list[Spec] = []
    notes: list[Spec] = []
    for y, (design, (estimate, limits)) in enumerate(run._first.items()):
        low, value, high = (float(each[0]) for each in (limits.low, estimate.value, limits.high))
        if np.isnan(value):
            notes.append(note(0.5, y, "Too few reviews for an estimate", xref="paper"))
            continue
        colour = palette.MISS if revealed and not low <= run.cases <= high else palette.BLUE
        traces.append(
            {
                "x": [low, value, high],
                "y": [y] * 3,
                "name": DESIGN_NAMES[design],
                "mode": "lines+markers",
                "line": {"color": colour, "width": 5},
                "marker": {"symbol": "diamond", "size": [0, 16, 0], "color": colour, "opacity": 1},
                "hoverinfo": "skip",
            }
        )
        text = f"<b>{numbers.whole(value)}</b> ({numbers.span((low, high), 0)})"
        notes.append(note(value, y, text, yshift=22, bgcolor="white"))
    shapes = []
    if (signals := signals_in(run.census)) is not None:
        dashed = {"color": palette.SIGNALS, "width": 2, "dash": "dash"}
        shapes.append(truth_line(signals, "x") | {"line": dashed})
        text = f"The signal alone: {signals:,}"
        notes.append(note(signals, 0, text, yref="paper", yanchor="bottom", bgcolor="white"))
    if revealed:
        shapes.append(truth_line(run.cases, "x"))
        text = f"<b>Truth: {run.cases:,}</b>"
        notes.append(note(run.cases, 1, text, yref="paper", yanchor="bottom"))
    names = [DESIGN_NAMES[design] for design in run._first]
    rows = axis(tickvals=list(range(len(names))), ticktext=names, range=[len(names) - 0.3, -0.6])
    return figure(
        traces,
        330,
        xaxis=axis(f"Number of cases, with {numbers.level(run.confidence_level)} interval"),
        yaxis=rows | {"showgrid": False, "ticklabelstandoff": 10},
        shapes=shapes,
        annotations=notes,
    )


def samples_figure(run: DesignComparison, labels: Labels) -> Figure:
    """The designs' first intervals, side by side on one scale."""
    shown = min(SAMPLES_SHOWN, run.replicates)
    starts = [(shown + _GAP) * place for place in range(len(run._first))]
    firsts = [np.array([estimate.value, *limits]) for estimate, limits in run._first.values()]
    values, low, high = np.concatenate([each[:, :shown] for each in firsts], axis=1)
    places = [start + step for start in starts for step in range(shown)]
    return figure(
        interval_traces(places, values, Limits(low, high), run.cases, palette.BLUE),
        250,
        xaxis=axis(
            tickvals=[start + (shown - 1) / 2 for start in starts],
            ticktext=[f"{DESIGN_NAMES[design]}: first {shown}" for design in run._first],
            range=[-2, places[-1] + 2],
            showgrid=False,
        ),
        yaxis=axis(count_axis(labels)),
        shapes=[truth_line(run.cases, "y")],
        showlegend=True,
    )
