"""The HTML report: one file, with inline SVG and no script, so that it works offline and prints."""

from collections.abc import Callable

from jinja2 import Environment, PackageLoader, StrictUndefined

from anchorcrc_core.presentation import methods_text, palette, sentences
from anchorcrc_core.reports import axes
from anchorcrc_core.reports.contents import parts
from anchorcrc_core.study import Study


def _scale(low: float, high: float, start: float, end: float) -> Callable[[float], float]:
    """From data to SVG coordinates. Values beyond the axis stop at its ends."""
    return lambda x: round(start + (end - start) * min(max((x - low) / (high - low), 0), 1), 1)


def web_page(study: Study) -> str:
    environment = Environment(
        loader=PackageLoader("anchorcrc_core.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(axes=axes, palette=palette, scale=_scale, zip=zip)
    return environment.get_template("report.html").render(
        title=study.labels.study,
        parts=parts(study),
        credit=f"Method: {sentences.CITATION}. Made with {methods_text.provenance(study.result)}.",
    )
