"""Seats that nobody flies, and how a month's allowances hold them.

Spans that overlap at most n deep fit on n lines, so an allowance is as n *stand-ins*: people with
no rules and no qualifications.
"""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from crewiis.month.intervals import stacks
from crewiis.month.records import OpenTime, Roster, Rotation

if TYPE_CHECKING:
    from crewiis.month.month import Month


class StandIn(NamedTuple):
    """One of an allowance's lines, numbered from 0."""

    allowance: OpenTime
    line: int


def open_seats(month: "Month", roster: Roster) -> dict[str, int]:
    """Count the unfilled seats of each rotation that has any and has not begun, by start."""
    trips = sorted(month.ahead.rotations, key=lambda trip: trip.span)
    lacking = ((trip.id, trip.seats - len(roster.get(trip.id, ()))) for trip in trips)
    return {trip: seats for trip, seats in lacking if seats > 0}


def deepest_stack(rotations: Iterable[Rotation]) -> int:
    """Count the most seats that overlap at one instant, rest included."""
    piles = stacks(sorted(rotations, key=lambda trip: trip.span), lambda trip: trip.span)
    return max((sum(trip.seats for trip in pile) for pile in piles), default=0)


def stand_ins(month: "Month") -> list[StandIn]:
    """List the stand-ins, without those of a depth that the flying never reaches."""
    found = []
    for allowance in month.open_time:
        trips = (trip for trip in month.rotations if month.allowance(trip) is allowance)
        found += [StandIn(allowance, n) for n in range(min(allowance.depth, deepest_stack(trips)))]
    return list(dict.fromkeys(found))


def seats_stood_in(
    month: "Month", roster: Roster, rules: Iterable[str] | None = None
) -> Iterator[tuple[str, StandIn]]:
    """Give stand-ins the seats that `cover` rules, by default all, ask for and a roster lacks.

    Taken in order of start, every seat gets one unless the open time is too deep.
    """
    if not month.open_time:
        return
    free_from: dict[OpenTime, list[int]] = {}
    for trip, needed in sorted(month.rules.covers(rules), key=lambda pair: pair[0].span):
        lacking = needed - len(roster.get(trip.id, ()))
        if lacking > 0 and (allowance := month.allowance(trip)):
            ends, (start, end) = free_from.setdefault(allowance, []), trip.span
            free = [line for line, until in enumerate(ends) if until <= start]
            fresh = range(len(ends), min(allowance.depth, len(ends) + lacking - len(free)))
            ends += [end] * len(fresh)
            for line in (*free[:lacking], *fresh):
                ends[line] = end
                yield trip.id, StandIn(allowance, line)
