"""A flow diagram's boxes and lines as DrawingML, which both Word and PowerPoint read."""

from collections.abc import Sequence

from pptx.util import Pt

from anchorcrc_core.presentation.elements import palette
from anchorcrc_core.render.layout.flow_layout import FlowBox


def solid_fill(colour: str) -> str:
    return f'<a:solidFill><a:srgbClr val="{colour[1:]}"/></a:solidFill>'


def _place(left: float, top: float, width: float, height: float) -> str:
    return (
        f'<a:xfrm><a:off x="{Pt(left)}" y="{Pt(top)}"/>'
        f'<a:ext cx="{Pt(width)}" cy="{Pt(height)}"/></a:xfrm>'
    )


def box_properties(box: FlowBox) -> str:
    colour = box.node.colour
    return (
        f'{_place(box.left, box.top, box.width, box.height)}<a:prstGeom prst="roundRect">'
        '<a:avLst><a:gd name="adj" fmla="val 8000"/></a:avLst></a:prstGeom>'
        f'{solid_fill(palette.tint(colour))}<a:ln w="{Pt(1.25)}">{solid_fill(colour)}</a:ln>'
    )


def link_properties(corners: Sequence[tuple[float, float]]) -> str:
    xs, ys = zip(*corners, strict=True)
    left, top = min(xs), min(ys)
    width, height = max(max(xs) - left, 0.1), max(ys) - top
    start, *rest = (f'<a:pt x="{Pt(x - left)}" y="{Pt(y - top)}"/>' for x, y in corners)
    path = f"<a:moveTo>{start}</a:moveTo>" + "".join(f"<a:lnTo>{pt}</a:lnTo>" for pt in rest)
    return (
        f"{_place(left, top, width, height)}<a:custGeom><a:avLst/><a:gdLst/><a:ahLst/><a:cxnLst/>"
        f'<a:rect l="0" t="0" r="r" b="b"/><a:pathLst><a:path w="{Pt(width)}" h="{Pt(height)}" '
        f'fill="none">{path}</a:path></a:pathLst></a:custGeom><a:noFill/>'
        f'<a:ln w="{Pt(1.25)}">{solid_fill(palette.MUTED)}</a:ln>'
    )
