"""The PowerPoint deck: a cover, a few slides whose titles state the findings, and an appendix."""

from collections.abc import Sequence
from dataclasses import astuple, replace
from io import BytesIO
from typing import Any, NamedTuple

from pptx.util import Pt

from anchorcrc_core.analysis.notices.lookups import has_warnings, with_tables
from anchorcrc_core.model.labels import Labels
from anchorcrc_core.presentation.audience import Talk, figure_of
from anchorcrc_core.presentation.elements import palette
from anchorcrc_core.presentation.elements.blocks import Answer, Block, Bullets, Notices, Text
from anchorcrc_core.presentation.elements.charts import Chart
from anchorcrc_core.presentation.elements.tables import Table
from anchorcrc_core.presentation.result.sentences import shortened
from anchorcrc_core.render.layout import contents, fitting
from anchorcrc_core.render.layout.contents import Part
from anchorcrc_core.render.office import slide_shapes as shapes
from anchorcrc_core.render.office import slide_theme as theme
from anchorcrc_core.render.office.office_charts import paint
from anchorcrc_core.render.office.slide_pages import Page, draw_page, paginate, sentences_of
from anchorcrc_core.render.office.slide_shapes import Paragraph
from anchorcrc_core.study import Study

_TITLE_SIZES = range(18, theme.TITLE_SIZE + 1, 2)
_LONGEST_NAME, _LONGEST_TITLE = 100, 200
_MOST_SLIDES_OF_A_PART, _MOST_IN_THE_APPENDIX = 3, 10  # Warnings and notes are beside these.


def _fits_as_title(sentences: Sequence[str]) -> bool:
    """Only a single sentence is worth the smallest type."""
    size = theme.TITLE_SIZE if len(sentences) > 1 else _TITLE_SIZES[0]
    title = " ".join(sentences)
    return (
        len(title) <= _LONGEST_TITLE
        and fitting.height(title, theme.TITLE.width, size, True) <= theme.TITLE.height
    )


def _titled(part: Part) -> tuple[str, Sequence[Block]]:
    """As many of the finding's sentences as fit make the title. The rest open the slide."""
    said = sentences_of(part.finding)
    count = max(n for n in range(len(said) + 1) if _fits_as_title(said[:n]))
    title, rest = " ".join(said[:count]), " ".join(said[count:])
    blocks = [
        block
        for block in part.blocks
        if not (isinstance(block, Answer) and not block.count and block.sentence == part.finding)
    ]
    return title.removesuffix(".") or part.heading, [Text(rest), *blocks] if rest else blocks


class _Slides(NamedTuple):
    """A part, laid out. A remark stands above its title."""

    part: Part
    pages: Sequence[Page]
    remark: str = ""


def _laid_out(part: Part) -> _Slides:
    return _Slides(part, paginate(_titled(part)[1]) or [[]])


def _is_one_line_of_figures(block: Block) -> bool:
    """Its chart shows them too, and it would leave a slide of its own nearly empty."""
    return isinstance(block, Table) and len(block.rows) == 1 and 0 in block.numeric


def _tables(part: Part) -> list[Block]:
    return [b for b in part.blocks if isinstance(b, Table) and not _is_one_line_of_figures(b)]


def _showing(part: Part, figures: Sequence[Block | None]) -> Part:
    def stays(block: Block) -> bool:
        return not isinstance(block, Chart | Table) or any(block is each for each in figures)

    return part._replace(blocks=[*filter(stays, part.blocks)])


def _main_slide(part: Part) -> tuple[_Slides, Part]:
    """One slide with one figure, and what that leaves for the appendix."""
    figure = figure_of(part.blocks)
    slide = _laid_out(_showing(part, [figure])._replace(is_main=True))
    if len(pages := slide.pages) == 1:
        return slide, Part(part.heading, "", [b for b in _tables(part) if b is not figure])
    if figure:  # The words give way, and stay in the speaker's notes.
        pages = paginate([*(b for b in part.blocks if isinstance(b, Answer) and b.count), figure])
    return _Slides(slide.part, pages[:1], "The rest is in the report"), part


def _warnings_slide(talk: Talk, rest_is_in: str) -> _Slides:
    """Cards if they fit, or else a list: in full, then in brief, then as many as there is room for."""
    facts = [notice.fact for notice in talk.warnings]
    briefs = [sentences_of(fact)[0] for fact in facts]
    ways: list[Block] = [Notices(talk.warnings), Bullets(facts), Bullets(briefs)]
    ways += (
        Bullets([*briefs[:count], f"And {len(briefs) - count} more."])
        for count in range(len(briefs) - 1, 0, -1)
    )
    shown = next((way for way in ways if len(paginate([way])) == 1), ways[-1])
    is_whole = shown in ways[:2] and sorted(facts) == sorted(talk.all_warnings)
    part = Part("Warnings", "", [Bullets(talk.all_warnings)], is_main=True)
    return _Slides(part, paginate([shown])[:1], "" if is_whole else f"In full in {rest_is_in}")


def _opening(answer: _Slides, talk: Talk) -> list[_Slides]:
    """Warnings stand under the answer if there is room, and otherwise after it."""
    if not talk.warnings:
        return [answer]
    own = _warnings_slide(talk, "the appendix" if talk.has_appendix else "the speaker's notes")
    blocks = [*answer.part.blocks, Notices(talk.warnings)]
    joined = _laid_out(answer.part._replace(blocks=blocks))
    return [answer, own] if len(joined.pages) > 1 or own.remark else [joined]


def _is_worth_a_slide(part: Part) -> bool:
    """A bare row of figures is not."""
    fuller = [b for b in part.blocks if not isinstance(b, Table) or len(b.rows) > 1]
    return bool(fuller or part.finding)


def _appendix(parts: Sequence[Part], notes: list[str]) -> list[_Slides]:
    """It is for looking up, so tables stand in for charts. Long ones give way first, from the end."""
    shown = (_showing(part, _tables(part) or [figure_of(part.blocks)]) for part in parts)
    every = [_laid_out(part._replace(is_main=False)) for part in shown if _is_worth_a_slide(part)]
    kept = [each for each in every if len(each.pages) <= _MOST_SLIDES_OF_A_PART]
    while sum(len(each.pages) for each in kept) > _MOST_IN_THE_APPENDIX:
        # The last is the methods, which stay.
        del kept[max(range(len(kept) - 1), key=lambda i: (len(kept[i].pages) > 1, i))]
    if left_out := [each.part.heading for each in every if all(each is not k for k in kept)]:
        notes = [*notes, f"The report also has these tables: {'; '.join(left_out)}."]
    return [*kept, _laid_out(Part("Notes", "", [Bullets(notes)]))] if notes else kept


def _in_order(talk: Talk) -> list[_Slides]:
    story = talk.story
    parts = contents.as_parts([*story, *(talk.appendix if talk.has_appendix else ())])
    told = [_main_slide(part) for part in parts[: sum(bool(each.blocks) for each in story)]]
    opening = _opening(told[0][0], talk)
    main = [*opening, *(slide for slide, _ in told[1:])]
    if not talk.has_appendix:
        return main
    warnings = [_laid_out(each.part._replace(is_main=False)) for each in opening[1:] if each.remark]
    others = [*(rest for _, rest in told), *parts[len(told) :]]
    return [*main, *warnings, *_appendix(others, [notice.fact for notice in talk.notes])]


def _speaker_notes(part: Part) -> str:
    """The words in full, where a slide has them in brief."""
    lines = [part.finding]
    for block in part.blocks:
        match block:
            case Answer():
                lines += [block.sentence, block.beside, block.method]
            case Text():
                lines.append(block.words)
            case Bullets():
                lines += block.lines
            case Notices():
                lines += (notice.fact for notice in block.notices)
    return "\n".join(dict.fromkeys(filter(None, lines)))


def _add_slide(deck: Any, layout: str) -> Any:
    return deck.slides.add_slide(deck.slide_layouts.get_by_name(layout))


def _add_cover(deck: Any, study: Study) -> None:
    slide, box = _add_slide(deck, theme.COVER), theme.COVER_TITLE
    paint(slide.background, palette.BLUE)
    title, white = shortened(study.labels.study, 250), "#FFFFFF"
    size = fitting.largest_size(title, box.width, box.height, range(18, 45), True)
    shapes.write(slide.shapes.title.text_frame, [Paragraph(title, size, white, True)])
    lines = [
        Paragraph(contents.today(), 24, white),
        Paragraph(contents.credit(study), 14, white, space=60),
    ]
    shapes.write(slide.placeholders[1].text_frame, lines)


def _footer(study: Study) -> str:
    items = [fitting.clipped(study.labels.study, 45), contents.today()]
    if study.result and study.result.data.is_interim:
        items.append("Interim")
    if study.result and any(map(has_warnings, with_tables(study.result))):
        items.append("Read with the warnings")
    return "  ·  ".join(items)


def _add_part(deck: Any, laid_out: _Slides, footer: str) -> None:
    part, pages, remark = laid_out
    title, _ = _titled(part)
    for number, page in enumerate(pages, 1):
        slide, box = _add_slide(deck, theme.TITLE_ONLY), theme.TITLE
        slide.shapes.title.text = shown = shortened(title, _LONGEST_TITLE)
        size = fitting.largest_size(shown, box.width, box.height, _TITLE_SIZES, True)
        if size != theme.TITLE_SIZE:
            slide.shapes.title.text_frame.paragraphs[0].runs[0].font.size = Pt(size)
        kicker = [
            "" if part.is_main else "Appendix",
            fitting.clipped(part.heading, 28 if remark else 45, True)
            if title != part.heading
            else "",
            f"{number} of {len(pages)}" if len(pages) > 1 else "",
            remark,
        ]
        if words := "  ·  ".join(filter(None, kicker)):
            shapes.add_text(slide, theme.KICKER, [Paragraph(words, 13, palette.BLUE, True)])
        draw_page(slide, page)
        shapes.write(theme.add_footer(slide).text_frame, [Paragraph(footer, 11, palette.MUTED)])
        if number == 1 and (notes := _speaker_notes(part)):
            slide.notes_slide.notes_text_frame.text = notes


def slides(talk: Talk) -> bytes:
    study, deck = talk.study, theme.new_presentation()
    contents.describe_file(deck.core_properties, study)
    _add_cover(deck, study)
    names = Labels(*(shortened(name, _LONGEST_NAME) for name in astuple(study.labels)))
    for laid_out in _in_order(replace(talk, study=replace(study, labels=names))):
        _add_part(deck, laid_out, _footer(study))
    output = BytesIO()
    deck.save(output)
    return output.getvalue()
