import errno
import os
import stat
from pathlib import Path

import pytest

from demihull.files import check_output, replacing, write_output
from demihull.runtime.errors import InvalidInputError, ResourceExhaustedError


@pytest.fixture
def drawing(tmp_path):
    path = tmp_path / "ferry.stl"
    path.write_bytes(b"a month's work")
    return path


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_the_input_is_known_by_any_name(drawing, link):
    link(drawing, other := drawing.with_name("other.stl"))
    with pytest.raises(InvalidInputError, match="this is the input"):
        check_output(other, inputs=["a stored hull", drawing])


@pytest.mark.parametrize(
    ("name", "cause"),
    [(".", "is a folder"), ("no/page.html", "no folder"), ("ferry.stl/a", "no folder"), ("a" * 300, "too long")],
)
def test_a_path_that_cannot_be_written_is_refused_with_its_cause(drawing, name, cause):
    with pytest.raises(InvalidInputError, match=cause):
        check_output(drawing.parent / name)


def test_a_full_disk_leaves_the_old_file_and_no_draft(drawing):
    def fill_disk():
        yield b"something"
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with pytest.raises(ResourceExhaustedError, match="disk is full"):
        write_output(drawing, fill_disk())
    assert list(drawing.parent.iterdir()) == [drawing]
    assert drawing.read_bytes() == b"a month's work"


def test_a_replaced_file_keeps_its_link_and_permissions(drawing):
    drawing.chmod(0o600)
    (link := drawing.with_name("latest.stl")).symlink_to(drawing)
    write_output(link, b"new")
    assert link.is_symlink()
    assert (drawing.read_bytes(), stat.S_IMODE(drawing.stat().st_mode)) == (b"new", 0o600)


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_output(pipe, b"offsets")
        assert reader.read() == b"offsets"


def test_the_file_reaches_the_disk_before_it_is_named_and_its_folder_after(drawing, monkeypatch):
    synced = []

    def note(descriptor):
        status = os.fstat(descriptor)
        synced.append(("folder" if stat.S_ISDIR(status.st_mode) else status.st_size, drawing.read_bytes()))

    monkeypatch.setattr(os, "fsync", note)
    write_output(drawing, b"new")
    assert synced == [(3, b"a month's work"), ("folder", b"new")]


def test_a_private_file_is_never_open_to_others(drawing):
    drawing.chmod(0o644)
    with replacing(drawing, private=True) as file:
        assert stat.S_IMODE(os.fstat(file.fileno()).st_mode) == 0o600
    assert stat.S_IMODE(drawing.stat().st_mode) == 0o600


def test_a_file_that_windows_holds_open_for_a_moment_is_still_replaced(drawing, monkeypatch):
    def refuse_once(*_):
        monkeypatch.undo()
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(Path, "replace", refuse_once)
    write_output(drawing, b"new")
    assert drawing.read_bytes() == b"new"
