"""48 synthetic people, and ways to write them into files."""

import csv
import io
import random
import struct
import zipfile

import openpyxl
import pandas as pd

from anchorcrc_core import CellCounts

COUNTS = CellCounts(4, 3, 2, 11, 6, 22)
HEADER = ["id", "signal", "review"]
COLUMNS = {"signal": "signal", "result": "review"}


def people(first_id=1001):
    """Rows of ID, signal and result, where None is not reviewed."""
    cells = [cell for cell, n in enumerate(COUNTS.as_tuple()) for _ in range(n)]
    random.Random(0).shuffle(cells)
    return [[first_id + i, 1 - c % 2, (1, 0, None)[c // 2]] for i, c in enumerate(cells)]


def frame():
    return pd.DataFrame(people(), columns=HEADER)


def text(rows, **dialect):
    output = io.StringIO()
    csv.writer(output, lineterminator="\n", **dialect).writerows(rows)
    return output.getvalue()


def workbook(rows, change=lambda sheet: None):
    book, output = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(output)
    return output.getvalue()


def zipped(parts):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return output.getvalue()


def rewritten(content, old, new):
    """A zipped workbook, with ``old`` replaced in whichever parts have it."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    parts = {name: archive.read(name).decode() for name in archive.namelist()}
    assert any(old in part for part in parts.values())
    return zipped({name: part.replace(old, new) for name, part in parts.items()})


def open_document(rows, hidden=(), merged=()):
    """Each of ``merged`` has a first row, a last row and a column."""
    spans = {(top, column): bottom - top + 1 for top, bottom, column in merged}

    def cell(value, span):
        if value is None:
            return "<table:table-cell/>"
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        kind += f' table:number-rows-spanned="{span}"' if span else ""
        return f"<table:table-cell office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"

    filtered = ' table:visibility="filter"'
    body = "".join(
        f"<table:table-row{filtered * (i in hidden)}>"
        + "".join(cell(value, spans.get((i, j))) for j, value in enumerate(row))
        + "</table:table-row>"
        for i, row in enumerate(rows)
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="S">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<m/>", "content.xml": content})


def binary_workbook(rows, hidden=(), merged=()):
    """The least .xlsb file, by the record numbers of [MS-XLSB]. "#N/A" becomes an error cell.

    A pair of texts becomes a shared string whose second part is raised.
    """
    strings = []

    def record(kind, body=b""):
        number = [kind] if kind < 128 else [kind & 127 | 128, kind >> 7]
        return bytes([*number, len(body)]) + body

    def wide(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    def cell(column, value):
        place = struct.pack("<II", column, 0)
        if value == "#N/A":
            return record(3, place + b"\x2a")
        if isinstance(value, tuple):
            runs = struct.pack("<I4H", 2, 0, 0, len(value[0]), 1)
            strings.append(record(19, b"\x01" + wide("".join(value)) + runs))
            return record(7, place + struct.pack("<I", len(strings) - 1))
        if isinstance(value, str):
            return record(6, place + wide(value))
        return b"" if value is None else record(5, place + struct.pack("<d", value))

    def links(**targets):
        each = (
            f'<Relationship Id="rId{i}" Type="http://schemas.openxmlformats.org/officeDocument/2006/'
            f'relationships/{kind}" Target="{target}"/>'
            for i, (kind, target) in enumerate(targets.items(), start=1)
        )
        space = "http://schemas.openxmlformats.org/package/2006/relationships"
        return f'<Relationships xmlns="{space}">{"".join(each)}</Relationships>'

    cells = b"".join(
        record(0, struct.pack("<IIHBBBI", i, 0, 300, 0, 16 * (i in hidden), 0, 0))
        + b"".join(cell(*each) for each in enumerate(row))
        for i, row in enumerate(rows)
    )
    extent = record(148, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1))
    merges = b"".join(record(176, struct.pack("<4I", *each, each[-1])) for each in merged)
    sheet = record(129) + extent + record(145) + cells + record(146) + merges + record(130)
    tab = record(156, struct.pack("<II", 0, 1) + wide("rId1") + wide("S"))
    book = record(131) + record(143) + tab + record(144) + record(157, bytes(26)) + record(132)
    fonts = b"".join(record(43, struct.pack("<4H", 220, 0, 400, raised)) for raised in (0, 1))
    return zipped(
        {
            "_rels/.rels": links(officeDocument="xl/workbook.bin"),
            "xl/workbook.bin": book,
            "xl/_rels/workbook.bin.rels": links(
                worksheet="worksheets/sheet1.bin",
                styles="styles.bin",
                sharedStrings="sharedStrings.bin",
            ),
            "xl/styles.bin": fonts + record(617, bytes(4)) + record(618),
            "xl/sharedStrings.bin": record(159, struct.pack("<II", *[len(strings)] * 2))
            + b"".join(strings),
            "xl/worksheets/sheet1.bin": sheet,
        }
    )
