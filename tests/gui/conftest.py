"""A window and a session that keep their settings in a temporary folder."""

import gc

import pytest
from PySide6.QtCore import QEvent, QSettings
from PySide6.QtWidgets import QApplication

from crewiis.gui.shell.window import MainWindow
from crewiis.gui.state.jobs import wait_for_jobs
from crewiis.gui.state.preferences import FOLDER_VARIABLE, Preferences
from crewiis.gui.state.session import Session
from tests.gui.driver import Driver


@pytest.fixture(autouse=True)
def _isolated(qapp, tmp_path, monkeypatch):
    """Keep off the user's settings, and keep the collector off job threads as the program does."""
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path / "config"))
    monkeypatch.chdir(tmp_path)
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    for kind in (QSettings.Format.IniFormat, QSettings.Format.NativeFormat):
        QSettings.setPath(kind, QSettings.Scope.UserScope, str(tmp_path / "qt"))
    gc.disable()
    yield
    assert wait_for_jobs(60)
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect(0)
    gc.enable()


@pytest.fixture
def session():
    session = Session()
    yield session
    session.shut_down()
    session.deleteLater()


@pytest.fixture
def new_driver(qtbot, tmp_path):
    """Start a window, again and again on the same settings."""
    windows = []

    def start():
        windows.append(MainWindow(Preferences(tmp_path / "config")))
        return Driver(qtbot, windows[-1])

    yield start
    for window in windows:
        window.session.shut_down()
        window.files.autosave.close()
        window.hide()
        window.deleteLater()


@pytest.fixture
def ui(new_driver):
    return new_driver()
