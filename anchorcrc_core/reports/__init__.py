"""Reports of a finished study. They hold counts only, and recompute no estimate."""

import os
import re
from pathlib import Path

from anchorcrc_core.analysis.result import Result
from anchorcrc_core.checks import InputError, quoted
from anchorcrc_core.outputs import write_file
from anchorcrc_core.study import Study, as_study

SUFFIXES = (".html", ".pptx", ".xlsx")


def file_stem(title: str) -> str:
    """A name for downloads that every system accepts."""
    return "-".join(re.findall(r"\w+", title.casefold()))[:50].strip("-") or "anchorcrc"


def report_suffix(path: Path) -> str:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"The report {quoted(path.name)} must end in {', '.join(SUFFIXES)}.")
    return path.suffix.lower()


def build_report(study: Study, suffix: str) -> bytes:
    # Imported on use: these libraries would double the start-up time of everything else.
    if suffix == ".pptx":
        from anchorcrc_core.reports.slides import slides

        return slides(study)
    if suffix == ".xlsx":
        from anchorcrc_core.reports.workbook import workbook

        return workbook(study)
    from anchorcrc_core.reports.web_page import web_page

    return web_page(study).encode()


def write_report(study: Study | Result, path: str | os.PathLike[str]) -> None:
    """Write a result, or a :class:`Study`, as .html, .pptx or .xlsx, by the path's ending."""
    write_file(Path(path), build_report(as_study(study), report_suffix(Path(path))))
