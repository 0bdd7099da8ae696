"""An award line by line, and in a sentence."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import groupby

from crewiis.month.records import Person
from crewiis.month.results.awards import Award, Decision, Outcome
from crewiis.month.rules.bids import OffStep, WantStep
from crewiis.month.words import counted, listed


@dataclass(frozen=True)
class LineOutcome:
    """What became of the steps of one line of a person's bid."""

    person: Person
    number: int
    text: str
    decisions: tuple[Decision, ...]

    @property
    def counts(self) -> Counter[Outcome]:
        """How many steps have each outcome."""
        return Counter(decision.outcome for decision in self.decisions)

    @property
    def sign(self) -> str:
        """A mark that tells the outcome without colour: all, some or none granted, or open."""
        counts = self.counts
        if counts[Outcome.UNDECIDED]:
            return "?"
        return "✔" if not counts[Outcome.DENIED] else "◐" if counts[Outcome.GRANTED] else "✖"

    @property
    def summary(self) -> str:
        """Write "granted", "3 granted and 1 denied" or "2 trips granted, then denied"."""
        counts, last = self.counts, self.decisions[-1]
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
            return [decision.reason for decision in refused]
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
        return "The month can't be rostered even without bids. Repair it, then award again."
    if award.roster is None:
        return "No legal roster was found in the time allowed, so no bid was looked at."
    if not award.steps:
        return "Nobody has a bid, so any legal roster is the award."
    counts, people = award.counts, len({decision.step.person.id for decision in award.steps})
    who = counted(people, "person", "people")
    bids = f"The bids of {who} make {counted(len(award.steps), 'request')}"
    outcomes = f"{counts[Outcome.GRANTED]:,} granted and {counts[Outcome.DENIED]:,} denied"
    if award.complete:
        return f"{bids}: {outcomes}. Each denial is proved, so no award is better by seniority."
    first = next(d.step.person for d in award.steps if d.outcome is Outcome.UNDECIDED)
    return (
        f"{bids}: {outcomes}, with {counts[Outcome.UNDECIDED]:,} undecided, the first at seniority "
        f"{first.seniority}. From there on a better award may exist; more time may settle it."
    )
