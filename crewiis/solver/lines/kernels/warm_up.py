"""Calls every kernel once, so that all are compiled or loaded."""

from crewiis.runtime.control import Control
from crewiis.solver.kernels.warm_up import smallest_part
from crewiis.solver.lines.programme import Programme
from crewiis.solver.lines.rounding import Rounding


def run() -> None:
    """Price a month of one rotation."""
    Programme(smallest_part(), Control(None)).improve()
    Rounding(smallest_part(), Control(None)).advance(1)
