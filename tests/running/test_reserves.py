"""Days on call: against brute force, and through the command, the hand-out and the cover list."""

import json
import random
from dataclasses import replace
from datetime import date
from itertools import combinations, product

import pytest

import crewiis
from crewiis import Breaks, DutyKind, Grant, InputError, Limit, Period, Relaxation, Status
from crewiis.cli.main import main
from crewiis.files.month.update import carry_over
from crewiis.month.calendar import runs_of
from crewiis.month.limits.regulations import LIMIT_SETS
from crewiis.month.on_call import was_given
from crewiis.month.planning import Choice, ChoiceKind
from crewiis.report.handouts.lines import lines_of
from crewiis.report.handouts.told import record_of
from tests.builders import activity, at, month, person, rotation
from tests.pilots import trip

DAYS = 6
HOURS = (6 * 60, 18 * 60)


def period(days):
    return Period(date(2027, 1, 1), date(2027, 1, days))


def pool(count=4, days=14, activities=(), bids=(), **fields):
    rules = {"min_days_off": days // 3, "max_consecutive_days": 5, "reserve": True}
    crew = [
        person(f"R{n}", seniority=n + 1, bid=own, **rules)
        for n, own in enumerate([*bids, *[()] * (count - len(bids))])
    ]
    return month(crew, [], activities, period=period(days), **fields)


def days_of(found):
    return {p: {d.day - 1 for d in own} for g in found.groups for p, own in g.on_call.items()}


def tiny(seed):
    """Three reserves, with leave, a call-out, standby of the user's, grants, limits and bids."""
    rng, crew, activities, grants = random.Random(seed), [], [], []
    for n, rank in enumerate(rng.sample(range(1, 9), 3)):
        firsts = [rng.randint(1, DAYS - 1) for _ in range(rng.randint(0, 3))]
        bid = [f"off 2027-01-0{day}..2027-01-0{day + (rng.random() < 0.3)}" for day in firsts]
        crew.append(
            person(
                f"R{n}",
                reserve=True,
                seniority=rank,
                bid=tuple(bid),
                min_days_off=rng.choice((None, 1, 2, 2)),
                max_consecutive_days=rng.choice((None, 3, 4)),
                breaks=rng.choice((None, None, Breaks(2, 1))),
            )
        )
    day = rng.randrange(DAYS)
    if rng.random() < 0.4:
        activities.append(activity("L", "R1", day + 0.25, day + 0.5, work=rng.random() < 0.5))
    elif rng.random() < 0.6:
        activities.append(activity("S", "R1", day + 0.25, day + 0.75, standby="home"))
    if rng.random() < 0.3 and not crew[2].bid:
        grants.append(Grant("G", "R2", f"off 2027-01-0{rng.randint(1, DAYS)}"))
    limits = [
        Limit("D", of="duty", max=60 * rng.choice((18, 24, 36)), days=3),
        Limit("H", of="duty", standby="home", share=50),
        Limit("R", rest=30 * 60, hours=72),
        Limit("A", after=(DutyKind(rest=13 * 60),), before=(DutyKind("flight_duty", False, True),)),
    ]
    made = month(
        crew,
        [trip("T", rng.randrange(DAYS - 1) + 0.25, rest=rng.choice((0, 900)))][: seed % 2],
        activities,
        period=period(DAYS),
        limits=tuple(limit for limit in limits if rng.random() < 0.3),
        grants=tuple(grants),
        roster={"T": ["R0"]} if seed % 2 else {},
        relaxations=(Relaxation("reserve:R0", for_=("T",)),)[: seed % 2],
    )
    return made, [rng.choice((0, 1, 1, 1, 2, 2)) for _ in range(DAYS)]


def legal_lines(made, who):
    """List each set of new days, entered as real standby and counted by the month's own rules."""
    trips = made.tally(made.roster).line(who.id)
    own = made.activities_by_person.get(who.id, ())
    barred = {int(g.line[-1]) - 1 for g in made.grants if g.crew == who.id}
    for item, day in product([*trips, *own], range(DAYS)):
        flies = item in trips and item.start < at(day + 1) and at(day) < item.end
        if flies or (
            item.start < at(day + 0.75) and at(day + 0.25).timestamp() < 60 * item.span[1]
        ):
            barred.add(day)
    free = [day for day in range(DAYS) if day not in barred]
    for days in (c for n in range(len(free) + 1) for c in combinations(free, n)):
        new = [activity(f"N{d}", who.id, d + 0.25, d + 0.75, standby="home") for d in days]
        after = replace(made, activities=(*made.activities, *new))
        tally, rules = after.tally(after.roster), after.rules.about(who)
        if any(rule.shortfall(tally) for rule in rules):
            continue
        # The month's rules judge only what a trip adds to, and here standby must be judged too.
        work = [*new, *(a for a in own if a.is_work), *(d for t in trips for d in t.duties)]
        is_rested = "A" not in [limit.id for limit in made.limits] or not any(
            0 <= second.bare_span[0] - first.bare_span[1] < 13 * 60
            for first, second in product(work, work)
            if (first in new or second in new) and getattr(second, "standby", "a flight")
        )
        readings = (
            rule.beyond(rule.check.worst(trips, who, [*own, *new], anywhere=True).amount)
            for rule in rules
            if rule.kind == "limit"
        )
        if is_rested and not any(readings):
            yield set(days)


@pytest.mark.parametrize("seed", range(40))
def test_the_verdict_and_the_granted_days_off_agree_with_brute_force(seed):
    made, need = tiny(seed)
    texts = [f"2027-01-0{day + 1}={count}" for day, count in enumerate(need)]
    found = crewiis.reserves(made, texts, hours=HOURS)
    held = {(a.crew, a.start.day - 1) for a in made.activities if a.standby}
    busy = held | {("R0", d) for t in made.rotations for d in made.calendar.days_touched(t)}
    lines = [list(legal_lines(made, who)) for who in made.crew]
    lacking = [count - sum(day == d for _, d in held) for day, count in enumerate(need)]
    masks = [[(own, sum(4**day for day in own)) for own in each] for each in lines]
    total = sum(max(0, count) * 4**day for day, count in enumerate(lacking))
    last = {mask: own for own, mask in masks[2]}
    rosters = [
        {"R0": a, "R1": b, "R2": last[total - x - y]}
        for (a, x), (b, y) in product(*masks[:2])
        if total - x - y in last
    ]
    assert found.status is (Status.FEASIBLE if rosters else Status.INFEASIBLE)
    if not rosters:
        assert "rotation" not in found.groups[0].conflict.explanation
        return
    expected = []
    for who in sorted(made.crew, key=lambda p: p.seniority):
        for number, line in enumerate(who.bid, 1):
            days = {int(day[-1]) - 1 for day in line.split("..")}
            left = [
                r for r in rosters if not any(d in r[who.id] or (who.id, d) in busy for d in days)
            ]
            expected.append((f"bid:{who.id}:{number}:1", "granted" if left else "denied"))
            rosters = left or rosters
    assert [(d.id, d.outcome) for d in found.steps] == expected
    assert found.groups[0].given in rosters
    assert all(0 < len(d.reason.split()) <= 30 for d in found.steps if d.outcome == "denied")
    assert not crewiis.check_roster(found.month, found.month.roster)


def test_days_come_in_blocks_and_are_shared_evenly():
    lines = days_of(crewiis.reserves(pool(6, 30), 3)).values()
    assert {len(days) for days in lines} <= {14, 15, 16}
    assert all(len(run) > 1 for days in lines for run in runs_of(days))


@pytest.mark.parametrize("name", LIMIT_SETS)
def test_each_set_of_limits_is_kept_with_standby_alone(name):
    made = pool(3, 21, limits=LIMIT_SETS[name].limits)
    made = replace(
        made, crew=[replace(p, max_consecutive_days=None, min_days_off=0) for p in made.crew]
    )
    after = crewiis.reserves(made, 2).month
    for rule in (rule for rule in after.rules.values() if rule.kind == "limit"):
        own = after.activities_by_person[rule.person.id]
        assert not rule.beyond(rule.check.worst((), rule.person, own, anywhere=True).amount)
    assert crewiis.reserves(made, 3).status is Status.INFEASIBLE


def test_running_it_again_keeps_the_past_and_the_users_standby():
    mine = activity("mine", "R0", 9, 10, standby="airport")
    first = crewiis.reserves(pool(activities=[mine], roster={}), 2).month
    assert crewiis.reserves(first, 2).month == first
    moved = next(a for a in first.activities if was_given(a) and a.start == at(12))
    edited = replace(moved, end=at(12.9))
    first = replace(first, activities=[edited if a is moved else a for a in first.activities])
    again = crewiis.reserves(first.with_now(at(4.5)), 1).month
    past = {a for a in first.activities if a.start < at(4.5)}
    assert {mine, edited, *past} <= set(again.activities)
    starts = [a.start for a in again.activities]
    assert [starts.count(at(day)) for day in range(14)] == [2] * 5 + [1] * 9


def test_days_off_that_the_award_of_trips_granted_to_all_go_by_seniority():
    awarded = crewiis.award(pool(3, bids=[("off 2027-01-05",)] * 3)).kept_in()
    found = crewiis.reserves(awarded, 1)
    assert [d.outcome for d in found.steps] == ["granted", "granted", "denied"]
    assert found.steps[2].reason == (
        "5 Jan needs 1 on call; 2 seniors have it off, and no other reserve is free."
    )
    assert [g.crew for g in found.month.grants] == ["R0", "R1"]
    assert [g.crew for g in found.taken_back] == ["R2"]
    locked = crewiis.reserves(awarded.lock("grant:R2-1-1"), 1)
    assert [d.outcome for d in locked.steps] == ["granted", "denied", "granted"]


def test_the_suggestion_follows_the_flying_and_the_open_time_as_far_as_the_reserves_go():
    made = pool(3, 8)
    holders = [person(f"H{n}") for n in range(12)]
    trips = [rotation("A", 1, 3, seats=12), rotation("B", 5, 6, seats=5)]
    roster = {"A": [p.id for p in holders]}
    made = replace(made, crew=[*made.crew, *holders], rotations=trips, roster=roster)
    (group,) = crewiis.reserves(made, "2027-01-08=1").groups
    assert group.asks == (0, 2, 2, 0, 0, 5, 0, 0)
    assert group.need == (0, 2, 2, 0, 0, 3, 0, 1)


def test_a_need_of_more_seats_than_a_rotation_has_is_met():
    made = month([person(f"R{n}", reserve=True) for n in range(104)], [], period=period(1))
    assert len(crewiis.reserves(made, 102).month.activities) == 102


@pytest.mark.parametrize(
    ("need", "cause"),
    [
        ("-1", "whole number"),
        ("Sit=2", "not a list of days"),
        ("2027-02-01=2", "outside the period"),
        ("YUL:2", 'no reserves are of "YUL"'),
    ],
)
def test_a_need_that_makes_no_sense_is_refused(need, cause):
    with pytest.raises(InputError, match=cause):
        crewiis.reserves(pool(), need)


def test_the_command_saves_days_or_explains_why_not(tmp_path, capsys):
    path, out = tmp_path / "month.json", tmp_path / "out.json"
    crewiis.save_month(pool(activities=[activity("V", "R1", 2, 4, kind="leave")]), path)

    def run(*words):
        code = main(["reserves", str(path), "-o", str(out), "--json", *words])
        return code, json.loads(capsys.readouterr().out)

    code, answer = run("--need", "3")
    assert (code, answer["conflicts"][0]["short"], out.exists()) == (1, {"days": 2}, False)
    assert answer["conflicts"][0]["would_do"] == 2
    code, answer = run("--need", "2027-01-03=4")
    assert answer["conflicts"][0]["explanation"] == (
        "The need is 4 on call on 3 Jan, and only 3 of the 4 reserves can be. R1 is on leave."
    )
    assert run("--need", "2", "--time-limit", "0")[0] == 3
    code, answer = run("--need", "1", "--need", "Sat,Sun=2", "--hours", "05:00-17:00")
    assert (code, list(answer["groups"][0]["need"].values())[:4]) == (0, [1, 2, 2, 1])
    assert {a.start.hour for a in crewiis.load_month(out).activities if a.standby} == {5}
    crewiis.save_month(month([person("A")], []), path)
    assert run()[0] == 2


def test_the_hand_out_counts_the_days_and_tells_only_those_whose_days_change():
    first = crewiis.reserves(pool(roster={}), 2).month
    assert {(line.days_on_call, line.days_off) for line in lines_of(first, {})} == {(7, 7)}
    told = first.with_published(record_of(first, {}, at(-9)))
    after = crewiis.reserves(told, [2, "2027-01-09=3"]).month
    assert [(n.kind, n.what) for n in crewiis.who_to_tell(after)] == [("new", "On call")]


def test_cover_puts_first_the_reserve_who_is_on_call_for_all_the_trips_days():
    days = {"R0": [3], "R1": [3, 4, 5], "R2": [8], "R3": [3, 4]}
    standby = [activity(f"{p}{d}", p, d, d + 1, standby="home") for p in days for d in days[p]]
    made = replace(pool(activities=standby), rotations=[rotation("X", 3.5, 5.5)], roster={})
    ways = crewiis.cover(made, "X").ways
    assert [way.title for way in ways] == ["Call out R1", "Call out R3", "Call out R0"]
    assert "X runs into 6 Jan, when R3 is not on call." in ways[1].costs


def test_a_reserve_who_was_given_no_days_is_not_always_on_call():
    made = replace(pool(2), rotations=[rotation("X", 3.5, 3.9)], roster={})
    after = crewiis.reserves(made, [0, "2027-01-04=1"]).month
    assert [way.kind for way in crewiis.cover(after, "X").ways] == ["reserve", "exception"]


def test_an_update_keeps_the_days_unless_the_export_has_its_own():
    old = crewiis.reserves(pool(), 1).month
    first = old.activities[0]
    theirs = replace(first, id="theirs", kind="SBY")
    updated = carry_over(old, pool(activities=[theirs])).month
    assert set(updated.activities) == {theirs, *old.activities[1:]}


def test_a_reserve_who_gets_a_line_loses_their_days_on_call():
    made = crewiis.reserves(pool(), 1).month
    first = made.person_by_id[made.activities[0].crew]
    lined = Choice(ChoiceKind.LINES, 1, (replace(first, reserve=False),)).made_in(made)
    assert set(lined.activities) == {own for own in made.activities if own.crew != first.id}
