"""What the window remembers between runs."""

import json
import os
from pathlib import Path

import platformdirs
from PySide6.QtCore import QByteArray, QSettings

from crewiis.files.month.reader import month_from_dict
from crewiis.files.month.writer import month_to_json
from crewiis.month.month import Month
from crewiis.month.policy import Policy
from crewiis.runtime.errors import InputError

FOLDER_VARIABLE = "CREWIIS_CONFIG_DIR"
_MOST_RECENT = 8


def default_folder() -> Path:
    """Locate the folder for settings and autosaves."""
    return Path(os.environ.get(FOLDER_VARIABLE) or platformdirs.user_config_dir("crewiis"))


class Preferences:
    """Recent files, the look and a policy. A damaged or read-only file means the defaults."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._settings = QSettings(str(folder / "window.ini"), QSettings.Format.IniFormat)

    def text(self, key: str, default: str = "") -> str:
        """Return a remembered text."""
        value = self._settings.value(key)
        return value if isinstance(value, str) else default

    def layout(self, key: str) -> QByteArray:
        """Return a widget's remembered state, which is empty the first time."""
        value = self._settings.value(key)
        return value if isinstance(value, QByteArray) else QByteArray()

    def remember(self, key: str, value: str | QByteArray) -> None:
        """Keep a text or a widget's state."""
        self._settings.setValue(key, value)
        self._settings.sync()

    def saved_policy(self) -> Policy | None:
        """Return the repair policy that was saved for other months."""
        try:
            return month_from_dict(json.loads(self.text("policy")), lambda _: None).policy
        except (ValueError, InputError):
            return None

    def save_policy(self, policy: Policy) -> None:
        """Keep a repair policy, as the file of an empty month, so that it is read with care."""
        self.remember("policy", month_to_json(Month(policy=policy)))

    def recent_files(self) -> list[Path]:
        """List the months that were opened or saved last, the latest first."""
        return [Path(line) for line in self.text("recent").splitlines() if line]

    def add_recent(self, path: Path) -> None:
        """Put a file at the top of the recent ones."""
        paths = list(dict.fromkeys([path.absolute(), *self.recent_files()]))
        self.remember("recent", "\n".join(map(str, paths[:_MOST_RECENT])))
