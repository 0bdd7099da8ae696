"""Which activities are work or standby, and the duties of those that last whole days."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import Any, NamedTuple
from unicodedata import normalize

from crewiis.files.tables.columns import END_FIELDS, REPORT_FIELDS, START_FIELDS
from crewiis.files.tables.duty_codes import AT_WORK, FLYING, usual_meaning
from crewiis.files.tables.interpret.entries import UNREAD, Entry
from crewiis.files.tables.interpret.time_columns import Edge, TimeReader
from crewiis.files.tables.options import WORK_DAY, Findings, Question, work_day_text
from crewiis.files.tables.table import Table
from crewiis.month import size_limits
from crewiis.month.value_types import shown
from crewiis.month.words import counted, listed

CODE_MEANINGS = {
    "away": "away",
    "work": "at work",
    "standby": "on standby at home",
    "airport": "on standby at the airport",
    "free": "free to fly",
    "flight": "flying",
    "deadhead": "deadheading",
}
_ON_A_DAY = ("away", *AT_WORK, "free")
_AMONG_FLYING = (*FLYING, *AT_WORK, "away")
_DAY = timedelta(days=1)
_MINUTE = timedelta(minutes=1)


class DutyType(NamedTuple):
    """What a row among the flying is instead of a flight."""

    code: str
    meaning: str

    @property
    def values(self) -> dict[str, Any]:
        """The fields of an activity of this type."""
        standby = {"standby": "home", "airport": "airport"}.get(self.meaning)
        found = {"kind": self.code, "work": self.meaning in AT_WORK}
        return found | {"standby": standby} if standby else found


def plain_code(text: str) -> str:
    """Spell a code as an answer names it."""
    return " ".join(normalize("NFKC", text).upper().split()).rstrip(".")


class Codes:
    """Settles what codes mean. Unless work `matters` to some rule, an unknown one is an absence."""

    def __init__(self, findings: Findings, matters: bool) -> None:
        self._findings, self._matters = findings, matters
        self._read: dict[Table, dict[str, str | None]] = {}

    def meaning(self, code: str, entry: Entry, place: str, usual: str | None) -> str | None:
        """Take the user's word, or else the `usual` meaning, or else ask."""
        code, known = plain_code(code), self._read.setdefault(entry.table, {})
        if code not in known:
            if not usual or self._findings.given("code", code):
                choices = _AMONG_FLYING if "duty_type" in entry.values else _ON_A_DAY
                ways = {choice: f"that they are {CODE_MEANINGS[choice]}" for choice in choices}
                text = f"{shown(code)} on someone's day can mean"
                usual = self._findings.ask(Question("code", code, place, text, ways, named=True))
            known[code] = usual
        return known[code]

    def leave_out(self, entry: Entry, code: str) -> None:
        """Note a row that keeps nobody from flying."""
        reason = f"{shown(code)} means free to fly"
        self._findings.leave_out("row", entry.table.place(), [str(entry.row.number)], reason)

    @property
    def fallback(self) -> str | None:
        """What an unknown kind of activity is taken to mean."""
        return None if self._matters else "away"

    def tell(self, table: Table, opening: str) -> None:
        """Say how a table's codes were read."""
        known = self._read.get(table, {})
        said = [
            f"{listed(codes, 12)} as {words}"
            for meaning, words in CODE_MEANINGS.items()
            if (codes := [code for code in known if known[code] == meaning])
        ]
        advice = 'to change a code, give --code "CODE=away", work, standby, airport or free'
        self._findings.suggest(table.place(), opening + "; ".join(said), advice)

    def tell_of_rows(self, table: Table) -> None:
        """Say so too for a table of rows, unless they are all plainly absences or flights."""
        known = self._read.get(table, {}).items()
        if any(m and (m not in ("away", "flight") or not usual_meaning(c)) for c, m in known):
            self.tell(table, "read ")


def with_work(entries: Sequence[Entry], codes: Codes) -> list[Entry]:
    """Mark the rows of activities that are work or standby, unless they say so themselves."""
    kept = []
    for entry in entries:
        table, says = entry.table, entry.get("work")
        code = entry.get("kind") or _code_in(entry, "id") or _code_of_table(table)
        usual = usual_meaning(code or "")
        is_open = says is None or (says and usual in ("standby", "airport"))
        if code and is_open and not table.sheet.exported and not entry.get("standby"):
            is_work = usual in FLYING or entry.get("block") or entry.get("duty_time")
            if is_work and usual not in AT_WORK:
                usual = "work"
            usual = usual or ("away" if table.has("work") else codes.fallback)
            meaning = codes.meaning(code, entry, entry.place("kind"), usual)
            if meaning == "free":
                codes.leave_out(entry, code)
                continue
            if meaning in AT_WORK:
                entry.values = DutyType(code, meaning).values | entry.values
        kept.append(entry)
    return kept


def _code_in(entry: Entry, name: str) -> str | None:
    """Find a code such as SBY2 in place of an id or a flight number."""
    text = entry.get(name, "")
    is_code = re.fullmatch(r"[^\W\d]{3,}\d{0,2}", text) and usual_meaning(text)
    return str(text) if is_code and usual_meaning(text) not in FLYING else None


def _code_of_table(table: Table) -> str | None:
    """Rows without a kind may be in a sheet or file that is called "Training"."""
    name = table.sheet.title or table.sheet.name.rpartition(".")[0]
    return (
        name
        if not table.has("kind", "work", "standby") and usual_meaning(name) in AT_WORK
        else None
    )


def read_duty_types(entries: Sequence[Entry], codes: Codes) -> None:
    """Leave a `DutyType` in each row of a table of flying that is no flight."""
    for entry in (entry for entry in entries if not entry.table.sheet.exported):
        code = entry.get("duty_type")
        if not code and not entry.get("block") and entry.get("from") == entry.get("to"):
            code = _code_in(entry, "flight" if entry.get("flight") else "id")
        if code:
            entry.values["duty_type"] = code
            meaning = codes.meaning(code, entry, entry.place("duty_type"), usual_meaning(code))
            del entry.values["duty_type"]
            if meaning and meaning not in FLYING:
                entry.values["duty_type"] = DutyType(code, meaning)
            elif meaning == "deadhead" and entry.table.has("flight", "from", "duty", "day"):
                entry.values["deadhead"] = True


def as_activity(entry: Entry, person: str, start: Any, end: Any) -> Entry:
    """Make an activity of a row that has a `DutyType`."""
    amounts = {name: value for name, value in entry.values.items() if name in ("credit", "rest")}
    values = {"crew": person, "start": start, "end": end, **amounts}
    return replace(entry, values=values | entry.get("duty_type").values)


def whole_days(entries: Sequence[Entry], times: TimeReader) -> tuple[list[Entry], list[Entry]]:
    """Part a table of legs into its rows with times, and people's whole days of something else."""
    if not any(entry.get("duty_type") for entry in entries):
        return list(entries), []
    rows, found = [], []
    for above, entry in zip([None, *entries], entries, strict=False):
        # The row that names a person may be taken out from above those that don't.
        if above and above.get("crew") and entry.get("id") in (None, above.get("id")):
            entry.values.setdefault("crew", above.get("crew"))
        people = [entry.get("crew")] if entry.get("crew") else entry.get("assigned")
        stamps = [cell.stamp for n in (*START_FIELDS, *REPORT_FIELDS) if (cell := entry.get(n))]
        is_untimed = stamps and all(stamp.dates and not stamp.clock for stamp in stamps)
        ends = (cell.stamp for name in END_FIELDS if (cell := entry.get(name)))
        if not (people and entry.get("duty_type") and is_untimed) or any(s.clock for s in ends):
            rows.append(entry)
            continue
        first = times.edge(entry, START_FIELDS) or times.edge(entry, REPORT_FIELDS)
        last = times.edge(entry, END_FIELDS)
        start = end = UNREAD
        if isinstance(first, Edge) and first.day and last is not UNREAD:
            start = times.instant(first, first.day, timedelta())
            end = times.instant(first, (last and last.day) or first.day, _DAY)
        found += [as_activity(entry, person, start, end) for person in people]
    return rows, found


def apart_from_trips(entries: Sequence[Entry]) -> tuple[list[Entry], list[Entry]]:
    """Part rotations from the duties among them. One with a seat to fill is still a rotation."""
    trips, found = [], []
    for entry in entries:
        people, seats = entry.get("assigned", ()), entry.get("seats", 1)
        is_filled = isinstance(seats, int) and len(people) >= max(seats, 1)
        if entry.get("duty_type") and is_filled and not entry.get("block"):
            for person in people:
                found.append(as_activity(entry, person, entry.values["start"], entry.values["end"]))
                if len(entry.get("duties", ())) > 1 and found[-1].get("work"):
                    found[-1].values["duties"] = entry.get("duties")
        else:
            entry.values.pop("duty_type", None)
            trips.append(entry)
    return trips, found


def with_working_days(entries: Sequence[Entry], times: TimeReader) -> list[Entry]:
    """Give a duty a day to work that lasts whole days, or limits would count 24 hours of each."""
    hours, zone = times.findings.options.work_day or WORK_DAY, times.zone or UTC
    if not 0 <= hours[0] < hours[1] <= _DAY // _MINUTE:
        times.findings.refuse("--work-day", "a working day must end after it starts, by 24:00")
        return list(entries)
    kept: list[Entry] = []
    changed: dict[Table, int] = {}
    for entry in entries:
        times.control.checkpoint()
        start, end = entry.get("start"), entry.get("end")
        is_bare = not entry.get("duties") and not entry.table.sheet.exported
        is_work = entry.get("work") or entry.get("standby")
        if is_work and is_bare and start and end and _lasts_days(start, end, zone):
            changed[entry.table] = changed.get(entry.table, 0) + 1
            kept += _in_parts(entry, list(_daily(start, end, hours, zone, times.near)))
        else:
            kept.append(entry)
    for table, count in changed.items():
        cause = (
            f"whole days of work or standby, in {counted(count, 'activity', 'activities')},"
            f" count as one duty a day, {work_day_text(hours)}"
        )
        times.findings.suggest(table.place(), cause, "to change that, give --work-day HH:MM-HH:MM")
    return kept


def _clock(day: date, minutes: int, zone: tzinfo) -> datetime:
    return (datetime.combine(day, time(), zone) + minutes * _MINUTE).astimezone(UTC)


def _lasts_days(start: datetime, end: datetime, zone: tzinfo) -> bool:
    """A whole day is often written as ending at 23:59, and may be in UTC or have 23 hours."""
    clocks = [moment.astimezone(zone).replace(tzinfo=None) for moment in (start, end)]
    length = clocks[1] - clocks[0]
    from_midnight = time() in (clocks[0].time(), start.astimezone(UTC).time())
    return length > _DAY or (from_midnight and max(length, end - start) >= _DAY - _MINUTE)


def _daily(
    start: datetime, end: datetime, hours: tuple[int, int], zone: tzinfo, near: date | None
) -> Iterator[Mapping[str, datetime]]:
    """A time that the row gives is kept, as rest is counted up to it or from it."""
    first, last = (moment.astimezone(zone).date() for moment in (start, end - _MINUTE))
    length, reach = (hours[1] - hours[0]) * _MINUTE, size_limits.LIMIT_DAYS * _DAY
    since, until = max(first, (near or first) - reach), min(last, (near or first) + reach)
    for day in (since + n * _DAY for n in range((until - since).days + 1)):
        dawn, dusk = _clock(day, 0, zone), _clock(day + _DAY, 0, zone)
        report, release = (_clock(day, minutes, zone) for minutes in hours)
        if start > dawn:
            report, release = start, start + length
        elif end < dusk - _MINUTE:
            report, release = end - length, end
        if (report := max(report, dawn)) < (release := min(release, dusk, end)):
            yield {"start": report, "end": release}


def _in_parts(entry: Entry, duties: Sequence[Mapping[str, datetime]]) -> Iterator[Entry]:
    """A long course has more days than one activity may have duties."""
    most, credit = size_limits.DUTIES, entry.get("credit")
    for at in range(0, max(len(duties), 1), most):
        values = entry.values | {"duties": list(duties[at : at + most])}
        if at:
            values["start"] = duties[at]["start"]
        if at + most < len(duties):
            values["end"] = duties[at + most]["start"]
            values.pop("rest", None)
        if credit and duties:
            shares = [credit * min(n, len(duties)) // len(duties) for n in (at, at + most)]
            values["credit"] = shares[1] - shares[0]
        yield replace(entry, values=values)
