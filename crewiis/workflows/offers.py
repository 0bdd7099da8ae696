"""What would help with a conflict's whole cause. A count says how much; the solver, if enough."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from crewiis.explain.causes.recognise import Cause, cause_of
from crewiis.explain.offers import Candidates, Offer, best_first
from crewiis.month.checker import check_roster
from crewiis.month.groups import groups_of
from crewiis.month.month import Month
from crewiis.month.policy import objection, protection, used_by
from crewiis.month.records import Relaxation, Roster
from crewiis.month.results.diagnosis import Conflict, Fix, Level
from crewiis.month.results.repairs import Goal, Repair
from crewiis.month.rules import RotationRule, Rule, Unit
from crewiis.month.validation import require_valid
from crewiis.runtime.control import Control, Stopped
from crewiis.workflows.repair import repair

_MOST_TRIED_IN_FULL = 40
_TRIES_A_KIND = 10
_OFFERS_A_KIND = 4
_MOST_DEMANDS = 120
_MOST_WITHOUT_WITNESSES = 24
_PATIENCE = 2  # searches that settle nothing, before the rest go by the count alone
_MILD = 100_000  # a change of less harm is not worth replacing by several


def find_offers(
    month: Month,
    conflict: Conflict,
    control: Control | None = None,
    *,
    others: Collection[Conflict] = (),
    draft: Roster | None = None,
    thorough: bool = False,
) -> list[Offer]:
    """List changes that achieve something, best first. When stopped, those found so far.

    One `resolves` if the month has a roster with it, once the rules of the `others` are set aside.
    The search for that starts from a `draft`. Several changes to a whole base take as long as a
    repair, so they are looked for only if `thorough`.
    """
    if conflict.level is not Level.RULES:
        return []
    control, offers = control or Control(), list[Offer]()
    with suppress(Stopped):
        cause = cause_of(month, conflict)
        finder = _Finder(month, cause, control)
        for offer in finder.singles():
            offers.append(offer)
        whole = _WholeMonth(month, cause, conflict, others, draft or month.roster or {}, control)
        for offer in best_first(offers):
            offers[offers.index(offer)] = whole.confirmed(offer)
        if thorough or not finder.is_large:
            for offer in finder.bundles(offers, whole):
                offers = [*(o for o in offers if not offer.rule or o.rule != offer.rule), offer]
    return best_first(offers)


class _WholeMonth:
    """Tries changes on all the month's rules but those of the other conflicts."""

    def __init__(
        self,
        month: Month,
        cause: Cause,
        conflict: Conflict,
        others: Collection[Conflict],
        draft: Roster,
        control: Control,
    ) -> None:
        from crewiis.workflows.engine import Trials

        aside = {rule for other in others for rule in other.rules}.difference(conflict.rules)
        groups = [
            g for g in month.derived(groups_of) if any(g.owns(month, r) for r in conflict.rules)
        ]
        rules = [rule for rule in month.rules if rule not in aside]
        self.own = [rule for rule in rules if any(group.owns(month, rule) for group in groups)]
        self._rest = sorted(set(rules).difference(self.own))
        self._month, self._draft, self._control = month, draft, control
        self._trials, self._patience = Trials(month, self.own, control, draft), _PATIENCE
        self._at_fault = {*conflict.rules, *(rule.id for rule in cause.rules)}
        self.has_whole_cause = self._at_fault.isdisjoint(aside)
        self._failed = Counter[str]()

    @cached_property
    def may_work(self) -> bool:
        """Whether the other groups have a roster, and no further conflict has come to light."""
        from crewiis.workflows.engine import Trials

        if not self._rest or not check_roster(self._month, self._draft, self._rest):
            return True
        trials = Trials(self._month, self._rest, self._control, self._draft)
        return trials.check((), rounds=2)[0] is not None

    def confirmed(self, offer: Offer) -> Offer:
        """See whether an offer that closes its cause's gap also gives the month a roster."""
        kind = self._month.rules[offer.relaxation.rule].kind
        if offer.left or not self._patience or self._failed[kind] >= _TRIES_A_KIND:
            return offer
        if not self.may_work:
            return offer
        self._trials.start_from(offer.roster)
        roster, core = self._trials.check(offer.relaxations, rounds=2)
        self._patience -= roster is None and not core
        self._failed[kind] += roster is None
        if core and self._at_fault.isdisjoint(core):
            self.may_work = False
        closes = offer.closes or self.has_whole_cause
        return replace(offer, resolves=True, closes=closes) if roster is not None else offer


class _Finder:
    """Tries changes on the cause's own flying, under every rule of the people concerned."""

    def __init__(self, month: Month, cause: Cause, control: Control) -> None:
        control.checkpoint()
        from crewiis.workflows.engine import Trials

        self._month, self._control, self._candidates = month, control, Candidates(cause)
        self._short = cause.found and cause.found.short
        self._setting = [rule.id for rule in cause.setting]
        self._trials = Trials(month, self._setting, control)
        asking = [r for r in cause.setting if isinstance(r, RotationRule) and not r.named]
        floors = len(cause.rulebook.facts.floors)
        self.is_large = floors != 1 and (len(asking) > _MOST_DEMANDS or floors > _TRIES_A_KIND)

    def _offer(
        self, changes: Sequence[Relaxation], roster: Roster | None = None, least: bool = False
    ) -> Offer:
        """Weigh some changes. A `roster` shows that they close the cause."""
        left, gain, closes = None, 0, roster is not None
        if self._short and not closes:
            gap = max(self._candidates.gaps(changes), default=0)
            left, gain = replace(self._short, amount=gap) if gap else None, self._short.amount - gap
        reason = next(filter(None, (objection(self._month, change) for change in changes)), "")
        harm = self._candidates.harm(changes)
        return Offer(tuple(changes), harm, False, closes, left, gain, least, reason, roster or {})

    def singles(self) -> Iterator[Offer]:
        """Try each rule alone or, if there are many, the most promising of each kind."""
        candidates, tries, found = self._candidates, Counter[str](), Counter[str]()
        rules, is_few = candidates.at_the_worst, len(candidates.at_the_worst) <= _MOST_TRIED_IN_FULL
        rules = [rule for rule in rules if is_few or not protection(self._month, rule.id)]
        for rule in sorted(rules, key=candidates.promise):
            self._control.checkpoint()
            if is_few or (tries[rule.kind] < _TRIES_A_KIND and found[rule.kind] < _OFFERS_A_KIND):
                offers = [*self._closing_alone(rule)]
                if not any(not offer.objection for offer in offers):
                    offers += self._helping(rule)
                tries[rule.kind] += 1
                found[rule.kind] += bool(offers)
                yield from offers

    def _closing_alone(self, rule: Rule) -> Iterator[Offer]:
        candidates, dropped = self._candidates, Relaxation(rule.id)
        may_search = self._trials.undecided < _PATIENCE and not (
            self.is_large and candidates.can_count
        )
        if may_search and not candidates.left([dropped]):
            counted = candidates.trimmed(dropped) if candidates.can_count else dropped
            yield from filter(None, [self._closing(rule, counted)])

    def _helping(self, rule: Rule) -> Iterator[Offer]:
        """Offer a modest change that lessens the shortfall, if the rule has one."""
        if self._short and (change := self._candidates.modest(rule, self._short.unit)):
            yield self._offer([change])

    def _closing(self, rule: Rule, counted: Relaxation) -> Offer | None:
        """Find the least change to one rule that gives a roster. Less than `counted` fails."""
        dropped = Relaxation(rule.id)
        if counted != dropped and (roster := self._trials.roster([counted])) is not None:
            return self._offer([counted], roster, least=True)
        roster = self._trials.roster([dropped])
        if roster is None:
            return None
        if rule.unit is Unit.NONE:
            changes = self._for_fewer(used_by(self._month, [dropped], roster))
            return self._offer(changes, roster, least=True) if changes else None
        fails_at = max(0, (counted.by or 1) - 1 - rule.breach)
        by, least = self._trials.least_amount(rule.id, roster, fails_at)
        return self._offer([rule.eased(by)], roster, least) if by else None

    def _for_fewer(self, changes: list[Relaxation]) -> list[Relaxation]:
        """Lift a ban for as few trips as will do."""
        for trip in changes[0].for_ or () if changes else ():
            fewer = replace(changes[0], for_=tuple(t for t in changes[0].for_ or () if t != trip))
            if fewer.for_ and self._trials.roster([fewer]) is not None:
                changes = [fewer]
        return changes

    def bundles(self, singles: Sequence[Offer], whole: _WholeMonth) -> Iterator[Offer]:
        """Repair the cause by itself and then, if nothing resolves it yet, all of its group."""
        known = [offer for offer in singles if not offer.objection]
        to_beat = min((offer.harm for offer in known if offer.closes), default=None)
        is_needless = to_beat is not None and (to_beat < _MILD or self._candidates.left() <= 1)
        for rules in (self._setting, whole.own):
            if rules is whole.own:
                is_needless = any(offer.resolves for offer in known) or not whole.may_work
            if is_needless or (found := self._repair(rules)) is None:
                continue
            offer = self._offer(found.relaxations, found.roster)
            whole_offer = replace(offer, resolves=True, closes=whole.has_whole_cause)
            offer = whole_offer if rules is whole.own else whole.confirmed(offer)
            rivals = (o for o in known if o.closes and o.resolves >= offer.resolves)
            if all(offer.harm < rival.harm for rival in rivals):
                known.append(offer)
                yield offer

    def _repair(self, rules: Collection[str]) -> Repair | None:
        """Take a repair of some rules: the best or, of a whole base, the first fit to be shown."""
        month, control, kept = self._month, self._control.branch(), set(rules)
        dropped = (Relaxation(rule) for rule in month.rules if rule not in kept)
        narrow = month.with_relaxations((*month.relaxations, *dropped)).with_roster(None)
        on_draft = (lambda _: control.stop()) if len(kept) > _MOST_DEMANDS else None
        result = repair(narrow, control, count=1, goal=Goal.LEAST_HARM, on_draft=on_draft)
        self._control.checkpoint()
        return next(iter(result.repairs), None)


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
        rule: Fix(month.rules[rule].eased(by), rule in least)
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
