"""`crewiis gui` as a program, where Qt could abort."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from PySide6.QtGui import QImage

import crewiis

only_x11 = pytest.mark.skipif(sys.platform != "linux", reason="about X11 and shared libraries")


def command(*words, before="", **variables):
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM", "XDG_SESSION_TYPE")
    env = {name: value for name, value in os.environ.items() if name not in screens}
    env |= {"PYTHONPATH": str(Path(crewiis.__file__).parents[1]), **variables}
    program = f"{before}\nfrom crewiis.cli.main import run\nrun()"
    pipe = subprocess.PIPE
    return subprocess.Popen(
        [sys.executable, "-c", program, *words], env=env, stdout=pipe, stderr=pipe, text=True
    )


def finish(process):
    output, errors = process.communicate(timeout=240)
    assert "Traceback" not in errors
    return process.returncode, output, errors


def test_a_screenshot_needs_no_display_and_leaves_no_settings(tmp_path):
    status, output, errors = finish(command("gui", "--screenshot", "window.png", "--json"))
    assert (status, errors) == (0, "")
    assert json.loads(output)["status"] == "infeasible"
    assert QImage(str(tmp_path / "window.png")).width() >= 1366
    assert not (tmp_path / "config").exists()


def test_a_bad_month_is_refused_before_any_window():
    status, _, errors = finish(command("gui", "missing.json"))
    assert status == 2
    assert "missing.json: can't be read" in errors


@only_x11
@pytest.mark.parametrize(
    ("variables", "advice"),
    [
        ({}, ["--screenshot"]),
        ({"QT_QPA_PLATFORM": "xcb"}, ["there is no display", "needs the system library"]),
        ({"QT_QPA_PLATFORM": "nonsense"}, ["unset it"]),
    ],
)
def test_without_a_screen_it_gives_advice_and_does_not_abort(variables, advice):
    status, _, errors = finish(command(**variables))
    assert status == 2
    assert any(words in errors for words in advice)
    assert "crewiis diagnose" in errors


@only_x11
def test_a_missing_library_is_named_with_what_to_install():
    refuse = (
        "import sys\n"
        "class Finder:\n"
        "    def find_spec(self, name, *_):\n"
        "        if name == 'PySide6':\n"
        "            raise ImportError('libEGL.so.1: cannot open shared object file')\n"
        "sys.meta_path.insert(0, Finder())"
    )
    status, _, errors = finish(command(before=refuse, QT_QPA_PLATFORM="offscreen"))
    assert status == 2
    assert "needs the system library libEGL.so.1" in errors
    assert "apt-get install libegl1" in errors


@pytest.mark.skipif(sys.platform == "win32", reason="signals")
def test_ctrl_c_during_a_run_exits_cleanly(tmp_path):
    mark = (
        "import pathlib, crewiis.gui.shell.files as files\n"
        "files.Files.offer_recovery = lambda self: pathlib.Path('shown').touch()"
    )
    process = command(before=mark, QT_QPA_PLATFORM="offscreen")
    while not (tmp_path / "shown").exists() and process.poll() is None:
        time.sleep(0.02)
    process.send_signal(signal.SIGINT)
    assert finish(process) == (130, "", "")
