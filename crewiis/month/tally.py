"""A roster read by person: their line, credit and working days."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from crewiis.month.calendar import runs_of
from crewiis.month.open_time import seats_stood_in
from crewiis.month.records import Activity, Person, Roster, Rotation

if TYPE_CHECKING:
    from crewiis.month.month import Month


class Tally:
    """What a roster gives each rotation and each person. Made by `Month.tally`."""

    def __init__(self, month: "Month", roster: Roster, stood_in: Iterable[str] | None) -> None:
        self._month, self._stood_in = month, stood_in
        self._roster, self.calendar = roster, month.calendar
        self._people, self._activities = month.person_by_id, month.activities_by_person

    @cached_property
    def _lines(self) -> dict[str, list[Rotation]]:
        month, lines = self._month, defaultdict(list)
        flown = month.begun if month.behind else {}
        trips = (month.rotation_by_id[trip] for trip in self._roster if trip not in flown)
        for rotation in sorted(trips, key=lambda trip: trip.start):
            for person_id in self._roster[rotation.id]:
                lines[person_id].append(rotation)
        return lines

    @property
    def ahead(self) -> "Tally":
        """The same as the rules read it, with the rotations that have begun as activities."""
        return self if self._month.ahead is self._month else self._ahead

    @cached_property
    def _ahead(self) -> "Tally":
        return Tally(self._month.ahead, self._roster, self._stood_in)

    def team(self, rotation_id: str) -> list[Person]:
        """List the people on a rotation."""
        return [self._people[person_id] for person_id in self._roster.get(rotation_id, ())]

    @cached_property
    def left_open(self) -> Counter[str]:
        """By rotation, the unfilled seats that an allowance of open time holds."""
        if self._stood_in is None:
            return Counter(trip for trip, _ in seats_stood_in(self._month, self._roster))
        return Counter(self._stood_in)

    def line(self, person_id: str) -> Sequence[Rotation]:
        """List a person's rotations in order of start."""
        return self._lines.get(person_id, ())

    def activities(self, person_id: str) -> Sequence[Activity]:
        """List what a person does apart from flying."""
        return self._activities.get(person_id, ())

    def credit(self, person_id: str) -> int:
        """Add up a person's credit, activities included."""
        flown = sum(rotation.credit for rotation in self.line(person_id))
        return flown + sum(activity.credit for activity in self.activities(person_id))

    def all_days_worked(self, person_id: str) -> set[int]:
        """Number the days on which a person works, inside the period or not."""
        flying = map(self.calendar.days_touched, self.line(person_id))
        return self.days_fixed(person_id).union(*flying)

    def days_fixed(self, person_id: str) -> set[int]:
        """Number the days on which a person works whatever their line."""
        work = (activity for activity in self.activities(person_id) if activity.is_work)
        return {day for activity in work for day in self.calendar.days_touched(activity)}

    def days_worked(self, person_id: str) -> set[int]:
        """Number the days of the period on which a person works."""
        return self.all_days_worked(person_id).intersection(range(self.calendar.period.days))

    def runs(self, person_id: str) -> list[range]:
        """List a person's runs of worked days that include a day of the period, whole."""
        runs = runs_of(self.all_days_worked(person_id))
        return [run for run in runs if run.stop > 0 and run.start < self.calendar.period.days]

    def breaks(self, person_id: str) -> list[range]:
        """List the stretches of the period in which a person does not work."""
        return list(runs_of(set(range(self.calendar.period.days)) - self.days_worked(person_id)))
