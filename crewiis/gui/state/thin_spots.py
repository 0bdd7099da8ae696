"""The thin spots of the present roster, ready to be shown."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

from PySide6.QtCore import QObject

from crewiis.charts.thin import ThinChart
from crewiis.explain import thin as words
from crewiis.gui.state.jobs import Job, Worker
from crewiis.month.month import Month
from crewiis.month.records import Roster
from crewiis.month.results.thin import Thin
from crewiis.workflows.findings import Options


class Note(NamedTuple):
    """A row of the list. All but `person` and `days` is shown."""

    what: str
    who: str
    when: str
    detail: str
    person: str = ""
    days: tuple[date, ...] = ()


class Shown(NamedTuple):
    """A result with its chart and its list."""

    thin: Thin
    chart: ThinChart
    notes: list[Note]


def _prepared(thin: Thin, *, is_final: bool) -> Shown:
    notes = [
        Note("Critical", person.label, words.dates_text(days, 31), reason, person.id, days)
        for days, people, reason in words.critical_days(thin)
        for person in people
    ]
    notes += [
        Note("Spare credit", c.group, "All month", words.credit_figures(c)) for c in thin.credit
    ]
    people, why = thin.month.person_by_id, "Neither a roster nor a proof has been found."
    notes += [
        Note("Not decided", people[person].label, words.dates_text(days, 31), why, person, days)
        for person, days in thin.undecided.items()
        if is_final
    ]
    return Shown(thin, ThinChart(thin), notes)


class ThinSpots(Worker):
    """Runs on request only. `shown` grows while it does, and is `about` one month and roster."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.shown: Shown | None = None
        self.about: tuple[Month, Roster] | None = None
        self._options = Options()

    def forget(self) -> None:
        """Drop the result for another version of the month."""
        self.runner.discard()
        self.about, self.error = None, ""
        self._keep(None)

    def start(self, month: Month, roster: Roster, options: Options) -> None:
        """Look for the thin spots."""

        def work(job: Job) -> Shown:
            from crewiis.workflows.thin import find_thin_spots

            def tell(thin: Thin) -> None:
                job.send(self._keep, _prepared(thin, is_final=False))

            thin = find_thin_spots(month, roster, job.control, on_partial=tell)
            return _prepared(thin, is_final=True)

        self.about, self.shown, self._options = (month, roster), None, options
        self._run("Trying absences", options, work, self._keep)

    def try_for_longer(self) -> None:
        """Start again, with three times as long."""
        if self.about:
            self.start(*self.about, replace(self._options, time_limit=3 * self._options.time_limit))

    def _keep(self, shown: Shown | None) -> None:
        self.shown = shown
        self.changed.emit()
