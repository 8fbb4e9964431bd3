"""The packages that a bundle is made from: their files, versions and licence notices."""

import json
import re
from dataclasses import dataclass
from importlib.metadata import Distribution, distributions
from pathlib import Path

_NOTICE = re.compile(r"licen[cs]e|copying|notice|authors", re.I)


@dataclass(frozen=True)
class Package:
    name: str
    version: str
    source: str
    licence: str
    files: list[str]  # Relative to where it is installed.
    notices: dict[str, Path]


def _files_in(folder: Path) -> dict[str, Path]:
    return {p.relative_to(folder).as_posix(): p for p in sorted(folder.rglob("*")) if p.is_file()}


def conda_packages(prefix: Path) -> list[Package]:
    records = (json.loads(p.read_bytes()) for p in sorted(prefix.glob("conda-meta/*.json")))
    return [
        Package(
            record["name"],
            record["version"],
            "conda-forge",
            record["license"],
            record["files"],
            _files_in(Path(record["extracted_package_dir"], "info", "licenses")),
        )
        for record in records
    ]


def _licence_name(wheel: Distribution) -> str:
    """Older wheels have a classifier, or a field that may hold the whole text."""
    classifiers = wheel.metadata.get_all("Classifier", [])
    names = [
        *wheel.metadata.get_all("License-Expression", []),
        *(name for name in wheel.metadata.get_all("License", []) if len(name) < 40),
        *(each.rpartition(" :: ")[2] for each in classifiers if each.startswith("License")),
    ]
    return str(names[0]) if names else ""


def wheel_packages(folder: Path) -> list[Package]:
    def package(wheel: Distribution) -> Package:
        files = [file.as_posix() for file in wheel.files or ()]
        about = {name: name.partition(".dist-info/")[2] for name in files}
        notices = {
            short.removeprefix("licenses/"): folder / name
            for name, short in about.items()
            if _NOTICE.search(short)
        }
        source = "its own source" if wheel.name == "anchorcrc" else "PyPI"
        return Package(
            wheel.name.lower(), wheel.version, source, _licence_name(wheel), files, notices
        )

    return sorted(map(package, distributions(path=[str(folder)])), key=lambda each: each.name)
