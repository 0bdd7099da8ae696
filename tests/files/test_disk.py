import errno
import os
import subprocess
import sys

import pytest

from crewiis import InputError
from crewiis.files.disk import read_bytes, write_atomically


@pytest.fixture
def old_file(tmp_path):
    (tmp_path / "month.json").write_bytes(b"old")
    return tmp_path / "month.json"


def test_a_full_disk_leaves_the_old_file_and_no_litter(old_file, monkeypatch):
    def fail(_descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match=r"No space left.*month\.json"):
        write_atomically(old_file, b"new")
    assert [path.read_bytes() for path in old_file.parent.iterdir()] == [b"old"]


def test_a_save_that_is_killed_leaves_the_old_file(old_file):
    script = (
        "import os, sys; from crewiis.files.disk import write_atomically;"
        "os.fsync = lambda _: os._exit(9); write_atomically(sys.argv[1], b'new')"
    )
    assert subprocess.run([sys.executable, "-c", script, old_file], check=False).returncode == 9
    assert old_file.read_bytes() == b"old"


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_saving_through_a_link_keeps_the_link_and_the_mode(old_file):
    old_file.chmod(0o640)
    link = old_file.with_name("link.json")
    link.symlink_to(old_file)
    write_atomically(link, b"new")
    assert link.is_symlink()
    assert (old_file.read_bytes(), old_file.stat().st_mode & 0o777) == (b"new", 0o640)


def test_a_read_only_file_is_not_replaced(old_file):
    old_file.chmod(0o444)
    with pytest.raises(PermissionError, match="read-only"):
        write_atomically(old_file, b"new")
    assert old_file.read_bytes() == b"old"


def test_reading_names_the_file_and_the_cause(old_file):
    with pytest.raises(InputError, match="larger than the limit"):
        read_bytes(old_file, limit=2)
    with pytest.raises(InputError, match=r"absent\.json: can't be read"):
        read_bytes(old_file.with_name("absent.json"))
