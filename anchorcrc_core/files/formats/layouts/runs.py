"""Formatted text as the binary formats store it: where each font starts."""

from collections.abc import Container, Iterator, Sequence
from itertools import pairwise

from anchorcrc_core.files.cells.footnotes import Run


def runs_of(
    text: str, starts: Sequence[tuple[int, int]], raised_fonts: Container[int]
) -> Iterator[Run]:
    """``starts`` pairs a position in the text with a font's number."""
    for (start, font), (end, _) in pairwise([(0, -1), *starts, (len(text), -1)]):
        yield text[start:end], font in raised_fonts
