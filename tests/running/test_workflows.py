"""A running month through every workflow and command: the past stays, and promises hold."""

import json
from dataclasses import replace
from datetime import date

import pytest

import crewiis
from crewiis import Grant, InputError, Period, Relaxation, Status
from crewiis.cli.main import main
from crewiis.month.past import with_flown_by
from crewiis.month.policy import harm_of
from crewiis.workflows.offers import find_offers
from crewiis.workflows.thin import find_thin_spots
from crewiis.workflows.ways import WayKind
from tests.bids.months import contested
from tests.builders import activity, at, month, person, rotation

PAST = {"P1": ("A",), "P2": ("A",), "P3": ("B",)}


def running():
    """It is noon on 5 Jan. A flew too much, P0 went unfilled, and B is still on P3."""
    bids = {"A": ["want pairing F3"], "B": ["off 2027-01-02, 2027-01-09"], "C": ["want pairing P1"]}
    crew = [
        person(name, max_credit=1800, seniority=number, bid=bids.get(name, ()), reserve=name == "R")
        for number, name in enumerate("ABCR", 1)
    ]
    past = [rotation("P0", 0, 1), rotation("P1", 1, 2, 1000), rotation("P2", 2, 3, 1000)]
    ahead = [rotation("F1", 5, 6), rotation("F2", 8, 9), rotation("F3", 11, 12)]
    return month(
        crew,
        [*past, rotation("P3", 4, 5.5), *ahead],
        period=Period(date(2027, 1, 1), date(2027, 1, 14)),
        roster={**PAST, "F1": ["C"], "F2": ["C"], "F3": ["B"]},
        frozen_until=at(4.5),
        grants=(Grant("G", "B", "off 2027-01-09"),),
    )


def broken():
    return replace(running(), activities=(activity("S", "C", 5, 14, kind="sick"),))


def past_of(roster):
    return {trip: tuple(team) for trip, team in roster.items() if trip.startswith("P") and team}


def test_every_workflow_leaves_the_past_as_it_is():
    legal, stuck = running(), broken()
    conflicts = [c for m in crewiis.Method for c in crewiis.diagnose(stuck, method=m).conflicts]
    sick = crewiis.absent(legal, "C", date(2027, 1, 1), date(2027, 1, 6)).month
    covering = crewiis.cover(sick, "F1")
    plans = crewiis.plan(stuck)
    rosters = {
        "diagnose": [
            crewiis.diagnose(legal.with_roster(None), method=m).roster for m in crewiis.Method
        ],
        "pairs": [
            crewiis.diagnose(
                replace(legal, grants=()).relax(Relaxation("reserve:R")).with_roster(None),
                level="pairs",
            ).roster
        ],
        "witnesses": [roster for conflict in conflicts for roster in conflict.witnesses.values()],
        "offers": [o.roster for o in find_offers(stuck, conflicts[0]) if o.roster],
        "repair": [r.roster for g in crewiis.Goal for r in crewiis.repair(stuck, goal=g).repairs],
        "plan": [plans.choose(option.kind).roster for option in plans.groups[0].options],
        "even": [crewiis.even_roster(legal, legal.roster)],
        "ask": [crewiis.ask(legal, "C", "want pairing F3").roster],
        "award": [crewiis.award(legal).roster, crewiis.award(legal).kept_in().roster],
        "absent": [sick.roster],
        "cover": [way.roster for way in (*covering.ways, covering.chain())],
        "move": [crewiis.move(legal, "F3", "C").roster],
        "trips": [
            crewiis.cancel_trip(legal, "F2").roster,
            crewiis.retime_trip(legal, "F2", at(7)).roster,
        ],
    }
    for workflow, found in rosters.items():
        assert found, workflow
        assert [past_of(roster) for roster in found] == [PAST] * len(found), workflow
    assert not any(rule.split(":")[1] in PAST for c in conflicts for rule in c.rules)
    assert crewiis.filter_month(legal).removed.keys().isdisjoint(PAST)
    assert min(each.day for each in find_thin_spots(legal, legal.roster).critical) > date(
        2027, 1, 5
    )


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(made, command, *words):
        if made is not None:
            crewiis.save_month(made, "m.json")
        code = main([command, "m.json", *words])
        out, err = capsys.readouterr()
        return code, json.loads(out) if "--json" in words and out else out, err

    return run


@pytest.mark.parametrize(
    "words",
    [
        ["diagnose"],
        ["repair"],
        ["roster", "--even"],
        ["award"],
        ["ask", "C", "want pairing F3"],
        ["absent", "C", "2027-01-09"],
        ["move", "F3", "--to", "C"],
    ],
)
def test_now_freezes_a_month_for_each_command(run, words):
    thawed = replace(running(), frozen_until=None)
    code, answer, _ = run(thawed, *words, "--now", "2027-01-05T12:00", "--json")
    assert (code, past_of(answer["roster"])) == (0, PAST)


def test_now_only_moves_forward_and_needs_a_roster_and_a_time(run):
    code, answer, _ = run(running(), "diagnose", "--now", "2027-01-01", "--json")
    assert (code, "frozen until 12:00 UTC on 5 Jan already" in answer["warnings"][0]) == (0, True)
    assert run(running(), "diagnose", "--now", "noon")[0] == 2
    code, _, error = run(contested(), "diagnose", "--now", "2027-01-02")
    assert (code, "keeps no roster" in error) == (2, True)


@pytest.mark.parametrize(("clock", "begun"), [("2027-01-09T01:00", 6), ("2027-02-01T00:00", 4)])
def test_a_published_month_follows_the_clock_within_its_period(run, monkeypatch, clock, begun):
    monkeypatch.setenv("CREWIIS_CLOCK", clock)
    run(running(), "roster", "--hand-out", "out", "-o", "m.json")
    assert len(crewiis.load_month("m.json").begun) == 4
    run(None, "roster", "-o", "later.json")
    assert len(crewiis.load_month("later.json").begun) == begun


def test_what_has_begun_is_refused_and_can_only_be_corrected():
    for step in (lambda m: crewiis.move(m, "P3", "C"), lambda m: crewiis.cover(m, "P0")):
        with pytest.raises(InputError, match="it has begun"):
            step(running())
    with pytest.raises(InputError, match=r"B is on P3 .* which overlaps it"):
        crewiis.move(running(), "F1", "B")
    corrected = with_flown_by(running(), "P2", ["R"])
    assert (corrected.begun["P2"], crewiis.check_roster(corrected, corrected.roster)) == (
        ("R",),
        [],
    )
    assert crewiis.move(corrected, "F3", "A").status is Status.FEASIBLE


def test_a_breach_in_the_past_may_not_grow_and_a_fix_covers_it():
    found = crewiis.move(running(), "F3", "A")
    assert "A already has 33:20 of credit, 3:20 over" in found.month.rules["max:A"].sentence(None)
    fix = crewiis.least_fixes(found.month, found.conflicts[0])["max:A"].relaxation
    assert fix.by == 800
    assert crewiis.move(running().relax(fix), "F3", "A").status is Status.FEASIBLE
    assert crewiis.move(running().relax(replace(fix, by=799)), "F3", "A").conflicts


@pytest.mark.parametrize(
    ("line", "more"), [("credit 0:00..1:00", 0), ("run 1", 1), ("break 11", 0)]
)
def test_a_grant_that_the_past_breaks_asks_only_for_no_worse(line, more):
    made = replace(running(), grants=(Grant("G", "A", line),)).relax(Relaxation("max:A"))
    assert crewiis.check_roster(made, made.roster) == []
    assert (crewiis.move(made, "F3", "A").status is Status.FEASIBLE) == bool(more)


def test_an_award_saves_grants_that_bind_and_that_the_next_award_ignores(run):
    assert run(contested(), "award", "-o", "m.json")[0] == 0
    kept = crewiis.load_month("m.json")
    assert [grant.line for grant in kept.grants if grant.crew == "A1"] == [
        "off 2027-01-02",
        "want pairing LIS5 limit 1",
    ]
    assert "grant:A1-1-1" in crewiis.move(kept, "OPO2", "A1").conflicts[0].rules
    junior = next(grant for grant in kept.grants if grant.crew == "C3")
    harms = [harm_of(kept, Relaxation(f"grant:{g.id}")) for g in (kept.grants[0], junior)]
    assert harms[0] > harms[1]
    hostile = replace(kept, grants=(Grant("X", "B2", "want pairing LIS5"),))
    assert crewiis.award(hostile).kept_in().grants == kept.grants


def test_a_sick_call_names_the_grant_that_it_costs():
    kept = crewiis.award(contested(), on_warning=lambda _: None).kept_in()
    found = crewiis.absent(kept, "A1", date(2027, 1, 5))
    assert found.sentences[-1].startswith(
        "Take back what Ann Aldous (A1), seniority 1, was awarded"
    )
    assert not found.is_plain


@pytest.mark.parametrize(("flags", "credit"), [((), 600), (("--unpaid",), 0)])
def test_absent_then_cover_on_the_command_line(run, flags, credit):
    assert run(running(), "absent", "C", "2027-01-09", *flags, "-o", "m.json")[0] == 0
    sick = crewiis.load_month("m.json")
    assert (sick.banked_credit("C"), "F2" in sick.roster) == (credit, False)
    code, answer, _ = run(None, "cover", "F2", "--take", "1", "-o", "out.json", "--json")
    assert (code, answer["repairs"][0]["changes"]) == (
        0,
        [{"person": "R", "gained": ["F2"], "lost": []}],
    )
    covered = crewiis.load_month("out.json")
    assert covered.relaxations == (Relaxation("reserve:R", for_=("F2",)),)
    assert "B was awarded 9 Jan off" in run(None, "cover", "F2", "--why-not", "B")[1]
    assert run(None, "cover", "F2", "--take", "9", "-o", "out.json")[0] == 2


def test_cover_lists_a_reserve_on_call_then_a_line_with_room_then_a_trade():
    crew = [person(name, max_credit=1200, reserve=name in "RQ") for name in "HTURQ"]
    trips = [rotation("X", 2, 3), rotation("Y", 2.5, 4), rotation("Z", 2, 3), rotation("W", 6, 7)]
    standby = [activity("N", "Q", 5, 6, standby="home")]
    made = month(crew, trips, standby, roster={"Y": ["T"], "Z": ["U"], "W": ["U"]})
    found = crewiis.cover(made, "X")
    assert [way.kind for way in found.ways[:3]] == [
        WayKind.RESERVE,
        WayKind.LINE_HOLDER,
        WayKind.TRADE,
    ]
    assert [way.title for way in found.ways[:3]] == [
        "Call out R",
        "Give it to H",
        "T takes it, and passes Y to H",
    ]
    assert found.why_not("Q") == "Q is not on call when X reports."


def test_a_trade_is_saved_with_both_seats_pinned(run):
    free = replace(running(), grants=())
    assert run(free, "move", "F2", "--to", "B", "--swap", "F3", "-o", "out.json")[0] == 0
    assert crewiis.load_month("out.json").pins == {"F2": ("B",), "F3": ("C",)}
    code, answer, _ = run(running(), "move", "F2", "--to", "B", "--swap", "F3", "--json")
    assert (code, "grant:G" in answer["conflicts"][0]["rules"]) == (1, True)
