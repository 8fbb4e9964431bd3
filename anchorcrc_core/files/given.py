"""The files that a user gives: one by one, or as a folder or a zip of it. Each is opened once."""

import os
import posixpath
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path, PurePosixPath

import pandas as pd

from anchorcrc_core.files.formats import archives, open_bytes, open_source, read_file
from anchorcrc_core.files.sheets.limits import check_files, check_unpacked
from anchorcrc_core.files.sheets.sheet import Sheet
from anchorcrc_core.model.checks import InputError, quoted, why_unusable

Content = tuple[str, bytes | Path]  # A file in a folder, under its path.


@dataclass(frozen=True, eq=False)
class File:
    """One that was found ``in_folder`` may have nothing to do with the study."""

    name: str
    source: bytes | pd.DataFrame | Path = field(repr=False)
    in_folder: bool = False
    _sheets: dict[object, Sheet] = field(default_factory=dict, repr=False)

    @cached_property
    def content(self) -> bytes:
        """Empty for a DataFrame."""
        if isinstance(self.source, pd.DataFrame):
            return b""
        return self.source if isinstance(self.source, bytes) else read_file(self.source)[0]

    @property
    def path(self) -> str | None:
        return os.path.abspath(self.source) if isinstance(self.source, Path) else None

    def sheet(
        self,
        expected: Collection[str] = (),
        tab: str | None = None,
        encoding: str | None = None,
        hidden_rows: str | None = None,
    ) -> Sheet:
        if (key := (tuple(expected), tab, encoding, hidden_rows)) not in self._sheets:
            self._sheets[key] = (
                replace(open_source(self.source), name=self.name)
                if isinstance(self.source, pd.DataFrame)
                else open_bytes(self.content, self.name, *key)
            )
        return self._sheets[key]


def is_hidden(name: str) -> bool:
    """As are the files that Office and macOS keep beside the user's own."""
    parts = PurePosixPath(name).parts
    return any(part.startswith((".", "~$")) or part == "__MACOSX" for part in parts)


def _out_of_zips(contents: Iterable[Content]) -> Iterator[Content]:
    """Worksheets are handed out as a zip, and may come back as one."""
    for name, source in contents:
        members: Sequence[Content] = []
        with suppress(InputError):  # It will be left alone, with the reason.
            if name.casefold().endswith(".zip"):
                members = archives.members(File(name, source).content, name)
        yield from [(f"{name}/{inner}", data) for inner, data in members] or [(name, source)]


def in_a_folder(contents: Iterable[Content]) -> list[File]:
    """Each is named by its path from the deepest folder that holds them all."""
    shown: dict[PurePosixPath, bytes | Path] = {}
    unpacked_bytes = 0
    for name, source in _out_of_zips(each for each in contents if not is_hidden(each[0])):
        unpacked_bytes += len(source) if isinstance(source, bytes) else 0
        check_unpacked(unpacked_bytes, name)
        shown |= {} if is_hidden(name) else {PurePosixPath(name.lstrip("/")): source}
        check_files(len(shown), "the folder")
    folders = [str(path.parent) for path in shown]
    depth = len(PurePosixPath(posixpath.commonpath(folders)).parts) if shown else 0
    return [File("/".join(path.parts[depth:]), shown[path], True) for path in sorted(shown)]


def unpacked(file: File) -> list[File]:
    """A zip of several files is a folder."""
    members = archives.members(file.content, file.name)
    return in_a_folder(members) if members else [file]


def _walked(folder: Path) -> list[File]:
    def refuse(error: OSError) -> None:
        raise InputError(f"Cannot read {quoted(error.filename)}: {why_unusable(error)}")

    paths: list[Path] = []
    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if not is_hidden(name)]
        paths += [path for name in names if (path := Path(parent, name)).is_file()]
        check_files(len(paths), str(folder))
    if not (files := in_a_folder((path.relative_to(folder).as_posix(), path) for path in paths)):
        raise InputError(f"The folder {quoted(folder)} holds no file.")
    return files


def file_at(source: object) -> File:
    if isinstance(source, pd.DataFrame):
        return File("the table", source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"The records are a {type(source).__name__}; give a DataFrame or a path.")
    return File(Path(source).name, Path(source))


def named_apart(files: Iterable[File]) -> list[File]:
    """Messages and answers know a file by its name, so a second of one name gets a number."""
    named: dict[str, File] = {}
    for file in files:
        name, count = file.name, 1
        while name in named:
            name = f"{file.name} ({(count := count + 1)})"
        named[name] = file if name == file.name else replace(file, name=name, _sheets={})
    return list(named.values())


def files_at(sources: Sequence[object]) -> list[File]:
    """A file that is given twice, or given and found in a folder, counts once."""
    found: dict[object, File] = {}
    for given in map(file_at, sources):
        is_folder = given.path and os.path.isdir(given.path)
        for file in _walked(Path(given.path or "")) if is_folder else unpacked(given):
            if (key := file.path or file) not in found or not file.in_folder:
                found[key] = file
    return named_apart(found.values())
