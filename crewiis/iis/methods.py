"""The methods by name."""

from contextlib import suppress

from crewiis.iis.arrays import Mask
from crewiis.iis.insertion import insertion, prefilter
from crewiis.iis.landscape import Landscape
from crewiis.iis.oracle import Subset, Witness
from crewiis.iis.removal import removal
from crewiis.month.results.diagnosis import Method
from crewiis.runtime.control import Control, Stopped


def run_method(
    method: Method,
    problem: Landscape[Witness],
    rules: Mask,
    known: Subset[Witness],
    control: Control,
) -> Subset[Witness]:
    """Look for a conflict among `rules`, given the one that the default method found.

    That one stands if it is irreducible, and the method is stopped before its own is.
    """
    if method is Method.HITTING_SET:
        from crewiis.iis.hitting_set import hitting_set  # It alone loads CP-SAT.

        return hitting_set(problem, rules, known, control)
    found = known
    with suppress(Stopped):
        if method is Method.REMOVAL:
            found = removal(problem, rules, known, control)
        elif method is Method.INSERTION:  # The thesis's P+Insertion.
            found = insertion(problem, *prefilter(problem, rules, known, control), control)
    return known if known.irreducible and not found.irreducible else found
