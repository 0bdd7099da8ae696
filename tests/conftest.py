"""Seeds the property tests, and starts Qt without a screen where its libraries allow."""

import gzip
import os
import sys
from functools import partial
from importlib.resources import files

import pytest
from hypothesis import HealthCheck, settings

from crewiis.runtime.jit.cache import COMPILED_ONLY_VARIABLE, compile_all

MOST_WORKERS = 4
# Every worker must name a test alike, and some tests are named after gzip data, which has a time.
gzip.compress = partial(gzip.compress, mtime=0)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# Tests with short limits need machine code. tests/runtime has those of running without it.
os.environ[COMPILED_ONLY_VARIABLE] = "1"
os.environ["QT_QPA_PLATFORM"] = "offscreen"
os.environ["QT_API"] = "pyside6"
if sys.platform == "win32":
    import crewiis.runtime.cpsat  # noqa: F401  # Before Qt, as the window does.

    # Off screen, Qt finds none of Windows' fonts, and would draw every letter as a box.
    os.environ["QT_QPA_FONTDIR"] = str(files("matplotlib") / "mpl-data" / "fonts" / "ttf")
try:
    import PySide6.QtWidgets  # noqa: F401
except ImportError as error:
    if os.environ.get("CI"):
        raise
    QT_PROBLEM = f"the window's tests are left out, because Qt can't load: {error}"
    collect_ignore = ["gui"]
else:
    QT_PROBLEM = None
    pytest_plugins = ["pytestqt.plugin"]


def _is_whole_suite(config):
    return not config.option.file_or_dir and not config.option.keyword


@pytest.hookimpl(wrapper=True)
def pytest_xdist_auto_num_workers(config):
    cores = yield
    return min(cores, MOST_WORKERS) if _is_whole_suite(config) and cores > 1 else 0


def pytest_sessionstart(session):
    """Compile side by side and first, not one package after another as tests come to need them."""
    config = session.config
    is_worker = hasattr(config, "workerinput")
    if _is_whole_suite(config) and not is_worker and not config.option.collectonly:
        compile_all()


def pytest_terminal_summary(terminalreporter):
    if QT_PROBLEM:
        terminalreporter.write_line(QT_PROBLEM, yellow=True)
