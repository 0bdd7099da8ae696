"""A packet's trips on each of their dates, with all that does not add up."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from crewiis.files.packets.dates import Dates
from crewiis.files.packets.layout import Layout, as_list
from crewiis.files.packets.printed import PrintedTrip, Section, Value
from crewiis.files.packets.timing import TimedTrip, Zones
from crewiis.month.calendar import day_text
from crewiis.month.value_types import shown
from crewiis.month.words import counted, hmm, listed
from crewiis.runtime.errors import InputError, InputProblem

# Where a layout can read these, a trip without them has lost a line, and can't be checked.
_EXPECTED = {"credit": "credit", "trip_block": "block time", "away": "time away"}


@dataclass
class Trip:
    """A pairing. It has no `dated` copies if it can't be read, and a `fault` if it is unsound."""

    printed: PrintedTrip
    base: str
    dated: Mapping[date, TimedTrip] = field(default_factory=dict)
    positions: Sequence[str] = ()
    credit: int | None = None
    fault: InputProblem | None = None
    doubt: InputProblem | None = None

    @property
    def fleet(self) -> str:
        return self.printed.text("fleet")

    def named(self, problem: InputProblem, days: Sequence[date] = ()) -> InputProblem:
        """Say which trip a problem is of, and on which days unless it is on all."""
        when = f" on {listed(map(day_text, days), 3)}" if 0 < len(days) < len(self.dated) else ""
        return InputProblem(problem.place, f"trip {self.printed.number}{when}: {problem.message}")


def read_trip(printed: PrintedTrip, base: str, layout: Layout, dates: Dates, zones: Zones) -> Trip:
    """Time and check a trip. Only its first fault is kept, as the others tend to follow from it."""
    trip = Trip(printed, base)
    try:
        if printed.faults:
            raise InputError(printed.faults)
        for name, what in _EXPECTED.items():
            if name in layout.fields and name not in printed.values:
                raise InputError.at(printed.head.place, f"no line gives its {what}")
        _require_duty_lines(printed, layout)
        if layout.fields.isdisjoint({"dates", "first_date"}) and not printed.cells:
            raise InputError.at(printed.head.place, "it has no calendar")
        trip.positions, trip.credit = _positions(printed, layout), _credit(printed, layout)
        trip.dated = {day: TimedTrip(printed, day, layout, zones) for day in dates.of(printed)}
        faults = list(_failed_sums(trip, layout))
    except InputError as error:
        trip.dated, faults = {}, list(error.problems)
    trip.fault = trip.named(faults[0]) if faults else _first(trip, "faults")
    trip.doubt = None if trip.fault else _first(trip, "doubts")
    return trip


def _require_duty_lines(printed: PrintedTrip, layout: Layout) -> None:
    """A layout with a release prints both ends of each duty. Others may print the first report."""
    for index, duty in enumerate(printed.duties):
        names = ("report", "release") if "release" in layout.fields or not index else ()
        for name in names:
            if name in layout.fields and name not in duty.values and duty.legs:
                duty.legs[0]["from"].refuse(f"the duty with this leg has no {name}")


def _first(trip: Trip, what: str) -> InputProblem | None:
    days = [day for day, timed in trip.dated.items() if getattr(timed, what)]
    return trip.named(getattr(trip.dated[days[0]], what)[0], days) if days else None


def _positions(printed: PrintedTrip, layout: Layout) -> list[str]:
    if (value := printed.values.get("positions")) is None:
        return layout.settings.crew
    known = {code: code for code in layout.settings.crew} | layout.settings.positions
    codes = [value.text] if value.text in known else value.text.split()
    if unknown := [code for code in codes if code not in known]:
        value.refuse(f"the position is {shown(unknown[0])}; expected {listed(known, 12, 'or')}")
    return [position for code in codes for position in as_list(known[code])]


def _credit(printed: PrintedTrip, layout: Layout) -> int | None:
    if "credit" in printed.values:
        return printed.values["credit"].minutes(layout)
    parts = [value.minutes(layout) for value in printed.lists if value.name == "part_credit"]
    return sum(parts) if parts else None


def _failed_sums(trip: Trip, layout: Layout) -> Iterator[InputProblem]:
    values = trip.printed.values
    if (count := values.get("count")) and int(count.text) != len(trip.dated):
        dates = counted(len(trip.dated), "date")
        yield InputProblem(
            count.line.place, f"it is said to fly {count.text} times, but has {dates}"
        )
    if (printed := values.get("trip_block")) is None:
        return
    block = printed.minutes(layout)
    for timed in trip.dated.values():
        if (found := timed.block_of(deadheads=layout.settings.block_has_deadheads)) != block:
            fault = f"its block time is {hmm(block)}, but its legs add up to {hmm(found)}"
            yield InputProblem(printed.line.place, fault)
    if (extra := values.get("extra_credit")) and trip.credit is not None:
        found = block + extra.minutes(layout)
        if abs(found - trip.credit) > bool(layout.settings.credit_unit):  # Decimals are rounded.
            parts = f"block time and extra credit add up to {hmm(found)}"
            yield InputProblem(extra.line.place, f"its credit is {hmm(trip.credit)}, but {parts}")


def failed_totals(section: Section, trips: Sequence[Trip], layout: Layout) -> InputProblem | None:
    """Hold a section's trips against its totals, unless one of them is known to be unsound."""
    if not section.totals and not layout.fields.isdisjoint({"total_block", "total_credit"}):
        fault = "the file ends before the totals that follow this trip; it was cut short"
        return InputProblem(trips[-1].printed.head.place, fault)
    if any(trip.fault for trip in trips):
        return None
    whose = f" of fleet {section.totals['fleet'].text}" if "fleet" in section.totals else ""
    deadheads = layout.settings.block_has_deadheads
    copies = [(trip, timed) for trip in trips for timed in trip.dated.values()]
    for name, found in (
        ("block", sum(timed.block_of(deadheads=deadheads) for _, timed in copies)),
        ("credit", sum(trip.credit or 0 for trip, _ in copies)),
    ):
        total: Value | None = section.totals.get(f"total_{name}")
        if total and (stated := total.minutes(layout)) != found:
            return InputProblem(
                total.line.place,
                f"the total {name}{whose} is {hmm(stated)}, but its dated trips add up to "
                f"{hmm(found)}; a trip or a date is missing, repeated or changed",
            )
    return None
