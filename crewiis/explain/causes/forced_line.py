"""Flying that is left to one person, and how it breaks a rule of theirs."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from crewiis.explain.causes.facts import ceiling_of
from crewiis.explain.causes.phrases import (
    absence_text,
    absences_sentence,
    adjoining,
    days_text,
    measured_in,
    rest_clash,
    rule_name,
    short_name,
)
from crewiis.explain.causes.rulebook import FoundCause, PersonRules, Rulebook, excess
from crewiis.explain.explanation import Pattern, Shortfall
from crewiis.month.calendar import Calendar, date_range_text, day_text, local_time
from crewiis.month.intervals import overlap
from crewiis.month.limits.checks import SUMS, Form, RunningTotal
from crewiis.month.limits.tracks import Rests, counted_spans
from crewiis.month.on_call import standby_name
from crewiis.month.records import Activity, Person, Rotation
from crewiis.month.rules import (
    BanRule,
    DayRule,
    DutyRule,
    PersonRule,
    RotationRule,
    Rule,
    TotalRule,
    Unit,
)
from crewiis.month.rules.limits import NOUNS
from crewiis.month.rules.shapes import DayCount
from crewiis.month.tally import Tally
from crewiis.month.words import counted, hmm, listed, spelled, verb

_DONE = {"flight": "flown {}", "flight_duty": "had {} of flight duty", "duty": "had {} of duty"}
_MOST_TRIED_ALONE = 12


def why_barred(person_rules: PersonRules, rule: Rule, trips: Sequence[Rotation]) -> str:
    """Say, to follow the person's name, how a rule keeps them off each of some rotations."""
    calendar, barring = (
        person_rules.tally().calendar,
        [t for t in trips if _bars(person_rules, rule, t)],
    )
    if isinstance(rule, RotationRule):
        return f"is pre-assigned to {rule.rotation.id}"
    if not isinstance(rule, BanRule):
        trip = min(barring, key=lambda trip: _bars(person_rules, rule, trip))
        return breach(person_rules, rule, [trip])
    text = away_text(calendar, person_rules.bans, trips)
    if others := [trip for trip in trips if not person_rules.is_away(trip)]:
        text += (
            f" and {why_barred(person_rules, next(person_rules.bars(others[0]))[0], others[:1])}"
        )
    return text


def away_text(calendar: Calendar, bans: Sequence[BanRule], trips: Sequence[Rotation]) -> str:
    """Tell the whole of the absences that meet some rotations, and say if only a rest does."""
    clashing = [ban for ban in bans if any(map(ban.forbids, trips))]
    text = f"is {absence_text(calendar, adjoining(calendar, clashing, bans))}"
    for trip in trips:
        rests = [rest_clash(ban, trip) for ban in clashing if ban.forbids(trip)]
        if rests and all(rests):
            return f"{text} ({rests[0]})"
    return text


def _bars(person_rules: PersonRules, rule: Rule, trip: Rotation) -> int:
    return next((by for bar, by in person_rules.bars(trip) if bar is rule), 0)


def barred_alike(rule: Rule, count: int) -> str:
    """Say, to follow a number, what keeps so many people off a rotation."""
    are = verb(count, "is", "are")
    if isinstance(rule, BanRule):
        return f"{are} {rule.absence}"
    if isinstance(rule, RotationRule):
        return f"{are} pre-assigned elsewhere"
    if rule.unit is Unit.NONE:
        return f"{verb(count, 'has', 'have')} a request that rules it out"
    if isinstance(rule, DayRule):
        is_run = rule.count is DayCount.LONGEST_RUN
        return "would work too many days in a row" if is_run else "would have too few days off"
    is_limit = isinstance(rule, DutyRule)
    return f"would {'break the limit on' if is_limit else 'pass their'} {rule_name(rule)}"


def breach(person_rules: PersonRules, rule: Rule, trips: Sequence[Rotation]) -> str:
    """Say, to follow the person's name, what some more rotations would make of a rule."""
    return breach_in(person_rules.tally(*trips), rule, trips)


def breach_in(tally: Tally, rule: Rule, trips: Sequence[Rotation]) -> str:
    """Say so of a line that has those rotations."""
    names = listed(trip.id for trip in trips)
    if isinstance(rule, DutyRule):
        return _duty_breach(rule, tally, trips)
    with_them = f" with {names}" if trips else ""
    if isinstance(rule, DayRule):
        return _day_breach(rule, tally, with_them)
    if isinstance(rule, TotalRule):
        amount, most = (hmm(n or 0) for n in (rule.measure(tally), ceiling_of(rule)))
        return f"would have {amount} of {rule.weight.noun}{with_them}, against a maximum of {most}"
    return f"can't fly {names}"


def _day_breach(rule: DayRule, tally: Tally, with_them: str) -> str:
    calendar, found = tally.calendar, rule.measure(tally)
    if rule.count is DayCount.LONGEST_RUN:
        dates = days_text(calendar, max(rule.runs(tally), key=len))
        run = f"{counted(found, 'day')} in a row ({dates})"
        return f"would work {run}{with_them}, against a limit of {rule.limit}"
    if rule.count is DayCount.BREAKS:
        breaks = f"{counted(found, 'break')} of {counted(rule.break_days, 'day')} off"
        return f"would have {breaks}{with_them}, against {rule.limit} required"
    days = f"{found} of the period's {counted(calendar.period.days, 'day')} off"
    return f"would have {days}{with_them}, against {rule.limit} guaranteed"


def _duty_breach(rule: DutyRule, tally: Tally, trips: Sequence[Rotation]) -> str:
    (amount, window), check, calendar = rule.worst(tally), rule.check, tally.calendar
    names, limit = listed(trip.id for trip in trips), rule.unit.text(rule.limit)
    if isinstance(check.track, Rests):
        return _cut_rest(check.track, tally, rule.person.id)
    if check.form is Form.NIGHT_RUN:
        nights = date_range_text(*(date.fromordinal(day) for day in (window[0], window[1] - 1)))
        run = f"a duty on {counted(amount, 'night')} in a row ({nights})"
        return f"would have {run} with {names}, against a limit of {limit}"
    stretch = f"the {_length(window[1] - window[0], bool(check.windows))}"
    until = f"{stretch} to {_day(calendar, window[1] - 1)}"
    if check.form in SUMS:
        items: list[Rotation | Activity] = [*trips]
        spans = [span for item in items for span in counted_spans(item, check.measure)]
        added = RunningTotal(spans).inside(window)
        if added == amount:
            alone = f"{hmm(added)} of {NOUNS[check.measure]} from {names}"
            return f"would have {alone} in {until}, against a limit of {limit}"
        adds = f", and {names} {verb(len(trips), 'adds', 'add')} {hmm(added)}" if added else ""
        done = _DONE[check.measure].format(hmm(amount - added))
        return f"has {done} in {until}{adds}, against a limit of {limit}"
    dates = f"from {_day(calendar, window[0])} to {_day(calendar, window[1] - 1)}"
    if check.form is Form.BETWEEN_RESTS:
        what = f"go {hmm(amount)} between rests, {dates}"
    elif check.form is Form.LOOK_BACK:
        what = f"look back {hmm(amount)} for {counted(check.count, 'free day')}, {dates}"
    elif rule.unit is Unit.BREAKS:
        what = f"have {counted(amount, 'span')} of {check.count} days free of duty {dates}"
    elif check.form is Form.FREE_DAYS:
        what = f"have {counted(amount, 'day')} free of duty {dates}"
    else:
        if check.form is Form.REST_BEFORE_DUTY:
            until = f"{stretch} before reporting at {calendar.instant_text(window[1])}"
        what = f"have at most {hmm(amount)} in a row free of duty in {until}"
    against = f"a limit of {limit}" if rule.is_ceiling else f"{limit} required"
    return f"{f'would, with {names},' if trips else 'would'} {what}, against {against}"


def _cut_rest(track: Rests, tally: Tally, person: str) -> str:
    """Name the two duties between which the rest is shortest of what it should be."""
    items: list[Rotation | Activity] = [*tally.line(person), *tally.activities(person)]
    duties = [(item, row) for item in items for row in track.duty_rows(item)]
    pairs = [
        (owed[1] - due[0], first, owed, second, due[0])
        for first, owed in duties
        for second, due in duties
        if owed[3] < due[3] and (isinstance(first, Rotation) or isinstance(second, Rotation))
        if owed[3] <= due[2] or getattr(second, "standby", None)
    ]
    _, first, (_, rest_ends, _, release), second, report = max(pairs, key=lambda pair: pair[0])
    if isinstance(first, Rotation) and getattr(second, "standby", None):
        report = max(report, first.span[1])
    against = f"against {hmm(rest_ends - release)} required"
    rest, when = hmm(report - release), tally.calendar.instant_text(report)
    if first is second:
        return f"would rest {rest} inside {first.id}, until {when}, {against}"
    names = (own.id if isinstance(own, Rotation) else own.kind or own.id for own in (first, second))
    return f"would rest {rest} between {listed(names)}, which starts at {when}, {against}"


def by_itself(rulebook: Rulebook, said: str) -> str:
    """Say, after a space, which of a conflict's rotations breaks its limit whoever flies it."""
    facts, month = rulebook.facts, rulebook.month
    for rule in {rule.sort: rule for rule in facts.of(DutyRule)}.values():
        anyone = replace(rule, person=Person(""))
        for trip in facts.rotations[:_MOST_TRIED_ALONE]:
            if anyone.shortfall(tally := month.tally({trip.id: [""]})):
                what = _duty_breach(anyone, tally, [trip])
                how = "" if what in said else f": anyone {what}"
                return f" {trip.id} breaks the limit by itself{how}."
    return ""


def _length(minutes: int, in_days: bool) -> str:
    return counted(round(minutes / 1440), "day") if in_days else counted(minutes // 60, "hour")


def _day(calendar: Calendar, minute: int) -> str:
    return day_text(local_time(minute, calendar.zone))


def line_rules(rulebook: Rulebook) -> list[PersonRule]:
    """List the conflict's rules that bound a line from above, other than bans."""
    facts = rulebook.facts
    return [*facts.ceilings, *facts.of(DayRule), *facts.of(DutyRule)]


def read_forced_line(rulebook: Rulebook) -> FoundCause | None:
    """Recognise flying that nobody else can take, and that breaks one of its person's rules."""
    rules, facts, calendar = line_rules(rulebook), rulebook.facts, rulebook.calendar
    if len(rules) != 1:
        return None
    rule, person = rules[0], rules[0].person
    if not excess(
        rule, rulebook.month.tally({t.id: [person.id] for t in facts.forced_on(person.id)})
    ):
        return None
    own = [d for d in facts.demands if d.rotation in facts.forced_on(person.id)]
    own = [demand for demand in own if person.id in facts.available(demand)]
    own = [demand for demand in own if not facts.allowance(demand)]
    forced = _with_the_rest(rulebook, rule, own)
    bare = PersonRules(rulebook.month, person, (), set())

    def gap(after: Rulebook) -> list[int]:
        now = after.now(rule)
        line = (need.rotation for need in forced if _is_left_to(after, need, person.id))
        return [excess(now, bare.tally(*line)) if now else 0]

    trips = sorted({d.rotation.id: d.rotation for d in forced}.values(), key=lambda t: t.span)
    amount = excess(rule, bare.tally(*trips))
    is_rest = isinstance(rule, DutyRule) and rule.check.form is Form.REST_AFTER
    is_over = (rule.is_ceiling and not is_rest) or isinstance(rule, TotalRule)
    unit, word = _unit(rule), "over" if is_over else "short"
    short = None if unit is Unit.BREAKS else Shortfall(amount, unit, word, _noun(rule))
    text = ""
    if trips:
        dated = listed(f"{trip.label} on {calendar.dates_text(trip)}" for trip in trips)
        why = "is pre-assigned to" if all(need.named for need in forced) else "has to fly"
        text = f"{person.label} {why} {dated}"
        text += ". " if all(need.named for need in forced) else ", as nobody else can. "
    text += f"{short_name(person) if trips else person.label} {breach(bare, rule, trips)}"
    verdict = f"{short or spelled(amount)} {word}"
    text += f": {verdict}.{_work(rulebook, rule)}{absences_sentence(facts)}"
    if isinstance(rule, DutyRule):
        text += f" {rule.sentence(calendar)}"
    shapes = (DayRule, Pattern.DAYS), (DutyRule, Pattern.LIMIT), (TotalRule, Pattern.CEILING)
    return FoundCause(
        next(pattern for shape, pattern in shapes if isinstance(rule, shape)),
        f"{short_name(person)}'s {'rest' if is_rest else rule.title.lower()}, {verdict}",
        text,
        rules=[*facts.rules, *forced],
        short=short,
        recount=gap if short else None,
    )


def _unit(rule: PersonRule) -> Unit:
    """A bid's step has no unit of its own, as it can only be withdrawn."""
    if isinstance(rule, DayRule):
        return Unit.BREAKS if rule.count is DayCount.BREAKS else Unit.DAYS
    return Unit.MINUTES if rule.unit is Unit.NONE else rule.unit


def _noun(rule: PersonRule) -> str:
    """Say what the minutes of a breach are of, unless they are of credit or of rest."""
    if isinstance(rule, DutyRule) and rule.check.form in SUMS:
        return NOUNS[rule.check.measure]
    return measured_in(rule.weight) if isinstance(rule, TotalRule) else ""


def _is_left_to(rulebook: Rulebook, need: RotationRule, person: str) -> bool:
    others = rulebook.facts.able(need) - {person}
    return sum(not rulebook[other].is_away(need.rotation) for other in others) < rulebook.limit(
        need
    )


def _with_the_rest(
    rulebook: Rulebook, rule: PersonRule, own: list[RotationRule]
) -> list[RotationRule]:
    """Add the person's other pre-assignments and sole demands, if they make the breach worse."""
    person, month = rule.person.id, rulebook.month
    others = [r for r in month.rules.about(rule.person) if isinstance(r, RotationRule) and r.limit]
    others += (
        n for n in rulebook.flying_of(frozenset([person])) if not rulebook.facts.allowance(n)
    )
    whole = list(own)
    for need in others:
        if not any(overlap(need.rotation.span, one.rotation.span) for one in whole):
            whole.append(need)

    def breach_of(needs: list[RotationRule]) -> int:
        return excess(rule, month.tally({need.rotation.id: [person] for need in needs}))

    worst = breach_of(whole)
    for need in whole[len(own) :]:
        if breach_of(fewer := [one for one in whole if one is not need]) == worst:
            whole = fewer
    return whole


def _work(rulebook: Rulebook, rule: PersonRule) -> str:
    """Name the activities that count towards a rule."""
    activities, calendar = (
        rulebook.month.activities_by_person.get(rule.person.id, ()),
        rulebook.calendar,
    )
    if isinstance(rule, TotalRule):
        banked = sum(map(rule.weight.of_activity, activities))
        return f" That includes {hmm(banked)} from activities." if banked else ""
    if not isinstance(rule, DayRule):
        return ""
    # Only a run reaches back before the period.
    since = -rule.limit - 1 if rule.count is DayCount.LONGEST_RUN else 0
    near = (a for a in activities if a.is_work and calendar.days_touched(a).stop > since)
    work = [f"{a.kind or standby_name(a) or a.id} on {calendar.dates_text(a)}" for a in near]
    return f" Their other work is {listed(work)}." if work else ""
