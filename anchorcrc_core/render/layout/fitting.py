"""How much room text needs. Office files do not lay themselves out until someone edits them."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from anchorcrc_core.presentation.elements.charts import Forest, ForestRow
from anchorcrc_core.presentation.elements.tables import Table

FONT = "Arial"
LINE_HEIGHT = 1.2

# In ems, rounded up. Where Arial is missing a wider font may stand in, so these are DejaVu Sans's.
_WIDTHS = {
    character: width
    for characters, width in {
        "ijl'": 0.28,
        " \u00a0.,’I": 0.32,
        ":;/|f-": 0.365,
        "!tr()[]": 0.415,
        "–csz“”†‡J": 0.55,
        "aekovxy": 0.615,
        "w&+−±=<>M": 0.865,
        "m%W@—…★►": 1.0,
    }.items()
    for character in characters
}
_HYPHEN_IN_A_WORD = re.compile(r"(?<=[^\W\d]{3})-(?=[^\W\d]{3})")  # A line may end after it.
_BOLD = 1.15
_NARROWEST_TEXT = 4.0
_LONGEST_WORD = 16.0  # In ems. Anything longer is no word, and may break.


@cache
def _width(character: str) -> float:
    if unicodedata.east_asian_width(character) in "WF":
        return 1.05
    return _WIDTHS.get(character, 0.79 if character.isupper() else 0.64)


def ems(text: str, bold: bool = False) -> float:
    return sum(map(_width, text)) * (_BOLD if bold else 1)


def _words(text: str) -> list[str]:
    return re.findall(r"[^ \n]+", text)  # A no-break space holds its neighbours together.


def longest_word(text: str, bold: bool = False) -> float:
    words = _words(_HYPHEN_IN_A_WORD.sub("- ", text))
    return min(max((ems(word, bold) for word in words), default=0), _LONGEST_WORD)


def wrapped(text: str, width: float, bold: bool = False) -> list[str]:
    """Lines of at most ``width`` ems. Only a word that is wider than a line is broken."""
    room = width / (_BOLD if bold else 1) + 1e-6
    lines, used = [""], 0.0
    for word in _words(text):
        if used and used + ems(f" {word}") > room:
            lines.append("")
            used = 0
        for character in (" " if used else "") + word:
            if used and used + _width(character) > room:
                lines.append("")
                used = 0
            lines[-1] += character
            used += _width(character)
    return lines


def clipped(text: str, width: float, bold: bool = False) -> str:
    """One line of at most ``width`` ems."""
    if ems(text, bold) <= width:
        return text
    return wrapped(text.replace(" ", "\u00a0"), width - 1, bold)[0].replace("\u00a0", " ") + "…"


def lines_within(text: str, width: float, most: int, bold: bool = False) -> list[str]:
    """At most so many lines, the last of which is clipped if it must be."""
    lines = wrapped(text, width, bold)
    rest = " ".join(lines[most - 1 :])
    return lines[: most - 1] + ([clipped(rest, width, bold)] if rest else [])


def name_lines(row: ForestRow, width: float) -> list[str]:
    """In a report, where a forest plot grows to hold its names."""
    return lines_within(row.name, width, 6, bold=True)


def lines_of_a_row(forest: Forest, width: float) -> int:
    """What its tallest row needs."""
    return max((len(name_lines(row, width)) + bool(row.detail) for row in forest.rows), default=1)


def height(text: str, width: float, size: float, bold: bool = False) -> float:
    """Of a paragraph, in the units of ``width`` and ``size``."""
    return len(wrapped(text, width / size, bold)) * size * LINE_HEIGHT


def largest_size(text: str, width: float, room: float, sizes: range, bold: bool = False) -> int:
    """The largest of ``sizes`` at which a paragraph fits, or else the least."""
    fitting = (
        size
        for size in reversed(sizes)
        if height(text, width, size, bold) <= room and longest_word(text, bold) * size <= width
    )
    return next(fitting, sizes[0])


def column_needs(table: Table) -> list[tuple[float, float]]:
    """For each column, in ems: the width at which no word or figure breaks, and no line does."""
    needs, rows = [], table.styled_rows()[1:]
    for c, heading in enumerate(table.header):
        cells = [(row[c], style == "strong") for row, style in rows]
        whole = max((ems(*cell) for cell in cells), default=0)
        least = max(longest_word(*cell) for cell in [(heading, True), *cells])
        if c in table.numeric:
            least = max(least, min(whole, _LONGEST_WORD))
        needs.append((least, min(max(whole, ems(heading, True)), 60)))
    return needs


def fits_across(table: Table, width: float, size: float, padding: float) -> bool:
    return sum(least * size + padding for least, _ in column_needs(table)) <= width


def _eased(table: Table, width: float, size: float, padding: float) -> list[tuple[float, float]]:
    """Where room is short, intervals take two lines, and then words break. Numbers never do."""
    for each in table, replace(table, numeric=()):
        if fits_across(each, width, size, padding):
            return column_needs(each)
    needs = []
    for c, (least, most) in enumerate(column_needs(table)):
        figures = re.findall(r"\S*\d\S*", " ".join(row[c] for row in table.rows))
        widest = max([_NARROWEST_TEXT, *(ems(figure, True) for figure in figures)])
        needs.append((min(least, widest), most))
    return needs


def column_widths(table: Table, width: float, size: float, padding: float) -> list[float]:
    """Widths that add up to ``width``. Columns of prose wrap before short labels do."""
    needs = [
        (a * size + padding, b * size + padding) for a, b in _eased(table, width, size, padding)
    ]

    def up_to(cap: float) -> list[float]:
        return [max(least, min(most, cap * math.sqrt(most))) for least, most in needs]

    low, high = 0.0, 2 * math.sqrt(width)
    for _ in range(20):
        cap = (low + high) / 2
        low, high = (cap, high) if sum(up_to(cap)) < width else (low, cap)
    widths = up_to(low)  # From below, so that scaling them takes no column under its least.
    return [each * width / sum(widths) for each in widths]


def even_pages(count: int, most: int) -> Sequence[slice]:
    """As few pages of at most ``most`` items as will do, without a nearly empty last one."""
    pages = math.ceil(count / most)
    ends = [math.ceil(count * page / pages) for page in range(1, pages + 1)]
    return [slice(start, end) for start, end in zip([0, *ends], ends, strict=False)]
