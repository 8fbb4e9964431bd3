"""Native, editable PowerPoint charts. An interval is a two-point line: there are no error bars."""

import textwrap
from collections.abc import Sequence
from typing import Any

from pptx.chart.data import CategoryChartData, XyChartData
from pptx.dml.color import RGBColor
from pptx.enum.chart import (
    XL_CHART_TYPE,
    XL_LABEL_POSITION,
    XL_LEGEND_POSITION,
    XL_MARKER_STYLE,
    XL_TICK_LABEL_POSITION,
)
from pptx.enum.dml import MSO_LINE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Pt

from anchorcrc_core.presentation import palette
from anchorcrc_core.presentation.charts import Curves, Forest, ForestRow, Step
from anchorcrc_core.reports.axes import tick_step, ticks

Box = tuple[int, int, int, int]

FONT = "Arial"

_DASHES = {"dash": MSO_LINE.DASH, "dot": MSO_LINE.SQUARE_DOT}


def rgb(colour: str) -> Any:
    return RGBColor.from_string(colour.lstrip("#"))


def _add_chart(slide: Any, kind: Any, box: Box, data: Any, description: str) -> Any:
    frame = slide.shapes.add_chart(kind, *box, data)
    frame._element.nvGraphicFramePr.cNvPr.set("descr", description)
    chart = frame.chart
    chart.has_legend = chart.has_title = False
    chart.font.name = FONT
    chart.font.size, chart.font.color.rgb = Pt(16), rgb(palette.INK)
    chart.value_axis.has_major_gridlines = chart.value_axis.visible = False
    return chart


def _write(frame: Any, text: str, size: int, bold: bool = False) -> None:
    frame.text = text
    frame.word_wrap = False
    for paragraph in frame.paragraphs:
        for run in paragraph.runs:
            run.font.name = FONT
            run.font.size, run.font.bold, run.font.color.rgb = Pt(size), bold, rgb(palette.INK)


def _label(point: Any, text: str, position: Any, size: int = 15, bold: bool = False) -> None:
    _write(point.data_label.text_frame, text, size, bold)
    point.data_label.position = position


class _Scatter:
    """Collects the series of an XY chart, since python-pptx needs all data before any styling.

    Series names become cells of the chart's own workbook, so none may begin with a user's text.
    """

    def __init__(self) -> None:
        self._data: Any = XyChartData()
        self._looks: list[dict[str, Any]] = []

    def add(self, name: str, x: Sequence[float], y: Sequence[float], **look: Any) -> None:
        series = self._data.add_series(name)
        for point in zip(x, y, strict=True):
            series.add_data_point(*map(float, point))
        self._looks.append(look)

    def draw(
        self, slide: Any, box: Box, x_title: str, x_range: Sequence[float], y_range: Sequence[float]
    ) -> Any:
        chart = _add_chart(slide, XL_CHART_TYPE.XY_SCATTER_LINES, box, self._data, x_title)
        axis = chart.category_axis
        axis.minimum_scale, axis.maximum_scale = _rounded_out(*x_range)
        axis.major_unit = tick_step(*x_range)
        axis.has_major_gridlines = True
        axis.major_gridlines.format.line.color.rgb = axis.format.line.color.rgb = rgb(palette.GRID)
        axis.tick_label_position = XL_TICK_LABEL_POSITION.LOW
        _write(axis.axis_title.text_frame, x_title, 16)
        chart.value_axis.minimum_scale, chart.value_axis.maximum_scale = y_range
        for series, look in zip(chart.plots[0].series, self._looks, strict=True):
            self._style(series, **look)
        return chart

    @staticmethod
    def _style(
        series: Any,
        colour: str = palette.INK,
        width: float = 0,
        dash: str = "solid",
        marker: Any = XL_MARKER_STYLE.NONE,
        label: tuple[Any, ...] = (),
    ) -> None:
        series.smooth = False
        if width:
            series.format.line.color.rgb, series.format.line.width = rgb(colour), Pt(width)
            series.format.line.dash_style = _DASHES.get(dash, MSO_LINE.SOLID)
        else:
            series.format.line.fill.background()
        series.marker.style = marker
        if marker != XL_MARKER_STYLE.NONE:
            series.marker.size = 11
            series.marker.format.fill.solid()
            series.marker.format.fill.fore_color.rgb = rgb(colour)
            series.marker.format.line.color.rgb = rgb(colour)
        if label:
            _label(series.points[0], *label)


def _rounded_out(low: float, high: float) -> tuple[float, float]:
    """PowerPoint counts ticks from the axis minimum, so the ends must be round themselves."""
    step = tick_step(low, high)
    values = ticks(low, high)
    return values[0] - step * (values[0] > low), values[-1] + step * (values[-1] < high)


def _place_plot(chart: Any, left: float, width: float) -> None:
    plot_area = chart._chartSpace.chart.plotArea
    for old in plot_area.xpath("c:layout"):
        plot_area.remove(old)
    layout = (
        f'<c:layout {nsdecls("c")}><c:manualLayout><c:layoutTarget val="inner"/>'
        f'<c:xMode val="edge"/><c:yMode val="edge"/><c:x val="{left}"/><c:y val="0.02"/>'
        f'<c:w val="{width}"/><c:h val="0.82"/></c:manualLayout></c:layout>'
    )
    plot_area.insert(0, parse_xml(layout))


def add_forest(slide: Any, box: Box, forest: Forest, rows: Sequence[ForestRow]) -> None:
    left, right = _rounded_out(*forest.axis_range)
    scatter = _Scatter()
    for i, row in enumerate(rows):
        y, strong = [len(rows) - i], row.style == "strong"
        name = f"{row.name}\n{row.detail}".strip()
        limits = [row.low, min(row.high, right)]
        scatter.add(
            f"Interval: {row.name}", limits, y * 2, colour=row.colour, width=5 if strong else 2.5
        )
        shape = XL_MARKER_STYLE.SQUARE if row.style == "muted" else XL_MARKER_STYLE.CIRCLE
        scatter.add(f"Estimate: {row.name}", [row.estimate], y, colour=row.colour, marker=shape)
        scatter.add("Name", [left], y, label=(name, XL_LABEL_POSITION.LEFT, 13, strong))
        text = "→ " * (row.high > right) + row.text
        scatter.add("Figures", [right], y, label=(text, XL_LABEL_POSITION.RIGHT, 13, strong))
    chart = scatter.draw(slide, box, forest.axis_title, forest.axis_range, (0.4, len(rows) + 0.6))
    _place_plot(chart, 0.26, 0.48)


def add_curves(slide: Any, box: Box, curves: Curves) -> None:
    scatter, above = _Scatter(), XL_LABEL_POSITION.ABOVE
    # Longest first: LibreOffice drops a series that is followed by a longer one.
    for line in sorted(curves.lines, key=lambda line: -len(line.x)):
        x, y = line.x.tolist(), line.y.tolist()
        scatter.add(line.name, x, y, colour=line.colour, width=2.5, dash=line.dash)
    for bar in curves.bars:
        scatter.add(
            bar.name, bar.x.tolist(), bar.y.tolist(), colour=bar.colour, width=4, dash=bar.dash
        )
        scatter.add("Label", [bar.x.mean()], bar.y[:1].tolist(), label=(bar.name, above))
    for mark in curves.marks:
        # The legend names it: a label beside it would run across the curves.
        scatter.add(
            mark.text, [mark.x], [mark.y], colour=mark.colour, marker=XL_MARKER_STYLE.CIRCLE
        )
    if rule := curves.rule:
        scatter.add(
            rule.text, [rule.x] * 2, [rule.y, 0], width=1, label=(rule.text, above, 15, True)
        )
    x_title = curves.x_title + " (%)" * bool(curves.x_suffix)
    chart = scatter.draw(slide, box, x_title, curves.x_range, curves.y_range)
    if curves.y_title:
        chart.value_axis.visible = chart.has_legend = True
        _write(chart.value_axis.axis_title.text_frame, curves.y_title, 16)
        chart.legend.position, chart.legend.include_in_layout = XL_LEGEND_POSITION.TOP, False


def add_story(slide: Any, box: Box, steps: Sequence[Step]) -> None:
    top = max(step.top for step in steps) or 1
    data: Any = CategoryChartData()
    data.categories = ["\n".join(textwrap.wrap(step.name, 14)) for step in steps]
    data.add_series("Base (hidden)", [step.bottom for step in steps])
    data.add_series("Count", [step.top - step.bottom for step in steps])
    data.add_series("Room for the label (hidden)", [0.2 * top] * len(steps))
    description = ", ".join(f"{step.name} {step.text}" for step in steps)
    chart = _add_chart(slide, XL_CHART_TYPE.COLUMN_STACKED, box, data, description)
    chart.plots[0].gap_width = 45
    # Left to choose, LibreOffice slants long names.
    chart.category_axis._element.get_or_add_txPr()[0].set("rot", "0")
    size = min(26, 200 // max(len(step.text) for step in steps))
    chart.value_axis.minimum_scale, chart.value_axis.maximum_scale = 0, 1.2 * top
    base, bars, room = chart.plots[0].series
    base.format.fill.background()
    room.format.fill.background()
    for i, step in enumerate(steps):
        bars.points[i].format.fill.solid()
        bars.points[i].format.fill.fore_color.rgb = rgb(step.colour)
        _label(room.points[i], step.text, XL_LABEL_POSITION.INSIDE_BASE, size, True)
