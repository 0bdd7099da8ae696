"""The manual's examples run, and its links lead somewhere."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import crewiis
from crewiis.files.month_reader import month_from_dict

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def first_block(name, language):
    return re.search(f"```{language}\n(.*?)```", text_of(name), re.DOTALL)[1]


def test_every_public_name_loads_and_is_documented():
    for name in set(crewiis.__all__) - {"__version__"}:
        assert getattr(crewiis, name).__name__ == name
        assert re.search(rf"\b{name}\b", text_of("api.md")), name


def test_importing_loads_no_heavy_library():
    script = "import crewiis, sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numpy", "numba", "ortools", "PySide6", "matplotlib"} & set(loaded)


def test_the_api_example_ends_with_a_feasible_month(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(first_block("api.md", "python"), {})
    assert crewiis.diagnose(crewiis.load_month("fixed.json")).status == "feasible"


def test_the_example_month_has_the_roster_that_the_manual_shows():
    month = month_from_dict(json.loads(first_block("month-file.md", "json")))
    assert json.dumps(crewiis.diagnose(month).roster) in text_of("cli.md")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\(([\w./-]+)[#)]", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
