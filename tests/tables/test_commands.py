"""`crewiis import` and `crewiis export`."""

import json

import pytest

from crewiis.cli.main import main
from crewiis.files.month.reader import load_month
from crewiis.files.month.writer import save_month
from crewiis.month.records import Relaxation
from crewiis.runtime.resources import asset_path, sample_path
from tests.files.test_gerad import write as write_gerad
from tests.tables.helpers import EXPECTED


def run_import(files, *options):
    output = files.folder / "month.json"
    return main(["import", *map(str, files.write()), "-o", str(output), *options]), output


def test_import_writes_the_month_and_one_json_object(files, capsys):
    code, output = run_import(files.swap("kind", "Colour"), "--json", "--column", "Colour=kind")
    assert (code, load_month(output)) == (0, EXPECTED)
    assert json.loads(capsys.readouterr().out)["rotations"] == 2


def test_a_failed_import_leaves_the_old_file_and_names_the_option(files, capsys):
    (files.folder / "month.json").write_text("old")
    code, output = run_import(files.swap("10:30", "10.30").swap("12:00", "720"))
    assert (code, output.read_text()) == (2, "old")
    assert "--durations h.mm" in capsys.readouterr().err
    assert run_import(files, "--durations", "h.mm", "--durations", "rest=minutes")[0] == 0
    assert load_month(output) == EXPECTED


@pytest.mark.parametrize(
    "options",
    [
        ("--rest", "12"),
        ("--durations", "colour=hours"),
        ("--column", "id"),
        ("--period", "2027-02-28", "2027-02-01"),
    ],
)
def test_wrong_options_write_nothing(files, options):
    code, output = run_import(files, *options)
    assert (code, output.exists()) == (2, False)


def test_import_never_overwrites_a_table(files):
    paths = files.write()
    assert main(["import", *map(str, paths), "-o", str(paths[0])]) == 2
    assert paths[0].read_text(encoding="utf-8").startswith("id,name")


def test_a_gerad_folder_takes_its_own_options_only(tmp_path):
    words = ["import", str(write_gerad(tmp_path)), "-o", str(tmp_path / "month.json")]
    assert main([*words, "--dates", "dmy"]) == 2
    assert main([*words, "--rest", "12:00", "--max-credit", "70:00"]) == 0
    month = load_month(tmp_path / "month.json")
    assert (month.rotations[0].rest, month.crew[0].max_credit) == (720, 4200)


def test_export_then_import(tmp_path):
    book, back = str(tmp_path / "month.xlsx"), str(tmp_path / "back.json")
    assert main(["export", str(sample_path()), "-o", book]) == 0
    assert main(["import", book, "-o", back]) == 0
    assert load_month(back) == load_month(sample_path())


def test_export_writes_the_template_and_only_workbooks(tmp_path):
    assert main(["export", "--template", "-o", str(tmp_path / "t.xlsx")]) == 0
    assert (tmp_path / "t.xlsx").read_bytes() == asset_path("template.xlsx").read_bytes()
    assert main(["export", "--template", "-o", str(tmp_path / "t.csv")]) == 2


def test_an_update_keeps_decisions_and_names_those_no_longer_needed(files, capsys):
    old = EXPECTED.relax(Relaxation("max:012", 30, "Agreed")).relax(Relaxation("qual:T1:IT"))
    save_month(old, files.folder / "old.json")
    files.swap("IT:1 ES:2", "ES:2").swap("20:00", "15:00")
    code, output = run_import(files, "--json", "--update", str(files.folder / "old.json"))
    update = json.loads(capsys.readouterr().out)["update"]
    assert (code, update["needless"], len(update["lapsed"])) == (0, ["max:012"], 1)
    assert load_month(output).relaxations == old.relaxations[:1]
