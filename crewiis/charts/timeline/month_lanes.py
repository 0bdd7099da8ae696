"""The timeline of a month's flying and crew, with a conflict's own rows first."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence

from crewiis.charts.timeline.axis import month_extent
from crewiis.charts.timeline.lanes import (
    Bar,
    Lane,
    Mark,
    Scope,
    Section,
    SubjectKey,
    absence_bars,
    lifted_bars,
    packed,
    person_caption,
    pool_name,
    rotation_bar,
    seat_bar,
    standby_bars,
    subject_key,
    subject_keys,
)
from crewiis.explain.explanation import Explanation
from crewiis.explain.figures import rotations_on_offer
from crewiis.month.calendar import day_text
from crewiis.month.limits.tracks import Rests
from crewiis.month.month import Month
from crewiis.month.policy import protection
from crewiis.month.records import Person, Rotation
from crewiis.month.results.diagnosis import Conflict
from crewiis.month.rules import BanRule, DutyRule, RotationRule, Rule
from crewiis.month.rules.grants import GrantRule
from crewiis.month.rules.shapes import ALWAYS
from crewiis.month.words import hmm

_MOST_LANES_OF_ONE = 16
_MOST_PEOPLE_ABOVE_OFFER = 8


def month_sections(
    month: Month,
    scope: Scope,
    conflict: Conflict | None = None,
    explanation: Explanation | None = None,
) -> list[Section]:
    """Put a conflict's rotations and people first, and the rest of the month under them."""
    trips = month.rotation_by_id.values()
    rotations = sorted(filter(scope.admits_rotation, trips), key=lambda r: r.start)
    sections, inside, crew, at_fault = [], set[str](), set[str](), set[SubjectKey]()
    if conflict and explanation:
        inside, crew = set(explanation.rotations), set(explanation.crew)
        at_fault = subject_keys(month.rules[rule] for rule in conflict.rules if rule in month.rules)
        if explanation.is_broad:
            at_fault = subject_keys(_worth_a_change(month, conflict))
            at_fault |= {(Rotation, trip) for trip in explanation.key_rotations}
        people = _people_lanes(month, [p for p in month.crew if p.id in crew], scope, at_fault)
        own = [rotation for rotation in rotations if rotation.id in inside]
        if explanation.is_broad:
            sections = _broad_sections(own, explanation.key_rotations, list(people))
        else:
            sections = _conflict_sections(month, conflict, own, list(people))
        on_offer = {trip.id for trip, _ in rotations_on_offer(month.ahead, conflict)} - inside
        bars = [rotation_bar(rotation) for rotation in rotations if rotation.id in on_offer]
        title = f"Rotations on offer towards minimum credit ({len(bars):,})"
        # Under many people it would be out of sight.
        crowded = len(crew) > _MOST_PEOPLE_ABOVE_OFFER
        place = [s.key for s in sections].index("involved") if crowded else len(sections)
        sections.insert(place, Section("offer", title, packed(bars)))
        inside |= on_offer
    if not (conflict and scope.only_conflict):
        rest = [rotation for rotation in rotations if rotation.id not in inside]
        sections += _pool_sections(month, rest, {pool_name(r) for r in rotations if r.id in inside})
        others = [
            *_people_lanes(month, [p for p in month.crew if p.id not in crew], scope, at_fault)
        ]
        title = "Other crew" if conflict else "Crew"
        sections.append(Section("crew", f"{title} ({len(others):,})", others))
    return [section for section in sections if section.lanes]


def _worth_a_change(month: Month, conflict: Conflict) -> Iterator[Rule]:
    """Yield the reserves and the movable work of a cause that nearly every rule is part of."""
    for rule in map(month.rules.get, conflict.rules):
        if isinstance(rule, BanRule):
            is_open = rule.id in month.stated_rules and not protection(month, rule.id)
            if is_open and (rule.span == ALWAYS or rule.harm.name == "training"):
                yield rule


def _broad_sections(
    rotations: Sequence[Rotation], key_rotations: Collection[str], people: Sequence[Lane]
) -> list[Section]:
    """Lead with the little that can be acted on: to mark everything would say nothing."""
    key = [rotation_bar(r, Mark.AT_FAULT) for r in rotations if r.id in key_rotations]
    rest = [rotation_bar(r) for r in rotations if r.id not in key_rotations]
    marked, others = ([lane for lane in people if lane.flagged is flag] for flag in (True, False))
    trips = "Other rotations" if key else "Rotations"
    return [
        Section("key", f"Rotations that weigh most ({len(key):,})", packed(key)),
        Section("levers", f"People who could be freed to fly ({len(marked):,})", marked),
        Section("conflict", f"{trips} in this conflict ({len(rest):,})", packed(rest)),
        Section(
            "involved",
            f"{'Other people' if marked else 'People'} involved ({len(others):,})",
            others,
        ),
    ]


def _owed_bars(month: Month, conflict: Conflict, rotations: Sequence[Rotation]) -> list[Bar]:
    """Draw each rotation with the rest that the conflict's limits owe it, if that is longer."""
    limits = (rule for rule in map(month.rules.get, conflict.rules) if isinstance(rule, DutyRule))
    rests = {(r.check.track, r.limit) for r in limits if isinstance(r.check.track, Rests)}
    return [
        rotation_bar(trip, Mark.AT_FAULT)._replace(
            free=max([trip.span[1], *(track.of_item(trip)[0][1] - less for track, less in rests)])
        )
        for trip in rotations
    ]


def _conflict_sections(
    month: Month, conflict: Conflict, rotations: Sequence[Rotation], people: list[Lane]
) -> list[Section]:
    bars = _owed_bars(month, conflict, rotations)
    lanes = [
        Lane(rotation.id, hmm(rotation.credit), [bar], bar.item)
        for rotation, bar in zip(rotations, bars, strict=True)
    ]
    if len(lanes) > _MOST_LANES_OF_ONE and len(shared := packed(bars)) < len(lanes):
        lanes = shared
    people.sort(key=lambda lane: not lane.flagged)
    title = f"Rotations in this conflict ({len(rotations):,})"
    sections = [
        Section("conflict", title, lanes),
        Section("involved", f"People involved ({len(people):,})", people),
    ]
    # The few people of a long conflict would be out of sight under its rotations.
    return sections[::-1] if len(lanes) > _MOST_LANES_OF_ONE > len(people) else sections


def _pool_sections(
    month: Month, rotations: Iterable[Rotation], shown_above: Collection[str]
) -> Iterator[Section]:
    """Group rotations by base, fleet and position, those of the conflict first."""
    pools: dict[str, list[Bar]] = defaultdict(list)
    for rotation in rotations:
        mark = Mark.FLOWN if rotation.id in month.begun else Mark.ROTATION
        pools[pool_name(rotation)].append(rotation_bar(rotation, mark))
    for pool, bars in sorted(pools.items(), key=lambda each: (each[0] not in shown_above, each[0])):
        noun = "Other rotations" if pool in shown_above else "Rotations"
        title = f"{noun}, {pool}" if pool else noun
        yield Section(f"pool:{pool}", f"{title} ({len(bars):,})", packed(bars))


def _people_lanes(
    month: Month, crew: Iterable[Person], scope: Scope, at_fault: Collection[SubjectKey]
) -> Iterator[Lane]:
    first, last = month_extent(month)
    flown = defaultdict(list)
    for trip, team in month.begun.items():
        for own in team:
            flown[own].append(month.rotation_by_id[trip])
    for person in crew:
        line = flown[person.id]
        bars = [*standby_bars(month, person, line), *absence_bars(month, person, at_fault)]
        bars += (rotation_bar(trip, Mark.FLOWN) for trip in line)
        for rule in month.rules.about(person):
            if isinstance(rule, RotationRule):
                mark = Mark.AT_FAULT if subject_key(rule.rotation) in at_fault else Mark.ROTATION
                bars.append(seat_bar(month, person, rule.rotation, mark))
            elif isinstance(rule, BanRule) and rule.span == ALWAYS and _is_drawn(rule, at_fault):
                mark = Mark.ACTIVITY_AT_FAULT if rule.id in at_fault else Mark.ACTIVITY
                whole = Bar(first, last, last, person, (rule.absence,), mark)
                bars[:0] = whole, *lifted_bars(month, rule, whole)
        if scope.admits_person(person, *(bar.labels[0] for bar in bars)):
            detail = _qualifications(month, person)
            yield Lane(
                person_caption(person), detail, bars, person, subject_key(person) in at_fault
            )


def _is_drawn(ban: BanRule, at_fault: Collection[SubjectKey]) -> bool:
    """An awarded `avoid` leaves most trips open, so a bar across the month would mislead."""
    return ban.id in at_fault or not isinstance(ban, GrantRule)


def _qualifications(month: Month, person: Person) -> str:
    end = month.calendar.period.end
    return " ".join(
        code if person.holds(code, end) else f"{code} to {day_text(person.expires[code])}"
        for code in person.qualifications
    )
