"""Fetch Python and the libraries for Windows, on a machine that is not Windows."""

from pathlib import Path

from windows import PYTHON, run

# Streamlit asks for these, for kinds of chart that anchorcrc does not draw.
UNUSED_LIBRARIES = ("altair", "pydeck")


class Downloads:
    """Everything goes under one scratch folder, caches included."""

    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        # Bytecode must come from the bundle's version of Python. Unlike pip, uv reads a library's
        # requirements as they are on Windows.
        self._tools = self._conda("tools", "uv>=0.12") / "bin"

    def _conda(self, name: str, *wanted: str) -> Path:
        prefix = self._scratch / name
        places = "--root-prefix", str(self._scratch / "conda"), "--prefix", str(prefix)
        channel = "--override-channels", "--channel", "conda-forge"
        run(
            "micromamba",
            "create",
            "--yes",
            "--quiet",
            *places,
            *channel,
            f"python={PYTHON}",
            *wanted,
        )
        return prefix

    def python(self) -> Path:
        return self._conda("python", "--platform", "win-64")

    def libraries(self, *requirements: str | Path) -> Path:
        target, unused = self._scratch / "libraries", self._scratch / "unused.txt"
        unused.write_text("\n".join(UNUSED_LIBRARIES))
        run(
            *(self._tools / "uv", "pip", "install", "--quiet", "--no-cache", "--system-certs"),
            *("--python", self._tools / "python", "--python-platform", "x86_64-pc-windows-msvc"),
            *("--only-binary", ":all:", "--no-binary", "anchorcrc", "--excludes", unused),
            *("--target", target, *requirements),
        )
        return target

    def compile(self, folder: Path) -> None:
        """Unzipping changes the files' times, so the bytecode must not depend on them."""
        options = "-q", "-j0", "--invalidation-mode", "unchecked-hash", "-s", str(folder)
        run(self._tools / "python", "-Wignore", "-m", "compileall", *options, folder)
