"""The XML parts of a zipped workbook, and the links between them."""

import posixpath
import zipfile
from collections.abc import Iterator
from typing import IO, Any

from lxml import etree

_SAFELY: dict[str, Any] = {"resolve_entities": False, "no_network": True}


def elements(stream: IO[bytes], *tags: str) -> Iterator[Any]:
    for _, element in etree.iterparse(stream, tag=tags, **_SAFELY):
        yield element
        element.clear()
        while element.getprevious() is not None:
            del element.getparent()[0]


def links(archive: zipfile.ZipFile, part: str) -> Iterator[tuple[str, str, str]]:
    """The ID, type and target of each link from a part."""
    folder, name = posixpath.split(part)
    with archive.open(posixpath.join(folder, "_rels", f"{name}.rels")) as stream:
        for link in elements(stream, "{*}Relationship"):
            target = posixpath.normpath(posixpath.join(folder, link.get("Target", "")))
            yield link.get("Id"), link.get("Type", ""), target.lstrip("/")
