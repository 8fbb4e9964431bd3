import errno
import os
import stat
from pathlib import Path

import pytest

from anchorcrc_core import InputError, open_study, read_counts
from anchorcrc_core.files.outputs import refuse_overwriting, write_file
from anchorcrc_core.model.draw_record import read_draw
from tests.support import needs_posix


@pytest.fixture
def earlier(tmp_path):
    path = tmp_path / "report.html"
    path.write_bytes(b"earlier")
    return path


def test_a_full_disk_leaves_the_earlier_file_whole(earlier, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match=r"report\.html.*No space"):
        write_file(earlier, b"later")
    assert earlier.read_bytes() == b"earlier"
    assert list(earlier.parent.iterdir()) == [earlier]


@needs_posix
def test_a_file_keeps_its_permissions_and_a_new_one_gets_the_usual(earlier, tmp_path):
    usual = earlier.stat().st_mode
    earlier.chmod(0o640)
    write_file(earlier, b"later")
    write_file(tmp_path / "new", b"new")
    assert (earlier.read_bytes(), stat.S_IMODE(earlier.stat().st_mode)) == (b"later", 0o640)
    assert (tmp_path / "new").stat().st_mode == usual


@needs_posix
def test_a_symbolic_link_stays_a_link(earlier, tmp_path):
    (link := tmp_path / "latest.html").symlink_to(earlier)
    write_file(link, b"later")
    assert link.is_symlink()
    assert earlier.read_bytes() == b"later"


@needs_posix
def test_redirected_standard_output_is_added_to(capfd):
    os.write(1, b"before ")
    write_file(Path("/dev/stdout"), b"data")
    assert capfd.readouterr().out == "before data"


@needs_posix
def test_a_pipe_stays_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_file(pipe, b"data")
        assert reader.read() == b"data"


@pytest.mark.parametrize("name", ["missing/report.html", ".", "x" * 300])
def test_a_place_that_cannot_be_written_is_named(tmp_path, name):
    refuse_overwriting([], [tmp_path / name])
    with pytest.raises(InputError, match="Cannot write"):
        write_file(tmp_path / name, b"data")


@pytest.mark.parametrize("link", [os.link, pytest.param(os.symlink, marks=needs_posix)])
def test_an_input_is_recognised_under_another_name(earlier, tmp_path, link):
    link(earlier, tmp_path / "alias.html")
    with pytest.raises(InputError, match="overwrite the input"):
        refuse_overwriting([None, earlier], [None, tmp_path / "alias.html"])


def test_two_outputs_need_two_files(earlier, tmp_path):
    refuse_overwriting([earlier], [tmp_path / "a", tmp_path / "b", *[Path(os.devnull)] * 2])
    with pytest.raises(InputError, match="other output"):
        refuse_overwriting([], [tmp_path / "a", tmp_path / ".." / tmp_path.name / "a"])


@pytest.mark.parametrize(
    "use",
    [open_study, read_counts, read_draw, lambda path: write_file(path, b"later")],
    ids=["study", "table", "draw", "report"],
)
def test_a_file_that_excel_holds_is_to_be_closed(earlier, monkeypatch, use):
    def held(*arguments, **options):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(Path, "open", held)
    with pytest.raises(InputError, match=r"report\.html.*Permission denied.*Excel.*close it"):
        use(earlier)


def test_new_outputs_must_differ_by_more_than_capitals(tmp_path):
    with pytest.raises(InputError, match="other output"):
        refuse_overwriting([], [tmp_path / "New.html", tmp_path / "new.HTML"])


@pytest.mark.parametrize(("name", "sign"), [("Q1:2026.html", ":"), ("final?.html", "?")])
def test_a_name_that_windows_forbids(tmp_path, monkeypatch, name, sign):
    monkeypatch.setattr("anchorcrc_core.files.outputs._IS_WINDOWS", True)
    with pytest.raises(InputError, match=f"cannot contain “[{sign}]”"):
        write_file(tmp_path / name, b"data")
    assert list(tmp_path.iterdir()) == []


@needs_posix
def test_elsewhere_a_colon_is_part_of_a_name(tmp_path):
    write_file(path := tmp_path / "at 10:30.html", b"data")
    assert path.read_bytes() == b"data"
