import random

from crewiis.explain.causes.facts import ConflictFacts
from crewiis.explain.causes.key_people import read_key_people
from crewiis.explain.causes.rulebook import Rulebook
from crewiis.explain.explanation import Pattern
from tests.brute_force import BruteForce, tiny_month
from tests.builders import month, person, rotation
from tests.explain.test_explain import told


def test_the_only_person_with_both_languages_is_needed_twice():
    crew = [person("both", "JA", "DE"), person("ja", "JA"), person("de", "DE")]
    needs = {"JA": 1, "DE": 1}
    trips = [rotation("R", 0, 2, requires=needs), rotation("S", 1, 3, requires=needs)]
    found = told(month(crew, trips))
    assert (found.pattern, found.title) == (Pattern.KEY_PEOPLE, "both needed twice, 2 Jan")
    assert "in 1 seat. It can't be crewed without both." in found.text
    assert found.text.endswith("so it can't have both, and no crew of the others meets its needs.")


def test_a_chain_is_told_link_by_link():
    trips = [
        rotation("R", 0, 2, eligible=("a",)),
        rotation("S", 1, 4, eligible=("a", "b")),
        rotation("T", 3, 6, eligible=("b", "c"), seats=2),
    ]
    found = told(month(map(person, "abc"), trips))
    assert found.text == (
        "R on 1–2 Jan needs 1 crew member. It can't be crewed without a. "
        "T on 4–6 Jan needs 2 crew members. It can't be crewed without b, as only b and c will do. "
        "S on 2–4 Jan needs 1 crew member. It overlaps R and T, so it can't have a or b, "
        "and nobody else will do."
    )


def test_the_reasoning_never_refutes_rules_that_have_a_roster():
    refuted = 0
    for seed in range(400):
        made, rng = tiny_month(seed), random.Random(seed)
        kinds = ("cover", "qual", "assigned", "activity", "reserve")
        rules = [rule for rule in made.rules if rule.startswith(kinds) and rng.random() < 0.8]
        if read_key_people(Rulebook(ConflictFacts(made, rules))) is not None:
            refuted += 1
            assert not BruteForce(made).feasible(rules), seed
    assert refuted > 10


def test_someone_pre_assigned_from_another_base_counts_for_that_rotation_alone():
    crew = [person("home", base="YUL"), person("guest", base="YYZ")]
    trips = [
        rotation("R", 0, 1, base="YUL", seats=2, assigned=("guest",)),
        rotation("S", 2, 3, base="YUL"),
    ]
    rulebook = Rulebook(ConflictFacts(month(crew, trips), ()))
    able = {need.rotation.id: rulebook.facts.able(need) for need in rulebook.needs}
    assert able == {"R": {"home", "guest"}, "S": {"home"}}
