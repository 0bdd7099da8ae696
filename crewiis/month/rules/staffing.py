"""Rules about who is on a rotation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Self

from crewiis.month.calendar import Calendar, dates_touched
from crewiis.month.records import Person, Rotation
from crewiis.month.rules.harm import Harm
from crewiis.month.rules.rule import WORKING_DAY, Unit, rule_id
from crewiis.month.rules.shapes import RotationRule
from crewiis.month.size_limits import SEATS
from crewiis.month.straddling import whole_credits
from crewiis.month.words import counted, hmm, holder_noun, holders, rotation_names

if TYPE_CHECKING:
    from crewiis.month.month import Month

# An open minute costs less than one over a maximum, once the asking is counted.
_OPEN_TRIP, _OPEN_SEAT, _OPEN_MINUTE = 20_000, 20_000, 200
_USUAL_CREDIT = 15 * 60


def _open_time(credit: int) -> Harm:
    """All of a trip's seats are one step, or open time would be spread over many trips."""
    rate = _OPEN_SEAT + _OPEN_MINUTE * credit
    return Harm("cover", f"A seat of {hmm(credit)} left in open time", rate, SEATS, _OPEN_TRIP)


def _credit_text(seats: Sequence[tuple[int, "CoverRule"]]) -> str:
    """Give the credit of some seats, and say so if a part of it falls in another month."""
    own = sum(count * rule.rotation.credit for count, rule in seats)
    whole = sum(count * rule.whole_credit for count, rule in seats)
    return hmm(own) if whole == own else f"about {hmm(whole)}, of which {hmm(own)} is in this month"


def _expiring(month: "Month") -> set[str]:
    return {code for person in month.crew for code in person.expires}


def _need(rules: Sequence[RotationRule], what: str, calendar: Calendar) -> str:
    dates = calendar.dates_text(*(rule.rotation for rule in rules))
    return f"{len(rules):,} rotations on {dates} need {what}."


@dataclass(frozen=True)
class CoverRule(RotationRule):
    """A rotation's seats are filled."""

    kind, title, plural = "cover", "Seats to fill", "rotations to fill"
    harms = (_open_time(_USUAL_CREDIT),)
    unit = Unit.PEOPLE
    credit_elsewhere: int = 0

    @classmethod
    def stated(cls, record: Rotation, month: "Month") -> Iterator[Self]:
        whole = month.derived(whole_credits).get(record.id, record.credit)
        yield cls(record.seats, record, credit_elsewhere=whole - record.credit)

    @property
    def whole_credit(self) -> int:
        """The credit of a seat, in this month and the next."""
        return self.rotation.credit + self.credit_elsewhere

    @property
    def harm(self) -> Harm:
        return _open_time(self.whole_credit)

    @property
    def minutes_per_unit(self) -> int:
        return WORKING_DAY + self.rotation.credit

    @classmethod
    def summary(cls, rules: Sequence[Self], calendar: Calendar) -> str:
        return _need(rules, f"{counted(sum(r.limit for r in rules), 'seat')} filled", calendar)

    def sentence(self, calendar: Calendar) -> str:
        return f"{self._subject(calendar)} needs {counted(self.limit, 'crew member')}."

    def action(self, by: int | None) -> str:
        return "Leave open" if by is None or by >= self.limit else f"Leave {by} open"

    def change(self, by: int | None, calendar: Calendar) -> str:
        seats = self.limit if by is None else min(by, self.limit)
        what = f"{counted(seats, 'seat')} ({_credit_text([(seats, self)])})"
        return f"Leave {what} of {self._subject(calendar)} in open time"

    @classmethod
    def changes(cls, changes: Sequence[tuple[Self, int | None]]) -> str:
        seats = [(rule.limit if by is None else by, rule) for rule, by in changes]
        total, trips = sum(n for n, _ in seats), rotation_names([r.rotation for _, r in seats], 20)
        return f"Leave {counted(total, 'seat')} ({_credit_text(seats)}) in open time: {trips}"


@dataclass(frozen=True)
class QualificationRule(RotationRule):
    """Enough of a rotation's crew hold a qualification."""

    kind, title, plural = "qual", "Qualification", "qualifications"
    harms = (Harm("qual", "A qualification waived", 1_500_000),)
    unit = Unit.PEOPLE
    qualification: str = ""

    @classmethod
    def stated(cls, record: Rotation, month: "Month") -> Iterator[Self]:
        for code, needed in record.requires.items():
            # Rotations share one day unless it matters, and with it whatever is worked out by day.
            last_day = date.min
            if code in month.derived(_expiring):
                last_day = dates_touched(record, month.calendar.zone)[1]
            yield cls(needed, record, code, last_day=last_day)

    @cached_property
    def id(self) -> str:
        return rule_id(self.kind, self.rotation.id, self.qualification)

    @property
    def sort(self) -> str:
        return self.qualification

    @classmethod
    def summary(cls, rules: Sequence[Self], calendar: Calendar) -> str:
        needed, code = sum(rule.limit for rule in rules), rules[0].qualification
        if all(rule.limit == 1 for rule in rules):
            return _need(rules, f"{holders(code, 1)} each", calendar)
        return _need(rules, f"{holders(code, needed)} in all", calendar)

    def sentence(self, calendar: Calendar) -> str:
        return f"{self._subject(calendar)} needs {holders(self.qualification, self.limit)}."

    def action(self, by: int | None) -> str:
        return "Waive" if by is None or by >= self.limit else f"Waive {by}"

    def change(self, by: int | None, calendar: Calendar) -> str:
        if by is None or by >= self.limit:
            return f"Fly {self._subject(calendar)} without {holders(self.qualification, 1)}"
        fewer = holders(self.qualification, self.limit - by)
        usual = counted(self.limit, holder_noun(self.qualification))
        return f"Fly {self._subject(calendar)} with {fewer} instead of {usual}"


@dataclass(frozen=True)
class AssignedRule(RotationRule):
    """A pre-assigned person flies their rotation."""

    kind, title, plural = "assigned", "Pre-assignment", "pre-assignments"
    harms = (Harm("assigned", "A pre-assignment cancelled", 800_000),)

    @classmethod
    def stated(cls, record: Rotation, month: "Month") -> Iterator[Self]:
        return (cls(1, record, named=month.person_by_id[person]) for person in record.assigned)

    @cached_property
    def id(self) -> str:
        return rule_id(self.kind, self.rotation.id, self.person.id)

    @property
    def person(self) -> Person:
        """Who is pre-assigned."""
        assert self.named is not None
        return self.named

    @classmethod
    def summary(cls, rules: Sequence[Self], calendar: Calendar) -> str:
        trips = list({rule.rotation.id: rule.rotation for rule in rules}.values())
        return f"{len(rules):,} pre-assignments hold on {rotation_names(trips, 6)}."

    def sentence(self, calendar: Calendar) -> str:
        return f"{self.person.label} is pre-assigned to {self._subject(calendar)}."

    def action(self, by: int | None) -> str:
        return "Unassign"

    def change(self, by: int | None, calendar: Calendar) -> str:
        return f"Cancel the pre-assignment of {self.person.label} to {self._subject(calendar)}"


KINDS = (CoverRule, QualificationRule, AssignedRule)
