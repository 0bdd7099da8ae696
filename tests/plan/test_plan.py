"""A planner's options: each works, and `least` is said only when one step less fails."""

import json
import os
from collections import Counter
from dataclasses import replace

import pytest

import crewiis
from crewiis import Control, InputError, OpenTime, Relaxation, Status, check_roster, plan
from crewiis.cli.main import main
from crewiis.explain.changes import describe_changes
from crewiis.month.history import unedited
from crewiis.month.planning import ChoiceKind
from crewiis.workflows.changes import changes_made, cut_to_use, with_note, without_changes
from crewiis.workflows.leave_open import leave_open
from tests.brute_force import BruteForce, tiny_month
from tests.builders import activity, month, person, rotation
from tests.plan.months import base, overstaffed, short, two_short_bases
from tests.stopping import StopsAfter

SEEDS = range(int(os.environ.get("CREWIIS_TEST_MONTHS", "60")))


def amounts(group):
    return {str(option.kind): (option.amount, option.least) for option in group.options}


def one_step_less(made, choice):
    """List the months with a step less: for people who are qualified, whoever they are."""
    if choice.kind is ChoiceKind.OPEN_TIME:
        [entry] = choice.open_time
        return [replace(choice, open_time=(replace(entry, depth=entry.depth - 1),)).tried_in(made)]
    if choice.kind is ChoiceKind.CREDIT:
        return [made.relax(*(replace(r, by=r.by - 15) for r in choice.relaxations))]
    return [replace(choice, crew=choice.crew[:-1]).tried_in(made)]


def test_options_and_least_agree_with_brute_force():
    kinds = Counter()
    for seed in SEEDS:
        made = tiny_month(seed)
        found = plan(made, Control(None, seed))
        assert (found.status is Status.FEASIBLE) == BruteForce(made).feasible(made.rules), seed
        for group in found.groups:
            own = group.group.month_of(made)
            for option in (o for o in group.options if len(own.crew) + len(o.choice.crew) < 6):
                after = option.choice.tried_in(own)
                assert BruteForce(after).meets(option.roster, after.rules), (seed, option)
                [less] = one_step_less(own, option.choice)
                assert not (option.least and BruteForce(less).feasible(less.rules)), (seed, option)
                kinds[option.kind] += option.least
        if found.is_workable:
            planned = found.choose()
            assert check_roster(planned, planned.roster) == [], seed
    assert sum(count > 0 for count in kinds.values()) >= 4


def test_a_short_base_gets_each_kind():
    [group] = plan(short()).groups
    assert amounts(group) == {
        "lines": (2, True),
        "open-time": (1, True),
        "credit": (1200, True),
        "hire": (2, True),
    }
    assert group.option("lines").text == (
        "Give 2 reserves a line. YUL4 and YUL5 fly with a minimum of 30:00; nobody stays on"
        " reserve. That leaves 3:20 of room a line holder. One is proved not to be enough."
    )


def test_the_most_junior_of_too_many_go_on_reserve():
    [group] = plan(overstaffed()).groups
    assert amounts(group) == {"reserve": (2, True), "credit": (600, True)}
    assert [p.id for p in group.option("reserve").choice.crew] == ["YUL5", "YUL4"]


def test_a_lacking_qualification_is_gained_or_hired():
    trips = [rotation(name, 1, 2, requires={"JA": 1}) for name in "RST"]
    [group] = plan(month([person("a", "JA"), person("b"), person("c")], trips)).groups
    assert amounts(group) == {"qualify": (2, True), "hire": (2, True)}
    assert "qualified in Japanese" in group.option("hire").text


def test_room_is_asked_for_even_of_a_month_that_works():
    made = month(*base(trips=16))
    assert plan(made).groups == ()
    found = plan(made, spare=300)
    assert (found.status, found.groups[0].option("lines").amount) == (Status.FEASIBLE, 1)
    assert all(option.room.each >= 300 for option in found.groups[0].options)
    with pytest.raises(InputError, match="spare"):
        plan(made, spare=-1)


def test_two_fleets_of_one_base_are_told_apart():
    crew = [person(f, base="YUL", fleets=(f,), max_credit=0) for f in ("320", "787")]
    trips = [rotation(f"R{f}", 1, 2, base="YUL", fleet=f) for f in ("320", "787")]
    assert [group.group.name for group in plan(month(crew, trips)).groups] == ["YUL 320", "YUL 787"]


def test_a_stop_keeps_what_is_found():
    for stop in (3, 40, 400):
        for group in plan(two_short_bases(), StopsAfter(stop)).groups:
            for option in group.options:
                own = option.choice.tried_in(group.group.month_of(two_short_bases()))
                assert check_roster(own, option.roster) == []


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("lines", "Give 2 reserves a line at YUL: YUL4 and YUL5, with a minimum of 30:00"),
        ("open-time", "Allow open time 1 deep at YUL"),
        ("credit", "Raise the maximum credit of 4 YUL crew by 20:00 each"),
        ("hire", "Hire 2 at YUL: Hire-YUL-1 and Hire-YUL-2"),
    ],
)
def test_a_decision_is_one_change_that_survives_saving_and_can_be_taken_back(kind, text, tmp_path):
    given, planned = tmp_path / "given.json", tmp_path / "planned.json"
    crewiis.save_month(short(), given)
    assert main(["plan", str(given), "--choose", kind, "-o", str(planned)]) == 0
    made = crewiis.load_month(planned)
    assert check_roster(made, made.roster) == []
    [change] = changes_made(unedited(made), made)
    assert change.text == text
    if change.positions:
        made = with_note(made, change.positions, "Agreed")
        [change] = changes_made(unedited(made), made)
        assert change.note.endswith("Agreed")
    for back in (change.revert(made), without_changes(made)):
        assert (back.crew, back.relaxations, back.open_time) == (short().crew, (), ())


def test_a_group_with_no_option_says_what_stands_in_the_way(tmp_path, capsys):
    crew, trips = base(trips=22)
    made = month(crew, trips, [activity("L", "YUL0", 0, 30)]).lock("min:YUL0")
    crewiis.save_month(made, tmp_path / "m.json")
    words = ["plan", str(tmp_path / "m.json"), "--json", "-o", str(tmp_path / "out.json")]
    assert main(words) == 1
    [group] = json.loads(capsys.readouterr().out)["groups"]
    assert (group["options"], "YUL0's minimum" in group["reason"]) == ([], True)
    assert group["later"]
    assert not (tmp_path / "out.json").exists()


def test_the_report_tells_a_manager_the_options_and_what_was_decided(tmp_path):
    found = plan(two_short_bases())
    made = found.groups[0].option("open-time").choice.made_in(found.month)
    diagnosis = crewiis.diagnose(made, find_all=True)
    repairs = crewiis.repair(made, goal="least-harm")
    crewiis.write_report(tmp_path / "r.html", diagnosis, repairs=repairs)
    page = (tmp_path / "r.html").read_text("utf-8")
    for words in (
        "YYZ is 1 person short",
        "Staffing, before the changes",
        "YUL is 2 people short",
        "2 people; room 3:20",
        "Allow open time 1 deep at YUL",
        "YUL: 6 seats (60:00) stay in open time.",
        "YYZ: 1 seat (10:00) goes to 1 reserve.",
        "It leaves YYZ 0:00 of room a line holder",
    ):
        assert words in page


def test_unlike_changes_are_not_merged():
    made = month(*base(holders=9))
    changes = [Relaxation(f"min:YUL{n}", 5 + 5 * n) for n in range(8)]
    assert describe_changes(made, [*changes, Relaxation("min:YUL8", 1500)]) == [
        "Lower the minimum credit of 8 YUL crew by 0:05 to 0:40 each, 3:00 in all",
        "Lower the minimum credit of YUL8 by 25:00, to 5:00",
    ]


def test_a_repair_is_cut_back_to_what_another_roster_uses():
    crew = [person(name, max_credit=600) for name in "abcd"]
    made = month(crew, [rotation(name, n, n + 0.5) for n, name in enumerate("RSTU")])
    uneven = {"R": ["a"], "S": ["a"], "T": ["b"], "U": ["b"]}
    own = Relaxation("max:b", 600, "Agreed"), Relaxation("max:c", 60)
    made = made.relax(Relaxation("max:a", 600), *own)
    even = dict(zip("RSTU", map(list, "abcd"), strict=True))
    assert cut_to_use(made, uneven, even).relaxations == own
    assert cut_to_use(made, uneven, uneven).relaxations == made.relaxations


def test_leaving_open_takes_the_trip_off_its_line_and_relaxes_no_more_than_that_breaks():
    crew = [person("a", "JA", min_credit=900, seniority=2), person("b", seniority=1)]
    trips = [rotation("R", 0, 1, seats=2, requires={"JA": 1}), rotation("S", 2, 3)]
    made = month(crew, trips).with_roster({"R": ["a", "b"], "S": ["a"]})
    opened = leave_open(made, "R")
    assert list(opened.roster["R"]) == ["b"]
    assert {r.rule: r.by for r in opened.relaxations} == {
        "cover:R": 1,
        "qual:R:JA": 1,
        "min:a": 300,
    }
    assert check_roster(opened, opened.roster) == []
    allowed = replace(made, open_time=(OpenTime(1),))
    assert leave_open(allowed, "R", giver="b").relaxations == ()
    with pytest.raises(InputError, match=r"locked rule .* a must reach 15:00"):
        leave_open(made.lock("min:a"), "S")
