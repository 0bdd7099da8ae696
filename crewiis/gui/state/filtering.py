"""What the SomeDifferent filter found in the present month."""

from dataclasses import dataclass
from typing import NamedTuple

from PySide6.QtCore import QObject

from crewiis.gui.state.jobs import Worker
from crewiis.month.month import Month
from crewiis.month.words import counted
from crewiis.runtime.control import Control
from crewiis.runtime.status import Status
from crewiis.workflows.filter import MonthFilter
from crewiis.workflows.findings import Options

FORCED, REMOVED, UNDECIDED = "Must fly it", "Can never fly it", "Undecided"
_SCOPE = "This heeds seats, overlaps, pre-assignments and activities, but no other rule."


class Pair(NamedTuple):
    """A person and a rotation about which the filter has something to say."""

    rotation: str
    person: str
    outcome: str


@dataclass(frozen=True)
class Filtered:
    """The filter's result as rows, the forced pairs first."""

    result: MonthFilter
    pairs: list[Pair]

    def reason(self, pair: Pair) -> str:
        """Say why."""
        if pair.outcome == UNDECIDED:
            return "The filter stopped before it had settled this."
        return self.result.reason(pair.rotation, pair.person)

    @property
    def summary(self) -> tuple[str, str]:
        """A headline and a remark."""
        result = self.result
        if result.status is Status.INFEASIBLE:
            return "The seats can't all be filled", f"{result.explanation} {_SCOPE}"
        removed, forced, undecided = (
            sum(map(len, pairs.values()))
            for pairs in (result.removed, result.forced, result.undecided)
        )
        headline = f"{counted(removed, 'assignment')} ruled out, {forced:,} forced"
        if result.status is Status.UNDECIDED:
            return f"{headline}, {undecided:,} undecided", f"The filter stopped early. {_SCOPE}"
        return headline, _SCOPE if result.all_forced_found else f"More may be forced. {_SCOPE}"


def run_filter(month: Month, control: Control) -> Filtered:
    """Filter a month. For a job thread."""
    from crewiis.workflows.filter import filter_month

    result = filter_month(month, control)
    outcomes = {FORCED: result.forced, REMOVED: result.removed, UNDECIDED: result.undecided}
    pairs = [
        Pair(rotation, person, outcome)
        for outcome, by_rotation in outcomes.items()
        for rotation, people in by_rotation.items()
        for person in people
    ]
    return Filtered(result, pairs)


class Filtering(Worker):
    """Runs on request only, since most days nobody looks. `is_due` until it has been."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.filtered: Filtered | None = None
        self.is_due = True

    def forget(self) -> None:
        """Drop the result for another version of the month."""
        self.runner.discard()
        self.is_due = True
        self._finish(None)

    def start(self, month: Month, options: Options) -> None:
        """Filter a month."""
        self.is_due, self.filtered = False, None
        self._run("Filtering", options, lambda job: run_filter(month, job.control), self._finish)

    def _finish(self, filtered: Filtered | None) -> None:
        self.filtered, self.error = filtered, ""
        self.changed.emit()
