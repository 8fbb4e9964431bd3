"""Find a sheet among the parts of an .xlsx or .xlsb file."""

import zipfile

from anchorcrc_core.records.files.layouts import xlsb, xlsx
from anchorcrc_core.records.files.layouts.layout import Layout
from anchorcrc_core.records.files.layouts.xml_parts import links


def excel_layout(archive: zipfile.ZipFile, tab: str, file: str) -> Layout:
    books = [target for _, kind, target in links(archive, "") if kind.endswith("officeDocument")]
    reader = xlsb if books[0].endswith(".bin") else xlsx
    link = dict(reader.sheet_links(archive, books[0]))[tab]
    part = {key: target for key, _, target in links(archive, books[0])}[link]
    part = {name.lower(): name for name in archive.namelist()}[part.lower()]
    layout = Layout()
    reader.scan(archive.open(part), layout)
    layout.extent.check(tab, file)
    return layout
