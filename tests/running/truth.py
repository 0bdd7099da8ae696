"""Tiny frozen months with grants, and every roster of them, with none of the product's logic."""

import random
from dataclasses import replace
from functools import cache
from itertools import combinations, islice

from crewiis import Activity, Grant, Relaxation
from tests.bids.truth import random_line
from tests.brute_force import BruteForce, _meet, _name, tiny_month, with_open_time
from tests.brute_force_limits import limit_gap

FORGIVEN = ("max", "block", "days_off", "breaks")


def random_grants(rng, month):
    """Return grants, and by rule id each one's person and predicate of a line."""
    grants, holds = [], {}
    for number in range(rng.choice((0, 1, 2, 3))):
        member = rng.choice(month.crew)
        text, steps = random_line(rng, month, member, set())
        steps = list(islice(steps(), 3))
        if text.startswith("off"):
            text = text.partition(",")[0]
        step = steps[-1 if " limit " in text else 0]
        # What these ask of a past that breaks them is tested by example.
        if text.split()[0] in ("off", "avoid", "want"):
            grants.append(Grant(f"G{number}", member.id, text))
            holds[f"grant:G{number}"] = member.id, step, text.startswith("want")
    return tuple(grants), holds


class Frozen(BruteForce):
    """What has begun was flown by anybody at all, and may break any rule."""

    def __init__(self, month, holds):
        now, kept, self._holds = month.frozen_until, month.roster, holds
        begun = (trip for trip in month.rotations if now and trip.start < now)
        self.past = {trip.id: tuple(kept.get(trip.id, ())) for trip in begun}
        self._ahead = [trip for trip in month.rotations if trip.id not in self.past]
        super().__init__(month)

    def teams(self, trip):
        return [self.past[trip.id]] if trip.id in self.past else super().teams(trip)

    def is_possible(self, roster):
        if any(set(roster.get(trip, ())) != set(team) for trip, team in self.past.items()):
            return False
        for trip in self._ahead:
            if tuple(sorted(roster.get(trip.id, ()))) not in map(_sorted, self.teams(trip)):
                return False
        return not any(
            _meet(a, b) and set(roster.get(a.id, ())) & set(roster.get(b.id, ()))
            for a, b in combinations(self.month.rotations, 2)
            if not {a.id, b.id} <= self.past.keys()
        )

    def gaps_of(self, roster):
        gaps, before = super().gaps_of(roster), super().gaps_of(self.past)
        for rule in list(gaps):
            kind, subject, *_ = rule.split(":")
            if kind in ("cover", "qual", "assigned") and subject in self.past:
                gaps[rule] = 0
            elif kind in FORGIVEN and self.month.frozen_until:
                gaps[rule] -= before.get(rule, 0)
        dropped = {relaxation.rule for relaxation in self.month.relaxations}
        for rule, (person, holds, counts_past) in self._holds.items():
            trips = self.month.rotations if counts_past else self._ahead
            line = [trip for trip in trips if person in roster.get(trip.id, ())]
            gaps[rule] = int(rule not in dropped and not holds(line))
        return {rule: gap for rule, gap in gaps.items() if gap > 0}

    def _line_gaps(self, member, line, own):
        gaps = super()._line_gaps(member, line, own)
        ahead = [trip for trip in line if trip.id not in self.past]
        flown = [
            Activity(t.id, member.id, t.start, t.end, work=True, rest=t.rest, duties=t.duties)
            for t in line
            if t.id in self.past
        ]
        bans = super()._line_gaps(member, ahead, own)
        gaps |= {r: gap for r, gap in bans.items() if r.startswith(("activity", "reserve"))}
        for limit in self.month.limits:
            if (rule := _name("limit", limit.id, member.id)) in gaps:
                gaps[rule] = limit_gap(self.month, limit, member, ahead, own + flown)
        if member.max_consecutive_days is not None and self.month.frozen_until:
            gaps[_name("run", member.id)] = self._run_gap(member, ahead, own + flown)
        return gaps

    def _run_gap(self, member, ahead, own):
        """A run is too long only if a trip that is still to come adds a day to it."""
        fixed = set().union(*(self._days[a.id] for a in own if a.work or a.standby))
        worked, period = fixed.union(*(self._days[t.id] for t in ahead)), self.month.period
        runs = []
        for day in sorted(worked):
            runs[-1].append(day) if runs and runs[-1][-1] == day - 1 else runs.append([day])
        first, last = period.start.toordinal(), period.end.toordinal()
        own = (r for r in runs if not fixed.issuperset(r) and r[0] <= last and first <= r[-1])
        return max(map(len, own), default=0) - member.max_consecutive_days

    def is_legal(self, roster):
        gaps = self.gaps_of(roster) if self.is_possible(roster) else None
        return gaps is not None and self.holds(gaps, list(gaps))

    @property
    def legal(self):
        pairs = zip(self.rosters, self.gaps, strict=True)
        return [roster for roster, gaps in pairs if self.holds(gaps, list(gaps))]

    def of(self, month):
        """Judge another month with the same grants."""
        return Frozen(month, self._holds)


def _sorted(team):
    return tuple(sorted(team))


@cache
def frozen(seed):
    """Return a month, which one time in five has grants alone, and its truth."""
    rng, month = random.Random(seed), replace(tiny_month(seed), locked=())
    reserves = {member.id for member in month.crew if member.reserve}
    # The referee of limits can't cut a reserve's standby by what has been flown.
    activities = [a for a in month.activities if not (a.standby and a.crew in reserves)]
    month = replace(month, activities=activities)
    month = with_open_time(month, seed) if rng.random() < 0.2 else month
    ids = [member.id for member in month.crew]
    roster = {t.id: rng.sample(ids, rng.choice((0, 1, 1, t.seats))) for t in month.rotations}
    grants, holds = random_grants(rng, month)
    now = rng.choice(month.rotations).start if rng.random() < 0.8 else None
    month = replace(month, roster=roster, frozen_until=now, grants=grants)
    return month, Frozen(month, holds)


@cache
def running(seed):
    """Return that month with a legal roster, and with the fewest rules dropped for it."""
    month, truth = frozen(seed)
    roster, gaps = min(zip(truth.rosters, truth.gaps, strict=True), key=lambda own: len(own[1]))
    month = month.relax(*map(Relaxation, gaps)).with_roster(roster)
    return month, truth.of(month)
