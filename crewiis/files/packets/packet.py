"""Reads a bid packet, a PDF or a text file in any described layout, as a month without crew."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta, tzinfo
from functools import cache
from zoneinfo import ZoneInfo

from crewiis.files.packets.dates import Dates
from crewiis.files.packets.layout import Layout, Match
from crewiis.files.packets.pages import Line, Page
from crewiis.files.packets.printed import (
    PrintedTrip,
    ReadLine,
    Section,
    gather,
    page_values,
    read_lines,
)
from crewiis.files.packets.timing import Zones
from crewiis.files.packets.trips import Trip, failed_totals, read_trip
from crewiis.month import size_limits
from crewiis.month.calendar import day_text
from crewiis.month.duties import SHORTEST_LAYOVER, Duty
from crewiis.month.month import Month
from crewiis.month.records import Period, Rotation
from crewiis.month.stations import station_zone
from crewiis.month.validation import require_valid
from crewiis.month.value_types import find_zone
from crewiis.month.words import counted, hmm, listed
from crewiis.runtime.control import Control
from crewiis.runtime.errors import InputError, InputProblem


@dataclass(frozen=True)
class Given:
    """What the user says beside a packet: the base's zone, the period and stations' zones."""

    timezone: str | None = None
    period: Period | None = None
    stations: Mapping[str, str] = field(default_factory=dict)


@dataclass
class Packet:
    """A packet as it was read. With `problems` it gives no month; `faults` need a decision."""

    layout: Layout | None
    lines: Sequence[ReadLine] = field(repr=False)
    trips: list[Trip] = field(default_factory=list, repr=False)
    problems: Sequence[InputProblem] = ()
    faults: list[InputProblem] = field(default_factory=list)
    warnings: list[InputProblem] = field(default_factory=list)
    timezone: str = "UTC"
    period: Period | None = None

    @classmethod
    def unread(cls, pages: Sequence[Page], problem: InputProblem) -> "Packet":
        """Keep the lines of a file in no known layout, for whoever is to describe it."""
        lines = [ReadLine(line, Match((), {}, ()), True) for page in pages for line in page]
        return cls(None, lines, problems=[problem])

    def skipped_pages(self) -> list[int]:
        """List the pages that hold no trips, those with no text among them."""
        used = {read.line.page for read in self.lines if not read.skipped}
        return [page for page in range(1, self.lines[-1].line.page + 1) if page not in used]

    def remarks(self) -> dict[Line, str]:
        """Say what is wrong with a trip, or in doubt, at the line that shows it."""
        found = {}
        for trip in self.trips:
            if problem := trip.fault or trip.doubt:
                at = (line for line in trip.printed.lines if line.place == problem.place)
                found[next(at, trip.printed.head)] = problem.message
        return found

    def lines_to_look_at(self) -> list[ReadLine]:
        """List the lines of the trips that have a remark."""
        own = {line for t in self.trips if t.fault or t.doubt for line in t.printed.lines}
        return [read for read in self.lines if read.line in own]

    def month(self, *, unsound: bool = False) -> Month:
        """Make a rotation of each dated trip and position, and if asked of `unsound` trips too.

        Credit is the whole trip's, and there is no rest. Raises `InputError`.
        """
        trips = [trip for trip in self.trips if trip.dated and (unsound or not trip.fault)]
        count = sum(len(trip.dated) * len(trip.positions) for trip in trips)
        if not 0 < count <= size_limits.ROTATIONS:
            most = f"{size_limits.ROTATIONS:,}"
            raise InputError.at("", f"it gives {count:,} rotations; a month takes 1 to {most}")
        days = sorted(day for trip in trips for day in trip.dated)
        period = self.period or Period(days[0], days[-1])
        month = Month(
            rotations=tuple(_with_own_ids(r for trip in trips for r in _rotations(trip))),
            name=_name(trips, period),
            timezone=self.timezone,
            period=period,
        )
        require_valid(month)
        return month


def read_packet(pages: Sequence[Page], layout: Layout, given: Given, control: Control) -> Packet:
    """Read and check every trip."""
    packet = Packet(layout, read_lines(pages, layout, control))
    try:
        _read_trips(packet, layout, given, control)
    except InputError as error:
        packet.problems = error.problems
    return packet


def _read_trips(packet: Packet, layout: Layout, given: Given, control: Control) -> None:
    sections, strays = gather(packet.lines, layout)
    if not any(_starts(section.trips) for section in sections):
        lacking = "leg" if any(section.trips for section in sections) else "trip's head"
        fault = f"no line is a {lacking} of the layout {layout.name}; see how each line was read"
        raise InputError.at("", f"{fault}, in the dialog or with --preview")
    dates = Dates(layout, list(page_values(packet.lines)), given.period)
    packet.period, packet.faults = dates.period, strays[:1]
    by_base: dict[str, Zones] = {}
    for section in sections:
        trips = []
        for printed in section.trips:
            control.checkpoint()
            base = _base(printed, section, sections)
            if base not in by_base:
                by_base[base] = _zones(base, section, given, packet)
            trips.append(read_trip(printed, base, layout, dates, by_base[base]))
        packet.trips += trips
        packet.faults += filter(None, [t.fault for t in trips])
        packet.faults += filter(None, [failed_totals(section, trips, layout)])
    packet.timezone = str(next(iter(by_base.values())).base)
    packet.warnings += filter(None, (trip.doubt for trip in packet.trips))
    packet.warnings += _gaps(packet, layout, next(iter(by_base.values())))


def _starts(trips: Sequence[PrintedTrip]) -> Counter[str]:
    firsts = (next((d.legs[0] for d in trip.duties if d.legs), None) for trip in trips)
    return Counter(leg["from"].text for leg in firsts if leg)


def _base(trip: PrintedTrip, section: Section, sections: Sequence[Section]) -> str:
    if named := section.totals.get("base") or trip.values.get("base"):
        return named.text
    return next(filter(None, (_starts(s.trips) for s in (section, *sections)))).most_common()[0][0]


def _named_zone(name: str, option: str) -> ZoneInfo:
    try:
        return find_zone(name)
    except ValueError as error:
        raise InputError.at(option, str(error)) from None


def _zones(base: str, section: Section, given: Given, packet: Packet) -> Zones:
    told = {code: _named_zone(name, "--station") for code, name in given.stations.items()}
    # A base may be named for its city, and not for one of its airports.
    homes = [base, *(code for code, _ in _starts(section.trips).most_common(1))]
    own = next(filter(None, (told.get(code) or station_zone(code) for code in homes)), None)
    zone = _named_zone(given.timezone, "--timezone") if given.timezone else own
    if zone is None:
        raise InputError.at("--timezone", f"the zone of base {base} is unknown; give it")
    ends = (packet.period.start, packet.period.end) if packet.period else ()
    noons = [datetime.combine(day, time(12)) for day in ends]
    if own and any(zone.utcoffset(noon) != own.utcoffset(noon) for noon in noons):
        doubt = f"the times at {base} were read in {zone.key}, but {base} is in {own.key}"
        packet.warnings.append(InputProblem("--timezone", doubt))

    @cache
    def of_station(code: str) -> tzinfo | None:
        found = told.get(code) or station_zone(code)
        return zone if (found == own if found else code in homes) else found

    return Zones(zone, of_station)


def _gaps(packet: Packet, layout: Layout, zones: Zones) -> Iterator[InputProblem]:
    """Say what was assumed, and what could not be checked."""
    legs = (leg for trip in packet.trips for duty in trip.printed.duties for leg in duty.legs)
    stations = {leg[end].text: leg[end] for leg in legs for end in ("from", "to")}
    if unknown := [value for code, value in stations.items() if not zones.of_station(code)]:
        codes = listed(value.text for value in unknown)
        fault = f"no time zone is known for {codes}, so local times there were not checked"
        yield InputProblem(unknown[0].line.place, fault)
    if unpaid := [trip for trip in packet.trips if trip.dated and trip.credit is None]:
        fault = f"no credit is read for {counted(len(unpaid), 'trip')}, so it is the block time"
        yield InputProblem(unpaid[0].printed.head.place, fault)
    copies = Counter(
        (trip.printed.number, trip.base, trip.fleet, tuple(trip.positions), day)
        for trip in packet.trips
        for day in trip.dated
    )
    if twice := {key[0] for key, count in copies.items() if count > 1}:
        last = next(trip for trip in reversed(packet.trips) if trip.printed.number in twice)
        fault = f"{listed(sorted(twice))} is printed twice for one day, and both copies count"
        yield InputProblem(last.printed.head.place, f"trip {fault}")
    if any(
        len(t.duties) > len(trip.printed.duties)
        for trip in packet.trips
        for t in trip.dated.values()
    ):
        hours = hmm(SHORTEST_LAYOVER // timedelta(minutes=1))
        yield InputProblem("", f"where no line ends a duty, {hours} or more on the ground does")
    if "away" not in layout.fields:
        yield InputProblem("", "the layout reads no time away, so a trip's end was not checked")
    if packet.period is None:
        fault = "the packet gives no period, so the month runs from its first trip to its last"
        yield InputProblem("", f"{fault}; to change that, give --period")


def _rotations(trip: Trip) -> Iterator[Rotation]:
    number = trip.printed.number
    for day, timed in trip.dated.items():
        duties = tuple(timed.duties)
        for position in trip.positions:
            yield Rotation(
                f"{number}-{_day_code(day)}-{position}",
                duties[0].start,
                duties[-1].end,
                timed.block if trip.credit is None else trip.credit,
                name=_route(duties),
                base=trip.base,
                position=position,
                block=timed.block,
                pairing=number,
                fleet=trip.fleet,
                duties=duties,
            )


def _day_code(day: date) -> str:
    return day_text(day).replace(" ", "").upper().zfill(5)


def _route(duties: Sequence[Duty]) -> str:
    """Name a trip by its layovers, or a day trip by where it turns."""
    stops = [leg for duty in duties[:-1] for leg in duty.legs[-1:]] or duties[0].legs[:-1]
    return " ".join(leg.to for leg in stops)


def _with_own_ids(rotations: Iterator[Rotation]) -> Iterator[Rotation]:
    """Number the later ones, where a packet prints a pairing or a position twice for one day."""
    seen = Counter[str]()
    for rotation in rotations:
        seen[rotation.id] += 1
        copy = seen[rotation.id]
        yield rotation if copy == 1 else replace(rotation, id=f"{rotation.id}-{copy}")


def _name(trips: Sequence[Trip], period: Period) -> str:
    bases = listed(dict.fromkeys(trip.base for trip in trips))
    fleets = {trip.fleet for trip in trips}
    who = "pilots" if {"CA", "FO"} & {p for trip in trips for p in trip.positions} else "crew"
    middle = period.start + timedelta(period.days // 2)
    what = " ".join(filter(None, (bases, *(fleets if len(fleets) == 1 else ()), who)))
    return f"{what}, {day_text(middle).split()[1]} {middle.year}"
