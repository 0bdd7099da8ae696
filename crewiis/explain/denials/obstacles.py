"""Words for the one thing that a denial's conflict puts in a request's way."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from crewiis.explain.denials.facts import Denial, needs_flying
from crewiis.month.calendar import Calendar, date_range_text
from crewiis.month.records import Activity, Rotation
from crewiis.month.rules import BanRule, DayRule, DutyRule, RotationRule, Rule, TotalRule
from crewiis.month.rules.bids import BidStep, OffStep, WantStep
from crewiis.month.rules.shapes import DayCount
from crewiis.month.words import counted, hmm, holders, listed

ANY_MATCH = "any matching trip"
_MOST_LINES = 4
_MOST_DATES = 3
_MOST_WORDS_QUOTED = 6


def named(rules: Sequence[Rule], denial: Denial) -> list[str]:
    """Name some of the bidder's own rules: first in full, then in the fewest words."""
    steps = [rule for rule in rules if isinstance(rule, BidStep)]
    calendar, lines = denial.month.calendar, sorted({step.line for step in steps})
    stated = list(dict.fromkeys(_stated(r, calendar) for r in rules if not isinstance(r, BidStep)))
    if len(stated) > 1:
        stated = ["your absences"]
    if denial.step.line in lines:
        bids = ["the days that you bid higher" if _are_days(steps) else "your higher bids"]
    elif len(lines) > _MOST_LINES:
        bids = ["your higher lines"]
    else:
        bids = [f"your line{'s' * (len(lines) > 1)} {listed(map(str, lines))}"] * bool(lines)
    short = listed([*stated, *bids])
    names = [f"{short} ({gist})", short] if (gist := _gist(steps)) else [short]
    if stated and bids:
        is_dated = any(isinstance(rule.records[0], Activity) for rule in rules)
        undated = stated[0].rsplit(" on ", 1)[0] if is_dated else stated[0]
        names.append(f"{undated} and {bids[0].removeprefix('your ')}")
    return names


def _are_days(steps: Sequence[BidStep]) -> bool:
    return all(isinstance(step, OffStep) for step in steps)


def _gist(steps: Sequence[BidStep]) -> str:
    if steps and _are_days(steps):
        days = _merged(step.days for step in steps if isinstance(step, OffStep))
        dates = listed(date_range_text(*span) for span in days)
        return f"{dates} off" if len(days) <= _MOST_DATES else ""
    is_short = (
        len({s.line for s in steps}) == 1 and len(steps[0].text.split()) <= _MOST_WORDS_QUOTED
    )
    return f"“{steps[0].text}”" if is_short else ""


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
    # What has begun may have moved the bound, but the bidder knows the one that was stated.
    limit = rule.limit - rule.breach * (1 if rule.is_ceiling else -1)
    if isinstance(rule, TotalRule):
        return f"your {rule.title.lower()} of {hmm(limit)}"
    if isinstance(rule, DutyRule):
        title, amount = rule.caption(calendar)
        return f"the rule on {title.lower()} ({amount})"
    if isinstance(rule, DayRule):
        days, length = counted(limit, "day"), counted(rule.break_days, "day")
        breaks = "required break" if limit == 1 else f"{limit} required breaks"
        return {
            DayCount.DAYS_OFF: f"your minimum of {days} off",
            DayCount.LONGEST_RUN: f"your limit of {days} in a row",
            DayCount.BREAKS: f"your {breaks} of {length}",
        }[rule.count]
    return f"your being {rule.absence}" if isinstance(rule, BanRule) else f"your {rule.title}"


def breaking(rule: Rule, calendar: Calendar) -> str:
    """Say what a request would do to one of the bidder's own rules."""
    if isinstance(rule, BanRule | RotationRule):
        return f"clash with {_stated(rule, calendar)}"
    how = "leave you below" if needs_flying(rule) else "further break" if rule.breach else "break"
    return f"{how} {_stated(rule, calendar)}"


def sentence(given: Sequence[str], claim: str) -> str:
    """Write "Given this and that, the claim."."""
    text = f"given {' and '.join(given)}, {claim}." if given else f"{claim}."
    return text[0].upper() + text[1:]


def higher_lines(denial: Denial) -> list[str]:
    """Name a conflict's higher lines. Only one that is shown to matter is singled out."""
    steps = [rule for rule in denial.own if isinstance(rule, BidStep)]
    if not steps:
        return [""]
    lines = {step.line for step in steps}
    shown = [step for step in steps if step.id in denial.needed]
    would_hold = denial.decision.without_line
    if lines <= {would_hold, *(step.line for step in shown)}:
        return [*named(steps, denial), *["your higher bids"] * bool(would_hold and len(lines) > 1)]
    if len(lines) == 1 and not denial.involves_others and not denial.limits:
        return named(steps, denial)
    one = max((step.line for step in shown if step.line < denial.step.line), default=None)
    if one and not would_hold:
        return [f"your line {one} and other higher bids", "your higher bids"]
    return ["your higher bids"]


def from_conflict(denial: Denial, subject: str) -> Iterator[str]:
    """Say what gives way if all else in the conflict holds, in ever fewer words."""
    givens = higher_lines(denial)
    if denial.involves_others:
        cost, is_after_seniors = _cost(denial)
        for lines in givens:
            given = ["seniors' awards"] * is_after_seniors + [lines] * bool(lines)
            yield sentence(given, f"{subject} would {cost}")
        return
    calendar, limits = denial.month.calendar, denial.limits
    # A ban is named last: it seldom is the whole story if a limit matters too.
    needed = sorted((r for r in limits if r.id in denial.needed), key=_is_background)
    if givens == [""]:
        if needed or len(limits) == 1:
            cost = breaking((needed or limits)[0], calendar)
            yield sentence(["your other limits"] * (len(limits) > 1), f"{subject} would {cost}")
        else:
            yield sentence([], f"{subject} does not fit within your own limits")
        return
    if len(limits) == 1 and needed:
        yield sentence(givens[-1:], f"{subject} would {breaking(limits[0], calendar)}")
    legally = " legally" * bool(limits)
    cannot = "no matching trip can" if subject == ANY_MATCH else f"{subject} can't"
    yield from (sentence([], f"{cannot}{legally} fit with {lines}") for lines in givens)


def _is_background(rule: Rule) -> tuple[bool, bool]:
    return isinstance(rule, BanRule), needs_flying(rule)


def _cost(denial: Denial) -> tuple[str, bool]:
    """Choose one cost, and tell whether it comes only on top of seniors' awards."""
    step, has_seniors = denial.step, bool(denial.seniors_steps)
    floors = [rule for rule in (step, *denial.own) if needs_flying(rule)]
    is_shown = any(rule.id in denial.needed for rule in denial.seniors_steps)
    if not denial.demands and len(floors) == 1 and not isinstance(floors[0], BidStep):
        # With no seat to fill, nobody else loses by the bidder's flying less.
        return breaking(floors[0], denial.month.calendar), has_seniors
    is_crowded_out = not denial.demands or isinstance(step, WantStep)
    if has_seniors and is_shown and is_crowded_out:
        return "undo a senior's award", False
    minimums = [
        r for r in denial.others if needs_flying(r) and not isinstance(r, BidStep | RotationRule)
    ]
    if minimums and is_crowded_out and not has_seniors:
        return "leave a colleague below their minimum credit", False
    if not denial.demands or (is_crowded_out and has_seniors):
        return "leave no legal roster", has_seniors
    open_demands = [demand for demand in denial.demands if not demand.named]
    if not open_demands:
        return "take a colleague off a pre-assigned trip", has_seniors
    codes = {demand.qualification for demand in open_demands}
    if len(codes) == 1 and (code := next(iter(codes))):
        return f"leave a trip short of {holders(code, 1)}", has_seniors
    if any(d.takes_anyone and denial.month.allowance(d.rotation) for d in open_demands):
        return "leave more open time than is allowed", has_seniors
    return "leave a trip short of crew", has_seniors
