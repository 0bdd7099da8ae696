"""Fills a base with languages, absences, trips and a legal roster, and fits the limits to it."""

from collections.abc import Iterator
from itertools import chain, islice
from random import Random

from crewiis.generate.draft import USUAL_MAXIMUM, USUAL_MINIMUM, Absence, Base, DraftLine, Trip
from crewiis.generate.flying import NARROW, WIDE, fleet_of
from crewiis.generate.network import DAY, HOUR, PERIOD, ROUTES
from crewiis.month.words import counted
from crewiis.runtime.errors import InputError

_SPEAKER_SHARE = {"FR": 0.5, "ES": 0.3, "PT": 0.25, "DE": 0.2, "IT": 0.2}
_LEAVE_SHARE = 0.12
_TRAINING_SHARE = 0.12
_PRE_ASSIGNED_SHARE = 0.06
_LEAVE_CREDIT_A_DAY = 2 * HOUR + 30
_TRAINING_CREDIT_A_DAY = 4 * HOUR
_LIMIT_STEP = 5 * HOUR
_OTHER_DAYS_TRIED = 200
_DAYS_BACK = 28
_CREDIT_A_DAY = 2.3 * HOUR
_FEWEST_CREWS_TO_SPLIT = 8
_WIDE_SHARE = sum(r.credit for r in ROUTES if fleet_of(r) == WIDE) / sum(r.credit for r in ROUTES)


def staff(base: Base, rotations: int, random: Random) -> None:
    """Bring a base up to its number of rotations, all of them crewed."""
    for line in base.lines:
        line.languages |= {
            code for code, share in _SPEAKER_SHARE.items() if random.random() < share
        }
    for line in base.regulars:
        if not line.is_planted:
            _draw_absence(base, line, random)
    if base.pilots:
        deal_fleets(base)
        for line in (line for line in base.lines if not line.history):
            draw_history(base, line, random)
    ordinary = list(_timetable(base, rotations - len(base.trips), random))
    base.trips += ordinary
    for trip in _crew_day_by_day(base, random):
        base.trips[base.trips.index(trip)] = _crew_on_another_day(base, trip, random)
    for trip in ordinary:
        trip.pre_assigned = int(random.random() < _PRE_ASSIGNED_SHARE)
    _fit_limits(base)


def _draw_absence(base: Base, line: DraftLine, random: Random) -> None:
    draw = random.random()
    if draw < _LEAVE_SHARE:
        days = random.randint(4, 9)
        start = random.randint(0, PERIOD.days - days) * DAY
        line.stay_away(Absence("leave", start, start + days * DAY, days * _LEAVE_CREDIT_A_DAY))
    elif draw < _LEAVE_SHARE + _TRAINING_SHARE:
        days = random.randint(1, 2)
        midnight = random.randint(0, PERIOD.days - days) * DAY
        start, end = midnight + 8 * HOUR, midnight + (days - 1) * DAY + 17 * HOUR
        if base.rules.allow(2**days - 1):
            line.stay_away(Absence("training", start, end, days * _TRAINING_CREDIT_A_DAY, True))


def _departures(base: Base, day: int, delay: int = 0) -> list[Trip]:
    """List the trips that may leave on a day: legal by themselves, and back within the month."""
    trips = (Trip(route, day * DAY + route.report + delay) for route in ROUTES)
    return [trip for trip in trips if trip.end <= PERIOD.days * DAY and base.rules.allow(trip.days)]


def _timetable(base: Base, count: int, random: Random) -> Iterator[Trip]:
    """Spread trips evenly over the days. A route's second trip of a day leaves at another time."""
    days = [day for day in range(PERIOD.days) if _departures(base, day)]
    if count and not days:
        raise InputError.at("rotations", "the days off and breaks leave no room for any trip")
    half = len(days) // 2
    for done, day in enumerate(days):
        wanted = (count * (done + 1) + half) // len(days) - (count * done + half) // len(days)
        delay = 0
        while wanted:
            wave = _departures(base, day, delay)
            chosen = random.sample(wave, min(wanted, len(wave)))
            yield from chosen
            wanted -= len(chosen)
            delay = random.randrange(-HOUR, 4 * HOUR, 5)


def _crew_day_by_day(base: Base, random: Random) -> list[Trip]:
    """Give each trip to those who have earned least so far; return the trips that found nobody."""
    by_day: list[list[Trip]] = [[] for _ in range(PERIOD.days)]
    for trip in sorted(base.trips, key=lambda trip: -trip.route.credit):
        by_day[trip.start // DAY].append(trip)
    regulars = base.regulars
    random.shuffle(regulars)
    left_over = []
    for day, trips in enumerate(by_day):
        queue = sorted(regulars, key=lambda line: line.credit_before((day + 1) * DAY))
        for trip in trips:
            if _crew(base, trip, queue):
                for line in trip.team:
                    if line in queue:
                        queue.remove(line)
            else:
                left_over.append(trip)
    return left_over


def _crew(base: Base, trip: Trip, queue: list[DraftLine]) -> bool:
    """Fill a trip's seats from the front of the queue, or else leave it as it is."""
    room = USUAL_MAXIMUM - trip.route.credit
    language = trip.route.language if trip.route.language in _SPEAKER_SHARE else ""
    preferred = chain(
        islice(_able(base, trip, queue, room, language), 1 if language else 0),
        _able(base, trip, queue, room),
        (line for line in queue if base.rules.can_fly(line, trip)),
    )
    team: list[DraftLine] = []
    while len(team) + len(trip.team) < base.seats:
        line = next(preferred, None)
        if line is None:
            return False
        if line not in team:
            team.append(line)
    if language and not any(language in line.languages for line in team):
        team[0].languages.add(language)
    for line in team:
        line.fly(trip)
    return True


def _able(
    base: Base, trip: Trip, queue: list[DraftLine], room: int, language: str = ""
) -> Iterator[DraftLine]:
    for line in queue:
        speaks = not language or language in line.languages
        if speaks and line.credit <= room and base.rules.can_fly(line, trip):
            yield line


def _crew_on_another_day(base: Base, trip: Trip, random: Random) -> Trip:
    """Replace an ordinary trip that found no crew by one that does."""
    queue = sorted(base.regulars, key=lambda line: line.credit)
    for _ in range(_OTHER_DAYS_TRIED if trip.route in ROUTES else 0):
        legal = _departures(base, random.randrange(PERIOD.days))
        if legal and _crew(base, other := random.choice(legal), queue):
            return other
    people = counted(len(base.regulars), "person", "people")
    work = f"{counted(len(base.trips), 'rotation')} of {counted(base.seats, 'seat')}"
    advice = "ask for more crew, or for fewer rotations, seats or days off"
    raise InputError.at("crew", f"{people} at {base.code} are too few for {work}; {advice}")


def _fit_limits(base: Base) -> None:
    """Keep the usual limits, widened in round steps as far as the hidden roster needs."""
    credits = [line.credit for line in base.regulars]
    minimum = min(USUAL_MINIMUM, min(credits) // _LIMIT_STEP * _LIMIT_STEP)
    maximum = max(USUAL_MAXIMUM, -(-max(credits) // _LIMIT_STEP) * _LIMIT_STEP)
    for line in base.regulars:
        line.minimum, line.maximum = minimum, maximum


def deal_fleets(base: Base) -> None:
    """Split the pilots as the flying is split. At a small base, all fly both fleets."""
    if len(base.regulars) < _FEWEST_CREWS_TO_SPLIT * base.seats:
        return
    for lines in (base.regulars, [line for line in base.lines if line.reserve or line.set_apart]):
        wanted = round(_WIDE_SHARE * len(lines)) - sum(line.fleet == WIDE for line in lines)
        for index, line in enumerate([line for line in lines if not line.fleet]):
            line.fleet = WIDE if index < wanted else NARROW


def draw_history(base: Base, line: DraftLine, random: Random) -> None:
    """Fill the four weeks before the month at the usual pace, within the rules."""
    routes = [route for route in ROUTES if line.fleet in ("", fleet_of(route))]
    day = random.randrange(4) - _DAYS_BACK
    while day < 0:
        route = random.choice(routes)
        trip = Trip(route, day * DAY + route.report)
        if base.rules.can_have_flown(line, trip):
            line.have_flown(trip)
            day += round(route.credit / _CREDIT_A_DAY) + random.randrange(-2, 2)
        day += 1
