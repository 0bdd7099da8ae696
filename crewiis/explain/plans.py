"""A planner's options in words, and the room that a roster leaves."""

from collections.abc import Iterable, Iterator

from crewiis.explain.explain import explain_conflict
from crewiis.month.groups import Group, Room, groups_of, room_of
from crewiis.month.month import Month
from crewiis.month.open_time import open_seats
from crewiis.month.planning import CREDIT_STEP, Choice, ChoiceKind
from crewiis.month.policy import objection, policy_of
from crewiis.month.records import OpenTime, Person, Relaxation, Roster
from crewiis.month.results.plans import GroupPlan
from crewiis.month.rules.staffing import CoverRule
from crewiis.month.words import counted, hmm, listed, qualification_name, spelled, verb
from crewiis.runtime.status import Status

LITTLE_ROOM = 60
"""With fewer minutes than this a line, hardly a trip can change hands."""
ROOM_FOR_BIDS = 120
"""What an award asks a planner for: the least that gives a roster leaves too little for bids."""
_MOST_NAMED = 5
_IN_PEOPLE = (
    (ChoiceKind.QUALIFY, ("qualified person", "qualified people"), "is {} short"),
    (ChoiceKind.HIRE, ("person", "people"), "is {} short"),
    (ChoiceKind.RESERVE, ("line holder",), "has {} too many"),
    (ChoiceKind.OPEN_TIME, ("more person", "more people"), "needs {} for part of the month"),
)
_MORE_LINES = {ChoiceKind.LINES: "giving reserves a line", ChoiceKind.HIRE: "hiring"}


def group_title(group: Group) -> str:
    """Name a group at the start of a sentence."""
    return group.name or "The crew"


def choice_title(month: Month, choice: Choice) -> str:
    """Name a decision in the words of a button."""
    amount = choice.amount
    match choice.kind:
        case ChoiceKind.LINES:
            return f"Give {counted(amount, 'reserve')} a line"
        case ChoiceKind.RESERVE:
            return f"Put the {verb(amount, '', f'{amount:,} ')}most junior on reserve"
        case ChoiceKind.OPEN_TIME:
            return f"Allow open time {amount:,} deep"
        case ChoiceKind.CREDIT:
            move = "Raise every maximum" if _raises(month, choice) else "Lower every minimum"
            return f"{move} by {hmm(amount)}"
        case ChoiceKind.HIRE:
            return f"Hire {amount:,}"
        case ChoiceKind.QUALIFY:
            return f"Qualify {amount:,} more"


def _raises(month: Month, choice: Choice) -> bool:
    return month.rules[choice.relaxations[0].rule].is_ceiling


def choice_detail(month: Month, choice: Choice, roster: Roster, room: Room, proof: str) -> str:
    """Say whom a decision touches, and what room it leaves. `month` has the group alone."""
    is_surplus = choice.kind is ChoiceKind.RESERVE
    is_surplus |= choice.kind is ChoiceKind.CREDIT and not _raises(month, choice)
    if is_surplus:
        above = hmm(room.above // max(1, room.line_holders))
        left = f"Lines then average {above} above their minimums."
    elif room.each is None:
        left = "Not every line has a maximum, so room is not counted."
    else:
        left = f"That leaves {hmm(room.each)} of room a line holder."
    parts = _whom(month, choice, roster, room), left, proof, policy_remark(month, choice)
    return " ".join(filter(None, parts))


def _whom(month: Month, choice: Choice, roster: Roster, room: Room) -> str:
    people, names = choice.crew, listed((p.label for p in choice.crew), _MOST_NAMED)
    match choice.kind:
        case ChoiceKind.LINES:
            stay = (
                f"{room.reserves:,} {verb(room.reserves, 'stays', 'stay')}"
                if room.reserves
                else "nobody stays"
            )
            low = max(person.min_credit for person in people)
            minimum = f" with a minimum of {hmm(low)}" if low else ""
            return f"{names} {verb(len(people), 'flies', 'fly')}{minimum}; {stay} on reserve."
        case ChoiceKind.RESERVE:
            return f"{names} {verb(len(people), 'gives up a line', 'give up their lines')}."
        case ChoiceKind.OPEN_TIME:
            seats = open_seats(month, roster)
            credit = sum(month.rotation_by_id[trip].credit * n for trip, n in seats.items())
            total = sum(seats.values())
            return f"{counted(total, 'seat')} ({hmm(credit)}) {verb(total, 'stays', 'stay')} open."
        case ChoiceKind.CREDIT:
            locked = room.line_holders - len(choice.relaxations)
            but = f", but for {locked:,} whose limit is locked or not set" if locked else ""
            return f"It is for {counted(len(choice.relaxations), 'line holder')}{but}."
        case ChoiceKind.HIRE:
            return _hires(people)
        case ChoiceKind.QUALIFY:
            return f"{listed((_gain(month, person) for person in people), _MOST_NAMED)}."


def _hires(people: tuple[Person, ...]) -> str:
    new = people[0]
    high = "" if new.max_credit is None else hmm(new.max_credit)
    hours = f"{hmm(new.min_credit)} to {high}" if high else f"at least {hmm(new.min_credit)}"
    line = f"a line of {hours}" if high or new.min_credit else "a line with no limit on credit"
    skills = listed(map(qualification_name, new.qualifications), len(new.qualifications))
    subject = verb(len(people), "The new person", "Each")
    return f"{subject} has {line}{f' and is qualified in {skills}' if skills else ''}."


def _gain(month: Month, person: Person) -> str:
    before = month.person_by_id[person.id]
    codes = [c for c in person.qualifications if c not in before.qualifications]
    renewed = [code for code in before.expires if code not in person.expires]
    names = listed(map(qualification_name, codes or renewed))
    return f"{person.label} {'gains' if codes else 'renews'} {names}"


def policy_remark(month: Month, choice: Choice) -> str:
    """Say if the month's policy would keep a repair from doing as much."""
    if choice.open_time and policy_of(month).ceiling(CoverRule.kind) == 0:
        return "The policy lets a repair leave no seat open."
    beyond = next(filter(None, (objection(month, change) for change in choice.relaxations)), "")
    return f"A repair would not do this: {beyond}." if beyond else ""


def least_sentence(choice: Choice, less: Status, spare: int) -> str:
    """Say what is known of one step `less`."""
    is_credit = choice.kind is ChoiceKind.CREDIT
    smaller = hmm(choice.amount - CREDIT_STEP) if is_credit else f"{choice.amount - 1:,}"
    if choice.open_time:
        smaller = f"Open time {smaller} deep"
    else:
        smaller = f"A change of {smaller}" if is_credit else spelled(choice.amount - 1).capitalize()
    is_ = "is" if is_credit or choice.open_time else verb(choice.amount - 1, "is", "are")
    if less is Status.INFEASIBLE:
        return f"{smaller} {is_} proved not to be enough."
    if less is Status.FEASIBLE:
        return f"{smaller} would leave less than the {hmm(spare)} asked for."
    return f"{smaller} {is_} not ruled out, but no roster was found that way."


def plan_headline(plan: GroupPlan) -> str:
    """Say in people what is wrong with a group."""
    name = group_title(plan.group)
    if plan.status is Status.FEASIBLE:
        return f"{name} has a roster, but less room than was asked for"
    if plan.status is Status.UNDECIDED:
        return f"{name} is too tight to settle"
    kinds = {option.kind: option for option in plan.options or plan.later}
    for kind, noun, words in _IN_PEOPLE:
        # Open time n deep is as n more people, who need no minimum.
        is_apt = kind is not ChoiceKind.OPEN_TIME or ChoiceKind.HIRE in plan.vain
        if (option := kinds.get(kind)) and is_apt:
            count = f"{'' if option.least else 'up to '}{counted(option.amount, *noun)}"
            others = counted(len(plan.obstacles), "other conflict")
            return f"{name} {words.format(count)}{'' if plan.options else f', and has {others}'}"
    return f"{name} has no roster"


def vain_sentence(plan: GroupPlan) -> str:
    """Say why adding line holders is not offered, if that is known."""
    ways = [words for kind, words in _MORE_LINES.items() if kind in plan.vain]
    if not ways:
        return ""
    return (
        f"{listed(ways, joiner='or').capitalize()} is not offered: no number was found that covers"
        " the flying and leaves enough of it for everyone's minimum."
    )


def no_option_text(month: Month, plan: GroupPlan) -> str:
    """Say why a group has no option, and what to do next."""
    if not plan.complete and not plan.later:
        return "Time ran out before an option was found."
    if plan.status is Status.FEASIBLE:
        return "No one decision was found that leaves so much room. Ask for less."
    if not plan.obstacles:
        return "No one decision was found that gives it a roster. A repair may combine several."
    own = plan.group.month_of(month)
    titles = dict.fromkeys(explain_conflict(own, found).title for found in plan.obstacles[:9])
    more = [f"{len(plan.obstacles) - 9:,} more"] * (len(plan.obstacles) > 9)
    return (
        f"No one decision is enough until {verb(len(plan.obstacles), 'this is', 'these are')}"
        f" resolved, by a fix or a repair: {'; '.join((*titles, *more))}."
    )


def before_later_options(month: Month, plan: GroupPlan) -> str:
    """Say why a group has no option, and lead in to those for later, if it has any."""
    then = " After that, any of these would do:" if plan.later else ""
    return no_option_text(month, plan) + then


def allowance_text(entry: OpenTime) -> str:
    """Word an entry of `open_time`."""
    place = " ".join(filter(None, entry.key))
    return f"Allow open time {entry.depth:,} deep{f' at {place}' if place else ''}"


def room_warnings(month: Month, changes: Iterable[Relaxation], roster: Roster) -> list[str]:
    """Warn of each group that some changes touch, and then leave with next to no room."""
    changes = list(changes)
    touched = (g for g in month.derived(groups_of) if any(g.owns(month, c.rule) for c in changes))
    return [f"It leaves {lack}" for lack in _lacks(month.relax(*changes), touched, roster)]


def tight_groups(month: Month, roster: Roster) -> list[str]:
    """Warn of each group that a roster leaves with next to no room."""
    return [f"The roster leaves {lack}" for lack in _lacks(month, month.derived(groups_of), roster)]


def _lacks(month: Month, groups: Iterable[Group], roster: Roster) -> Iterator[str]:
    for group in groups:
        room, name = room_of(month, group.crew, roster), group.name or "the crew"
        above = room.above // max(1, room.line_holders)
        has_minimums = any(month.rules.credit_window(p.id)[0] for p in group.crew)
        if room.line_holders and room.each is not None and room.each < LITTLE_ROOM:
            each = f"{hmm(room.each)} of room a line holder"
            yield f"{name} {each}: too little for bids or sick calls."
        elif has_minimums and above < LITTLE_ROOM:
            yield (
                f"the lines of {name} {hmm(above)} above their minimums, on average: too little"
                " for bids."
            )
