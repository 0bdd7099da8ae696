"""Changes that would help with a cause, and how much each does by its count."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from crewiis.explain.causes.recognise import Cause
from crewiis.explain.changes import describe_changes
from crewiis.explain.explanation import Shortfall
from crewiis.month.month import Month
from crewiis.month.policy import harm_of, protection, room_left
from crewiis.month.records import Activity, Person, Relaxation, Roster, Rotation
from crewiis.month.rules import BanRule, RotationRule, Rule, Unit
from crewiis.month.rules.shapes import is_liftable
from crewiis.month.words import listed

_HOUR = 60
_MODEST = 5 * _HOUR
_MOST_ALIKE = 3
_MOST_TRIPS = 8
_FAR = 2**20


@dataclass(frozen=True)
class Offer:
    """One click's worth of changes.

    If it `resolves` the conflict, the month has a checked roster with it, once the other listed
    conflicts are set aside. If it `closes` the cause, at least the cause's own flying has a
    `roster`, and `least` says that a smaller amount is proved to fail. Otherwise a count says that
    it makes up a `gain` of the shortfall, and what is `left`, if anything.
    `objection` is why the policy rules it out, if it does.
    """

    relaxations: tuple[Relaxation, ...]
    harm: int
    resolves: bool
    closes: bool = False
    left: Shortfall | None = None
    gain: int = 0
    least: bool = False
    objection: str = ""
    roster: Roster = field(default_factory=dict, repr=False, compare=False)

    @property
    def rule(self) -> str | None:
        """The rule that it relaxes, if there is only one."""
        return self.relaxations[0].rule if len(self.relaxations) == 1 else None

    @property
    def relaxation(self) -> Relaxation:
        """Its first change."""
        return self.relaxations[0]

    @property
    def reach(self) -> int:
        """0 if it resolves the conflict, 1 if it closes the gap, and 2 if it only helps."""
        return 0 if self.resolves else 2 if self.left else 1

    @property
    def outcome(self) -> str:
        """What it achieves, such as "resolves this" or "leaves 5 short"."""
        if self.resolves:
            return "resolves this"
        if self.left is None:
            return "closes this gap, but more may be needed"
        return f"leaves {self.left.figure} {self.left.word}"

    def sentences(self, month: Month) -> list[str]:
        """Describe its changes."""
        lifts = [change for change in self.relaxations if change.for_ is not None]
        others = describe_changes(month, (c for c in self.relaxations if c.for_ is None))
        return [*(month.rules[lift.rule].described(lift, month) for lift in lifts), *others]


class Candidates:
    """Counts what is left of a cause after changes, without a solver."""

    def __init__(self, cause: Cause) -> None:
        self._rulebook, self._month = cause.rulebook, cause.rulebook.month
        self._recount = cause.found and cause.found.recount
        self.rules = [rule for rule in cause.setting if self._is_open(rule)]
        worst = {rule.id for rule in (*cause.rules, *cause.rulebook.facts.rules)}
        self.at_the_worst = [rule for rule in self.rules if rule.id in worst]
        demands = (rule for rule in cause.setting if isinstance(rule, RotationRule))
        self._trips = list({rule.rotation.id: rule.rotation for rule in demands}.values())
        self.can_count = self._recount is not None
        self._worst = max(self.gaps(), default=0)
        short = cause.found.short if cause.found else None
        self._is_in_hours = short is not None and short.unit is Unit.MINUTES

    def _is_open(self, rule: Rule) -> bool:
        month = self._month
        return rule.id in month.stated_rules and rule.id not in month.locked and not rule.is_law

    def gaps(self, changes: Iterable[Relaxation] = ()) -> list[int]:
        """List the shortfalls after some changes; none if the cause has no count."""
        gaps = self._recount(self._rulebook.after(changes)) if self._recount else ()
        return [max(0, gap) for gap in gaps]

    def left(self, changes: Iterable[Relaxation] = ()) -> int:
        """Add up the shortfalls after some changes."""
        return sum(self.gaps(changes))

    def harm(self, changes: Iterable[Relaxation]) -> int:
        """Add up the harm of changes to different rules."""
        return sum(harm_of(self._month, change) for change in changes)

    def smallest(self, rule: Rule) -> Relaxation:
        """Return the least change to a rule that is worth a click."""
        if is_liftable(rule) and (trips := self.clashing(rule)):
            return Relaxation(rule.id, for_=(trips[0].id,))
        return Relaxation(rule.id, {Unit.NONE: None, Unit.MINUTES: _HOUR}.get(rule.unit, 1))

    def promise(self, rule: Rule) -> float:
        """Guess the harm of a change to a rule for what it achieves; the lowest is best."""
        harm = self.harm([self.smallest(rule)])
        if self._is_in_hours and isinstance(rule, RotationRule):
            return harm / max(1, min(self._worst, rule.rotation.credit))
        return harm

    def clashing(self, ban: BanRule) -> list[Rotation]:
        """List those of the cause's rotations that a ban keeps its person from, longest first."""
        trips = (
            t for t in self._trips if ban.forbids(t) and self._month.is_eligible(t, ban.person)
        )
        return sorted(trips, key=lambda trip: -trip.credit)

    def trimmed(self, change: Relaxation, others: Sequence[Relaxation] = ()) -> Relaxation:
        """Cut a change down to the least that does as much by the count."""
        rule, goal = self._month.rules[change.rule], self.left([*others, change])
        if is_liftable(rule) and change.for_ is None:
            lifts = (Relaxation(rule.id, for_=(t.id,)) for t in self.clashing(rule)[:_MOST_TRIPS])
            return next((lift for lift in lifts if self.left([*others, lift]) <= goal), change)
        if rule.unit is Unit.NONE:
            return change
        return self._least(rule, change.by, lambda by: self.left([*others, by]) <= goal)

    def _least(
        self, rule: Rule, most: int | None, does: Callable[[Relaxation], bool]
    ) -> Relaxation:
        fails, works = 0, most or (_FAR if rule.is_ceiling else rule.limit)
        while works - fails > 1:
            trial = min(2 * fails + 1, (fails + works) // 2)
            fails, works = (fails, trial) if does(Relaxation(rule.id, trial)) else (trial, works)
        return Relaxation(rule.id, works)

    def modest(self, rule: Rule, unit: Unit) -> Relaxation | None:
        """Find a small change that lessens the worst shortfall, which is counted in `unit`."""
        most = None if rule.unit is Unit.NONE else room_left(self._month, rule.id)

        def helps(change: Relaxation) -> bool:
            return max(self.gaps([change]), default=0) < self._worst

        if protection(self._month, rule.id) or not helps(Relaxation(rule.id, most)):
            return None
        if rule.unit is Unit.NONE:
            return self.trimmed(Relaxation(rule.id))
        change = self._least(rule, most, helps)
        if rule.unit is unit is Unit.MINUTES:
            # A minute would help too, but is not worth a click.
            hours = max(change.by or 0, min(most or _MODEST, _MODEST))
            return self.trimmed(Relaxation(rule.id, hours))
        return change


def best_first(offers: Iterable[Offer]) -> list[Offer]:
    """Order offers by how far they go, and then by their harm for what they achieve."""
    return sorted(offers, key=_rank)


def _rank(offer: Offer) -> tuple[bool, bool, bool, float]:
    harm = offer.harm / max(1, offer.gain) if offer.left else offer.harm
    return not offer.resolves, not offer.closes, bool(offer.left), harm


def likewise(month: Month, offers: Sequence[Offer]) -> str:
    """Name the people or trips of offers that are like one that is shown."""
    subjects = (month.rules[offer.relaxation.rule].records for offer in offers)
    names = (
        next(r.label for r in records if isinstance(r, Person))
        if isinstance(records[0], Activity | Person)
        else records[0].id
        for records in subjects
    )
    return f"Or likewise for {listed(dict.fromkeys(names), joiner='or')}."


def alike(month: Month, offers: Iterable[Offer]) -> list[list[Offer]]:
    """Gather offers that do the same to different people or trips, where there are many."""
    groups: dict[object, list[Offer]] = {}
    for offer in offers:
        rule = month.rules[offer.relaxation.rule]
        key = rule.kind, rule.harm.name, offer.reach
        groups.setdefault(key if offer.rule else offer, []).append(offer)
    folded = (
        [group] if len(group) > _MOST_ALIKE else [[offer] for offer in group]
        for group in groups.values()
    )
    return sorted((group for each in folded for group in each), key=lambda g: _rank(g[0]))
