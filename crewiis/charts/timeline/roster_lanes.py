"""The timeline of a roster: open time, and each person's line."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from crewiis.charts.timeline.lanes import (
    Bar,
    Lane,
    Mark,
    Scope,
    Section,
    absence_bars,
    packed,
    person_caption,
    pool_name,
    rotation_bar,
    seat_bar,
    standby_bars,
    subject_key,
    subject_keys,
)
from crewiis.month.month import Month
from crewiis.month.open_time import open_seats
from crewiis.month.records import Person, Roster
from crewiis.month.roster_faults import OPEN, Fault
from crewiis.month.roster_figures import LineChange
from crewiis.month.rules import BanRule
from crewiis.month.tally import Tally
from crewiis.month.words import counted, hmm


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
    relaxed = subject_keys(month.stated_rules[r.rule] for r in month.relaxations)
    by_person = _by_person(faults)
    broken, eased, usual = list[Lane](), list[Lane](), list[Lane]()
    for person in month.crew:
        line, own = tally.line(person.id), by_person[person.id]
        if scope.admits_person(person, *(rotation.label for rotation in line)):
            bans = [rule for rule in month.rules.about(person) if isinstance(rule, BanRule)]
            lifted = {trip for ban in bans for trip in ban.lifted}
            bars = [*standby_bars(month, person, line), *absence_bars(month, person, ())]
            is_eased = is_named = subject_key(person) in relaxed
            for trip in line:
                mark = Mark.FLOWN if trip.id in month.begun else Mark.ROTATION
                if mark is Mark.ROTATION and (subject_key(trip) in relaxed or trip.id in lifted):
                    is_eased, mark = True, mark if faults else Mark.AT_FAULT
                bar = _with_faults(seat_bar(month, person, trip, mark), person.id, own)
                bars.append(_as_gained(bar) if (person.id, trip.id) in gained else bar)
            totals = _totals(month, tally, person)
            lane = Lane(person_caption(person), totals, bars, person, is_named and not faults, own)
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
        for trip, count in open_seats(month, roster, past_too=True).items()
        if scope.admits_rotation(rotation := month.rotation_by_id[trip])
        for _ in range(count)
    ]
    pools: dict[str, list[Bar]] = defaultdict(list)
    for rotation in seats:
        bar = rotation_bar(rotation, Mark.RELEASED if rotation.id in month.begun else Mark.OPEN)
        pools[pool_name(rotation)].append(_with_faults(bar, OPEN, faults))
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
