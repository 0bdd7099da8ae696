"""Reading files and their JSON within a size limit, and writing that never leaves half a file."""

import errno
import hashlib
import json
import math
import os
import re
import secrets
import shutil
import sys
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any

from crewiis.month import size_limits
from crewiis.month.value_types import shown
from crewiis.runtime.errors import InputError, InputProblem

PathLike = str | os.PathLike[str]
_WRITABLE = 0o222
# Windows refuses to replace a file that any program has open: Excel until it is closed, a virus
# scanner for a moment. It reports that as a lack of permission.
_LOCKS_OPEN_FILES = sys.platform == "win32"
_PAUSES_BEFORE_RETRIES = (0.02, 0.05, 0.1, 0.3)
_CLOSE_IT = "if it is open in another program, such as Excel, close it there and try again"
_ESCAPED_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")
ABSENT = "absent"
"""The fingerprint where there is no file."""


class ChangedOnDisk(OSError):
    """A file was not replaced, as its fingerprint is `found` and not the one expected."""

    def __init__(self, path: PathLike, found: str) -> None:
        self.found, self.how = found, "deleted or moved" if found == ABSENT else "changed"
        super().__init__(None, f"it was {self.how} since it was read", os.fspath(path))


def fingerprint_of(content: bytes) -> str:
    """Stand for a file's content. Its time can't: copies keep it, and shared drives round it."""
    return hashlib.sha256(content).hexdigest()


def fingerprint(path: PathLike) -> str:
    """Return a file's fingerprint, but leave a pipe unread. Raises OSError."""
    if not Path(path).is_file():
        return ABSENT
    with Path(path).open("rb") as file:
        return fingerprint_of(file.read(size_limits.FILE_BYTES + 1))


def read_bytes(path: PathLike, limit: int = size_limits.FILE_BYTES) -> bytes:
    """Read a whole file. Raises `InputError` if it is missing, unreadable or over the limit."""
    try:
        with Path(path).open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        is_locked = _LOCKS_OPEN_FILES and isinstance(error, PermissionError)
        advice = f"; {_CLOSE_IT}" if is_locked and Path(path).is_file() else ""
        raise InputError.at(path, f"can't be read: {error.strerror or error}{advice}") from error
    if len(content) > limit:
        raise InputError.at(path, f"the file is larger than the limit of {limit // 2**20} MB")
    return content


def write_atomically(path: PathLike, content: bytes, *, over: str | None = None) -> None:
    """Replace a file in one step. Raises OSError, with the old file left whole, on failure.

    That is `ChangedOnDisk` if the file has neither the fingerprint `over` nor this very content.
    """
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{target.name[:100]}.{secrets.token_hex(4)}.tmp"
    try:
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(content)  # A pipe or a device must not be replaced by a file.
            return
        if target.exists() and not target.stat().st_mode & _WRITABLE:
            # Replacing needs only the folder's permission, and would ignore the file's own.
            raise PermissionError(errno.EACCES, "The file is read-only")
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        # Last, to leave the least time for another program to come between.
        if over and (found := fingerprint(target)) not in (over, fingerprint_of(content)):
            raise ChangedOnDisk(path, found)
        replace_file(draft, target)
    except ChangedOnDisk:
        raise
    except OSError as error:
        fault = f"can't be written: {error.strerror or error}"
        raise OSError(error.errno, fault, os.fspath(path)) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def replace_file(draft: Path, target: Path) -> None:
    """Rename, with a moment's patience for a file that Windows holds open."""
    for pause in _PAUSES_BEFORE_RETRIES if _LOCKS_OPEN_FILES else ():
        with suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(pause)
    try:
        draft.replace(target)
    except PermissionError as error:
        if _LOCKS_OPEN_FILES:
            raise PermissionError(error.errno, f"{error.strerror}; {_CLOSE_IT}") from error
        raise


def read_json(path: PathLike, limit: int = size_limits.FILE_BYTES) -> Any:
    """Parse a JSON file in UTF-8, or in UTF-16 or UTF-32 as Windows tools write it."""
    content = read_bytes(path, limit)
    try:
        text = content.decode(json.detect_encoding(content))
        document = json.loads(
            text, object_pairs_hook=_unique_keys, parse_constant=_finite, parse_float=_finite
        )
        if _ESCAPED_SURROGATE.search(text):
            json.dumps(document, ensure_ascii=False).encode()
    except (ValueError, RecursionError) as error:
        raise InputError([_problem(error, content)], str(path)) from error
    return document


def _problem(error: Exception, content: bytes) -> InputProblem:
    if isinstance(error, json.JSONDecodeError):
        if not error.doc.strip():
            return InputProblem("", "the file is empty")
        near = error.doc[error.pos : error.pos + 30].partition("\n")[0].strip()
        found = f"near {near!r}" if near else "at the end of the line"
        place = f"line {error.lineno}, column {error.colno}"
        return InputProblem(place, f"not valid JSON {found}: {error.msg.removesuffix(' at')}")
    if isinstance(error, UnicodeDecodeError):
        line = content.count(b"\n", 0, error.start) + 1
        return InputProblem(f"line {line}", "not UTF-8 text; save the file as UTF-8")
    if isinstance(error, UnicodeEncodeError):
        return InputProblem("", f"{error.object[error.start]!a} is half of a character")
    if isinstance(error, RecursionError):
        return InputProblem("", f"values are nested more than {size_limits.NESTING} deep")
    return InputProblem("", f"not valid JSON: {str(error).partition(';')[0]}")


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        owner = f"the object with id {shown(members['id'])}" if "id" in members else "one object"
        raise ValueError(f"the key {shown(key)} appears twice in {owner}")
    return members


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(f"{text[:30]} is not a number that JSON allows")
    return number
