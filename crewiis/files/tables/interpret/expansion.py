"""From rows to records with ids of their own: complements, repeated pairings and activities."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from zoneinfo import ZoneInfo

from crewiis.files.tables.columns import SHARED_ID
from crewiis.files.tables.interpret.entries import UNREAD, Entry
from crewiis.files.tables.options import Findings, Question
from crewiis.month.calendar import day_text
from crewiis.month.value_types import shown
from crewiis.month.words import listed

EACH_POSITION = "each"
_NUMBER = "number as given"


def expand_rotations(
    entries: Sequence[Entry], crew: Sequence[Entry], zone: ZoneInfo, findings: Findings
) -> list[Entry]:
    """Make one rotation a date and a position: R1 becomes R1-03JAN-CA, as far as is needed."""
    for entry in entries:
        if entry.get("requires") is not None:
            entry.values["requires"] = _as_counts(entry, "requires", findings)
    undated = {entry.get("id") for entry in entries if not entry.get("start")}
    for entry in entries:
        entry.values[_NUMBER] = entry.get("id")
    _tell_apart(entries, lambda entry: _day_tag(entry, zone))
    splitter = _Splitter(crew, findings)
    rotations = [part for entry in entries for part in splitter.split(entry)]
    _tell_apart(rotations, lambda entry: entry.get("position", ""))
    _tell_apart(rotations, lambda entry: entry.get("fleet", ""))
    for entry in rotations:
        if (number := entry.values.pop(_NUMBER)) != entry.get("id"):
            entry.values.setdefault("pairing", number)
    _spare_duplicates(rotations, undated)
    return rotations


def name_activities(entries: Sequence[Entry], zone: ZoneInfo) -> None:
    """Give each activity its own id. The month reader renames those marked as sharing one."""
    unmarked = [entry for entry in entries if not entry.values.pop(SHARED_ID, False)]
    undated = {entry.get("id") for entry in entries if not entry.get("start")}
    _tell_apart(unmarked, lambda entry: entry.get("crew", ""))
    _tell_apart(unmarked, lambda entry: _day_tag(entry, zone))
    _spare_duplicates(unmarked, undated)
    taken = {entry.get("id") for entry in entries}
    fresh = (name for number in count(1) if (name := f"A{number}") not in taken)
    for entry in entries:
        if "id" not in entry.values:
            entry.values["id"] = next(fresh)


def _day_tag(entry: Entry, zone: ZoneInfo) -> str:
    start = entry.get("start")
    return day_text(start.astimezone(zone)).replace(" ", "").upper().zfill(5) if start else ""


def _tell_apart(entries: Sequence[Entry], tag_of: Callable[[Entry], str]) -> None:
    """Add a tag to an id that recurs with different tags."""
    groups = defaultdict(list)
    for entry in entries:
        if entry.get("id"):
            groups[entry.values["id"]].append(entry)
    for group in groups.values():
        tags = list(map(tag_of, group)) if len(group) > 1 else []
        if len(set(tags)) > 1:
            for entry, tag in zip(group, tags, strict=True):
                entry.values["id"] += f"-{tag}" if tag else ""


def _spare_duplicates(entries: Sequence[Entry], undated: set[str]) -> None:
    """Until their dates can be read, nobody knows whether rows with one id are duplicates."""
    uses = Counter(entry.get("id") for entry in entries)
    for entry in entries:
        name = entry.get("id")
        if name and uses[name] > 1 and not entry.get("start") and undated:
            entry.values["id"] = UNREAD


def _as_counts(entry: Entry, name: str, findings: Findings) -> dict[str, int]:
    counts = dict(entry.values[name])
    if len(counts) < len(entry.values[name]):
        code = Counter(code for code, _ in entry.values[name]).most_common(1)[0][0]
        fault = f"{shown(code)} is listed twice; write it once with its head count, as in {code}:2"
        entry.refuse(entry.column(name), fault, findings)
    return counts


class _Splitter:
    """Shares a row's requirements and people among the positions of its complement."""

    def __init__(self, crew: Sequence[Entry], findings: Findings) -> None:
        self._findings = findings
        self._position_of = {person.get("id"): person.get("position", "") for person in crew}
        self._held_by: dict[str, set[str]] = defaultdict(set)
        for person in crew:
            for code in person.get("qualifications", ()):
                self._held_by[code].add(person.get("position", ""))

    def split(self, entry: Entry) -> Iterator[Entry]:
        """Yield one rotation for each position that has seats."""
        name = next((n for n in ("seats", "position") if isinstance(entry.get(n), list)), None)
        if name is None:
            yield entry
            return
        seats = {code: n for code, n in _as_counts(entry, name, self._findings).items() if n}
        other = entry.get("position" if name == "seats" else "seats")
        if not seats or other not in (None, sum(seats.values()), *list(seats)[: len(seats) == 1]):
            fault = f"disagrees with {shown(other)} in the same row" if seats else "has no seats"
            entry.refuse(entry.column(name), f"the complement {fault}", self._findings)
            yield replace(entry, values={**entry.values, "seats": UNREAD, "position": UNREAD})
            return
        parts = {code: {**entry.values, "position": code, "seats": n} for code, n in seats.items()}
        if len(parts) > 1:
            shares: dict[str, Mapping[str, object]] = {"requires": self._requirements(entry, seats)}
            shares |= self._people(entry, seats)
            for position, values in parts.items():
                values |= {key: share[position] for key, share in shares.items() if entry.get(key)}
                if entry.get("id"):
                    values["id"] += f"-{position}"
        yield from (replace(entry, values=values) for values in parts.values())

    def _people(self, entry: Entry, seats: Mapping[str, int]) -> dict[str, dict[str, list[str]]]:
        shares: dict[str, dict[str, list[str]]] = {}
        for name in ("assigned", "eligible"):
            shares[name] = {position: [] for position in seats}
            for person in entry.get(name, ()):
                # A stranger goes to any position, there to be reported as unknown.
                position = self._position_of.get(person, next(iter(seats)))
                if position in seats:
                    shares[name][position].append(person)
                else:
                    fault = f"{shown(person)} has none of the positions {listed(seats)}"
                    entry.refuse(entry.column(name), fault, self._findings)
        return shares

    def _requirements(self, entry: Entry, seats: Mapping[str, int]) -> dict[str, dict[str, int]]:
        shares: dict[str, dict[str, int]] = {position: {} for position in seats}
        for code, needed in entry.get("requires", {}).items():
            for position in self._bearers(entry, code, seats):
                shares[position][code] = needed
        return shares

    def _bearers(self, entry: Entry, code: str, seats: Mapping[str, int]) -> Sequence[str]:
        """Tell which positions must bring a qualification: evident if only one of them can."""
        able = [position for position in seats if self._held_by[code] & {position, ""}]
        given = self._findings.options.requires_on
        if len(able) <= 1 and given not in (EACH_POSITION, *seats):
            return able or [max(seats, key=seats.__getitem__)]
        ways = {position: f"among the {position} seats" for position in seats}
        ways[EACH_POSITION] = "in each position"
        text = f"the row makes one rotation a position, so {code} can be required"
        subject = f"{code} of {' '.join(seats)}"
        question = Question("requires_on", subject, entry.place("requires"), text, ways)
        answer = self._findings.ask(question)
        return list(seats) if answer == EACH_POSITION else [answer] if answer else []
