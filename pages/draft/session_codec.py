"""Which of a session's values make up the study, and how they turn into text and back."""

import importlib
import json
import pkgutil
import zlib
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, TypeVar

from anchorcrc_core import InputError
from anchorcrc_core.version import __version__

Value = TypeVar("Value")

_Codec = tuple[Callable[[Any], Any], Callable[[Any], Any]]
_AS_IT_IS: _Codec = (lambda value: value, lambda value: value)
_codecs: dict[str, _Codec] = {}


def keep(*keys: str) -> None:
    """Keep these session-state keys, which hold plain JSON values, through a reload.

    Call it at the top level of a module in pages/common or pages/panels. A key that ends in ``*``
    stands for all that start so. Never keep a record, an ID, a button or an uploader.
    """
    _codecs.update(dict.fromkeys(keys, _AS_IT_IS))


def keep_as(key: str, encode: Callable[[Value], Any], decode: Callable[[Any], Value]) -> None:
    """As `keep`, for a value that ``encode`` turns into plain JSON. None passes by both functions."""
    _codecs[key] = encode, decode


@cache
def _load_registrations() -> None:
    """A study can hold the values of a page that nobody has opened since the server started."""
    for package in map(importlib.import_module, ("pages.draft", "pages.panels")):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            importlib.import_module(module.name)


def _codec(key: str) -> _Codec | None:
    _load_registrations()
    starred = (name for name in _codecs if name[-1] == "*" and key.startswith(name[:-1]))
    return _codecs.get(key) or _codecs.get(next(starred, ""))


def _checksum(body: str) -> str:
    return f"{zlib.crc32(body.encode(errors='replace')):08x}"


def _edition() -> str:
    """Builds of one version can differ in their keys, and part of a study would be a wrong one."""
    _load_registrations()
    return f"{__version__}+{_checksum(' '.join(sorted(_codecs)))}"


def to_text(state: Mapping[str, Any]) -> str:
    values = {
        key: None if value is None else codec[0](value)
        for key, value in sorted(state.items(), key=lambda item: item[0])
        if (codec := _codec(key))
    }
    body = json.dumps({"edition": _edition(), "values": values}, separators=(",", ":"))
    return f"{_checksum(body)} {body}"


def from_text(text: str) -> dict[str, Any]:
    """All of the values, or an InputError.

    Entries that are half typed or invalid are kept too, so only a checksum can tell damage.
    """
    damaged = InputError("The study that this tab had kept is damaged, and cannot be brought back.")
    checksum, _, body = text.partition(" ")
    if checksum != _checksum(body):
        raise damaged
    try:
        content = json.loads(body)
        if content["edition"] == _edition():
            return {
                key: None if value is None else codec[1](value)
                for key, value in content["values"].items()
                if (codec := _codec(key))
            }
    except (InputError, ValueError, TypeError, LookupError, AttributeError):
        raise damaged from None
    raise InputError("anchorcrc has been updated, and cannot bring back the study in this tab.")
