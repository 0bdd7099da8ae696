"""The shapes that rules take. The search and the proofs know these, and no kind."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from enum import Enum
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self, TypeGuard

from crewiis.month.calendar import Calendar
from crewiis.month.intervals import Span, heaviest_line, overlap
from crewiis.month.limits.checks import LimitCheck, WorstWindow
from crewiis.month.records import Activity, Flown, Person, Relaxation, Rotation
from crewiis.month.rules.rule import Rule, Subject, Unit
from crewiis.month.tally import Tally

if TYPE_CHECKING:
    from crewiis.month.month import Month

ALWAYS: Span = (-(2**40), 2**40)


@dataclass(frozen=True)
class RotationRule(Rule):
    """At least `limit` people on a rotation: the `named` one, a qualification's holders, or any.

    A qualification must be held until the end of `last_day`. Where anyone will do, so will a seat
    that the month's open time allows.
    """

    stated_by = Rotation
    rotation: Rotation
    qualification: str | None = None
    named: Person | None = None
    last_day: date = date.min

    @property
    def records(self) -> tuple[Subject, ...]:
        return (self.rotation, self.named) if self.named else (self.rotation,)

    @property
    def takes_anyone(self) -> bool:
        """Whether everyone on board counts."""
        return self.named is None and self.qualification is None

    def counts(self, person: Person) -> bool:
        """Tell whether this person on board counts towards the rule."""
        if self.named is not None:
            return person.id == self.named.id
        return self.qualification is None or person.holds(self.qualification, self.last_day)

    def measure(self, tally: Tally) -> int:
        left_open = tally.left_open[self.rotation.id] if self.takes_anyone else 0
        return sum(map(self.counts, tally.team(self.rotation.id))) + left_open

    def _subject(self, calendar: Calendar) -> str:
        return f"{self.rotation.label} on {calendar.dates_text(self.rotation)}"


@dataclass(frozen=True)
class PersonRule(Rule):
    """A bound on what one person flies. It takes one of the shapes below.

    Unless a kind says otherwise, the person's field named `source` gives the limit, if any.
    """

    stated_by: ClassVar[type[Subject]] = Person
    source: ClassVar[str]
    person: Person

    @classmethod
    def stated(cls, record: Any, month: Any) -> Iterator[Rule]:
        if (limit := getattr(record, cls.source)) is not None:
            yield cls(limit, record)

    @property
    def records(self) -> tuple[Subject, ...]:
        return (self.person,)


def _nothing(_: Activity) -> int:
    return 0


def _credit(item: Rotation | Activity) -> int:
    return item.credit


class Weight(NamedTuple):
    """What a rotation and an activity add to a total. Never less than 0."""

    noun: str
    of_rotation: Callable[[Rotation], int]
    of_others: Callable[[Activity], int] = _nothing

    def of_activity(self, activity: Activity) -> int:
        """Weigh an activity. A rotation that has begun weighs what it did before."""
        if isinstance(activity, Flown):
            return self.of_rotation(activity.trip)
        return self.of_others(activity)


@dataclass(frozen=True)
class Among:
    """Weighs 1 for the rotations that are listed, or with `others` for those that are not."""

    ids: frozenset[str]
    others: bool = False

    def __call__(self, rotation: Rotation) -> int:
        return int((rotation.id in self.ids) != self.others)


EVERY = Weight("rotations", Among(frozenset(), others=True))
CREDIT = Weight("credit", _credit, _credit)


@dataclass(frozen=True)
class TotalRule(PersonRule):
    """A weighted sum over a person's rotations and activities stays above or below `limit`."""

    unit = Unit.MINUTES
    weight: Weight = field(default=CREDIT, kw_only=True)

    @property
    def cap(self) -> int | None:
        """The most that a minimum allows, if it is one end of a range."""
        return None

    def measure(self, tally: Tally) -> int:
        tally = tally.ahead
        flown = sum(map(self.weight.of_rotation, tally.line(self.person.id)))
        return flown + sum(map(self.weight.of_activity, tally.activities(self.person.id)))

    def shortfall(self, tally: Tally) -> int:
        over = 0 if self.cap is None else self.measure(tally) - self.cap
        return max(over, super().shortfall(tally))

    def given_the_past(self, nothing_more: Tally) -> Self:
        return self._allowing(self.measure(nothing_more)) if self.is_ceiling else self


@dataclass(frozen=True)
class BanRule(PersonRule):
    """A person flies nothing that overlaps `span`, except the rotations it is `lifted` for."""

    is_ceiling = can_be_lifted = True
    lifted: frozenset[str] = field(default=frozenset(), kw_only=True)

    @property
    def among(self) -> Weight:
        """Marks the rotations that the ban is about."""
        return Weight("rotations", Among(self.lifted, others=True)) if self.lifted else EVERY

    @property
    def ignores_rest(self) -> bool:
        """Whether a rotation's rest may run into `span`."""
        return False

    def after(self, relaxation: Relaxation) -> Self | None:
        if relaxation.for_ is None:
            return None
        return replace(self, lifted=self.lifted.union(relaxation.for_))

    @property
    def span(self) -> Span:
        """When the ban holds."""
        return ALWAYS

    @property
    def absence(self) -> str:
        """What the person is, as in "0388 is in training"."""
        return self.title.lower()

    def forbids(self, rotation: Rotation) -> bool:
        """Tell whether the rule keeps its person off a rotation."""
        occupied = rotation.bare_span if self.ignores_rest else rotation.span
        return overlap(self.span, occupied) and bool(self.among.of_rotation(rotation))

    def measure(self, tally: Tally) -> int:
        return sum(map(self.forbids, tally.ahead.line(self.person.id)))

    @property
    def grain(self) -> int:
        """How many of the minutes that a rotation takes from the ban make one unit of `harm`."""
        return ALWAYS[1]

    def intrusion(self, rotation: Rotation) -> int:
        """Count the units of `harm` in lifting the ban for a rotation that it forbids."""
        taken = min(self.span[1], rotation.bare_span[1]) - max(self.span[0], rotation.span[0])
        return max(1, -(-taken // self.grain))

    def given_up(self, looser: Self | None, month: "Month") -> int:
        if looser is not None:
            trips = [month.rotation_by_id[trip] for trip in looser.lifted]
            return sum(map(self.intrusion, filter(self.forbids, trips)))
        # A ban that is dropped counts as the most that one line could take from it.
        trips = [
            trip
            for trip in filter(self.forbids, month.ahead.rotations)
            if month.is_eligible(trip, self.person)
        ]
        return max(1, heaviest_line((trip.span, self.intrusion(trip)) for trip in trips))


class DayCount(Enum):
    """What can be counted in a pattern of worked days."""

    DAYS_OFF = "days off"
    LONGEST_RUN = "longest run"
    BREAKS = "breaks"


@dataclass(frozen=True)
class DayRule(PersonRule):
    """A bound on the pattern of the days that a person works.

    One that `spares_fixed_runs` lets a run be too long if no rotation adds a day to it.
    """

    unit = Unit.DAYS
    count: ClassVar[DayCount]
    break_days: int = field(default=1, kw_only=True)
    spares_fixed_runs: bool = field(default=False, kw_only=True)

    def runs(self, tally: Tally) -> list[range]:
        """List the runs of worked days that the rule is about."""
        fixed = tally.ahead.days_fixed(self.person.id) if self.spares_fixed_runs else set()
        return [run for run in tally.ahead.runs(self.person.id) if not fixed.issuperset(run)]

    def given_the_past(self, nothing_more: Tally) -> Self:
        if self.count is not DayCount.LONGEST_RUN:
            return self._allowing(self.measure(nothing_more))
        return replace(self, spares_fixed_runs=True) if self.shortfall(nothing_more) else self

    def measure(self, tally: Tally) -> int:
        tally = tally.ahead
        if self.count is DayCount.LONGEST_RUN:
            return max(map(len, self.runs(tally)), default=0)
        if self.count is DayCount.BREAKS:
            return sum(len(days) // self.break_days for days in tally.breaks(self.person.id))
        return tally.calendar.period.days - len(tally.days_worked(self.person.id))


@dataclass(frozen=True)
class DutyRule(PersonRule):
    """A bound on what a `LimitCheck` reads off a person's duties: a rolling sum, or their rests."""

    unit = Unit.MINUTES
    check: LimitCheck

    def worst(self, tally: Tally) -> WorstWindow:
        """Find where a roster comes nearest to breaking the rule, or breaks it most."""
        own, tally = self.person.id, tally.ahead
        return self.check.worst(tally.line(own), self.person, tally.activities(own))

    def measure(self, tally: Tally) -> int:
        return self.worst(tally).amount


def is_liftable(rule: Rule) -> TypeGuard[BanRule]:
    """Tell whether a rule can give way to some rotations alone."""
    return rule.can_be_lifted


_MEANING = ("measure", "shortfall", "beyond", "counts", "forbids", "worst")


@cache
def _class_fault(kind: type[Rule]) -> str:
    shapes = [s for s in (RotationRule, TotalRule, BanRule, DayRule, DutyRule) if s in kind.__mro__]
    if len(shapes) != 1:
        return f"it has {len(shapes)} shapes"
    own = (name for name in _MEANING if getattr(kind, name, 0) != getattr(shapes[0], name, 0))
    return next((f"it has a `{name}` of its own" for name in own), "")


def shape_fault(rule: Rule) -> str:
    """Say why a rule does not mean just what its shape does, so that no proof could be trusted."""
    if fault := _class_fault(type(rule)):
        return fault
    if isinstance(rule, TotalRule):
        return "it is a ceiling with a cap" if rule.is_ceiling and rule.cap is not None else ""
    if isinstance(rule, BanRule) and rule.limit:
        return "it is a ban that allows some rotations"
    is_ceiling = isinstance(rule, BanRule)
    if isinstance(rule, DayRule):
        is_ceiling = rule.count is DayCount.LONGEST_RUN
    elif isinstance(rule, DutyRule):
        is_ceiling = rule.check.is_ceiling
    if rule.is_ceiling != is_ceiling:
        return f"its shape is only ever a {'ceiling' if is_ceiling else 'floor'}"
    return ""
