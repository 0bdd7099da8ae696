"""A command that updates its month must lose neither its result nor a change made meanwhile."""

import json
import os
from dataclasses import replace
from pathlib import Path

import pytest

from crewiis import load_month, save_month
from crewiis.cli import updating
from crewiis.cli.main import main
from crewiis.report.handouts import write
from tests.bids.months import contested
from tests.builders import rostered, stack

MONTH = Path("m.json")
COMMANDS = {
    "repair": (stack, ()),
    "award": (contested, ()),
    "plan": (rostered, ()),
    "roster": (rostered, ("--hand-out", "pages")),
    "absent": (rostered, ("A", "2027-01-02")),
    "move": (rostered, ("R1", "--to", "C")),
}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rename_month():
    """Change the content, but neither the size nor the time."""
    before = MONTH.stat()
    MONTH.write_bytes(MONTH.read_bytes().replace(b'"mine"', b'"hers"'))
    os.utime(MONTH, ns=(before.st_atime_ns, before.st_mtime_ns))


def after(monkeypatch, owner, name, meddle):
    real = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: (real(*given), meddle())[0])


def name_in(path):
    return load_month(path, lambda _: None).name


@pytest.mark.parametrize("name", COMMANDS)
def test_the_result_goes_beside_a_month_that_changed(name, monkeypatch, capsys):
    make, words = COMMANDS[name]
    save_month(replace(make(), name="mine"), MONTH)
    after(monkeypatch, updating, "load_with_fingerprint", rename_month)
    assert main([name, "m.json", *words, "-o", str(MONTH.absolute())]) == 2
    printed = capsys.readouterr()
    assert (name_in(MONTH), name_in("m-result.json")) == ("hers", "mine")
    assert "m-result.json" in printed.err
    assert "Saved" not in printed.out
    assert "Wrote" not in printed.out
    assert sorted(map(str, Path().iterdir())) == ["m-result.json", "m.json"]


def test_the_json_is_still_given_and_no_earlier_result_is_replaced(monkeypatch, capsys):
    save_month(contested(), MONTH)
    Path("m-result.json").write_text("earlier")
    after(monkeypatch, updating, "load_with_fingerprint", MONTH.unlink)
    assert main(["award", "m.json", "-o", "m.json", "--json"]) == 2
    answer = json.loads(capsys.readouterr().out)
    assert (answer["saved_as"], answer["complete"]) == ("m-result-2.json", True)
    assert "deleted or moved" in answer["warnings"][-1]
    assert sorted(map(str, Path().iterdir())) == ["m-result-2.json", "m-result.json"]


def test_a_change_during_a_hand_out_stays_and_the_copy_records_the_hand_out(monkeypatch):
    save_month(replace(rostered(), name="mine"), MONTH)
    after(monkeypatch, write, "write_hand_outs", rename_month)
    assert main(["roster", "m.json", "--hand-out", "pages", "-o", "m.json"]) == 2
    assert (name_in(MONTH), load_month(MONTH).published) == ("hers", None)
    assert load_month("m-result.json").published


def test_an_update_from_an_export_is_guarded_too(monkeypatch):
    save_month(replace(stack(), name="mine"), MONTH)
    assert main(["export", "m.json", "-o", "m.xlsx"]) == 0
    after(monkeypatch, updating, "load_with_fingerprint", rename_month)
    assert main(["import", "m.xlsx", "--update", "m.json", "-o", "m.json"]) == 2
    assert (name_in(MONTH), name_in("m-result.json")) == ("hers", "mine")


def test_another_output_is_written_whatever_became_of_the_input(monkeypatch):
    save_month(stack(), MONTH)
    after(monkeypatch, updating, "load_with_fingerprint", MONTH.unlink)
    assert main(["repair", "m.json", "-o", "other.json"]) == 0
