"""Gathers timed rows into the copies of each pairing, and each copy's rows into duties."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

from crewiis.files.tables.interpret.agreement import COLUMN, LONGEST_WAIT, trusted
from crewiis.files.tables.interpret.leg_times import Stint
from crewiis.files.tables.interpret.time_columns import Edge
from crewiis.month.duties import SHORTEST_LAYOVER
from crewiis.month.words import hmm

_LONGEST_LAYOVER = timedelta(days=8)
_MINUTE = timedelta(minutes=1)
_DAY = timedelta(days=1)
_MARKS = ("duty", "day", "leg", "flight", "from", "to")


@dataclass
class Shift:
    """A duty: its legs' rows, or a row of its own, or both. What is `assumed` was not given."""

    legs: list[Stint]
    own: Stint | None
    start: datetime
    end: datetime
    assumed: set[str]

    @property
    def rows(self) -> list[Stint]:
        """All that describe it."""
        return [*self.legs, *filter(None, [self.own])]

    @property
    def block(self) -> int:
        """The minutes of its legs that are neither deadheads nor duties on the ground."""
        return sum(leg.minutes for leg in self.legs if _is_flown(leg))


Trip = list[Shift]


def _is_flown(leg: Stint) -> bool:
    return not (leg.get("deadhead") or leg.get("duty_type"))


def trips_of(stints: Sequence[Stint], brief: timedelta, debrief: timedelta) -> Iterator[Trip]:
    """Make the trips of rows that share a pairing number, or that are one person's flying."""
    legs = sorted((s for s in stints if s.line.is_leg), key=lambda stint: stint.start)
    duties = sorted((s for s in stints if not s.line.is_leg), key=lambda stint: stint.start)
    holders = (
        {id(leg): next((d for d in duties if _holds(d, leg)), None) for leg in legs}
        if duties
        else {}
    )
    used = set(map(id, holders.values()))
    rows = sorted([*legs, *(d for d in duties if id(d) not in used)], key=lambda stint: stint.start)
    for copy in _copies(rows) if rows[0].get("id") else [rows]:
        groups: list[list[Stint]] = []
        for row in copy:
            if groups and _same_duty(groups[-1], row, holders):
                groups[-1].append(row)
            else:
                groups.append([row])
        trip = [_shift(group, holders.get(id(group[0])), brief, debrief) for group in groups]
        for earlier, later in pairwise(trip):  # An assumption yields to a fact.
            if "release" in earlier.assumed:
                earlier.end = max(
                    earlier.rows[-1].end,
                    min(
                        earlier.end,
                        later.rows[0].start if "report" in later.assumed else later.start,
                    ),
                )
            if "report" in later.assumed:
                later.start = min(later.rows[0].start, max(later.start, earlier.end))
        yield from [trip] if rows[0].get("id") else ([shift] for shift in trip)


def _holds(duty: Stint, leg: Stint) -> bool:
    numbered_alike = leg.get("duty") in (None, duty.get("duty")) or duty.get("duty") is None
    return numbered_alike and duty.start <= leg.start < duty.end


def _mark(row: Stint) -> tuple[Any, ...]:
    return tuple(map(row.get, _MARKS))


def _is_new_to(copy: Sequence[Stint], row: Stint) -> bool:
    is_blank = not any(_mark(row)) and copy[0].get("duty") is not None
    return is_blank or _mark(row) not in map(_mark, copy)


def _copies(rows: Sequence[Stint]) -> list[list[Stint]]:
    """Copies of a long pairing overlap, so each row joins the oldest that it can continue."""
    dated, copies = defaultdict(list), []
    under_way: list[list[Stint]] = []
    for row in rows:
        if row.copy:
            dated[row.copy].append(row)
            continue
        under_way = [copy for copy in under_way if row.start - copy[-1].end < _LONGEST_LAYOVER]
        able = [copy for copy in under_way if _continues(copy, row)]
        fresh = [copy for copy in able if _is_new_to(copy, row)]
        # Away from base, a pairing may fly one flight twice.
        if chosen := fresh or [copy for copy in able if row.get("from") != copy[0].get("from")]:
            chosen[0].append(row)
        else:
            copies.append([row])
            under_way.append(copies[-1])
    return [*dated.values(), *copies]


def _continues(copy: Sequence[Stint], row: Stint) -> bool:
    last = copy[-1]
    places = [(last.get(name), row.get(name)) for name in ("duty", "day", "leg")]
    steps = [after - before for before, after in places if before is not None and after is not None]
    if row.start < last.end or next(filter(None, steps), 0) < 0:
        return False
    if (duty := row.get("duty")) is not None:
        reached = (
            max(earlier.get("duty", 1) for earlier in copy)
            if last.get("duty") is None
            else last.get("duty")
        )
        if duty <= reached:
            return bool(duty == reached) and row.start - last.end < 2 * SHORTEST_LAYOVER
        return True
    # Crews are driven between airports, so only a pairing that is home again must connect.
    is_home = last.get("to") is not None and last.get("to") == copy[0].get("from")
    return any(steps) or not is_home or row.get("from") == last.get("to")


def _same_duty(group: Sequence[Stint], row: Stint, holders: dict[int, Stint | None]) -> bool:
    last = group[-1]
    if not (row.line.is_leg and last.line.is_leg):
        return False
    if holders.get(id(row)) or holders.get(id(last)):
        return holders.get(id(row)) is holders.get(id(last))
    if None not in (row.get("duty"), last.get("duty"), row.get("id")):
        return bool(row.get("duty") == last.get("duty"))
    report = group[0].line.report
    if report and row.line.report and report.clock != row.line.report.clock:
        return False
    return row.start - last.end < SHORTEST_LAYOVER


def _shift(rows: list[Stint], own: Stint | None, brief: timedelta, debrief: timedelta) -> Shift:
    first, last = rows[0], rows[-1]
    if own := own or (None if first.line.is_leg else first):
        return Shift(rows if first.line.is_leg else [], own, own.start, own.end, set())
    shift = Shift(rows, None, first.start - brief, last.end + debrief, {"report", "release"})
    if first.get("duty_type"):  # Only a flight has a briefing and a debriefing.
        shift.start = first.start
        shift.assumed.discard("report")
    if last.get("duty_type"):
        shift.end = last.end
        shift.assumed.discard("release")
    for name, side, stated in (("report", "start", _report), ("release", "end", _release)):
        if moment := stated(rows):
            setattr(shift, side, moment)
            shift.assumed.discard(name)
    return shift


def _report(rows: Sequence[Stint]) -> datetime | None:
    edges = (row.line.report for row in rows)
    if not (edge := next((e for e in edges if e and e.clock is not None), None)):
        return None
    first, at = rows[0], rows[0].get("from")
    flight = next(filter(_is_flown, rows), first)
    moment = (
        first.timer.on(edge, edge.day, at)
        if edge.day and edge.cell.stamp.dates
        else first.timer.beside(edge, at, first.start, before=True)
    )
    # Positioning before the report is duty too.
    if _lies_between(moment, edge, first.start, flight.start):
        return first.start
    wait = first.start - moment
    return moment if _stands(edge, wait, first, "before", "first departure") else None


def _release(rows: Sequence[Stint]) -> datetime | None:
    edges = (row.line.release for row in reversed(rows))
    if not (edge := next((e for e in edges if e and e.clock is not None), None)):
        return None
    last, at = rows[-1], rows[-1].get("to")
    flight = next(filter(_is_flown, reversed(rows)), last)
    moment = (
        last.timer.on(edge, edge.day, at) if edge.day else last.timer.beside(edge, at, last.end)
    )
    if _lies_between(moment, edge, flight.end, last.end):
        return last.end
    return moment if _stands(edge, moment - last.end, last, "after", "last arrival") else None


def _lies_between(moment: datetime, edge: Edge, start: datetime, end: datetime) -> bool:
    steps = (0,) if edge.cell.stamp.dates else (-1, 1)
    return any(start <= moment + step * _DAY <= end for step in steps)


def _stands(edge: Edge, wait: timedelta, leg: Stint, side: str, event: str) -> bool:
    """Tell whether a report or release holds, given how long it lies on its `side` of the legs."""
    if timedelta() <= wait <= LONGEST_WAIT:
        return True
    nearest = wait - _DAY if wait > _DAY / 2 and not edge.cell.stamp.dates else wait
    way = side if nearest > timedelta() else {"before": "after", "after": "before"}[side]
    clash = f"is {hmm(abs(nearest) // _MINUTE)} {way} its duty's {event}"
    own = f"this column, as {hmm(wait // _MINUTE)} {side} it" if wait > timedelta() else ""
    cell, findings = edge.cell, leg.timer.findings
    answer = trusted(cell.entry, cell.column, clash, findings, times="the legs' times", own=own)
    return answer == COLUMN
