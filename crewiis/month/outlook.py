"""Which of a person's rules can still matter."""

from crewiis.month.duties import epoch_minutes
from crewiis.month.month import Month
from crewiis.month.rules import BanRule, Rule, TotalRule
from crewiis.month.rules.shapes import Among


def is_ahead(month: Month, rule: Rule) -> bool:
    """Tell whether a rule is about anything but the past, or the time before the month's flying."""
    weight = rule.weight if isinstance(rule, TotalRule) else None
    if isinstance(rule, BanRule):
        weight = rule.among
        if rule.span[1] <= month.derived(_first_open_minute):
            return False
    trips = weight.of_rotation if weight else None
    if isinstance(trips, Among) and trips.ids and not trips.others:
        return not month.begun.keys() >= trips.ids
    return True


def _first_open_minute(month: Month) -> int:
    calendar = month.calendar
    first = min([calendar.minute_of(calendar.period.start), *(t.span[0] for t in month.rotations)])
    return max(first, epoch_minutes(month.frozen_until)) if month.frozen_until else first
