"""Find the sections of the manual that hold all the words of a query."""

import re
from functools import cache
from typing import NamedTuple

from anchorcrc_core.model.spellings import unaccented
from pages.panels.guide import manual

_MOST_SHOWN, _AROUND = 12, 90
_HEADING_COUNTS = 10  # As much as so many mentions in the text.
_MARKUP = re.compile(r"!?\[([^\]]*)\]\([^)]*\)|<!--.*?-->|\|?(?:-{3,}\|)+|\|")


class Passage(NamedTuple):
    topic: str
    page: str
    heading: str
    text: str

    @property
    def address(self) -> str:
        """As manual.js names a heading."""
        section = re.sub(r"[^\w -]", "", self.heading.lower()).replace(" ", "-")
        return self.topic if self.heading == self.page else f"{self.topic}#{section}"

    def around(self, word: str) -> str:
        at = max(_as_compared(self.text).find(word), 0)
        start, end = (
            self.text.rfind(" ", 0, max(at - _AROUND, 0)) + 1,
            self.text.find(" ", at + _AROUND),
        )
        return "… " * bool(start) + (f"{self.text[start:end]} …" if end > 0 else self.text[start:])


def _plain(text: str) -> str:
    return " ".join(
        _MARKUP.sub(lambda found: found[1] or " ", re.sub(r"```\w*|[*`]", "", text)).split()
    )


@cache
def _passages() -> list[Passage]:
    passages = []
    for topic in manual.topics():
        # A comment in a block of code is no heading.
        text = re.sub(
            r"```.*?```", lambda code: code[0].replace("\n", " "), manual.text_of(topic), flags=re.S
        )
        _, *pieces = map(_plain, re.split(r"^#+ (.*)$", text, flags=re.MULTILINE))
        passages += [
            Passage(topic, pieces[0], *pair) for pair in zip(pieces[::2], pieces[1::2], strict=True)
        ]
    return passages


def _as_compared(text: str) -> str:
    """So that "standardized" finds "standardised"."""
    return re.sub(r"(?<=[iy])z(?=[aei])", "s", unaccented(text))


def words_of(query: str) -> list[str]:
    return re.findall(r"[\w±-]+", _as_compared(query))


def search(query: str) -> list[Passage]:
    """The best first: those that have the words in their heading, and the glossary before the rest."""
    words, scored = words_of(query), []
    for passage in _passages() if words else ():
        heading, text = _as_compared(passage.heading), _as_compared(passage.text)
        counts = [_HEADING_COUNTS * (word in heading) + min(text.count(word), 5) for word in words]
        if all(counts):
            is_whole = " ".join(words) in f"{heading} {text}"
            scored.append(((passage.topic != manual.GLOSSARY, not is_whole, -sum(counts)), passage))
    return [passage for _, passage in sorted(scored, key=lambda each: each[0])][:_MOST_SHOWN]
