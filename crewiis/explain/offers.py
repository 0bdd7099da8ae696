"""Changes that would help with a cause, and how much each does by its count."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from zlib import crc32

from crewiis.explain.causes.recognise import Cause
from crewiis.explain.changes import describe_changes
from crewiis.explain.explanation import Shortfall
from crewiis.month.month import Month
from crewiis.month.policy import harm_of, is_allowed, protection, room_left
from crewiis.month.records import Relaxation, Rotation
from crewiis.month.rules import BanRule, RotationRule, Rule, TotalRule, Unit

Candidate = tuple[Relaxation, ...]
_HOUR = 60
_MODEST = 5 * _HOUR
_MOST_HOURS = 10
_MOST_UNITS = 12
_MOST_TRIPS = 8
_FAR = 2**20


@dataclass(frozen=True)
class Offer:
    """One click's worth of changes.

    If it `resolves` the cause, a roster for all of its flying was found and checked, and `least`
    says that a smaller amount is proved to fail. If not, `left` is the shortfall that stays.
    `objection` is why the policy rules it out, if it does.
    """

    relaxations: tuple[Relaxation, ...]
    harm: int
    resolves: bool
    left: Shortfall | None = None
    least: bool = False
    objection: str = ""

    @property
    def rule(self) -> str | None:
        """The rule that it relaxes, if there is only one."""
        return self.relaxations[0].rule if len(self.relaxations) == 1 else None

    @property
    def relaxation(self) -> Relaxation:
        """Its first change."""
        return self.relaxations[0]

    @property
    def outcome(self) -> str:
        """What it achieves, such as "resolves this" or "leaves 5 short"."""
        if self.resolves:
            return "resolves this"
        if self.left is None or self.left.amount <= 0:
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
        if isinstance(rule, BanRule) and (trips := self.clashing(rule)):
            return Relaxation(rule.id, for_=(trips[0].id,))
        return Relaxation(rule.id, {Unit.NONE: None, Unit.MINUTES: _HOUR}.get(rule.unit, 1))

    def clashing(self, ban: BanRule) -> list[Rotation]:
        """List those of the cause's rotations that a ban keeps its person from, longest first."""
        trips = (
            t for t in self._trips if ban.forbids(t) and self._month.is_eligible(t, ban.person)
        )
        return sorted(trips, key=lambda trip: -trip.credit)

    def trimmed(self, change: Relaxation, others: Sequence[Relaxation] = ()) -> Relaxation:
        """Cut a change down to the least that does as much by the count."""
        rule, goal = self._month.rules[change.rule], self.left([*others, change])
        if isinstance(rule, BanRule) and change.for_ is None:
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

    def allowed(self) -> list[Candidate]:
        """List small steps that the policy allows, by the harm that each adds to those before."""
        priced = [step for rule in self.rules for step in self._of_rule(rule)]
        priced += [(self.harm(step), step) for step in dict.fromkeys(self._freeing())]
        # Equal steps are scattered, or all the open time would fall on the first day.
        priced.sort(key=lambda entry: (entry[0], crc32(entry[1][0].rule.encode(errors="replace"))))
        return [step for _, step in priced if all(is_allowed(self._month, c) for c in step)]

    def _of_rule(self, rule: Rule) -> Iterator[tuple[int, Candidate]]:
        """Yield ever larger changes to one rule."""
        if rule.unit is Unit.NONE:
            yield harm_of(self._month, Relaxation(rule.id)), (Relaxation(rule.id),)
            return
        size, count = (_HOUR, _MOST_HOURS) if rule.unit is Unit.MINUTES else (1, _MOST_UNITS)
        room = room_left(self._month, rule.id)
        most = min(_FAR if room is None else room, _FAR if rule.is_ceiling else rule.limit)
        amounts = [size * number for number in range(1, count + 1)]
        amounts += [most] if isinstance(rule, TotalRule) and most < _FAR else []
        before = 0
        for by in dict.fromkeys(min(most, by) for by in amounts):
            harm = harm_of(self._month, Relaxation(rule.id, by))
            yield harm - before, (Relaxation(rule.id, by),)
            before = harm

    def _freeing(self) -> Iterator[Candidate]:
        """Yield all that it takes to free a person for a rotation: one change may not."""
        bans = [rule for rule in self.rules if isinstance(rule, BanRule) and self.clashing(rule)]
        for ban in bans:
            for trip in self.clashing(ban)[: max(2, _MOST_TRIPS**2 // len(bans))]:
                bars = list(self._rulebook[ban.person.id].bars(trip))
                if bars and all(self._is_open(rule) for rule, _ in bars):
                    yield tuple(_lift(rule, by, trip) for rule, by in bars)


def _lift(rule: Rule, by: int, trip: Rotation) -> Relaxation:
    if isinstance(rule, BanRule):
        return Relaxation(rule.id, for_=(trip.id,))
    return Relaxation(rule.id, None if rule.unit is Unit.NONE else by)


def joined(changes: Sequence[Relaxation], step: Candidate) -> list[Relaxation]:
    """Add a step to changes, keeping one change a rule: the larger, or a lift for both."""
    by_rule = {change.rule: change for change in changes}
    for new in step:
        old = by_rule.get(new.rule, new)
        if old.for_ is not None and new.for_ is not None:
            by_rule[new.rule] = Relaxation(new.rule, for_=tuple(dict.fromkeys(old.for_ + new.for_)))
        else:
            by_rule[new.rule] = Relaxation(new.rule, old.by and new.by and max(old.by, new.by))
    return list(by_rule.values())
