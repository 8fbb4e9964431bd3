"""Settings of the server's whole process."""

from functools import cache

from starlette.formparsers import MultiPartParser

from anchorcrc_core.records.limits import MAX_BYTES


@cache
def configure() -> None:
    # Left alone, the web server moves any upload over 1 MB to a temporary file on disk.
    MultiPartParser.spool_max_size = 2 * MAX_BYTES
