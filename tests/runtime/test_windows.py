"""What only Windows does, acted out on any system."""

import ast
import json
import struct
import sys
from pathlib import Path

import pytest

import crewiis
from crewiis import sample_path
from crewiis.cli.main import main
from crewiis.runtime import visual_cpp
from crewiis.runtime.jit import store
from crewiis.runtime.scratch import scratch_folder

SAMPLE = str(sample_path("sample"))


def test_no_module_uses_tempfile():
    def imports(path):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module

    sources = Path(crewiis.__file__).parent.rglob("*.py")
    suspects = (path for path in sources if b"tempfile" in path.read_bytes())
    assert [path.name for path in suspects if "tempfile" in imports(path)] == []


def test_a_cache_folder_that_takes_no_file_is_tried_once(tmp_path, monkeypatch):
    tries = []

    def refuse(path, **_):
        tries.append(path.parent)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setenv(store.CACHE_VARIABLE, str(tmp_path / "cache"))
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr(Path, "touch", refuse)
    assert store.cache_root.__wrapped__().name.startswith("crewiis-")
    assert tries == [tmp_path / "cache" / "kernels"]


def test_trying_the_cache_folder_leaves_nothing_in_it(tmp_path, monkeypatch):
    monkeypatch.setenv(store.CACHE_VARIABLE, str(tmp_path))
    assert store.cache_root.__wrapped__() == tmp_path
    assert list(tmp_path.rglob("*")) == [tmp_path / "kernels"]


def test_scratch_goes_to_the_first_place_that_takes_it_and_is_cleared(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path / "gone"))
    monkeypatch.setenv("TEMP", str(tmp_path))
    with scratch_folder() as folder:
        (folder / "window.ini").touch()
        assert folder.parent == tmp_path
    assert list(tmp_path.iterdir()) == []


@pytest.fixture
def boxes(monkeypatch):
    """Take the runtime away, and list what is then shown in a box."""

    def fail(name):
        raise FileNotFoundError(f"Could not find module '{name}' (or one of its dependencies)")

    shown = []
    monkeypatch.setattr(visual_cpp, "_load", fail)
    monkeypatch.setattr(visual_cpp, "_show_box", shown.append)
    return shown


@pytest.mark.parametrize(
    "words", [["diagnose", SAMPLE], ["prepare"], ["gui", "--screenshot", "window.png"]]
)
def test_a_command_without_the_runtime_says_what_to_install(words, boxes, capsys):
    assert main([*words, "--json"]) == 2
    told = " ".join(json.loads(capsys.readouterr().out)["errors"])
    assert 'install "Microsoft Visual C++ Redistributable (x64)"' in told
    assert ".dll" not in told
    assert boxes == []


def test_the_window_without_the_runtime_says_so_in_a_box(boxes, capsys):
    assert main([]) == 2
    assert "vc_redist.x64.exe" in capsys.readouterr().err
    assert ["vc_redist.x64.exe" in box for box in boxes] == [True]


def test_help_needs_no_runtime(boxes):
    assert (main(["--version"]), main(["diagnose", "--help"])) == (0, 0)


def test_a_bundle_without_its_runtime_asks_for_a_whole_copy(boxes, capsys, monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    assert main(["prepare"]) == 2
    assert "unzip its whole folder again" in capsys.readouterr().err


def test_a_runtime_that_may_crash_the_solver_is_refused(tmp_path, monkeypatch):
    def install(minor):
        library.write_bytes(b"MZ" + struct.pack("<IIHH", 0xFEEF04BD, 0x10000, minor, 14))

    library = tmp_path / "msvcp140.dll"
    monkeypatch.setattr(visual_cpp, "_load", lambda _: library)
    install(39)
    with pytest.raises(crewiis.InputError, match=r"14\.40 or later, and found 14\.39\ninstall"):
        visual_cpp.load_visual_cpp()
    install(40)
    assert library in visual_cpp.load_visual_cpp()
