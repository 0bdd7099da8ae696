"""From a row for each leg or duty to rotations, or to the flying that people have done."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from typing import Any

from crewiis.files.tables.columns import END_FIELDS, OF_THE_PAIRING
from crewiis.files.tables.interpret.entries import UNREAD, Entry
from crewiis.files.tables.interpret.flown import FLOWN, duty_around
from crewiis.files.tables.interpret.leg_times import LegTimer, Unreadable
from crewiis.files.tables.interpret.leg_totals import (
    amounts,
    compare_block,
    compare_listing,
    is_enough,
    outlasts_a_duty,
    total_of,
)
from crewiis.files.tables.interpret.lengths import Lengths
from crewiis.files.tables.interpret.time_columns import TimeReader
from crewiis.files.tables.interpret.trips import Shift, Trip, trips_of
from crewiis.files.tables.interpret.work import as_activity, whole_days
from crewiis.files.tables.table import Table
from crewiis.month.duties import SHORTEST_LAYOVER
from crewiis.month.value_types import shown
from crewiis.month.words import counted, hmm, listed

BRIEF, DEBRIEF = 60, 15
_MINUTE = timedelta(minutes=1)
_SCOPES = {"row": "its own row's", "duty": "its duty's", "pairing": "its whole pairing's"}


class Legs:
    """`rotations` are those of other tables, to which legs of the same number belong."""

    def __init__(
        self,
        entries: Mapping[Table, Sequence[Entry]],
        rotations: Sequence[Entry],
        times: TimeReader,
    ) -> None:
        self._findings, self._zone = times.findings, times.zone or UTC
        self._listed = rotations
        self._said: set[str] = set()
        options = self._findings.options
        self._brief = BRIEF if options.brief is None else options.brief
        self._debrief = DEBRIEF if options.debrief is None else options.debrief
        starts: dict[str, set[date]] = defaultdict(set)
        for entry in rotations:
            if entry.get("start"):
                starts[entry.get("id")].add(entry.get("start").astimezone(self._zone).date())
        parted = {table: whole_days(rows, times) for table, rows in entries.items()}
        self._whole_days = [day for _, days in parted.values() for day in days]
        timers = [LegTimer(table, rows, times) for table, (rows, _) in parted.items()]
        dates = {key: sorted(days) for key, days in starts.items()}
        self._gather(timers, dates, times)
        if compare_block(self._trips, self._findings) and self._whole:
            self._gather(timers, dates, times)
        self._scopes = {name: self._scope(name) for name in ("credit", "block")}
        if self._whole:
            self._check_order()
        lengths = {table: Lengths(table, times) for table in entries}
        for trip in self._trips:
            is_stated = "report" not in trip[0].assumed and "release" not in trip[-1].assumed
            if is_stated and (head := _head(trip)).get("id"):
                lengths[head.table].agreed_end(head, trip[0].start, trip[-1].end, movable=False)

    def _gather(
        self, timers: Sequence[LegTimer], starts: Mapping[str, Sequence[date]], times: TimeReader
    ) -> None:
        self._on_the_ground = list(self._whole_days)
        grouped = defaultdict(list)
        for timer in timers:
            for stint in timer.stints(starts):
                if stint.get("duty_type") and (person := stint.get("crew")):
                    row = stint.line.entry
                    self._on_the_ground.append(as_activity(row, person, stint.start, stint.end))
                else:
                    key = tuple(str(stint.get(name)) for name in ("id", "crew", "position"))
                    grouped[key].append(stint)
        self._whole = all(timer.whole for timer in timers)
        self._trips: list[Trip] = []
        for stints in grouped.values():
            times.control.checkpoint()
            # A row for a pairing's layover is no part of a duty.
            at_work = [s for s in stints if not (t := s.get("duty_type")) or t.meaning != "away"]
            with suppress(Unreadable):
                self._trips += list(
                    trips_of(at_work or stints, self._brief * _MINUTE, self._debrief * _MINUTE)
                )

    def activities(self) -> list[Entry]:
        """Make an activity of each trip or other duty that names its person."""
        found = list(self._on_the_ground)
        for trip in (trip for trip in self._trips if _head(trip).get("crew")):
            values = self._timing(trip) | {
                "crew": _head(trip).get("crew"),
                "kind": FLOWN,
                "work": True,
            }
            credit = self._credit(trip)
            found.append(
                replace(_head(trip), values=values | ({"credit": credit} if credit else {}))
            )
        return found

    def rotations(self) -> list[Entry]:
        """Give the listed rotations their duties, and make a rotation of each other trip."""
        by_number: dict[str, list[Trip]] = defaultdict(list)
        for trip in self._trips:
            if not _head(trip).get("crew"):
                by_number[_head(trip).get("id")].append(trip)
        found, used = [], set()
        for entry in self._listed:
            trips = [t for t in by_number.get(entry.get("id"), ()) if _is_of(entry, t)]
            if start := entry.get("start"):
                trips = sorted(trips, key=lambda trip: abs(trip[0].start - start))[:1]
            used |= set(map(id, trips))
            found += [self._rotation(trip, entry) for trip in trips]
            if not trips and (self._whole or not entry.table.missing):
                found.append(entry)
        rest = [trip for trips in by_number.values() for trip in trips if id(trip) not in used]
        if rest and self._listed:
            number = shown(_head(rest[0]).get("id"))
            self._say(
                rest[0],
                f"{counted(len(rest), 'trip')} here, such as {number},"
                " can't be found among the rotations; each is added as one",
            )
        return found + [self._rotation(trip, None) for trip in rest]

    def _say(self, trip: Trip, cause: str, advice: str = "") -> None:
        if cause not in self._said:
            self._said.add(cause)
            if advice:
                self._findings.suggest(_head(trip).table.place(), cause, advice)
            else:
                self._findings.warn(_head(trip).table.place(), cause)

    def _rotation(self, trip: Trip, listing: Entry | None) -> Entry:
        given = dict(listing.values) if listing else {}
        if listing and not listing.table.has(*END_FIELDS, "tafb"):
            given = {key: value for key, value in given.items() if key not in ("start", "end")}
        for name in compare_listing(listing, trip, self._findings) if listing else ():
            given.pop(name, None)
        for shift, side, name in ((trip[0], "start", "report"), (trip[-1], "end", "release")):
            if isinstance(given.get(side), datetime) and name in shift.assumed:
                setattr(shift, side, given[side])
                shift.assumed.remove(name)
        values = self._of_the_pairing(trip) | self._timing(trip)
        block = (
            sum(shift.block for shift in trip)
            if any(s.legs for s in trip)
            else self._sum(trip, "block")
        )
        credit = self._credit(trip)
        if credit is None and "credit" not in given:
            if block is None:
                advice = 'give --column "HEADER=credit"'
                fault = "some of these duties have neither credit nor block time"
                if fault not in self._said:
                    self._said.add(fault)
                    self._findings.advise(_head(trip).table.place(), fault, advice)
            else:
                self._say(
                    trip,
                    "where no credit is given, it is taken to be the block time, without deadheads",
                )
            credit = UNREAD if block is None else block
        values |= {"credit": credit, "block": block}
        values |= {key: value for key, value in given.items() if value is not None}
        return replace(
            listing or _head(trip), values={k: v for k, v in values.items() if v is not None}
        )

    def _of_the_pairing(self, trip: Trip) -> dict[str, Any]:
        rows = [row for shift in trip for row in shift.rows]
        flown = [row for row in rows if not row.get("deadhead")]
        values: dict[str, Any] = {}
        for name in OF_THE_PAIRING:
            given = [row.get(name) for row in flown if row.get(name) is not None]
            given = given or [row.get(name) for row in rows if row.get(name) is not None]
            if not given:
                continue
            if name == "requires":  # What any leg needs, the crew of the whole pairing must have.
                values[name] = list(dict(sorted(pair for pairs in given for pair in pairs)).items())
            elif name == "rest":  # On the other rows it is a layover.
                values[name] = given[-1] if len(given) == 1 else rows[-1].get(name)
            else:
                values[name] = given[0]
                if name != "name" and any(str(v).upper() != str(given[0]).upper() for v in given):
                    self._say(
                        trip,
                        f"where the rows of a pairing differ in {name},"
                        " the first that is flown counts",
                    )
        if all(row.get("duty_type") for row in rows):
            values["duty_type"] = rows[0].get("duty_type")
        stations = [row.get("to") for row in rows if row.get("to")]
        if stations and rows[0].get("from"):
            values.setdefault("name", "-".join([rows[0].get("from"), *stations]))
        return values

    def _timing(self, trip: Trip) -> dict[str, Any]:
        assumed = {name for shift in trip for name in shift.assumed}
        if "report" in assumed:
            self._say(
                trip,
                "where no report time is given,"
                f" it is taken as {hmm(self._brief)} before the duty's first departure",
                "to change that, give --brief H:MM",
            )
        if "release" in assumed:
            self._say(
                trip,
                "where no release time is given,"
                f" it is taken as {hmm(self._debrief)} after the duty's last arrival",
                "to change that, give --debrief H:MM",
            )
        if trip[0].legs and trip[0].legs[0].get("duty") is None and not trip[0].own:
            self._say(
                trip,
                f"duties are not numbered, so {hmm(SHORTEST_LAYOVER // _MINUTE)} or more on the"
                " ground ends one",
            )
        return {
            "start": trip[0].start,
            "end": trip[-1].end,
            "duties": [self._duty(trip, s) for s in trip],
        }

    def _duty(self, trip: Trip, shift: Shift) -> dict[str, Any]:
        is_flown = shift.own and not shift.own.get("duty_type")
        if shift.own and is_flown and not shift.legs and (block := self._sum(trip, "block")):
            length = sum((each.end - each.start for each in trip), timedelta())
            own = (
                shift.own.get("block", 0)
                if self._scopes["block"] != "pairing"
                else int(block * ((shift.end - shift.start) / length))
            )
            self._say(
                trip,
                "no legs are given, so each duty's block time counts as one flight that ends"
                " with the duty",
            )
            stations = {name: shift.own.get(name) for name in ("from", "to") if shift.own.get(name)}
            return duty_around(shift.start, shift.end, own, stations)
        legs = [
            {
                "start": leg.start,
                "end": leg.end,
                "deadhead": bool(leg.get("deadhead")),
                "flight": leg.get("flight", "").removesuffix(".0"),
            }
            | {name: leg.get(name, "").upper() for name in ("from", "to")}
            for leg in shift.legs
            if not leg.get("duty_type")
        ]
        return {"start": shift.start, "end": shift.end, "legs": legs}

    def _credit(self, trip: Trip) -> int | None:
        sums = (self._sum(trip, name) for name in ("pairing_credit", "duty_credit", "credit"))
        return next((total for total in sums if total is not None), None)

    def _sum(self, trip: Trip, name: str) -> int | None:
        return total_of(trip, name, self._scopes.get(name) or name.partition("_")[0])

    def _scope(self, name: str) -> str:
        """Tell whether a column gives each row's own amount, or repeats its duty's or pairing's."""
        trips = [trip for trip in self._trips if len(amounts(trip, name)) > 1]
        column = next(
            (c for t in trips[:1] for s in t for r in s.rows if (c := r.line.entry.column(name))),
            None,
        )
        if (
            not column
            or column.chosen
            or (name == "block" and all(s.legs for t in trips for s in t))
        ):
            return "row"
        if any(len(set(amounts([shift], name))) > 1 for trip in trips for shift in trip):
            return "row"
        scopes = ["pairing", "duty", "row"]
        if any(len(set(amounts(trip, name))) > 1 for trip in trips):
            scopes.remove("pairing")
        fitting = (s for s in scopes if all(is_enough(trip, name, s) for trip in trips))
        scope = next(fitting, "row")
        if scope == "pairing" and not any(s.legs for t in trips for s in t):
            scope = scope if any(outlasts_a_duty(trip, name) for trip in trips) else "row"
        if scopes[0] == "pairing" or any(len(amounts([s], name)) > 1 for t in trips for s in t):
            scope = (
                "row" if scope == "duty" and not any(s.legs for t in trips for s in t) else scope
            )
            total = hmm(total_of(trips[0], name, scope) or 0)
            cause = (
                f"each {name} is taken to be {_SCOPES[scope]},"
                f" so {_head(trips[0]).get('id')} has {total}"
            )
            others = (
                f'--column "legs:{column.header}={n}"'
                for n in ("credit", "duty_credit", "pairing_credit")
            )
            self._say(
                trips[0],
                cause,
                f"to change that, give {listed(others, 3, 'or')}" if name == "credit" else "",
            )
        return scope

    def _check_order(self) -> None:
        """A row that could join no copy of its pairing must not pass for a pairing of its own."""
        trips = [trip for trip in self._trips if _head(trip).get("id")]
        opening = min((trip[0].start for trip in trips), default=None)
        begun: dict[str, list[Trip]] = defaultdict(list)
        for trip in sorted(trips, key=lambda trip: trip[0].start):
            head = _head(trip)
            key = str([head.get(name) for name in ("id", "crew", "position")])
            midway = head.get("duty", 1) > 1 or head.get("day", 1) > 1
            overlaps = any(
                other[0].start <= trip[0].start < other[-1].rows[-1].end
                and trip[0].start - other[0].start < timedelta(hours=12)
                for other in begun[key][-3:]
            )
            early = opening is not None and trip[0].start - opening < timedelta(
                days=head.get("day") or head.get("duty", 1)
            )
            if overlaps or (midway and not early):
                fault = (
                    f"this row of {shown(head.get('id'))} overlaps another,"
                    " or follows on from none; check its date and times"
                )
                head.refuse(None, fault, self._findings)
            elif midway:
                self._say(
                    trip,
                    "some pairings lack their first duties,"
                    " so they are taken to start with the first that is listed",
                )
            begun[key].append(trip)


def _head(trip: Trip) -> Entry:
    return trip[0].rows[0].line.entry


def _is_of(entry: Entry, trip: Trip) -> bool:
    position = _head(trip).get("position")
    if position and entry.get("position") not in (None, position):
        return False
    start = entry.get("start")
    return not start or abs(trip[0].start - start - timedelta(hours=11)) < timedelta(hours=15)
