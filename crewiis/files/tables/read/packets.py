"""The bid packets of an import: read once, decided on where unsound, and put together."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from crewiis.files.disk import read_bytes
from crewiis.files.packets.layout import Layout, load_layout, shipped_layouts
from crewiis.files.packets.packet import Given, Packet, read_packet
from crewiis.files.packets.pages import MOST_BYTES, Page, read_pages
from crewiis.files.packets.recognition import layout_of
from crewiis.files.tables.options import Findings, Question
from crewiis.month.month import Month
from crewiis.month.records import Period
from crewiis.month.words import counted, listed
from crewiis.runtime.control import Control
from crewiis.runtime.errors import InputError, InputProblem

LEAVE, KEEP = UNSOUND_TRIPS = ("leave", "keep")
_MOST_NAMED = 200


class ReadPacket(NamedTuple):
    """A packet, with its month unless a problem or a question is in the way."""

    packet: Packet
    month: Month | None


class Packets:
    """Keeps each file's pages and last reading, since a preview imports at every change."""

    def __init__(self) -> None:
        self.last_layout: Layout | None = None
        self._pages: dict[Path, tuple[int, list[Page]]] = {}
        self._read: dict[Path, tuple[object, Packet]] = {}

    def layout(self, findings: Findings) -> Layout | None:
        """Read the user's layout again, as they may be working on it. Raises `InputError`."""
        found, path = None, findings.options.layout or findings.given("layout", "")
        if path and not findings.options.layout and not Path(path).exists():
            findings.warn(path, "the layout of the last import is no longer there")
        elif path:
            found = load_layout(path)
        if not (found and self.last_layout and found.settings == self.last_layout.settings):
            self.last_layout = found
        return self.last_layout

    def holds_trips(self, path: Path, findings: Findings, control: Control) -> bool:
        """A folder may hold other PDFs, such as notices. Say that such a one is left out."""
        try:
            if layout_of(self._pages_of(path, control), self.last_layout):
                return True
            cause = "it holds no trips in a known layout"
        except InputError as error:
            cause = error.problems[0].message
        findings.leave_out("file", str(path), [path.name], cause, f"left out: {cause}")
        return False

    def read(self, path: Path, alone: bool, findings: Findings, control: Control) -> ReadPacket:
        """Among several packets each is in its base's zone, and the option names the month's."""
        options = findings.options
        stations = {
            key.removeprefix("station:"): zone
            for key, zone in options.answers.items()
            if key.startswith("station:")
        }
        given = Given(options.timezone, options.period, stations)
        packet = self._packet(path, given if alone else replace(given, timezone=None), control)
        if packet.problems and not alone:
            packet = self._packet(path, given, control)
        if options.layout and alone and packet.layout and packet.layout is not self.last_layout:
            unused = f"--layout fits none of its trips, so it was read as: {packet.layout.name}"
            findings.warn(str(path), unused)
        findings.refuse_all(_in(path, packet.problems))
        findings.warnings += _in(path, packet.warnings)
        if not packet.problems:
            pages = map(str, packet.skipped_pages())
            findings.leave_out("page", str(path), pages, "no trips are printed there")
        if packet.problems or not (choice := _decided(path, packet, findings)):
            return ReadPacket(packet, None)
        try:
            return ReadPacket(packet, packet.month(unsound=choice == KEEP))
        except InputError as error:
            findings.refuse_all(_in(path, error.problems))
            return ReadPacket(packet, None)

    def _pages_of(self, path: Path, control: Control) -> list[Page]:
        content = read_bytes(path, MOST_BYTES)
        if self._pages.get(path, (None,))[0] != hash(content):
            try:
                self._pages[path] = hash(content), read_pages(content, control)
            except InputError as error:
                raise InputError(error.problems, str(path)) from None
        return self._pages[path][1]

    def _packet(self, path: Path, given: Given, control: Control) -> Packet:
        pages = self._pages_of(path, control)
        key = self._pages[path][0], self.last_layout, given
        if self._read.get(path, (None,))[0] != key:
            if layout := layout_of(pages, self.last_layout) or self.last_layout:
                packet = read_packet(pages, layout, given, control)
            else:
                packet = Packet.unread(pages, _in_no_layout())
            self._read[path] = key, packet
        return self._read[path][1]


def _in_no_layout() -> InputProblem:
    known = listed((layout.name for layout in shipped_layouts().values()), 9, "or")
    return InputProblem(
        "",
        f"this PDF holds no trips in the layout of {known}. If it is another airline's bid packet,"
        " describe its lines in a layout file (--layout)."
        " If it is a table, save it as .xlsx or CSV",
    )


def _in(path: Path, problems: Sequence[InputProblem]) -> list[InputProblem]:
    found = [
        InputProblem(", ".join(filter(None, (str(path), problem.place))), problem.message)
        for problem in problems[:_MOST_NAMED]
    ]
    if more := problems[_MOST_NAMED:]:
        found.append(InputProblem(str(path), f"there are {len(more):,} more like these"))
    return found


def _decided(path: Path, packet: Packet, findings: Findings) -> str | None:
    """Name whatever does not add up, and ask what is to be done with it."""
    if not packet.faults:
        return KEEP
    unsound = [trip for trip in packet.trips if trip.fault]
    text, ways = (
        "the packet does not add up. Its trips can be",
        {KEEP: "imported as they were read"},
    )
    if unsound:
        count = counted(len(unsound), "trip") + f" of {len(packet.trips):,}"
        text = f"{count} did not add up. {'They' if unsound[1:] else 'It'} can be"
        if unread := sum(not trip.dated for trip in unsound):
            ways[KEEP] += f", but for {unread:,} that could not be"
        ways = {LEAVE: "left out"} | (ways if unread < len(unsound) else {})
    question = Question("unsound_trips", str(path), str(path), text, ways)
    if findings.given(question.option, question.subject) not in ways:
        findings.refuse_all(_in(path, packet.faults))
        return findings.ask(question)
    choice = findings.ask(question)
    dropped = {t.fault: t for t in unsound if t.fault and (choice == LEAVE or not t.dated)}
    for fault, trip in dropped.items():
        place, warning = f"{path}, {fault.place}", f"{fault.message}; the trip is left out"
        findings.leave_out("trip", place, [trip.printed.number], fault.message, warning)
    findings.warnings += _in(path, [fault for fault in packet.faults if fault not in dropped])
    return choice


def one_month(packets: Sequence[Month], findings: Findings) -> Month | None:
    """Put packets together. Where two use one id, each of the two gains its base."""
    if len(packets) < 2:
        return next(iter(packets), None)
    trips = [trip for packet in packets for trip in packet.rotations]
    uses = Counter(trip.id for trip in trips)
    trips = [replace(t, id=f"{t.id}-{t.base}") if uses[t.id] > 1 else t for t in trips]
    if twice := [key for key, count in Counter(trip.id for trip in trips).items() if count > 1]:
        findings.refuse("", f"two packets have the same trips, such as {twice[0]}; leave one out")
        return packets[0]
    periods = [packet.calendar.period for packet in packets]
    period = Period(min(p.start for p in periods), max(p.end for p in periods))
    if len(set(periods)) > 1 and not findings.options.period:
        cause = (
            f"the packets' periods differ, so the month runs from {period.start} to {period.end}"
        )
        findings.suggest("", cause, "to change that, give --period")
    zone = packets[0].timezone
    if len({packet.timezone for packet in packets}) > 1 and not findings.options.timezone:
        cause = f"the packets' bases are in different zones, and days are counted in {zone}"
        findings.suggest("", cause, "to change that, give --timezone")
    name = listed(dict.fromkeys(trip.base for trip in trips))
    return Month(rotations=tuple(trips), name=name, timezone=zone, period=period)
