"""An analysis as the query of a URL: its saved file, compressed."""

import base64
import zlib
from collections.abc import Mapping, Sequence

from anchorcrc_core.model.checks import InputError
from anchorcrc_core.saved import link_version_1, study_file
from anchorcrc_core.study import Study

MAX_LENGTH = 8000
# The longest query that Microsoft's web server passes on, unless it is told more.
IIS_LENGTH = 2048


def to_query(study: Study) -> str:
    packed = base64.urlsafe_b64encode(zlib.compress(study_file.to_json(study, None).encode(), 9))
    # The version comes last, so that a link which a mail program has cut short is noticed.
    query = f"analysis={packed.decode().rstrip('=')}&v={study_file.FORMAT_VERSION}"
    if len(query) > MAX_LENGTH:
        raise InputError("This analysis is too large for a link. Save it as a file instead.")
    return query


def _unpacked(text: str) -> bytes:
    unpacker = zlib.decompressobj()
    try:
        data = unpacker.decompress(base64.urlsafe_b64decode(text + "=="), study_file.MAX_BYTES)
    except (ValueError, zlib.error):
        return b""
    if len(data) == study_file.MAX_BYTES and not unpacker.eof:
        raise InputError(
            f"It is too large: an analysis has at most {study_file.MAX_BYTES // 10**6} MB."
        )
    return data if unpacker.eof else b""  # Only at its end is the checksum tested.


def _study_in(query: Mapping[str, Sequence[str]]) -> Study:
    if len(packed := query.get("analysis", ())) != 1:
        raise InputError("It should hold one analysis.")
    if (content := study_file.parsed(_unpacked(packed[0]))) is None:
        raise InputError("It was cut short, or changed on its way.")
    return study_file.study_from_dict(content).analysed()


def from_query(query: Mapping[str, Sequence[str]]) -> Study:
    """The study in a parsed query. Nothing that is missing or wrong falls back to a default."""
    readers = {"1": link_version_1.study_in, "2": _study_in, "3": _study_in, "4": _study_in}
    try:
        if (read := readers.get(",".join(query.get("v", ())))) is None:
            raise InputError("It was cut short, or made by a newer anchorcrc.")
        return read(query)
    except InputError as error:
        raise InputError(f"This link cannot be opened. {error} Ask for the link again.") from None
