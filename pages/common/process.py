"""Settings of the server's whole process."""

from functools import cache

import numpy as np
from starlette.formparsers import MultiPartParser

from anchorcrc_core.records.limits import MAX_BYTES


@cache
def configure() -> None:
    # Left alone, the web server moves any upload over 1 MB to a temporary file on disk.
    MultiPartParser.spool_max_size = 2 * MAX_BYTES
    # glibc hands freed memory back to the system unless it has seen a larger block freed. Mapping
    # the posterior's arrays afresh took a quarter of each analysis.
    np.empty(30_000_000, np.uint8)
