"""The manual's commands that install, build or measure. Installs are of the last commit."""

import os
import random
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import crewiis
from tests.bids.months import contested
from tests.builders import six_rotations
from tests.files.packets import packet_lines
from tests.files.test_gerad import write as write_gerad
from tests.manual import (
    BENCHMARK,
    PAGES,
    ROOT,
    blocks_of,
    commands_of,
    is_slow,
    page_named,
    quoted_in,
)

pytestmark = pytest.mark.slow


def slow_lines(*pages):
    lines = [c.line for page in pages for block in blocks_of(page) for c in commands_of(block)]
    return list(filter(is_slow, [*lines, *(text for page in pages for text in quoted_in(page))]))


OPEN, TEST = slow_lines(page_named("README.md"))
BUILD, *INSTALLS = slow_lines(page_named("install.md"))
SET_UP, *BENCHMARKS = slow_lines(page_named("benchmarks.md"))


def shell(line, folder, environment=None, **variables):
    """Run a line, with the programs of an environment first on the path."""
    programs = Path(environment, "bin") if environment else Path(sys.executable).parent
    path = os.pathsep.join([str(programs), os.environ["PATH"]])
    variables = {**os.environ, "PATH": path, **variables}
    subprocess.run(line, shell=True, check=True, cwd=folder, env=variables)


@pytest.fixture
def clone(tmp_path):
    subprocess.run(["git", "clone", "-q", ROOT, tmp_path / "clone"], check=True)
    return tmp_path / "clone"


@pytest.fixture
def environment(tmp_path):
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "environment"], check=True)
    return tmp_path / "environment"


def test_no_slow_command_is_left_out():
    assert {OPEN, TEST, BUILD, *INSTALLS, SET_UP, *BENCHMARKS} == set(slow_lines(*PAGES))


def test_the_readme_opens_the_window_and_runs_tests(clone):
    shell(f"{OPEN} gui --screenshot window.png", clone)
    assert (clone / "window.png").stat().st_size > 20_000
    shell(TEST, clone, PYTEST_ADDOPTS="tests/test_released_interface.py")


def test_each_way_to_install_works_outside_the_checkout(clone, environment, tmp_path):
    for line in [*INSTALLS, SET_UP]:
        shell(line.replace("/path/to/crewiis", str(clone)), clone, environment)
        if line.startswith("pip install"):
            assert (environment / "bin" / "crewiis").exists()
            shell("crewiis generate feasible -o month.json", tmp_path, environment)
            shell("crewiis report month.json -o report.pdf", tmp_path, environment)
            shell("pip uninstall -q -y crewiis", tmp_path, environment)


def test_a_moved_bundle_works_with_no_python(clone, environment, tmp_path):
    shell(BUILD, clone, environment)
    desk = shutil.move(clone / "dist" / "crewiis", tmp_path / "a desk")
    shutil.rmtree(environment)
    shutil.rmtree(clone)
    (tmp_path / "DENDSL.DAT").write_text("\n".join(packet_lines()) + "\n")
    bare = {"PATH": "", "HOME": str(tmp_path), "QT_QPA_PLATFORM": "offscreen"}
    for words in (
        "gui --screenshot window.png",
        "import DENDSL.DAT -o packet.json",
        "generate feasible -o month.json",
        "award month.json -o awarded.json",
        "report awarded.json -o report.pdf",
    ):
        subprocess.run([desk / "crewiis", *words.split()], check=True, cwd=tmp_path, env=bare)
        assert (tmp_path / words.split()[-1]).stat().st_size


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    """Make a small stand-in for each folder that the benchmarks page names."""
    folder = tmp_path_factory.mktemp("data")
    for name in ("MONTHS", "NATURAL", "PILOTS", "PACKETS", "AWARD", "GERAD", "GRAPHS", "CNF"):
        (folder / name).mkdir()
    sample, feasible, pilots = (
        crewiis.load_month(crewiis.sample_path(name)) for name in ("sample", "feasible", "pilots")
    )
    causes = ["stack", "ceiling", "floor", "parity", "peak", "shortage"]
    several = crewiis.generate_month(rotations=300, crew=240, bases=3, plant=causes)
    months = {
        "MONTHS/air1-several": sample,
        "MONTHS/air7-several": several,
        "MONTHS/air7-ok": feasible,
        "MONTHS/six-rotations": six_rotations(),
        "NATURAL/i7-x4-s28": feasible,
        "PILOTS/pilots": pilots,
        "AWARD/lax320": contested(),
        "GRAPHS/month": feasible,
    }
    for name, month in months.items():
        crewiis.save_month(month, folder / f"{name}.json")
    (folder / "PACKETS" / "DENDSL.DAT").write_text("\n".join(packet_lines()) + "\n")
    write_gerad(folder / "GERAD")
    rng = random.Random(0)
    clauses = ([rng.choice((-n, n)) for n in rng.sample(range(1, 9), 2)] for _ in range(40))
    lines = ["p cnf 8 40", *(f"{a} {b} 0" for a, b in clauses), ""]
    (folder / "CNF" / "jnh16.cnf").write_text("\n".join(lines))
    (folder / "LIVE").write_bytes((folder / "GRAPHS" / "month.json").read_bytes())
    (folder / "CHECKOUT").symlink_to(ROOT)
    return folder


@pytest.mark.parametrize("line", BENCHMARKS, ids=lambda line: line.removeprefix(f"{BENCHMARK}."))
def test_each_benchmark_runs(line, data, capfd):
    shell(re.sub(r"\b[A-Z]{3,}\b", lambda name: str(data / name[0]), line), ROOT)
    table = capfd.readouterr().out
    assert table.count("\n") > 1
    print(table)
