"""An award line by line, and in a sentence."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

from crewiis.explain.plans import ROOM_FOR_BIDS, group_title, plan_headline
from crewiis.month.records import Person
from crewiis.month.results.awards import Award, Decision, Outcome
from crewiis.month.results.plans import GroupPlan
from crewiis.month.rules.bids import OffStep, WantStep
from crewiis.month.words import counted, hmm, listed, verb
from crewiis.runtime.status import Status


def request_counts(decisions: Iterable[Decision]) -> Counter[Outcome]:
    """Count outcomes as people are shown them: running out of a `want` is no denial."""
    return Counter(decision.outcome for decision in decisions if not decision.ends_a_want)


def share_text(decision: Decision) -> str:
    """Write "You have 3 of the 5", for the step that a `want` did not reach."""
    have, total = decision.step.number - 1, decision.matches
    if have == total:
        return f"You have {({1: 'the only one', 2: 'both'}).get(have, f'all {have}')}"
    return f"You have {have} of the {total:,}" if total else f"You have {have}"


def cause_text(decision: Decision) -> str:
    """Give a reason without the share that it opens with, where that is shown beside it."""
    opening = f"{share_text(decision)}. " if decision.ends_a_want else ""
    return decision.reason.removeprefix(opening)


@dataclass(frozen=True)
class LineOutcome:
    """What became of the steps of one line of a person's bid."""

    person: Person
    number: int
    text: str
    decisions: tuple[Decision, ...]

    @property
    def counts(self) -> Counter[Outcome]:
        """How many requests have each outcome."""
        return request_counts(self.decisions)

    @property
    def sign(self) -> str:
        """A mark that tells the outcome without colour: all, some or none granted, or open."""
        counts, last = self.counts, self.decisions[-1]
        if last.ends_a_want:
            return "✔" if last.matches == counts[Outcome.GRANTED] else "◐"
        if counts[Outcome.UNDECIDED]:
            return "?"
        return "✔" if not counts[Outcome.DENIED] else "◐" if counts[Outcome.GRANTED] else "✖"

    @property
    def summary(self) -> str:
        """Write "granted", "3 granted and 1 denied" or "You have 3 of the 5"."""
        counts, last = self.counts, self.decisions[-1]
        if last.ends_a_want:
            return share_text(last)
        if isinstance(last.step, WantStep) and counts[Outcome.GRANTED]:
            then = "" if last.outcome is Outcome.GRANTED else f", one more {last.outcome}"
            return f"{counted(counts[Outcome.GRANTED], 'trip')} granted{then}"
        if len(counts) == 1:
            return str(last.outcome)
        return listed(f"{counts[outcome]} {outcome}" for outcome in Outcome if counts[outcome])

    @property
    def refusals(self) -> list[str]:
        """Give the reasons of the steps not granted, each with its day if there are several."""
        several = len(self.decisions) > 1 and isinstance(self.decisions[0].step, OffStep)
        refused = (d for d in self.decisions if d.outcome is not Outcome.GRANTED)
        if not several:
            return list(map(cause_text, refused))
        days = defaultdict(list)
        for decision in refused:
            days[decision.outcome, decision.reason].append(decision.step.wish.removesuffix(" off"))
        return [f"{listed(some, 40)} off, {how}: {why}" for (how, why), some in days.items()]


def line_outcomes(award: Award) -> list[LineOutcome]:
    """Group an award's steps by line, in the order in which they were taken."""
    lines = groupby(award.steps, lambda d: (d.step.person, d.step.line, d.step.text))
    return [LineOutcome(*line, tuple(decisions)) for line, decisions in lines]


def award_headline(award: Award) -> str:
    """Give the verdict in a few words. Only a complete award is called the best."""
    if award.roster is None:
        return "No legal roster, so no award" if award.conflicts else "No award yet"
    if award.complete:
        return "The best award by seniority"
    return f"A legal award, with {counted(award.counts[Outcome.UNDECIDED], 'request')} undecided"


def award_summary(award: Award) -> str:
    """Say how many steps had each outcome, and whether that is the best award."""
    if award.conflicts:
        advice = "Take one of these options" if award.plans else "Repair it"
        return f"The month can't be rostered even without bids. {advice}, then award again."
    if award.roster is None:
        return "No legal roster was found in the time allowed, so no bid was looked at."
    if not award.steps:
        return "Nobody has a bid, so any legal roster is the award."
    counts = request_counts(award.steps)
    people = len({decision.step.person.id for decision in award.steps})
    who = counted(people, "person", "people")
    bids = f"The bids of {who} make {counted(counts.total(), 'request')}"
    outcomes = f"{counts[Outcome.GRANTED]:,} granted and {counts[Outcome.DENIED]:,} denied"
    if award.complete:
        ended = len(award.steps) - counts.total()
        wants = f" {counted(ended, '“want” line')} with no limit got as many trips as possible."
        proved = "Each denial is proved, so no award is better by seniority."
        return f"{bids}: {outcomes}.{wants * bool(ended)} {proved}"
    first = _left_waiting(award)[0]
    return (
        f"{bids}: {outcomes}, with {counts[Outcome.UNDECIDED]:,} undecided, the first at seniority "
        f"{first.seniority}: {first.label}. From there on a better award may exist; continuing "
        "may settle it."
    )


def _left_waiting(award: Award) -> list[Person]:
    people = (d.step.person for d in award.steps if d.outcome is Outcome.UNDECIDED)
    return list({person.id: person for person in people}.values())


def keeping_warning(award: Award) -> str:
    """Name those who lose by keeping an award as it stands; nothing if it is complete."""
    if not (people := _left_waiting(award)):
        return ""
    names = listed((f"{person.label} at seniority {person.seniority}" for person in people), 8)
    return (
        f"{names} {verb(len(people), 'has', 'have')} undecided requests, which this roster "
        "does not promise. What juniors were granted may stand in their way."
    )


def planner_headline(plan: GroupPlan) -> str:
    """Lead in to a group's options."""
    name, room = group_title(plan.group), hmm(ROOM_FOR_BIDS)
    if plan.status is Status.FEASIBLE:
        return f"{name} has too little room for bids to be settled quickly"
    if any((option.room.each or 0) < ROOM_FOR_BIDS for option in plan.options):
        return plan_headline(plan)
    lack = "has no roster" if plan.status is Status.INFEASIBLE else "is too tight to settle"
    return f"{name} {lack}. These options also leave {room} of room a line holder, for bids"
