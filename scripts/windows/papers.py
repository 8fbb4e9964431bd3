"""What the bundle holds for people: the launcher, the read-me, the packages and their notices."""

import re
import shutil
from pathlib import Path

from windows import CHECKOUT, BundleError
from windows.packages import Package

TEMPLATE = Path(__file__).with_name("template")

# For packages that come without a notice. The build stops at any other.
_IN_PLACE_OF_A_NOTICE = {
    "libsqlite": "SQLite's authors have placed it in the public domain.",
    "streamlit": "Streamlit is under the Apache License 2.0. Its wheel has no notice, either for itself\n"
    "or for the JavaScript libraries that are built into it. The licence follows.\n\n{apache}",
}


def _write_text(path: Path, text: str, encoding: str = "utf-8") -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding, newline="\r\n")


def _write_notices(folder: Path, packages: list[Package]) -> None:
    by_name = {package.name: package for package in packages}
    apache = by_name["openssl"].notices["LICENSE.txt"].read_text("utf-8")  # The plain licence.
    for package in packages:
        own = folder / package.name
        for name, source in package.notices.items():
            (own / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, own / name)
        if package.notices or package.name == "anchorcrc":
            continue
        if package.name not in _IN_PLACE_OF_A_NOTICE:
            raise BundleError(f"{package.name} has no licence notice. Give it one in {__name__}.")
        _write_text(own / "LICENSE.txt", _IN_PLACE_OF_A_NOTICE[package.name].format(apache=apache))


def _package_list(packages: list[Package]) -> str:
    rows = [("Package", "Version", "From", "Licence")]
    rows += [(each.name, each.version, each.source, each.licence) for each in packages]
    lines = (f"{a:<22}{b:<20}{c:<16}{d}".rstrip() for a, b, c, d in rows)
    return "\n".join(lines) + "\n\nTheir notices are in the folder named licences.\n"


def _as_plain_text(markdown: str) -> str:
    without_links = re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", markdown)
    headed = re.sub(r"^#+ (.*)", lambda heading: heading[1].upper(), without_links, flags=re.M)
    return re.sub(r"`|\*\*", "", headed)


def write(folder: Path, packages: list[Package], version: str) -> None:
    def template(name: str) -> str:
        return (TEMPLATE / name).read_text("utf-8").replace("{version}", version)

    # The Command Prompt reads a script in the console's code page, and needs CRLF to find labels.
    _write_text(folder / "anchorcrc.cmd", template("anchorcrc.cmd"), "ascii")
    _write_text(folder / "program" / "start.py", template("start.py"))
    _write_text(folder / "Read me.txt", template("read-me.txt"))
    for_it = (CHECKOUT / "docs" / "windows.md").read_text("utf-8")
    _write_text(folder / "For IT.txt", _as_plain_text(for_it))
    _write_text(folder / "Packages.txt", _package_list(packages))
    _write_notices(folder / "licences", packages)
