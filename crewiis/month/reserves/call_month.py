"""A pool's days on call as a month of their own, which is diagnosed and awarded like any.

Each day that lacks reserves is a rotation with that many seats. The trips that they are called out
for are their activities, and their rules on days and their limits are the real month's.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from crewiis.month.duties import Duty
from crewiis.month.month import Month
from crewiis.month.on_call import moments
from crewiis.month.projection import as_flown
from crewiis.month.records import DayOnCall, Grant, Relaxation, Roster
from crewiis.month.reserves.pools import Pool
from crewiis.month.rules import rule_id, split_rule_id
from crewiis.month.rules.bids import BreakStep, OffStep, RunStep
from crewiis.month.size_limits import SEATS

Lines = Mapping[str, frozenset[int]]
"""The days on call that each reserve is given."""

ABOUT_DAYS = OffStep, RunStep, BreakStep
_CARRIED = ("days_off", "run", "breaks", "limit", "activity", "grant")


def call_month(pool: Pool, need: Sequence[int], grants: Iterable[Grant] = ()) -> Month:
    """Make the month, in which `grants` bind."""
    real = pool.month
    days = [own for day, seats in pool.seats(need).items() for own in _seats(pool, day, seats)]
    crew = tuple(replace(p, max_credit=None, max_block=None, bid=()) for p in pool.reserves)
    own = [activity for person in pool.reserves for activity in pool.activities(person.id)]
    trips = ((trip, person) for person, line in pool.trips.items() for trip in line)
    month = Month(
        crew,
        tuple(days),
        (*own, *as_flown(real, trips)),
        timezone=real.timezone,
        period=real.calendar.period,
        limits=real.limits,
        roster=None if real.frozen_until is None else {},
        frozen_until=real.frozen_until,
        grants=tuple(grants),
    )
    called = (Relaxation(rule_id("reserve", person.id)) for person in crew)
    carried = (
        change
        for change in real.relaxations
        if change.for_ is None
        and split_rule_id(change.rule)[0] in _CARRIED
        and change.rule in month.stated_rules
    )
    return month.with_relaxations((*called, *carried))


def _seats(pool: Pool, day: int, seats: int) -> Iterator[DayOnCall]:
    """Yield one rotation, or several if the seats are more than one may have."""
    start, end = moments(pool.spans[day])
    terms: dict[str, Any] = {
        "position": pool.reserves[0].position,
        "eligible": tuple(p.id for p in pool.reserves if day in pool.open_days[p.id]),
        "duties": (Duty(start, end),),
    }
    for first in range(0, seats, SEATS):
        yield DayOnCall(f"{day}.{first}", start, end, 0, seats=min(SEATS, seats - first), **terms)


def day_of(rotation_id: str) -> int:
    """Number the day of a call month's rotation."""
    return int(rotation_id.partition(".")[0])


def roster_of(month: Month, lines: Lines) -> Roster:
    """Seat the reserves on their days, as far as a call month has those seats for them."""
    roster = {}
    for day, parts in groupby(month.rotations, lambda part: day_of(part.id)):
        waiting = [person for person, days in lines.items() if day in days]
        for part in parts:
            team = [person for person in waiting if person in (part.eligible or ())]
            roster[part.id], waiting = team[: part.seats], team[part.seats :]
    return {part: team for part, team in roster.items() if team}


def lines_of(month: Month, roster: Roster) -> Lines:
    """Read a call month's roster by reserve."""
    return {
        person.id: frozenset(day_of(part) for part, team in roster.items() if person.id in team)
        for person in month.crew
    }


def days_named(rules: Iterable[str]) -> Iterator[int]:
    """Yield the days whose need is among some of a call month's rules."""
    for kind, day, *_ in map(split_rule_id, rules):
        if kind == "cover":
            yield day_of(day)


def need_id(pool: Pool, day: int) -> str:
    """Name a day's need as a rule, such as `need:YUL FA:2027-03-14`."""
    return rule_id("need", pool.name, str(pool.month.calendar.date_of(day)))


def real_ids(pool: Pool, rules: Iterable[str]) -> tuple[str, ...]:
    """Name a call month's rules as the user knows them."""
    named = ((rule, list(days_named([rule]))) for rule in rules)
    return tuple(dict.fromkeys(need_id(pool, days[0]) if days else rule for rule, days in named))
