"""Changing who flies what in a kept roster: moving one rotation by hand, or evening it all out."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from crewiis.month.bids.steps import requested_rule
from crewiis.month.checker import check_roster
from crewiis.month.edits import unpin, with_pins
from crewiis.month.month import Month
from crewiis.month.records import Person, Request, Roster, Rotation
from crewiis.month.results.diagnosis import Diagnosis
from crewiis.month.rules import rule_id
from crewiis.month.rules.staffing import CoverRule, QualificationRule
from crewiis.month.validation import kept_roster, known_person, known_rotation, require_valid
from crewiis.runtime.control import Control, Stopped
from crewiis.runtime.errors import InputError
from crewiis.runtime.status import Status
from crewiis.workflows.diagnose import diagnose
from crewiis.workflows.leave_open import require_not_begun, without_lifts
from crewiis.workflows.ways import Break, KeptLines, Way, WayKind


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
    """A rotation's seat goes to `taker`, from `giver` or from open time.

    In a trade, the giver gets the taker's seat on `swap` in return.
    """

    rotation: str
    taker: str
    giver: str | None = None
    swap: str | None = None

    @property
    def halves(self) -> list["Move"]:
        """The one or two seats that change hands."""
        back = [Move(self.swap, self.giver, self.taker)] if self.swap and self.giver else []
        return [replace(self, swap=None), *back]


def move(
    month: Month,
    rotation: str,
    to: str,
    control: Control | None = None,
    *,
    giver: str | None = None,
    swap: str | None = None,
) -> Diagnosis:
    """Ask, as `ask` does, whether a seat can go `to` someone, perhaps in return for `swap`.

    The roster of a yes changes few lines of the kept one. Raises `InputError` for a rotation that
    has begun, and for a person who is not eligible for it.
    """
    require_valid(month)
    return try_move(month, checked_move(month, Move(rotation, to, giver, swap)), control)


def checked_move(month: Month, move: Move) -> Move:
    """Name the giver where only one person can be. Raises `InputError` for what can't be meant."""
    team = kept_roster(month).get(move.rotation, ())
    if (
        move.giver is None
        and len(team) == 1
        and (move.swap or known_rotation(month, move.rotation).seats == 1)
    ):
        move = replace(move, giver=team[0])
    if move.swap and move.giver is None:
        raise InputError.at(
            known_rotation(month, move.rotation).id, "say who gives it up in the trade"
        )
    return move


def move_steps(month: Month, move: Move) -> Month:
    """Make a move a month's rules. Raises `InputError` for what no roster could allow."""
    lines, requests = KeptLines(month), []
    for half in move.halves:
        require_not_begun(month, half.rotation)
        trip, taker = month.rotation_by_id[half.rotation], known_person(month, half.taker)
        if bar := lines.bar(taker, trip, giving_up=[t.id for t in lines.tally.line(taker.id)]):
            raise InputError.at(trip.id, bar)
        if half.giver and known_person(month, half.giver).id not in lines.roster.get(trip.id, ()):
            raise InputError.at(trip.id, f"{month.person_by_id[half.giver].label} does not fly it")
        requests += [Request(half.taker, takes=trip.id)]
        requests += [Request(half.giver, gives_up=trip.id)] if half.giver else []
    month = _without_givers_pins(month, move)
    return month.with_steps(requested_rule(month, request) for request in requests)


def try_move(month: Month, move: Move, control: Control | None = None) -> Diagnosis:
    """Find the roster nearest the kept one that has a move, or the rules that forbid it."""
    asked = move_steps(month, move)
    return plain_yes(asked, move) or diagnose(asked, control)


def plain_yes(asked: Month, move: Move) -> Diagnosis | None:
    """Answer with no search, if the move is legal with no other seat changed."""
    way = direct_move(asked.without_steps, move)
    if way is None or way.relaxations or check_roster(asked, way.roster):
        return None
    if any(change.lost for change in way.changes if not move.swap and change.gained):
        return None
    roster = {trip: list(team) for trip, team in way.roster.items()}
    return Diagnosis(asked, Status.FEASIBLE, roster, complete=True, draft=roster)


def direct_move(month: Month, move: Move) -> Way | None:
    """Make a move and change nobody else's line, relaxing what that needs. None if nothing could.

    What a taker flies at that time goes into open time.
    """
    lines, teams = KeptLines(_without_givers_pins(month, move)), dict[str, list[str]]()
    for half in move.halves:
        trip, taker = month.rotation_by_id[half.rotation], month.person_by_id[half.taker]
        staying = [own for own in lines.roster.get(trip.id, ()) if own != half.giver]
        given_up = [other.rotation for other in move.halves if other.giver == taker.id]
        clashing = [] if move.swap else [own.id for own in lines.overlapping(taker, trip)]
        if len(staying) >= trip.seats or lines.bar(taker, trip, given_up + clashing):
            return None
        teams |= {own: [p for p in lines.roster[own] if p != taker.id] for own in clashing}
        teams[trip.id] = [*staying, taker.id]
    covers = (month.rules.get(rule_id(CoverRule.kind, own)) for own in clashing)
    breaks = [*(Break(rule, 1, lines.tally) for rule in covers if rule), *lines.breaks(teams)]
    if any(each.rule.is_law or each.rule.id in month.locked for each in breaks):
        return None
    way = lines.way(WayKind.EXCEPTION, "", teams, [each.relaxation for each in breaks])
    return replace(way, month=_pinned(way.month, move))


def with_move(found: Diagnosis, move: Move) -> Month:
    """Keep the roster that `try_move` found, and pin the move so that no later change undoes it."""
    leaving = {half.rotation: [half.giver] for half in move.halves if half.giver}
    month = without_lifts(found.month.without_steps, leaving)
    return _pinned(month.with_roster(found.roster), move)


def _pinned(month: Month, move: Move) -> Month:
    for half in move.halves:
        month = with_pins(month, half.taker, [half.rotation])
    return month


def _without_givers_pins(month: Month, move: Move) -> Month:
    """Moving a pinned rotation again moves its pin, unless that is locked."""
    for trip, giver in ((half.rotation, half.giver or "") for half in move.halves):
        is_locked = rule_id("assigned", trip, giver) in month.locked
        if giver in month.pins.get(trip, ()) and not is_locked:
            month = unpin(month, trip, giver)
    return month


def ready_takers(month: Month, rotation: str, giver: str | None = None) -> set[str]:
    """Find who can add a rotation to their kept line just as it is, within all their own rules.

    The rotation's qualifications must hold too. The giver's minimum may still need other changes.
    """
    lines, trip = KeptLines(month), month.rotation_by_id[rotation]
    staying = [person for person in lines.roster.get(rotation, ()) if person != giver]

    def is_ready(person: Person) -> bool:
        if lines.bar(person, trip) or any(lines.of_line(person, [trip])):
            return False
        needs = lines.of_team(trip, [*staying, person.id])
        return not any(isinstance(each.rule, QualificationRule) for each in needs)

    if len(staying) >= trip.seats or rotation in month.begun:
        return set()
    return {person for person in month.eligible(trip) if is_ready(month.person_by_id[person])}


def trades_for(month: Month, rotation: str, giver: str) -> Iterator[tuple[Move, bool]]:
    """Yield each trade that both are eligible for, and whether it works with no other change."""
    lines, own, person = KeptLines(month), month.rotation_by_id[rotation], month.person_by_id[giver]
    takers = set(month.eligible(own)).difference(lines.roster.get(rotation, ()))

    def fits(taker: Person, gained: Rotation, lost: Rotation) -> bool:
        return not lines.bar(taker, gained, [lost.id]) and not any(
            lines.of_line(taker, [gained], [lost.id])
        )

    def qualifies(trip: Rotation, leaving: str, joining: str) -> bool:
        team = [joining if each == leaving else each for each in lines.roster[trip.id]]
        pin = (
            rule_id("assigned", trip.id, leaving) if leaving in month.pins.get(trip.id, ()) else ""
        )
        return all(each.rule.id == pin for each in lines.of_team(trip, team))

    for trip in sorted(month.ahead.rotations, key=lambda trip: trip.span):
        team = lines.roster.get(trip.id, ())
        if giver not in team and month.is_eligible(trip, person):
            for taker in (month.person_by_id[other] for other in team if other in takers):
                move = Move(rotation, taker.id, giver, trip.id)
                works = fits(taker, own, trip) and fits(person, trip, own)
                yield (
                    move,
                    works and qualifies(own, giver, taker.id) and qualifies(trip, taker.id, giver),
                )
