"""Files that the released versions wrote open whole."""

import json
import shutil
from datetime import UTC, date, datetime
from pathlib import Path

import pytest
from icalendar import Calendar

import crewiis
from crewiis.report.handouts.write import write_hand_outs
from tests.released.interface import FIRST, RELEASES, SECOND

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def opened(release=FIRST):
    return crewiis.load_month(release / "month.json", lambda _: None)


def saved(month, tmp_path):
    crewiis.save_month(month, tmp_path / "saved.json")
    return (tmp_path / "saved.json").read_bytes()


@each_release
def test_the_month_saves_back_byte_for_byte(release, tmp_path):
    assert saved(opened(release), tmp_path) == (release / "month.json").read_bytes()


@pytest.mark.parametrize("section", ["crew", "rotations", "activities", "relaxations"])
def test_each_value_is_read_as_the_field_or_unknown_key_that_it_was(section):
    unknown = {"seniority", "max_block", "block", "room", "ticket"}
    entries = json.loads((FIRST / "month.json").read_bytes())[section]
    for entry, record in zip(entries, getattr(opened(), section), strict=True):
        assert record.extra == {key: entry[key] for key in entry.keys() & unknown}
        for key in entry.keys() - unknown - {"start", "end"}:
            value = entry[key]
            assert getattr(record, key) == (tuple(value) if isinstance(value, list) else value)


def test_the_month_means_what_it_did():
    month = opened()
    assert month.rotations[0].start == datetime(2027, 3, 14, 3, 15, tzinfo=UTC)
    assert (month.period.end, month.locked) == (date(2027, 3, 31), ("qual:T1:CAT%3A3",))
    roster = {"T1": ["007", "008"], "T2": ["009"]}
    assert crewiis.check_roster(month, roster) == []
    assert {key: list(team) for key, team in crewiis.diagnose(month).roster.items()} == roster


def test_the_month_of_version_2_means_what_it_did():
    month = opened(SECOND)
    assert (month.extra, [person.extra for person in month.crew]) == ({}, [{}, {}])
    assert [limit.id for limit in month.limits] == ["FT", "D7", "R36", "OFF"]
    assert (month.pins, month.policy.ceiling("max")) == ({"P1-06NOV": ("01",)}, 90)
    assert [person.name for person in (*month.originals.crew, month.crew[0])] == ["", "Zoë"]
    assert crewiis.diagnose(month).roster == {"P1-06NOV": ["01", "02"]}


def test_a_hand_out_folder_is_updated_in_place(tmp_path):
    def events(folder):
        calendars = (Calendar.from_ical(path.read_bytes()) for path in folder.rglob("*.ics"))
        return {str(e["uid"]): str(e["status"]) for one in calendars for e in one.walk("VEVENT")}

    folder = shutil.copytree(SECOND / "hand-out", tmp_path / "hand-out")
    month, names, before = (
        crewiis.load_month(SECOND / "kept.json"),
        {*folder.rglob("*")},
        events(folder),
    )
    [holder] = month.roster["LIS5"]
    [other] = {"A1", "B2"} - {holder}
    write_hand_outs(folder, month, {**month.roster, "LIS5": [other]})
    after = events(folder)
    assert {*folder.rglob("*")} == names
    assert sorted(after[uid] for uid in before) == ["CANCELLED", *["CONFIRMED"] * (len(before) - 1)]
    assert len(after) == len(before) + 1


@each_release
def test_the_workbook_imports_to_the_same_month(release, tmp_path):
    month = crewiis.import_tables([release / "month.xlsx"], None, lambda _: None)
    assert saved(month, tmp_path) == (release / "month.json").read_bytes()


def test_the_graph_opens():
    graph = crewiis.load_graph(FIRST / "graph.json")
    assert graph.domains == {"u": (1,), "v": (1, 3), "w": (3, "red")}
    assert crewiis.filter_graph(graph).domains == {"u": (1,), "v": (3,), "w": ("red",)}


@pytest.fixture
def config(release, request, tmp_path):
    pytest.importorskip("PySide6.QtWidgets", exc_type=ImportError)
    request.getfixturevalue("qapp")
    return shutil.copytree(release / "config", tmp_path / "config")


@each_release
def test_the_settings_open(release, config):
    from PySide6.QtWidgets import QMainWindow, QSplitter

    from crewiis.gui.state.preferences import Preferences

    preferences, window = Preferences(config), QMainWindow()
    assert (preferences.text("theme"), preferences.text("folder")) == ("dark", "/months")
    assert [path.name for path in preferences.recent_files()] == ["märz.json", "february.json"]
    assert preferences.saved_policy() == opened(release).policy
    assert window.restoreGeometry(preferences.layout("geometry"))
    assert window.height() == 590
    assert all(QSplitter().restoreState(preferences.layout(key)) for key in ("columns", "side"))


@each_release
def test_the_autosave_is_found_and_recovered(release, config):
    from crewiis.gui.state.autosave import Autosave
    from crewiis.gui.state.session import Session

    session = Session()
    [draft] = Autosave(session, config / "autosave").orphans()
    case = draft.recover()
    session.shut_down()
    session.deleteLater()
    assert (case.month, case.path, case.modified) == (
        opened(release),
        Path("/months/märz.json"),
        True,
    )
