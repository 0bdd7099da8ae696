"""Months for the thesis's methods, and brute force to judge the answers."""

from dataclasses import replace
from itertools import combinations, product

from hypothesis import strategies as st

from crewiis import Relaxation, check_roster
from crewiis.month.intervals import overlap
from crewiis.month.seats import overlap_id, seat_domains
from crewiis.thesis.verify import check_pair_roster
from tests.builders import activity, month, person, rotation

DAY = 300


def _trips(prefix, spans, **fields):
    return [
        rotation(f"{prefix}{n}", start, end, DAY * (end - start), **fields)
        for n, (start, end) in enumerate(spans)
    ]


def like_min1():
    """Two speakers must share two overlapping lines of 14 days, and each needs 15.

    Short trips that they could add all overlap both lines.
    """
    speakers = [person(id, "Q", min_credit=15 * DAY, max_credit=20 * DAY) for id in "AB"]
    lines = _trips("L", [(0, 5), (5, 10), (10, 14)] * 2, requires={"Q": 1})
    return month([*speakers, person("C"), person("D")], [*lines, *_trips("S", [(1, 3), (6, 8)])])


def like_max1():
    """Two speakers alone can fly 50 days of trips, and each may take 20."""
    speakers = [person(id, "Q", max_credit=20 * DAY) for id in "AB"]
    spans = [(day, day + 5) for day in range(0, 25, 5)]
    lines = _trips("L", spans * 2, requires={"Q": 1})
    return month([*speakers, person("C", max_credit=20 * DAY)], [*lines, *_trips("S", [(1, 3)])])


@st.composite
def tiny_months(draw):
    """Draw months of four seats, with every kind of rule that the pair level takes."""
    ids = ["P", "Q:1", "R#2"]
    credits = st.sampled_from([None, None, 100, 200, 300])
    crew = [
        person(id, *draw(st.sets(st.sampled_from("X"))), min_credit=draw(credits) or 0)
        for id in ids
    ]
    ceilings = [draw(credits) for _ in crew]
    crew = [
        replace(p, max_credit=most and max(most, p.min_credit))
        for p, most in zip(crew, ceilings, strict=True)
    ]
    rotations = []
    for number, seats in enumerate(
        draw(st.sampled_from([(1, 1, 1, 1), (2, 1, 1), (2, 2), (3, 1)]))
    ):
        start = draw(st.integers(0, 3))
        fields = {
            "requires": draw(st.sampled_from([{}, {}, {"X": 1}, {"X": seats}])),
            "assigned": draw(st.sampled_from([(), (), (), ("P",), ("R#2", "P")]))[:seats],
            "eligible": draw(st.sampled_from([None, None, None, ("P", "Q:1")])),
        }
        end, credit = start + draw(st.integers(1, 2)), draw(st.sampled_from([0, 100, 100, 200]))
        rotations.append(rotation(f"T:{number}#1", start, end, credit, seats=seats, **fields))
    away = draw(st.lists(st.tuples(st.sampled_from(ids), st.integers(0, 4)), max_size=1))
    drawn = month(
        crew, rotations, [activity("A", id, day, day + 1, credit=100) for id, day in away]
    )
    loosened = draw(st.lists(st.sampled_from(list(drawn.rules)), max_size=2, unique=True))
    return drawn.relax(*(Relaxation(rule, draw(st.sampled_from([None, 1]))) for rule in loosened))


def all_rules(case, level):
    if level == "rules":
        return list(case.rules)
    spans = {trip.id: trip.span for trip in case.rotations}
    pairs = combinations(seat_domains(case), 2)
    overlaps = [overlap_id(a, b) for a, b in pairs if overlap(spans[a[0]], spans[b[0]])]
    return [
        rule.id for rule in case.rules.values() if rule.kind in ("qual", "min", "max")
    ] + overlaps


def faults(case, level, roster, rules):
    if level == "rules":
        return check_roster(case, roster, rules)
    return check_pair_roster(case, roster, rules)


def broken_sets(case, level):
    """Return every set of rules that some roster breaks."""
    rules, found = all_rules(case, level), set()
    if level == "rules":
        options = [
            [team for n in range(trip.seats + 1) for team in combinations(case.eligible(trip), n)]
            for trip in case.rotations
        ]
    else:
        domains = seat_domains(case)
        options = [
            product(*(domains[trip.id, n + 1] for n in range(trip.seats)))
            for trip in case.rotations
        ]
    for teams in product(*options):
        roster = dict(zip(case.rotation_by_id, teams, strict=True))
        if level == "pairs":
            found.add(
                frozenset(f.split(" is broken")[0] for f in check_pair_roster(case, roster, rules))
            )
        elif not check_roster(case, roster, []):
            tally = case.tally(roster)
            found.add(frozenset(rule for rule in rules if case.rules[rule].shortfall(tally)))
    return found


def can_hold(rules, broken):
    return any(some.isdisjoint(rules) for some in broken)
