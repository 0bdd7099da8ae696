"""Rules about the hours in a person's month."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from crewiis.month.calendar import Calendar
from crewiis.month.records import Person
from crewiis.month.rules.harm import ASKED_TO_FLY_MORE, HOUR, Harm
from crewiis.month.rules.shapes import TotalRule, Weight
from crewiis.month.words import group_name, hmm, people_names

if TYPE_CHECKING:
    from crewiis.month.month import Month

BLOCK = Weight("block time", lambda rotation: rotation.flight_minutes)


@dataclass(frozen=True)
class HoursRule(TotalRule):
    """The words that minimums and maximums of any hours share."""

    @classmethod
    def _words(cls) -> tuple[str, str, str]:
        if cls.is_ceiling:
            return "may take at most", "Raise", "maximum"
        return "must reach", "Lower", "minimum"

    def sentence(self, calendar: Calendar) -> str:
        if self.breach:
            has = f"{self.person.label} already has {hmm(self.limit)} of {self.weight.noun}"
            return f"{has}, {hmm(self.breach)} over their maximum, and may take no more."
        return f"{self.person.label} {self._words()[0]} {hmm(self.limit)} of {self.weight.noun}."

    @classmethod
    def summary(cls, rules: Sequence[Self], calendar: Calendar) -> str:
        who, limits = people_names(r.person for r in rules), [rule.limit for rule in rules]
        hours, how = (limits[0], "each") if len(set(limits)) == 1 else (sum(limits), "between them")
        return f"{who} {cls._words()[0]} {hmm(hours)} of {cls.weight.noun} {how}."

    def action(self, by: int | None) -> str:
        _, move, bound = self._words()
        return f"Drop {bound}" if by is None else f"{move} by {hmm(by)}"

    def change(self, by: int | None, calendar: Calendar) -> str:
        subject = f"the {self.title.lower()} of {self.person.label}"
        if by is None or (looser := self.relaxed(by)) is None:
            return f"Drop {subject}"
        return f"{self._words()[1]} {subject} by {hmm(by)}, to {hmm(looser.limit)}"

    @classmethod
    def changes(cls, changes: Sequence[tuple[Self, int | None]]) -> str | None:
        people = [rule.person for rule, _ in changes]
        amounts = [by for _, by in changes if by is not None]
        if len(amounts) < len(people):
            return None
        who = " ".join(filter(None, (f"{len(people):,}", group_name(people), "crew")))
        amount = f"{hmm(amounts[0])} each"
        if len(set(amounts)) > 1:
            amount = f"{hmm(min(amounts))} to {hmm(max(amounts))} each, {hmm(sum(amounts))} in all"
        return f"{cls._words()[1]} the {cls.title.lower()} of {who} by {amount}"


@dataclass(frozen=True)
class MinCreditRule(HoursRule):
    """A person who is not on reserve reaches their minimum credit."""

    kind, title, plural = "min", "Minimum credit", "minimums"
    harms = (Harm("min", "A minimum lowered by an hour", 10, HOUR, touch=10_000),)

    @classmethod
    def stated(cls, record: Person, month: "Month") -> Iterator[Self]:
        if record.min_credit and not record.reserve:
            yield cls(record.min_credit, record)


@dataclass(frozen=True)
class MaxCreditRule(HoursRule):
    """A person stays within their maximum credit."""

    kind, title, plural = "max", "Maximum credit", "maximums"
    harms = (Harm("max", "A maximum raised by an hour", 80, HOUR, ASKED_TO_FLY_MORE),)
    is_ceiling = True
    source = "max_credit"


@dataclass(frozen=True)
class BlockRule(HoursRule):
    """A person stays within their hours of flight."""

    kind, title, plural = "block", "Maximum block time", "block maximums"
    harms = (Harm("block", "A block maximum raised by an hour", 400, HOUR, ASKED_TO_FLY_MORE),)
    is_ceiling = True
    source = "max_block"
    weight: Weight = BLOCK


KINDS = (MinCreditRule, MaxCreditRule, BlockRule)
