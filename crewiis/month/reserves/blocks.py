"""Gathering days on call into blocks, and sharing them evenly, at no cost to any rule or bid.

Two reserves exchange what they have in a stretch of days, which leaves each day's count as it is.
A line is a bit for each day.
"""

import random
from collections.abc import Iterable
from itertools import combinations

from crewiis.month.month import Month
from crewiis.month.reserves.call_month import Lines, day_of
from crewiis.month.reserves.pools import Pool
from crewiis.month.rules import BanRule, DayRule, DutyRule
from crewiis.runtime.control import Control

_BLOCK, _UNDER_THREE, _SINGLE, _SINGLE_DAY_OFF = 2, 3, 6, 2
_UNEVEN = 3
_CHANGED = 40  # Crew who have been told their days would rather keep them.
_LONGEST_STRETCH = 14
_PARTNERS = 12
_ROUNDS, _ROUNDS_SIDEWAYS = 30, 6


def _bits(days: Iterable[int]) -> int:
    return sum(1 << day for day in days)


class _Reserve:
    """One line, what it costs and whether it is legal."""

    def __init__(self, pool: Pool, month: Month, person_id: str, days: frozenset[int]) -> None:
        self.id, self.line, self._month = person_id, _bits(days), month
        rules = month.rules.about(month.person_by_id[person_id])
        bans = [rule for rule in rules if isinstance(rule, BanRule)]
        trips = (day for day in month.rotations if person_id in (day.eligible or ()))
        self._seats = {day_of(t.id): t.id for t in trips if not any(b.forbids(t) for b in bans)}
        self.barred = ~_bits(self._seats)
        self._rules = [r for kind in (DayRule, DutyRule) for r in rules if isinstance(r, kind)]
        self._days = pool.days
        self.fixed = _bits((pool.standing[person_id] | pool.flown[person_id]) & {*pool.days})
        self.present = len(pool.days) - len(pool.away[person_id])
        self.share = 0.0
        is_told = pool.month.published is not None and any(pool.before.values())
        self._told = _bits(pool.before[person_id]) if is_told else None
        self._costs: dict[int, int] = {}
        self._legal = {self.line: True}

    def cost(self, line: int) -> int:
        if (cost := self._costs.get(line)) is None:
            on = line | self.fixed
            starts = on & ~(on << 1)
            cost = self._costs[line] = (
                _BLOCK * starts.bit_count()
                + _UNDER_THREE * (starts & ~(on >> 1 & on >> 2)).bit_count()
                + _SINGLE * (starts & ~(on >> 1)).bit_count()
                + _SINGLE_DAY_OFF * (~on & on << 1 & on >> 1).bit_count()
                + round(_UNEVEN * (on.bit_count() - self.share) ** 2)
                + (0 if self._told is None else _CHANGED * (line ^ self._told).bit_count())
            )
        return cost

    def days(self, line: int) -> frozenset[int]:
        return frozenset(day for day in self._days if line >> day & 1)

    def allows(self, line: int) -> bool:
        if line not in self._legal:
            tally = self._month.tally({self._seats[day]: (self.id,) for day in self.days(line)}, ())
            self._legal[line] = not any(rule.shortfall(tally) for rule in self._rules)
        return self._legal[line]


def in_blocks(pool: Pool, month: Month, lines: Lines, control: Control) -> Lines:
    """Improve the legal lines of a call month, until no exchange does or time is up."""
    people = [_Reserve(pool, month, person, days) for person, days in lines.items()]
    load = sum((person.line | person.fixed).bit_count() for person in people)
    present = max(1, sum(person.present for person in people))
    for person in people:
        person.share = load * person.present / present
    chance, pairs = random.Random(control.seed), list(combinations(people, 2))
    # Moves that gain nothing lead out of dead ends, but would change days given before for nothing.
    sideways = 0 if lines == pool.before else _ROUNDS_SIDEWAYS
    for number in range(_ROUNDS):
        chosen, gain = chance.sample(pairs, min(len(pairs), _PARTNERS * len(people))), 0
        for first, second in chosen:
            if not control.expired:
                gain += _exchange(first, second, chance if number < sideways else None)
        if not gain and number >= sideways:
            break
    return {person.id: person.days(person.line) for person in people}


def _exchange(first: _Reserve, second: _Reserve, chance: random.Random | None) -> int:
    """Make the best legal exchange, and return its gain. By `chance`, that may be none."""
    one, other = first.line, second.line
    differing = sorted(1 << day for day in first.days(one ^ other))
    barred = one & second.barred | other & first.barred
    now, options = first.cost(one) + second.cost(other), []
    for place, start in enumerate(differing):
        stretch = 0
        for day in differing[place:]:
            if day & barred or day >> _LONGEST_STRETCH >= start:
                break
            stretch |= day
            gain = now - first.cost(one ^ stretch) - second.cost(other ^ stretch)
            if gain > 0 or (chance and gain == 0):
                options.append((gain, chance.random() if chance else 0, stretch))
    for gain, _, stretch in sorted(options, reverse=True):
        if first.allows(one ^ stretch) and second.allows(other ^ stretch):
            first.line, second.line = one ^ stretch, other ^ stretch
            return gain
    return 0
