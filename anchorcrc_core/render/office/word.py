"""The Word report: what the HTML report holds, with styles, tables and figures that can be edited."""

from collections import Counter
from dataclasses import replace
from io import BytesIO
from typing import Any

from docx.shared import Pt

from anchorcrc_core.presentation.elements import palette
from anchorcrc_core.presentation.elements.blocks import Answer, Block, Bullets, Notices, Text
from anchorcrc_core.presentation.elements.charts import Chart, Forest, Series, Story
from anchorcrc_core.presentation.elements.tables import Table
from anchorcrc_core.render.layout import contents, fitting
from anchorcrc_core.render.office import word_figures
from anchorcrc_core.render.office import word_styles as styles
from anchorcrc_core.render.office.word_styles import (
    CELL_PADDING,
    TABLE_TEXT_SIZE,
    TEXT_WIDTH,
    element,
)
from anchorcrc_core.study import Study

_TEXT_STYLES = {"note": "Small Print", "code": "Code"}
_ROWS_KEPT_TOGETHER = 3  # With the header, at the foot of a page.


def _add_field(paragraph: Any, instruction: str, value: int) -> None:
    paragraph._p.append(element("fldSimple", f"<w:r><w:t>{value}</w:t></w:r>", instr=instruction))


def _figure_caption(chart: Chart, heading: str) -> str:
    if isinstance(chart, Story):
        return "From signals to the estimate"
    if isinstance(chart, Forest | Series):
        shown = chart.axis_title if isinstance(chart, Forest) else chart.y_title
        return f"{heading} {shown}" if heading.endswith("?") else f"{heading}. {shown}"
    return heading


def _fitted(table: Table) -> tuple[int, list[float]]:
    """A text size and column widths. An interval takes two lines before the type gets tiny."""
    loose = replace(table, numeric=())
    choices = (table, TABLE_TEXT_SIZE), (table, 8), (loose, 8), (loose, 7)
    fit = (c for c in choices if fitting.fits_across(c[0], TEXT_WIDTH, c[1], CELL_PADDING))
    measured, size = next(fit, choices[-1])
    return size, fitting.column_widths(measured, TEXT_WIDTH, size, CELL_PADDING)


class _Report:
    def __init__(self) -> None:
        self.document = styles.new_document()
        self._captions: Counter[str] = Counter()
        # Asked for a style by name, the library searches all the template's, for every cell.
        self._style_ids = {style.name: style.style_id for style in self.document.styles}

    def paragraph(self, text: str, style: str) -> Any:
        paragraph = self.document.add_paragraph(text)
        paragraph._p.style = self._style_ids[style]
        return paragraph

    def _caption(self, kind: str, words: str) -> Any:
        """Numbered by a field, so that Word renumbers it in a manuscript."""
        self._captions[kind] += 1
        paragraph = self.paragraph(f"{kind} ", "Caption")
        _add_field(paragraph, rf"SEQ {kind} \* ARABIC", self._captions[kind])
        paragraph.add_run(f". {words}")
        return paragraph

    def _answer(self, answer: Answer) -> None:
        if answer.count:
            figure = self.paragraph("", "Answer")
            font = figure.add_run(answer.exact_count).font
            font.size, font.bold = Pt(26), True
            font.color.rgb = styles.colour(palette.BLUE)
            figure.add_run(f" {answer.outcome}")
            self.paragraph(f"{answer.interval}: ", "Answer").add_run(answer.exact_range).bold = True
        for text in filter(None, (answer.sentence, answer.beside)):
            self.paragraph(text, "Answer")
        if answer.method:
            self.paragraph(answer.method, "Small Print")

    def _table(self, table: Table, caption: str) -> None:
        self._caption("Table", caption).paragraph_format.keep_with_next = True
        size, widths = _fitted(table)
        grid = self.document.add_table(0, len(table.header), styles.TABLE_STYLE)
        grid.autofit = False
        for column, width in zip(grid.columns, widths, strict=True):
            column.width = Pt(width)
        last = len(table.rows)
        for r, (line, style) in enumerate(table.styled_rows()):
            row = grid.add_row()
            row._tr.get_or_add_trPr().append(element("cantSplit"))
            keeps_with_next = r < min(last, _ROWS_KEPT_TOGETHER) or (r == last and table.note)
            if not r:
                row._tr.trPr.append(element("tblHeader"))
            for c, (cell, text) in enumerate(zip(row.cells, line, strict=True)):
                paragraph = cell.paragraphs[0]
                name = "Table Number" if c in table.numeric else "Table Text"
                paragraph._p.style = self._style_ids[name]
                if keeps_with_next:
                    paragraph.paragraph_format.keep_with_next = True
                font = paragraph.add_run(text).font
                if size != TABLE_TEXT_SIZE:
                    font.size = Pt(size)
                if style == "muted":
                    font.color.rgb = styles.colour(palette.MUTED)
                elif style:
                    font.bold = True
                if style == "strong":
                    cell._tc.get_or_add_tcPr().append(styles.shading(palette.BLUE))
        self.paragraph(table.note, "Small Print")

    def _figure(self, chart: Chart, caption: str) -> None:
        for drawing in word_figures.drawings(self.document, chart, TEXT_WIDTH):
            paragraph = self.paragraph("", "Figure")
            paragraph.add_run()._r.append(drawing)
        paragraph.paragraph_format.keep_with_next = True
        self._caption("Figure", _figure_caption(chart, caption))

    def block(self, block: Block, caption: str) -> None:
        match block:
            case Answer():
                self._answer(block)
            case Text():
                self.paragraph(block.words.rstrip(), _TEXT_STYLES.get(block.style, "Normal"))
            case Bullets():
                for line in block.lines:
                    self.paragraph(line, "List Bullet")
            case Notices():
                for notice in block.notices:
                    paragraph = self.paragraph("", "Notice" if notice.is_information else "Warning")
                    paragraph.add_run(f"{notice.kind}. ").bold = True
                    paragraph.add_run(notice.message)
            case Table():
                self._table(block, caption)
            case _:
                self._figure(block, caption)


def word_report(study: Study) -> bytes:
    report = _Report()
    contents.describe_file(report.document.core_properties, study)
    report.paragraph(study.labels.study, "Title")
    report.paragraph(contents.today(), "Subtitle")
    for part in contents.parts(study):
        report.paragraph(part.heading, "Heading 1")
        if part.lead:
            report.paragraph(part.lead, "Finding")
        for block in part.blocks:
            report.block(block, part.heading)
    report.paragraph(contents.credit(study), "Small Print")
    footer = report.document.sections[0].footer.paragraphs[0]
    footer.text = f"{fitting.clipped(study.labels.study, 40)}  ·  {contents.today()}  ·  Page "
    _add_field(footer, "PAGE", 1)
    output = BytesIO()
    report.document.save(output)
    return output.getvalue()
