"""Share a section's blocks out over slides, at the largest text size that needs no more of them."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from anchorcrc_core.model.notice import Notice
from anchorcrc_core.presentation.elements import palette
from anchorcrc_core.presentation.elements.blocks import Answer, Block, Bullets, Notices, Text
from anchorcrc_core.presentation.elements.charts import Chart, Forest
from anchorcrc_core.presentation.elements.tables import Table
from anchorcrc_core.presentation.result.sentences import abridged, shortened
from anchorcrc_core.render.layout import fitting
from anchorcrc_core.render.office import slide_shapes as shapes
from anchorcrc_core.render.office.slide_shapes import CARD_PADDING, Paragraph
from anchorcrc_core.render.office.slide_theme import BODY, Box

_GAP = 10
_SIZES = (22, 20, 18, 16, 14, 13, 12, 11)
_SMALL_PRINT = 12
_LEAST_PROSE = 14
_LEAST_CHART = 260
_MOST_ROWS = 20
_TWO_LINE_ROWS = 8
_ANSWER_WIDTH = 310
_LONGEST_PARAGRAPH = 1200


class Piece(NamedTuple):
    """Something as wide as a slide's body, which is never split."""

    least: float
    most: float  # The height that it may grow to.
    draw: Callable[[Any, Box], None]
    is_note: bool = False  # If so, it belongs with the piece before it.
    continues: bool = False  # If so, it starts a slide.


Page = list[Piece]


def sentences_of(text: str) -> list[str]:
    return re.split(r"(?<=[\w)%”]{2}[.?])(?<!\bal\.)(?<!\bSt\.)(?<!\bDr\.) (?=[A-Z])", text)


def _text(text: str, size: float, colour: str = palette.INK) -> Piece:
    lines = [Paragraph(shortened(text, _LONGEST_PARAGRAPH), size, colour)]
    height = shapes.text_height(lines, BODY.width)
    return Piece(height, height, partial(shapes.add_text, paragraphs=lines))


def _note(text: str) -> Piece:
    return _text(text, _SMALL_PRINT, palette.MUTED)._replace(is_note=True)


def _runs(count: int, fits: Callable[[slice], bool]) -> Sequence[slice]:
    """The fewest even runs of items that each fit on a slide."""
    for most in range(min(count, _MOST_ROWS), 1, -1):
        if all(map(fits, runs := fitting.even_pages(count, most))):
            return runs
    return fitting.even_pages(count, 1)


def _bullets(lines: Sequence[str], size: float) -> Iterator[Piece]:
    every = [
        Paragraph(shortened(line, _LONGEST_PARAGRAPH), size, bullet=True, space=0.6 * size)
        for line in lines
    ]

    def height(run: slice) -> float:
        return shapes.text_height(every[run], BODY.width)

    def draw(some: Sequence[Paragraph], least: float, slide: Any, box: Box) -> None:
        extra = (box.height - least) / len(some)
        shapes.add_text(slide, box, [p._replace(space=p.space + extra) for p in some])

    for run in _runs(len(every), lambda run: height(run) <= BODY.height):
        least = height(run)
        yield Piece(least, least + 1.2 * size * len(every[run]), partial(draw, every[run], least))


def _notice(notice: Notice, size: float) -> Piece:
    lines = [Paragraph(f"{notice.kind}: {shortened(notice.fact, _LONGEST_PARAGRAPH)}", size)]
    height = shapes.text_height(lines, BODY.width - 2 * CARD_PADDING) + size
    colour = palette.BLUE if notice.is_information else palette.MISS
    draw = partial(shapes.add_card, paragraphs=lines, colour=colour)
    return Piece(height, height + 6 * max(size - 16, 0), draw)


def _shortened(table: Table) -> Table:
    header = [shortened(text, 80) for text in table.header]
    return replace(table, header=header, rows=[[abridged(a, 120), *b] for a, *b in table.rows])


def _size_across(table: Table) -> int:
    """The largest size at which no word of a table breaks."""
    sizes = range(20, 9, -1)
    fits = partial(fitting.fits_across, _shortened(table), BODY.width, padding=shapes.CELL_PADDING)
    return next(filter(fits, sizes), 9)


def _table(whole: Table, size: float, room: float) -> Iterator[Piece]:
    """A table's note goes on each of its slides."""
    table, notes = _shortened(whole), [_note(whole.note)] if whole.note else []
    room -= sum(note.least + _GAP for note in notes)

    def height(run: slice) -> float:
        return sum(shapes.row_heights(table.part(run), BODY.width, size))

    for run in _runs(len(table.rows), lambda run: height(run) <= room):
        most = height(run) + 2.4 * size * (len(table.rows[run]) + 1)
        draw = partial(shapes.add_table, table=table.part(run), size=size)
        yield Piece(height(run), most, draw, continues=run.start > 0)
        yield from notes


def _chart(chart: Chart) -> Iterator[Piece]:
    if not isinstance(chart, Forest):
        yield Piece(_LEAST_CHART, BODY.height, partial(shapes.add_chart, chart=chart))
        return
    if len(chart.rows) > _TWO_LINE_ROWS:
        chart = chart.on_single_lines()
    row = 36 if any(row.detail for row in chart.rows) else 22
    for run in fitting.even_pages(len(chart.rows), int(BODY.height - 64) // row):
        some = replace(chart, rows=chart.rows[run])
        least = max(64 + row * len(some.rows), _LEAST_CHART)
        yield Piece(least, BODY.height, partial(shapes.add_chart, chart=some))


def _figure_lines(answer: Answer, width: float, scale: float) -> list[Paragraph]:
    def line(text: str, largest: int, room: float, space: int, **look: Any) -> Paragraph:
        sizes, bold = range(11, round(largest * scale) + 1), look.get("bold", False)
        size = fitting.largest_size(text, width, room * scale, sizes, bold)
        return Paragraph(text, size, space=space * scale, **look)

    lines = [
        line(answer.count, 80, 100, 0, colour=palette.BLUE, bold=True),
        line(answer.after_count, 26, 50, 0),
        line(answer.prevalence, 17, 42, 4, colour=palette.MUTED),
        line(answer.range, 30, 40, 18, bold=True),
        line(answer.interval, 17, 42, 0, colour=palette.MUTED),
        line(answer.beside, 15, 60, 14),
    ]
    return [each for each in lines if each.text]


def _answer(answer: Answer, chart: Chart | None) -> Piece:
    """The figure in large type, with its chart beside it."""

    def draw(slide: Any, box: Box) -> None:
        left = box._replace(width=_ANSWER_WIDTH) if chart else box
        for scale in (1, 0.9, 0.8, 0.7):
            lines = _figure_lines(answer, left.width - 2 * CARD_PADDING, scale)
            if shapes.text_height(lines, left.width - 2 * CARD_PADDING) <= box.height - 8:
                break
        shapes.add_card(slide, left, lines, palette.BLUE, centred=True)
        if chart:
            taken = _ANSWER_WIDTH + 2 * _GAP
            right = box._replace(left=box.left + taken, width=box.width - taken)
            shapes.add_chart(slide, right, chart)

    return Piece(_LEAST_CHART, BODY.height, draw)


def _pieces(blocks: Sequence[Block], size: float) -> list[Piece]:
    pieces: list[Piece] = []
    waiting = list(blocks)
    has_figure = any(isinstance(block, Answer | Table | Chart) for block in blocks)
    prose = max(min(size, 18) if has_figure else size, _LEAST_PROSE)
    table_size = min([size, *(_size_across(b) for b in blocks if isinstance(b, Table))])
    while waiting:
        match block := waiting.pop(0):
            case Answer(count=""):
                pieces.append(_text(block.sentence, prose))
            case Answer():
                chart = next((each for each in waiting if isinstance(each, Chart)), None)
                waiting = [each for each in waiting if each is not chart]
                pieces.append(_answer(block, chart))
                pieces += [_note(block.method)] if block.method else []
            case Text(style="note" | "code"):
                pieces += map(_note, filter(None, block.words.splitlines()))
            case Text() if block.brief:
                pieces += _bullets(block.brief, prose)
            case Text() if len(block.words) > 320:
                pieces += _bullets(sentences_of(block.words), prose)
            case Text():
                pieces.append(_text(block.words, prose))
            case Bullets():
                pieces += _bullets(block.lines, prose)
            case Notices():
                notice_size = min(prose, 16) if has_figure else prose
                pieces += (_notice(notice, notice_size) for notice in block.notices)
            case Table():
                taken = sum(piece.least + _GAP for piece in pieces)
                room = BODY.height - taken if taken < BODY.height / 3 else BODY.height
                pieces += _table(block, table_size, room)
            case _:
                pieces += _chart(block)
    return pieces


def _least(page: Page) -> float:
    return sum(piece.least + _GAP for piece in page) - _GAP


def _packed(pieces: Sequence[Piece], room: float) -> list[Page]:
    units: list[Page] = []
    for piece in pieces:
        if piece.is_note and units and _least([*units[-1], piece]) <= BODY.height:
            units[-1].append(piece)
        else:
            units.append([piece])
    pages: list[Page] = []
    for unit in units:
        if pages and not unit[0].continues and _least(pages[-1] + unit) <= room + 1e-6:
            pages[-1] += unit
        else:
            pages.append(list(unit))
    return pages


def paginate(blocks: Sequence[Block]) -> list[Page]:
    fewest = max(len(_packed(_pieces(blocks, _SIZES[-1]), BODY.height)), 1)
    choices = (_pieces(blocks, size) for size in _SIZES)
    pieces = next(each for each in choices if len(_packed(each, BODY.height)) <= fewest)
    # Of the ways to fill that many slides, the most even.
    packings = [_packed(pieces, share * BODY.height) for share in (0.6, 0.7, 0.8, 0.9, 1)]
    return min(packings, key=len)


def draw_page(slide: Any, page: Page) -> None:
    spare = max(BODY.height - _least(page), 0)
    growth = sum(piece.most - piece.least for piece in page)
    share = min(spare / growth, 1) if growth else 0
    top = BODY.top + (spare - share * growth) / 3
    for piece in page:
        height = piece.least + share * (piece.most - piece.least)
        piece.draw(slide, BODY._replace(top=top, height=height))
        top += height + _GAP
