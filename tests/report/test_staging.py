"""A hand-out replaces all its files or none, however it ends."""

import errno
import os
import shutil
from pathlib import Path

import pytest

from crewiis.files import disk
from crewiis.report.handouts.staging import all_or_nothing

OLD = {"pages/a": b"old", "pages/b": b"old", "grid": b"old"}
NEW = dict.fromkeys([*OLD, "calendars/c"], b"new")


def put(folder, contents):
    with all_or_nothing(folder) as stage:
        for pair in contents.items():
            stage(*pair)


def held(folder, hidden=True):
    paths = {p.relative_to(folder).as_posix(): p for p in folder.rglob("*") if p.is_file()}
    return {name: p.read_bytes() for name, p in paths.items() if hidden or name[0] != "."}


def kills(folder, contents, monkeypatch):
    """Copy the folder as a kill would leave it, before and after each rename."""
    copies, replace = [], Path.replace

    def copy():
        copies.append(shutil.copytree(folder, folder.with_name(f"{folder.name}-{len(copies)}")))

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", lambda *paths: (copy(), replace(*paths), copy()))
        put(folder, contents)
    return copies


def test_no_kill_mixes_two_rosters_and_the_next_run_mends_it(tmp_path, monkeypatch):
    put(folder := tmp_path / "out", OLD)
    killed = kills(folder, NEW, monkeypatch)
    assert held(folder) == NEW
    assert len(killed) > 2 * len(NEW)
    for first in killed:
        assert len(set(held(first, hidden=False).values())) <= 1
        for second in kills(first, {}, monkeypatch):  # The mending is killed too.
            assert len(set(held(second, hidden=False).values())) <= 1
            put(second, {})
            assert held(second) == OLD
            assert not list(second.glob(".*"))


@pytest.mark.parametrize("name", OLD)
def test_a_file_held_open_on_windows_leaves_the_old_roster(tmp_path, monkeypatch, name):
    def refuse(source, target):
        if tmp_path / name in (source, target):
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    put(tmp_path, OLD)
    replace = Path.replace
    monkeypatch.setattr(Path, "replace", refuse)
    monkeypatch.setattr(disk, "_LOCKS_OPEN_FILES", True)
    with pytest.raises(OSError, match="close it there") as refusal:
        put(tmp_path, NEW)
    assert refusal.value.filename == str(tmp_path / name)
    assert held(tmp_path) == OLD


def test_of_two_at_once_the_later_wins_whole(tmp_path):
    def overtaken():
        with all_or_nothing(tmp_path) as stage:
            stage("pages/a", b"first")
            put(tmp_path, NEW)

    with pytest.raises(OSError, match="another hand-out"):
        overtaken()
    assert held(tmp_path) == NEW


def test_drafts_of_a_release_are_cleared_and_a_list_names_nothing_outside(tmp_path):
    folder = tmp_path / "out"
    (left := folder / ".hand-out-k3_x9abc").mkdir(parents=True)
    (left / "0").write_bytes(b"page")
    (left / "names").write_text("../mine")
    (tmp_path / "mine").write_bytes(b"mine")
    put(folder, OLD)
    assert held(folder) == OLD
    assert (tmp_path / "mine").exists()


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes")
def test_drafts_have_the_permissions_of_any_new_folder(tmp_path):
    (tmp_path / "usual").mkdir()
    with all_or_nothing(tmp_path):
        (drafts,) = tmp_path.glob(".hand-out-*")
        assert drafts.stat().st_mode == (tmp_path / "usual").stat().st_mode
