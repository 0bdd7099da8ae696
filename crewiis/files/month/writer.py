"""From a `Month` to the month file."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import UTC, date, datetime
from typing import Any

from crewiis.files.disk import PathLike, write_atomically
from crewiis.files.month.reader import FORMAT, HEADER_KEYS, VERSION
from crewiis.month.fields import Record, fields_of, version_needed
from crewiis.month.month import Month
from crewiis.month.records import Relaxation
from crewiis.month.seniority import has_separate_lists
from crewiis.month.validation import require_valid

_KEY_ORDER = (*HEADER_KEYS, "name", "timezone", "period", "crew", "rotations")


def save_month(month: Month, path: PathLike) -> None:
    """Write a month file atomically, in the earliest version that can hold the month.

    Raises `InputError` for a month that is not valid, or OSError; the old file is then left whole.
    """
    write_atomically(path, month_bytes(month))


def month_bytes(month: Month) -> bytes:
    """Return the file's content. Raises `InputError` for a month that is not valid."""
    require_valid(month)
    return month_to_json(month).encode()


def month_to_dict(month: Month) -> dict[str, Any]:
    """Return the month as the file's JSON holds it: times in UTC, defaults left out."""
    version = 3 if has_separate_lists(month) else version_needed(month)
    document = {"format": FORMAT, "version": version, "crew": [], "rotations": []}
    document |= plain(month, version)
    return {key: document[key] for key in _KEY_ORDER if key in document} | document


def month_to_json(month: Month) -> str:
    """Return the file's text, one record a line, so that two versions compare well."""
    return _text(_member(*pair) for pair in month_to_dict(month).items())


class RepairedText:
    """A month's file, written ahead of time but for the relaxations and roster of its repair."""

    def __init__(self, month: Month) -> None:
        # Stand-ins keep their places among the keys.
        document = month_to_dict(replace(month, relaxations=(Relaxation(""),), roster={}))
        self._version = document["version"]
        self._members = {key: _member(key, value) for key, value in document.items()}

    def of(self, repaired: Month) -> str:
        """Return the file's text, once the month has those."""
        entries = plain(repaired.relaxations, self._version)
        late = {"relaxations": entries and _member("relaxations", entries)}
        late["roster"] = _member("roster", plain(repaired.roster))
        return _text(filter(None, (self._members | late).values()))


def _text(members: Iterable[str]) -> str:
    return "{\n" + ",\n".join(members) + "\n}\n"


def _member(key: str, value: Any) -> str:
    if value and isinstance(value, list):
        return f"  {_compact(key)}: [\n    " + ",\n    ".join(map(_compact, value)) + "\n  ]"
    return f"  {_compact(key)}: {_compact(value)}"


def _compact(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


def plain(value: Any, version: int = VERSION) -> Any:
    """Turn a record, or a field's value, into the JSON that a version of the file has for it."""
    if isinstance(value, str | int):
        return value
    if isinstance(value, Record):
        return _plain_record(value, version)
    if isinstance(value, datetime):
        precision = "auto" if value.second or value.microsecond else "minutes"
        return value.astimezone(UTC).isoformat(timespec=precision).replace("+00:00", "Z")
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Mapping):
        return {key: plain(member, version) for key, member in value.items()}
    return [plain(member, version) for member in value] if isinstance(value, tuple) else value


def _plain_record(record: Any, version: int) -> dict[str, Any]:
    """An unknown key that this version would read as a field is renamed, so that it can't bind."""
    fields = fields_of(record.__class__)
    members = {
        key: plain(value, version)
        for key, field in fields.items()
        if (value := getattr(record, field.name)) != field.default
    }
    for key, value in record.extra.items():
        name, header = key, isinstance(record, Month) and key in HEADER_KEYS
        if header or (key in fields and fields[key].since <= version):
            while name in record.extra:
                name += "_unused"
        members[name] = value
    return members
