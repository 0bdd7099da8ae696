"""From the month file's JSON to a `Month`, with every problem listed by place and value."""

import difflib
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Any
from zoneinfo import ZoneInfo

from crewiis.files.disk import PathLike, read_json
from crewiis.files.month.likely_mistakes import likely_mistakes
from crewiis.month.fields import fields_of
from crewiis.month.month import Month
from crewiis.month.records import Activity
from crewiis.month.validation import record_place, require_valid
from crewiis.month.value_types import ID, ValueType, find_zone, shown
from crewiis.runtime.errors import InputError, InputProblem, InputWarning

FORMAT = "crewiis-month"
VERSION = 3
HEADER_KEYS = ("format", "version")
UNBOUND: Any = object()
"""In a document made in code, the key of a record's keys that stay unknown whatever their names."""

OnWarning = Callable[[InputProblem], None]


def load_month(path: PathLike, on_warning: OnWarning | None = None) -> Month:
    """Read a month file. Raises `InputError` with all that is wrong in it.

    Unknown keys are kept, and activities of different people that share an id are told apart.
    Both are reported to `on_warning`, or else as an `InputWarning`. Only `on_warning` also
    hears of likely mistakes, such as a misspelt base.
    """
    month = month_from_dict(read_json(path), on_warning, source=str(path))
    if on_warning:
        tell(likely_mistakes(month), on_warning)
    return month


def month_from_dict(document: Any, on_warning: OnWarning | None = None, source: str = "") -> Month:
    """Validate parsed JSON and build the month."""
    if problem := _header_problem(document):
        raise InputError([problem], source)
    reader = JsonReader(find_zone("UTC"), document.get("version", 1))
    with suppress(ValueError):
        reader.zone = find_zone(str(document.get("timezone") or "UTC"))
    body = {key: value for key, value in document.items() if key not in HEADER_KEYS}
    if not isinstance(body.get("imported"), dict | None):  # Released versions let any value be.
        body[UNBOUND] = {**body.get(UNBOUND, {}), "imported": body.pop("imported")}
    absent = {k: ValueError("the list is missing") for k in ("crew", "rotations")}
    month: Month = reader.record(Month, body, "", absent)
    month, renamed = _with_own_ids(month)
    require_valid(month, source)
    for old_id, activity in renamed:
        what = f"the {activity.kind or 'activity'} of {activity.crew}"
        message = (
            f"a later activity has the same id, so {what} on {month.calendar.dates_text(activity)}"
            f" is now {activity.id}; both count, and any relaxation or lock stays with the later"
        )
        tell([InputProblem(f"activity {old_id}", message)], on_warning)
    tell(reader.warnings(), on_warning)
    return month


def tell(found: Iterable[InputProblem], on_warning: OnWarning | None) -> None:
    """Pass warnings to `on_warning`, or else issue each as an `InputWarning`."""
    for warning in found:
        if on_warning is None:
            warnings.warn(str(warning), InputWarning, stacklevel=3)
        else:
            on_warning(warning)


def _header_problem(document: Any) -> InputProblem | None:
    """Find a fault after which the rest of the file has no meaning."""
    if not isinstance(document, dict):
        return InputProblem("", f"a month is a JSON object, not {shown(document)}")
    if document.get("format", FORMAT) != FORMAT:
        return InputProblem("format", f'expected "{FORMAT}", got {shown(document["format"])}')
    version = document.get("version", 1)
    if type(version) is int and version > VERSION:
        advice = f"this crewiis reads up to version {VERSION}; upgrade it to open the file"
        return InputProblem("version", f"version {shown(version)} is newer: {advice}")
    if version not in range(1, VERSION + 1) or isinstance(version, bool):
        return InputProblem("version", f"expected 1 to {VERSION}, got {shown(version)}")
    return None


def _with_own_ids(month: Month) -> tuple[Month, list[tuple[str, Activity]]]:
    """Rename each activity whose id a later one, of another person, also has."""
    activities = list(month.activities) if isinstance(month.activities, tuple) else []
    named = {i: a for i, a in enumerate(activities) if isinstance(a, Activity) and ID.holds(a.id)}
    last_use = {activity.id: index for index, activity in named.items()}
    uses = Counter((activity.id, str(activity.crew)) for activity in named.values())
    renamed, numbers = [], {taken: count(2) for taken in last_use}
    for index, old in named.items():
        if last_use[old.id] != index and uses[old.id, str(old.crew)] == 1:
            new_id = next(name for n in numbers[old.id] if (name := f"{old.id}-{n}") not in numbers)
            activities[index] = replace(old, id=new_id)
            renamed.append((old.id, activities[index]))
    return replace(month, activities=tuple(activities)) if renamed else month, renamed


class JsonReader:
    """Builds records unchecked. What it can't read becomes a ValueError, for validation to tell."""

    def __init__(self, zone: ZoneInfo, version: int = VERSION) -> None:
        self.zone = zone
        self._version = version
        self._unknown: dict[tuple[type, str], list[str]] = {}

    def value(self, value_type: ValueType, value: Any, place: str = "") -> Any:
        """Make a field's value from its JSON."""
        if value_type.record and not value_type.most:
            return self.record(value_type.record, value, place)
        if value_type.record and isinstance(value, list) and len(value) <= value_type.most:
            ids = (entry.get("id") if isinstance(entry, dict) else None for entry in value)
            places = (place + record_place(*pair) for pair in enumerate(ids))
            return [
                self.record(value_type.record, *pair) for pair in zip(value, places, strict=True)
            ]
        try:
            return value_type.parse(value, self.zone) if value_type.parse else value
        except ValueError as error:
            return error

    def record(self, record_type: type, entry: Any, place: str, absent: Any = ()) -> Any:
        """Make a record. `absent` gives values in place of the defaults."""
        if not isinstance(entry, dict):
            return ValueError(f"expected an object, got {shown(entry)}")
        values, extra = dict(absent), dict(entry)
        for key, field in fields_of(record_type).items():
            value = extra.pop(key, None) if field.since <= self._version else None
            if value is not None:
                values[field.name] = self.value(field.type, value, f"{place}.{key}")
            elif field.required:
                values[field.name] = None
        extra |= extra.pop(UNBOUND, {})
        for key in extra:
            self._unknown.setdefault((record_type, key), []).append(place.removeprefix("."))
        return record_type(**values, extra=extra)

    def warnings(self) -> Iterator[InputProblem]:
        """Report each unknown key once, however many records have it."""
        for (record_type, key), places in self._unknown.items():
            fields = fields_of(record_type)
            known = [name for name, field in fields.items() if field.since <= self._version]
            likely = difflib.get_close_matches(key, known, n=1)
            hint = f'; did you mean "{likely[0]}"?' if likely else ""
            if key in fields:
                needed = f'give the file "version": {fields[key].since}'
                hint = f"; to use it, {'give it a column' if key in known else needed}"
            elsewhere = f", here and in {len(places) - 1:,} more" if len(places) > 1 else ""
            message = f"unknown key {shown(key)} is kept but not used{elsewhere}{hint}"
            yield InputProblem(places[0], message)
