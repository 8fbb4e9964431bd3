"""The PowerPoint deck, 16:9."""

import datetime
from collections.abc import Iterator, Sequence
from io import BytesIO
from typing import Any, TypeVar

from pptx import Presentation
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Inches, Pt

from anchorcrc_core.presentation import methods_text, palette
from anchorcrc_core.presentation.blocks import Answer, Bullets, Notices, Place, Text
from anchorcrc_core.presentation.charts import Curves, Forest, Story
from anchorcrc_core.presentation.sentences import shortened
from anchorcrc_core.presentation.tables import Table
from anchorcrc_core.reports import slide_charts
from anchorcrc_core.reports.contents import Part, parts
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
                        [text],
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


def _answer(slide: Any, answer: Answer) -> None:
    slide.notes_slide.notes_text_frame.text = answer.sentence
    blue, width = palette.ESTIMATOR["ml"], 4.5
    _text(slide, _box(1.4, 1.4, width=width), [answer.count], 76, blue, True)
    _text(slide, _box(2.7, 0.6, width=width), [answer.outcome], 26)
    _text(slide, _box(3.4, 0.6, width=width), [answer.range], 28, bold=True)
    _text(slide, _box(3.95, 0.6, width=width), [answer.interval], 15, palette.MUTED)
    _text(slide, _box(4.7, 2.2, width=width), [shortened(answer.sentence, 600)], 19)


def _add_part(deck: _Deck, part: Part) -> None:
    body = _box(1.3, 5.6)
    for block in part.blocks:
        match block:
            case Answer():
                _answer(deck.slide(part.heading), block)
            case Story():
                slide_charts.add_story(deck.file.slides[-1], _box(1.4, 5.4, 5.3, 7.5), block.steps)
            case Notices():
                for page in _pages(block.notices, 5):
                    _text(deck.slide(part.heading), body, [n.message for n in page], 20)
            case Text():
                _text(deck.slide(part.heading), body, [block.words], 19)
            case Bullets():
                _text(deck.slide(part.heading), body, block.lines, 24)
            case Table():
                deck.table(part.heading, block.without("Assumes"))
            case Forest():
                for rows in _pages(block.rows):
                    slide_charts.add_forest(deck.slide(part.heading), body, block, rows)
            case Curves():
                slide_charts.add_curves(deck.slide(part.heading), body, block)


def slides(study: Study) -> bytes:
    deck = _Deck(study)
    for part in parts(study, Place.MAIN | Place.APPENDIX):
        _add_part(deck, part)
    output = BytesIO()
    deck.file.save(output)
    return output.getvalue()
