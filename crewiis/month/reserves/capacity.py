"""A count of the days on call that a pool's days off, runs, leave and trips leave room for."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crewiis.month.day_counts import days_given, worst_window
from crewiis.month.reserves.pools import Pool
from crewiis.month.rules import rule_id


class Shortage(NamedTuple):
    """On some `days`, more days on call are `needed` than the reserves can at `most` give."""

    days: range
    needed: int
    most: int


class Capacity:
    """An upper bound: breaks, limits and bids can only lower it."""

    def __init__(self, pool: Pool) -> None:
        self._pool, length = pool, len(pool.days)
        rules, tally = pool.month.rules, pool.month.tally(pool.month.roster or {}, ())
        free, busy, most, runs = [], [], [], []
        for person in pool.reserves:
            own, worked = pool.free_days(person.id), tally.all_days_worked(person.id)
            off, run = (rules.get(rule_id(kind, person.id)) for kind in ("days_off", "run"))
            free.append([day in own for day in pool.days])
            busy.append([day in worked for day in range(-length, 2 * length)])
            most.append(length - (off.limit if off else 0))
            runs.append(run.limit if run else 3 * length)
        marks = np.array(free, np.bool_), np.array(busy, np.bool_)
        self._given = list(days_given(*marks, length, np.array(most), np.array(runs)))

    @property
    def in_all(self) -> int:
        """The most days on call in the whole period."""
        return int(self._given[-1][2][0].sum())

    def shortage(self, need: Sequence[int]) -> Shortage | None:
        """Find the stretch of days that falls furthest short, if any does."""
        seats = self._pool.seats(need)
        needed = np.array([seats.get(day, 0) for day in self._pool.days], np.int64)
        short, days = worst_window(needed, iter(self._given))
        total = sum(seats.get(day, 0) for day in days)
        return Shortage(days, total, total - short) if short > 0 else None
