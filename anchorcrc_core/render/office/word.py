"""The Word report: what the HTML report holds, with styles, tables and figures that can be edited."""

import re
from collections.abc import Sequence
from dataclasses import replace
from io import BytesIO
from typing import Any

from docx.shared import Pt

from anchorcrc_core.presentation.elements import palette
from anchorcrc_core.presentation.elements.blocks import Bullets, Notices, Text
from anchorcrc_core.presentation.elements.charts import Chart
from anchorcrc_core.presentation.elements.tables import Table
from anchorcrc_core.presentation.manuscript import Chapter, Exhibit, Item, manuscript
from anchorcrc_core.presentation.result.sentences import shortened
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
_ROWS_ON_A_PAGE = 22  # A table with no more than these is kept in one piece.
_INTERVAL = re.compile(r"\(\S+ to \S+\)")


def _add_field(paragraph: Any, instruction: str, value: int, look: str = "") -> None:
    run = f"<w:r>{look}<w:t>{value}</w:t></w:r>"
    paragraph._p.append(element("fldSimple", run, instr=instruction))


def _loosened(table: Table) -> Table:
    """For measuring and drawing: an interval may go under its estimate, but stays whole."""
    rows = [
        [_INTERVAL.sub(lambda m: m[0].replace(" ", "\u00a0"), c) for c in r] for r in table.rows
    ]
    return replace(table, rows=rows, numeric=())


def _fitted(table: Table) -> tuple[Table, int, list[float]]:
    """With a text size and column widths. An interval takes a second line before the type gets tiny."""
    loose = _loosened(table)
    # An interval that is held together in too narrow a column would break within a number.
    choices = (
        (table, TABLE_TEXT_SIZE),
        (table, 8),
        (loose, 8),
        (loose, 7),
        (replace(table, numeric=()), 7),
    )
    fit = (c for c in choices if fitting.fits_across(c[0], TEXT_WIDTH, c[1], CELL_PADDING))
    shown, size = next(fit, choices[-1])
    return shown, size, fitting.column_widths(shown, TEXT_WIDTH, size, CELL_PADDING)


class _Report:
    def __init__(self) -> None:
        self.document = styles.new_document()
        # Asked for a style by name, the library searches all the template's, for every cell.
        self._style_ids = {style.name: style.style_id for style in self.document.styles}

    def paragraph(self, text: str, style: str) -> Any:
        paragraph = self.document.add_paragraph(text)
        paragraph._p.style = self._style_ids[style]
        return paragraph

    def _caption(self, exhibit: Exhibit) -> Any:
        """Numbered by a field, so that Word renumbers it in a manuscript."""
        paragraph = self.paragraph("", "Caption")
        paragraph.add_run(f"{exhibit.kind} {exhibit.series}").bold = True
        sequence = rf"SEQ {exhibit.kind}{exhibit.series} \* ARABIC"
        _add_field(paragraph, sequence, exhibit.number, "<w:rPr><w:b/></w:rPr>")
        paragraph.add_run(".").bold = True
        paragraph.add_run(f" {exhibit.caption}")
        return paragraph

    def _table(self, table: Table) -> None:
        shown, size, widths = _fitted(table)
        grid = self.document.add_table(0, len(table.header), styles.TABLE_STYLE)
        grid.autofit = False
        for column, width in zip(grid.columns, widths, strict=True):
            column.width = Pt(width)
        last = len(table.rows)
        for r, (line, style) in enumerate(shown.styled_rows()):
            row = grid.add_row()
            row._tr.get_or_add_trPr().append(element("cantSplit"))
            keeps_with_next = last <= _ROWS_ON_A_PAGE and (r < last or table.note)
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

    def _figure(self, chart: Chart) -> None:
        for drawing in word_figures.drawings(self.document, chart, TEXT_WIDTH):
            paragraph = self.paragraph("", "Figure")
            paragraph.add_run()._r.append(drawing)
        paragraph.paragraph_format.keep_with_next = True

    def _item(self, block: Item) -> None:
        match block:
            case Text():
                for words in block.paragraphs:
                    self.paragraph(words.rstrip(), _TEXT_STYLES.get(block.style, "Normal"))
            case Bullets():
                for line in block.lines:
                    self.paragraph(line, "List Bullet")
            case Notices():
                for notice in block.notices:
                    paragraph = self.paragraph("", "Notice" if notice.is_information else "Warning")
                    paragraph.add_run(f"{notice.kind}. ").bold = True
                    paragraph.add_run(notice.message)
            case Exhibit(block=Table() as table):
                self._caption(block).paragraph_format.keep_with_next = True
                self._table(table)
            case Exhibit(block=chart) if not isinstance(chart, Table):
                self._figure(chart)
                self._caption(block)

    def chapters(self, chapters: Sequence[Chapter], style: str) -> None:
        for chapter in chapters:
            self.paragraph(chapter.heading, style)
            for place, item in enumerate(chapter.items):
                if isinstance(item, Exhibit) and place == 1 and isinstance(chapter.items[0], Text):
                    # It stays with the sentence that leads to it.
                    self.document.paragraphs[-1].paragraph_format.keep_with_next = True
                self._item(item)


def word_report(study: Study) -> bytes:
    report = _Report()
    contents.describe_file(report.document.core_properties, study)
    report.paragraph(study.labels.study, "Title")
    report.paragraph(contents.today(), "Subtitle")
    main, supplement = manuscript(study)
    report.chapters(main, "Heading 1")
    if supplement:
        report.paragraph("Supplement", "Heading 1").paragraph_format.page_break_before = True
        report.chapters(supplement, "Heading 2")
    report.paragraph(contents.credit(study), "Small Print")
    footer = report.document.sections[0].footer.paragraphs[0]
    footer.text = f"{shortened(study.labels.study, 70)}  ·  {contents.today()}  ·  Page "
    _add_field(footer, "PAGE", 1)
    output = BytesIO()
    report.document.save(output)
    return output.getvalue()
