"""Reads the files of an import, and splits the columns that hold several things."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from crewiis.files.disk import PathLike, read_bytes
from crewiis.files.packets.packet import is_packet, read_packet
from crewiis.files.tables.columns import Kind, header_key, is_known_header, read_header
from crewiis.files.tables.options import Findings, ImportOptions
from crewiis.files.tables.read.text import decode, read_text
from crewiis.files.tables.read.workbook import read_workbook
from crewiis.files.tables.recognise.headers import find_table
from crewiis.files.tables.sheet import HEADER_DEPTH, UNSPLIT, Sheet, SheetRow
from crewiis.files.tables.table import MOST_COLUMNS, MOST_RECORDS
from crewiis.files.tables.time_cells import possible_dates
from crewiis.month.month import Month
from crewiis.month.records import Period
from crewiis.month.words import listed
from crewiis.runtime.control import Control
from crewiis.runtime.errors import InputError, InputProblem

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
TEMPLATE_GUIDE = "Guide"

_SAVE = "save its tables as .xlsx or CSV"
_EXPORT = "export the data as .xlsx or CSV"
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": f"an old .xls workbook, or one with a password; {_SAVE}",
    b"%PDF": f"a PDF file; {_SAVE}",
    b"\x1f\x8b": f"a compressed file; {_SAVE}",
    b"{\\rtf": f"a word processor's document; {_EXPORT}",
    b"{": f"a JSON file; if it is a month file, open it instead, or else {_SAVE}",
    **dict.fromkeys((b"\x89PNG", b"\xff\xd8\xff", b"GIF8"), f"a picture; {_EXPORT}"),
    b"SQLite format": f"a database; {_EXPORT}",
}
_FOREIGN_TEXT = {
    r"(?s)(<\?xml[^>]*>\s*|<!--.*?-->\s*)*<(!doctype html|html|head|body|table|meta|div)\b": (
        "a web page (HTML), not a table; open it in Excel, and save it as .xlsx or CSV"
    ),
    r"<\?xml": f"an XML file, not a table; open it in Excel and {_SAVE}",
    r"mime-version:": f"a saved web page or e-mail, not a table; open it in Excel and {_SAVE}",
    r"begin:vcalendar": f"a calendar (iCalendar), not a table; {_EXPORT}",
    r"1airline standard schedule": (
        "an SSIM schedule, whose flights are in no pairing; export the pairings as .xlsx or CSV"
    ),
}
_MONTH_HEADERS = {"name", "timezone", "period_start", "period_end"}
_SLASHED = re.compile(r"\b(a/c|f/o|f/a|s/o)\b", re.IGNORECASE)
_RANGES = (
    "effective",
    "eff",
    "effectivedates",
    "effectiverange",
    "effectiveperiod",
    "validity",
    "valid",
)
_ANY_YEAR = date(2000, 7, 1)

Splitter = Callable[[str], list[str] | None]


class Sources:
    """Keeps what is slow to read, so that it can be imported again under other options."""

    def __init__(self, paths: Iterable[PathLike]) -> None:
        self.paths = [Path(path) for path in paths]
        self._workbooks: dict[bytes, tuple[list[Sheet], list[InputProblem]]] = {}
        self._packets: dict[tuple[Path, int, str | None], tuple[Month, list[InputProblem]]] = {}

    def read(self, findings: Findings, control: Control) -> tuple[list[Sheet], dict[Path, Month]]:
        """Read every file, and report those that can't be."""
        files = {path: is_packet(path) for path in self._files()}
        sheets: list[Sheet] = []
        packets = {}
        for path, packet in files.items():
            control.report(f"Reading {path.name}")
            try:
                if packet:
                    packets[path] = self._packet(path, sum(files.values()) == 1, findings)
                else:
                    sheets += map(split_columns, self._sheets(path, findings, control))
            except InputError as error:
                for problem in error.problems:
                    place = ", ".join(filter(None, (error.source, problem.place)))
                    findings.refuse(place, problem.message)
        return sheets, packets

    def _files(self) -> Iterator[Path]:
        found: dict[Path, Path] = {}
        for path in self.paths:
            inside = sorted(filter(_is_data_file, path.iterdir())) if path.is_dir() else []
            for file in inside or [path]:
                found.setdefault(file.absolute(), file)
        yield from found.values()

    def _packet(self, path: Path, alone: bool, findings: Findings) -> Month:
        """Among several packets each is in its base's zone, and the option names the month's."""
        zone = findings.options.timezone
        if zone and not alone:
            with suppress(InputError):
                return self._packet_in(path, None, findings)
        return self._packet_in(path, zone, findings)

    def _packet_in(self, path: Path, zone: str | None, findings: Findings) -> Month:
        key = path, hash(read_bytes(path)), zone
        if key not in self._packets:
            warned: list[InputProblem] = []
            self._packets[key] = read_packet(path, timezone=zone, on_warning=warned.append), warned
        findings.warnings += self._packets[key][1]
        return self._packets[key][0]

    def _sheets(self, path: Path, findings: Findings, control: Control) -> list[Sheet]:
        content = read_bytes(path)
        if content.startswith(b"PK\x03\x04"):
            return self._workbook(content, str(path), findings, control)
        for mark, what in _FOREIGN.items():
            if content.startswith(mark):
                raise InputError.at(path, f"this is {what}")
        opening = content[:2_000].replace(b"\0", b"").decode("ascii", "ignore").lstrip().lower()
        for pattern, what in _FOREIGN_TEXT.items():
            if re.match(pattern, opening):
                raise InputError.at(path, f"this is {what}")
        text = decode(content, str(path), findings)
        if text is not None and not text.strip():
            raise InputError.at(path, "the file is empty")
        return [] if text is None else [read_text(text, str(path), control)]

    def _workbook(
        self, content: bytes, file: str, findings: Findings, control: Control
    ) -> list[Sheet]:
        key = file.encode(errors="replace") + content
        if key not in self._workbooks:
            own = Findings(findings.options)
            check = partial(_check_size, options=findings.options)
            self._workbooks[key] = read_workbook(content, file, check, own, control), own.warnings
        sheets, warned = self._workbooks[key]
        findings.warnings += warned
        sheets = [sheet for sheet in sheets if sheet.rows]
        return [replace(sheet, exported=_is_export(sheets)) for sheet in sheets]


def _is_export(sheets: Sequence[Sheet]) -> bool:
    """Go by the sheets, which outlive saving in another program. A template is no export."""
    headers = {sheet.title: set(sheet.rows[0].cells) for sheet in sheets}
    has_lists = all("id" in headers.get(title, ()) for title in ("Crew", "Rotations", "Activities"))
    return (
        has_lists
        and headers.get("Month", set()) >= _MONTH_HEADERS
        and TEMPLATE_GUIDE not in headers
    )


def _is_data_file(path: Path) -> bool:
    """Leave out hidden files and the lock file of a workbook that is open."""
    is_known = path.suffix.lower() in TABLE_SUFFIXES or is_packet(path)
    return is_known and not path.name.startswith((".", "~$"))


def _check_size(head: Sheet, rows: int, options: ImportOptions) -> None:
    """Refuse an oversized sheet from its first rows, before the slow reading of the rest."""
    if rows > min(MOST_RECORDS[kind] for kind in (Kind.CREW, Kind.ROTATIONS)):
        table = find_table(head, options)
        records = rows - (HEADER_DEPTH - len(table.rows))
        if (
            table.kind
            and records > (most := table.most_rows)
            and head.title not in ("Duties", "Legs")
        ):
            raise InputError.at(
                head.place, f"{records:,} rows of {table.kind}; the limit is {most:,}"
            )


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


def split_columns(sheet: Sheet) -> Sheet:
    """Give each part of such a column a column of its own."""
    for index, row in enumerate(() if sheet.exported else sheet.rows[:HEADER_DEPTH]):
        if not any(map(is_known_header, row.cells[:MOST_COLUMNS])):
            continue
        for position, header in enumerate(row.cells[:MOST_COLUMNS]):
            later = (other.cell(position) for other in sheet.rows[index + 1 : index + HEADER_DEPTH])
            below = filter(None, later)
            if headers := _category(header):
                split = partial(_parts, count=len(headers))
                if any(map(split, below)) and _heads_its_table(sheet, index):
                    return _split(sheet, index, position, headers, split)
            if header_key(header) in _RANGES and any(len({*(_range(t) or ())}) > 1 for t in below):
                return _split(sheet, index, position, ("Effective from", "Effective to"), _range)
    return sheet


def _heads_its_table(sheet: Sheet, index: int) -> bool:
    """Below a row that is as full, such a text is a value, as in a guide to the columns."""
    *above, own = (sum(map(bool, row.cells)) for row in sheet.rows[: index + 1])
    return all(width < own for width in above)


def _category(header: str) -> list[str]:
    parts = [part.strip() for part in re.split(r"[-/,+]", re.sub("(?i)a/c", "AC", header[:60]))]
    fields = {read_header(Kind.CREW, part).field for part in parts} if len(parts) > 1 else {None}
    return parts if len(fields) == len(parts) and fields <= {"base", "fleets", "position"} else []


def _parts(text: str, count: int) -> list[str] | None:
    guarded = _SLASHED.sub(lambda found: found[0].replace("/", "\0"), text)
    for separator in (r"\s+", "-", "/", ",", r"[-/,_\s]+"):
        parts = [part.strip(" /,") for part in re.split(separator, guarded)]
        if len(parts) == count and all(parts):
            return [part.replace("\0", "/") for part in parts]
    return None


def _range(text: str) -> list[str] | None:
    for gap in re.finditer(r" ?(?:-|–|\.\.| to | thru | au ) ?| ", text[:60], re.IGNORECASE):
        ends = [text[: gap.start()], text[gap.end() :]]
        if all(possible_dates(end, _ANY_YEAR) for end in ends):
            return ends
    return [text, text] if possible_dates(text, _ANY_YEAR) else None


def _split(sheet: Sheet, top: int, at: int, headers: Sequence[str], split: Splitter) -> Sheet:
    more = len(headers) - 1

    def widened(index: int, row: SheetRow) -> SheetRow:
        text = row.cell(at)
        if len(row.cells) <= at:
            return row
        if text == sheet.rows[top].cell(at):
            parts = list(headers)
        elif index < top or not text or sum(map(bool, row.cells)) == 1:
            parts = [text, *[""] * more]
        else:
            parts = split(text) or [text, *[UNSPLIT] * more]
        return SheetRow(row.number, [*row.cells[:at], *parts, *row.cells[at + 1 :]])

    merged = {
        (r, c + more * (c > at)): last + more * (c > at) for (r, c), last in sheet.merged.items()
    }
    return replace(sheet, rows=[widened(*pair) for pair in enumerate(sheet.rows)], merged=merged)
