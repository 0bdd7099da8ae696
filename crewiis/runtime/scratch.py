"""Folders for passing use, and trying whether a folder can be written.

`tempfile` is no use for either: on Windows it takes a refusal for a name that is taken, and tries
other names without end.
"""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs

_OWNER_ONLY = 0o700


def try_writing_in(folder: Path) -> None:
    """Make a folder if need be, and leave it as it is. Raises OSError if it takes no new file."""
    folder.mkdir(parents=True, exist_ok=True)
    probe = folder / f"{secrets.token_hex(8)}.tmp"
    probe.touch(exist_ok=False)
    with suppress(OSError):  # A virus scanner may have it open.
        probe.unlink()


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Lend a private folder among the system's temporary files. Raises OSError.

    It is not for drafts: on Windows, a file that is moved out of it stays private.
    """
    folder = _new_folder()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _new_folder() -> Path:
    name = f"crewiis-{secrets.token_hex(8)}"
    named = filter(None, map(os.environ.get, ("TMPDIR", "TEMP", "TMP")))
    usual = Path(platformdirs.user_data_dir(), "Temp") if os.name == "nt" else "/tmp"
    for place in (*named, usual):
        with suppress(OSError):
            (folder := Path(place, name).absolute()).mkdir(_OWNER_ONLY)
            return folder
    (folder := Path.cwd() / name).mkdir(_OWNER_ONLY)
    return folder
