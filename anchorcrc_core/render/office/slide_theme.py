"""The deck's master and layouts, so that a slide added by hand looks like the rest."""

import re
from copy import deepcopy
from typing import Any, NamedTuple

from pptx import Presentation
from pptx.enum.shapes import PP_PLACEHOLDER as Role
from pptx.enum.text import MSO_ANCHOR
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Pt

from anchorcrc_core.presentation.elements import palette
from anchorcrc_core.render.layout import fitting


class Box(NamedTuple):
    """In points."""

    left: float
    top: float
    width: float
    height: float

    @property
    def emu(self) -> tuple[int, ...]:
        return tuple(Pt(length) for length in self)


WIDTH, HEIGHT = 960, 540
KICKER = Box(44, 18, 872, 18)
TITLE = Box(44, 38, 872, 66)
BODY = Box(44, 114, 872, 382)
FOOTER = Box(44, 508, 820, 20)
COVER_TITLE = Box(72, 90, 816, 200)
COVER_TEXT = Box(72, 320, 816, 170)
TITLE_SIZE = 24
COVER, TITLE_ONLY = "Title Slide", "Title Only"

_PLACES = {
    Role.TITLE: TITLE,
    Role.BODY: BODY,
    Role.OBJECT: BODY,
    Role.FOOTER: FOOTER,
    Role.SLIDE_NUMBER: Box(872, 508, 44, 20),
    Role.CENTER_TITLE: COVER_TITLE,
    Role.SUBTITLE: COVER_TEXT,
}
_LAYOUTS = (COVER, "Title and Content", TITLE_ONLY)
_COLOURS = {"dk1": palette.INK, "dk2": palette.MUTED} | {
    f"accent{i}": colour for i, colour in enumerate([*palette.ESTIMATOR.values(), palette.MISS], 1)
}


def _set_theme(master: Any) -> None:
    part = master.part.part_related_by(RELATIONSHIP_TYPE.THEME)
    theme = part.blob.decode().replace('typeface="Calibri"', f'typeface="{fitting.FONT}"')
    for name, colour in _COLOURS.items():
        value = f'<a:{name}><a:srgbClr val="{colour[1:]}"/></a:{name}>'
        theme = re.sub(f"<a:{name}>.*?</a:{name}>", value, theme, flags=re.DOTALL)
    part.blob = theme.encode()


def _arrange(layout: Any) -> None:
    for shape in list(layout.placeholders):
        role = shape.placeholder_format.type
        if role not in _PLACES:
            shape._element.getparent().remove(shape._element)
            continue
        shape.left, shape.top, shape.width, shape.height = _PLACES[role].emu
        frame = shape.text_frame
        frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
        frame.vertical_anchor = MSO_ANCHOR.BOTTOM if role == Role.CENTER_TITLE else MSO_ANCHOR.TOP
    for centred in layout._element.xpath(".//*[@algn='ctr']"):
        centred.set("algn", "l")


def new_presentation() -> Any:
    deck: Any = Presentation()
    deck.slide_width, deck.slide_height = Pt(WIDTH), Pt(HEIGHT)
    del deck.element.sldSz.attrib["type"]  # The library's template says "screen4x3".
    for key, link in list(deck.part.rels.items()):
        if link.reltype == RELATIONSHIP_TYPE.PRINTER_SETTINGS:
            deck.part.rels.pop(key)
    for key, link in list(deck.part.package._rels.items()):
        if link.reltype == RELATIONSHIP_TYPE.THUMBNAIL:  # Of the empty template.
            deck.part.package._rels.pop(key)
    for layout in list(deck.slide_layouts):
        if layout.name not in _LAYOUTS:
            deck.slide_layouts.remove(layout)
    master = deck.slide_master
    _set_theme(master)
    for layout in (master, *deck.slide_layouts):
        _arrange(layout)
    styles = master._element.xpath
    styles("p:txStyles/p:titleStyle//a:defRPr")[0].attrib.update(
        {"sz": f"{TITLE_SIZE}00", "b": "1"}
    )
    for level, style in enumerate(styles("p:txStyles/p:bodyStyle//a:defRPr")):
        style.set("sz", str(max(2200 - 200 * level, 1400)))
    # The library adds a master for the notes without listing it, which Keynote is said to refuse.
    notes = deck.part.relate_to(deck.part.notes_master_part, RELATIONSHIP_TYPE.NOTES_MASTER)
    listing = (
        f'<p:notesMasterIdLst {nsdecls("p", "r")}><p:notesMasterId r:id="{notes}"/>'
        "</p:notesMasterIdLst>"
    )
    deck.element.sldMasterIdLst.addnext(parse_xml(listing))
    return deck


def add_footer(slide: Any) -> Any:
    """Give a slide its layout's footer and number. Returns the footer."""
    for shape in slide.slide_layout.placeholders:
        if shape.placeholder_format.type in (Role.FOOTER, Role.SLIDE_NUMBER):
            copy = deepcopy(shape._element)
            copy.nvSpPr.cNvPr.set("id", str(slide.shapes._next_shape_id))
            slide.shapes._spTree.insert_element_before(copy, "p:extLst")
    return next(s for s in slide.placeholders if s.placeholder_format.type == Role.FOOTER)
