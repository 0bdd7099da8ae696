"""The reserves who are counted together, and what is settled before their days are given."""

from collections import Counter, defaultdict
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from crewiis.month.duties import epoch_minutes
from crewiis.month.edits import Table, remove_rows
from crewiis.month.groups import by_seniority, groups_of
from crewiis.month.intervals import Span, overlap
from crewiis.month.month import Month
from crewiis.month.on_call import days_on_call, was_given
from crewiis.month.records import Activity, Person, Rotation
from crewiis.month.rules import BanRule
from crewiis.month.words import group_name

Hours = tuple[int, int]
"""When a day on call starts and ends, in minutes from 00:00."""

WHOLE_DAY: Hours = (0, 24 * 60)
# Twelve hours leave the rest that each set of limits asks between two days, clock changes included.
_HOURS_UNDER_LIMITS = 12


@dataclass(frozen=True, eq=False)
class Pool:
    """The `reserves` of one base and position who share flying, most senior first.

    Its `month` lacks the days on call that were given `before` and have not begun.
    """

    month: Month = field(repr=False)
    name: str
    reserves: tuple[Person, ...] = field(repr=False)
    flying: tuple[Rotation, ...] = field(repr=False)
    hours: Hours
    before: Mapping[str, frozenset[int]] = field(repr=False)

    @property
    def days(self) -> range:
        """The period's days."""
        return range(self.month.calendar.period.days)

    @cached_property
    def spans(self) -> list[Span]:
        """The hours on call of each day."""
        calendar, (start, end) = self.month.calendar, self.hours
        dates = map(calendar.date_of, self.days)
        return [(calendar.minute_of(day, start), calendar.minute_of(day, end)) for day in dates]

    @cached_property
    def days_ahead(self) -> list[int]:
        """The days whose hours have not begun. Those that a clock change swallows are left out."""
        now = self.month.frozen_until
        earliest = epoch_minutes(now) if now else self.spans[0][0]
        return [day for day, (start, end) in enumerate(self.spans) if earliest <= start < end]

    @cached_property
    def trips(self) -> Mapping[str, Sequence[Rotation]]:
        """What each reserve is called out for."""
        tally = self.month.tally(self.month.roster or {}, ())
        return {person.id: tally.line(person.id) for person in self.reserves}

    def activities(self, person_id: str) -> Sequence[Activity]:
        """List a reserve's activities, standby that stays included."""
        return self.month.activities_by_person.get(person_id, ())

    @cached_property
    def standing(self) -> Mapping[str, set[int]]:
        """The days on which each reserve is on call already."""
        calendar = self.month.calendar
        return {
            person: days_on_call(self.activities(person), trips, calendar).intersection(self.days)
            for person, trips in self.trips.items()
        }

    @cached_property
    def flown(self) -> Mapping[str, set[int]]:
        """The days that each reserve's trips touch."""
        touched = self.month.calendar.days_touched
        return {p: {day for t in trips for day in touched(t)} for p, trips in self.trips.items()}

    @cached_property
    def open_days(self) -> Mapping[str, set[int]]:
        """The days ahead that no trip or standby of a reserve's touches, nor the rest after one."""
        found, touched = {}, self.month.calendar.days_touched
        for person, trips in self.trips.items():
            items: list[Rotation | Activity] = [*trips]
            items += (own for own in self.activities(person) if own.standby)
            taken = {day for item in items for day in touched(item)}
            found[person] = {
                day
                for day in self.days_ahead
                if day not in taken and not any(overlap(self.spans[day], i.span) for i in items)
            }
        return found

    @cached_property
    def away(self) -> Mapping[str, Mapping[int, BanRule]]:
        """The days whose hours leave or other work takes from each reserve, with its rule."""
        found: dict[str, dict[int, BanRule]] = {person.id: {} for person in self.reserves}
        for person, days in found.items():
            rules = (r for own in self.activities(person) for r in self.month.rules.about(own))
            for rule in (rule for rule in rules if isinstance(rule, BanRule)):
                days.update({d: rule for d in self.days if overlap(self.spans[d], rule.span)})
        return found

    def free_days(self, person_id: str) -> set[int]:
        """Number the days on which nothing but their own limits keeps a reserve from call."""
        return self.open_days[person_id].difference(self.away[person_id])

    def seats(self, need: Sequence[int]) -> dict[int, int]:
        """Count, for each day ahead that lacks any, how many more must be on call."""
        held = Counter(day for days in self.standing.values() for day in days)
        return {day: need[day] - held[day] for day in self.days_ahead if need[day] > held[day]}


def without_days_ahead(month: Month, people: Container[str] | None = None) -> Month:
    """Take out the days on call that were given and have not begun: all, or some people's."""
    now, own = month.frozen_until, (a for a in month.activities if not people or a.crew in people)
    ids = {a.id for a in own if was_given(a) and (now is None or now <= a.start)}
    return remove_rows(month, Table.ACTIVITIES, ids) if ids else month


def days_to_carry(old: Month, new: Month) -> list[Activity]:
    """List the days given in a month that its new export has no standby in place of."""
    taken = {activity.id for activity in new.activities}
    return [
        day
        for day in old.activities
        if was_given(day) and day.crew in new.person_by_id and day.id not in taken
        if not any(
            own.standby and overlap(own.bare_span, day.bare_span)
            for own in new.activities_by_person.get(day.crew, ())
        )
    ]


def pools_of(month: Month, hours: Hours | None = None) -> list[Pool]:
    """Split the reserves as their flying is split, and by base and position."""
    cleared, groups = without_days_ahead(month), month.derived(groups_of)
    group_of = {person.id: group for group in groups if group.rotations for person in group.crew}
    members = defaultdict(list)
    for person in (person for person in month.crew if person.reserve):
        members[group_of.get(person.id), person.base, person.position].append(person)
    before = defaultdict[str, set[int]](set)
    staying = {activity.id for activity in cleared.activities}
    for gone in (activity for activity in month.activities if activity.id not in staying):
        before[gone.crew].add(month.calendar.days_touched(gone)[0])
    pools = []
    for (group, base, position), people in members.items():
        trips = group.rotations if group else ()
        flying = tuple(
            trip for trip in trips if Person("", "", base, position).fits(*trip.pool_key)
        )
        had = {person.id: frozenset(before[person.id]) for person in people}
        own = tuple(by_seniority(people)), flying, hours or _usual_hours(month, position, flying)
        pools.append(Pool(cleared, group_name(people) or "Reserves", *own, had))
    return _named_apart(pools)


def _named_apart(pools: Sequence[Pool]) -> list[Pool]:
    def fleet(pool: Pool) -> str:
        fleets = {trip.fleet for trip in pool.flying}
        return fleets.pop() if len(fleets) == 1 else ""

    for suffix in (fleet, lambda pool: f"(with {pool.reserves[0].id})"):
        names = Counter(pool.name.casefold() for pool in pools)
        pools = [
            replace(p, name=f"{p.name} {suffix(p)}".strip()) if names[p.name.casefold()] > 1 else p
            for p in pools
        ]
    return list(pools)


def _usual_hours(month: Month, position: str, flying: Sequence[Rotation]) -> Hours:
    """Take the whole day or, where limits would count it, the hours that hold most reports."""
    if not any(limit.binds(position) for limit in month.limits):
        return WHOLE_DAY
    reports = Counter[int]()
    for trip in flying:
        reports[trip.start.astimezone(month.calendar.zone).hour] += trip.seats
    daytime_first = sorted(range(25 - _HOURS_UNDER_LIMITS), key=lambda hour: abs(hour - 6))
    first = max(
        daytime_first, key=lambda h: sum(reports[h + n] for n in range(_HOURS_UNDER_LIMITS))
    )
    return 60 * first, 60 * (first + _HOURS_UNDER_LIMITS)


def unserved(month: Month, pools: Sequence[Pool]) -> list[str]:
    """Name the flying that no reserve is for."""
    served = {trip.id for pool in pools for trip in pool.flying}
    others = (trip for trip in month.ahead.rotations if trip.id not in served)
    return list(dict.fromkeys(" ".join(filter(None, trip.pool_key)) or trip.id for trip in others))
