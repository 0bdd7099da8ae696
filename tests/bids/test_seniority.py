"""A seniority may repeat between people who can share no rotation, and only there."""

import random
from dataclasses import replace
from itertools import combinations

import pytest

import crewiis
from crewiis.files.month.update import carry_over
from crewiis.files.month.writer import month_to_dict
from crewiis.month.edits import with_bid
from crewiis.month.records import Grant
from crewiis.month.seniority import rivals
from tests.bids.months import WEEK
from tests.builders import month, person, rotation


def two_lists(**changes):
    crew = [
        person(f"{position}{number}", position=position, seniority=number, bid=("off 2027-01-02",))
        for position, number in (("FO", 2), ("CA", 1), ("FO", 1), ("CA", 2))
    ]
    trips = [rotation(position, 1.3, 1.8, position=position) for position in ("CA", "FO")]
    crew[0] = replace(crew[0], **changes)
    return month(crew, trips, period=WEEK)


def test_each_list_is_awarded_and_equals_come_in_the_order_of_the_file():
    found = crewiis.award(two_lists())
    outcomes = [(decision.step.person.id, decision.outcome) for decision in found.steps]
    assert outcomes == [
        ("CA1", "granted"),
        ("FO1", "granted"),
        ("FO2", "denied"),
        ("CA2", "denied"),
    ]


def test_only_separate_lists_need_version_3():
    made = two_lists()
    assert month_to_dict(made)["version"] == 3
    for numbers in ((1, 2, 3, 4), (1, 2, 1, 4)):  # The second is a mistake, as it was in version 2.
        crew = [replace(p, seniority=n) for p, n in zip(made.crew, numbers, strict=True)]
        assert month_to_dict(replace(made, crew=crew))["version"] == 2


def test_a_repeat_among_those_who_share_flying_is_refused():
    with pytest.raises(crewiis.InputError, match="2 is also the seniority of CA2; only people who"):
        crewiis.award(two_lists(other_positions=("CA",)))
    made = two_lists(seniority=9)
    assert with_bid(made, made.crew[0], 2, []).crew[0].seniority == 2
    with pytest.raises(crewiis.InputError, match="FO1 has 1 already"):
        with_bid(made, made.crew[0], 1, [])


def test_an_update_keeps_a_number_unless_a_rival_now_has_it():
    old = two_lists()
    assert carry_over(old, two_lists(seniority=None)).month.crew[0].seniority == 2
    new = two_lists(seniority=None, other_positions=("CA",))
    assert [p.seniority for p in carry_over(old, new).month.crew] == [None, 1, 1, 2]


def test_rivals_are_those_of_one_number_who_are_eligible_for_one_rotation():
    rng, ids = random.Random(25), list("ABCDEF")
    for _ in range(300):
        crew = [
            person(own, base=rng.choice(["X", "Y", "Z", ""]), seniority=rng.choice([None, 1, 2, 3]))
            for own in ids
        ]
        trips = [
            rotation(
                f"R{n}",
                n,
                n + 0.5,
                seats=2,
                base=rng.choice("XYZ"),
                assigned=rng.sample(ids, rng.choice([0, 0, 1, 2])),
                eligible=rng.choice([None, None, rng.sample(ids, 2)]),
            )
            for n in range(rng.randint(1, 3))
        ]
        made = month(crew, trips)
        pairs = {
            frozenset((a.id, b.id))
            for a, b in combinations(crew, 2)
            if a.seniority and a.seniority == b.seniority
            if any(made.is_eligible(t, a) and made.is_eligible(t, b) for t in trips)
        }
        found = rivals(made)
        assert found.keys() == set().union(*pairs)
        assert all({own, rival.id} in pairs for own, rival in found.items())


def test_a_grant_is_ranked_on_its_own_fleets_list():
    crew = [
        person(f"{fleet}-{number}", fleets=(fleet,), seniority=number)
        for fleet, size in (("737", 2), ("320", 5))
        for number in range(1, size + 1)
    ]
    trips = [rotation(fleet, 1.3, 1.8, fleet=fleet) for fleet in ("737", "320")]
    grants = [Grant(own, own, "avoid away > 20:00") for own in ("737-2", "320-2")]
    rules = month(crew, trips, period=WEEK).with_grants(grants).rules
    assert [rules[f"grant:{grant.id}"].percent_junior for grant in grants] == [0, 75]
