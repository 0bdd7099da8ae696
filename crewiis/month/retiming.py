"""Keeps a record's start, end and duties in step when one of them is changed."""

from dataclasses import replace
from datetime import UTC, timedelta
from typing import Any, TypeVar

from crewiis.month.duties import Duty, Leg
from crewiis.month.records import Activity, Rotation
from crewiis.runtime.errors import InputError

_Timed = TypeVar("_Timed", bound=Rotation | Activity | Duty | Leg)
_Work = TypeVar("_Work", bound=Rotation | Activity)


def moved(item: _Timed, by: timedelta) -> _Timed:
    """Shift something and all that is inside it, so that every length stays as it is."""
    changes: dict[str, Any] = {
        side: getattr(item, side).astimezone(UTC) + by for side in ("start", "end")
    }
    changes |= {
        key: tuple(moved(part, by) for part in getattr(item, key))
        for key in ("duties", "legs")
        if hasattr(item, key)
    }
    return replace(item, **changes)


def retimed(item: _Work, field: str, value: Any) -> _Work:
    """Set the start, the end or the duties. Raises `InputError` if the others can't follow."""
    if field == "duties":
        return _with_duties(item, value)
    if not item.duties:
        return replace(item, **{field: value})
    if field == "start":
        return moved(item, value.astimezone(UTC) - item.start.astimezone(UTC))
    *earlier, last = item.duties
    if value <= last.start or (last.legs and value < last.legs[-1].end):
        what = "its last leg lands" if last.legs else "its last duty starts"
        advice = "To move the whole of it, change Start; to shorten it, change Duties"
        raise InputError.at("End", f"that is before {what}. {advice}.")
    release = value if last.end == item.end else min(last.end, value)
    return replace(item, end=value, duties=(*earlier, replace(last, end=release)))


def _with_duties(item: _Work, duties: Any) -> _Work:
    """Let the start, the end and the block follow, where they came from the old duties."""
    changed = replace(item, duties=duties)
    duties = changed.duties
    if not item.duties or not duties or not _are_timed(duties):
        return changed  # Validation says what is wrong with them.
    changed = replace(
        changed,
        start=duties[0].start if item.duties[0].start == item.start else item.start,
        end=duties[-1].end if item.duties[-1].end == item.end else item.end,
    )
    from_legs: dict[str, Any] = {"block": None}
    if isinstance(item, Rotation) and item.block == replace(item, **from_legs).flight_minutes:
        return replace(changed, **from_legs)
    return changed


def _are_timed(duties: Any) -> bool:
    return isinstance(duties, tuple) and all(
        isinstance(duty, Duty) and duty.start and duty.end for duty in duties
    )


def with_duties_of(model: _Work, item: _Work) -> _Work:
    """Give a copy its model's duties, if it is as long or its end was left to follow its start."""
    shifted = moved(model, item.start.astimezone(UTC) - model.start.astimezone(UTC))
    if item.duties or not model.duties or item.end not in (model.end, shifted.end):
        return item
    return replace(item, end=shifted.end, duties=shifted.duties)
