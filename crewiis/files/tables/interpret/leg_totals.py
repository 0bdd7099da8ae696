"""Adds up the block time and credit of rows of legs, and compares totals with the legs' times."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

from crewiis.files.tables.interpret.agreement import COLUMN, SLACK, trusted
from crewiis.files.tables.interpret.entries import Entry
from crewiis.files.tables.interpret.leg_times import Stint
from crewiis.files.tables.interpret.trips import Shift, Trip
from crewiis.files.tables.options import Findings
from crewiis.month.words import hmm

_MINUTE = timedelta(minutes=1)
_MOST_FOR_A_SHORT_DUTY = 7 * 60


def amounts(shifts: Sequence[Shift], name: str) -> list[int]:
    """Where a duty has a row of its own with an amount, its legs' amounts are parts of that."""

    def rows(shift: Shift) -> Sequence[Stint]:
        return [shift.own] if shift.own and shift.own.get(name) is not None else shift.legs

    return [row.get(name) for shift in shifts for row in rows(shift) if row.get(name) is not None]


def total_of(trip: Trip, name: str, scope: str) -> int | None:
    """Add up a field that each row gives for itself, its duty or its pairing."""
    if not (found := amounts(trip, name)):
        return None
    if scope == "duty":
        return sum(max(amounts([shift], name), default=0) for shift in trip)
    return max(found) if scope == "pairing" else sum(found)


def is_enough(trip: Trip, name: str, scope: str) -> bool:
    """Credit is hardly ever less than block time."""
    return (total_of(trip, name, scope) or 0) >= 0.9 * sum(shift.block for shift in trip)


def outlasts_a_duty(trip: Trip, name: str) -> bool:
    """Tell whether some row's amount is too large to be its duty's own."""
    floor = _MOST_FOR_A_SHORT_DUTY if name == "credit" else 0
    return any(
        max(amounts([s], name), default=0) > max((s.end - s.start) // _MINUTE, floor) for s in trip
    )


def compare_block(trips: Sequence[Trip], findings: Findings) -> bool:
    """Ask where a row's block is not its own, its duty's or its pairing's.

    Tell whether some arrivals now follow from their block, so that the rows must be timed again.
    """
    odd, of_totals = [], set()
    for trip in trips:
        for shift in (shift for shift in trip if shift.legs):
            for row in shift.rows:
                block = row.get("block")
                if not block or (row.line.is_leg and abs(block - row.minutes) <= SLACK):
                    continue
                if _is_total(block, [shift]) or _is_total(block, trip):
                    of_totals.add(row.timer)
                elif not row.get("duty_type"):
                    odd.append((row, shift))
    changed = False
    for row, shift in odd:
        is_own = row.line.is_leg and row.timer not in of_totals
        clash = (
            f"is not the {hmm(row.minutes)} from this leg's departure to its arrival"
            if is_own
            else f"is not what the legs' times give, which is {hmm(shift.block)} for this duty"
        )
        own = "the block time, counted from the departure" if is_own else ""
        entry, column = row.line.entry, row.line.entry.column("block")
        if column and trusted(entry, column, clash, findings, times="the times", own=own) == COLUMN:
            row.line.last, changed = None, True
    return changed


def _legs(shifts: Sequence[Shift]) -> Iterator[Stint]:
    return (leg for shift in shifts for leg in shift.legs if not leg.get("duty_type"))


def _is_total(block: int, shifts: Sequence[Shift]) -> bool:
    """Some systems count deadheads in, and others don't."""
    totals = sum(shift.block for shift in shifts), sum(leg.minutes for leg in _legs(shifts))
    return any(abs(block - total) <= SLACK for total in totals)


def compare_listing(listing: Entry, trip: Trip, findings: Findings) -> set[str]:
    """Compare a row of rotations with its legs, and name the fields that the legs overrule."""
    clashes = {}
    block = listing.get("block")
    if block and all(shift.legs for shift in trip) and not _is_total(block, trip):
        flown = hmm(sum(shift.block for shift in trip))
        clashes["block"] = f"is not the {flown} that this pairing's legs add up to"
    for shift, side, name in ((trip[0], "start", "report"), (trip[-1], "end", "release")):
        if listing.get(side) and name not in shift.assumed and listing.table.has("end", "end_time"):
            gap = (listing.get(side) - getattr(shift, side)) // _MINUTE
            if abs(gap) > SLACK:
                way = "after" if gap > 0 else "before"
                clashes[side] = f"is {hmm(abs(gap))} {way} the {name} that this pairing's legs give"
    return {
        name
        for name, clash in clashes.items()
        if (column := listing.column(name))
        and trusted(listing, column, clash, findings, times="the legs", own="this column") != COLUMN
    }
