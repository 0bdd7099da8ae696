"""The manual's examples run, its options exist, and its links lead somewhere."""

import contextlib
import io
import json
import os
import re
import subprocess
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

import crewiis
from crewiis.cli.main import _COMMANDS, main
from crewiis.files.month.reader import month_from_dict
from tests.conftest import QT_PROBLEM
from tests.files.packets import packet_lines
from tests.files.test_gerad import FILES as GERAD_FILES
from tests.manual import (
    BENCHMARK,
    PAGES,
    ROOT,
    Command,
    anchors_of,
    blocks_of,
    commands_of,
    is_slow,
    links_of,
    page_named,
    quoted_in,
)
from tests.running.test_reserves import pool
from tests.running.test_workflows import running

# Stand-ins for the reader's own files.
GIVEN = {
    "importing.md": {
        "crew.csv": "Employee No,Name,Max hours\n0101,Ada Example,85:00\n0102,Zoe Notreal,85:00\n",
        "pairings.csv": "Pairing,Report,Release,Credit\nR1,03JAN27 06:15,05JAN27 18:00,15:30\n",
        "leave.csv": "Employee No,Reason,From,To\n0101,leave,03JAN27 00:00,05JAN27 00:00\n",
        "pilots.csv": "Employee No,Base,Rank,Fleet\n0201,DEN,CA,737\n0202,DEN,FO,737\n",
        "DENDSL.DAT": "\n".join(packet_lines()) + "\n",
    },
    "sample-data.md": {f"instance1/{name}": text for name, text in GERAD_FILES.items()},
    "install.md": dict.fromkeys(("crewiis", "crewiis.png", "crewiis.desktop"), ""),
}
# What the capitals of a command in a sentence or a table stand for.
PLACEHOLDERS = {
    r"absent MONTH PERSON DAY \[LAST_DAY\]": "absent running.json C 2027-01-09",
    "reserves MONTH": "reserves reserves.json",
    "cover MONTH ROTATION": "cover sick.json F2",
    "move MONTH ROTATION --to PERSON": "move running.json F3 --to C",
    r"MONTH\\\|GRAPH|\[MONTH\]|MONTH\.json|(?<!-o )MONTH": "feasible.json",
    r"FILE\.\.\.": "book.xlsx",
    r"FILE\.cnf": "formula.cnf",
    r"FILE\.xlsx": "out.xlsx",
    "FILE": "out.html",
    "MONTH": "out.json",
    "PERSON": "0103",
    '"BID LINE"|BID_LINE': '"off 2027-01-14"',
    "RESULT": "result",
    r"\[RECIPE\]|NAME": "sample",
    "COMMAND": "diagnose",
}

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def run_crewiis(words):
    """Return a command's exit status and output. The window needs a process of its own."""
    if words[0] == "gui":
        if QT_PROBLEM:
            return 0, ""
        paths = os.pathsep.join([str(ROOT), *sys.path])
        done = subprocess.run(
            [sys.executable, "-m", "crewiis", *words],
            env={**os.environ, "PYTHONPATH": paths},
            stdout=subprocess.PIPE,
            text=True,
            timeout=300,
        )
        return done.returncode, done.stdout
    with contextlib.redirect_stdout(io.StringIO()) as output:
        return main(words), output.getvalue()


def run(command):
    program, *words = command.words
    if is_slow(command.line):
        return
    if program != "crewiis":
        if os.name == "posix":
            home = {**os.environ, "HOME": str(Path.cwd())}
            subprocess.run(command.line, shell=True, check=True, env=home)
        return
    status, output = run_crewiis(words)
    assert status == command.status, f"{command.line}\n{output}"
    if command.shown is not None:
        assert output.split() == command.shown.split()
    if command.output_file:
        Path(command.output_file).write_text(output, "utf-8")
    if "-o" in words:
        assert Path(words[words.index("-o") + 1]).stat().st_size


def example_month():
    return json.loads(blocks_of(page_named("month-file.md"))[0].text)


def load_json(text):
    """Load a block. One that starts with a key is a piece of a month, and is read in its place."""
    if not text.startswith('"'):
        json.loads(text)
        return
    piece, month = json.loads(f"{{{text}}}"), {**example_month(), "version": 3}
    rotation = month["rotations"][0]
    rotation["duties"] = [{"start": rotation["start"], "end": rotation["end"]}]
    (rotation if "duties" in piece else month).update(piece)
    Path("piece.json").write_text(json.dumps(month), "utf-8")
    warnings = []
    crewiis.load_month("piece.json", on_warning=warnings.append)
    assert not [warning for warning in warnings if "unknown" in warning.message]


@cache
def options_of(command):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        assert main([command, "--help"]) == 0, command
    usage = output.getvalue().split("\n\n")[0]
    return set(re.findall(r"--[a-z][a-z-]+", usage))


@each_page
def test_the_examples_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CREWIIS_CONFIG_DIR", str(tmp_path / "config"))
    for name, text in GIVEN.get(page.name, {}).items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text, "utf-8")
    names = {}
    for block in blocks_of(page):
        assert block.language in ("sh", "console", "python", "json", "toml", "text")
        if block.file:
            Path(block.file).write_text(block.text, "utf-8")
        if block.language == "python":
            exec(block.text, names)
        if block.language == "json":
            load_json(block.text)
        for command in commands_of(block):
            run(command)


def test_commands_quoted_with_their_arguments_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CREWIIS_CONFIG_DIR", str(tmp_path / "config"))
    month = crewiis.load_month(crewiis.sample_path("feasible"))
    crewiis.save_month(
        replace(month, crew=[replace(p, bid=()) for p in month.crew]), "feasible.json"
    )
    Path("formula.cnf").write_text("p cnf 1 1\n1 0\n")
    crewiis.save_month(running(), "running.json")
    crewiis.save_month(pool(), "reserves.json")
    run(Command("crewiis absent running.json C 2027-01-09 -o sick.json"))
    run(Command("crewiis export feasible.json -o book.xlsx"))
    run(Command("crewiis diagnose feasible.json --json > result.json"))
    quoted = {text for page in PAGES for text in quoted_in(page)}
    lines = sorted(text for text in quoted if re.match(r"crewiis .*[A-Z]{4}", text))
    assert len(lines) > 10
    for line in lines:
        for placeholder, meaning in PLACEHOLDERS.items():
            line = re.sub(placeholder, meaning, line)
        run(Command(line + " --screenshot window.png" * line.startswith("crewiis gui")))


@each_page
def test_commands_quoted_in_sentences_exist_and_have_those_options(page):
    for quoted in quoted_in(page):
        if found := re.match(r"crewiis ([a-z]+)", quoted):
            assert set(re.findall(r"--[a-z-]+", quoted)) <= options_of(found[1]), quoted
        if found := re.match(rf"{BENCHMARK}\.(\w+)", quoted):
            assert (ROOT / "tests" / "benchmarks" / f"{found[1]}.py").exists(), quoted


@pytest.mark.parametrize("command", _COMMANDS)
def test_every_command_and_option_is_documented(command):
    assert f"`crewiis {command}" in page_named("cli.md").read_text("utf-8")
    manual = " ".join(quoted for page in PAGES for quoted in quoted_in(page))
    assert options_of(command) <= set(re.findall(r"--[a-z-]+", manual))


def test_every_public_name_loads_and_is_documented():
    for name in set(crewiis.__all__) - {"__version__"}:
        assert getattr(crewiis, name).__name__ == name
        assert re.search(rf"\b{name}\b", page_named("api.md").read_text("utf-8")), name


def test_importing_loads_no_heavy_library():
    script = "import crewiis, sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numpy", "numba", "ortools", "PySide6", "matplotlib"} & set(loaded)


def test_the_example_month_has_the_roster_that_the_manual_shows():
    roster = crewiis.diagnose(month_from_dict(example_month())).roster
    assert json.dumps(roster) in page_named("json.md").read_text("utf-8")


@each_page
def test_links_lead_to_files_and_headings(page):
    for target, anchor in links_of(page):
        assert target.exists()
        assert not anchor or anchor in anchors_of(target), f"{target.name}#{anchor}"


def test_the_readme_leads_to_every_page():
    assert set(PAGES[1:]) <= {target for target, _ in links_of(PAGES[0])}
