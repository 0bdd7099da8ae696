"""Now, which follows the clock in a published month, and correcting who flew what has begun."""

import os
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime

from crewiis.month.month import Month
from crewiis.month.validation import known_person, known_rotation, require_valid
from crewiis.month.value_types import parse_time
from crewiis.runtime.errors import InputError

CLOCK_VARIABLE = "CREWIIS_CLOCK"


def clock(month: Month) -> datetime:
    """Return the time to the minute: the computer's, unless the environment states one."""
    if stated := os.environ.get(CLOCK_VARIABLE):
        try:
            return parse_time(stated, month.calendar.zone)
        except ValueError as error:
            raise InputError.at(CLOCK_VARIABLE, str(error)) from None
    return datetime.now(UTC).replace(second=0, microsecond=0)


def follows_the_clock(month: Month) -> bool:
    """Tell whether the month is published, and the clock within its period."""
    if month.published is None or month.roster is None:
        return False
    period = month.calendar.period
    return period.start <= clock(month).astimezone(month.calendar.zone).date() <= period.end


def moved_on(month: Month, now: datetime | None = None) -> Month:
    """Move `frozen_until` forward: to `now`, or else to the clock if the month follows it."""
    if now is None and follows_the_clock(month):
        now = clock(month)
    is_later = now is not None and (month.frozen_until is None or month.frozen_until < now)
    return month.with_now(now) if is_later else month


def with_flown_by(month: Month, rotation: str, crew: Sequence[str]) -> Month:
    """Correct who really flew a rotation that has begun. Nothing else changes."""
    trip = known_rotation(month, rotation)
    if trip.id not in month.begun:
        raise InputError.at(trip.id, "it has not begun, so move it instead")
    team = tuple(known_person(month, person).id for person in crew)
    roster = {**(month.roster or {}), trip.id: team}
    corrected = replace(month, roster={own: people for own, people in roster.items() if people})
    require_valid(corrected)
    return corrected
