"""The zip, and its limits."""

import shutil
import zipfile
from pathlib import Path

from windows import BundleError

MAX_BYTES = 160_000_000
MAX_PATH = 160  # Of Windows' 260 characters, this leaves 100 for the place where it is unzipped.


def write(folder: Path, out: Path) -> None:
    """Zip the folder under its own name. Over a limit, nothing is written to ``out``."""
    files = {p.relative_to(folder.parent).as_posix(): p for p in folder.rglob("*") if p.is_file()}
    if len(longest := max(files, key=len)) > MAX_PATH:
        raise BundleError(f"A path has {len(longest)} characters, over {MAX_PATH}: {longest}")
    draft = folder.with_name("draft.zip")
    with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=9) as archive:
        for name in sorted(files):
            archive.write(files[name], name)
    if (size := draft.stat().st_size) > MAX_BYTES:
        raise BundleError(f"The zip has {size:,} bytes, over {MAX_BYTES:,}.")
    shutil.move(draft, out)
