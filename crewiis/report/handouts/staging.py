"""Replaces several files of a folder, all or none, even if the program is killed halfway.

Drafts wait in a hidden folder. Every old file is moved there before the first draft takes a place,
so old and new are never seen together. While that folder holds the list of names, the swap is
unfinished, and whoever finds it takes it back.
"""

import os
import re
import secrets
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from crewiis.files.disk import replace_file, write_atomically

_PREFIX, _NAMES, _FAULT = ".hand-out-", "names", "can't be written: "
_OWN_NAME = re.compile(r"(\w+/)?\w[\w+.-]*")


@contextmanager
def all_or_nothing(folder: Path) -> Iterator[Callable[[str, bytes], None]]:
    """Yield a function that drafts a named file, and put all in place when the block ends well."""
    drafts, names, is_made = _hidden(folder), list[str](), False

    def stage(name: str, content: bytes) -> None:
        (drafts / f"new-{len(names)}").write_bytes(content)
        names.append(name)

    try:
        folder.mkdir(parents=True, exist_ok=True)
        drafts.mkdir()  # With the folder's own permissions, which the files take along.
        is_made = True
        for other in [path for path in folder.glob(f"{_PREFIX}*/") if path != drafts]:
            # If its program is still running, this makes it fail before it can move another file.
            _move(other, taken := _hidden(folder))
            _take_back(taken, folder)
        yield stage
        _swap(drafts, folder, names)
    except OSError as error:
        named = (os.fspath(path) for path in (error.filename2, error.filename) if path)
        place = next((path for path in named if _PREFIX not in path), os.fspath(folder))
        why = str(error.strerror).removeprefix(_FAULT)
        if is_made and not drafts.exists():
            place, why = os.fspath(folder), "another hand-out into it began meanwhile"
        raise OSError(error.errno, _FAULT + why, place) from error
    finally:
        with suppress(OSError):  # The next hand-out tries again.
            _take_back(drafts, folder)


def _hidden(folder: Path) -> Path:
    return folder / f"{_PREFIX}{secrets.token_hex(4)}"


def _move(source: Path, target: Path) -> None:
    try:
        replace_file(source, target)
    except OSError as error:  # Its advice on a file that is held open comes without a name.
        raise OSError(error.errno, error.strerror, source, None, target) from error


def _swap(drafts: Path, folder: Path, names: list[str]) -> None:
    for part in {(folder / name).parent for name in names}:
        part.mkdir(exist_ok=True)
    held = [
        (number, folder / name) for number, name in enumerate(names) if (folder / name).exists()
    ]
    for _, path in held:
        path.open("r+b").close()  # Moving would ignore that it is read-only.
    write_atomically(drafts / _NAMES, "\n".join(names).encode())
    for number, path in held:
        _move(path, drafts / f"old-{number}")
    for number, name in enumerate(names):
        _move(drafts / f"new-{number}", folder / name)
    (drafts / _NAMES).unlink()


def _take_back(drafts: Path, folder: Path) -> None:
    """Undo an unfinished swap, and clear its folder away. This too may be killed and run again."""
    if os.access(drafts / _NAMES, os.R_OK):
        listed = enumerate((drafts / _NAMES).read_text("ascii", "replace").split("\n"))
        paths = [(number, folder / name) for number, name in listed if _OWN_NAME.fullmatch(name)]
        for number, path in paths:
            if not (draft := drafts / f"new-{number}").exists():
                with suppress(FileNotFoundError):
                    _move(path, draft)
                draft.touch()
        for number, path in paths:
            if (old := drafts / f"old-{number}").exists():
                path.parent.mkdir(exist_ok=True)
                _move(old, path)
        (drafts / _NAMES).unlink()
    shutil.rmtree(drafts, ignore_errors=True)
