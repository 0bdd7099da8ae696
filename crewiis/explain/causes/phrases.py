"""Pieces of sentences that several explanations use."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from crewiis.explain.causes.facts import ConflictFacts
from crewiis.month.calendar import Calendar, date_range_text, runs_of
from crewiis.month.intervals import overlap
from crewiis.month.records import Activity, Flown, Person, Rotation
from crewiis.month.rules import BanRule, RotationRule, Rule
from crewiis.month.rules.limits import NOUNS, LimitRule
from crewiis.month.rules.shapes import CREDIT, Weight
from crewiis.month.words import counted, hmm, holder_noun, holders, listed, spelled, verb

MOST_NAMED = 4


def wanted_people(code: str | None, count: int) -> str:
    """Write "2 Japanese (JA) speakers" or, with no qualification, "2 crew members"."""
    return holders(code, count) if code else counted(count, "crew member")


def people_noun(code: str | None) -> str:
    """Write "speaker", "holder" or "crew member"."""
    return holder_noun(code) if code else "crew member"


def sole_qualification(needs: Iterable[RotationRule]) -> str | None:
    """Return the qualification if every demand is for it."""
    codes = {need.qualification for need in needs}
    return codes.pop() if len(codes) == 1 else None


def the_flying(needs: Sequence[RotationRule]) -> str:
    """Write "7 rotations that need a Korean (KO) speaker"."""
    trips, codes = counted(len(needs), "rotation"), dict.fromkeys(n.qualification for n in needs)
    if None in codes:
        return trips
    if len(codes) > 2:
        return f"{trips} that need one of {len(codes):,} qualifications"
    wanted = listed((holders(code, 1) for code in codes if code), MOST_NAMED, "or")
    return f"{trips} that {verb(len(needs), 'needs', 'need')} {wanted}"


def open_time_text(facts: ConflictFacts, needs: Iterable[RotationRule], opening: str = "") -> str:
    """Write "open time 2 deep" after an opening; nothing if it can meet none of the demands."""
    depths = sorted(entry.depth for entry in facts.by_allowance(needs))
    return f"{opening}open time {listed(map(str, depths))} deep" if depths else ""


def measured_in(weight: Weight) -> str:
    """Name what minutes are of, unless they are of credit."""
    return "" if weight is CREDIT else weight.noun


def rule_name(rule: Rule) -> str:
    """Name a rule's kind or, for a limit on flight or duty, the limit itself."""
    if not isinstance(rule, LimitRule):
        return rule.title.lower()
    terms = rule.terms
    what = f"{hmm(rule.limit)} of {NOUNS[terms.of]} in {rule.window}" if terms.of else "rest"
    what = what if terms.in_a_row is None else "night duties"
    return f"{what} ({terms.source or terms.id})"


def short_name(person: Person) -> str:
    """Name a person in a title."""
    return person.name or person.label


def span_text(minutes: Sequence[int]) -> str:
    """Write sorted amounts as "8:00" or "8:00 to 12:30"."""
    return " to ".join(map(hmm, dict.fromkeys((minutes[0], minutes[-1]))))


def days_text(calendar: Calendar, days: range) -> str:
    """Write numbered days as "12–14 Jan"."""
    return date_range_text(calendar.date_of(days[0]), calendar.date_of(days[-1]))


def _activity(ban: BanRule) -> Activity | None:
    return next((record for record in ban.records if isinstance(record, Activity)), None)


def absence_text(calendar: Calendar, bans: Iterable[BanRule]) -> str:
    """Write "on leave on 10–14 Jan and in training on 20 Jan", with adjoining days joined."""
    days: dict[str, set[int]] = defaultdict(set)
    for ban in bans:
        activity = _activity(ban)
        days[ban.absence].update(calendar.days_touched(activity) if activity else ())
    return listed(
        f"{absence} on {listed(days_text(calendar, run) for run in runs_of(own))}"
        if own
        else absence
        for absence, own in days.items()
    )


def adjoining(
    calendar: Calendar, chosen: Sequence[BanRule], bans: Iterable[BanRule]
) -> list[BanRule]:
    """Add to some of a person's bans those that carry the same absence on, day after day."""
    dated = [(ban, calendar.days_touched(own)) for ban in bans if (own := _activity(ban))]
    whole = {ban.id: ban for ban in chosen}
    for absence in dict.fromkeys(ban.absence for ban in chosen):
        alike = [(ban, days) for ban, days in dated if ban.absence == absence]
        for run in runs_of({day for _, days in alike for day in days}):
            inside = {ban.id: ban for ban, days in alike if days.start in run}
            whole |= inside if inside.keys() & whole.keys() else {}
    return list(whole.values())


def rest_clash(ban: BanRule, trip: Rotation) -> str:
    """Say how a rotation meets an activity, if only by the rest after one of them."""
    activity = _activity(ban)
    if activity is None or overlap(activity.bare_span, trip.bare_span) or not ban.forbids(trip):
        return ""
    what = f"the {activity.kind}" if activity.kind else f"activity {activity.id}"
    if trip.start < activity.start:
        into = trip.span[1] - activity.span[0]
        return f"the rest after {trip.id} runs {_duration(into)} into {what}"
    return f"the rest after {what} runs {_duration(activity.span[1] - trip.span[0])} into {trip.id}"


def _duration(minutes: int) -> str:
    hours, rest = divmod(minutes, 60)
    return hmm(minutes) if rest else f"{spelled(hours)} {verb(hours, 'hour', 'hours')}"


def absentees(facts: ConflictFacts) -> str:
    """Count a cause's absent people by reason, from the month: a conflict holds only some."""
    month, eligibility = facts.month, facts.availability.eligibility
    trips = eligibility.as_set(facts.rotations or month.rotations)
    reasons: Counter[str] = Counter()
    for person in facts.crew:
        rules = month.rules.about(month.person_by_id[person])
        bans = [r for r in rules if isinstance(r, BanRule) and eligibility.about(r) & trips]
        if bans:
            reasons[max(bans, key=lambda ban: ban.span[1] - ban.span[0]).absence] += 1
    return listed(f"{n:,} {verb(n, 'is', 'are')} {why}" for why, n in reasons.most_common())


def absences_sentence(
    facts: ConflictFacts, bans: Mapping[str, Sequence[BanRule]] | None = None
) -> str:
    """Name a few absent people, or count many by their reason, with a space in front."""
    bans = facts.bans if bans is None else bans
    people = facts.in_order(person for person in bans if bans[person])
    if len(people) > MOST_NAMED:
        return f" For some or all of that time, {counts}." if (counts := absentees(facts)) else ""
    away = []
    for person in people:
        rests = (
            rest_clash(ban, trip)
            for trip in facts.rotations[:MOST_NAMED]
            for ban in bans[person]
            if not any(b.forbids(trip) and not rest_clash(b, trip) for b in bans[person])
        )
        clash = next(filter(None, rests), "")
        text = f" {facts.label(person)} is {absence_text(facts.calendar, bans[person])}"
        away.append(f"{text}, and {clash}." if clash else f"{text}.")
    return "".join(away)


def banked_sentence(weight: Weight, activities: Sequence[Activity]) -> str:
    """Say, after a space, what part of someone's total no roster can change."""
    flown = sum(weight.of_activity(own) for own in activities if isinstance(own, Flown))
    others = sum(map(weight.of_activity, activities)) - flown
    text = hmm if weight.noun != "rotations" else str
    parts = [f"{text(flown)} from trips that have begun"] * bool(flown)
    parts += [f"{text(others)} from activities"] * bool(others)
    return f" That includes {listed(parts)}." if parts else ""
