"""Which rotations are one trip: its copies for other positions, and the parts of a split."""

import re
from collections import defaultdict
from collections.abc import Collection

from crewiis.month.intervals import overlap
from crewiis.month.month import Month
from crewiis.month.records import Rotation

CANCELLED = "cancelled trip"
"""The kind of the activity that keeps a cancelled trip's credit."""

_PART = re.compile(r"(-D[0-9]+b*)+$")


def part_id(trip: str, day: int, taken: Collection[str]) -> str:
    """Name the part of a trip that starts on its `day`-th day, such as R17-D3."""
    name = f"{trip}-D{day}"
    while name in taken:
        name += "b"
    return name


def whole_id(trip: str) -> str:
    """Undo `part_id`."""
    return _PART.sub("", trip)


def stand_in_id(trip: str, person: str) -> str:
    """Name the activity that takes a trip's place on someone's line."""
    return f"{trip}-{person}"


def copies_of(month: Month, trip: Rotation) -> list[Rotation]:
    """List a rotation, and then the same trip for each other position.

    An import names them alike but for the position: R1-03JAN-CA and R1-03JAN-FO. Failing that, a
    copy starts at the same time under the same pairing number, or has the very same flights.
    """
    named, alike = defaultdict(list), defaultdict(list)
    stem, flights = _stem(trip), _flights(trip)
    for other in month.rotations:
        is_numbered = bool(trip.pairing) and other.pairing == trip.pairing
        meets = overlap(other.bare_span, trip.bare_span)
        if other.position == trip.position or not (is_numbered or meets):
            continue
        if _stem(other) == stem:
            named[other.position].append(other)
        elif (is_numbered and other.start == trip.start) or (
            flights and _flights(other) == flights
        ):
            alike[other.position].append(other)
    return [trip, *(other for others in (alike | named).values() for other in others)]


def _stem(trip: Rotation) -> list[str]:
    return [word for word in re.split(r"[-_/. ]", trip.id) if word != trip.position]


def _flights(trip: Rotation) -> list[object]:
    legs = (leg for duty in trip.duties for leg in duty.legs if leg.flight or leg.from_)
    return [(leg.flight, leg.from_, leg.to, leg.bare_span) for leg in legs]


def parts_of(month: Month, trip: Rotation) -> list[Rotation]:
    """List in order all that a rotation was split into, or was split from."""
    whole = whole_id(trip.id)
    if whole not in month.rotation_by_id:
        return [trip]
    parts = (t for t in month.rotations if t.id.startswith(whole) and whole_id(t.id) == whole)
    alike = (t for t in parts if (t.pool_key, t.pairing) == (trip.pool_key, trip.pairing))
    return sorted(alike, key=lambda t: t.start)


def from_here_on(month: Month, trip: Rotation) -> tuple[list[Rotation], list[Rotation]]:
    """Find what shares a rotation's flying or goes on from it, whichever positions are split.

    First those that do so wholly, itself included, and then those that start before it.
    """
    wholly = {copy.id: copy for copy in copies_of(month, trip)}
    firsts = copies_of(month, parts_of(month, trip)[0])
    kin = {t.id: t for own in (*wholly.values(), *firsts) for t in parts_of(month, own)}
    wholly |= {own: other for own, other in kin.items() if other.start >= trip.start}
    partly = [t for t in kin.values() if t.id not in wholly and t.end > trip.start]
    return list(wholly.values()), partly


def station_after(trip: Rotation, duties: int | None = None) -> str:
    """Say where a rotation's crew are after so many duties, or after all, if its legs tell."""
    legs = [leg for duty in trip.duties[:duties] for leg in duty.legs]
    return legs[-1].to if legs else ""
