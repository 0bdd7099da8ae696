import copy
import json
import warnings
from dataclasses import replace
from datetime import UTC, date, datetime
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crewiis import (
    Activity,
    InputError,
    InputWarning,
    Period,
    Person,
    Relaxation,
    Rotation,
    Status,
    diagnose,
    load_month,
    save_month,
)
from crewiis.files.month.reader import month_from_dict
from crewiis.month import size_limits
from tests.files.round_trip import validated

# Never edit this file: every later release has to open it as it is.
VERSION_1 = Path(__file__).with_name("month-version-1.json")


def quietly(_warning):
    pass


@pytest.fixture
def document():
    return json.loads(VERSION_1.read_bytes())


def refusal(document):
    with pytest.raises(InputError) as caught:
        month_from_dict(document, quietly)
    return [str(problem) for problem in caught.value.problems]


def utc(day, hour, minute=0):
    return datetime(2027, 3, day, hour, minute, tzinfo=UTC)


def test_a_version_1_file_opens_whole():
    month = load_month(VERSION_1, quietly)
    assert month.period == Period(date(2027, 3, 1), date(2027, 3, 31))
    assert month.crew == (
        Person(
            "007",
            "Zoë Placeholder",
            "YOW",
            "FA",
            ("JA", "CAT:3"),
            900,
            2400,
            10,
            6,
            extra={"seniority": 12},
        ),
        Person("008", base="YOW", reserve=True),
        Person("009", max_credit=0),
    )
    requires = {"JA": 1, "CAT:3": 1}
    assert month.rotations == (
        Rotation(
            "T1",
            utc(14, 3, 15),
            utc(16, 18, 40),
            1500,
            720,
            2,
            "YOW–NRT–YOW",
            "YOW",
            "FA",
            requires,
            ("007",),
        ),
        Rotation("T2", utc(20, 8), utc(20, 14), 300, eligible=("007", "009")),
    )
    assert month.activities == (Activity("A1", "007", utc(2, 5), utc(4, 5), "training", 690, True),)
    assert month.relaxations == (Relaxation("max:007", 90, "Agreed"), Relaxation("reserve:008"))
    assert month.locked == ("qual:T1:CAT%3A3",)
    assert diagnose(month).roster == {"T1": ["007", "008"], "T2": ["007"]}


def test_saving_keeps_everything_and_unknown_keys_get_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="seniority|exported_by") as caught:
        month = load_month(VERSION_1)
    assert len(caught) == 2
    save_month(month, tmp_path / "again.json")
    assert load_month(tmp_path / "again.json", quietly) == month
    saved = json.loads((tmp_path / "again.json").read_bytes())
    assert saved["exported_by"] == {"system": "another program"}


def test_a_misspelt_key_gets_a_suggestion(document):
    document["crew"][1]["max_credits"] = 10
    found = []
    month_from_dict(document, found.append)
    assert any('did you mean "max_credit"' in str(warning) for warning in found)


def test_every_problem_is_listed_by_place_and_value(document):
    document["crew"] += [
        {"id": "007"},
        {"id": 412},
        {"id": "x", "min_credit": 61, "max_credit": 60},
    ]
    document["rotations"][0] |= {"credit": "25:00", "assigned": ["007", "008", "nobody"]}
    document["rotations"][1] |= {"end": "2027-03-19T00:00Z"}
    document["activities"][0] |= {"crew": "ghost", "start": "2 March"}
    document["relaxations"] += [{"rule": "max:008"}, {"rule": "max:007", "by": -5}]
    problems = refusal(document)
    for place, value in [
        ("crew[3] (007).id", "duplicate"),
        ("crew[4].id", "412"),
        ("crew[5] (x).min_credit", "61"),
        ("rotations[0] (T1).credit", '"25:00"'),
        ("rotations[0] (T1).assigned", '"nobody"'),
        ("rotations[0] (T1).assigned", "for 2 seats"),
        ("rotations[1] (T2).end", "2027-03-19T00:00Z is before"),
        ("activities[0] (A1).crew", '"ghost"'),
        ("activities[0] (A1).start", '"2 March"'),
        ("relaxations[2].rule", '"max:008"'),
        ("relaxations[3].by", "-5"),
    ]:
        assert any(line.startswith(place) and value in line for line in problems), (place, problems)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 4}, "version 4 is newer"),
        ({"version": 0}, "expected 1 to 3"),
        ({"format": "crewiis-graph"}, "crewiis-graph"),
        ({"timezone": "Mars/Olympus"}, "unknown time zone"),
        ({"timezone": "../../etc"}, "unknown time zone"),
        ({"period": {"start": "2027-03-02", "end": "2027-03-01"}}, "ends before it starts"),
        ({"period": {"start": "2027-01-01", "end": "2029-01-01"}}, "the limit is 400"),
        ({"locked": ["min:008"]}, 'no rule "min:008"'),
        ({"crew": [{}] * (size_limits.CREW + 1)}, "the limit is 30,000"),
        ({"rotations": None}, "rotations: the list is missing"),
        ({"deep": json.loads("[" * 40 + "]" * 40)}, "nested over 32 deep"),
    ],
)
def test_refusals(document, change, message):
    assert message in refusal(document | change)[0]


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("start", "2027-03-14T02:30", "is skipped"),
        ("end", "2027-11-07T01:30", "happens twice"),
        ("end", "9999-12-31T23:59-12:00", "outside the years"),
        ("seats", 101, "1 to 100"),
        ("seats", True, "got true"),
        ("credit", 2**63, "whole minutes"),
        ("credit", 1.5, "whole minutes"),
    ],
)
def test_refused_values(document, field, value, message):
    document["rotations"][0][field] = value
    assert message in refusal(document)[0]


def test_too_many_pairs_are_refused_without_being_listed():
    trip = {"start": "2027-01-01", "end": "2027-01-02", "credit": 1}
    crew = [{"id": str(n)} for n in range(8000)]
    rotations = [{"id": str(n), **trip} for n in range(8000)]
    assert "64,000,000 eligible pairs" in refusal({"crew": crew, "rotations": rotations})[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "the file is empty"),
        (b'{\n "crew": [,]}', "line 2, column 11"),
        (b'{"crew": [], "crew": []}', "appears twice"),
        (b'{"name": NaN}', "NaN"),
        (b'{"name": "caf\xe9"}', "not UTF-8"),
        (b'{"name": "\\ud800"}', "half of a character"),
        (b"[" * 100_000, "nested"),
        (b"[]", "a month is a JSON object"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_broken_json(tmp_path, content, message):
    (tmp_path / "month.json").write_bytes(content)
    with pytest.raises(InputError, match=message):
        load_month(tmp_path / "month.json")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_as_windows_tools_save_it(tmp_path, encoding):
    (tmp_path / "month.json").write_text(VERSION_1.read_text("utf-8"), encoding, newline="\r\n")
    assert load_month(tmp_path / "month.json", quietly) == load_month(VERSION_1, quietly)


def test_an_activity_id_twice_for_one_person_is_refused(document):
    document["activities"] *= 2
    assert 'duplicate id "A1"' in refusal(document)[0]


def test_activities_of_two_people_that_share_an_id_both_count(document):
    first = document["activities"][0]
    document["activities"] += [first | {"crew": "009"}, first | {"id": "A1-2", "crew": "008"}]
    document["relaxations"].append({"rule": "activity:A1"})
    found = []
    month = month_from_dict(document, found.append)
    owners = [(activity.id, activity.crew) for activity in month.activities]
    assert owners == [("A1-3", "007"), ("A1", "009"), ("A1-2", "008")]
    assert "activity:A1-3" in month.rules
    assert "activity:A1" not in month.rules
    assert "the training of 007 on 2–3 Mar is now A1-3" in str(found[0])
    assert validated(month) == month


def test_a_month_built_in_code_is_held_to_the_same_rules():
    month = load_month(VERSION_1, quietly)
    backwards = replace(month.rotations[1], end=utc(1, 0))
    with pytest.raises(InputError, match="before the start"):
        diagnose(replace(month, rotations=(month.rotations[0], backwards)))


def places(value, path=()):
    if isinstance(value, dict | list):
        for key, member in value.items() if isinstance(value, dict) else enumerate(value):
            yield (*path, key)
            yield from places(member, (*path, key))


ORIGINAL = json.loads(VERSION_1.read_bytes())
ODD_NUMBERS = [None, True, -1, 0, 1, 100, 10**6, 10**30, 0.5]
ODD_TEXTS = ["", "007", "T1", "%:", "2027-03-14", "0001-01-01", "2200-12-31T23:59Z"]
ODD_VALUES = st.sampled_from([*ODD_NUMBERS, *ODD_TEXTS, [], [[]], ["007"], {}, {"id": []}, {"": 1}])


@settings(max_examples=400)
@given(st.lists(st.tuples(st.sampled_from(list(places(ORIGINAL))), ODD_VALUES), max_size=2))
def test_mutated_values_give_a_verdict_or_a_refusal(mutations):
    document = copy.deepcopy(ORIGINAL)
    for path, value in sorted(mutations, key=lambda mutation: -len(mutation[0])):
        owner = document
        for key in path[:-1]:
            owner = owner[key]
        owner[path[-1]] = value
    try:
        month = month_from_dict(document, quietly)
    except InputError as error:
        messages = [problem.message for problem in error.problems]
    else:
        messages = [diagnose(month, find_all=True).status is not Status.UNDECIDED]
    assert messages
    assert all(messages)


@settings(max_examples=200)
@given(st.integers(0, VERSION_1.stat().st_size), st.integers(0, 20), st.binary(max_size=4))
def test_mutated_bytes_give_a_month_or_a_refusal(tmp_path, start, length, patch):
    content = VERSION_1.read_bytes()
    (tmp_path / "month.json").write_bytes(content[:start] + patch + content[start + length :])
    try:
        with warnings.catch_warnings(action="ignore"):
            month = load_month(tmp_path / "month.json")
    except InputError as error:
        outcome = str(error).startswith(str(tmp_path))
    else:
        outcome = validated(month) == month
    assert outcome
