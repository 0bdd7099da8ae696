"""What every kind of rule states. The rest of the program asks these, and never which kind."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

from crewiis.month.calendar import Calendar
from crewiis.month.records import Activity, Person, Relaxation, Rotation
from crewiis.month.rules.harm import Harm
from crewiis.month.tally import Tally
from crewiis.month.words import hmm

if TYPE_CHECKING:
    from crewiis.month.month import Month

Subject = Person | Rotation | Activity
WORKING_DAY = 8 * 60


def rule_id(*parts: str) -> str:
    """Join a kind and its parts, escaping what would read as a separator."""
    return ":".join([part.replace("%", "%25").replace(":", "%3A") for part in parts])


def split_rule_id(text: str) -> list[str]:
    """Undo `rule_id`."""
    return [part.replace("%3A", ":").replace("%25", "%") for part in text.split(":")]


class Unit(Enum):
    """What a relaxation's amount counts. A rule without a unit can only be dropped."""

    MINUTES = "minutes"
    PEOPLE = "people"
    DAYS = "days"
    BREAKS = "breaks"
    NONE = "none"

    @property
    def caption(self) -> str:
        """How a form or a column says what to type."""
        return "H:MM" if self is Unit.MINUTES else self.value

    def text(self, amount: int) -> str:
        """Write an amount as it is typed: H:MM, or a number."""
        return hmm(amount) if self is Unit.MINUTES else str(amount)


@dataclass(frozen=True)
class Rule(ABC):
    """Something a roster should do. `limit` is its number once relaxations are applied.

    `title` and `plural` name the kind on a chart. `stated_by` is the sort of record that states it.
    `harms` lists the ways in which relaxing a rule of the kind can hurt; most kinds have one.
    Each kind states its own: the default is for a step of a bid, which gives way before any rule.
    `breach` is by how much the past breaks it already. `limit` allows that, and a relaxation's
    amount covers it before it allows any more.
    """

    kind: ClassVar[str]
    title: ClassVar[str]
    plural: ClassVar[str]
    stated_by: ClassVar[type[Subject]]
    unit: ClassVar[Unit] = Unit.NONE
    is_ceiling: ClassVar[bool] = False
    can_be_lifted: ClassVar[bool] = False  # For some rotations alone.
    harms: ClassVar[tuple[Harm, ...]] = (Harm("request", "A request denied", 1),)
    limit: int
    breach: int = field(default=0, kw_only=True)

    @classmethod
    @abstractmethod
    def stated(cls, record: Any, month: "Month") -> Iterator["Rule"]:
        """Yield the rules of this kind that a record's fields state."""

    @property
    @abstractmethod
    def records(self) -> tuple[Subject, ...]:
        """What the rule is about, the most particular first."""

    @cached_property
    def id(self) -> str:
        """The stable id, such as `max:0412`."""
        return rule_id(self.kind, self.records[0].id)

    @abstractmethod
    def measure(self, tally: Tally) -> int:
        """Count, in a roster, the thing that `limit` bounds."""

    def shortfall(self, tally: Tally) -> int:
        """Return how far a roster is from meeting the rule; 0 if it does."""
        return self.beyond(self.measure(tally))

    def beyond(self, amount: int) -> int:
        """Return by how much an amount is on the wrong side of the limit; 0 if it is not."""
        return max(0, amount - self.limit if self.is_ceiling else self.limit - amount)

    def relaxed(self, by: int | None) -> Self | None:
        """Loosen the rule; None if that drops it."""
        if by is None or self.unit is Unit.NONE:
            return None
        more = max(0, by - self.breach)
        limit = self.limit + more if self.is_ceiling else max(0, self.limit - more)
        return replace(self, limit=limit, breach=max(0, self.breach - by))

    def eased(self, shortfall: int, note: str = "") -> Relaxation:
        """Write the least relaxation that makes up for a shortfall."""
        by = None if self.unit is Unit.NONE else shortfall + self.breach
        return Relaxation(self.id, by, note)

    def given_the_past(self, nothing_more: Tally) -> Self:
        """Ask no more of a frozen month than that a breach which is there does not grow."""
        return self

    def _allowing(self, amount: int) -> Self:
        breach = self.beyond(amount)
        return replace(self, limit=amount, breach=breach) if breach else self

    def after(self, relaxation: Relaxation) -> Self | None:
        """Apply a relaxation of any form; None if that drops the rule."""
        return self.relaxed(relaxation.by)

    @property
    def is_law(self) -> bool:
        """Whether no repair may touch the rule."""
        return False

    @property
    def harm(self) -> Harm:
        """How relaxing this rule hurts, under the standard policy."""
        return self.harms[0]

    def given_up(self, looser: Self | None, month: "Month") -> int:
        """Count the units of `harm` between this rule and a looser one, or none at all."""
        if looser is not None:
            return abs(looser.limit - self.limit)
        if not self.is_ceiling:
            return self.limit
        return month.calendar.period.days * (24 * 60 if self.unit is Unit.MINUTES else 1)

    @property
    def minutes_per_unit(self) -> int:
        """Puts amounts of different kinds on one scale, to choose among repairs of equal price."""
        return 1 if self.unit is Unit.MINUTES else WORKING_DAY

    @abstractmethod
    def sentence(self, calendar: Calendar) -> str:
        """Say what the rule demands."""

    @property
    def sort(self) -> str:
        """Rules of one kind and sort are summed up together."""
        return ""

    @classmethod
    @abstractmethod
    def summary(cls, rules: Sequence[Self], calendar: Calendar) -> str:
        """Say what several rules of one sort demand."""

    @abstractmethod
    def action(self, by: int | None) -> str:
        """Name a relaxation in the few words that fit on a button."""

    @abstractmethod
    def change(self, by: int | None, calendar: Calendar) -> str:
        """Describe a relaxation in full, as an instruction."""

    def described(self, relaxation: Relaxation, month: "Month") -> str:
        """Describe a relaxation of any form in full."""
        return self.change(relaxation.by, month.calendar)

    @classmethod
    def changes(cls, changes: Sequence[tuple[Self, int | None]]) -> str | None:
        """Describe many relaxations of this kind in one sentence, if one can do."""
        return None

    def caption(self, calendar: Calendar) -> tuple[str, str]:
        """Give the two lines of the rule's box on a chart."""
        bound = "at most" if self.is_ceiling else "at least"
        return self.title, f"{bound} {self.unit.text(self.limit)}"
