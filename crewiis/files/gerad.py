"""Reads a folder of the GERAD airline data sets.

The format is that of A. Kasirzadeh, M. Saddoune and F. Soumis, "Airline crew scheduling: models,
algorithms, and data sets", EURO Journal on Transportation and Logistics 6 (2017).
"""

import csv
import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from crewiis.files.disk import PathLike, read_bytes
from crewiis.month import size_limits
from crewiis.month.month import Month
from crewiis.month.records import Person, Rotation, epoch_minutes
from crewiis.month.validation import require_valid
from crewiis.month.value_types import shown
from crewiis.month.words import hmm
from crewiis.runtime.errors import InputError, InputProblem

FOLDER_BYTES = 16 * 2**20
_CELL_LENGTH = 60
_MOST_PROBLEMS = 200
_BASES_FILE = "listOfBases.csv"
_PAIRINGS_FILE = "initialSolution.in"
_DAY_FILE = re.compile(r"day_(\d{1,9})\.csv", re.ASCII)
_LEG_COLUMNS = (
    "leg_nb", "airport_dep", "date_dep", "hour_dep", "airport_arr", "date_arr", "hour_arr",
)  # fmt: skip
_BASE_COLUMNS = ("airport", "status", "nbEmployees")
_SYNONYMS = {"isbase": "status"}
_DEADHEAD = "TDH_"
_PAIRING = re.compile(r"Pairing (\w+) ?: ?Base ([^ :]+) ?:(.*);", re.IGNORECASE)
_MOMENT = re.compile(r"(\d{4})[-/](\d\d?)[-/](\d\d?) (\d\d?):(\d\d)(?::00)?", re.ASCII)


class _Leg(NamedTuple):
    origin: str
    departure: datetime
    destination: str
    arrival: datetime

    @property
    def minutes(self) -> int:
        return epoch_minutes(self.arrival) - epoch_minutes(self.departure)


def load_gerad(
    folder: PathLike, *, rest: int = 0, min_credit: int = 0, max_credit: int = 5100
) -> Month:
    """Make a month with one seat a pairing, and as many people at each base as the data count.

    Durations are minutes, and times are read as UTC. Raises `InputError` with all that is wrong.
    """
    if problems := list(_option_problems(rest, min_credit, max_credit)):
        raise InputError(problems)
    reader = _Reader(Path(folder))
    head_counts = reader.head_counts()
    rotations = tuple(reader.pairings(reader.legs(), head_counts, rest))
    reader.raise_problems()
    crew = tuple(
        Person(f"{base}-{number:03}", base=base, min_credit=min_credit, max_credit=max_credit)
        for base, count in (head_counts or {}).items()
        for number in range(1, count + 1)
    )
    month = Month(crew, rotations, name=f"GERAD {Path(folder).resolve().name}")
    require_valid(month, str(folder))
    return month


def _option_problems(rest: int, min_credit: int, max_credit: int) -> Iterator[InputProblem]:
    options = {"rest": rest, "minimum credit": min_credit, "maximum credit": max_credit}
    for name, minutes in options.items():
        if not 0 <= minutes <= size_limits.MINUTES:
            yield InputProblem(
                name, f"expected 0:00 to {hmm(size_limits.MINUTES)}, got {hmm(minutes)}"
            )
    if min_credit > max_credit:
        fault = f"{hmm(min_credit)} is above the maximum credit of {hmm(max_credit)}"
        yield InputProblem("minimum credit", fault)


class _Reader:
    """Reads as much as it can, and reports nothing that only follows from an earlier problem."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._problems: list[InputProblem] = []
        self._every_table_read = True
        self._files = _find_files(folder)

    def raise_problems(self) -> None:
        """Raise `InputError` if anything was wrong."""
        if self._problems:
            raise InputError(self._problems, str(self._folder))

    def head_counts(self) -> dict[str, int] | None:
        """Count the crew of each base; None if the list of bases has problems."""
        counts: dict[str, int] = {}
        earlier_problems = len(self._problems)
        for place, (airport, status, people) in self._table(_BASES_FILE, _BASE_COLUMNS):
            count = _whole_number(people)
            if not airport or airport in counts:
                self._refuse(place, f"the airport {shown(airport)} is empty or listed twice")
            elif _whole_number(status) not in (0, 1):
                self._refuse(place, f"expected the status 0 or 1, got {shown(status)}")
            elif count is None:
                self._refuse(place, f"expected a head count, got {shown(people)}")
            elif _whole_number(status):
                counts[airport] = count
        if (total := sum(counts.values())) > size_limits.CREW:
            self._refuse(_BASES_FILE, f"{total:,} people; the limit is {size_limits.CREW:,}")
        return counts if len(self._problems) == earlier_problems else None

    def legs(self) -> dict[str, _Leg | None]:
        """Read the legs of all days. One that has a problem is None."""
        legs: dict[str, _Leg | None] = {}
        self._every_table_read = True
        for name in self._files:
            if name in (_BASES_FILE, _PAIRINGS_FILE):
                continue
            for place, (leg_id, *cells) in self._table(name, _LEG_COLUMNS):
                try:
                    if not leg_id or leg_id in legs:
                        raise ValueError(f"the leg {shown(leg_id)} is empty or listed twice")
                    legs[leg_id] = _leg(*cells)
                except ValueError as error:
                    self._refuse(place, str(error))
                    legs[leg_id] = None
        return legs

    def pairings(
        self, legs: dict[str, _Leg | None], bases: dict[str, int] | None, rest: int
    ) -> Iterator[Rotation]:
        """Turn each sound pairing into a rotation."""
        numbers: set[str] = set()
        for place, number, base, names in self._pairing_lines():
            if number in numbers:
                self._refuse(place, f"pairing {number} is listed twice")
            numbers.add(number)
            if bases is not None and base not in bases:
                self._refuse(place, f"pairing {number}: {base} is not a base in {_BASES_FILE}")
            leg_ids = [name.removeprefix(_DEADHEAD) for name in names]
            for leg_id in leg_ids:
                if leg_id not in legs and self._every_table_read:
                    fault = f"names the leg {shown(leg_id)}, which is in no day_N.csv"
                    self._refuse(place, f"pairing {number} {fault}")
            found = [leg for leg_id in leg_ids if (leg := legs.get(leg_id))]
            if len(found) == len(names):
                try:
                    yield _rotation(number, base, names, found, rest)
                except ValueError as error:
                    self._refuse(place, f"pairing {number}: {error}")

    def _pairing_lines(self) -> Iterator[tuple[str, str, str, list[str]]]:
        lines = self._lines(_PAIRINGS_FILE)
        if lines is None:
            return
        filled = [(number, " ".join(line.split())) for number, line in lines]
        if not filled or filled[-1][1].replace(" ", "") not in ("};", "}"):
            self._refuse(_PAIRINGS_FILE, 'the closing "};" is missing; is the file cut short?')
        if (count := len(filled) - 2) > size_limits.ROTATIONS:
            self._refuse(
                _PAIRINGS_FILE, f"{count:,} pairings; the limit is {size_limits.ROTATIONS:,}"
            )
            return
        for number, line in filled:
            place = f"{_PAIRINGS_FILE}, line {number}"
            if match := _PAIRING.fullmatch(line):
                yield place, match[1], match[2], [name.strip() for name in match[3].split(",")]
            elif line.replace(" ", "").lower() not in ("solution={", "};", "}"):
                example = "Pairing 1 : Base BASE1 : LEG_01_0 , LEG_01_1;"
                self._refuse(place, f'expected a line like "{example}", got {shown(line)}')

    def _table(self, name: str, columns: Sequence[str]) -> Iterator[tuple[str, list[str]]]:
        """Yield the place and the named cells of each row below the header."""
        lines = self._lines(name)
        header = None if lines is None else _find_header(lines, columns)
        if lines is None or header is None:
            self._every_table_read = False
            if lines is not None:
                self._refuse(name, f"no header names the columns {', '.join(columns)}")
            return
        for number, line in lines[header.row + 1 :]:
            cells = _cells(line, header.delimiter)
            if not any(cells):
                continue
            if fault := _row_fault(cells, header):
                self._every_table_read = False
                self._refuse(f"{name}, line {number}", f"{fault}: {shown(line)}")
            else:
                yield f"{name}, line {number}", [cells[position] for position in header.positions]

    def _lines(self, name: str) -> list[tuple[int, str]] | None:
        """Number the lines that are not blank; None if the file can't be read."""
        try:
            content = read_bytes(self._files[name], FOLDER_BYTES)
            text = content.decode(json.detect_encoding(content))
        except InputError as error:
            self._refuse(name, error.problems[0].message)
        except UnicodeDecodeError as error:
            number = content.count(b"\n", 0, error.start) + 1
            self._refuse(f"{name}, line {number}", "not UTF-8 text; save the file as UTF-8")
        else:
            lines = enumerate(text.rstrip("\x1a").splitlines(), 1)
            return [(number, line) for number, line in lines if line.strip()]
        return None

    def _refuse(self, place: str, message: str) -> None:
        if len(self._problems) == _MOST_PROBLEMS:
            self._problems.append(InputProblem("", f"stopped after {_MOST_PROBLEMS} problems"))
            self.raise_problems()
        self._problems.append(InputProblem(place, message))


def _find_files(folder: Path) -> dict[str, Path]:
    """Find the files by name, in any case, and hold them to the size limit."""
    try:
        present = {path.name.lower(): path for path in folder.iterdir() if path.is_file()}
        days = sorted((int(m[1]), name) for name in present if (m := _DAY_FILE.fullmatch(name)))
        wanted = (_BASES_FILE, _PAIRINGS_FILE, *(name for _, name in days))
        files = {name: present[name.lower()] for name in wanted if name.lower() in present}
        size = sum(path.stat().st_size for path in files.values())
    except OSError as error:
        raise InputError.at(folder, f"can't be read as a folder: {error.strerror}") from error
    missing = [name for name in wanted if name not in files] + ([] if days else ["day_N.csv"])
    if missing:
        problems = (InputProblem(name, "is missing; a GERAD folder needs it") for name in missing)
        raise InputError(problems, str(folder))
    if size > FOLDER_BYTES:
        raise InputError.at(folder, f"its files exceed the limit of {FOLDER_BYTES // 2**20} MB")
    return files


class _Header(NamedTuple):
    row: int
    delimiter: str
    positions: list[int]
    width: int


def _find_header(lines: list[tuple[int, str]], columns: Sequence[str]) -> _Header | None:
    """Look in the first few lines, with each delimiter that spreadsheets save."""
    wanted = [column.lower() for column in columns]
    for index, (_, line) in enumerate(lines[:10]):
        for delimiter in ",;\t":
            names = [cell.lstrip("# ").lower() for cell in _cells(line, delimiter)]
            names = [_SYNONYMS.get(name, name) for name in names]
            if all(names.count(column) == 1 for column in wanted):
                return _Header(index, delimiter, [names.index(c) for c in wanted], len(names))
    return None


def _row_fault(cells: list[str], header: _Header) -> str:
    if len(cells) <= max(header.positions) or any(cells[header.width :]):
        return f"expected {header.width} cells"
    if any(len(cells[position]) > _CELL_LENGTH for position in header.positions):
        return f"a cell is longer than {_CELL_LENGTH} characters"
    return ""


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        row = [line]
    return [cell.strip() for cell in row]


def _whole_number(text: str) -> int | None:
    match = re.fullmatch(r"(\d{1,9})(?:\.0{1,2})?", text, re.ASCII)
    return int(match[1]) if match else None


def _leg(*cells: str) -> _Leg:
    origin, departure_date, departure_time, destination, arrival_date, arrival_time = cells
    departure = _moment(f"{departure_date} {departure_time}")
    arrival = _moment(f"{arrival_date} {arrival_time}")
    if arrival <= departure:
        lands, leaves = (f"{moment:%Y-%m-%d %H:%M}" for moment in (arrival, departure))
        raise ValueError(f"the arrival {lands} is not after the departure {leaves}")
    return _Leg(origin, departure, destination, arrival)


def _moment(text: str) -> datetime:
    match = _MOMENT.fullmatch(text)
    if match and size_limits.FIRST_YEAR <= int(match[1]) < size_limits.LAST_YEAR:
        year, month, day, hour, minute = map(int, match.groups())
        with suppress(ValueError):
            return datetime(year, month, day, hour, minute, tzinfo=UTC)
    raise ValueError(f"expected a date and a time such as 2000-01-31 14:05, got {shown(text)}")


def _rotation(number: str, base: str, names: list[str], legs: list[_Leg], rest: int) -> Rotation:
    """Credit is the flight time plus half of each deadhead, rounded down."""
    named = list(zip(names, legs, strict=True))
    for (first_name, first), (second_name, second) in pairwise(named):
        if second.departure < first.arrival:
            raise ValueError(f"{second_name} leaves before {first_name} lands")
    credit = sum(leg.minutes // 2 if n.startswith(_DEADHEAD) else leg.minutes for n, leg in named)
    if credit > size_limits.MINUTES:
        raise ValueError(f"{hmm(credit)} of credit is over the limit of {hmm(size_limits.MINUTES)}")
    start, end = legs[0].departure, legs[-1].arrival
    return Rotation(f"P{number}", start, end, credit, rest, name=_route(legs), base=base)


def _route(legs: list[_Leg]) -> str:
    """Name a pairing by where its crew sleep, or else by its first stop, to fit in a sentence."""
    night = 8 * 3600
    layovers = [
        first.destination
        for first, second in pairwise(legs)
        if (second.departure - first.arrival).total_seconds() >= night
    ]
    stops = layovers or [leg.destination for leg in legs[:-1][:1]]
    return "–".join([legs[0].origin, *stops, legs[-1].destination])
