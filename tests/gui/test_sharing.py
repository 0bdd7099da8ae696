"""Two schedulers and one file."""

import os
import subprocess
import sys
import time
from dataclasses import replace

import pytest
from PySide6.QtCore import QLockFile

from crewiis.files.month.reader import load_month
from crewiis.files.month.writer import save_month
from crewiis.gui.shell.exports import hand_out
from crewiis.gui.state.autosave import Draft
from crewiis.gui.state.case import read_case
from crewiis.gui.state.presence import STALE_SECONDS, Presence
from tests.builders import rostered


@pytest.fixture
def path(tmp_path):
    (tmp_path / "drive").mkdir()
    save_month(replace(rostered(), name="base"), tmp_path / "drive" / "m.json")
    return tmp_path / "drive" / "m.json"


def edit(ui, path):
    ui.window.files.adopt(read_case(path))
    ui.session.change(replace(ui.session.month, name="mine"), "edit")
    ui.settle()


def meddle(path, name=b"hers"):
    """Change the content, but neither the size nor the time."""
    before = path.stat()
    path.write_bytes(path.read_bytes().replace(load_month(path).name.encode(), name, 1))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def names(path):
    return {file.stem: load_month(file).name for file in path.parent.glob("*.json")}


def bar(ui):
    ui.settle()
    ui.session.sharing.look()
    ui.settle()
    return ui.text(ui.bench.sharing) if ui.bench.sharing.isVisible() else ""


def test_every_choice_does_what_it_says(ui, path, monkeypatch):
    def take_the_default(box):
        assert "Your unsaved changes are lost" in box.text()
        ui.click(box.defaultButton())

    edit(ui, path)
    meddle(path)
    with ui.answering("Save", "Cancel"):
        assert not ui.window.close()
    with monkeypatch.context() as patch, ui.answering("Cancel"):
        patch.setattr(ui.window.files, "choose_target", lambda *_: path)
        assert not ui.window.files.save_as()
    assert (names(path), ui.session.case.modified) == ({"m": "hers"}, True)
    with ui.answering(take_the_default, lambda dialog: dialog.accept()):
        assert ui.window.files.save()
    assert (names(path), ui.session.case.path.stem) == ({"m": "hers", "m-copy": "mine"}, "m-copy")

    edit(ui, path)
    meddle(path, b"next")
    with ui.answering("Reload"):
        assert not ui.window.files.save()
    ui.settle()
    assert (ui.session.month.name, ui.session.case.modified) == ("next", False)

    def change_again(box):
        meddle(path, b"last")
        ui.click(ui.buttons(box, "Overwrite")[0])

    edit(ui, path)
    meddle(path)
    with ui.answering(change_again, "Overwrite"):
        assert ui.window.files.save()
    assert names(path) == {"m": "mine", "m-copy": "mine", "m-replaced": "last"}


def test_a_touch_is_no_change_but_a_deletion_is(ui, path):
    edit(ui, path)
    os.utime(path, (0, 0))
    assert ui.window.files.save()
    path.unlink()
    assert "deleted or moved" in bar(ui)
    with ui.answering("Cancel"):
        assert not ui.window.close()
    with ui.answering("Save it there again"):
        ui.press(ui.bench.sharing, "Choose what to do…")
    assert (names(path), bar(ui)) == ({"m": "mine"}, "")


def test_opening_the_same_file_and_saving_first_shows_what_was_saved(ui, path):
    edit(ui, path)
    with ui.answering("Save"):
        ui.window.files.adopt(read_case(path))
    assert ui.session.month.name == "mine"


def test_a_hand_out_from_an_outdated_window_asks(ui, path, tmp_path):
    edit(ui, path)
    meddle(path)
    (tmp_path / "pages").mkdir()
    with ui.answering(tmp_path / "pages", lambda box: ui.click(box.defaultButton())):
        hand_out(ui.window)
    ui.settle()
    assert not any((tmp_path / "pages").iterdir())


def test_recovered_work_knows_what_its_file_held(ui, path, tmp_path):
    edit(ui, path)
    ui.window.files.autosave.flush()
    draft = Draft(next(tmp_path.glob("config/autosave/*.json")))
    unchanged, changed = draft.recover(), draft.recover()
    draft.file.with_suffix(".seen").unlink()
    released, content = draft.recover(), path.read_bytes()
    ui.session.open(unchanged)
    assert ui.window.files.save()
    path.write_bytes(content)
    meddle(path)
    texts = []
    for case, words in ((changed, "has changed"), (released, "may have changed")):
        ui.session.open(case)
        with ui.answering(lambda box: (texts.append(box.text()), box.reject())):
            assert not ui.window.files.save()
        assert words in texts[-1]


def test_two_windows_hear_of_each_other_until_one_leaves(new_driver, path):
    first, second = new_driver(), new_driver()
    edit(first, path)
    assert not bar(first)
    edit(second, path)
    assert "in another window of yours" in bar(first)
    assert second.window.files.save()
    assert "in another window of yours" in bar(second)
    assert "has changed on disk" in bar(first)
    second.session.save(path.with_name("other.json"))
    assert "another window" not in bar(first)
    assert not bar(second)
    first.session.open(None)
    assert second.window.close()
    assert sorted(file.name for file in path.parent.iterdir()) == ["m.json", "other.json"]


def lock_from_afar(path):
    lock = path.with_name(f".m.json.open-{int(time.time())}-0123abcd-Zo%C3%AB.lock")
    lock.write_text("4242\ncrewiis\nOPS-2\nanother-machine\nanother-boot\n", newline="\n")
    return lock


def test_another_computer_counts_until_its_lock_is_stale(ui, path):
    lock = lock_from_afar(path)
    edit(ui, path)
    assert "in Zoë’s window on OPS-2 (since " in bar(ui)
    os.utime(lock, (time.time() - STALE_SECONDS - 5,) * 2)
    assert (bar(ui), lock.exists()) == ("", False)


def test_a_crash_on_this_computer_counts_for_nothing(path):
    script = (
        "import os, pathlib, sys; from crewiis.gui.state.presence import Presence;"
        "(own := Presence(pathlib.Path(sys.argv[1]))).renew(); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", script, path], check=True, timeout=120)
    (left,) = path.parent.glob(".*.lock")
    own = Presence(path)
    assert (own.renew(), left.exists()) == ([], False)
    own.leave()


def test_a_window_keeps_its_lock_fresh(path):
    (own := Presence(path)).renew()
    (lock,) = path.parent.glob(".*.lock")
    os.utime(lock, (time.time() - STALE_SECONDS,) * 2)
    own.renew()
    other = Presence(path)
    assert len(other.renew()) == 1
    own.leave()
    other.leave()


def test_in_a_read_only_folder_others_are_seen_but_not_stale_locks(path, monkeypatch):
    monkeypatch.setattr(QLockFile, "tryLock", lambda *_: False)
    lock = lock_from_afar(path)
    assert [each.computer for each in Presence(path).renew()] == ["OPS-2"]
    os.utime(lock, (0, 0))
    assert Presence(path).renew() == []
