"""Rules that keep a person from flying."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from crewiis.month.calendar import Calendar
from crewiis.month.intervals import Span
from crewiis.month.on_call import gives_way, standby_name
from crewiis.month.records import Activity, Flown, Person, Relaxation
from crewiis.month.rules.harm import Harm
from crewiis.month.rules.rule import WORKING_DAY, Subject
from crewiis.month.rules.shapes import BanRule
from crewiis.month.words import hmm, listed, people_names, verb

if TYPE_CHECKING:
    from crewiis.month.month import Month

_MINUTES_A_DAY = 24 * 60
_LONGEST_WEIGHED = 100
_MOVED = Harm("training", "Training or other work moved", 1_000_000)
_CANCELLED = Harm("leave", "A day of leave cancelled", 2_500_000)


def _who_are(rules: Sequence[BanRule]) -> str:
    people = {rule.person.id: rule.person for rule in rules}
    return f"{people_names(people.values())} {verb(len(people), 'is', 'are')}"


def _but_for(rule: BanRule) -> str:
    return f", except for {listed(sorted(rule.lifted))}" if rule.lifted else ""


def _trips(ids: Sequence[str], month: "Month") -> str:
    trips = sorted((month.rotation_by_id[trip] for trip in ids), key=lambda trip: trip.span)
    return listed(f"{t.id} ({month.calendar.dates_text(t)})" for t in trips) or "no rotation"


@dataclass(frozen=True)
class ActivityRule(BanRule):
    """A person flies nothing during an activity."""

    kind, title, plural = "activity", "Activity", "activities"
    stated_by = Activity
    harms = _MOVED, _CANCELLED
    activity: Activity

    @classmethod
    def stated(cls, record: Activity, month: "Month") -> Iterator[Self]:
        person = month.person_by_id[record.crew]
        if not isinstance(record, Flown) and not gives_way(record, person):
            yield cls(0, person, record)

    @property
    def records(self) -> tuple[Subject, ...]:
        return self.activity, self.person

    @property
    def span(self) -> Span:
        return self.activity.span

    @property
    def absence(self) -> str:
        if self.activity.standby:
            return f"on {standby_name(self.activity)}"
        kind = self.activity.kind
        phrases = {"leave": "on leave", "vacation": "on vacation", "training": "in training"}
        return phrases.get(kind.lower(), f"away ({kind or self.activity.id})")

    @property
    def harm(self) -> Harm:
        is_work = self.activity.is_work or "training" in self.activity.kind.lower()
        return _MOVED if is_work else _CANCELLED

    @property
    def grain(self) -> int:
        return super().grain if self.harm is _MOVED else _MINUTES_A_DAY

    @property
    def minutes_per_unit(self) -> int:
        days = -((self.span[0] - self.span[1]) // _MINUTES_A_DAY)
        return WORKING_DAY * min(days, _LONGEST_WEIGHED)

    @classmethod
    def summary(cls, rules: Sequence[Self], calendar: Calendar) -> str:
        return f"{_who_are(rules)} away for part of the month."

    @property
    def ignores_rest(self) -> bool:
        return self.activity.counts_as_rest

    def sentence(self, calendar: Calendar) -> str:
        when = calendar.span_text(*self.activity.bare_span)
        rest = f", then rests for {hmm(self.activity.rest)}" if self.activity.rest else ""
        return f"{self.person.label} is {self.absence} from {when}{rest}{_but_for(self)}."

    def action(self, by: int | None) -> str:
        return "Move" if self.harm is _MOVED else "Cancel"

    def change(self, by: int | None, calendar: Calendar) -> str:
        kind = self.activity.kind or standby_name(self.activity)
        what = f"the {kind}" if kind else f"activity {self.activity.id}"
        dates = calendar.dates_text(self.activity)
        return f"{self.action(by)} {what} of {self.person.label} on {dates}"

    def described(self, relaxation: Relaxation, month: "Month") -> str:
        change = self.change(None, month.calendar)
        if relaxation.for_ is None:
            return change
        return f"{change} where it clashes with {_trips(relaxation.for_, month)}"

    def caption(self, calendar: Calendar) -> tuple[str, str]:
        kind = self.activity.kind or standby_name(self.activity)
        title = kind.capitalize() or f"Activity {self.activity.id}"
        return title, calendar.dates_text(self.activity)


@dataclass(frozen=True)
class ReserveRule(BanRule):
    """A reserve flies nothing until called out."""

    kind, title, plural = "reserve", "On reserve", "reserves"
    harms = (Harm("reserve", "A reserve called out for a rotation", 2_000, touch=4_000),)

    @classmethod
    def stated(cls, record: Person, month: "Month") -> Iterator[Self]:
        if record.reserve:
            yield cls(0, record)

    @classmethod
    def summary(cls, rules: Sequence[Self], calendar: Calendar) -> str:
        return f"{_who_are(rules)} on reserve."

    def sentence(self, calendar: Calendar) -> str:
        return f"{self.person.label} is on reserve and flies nothing{_but_for(self)}."

    def action(self, by: int | None) -> str:
        return "Call out"

    def change(self, by: int | None, calendar: Calendar) -> str:
        return f"Call out reserve {self.person.label}"

    def described(self, relaxation: Relaxation, month: "Month") -> str:
        trips = "" if relaxation.for_ is None else f" for {_trips(relaxation.for_, month)}"
        return self.change(None, month.calendar) + trips

    def caption(self, calendar: Calendar) -> tuple[str, str]:
        return (
            self.title,
            f"flies only {listed(sorted(self.lifted), 2)}" if self.lifted else "flies nothing",
        )


KINDS = (ActivityRule, ReserveRule)
