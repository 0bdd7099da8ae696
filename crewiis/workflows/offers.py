"""What would help with a conflict's whole cause. A count says how much; the solver, if enough."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from crewiis.explain.causes.recognise import Cause
from crewiis.explain.offers import Candidate, Candidates, Offer, joined
from crewiis.month.month import Month
from crewiis.month.policy import objection, protection
from crewiis.month.records import Relaxation, Roster
from crewiis.month.results.diagnosis import Conflict, Fix, Level
from crewiis.month.rules import BanRule, RotationRule, Rule, Unit
from crewiis.month.validation import require_valid
from crewiis.runtime.control import Control, Stopped

_MOST_TRIED_IN_FULL = 40
_TRIES_A_KIND = 10
_OFFERS_A_KIND = 4
_MOST_DEMANDS = 120
_MOST_TOP_UPS = 16
_MOST_TOP_UPS_WHEN_LARGE = 3
_MOST_WITHOUT_WITNESSES = 24


def find_offers(
    month: Month, conflict: Conflict, control: Control | None = None, *, thorough: bool = False
) -> list[Offer]:
    """List changes that achieve something: those that resolve first, each lot by harm.

    Checking a whole base takes as long as a repair, so it is done only if `thorough`. When stopped,
    this returns what is found so far.
    """
    offers: list[Offer] = []
    if conflict.level is Level.RULES:
        with suppress(Stopped):
            finder = _Finder(month, Cause(month, conflict), control or Control(), thorough)
            for offer in finder.singles():
                offers.append(offer)
            offers += finder.bundle(offers)
    return sorted(offers, key=lambda offer: (not offer.resolves, offer.harm))


class _Finder:
    def __init__(self, month: Month, cause: Cause, control: Control, thorough: bool) -> None:
        control.checkpoint()
        from crewiis.workflows.engine import Trials

        self._month, self._control, self._candidates = month, control, Candidates(cause)
        self._short = cause.found and cause.found.short
        self._trials = Trials(month, [rule.id for rule in cause.setting], control)
        asking = [r for r in cause.setting if isinstance(r, RotationRule) and not r.named]
        floors = len(cause.rulebook.facts.floors)
        self._is_large = len(asking) > _MOST_DEMANDS or floors > _TRIES_A_KIND
        self._may_check = thorough or not self._is_large or floors == 1
        self._before = self._candidates.left()

    def _offer(self, changes: Sequence[Relaxation], resolves: bool, least: bool = False) -> Offer:
        left = None
        if self._short and not resolves:
            left = replace(self._short, amount=max(self._candidates.gaps(changes), default=0))
        reason = next(filter(None, (objection(self._month, change) for change in changes)), "")
        return Offer(tuple(changes), self._candidates.harm(changes), resolves, left, least, reason)

    def singles(self) -> Iterator[Offer]:
        """Try each rule alone or, if there are many, the least harmful of each kind."""
        candidates, tries, found = self._candidates, Counter[str](), Counter[str]()
        rules, is_few = candidates.at_the_worst, len(candidates.at_the_worst) <= _MOST_TRIED_IN_FULL
        rules = [rule for rule in rules if is_few or not protection(self._month, rule.id)]
        for rule in sorted(rules, key=lambda rule: candidates.harm([candidates.smallest(rule)])):
            self._control.checkpoint()
            if is_few or (tries[rule.kind] < _TRIES_A_KIND and found[rule.kind] < _OFFERS_A_KIND):
                offers = [*self._resolving_alone(rule)]
                if not any(not offer.objection for offer in offers):
                    offers += self._helping(rule)
                tries[rule.kind] += 1
                found[rule.kind] += bool(offers)
                yield from offers

    def _resolving_alone(self, rule: Rule) -> Iterator[Offer]:
        candidates, dropped = self._candidates, Relaxation(rule.id)
        if self._may_check and not candidates.left([dropped]):
            counted = candidates.trimmed(dropped) if candidates.can_count else dropped
            yield from filter(None, [self._resolving(rule, counted)])

    def _helping(self, rule: Rule) -> Iterator[Offer]:
        """Offer a modest change that lessens the shortfall, if the rule has one."""
        if self._short and (change := self._candidates.modest(rule, self._short.unit)):
            yield self._offer([change], resolves=False)

    def _resolving(self, rule: Rule, counted: Relaxation) -> Offer | None:
        """Find the least change to one rule that gives a roster. Less than `counted` fails."""
        dropped = Relaxation(rule.id)
        if counted != dropped and self._trials.roster([counted]) is not None:
            return self._offer([counted], resolves=True, least=True)
        roster = self._trials.roster([dropped])
        if roster is None:
            return None
        if rule.unit is Unit.NONE:
            return self._offer(self._narrowed([dropped], roster), resolves=True, least=True)
        by, least = self._trials.least_amount(rule.id, roster, fails_at=(counted.by or 1) - 1)
        return self._offer([Relaxation(rule.id, by)], resolves=True, least=least) if by else None

    def _narrowed(self, changes: Sequence[Relaxation], roster: Roster) -> list[Relaxation]:
        """Keep only as much of some changes as a roster uses, and lift bans for fewer trips."""
        tally, used = self._month.tally(roster), []
        for change in changes:
            rule = self._month.rules[change.rule]
            if isinstance(rule, BanRule):
                trips = tuple(t.id for t in tally.line(rule.person.id) if rule.forbids(t))
                used += [Relaxation(rule.id, for_=trips)] if trips else []
            elif by := rule.shortfall(tally):
                used.append(Relaxation(rule.id, None if rule.unit is Unit.NONE else by))
        if len(used) == 1:
            for trip in used[0].for_ or ():
                fewer = replace(used[0], for_=tuple(t for t in used[0].for_ or () if t != trip))
                if fewer.for_ and self._trials.roster([fewer]) is not None:
                    used = [fewer]
        return used

    def bundle(self, singles: Sequence[Offer]) -> list[Offer]:
        """Offer several changes as one, unless a single change resolves it with no more harm."""
        if not self._may_check:
            return []
        allowed = (offer for offer in singles if offer.resolves and not offer.objection)
        to_beat = min((offer.harm for offer in allowed), default=None)
        if to_beat is not None and self._before <= 1:
            return []
        candidates = self._candidates.allowed()
        changes = self._closing_the_gap(candidates, to_beat)
        if changes is None:
            return []
        for _ in range(_MOST_TOP_UPS_WHEN_LARGE if self._is_large else _MOST_TOP_UPS):
            if to_beat is not None and self._candidates.harm(changes) >= to_beat:
                break
            roster, core = self._trials.check(changes)
            if roster is not None:
                offer = self._offer(self._narrowed(changes, roster), resolves=True)
                is_new = all(offer.relaxations != other.relaxations for other in singles)
                return [offer] if is_new and offer.relaxations else []
            before, changes = changes, self._topped_up(changes, candidates, core)
            if changes == before:
                break
        return []

    def _closing_the_gap(
        self, candidates: Sequence[Candidate], to_beat: int | None
    ) -> list[Relaxation] | None:
        """Take the mildest that help until the count is met, then undo the needless."""
        changes, left, count = list[Relaxation](), self._before, self._candidates
        for candidate in candidates:
            if not left:
                break
            self._control.checkpoint()
            if to_beat is not None and count.harm(joined(changes, candidate)) >= to_beat:
                continue
            if (after := count.left(more := joined(changes, candidate))) < left:
                changes, left = more, after
        if left:
            return None
        for change in sorted(changes, key=lambda change: -count.harm([change])):
            self._control.checkpoint()
            others = [other for other in changes if other is not change]
            if not count.left(others):
                changes = others
            elif not self._is_large:
                changes = [*others, count.trimmed(change, others)]
        return changes

    def _topped_up(
        self, changes: list[Relaxation], candidates: Sequence[Candidate], core: Collection[str]
    ) -> list[Relaxation]:
        """Add the next few: within the rules that still clash, or else of the kinds in use."""
        kinds = {self._month.rules[change.rule].kind for change in changes}
        wanted = set(core) or {rule.id for rule in self._candidates.rules if rule.kind in kinds}
        count = len(changes) // 2 + 1 if self._is_large or not core else 1
        for candidate in candidates:
            more = joined(changes, candidate)
            if count and more != changes and any(change.rule in wanted for change in candidate):
                changes, count = more, count - 1
        return changes


def least_fixes(month: Month, conflict: Conflict, control: Control | None = None) -> dict[str, Fix]:
    """Map rule ids to fixes. Each resolves this conflict; the month may have others.

    A rule is absent if it is locked or if relaxing it alone is not shown to be enough, as in a
    base's shortage. When stopped, the amounts still work but may not be the least.
    """
    require_valid(month)
    if conflict.level is not Level.RULES:
        return {}
    if not conflict.irreducible and len(conflict.rules) > _MOST_WITHOUT_WITNESSES:
        return {}
    open_rules = [rule for rule in conflict.rules if not _is_fixed(month, rule)]
    enough = {
        rule: month.rules[rule].shortfall(month.tally(conflict.witnesses[rule]))
        for rule in open_rules
        if rule in conflict.witnesses
    }
    least = {r for r, by in enough.items() if by == 1 or month.rules[r].unit is Unit.NONE}
    if len(least) < len(open_rules):
        with suppress(Stopped):
            _tighten(month, conflict, enough, least, control or Control())
    return {
        rule: Fix(
            Relaxation(rule, None if month.rules[rule].unit is Unit.NONE else by), rule in least
        )
        for rule in open_rules
        if (by := enough.get(rule))
    }


def _is_fixed(month: Month, rule: str) -> bool:
    return rule in month.locked or month.rules[rule].is_law


def _tighten(
    month: Month, conflict: Conflict, enough: dict[str, int], least: set[str], control: Control
) -> None:
    """Lower the amounts in `enough`, adding to `least` the rules whose amount is proved."""
    control.checkpoint()
    from crewiis.workflows.engine import Trials

    for rule in conflict.rules:
        if rule in least or _is_fixed(month, rule):
            continue
        trials, roster = Trials(month, conflict.rules, control), conflict.witnesses.get(rule)
        if roster is None and (roster := trials.roster([Relaxation(rule)])) is None:
            continue
        enough[rule], is_least = trials.least_amount(rule, roster, fails_at=0)
        if is_least:
            least.add(rule)
