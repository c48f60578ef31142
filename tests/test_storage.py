import errno
import os
import stat
import time

import pytest

from pmlindley.storage import WriteError, require_writable, write_atomically


def permissions(path):
    return stat.S_IMODE(path.stat().st_mode)


def test_a_new_file_has_the_usual_permissions_and_no_companion(tmp_path):
    plain, written = tmp_path / "plain", tmp_path / ("w" * 250)
    plain.touch()
    write_atomically(written, b"new")
    assert written.read_bytes() == b"new"
    assert permissions(written) == permissions(plain)
    assert set(tmp_path.iterdir()) == {plain, written}


def test_replacing_keeps_permissions_and_links(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_bytes(b"old")
    real.chmod(0o640)
    link.symlink_to(real)
    write_atomically(str(link), b"new")
    assert link.is_symlink()
    assert (real.read_bytes(), permissions(real)) == (b"new", 0o640)


@pytest.mark.parametrize(
    ("fault", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left"), ValueError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failure_keeps_the_older_file(tmp_path, monkeypatch, fault, raised):
    def fail(_):
        raise fault

    path = tmp_path / "result"
    path.write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised, match="no space left" if raised is ValueError else None):
        write_atomically(path, b"new")
    assert path.read_bytes() == b"old"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("attempt", [require_writable, lambda path: write_atomically(path, b"")])
@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("missing/file", "does not exist"),
        (".", "a folder"),
        ("new/", "a folder"),
        ("file/inner", "not a directory"),
        ("x" * 300, "too long"),
    ],
)
def test_a_bad_path_names_its_cause(tmp_path, attempt, name, cause):
    (tmp_path / "file").touch()
    with pytest.raises(ValueError, match=cause):
        attempt(f"{tmp_path}/{name}")
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


@pytest.mark.parametrize("path", ["", None, 3])
def test_what_is_no_path_is_refused(path):
    with pytest.raises(ValueError, match="expected the path"):
        require_writable(path)


def test_checking_changes_nothing(tmp_path):
    (tmp_path / "old").write_bytes(b"old")
    require_writable(tmp_path / "old")
    require_writable(tmp_path / "new")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"old": b"old"}


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_written_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(pipe, b"through")
    assert os.read(reader, 20) == b"through"
    os.close(reader)
    assert pipe.is_fifo()


def locked(monkeypatch, times):
    """Refuse renames, as Windows does while another program reads the file."""
    refusals, replace = iter(range(times)), os.replace

    def attempt(*paths):
        if next(refusals, None) is not None:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(*paths)

    monkeypatch.setattr(os, "replace", attempt)
    monkeypatch.setattr(time, "sleep", lambda _: None)


def test_a_brief_lock_is_waited_out(tmp_path, monkeypatch):
    locked(monkeypatch, 3)
    write_atomically(tmp_path / "file", b"new")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"file": b"new"}


def test_a_lasting_lock_is_reported(tmp_path, monkeypatch):
    (tmp_path / "file").write_bytes(b"old")
    locked(monkeypatch, 100)
    with pytest.raises(WriteError, match="access is denied"):
        write_atomically(tmp_path / "file", b"new")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"file": b"old"}
