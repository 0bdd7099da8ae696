"""Where a month that has a roster is thin, and whose absence would leave it none."""

from collections.abc import Callable
from contextlib import suppress

from crewiis.month.checker import check_roster
from crewiis.month.month import Month
from crewiis.month.records import Roster
from crewiis.month.results.thin import Thin
from crewiis.runtime.control import Control, Stopped
from crewiis.runtime.errors import InputError

_SECONDS_BETWEEN_RESULTS = 1.0
_SHARE_TO_COUNT = 0.75


def find_thin_spots(
    month: Month,
    roster: Roster,
    control: Control | None = None,
    *,
    on_partial: Callable[[Thin], None] | None = None,
) -> Thin:
    """Find where a month is thin, given a legal roster. When stopped, return what is settled.

    `on_partial` hears the result so far, first as soon as the spare people are counted.
    """
    if faults := check_roster(month, roster):
        raise InputError.at("roster", f"thin spots are found from a legal roster, but {faults[0]}")
    from crewiis.solver.absences import Absences, settle_absences
    from crewiis.workflows.engine import compile_month

    absences, control = Absences(month.ahead, roster), control or Control()
    told = -_SECONDS_BETWEEN_RESULTS

    def pause() -> None:
        nonlocal told
        control.report("Trying absences", 1 - int(absences.open.sum()) / absences.total)
        if on_partial and control.elapsed - told >= _SECONDS_BETWEEN_RESULTS:
            on_partial(absences.result())
            told = control.elapsed
        control.checkpoint()

    with suppress(Stopped):
        control.report("Counting spare people")
        absences.count_spare_people(control.within(_SHARE_TO_COUNT * control.remaining))
    with suppress(Stopped):
        if absences.open.any():
            pause()
            for _ in settle_absences(absences, compile_month(month, control), control):
                pause()
    return absences.result()
