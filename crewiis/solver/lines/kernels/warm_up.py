"""Calls every kernel once, so that all are compiled or loaded."""

from crewiis.runtime.control import Control
from crewiis.solver.award.markets import Market
from crewiis.solver.award.negotiation import Negotiation
from crewiis.solver.award.promises import Promises
from crewiis.solver.kernels.warm_up import smallest_part
from crewiis.solver.lines.programme import Programme
from crewiis.solver.lines.rounding import Rounding
from crewiis.solver.model.problem import NO_SEATING
from crewiis.solver.settings import NEGOTIATING


def run() -> None:
    """Price a month of one rotation."""
    part, control = smallest_part(), Control(None)
    negotiation = Negotiation(
        Promises(part.problem, 0, len(part.problem.rules), NO_SEATING), control, NEGOTIATING
    )
    negotiation.open(NO_SEATING, control)
    negotiation.choose_afresh(0)
    negotiation.advance(negotiation.work + 1)
    negotiation.learn_from(Market(negotiation.promises, control, fills_seats=True))
    programme = Programme(part, control)
    programme.improve()
    programme.appraise()
    Rounding(smallest_part(), Control(None)).advance(1)
