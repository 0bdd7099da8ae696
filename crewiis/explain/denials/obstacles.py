"""Words for what stands in a request's way: the person's own rules, and the cost to others."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from crewiis.explain.denials.facts import Denial, needs_flying
from crewiis.month.calendar import Calendar, date_range_text
from crewiis.month.records import Activity, Rotation
from crewiis.month.rules import BanRule, DayRule, DutyRule, RotationRule, Rule, TotalRule
from crewiis.month.rules.bids import BidStep, OffStep
from crewiis.month.rules.shapes import DayCount
from crewiis.month.words import counted, hmm, listed

_MOST_NAMED = 3
_MOST_DAYS = 4
_LONGEST_QUOTED = 48


def own_obstacles(denial: Denial) -> list[Rule]:
    """List the rules of a conflict that has no colleague, less bans that can't play a part.

    A line needs only the trips that some rule asks for, so a ban on none of those is idle.
    """
    facts = denial.facts
    asked = facts.about(*filter(needs_flying, (denial.step, *denial.own)))
    asked &= facts.eligible[denial.person.id]
    return [r for r in denial.own if not isinstance(r, BanRule) or facts.about(r) & asked]


def named(rules: Sequence[Rule], calendar: Calendar) -> list[str]:
    """Name a person's own rules one by one or, if they are many, by their families."""
    steps = [rule for rule in rules if isinstance(rule, BidStep)]
    stated = [rule for rule in rules if not isinstance(rule, BidStep)]
    words = list(dict.fromkeys(_stated(rule, calendar) for rule in stated))
    bids = list(_higher_bids(steps))
    if len(words) + len(bids) > _MOST_NAMED and bids:
        bids = [_lines_of_the_bid(steps)]
    return [*words, *bids] if len(words) + len(bids) <= _MOST_NAMED else [families(rules)]


def families(rules: Iterable[Rule]) -> str:
    """Write "your own absences, limits and higher bids", or those of them that there are."""
    order = ("absences", "pre-assigned trips", "limits", "higher bids")

    def family(rule: Rule) -> str:
        if isinstance(rule, BidStep):
            return order[3]
        return order[0 if isinstance(rule, BanRule) else 1 if isinstance(rule, RotationRule) else 2]

    return f"your own {listed(sorted(set(map(family, rules)), key=order.index))}"


def _higher_bids(steps: Sequence[BidStep]) -> Iterator[str]:
    if days := _merged(step.days for step in steps if isinstance(step, OffStep)):
        dates = listed(date_range_text(*span) for span in days)
        few = len(days) <= _MOST_DAYS
        yield f"the time off that you bid higher ({dates if few else _from_to(days)})"
    others = [step for step in steps if not isinstance(step, OffStep)]
    if len({step.line for step in others}) == 1 and len(others[0].text) <= _LONGEST_QUOTED:
        yield f"your higher bid “{others[0].text}”"
    elif others:
        yield _lines_of_the_bid(others)


def _from_to(days: Sequence[tuple[date, date]]) -> str:
    count = sum((last - first).days + 1 for first, last in days)
    return f"{count} days within {date_range_text(days[0][0], days[-1][1])}"


def _lines_of_the_bid(steps: Sequence[BidStep]) -> str:
    lines = sorted({step.line for step in steps})
    noun = "bid on line" if len(lines) == 1 else "bids on lines"
    return f"your higher {noun} {listed(map(str, lines), 8)}"


def _merged(spans: Iterable[tuple[date, date]]) -> list[tuple[date, date]]:
    merged: list[tuple[date, date]] = []
    for first, last in sorted(spans):
        if merged and (first - merged[-1][1]).days <= 1:
            merged[-1] = merged[-1][0], max(last, merged[-1][1])
        else:
            merged.append((first, last))
    return merged


def _stated(rule: Rule, calendar: Calendar) -> str:
    record = rule.records[0]
    if isinstance(record, Activity):
        return f"your {record.kind or 'absence'} on {calendar.dates_text(record)}"
    if isinstance(record, Rotation):
        return f"your pre-assigned trip {record.id} on {calendar.dates_text(record)}"
    if isinstance(rule, TotalRule):
        return f"your {rule.title.lower()} of {hmm(rule.limit)}"
    if isinstance(rule, DutyRule):
        title, amount = rule.caption(calendar)
        return f"the rule on {title.lower()} ({amount})"
    if isinstance(rule, DayRule):
        days, length = counted(rule.limit, "day"), counted(rule.break_days, "day")
        return {
            DayCount.DAYS_OFF: f"your minimum of {days} off",
            DayCount.LONGEST_RUN: f"your limit of {days} in a row",
            DayCount.BREAKS: f"your {counted(rule.limit, 'required break')} of {length}",
        }[rule.count]
    return f"your being {rule.absence}" if isinstance(rule, BanRule) else f"your {rule.title}"


def cost_to_others(denial: Denial) -> str:
    """Say what gives way in any roster that grants the step and keeps to everyone's limits."""
    stated = [rule for rule in denial.others if not isinstance(rule, BidStep)]
    open_demands = [demand for demand in denial.demands if not demand.named]
    is_about_skills = all(demand.qualification for demand in open_demands)
    lack = "without a qualification that it needs" if is_about_skills else "short of crew"
    costs = {
        "undo a senior's award": len(stated) < len(denial.others),
        f"leave a trip {lack}": bool(open_demands),
        "take a colleague off a pre-assigned trip": len(open_demands) < len(denial.demands),
        "leave a colleague below their minimum credit": any(
            isinstance(rule, TotalRule) and needs_flying(rule) for rule in stated
        ),
    }
    found = [cost for cost, applies in costs.items() if applies]
    if any(isinstance(rule, BidStep) for rule in denial.own):
        found.append("cost you a higher bid")
    return listed(found, joiner="or")


def involves_others(denial: Denial) -> bool:
    """Tell whether a conflict needs anything flown by, or left to, a colleague.

    Colleagues' ceilings alone can't stand in anyone's way: they are met by flying nothing.
    """
    return any(map(needs_flying, denial.others))
