"""Gathers a packet's lines into trips, duties and legs, with every value still as printed."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from typing import NamedTuple, NoReturn

from crewiis.files.packets import fields
from crewiis.files.packets.fields import FIELDS, Of
from crewiis.files.packets.layout import Layout, Match
from crewiis.files.packets.pages import Line, Page, in_reading_order
from crewiis.month.value_types import shown
from crewiis.runtime.control import Control
from crewiis.runtime.errors import InputError, InputProblem

_LISTS = ("dates", "except_dates", "part_credit")
_BODY = (Of.TRIP, Of.DUTY, Of.LEG)
_A_DATE = re.compile(rf"(?<!\w){fields.DATE}(?![\w./])")


class ReadLine(NamedTuple):
    """A line, and how it was read. A page that holds no trips is `skipped`."""

    line: Line
    match: Match
    skipped: bool

    @property
    def kind(self) -> str:
        """What the line was taken for, or nothing."""
        is_used = not self.skipped or self.match.tells_of(Of.PAGE, Of.TOTAL)
        return ", ".join(self.match.kinds) if is_used else ""

    @property
    def label(self) -> str:
        """Its kind, or why it has none."""
        if self.match.cells and not (self.kind or self.skipped):
            return "calendar"
        return self.kind or ("(page skipped)" if self.skipped else "(not used)")

    @property
    def reading(self) -> str:
        """Its fields and their text."""
        found = dict(self.match.values) if self.kind else {}
        if self.match.cells and not self.skipped:
            found["calendar"] = " ".join(self.match.cells)
        return "; ".join(f"{name} {text}" for name, text in found.items())


class Value(NamedTuple):
    """A field's text and where it stands. Reading it raises `InputError` if it has no meaning."""

    name: str
    text: str
    line: Line

    def refuse(self, cause: str) -> NoReturn:
        raise InputError.at(self.line.place, cause)

    def clock(self) -> int:
        try:
            return fields.parse_clock(self.text)
        except ValueError as error:
            self.refuse(fields.unreadable(self.name, self.text, error))

    def minutes(self, layout: Layout) -> int:
        unit = FIELDS[self.name].shape == "credit" and layout.settings.credit_unit
        try:
            style = "hours" if unit else layout.settings.durations
            return fields.parse_duration(self.text, style, unit or 60)
        except ValueError as error:
            self.refuse(fields.unreadable(self.name, self.text, error))

    def days(self, layout: Layout, near: date | None) -> list[date]:
        try:
            texts = re.findall(fields.DATE, self.text)
            return [fields.parse_date(text, layout.settings.dates, near) for text in texts]
        except ValueError as error:
            self.refuse(fields.unreadable(self.name, self.text, error))


Values = dict[str, Value]


@dataclass
class PrintedDuty:
    """A duty's own fields, and those of each of its legs."""

    values: Values = field(default_factory=dict)
    legs: list[Values] = field(default_factory=list)
    is_over: bool = False


@dataclass
class PrintedTrip:
    """One pairing. `values` includes its page's; `lists` has the fields that may be repeated."""

    head: Line
    values: Values
    lines: list[Line] = field(default_factory=list)
    lists: list[Value] = field(default_factory=list)
    cells: list[Value] = field(default_factory=list)
    duties: list[PrintedDuty] = field(default_factory=list)
    faults: list[InputProblem] = field(default_factory=list)

    @property
    def number(self) -> str:
        return self.values["number"].text

    def text(self, name: str) -> str:
        """Return a field's text, which is empty if it is not printed."""
        return self.values[name].text if name in self.values else ""


class Section(NamedTuple):
    """Trips, and the line of totals after them, if there is one."""

    trips: list[PrintedTrip]
    totals: Values


def read_lines(pages: Sequence[Page], layout: Layout, control: Control) -> list[ReadLine]:
    """Read each line, column by column."""
    read, found = cache(layout.read), []
    for page in pages:
        control.checkpoint()
        lines = in_reading_order(page, layout.settings.columns, lambda t: len(read(t).values))
        matches = [read(line.text) for line in lines]
        skipped = not any(len(m.values) > 1 and m.tells_of(*_BODY) for m in matches)
        found += [ReadLine(*pair, skipped) for pair in zip(lines, matches, strict=True)]
    return found


def page_values(lines: Sequence[ReadLine]) -> Iterator[Value]:
    """List what the heads and feet of pages say."""
    for line, match, _ in lines:
        for name, text in match.values.items():
            if FIELDS[name].of is Of.PAGE:
                yield Value(name, text, line)


def gather(lines: Sequence[ReadLine], layout: Layout) -> tuple[list[Section], list[InputProblem]]:
    """Make sections of trips, and name the lines that belong to no trip."""
    sections, strays = [Section([], {})], list[InputProblem]()
    of_pages: dict[int, Values] = {}
    for value in reversed(list(page_values(lines))):  # A page's foot speaks of the trips above it.
        of_pages.setdefault(value.line.page, {})[value.name] = value
    of_page: Values = {}
    trip = None
    closing = layout.fields & {"release"} or {"layover", "duty", "report_to_arrival"}
    for line, match, skipped in lines:
        values = {name: Value(name, text, line) for name, text in match.values.items()}
        of_page |= of_pages.pop(line.page, {})
        of_page |= {name: v for name, v in values.items() if FIELDS[name].of is Of.PAGE}
        if match.tells_of(Of.TOTAL):
            sections[-1].totals.update(values)
            sections.append(Section([], {}))
            trip = None
        elif skipped:
            continue
        elif "number" in values:
            sections[-1].trips.append(trip := PrintedTrip(line, dict(of_page)))
        elif not match.kinds and (fault := _unread(line, trip, layout)):
            (trip.faults if trip else strays).append(InputProblem(line.place, fault))
        if trip:
            trip.lines.append(line)
            trip.cells += (Value("calendar", cell, line) for cell in match.cells)
            _add(trip, values, closing)
        elif match.tells_of(*_BODY):
            fault = f"this {match.kinds[0]} line belongs to no trip; a trip's head is missing above"
            strays.append(InputProblem(line.place, fault))
    return [section for section in sections if section.trips or section.totals], strays


def _unread(line: Line, trip: PrintedTrip | None, layout: Layout) -> str | None:
    """Most lines that fit no pattern are hotels. These may change when a trip flies."""
    text = shown(" ".join(line.text.split()))
    if kind := layout.meant_as(line.text):
        return f"{text} starts as a line of the kind {shown(kind)} does, but can't be read as one"
    if trip and not any(duty.legs for duty in trip.duties) and _A_DATE.search(line.text):
        return f"{text} has a date, and the layout has no pattern for it"
    return None


def _add(trip: PrintedTrip, values: Values, closing: set[str]) -> None:
    def of(thing: Of) -> Values:
        return {name: value for name, value in values.items() if FIELDS[name].of is thing}

    own, leg = of(Of.DUTY), of(Of.LEG)
    last = trip.duties[-1] if trip.duties else None
    if own or leg:
        if last is None or (leg and last.is_over) or (last.legs and "report" in own):
            trip.duties.append(last := PrintedDuty())
        _merge(trip, last.values, own)
        last.legs += [leg] if leg else []
        last.is_over |= bool(last.legs) and not closing.isdisjoint(own)
    whole = of(Of.TRIP)
    trip.lists += [whole.pop(name) for name in _LISTS if name in whole]
    _merge(trip, trip.values, whole)


def _merge(trip: PrintedTrip, known: Values, values: Values) -> None:
    for name, value in values.items():
        if (first := known.setdefault(name, value)).text != value.text:
            what = name.replace("_", " ")
            fault = f"it has a second {what}, {value.text} after {first.text}; a line is missing"
            trip.faults.append(InputProblem(value.line.place, fault))
