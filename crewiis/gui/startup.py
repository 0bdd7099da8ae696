"""Getting Qt going, or saying what is missing. Importing this module needs no Qt."""

import ctypes
import os
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from crewiis.runtime.errors import InputError, InputProblem
from crewiis.runtime.exits import end_at_once
from crewiis.runtime.streams import complain
from crewiis.runtime.visual_cpp import load_visual_cpp

if TYPE_CHECKING:
    from PySide6.QtCore import QtMsgType
    from PySide6.QtWidgets import QApplication

_CANNOT_START = 2
_INSTEAD = (
    "without a window, `crewiis diagnose MONTH` gives the same answer and "
    "`crewiis report MONTH -o report.pdf` draws it"
)
_NO_DISPLAY = (
    "run crewiis from a desktop session or over `ssh -X`, or save a picture of the window with "
    "`crewiis gui --screenshot window.png`"
)
_INSTALL = (
    "on Debian or Ubuntu: sudo apt-get install libegl1 libgl1 libglib2.0-0 libfontconfig1 "
    "libdbus-1-3 libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0 "
    "libxcb-xkb1 fonts-dejavu-core",
    "on Fedora: sudo dnf install mesa-libEGL mesa-libGL fontconfig dbus-libs libxkbcommon-x11 "
    "xcb-util-cursor xcb-util-keysyms xcb-util-wm dejavu-sans-fonts",
)
_HAS_X_OR_WAYLAND = sys.platform not in ("win32", "darwin")


def start_qt(*, headless: bool) -> "QApplication":
    """Return the application. Raises `InputError`, or exits with 2, where Qt itself would abort."""
    if _HAS_X_OR_WAYLAND:
        if headless:
            os.environ["QT_QPA_PLATFORM"] = "offscreen"
        elif not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
            raise _refusal("there is no display to open the window on", _NO_DISPLAY)
    load_visual_cpp(for_window=not headless)
    if sys.platform == "win32":
        import crewiis.runtime.cpsat  # noqa: F401  # Loaded after Qt, OR-Tools crashes on Windows.
    try:
        from PySide6 import QtSvg, QtWidgets  # noqa: F401
    except ImportError as error:
        raise _library_refusal(error) from error
    running = QtWidgets.QApplication.instance()
    return running if isinstance(running, QtWidgets.QApplication) else _new_application()


def _new_application() -> "QApplication":
    from PySide6.QtCore import QSettings, QtMsgType, qInstallMessageHandler
    from PySide6.QtWidgets import QApplication

    def intercept(kind: QtMsgType, _: object, message: str) -> None:
        if kind == QtMsgType.QtFatalMsg:
            complain(str(_why_no_platform(message)).splitlines())
            end_at_once(_CANNOT_START)  # Qt aborts as soon as this returns.

    QApplication.setOrganizationName("crewiis")
    QApplication.setApplicationName("crewiis")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    if sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version"):
        QApplication.setDesktopSettingsAware(False)  # Qt aborts if it asks Wine 8 for its colours.
    qInstallMessageHandler(intercept)
    app = QApplication(["crewiis"])
    # Qt's remarks on its platform plugins mean nothing to a user.
    qInstallMessageHandler(None if os.environ.get("CREWIIS_DEBUG") else _pass_on_if_grave)
    return app


def _pass_on_if_grave(kind: "QtMsgType", _: object, message: str) -> None:
    if kind.name in ("QtCriticalMsg", "QtFatalMsg"):
        complain([message])


def _why_no_platform(message: str) -> InputError:
    """Qt blames libxcb-cursor whatever went wrong, so ask the loader what is really missing."""
    from PySide6.QtCore import QLibraryInfo

    wanted = os.environ.get("QT_QPA_PLATFORM", "")
    if not _HAS_X_OR_WAYLAND or wanted not in ("", "xcb", "wayland"):
        problem = f"Qt could not start: {message.splitlines()[0]}"
        return _refusal(problem, *([f"QT_QPA_PLATFORM is {wanted!r}; unset it"] if wanted else []))
    plugins = Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath))
    try:
        ctypes.CDLL(str(plugins / "platforms" / "libqxcb.so"))
    except OSError as error:
        return _library_refusal(error)
    display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    problem = f"the display {display} does not answer" if display else "there is no display"
    return _refusal(problem, _NO_DISPLAY)


def _library_refusal(error: Exception) -> InputError:
    if missing := re.search(r"lib[\w.+-]+\.so[\d.]*(?=: )", str(error)):
        return _refusal(f"the window needs the system library {missing[0]}", *_INSTALL)
    return _refusal(
        f"Qt can't be loaded ({error})", "run: pip install --force-reinstall PySide6-Essentials"
    )


def _refusal(*lines: str) -> InputError:
    return InputError(InputProblem("", line) for line in (*lines, _INSTEAD))
