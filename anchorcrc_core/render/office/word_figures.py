"""Figures in a Word document: native charts, and shapes for a flow diagram."""

from collections.abc import Iterator
from dataclasses import replace
from html import escape
from typing import Any

from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.part import Part
from docx.oxml.ns import nsdecls
from docx.oxml.parser import parse_xml
from docx.shared import Pt
from pptx.chart.chart import Chart as OfficeChart
from pptx.opc.oxml import serialize_part_xml
from pptx.oxml import parse_xml as parse_chart

from anchorcrc_core.presentation.elements.charts import Chart, Flow, Forest, Story
from anchorcrc_core.render.layout import fitting
from anchorcrc_core.render.layout.flow_layout import COUNT_SCALE, FlowBox, flow_layout
from anchorcrc_core.render.office import flow_shapes, office_charts

_TEXT_SIZE = 9
_CHART = "http://schemas.openxmlformats.org/drawingml/2006/chart"
_GROUP = "http://schemas.microsoft.com/office/word/2010/wordprocessingGroup"
_SHAPE = "http://schemas.microsoft.com/office/word/2010/wordprocessingShape"


def _inline(document: Any, chart: Chart, size: tuple[float, float], kind: str, graphic: str) -> Any:
    number = document.part.next_id
    return parse_xml(
        f"<w:drawing {nsdecls('w', 'wp', 'a', 'c', 'r')}>"
        '<wp:inline distT="0" distB="0" distL="0" distR="0">'
        f'<wp:extent cx="{Pt(size[0])}" cy="{Pt(size[1])}"/>'
        f'<wp:docPr id="{number}" name="Figure {number}" descr="{escape(chart.description)}"/>'
        f'<a:graphic><a:graphicData uri="{kind}">{graphic}</a:graphicData></a:graphic>'
        "</wp:inline></w:drawing>"
    )


def _plot(document: Any, plot: office_charts.Plot, width: float, height: float) -> Any:
    """The chart that a slide would have: Word reads the same format."""
    package = document.part.package
    name = package.next_partname("/word/charts/chart%d.xml")
    part = Part(name, CONTENT_TYPE.DML_CHART, None, package)
    link = document.part.relate_to(part, RELATIONSHIP_TYPE.CHART)
    spaces: list[Any] = []

    def new_chart(kind: Any, data: Any) -> Any:
        book_name = package.next_partname("/word/embeddings/Microsoft_Excel_Sheet%d.xlsx")
        book = Part(book_name, CONTENT_TYPE.SML_SHEET, data.xlsx_blob, package)
        spaces.append(space := parse_chart(data.xml_bytes(kind)))
        space.get_or_add_externalData().rId = part.relate_to(book, RELATIONSHIP_TYPE.PACKAGE)
        return OfficeChart(space, part)

    office_charts.draw(office_charts.Canvas(width, height, _TEXT_SIZE, new_chart), plot)
    part._blob = serialize_part_xml(spaces[0])
    return _inline(document, plot, (width, height), _CHART, f'<c:chart r:id="{link}"/>')


def _box_text(box: FlowBox, size: float) -> str:
    lines = [(box.node.count, COUNT_SCALE * size, "<w:b/>"), (box.name, size, "")]
    paragraphs = "".join(
        '<w:p><w:pPr><w:spacing w:after="0" w:line="240" w:lineRule="auto"/><w:jc w:val="center"/>'
        f'</w:pPr><w:r><w:rPr>{weight}<w:sz w:val="{round(2 * points)}"/></w:rPr>'
        f"<w:t>{escape(text)}</w:t></w:r></w:p>"
        for text, points, weight in lines
    )
    return f"<wps:txbx><w:txbxContent>{paragraphs}</w:txbxContent></wps:txbx>"


def _flow(document: Any, flow: Flow, width: float) -> Any:
    layout = flow_layout(flow, width, 450, _TEXT_SIZE, most_lines=8)
    shapes = [(flow_shapes.link_properties(box.link), "") for box in layout.boxes if box.link]
    shapes += [
        (flow_shapes.box_properties(b), _box_text(b, layout.text_size)) for b in layout.boxes
    ]
    drawn = "".join(
        f'<wps:wsp><wps:cNvPr id="{number}" name="Shape {number}"/><wps:cNvSpPr/>'
        f"<wps:spPr>{properties}</wps:spPr>{text}"
        '<wps:bodyPr lIns="0" tIns="0" rIns="0" bIns="0" anchor="ctr"/></wps:wsp>'
        for number, (properties, text) in enumerate(shapes, document.part.next_id + 1)
    )
    extent = f'cx="{Pt(width)}" cy="{Pt(layout.height)}"'
    group = (
        f'<wpg:wgp xmlns:wpg="{_GROUP}" xmlns:wps="{_SHAPE}"><wpg:cNvGrpSpPr/><wpg:grpSpPr><a:xfrm>'
        f'<a:off x="0" y="0"/><a:ext {extent}/><a:chOff x="0" y="0"/><a:chExt {extent}/>'
        f"</a:xfrm></wpg:grpSpPr>{drawn}</wpg:wgp>"
    )
    return _inline(document, flow, (width, layout.height), _GROUP, group)


def drawings(document: Any, chart: Chart, width: float) -> Iterator[Any]:
    """One drawing, or several for a forest plot that is taller than a page.

    Each must be put in the document before the next is asked for, so that its ID is taken.
    """
    if isinstance(chart, Flow):
        yield _flow(document, chart, width)
    elif isinstance(chart, Forest):
        room = office_charts.NAME_SHARE * width / _TEXT_SIZE
        row = 6 + 13 * fitting.lines_of_a_row(chart, room)
        for run in fitting.even_pages(len(chart.rows), 500 // row):
            some = replace(chart, rows=chart.rows[run])
            yield _plot(document, some, width, 50 + row * len(some.rows))
    else:
        yield _plot(document, chart, width, 170 if isinstance(chart, Story) else 230)
