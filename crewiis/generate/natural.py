"""Months with no hidden roster and no planted cause: crew are hired by totals, as a planner would.

Nobody knows beforehand whether such a month is feasible. The less slack it has, the harder that
is to tell.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, count
from random import Random

from crewiis.generate import network
from crewiis.generate.network import DAY, HOUR, PERIOD, check_size, moment
from crewiis.month.month import Month
from crewiis.month.records import Activity, Person, Rotation
from crewiis.runtime.errors import InputError

# By the days that a pairing touches: how common it is, and its least, usual and most credit.
_PAIRINGS = {
    1: (36, 130, 380, 480),
    2: (32, 200, 560, 950),
    3: (19, 520, 1080, 1400),
    4: (13, 890, 1420, 1780),
}
_COPIES_A_PAIRING = 4
_REST = 12 * HOUR
_LANGUAGE_SHARES = {"FR": 0.2, "ES": 0.08, "DE": 0.03}
_AIRPORT_SHARES = {"CAT-C": 0.05}

_FULL_TIME = 82 * HOUR
_WINDOW = 12 * HOUR
_STEP = 15
_CONTRACTS = {1.0: 90, 0.75: 5, 0.5: 5}
_LINES_A_RESERVE = 18
_LEAVE_SHARE, _TRAINING_SHARE, _CARRY_IN_SHARE = 0.11, 0.17, 0.13
# Planners differ: each base draws its margins from these ranges.
_MARGIN_ON_DAYS = (1.02, 1.15)
_MARGIN_AT_THE_PEAK = (1.05, 1.25)
_MARGIN_ON_HOLDERS = (1.2, 2.2)


@dataclass(frozen=True)
class Natural:
    """The size and rules of a month.

    `slack` is the percentage by which each base's maximums add up to more than its credit. They
    are rounded up to a quarter of an hour, so a slack of 0 leaves a base under 15 spare minutes.
    """

    rotations: int = 300
    bases: int = 2
    seats: int = 1
    slack: float = 2.0
    days_off: int | None = 12
    run: int | None = 5


def natural_month(natural: Natural, seed: int) -> Month:
    """Make up a month. The same options and seed give the same one."""
    if natural.rotations < natural.bases:
        raise InputError.at("rotations", f"each of the {natural.bases} bases needs a rotation")
    if not 0 <= natural.slack <= 100:
        raise InputError.at("slack", f"expected 0 to 100, got {natural.slack}")
    check_size(natural.rotations, 0)
    random, numbers = Random(seed), (f"{number:04}" for number in count(101))
    crew: list[Person] = []
    rotations: list[Rotation] = []
    activities: list[Activity] = []
    for index, size in enumerate(_base_sizes(natural, random)):
        trips = list(_timetable(network.base_code(index), size, natural, random))
        people, absences = _hire(trips, natural, numbers, random)
        crew += _qualify(people, trips, random)
        rotations += trips
        activities += absences
    check_size(len(rotations), len(crew))
    rotations.sort(key=lambda trip: trip.start)
    names = random.sample(network.NAMES, len(network.NAMES))
    return Month(
        tuple(replace(person, name=names[n % len(names)]) for n, person in enumerate(crew)),
        tuple(replace(trip, id=f"R{n}") for n, trip in enumerate(rotations, 101)),
        tuple(replace(activity, id=f"A{n}") for n, activity in enumerate(activities, 1)),
        name=f"Made-up natural month, seed {seed}",
        timezone=network.TIMEZONE,
        period=PERIOD,
    )


def _base_sizes(natural: Natural, random: Random) -> list[int]:
    shares = [random.uniform(1, 3) for _ in range(natural.bases)]
    extra = natural.rotations - natural.bases
    ends = [0, *(round(extra * share / sum(shares)) for share in accumulate(shares))]
    return [1 + ends[index + 1] - ends[index] for index in range(natural.bases)]


def _pairing(base: str, days: int, natural: Natural, random: Random) -> Rotation:
    """Make a pairing that leaves on the month's first day."""
    _, least, usual, most = _PAIRINGS[days]
    credit = round(random.triangular(least, most, usual))
    if days == 1:
        report = random.randrange(5 * HOUR, 13 * HOUR)
        release = report + credit + random.randrange(HOUR, 3 * HOUR)
    else:
        report = random.randrange(5 * HOUR, 19 * HOUR)
        release = (days - 1) * DAY + random.randrange(10 * HOUR, 23 * HOUR)
    shares = _AIRPORT_SHARES if natural.seats == 1 else _LANGUAGE_SHARES
    skills = random.choices([*shares, ""], [*shares.values(), 1 - sum(shares.values())])
    trip = Rotation("", moment(report), moment(release), credit, _REST, natural.seats, base=base)
    return replace(trip, requires=dict.fromkeys(filter(None, skills), 1))


def _timetable(base: str, size: int, natural: Natural, random: Random) -> Iterator[Rotation]:
    """Fly each pairing on a few dates, so that every day has about as many departures."""
    longest = min(natural.run or PERIOD.days, PERIOD.days - (natural.days_off or 0))
    lengths = [days for days in _PAIRINGS if days <= max(1, longest)]
    pairings: dict[int, list[Rotation]] = {days: [] for days in lengths}
    for number in range(size):
        day = int((number + random.random()) * PERIOD.days / size)
        [days] = random.choices(lengths, [_PAIRINGS[days][0] for days in lengths])
        days = min(days, PERIOD.days - day)
        if not pairings[days] or random.randrange(_COPIES_A_PAIRING) == 0:
            pairings[days].append(_pairing(base, days, natural, random))
        trip, later = random.choice(pairings[days][-8:]), moment(day * DAY) - moment(0)
        yield replace(trip, start=trip.start + later, end=trip.end + later)


def _absences(person: str, share: float, random: Random) -> Iterator[Activity]:
    """Draw someone's absences, which never overlap."""

    def away(kind: str, start: int, end: int, credit: int, work: bool = True) -> Activity:
        return Activity("", person, moment(start), moment(end), kind, round(share * credit), work)

    free_days = set(range(4, PERIOD.days - 1))
    if random.random() < _CARRY_IN_SHARE:
        end = random.randrange(12, 60) * HOUR
        yield away("carry-in", 0, end, end // 5)
    if random.random() < _LEAVE_SHARE:
        first = random.choice((4, 10, 17, 24))
        free_days -= set(range(first - 1, first + 7))
        yield away("leave", first * DAY, (first + 7) * DAY, 1110, work=False)
    if random.random() < _TRAINING_SHARE:
        first, days = random.choice(sorted(free_days)), random.randint(1, 2)
        end = (first + days - 1) * DAY + 17 * HOUR
        yield away("training", first * DAY + 8 * HOUR, end, days * 4 * HOUR)


def _fewest_heads(trips: Sequence[Rotation], natural: Natural, random: Random) -> float:
    """Count the people that the days of work and the busiest instant take, with a margin."""
    first_day = moment(0)
    days = sum((trip.end - first_day).days - (trip.start - first_day).days + 1 for trip in trips)
    workable = max(1, PERIOD.days - (natural.days_off or 0))
    changes: Counter[int] = Counter(trip.span[0] for trip in trips)
    changes.subtract(trip.span[1] for trip in trips)
    peak = max(accumulate(changes[minute] for minute in sorted(changes)))
    for_days = days / workable * random.uniform(*_MARGIN_ON_DAYS)
    return natural.seats * max(for_days, peak * random.uniform(*_MARGIN_AT_THE_PEAK))


def _hire(
    trips: Sequence[Rotation], natural: Natural, numbers: Iterator[str], random: Random
) -> tuple[list[Person], list[Activity]]:
    """Hire until the totals add up, then set the maximums that leave just the slack."""
    shares: dict[str, float] = {}
    absences: list[Activity] = []
    credit, lines = natural.seats * sum(trip.credit for trip in trips), 0.0
    margin, fewest = 1 + natural.slack / 100, _fewest_heads(trips, natural, random)
    while lines * _FULL_TIME < credit * margin or len(shares) < fewest:
        person = next(numbers)
        [shares[person]] = random.choices(list(_CONTRACTS), list(_CONTRACTS.values()))
        own = list(_absences(person, shares[person], random))
        absences += own
        credit += sum(absence.credit for absence in own)
        lines += shares[person]
    steps = math.ceil(credit * margin / _STEP)
    maximums = {person: int(steps / lines * share) for person, share in shares.items()}
    for person in list(shares)[: steps - sum(maximums.values())]:
        maximums[person] += 1
    anyone = Person(
        "", base=trips[0].base, min_days_off=natural.days_off, max_consecutive_days=natural.run
    )
    crew = []
    for person, share in shares.items():
        maximum = maximums[person] * _STEP
        minimum = max(0, maximum - round(_WINDOW * share))
        crew.append(replace(anyone, id=person, min_credit=minimum, max_credit=maximum))
    for _ in range(len(shares) // _LINES_A_RESERVE):
        crew.append(replace(anyone, id=next(numbers), max_credit=_FULL_TIME, reserve=True))
    return crew, absences


def _qualify(crew: list[Person], trips: Sequence[Rotation], random: Random) -> list[Person]:
    """Train enough people for each qualification's credit, whoever is away when."""
    regulars = [person for person in crew if not person.reserve]
    mean = sum(person.max_credit or 0 for person in regulars) / len(regulars)
    held: dict[str, list[str]] = {person.id: [] for person in crew}
    for skill in sorted({skill for trip in trips for skill in trip.requires}):
        credit = sum(trip.credit for trip in trips if skill in trip.requires)
        wanted = math.ceil(credit / mean * random.uniform(*_MARGIN_ON_HOLDERS)) + 1
        for person in random.sample(regulars, min(wanted, len(regulars))):
            held[person.id].append(skill)
    return [replace(person, qualifications=tuple(held[person.id])) for person in crew]
