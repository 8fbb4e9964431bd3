"""The PowerPoint deck, 16:9."""

import datetime
from collections.abc import Iterator, Sequence
from io import BytesIO
from typing import Any, TypeVar

from pptx import Presentation
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Inches, Pt

from anchorcrc_core.analysis.result import Analysis
from anchorcrc_core.presentation import (
    analysis_tables,
    methods_text,
    numbers,
    palette,
    plans,
    result_charts,
    sentences,
)
from anchorcrc_core.presentation.sentences import shortened
from anchorcrc_core.presentation.tables import Table
from anchorcrc_core.reports import slide_charts
from anchorcrc_core.reports.slide_charts import FONT, Box, rgb
from anchorcrc_core.study import Study

_WIDTH, _HEIGHT, _MARGIN = 13.333, 7.5, 0.6
_FULL = _WIDTH - 2 * _MARGIN
_TITLE_ONLY = 5
_ROWS_PER_SLIDE = 11
_TINT = "#EAF4FA"

Item = TypeVar("Item")


def _box(top: float, height: float, left: float = _MARGIN, width: float = _FULL) -> Box:
    return Inches(left), Inches(top), Inches(width), Inches(height)


def _pages(items: Sequence[Item], size: int = _ROWS_PER_SLIDE) -> Iterator[Sequence[Item]]:
    return (items[i : i + size] for i in range(0, len(items), size))


def _fill(frame: Any, lines: Sequence[str], size: float, colour: str, bold: bool = False) -> None:
    frame.word_wrap = True
    for i, line in enumerate(lines):
        paragraph = frame.add_paragraph() if i else frame.paragraphs[0]
        paragraph.alignment, paragraph.space_before = PP_ALIGN.LEFT, Pt(0.6 * size * bool(i))
        run = paragraph.add_run()
        run.text, run.font.name = line, FONT
        run.font.size, run.font.bold, run.font.color.rgb = Pt(size), bold, rgb(colour)


def _fitted(lines: Sequence[str], box: Box, largest: int) -> int:
    """The largest size at which the text should fit. PowerPoint shrinks text only on editing."""
    width, height = box[2] / Pt(1) - 15, box[3] / Pt(1) - 7
    ems = [sum(1 if ord(c) > 0x2E7F else 0.55 for c in line) for line in lines]
    for size in range(largest, 8, -1):
        rows = sum(int(length * size / width) + 1 for length in ems)
        if size * (1.2 * rows + 0.6 * (len(lines) - 1)) <= height:
            return size
    return 8


def _text(
    slide: Any,
    box: Box,
    lines: Sequence[str],
    size: int,
    colour: str = palette.INK,
    bold: bool = False,
) -> None:
    _fill(slide.shapes.add_textbox(*box).text_frame, lines, _fitted(lines, box, size), colour, bold)


class _Deck:
    def __init__(self, study: Study) -> None:
        self.file: Any = Presentation()
        self.file.slide_width, self.file.slide_height = Inches(_WIDTH), Inches(_HEIGHT)
        properties = self.file.core_properties
        properties.title = shortened(study.labels.study, 250)
        properties.author = properties.last_modified_by = properties.comments = ""
        properties.created = properties.modified = datetime.datetime.now(datetime.UTC)
        # The library's template is 4:3; widen it, so that slides added later fit too.
        for layout in (self.file.slide_master, *self.file.slide_layouts):
            for shape in layout.placeholders:
                if shape._element.spPr.xfrm is not None:
                    shape.left, shape.width = shape.left * 4 // 3, shape.width * 4 // 3
        self._footer = (
            f"{shortened(study.labels.study, 90)}  ·  {methods_text.provenance(study.result)}"
        )
        if any(not notice.is_information for notice in study.result.warnings):
            self._footer += "  ·  Read with the warnings slide"

    def slide(self, title: str) -> Any:
        slide = self.file.slides.add_slide(self.file.slide_layouts[_TITLE_ONLY])
        heading, box, lines = slide.shapes.title, _box(0.3, 0.95), [shortened(title, 200)]
        heading.left, heading.top, heading.width, heading.height = box
        _fill(heading.text_frame, lines, _fitted(lines, box, 30), palette.INK, bold=True)
        _text(slide, _box(7.0, 0.35), [self._footer], 11, palette.MUTED)
        return slide

    def table(self, title: str, table: Table) -> None:
        # A heading may wrap, so it needs only a part of its length.
        lengths = [
            min(max(len(heading) // 3, *map(len, [*heading.split(), *cells])), 34) + 5
            for heading, *cells in zip(table.header, *table.rows, strict=True)
        ]
        for page in _pages(range(len(table.rows))):
            slide = self.slide(title)
            shape = len(page) + 1, len(table.header)
            grid = slide.shapes.add_table(*shape, *_box(1.3, min(0.8 * shape[0], 4.9))).table
            for column, length in zip(grid.columns, lengths, strict=True):
                column.width = Inches(_FULL * length / sum(lengths))
            size = min(1650 // sum(lengths), 16 if len(page) > 6 else 22)
            lines = [(table.header, "header"), *((table.rows[i], table.style(i)) for i in page)]
            for r, (line, style) in enumerate(lines):
                ink = {"header": "#FFFFFF", "muted": palette.MUTED}.get(style, palette.INK)
                paper = {"header": palette.ESTIMATOR["ml"], "strong": _TINT}.get(style, "#FFFFFF")
                for c, text in enumerate(line):
                    cell = grid.cell(r, c)
                    _fill(
                        cell.text_frame,
                        [shortened(text, 60 if len(page) > 6 else 90)],
                        size,
                        ink,
                        style in ("header", "strong"),
                    )
                    if c in table.numeric:
                        cell.text_frame.paragraphs[0].alignment = PP_ALIGN.RIGHT
                    cell.vertical_anchor = MSO_ANCHOR.MIDDLE
                    cell.fill.solid()
                    cell.fill.fore_color.rgb = rgb(paper)
            if table.note:
                _text(slide, _box(6.45, 0.55), [table.note], 12, palette.MUTED)


def _answer_slide(deck: _Deck, study: Study) -> None:
    result, labels = study.result, study.labels
    slide, sentence = deck.slide(labels.study), sentences.answer(result, labels)
    slide.notes_slide.notes_text_frame.text = f"{labels.study}\n{sentence}"
    if (cases := result.headline) is None:
        _text(slide, _box(2, 2), [sentence], 28)
        return
    blue, width = palette.ESTIMATOR["ml"], 4.5
    _text(slide, _box(1.4, 1.4, width=width), [numbers.count(cases.estimate)], 76, blue, True)
    _text(slide, _box(2.7, 0.6, width=width), [shortened(labels.outcome, 80)], 26)
    _text(slide, _box(3.4, 0.6, width=width), [numbers.count_span(cases, 0)], 28, bold=True)
    _text(slide, _box(3.95, 0.6, width=width), [sentences.interval_note(result)], 15, palette.MUTED)
    _text(slide, _box(4.7, 2.2, width=width), [shortened(sentence, 600)], 19)
    slide_charts.add_story(slide, _box(1.4, 5.4, 5.3, 7.5), result_charts.story(result, labels))


def slides(study: Study) -> bytes:
    result, labels, deck = study.result, study.labels, _Deck(study)
    one_table = isinstance(result, Analysis)
    _answer_slide(deck, study)
    for page in _pages(result.warnings, 5):
        lines = [shortened(notice.message, 900) for notice in page]
        _text(deck.slide("Warnings and notes"), _box(1.3, 5.6), lines, 20)
    deck.table(
        "The data" if one_table else "The data, summed over groups",
        analysis_tables.counts_table(result.counts, labels),
    )
    if result.headline:
        deck.table("How well the signals did", analysis_tables.figures_table(result, labels))
    forest = result_charts.forest(result, labels)
    for rows in _pages(forest.rows):
        slide = deck.slide("How the methods compare" if one_table else "Estimates by group")
        slide_charts.add_forest(slide, _box(1.3, 5.6), forest, rows)
    deck.table("The estimates in full", analysis_tables.main_table(result).without("Assumes"))
    if group_warnings := analysis_tables.group_warnings_table(result):
        for some in _pages(group_warnings.rows, 6):
            lines = [f"{shortened(label, 60)}: {message}" for label, message in some]
            _text(deck.slide("‡ Each group's own warnings"), _box(1.3, 5.6), lines, 16)
    if curves := result_charts.posterior(result, labels, lane=0.25):
        slide_charts.add_curves(deck.slide("How likely each count is"), _box(1.3, 5.6), curves)
    if study.plan:
        slide = deck.slide("The chosen design")
        _text(slide, _box(1.2, 0.9), [shortened(plans.plan_sentence(study.plan, labels), 600)], 18)
        slide_charts.add_curves(slide, _box(2.1, 4.8), plans.precision_curves(study.plan, labels))
    if designs := plans.named(study.plan, study.pinned):
        deck.table("Designs in figures", plans.comparison_table(designs))
    _text(
        deck.slide("What the estimate assumes"),
        _box(1.3, 5.6),
        sentences.assumptions(result, labels),
        24,
    )
    _text(
        deck.slide("Methods"), _box(1.3, 5.6), [methods_text.methods_paragraph(result, labels)], 19
    )
    output = BytesIO()
    deck.file.save(output)
    return output.getvalue()
