"""A month's limits on flight, duty and rest: one rule for each limit and each person it binds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Self

from crewiis.month.calendar import Calendar, dates_touched
from crewiis.month.duties import Limit
from crewiis.month.limits.checks import Form, LimitCheck, Reach
from crewiis.month.limits.wording import hours_text, kinds_text, rest_text
from crewiis.month.records import Activity, Person, Rotation
from crewiis.month.rules.harm import A_LOST_DAY, ASKED_TO_FLY_MORE, HOUR, Harm
from crewiis.month.rules.rule import Unit, rule_id
from crewiis.month.rules.shapes import DutyRule
from crewiis.month.words import counted, hmm, people_names

if TYPE_CHECKING:
    from crewiis.month.month import Month

NOUNS = {"flight": "flight time", "flight_duty": "flight duty", "duty": "duty"}
_EASED = Harm("limit", "A company limit eased by an hour", 400, HOUR, ASKED_TO_FLY_MORE)
_DAY_LOST = Harm("free_days", "A free day under a company limit lost", A_LOST_DAY)


def _checks(month: "Month") -> dict[str, LimitCheck]:
    calendar, items = month.calendar, list[Rotation | Activity](month.rotations)
    items += [activity for activity in month.activities if activity.is_work or activity.duties]

    def days(of: Sequence[Rotation | Activity]) -> list[date]:
        ends = (min(of, key=lambda i: i.start), max(of, key=lambda i: i.end)) if of else ()
        touched = (day for item in ends for day in dates_touched(item, calendar.zone))
        return [calendar.period.start, calendar.period.end, *touched]

    reach = Reach(min(days(items)), min(days(month.rotations)), max(days(items)))
    shares = [limit for limit in month.limits if limit.standby]
    binding = (limit for limit in month.limits if not limit.standby)
    return {limit.id: LimitCheck.of(limit, calendar, reach, shares) for limit in binding}


@dataclass(frozen=True)
class LimitRule(DutyRule):
    """A person keeps to a limit, whose `terms` are the month's. By itself, a bound from below."""

    kind, title, plural = "limit", "Flight and duty limit", "flight and duty limits"
    harms = _EASED, _DAY_LOST
    terms: Limit

    @classmethod
    def stated(cls, record: Person, month: "Month") -> Iterator["LimitRule"]:
        checks = month.derived(_checks) if month.limits else {}
        for terms in month.limits:
            if (check := checks.get(terms.id)) is None or not terms.binds(record.position):
                continue
            if check.form is Form.FREE_DAYS:
                kind = _SpansRule if terms.times else _FreeDaysRule
                yield kind(terms.times or terms.free_days or 0, record, check, terms)
            elif check.form is Form.NIGHT_RUN:
                yield _NightsRule(terms.in_a_row or 0, record, check, terms)
            elif not check.is_ceiling:
                yield cls(terms.rest or 0, record, check, terms)
            else:
                hours = terms.hours_apart or terms.hours or 0
                most = 60 * hours if terms.max is None else terms.max
                yield _CeilingRule(most, record, check, terms)

    @cached_property
    def id(self) -> str:
        return rule_id(self.kind, self.terms.id, self.person.id)

    @property
    def is_law(self) -> bool:
        return self.terms.law

    @property
    def harm(self) -> Harm:
        return _EASED if self.unit is Unit.MINUTES else _DAY_LOST

    @property
    def sort(self) -> str:
        return self.terms.id

    @property
    def window(self) -> str:
        """The length of the limit's window, such as "672 hours"."""
        days, months = self.terms.days, self.terms.months
        if months or self.terms.years:
            return counted(months, "calendar month") if months else "calendar year"
        return counted(days, "calendar day") if days else counted(self.terms.hours or 0, "hour")

    @property
    def demand(self) -> str:
        """What the limit asks, to follow a name: "may have at most 100:00 of flight time in..."."""
        terms, amount = self.terms, hours_text(self.limit)
        if terms.of:
            return f"may have at most {hmm(self.limit)} of {NOUNS[terms.of]} in any {self.window}"
        if terms.before is not None:
            less = f"; less {hmm(self.limit)}" if self.limit else ""
            return rest_text(terms.after or (), terms.before) + less
        if terms.in_a_row is not None:
            nights = counted(self.limit, "night")
            return f"may have {kinds_text(terms.after or ())} on at most {nights} in a row"
        if terms.hours_apart:
            rest = hours_text(terms.rest or 0) + (" with two local nights" if terms.night else "")
            text = f"may go at most {amount} from one rest of {rest} to the next"
            longer = (
                f", which is {hours_text(self.check.width)} after {terms.times} disruptive duties"
            )
            return text + longer * bool(terms.after)
        if terms.times:
            days, times = counted(terms.free_days or 0, "day"), counted(self.limit, "time")
            times = {1: "once", 2: "twice"}.get(self.limit, times)
            return f"must have {days} in a row free of duty {times} in each calendar month"
        if terms.night:
            days = counted(terms.free_days or 0, "free day")
            within = f"the {amount} to the end of each duty"
            return f"must have {days}, with the nights before and after, in {within}"
        if terms.free_days:
            return f"must have {counted(self.limit, 'day')} free of duty in each calendar month"
        when = f"any {self.window}" if terms.days else f"the {self.window} before each flight duty"
        return f"must have {amount} in a row free of duty in {when}"

    def _about(self, who: str) -> str:
        return f"{who} {self.demand} ({self.terms.source or self.terms.id})."

    def sentence(self, calendar: Calendar) -> str:
        return self._about(self.person.label)

    @classmethod
    def summary(cls, rules: Sequence[Self], calendar: Calendar) -> str:
        who = people_names(rule.person for rule in rules)
        if len({rule.limit for rule in rules}) > 1:
            return f"{who} must keep to the limit {rules[0].terms.id}."
        return rules[0]._about(who)

    def action(self, by: int | None) -> str:
        if by is None:
            return "Drop limit"
        if self.terms.before is not None:
            return f"Shorten by {self.unit.text(by)}"
        return f"{'Raise' if self.is_ceiling else 'Lower'} by {self.unit.text(by)}"

    def change(self, by: int | None, calendar: Calendar) -> str:
        subject = f"the limit {self.terms.id} of {self.person.label}"
        if by is None or (looser := self.relaxed(by)) is None:
            return f"Drop {subject}"
        return f"Ease {subject} by {self.unit.text(by)}, so that they {looser.demand}"

    def caption(self, calendar: Calendar) -> tuple[str, str]:
        terms, amount = self.terms, self.unit.text(self.limit)
        if terms.before is not None:
            return "Rest after a duty", terms.id
        if terms.in_a_row is not None:
            return "Night duties", f"at most {amount} in a row"
        if terms.months or terms.years:
            return NOUNS[terms.of or ""].capitalize(), f"{amount} in {terms.months or 12} months"
        if terms.hours_apart:
            return "Recurring rest", f"at most {amount} apart"
        if terms.free_days:
            days = f"{terms.free_days} in {amount}" if terms.night else f"{amount} a month"
            return "Free days", days
        window = f"{terms.days} days" if terms.days else f"{terms.hours} h"
        return NOUNS.get(terms.of or "", "rest").capitalize(), f"{amount} in {window}"


@dataclass(frozen=True)
class _CeilingRule(LimitRule):
    is_ceiling = True


@dataclass(frozen=True)
class _FreeDaysRule(LimitRule):
    unit = Unit.DAYS


@dataclass(frozen=True)
class _SpansRule(LimitRule):
    unit = Unit.BREAKS


@dataclass(frozen=True)
class _NightsRule(LimitRule):
    is_ceiling = True
    unit = Unit.DAYS


KINDS = (LimitRule,)
