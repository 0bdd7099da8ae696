"""Opening, saving, exporting, closing and recovering."""

import json
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from openpyxl import load_workbook
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QImage

from crewiis.charts.surface import DARK, LIGHT
from crewiis.files.month.reader import load_month
from crewiis.files.month.writer import month_to_dict, save_month
from crewiis.files.tables.importer import import_tables
from crewiis.gui.state.autosave import Draft
from crewiis.gui.state.case import Case
from crewiis.gui.state.jobs import wait_for_jobs
from crewiis.gui.views.thin import ThinView
from crewiis.gui.widgets.theme import colours
from tests.builders import activity, ceiling, stack
from tests.gui.driver import LEFT, PATIENCE_MS, HeldSolver
from tests.solver.test_thin import one_speaker


def drop(ui, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path) for path in paths])
    keys = Qt.KeyboardModifier.NoModifier
    ui.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, LEFT, keys))
    ui.settle()


def changed_file(ui, path):
    """Open a file and make one change to it."""
    save_month(ceiling(), path)
    drop(ui, path)
    ui.press(ui.bench.why, "Raise by 0:45")
    return path


def test_a_bad_file_is_explained_and_the_open_month_stays(ui, tmp_path):
    ui.open(stack())
    (tmp_path / "bad.json").write_text('{"crew": [{"id": 1}], "rotations": [{"id": "R"}]}')
    with ui.answering(tmp_path / "bad.json", lambda box: None):
        ui.keys("Ctrl+O")
    assert "crew[0].id" in ui.dialog().text()
    assert "rotations[0] (R).start" in ui.dialog().text()
    ui.press(ui.dialog(), "OK")
    assert ui.session.month == stack()


def test_warnings_are_shown_and_activities_that_share_an_id_both_count(ui, tmp_path):
    month = replace(stack(), activities=(activity("A1", "P1", 8, 9), *stack().activities))
    (tmp_path / "odd.json").write_text(json.dumps(month_to_dict(month) | {"timzone": "UTC"}))
    drop(ui, tmp_path / "odd.json")
    notices = ui.bench.notices
    assert "2 warnings" in ui.text(notices)
    assert "is now A1-2" in notices.warning.text()
    assert {"activity:A1", "activity:A1-2"} <= ui.session.month.rules.keys()
    ui.press(notices, "Hide the warnings")
    assert not notices.warning_bar.isVisible()


def test_closing_with_changes_asks(ui, tmp_path):
    path = changed_file(ui, tmp_path / "m.json")
    with ui.answering("Cancel"):
        assert not ui.window.close()
    with ui.answering("Save"):
        assert ui.window.close()
    assert len(load_month(path).relaxations) == 1


def test_saving_takes_in_the_cell_that_is_being_typed(ui, tmp_path):
    path = changed_file(ui, tmp_path / "m.json")
    for key in ("Ctrl+6", "Right", "F2"):
        ui.keys(key)
    ui.qtbot.keyClicks(ui.window.focusWidget(), "Ada")
    ui.keys("Ctrl+S")
    assert load_month(path).crew[0].name == "Ada"


def test_a_failed_save_says_so_and_loses_nothing(ui, tmp_path, monkeypatch):
    path = changed_file(ui, tmp_path / "m.json")

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full_disk)
    with ui.answering("Save", lambda box: None):
        assert not ui.window.close()
    assert "No space left on device" in ui.dialog().text()
    ui.press(ui.dialog(), "OK")
    assert load_month(path) == ceiling()
    assert ui.window.isWindowModified()
    assert len(ui.session.month.relaxations) == 1


def test_closing_mid_run_ends_the_job(ui, monkeypatch):
    solver = HeldSolver(monkeypatch)
    ui.window.files.adopt(Case(stack()))
    ui.qtbot.waitUntil(solver.waiting.is_set, timeout=PATIENCE_MS)
    assert ui.window.close()
    assert wait_for_jobs(30)
    ui.settle()
    assert ui.session.analysis.diagnosis is None


def test_unsaved_work_is_autosaved_but_not_offered_while_its_window_lives(new_driver, tmp_path):
    ui = new_driver()
    changed_file(ui, tmp_path / "m.json")
    folder = tmp_path / "config" / "autosave"
    ui.qtbot.waitUntil(lambda: any(folder.glob("*.json")))
    assert load_month(next(folder.glob("*.json"))) == ui.session.month
    assert new_driver().window.files.autosave.orphans() == []
    with ui.answering("Don’t save"):
        ui.window.close()
    assert list(folder.iterdir()) == []


@pytest.mark.parametrize("answer", ["Recover", "Discard", "Later"])
def test_after_a_crash_the_autosaved_case_is_offered(ui, tmp_path, answer):
    draft = Draft(tmp_path / "config" / "autosave" / "crashed.json")
    draft.file.parent.mkdir(parents=True)
    draft.write(stack(), tmp_path / "m.json")
    with ui.answering(answer):
        ui.window.files.offer_recovery()
    ui.settle()
    case, recovered = ui.session.case, answer == "Recover"
    assert (
        (case.month, case.path, case.modified) == (stack(), tmp_path / "m.json", True)
    ) is recovered
    assert draft.file.exists() is (answer == "Later")
    assert len(list(draft.file.parent.glob("*.json"))) == (answer != "Discard")


def test_a_month_exported_as_a_workbook_is_imported_by_dropping_it(ui, tmp_path):
    ui.open(stack())
    with ui.answering(tmp_path / "month.xlsx"):
        ui.menu("File", "Export", "Month as")
    ui.settle()
    assert import_tables([tmp_path / "month.xlsx"]).crew == stack().crew
    ui.keys("Ctrl+W")
    assert ui.window.welcome.isVisible()

    def accept(dialog):
        ui.qtbot.waitUntil(lambda: ui.buttons(dialog, "Import")[0].isEnabled(), timeout=30_000)
        ui.click(ui.buttons(dialog, "Import")[0])

    with ui.answering(accept):
        drop(ui, tmp_path / "month.xlsx")
    assert ui.headline == "No legal roster: 1 conflict"
    assert ui.window.isWindowModified()


def test_a_report_and_the_roster_are_exported(ui, tmp_path):
    changed_file(ui, tmp_path / "m.json")
    for entry, name in (("Report as a web", "r.html"), ("Roster as", "r.csv")):
        with ui.answering(tmp_path / name):
            ui.menu("File", "Export", entry)
        ui.settle()
        assert "P1" in (tmp_path / name).read_text("utf-8")
        assert name in ui.window.status.line.text()


def test_a_report_tells_of_edits_to_the_data(ui, tmp_path):
    ui.open(stack())
    *others, last = ui.session.month.crew
    granted = replace(ui.session.month, crew=(*others, replace(last, qualifications=("JA",))))
    ui.session.change(granted, "edit")
    ui.settle()
    for entry, name in (("Report as a web", "r.html"), ("Report as an Excel", "r.xlsx")):
        with ui.answering(tmp_path / name):
            ui.menu("File", "Export", entry)
        ui.settle()
    edit, page = "Qualifications of P3: added JA", (tmp_path / "r.html").read_text("utf-8")
    assert edit in page
    assert "after 1 change" in page
    assert edit in [cell.value for cell in load_workbook(tmp_path / "r.xlsx")["Changes"]["A"]]


def test_every_view_is_exported_as_png_and_svg(ui, tmp_path):
    needing_a_roster = [view for view in ui.bench.views if isinstance(view, ThinView)]
    others = [view for view in ui.bench.views if view not in needing_a_roster]
    for case, views in ((one_speaker(), needing_a_roster), (stack(), others)):
        ui.open(case)
        for view in views:
            ui.show(view)
            assert QImage.fromData(view.picture(svg=False)()).width() > 1000
            assert len(list(ElementTree.fromstring(view.picture(svg=True)()).iter())) > 20
    ui.show(ui.bench.timeline)
    with ui.answering(tmp_path / "view v1.2"):
        ui.menu("File", "Export", "This view as SVG")
    ui.settle()
    picture = (tmp_path / "view v1.2.svg").read_text("utf-8")
    assert "training" in picture
    assert "<clipPath" in picture


def test_the_theme_and_the_layout_are_remembered(new_driver):
    ui = new_driver()
    ui.open(stack())
    ui.menu("View", "Theme", "Dark")
    assert ui.bench.timeline.board.brushes.palette is DARK
    ui.window.resize(780, 600)
    ui.settle()
    size = ui.window.height()
    ui.window.close()
    preferences = ui.window.files.preferences
    again = type(ui.window)(preferences)
    assert (colours(), again.height()) == (DARK, size)
    again.deleteLater()
    ui.menu("View", "Theme", "Light")
    assert colours() is LIGHT


def test_help_opens(ui):
    ui.keys("F1")
    assert "Critical period" in ui.text(ui.dialog())
    ui.press(ui.dialog(), "Close")
    ui.menu("Help", "About")
    assert "not a flight-time legality check" in ui.dialog().text()
    ui.press(ui.dialog(), "OK")
