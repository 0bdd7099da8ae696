"""How a record declares its fields, for files, validation, spreadsheets and the editor to read."""

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, MISSING, dataclass, replace
from datetime import datetime, timezone
from functools import cache
from typing import Any, get_type_hints

from crewiis.month.value_types import ValueType

_SETTLED_TYPES = frozenset({str, int, bool, tuple, type(None)})


@dataclass(frozen=True)
class Field:
    """Annotates a record's attribute. `fields_of` fills in the last three."""

    title: str
    type: ValueType
    headers: str = ""  # Its other names in a spreadsheet, with | between them.
    _: KW_ONLY
    since: int = 1  # The version of the month file that introduced it.
    blank: str = ""  # What an empty cell means.
    family: str = ""  # The codes in fields of one family are spelt alike.
    leads: bool = False  # It says which record this is, so its column comes early.
    copied: bool = True  # A new row in the editor starts with its neighbour's value.
    name: str = ""
    default: Any = None
    required: bool = False


@dataclass(frozen=True, kw_only=True)
class Record:
    """`extra` holds the keys of a file that its version does not know, to be saved again."""

    extra: Mapping[str, Any] = dataclasses.field(default_factory=dict, hash=False, repr=False)

    def __post_init__(self) -> None:
        values = vars(self)
        for name, value in values.items():
            if type(value) not in _SETTLED_TYPES and name != "extra":
                values[name] = _settled(value)


def _settled(value: Any, *, outermost: bool = True) -> Any:
    """Give equal values one type. What is wrong is left as it is, for validation to name."""
    if isinstance(value, datetime):
        # Python compares and subtracts times of one zone by their clocks, even across a change.
        offset = None if isinstance(value.tzinfo, timezone) else value.utcoffset()
        return value if offset is None else value.replace(tzinfo=timezone(offset), fold=0)
    if type(value) is list:
        return tuple(value)
    if outermost and isinstance(value, Mapping):
        return {key: _settled(member, outermost=False) for key, member in value.items()}
    if hasattr(value, "tolist"):  # numpy's numbers and arrays
        value = value.tolist()
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping):
        return tuple(sorted(value, key=str) if isinstance(value, set | frozenset) else value)
    return value


@cache
def fields_of(record_type: type) -> Mapping[str, Field]:
    """Map the keys of a record in the month file to its fields. `for_` has the key `for`."""
    hints, found = get_type_hints(record_type, include_extras=True), {}
    for own in dataclasses.fields(record_type):
        if hasattr(hints[own.name], "__metadata__"):
            default = own.default if own.default_factory is MISSING else own.default_factory()
            (field,) = hints[own.name].__metadata__
            key, required = own.name.removesuffix("_"), default is MISSING
            found[key] = replace(field, name=own.name, default=default, required=required)
    return found


def columns_of(record_type: type) -> dict[str, Field]:
    """Put a record's fields in the order of a table's columns."""
    return dict(sorted(fields_of(record_type).items(), key=lambda pair: not pair[1].leads))


def version_needed(record: Any) -> int:
    """Find the first version of the month file that has every field that a record uses."""
    version = 1
    for field in fields_of(record.__class__).values():
        value = getattr(record, field.name)
        if (field.since > 1 or field.type.record) and value != field.default:
            inner = (value if field.type.most else [value]) if field.type.record else ()
            version = max(version, field.since, *map(version_needed, inner))
    return version


def each(words: str, endings: str) -> str:
    """Spell headers: each of the words, followed by each of the endings."""
    return "|".join(f"{word} {end}" for word in words.split("|") for end in endings.split("|"))


def either_order(first: str, second: str) -> str:
    """Spell headers: one word from each list, in either order."""
    return f"{each(first, second)}|{each(second, first)}"
