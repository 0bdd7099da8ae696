"""Reads the files of an import, and splits the columns that hold several things."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from crewiis.files.disk import PathLike, read_bytes
from crewiis.files.packets.layout import Layout
from crewiis.files.packets.recognition import NO_PACKETS, is_packet
from crewiis.files.tables.columns import Kind, header_key, is_known_header, read_header
from crewiis.files.tables.options import Findings, ImportOptions
from crewiis.files.tables.read.packets import Packets, ReadPacket
from crewiis.files.tables.read.text import decode, read_text
from crewiis.files.tables.read.workbook import read_workbook
from crewiis.files.tables.recognise.headers import find_table
from crewiis.files.tables.sheet import HEADER_DEPTH, UNSPLIT, Sheet, SheetRow
from crewiis.files.tables.table import MOST_COLUMNS, MOST_RECORDS
from crewiis.files.tables.time_cells import possible_dates
from crewiis.runtime.control import Control
from crewiis.runtime.errors import InputError, InputProblem

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
TEMPLATE_GUIDE = "Guide"

_SAVE = "save its tables as .xlsx or CSV"
_EXPORT = "export the data as .xlsx or CSV"
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": f"an old .xls workbook, or one with a password; {_SAVE}",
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
        self._packets = Packets()

    def read(
        self, findings: Findings, control: Control
    ) -> tuple[list[Sheet], dict[Path, ReadPacket]]:
        """Read every file, and report those that can't be."""
        sheets: list[Sheet] = []
        packets = {}
        files = self._sorted_out(findings)
        for path, packet in files.items():
            control.report(f"Reading {path.name}")
            try:
                if not packet:
                    sheets += map(split_columns, self._sheets(path, findings, control))
                elif path in self.paths or self._packets.holds_trips(path, findings, control):
                    alone = sum(files.values()) == 1
                    packets[path] = self._packets.read(path, alone, findings, control)
            except InputError as error:
                for problem in error.problems:
                    place = ", ".join(filter(None, (error.source, problem.place)))
                    findings.refuse(place, problem.message)
        return sheets, packets

    def _sorted_out(self, findings: Findings) -> dict[Path, bool]:
        """List the files to read, each with whether it is a bid packet."""
        try:
            layout, is_sound = self._packets.layout(findings), True
        except InputError as error:
            findings.refuse_all(error.problems)
            layout, is_sound = self._packets.last_layout, False
        files = {path: is_packet(path, layout) for path in self._files(layout)}
        if any(files.values()) or not findings.options.layout:
            return files
        likely = {path: path.suffix.lower() not in NO_PACKETS for path in files}
        if not any(likely.values()):
            findings.warn("--layout", "none of the files is a bid packet, so it was not used")
        # Its writer wants to see what the layout makes of them.
        return {path: packet for path, packet in likely.items() if is_sound or not packet}

    def _files(self, layout: Layout | None) -> Iterator[Path]:
        found: dict[Path, Path] = {}
        for path in self.paths:
            inside = sorted(path.iterdir()) if path.is_dir() else []
            inside = [file for file in inside if _is_data_file(file, layout)]
            for file in inside or [path]:
                found.setdefault(file.absolute(), file)
        yield from found.values()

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


def _is_data_file(path: Path, layout: Layout | None) -> bool:
    """Leave out hidden files and the lock file of a workbook that is open."""
    is_known = path.suffix.lower() in TABLE_SUFFIXES or is_packet(path, layout)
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
