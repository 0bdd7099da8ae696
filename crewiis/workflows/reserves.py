"""Days on call for reserves: each day's need is met, and their bids are granted by seniority."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from crewiis.explain.reserves import counted_out, denial_reason, proved_out, settled_against
from crewiis.files.month.reader import OnWarning, tell
from crewiis.month.bids.checking import read_bids
from crewiis.month.bids.steps import LineSteps, as_grant
from crewiis.month.checker import confirmed, has_legal_roster
from crewiis.month.month import Month
from crewiis.month.on_call import given_day
from crewiis.month.records import Grant, Roster
from crewiis.month.reserves.blocks import in_blocks
from crewiis.month.reserves.call_month import (
    ABOUT_DAYS,
    call_month,
    lines_of,
    real_ids,
    roster_of,
)
from crewiis.month.reserves.capacity import Capacity
from crewiis.month.reserves.needs import lowered, stated_needs, suggestion
from crewiis.month.reserves.pools import WHOLE_DAY, Hours, Pool, pools_of, unserved
from crewiis.month.results.awards import Decision, Outcome
from crewiis.month.results.reserves import ReserveGroup, Reserves, UnmetNeed
from crewiis.month.rules import rule_id
from crewiis.month.rules.bids import BidStep
from crewiis.month.validation import require_valid
from crewiis.month.words import listed
from crewiis.runtime.control import Control, Stopped
from crewiis.runtime.errors import InputError, InputProblem
from crewiis.runtime.status import Status
from crewiis.workflows.diagnose import diagnose

_SHARE_FOR_BIDS = 0.8
_SECONDS_FOR_A_LOWER_NEED = 5.0


def reserves(
    month: Month,
    need: int | str | Iterable[int | str] = (),
    control: Control | None = None,
    *,
    hours: Hours | None = None,
    on_warning: OnWarning | None = None,
) -> Reserves:
    """Give reserves their days on call, in place of those given before that have not begun.

    `need` is a number for every day, or texts such as "Sat,Sun=4" and "YUL FA:2027-03-14=5". A day
    with none gets what the flying suggests. `hours` are a day's start and end, in minutes from
    00:00. Raises `InputError` if nobody is on reserve, or a need or a reserve's bid can't be read.
    """
    require_valid(month)
    month, control = month.without_steps, control or Control()
    if hours and not WHOLE_DAY[0] <= hours[0] < hours[1] <= WHOLE_DAY[1]:
        raise InputError.at("hours", "a day on call must end after it starts, by 24:00")
    if not (pools := pools_of(month, hours)):
        advice = 'mark some people "reserve", or let `crewiis plan` choose them'
        raise InputError.at("crew", f"nobody is on reserve; {advice}")
    stated = stated_needs(pools, [need] if isinstance(need, int | str) else need)
    lines, warnings = _bids_about_days(pools[0].month)
    if others := unserved(month, pools):
        warnings.append(InputProblem("crew", f"no reserve is there for {listed(others)}"))
    tell(warnings, on_warning)
    if month.roster is None and _has_call_outs(month, pools):
        if (roster := _first_roster(pools[0].month, control)) is None:
            control = Control(0)
        pools = pools_of(month.with_roster(roster), hours)
    groups, left = [], sum(len(pool.reserves) for pool in pools)
    for pool, own in zip(pools, stated, strict=True):
        share = control.within(control.remaining * len(pool.reserves) / left)
        bids = [line for line in lines if line.listed[0].person.id in pool.trips]
        groups.append(_PoolAward(pool, own, bids).run(share))
        left -= len(pool.reserves)
    if any(group.status is not Status.FEASIBLE for group in groups):
        return Reserves(tuple(groups))
    return _with_days(pools[0].month, groups)


def _bids_about_days(month: Month) -> tuple[list[LineSteps], list[InputProblem]]:
    """Read the reserves' bids alone: a fault in a line holder's is the award's to refuse."""
    if not any(person.reserve and person.bid for person in month.crew):
        return [], []
    crew = tuple(p if p.reserve else replace(p, bid=(), seniority=None) for p in month.crew)
    bids, warnings = read_bids(replace(month, crew=crew))
    lines = (line for bid in bids for line in bid if line.listed)
    return [line for line in lines if isinstance(line.listed[0], ABOUT_DAYS)], list(warnings)


def _has_call_outs(month: Month, pools: Sequence[Pool]) -> bool:
    rules = {rule_id("reserve", person.id) for pool in pools for person in pool.reserves}
    return any(change.rule in rules for change in month.relaxations)


def _first_roster(month: Month, control: Control) -> Roster | None:
    """Settle which trips the reserves fly, or days on call could leave the month no roster."""
    found = diagnose(month, control)
    if found.conflicts:
        cause = "reserves are called out, but the month has no legal roster to say for what"
        raise InputError.at("roster", f"{cause}; repair it first")
    return found.roster


def _own_grants(month: Month, steps: Iterable[BidStep]) -> dict[str, Grant]:
    """Find, by step, the unlocked grants that these very steps were given before."""
    held = {(grant.crew, grant.line): grant for grant in month.grants}
    found = ((step, held.get((step.person.id, as_grant(step).line))) for step in steps)
    return {s.id: g for s, g in found if g and rule_id("grant", g.id) not in month.locked}


class _PoolAward:
    """Settles one pool's need, then its bids, and then the shape of its lines."""

    def __init__(self, pool: Pool, stated: Mapping[int, int], bids: Sequence[LineSteps]) -> None:
        self._pool, self._stated, self._bids = pool, stated, bids
        self._steps = steps = [step for line in bids for step in line.listed]
        self._asks, suggested = suggestion(pool)
        self._need = [stated.get(day, suggested[day]) for day in pool.days]
        self._capacity = Capacity(pool)
        # The award of trips grants every reserve every day off, so those are decided again here.
        month, open_again = pool.month, set(_own_grants(pool.month, steps).values())
        self._grants = [
            grant
            for grant in month.grants
            if grant.crew in pool.trips
            and grant not in open_again
            and isinstance(month.rules.get(rule_id("grant", grant.id)), ABOUT_DAYS)
        ]

    def run(self, control: Control) -> ReserveGroup:
        pool = self._pool
        control.report(f"Finding days on call for {pool.name}")
        roster, unmet = self._meet_need(control)
        about = tuple(self._need), self._asks, frozenset(self._stated)
        if unmet:
            unmet = replace(unmet, would_do=self._lower_need_that_works(control))
            return ReserveGroup(pool, Status.INFEASIBLE, *about, conflict=unmet)
        if roster is None:
            return ReserveGroup(pool, Status.UNDECIDED, *about)
        bidding = control.within(_SHARE_FOR_BIDS * control.remaining)
        roster, decisions = self._award(roster, bidding)
        granted = (d.step for d in decisions if d.outcome is Outcome.GRANTED)
        month = call_month(pool, self._need, self._with_grants_of(granted))
        control.report(f"Gathering days on call into blocks for {pool.name}")
        given = in_blocks(pool, month, lines_of(month, roster), control)
        confirmed(month, roster_of(month, given))
        return ReserveGroup(pool, Status.FEASIBLE, *about, given, decisions)

    def _with_grants_of(self, steps: Iterable[BidStep]) -> list[Grant]:
        taken = {grant.id for grant in self._grants}
        return [*self._grants, *(_named_apart(as_grant(step), taken) for step in steps)]

    def _meet_need(self, control: Control) -> tuple[Roster | None, UnmetNeed | None]:
        """A need that was only suggested gives way, so a conflict is of the user's days alone."""
        pool, calendar = self._pool, self._pool.month.calendar
        alone = [self._stated.get(day, 0) for day in pool.days]
        if self._stated and alone != self._need and (unmet := self._verdict(alone, control)[1]):
            return None, unmet
        while not control.expired:
            roster, unmet = self._verdict(self._need, control)
            days = ((day - calendar.period.start).days for day in (unmet.days if unmet else ()))
            if not (suggested := [day for day in days if day not in self._stated]):
                return roster, unmet
            self._need = lowered(pool, self._need, suggested)
        return None, None

    def _verdict(
        self, need: Sequence[int], control: Control
    ) -> tuple[Roster | None, UnmetNeed | None]:
        pool = self._pool
        if short := self._capacity.shortage(need):
            return None, counted_out(pool, need, short)
        month = call_month(pool, need, self._grants)
        if any(pool.before.values()):
            month = month.with_roster(roster_of(month, pool.before))
        found = diagnose(month, control)
        unmet = proved_out(pool, need, month, found.conflicts[0]) if found.conflicts else None
        return found.roster, unmet

    def _lower_need_that_works(self, control: Control) -> int | None:
        control = control.within(_SECONDS_FOR_A_LOWER_NEED)
        for most in range(min(max(self._need) - 1, len(self._pool.reserves)), 0, -1):
            if self._verdict([min(most, count) for count in self._need], control)[0] is not None:
                return most
        return None

    def _award(self, roster: Roster, control: Control) -> tuple[Roster, tuple[Decision, ...]]:
        pool = self._pool
        against = {step.id: settled_against(pool, step) for step in self._steps}
        lines = (
            replace(line, listed=tuple(step for step in line.listed if not against[step.id]))
            for line in self._bids
        )
        found = {}
        if bids := [[line] for line in lines if line.listed]:
            from crewiis.solver.award.bases import award_bases
            from crewiis.workflows.engine import compile_month

            with suppress(Stopped):
                problem = compile_month(call_month(pool, self._need, self._grants), control)
                roster, taken = award_bases(problem, roster, bids, control)
                found = {decision.id: decision for decision in taken}
        decisions: list[Decision] = []
        for step in self._steps:
            decision = found.get(step.id, Decision(step, Outcome.UNDECIDED))
            if reason := against[step.id]:
                decision = Decision(step, Outcome.DENIED, (step.id,), reason)
            elif decision.outcome is Outcome.DENIED:
                reason = denial_reason(pool, self._need, decision, decisions)
                decision = Decision(step, Outcome.DENIED, real_ids(pool, decision.conflict), reason)
            decisions.append(decision)
        return roster, tuple(decisions)


def _named_apart(grant: Grant, taken: set[str]) -> Grant:
    while grant.id in taken:
        grant = replace(grant, id=f"{grant.id}'")
    taken.add(grant.id)
    return grant


def _with_days(month: Month, groups: Sequence[ReserveGroup]) -> Reserves:
    """Enter the days, and keep what was granted as grants, so that call-outs respect it."""
    days, taken = [], {activity.id for activity in month.activities}
    for group in groups:
        for person, own in group.given.items():
            for day in (given_day(person, group.pool.spans[number]) for number in sorted(own)):
                while day.id in taken:
                    day = replace(day, id=f"{day.id}'")
                days.append(day)
    decisions = [decision for group in groups for decision in group.steps]
    granted = [d.step for d in decisions if d.outcome is Outcome.GRANTED]
    lines = {(step.person.id, as_grant(step).line): step for step in granted}
    back = {
        rule: grant
        for grant in _own_grants(month, (d.step for d in decisions)).values()
        if (grant.crew, grant.line) not in lines
        and (rule := rule_id("grant", grant.id)) in month.rules
    }
    kept = [grant for grant in month.grants if grant not in back.values()]
    held, names = {(grant.crew, grant.line) for grant in kept}, {grant.id for grant in kept}
    new = [_named_apart(as_grant(step), names) for key, step in lines.items() if key not in held]
    after = replace(
        month,
        activities=(*month.activities, *days),
        grants=(*kept, *new),
        relaxations=tuple(change for change in month.relaxations if change.rule not in back),
    )
    require_valid(after)
    if has_legal_roster(month):
        confirmed(after, after.roster or {})
    return Reserves(tuple(groups), after, tuple(back.values()))
