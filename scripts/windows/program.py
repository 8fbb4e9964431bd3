"""The bundle's ``program`` folder: a Python that runs anywhere, and the libraries."""

import shutil
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath

from windows.packages import Package, conda_packages, wheel_packages

LIBRARIES = "Lib/site-packages"

# Windows 10 and later have their own ucrt. The others are for Tk and for installing packages.
_UNUSED_CONDA_PACKAGES = {"ucrt", "tk", "pip", "setuptools", "wheel", "packaging", "vcomp14"}
_UNUSED_FILES = (
    *("*/__pycache__/*", "*/tests/*", "*/include/*", "bin/*", "share/*"),
    *("*.a", "*.c", "*.cc", "*.h", "*.lib", "*.pxd", "*.pxi", "*.pyi", "*.pyx", "*.whl"),
    *(f"Lib/{name}/*" for name in ("ensurepip", "idlelib", "lib2to3", "test", "tkinter")),
    *("Lib/turtle*", "Lib/venv/*", "DLLs/_test*", "DLLs/_tkinter*", "DLLs/*_test.pyd", "DLLs/xx*"),
    *("streamlit/.agents/*", "plotly/labextension/*"),
    *("pyarrow/*flight*", "pyarrow/*substrait*", "pyarrow/*_tests.*"),
    *("*/direct_url.json", "*/uv_*.json"),  # They describe the machine that built the bundle.
)


def _is_unused(name: str) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in _UNUSED_FILES)


def _place_of_python_file(name: str, prefix: Path) -> str | None:
    """Conda finds its DLLs through the PATH. Here they go beside the modules that load them."""
    path = PurePosixPath(name)
    if path.match("Library/bin/*.dll") and not (prefix / path.name).exists():
        return f"DLLs/{path.name}"
    is_beside_python = len(path.parts) == 1 and (path.suffix == ".dll" or name == "python.exe")
    return name if is_beside_python or path.parts[0] in ("DLLs", "Lib") else None


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)


def assemble(program: Path, python: Path, libraries: Path) -> list[Package]:
    """Copy what is needed, and give the packages that it came from."""
    used = []
    for package in conda_packages(python):
        if package.name in _UNUSED_CONDA_PACKAGES:
            continue
        places = {n: _place_of_python_file(n, python) for n in package.files if not _is_unused(n)}
        for name, place in places.items():
            if place:
                _copy(python / name, program / place)
        if any(places.values()):
            used.append(package)
    for package in wheel_packages(libraries):
        for name in package.files:
            if not _is_unused(name):
                _copy(libraries / name, program / LIBRARIES / name)
        used.append(package)
    # With this file, Python ignores the registry, the environment and any other Python.
    (program / "python._pth").write_text(
        "\n".join(["DLLs", "Lib", LIBRARIES.replace("/", "\\"), ""])
    )
    return used
