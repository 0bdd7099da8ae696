"""Output that is lost ends a command with an error, and never with a verdict's exit status."""

import errno
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from crewiis import sample_path, save_month
from crewiis.cli.main import _COMMANDS, main
from tests.builders import month, person, rotation

SIX = str(sample_path("six-rotations"))
COMMANDS = {
    "diagnose": [SIX],
    "repair": [SIX, "-o", "out.json"],
    "plan": [SIX],
    "filter": [SIX],
    "verify": [SIX, "answer.json"],
    "report": [SIX, "-o", "out.csv"],
    "import": ["crew.csv", "rotations.csv", "-o", "out.json"],
    "export": [SIX, "-o", "out.xlsx"],
    "generate": ["six-rotations", "-o", "out.json"],
    "sat": ["formula.cnf"],
    "ask": ["legal.json", "P", "run 3"],
    "roster": ["legal.json", "-o", "out.json"],
    "thin": ["legal.json"],
    "award": ["legal.json", "-o", "out.json"],
    "reserves": ["reserve.json", "-o", "out.json"],
    "absent": ["kept.json", "P", "2027-01-01", "-o", "out.json"],
    "cover": ["kept.json", "S", "--take", "1", "-o", "out.json"],
    "move": ["kept.json", "S", "--to", "P", "-o", "out.json"],
    "prepare": [],
}
INPUTS = {
    "answer.json": '{"status": "feasible", "roster": {}}',
    "crew.csv": "id\nP\n",
    "rotations.csv": "id,start,end,credit\nR,2027-01-01 08:00,2027-01-01 12:00,4:00\n",
    "formula.cnf": "p cnf 1 2\n1 0\n-1 0\n",
    "warned.json": json.dumps(json.loads(Path(SIX).read_bytes()) | {"unknown": 1}),
}
NO_OUTPUT = "crewiis: standard output: can't be written: "
only_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and a shell")


class FullDisk(io.StringIO):
    def flush(self):
        raise OSError(errno.ENOSPC, "No space left on device")


@pytest.fixture(autouse=True)
def _inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in INPUTS.items():
        Path(name).write_text(text)
    save_month(
        month([person("P", seniority=1, bid=("run 3",))], [rotation("R", 0, 1)]), "legal.json"
    )
    trips = [rotation("R", 0, 1), rotation("S", 2, 3)]
    save_month(month([person("P"), person("Q", reserve=True)], trips), "reserve.json")
    save_month(month([person("P")], trips, roster={"R": ["P"]}), "kept.json")


def program(script, *words, unbuffered="", **options):
    """Run a shell script in which "$@" is the command."""
    variables = {"PYTHONPATH": str(Path(__file__).parents[2]), "PYTHONUNBUFFERED": unbuffered}
    command = ["sh", "-c", script, "sh", sys.executable, "-B", "-m", "crewiis", *words]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    return subprocess.run(command, env=os.environ | variables, text=True, timeout=120, **options)


def test_no_command_is_left_out():
    assert {*COMMANDS, "gui"} == set(_COMMANDS)


@pytest.mark.parametrize("form", [[], ["--json"], ["--help"]], ids=["text", "json", "help"])
@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_tells_of_a_full_disk(command, form, capsys, monkeypatch):
    monkeypatch.setattr(sys, "stdout", FullDisk())
    assert main([command, *COMMANDS[command], *form]) == 2
    assert capsys.readouterr().err.endswith(f"{NO_OUTPUT}No space left on device\n")


@only_linux
@pytest.mark.parametrize("command", [name for name in COMMANDS if "-o" in COMMANDS[name]])
def test_a_file_that_cannot_be_written_is_named(command, capsys):
    output = COMMANDS[command][-1]
    Path(output).symlink_to("/dev/full")
    assert main([command, *COMMANDS[command], "--json"]) == 2
    fault = f"{output}: can't be written: No space left on device"
    assert json.loads(capsys.readouterr().out) == {"status": "error", "errors": [fault]}


@pytest.mark.parametrize("broken", [FullDisk, lambda: None], ids=["full", "closed"])
def test_standard_error_matters_only_if_there_is_something_to_say(broken, capsys, monkeypatch):
    monkeypatch.setattr(sys, "stderr", broken())
    assert main(["diagnose", SIX]) == 1
    assert capsys.readouterr().out.startswith("No legal roster.")
    assert main(["diagnose", "warned.json"]) == 2
    assert capsys.readouterr().out.startswith("crewiis: standard error: can't be written")
    assert main(["diagnose", "warned.json", "--json"]) == 2
    assert json.loads(capsys.readouterr().out)["status"] == "error"


@only_linux
@pytest.mark.parametrize("unbuffered", ["", "1"], ids=["buffered", "unbuffered"])
@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ('"$@" >/dev/full', "No space left on device"),
        ('"$@" >&-', "it is closed"),
        ('ulimit -f 1; "$@" >part', "File too large"),
        ('"$@" >/dev/full 2>&1', None),
        ('"$@" >&- 2>&-', None),
    ],
)
def test_the_program_exits_2(script, cause, unbuffered):
    ended = program(script, "import", "--help", unbuffered=unbuffered)
    assert (ended.returncode, ended.stderr) == (2, f"{NO_OUTPUT}{cause}\n" if cause else "")


@only_linux
def test_an_answer_that_leaves_late_work_behind_meets_a_broken_pipe():
    os.mkfifo("never.json")
    reader, writer = os.pipe()
    os.close(reader)
    ended = program('"$@"', "diagnose", "never.json", "--time-limit", "0", stdout=writer)
    os.close(writer)
    assert (ended.returncode, ended.stderr) == (2, f"{NO_OUTPUT}Broken pipe\n")


@only_linux
def test_the_window_tells_of_a_full_disk():
    pytest.importorskip("PySide6.QtWidgets", exc_type=ImportError)
    words = "gui", SIX, "--screenshot", "window.png", "--json", "--time-limit", "0"
    ended = program('"$@" >/dev/full', *words)
    assert (ended.returncode, ended.stderr) == (2, f"{NO_OUTPUT}No space left on device\n")
