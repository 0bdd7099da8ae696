"""What an award promised: the steps of bids that it granted, kept as rules of the month."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

from crewiis.month.calendar import Calendar
from crewiis.month.rules import bids
from crewiis.month.rules.harm import Harm
from crewiis.month.rules.rule import rule_id
from crewiis.month.words import counted, people_names

_GIVEN_UP = Harm("grant", "The most junior's awarded bid given up", 400_000)


@dataclass(frozen=True, kw_only=True)
class GrantRule(bids.BidStep):
    """A step that stays granted. Its person is senior to `percent_junior` of their colleagues."""

    kind, title, plural = "grant", "Awarded", "awarded bids"
    harms = (_GIVEN_UP,)
    can_be_lifted = False
    grant_id: str
    percent_junior: int

    @cached_property
    def id(self) -> str:
        return rule_id(self.kind, self.grant_id)

    @property
    def harm(self) -> Harm:
        return _GIVEN_UP.scaled(100 + self.percent_junior)

    def given_up(self, looser: Self | None, month: Any) -> int:
        return int(looser is None)

    def sentence(self, calendar: Calendar) -> str:
        return f"{self.person.label} was awarded {self.wish}."

    @classmethod
    def summary(cls, rules: Sequence[Self], calendar: Calendar) -> str:
        people = {rule.person.id: rule.person for rule in rules}.values()
        return f"{counted(len(rules), 'awarded bid')} of {people_names(people)} must hold."

    def action(self, by: int | None) -> str:
        return "Give up"

    def change(self, by: int | None, calendar: Calendar) -> str:
        rank = f", seniority {self.person.seniority}," if self.person.seniority else ""
        return f"Take back what {self.person.label}{rank} was awarded: {self.wish}"


@dataclass(frozen=True, kw_only=True)
class _Off(GrantRule, bids.OffStep):
    @property
    def absence(self) -> str:
        return super().absence.replace("by request", "by award")


@dataclass(frozen=True, kw_only=True)
class _Avoid(GrantRule, bids.AvoidStep):
    pass


@dataclass(frozen=True, kw_only=True)
class _Want(GrantRule, bids.WantStep):
    pass


@dataclass(frozen=True, kw_only=True)
class _Credit(GrantRule, bids.CreditStep):
    pass


@dataclass(frozen=True, kw_only=True)
class _Run(GrantRule, bids.RunStep):
    pass


@dataclass(frozen=True, kw_only=True)
class _Break(GrantRule, bids.BreakStep):
    pass


_OF_STEP = {kind.__bases__[1]: kind for kind in (_Off, _Avoid, _Want, _Credit, _Run, _Break)}


def granted(step: bids.BidStep, grant_id: str, percent_junior: int) -> GrantRule:
    """Make a grant's rule from its step."""
    terms = {own.name: getattr(step, own.name) for own in fields(step)}
    return _OF_STEP[type(step)](grant_id=grant_id, percent_junior=percent_junior, **terms)


KINDS = (GrantRule,)
