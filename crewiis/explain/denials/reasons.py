"""Why a step was not granted, in a sentence or two for the crew member. No colleague is named."""

from dataclasses import replace

from crewiis.explain.denials.facts import AwardFacts, Denial
from crewiis.explain.denials.line_shapes import DeniedShape, HeadCounts
from crewiis.explain.denials.wants import DeniedWant
from crewiis.month.results.awards import Award, Decision, Outcome
from crewiis.month.rules.bids import WantStep

_UNDECIDED = "The award ended before this was settled, so it is neither granted nor denied."


def with_reasons(award: Award) -> Award:
    """Give every step that is not granted its reason."""
    facts, head_counts = AwardFacts(award), HeadCounts()

    def reason(decision: Decision) -> str:
        if decision.outcome is Outcome.GRANTED:
            return ""
        if decision.outcome is Outcome.UNDECIDED:
            meets = "does not meet" if decision.step.shortfall(facts.tally) else "happens to meet"
            return f"{_UNDECIDED} Your line in this roster {meets} it."
        denial = Denial(facts, decision)
        if isinstance(decision.step, WantStep):
            return DeniedWant(denial).reason()
        return DeniedShape(denial, head_counts).reason()

    return replace(award, steps=tuple(replace(d, reason=reason(d)) for d in award.steps))
