"""Why a step was not granted, in a few words for the crew member. No colleague is named."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from crewiis.explain.awards import share_text
from crewiis.explain.denials.facts import AwardFacts, Denial, Wording
from crewiis.explain.denials.line_shapes import DeniedShape, HeadCounts
from crewiis.explain.denials.wants import DeniedWant
from crewiis.month.results.awards import Award, Decision, Outcome
from crewiis.month.rules.bids import WantStep

MOST_WORDS = 30
_UNDECIDED = "The award ended before this was settled, so it is neither granted nor denied."


def with_reasons(award: Award) -> Award:
    """Give every step that is not granted its reason. This takes counts, and no solver."""
    facts, head_counts = AwardFacts(award), HeadCounts()

    def explained(decision: Decision) -> Decision:
        if decision.outcome is Outcome.GRANTED:
            return decision
        if decision.outcome is Outcome.UNDECIDED:
            meets = "does not meet" if decision.step.shortfall(facts.tally) else "happens to meet"
            return replace(decision, reason=f"{_UNDECIDED} Your line in this roster {meets} it.")
        denial = Denial(facts, decision)
        is_want = isinstance(decision.step, WantStep)
        wording = (DeniedWant(denial) if is_want else DeniedShape(denial, head_counts)).wording()
        decision = replace(decision, held_to=wording.held_to, matches=wording.matches)
        return replace(decision, reason=_reason(decision, wording))

    return replace(award, steps=tuple(map(explained, award.steps)))


def _reason(decision: Decision, wording: Wording) -> str:
    """Take the fullest wording that is short enough. The cause is shortened before the rest."""
    share = f"{share_text(decision)}." if wording.matches and decision.step.number > 1 else ""
    line = decision.without_line
    would = f"You would hold {wording.request} without line {line}." if line else ""
    for held, cause in product(_how_far_it_held(decision, wording), wording.causes):
        text = " ".join(filter(None, (share, cause, held, would)))
        if len(text.split()) <= MOST_WORDS:
            break
    return text


def _how_far_it_held(decision: Decision, wording: Wording) -> Iterator[str]:
    """That a junior has it suggests there was room, unless the obstacle is plainly one's own."""
    if wording.held_to is not None:
        is_junior = wording.held_to > (decision.step.person.seniority or 0)
        if is_junior and wording.is_contested and not decision.without_line:
            no_use = "but denying juniors wouldn't help"
            yield from (f"{words} seniority {wording.held_to}, {no_use}." for words in wording.held)
            yield "Denying juniors wouldn't help."
        else:
            yield from (f"{opening} seniority {wording.held_to}." for opening in wording.held)
    yield ""
