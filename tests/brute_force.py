"""Tiny random months, and every roster of them, worked out with none of the product's logic."""

import random
from dataclasses import replace
from datetime import date, timedelta
from itertools import combinations, count, product, takewhile

from crewiis.month.records import OpenTime, Period, Relaxation
from crewiis.month.value_types import find_zone
from tests.brute_force_limits import limit_gap, with_real_rules
from tests.builders import activity, month, person, rotation

DROP_ONLY = ("assigned", "activity", "reserve")


def tiny_month(seed):
    """Make up to 3 people and 5 rotations, in a week with a clock change, using every rule."""
    rng = random.Random(seed)
    # Odd seeds get more kinds of rule, so fewer of each.
    pressure = rng.choice((0.08, 0.15, 0.3) if seed % 2 else (0.15, 0.3, 0.5))

    def sometimes(value, otherwise=None, odds=1.0):
        return value if rng.random() < pressure * odds else otherwise

    def span():
        start = 69 + rng.randrange(24) / 4
        return start, start + rng.randint(1, 7) / 4

    ids = rng.sample(["p", "q:1", "r%", "0"], rng.randint(2, 3))
    crew = []
    for id in ids:
        low = sometimes(rng.randint(1, 9) * 10, 0)
        crew.append(
            person(
                id,
                *rng.sample(["DE", "JA"], rng.randint(1, 2)),
                base=sometimes(rng.choice("XY"), ""),
                min_credit=low,
                max_credit=sometimes(low + rng.randint(0, 90), odds=2),
                min_days_off=sometimes(rng.randint(2, 7)),
                max_consecutive_days=sometimes(rng.randint(0, 4)),
                max_block=sometimes(rng.randint(0, 9) * 10),
                reserve=sometimes(True, False, 0.3),
            )
        )
    rotations = []
    for number in rng.sample(range(9), rng.randint(2, 5)):
        seats = sometimes(2, 1, 0.7)
        rotations.append(
            rotation(
                f"R{number}",
                *span(),
                credit=rng.randint(0, 6) * 10,
                block=rng.randint(0, 6) * 10,
                rest=sometimes(360, 0),
                seats=seats,
                base=sometimes("X", ""),
                requires={q: sometimes(2, 1, 0.3) for q in ("DE", "JA") if sometimes(True)},
                assigned=tuple(rng.sample(ids, sometimes(rng.randint(1, seats), 0, 0.6))),
                eligible=sometimes(tuple(rng.sample(ids, 2)), odds=0.5),
            )
        )
    activities = [
        activity(
            f"A{n}", rng.choice(ids), *span(), credit=sometimes(20, 0), work=rng.random() < 0.5
        )
        for n in range(3)
        if sometimes(True)
    ]
    week = Period(date(2027, 3, 11), date(2027, 3, 17))
    made = month(crew, rotations, activities, timezone="America/Toronto", period=week)
    if seed % 2:
        made = with_real_rules(made, rng, pressure)
        bans = [rule for rule in made.rules if rule.startswith(("activity", "reserve"))]
        if bans and rng.random() < 0.4:
            made = made.relax(Relaxation(rng.choice(bans), for_=(rng.choice(rotations).id,)))
    if rng.random() < 0.3:
        made = made.relax(Relaxation(rng.choice(list(made.rules)), rng.choice((None, 1, 25))))
    for rule in made.rules if rng.random() < 0.4 else ():
        made = made.lock(rule) if rng.random() < 0.5 else made
    return made


def with_open_time(made, seed):
    """Give a tiny month one or two allowances, the first perhaps for base X alone."""
    rng = random.Random(seed)
    own = [OpenTime(rng.randint(0, 2), base="X")] * rng.randint(0, 1)
    return replace(made, open_time=(*own, OpenTime(rng.choice((1, 1, 2)))))


def _name(*parts):
    return ":".join(part.replace("%", "%25").replace(":", "%3A") for part in parts)


def _free_at(item):
    return item.end + timedelta(minutes=getattr(item, "rest", 0))


def _meet(first, second):
    return first.start < _free_at(second) and second.start < _free_at(first)


def _eligible(trip, member):
    if trip.eligible is not None:
        return member.id in trip.eligible + trip.assigned
    held = [member.base], [member.position, *member.other_positions], member.fleets
    wanted = trip.base, trip.position, trip.fleet
    agree = (not w or not any(h) or w in h for w, h in zip(wanted, held, strict=True))
    return member.id in trip.assigned or all(agree)


def _falls_under(trip, entry):
    keys = ("base", "position", "fleet")
    return all(getattr(entry, key) in ("", getattr(trip, key)) for key in keys)


def _block(trip):
    legs = [leg for duty in trip.duties for leg in duty.legs if not leg.deadhead]
    flown = sum((leg.end - leg.start) // timedelta(minutes=1) for leg in legs)
    return flown if trip.block is None else trip.block


def _run_through(day, worked):
    sides = (takewhile(worked.__contains__, count(day, step)) for step in (1, -1))
    return len({other for side in sides for other in side})


class BruteForce:
    """`gaps` has, for each roster, the rules that it breaks and by how much."""

    def __init__(self, month):
        self.month, self._lines = month, {}
        zone = find_zone(month.timezone)
        self._days = {
            item.id: {
                (item.start + timedelta(hours=hour)).astimezone(zone).toordinal()
                for hour in range((item.end - item.start) // timedelta(hours=1))
            }
            for item in month.rotations + month.activities
        }
        choices = map(self.teams, month.rotations)
        ids = [trip.id for trip in month.rotations]
        rosters = (dict(zip(ids, teams, strict=True)) for teams in product(*choices))
        self.rosters = list(filter(self.is_possible, rosters))
        self.gaps = list(map(self.gaps_of, self.rosters))

    def teams(self, trip):
        people = [member.id for member in self.month.crew if _eligible(trip, member)]
        return [team for size in range(trip.seats + 1) for team in combinations(people, size)]

    def is_possible(self, roster):
        month = self.month
        people = {member.id: member for member in month.crew}
        for trip in month.rotations:
            team = roster.get(trip.id, ())
            if len(team) > min(trip.seats, len(set(team))):
                return False
            if not all(_eligible(trip, people[id]) for id in team):
                return False
        return not any(
            _meet(a, b) and set(roster.get(a.id, ())) & set(roster.get(b.id, ()))
            for a, b in combinations(month.rotations, 2)
        )

    def gaps_of(self, roster):
        gaps = {}
        for trip in self.month.rotations:
            team = [member for member in self.month.crew if member.id in roster.get(trip.id, ())]
            gaps[_name("cover", trip.id)] = trip.seats - len(team)
            for code, needed in trip.requires.items():
                gaps[_name("qual", trip.id, code)] = needed - sum(
                    code in p.qualifications
                    and max(self._days[trip.id]) <= p.expires.get(code, date.max).toordinal()
                    for p in team
                )
            for id in trip.assigned:
                gaps[_name("assigned", trip.id, id)] = int(id not in roster.get(trip.id, ()))
        for member in self.month.crew:
            gaps |= self._person_gaps(member, roster)
        for relaxation in (r for r in self.month.relaxations if r.for_ is None):
            dropped = relaxation.by is None or relaxation.rule.startswith(DROP_ONLY)
            gaps[relaxation.rule] = 0 if dropped else gaps[relaxation.rule] - relaxation.by
        return {rule: gap for rule, gap in gaps.items() if gap > 0}

    def _person_gaps(self, member, roster):
        line = [trip for trip in self.month.rotations if member.id in roster.get(trip.id, ())]
        own = [item for item in self.month.activities if item.crew == member.id]
        key = member.id, *(trip.id for trip in line)
        if key not in self._lines:
            self._lines[key] = self._line_gaps(member, line, own)
        return self._lines[key]

    def _not_lifted(self, rule, line):
        lifted = [id for r in self.month.relaxations if r.rule == rule for id in r.for_ or ()]
        return [trip for trip in line if trip.id not in lifted]

    def _line_gaps(self, member, line, own):
        gaps = {}
        for away in (a for a in own if not (a.standby and member.reserve)):
            trips = self._not_lifted(_name("activity", away.id), line)
            trips = [replace(trip, rest=0) for trip in trips] if away.counts_as_rest else trips
            gaps[_name("activity", away.id)] = int(any(_meet(away, trip) for trip in trips))
        for limit in self.month.limits:
            if not limit.standby and member.position in (limit.positions or [member.position]):
                gaps[_name("limit", limit.id, member.id)] = limit_gap(
                    self.month, limit, member, line, own
                )
        credit = sum(item.credit for item in line + own)
        worked = set().union(
            *(self._days[i.id] for i in line + [a for a in own if a.work or a.standby])
        )
        period = range(self.month.period.start.toordinal(), self.month.period.end.toordinal() + 1)
        diary = "".join("w" if day in worked else " " for day in period)
        if member.reserve:
            gaps[_name("reserve", member.id)] = int(
                bool(self._not_lifted(_name("reserve", member.id), line))
            )
        elif member.min_credit:
            gaps[_name("min", member.id)] = member.min_credit - credit
        if member.max_credit is not None:
            gaps[_name("max", member.id)] = credit - member.max_credit
        if member.max_block is not None:
            gaps[_name("block", member.id)] = sum(map(_block, line)) - member.max_block
        if member.min_days_off is not None:
            gaps[_name("days_off", member.id)] = member.min_days_off - diary.count(" ")
        if member.max_consecutive_days is not None:
            longest = max(_run_through(day, worked) for day in period)
            gaps[_name("run", member.id)] = longest - member.max_consecutive_days
        if member.breaks:
            gaps[_name("breaks", member.id)] = member.breaks.count - diary.count(
                " " * member.breaks.days
            )
        return gaps

    def feasible(self, rules, amounts=None):
        """Tell whether some roster meets the rules, each relaxed by its amount."""
        return any(self.holds(gaps, rules, amounts) for gaps in self.gaps)

    def meets(self, roster, rules):
        return self.is_possible(roster) and self.holds(self.gaps_of(roster), rules)

    def holds(self, gaps, rules, amounts=None):
        """Tell whether a roster's gaps are within their amounts, or else within open time."""
        left = {r: gap for r in rules if (gap := gaps.get(r, 0) - (amounts or {}).get(r, 0)) > 0}
        if not left or not self.month.open_time:
            return not left
        entries, unfilled = self.month.open_time, []
        for trip in self.month.rotations:
            own = [n for n, entry in enumerate(entries) if _falls_under(trip, entry)]
            if own and (seats := left.pop(_name("cover", trip.id), 0)):
                unfilled.append((own[0], trip, seats))
        return not left and all(
            sum(n for at, t, n in unfilled if at == place and t.start <= trip.start < _free_at(t))
            <= entries[place].depth
            for place, trip, _ in unfilled
        )
