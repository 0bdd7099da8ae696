"""Changing a few lines of the kept roster, with no search: what that breaks, and what it costs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from crewiis.explain.causes.facts import ceiling_of
from crewiis.explain.causes.forced_line import breach_in
from crewiis.explain.changes import describe_changes
from crewiis.month.intervals import overlap
from crewiis.month.month import Month
from crewiis.month.policy import harm_of
from crewiis.month.records import Person, Relaxation, Roster, Rotation
from crewiis.month.roster_figures import LineChange, line_changes
from crewiis.month.rules import BanRule, DutyRule, PersonRule, Rule, TotalRule, Unit
from crewiis.month.rules.bids import BidStep
from crewiis.month.rules.harm import rounded_up
from crewiis.month.rules.shapes import is_liftable
from crewiis.month.rules.staffing import CoverRule
from crewiis.month.tally import Tally
from crewiis.workflows.leave_open import without_lifts

Teams = Mapping[str, Sequence[str]]
"""The new crew of each rotation that changes."""


class WayKind(StrEnum):
    """How a seat gets filled, from the best way to the worst."""

    RESERVE = "reserve"
    LINE_HOLDER = "line-holder"
    TRADE = "trade"
    EXCEPTION = "exception"
    CHAIN = "chain"


@dataclass(frozen=True, eq=False)
class Way:
    """A change to the kept roster: its lines' `changes`, and the `relaxations` that it needs.

    `costs` says those in words. `month` is the month once it is taken.
    """

    kind: WayKind
    title: str
    costs: tuple[str, ...]
    changes: tuple[LineChange, ...]
    relaxations: tuple[Relaxation, ...]
    harm: int
    month: Month = field(repr=False)

    @property
    def roster(self) -> Roster:
        """The whole roster once it is taken."""
        return self.month.roster or {}


class Break(NamedTuple):
    """A rule that a change would break `by` so much more, in a line that gains `trips`."""

    rule: Rule
    by: int
    tally: Tally
    trips: Sequence[Rotation] = ()

    @property
    def relaxation(self) -> Relaxation:
        """The least that allows it, in round amounts."""
        rule = self.rule
        if is_liftable(rule):
            return Relaxation(rule.id, for_=tuple(t.id for t in self.trips if rule.forbids(t)))
        return rule.eased(rounded_up(self.by) if rule.unit is Unit.MINUTES else self.by)

    @property
    def sentence(self) -> str:
        """What stands in the way."""
        rule = self.rule
        is_floor = isinstance(rule, TotalRule) and ceiling_of(rule) is None
        if not isinstance(rule, PersonRule) or isinstance(rule, BanRule | BidStep) or is_floor:
            return rule.sentence(self.tally.calendar)
        return f"{rule.person.label} {breach_in(self.tally, rule, self.trips)}."


class KeptLines:
    """Tries changes on a month's kept roster, counting only the rules that they touch."""

    def __init__(self, month: Month) -> None:
        self.month, self._ahead, self.roster = month, month.ahead, month.roster or {}
        self.tally = self._ahead.tally(self.roster, ())
        self._rules: dict[str, list[Rule]] = {}

    def overlapping(self, person: Person, trip: Rotation) -> list[Rotation]:
        """List the rotations ahead in a person's line that leave no room for another."""
        return [own for own in self.tally.line(person.id) if overlap(own.span, trip.span)]

    def bar(self, person: Person, trip: Rotation, giving_up: Sequence[str] = ()) -> str:
        """Say what no relaxation could change that keeps someone off a rotation, if anything."""
        if person.id in self.roster.get(trip.id, ()):
            return f"{person.label} already flies it"
        if not self.month.is_eligible(trip, person):
            why = (
                " ".join(filter(None, trip.pool_key))
                if trip.eligible is None
                else "its own list of"
            )
            return f"it is for {why} crew, so {person.label} may not fly it"
        others = [own for own in self.overlapping(person, trip) if own.id not in giving_up]
        if person.id in self._ahead.still_away(trip):
            flown = (
                self.month.rotation_by_id[t]
                for t, crew in self.month.begun.items()
                if person.id in crew
            )
            others = [own for own in flown if overlap(own.span, trip.span)]
        if not others:
            return ""
        other, calendar = others[0], self.month.calendar
        flies = "is on" if other.id in self.month.begun else "flies"
        which = (
            "which overlaps it"
            if overlap(other.bare_span, trip.bare_span)
            else "with too little rest between the two"
        )
        return f"{person.label} {flies} {other.id} ({calendar.dates_text(other)}), {which}"

    def of_line(
        self, person: Person, gains: Sequence[Rotation], loses: Sequence[str] = ()
    ) -> Iterator[Break]:
        """Yield what a change of one line breaks of its own rules, the quickest to count first."""
        if person.id not in self._rules:
            own = (r for r in self.month.rules.about(person) if isinstance(r, PersonRule))
            self._rules[person.id] = sorted(own, key=lambda rule: isinstance(rule, DutyRule))
        line = (trip for trip in (*self.tally.line(person.id), *gains) if trip.id not in loses)
        tally = self._ahead.tally({trip.id: (person.id,) for trip in line}, ())
        for rule in self._rules[person.id]:
            if (by := rule.shortfall(tally)) and (by := by - rule.shortfall(self.tally)) > 0:
                yield Break(rule, by, tally, gains)

    def of_team(self, trip: Rotation, team: Sequence[str]) -> Iterator[Break]:
        """Yield the qualifications and pre-assignments that a new crew fails."""
        tally = self._ahead.tally({trip.id: team}, ())
        for rule in self.month.rules.about(trip):
            if not isinstance(rule, CoverRule) and (by := rule.shortfall(tally)):
                yield Break(rule, by, tally)

    def breaks(self, teams: Teams) -> list[Break]:
        """List all that a change breaks. Its people must have no `bar`."""
        found = [b for t in teams for b in self.of_team(self.month.rotation_by_id[t], teams[t])]
        for change in self.changes(teams):
            found += self.of_line(change.person, change.gained, [t.id for t in change.lost])
        return found

    def changes(self, teams: Teams) -> list[LineChange]:
        """List the lines that differ."""
        trips = map(self.month.rotation_by_id.__getitem__, teams)
        return line_changes(self.month, self.roster, teams, trips)

    def way(
        self, kind: WayKind, title: str, teams: Teams, relaxations: Sequence[Relaxation]
    ) -> Way:
        """Make a change, with the relaxations that it needs."""
        month = self.month
        leaving = {t: [p for p in self.roster.get(t, ()) if p not in teams[t]] for t in teams}
        kept = without_lifts(month, leaving).relaxations
        after = month.with_relaxations((*kept, *relaxations)).with_roster({**self.roster, **teams})
        harm = sum(harm_of(month, change) for change in relaxations)
        costs = tuple(f"{sentence}." for sentence in describe_changes(month, relaxations))
        return Way(kind, title, costs, tuple(self.changes(teams)), tuple(relaxations), harm, after)
