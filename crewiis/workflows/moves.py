"""Changing who flies what in a kept roster: moving one rotation by hand, or evening it all out."""

from contextlib import suppress
from dataclasses import dataclass

from crewiis.month.bids.steps import requested_rule
from crewiis.month.checker import check_roster
from crewiis.month.edits import unpin, with_pins
from crewiis.month.intervals import overlap
from crewiis.month.month import Month
from crewiis.month.records import Request, Roster
from crewiis.month.results.diagnosis import Diagnosis
from crewiis.month.rules import PersonRule, RotationRule, rule_id
from crewiis.runtime.control import Control, Stopped
from crewiis.runtime.errors import InputError
from crewiis.workflows.diagnose import diagnose


def even_roster(month: Month, roster: Roster, control: Control | None = None) -> Roster:
    """Even out a legal roster: the same share of each credit window, and work in every week.

    When stopped, it returns the roster as far as it has come, which is always legal.
    """
    if faults := check_roster(month, roster):
        raise InputError.at("roster", f"only a legal roster can be evened out, but {faults[0]}")
    from crewiis.solver.keeping import rosters
    from crewiis.workflows.engine import compile_month

    control = control or Control()
    with suppress(Stopped):
        return rosters.even_roster(compile_month(month, control), roster, control)
    return roster


@dataclass(frozen=True)
class Move:
    """A rotation's seat goes to `taker`, from `giver` or from open time."""

    rotation: str
    taker: str
    giver: str | None = None


def try_move(month: Month, move: Move, control: Control | None = None) -> Diagnosis:
    """Find the roster nearest the kept one that has a move, or the rules that forbid it.

    Raises `InputError` if the taker isn't eligible for the rotation, or is already on it.
    """
    trip, taker = month.rotation_by_id[move.rotation], month.person_by_id[move.taker]
    if not month.is_eligible(trip, taker):
        why = " ".join(filter(None, trip.pool_key)) if trip.eligible is None else "its own list of"
        raise InputError.at(trip.id, f"it is for {why} crew, so {taker.label} may not fly it")
    if move.taker in (month.roster or {}).get(trip.id, ()):
        raise InputError.at(trip.id, f"{taker.label} already flies it")
    month = _without_givers_pin(month, move)
    halves = [Request(move.taker, takes=trip.id)]
    halves += [Request(move.giver, gives_up=trip.id)] if move.giver else []
    return diagnose(month.with_steps(requested_rule(month, half) for half in halves), control)


def with_move(found: Diagnosis, move: Move) -> Month:
    """Keep the roster that `try_move` found, and pin the move so that no later change undoes it."""
    month = found.month.without_steps.with_roster(found.roster)
    return with_pins(month, move.taker, [move.rotation])


def _without_givers_pin(month: Month, move: Move) -> Month:
    """Moving a pinned rotation again moves its pin, unless that is locked."""
    if move.giver is None or move.giver not in month.pins.get(move.rotation, ()):
        return month
    is_locked = rule_id("assigned", move.rotation, move.giver) in month.locked
    return month if is_locked else unpin(month, move.rotation, move.giver)


def ready_takers(month: Month, rotation: str, giver: str | None = None) -> set[str]:
    """Find who can add a rotation to their kept line just as it is, within all their own rules.

    The rotation's qualifications must hold too. The giver's minimum may still need other changes.
    """
    trip, kept = month.rotation_by_id[rotation], month.roster or {}
    staying = [person for person in kept.get(rotation, ()) if person != giver]
    lines, takers = month.tally(kept), set[str]()
    needs = [r for r in month.rules.about(trip) if isinstance(r, RotationRule) and r.qualification]
    for person in set(month.eligible(trip)).difference(kept.get(rotation, ())):
        line = lines.line(person)
        if len(staying) < trip.seats and not any(overlap(trip.span, t.span) for t in line):
            tally = month.tally({**{t.id: [person] for t in line}, rotation: [*staying, person]})
            own = (
                r
                for r in month.rules.about(month.person_by_id[person])
                if isinstance(r, PersonRule)
            )
            if not any(rule.shortfall(tally) for rule in (*needs, *own)):
                takers.add(person)
    return takers
