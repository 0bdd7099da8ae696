"""What a timeline shows, row by row, as plain data: its bars, lanes and sections."""

import heapq
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from crewiis.month.duties import Duty
from crewiis.month.month import Month
from crewiis.month.on_call import gives_way, standby_name, still_on_call
from crewiis.month.records import Activity, Person, Rotation
from crewiis.month.roster_faults import Fault
from crewiis.month.rules import BanRule, Rule
from crewiis.month.rules.grants import GrantRule
from crewiis.month.rules.rule import Subject
from crewiis.month.rules.shapes import ALWAYS

SubjectKey = str | tuple[type, str]


class Mark(Enum):
    """How a bar is drawn."""

    ROTATION = auto()
    AT_FAULT = auto()
    OPEN = auto()
    ACTIVITY = auto()
    ACTIVITY_AT_FAULT = auto()
    RELEASED = auto()
    FLOWN = auto()
    GAINED = auto()


class Bar(NamedTuple):
    """From `start` to `end`, then rest until `free`; in minutes since 1970."""

    start: int
    end: int
    free: int
    item: Subject
    labels: tuple[str, ...]
    mark: Mark
    duties: Sequence[Duty] = ()
    pinned: bool = False
    faults: Sequence[Fault] = ()

    @property
    def is_routed(self) -> bool:
        """Whether its fullest label, and no other, has a rotation's name."""
        return isinstance(self.item, Rotation) and bool(self.item.name)


class Lane(NamedTuple):
    """One row. `item` is what its caption names, and `flagged` makes the detail stand out."""

    caption: str
    detail: str = ""
    bars: Sequence[Bar] = ()
    item: Subject | None = None
    flagged: bool = False
    faults: Sequence[Fault] = ()


class Section(NamedTuple):
    """Rows under a heading that folds them away. `key` outlives changes to the title."""

    key: str
    title: str
    lanes: Sequence[Lane]


@dataclass(frozen=True)
class Scope:
    """The filters above a timeline. An empty one lets everything through."""

    base: str = ""
    position: str = ""
    qualification: str = ""
    text: str = ""
    only_conflict: bool = False
    fleet: str = ""

    def finds(self, *words: str) -> bool:
        """Tell whether the search text is in one of the words."""
        return not self.text or self.text.casefold() in "\n".join(words).casefold()

    def admits_rotation(self, rotation: Rotation) -> bool:
        """Apply the filters to a rotation."""
        return (
            (not self.base or rotation.base in ("", self.base))
            and (not self.position or rotation.position in ("", self.position))
            and (not self.fleet or rotation.fleet in ("", self.fleet))
            and (not self.qualification or self.qualification in rotation.requires)
            and self.finds(rotation.label, rotation.pairing, *rotation.requires, *rotation.assigned)
        )

    def admits_person(self, person: Person, *also: str) -> bool:
        """Apply the filters to a person, who is `also` found by the words on their line."""
        return (
            person.fits(self.base, self.position, self.fleet)
            and (not self.qualification or self.qualification in person.qualifications)
            and self.finds(person.label, *person.qualifications, *also)
        )


def subject_key(record: Subject) -> SubjectKey:
    return type(record), record.id


def subject_keys(rules: Iterable[Rule]) -> set[SubjectKey]:
    """Collect the ids of some rules, and the keys of the records that they are about."""
    return {key for rule in rules for key in (rule.id, *map(subject_key, rule.records))}


def pool_name(rotation: Rotation) -> str:
    return " ".join(filter(None, (rotation.base, rotation.fleet, rotation.position)))


def seat_bar(month: Month, person: Person, rotation: Rotation, mark: Mark) -> Bar:
    bar = rotation_bar(rotation, mark)
    return bar._replace(pinned=True) if person.id in month.pins.get(rotation.id, ()) else bar


def person_caption(person: Person) -> str:
    return f"{person.id} {person.name}".strip()


def rotation_bar(rotation: Rotation, mark: Mark = Mark.ROTATION) -> Bar:
    """Make a rotation's bar, with labels from the fullest to the shortest."""
    start, free = rotation.span
    needs = " ".join(code for code, count in rotation.requires.items() if count)
    wordings = [(rotation.id, rotation.name, needs), (rotation.id, needs), (rotation.id,)]
    # A dated copy's id is too long for its bar in a view of the month.
    stops = " ".join(duty.legs[-1].to for duty in rotation.duties[:-1] if duty.legs).split()
    wordings += [(rotation.pairing,), (" ".join(stops),), (*stops[:1],)]
    labels = tuple(filter(None, dict.fromkeys(" · ".join(filter(None, w)) for w in wordings)))
    return Bar(start, free - rotation.rest, free, rotation, labels, mark, rotation.duties)


def standby_bars(month: Month, person: Person, line: Sequence[Rotation]) -> Iterator[Bar]:
    """A reserve's standby is no rule, so it is drawn from the records."""
    for activity in month.activities_by_person.get(person.id, ()):
        for part in still_on_call(activity, line) if gives_way(activity, person) else ():
            labels = (activity.kind or standby_name(activity),)
            yield Bar(*part.bare_span, part.span[1], activity, labels, Mark.ACTIVITY, part.duties)


def absence_bars(month: Month, person: Person, at_fault: Collection[SubjectKey]) -> Iterator[Bar]:
    rules = month.stated_rules.about(person)
    bans = [rule for rule in rules if isinstance(rule, BanRule) and rule.span != ALWAYS]
    # The longest first, so that one within another is drawn on top of it.
    for ban in sorted(bans, key=lambda ban: ban.span[0] - ban.span[1]):
        (start, free), item = ban.span, ban.records[0]
        bar = Bar(start, free, free, item, (ban.absence,), Mark.ACTIVITY)
        if isinstance(ban, GrantRule):
            bar = bar._replace(labels=("awarded off", "off"))
        if isinstance(item, Activity):
            mark = Mark.FLOWN if any(duty.legs for duty in item.duties) else Mark.ACTIVITY
            labels: tuple[str, ...] = (item.kind or standby_name(item) or item.id,)
            bar = Bar(start, free - item.rest, free, item, labels, mark, item.duties)
        in_force = month.rules.get(ban.id)
        if isinstance(in_force, BanRule):
            yield bar._replace(mark=Mark.ACTIVITY_AT_FAULT) if ban.id in at_fault else bar
            yield from lifted_bars(month, in_force, bar)
        else:
            labels = f"{bar.labels[0]} (released)", "released"
            yield bar._replace(labels=labels, mark=Mark.RELEASED, duties=())


def lifted_bars(month: Month, ban: BanRule, whole: Bar) -> Iterator[Bar]:
    """Cut out of a ban's bar the times at which it gives way to a rotation."""
    for rotation in map(month.rotation_by_id.__getitem__, sorted(ban.lifted)):
        taken = rotation.bare_span if ban.ignores_rest else rotation.span
        start, end = max(whole.start, taken[0]), min(whole.free, taken[1])
        if start < end:
            labels = f"released for {rotation.id}", f"for {rotation.id}", "released"
            yield Bar(start, end, end, whole.item, labels, Mark.RELEASED)


def packed(bars: Iterable[Bar]) -> list[Lane]:
    """Share as few rows as can be among bars, each in the topmost row that is free."""
    rows: list[list[Bar]] = []
    busy: list[tuple[int, int]] = []
    free: list[int] = []
    for bar in sorted(bars, key=lambda bar: bar.start):
        while busy and busy[0][0] <= bar.start:
            heapq.heappush(free, heapq.heappop(busy)[1])
        if not free:
            free.append(len(rows))
            rows.append([])
        row = heapq.heappop(free)
        rows[row].append(bar)
        heapq.heappush(busy, (bar.free, row))
    return [Lane("", bars=row) for row in rows]
