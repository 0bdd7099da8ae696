"""The seniority award of the month in the window, and edits of bids."""

from dataclasses import dataclass
from math import ceil

from PySide6.QtCore import QObject

from crewiis.charts.days_off import DaysOffChart, days_off_charts
from crewiis.explain.awards import LineOutcome, line_outcomes
from crewiis.gui.state.jobs import Worker
from crewiis.month.month import Month
from crewiis.month.reserves.pools import without_days_ahead
from crewiis.month.results.awards import Award
from crewiis.runtime.control import Control
from crewiis.workflows.findings import Options

_BIDDERS_A_MINUTE = 140


@dataclass(frozen=True)
class Awarded:
    """An award, with its `lines` by person and line number."""

    award: Award
    lines: dict[tuple[str, int], LineOutcome]
    charts: list[DaysOffChart]

    def suits(self, month: Month) -> bool:
        """Tell whether a month has this award's rules and bids. Its roster and grants may vary.

        So may the days on call, which are given afterwards and bind no line holder.
        """
        mine, month = map(without_days_ahead, (self.award.month, month.with_grants(())))
        return mine.relaxations == month.relaxations and mine.same_records(month)


def run_award(month: Month, control: Control, after: Award | None = None) -> Awarded:
    """Award a month's bids. For a job thread. The view shows warnings beside their lines."""
    from crewiis.workflows.award import award

    found = award(month, control, on_warning=lambda _: None, after=after)
    lines = {(line.person.id, line.number): line for line in line_outcomes(found)}
    return Awarded(found, lines, days_off_charts(found))


def fitting_minutes(month: Month) -> int:
    """Suggest a time limit, which grows with the number of bidders."""
    return max(1, ceil(sum(bool(person.bid) for person in month.crew) / _BIDDERS_A_MINUTE))


class Awarding(Worker):
    """Runs on request. An award outlives an edit, so that Undo makes it current again.

    `under_way` lasts until the result is in, which after Stop is longer than the runner shows.
    """

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.awarded: Awarded | None = None
        self.under_way = False

    def forget(self) -> None:
        """Drop the award of another case."""
        self.runner.discard()
        self._finish(None)

    def start(self, month: Month, options: Options, after: Award | None = None) -> None:
        """Award a month's bids, or go on with an award of it."""
        self.under_way = True
        self._run(
            "Awarding", options, lambda job: run_award(month, job.control, after), self._finish
        )

    def _finish(self, awarded: Awarded | None) -> None:
        self.awarded, self.error, self.under_way = awarded, "", False
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self.under_way = False
        super()._fail(error)
