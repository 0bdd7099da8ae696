"""Days on call in words: a need that can't be met, a denied bid, and what was given."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from crewiis.month.calendar import days_text
from crewiis.month.intervals import overlap
from crewiis.month.month import Month
from crewiis.month.reserves.call_month import days_named, need_id, real_ids
from crewiis.month.reserves.capacity import Shortage
from crewiis.month.reserves.needs import PERCENT_OF_FLYING
from crewiis.month.reserves.pools import WHOLE_DAY, Pool
from crewiis.month.results.awards import Decision, Outcome
from crewiis.month.results.diagnosis import Conflict
from crewiis.month.results.reserves import ReserveGroup, Reserves, UnmetNeed
from crewiis.month.rules import Rule, rule_id, split_rule_id
from crewiis.month.rules.bids import BidStep, OffStep
from crewiis.month.rules.grants import GrantRule
from crewiis.month.words import counted, hmm, listed, verb

_KINDS = {
    "days_off": "days off", "run": "days in a row", "breaks": "breaks",
    "limit": "duty and rest limits", "activity": "leave or training", "grant": "awarded days",
}  # fmt: skip
_MOST_SPELLED_OUT = 4
_RULED_OUT = "The trips, standby and other work that you already have rule it out."


def _spread(counts: Iterable[int]) -> str:
    low, *others = sorted(set(counts))
    return f"{low} to {others[-1]}" if others else str(low)


def _asked(pool: Pool, need: Sequence[int], days: Collection[int]) -> str:
    each = " each day" * (len(days) > 1)
    when = days_text(pool.month.calendar, days, 4)
    return f"The need is {_spread(need[day] for day in days)} on call{each} on {when}"


def _unmet(
    pool: Pool, days: Collection[int], rules: Sequence[str], text: str, is_least: bool = False
) -> UnmetNeed:
    title = f"Too few reserves on {days_text(pool.month.calendar, days, 3)}"
    dates = tuple(map(pool.month.calendar.date_of, sorted(days)))
    return UnmetNeed(
        tuple(rules), is_least, title if days else "A reserve is overworked", text, dates
    )


def counted_out(pool: Pool, need: Sequence[int], shortage: Shortage) -> UnmetNeed:
    """Explain a need that a count of days refutes."""
    days, rules = [day for day in pool.seats(need) if day in shortage.days], pool.month.rules
    own = [rule_id(kind, person.id) for kind in ("days_off", "run") for person in pool.reserves]
    own = [rule for rule in own if rule in rules]
    own += dict.fromkeys(away[day].id for away in pool.away.values() for day in days if day in away)
    held = sum(need[day] for day in days) - shortage.needed
    everyone, most = len(pool.reserves), shortage.most + held
    if len(days) == 1 and most == everyone:
        text, own = f", and the group has only {counted(everyone, 'reserve')}.", []
    elif len(days) == 1:
        text = f", and {_only(most, everyone)}. {_kept_away(pool, days[0], most)}"
    else:
        causes = [_KINDS[kind] for kind in dict.fromkeys(split_rule_id(rule)[0] for rule in own)]
        causes += ["call-outs"] * any(pool.trips.values())
        after = f", given their {listed(causes)}" * (most < everyone * len(days) and bool(causes))
        text = (
            f": {shortage.needed + held:,} days on call in all. The {counted(everyone, 'reserve')} "
            f"can give at most {most:,}{after}. That is {shortage.needed - shortage.most:,} short."
        )
    ids = [*(need_id(pool, day) for day in days), *own]
    unmet = _unmet(pool, days, ids, _asked(pool, need, days) + text)
    return replace(unmet, short=shortage.needed - shortage.most)


def _only(count: int, everyone: int) -> str:
    if everyone == 1:
        return "the one reserve can't be"
    return f"{f'only {count}' if count else 'none'} of the {everyone} reserves can be"


def _kept_away(pool: Pool, day: int, able: int) -> str:
    why = defaultdict(list)
    for person in (person for person in pool.reserves if day not in pool.standing[person.id]):
        if rule := pool.away[person.id].get(day):
            why[rule.absence].append(person.label)
        elif day in pool.flown[person.id]:
            why["called out"].append(person.label)
        elif day not in pool.open_days[person.id]:
            why["resting after a trip or a standby"].append(person.label)
    causes = [f"{listed(who, 4)} {verb(len(who), 'is', 'are')} {own}" for own, who in why.items()]
    if others := len(pool.reserves) - able - sum(map(len, why.values())):
        causes.append(f"{others} would have too few days off or too many days in a row")
    return f"{'; '.join(causes)}."


def proved_out(pool: Pool, need: Sequence[int], month: Month, conflict: Conflict) -> UnmetNeed:
    """Explain a conflict of a call month."""
    days = sorted({*days_named(conflict.rules)})
    own = [month.rules[rule] for rule in conflict.rules if not rule.startswith("cover:")]
    if days:
        who = counted(len(pool.reserves), "reserve")
        opening = f"{_asked(pool, need, days)}. The {who} can't give that within these rules."
    else:
        opening = "With no more days on call at all, a reserve's other work breaks their rules."
    sentences = [opening, *_rule_sentences(month, own)]
    if busy := [p.label for p in pool.reserves if not pool.open_days[p.id].issuperset(days)]:
        have = verb(len(busy), "has", "have")
        sentences.append(f"{listed(busy, 4)} {have} a trip or other standby in the way.")
    rules = real_ids(pool, conflict.rules)
    return _unmet(pool, days, rules, " ".join(sentences), conflict.irreducible)


def _rule_sentences(month: Month, rules: Sequence[Rule]) -> Iterator[str]:
    alike: dict[tuple[str, str], list[Rule]] = {}
    for rule in rules:
        alike.setdefault((rule.kind, rule.sort), []).append(rule)
    for own in alike.values():
        is_each_its_own = own[0].kind in ("activity", GrantRule.kind)
        if len(own) == 1 or (is_each_its_own and len(own) <= _MOST_SPELLED_OUT):
            yield from (rule.sentence(month.calendar) for rule in own)
        else:
            yield own[0].summary(own, month.calendar)


def what_would_help(conflict: UnmetNeed) -> str:
    """Advise on a need that can't be met."""
    if not conflict.days:
        return "Change that work, or relax the rule."
    if conflict.would_do:
        return f"With the higher days cut to {conflict.would_do}, this need can be met."
    return "Lower the need on those days, or add reserves."


def settled_against(pool: Pool, step: BidStep) -> str:
    """Say what a reserve already has that rules a step out, if anything."""
    if not isinstance(step, OffStep):
        return _RULED_OUT if step.shortfall(pool.month.tally(pool.month.roster or {}, ())) else ""
    calendar, person = pool.month.calendar, step.person.id
    for trip in filter(step.forbids, pool.trips[person]):
        return f"You are called out for {trip.id} on {calendar.dates_text(trip)}."
    for own in pool.activities(person):
        if own.standby and overlap(own.bare_span, step.span):
            return f"You already have standby on {calendar.dates_text(own)}."
    return ""


def denial_reason(
    pool: Pool, need: Sequence[int], denied: Decision, earlier: Sequence[Decision]
) -> str:
    """Give the cause of a denial in a call month, naming no colleague."""
    step, granted = denied.step, {d.id: d.step for d in earlier if d.outcome is Outcome.GRANTED}
    if isinstance(step, OffStep) and (reason := _needed_that_day(pool, need, step, granted)):
        return reason
    days = sorted(days_named(denied.conflict))
    if not days:
        return _RULED_OUT
    steps = [granted[rule] for rule in denied.conflict if rule in granted]
    lines = sorted({own.line for own in steps if own.person.id == step.person.id})
    kinds = Counter(split_rule_id(rule)[0] for rule in denied.conflict)
    causes = ["seniors' awards"] * any(own.person.id != step.person.id for own in steps)
    if lines:
        own_line = "the earlier days of this line" if lines == [step.line] else ""
        causes.append(own_line or f"your line {lines[0]}")
    causes += [f"the reserves' {_KINDS[k]}" for k, _ in kinds.most_common() if k in _KINDS][:1]
    when = days_text(pool.month.calendar, range(days[0], days[-1] + 1))
    given = f", given {listed(causes)}" if causes else ""
    count = _spread(need[day] for day in days)
    return f"With this, the need of {count} on call on {when} could not be met{given}."


def _needed_that_day(
    pool: Pool, need: Sequence[int], step: OffStep, granted: dict[str, BidStep]
) -> str:
    others = [person.id for person in pool.reserves if person.id != step.person.id]
    offs = [own for own in granted.values() if isinstance(own, OffStep)]
    for day in (day for day in pool.seats(need) if overlap(pool.spans[day], step.span)):
        able = {p for p in others if day in pool.standing[p] or day in pool.free_days(p)}
        seniors = able & {own.person.id for own in offs if overlap(pool.spans[day], own.span)}
        if (left := len(able - seniors)) < need[day]:
            off = f"{counted(len(seniors), 'senior')} {verb(len(seniors), 'has', 'have')} it off"
            rest = f"only {counted(left, 'other reserve')}" if left else "no other reserve"
            free = f"{rest} {verb(max(1, left), 'is', 'are')} free"
            asked = f"{days_text(pool.month.calendar, [day])} needs {need[day]} on call"
            return f"{asked}; {off}, and {free}." if seniors else f"{asked}, and {free}."
    return ""


def hours_text(pool: Pool) -> str:
    """Write "all day" or "06:00–18:00"."""
    return "all day" if pool.hours == WHOLE_DAY else "–".join(hmm(m).zfill(5) for m in pool.hours)


def need_sentence(group: ReserveGroup) -> str:
    """Say what the need is, and where it comes from."""
    pool = group.pool
    if not (days := pool.days_ahead):
        return "Every day of the period has begun."
    text = f"The need is {_spread(group.need[day] for day in days)} a day, {hours_text(pool)}."
    if not (suggested := [day for day in days if day not in group.stated]):
        return text
    which = "It is" if len(suggested) == len(days) else "Where none was set, it is"
    text += f" {which} suggested: {PERCENT_OF_FLYING}% of each day's crew on trips, plus open seats"
    asked, taken = (sum(counts[day] for day in suggested) for counts in (group.asks, group.need))
    if taken < asked:
        text += f", cut from {asked:,} days on call to {taken:,} for lack of reserves"
    return f"{text}."


def reserves_headline(found: Reserves) -> str:
    """Give the verdict."""
    if unmet := [group.name for group in found.groups if group.conflict]:
        return f"The need can't be met: {listed(unmet)}"
    if found.month is None:
        return "Undecided: no days on call were found in time"
    days = sum(len(own) for group in found.groups for own in group.given.values())
    people = counted(sum(len(group.pool.reserves) for group in found.groups), "reserve")
    return f"The need is met, with {counted(days, 'new day')} on call for {people}"


def bids_sentence(found: Reserves) -> str:
    """Sum up the reserves' bids; nothing if they have none."""
    counts, total = Counter(decision.outcome for decision in found.steps), len(found.steps)
    if not total:
        return ""
    text = f"Of their {counted(total, 'request')}, {counts[Outcome.GRANTED]:,} granted"
    text += f" and {counts[Outcome.DENIED]:,} denied."
    if undecided := counts[Outcome.UNDECIDED]:
        text += f" Time ran out on {undecided:,}, so a junior may hold a day that a senior could."
    if back := len(found.taken_back):
        text += f" That takes back {counted(back, 'earlier grant')}."
    return text
