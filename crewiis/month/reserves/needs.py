"""How many reserves each day needs: as the user states it, or as the flying suggests."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from crewiis.month import size_limits
from crewiis.month.bids.language import BidError, read_line
from crewiis.month.reserves.capacity import Capacity
from crewiis.month.reserves.pools import Pool
from crewiis.month.words import listed
from crewiis.runtime.errors import InputError

PERCENT_OF_FLYING = 10
# The rest is left for bids, and for call-outs that run into a day off.
PERCENT_OF_CAPACITY = 90
_FORMS = 'write it as 3, "Sat,Sun=4", "2027-03-14..2027-03-16=5" or "YUL FA:Sat=4"'


class Suggestion(NamedTuple):
    """By day: what the flying and the open time `ask`, and the `need` that the reserves allow."""

    ask: tuple[int, ...]
    need: tuple[int, ...]


def suggestion(pool: Pool) -> Suggestion:
    """Ask for a share of each day's crew at work and all its open seats, within reason."""
    month, flying, unfilled = pool.month, Counter[int](), Counter[int]()
    for trip in pool.flying:
        if month.roster is not None:
            lacking = trip.seats - len(month.roster.get(trip.id, ()))
        else:
            lacking = trip.seats - month.rules.seats_needed(trip.id)
        for day in month.calendar.days_touched(trip):
            flying[day] += trip.seats
            unfilled[day] += 0 if trip.id in month.begun else lacking
    allowances = {month.allowance(trip) for trip in pool.flying} if month.roster is None else set()
    depth = sum(allowance.depth for allowance in allowances if allowance)
    ask = [
        min(flying[day], -(-flying[day] * PERCENT_OF_FLYING // 100) + unfilled[day] + depth)
        for day in pool.days
    ]
    return Suggestion(tuple(ask), _within_capacity(pool, ask))


def _within_capacity(pool: Pool, ask: Sequence[int]) -> tuple[int, ...]:
    """Cut all days in proportion, and then wherever a count still shows too few reserves."""
    capacity, need, seats = Capacity(pool), list(ask), pool.seats(ask)
    total, most = sum(seats.values()), capacity.in_all * PERCENT_OF_CAPACITY // 100
    so_far = 0
    for day, count in seats.items() if total > most else ():
        share = (so_far + count) * most // total - so_far * most // total
        need[day] -= count - share
        so_far += count
    while short := capacity.shortage(need):
        need = lowered(pool, need, short.days)
    return tuple(need)


def lowered(pool: Pool, need: Sequence[int], days: Iterable[int]) -> list[int]:
    """Take one off the day, among some that have seats, on which the fewest are to spare."""
    seats, free = pool.seats(need), [pool.free_days(person.id) for person in pool.reserves]
    lacking = [day for day in days if day in seats]
    middle = lacking[len(lacking) // 2]
    day = min(lacking, key=lambda d: (sum(d in f for f in free) - seats[d], abs(d - middle)))
    return [count - (number == day) for number, count in enumerate(need)]


def stated_needs(pools: Sequence[Pool], texts: Iterable[int | str]) -> list[dict[int, int]]:
    """Read `[GROUP:][DAYS=]N`, for each pool by day. A later one replaces an earlier."""
    stated: list[dict[int, int]] = [{} for _ in pools]
    for text in map(str, texts):
        place = f'need "{text[:60]}"'
        group, _, rest = text.rpartition(":")
        days, has_days, count = (part.strip() for part in rest.rpartition("="))
        if not (count.isascii() and count.isdigit() and len(count) < 9):
            raise InputError.at(place, f"it must end in a whole number, 0 or more; {_FORMS}")
        if int(count) > size_limits.CREW:
            raise InputError.at(place, f"a month has at most {size_limits.CREW:,} people")
        numbers = _days(pools[0], days, place) if has_days else pools[0].days
        words = group.casefold().split()
        named = [n for n, pool in enumerate(pools) if pool.name.casefold().split() == words]
        named = named or [
            n for n, p in enumerate(pools) if {*words} <= {*p.name.casefold().split()}
        ]
        if not named:
            names = listed((pool.name for pool in pools), 12)
            raise InputError.at(place, f'no reserves are of "{group.strip()}"; there are {names}')
        for number in named:
            stated[number].update(dict.fromkeys(numbers, int(count)))
    return stated


def _days(pool: Pool, text: str, place: str) -> list[int]:
    try:
        items = read_line(f"off {text}").days
    except BidError:
        raise InputError.at(place, f'"{text}" is not a list of days; {_FORMS}') from None
    calendar, found = pool.month.calendar, []
    for item in items:
        dates = enumerate(map(calendar.date_of, pool.days))
        if isinstance(item, int):
            found += [day for day, date in dates if date.weekday() == item]
        elif inside := [day for day, date in dates if item[0] <= date <= item[1]]:
            found += inside
        else:
            period = f"{calendar.period.start} to {calendar.period.end}"
            raise InputError.at(place, f"{item[0]} is outside the period, {period}")
    return found
