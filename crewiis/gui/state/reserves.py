"""The need for reserves as it is typed, and the days on call that were found for it."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from PySide6.QtCore import QObject

from crewiis.gui.state.jobs import Job, Worker
from crewiis.month.month import Month
from crewiis.month.reserves.needs import Suggestion, suggestion
from crewiis.month.reserves.pools import Hours, Pool, pools_of
from crewiis.month.results.reserves import ReserveGroup, Reserves
from crewiis.workflows.findings import Options


class _Question(NamedTuple):
    month: Month
    needs: tuple[str, ...]
    hours: Hours | None


def _alike(first: Month, second: Month) -> bool:
    """The clock moves a running month on every minute, which by itself changes no answer."""
    decisions = ("roster", "relaxations", "locked", "published")
    return first.same_records(second) and all(
        getattr(first, name) == getattr(second, name) for name in decisions
    )


class OnCall(Worker):
    """Runs on request. An answer outlives an edit, so that Undo makes it `current` again.

    `stated` has the needs that were typed, by group and date.
    """

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.pools: list[Pool] = []
        self.stated: dict[tuple[str, date], int] = {}
        self.current: Reserves | None = None
        self.is_kept = False
        self._question = _Question(Month(), (), None)
        self._answered: tuple[_Question, Reserves] | None = None
        self._suggestions: dict[Pool, Suggestion] = {}

    def forget(self) -> None:
        """Drop all that is of another case."""
        self.runner.discard()
        self.stated, self._answered, self.error = {}, None, ""
        self.changed.emit()

    def look_at(self, month: Month, hours: Hours | None) -> None:
        """Catch up with the month, the hours and the needs."""
        if month is not self._question.month or hours != self._question.hours:
            self.pools, self.error = pools_of(month, hours), ""
            self._suggestions = {pool: suggestion(pool) for pool in self.pools}
        keys = (self._key(pool, day) for pool in self.pools for day in pool.days_ahead)
        needs = tuple(f"{k[0]}:{k[1]}={self.stated[k]}" for k in keys if k in self.stated)
        self._question, self.current, self.is_kept = _Question(month, needs, hours), None, False
        if self._answered and self._answered[0][1:] == (needs, hours):
            question, found = self._answered
            if [g.pool.days_ahead for g in found.groups] == [p.days_ahead for p in self.pools]:
                self.is_kept = found.month is not None and _alike(found.month, month)
                self.current = found if self.is_kept or _alike(question.month, month) else None

    def kept(self) -> Month | None:
        """Return the month that was last looked at, with the current answer's days."""
        if self.current is None or (found := self.current.month) is None:
            return None
        own: dict[str, Any] = {
            n: getattr(found, n) for n in ("activities", "grants", "relaxations")
        }
        return replace(self._question.month, roster=found.roster, **own)

    def start(self, options: Options) -> None:
        """Find days on call for what was last looked at."""
        question = self._question

        def work(job: Job) -> Reserves:
            from crewiis.workflows.reserves import reserves

            month, needs, hours = question
            return reserves(month, needs, job.control, hours=hours, on_warning=lambda _: None)

        def keep(found: Reserves) -> None:
            self._answered = question, found
            self.changed.emit()

        self._run("Finding days on call", options, work, keep)

    def set_need(self, days: Iterable[tuple[Pool, int]], count: int | None) -> None:
        """State some days' need or, with None, leave it to the suggestion."""
        for key in (self._key(pool, day) for pool, day in days):
            if count is None:
                self.stated.pop(key, None)
            else:
                self.stated[key] = count
        self.changed.emit()

    def clear_needs(self) -> None:
        """Leave every day to the suggestion."""
        self.stated = {}
        self.changed.emit()

    @staticmethod
    def _key(pool: Pool, day: int) -> tuple[str, date]:
        return pool.name, pool.month.calendar.date_of(day)

    def group(self, pool: Pool) -> ReserveGroup | None:
        """Find a pool's part of the current answer."""
        groups = self.current.groups if self.current else ()
        return next((group for group in groups if group.name == pool.name), None)

    def is_stated(self, pool: Pool, day: int) -> bool:
        """Tell whether a day's need was typed."""
        return self._key(pool, day) in self.stated

    def need(self, pool: Pool, day: int) -> int:
        """Return a day's need."""
        usual = (self.group(pool) or self._suggestions[pool]).need[day]
        return self.stated.get(self._key(pool, day), usual)

    def asked(self, pool: Pool, day: int) -> int:
        """Return what the flying asks of a day."""
        return self._suggestions[pool].ask[day]

    def days(self, pool: Pool, person_id: str) -> set[int]:
        """Number a reserve's days on call: those found, or else those that the month has."""
        group = self.group(pool)
        return (
            pool.standing[person_id]
            | (group.given if group and group.given else pool.before)[person_id]
        )
