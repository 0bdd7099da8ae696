"""Frozen months and grants, and the day's work on them, compared with every roster."""

import os
from itertools import product

import pytest

import crewiis
from crewiis import InputError, Status
from crewiis.month.calendar import dates_touched
from crewiis.workflows.ways import WayKind
from tests.running.truth import frozen, running

MONTHS = int(os.environ.get("CREWIIS_TEST_MONTHS", "64"))
BATCHES = pytest.mark.parametrize("seeds", [range(n, MONTHS, 4) for n in range(4)])


@BATCHES
def test_verdicts_conflicts_and_the_checker(seeds):
    for seed in seeds:
        month, truth = frozen(seed)
        found = crewiis.diagnose(month, find_all=True)
        assert (found.status is Status.FEASIBLE) == bool(truth.legal), seed
        assert found.roster is None or truth.is_legal(found.roster), seed
        for conflict in found.conflicts:
            assert not truth.feasible(conflict.rules), seed
            for rule in conflict.rules if conflict.irreducible else ():
                assert truth.feasible(set(conflict.rules) - {rule}), seed
            assert crewiis.explain_conflict(month, conflict).text
        for roster in truth.rosters[:: 1 + len(truth.rosters) // 20]:
            assert (not crewiis.check_roster(month, roster)) == truth.is_legal(roster), seed


@BATCHES
def test_repairs_keep_the_past_and_are_least(seeds):
    for seed in seeds:
        month, truth = frozen(seed)
        for goal in crewiis.Goal if not truth.legal else ():
            for repair in crewiis.repair(month, count=1, goal=goal).repairs:
                relaxed = truth.of(month.relax(*repair.relaxations))
                assert relaxed.is_legal(repair.roster), seed
                if repair.optimal and not month.open_time and not month.limits:
                    assert len(repair.relaxations) == min(map(len, truth.gaps)), seed


def lines_changed(before, after):
    pairs = ({(t, p) for t, team in roster.items() for p in team} for roster in (before, after))
    return {person for _, person in set.symmetric_difference(*pairs)}


def sick_calls(seeds):
    for seed in seeds:
        month, truth = running(seed)
        for trip in month.ahead.rotations:
            for person in month.roster.get(trip.id, ())[:1]:
                day = dates_touched(trip, month.calendar.zone)[0]
                if month.period.start <= day <= month.period.end:
                    yield seed, month, truth, trip, person, day


@BATCHES
def test_a_sick_call_changes_one_line_and_cover_lists_all_who_can_take_it(seeds):
    for seed, month, truth, trip, person, day in sick_calls(seeds):
        sick = crewiis.absent(month, person, day, paid=bool(seed % 3)).month
        assert lines_changed(month.roster, sick.roster) == {person}, seed
        assert truth.of(sick).is_legal(sick.roster), seed
        found = crewiis.cover(sick, trip.id)
        for way in filter(None, (*found.ways, found.chain() if seed % 4 == 0 else None)):
            assert truth.of(way.month).is_legal(way.roster), seed
            assert len(way.roster[trip.id]) > len(sick.roster.get(trip.id, ())), seed
            assert lines_changed(sick.roster, way.roster) == {c.person.id for c in way.changes}
        listed = {w.changes[0].person.id for w in found.ways if w.kind is WayKind.LINE_HOLDER}
        for other in (p for p in sick.crew if not p.reserve and not trip.requires):
            taken = {**sick.roster, trip.id: (*sick.roster.get(trip.id, ()), other.id)}
            can = truth.of(sick).is_legal(taken)
            assert (other.id in listed, not found.why_not(other.id)) == (can, can), seed


@BATCHES
def test_moves_and_trades_are_granted_exactly_when_a_roster_has_them(seeds):
    for seed in seeds:
        month, truth = running(seed)
        seats = [(t.id, p) for t in month.ahead.rotations for p in month.roster.get(t.id, ())]
        moves = [(trip, giver, p.id, None) for (trip, giver), p in product(seats[:2], month.crew)]
        moves += [(a, p, q, b) for (a, p), (b, q) in product(seats[:2], seats) if a != b]
        for trip, giver, taker, swap in (move for move in moves if move[1] != move[2]):
            halves = [(trip, giver, taker), *[(swap, taker, giver)] * bool(swap)]

            def has_it(roster, halves=halves):
                return all(
                    p not in roster.get(t, ()) and q in roster.get(t, ()) for t, p, q in halves
                )

            if any(taker in month.roster.get(own, ()) for own, _, taker in halves):
                continue
            try:
                roster = crewiis.move(month, trip, taker, giver=giver, swap=swap).roster
            except InputError:
                roster = None
            assert (roster is not None) == any(map(has_it, truth.legal)), seed
            assert roster is None or (has_it(roster) and truth.is_legal(roster)), seed
