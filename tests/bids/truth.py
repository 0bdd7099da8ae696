"""Random bids on tiny months, judged on every roster with none of the product's logic."""

import random
from dataclasses import replace
from datetime import date, timedelta
from functools import cache
from itertools import count, groupby
from zoneinfo import ZoneInfo

from crewiis import Relaxation
from tests.brute_force import BruteForce, _name, tiny_month

ZONE = ZoneInfo("America/Toronto")
STATIONS = ("LIS", "OPO", "FAO")


def _clock(moment):
    return 60 * moment.astimezone(ZONE).hour


def _days(item):
    hours = range((item.end - item.start) // timedelta(hours=1))
    return {(item.start + timedelta(hours=hour)).astimezone(ZONE).date() for hour in hours}


def _stops(duties):
    return {leg.to for duty in duties for leg in duty.legs}


def _flights(duty):
    return [leg for leg in duty.legs if not leg.deadhead]


def _departure(trip):
    return min((leg.start for duty in trip.duties for leg in duty.legs), default=trip.start)


def further_tests(day, stop, sign, number):
    """List the tests that real bids need, each as its text and its predicate."""
    compare = {"<": int.__lt__, "=": int.__eq__, ">": int.__gt__}[sign]

    def each_duty(trip, legs):
        return [len(legs(duty)) for duty in trip.duties] or [0]

    return [
        (f"departs 2027-03-{day}", lambda r: _departure(r).astimezone(ZONE).day == day),
        (f"departure {sign} 13:00", lambda r: compare(_clock(_departure(r)), 780)),
        (
            f"duty on 2027-03-{day}, Sun",
            lambda r: any(
                d.day == day or d.weekday() == 6 for duty in r.duties or [r] for d in _days(duty)
            ),
        ),
        (f"flies  to {stop}", lambda r: any(g.to == stop for d in r.duties for g in _flights(d))),
        (f"flights {sign} {number}", lambda r: compare(sum(each_duty(r, _flights)), number)),
        (
            f"duty legs {sign} {number}",
            lambda r: any(compare(n, number) for n in each_duty(r, lambda duty: duty.legs)),
        ),
        (
            f"duty flights {number}..3",
            lambda r: any(number <= n < 4 for n in each_duty(r, _flights)),
        ),
        (
            f"away {sign} {12 * number}:00",
            lambda r: compare(int(r.end.timestamp() - r.start.timestamp()), 43_200 * number),
        ),
        ("report 19:00..7:00", lambda r: not 420 < _clock(r.start) < 1140),
        (f"days {number}..3", lambda r: number <= len(_days(r)) <= 3),
    ]


def random_test(rng, month):
    """Return a test's text and its predicate."""
    trip, day, stop = rng.choice(month.rotations), rng.randint(11, 17), rng.choice(STATIONS)
    sign, number = rng.choice("<=>"), rng.randint(1, 3)
    compare = {"<": int.__lt__, "=": int.__eq__, ">": int.__gt__}[sign]
    start = lambda r: r.start.astimezone(ZONE)  # noqa: E731
    text, test = rng.choice(
        [
            (f"pairing {trip.id.lower()}, V1", lambda r: r is trip or r.pairing == "V1"),
            (f"starts 2027-03-{day},Sat", lambda r: start(r).day == day or start(r).weekday() == 5),
            (f"lands {stop}", lambda r: stop in _stops(r.duties)),
            (f"LAYOVER {stop}", lambda r: stop in {d.legs[-1].to for d in r.duties[:-1]}),
            (f"days{sign}{number}", lambda r: compare(len(_days(r)), number)),
            (
                f"legs {sign} {number}",
                lambda r: compare(sum(len(d.legs) for d in r.duties), number),
            ),
            (f"report {sign} 13:00", lambda r: compare(_clock(r.start), 780)),
            (f"release {sign} 13:00", lambda r: compare(_clock(r.end), 780)),
            (f"credit {sign} 0:30", lambda r: compare(r.credit, 30)),
        ]
    )
    # Drawn apart, so that each seed keeps its month and the rest of its lines.
    if (own := random.Random(f"{trip.start} {day} {stop} {sign} {number}")).random() < 0.35:
        text, test = own.choice(further_tests(day, stop, sign, number))
    return (f"not {text}", lambda r: not test(r)) if rng.random() < 0.3 else (text, test)


def random_line(rng, month, member, wanted):
    """Return a line's text and a function that yields its steps, as predicates of a line."""
    own = [a for a in month.activities if a.crew == member.id]
    period = [month.period.start + timedelta(n) for n in range(month.period.days)]

    def worked(line):
        return set().union(*map(_days, [*line, *(a for a in own if a.work or a.standby)]))

    def off(days):
        return lambda line: all(_days(trip).isdisjoint(days) for trip in line)

    def runs(line):
        around = (date(2027, 3, 1) + timedelta(n) for n in range(30))
        return [(works, list(days)) for works, days in groupby(around, worked(line).__contains__)]

    verb, n = (
        rng.choice(["off", "off", "avoid", "want", "want", "credit", "run", "break"]),
        rng.randint(1, 3),
    )
    if verb == "off":
        a, b = date(2027, 3, rng.randint(10, 17)), date(2027, 3, rng.randint(11, 16))
        sundays = [off({day}) for day in period if day.weekday() == 6]
        return f"off {a}, sun, {b}..{b + timedelta(1)}", lambda: [
            off({a}),
            *sundays,
            off({b, b + timedelta(1)}),
        ]
    if verb == "credit":
        low, banked = rng.randint(0, 5) * 10, sum(a.credit for a in own)
        within = lambda line: low <= banked + sum(t.credit for t in line) <= 60  # noqa: E731
        return f"credit 0:{low:02}..1:00", lambda: [within]
    if verb == "run":

        def short(line):
            runs_in_period = (d for works, d in runs(line) if works and set(d) & set(period))
            return all(len(days) <= n for days in runs_in_period)

        return f"run {n}", lambda: [short]
    if verb == "break":
        long = lambda line: any(len(set(d) & set(period)) >= n for w, d in runs(line) if not w)  # noqa: E731
        return f"Break  {n}", lambda: [long]
    tests = [random_test(rng, month) for _ in range(rng.choice((1, 1, 2)))]
    text = " and ".join(text for text, _ in tests)
    matches = {trip.id for trip in month.rotations if all(test(trip) for _, test in tests)}
    if verb == "avoid":
        banned = matches - wanted
        return f"avoid {text}", lambda: [lambda line: all(t.id not in banned for t in line)]
    wanted |= matches
    limit = rng.choice((None, n))

    def at_least(k):
        return lambda line: sum(trip.id in matches for trip in line) >= k

    text = f"want {text}" + (f" limit {limit}" if limit else "")
    return text, lambda: map(at_least, range(1, limit + 1) if limit else count(1))


class Case:
    """A tiny month that has a roster, with bids. `rosters` has each with the rules it breaks."""

    def __init__(self, seed):
        rng, month = random.Random(seed), replace(tiny_month(seed), locked=())

        def named(duty):
            return replace(duty, legs=[replace(leg, to=rng.choice(STATIONS)) for leg in duty.legs])

        trips = [
            replace(trip, pairing=rng.choice(("V1", "")), duties=list(map(named, trip.duties)))
            for trip in month.rotations
        ]
        month = replace(month, rotations=trips)
        month = month.relax(*map(Relaxation, min(BruteForce(month).gaps, key=len)))
        self.lines, crew = {}, []
        for member, seniority in zip(
            month.crew, rng.sample(range(1, 9), len(month.crew)), strict=True
        ):
            wanted = set()
            lines = [random_line(rng, month, member, wanted) for _ in range(rng.randint(0, 4))]
            self.lines[member.id] = lines
            crew.append(replace(member, seniority=seniority, bid=[text for text, _ in lines]))
        self.month = replace(month, crew=crew)
        self.truth = BruteForce(self.month)
        self.rosters = list(zip(self.truth.rosters, self.truth.gaps, strict=True))
        self.steps = {}

    def meets(self, roster, step):
        person, holds = self.steps[step]
        return holds([trip for trip in self.month.rotations if person in roster.get(trip.id, ())])

    def can_meet(self, rules):
        steps = [rule for rule in rules if rule in self.steps]
        return any(
            gaps.keys().isdisjoint(rules) and all(self.meets(roster, step) for step in steps)
            for roster, gaps in self.rosters
        )

    def award(self):
        """List each step's id, and whether it is granted."""
        legal, outcomes = [roster for roster, gaps in self.rosters if not gaps], []
        for member in sorted(self.month.crew, key=lambda member: member.seniority):
            for line, (text, steps) in enumerate(self.lines[member.id], 1):
                for number, holds in enumerate(steps(), 1):
                    step = _name("bid", member.id, str(line), str(number))
                    self.steps[step] = member.id, holds
                    meeting = [roster for roster in legal if self.meets(roster, step)]
                    outcomes.append((step, bool(meeting)))
                    legal = meeting or legal
                    if not meeting and text.startswith("want"):
                        break
        return outcomes


case = cache(Case)
