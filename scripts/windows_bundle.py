"""Build the zip for Windows from this checkout. It needs Linux, micromamba and the network."""

import argparse
import hashlib
import sys
import tempfile
from pathlib import Path

from windows import CHECKOUT, BundleError, archive, papers, program
from windows.downloads import Downloads


def build(out: Path, scratch: Path) -> None:
    print("Fetching Python and the libraries...", flush=True)
    downloads, folder = Downloads(scratch), scratch / "bundle"
    packages = program.assemble(
        folder / "program", downloads.python(), downloads.libraries(CHECKOUT)
    )
    version = next(each.version for each in packages if each.name == "anchorcrc")
    papers.write(folder, packages, version)
    print("Compiling and zipping...", flush=True)
    downloads.compile(folder / "program" / "Lib")
    archive.write(folder.rename(scratch / f"anchorcrc-{version}"), out)


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, metavar="OUT.zip")
    out = parser.parse_args(argv).out
    if out.suffix.lower() != ".zip" or out.is_dir():
        parser.error(f"{out} is not the name of a .zip file")
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory() as scratch:
            build(out, Path(scratch))
    except (BundleError, OSError) as error:
        sys.exit(f"No bundle was written. {error}")
    print(f"Wrote {out}, {out.stat().st_size / 1e6:.1f} MB")
    print(f"SHA-256 {hashlib.sha256(out.read_bytes()).hexdigest()}")


if __name__ == "__main__":
    main()
