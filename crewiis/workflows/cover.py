"""The ways to fill an open seat of the kept roster, best first."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice, takewhile

from crewiis.month.calendar import days_text
from crewiis.month.month import Month
from crewiis.month.on_call import days_on_call, holds_report, was_given
from crewiis.month.open_time import open_seats
from crewiis.month.policy import objection
from crewiis.month.records import Person, Relaxation, Rotation
from crewiis.month.results.repairs import Goal
from crewiis.month.rules import RotationRule
from crewiis.month.rules.absences import ReserveRule
from crewiis.month.rules.staffing import CoverRule, QualificationRule
from crewiis.month.validation import kept_roster, known_person, require_valid
from crewiis.month.words import counted, hmm
from crewiis.runtime.control import Control, Stopped
from crewiis.runtime.errors import InputError
from crewiis.workflows.diagnose import diagnose
from crewiis.workflows.leave_open import BECAUSE, require_not_begun
from crewiis.workflows.repair import apply_best, repair
from crewiis.workflows.ways import Break, KeptLines, Teams, Way, WayKind

_MOST_DIRECT, _MOST_OTHERS = 5, 3
_MOST_LINES_TRIED_FOR_TRADES = 5_000
_NO_MAXIMUM = 2**30


def cover(month: Month, rotation: str, control: Control | None = None) -> "Cover":
    """List ways to fill one open seat: reserves on call, line holders with room, trades of two.

    Where those are few, the mildest exceptions that the policy allows follow. Raises `InputError`
    unless the kept roster has an open seat on a rotation that has not begun.
    """
    require_valid(month)
    require_not_begun(month, rotation)
    if len(kept_roster(month).get(rotation, ())) >= month.rotation_by_id[rotation].seats:
        raise InputError.at(rotation, "it has no open seat; to change its crew, move it")
    return Cover(month, month.rotation_by_id[rotation], control or Control())


class Cover:
    """The `ways` to fill a seat of a `rotation`. It is `complete` if no trade was left untried."""

    def __init__(self, month: Month, rotation: Rotation, control: Control) -> None:
        self.rotation, self.ways, self.complete = rotation, list[Way](), True
        self._team = list((month.roster or {}).get(rotation.id, ()))
        self._month = _with_seat_wanted(month, rotation, len(self._team) + 1)
        self._lines, self._tried = KeptLines(self._month), 0
        self._pools: dict[tuple[str, ...], list[Person]] = {}
        try:
            for way in self._found(control):
                self.ways.append(way)
        except Stopped:
            self.complete = False

    @property
    def none_sentence(self) -> str:
        """What to say if there are no `ways`."""
        trades = "no trade between two fills it" if self.complete else "no trade was found"
        return f"No reserve on call or line holder can take {self.rotation.id}, and {trades}."

    def way_for(self, person: str) -> Way | None:
        """Give the seat to one person, relaxing what that needs; None if nothing could allow it."""
        taker = known_person(self._month, person)
        if self._lines.bar(taker, self.rotation):
            return None
        breaks = self._lines.breaks(self._with(taker))
        if any(each.rule.is_law or each.rule.id in self._month.locked for each in breaks):
            return None
        kind, title = WayKind.LINE_HOLDER, f"Give it to {taker.label}"
        if taker.reserve:
            kind, title = WayKind.RESERVE, f"Call out {taker.label}"
        kind = kind if self._is_free(taker, self.rotation, breaks) else WayKind.EXCEPTION
        return self._way(kind, title, self._with(taker), breaks)

    def why_not(self, person: str) -> str:
        """Say what keeps a person from the seat as their line stands; nothing if they can."""
        taker = known_person(self._month, person)
        if bar := self._lines.bar(taker, self.rotation):
            return f"{bar[0].upper()}{bar[1:]}."
        reasons = self._off_call(taker, self.rotation)
        for each in self._lines.breaks(self._with(taker)):
            held = objection(self._month, each.relaxation)
            if held or not isinstance(each.rule, ReserveRule):
                reasons.append(f"{each.sentence[:-1]}, and {held}." if held else each.sentence)
        return " ".join(reasons)

    def chain(self, control: Control | None = None) -> Way | None:
        """Search the whole roster for a way that changes few lines; None if none is found in time.

        It opens no other seat. It calls out reserves, and then relaxes rules, only if it must.
        """
        control, month = control or Control(), _without_allowances(self._month, self.rotation)
        reserves = (Relaxation(r.id) for r in month.rules.values() if isinstance(r, ReserveRule))
        on_call = month.relax(*(change for change in reserves if not self._objects([change])))
        after = None
        for tried in (month, on_call):
            after = after or diagnose(tried, control.within(control.remaining / 3)).roster
        if after is None:
            covers = [rule.id for rule in month.rules.values() if isinstance(rule, CoverRule)]
            searching = control.within(2 * control.remaining / 3)
            found = repair(month, searching, count=1, goal=Goal.LEAST_HARM, without=covers)
            if found.roster is None and not found.repairs:
                return None
            after = apply_best(month, found, control)[0].roster or {}
        before = month.roster or {}
        teams = {
            trip.id: after.get(trip.id, ())
            for trip in month.rotations
            if set(before.get(trip.id, ())) != set(after.get(trip.id, ()))
        }
        title = f"Change {counted(len(self._lines.changes(teams)), 'line')}"
        return self._way(WayKind.CHAIN, title, teams, self._lines.breaks(teams))

    def _found(self, control: Control) -> Iterator[Way]:
        direct = list[Way]()
        for are_reserves in (True, False):
            people = [p for p in self._pool(self.rotation) if p.reserve == are_reserves]
            people.sort(key=lambda person: len(self._days_off_call(person, self.rotation)))
            for person in islice(
                (p for p in people if self._can_take(p, self.rotation, self._team)), _MOST_DIRECT
            ):
                direct += filter(None, [self.way_for(person.id)])
        yield from direct
        spares_reserves = any(way.kind is WayKind.RESERVE for way in direct)
        trades = list(islice(self._trades(control, spares_reserves), _MOST_OTHERS))
        yield from sorted(trades, key=lambda way: way.harm)
        if len(direct) + len(trades) < _MOST_OTHERS:
            yield from self._exceptions(control)

    def _trades(self, control: Control, spares_reserves: bool) -> Iterator[Way]:
        """One person takes the seat, and passes a trip of theirs on to another."""
        lines, trip, self._tried = self._lines, self.rotation, 0
        for first in self._pool(trip):
            control.checkpoint()
            if self._tried > _MOST_LINES_TRIED_FOR_TRADES:
                self.complete = False
                return
            in_the_way = lines.overlapping(first, trip)
            if (
                first.id in self._team
                or len(in_the_way) > 1
                or self._can_take(first, trip, self._team)
            ):
                continue
            for passed in in_the_way or lines.tally.line(first.id):
                if not self._can_take(first, trip, self._team, passed):
                    continue
                staying = [own for own in lines.roster[passed.id] if own != first.id]
                others = (p for p in self._with_room(passed) if not (p.reserve and spares_reserves))
                second = next((p for p in others if self._can_take(p, passed, staying)), None)
                if second is not None:
                    teams = {**self._with(first), passed.id: [*staying, second.id]}
                    title = f"{first.label} takes it, and passes {passed.id} to {second.label}"
                    yield self._way(WayKind.TRADE, title, teams, lines.breaks(teams))
                    break

    def _exceptions(self, control: Control) -> list[Way]:
        ways, pool = [], self._pool(self.rotation)
        for person in sorted(pool, key=lambda p: len(self._days_off_call(p, self.rotation))):
            control.checkpoint()
            way = self.way_for(person.id)
            if way and way.kind is WayKind.EXCEPTION and not self._objects(way.relaxations):
                ways.append(way)
        ranked = sorted(ways, key=lambda way: way.harm)
        # Among the places that reserves hold, those most nearly on call come first.
        reserves = (way for way in ways if way.changes[0].person.reserve)
        return [next(reserves) if w.changes[0].person.reserve else w for w in ranked][:_MOST_OTHERS]

    def _pool(self, trip: Rotation) -> list[Person]:
        """List who is eligible, those with the most room first, and the junior among equals."""
        if (eligible := self._month.ahead.eligible(trip)) not in self._pools:
            people = set(eligible)
            self._pools[eligible] = [person for person in self._by_room if person.id in people]
        return self._pools[eligible]

    def _with_room(self, trip: Rotation) -> Iterator[Person]:
        return takewhile(lambda p: trip.credit <= max(0, self._room[p.id]), self._pool(trip))

    @cached_property
    def _by_room(self) -> list[Person]:
        return sorted(self._month.crew, key=lambda p: (-self._room[p.id], -(p.seniority or 0)))

    @cached_property
    def _room(self) -> dict[str, int]:
        highs = {p.id: self._month.rules.credit_window(p.id)[1] for p in self._month.crew}
        credit = self._lines.tally.credit
        return {p: (_NO_MAXIMUM if high is None else high) - credit(p) for p, high in highs.items()}

    def _can_take(
        self, person: Person, trip: Rotation, team: Sequence[str], passed: Rotation | None = None
    ) -> bool:
        """Tell whether someone eligible can join a crew with no more than a call-out."""
        lines, loses = self._lines, [passed.id] if passed else []
        if trip.credit - (passed.credit if passed else 0) > max(0, self._room[person.id]):
            return False
        if any(own is not passed for own in lines.overlapping(person, trip)):
            return False
        self._tried += 1
        if any(lines.of_team(trip, [*team, person.id])):
            return False
        return self._is_free(person, trip, lines.of_line(person, [trip], loses))

    def _is_free(self, person: Person, trip: Rotation, breaks: Iterable[Break]) -> bool:
        def is_call_out(each: Break) -> bool:
            return isinstance(each.rule, ReserveRule) and not self._objects([each.relaxation])

        return not self._off_call(person, trip) and all(map(is_call_out, breaks))

    def _objects(self, relaxations: Sequence[Relaxation]) -> bool:
        return any(objection(self._month, change) for change in relaxations)

    def _off_call(self, person: Person, trip: Rotation) -> list[str]:
        own = self._lines.tally.activities(person.id)
        if not person.reserve or holds_report(own, trip) or self._is_always_on_call(person):
            return []
        return [f"{person.label} is not on call when {trip.id} reports."]

    def _is_always_on_call(self, person: Person) -> bool:
        """One with no standby in the period is, unless colleagues were given their days."""
        calendar, own = self._month.calendar, self._lines.tally.activities(person.id)
        days = (day for a in own if a.standby for day in calendar.days_touched(a))
        has_standby = any(0 <= day < calendar.period.days for day in days)
        return not has_standby and (person.base, person.position) not in self._given_days

    @cached_property
    def _given_days(self) -> set[tuple[str, str]]:
        given = (self._month.person_by_id[a.crew] for a in self._month.activities if was_given(a))
        return {(person.base, person.position) for person in given}

    def _days_off_call(self, person: Person, trip: Rotation) -> set[int]:
        """Number a trip's days in the period on which a reserve has no standby."""
        if not person.reserve:
            return set()
        calendar, line = self._month.calendar, self._lines.tally.line(person.id)
        days = {day for day in calendar.days_touched(trip) if day < calendar.period.days}
        return days - days_on_call(self._lines.tally.activities(person.id), line, calendar)

    def _call_remarks(self, person: Person, trip: Rotation) -> list[str]:
        days = self._days_off_call(person, trip)
        if (off := self._off_call(person, trip)) or not days or self._is_always_on_call(person):
            return off
        when = days_text(self._month.calendar, days)
        return [f"{trip.id} runs into {when}, when {person.label} is not on call."]

    def _with(self, person: Person) -> Teams:
        return {self.rotation.id: [*self._team, person.id]}

    def _way(self, kind: WayKind, title: str, teams: Teams, breaks: Sequence[Break]) -> Way:
        way = self._lines.way(kind, title, teams, [each.relaxation for each in breaks])
        remarks = []
        for change in way.changes:
            person, before = change.person, self._lines.tally.credit(change.person.id)
            high = self._month.rules.credit_window(person.id)[1]
            most = "" if high is None else f", against a maximum of {hmm(high)}"
            remarks += [off for trip in change.gained for off in self._call_remarks(person, trip)]
            credit = f"from {hmm(before)} to {hmm(before + change.credit)} of credit"
            remarks.append(f"{person.label} goes {credit}{most}.")
        # A plain call-out is in the title.
        return replace(way, costs=(*way.costs * (kind is not WayKind.RESERVE), *remarks))


def _with_seat_wanted(month: Month, trip: Rotation, filled: int) -> Month:
    """Cut the relaxations that a rotation's open seats brought down to the seats that stay open."""
    left: dict[str, int] = {}

    def cut(change: Relaxation) -> Relaxation | None:
        rule = month.stated_rules[change.rule]
        came_with_it = isinstance(rule, QualificationRule) and change.note.startswith(BECAUSE)
        if not isinstance(rule, RotationRule) or rule.rotation.id != trip.id:
            return change
        if not (came_with_it or isinstance(rule, CoverRule)):
            return change
        allowed = left.setdefault(rule.id, trip.seats - filled)
        by = allowed if change.by is None else min(allowed, change.by)
        left[rule.id] -= by
        return replace(change, by=by) if by else None

    return month.with_relaxations(filter(None, map(cut, month.relaxations)))


def _without_allowances(month: Month, trip: Rotation) -> Month:
    """Allow just the seats that are open now to stay so, all but one of a rotation's."""
    roster, unfilled = month.roster or {}, open_seats(month, month.roster or {})
    lacking = (
        (rule, rule.limit - len(roster.get(rule.rotation.id, ())) - (rule.rotation.id == trip.id))
        for rule in month.rules.values()
        if isinstance(rule, CoverRule) and rule.rotation.id in unfilled
    )
    allowed = tuple(Relaxation(rule.id, seats) for rule, seats in lacking if seats > 0)
    if not month.open_time:
        return month.with_relaxations((*month.relaxations, *allowed))
    return replace(month, open_time=(), relaxations=(*month.relaxations, *allowed))
