"""Starting with no compiled kernels, or damaged ones."""

import json
import os
import shutil
import signal
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import pytest

import crewiis
from crewiis import Control, sample_path
from crewiis.cli.main import main
from crewiis.runtime.control import CLOCK
from crewiis.runtime.jit import cache, store

SOLVER = "crewiis.solver.kernels"
TOY = "crewiis.toy.kernels"
# A package of one kernel stands for the real ones, which take long to compile. Its compiler
# notes that it has begun, and then waits for the test's leave.
TOY_FILES = {
    "sums.py": """
        from crewiis.runtime.jit.decorators import kernel

        @kernel
        def total(numbers):
            result = 0
            for number in numbers:
                result += number
            return result
    """,
    "warm_up.py": """
        import os, pathlib, time
        import numpy as np
        from crewiis.runtime.jit import compiler
        from crewiis.toy.kernels.sums import total

        def run():
            if compiler.compiling:
                pathlib.Path(f"begun-{os.getpid()}").touch()
                for _ in range(6000):
                    if pathlib.Path("go").exists():
                        break
                    time.sleep(0.02)
            total(np.ones(1, np.int64))
    """,
}
USE_TOY = """
import sys
import numpy as np
from crewiis.cli.main import run
from crewiis.cli import diagnose
from crewiis.runtime.jit.cache import load_kernels
from crewiis.toy.kernels.sums import total

def work(command):
    command.control._on_progress = lambda progress: print(progress.message, flush=True)
    load_kernels("crewiis.toy.kernels", command.control)
    result = total(np.ones(int(command.arguments.month), np.int64))
    command.control.checkpoint()
    return diagnose.Answer(0, f"{result} {sum(total.compiled.stats.cache_misses.values())}")

diagnose.Command.work = work
run()
"""
LARGE = 1_000_000


def environment(cache_folder):
    usual = {k: v for k, v in os.environ.items() if k != cache.COMPILED_ONLY_VARIABLE}
    return usual | {store.CACHE_VARIABLE: str(cache_folder)}


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


class Toy:
    def __init__(self, code, folder):
        self.code, self.folder = code, folder

    def start(self, size, *words):
        command = [sys.executable, "-c", USE_TOY, "diagnose", str(size), *words]
        how = {"cwd": self.code, "env": environment(self.folder), "start_new_session": True}
        return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **how)

    def answer(self, size):
        return self.start(size).communicate(timeout=120)[0].splitlines()

    def let_compile(self):
        (self.folder / "go").touch()

    def files(self, pattern):
        return list(self.folder.rglob(pattern))


@pytest.fixture(scope="module")
def code(tmp_path_factory):
    root = tmp_path_factory.mktemp("code")
    shutil.copytree(Path(crewiis.__file__).parent, root / "crewiis")
    package = root.joinpath(*TOY.split("."))
    package.mkdir(parents=True)
    for name, source in TOY_FILES.items():
        (package / name).write_text(textwrap.dedent(source))
    return root


@pytest.fixture
def toy(code, tmp_path):
    toy = Toy(code, tmp_path)
    yield toy
    toy.let_compile()


def test_small_work_needs_no_compiler_and_large_work_waits_for_the_same_one(toy):
    large = toy.start(LARGE, "--time-limit", "1")
    assert toy.answer(10) == ["10 0"]
    assert large.stdout.readline().strip() == cache.WAITING
    time.sleep(1.5)
    toy.let_compile()
    assert large.communicate(timeout=120)[0] == f"{LARGE} 0\n"
    assert len(toy.files("begun-*")) == 1


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
def test_ctrl_c_ends_the_wait_and_spares_the_compiler_and_damage_is_mended(toy):
    waiting = toy.start(LARGE)
    assert waiting.stdout.readline().strip() == cache.WAITING
    os.killpg(waiting.pid, signal.SIGINT)
    assert waiting.communicate(timeout=60)[0].startswith("Undecided. Stopped")
    toy.let_compile()
    wait_until(lambda: toy.files("ready"))

    [kernel] = toy.files("*.kernel")
    kernel.write_bytes(kernel.read_bytes()[:-100])
    assert toy.answer(LARGE) == [cache.WAITING, f"{LARGE} 0"]
    assert toy.answer(LARGE) == [f"{LARGE} 0"]


@pytest.mark.parametrize("pattern", ["*.kernel", "ready"])
@pytest.mark.parametrize("damage", [None, b"", b"garbage" * 100, "flip"])
def test_any_damage_is_noticed(pattern, damage, tmp_path, monkeypatch):
    monkeypatch.setattr(store, "cache_folder", lambda _: tmp_path)
    store.write_checked(tmp_path / "a.kernel", b"machine code")
    store.mark_ready(TOY)
    assert store.is_ready(TOY)
    [path] = tmp_path.glob(pattern)
    if damage is None:
        path.unlink()
    else:
        path.write_bytes(path.read_bytes()[:-1] + b"?" if damage == "flip" else damage)
    assert not store.is_ready(TOY)


def what_is_proved(answer):
    """Another roster may show it, and so lift a ban for another trip."""
    if isinstance(answer, list):
        return list(map(what_is_proved, answer))
    if not isinstance(answer, dict):
        return answer
    kept = "status conflicts rules irreducible fixes offers resolves closes repairs relaxations by"
    return {key: what_is_proved(answer[key]) for key in (*kept.split(), "rule") if key in answer}


@pytest.mark.parametrize("command", [["diagnose", "--all"], ["repair"]])
def test_the_sample_is_answered_with_no_kernel_compiled(command, tmp_path, capsys):
    words = [*command, str(sample_path()), "--json"]
    script = (
        "from crewiis.runtime.jit import cache; cache._start = lambda _: None;"
        "cache.Package._await_compiler = None; from crewiis.cli.main import run; run()"
    )
    started = [sys.executable, "-c", script, *words]
    first = subprocess.run(started, env=environment(tmp_path), capture_output=True, timeout=120)
    assert first.returncode == main(words)
    later = json.loads(capsys.readouterr().out)
    assert what_is_proved(json.loads(first.stdout)) == what_is_proved(later)
    assert later["status"] == "infeasible"
    assert not list(tmp_path.rglob("*.kernel"))


def test_the_cache_is_named_after_callees_and_constants_in_other_packages():
    names = {"/".join(path.parts[-2:]) for path in store.sources_of("crewiis.thesis.kernels")}
    assert {"kernels/tabu.py", "iis/tabu.py", "jit/primitives.py"} <= names
    assert any(path.name == "settings.py" for path in store.sources_of(SOLVER))
    assert store.kernel_packages()[0] == SOLVER


def test_no_limit_runs_while_the_clock_is_paused():
    plain = Control(1000)
    controls = [plain, plain.branch(), plain.within(500)]
    with CLOCK.paused():
        before = [control.remaining for control in controls]
        with CLOCK.paused():
            time.sleep(0.02)
        assert [control.remaining for control in controls] == pytest.approx(before, abs=1e-6)
    time.sleep(0.02)
    assert all(c.remaining < left for c, left in zip(controls, before, strict=True))
    plain.stop()
    assert controls[-1].cancelled
