"""The workbook's first sheet, which is for people: the sections in plain words, one page wide."""

import re
from bisect import bisect
from collections.abc import Sequence
from functools import cache
from itertools import accumulate, pairwise
from typing import Any

from anchorcrc_core.files.sheets.sheet import REPORT_TAB
from anchorcrc_core.presentation.elements import palette
from anchorcrc_core.presentation.elements.blocks import Answer, Block, Bullets, Notices, Place, Text
from anchorcrc_core.presentation.elements.charts import Chart
from anchorcrc_core.presentation.elements.tables import Table
from anchorcrc_core.presentation.result.sentences import names_in_full
from anchorcrc_core.render.excel.sheet_sizes import (
    CELL_PADDING,
    TEXT_SIZE,
    row_height,
    set_column_width,
)
from anchorcrc_core.render.layout import contents, fitting
from anchorcrc_core.render.layout.chart_tables import chart_table
from anchorcrc_core.study import Study

_Written = Answer | Text | Bullets | Notices | Table

_FIGURE = re.compile(r"([+−]?) ?([\d,]+)(\.\d+)?(%?)")
_PAGE = (770, 510)  # Points within the margins of A4 on its side. Letter holds more rows.
_SCREEN = 860
_LEAST_COLUMNS = 5
_WIDEST = (21, 11)  # In ems: the first column, and any other.
_ROW_STYLES: dict[str, dict[str, Any]] = {
    "header": {"bold": True, "font_color": "#FFFFFF", "bg_color": palette.BLUE},
    "strong": {"bold": True, "bg_color": palette.tint(palette.BLUE)},
    "muted": {"font_color": palette.MUTED},
}
_SMALL_PRINT = {"font_size": 9, "font_color": palette.MUTED}


def _as_number(text: str) -> tuple[float, str] | None:
    """A written figure as a number, with the format that shows it as it was written."""
    if not (figure := _FIGURE.fullmatch(text)):
        return None
    sign, digits, decimals, percent = figure.groups("")
    value = float(digits.replace(",", "") + decimals + ("e-2" if percent else ""))
    pattern = "#,##0" + re.sub(r"\d", "0", decimals) + percent
    return -value if sign == "−" else value, f"+{pattern}" if sign == "+" else pattern


def _without_charts(blocks: Sequence[Block]) -> list[_Written]:
    """A chart becomes a table, unless its section already has one."""
    has_table = any(isinstance(block, Table) for block in blocks)
    return [
        chart_table(block) if isinstance(block, Chart) else block
        for block in blocks
        if not (has_table and isinstance(block, Chart))
    ]


def _column_widths(tables: Sequence[Table]) -> list[float]:
    """In points. All tables share them, so each suits its most demanding table."""
    widths = [7.0] * max([_LEAST_COLUMNS, *(len(table.header) for table in tables)])
    widths[0] = _WIDEST[0]
    for table in tables:
        for c, (least, most) in enumerate(fitting.column_needs(table)):
            widths[c] = max(widths[c], least, min(most, _WIDEST[bool(c)]))
    return [width * TEXT_SIZE + CELL_PADDING for width in widths]


class _Overview:
    def __init__(self, book: Any, widths: Sequence[float]) -> None:
        self.sheet, self._widths = book.add_worksheet(REPORT_TAB), widths
        # Sentences stop where a small screen does, however wide the tables are.
        self._edge = max(bisect(list(accumulate(widths)), _SCREEN) - 1, 0)
        self._heights: list[float] = []
        self._starts: list[int] = []
        self._format = cache(lambda **look: book.add_format({"text_wrap": True} | look))
        for c, width in enumerate(widths):
            set_column_width(self.sheet, c, width)

    @property
    def _row(self) -> int:
        return len(self._heights)

    def _put(self, column: int, value: str | float, *, to_edge: bool, **look: Any) -> float:
        """Returns the height that the cell needs."""
        last = max(self._edge, column) if to_edge else column
        style = self._format(**{"valign": "vcenter", "font_color": palette.INK} | look)
        if last > column:
            self.sheet.merge_range(self._row, column, self._row, last, "", style)
        self.sheet.write(self._row, column, value, style)
        width, size = sum(self._widths[column : last + 1]), look.get("font_size", TEXT_SIZE)
        return row_height(value, width - 7 * look.get("indent", 0), size, look.get("bold", False))

    def end_row(self, height: float) -> None:
        self.sheet.set_row(self._row, height)
        self._heights.append(height)

    def start_section(self) -> None:
        self._starts.append(self._row)
        self.end_row(10)

    def break_pages(self) -> None:
        """Between sections, so that no heading or short table is parted from the rest."""
        room = _PAGE[1] * max(sum(self._widths) / _PAGE[0], 1)
        breaks = [0]
        for start, end in pairwise([*self._starts[1:], self._row]):
            if sum(self._heights[breaks[-1] : end]) > room >= sum(self._heights[start:end]):
                breaks.append(start)
        self.sheet.set_h_pagebreaks(breaks[1:])

    def line(self, text: str, **look: Any) -> None:
        if text:
            self.end_row(self._put(0, text, to_edge=True, **look))

    def _table(self, table: Table) -> None:
        last = len(table.header) - 1
        spills = fitting.column_needs(table)[last][1] * TEXT_SIZE > self._widths[last]
        for row, style in table.styled_rows():
            heights = []
            for c, text in enumerate(row):
                look = _ROW_STYLES.get(style, {}) | {"bottom": 1, "bottom_color": palette.GRID}
                look["align"] = "right" if c in table.numeric else "left"
                follows_figure = c - 1 in table.numeric and c not in table.numeric
                look["indent"] = (len(text) - len(text.lstrip(" "))) // 4 + follows_figure
                value: str | float = text.lstrip(" ")
                if style != "header" and c in table.numeric and (number := _as_number(text)):
                    value, look["num_format"] = number
                to_edge = c == last and spills and c not in table.numeric
                heights.append(self._put(c, value, to_edge=to_edge, **look))
            self.end_row(max(heights))
        self.line(table.note, **_SMALL_PRINT)
        self.end_row(6)

    def block(self, block: _Written) -> None:
        match block:
            case Answer():
                if block.count:
                    figure = f"{block.count} {block.after_count} ({block.interval}: {block.range})"
                    self.line(figure, font_size=14, **_ROW_STYLES["strong"])
                self.line(block.sentence, bg_color=palette.tint(palette.BLUE))
                self.line(block.beside)
                self.line(block.method, **_SMALL_PRINT)
            case Text():
                for words in block.paragraphs:
                    self.line(words, **(_SMALL_PRINT if block.style else {}))
            case Bullets():
                for text in block.lines:
                    self.line(f"• {text}")
            case Notices():
                for notice in block.notices:
                    paper = palette.tint(palette.SIGNALS if notice.is_information else palette.MISS)
                    self.line(f"{notice.kind}. {notice.message}", bg_color=paper)
            case Table():
                self._table(block)


def add_overview(book: Any, study: Study) -> Any:
    with names_in_full():
        parts = contents.parts(study, Place.MAIN | Place.APPENDIX)
    parts.sort(key=lambda part: not part.is_main)
    shown = [_without_charts(part.blocks) for part in parts]
    tables = [block for blocks in shown for block in blocks if isinstance(block, Table)]
    overview = _Overview(book, _column_widths(tables))
    overview.line(study.labels.study, font_size=16, bold=True)
    rounding = "Figures here are rounded. The other sheets hold them in full."
    overview.line(f"{contents.today()}. {rounding}", font_color=palette.MUTED)
    for part, blocks in zip(parts, shown, strict=True):
        overview.start_section()
        overview.line(part.heading, font_size=13, bold=True, font_color=palette.BLUE)
        overview.line(part.lead, bold=True)
        for block in blocks:
            overview.block(block)
    overview.end_row(10)
    overview.line(contents.credit(study), **_SMALL_PRINT)
    overview.break_pages()
    overview.sheet.hide_gridlines(2)
    return overview.sheet
