"""Read a drawn chart back into its axes' units, as someone with a ruler would."""

import re
from dataclasses import dataclass, field

import numpy as np
from lxml import html

from tests.render.reports.reading import trees


@dataclass
class Drawing:
    """Dots and lines go by their colour. A whisker or a bar is a line from its foot to its head."""

    dots: list = field(default_factory=list)  # Of (colour, (x, y)).
    lines: list = field(default_factory=list)  # Of (colour, [(x, y), ...]).
    labels: list = field(default_factory=list)  # Of (text, (x, y)).

    def dots_in(self, colour):
        return np.array([point for each, point in self.dots if each == colour])

    def lines_in(self, colour):
        return [np.array(points) for each, points in self.lines if each == colour]

    def place_of(self, text):
        (place,) = [point for each, point in self.labels if text in each]
        return place

    def add_line(self, colour, points):
        """A gap parts it in two."""
        run = []
        for point in [*points, (None, None)]:
            if None not in point:
                run.append(point)
            elif run:
                self.lines.append((colour, run))
                run = []

    def add_band(self, colour, outline):
        half = len(outline) // 2
        self.add_line(colour, outline[:half])
        self.add_line(colour, outline[half:][::-1])


def _add_plotly_trace(drawing, trace):
    points = list(zip(trace["x"], trace["y"], strict=True))
    mode, marker = trace.get("mode", ""), trace.get("marker", {})
    if trace["type"] == "bar":
        for (x, height), foot, colour in zip(points, trace["base"], marker["color"], strict=True):
            drawing.add_line(colour, [(x, foot), (x, foot + height)])
        return
    if trace.get("fill") == "toself":
        channels = re.findall(r"\d+", trace["fillcolor"])[:3]
        drawing.add_band("#" + bytes(map(int, channels)).hex().upper(), points)
    colour = trace.get("line", {}).get("color") or marker.get("color")
    if "lines" in mode:
        drawing.add_line(colour, points)
    if "markers" in mode:
        symbols = np.broadcast_to(marker.get("symbol", "circle"), len(points))
        sizes = np.broadcast_to(marker["size"], len(points))
        for point, symbol, size in zip(points, symbols, sizes, strict=True):
            if size and symbol in ("circle", "diamond", "x") and None not in point:
                drawing.dots.append((colour, point))
    if bars := trace.get("error_y"):
        downs = bars["array"] if bars["symmetric"] else bars["arrayminus"]
        for (x, y), down, up in zip(points, downs, bars["array"], strict=True):
            if y is not None:
                drawing.add_line(colour, [(x, y - down), (x, y + up)])


def from_plotly(figure):
    spec, drawing = figure.to_dict(), Drawing()
    for trace in spec["data"]:
        _add_plotly_trace(drawing, trace)
    for name in ("xaxis", "yaxis", "yaxis2"):
        axis = spec["layout"].get(name, {})
        for text, place in zip(axis.get("ticktext", ()), axis.get("tickvals", ()), strict=True):
            drawing.labels.append((text, (place, None) if name == "xaxis" else (None, place)))
    drawing.labels += [(n["text"], (n["x"], n["y"])) for n in spec["layout"].get("annotations", ())]
    return drawing


def _ruler(svg, axis):
    """From pixels to the numbers written at the grid lines. Without any, pixels stay pixels."""
    pixels, values = [], []
    for line in svg.xpath(f"line[@{axis}1 = @{axis}2][not(@stroke-dasharray)]"):
        text = line.getnext().text if line.getnext() is not None else None
        if re.fullmatch(r"−?[\d,.]+%?", text or ""):
            pixels.append(float(line.get(f"{axis}1")))
            values.append(float(text.replace("−", "-").replace(",", "").rstrip("%")))
    if not pixels:
        return lambda pixel: pixel if axis == "x" else -pixel
    return np.poly1d(np.polyfit(pixels, values, 1))


def from_html(data):
    (svg,) = html.fromstring(data).xpath("//svg[@role='img']")
    across, up, drawing = _ruler(svg, "x"), _ruler(svg, "y"), Drawing()

    def point(x, y):
        return float(across(float(x))), float(up(float(y)))

    for node in svg.iter():
        at, colour = node.attrib, node.get("stroke") or node.get("fill")
        points = [point(*pair.split(",")) for pair in at.get("points", "").split()]
        match node.tag:
            case "circle":
                drawing.dots.append((colour, point(at["cx"], at["cy"])))
            case "line":
                drawing.add_line(colour, [point(at["x1"], at["y1"]), point(at["x2"], at["y2"])])
            case "polyline":
                drawing.add_line(colour, points)
            case "polygon":
                drawing.add_band(colour, points)
            case "path":  # A whisker starts at the left end of its lower cap.
                for x, foot, head in re.findall(r"M([\d.]+),([\d.]+)h10m-5,0V([\d.]+)", at["d"]):
                    drawing.add_line(colour, [point(float(x) + 5, y) for y in (foot, head)])
            case "rect":
                x, head = float(at["x"]) + float(at["width"]) / 2, float(at["y"])
                drawing.add_line(colour, [point(x, head + float(at["height"])), point(x, head)])
            case "text" if node.text and "x" in at:
                drawing.labels.append((node.text, point(at["x"], at["y"])))
    return drawing


def cached_numbers(node):
    """The numbers that an Office chart holds under this node, with None for a gap."""
    found = {int(each.get("idx")): float(each[0].text) for each in node.iter("{*}pt")}
    return [found.get(i) for i in range(int(node.find(".//{*}ptCount").get("val")))]


def _office_colour(node, path):
    found = node.find(f"{path}/{{*}}solidFill/{{*}}srgbClr")
    return None if found is None else "#" + found.get("val")


def _add_office_labels(drawing, series, points):
    for label in series.iter("{*}dLbl"):
        text = " ".join(node.text for node in label.iter("{*}t"))
        drawing.labels.append((text, points[int(label.find("{*}idx").get("val"))]))


def _add_office_scatter(drawing, series):
    columns = (cached_numbers(series.find(tag)) for tag in ("{*}xVal", "{*}yVal"))
    points = list(zip(*columns, strict=True))
    if colour := _office_colour(series, "{*}spPr/{*}ln"):
        drawing.add_line(colour, points)
    if dot_colour := _office_colour(series, "{*}marker/{*}spPr"):
        drawing.dots += [(dot_colour, point) for point in points if None not in point]
    for bars in series.iter("{*}errBars"):
        lengths = (cached_numbers(bars.find(tag)) for tag in ("{*}minus", "{*}plus"))
        for (x, y), down, up in zip(points, *lengths, strict=True):
            if y is not None:
                drawing.add_line(colour, [(x, y - down), (x, y + up)])
    _add_office_labels(drawing, series, points)


def _add_office_stack(drawing, stack):
    feet = 0
    for series in stack:
        heights = np.array(cached_numbers(series.find("{*}val")))
        heads = feet + heights
        for bar in series.iter("{*}dPt"):
            x = int(bar.find("{*}idx").get("val"))
            colour = _office_colour(bar, "{*}spPr")
            drawing.add_line(colour, [(x, heads[x] - heights[x]), (x, heads[x])])
        _add_office_labels(drawing, series, list(enumerate(heads)))
        feet = heads
    for name in stack[0].find("{*}cat").iter("{*}pt"):
        drawing.labels.append((name[0].text, (int(name.get("idx")), None)))


def office_chart(data):
    (chart,) = trees(data, "ppt/charts/chart", "word/charts/chart")
    return chart


def from_office(data):
    chart, drawing = office_chart(data), Drawing()
    for series in chart.iterfind(".//{*}scatterChart/{*}ser"):
        _add_office_scatter(drawing, series)
    if stack := chart.findall(".//{*}barChart/{*}ser"):
        _add_office_stack(drawing, stack)
    return drawing
