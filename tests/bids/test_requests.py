"""The steps that a question adds are data of the month: they are copied, saved and relaxed."""

import json
import pickle
from dataclasses import replace

import pytest

import crewiis
from crewiis import InputError, Relaxation, Status
from crewiis.files.month.reader import month_from_dict
from crewiis.files.month.writer import month_to_json
from crewiis.month.bids.checking import read_bids
from crewiis.month.edits import Table, remove_row
from crewiis.workflows.moves import Move, try_move
from tests.bids.months import contested
from tests.bids.truth import case

pytestmark = pytest.mark.filterwarnings("ignore::crewiis.InputWarning")
STEP = "bid:C3:1:1"


def reloaded(month):
    return month_from_dict(json.loads(month_to_json(month)))


def refused():
    return crewiis.ask(contested(), "C3", "want pairing LIS5").month


def test_every_step_comes_back_from_a_file_as_the_same_rule():
    exceptions = 0
    for seed in range(120):
        made = case(seed).month
        steps = [step for bid in read_bids(made)[0] for line in bid for step in line.asked()]
        asked = made.with_steps(steps)
        for copy in (reloaded(asked), replace(asked), pickle.loads(pickle.dumps(asked))):
            assert (copy, list(copy.steps.values())) == (asked, steps), seed
            assert copy.without_steps == made, seed
        exceptions += any(request.except_ for request in asked.requests)
    assert exceptions


def test_a_step_is_locked_until_it_is_unlocked_and_then_can_be_relaxed(tmp_path):
    with pytest.raises(InputError, match="locked"):
        refused().relax(Relaxation(STEP))
    assert crewiis.diagnose(reloaded(refused())).status is Status.INFEASIBLE
    withdrawn = refused().unlock(STEP).relax(Relaxation(STEP))
    crewiis.save_month(withdrawn, tmp_path / "month.json")
    crewiis.export_workbook(withdrawn, tmp_path / "month.xlsx")
    assert crewiis.load_month(tmp_path / "month.json") == withdrawn
    assert crewiis.import_tables([tmp_path / "month.xlsx"]) == withdrawn
    assert crewiis.diagnose(withdrawn).status is Status.FEASIBLE
    assert withdrawn.without_steps == contested()


@pytest.mark.parametrize("goal", crewiis.Goal)
def test_a_repair_may_withdraw_a_step_that_is_unlocked(goal):
    crew = [
        replace(member, max_credit=0) if member.id == "C3" else member
        for member in contested().crew
    ]
    asked = crewiis.ask(replace(contested(), crew=crew), "A1", "credit 0:00..5:00").month
    month = asked.unlock("bid:A1:1:1")
    for rule in month.rules.keys() - {"bid:A1:1:1"}:
        month = month.lock(rule)
    [repair] = crewiis.repair(month, goal=goal).repairs
    assert repair.relaxations == (Relaxation("bid:A1:1:1"),)


def test_a_move_is_saved_too_and_goes_with_its_rotation():
    kept = contested().with_roster({"OPO2": ["A1"], "FAO2": ["B2"], "LIS5": ["A1"]})
    moved = try_move(kept, Move("LIS5", "B2", "A1")).month
    assert reloaded(moved).steps == moved.steps
    assert len(moved.steps) == 2
    gone = remove_row(moved, Table.ROTATIONS, "LIS5")
    assert (reloaded(gone).requests, gone.locked) == ((), ())


def test_an_award_sets_the_requests_aside():
    def outcomes(month):
        return [(step.id, step.outcome) for step in crewiis.award(month).steps]

    assert outcomes(refused()) == outcomes(contested())


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"crew": "nobody"}, 'unknown crew id "nobody"'),
        ({"line": "wnat pairing LIS5"}, 'did you mean "want"'),
        ({"line": "run 3", "step": 2}, "the line has no step 2"),
        ({"step": 10**9}, "the line has no step"),
        ({"line": "", "takes": "R9"}, 'unknown rotation id "R9"'),
        ({"takes": "LIS5"}, "expected one of"),
    ],
)
def test_a_bad_request_is_refused_with_its_place(change, fault):
    document = json.loads(month_to_json(refused()))
    document["requests"][0] |= change
    with pytest.raises(InputError, match=rf"^requests\[0\].*{fault}[^\n]*$"):
        month_from_dict(document)


def test_only_a_month_with_requests_needs_version_3():
    document = json.loads(month_to_json(refused()))
    assert (document["version"], json.loads(month_to_json(contested()))["version"]) == (3, 2)
    with pytest.raises(InputError, match="frozen_until: it needs a roster"):
        month_from_dict(document | {"frozen_until": "2027-01-03"})


def test_standby_binds_in_version_3_and_stays_unused_when_a_month_becomes_that():
    document = json.loads(month_to_json(contested()))
    times = {"start": "2027-03-01T06:00Z", "end": "2027-03-01T07:00Z"}
    document["activities"] = [{"id": "S", "crew": document["crew"][0]["id"], **times}]
    document["activities"][0]["standby"] = "home"
    assert month_from_dict(document | {"version": 3}).activities[0].standby == "home"
    earlier = month_from_dict(document | {"grants": ["mine"]}, lambda _: None)
    saved = json.loads(month_to_json(replace(earlier, requests=refused().requests)))
    again = month_from_dict(saved, lambda _: None)
    assert again.extra == {"grants_unused": ["mine"]}
    assert again.activities[0].extra == {"standby_unused": "home"}
