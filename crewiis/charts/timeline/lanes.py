"""What a timeline shows, row by row, as plain data."""

import heapq
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from crewiis.charts.timeline.axis import month_extent
from crewiis.explain.explanation import Explanation
from crewiis.explain.figures import rotations_on_offer
from crewiis.month.calendar import day_text
from crewiis.month.duties import Duty
from crewiis.month.limits.tracks import Rests
from crewiis.month.month import Month
from crewiis.month.on_call import gives_way, standby_name, still_on_call
from crewiis.month.open_time import open_seats
from crewiis.month.policy import protection
from crewiis.month.records import Activity, Person, Roster, Rotation
from crewiis.month.results.diagnosis import Conflict
from crewiis.month.roster_faults import OPEN, Fault
from crewiis.month.roster_figures import LineChange
from crewiis.month.rules import BanRule, DutyRule, RotationRule, Rule
from crewiis.month.rules.grants import GrantRule
from crewiis.month.rules.rule import Subject
from crewiis.month.rules.shapes import ALWAYS
from crewiis.month.tally import Tally
from crewiis.month.words import counted, hmm

_Key = str | tuple[type, str]
_MOST_LANES_OF_ONE = 16
_MOST_PEOPLE_ABOVE_OFFER = 8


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


def month_sections(
    month: Month,
    scope: Scope,
    conflict: Conflict | None = None,
    explanation: Explanation | None = None,
) -> list[Section]:
    """Put a conflict's rotations and people first, and the rest of the month under them."""
    trips = month.rotation_by_id.values()
    rotations = sorted(filter(scope.admits_rotation, trips), key=lambda r: r.start)
    sections, inside, crew, at_fault = [], set[str](), set[str](), set[_Key]()
    if conflict and explanation:
        inside, crew = set(explanation.rotations), set(explanation.crew)
        at_fault = _keys(month.rules[rule] for rule in conflict.rules if rule in month.rules)
        if explanation.is_broad:
            at_fault = _keys(_worth_a_change(month, conflict))
            at_fault |= {(Rotation, trip) for trip in explanation.key_rotations}
        people = _people_lanes(month, [p for p in month.crew if p.id in crew], scope, at_fault)
        own = [rotation for rotation in rotations if rotation.id in inside]
        if explanation.is_broad:
            sections = _broad_sections(own, explanation.key_rotations, list(people))
        else:
            sections = _conflict_sections(month, conflict, own, list(people))
        on_offer = {trip.id for trip, _ in rotations_on_offer(month.ahead, conflict)} - inside
        bars = [rotation_bar(rotation) for rotation in rotations if rotation.id in on_offer]
        title = f"Rotations on offer towards minimum credit ({len(bars):,})"
        # Under many people it would be out of sight.
        crowded = len(crew) > _MOST_PEOPLE_ABOVE_OFFER
        place = [s.key for s in sections].index("involved") if crowded else len(sections)
        sections.insert(place, Section("offer", title, packed(bars)))
        inside |= on_offer
    if not (conflict and scope.only_conflict):
        rest = [rotation for rotation in rotations if rotation.id not in inside]
        sections += _pool_sections(month, rest, {_pool(r) for r in rotations if r.id in inside})
        others = [
            *_people_lanes(month, [p for p in month.crew if p.id not in crew], scope, at_fault)
        ]
        title = "Other crew" if conflict else "Crew"
        sections.append(Section("crew", f"{title} ({len(others):,})", others))
    return [section for section in sections if section.lanes]


def _key(record: Subject) -> _Key:
    return type(record), record.id


def _keys(rules: Iterable[Rule]) -> set[_Key]:
    """Collect the ids of some rules, and the keys of the records that they are about."""
    return {key for rule in rules for key in (rule.id, *map(_key, rule.records))}


def _worth_a_change(month: Month, conflict: Conflict) -> Iterator[Rule]:
    """Yield the reserves and the movable work of a cause that nearly every rule is part of."""
    for rule in map(month.rules.get, conflict.rules):
        if isinstance(rule, BanRule):
            is_open = rule.id in month.stated_rules and not protection(month, rule.id)
            if is_open and (rule.span == ALWAYS or rule.harm.name == "training"):
                yield rule


def _broad_sections(
    rotations: Sequence[Rotation], key_rotations: Collection[str], people: Sequence[Lane]
) -> list[Section]:
    """Lead with the little that can be acted on: to mark everything would say nothing."""
    key = [rotation_bar(r, Mark.AT_FAULT) for r in rotations if r.id in key_rotations]
    rest = [rotation_bar(r) for r in rotations if r.id not in key_rotations]
    marked, others = ([lane for lane in people if lane.flagged is flag] for flag in (True, False))
    trips = "Other rotations" if key else "Rotations"
    return [
        Section("key", f"Rotations that weigh most ({len(key):,})", packed(key)),
        Section("levers", f"People who could be freed to fly ({len(marked):,})", marked),
        Section("conflict", f"{trips} in this conflict ({len(rest):,})", packed(rest)),
        Section(
            "involved",
            f"{'Other people' if marked else 'People'} involved ({len(others):,})",
            others,
        ),
    ]


def _owed_bars(month: Month, conflict: Conflict, rotations: Sequence[Rotation]) -> list[Bar]:
    """Draw each rotation with the rest that the conflict's limits owe it, if that is longer."""
    limits = (rule for rule in map(month.rules.get, conflict.rules) if isinstance(rule, DutyRule))
    rests = {(r.check.track, r.limit) for r in limits if isinstance(r.check.track, Rests)}
    return [
        rotation_bar(trip, Mark.AT_FAULT)._replace(
            free=max([trip.span[1], *(track.of_item(trip)[0][1] - less for track, less in rests)])
        )
        for trip in rotations
    ]


def _conflict_sections(
    month: Month, conflict: Conflict, rotations: Sequence[Rotation], people: list[Lane]
) -> list[Section]:
    bars = _owed_bars(month, conflict, rotations)
    lanes = [
        Lane(rotation.id, hmm(rotation.credit), [bar], bar.item)
        for rotation, bar in zip(rotations, bars, strict=True)
    ]
    if len(lanes) > _MOST_LANES_OF_ONE and len(shared := packed(bars)) < len(lanes):
        lanes = shared
    people.sort(key=lambda lane: not lane.flagged)
    title = f"Rotations in this conflict ({len(rotations):,})"
    sections = [
        Section("conflict", title, lanes),
        Section("involved", f"People involved ({len(people):,})", people),
    ]
    # The few people of a long conflict would be out of sight under its rotations.
    return sections[::-1] if len(lanes) > _MOST_LANES_OF_ONE > len(people) else sections


def _pool(rotation: Rotation) -> str:
    return " ".join(filter(None, (rotation.base, rotation.fleet, rotation.position)))


def _pool_sections(
    month: Month, rotations: Iterable[Rotation], shown_above: Collection[str]
) -> Iterator[Section]:
    """Group rotations by base, fleet and position, those of the conflict first."""
    pools: dict[str, list[Bar]] = defaultdict(list)
    for rotation in rotations:
        mark = Mark.FLOWN if rotation.id in month.begun else Mark.ROTATION
        pools[_pool(rotation)].append(rotation_bar(rotation, mark))
    for pool, bars in sorted(pools.items(), key=lambda each: (each[0] not in shown_above, each[0])):
        noun = "Other rotations" if pool in shown_above else "Rotations"
        title = f"{noun}, {pool}" if pool else noun
        yield Section(f"pool:{pool}", f"{title} ({len(bars):,})", packed(bars))


def _people_lanes(
    month: Month, crew: Iterable[Person], scope: Scope, at_fault: Collection[_Key]
) -> Iterator[Lane]:
    first, last = month_extent(month)
    flown = defaultdict(list)
    for trip, team in month.begun.items():
        for own in team:
            flown[own].append(month.rotation_by_id[trip])
    for person in crew:
        line = flown[person.id]
        bars = [*_standby_bars(month, person, line), *_absence_bars(month, person, at_fault)]
        bars += (rotation_bar(trip, Mark.FLOWN) for trip in line)
        for rule in month.rules.about(person):
            if isinstance(rule, RotationRule):
                mark = Mark.AT_FAULT if _key(rule.rotation) in at_fault else Mark.ROTATION
                bars.append(_seat_bar(month, person, rule.rotation, mark))
            elif isinstance(rule, BanRule) and rule.span == ALWAYS and _is_drawn(rule, at_fault):
                mark = Mark.ACTIVITY_AT_FAULT if rule.id in at_fault else Mark.ACTIVITY
                whole = Bar(first, last, last, person, (rule.absence,), mark)
                bars[:0] = whole, *_lifted_bars(month, rule, whole)
        if scope.admits_person(person, *(bar.labels[0] for bar in bars)):
            detail = _qualifications(month, person)
            yield Lane(_caption(person), detail, bars, person, _key(person) in at_fault)


def _is_drawn(ban: BanRule, at_fault: Collection[_Key]) -> bool:
    """An awarded `avoid` leaves most trips open, so a bar across the month would mislead."""
    return ban.id in at_fault or not isinstance(ban, GrantRule)


def _qualifications(month: Month, person: Person) -> str:
    end = month.calendar.period.end
    return " ".join(
        code if person.holds(code, end) else f"{code} to {day_text(person.expires[code])}"
        for code in person.qualifications
    )


def roster_sections(
    month: Month,
    roster: Roster,
    scope: Scope,
    changes: Iterable[LineChange] = (),
    faults: Sequence[Fault] = (),
) -> list[Section]:
    """Put lines with `faults` first, then open time, lines with relaxed rules, and the rest.

    What was gained in `changes` is marked. So is what was relaxed, unless there are faults.
    """
    tally = month.tally(roster)
    gained = {(change.person.id, trip.id) for change in changes for trip in change.gained}
    relaxed = _keys(month.stated_rules[r.rule] for r in month.relaxations)
    by_person = _by_person(faults)
    broken, eased, usual = list[Lane](), list[Lane](), list[Lane]()
    for person in month.crew:
        line, own = tally.line(person.id), by_person[person.id]
        if scope.admits_person(person, *(rotation.label for rotation in line)):
            bans = [rule for rule in month.rules.about(person) if isinstance(rule, BanRule)]
            lifted = {trip for ban in bans for trip in ban.lifted}
            bars = [*_standby_bars(month, person, line), *_absence_bars(month, person, ())]
            is_eased = is_named = _key(person) in relaxed
            for trip in line:
                mark = Mark.FLOWN if trip.id in month.begun else Mark.ROTATION
                if mark is Mark.ROTATION and (_key(trip) in relaxed or trip.id in lifted):
                    is_eased, mark = True, mark if faults else Mark.AT_FAULT
                bar = _with_faults(_seat_bar(month, person, trip, mark), person.id, own)
                bars.append(_as_gained(bar) if (person.id, trip.id) in gained else bar)
            totals = _totals(month, tally, person)
            lane = Lane(_caption(person), totals, bars, person, is_named and not faults, own)
            (broken if own else eased if is_eased else usual).append(lane)
    others = "Other lines" if eased or broken else "Lines"
    sections = [
        Section("broken", f"Lines that break a rule ({len(broken):,})", broken),
        open_time_section(month, roster, scope, by_person[OPEN]),
        Section("eased", f"Lines with a relaxed rule ({len(eased):,})", eased),
        Section("lines", f"{others} ({len(usual):,})", usual),
    ]
    return [section for section in sections if section.lanes]


def _by_person(faults: Iterable[Fault]) -> dict[str | None, list[Fault]]:
    found: dict[str | None, list[Fault]] = defaultdict(list)
    for fault in faults:
        for person in {fault.person, *(person for _, person in fault.seats)}:
            found[person].append(fault)
    return found


def _with_faults(bar: Bar, person: str, faults: Iterable[Fault]) -> Bar:
    own = [fault for fault in faults if (bar.item.id, person) in fault.seats]
    return bar._replace(mark=Mark.AT_FAULT, faults=own) if own else bar


def open_time_section(
    month: Month, roster: Roster, scope: Scope, faults: Sequence[Fault] = ()
) -> Section:
    """Give each unfilled seat a bar. A group has as many rows as its open time is deep.

    Those of trips that have begun can no longer be filled, so they are grey and counted apart.
    """
    seats = [
        rotation
        for trip, count in open_seats(month, roster).items()
        if scope.admits_rotation(rotation := month.rotation_by_id[trip])
        for _ in range(count)
    ]
    pools: dict[str, list[Bar]] = defaultdict(list)
    for rotation in seats:
        bar = rotation_bar(rotation, Mark.RELEASED if rotation.id in month.begun else Mark.OPEN)
        pools[_pool(rotation)].append(_with_faults(bar, OPEN, faults))
    lanes = [
        lane._replace(caption="Open", detail=pool)
        for pool, bars in sorted(pools.items())
        for lane in packed(bars)
    ]
    ahead = [rotation.credit for rotation in seats if rotation.id not in month.begun]
    title = f"{counted(len(ahead), 'seat')}, {hmm(sum(ahead))} of credit" if ahead else "none ahead"
    if past := len(seats) - len(ahead):
        title += f"; {counted(past, 'seat')} went unfilled before now"
    return Section("open", f"Open time: {title}", lanes)


def _seat_bar(month: Month, person: Person, rotation: Rotation, mark: Mark) -> Bar:
    bar = rotation_bar(rotation, mark)
    return bar._replace(pinned=True) if person.id in month.pins.get(rotation.id, ()) else bar


def _as_gained(bar: Bar) -> Bar:
    """Where there is no room for the plus, the heavy outline must do: the id says more."""
    mark = Mark.GAINED if bar.mark is Mark.ROTATION else bar.mark
    return bar._replace(labels=(*(f"+{label}" for label in bar.labels), bar.labels[-1]), mark=mark)


def _totals(month: Month, tally: Tally, person: Person) -> str:
    if person.reserve and not tally.line(person.id):
        return "on reserve"
    words = ["called out"] if person.reserve else []
    words.append(hmm(tally.credit(person.id)))
    if not person.reserve and (person.min_days_off, person.max_consecutive_days) != (None, None):
        worked = tally.days_worked(person.id)
        longest = max(map(len, tally.runs(person.id)), default=0)
        words.append(f"{month.calendar.period.days - len(worked)} off · run {longest}")
    return " · ".join(words)


def _caption(person: Person) -> str:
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


def _standby_bars(month: Month, person: Person, line: Sequence[Rotation]) -> Iterator[Bar]:
    """A reserve's standby is no rule, so it is drawn from the records."""
    for activity in month.activities_by_person.get(person.id, ()):
        for part in still_on_call(activity, line) if gives_way(activity, person) else ():
            labels = (activity.kind or standby_name(activity),)
            yield Bar(*part.bare_span, part.span[1], activity, labels, Mark.ACTIVITY, part.duties)


def _absence_bars(month: Month, person: Person, at_fault: Collection[_Key]) -> Iterator[Bar]:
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
            yield from _lifted_bars(month, in_force, bar)
        else:
            labels = f"{bar.labels[0]} (released)", "released"
            yield bar._replace(labels=labels, mark=Mark.RELEASED, duties=())


def _lifted_bars(month: Month, ban: BanRule, whole: Bar) -> Iterator[Bar]:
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
