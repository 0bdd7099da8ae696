"""The working days that some demands need, against those that their people can give."""

from collections.abc import Sequence

import numpy as np

from crewiis.explain.causes.rulebook import PersonRules, Rulebook
from crewiis.month.day_counts import Counts, Marks, days_given, people_needed, worst_window
from crewiis.month.rules import RotationRule


class DayBudget:
    """Counts for demands that are one a rotation, in any rulebook of their month."""

    def __init__(self, rulebook: Rulebook, needs: Sequence[RotationRule]) -> None:
        self._needs, self._length = needs, rulebook.calendar.period.days
        self._people = rulebook.facts.in_order(rulebook.able(needs))
        self._pools = [rulebook.facts.able(need) for need in needs]
        touched = [rulebook.calendar.days_touched(need.rotation) for need in needs]
        days = np.array([(own.start, own.stop) for own in touched], np.int64).reshape(-1, 2)
        self._days = np.clip(days, 0, self._length)
        self._spans = np.array([need.rotation.span for need in needs], np.int64).reshape(-1, 2)
        self._rows: dict[PersonRules, tuple[Marks, Marks]] = {}

    def _by_day(self, rulebook: Rulebook) -> Counts:
        heads = np.array([rulebook.limit(need) for need in self._needs], np.int64)
        return people_needed(self._spans, self._days, heads, self._length)

    def needed(self, rulebook: Rulebook, window: range) -> int:
        """Add up the working days needed in a window."""
        return int(self._by_day(rulebook)[window.start : window.stop].sum())

    def worst(self, rulebook: Rulebook, whole: bool = False) -> tuple[int, range]:
        """Return the largest shortfall and its window, or that of the `whole` period."""
        rules_of, length = [rulebook[person] for person in self._people], self._length
        rows = [self._marks(person_rules) for person_rules in rules_of]
        can_fly = np.array([row[0] for row in rows], np.bool_).reshape(-1, length)
        busy = np.array([row[1] for row in rows], np.bool_).reshape(-1, 3 * length)
        most = np.array([length - person_rules.days_off for person_rules in rules_of], np.int64)
        runs = [3 * length if s.longest_run is None else s.longest_run for s in rules_of]
        given = days_given(can_fly, busy, length, most, np.array(runs, np.int64))
        if not whole:
            return worst_window(self._by_day(rulebook), given)
        *_, (_, _, days) = given
        return int(self._by_day(rulebook).sum() - days[0].sum()), range(length)

    def _marks(self, person_rules: PersonRules) -> tuple[Marks, Marks]:
        """Mark the days on which a person could fly and, with a period either side, other work."""
        if person_rules not in self._rows:
            person, length = person_rules.person.id, self._length
            is_open = [
                person in pool and not (person_rules.bans and person_rules.is_away(need.rotation))
                for need, pool in zip(self._needs, self._pools, strict=True)
            ]
            opening, closing = (np.bincount(e, minlength=length + 1) for e in self._days[is_open].T)
            worked = list(person_rules.tally().all_days_worked(person))
            busy = np.isin(np.arange(-length, 2 * length), worked)
            self._rows[person_rules] = (opening - closing).cumsum()[:-1] > 0, busy
        return self._rows[person_rules]
