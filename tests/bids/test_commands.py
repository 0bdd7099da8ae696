"""`ask`, `award`, and `verify` on an award."""

import copy
import json
from dataclasses import replace

import pytest

from crewiis import Control, award, check_roster, load_month, save_month
from crewiis.cli.main import main
from crewiis.explain.awards import award_headline, award_summary
from crewiis.files.answers.writer import award_json
from crewiis.month.results.awards import Decision, Outcome
from crewiis.runtime.control import Stopped
from crewiis.solver.award import bases
from crewiis.solver.award.promises import Promises
from crewiis.solver.award.step import StepSettler
from tests.bids.months import WEEK, bidders, contested
from tests.builders import month, person, rotation, six_rotations

pytestmark = pytest.mark.filterwarnings("ignore::crewiis.InputWarning")


@pytest.fixture
def run(capsys, tmp_path):
    def run_json(command, *words, month=None):
        save_month(month or contested(), tmp_path / "month.json")
        code = main([command, str(tmp_path / "month.json"), *map(str, words), "--json"])
        return code, json.loads(capsys.readouterr().out)

    return run_json


@pytest.fixture
def verify(run, tmp_path):
    def check(answer, *options):
        (tmp_path / "answer.json").write_text(json.dumps(answer))
        code, verdict = run("verify", tmp_path / "answer.json", *options)
        return code, " ".join(verdict.get("findings") or verdict["errors"])

    return check


@pytest.fixture(scope="module")
def stored():
    return json.loads(json.dumps(award_json(award(contested(), on_warning=lambda _: None))))


def test_ask_answers_yes_no_or_what_is_wrong(run):
    code, answer = run("ask", "A1", "want pairing LIS5")
    assert (code, answer["roster"]["LIS5"]) == (0, ["A1"])
    code, answer = run("ask", "C3", "want pairing LIS5")
    assert (code, set(answer["conflicts"][0]["rules"])) == (1, {"bid:C3:1:1", "activity:X9"})
    for who, line, advice in (("Ann", "run 3", "did you mean A1?"), ("A1", "rnu 3", '"run"?')):
        code, answer = run("ask", who, line)
        assert code == 2
        assert advice in answer["errors"][0]


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("off 2027-01-03", "off by request"),
        ("avoid pairing A", "avoiding"),
        ("want days > 9", "1 trip short. No rotation that #1 is eligible for matches."),
        ("credit 1:00..2:00", "between 1:00 and 2:00"),
        ("credit 70:00..80:00", "at most 10:00"),
        ("run 1", "days in a row"),
        ("break 20", "0 breaks of 20 days"),
    ],
)
def test_ask_refuses_every_form_of_line_with_a_plain_no(line, reason, capsys, tmp_path):
    trips = [rotation("A", 2, 5, credit=300), rotation("B", 20, 23, credit=300)]
    save_month(month([person("1")], trips), tmp_path / "month.json")
    assert main(["ask", str(tmp_path / "month.json"), "1", line]) == 1
    said = " ".join(capsys.readouterr().out.split())
    assert said.startswith("No: ")
    assert reason in said


def test_award_lists_the_steps_and_saves_the_roster(run, tmp_path):
    code, answer = run("award", "-o", tmp_path / "awarded.json")
    denied = [step["id"] for step in answer["steps"] if step["outcome"] == "denied"]
    assert (code, answer["complete"], len(answer["steps"])) == (0, True, 9)
    assert denied == ["bid:A1:3:1", "bid:B2:1:1", "bid:B2:2:1", "bid:C3:1:1"]
    assert "the month has no pairing NOWHERE" in answer["warnings"][0]
    assert list(load_month(tmp_path / "awarded.json").roster["LIS5"]) == ["A1"]


def test_the_text_of_an_award_goes_down_the_list(tmp_path, capsys):
    save_month(contested(), tmp_path / "month.json")
    assert main(["award", str(tmp_path / "month.json")]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert text.index("Ann Aldous (A1), seniority 1") < text.index("Bob Birch (B2), seniority 2")
    assert "2 Jan off, denied: At 09:36 on 2 Jan the flying needs 2 crew" in text
    assert "5 granted and 4 denied" in text


def test_award_exits_as_the_other_commands_do(run, tmp_path):
    ann, bob, cy = contested().crew
    bad = replace(contested(), crew=(replace(ann, bid=["of"]), replace(bob, seniority=None), cy))
    code, answer = run("award", month=bad)
    assert (code, len(answer["errors"])) == (2, 2)
    code, answer = run("award", "-o", tmp_path / "none.json", month=six_rotations())
    assert (code, answer["status"], "steps" in answer) == (1, "infeasible", False)
    assert run("award", "-o", tmp_path / "none.json", "--time-limit", 0)[0] == 3
    assert not (tmp_path / "none.json").exists()


def test_a_stopped_award_keeps_what_is_settled(stored, verify):
    control = Control(on_progress=lambda now: "Awarding" in now.message and control.stop())
    found = award(contested(), control)
    outcomes = {step["id"]: step["outcome"] for step in stored["steps"]}
    assert not found.complete
    assert all(d.outcome in ("undecided", outcomes[d.id]) for d in found.steps)
    assert found.steps[0].outcome == "granted"
    assert not check_roster(found.month, found.roster)
    assert "best" not in award_headline(found)
    assert "better award may exist" in award_summary(found)
    for decision in found.steps:
        if decision.outcome == "undecided":
            assert "neither granted nor denied" in decision.reason
            assert not decision.conflict
    code, findings = verify(award_json(found))
    assert code == 0
    assert "may not be the best award" in findings


def test_verify_accepts_an_award_only_when_it_has_proved_it_again(stored, verify):
    code, findings = verify(stored)
    assert code == 0
    assert "4 denials rest on earlier grants" in findings
    code, findings = verify(stored, "--time-limit", 0)
    assert code == 3
    assert verify(stored, "--checker", "dsatur")[0] == 2
    assert verify(stored | {"steps": [{"id": "bid:A1:1:1", "outcome": "maybe"}]})[0] == 2


def change(place, **fields):
    return lambda answer: answer["steps"][place].update(fields)


def swap_two(answer):
    answer["steps"][0], answer["steps"][1] = answer["steps"][1], answer["steps"][0]


@pytest.mark.parametrize(
    ("tamper", "fault"),
    [
        (swap_two, "bid:A1:1:1 is due, but there the list has bid:A1:2:1"),
        (lambda answer: answer["steps"].pop(), "bid:C3:3:1 is due, but there the list ends"),
        (lambda answer: answer.pop("steps"), "bid:A1:1:1 is due"),
        (lambda answer: answer["steps"].append(answer["steps"][0]), "comes after the last"),
        (lambda answer: answer.pop("roster"), "not the status feasible and a roster"),
        (lambda answer: answer["roster"].pop("OPO2"), "cover:OPO2 is broken"),
        (lambda answer: answer["roster"].update(LIS5=["B2"]), "bid:A1:2:1 is broken"),
        (change(3, outcome="granted"), "bid:B2:1:1 is broken"),
        (change(3, outcome="undecided"), "says that it is complete"),
        (change(3, conflict=[]), "no conflict with that step in it"),
        (change(3, conflict=["bid:B2:1:1", "cover:OPO2"]), "its rules can all be met"),
        (change(3, conflict=["bid:B2:1:1", "bid:C3:3:1"]), "rests on bid:C3:3:1, which is neither"),
        (change(3, conflict=["bid:B2:1:1", "bid:A1:3:1"]), "rests on bid:A1:3:1"),
        (change(3, conflict=["bid:B2:1:1", "max:B2"]), "rests on max:B2"),
        (change(8, outcome="denied", conflict=["bid:C3:3:1"]), "own roster meets that step"),
    ],
)
def test_verify_finds_a_tampered_award_wrong(stored, verify, tamper, fault):
    answer = copy.deepcopy(stored)
    tamper(answer)
    code, findings = verify(answer)
    assert code == 1
    assert fault in findings


def rivals_for_a_day():
    crew = bidders(["off 2027-01-05"], ["off 2027-01-05", "off 2027-01-02"])
    made = month(crew, [rotation("OPO2", 1.3, 1.8), rotation("LIS5", 4.3, 4.8)], period=WEEK)
    return made.with_roster({"OPO2": ["B2"], "LIS5": ["A1"]})


def hold_up(monkeypatch, step, times):
    """Let a step run out of time at first, and at last stop the award if it is still in the way."""
    settle, tries = StepSettler.settle, []

    def slow(settler):
        promises = settler._promises
        if promises.problem.rule(promises.newest).id == step and len(tries) < times:
            tries.append(step)
            if len(tries) == times > 1:
                settler._control._trunk.stop()
            raise Stopped
        return settle(settler)

    monkeypatch.setattr(Promises, "steer", lambda *_: False)
    monkeypatch.setattr(StepSettler, "settle", slow)


def test_a_late_grant_comes_before_a_juniors(monkeypatch):
    hold_up(monkeypatch, "bid:A1:1:1", 1)
    found = award(rivals_for_a_day())
    assert [step.outcome for step in found.steps] == ["granted", "denied", "granted"]
    assert found.roster == {"OPO2": ["A1"], "LIS5": ["B2"]}


def test_no_junior_gets_what_a_senior_waits_for_and_the_award_goes_on_later(
    monkeypatch, run, tmp_path
):
    hold_up(monkeypatch, "bid:A1:1:1", 2)
    made, saved = rivals_for_a_day(), tmp_path / "award.json"
    code, answer = run("award", "-o", tmp_path / "kept.json", month=made)
    assert [step["outcome"] for step in answer["steps"]] == ["undecided", "undecided", "granted"]
    assert "Ann Aldous (A1) at seniority 1 and Bob" in answer["warnings"][-1]
    saved.write_text(json.dumps(answer))
    later, answer = run("award", "--continue", saved, month=load_month(tmp_path / "kept.json"))
    assert (code, later) == (3, 0)
    assert [step["outcome"] for step in answer["steps"]] == ["granted", "denied", "granted"]
    code, answer = run("award", "--continue", saved, month=replace(made, crew=made.crew[::-1]))
    assert (code, "this one has changed" in answer["errors"][0]) == (2, True)
    saved.write_bytes(saved.read_bytes().replace(b'"undecided"', b'"granted"'))
    code, answer = run("award", "--continue", saved, month=made)
    assert (code, "not as `award --json` printed it" in answer["errors"][0]) == (2, True)


@pytest.mark.parametrize(
    ("limits", "kind"), [({"max_credit": 600}, "hire"), ({"min_credit": 1200}, "reserve")]
)
def test_a_short_or_overstaffed_month_is_offered_a_plan(run, limits, kind):
    trips = [rotation(f"R{day}", day, day + 0.5) for day in (1, 2, 3)]
    made = month(bidders(["off Sat"], ["off Sun"], **limits), trips, period=WEEK)
    code, answer = run("award", month=made)
    assert (code, answer["groups"]) == (1, run("plan", "--spare", "2:00", month=made)[1]["groups"])
    assert kind in [option["kind"] for option in answer["groups"][0]["options"]]


def test_a_month_too_tight_to_settle_is_offered_room(monkeypatch):
    def give_up(problem, roster, bids, *_):
        steps = (line.listed[0] for bid in bids for line in bid)
        return roster, [Decision(step, Outcome.UNDECIDED) for step in steps]

    monkeypatch.setattr(bases, "award_bases", give_up)
    made = rivals_for_a_day()
    assert not award(made).plans
    [plan] = award(replace(made, crew=[replace(p, max_credit=610) for p in made.crew])).plans
    assert plan.options
    assert all(option.room.each >= 120 for option in plan.options)


def lopsided():
    crew = [person(id, min_credit=0, max_credit=3000) for id in "AB"]
    trips = [rotation(f"R{day}", day, day + 0.5) for day in (1, 8, 15, 22)]
    return month(crew, trips).with_roster({trip.id: ["A"] for trip in trips})


def test_a_kept_roster_is_evened_out_only_on_request(run, tmp_path):
    code, answer = run("roster", month=lopsided())
    assert (code, answer["origin"], answer["changes"]) == (0, "kept", [])
    code, answer = run("roster", "--even", "-o", tmp_path / "even.json", month=lopsided())
    saved = load_month(tmp_path / "even.json")
    assert (code, answer["origin"], len(answer["changes"])) == (0, "evened", 2)
    assert {trip: list(team) for trip, team in saved.roster.items()} == answer["roster"]
    assert [saved.tally(saved.roster).credit(id) for id in "AB"] == [1200, 1200]
    assert "warnings" not in answer
    _, answer = run("roster", "--even", month=contested().with_roster(award(contested()).roster))
    assert "may undo an award" in answer["warnings"][-1]


def test_a_repair_of_a_kept_roster_is_saved_near_it(run, tmp_path):
    made = lopsided()
    ill = replace(made, rotations=(*made.rotations, rotation("X", 3, 4, requires={"JA": 1})))
    code, answer = run("repair", "-o", tmp_path / "fixed.json", month=ill)
    saved = load_month(tmp_path / "fixed.json")
    assert (code, check_roster(saved, saved.roster)) == (0, [])
    assert {t: list(team) for t, team in saved.roster.items()} == answer["repairs"][0]["roster"]
    assert all(saved.roster[trip] == team for trip, team in made.roster.items())
