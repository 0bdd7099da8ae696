"""The lines of a bid packet, read into pairings and checked against the packet's own totals.

A packet is a fixed-width print file. Each fleet's pairings end with a line of totals.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple, NoReturn

from crewiis.month import size_limits
from crewiis.month.intervals import Span
from crewiis.month.records import Period
from crewiis.month.value_types import shown
from crewiis.month.words import hmm
from crewiis.runtime.errors import InputError, InputProblem

PAGE_MARK = "1DSL"
POSITIONS = {"": ("CA", "FO"), "CAP": ("CA",), "F/O": ("FO",)}

_DAY = 24 * 60
_CALENDAR_COLUMN = 109
_CALENDAR_FROM = _CALENDAR_COLUMN - 4  # An accent in a hotel's name can shift it.
_PAGE_FURNITURE = ("FLT#", "MEAL CODE")
_SMALL_HOURS = 4 * 60
_PAGE = re.compile(r"1DSL +EFF +(\S+) +THRU +(\S+) +(\S+)")
_HEAD = re.compile(r" EFF +\S+ +THRU +\S+ +(\S*) *ID +(\S+)")
_LEG = re.compile(r".{8}(..)(.{5}) ([A-Z0-9]{3}) ([A-Z0-9]{3}) (....) (....)(.{7}).{7}(.{6})")
_FLEET_TOTAL = re.compile(r" *(\S+) +(\S+) +FTM- *([\d,]{1,9}):(\d\d) +TTL- *([\d,]{1,9}):(\d\d)")
_CALENDAR_ROW = re.compile(r"\||--|(?<!\S)\d\d?(?!\S)")
_DURATION = re.compile(r"(\d{0,3})\.([0-5]\d)\*?", re.ASCII)
_CLOCK = re.compile(r"([01]\d|2[0-3]|24(?=00))([0-5]\d)", re.ASCII)


class PrintedLeg(NamedTuple):
    """A flight. Its `span` is in minutes from the pairing's first report."""

    flight: str
    origin: str
    destination: str
    deadhead: bool
    span: Span


class PrintedDuty(NamedTuple):
    """A duty. Its `span` is in minutes from the pairing's first report."""

    span: Span
    legs: tuple[PrintedLeg, ...]


@dataclass
class Pairing:
    """A trip, and the days on which it reports at `report` minutes after midnight."""

    number: str
    line: int
    positions: tuple[str, ...]
    report: int = 0
    credit: int = 0
    block: int = 0
    duties: list[PrintedDuty] = field(default_factory=list)
    dates: list[date] = field(default_factory=list)


class Section(NamedTuple):
    """The pairings of one base and fleet."""

    base: str
    fleet: str
    pairings: list[Pairing]


class Packet(NamedTuple):
    """All that a packet says."""

    period: Period
    sections: list[Section]
    warnings: list[InputProblem]


class _TextLine(NamedTuple):
    number: int
    text: str

    def refuse(self, cause: str) -> NoReturn:
        raise InputError.at(f"line {self.number}", cause)

    def duration(self, text: str, what: str) -> int:
        match = _DURATION.fullmatch(text.strip())
        if match is None:
            self.refuse(f"{what} is {shown(text.strip())}; expected H.MM, such as 3.05")
        return 60 * int(match[1] or 0) + int(match[2])

    def clock(self, text: str, what: str) -> int:
        match = _CLOCK.fullmatch(text.strip())
        if match is None:
            self.refuse(f"{what} is {shown(text.strip())}; expected HHMM, such as 0730")
        return 60 * int(match[1]) + int(match[2])

    def total(self, label: str) -> int:
        match = re.search(rf"{label}- *([^\sA-Z]*)", self.text)
        return self.duration(match[1] if match else "", label)

    def day(self, text: str) -> date:
        try:
            month, day, year = (int(part) for part in text.split("/") if len(part) <= 2)
            return date(2000 + year, month, day)
        except ValueError:
            self.refuse(f"{shown(text)} is not a date as MM/DD/YY")


def parse_packet(text: str) -> Packet:
    """Read a packet. Raises `InputError` with the line of the first thing that is wrong."""
    period, fleet, line = None, "", _TextLine(1, "")
    sections, warnings, pairings, held = (
        [],
        list[InputProblem](),
        list[Pairing](),
        list[_TextLine](),
    )
    for line in _lines(text):
        is_head, is_total = line.text.startswith(" EFF"), "TTL-" in line.text
        if line.text.startswith(PAGE_MARK):
            period, fleet = _page(line, period, fleet if pairings or held else "")
        elif held and (is_head or is_total):
            line.refuse(f"the pairing at line {held[0].number} has no dashes to end it")
        elif is_total:
            sections.append(_section(line, fleet, pairings))
            pairings = []
        elif held and line.text.lstrip().startswith("-" * 20):
            if period is None:
                held[0].refuse(f"a pairing comes before any page head, which starts {PAGE_MARK}")
            pairings.append(_pairing(held, period, warnings))
            held = []
        elif held or is_head:
            held.append(line)
        elif line.text[14:18] in ("RPT:", "RLS:") or "TAFB-" in line.text:
            line.refuse('this belongs to no pairing; a line that starts " EFF" is missing above')
    if held or pairings:
        line.refuse(f"the file ends before the totals (TTL-) of fleet {fleet}; it was cut short")
    if period is None or not any(trip.dates for part in sections for trip in part.pairings):
        line.refuse("the file holds no dated pairing")
    return Packet(period, sections, warnings)


def _lines(text: str) -> Iterator[_TextLine]:
    for number, content in enumerate(re.split(r"\r?\r?\n|\r", text), 1):
        line = content.lstrip("\f").replace("\0", " ")
        if line.strip() and not any(mark in line for mark in _PAGE_FURNITURE):
            yield _TextLine(number, line.ljust(_CALENDAR_FROM))


def _page(line: _TextLine, period: Period | None, open_fleet: str) -> tuple[Period, str]:
    match = _PAGE.match(line.text)
    if match is None:
        line.refuse("expected a page head with the period (EFF … THRU …) and the fleet")
    found = Period(line.day(match[1]), line.day(match[2]))
    if not 0 < found.days <= size_limits.PERIOD_DAYS:
        line.refuse(f"{match[1]} to {match[2]} is no period of 1 to {size_limits.PERIOD_DAYS} days")
    if period not in (None, found):
        line.refuse(f"the period, {match[1]} to {match[2]}, is not that of the first page")
    if open_fleet not in ("", match[3]):
        line.refuse(f"fleet {match[3]} begins before the totals (TTL-) of fleet {open_fleet}")
    return found, match[3]


def _section(line: _TextLine, fleet: str, pairings: list[Pairing]) -> Section:
    match = _FLEET_TOTAL.match(line.text)
    if match is None:
        line.refuse("expected a fleet's totals, such as ORD 737 FTM- 1,585:07 TTL- 1,741:10")
    if pairings and match[2] != fleet:
        line.refuse(f"these are the totals of fleet {match[2]}, but the pages are of {fleet}")
    block = sum(trip.block * len(trip.dates) for trip in pairings)
    credit = sum(trip.credit * len(trip.dates) for trip in pairings)
    for what, found, group in (("block (FTM)", block, 3), ("credit (TTL)", credit, 5)):
        stated = 60 * int(match[group].replace(",", "") or 0) + int(match[group + 1])
        if found != stated:
            line.refuse(
                f"the {what} of fleet {match[2]} is {hmm(stated)}, but its dated trips add up to "
                f"{hmm(found)}; a pairing or a date is missing, repeated or changed"
            )
    return Section(match[1], match[2], pairings)


def _pairing(lines: list[_TextLine], period: Period, warnings: list[InputProblem]) -> Pairing:
    head = lines[0]
    match = _HEAD.match(head.text)
    if match is None:
        head.refuse('expected a pairing head, with "ID" and its number')
    if match[1] not in POSITIONS:
        head.refuse(f"the position is {shown(match[1])}; expected CAP, F/O or nothing")
    pairing = Pairing(match[2], head.number, POSITIONS[match[1]], dates=_dates(lines, period))
    departure = None
    for duty in _duty_lines(lines[1:]):
        departure = _add_duty(pairing, duty, departure, warnings)
    totals = next((line for line in lines if "DAYS-" in line.text[:30]), None)
    if not 0 < len(pairing.duties) <= size_limits.DUTIES:
        head.refuse(f"pairing {pairing.number} must have 1 to {size_limits.DUTIES} duties")
    if totals is None:
        head.refuse(f"pairing {pairing.number} has no line of totals (DAYS-, CRD-, FTM-, TAFB-)")
    pairing.credit, pairing.block = totals.total("CRD"), totals.total("FTM")
    _check_totals(pairing, totals)
    return pairing


def _duty_lines(lines: list[_TextLine]) -> Iterator[list[_TextLine]]:
    """Group each report with its legs and its release."""
    duty: list[_TextLine] = []
    for line in lines:
        label = line.text[14:18]
        if label == "RPT:":
            if duty:
                break
            duty = [line]
        elif label == "RLS:" or (line.text[4:15].strip() and _LEG.match(line.text)):
            if not duty:
                line.refuse("this comes before its duty's report (RPT)")
            duty.append(line)
            if label == "RLS:":
                yield duty
                duty = []
    if duty:
        duty[0].refuse("the duty has no release (RLS)")


def _check_totals(pairing: Pairing, totals: _TextLine) -> None:
    flown = [leg.span for duty in pairing.duties for leg in duty.legs if not leg.deadhead]
    for label, parts, found in (
        ("FTM", "legs", sum(end - start for start, end in flown)),
        ("TAFB", "report, block, ground and release times", pairing.duties[-1].span[1]),
    ):
        if found != totals.total(label):
            totals.refuse(
                f"the {label} of pairing {pairing.number} is {hmm(totals.total(label))}, "
                f"but its {parts} add up to {hmm(found)}"
            )


def _add_duty(
    pairing: Pairing, lines: list[_TextLine], departure: int | None, warnings: list[InputProblem]
) -> int:
    """Time a duty whose first leg leaves at `departure`, and return when the next one's does."""
    opening, *flights, closing = lines
    if not 0 < len(flights) <= size_limits.LEGS:
        opening.refuse(f"a duty must have 1 to {size_limits.LEGS} legs")
    report = opening.clock(opening.text[18:24], "the report")
    release = closing.clock(closing.text[18:24], "the release")
    legs, clocks, elapsed = [], [], 0
    for line in flights:
        match = _LEG.match(line.text)
        assert match is not None
        code, flight, origin, destination, leaves, lands, ground, block = match.groups()
        clocks += [line.clock(leaves, "the departure"), line.clock(lands, "the arrival")]
        span = elapsed, elapsed + line.duration(block, "the block time")
        if span[0] == span[1]:
            line.refuse("the leg has no block time")
        legs.append(PrintedLeg(flight.strip(), origin, destination, bool(code.strip()), span))
        elapsed = span[1] + line.duration(ground.strip() or ".00", "the ground time")
    lead, tail = (clocks[0] - report) % _DAY, (release - clocks[-1]) % _DAY
    if printed := flights[-1].text[59:66].strip():
        found = lead + legs[-1].span[1] + tail
        error = flights[-1].duration(printed, "the duty time") - found
        # The clocks may change while the crew are briefed or debriefed.
        if abs(error) == 60 and _in_small_hours(report, lead) and lead + error >= 0:
            lead += error
        elif abs(error) == 60 and _in_small_hours(clocks[-1], tail) and tail + error >= 0:
            tail += error
        elif error:
            doubt = f"the duty time is {hmm(found + error)}, but report to release is {hmm(found)}"
            warnings.append(InputProblem(f"line {flights[-1].number}", f"{doubt}, which was used"))
    if departure is None:
        pairing.report, departure = report, lead
    elif departure - lead < pairing.duties[-1].span[1]:
        opening.refuse("by the ground time above, this report is before the last release")
    timed = (leg._replace(span=(departure + leg.span[0], departure + leg.span[1])) for leg in legs)
    span = departure - lead, departure + legs[-1].span[1] + tail
    pairing.duties.append(PrintedDuty(span, tuple(timed)))
    return departure + elapsed


def _in_small_hours(clock: int, minutes: int) -> bool:
    return clock < _SMALL_HOURS or clock + minutes >= _DAY


def _dates(lines: list[_TextLine], period: Period) -> list[date]:
    """Read the calendar in the margin by place, since a day's number can occur twice."""
    sunday = period.start - timedelta((period.start.weekday() + 1) % 7)
    dates = []
    rows = (line for line in lines if _CALENDAR_ROW.search(line.text, _CALENDAR_FROM))
    for week, line in enumerate(rows):
        bar = line.text.find("|", _CALENDAR_FROM)
        # Bars follow Sunday and Friday, and days before the period are blank.
        left = _CALENDAR_COLUMN if bar < 0 else bar - (2 if bar < _CALENDAR_FROM + 14 else 17)
        for weekday in range(7):
            cell = line.text[left + 3 * weekday :][:2].strip()
            if cell not in ("", "--"):
                day = sunday + timedelta(7 * week + weekday)
                if cell.lstrip("0") != str(day.day):
                    line.refuse(f"the calendar has {shown(cell)} in the place of {day}")
                dates.append(day)
    return dates
