import json
from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from crewiis import InputError, check_roster, load_month, sample_path
from crewiis.cli.main import main
from crewiis.files.month.writer import month_to_json
from crewiis.generate import bids
from crewiis.generate.airline import Airline, airline_month
from crewiis.generate.causes import Cause
from crewiis.generate.recipes import RECIPES, generate_month
from crewiis.month.limits.coverage import coverage
from crewiis.month.limits.sets import LIMIT_SETS
from crewiis.runtime.resources import SAMPLES
from tests.files.round_trip import validated


def broken_kinds(month, roster):
    return sorted(fault.partition(":")[0] for fault in check_roster(month, roster))


@pytest.mark.parametrize("name", SAMPLES)
def test_generate_reproduces_the_shipped_sample(name, tmp_path):
    assert main(["generate", name, "-o", str(tmp_path / "month.json")]) == 0
    assert load_month(tmp_path / "month.json") == load_month(sample_path(name))
    assert "made" in load_month(sample_path(name)).name


@pytest.mark.parametrize("recipe", [recipe for recipe in RECIPES if recipe not in SAMPLES])
def test_a_seed_decides_the_month_and_the_month_is_valid(recipe):
    month = generate_month(recipe, seed=3)
    assert validated(month) == month
    assert month_to_json(generate_month(recipe, seed=3)) == month_to_json(month)
    assert generate_month(recipe, seed=4).rotations != month.rotations


@example(airline=Airline(rotations=40, breaks=15), seed=1)
@settings(max_examples=60)
@given(
    airline=st.builds(
        Airline,
        rotations=st.none() | st.integers(1, 80),
        crew=st.none() | st.integers(1, 80),
        bases=st.integers(1, 3),
        seats=st.integers(1, 5),
        days_off=st.none() | st.integers(0, 30),
        run=st.none() | st.integers(1, 8),
        reserves=st.integers(0, 3),
        breaks=st.none() | st.integers(0, 15),
        pilots=st.booleans(),
        plant=st.just(()) | st.lists(st.sampled_from(Cause), max_size=4),
    ),
    seed=st.integers(0, 99),
)
def test_any_sizes_give_a_refusal_or_a_month_whose_roster_only_causes_break(airline, seed):
    try:
        month, roster = airline_month(airline, seed)
    except InputError as error:
        places = {problem.place for problem in error.problems}
    else:
        places = set()
        assert validated(month) == month
        assert airline.rotations in (None, len(month.rotations))
        assert airline.crew in (None, len(month.crew))
        assert sum(person.reserve for person in month.crew) == airline.reserves
        assert bool(check_roster(month, roster)) == bool(airline.plant)
    assert places <= {"crew", "rotations", "plant"}


@pytest.mark.parametrize("limits", LIMIT_SETS)
@pytest.mark.parametrize("seed", range(2))
def test_the_hidden_roster_of_pilots_keeps_every_limit(limits, seed):
    rules = {"days_off": 12, "run": 4 + seed, "breaks": 3, "reserves": 1, "limits": limits}
    month, roster = airline_month(Airline(70, seats=1 + seed, pilots=True, **rules), seed)
    assert validated(month) == month
    assert not check_roster(month, roster)
    assert not coverage(month).warnings
    assert {person.fleets for person in month.crew} == {("320",), ("787",)}
    assert all(trip.flight_minutes == trip.credit for trip in month.rotations)


@pytest.mark.parametrize("limits", ["far117", "easa", "car700"])
def test_each_cause_among_pilots_breaks_one_rule(limits):
    plant = (*tuple(Cause)[:5], Cause.LIMIT)
    month, roster = airline_month(Airline(140, seats=1, pilots=True, limits=limits, plant=plant), 0)
    assert broken_kinds(month, roster) == ["activity", "max", "max", "min", "qual", "qual"]


@pytest.mark.parametrize("name", ["sample", "feasible", "pilots"])
def test_no_first_name_is_repeated_in_a_sample(name):
    crew = load_month(sample_path(name)).crew
    assert len({person.name.split()[0] for person in crew}) == len(crew)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("plant", "kinds"),
    [
        ((), []),
        ((Cause.STACK,), ["qual"]),
        ((Cause.CEILING,), ["max"]),
        ((Cause.FLOOR,), ["min"]),
        ((Cause.PARITY,), ["max"]),
        ((Cause.PEAK,), ["activity"]),
        (tuple(Cause)[:5], ["activity", "max", "max", "min", "qual"]),
    ],
)
def test_the_hidden_roster_breaks_one_rule_a_cause(plant, kinds, seed):
    month, roster = airline_month(Airline(days_off=10, run=6, reserves=2, plant=plant), seed)
    assert broken_kinds(month, roster) == kinds


@pytest.mark.parametrize(
    ("cause", "limit", "share"), [("shortage", "max_credit", 0.98), ("surplus", "min_credit", 1.02)]
)
def test_an_imbalance_is_two_percent_of_the_flying(cause, limit, share):
    month = generate_month(plant=[cause, "ceiling"], reserves=2)
    flying = sum(rotation.credit * rotation.seats for rotation in month.rotations)
    line_holders = [person for person in month.crew if not person.reserve]
    room = sum(getattr(person, limit) - month.banked_credit(person.id) for person in line_holders)
    assert room / flying == pytest.approx(share, abs=0.001)


@pytest.mark.parametrize("recipe", [bids.PLAIN, bids.DAYS, bids.MINUTES])
def test_bids_follow_the_thesis_and_their_seats_can_be_filled(recipe):
    month, roster = bids.bids_month(recipe, seed=1)
    assert len(month.rotations) == recipe.rotations
    assert set(Counter(p for r in month.rotations for p in r.eligible).values()) == {20}
    assert max(rotation.seats for rotation in month.rotations) == 7
    assert max(len(rotation.requires) for rotation in month.rotations) == recipe.requirements
    assert not check_roster(month, roster, [r for r in month.rules if r.startswith("cover:")])


def test_bids_in_minutes_have_crew_for_75_hours_each():
    month, _ = bids.bids_month(replace(bids.MINUTES, rotations=400), seed=0)
    flying = sum(rotation.credit * rotation.seats for rotation in month.rotations)
    assert len(month.crew) == round(flying / 4500)
    assert all(135 <= rotation.credit <= 2335 for rotation in month.rotations)


def test_the_command_passes_its_options_on(tmp_path, capsys):
    path = tmp_path / "month.json"
    options = "--rotations 60 --crew 50 --bases 2 --seats 3 --days-off 9 --run 5 --reserves 2"
    assert main(["generate", *options.split(), "--plant", "floor", "-o", str(path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {"output": str(path), "rotations": 60, "crew": 50}
    sizes = {"rotations": 60, "crew": 50, "bases": 2, "seats": 3, "reserves": 2}
    assert load_month(path) == generate_month(**sizes, days_off=9, run=5, plant=["floor"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--rotations 0", "rotations: expected 1 to 50,000, got 0"),
        ("--rotations 50000 --seats 100", "crew: this month would have"),
        ("--rotations 500 --crew 10", "10 people at YUL are too few for 500 rotations"),
        ("--plant stack,gremlins", "'gremlins' is not one of stack, ceiling"),
        ("--plant shortage --plant surplus", "only one shortage or surplus"),
        ("--plant stack --run 2", "allow a run of 4"),
        ("bids-days --bases 2", "bases: the recipe bids-days has no such option"),
        ("bids-days --crew 2", "crew: 2 are too few to fly 300 rotations"),
        ("--limits easa", "only --pilots gives"),
        ("--pilots --limits far121-cabin --plant limit", "--limits that cap flight time"),
        ("natural --slack nan", "slack: expected 0 to 100"),
        ("sample --seed 2", "seed: the recipe sample has no such option"),
    ],
)
def test_impossible_wishes_are_refused_with_the_cause(options, message, tmp_path, capsys):
    assert main(["generate", *options.split(), "-o", str(tmp_path / "month.json")]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "month.json").exists()
