"""The steps of bid lines, and the halves of a move. They are rules while a month requests them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any, Self

from crewiis.month.calendar import Calendar, date_range_text
from crewiis.month.intervals import Span
from crewiis.month.records import Person, Request
from crewiis.month.rules.rule import Rule, Unit, rule_id
from crewiis.month.rules.shapes import BanRule, DayCount, DayRule, PersonRule, TotalRule, Weight
from crewiis.month.rules.staffing import AssignedRule
from crewiis.month.tally import Tally
from crewiis.month.words import counted, hmm, people_names


@dataclass(frozen=True, kw_only=True)
class BidStep(PersonRule):
    """Step `number` of a person's bid `line`, both counted from 1. `text` is the line."""

    kind, title, plural = "bid", "Bid", "bids"
    unit = Unit.NONE
    line: int
    number: int
    text: str

    @classmethod
    def stated(cls, record: Any, month: Any) -> Iterator[Rule]:
        return iter(())

    @cached_property
    def id(self) -> str:
        return rule_id(self.kind, self.person.id, str(self.line), str(self.number))

    @property
    def request(self) -> Request:
        """The record that makes it a rule of a month."""
        return Request(self.person.id, self.text, self.line, self.number)

    @property
    def wish(self) -> str:
        """What the step asks for, such as "14 Mar off"."""
        raise NotImplementedError

    def sentence(self, calendar: Calendar) -> str:
        return f"{self.person.label} asks for {self.wish}."

    @classmethod
    def summary(cls, rules: Sequence[Self], calendar: Calendar) -> str:
        people = {rule.person.id: rule.person for rule in rules}.values()
        return f"{counted(len(rules), 'request')} of {people_names(people)} must be met."

    def action(self, by: int | None) -> str:
        return "Withdraw"

    def change(self, by: int | None, calendar: Calendar) -> str:
        return f"Withdraw the request of {self.person.label} for {self.wish}"

    def caption(self, calendar: Calendar) -> tuple[str, str]:
        return self.title, self.wish


@dataclass(frozen=True, kw_only=True)
class OffStep(BidStep, BanRule):
    """None of a person's rotations touches some days."""

    days: tuple[date, date]
    minutes: Span

    @property
    def span(self) -> Span:
        return self.minutes

    @property
    def ignores_rest(self) -> bool:
        return True

    @property
    def wish(self) -> str:
        return f"{date_range_text(*self.days)} off"

    @property
    def absence(self) -> str:
        return f"off by request on {date_range_text(*self.days)}"


@dataclass(frozen=True, kw_only=True)
class AvoidStep(BidStep, BanRule):
    """A person flies none of some rotations, which `trips` describes."""

    matches: Weight = field(repr=False)
    trips: str
    wanted_above: tuple[str, ...] = ()

    @property
    def request(self) -> Request:
        return replace(super().request, except_=self.wanted_above)

    @property
    def among(self) -> Weight:
        return self.matches

    @property
    def wish(self) -> str:
        return f"no trip that matches “{self.trips}”"

    @property
    def absence(self) -> str:
        return f"avoiding “{self.trips}”"

    def caption(self, calendar: Calendar) -> tuple[str, str]:
        return "Avoids", self.trips


@dataclass(frozen=True, kw_only=True)
class WantStep(BidStep, TotalRule):
    """A person flies at least `limit` of some rotations, which `trips` describes."""

    trips: str

    @property
    def wish(self) -> str:
        trips = "a trip that matches" if self.limit == 1 else f"{self.limit} trips that match"
        return f"{trips} “{self.trips}”"

    def caption(self, calendar: Calendar) -> tuple[str, str]:
        return f"Wants {counted(self.limit, 'trip')}", self.trips


@dataclass(frozen=True, kw_only=True)
class CreditStep(BidStep, TotalRule):
    """A person's credit is from `limit` to `most`."""

    most: int

    @property
    def cap(self) -> int:
        return self.most + self.breach

    def given_the_past(self, nothing_more: Tally) -> Self:
        return replace(self, breach=max(0, self.measure(nothing_more) - self.most))

    @property
    def wish(self) -> str:
        return f"{hmm(self.limit)} to {hmm(self.most)} of credit"


@dataclass(frozen=True, kw_only=True)
class RunStep(BidStep, DayRule):
    """A person works at most `limit` days in a row."""

    count, is_ceiling = DayCount.LONGEST_RUN, True

    @property
    def wish(self) -> str:
        return f"at most {counted(self.limit, 'working day')} in a row"


@dataclass(frozen=True, kw_only=True)
class BreakStep(BidStep, DayRule):
    """A person has one span of days in a row without work."""

    count = DayCount.BREAKS

    @property
    def wish(self) -> str:
        return f"a break of {counted(self.break_days, 'day')}"


@dataclass(frozen=True)
class Taking(AssignedRule):
    """The pre-assignment that a move would make."""

    kind = "move"

    @property
    def request(self) -> Request:
        """The record that makes it a rule of a month."""
        return Request(self.person.id, takes=self.rotation.id)

    def sentence(self, calendar: Calendar) -> str:
        return f"The move puts {self.person.label} on {self.rotation.label}."


@dataclass(frozen=True, kw_only=True)
class GivingUp(AvoidStep):
    """The giver of a rotation no longer flies it."""

    rotation_id: str

    @property
    def request(self) -> Request:
        return Request(self.person.id, gives_up=self.rotation_id)

    def sentence(self, calendar: Calendar) -> str:
        return f"The move takes {self.person.label} off {self.trips}."


def is_own(rule: Rule, person: Person) -> bool:
    """Tell whether a rule is about this person in particular."""
    return any(isinstance(record, Person) and record.id == person.id for record in rule.records)
