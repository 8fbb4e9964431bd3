"""Find a sheet among the parts of an .xlsx or .xlsb file."""

import posixpath
import zipfile

from anchorcrc_core.files.formats.layouts import xlsb, xlsx
from anchorcrc_core.files.formats.layouts.layout import Layout
from anchorcrc_core.files.formats.layouts.xml_parts import links


class ExcelLayouts:
    def __init__(self, archive: zipfile.ZipFile, file: str) -> None:
        books = [
            target for _, kind, target in links(archive, "") if kind.endswith("officeDocument")
        ]
        spellings = {name.lower(): name for name in archive.namelist()}
        self._file, self._parts, by_kind = file, {}, {}
        for key, kind, target in links(archive, books[0]):
            if part := spellings.get(target.lower()):
                self._parts[key] = by_kind[posixpath.basename(kind)] = part
        reader = xlsb.Reader if books[0].endswith(".bin") else xlsx.Reader
        self._reader = reader(archive, books[0], by_kind)

    def __getitem__(self, tab: str) -> Layout:
        layout = self._reader.layout(self._parts[self._reader.sheet_links[tab]])
        layout.extent.check(tab, self._file)
        return layout
