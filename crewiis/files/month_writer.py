"""From a `Month` to the month file."""

import dataclasses
import json
from collections.abc import Mapping
from datetime import UTC, date, datetime
from typing import Any

from crewiis.files.disk import PathLike, write_atomically
from crewiis.files.month_reader import FORMAT, VERSION, month_from_dict
from crewiis.month.month import Month
from crewiis.month.records import Record, Relaxation

_KEY_ORDER = ("format", "version", "name", "timezone", "period", "crew", "rotations")


def save_month(month: Month, path: PathLike) -> None:
    """Write a month file atomically. Raises OSError, with the old file left whole, on failure."""
    write_atomically(path, month_to_json(month).encode())


def month_to_dict(month: Month) -> dict[str, Any]:
    """Return the month as the file's JSON holds it: times in UTC, defaults left out."""
    document = {"format": FORMAT, "version": VERSION, "crew": [], "rotations": [], **_plain(month)}
    if month.superseded:
        document["activities"] = [*document.pop("superseded"), *document.get("activities", ())]
    return {key: document[key] for key in _KEY_ORDER if key in document} | document


def month_to_json(month: Month) -> str:
    """Return the file's text, one record a line, so that two versions compare well."""
    return MonthText(month).relaxed()


class MonthText:
    """A month's file, written ahead of time but for any relaxations that are still to come."""

    def __init__(self, month: Month) -> None:
        self._relaxations = month.relaxations
        # A stand-in keeps the list's place among the keys.
        document = month_to_dict(dataclasses.replace(month, relaxations=(Relaxation(""),)))
        self._members = {key: _member(key, value) for key, value in document.items()}

    def relaxed(self, *relaxations: Relaxation) -> str:
        """Return the file's text, with these relaxations after the month's own."""
        entries = _plain((*self._relaxations, *relaxations))
        members = self._members | {"relaxations": entries and _member("relaxations", entries)}
        return "{\n" + ",\n".join(filter(None, members.values())) + "\n}\n"


def _member(key: str, value: Any) -> str:
    if value and isinstance(value, list):
        return f"  {_compact(key)}: [\n    " + ",\n    ".join(map(_compact, value)) + "\n  ]"
    return f"  {_compact(key)}: {_compact(value)}"


def validated(month: Month) -> Month:
    """Hold a month that was built or edited in code to the file's rules; raises `InputError`."""
    return month_from_dict(month_to_dict(month), on_warning=lambda _: None)


def _compact(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


def _plain(value: Any) -> Any:
    if isinstance(value, str | int):
        return value
    if isinstance(value, Record):
        members = {
            field.name: _plain(member)
            for field in dataclasses.fields(value)
            if field.name != "extra"
            and (member := getattr(value, field.name)) not in (field.default, {})
        }
        return {**members, **value.extra}
    if isinstance(value, datetime):
        precision = "auto" if value.second or value.microsecond else "minutes"
        moment = value.astimezone(UTC) if value.tzinfo else value
        return moment.isoformat(timespec=precision).replace("+00:00", "Z")
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, tuple | list):
        return [_plain(member) for member in value]
    return dict(value) if isinstance(value, Mapping) else value
