"""Rules about the days that a person works."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from crewiis.month.calendar import Calendar
from crewiis.month.records import Person
from crewiis.month.rules.harm import A_LOST_DAY, Harm
from crewiis.month.rules.rule import Unit
from crewiis.month.rules.shapes import DayCount, DayRule
from crewiis.month.words import counted, people_names


def _who_and_days(rules: Sequence[DayRule]) -> tuple[str, str]:
    is_same = len({rule.limit for rule in rules}) == 1
    days = counted(rules[0].limit, "day") if is_same else "their agreed days"
    return people_names(rule.person for rule in rules), days


@dataclass(frozen=True)
class DaysOffRule(DayRule):
    """A person has enough days without work."""

    kind, title, plural = "days_off", "Days off", "days-off rules"
    harms = (Harm("days_off", "A day off lost", A_LOST_DAY),)
    count = DayCount.DAYS_OFF
    source = "min_days_off"

    @classmethod
    def summary(cls, rules: Sequence[Self], calendar: Calendar) -> str:
        return "{} must have {} off.".format(*_who_and_days(rules))

    def sentence(self, calendar: Calendar) -> str:
        if self.breach:
            short = f"{self.person.label} is already {counted(self.breach, 'day')} off short"
            return f"{short}, and may lose no more."
        return f"{self.person.label} must have {counted(self.limit, 'day')} off."

    def action(self, by: int | None) -> str:
        return "Drop days off" if by is None else f"{counted(by, 'day')} fewer"

    def change(self, by: int | None, calendar: Calendar) -> str:
        if by is None:
            return f"Drop the guaranteed days off of {self.person.label}"
        due = self.limit + self.breach
        return f"Give {self.person.label} {counted(max(0, due - by), 'day')} off instead of {due}"


@dataclass(frozen=True)
class RunRule(DayRule):
    """A person does not work too many days in a row."""

    kind, title, plural = "run", "Days in a row", "limits on runs"
    harms = (Harm("run", "One more working day in a row", A_LOST_DAY),)
    count, is_ceiling = DayCount.LONGEST_RUN, True
    source = "max_consecutive_days"

    @classmethod
    def summary(cls, rules: Sequence[Self], calendar: Calendar) -> str:
        return "{} may work at most {} in a row.".format(*_who_and_days(rules))

    def sentence(self, calendar: Calendar) -> str:
        return f"{self.person.label} may work at most {counted(self.limit, 'day')} in a row."

    def action(self, by: int | None) -> str:
        return "Drop limit" if by is None else f"{counted(by, 'day')} more"

    def change(self, by: int | None, calendar: Calendar) -> str:
        if by is None:
            return f"Let {self.person.label} work any number of days in a row"
        more = counted(self.limit + by, "day")
        return f"Let {self.person.label} work {more} in a row instead of {self.limit}"


@dataclass(frozen=True)
class BreaksRule(DayRule):
    """A person's days off include enough spans of days in a row."""

    kind, title, plural = "breaks", "Breaks", "rules on breaks"
    harms = (Harm("breaks", "A break of days off lost", A_LOST_DAY),)
    count, unit = DayCount.BREAKS, Unit.BREAKS

    @classmethod
    def stated(cls, record: Person, month: object) -> Iterator[Self]:
        if record.breaks is not None:
            yield cls(record.breaks.count, record, break_days=record.breaks.days)

    def _breaks(self, count: int) -> str:
        return f"{counted(count, 'break')} of {counted(self.break_days, 'day')} off"

    @classmethod
    def summary(cls, rules: Sequence[Self], calendar: Calendar) -> str:
        wanted = {rule._breaks(rule.limit) for rule in rules}
        breaks = f"{wanted.pop()} each" if len(wanted) == 1 else "their agreed breaks"
        return f"{people_names(rule.person for rule in rules)} must have {breaks}."

    def sentence(self, calendar: Calendar) -> str:
        return f"{self.person.label} must have {self._breaks(self.limit)}."

    def action(self, by: int | None) -> str:
        return "Drop breaks" if by is None else f"{counted(by, 'break')} fewer"

    def change(self, by: int | None, calendar: Calendar) -> str:
        due = self.limit + self.breach
        if by is None or by >= due:
            return (
                f"Let {self.person.label} go without a break of {counted(self.break_days, 'day')}"
            )
        return f"Give {self.person.label} {self._breaks(due - by)} instead of {due}"

    def caption(self, calendar: Calendar) -> tuple[str, str]:
        return self.title, f"{self.limit} of {counted(self.break_days, 'day')}"


KINDS = (DaysOffRule, RunRule, BreaksRule)
