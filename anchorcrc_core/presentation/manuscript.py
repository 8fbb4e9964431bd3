"""A study's sections as a paper: Methods, Results, the flow chart, a table, a figure, and a supplement."""

from collections import Counter
from collections.abc import Iterator, Sequence
from types import UnionType
from typing import NamedTuple

from anchorcrc_core.model.checks import plural
from anchorcrc_core.presentation.audience import for_outsiders, in_plain_words, plain
from anchorcrc_core.presentation.elements.blocks import (
    Answer,
    Block,
    Bullets,
    Notices,
    Place,
    Section,
    Text,
    in_paragraphs,
)
from anchorcrc_core.presentation.elements.charts import Chart, Flow, Forest
from anchorcrc_core.presentation.elements.tables import Table
from anchorcrc_core.presentation.result.sentences import INTERIM, gist, names_in_full
from anchorcrc_core.presentation.review.review_text import STATED_WITHOUT_NAMES
from anchorcrc_core.presentation.sections import sections
from anchorcrc_core.study import Study

_OPENS_THE_SUPPLEMENT = ("methods_in_full", "assumptions", "warnings")
_SEE_THE_SUPPLEMENT = " The supplement has the methods in full."
_FINDINGS_IN_A_PARAGRAPH = 3


class Exhibit(NamedTuple):
    """A table or a figure, with its caption."""

    block: Table | Chart
    caption: str
    kind: str  # "Table" or "Figure".
    series: str  # "S" in the supplement.
    number: int

    @property
    def label(self) -> str:
        return f"{self.kind} {self.series}{self.number}"


Item = Text | Bullets | Notices | Exhibit


class Chapter(NamedTuple):
    heading: str
    items: Sequence[Item]


class Manuscript(NamedTuple):
    main: Sequence[Chapter]
    supplement: Sequence[Chapter] = ()


def _caption(block: Table | Chart, section: Section) -> str:
    caption = (isinstance(block, Table) and block.caption) or section.caption or section.heading
    match block:
        case Forest():
            return f"{caption}. {block.axis_title}."
        case Flow():
            return f"{caption}. {block.caveat}".strip()
    return f"{caption}."


def _citing(words: str, cited: str) -> str:
    return f"{words.removesuffix('.')} ({cited})." if cited else words


def _said(answer: Answer, cited: str = "") -> str:
    """A sentence about the trend leaves out the count."""
    count = f"We estimate {answer.count} {answer.after_count} ({answer.interval} {answer.range})."
    said = _citing(answer.sentence, cited), count if answer.change else "", answer.beside
    return " ".join(filter(None, said))


class _Layout:
    """Numbers the tables and figures in the order in which they are placed, and places each once."""

    def __init__(self) -> None:
        self._numbers = Counter[tuple[str, str]]()
        self._placed: set[int] = set()
        self.labels: dict[str, list[str]] = {}  # By the key of their section.

    def place(self, block: Block, section: Section, series: str = "") -> Item:
        if isinstance(block, Answer):
            return Text(_said(block))
        if isinstance(block, Text | Bullets | Notices):
            return block
        kind = "Table" if isinstance(block, Table) else "Figure"
        self._numbers[kind, series] += 1
        shown = block.rounded() if isinstance(block, Table) and not block.keeps_decimals else block
        exhibit = Exhibit(
            shown, _caption(block, section), kind, series, self._numbers[kind, series]
        )
        self.labels.setdefault(section.key, []).append(exhibit.label)
        return exhibit

    def first(self, kinds: type | UnionType, among: Sequence[Section]) -> list[Item]:
        """The first block of its kind that has no place yet, with the notes that follow it.

        Methods has named the additions, so these notes do not.
        """
        for section in among:
            for i, block in enumerate(rest := self.rest(section)):
                if isinstance(block, kinds):
                    notes = [note for note in rest[i + 1 : i + 2] if isinstance(note, Text)]
                    self._placed.update(map(id, (block, *notes)))
                    return [self.place(b, section) for b in map(plain, (block, *notes)) if b]
        return []

    def rest(self, section: Section) -> list[Block]:
        return [block for block in section.blocks if id(block) not in self._placed]

    def chapter(self, section: Section, series: str = "", lead: str = "") -> Chapter:
        items = [self.place(block, section, series) for block in self.rest(section)]
        return Chapter(section.heading, [Text(lead), *items] if lead else items)


def _cautions(shown: Sequence[Section]) -> Iterator[str]:
    """Warnings stand beside the result, but for those that name reviewers and files."""
    blocks = (block for section in shown for block in section.blocks if isinstance(block, Notices))
    doubts = [notice for block in blocks for notice in block.notices if not notice.is_information]
    told = [notice for notice in doubts if notice.code not in STATED_WITHOUT_NAMES]
    yield from (for_outsiders(gist(notice)) for notice in told)
    if others := len(doubts) - len(told):
        yield f"The supplement has {plural(others, 'warning')} about the review and its files."


def _results(found: Sequence[Section], labels: dict[str, list[str]]) -> list[list[str]]:
    """Who was reviewed and the answer, and then the other findings. Each cites what shows it."""

    def told(section: Section) -> str:
        cited = ", ".join(labels.get(section.key, ()))
        if isinstance(answer := section.blocks[0], Answer):
            return _said(answer, cited)
        if not section.finding:
            what = section.caption[:1].lower() + section.caption[1:]
            return f"{cited} gives the {what}." if "Table 1" in cited else ""
        return _citing(section.finding.removeprefix(INTERIM), cited)

    said = [*dict.fromkeys(filter(None, map(told, found)))]
    starts = range(2, len(said), _FINDINGS_IN_A_PARAGRAPH)
    return [said[:2], *(said[i : i + _FINDINGS_IN_A_PARAGRAPH] for i in starts)]


def _paper(shown: Sequence[Section], *, is_interim: bool) -> Manuscript:
    layout = _Layout()
    flows = [section for section in shown if section.key == "flow"]
    methods = [section for section in shown if section.key == "methods"]
    others = [section for section in shown if section.key not in ("flow", "methods")]
    found = [section for section in others if Place.RESULTS in section.places]
    leading = [section for section in others if Place.EXHIBIT in section.places]
    # The flow chart's notes are in its caption and the methods.
    exhibits = [layout.place(section.blocks[0], section) for section in flows]
    exhibits += [*layout.first(Table, leading), *layout.first(Chart, leading)]
    layout.first(Answer, found)  # The text of Results says it.
    supplement = []
    places = {key: place for place, key in enumerate(_OPENS_THE_SUPPLEMENT)}
    for section in sorted(others, key=lambda each: places.get(each.key, len(places))):
        is_told = Place.RESULTS in section.places
        if (chapter := layout.chapter(section, "S", "" if is_told else section.finding)).items:
            supplement.append(chapter)
    results = in_paragraphs([*_results([*flows, *found], layout.labels), [*_cautions(shown)]])
    words = [block.words for each in methods for block in each.blocks if isinstance(block, Text)]
    main = [
        Chapter("Methods", [Text(text + _SEE_THE_SUPPLEMENT) for text in words]),
        Chapter("Results (interim)" if is_interim else "Results", [Text(results), *exhibits]),
    ]
    return Manuscript(main, supplement)


def manuscript(study: Study) -> Manuscript:
    """A protocol has no results, so its sections stay as they are."""
    study = study if study.is_only_planned else in_plain_words(study)
    with names_in_full():
        shown = [section for section in sections(study, Place.REPORTS) if section.blocks]
        if not study.is_only_planned:
            return _paper(shown, is_interim=study.analysis.data.is_interim)
        layout = _Layout()
        return Manuscript([layout.chapter(section, lead=section.finding) for section in shown])
