"""What a meeting is shown. Present and the main slides tell this one story."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from anchorcrc_core.model.checks import InputError, listed, plural, quoted
from anchorcrc_core.model.labels import Labels
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.presentation.elements.blocks import Answer, Block, Place, Section, Text
from anchorcrc_core.presentation.elements.charts import Chart, Forest
from anchorcrc_core.presentation.elements.tables import Table
from anchorcrc_core.presentation.result.result_sections import reported_warnings
from anchorcrc_core.presentation.result.sentences import worded
from anchorcrc_core.presentation.sections import sections
from anchorcrc_core.study import Study

MOST_FINDINGS = 5  # With the cover, the answer and the warnings, that makes eight slides.
MOST_ROWS = 14  # Of a table or a forest plot that can be read from the back of a room.
_MOST_WARNINGS_APART = 4

_BY_COLUMN = "subgroup-"  # How the key of one column's forest plot begins.
# By key, what a meeting most needs. Other sections of the story come after these.
_FIRST_CHOICES = (
    "trend",
    "estimates",
    "corrected",
    "assumptions",
    "signals",
    "reporting",
    "flow",
    _BY_COLUMN,
    "group_trends",
    "standardised",
    "not_found",
)
# The methods say which parts are not the paper's. A note says so in brackets, or in a sentence apart.
_PROVENANCE = re.compile(r" \(anchorcrc's addition\)|[^.]* anchorcrc's addition[^.]*\.")
_THE_PAPERS = re.compile(r"(“[^”]*”)|\b[Tt]he paper's")


def in_plain_words(study: Study) -> Study:
    """Unless the user has named it, the paper's "Stream 1" is called what it is."""
    if study.labels.signal_stream != Labels.signal_stream:
        return study
    return replace(study, labels=replace(study.labels, signal_stream="case-finding"))


def for_outsiders(fact: str) -> str:
    """To a reader or an audience, "the paper" would be the one in hand."""
    return _THE_PAPERS.sub(lambda found: found[1] or "Ge et al.'s", fact)


def _rounded(block: Block) -> Block:
    return block.rounded() if isinstance(block, Table) else block


def plain(block: Block) -> Block | None:
    def said(words: str) -> str:
        return _PROVENANCE.sub("", words).strip()

    match block:
        case Answer():
            return replace(block, method=said(block.method))
        case Table():
            return replace(block, note=said(block.note))
        case Text(style="note"):
            return Text(words, "note") if (words := said(block.words)) else None
    return block


def _for_the_room(section: Section) -> Section:
    return replace(section, build=lambda: map(plain, map(_rounded, section.blocks)))


def _opening_on_the_trend(told: list[Section]) -> list[Section]:
    """A sentence about the trend stands over the trend's chart."""
    trend = next((section for section in told if section.key == "trend"), None)
    if not trend or any(isinstance(block, Chart) for block in told[0].blocks):
        return told
    answer, *rest = told
    blocks = [*answer.blocks, trend.blocks[0], Text(trend.finding) if trend.finding else None]
    opening = replace(answer, name=trend.name, build=lambda: blocks)
    return [opening, *(section for section in rest if section is not trend)]


def _named_apart(shown: Sequence[Section]) -> Iterator[Section]:
    """Findings are chosen by name, and two long names may be cut to the same."""
    seen = Counter[str]()
    for section in shown:
        seen[section.name.casefold()] += 1
        count = seen[section.name.casefold()]
        yield replace(section, name=f"{section.name} ({count})") if count > 1 else section


def figure_of(blocks: Sequence[Block]) -> Chart | Table | None:
    """The one that a main slide shows: a chart, if there is one."""
    charts = [block for block in blocks if isinstance(block, Chart)]
    tables = [block for block in blocks if isinstance(block, Table)]
    return charts[0] if charts else next(iter(tables), None)


def _can_be_presented(section: Section) -> bool:
    figure = figure_of(section.blocks)
    return not isinstance(figure, Table | Forest) or len(figure.rows) <= MOST_ROWS


def _as_facts(notices: Sequence[Notice]) -> list[Notice]:
    """Those that doubt the counts come first. Of many, like ones are told as one."""
    facts = [Notice(each.code, each.fact) for each in sorted(notices, key=lambda n: not n.if_right)]
    if len(facts) <= _MOST_WARNINGS_APART:
        return facts
    told = []
    for code in dict.fromkeys(each.code for each in facts):
        first, *like = (each.fact for each in facts if each.code == code)
        more = f" ({plural(len(like), 'more warning is', 'more warnings are')} like this.)"
        told.append(Notice(code, first + more if like else first))
    return told


@dataclass(frozen=True)
class Talk:
    """A study as it is told: its answer, its warnings and a few findings, and then the rest."""

    study: Study
    findings: Sequence[str] | None = None  # By name. None for the usual ones.
    has_appendix: bool = True

    @cached_property
    def _sections(self) -> list[Section]:
        shown = sections(in_plain_words(self.study), Place.MAIN | Place.APPENDIX | Place.ON_REQUEST)
        # Only those of the story are built to see, since the others may never be shown.
        shown = [each for each in shown if Place.MAIN not in each.places or each.blocks]
        shown = [each for each in shown if each.key != "warnings"]
        return list(_named_apart(_opening_on_the_trend(shown)))

    @property
    def choices(self) -> list[str]:
        return [section.name for section in self._sections[1:]]

    @property
    def _usual(self) -> list[str]:
        told = [s for s in self._sections[1:] if Place.MAIN in s.places and _can_be_presented(s)]
        columns = [section for section in told if section.key.startswith(_BY_COLUMN)]
        leading = max(columns, key=lambda section: bool(section.finding), default=None)

        def rank(section: Section) -> int:
            key = _BY_COLUMN if section is leading else section.key
            if key in _FIRST_CHOICES:
                return _FIRST_CHOICES.index(key)
            return len(_FIRST_CHOICES) + (not section.finding)

        first = [section.name for section in sorted(told, key=rank)[:MOST_FINDINGS]]
        return [name for name in self.choices if name in first]

    @cached_property
    def _chosen(self) -> list[Section]:
        by_name = {section.name.casefold(): section for section in self._sections[1:]}
        names = self._usual if self.findings is None else self.findings
        if unknown := [name for name in names if str(name).casefold() not in by_name]:
            raise InputError(
                f"This study has no finding called {quoted(str(unknown[0]))}. It has "
                f"{listed(self.choices, len(self.choices))}."
            )
        chosen = [by_name[name] for name in dict.fromkeys(map(str.casefold, names))]
        if len(chosen) > MOST_FINDINGS:
            raise InputError(
                f"The slides have room for {MOST_FINDINGS} findings after the answer, and "
                f"{len(chosen)} were chosen."
            )
        return chosen

    @property
    def names(self) -> list[str]:
        return [section.name for section in self._chosen]

    @property
    def _others(self) -> list[Section]:
        return [section for section in self._sections[1:] if section.name not in self.names]

    @property
    def story(self) -> list[Section]:
        return [*map(_for_the_room, [self._sections[0], *self._chosen])]

    @property
    def more(self) -> list[Section]:
        """What Present keeps ready for a question."""
        return [*map(_for_the_room, self._others)]

    @property
    def appendix(self) -> list[Section]:
        """It is rounded as the story is. One table holds what each column's forest plot shows."""

        def rounded(section: Section) -> Section:
            return replace(section, build=lambda: map(_rounded, section.blocks))

        kept = (each for each in self._others if each.places & (Place.MAIN | Place.APPENDIX))
        return [rounded(each) for each in kept if not each.key.startswith(_BY_COLUMN)]

    @cached_property
    def _notices(self) -> list[Notice]:
        if not (result := self.study.result):
            return []
        notices = reported_warnings(self.study)
        if not self.has_appendix:  # It would have had each group's or period's own.
            said = {notice.code for notice in result.warnings}
            tables = result.table_results.items()
            notices += [n.of_part(k) for k, t in tables for n in t.warnings if n.code not in said]
        return [
            each.reworded(for_outsiders)
            for each in worded(notices, in_plain_words(self.study).labels)
        ]

    @property
    def warnings(self) -> list[Notice]:
        return _as_facts([notice for notice in self._notices if not notice.is_information])

    @property
    def all_warnings(self) -> list[str]:
        return [notice.fact for notice in self._notices if not notice.is_information]

    @property
    def notes(self) -> list[Notice]:
        return _as_facts([notice for notice in self._notices if notice.is_information])
