"""From a formula to a model or an irreducible unsatisfiable subset."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from crewiis.iis.arrays import mask_of, rows_of
from crewiis.iis.landscape import ShownWitnesses, with_time_to_spare
from crewiis.iis.methods import run_method
from crewiis.iis.oracle import Subset
from crewiis.month.results.diagnosis import Method
from crewiis.runtime.control import Control, Stopped
from crewiis.runtime.errors import InputError
from crewiis.runtime.status import Status
from crewiis.thesis.sat.cnf import Assignment, Cnf
from crewiis.thesis.sat.formula import Formula, Part, SatResult
from crewiis.thesis.sat.oracle import open_oracle
from crewiis.thesis.sat.quick import QuickSearch

__all__ = ["Formula", "Part", "SatResult", "find_sat_iis"]

# Without its conflict a formula may be very hard. Removal then goes on within its latest proof.
_MOST_REMOVAL_WORK = 10_000_000


def find_sat_iis(
    formula: Formula,
    control: Control | None = None,
    *,
    of: Part | str = Part.CLAUSES,
    method: Method | str = Method.AUTO,
) -> SatResult:
    """Satisfy a formula, or find clauses or variables that are unsatisfiable and all needed.

    If `control` ends the search, the answer is the best that is proved by then.
    """
    control = control or Control()
    part, method = Part(of), Method(method)
    if any(0 in clause for clause in formula.clauses):
        raise InputError.at("formula", "0 is not a literal")
    if () in formula.clauses:
        return _empty_clause(formula.clauses.index(()), part, method)
    with suppress(Stopped):
        control.checkpoint()
        cnf = Cnf(rows_of(formula.clauses))
        quick = QuickSearch(cnf, part, control)
        control.report("Solving the formula")
        answer = quick.decide()
        if answer.witness is not None:
            return _satisfied(formula, cnf, answer.witness)
        control.announce("Narrowing", _unsatisfiable(cnf, part, Subset(answer.core)))
        subset = quick.reduce(answer.core)
        if method is not Method.AUTO:
            control.announce("Narrowing", _unsatisfiable(cnf, part, subset))
            subset = _by_method(cnf, part, method, subset, with_time_to_spare(control))
        return _unsatisfiable(cnf, part, subset)
    return SatResult(Status.UNDECIDED)


def _by_method(
    cnf: Cnf, part: Part, method: Method, known: Subset[Assignment], control: Control
) -> Subset[Assignment]:
    with suppress(Stopped), open_oracle(cnf, part, control) as oracle:
        if method is Method.REMOVAL:
            oracle.most_work = _MOST_REMOVAL_WORK
        return run_method(method, oracle, np.ones(oracle.rule_count, np.bool_), known, control)
    return replace(known, lower_bound=1) if method is Method.HITTING_SET else known


def _empty_clause(index: int, part: Part, method: Method) -> SatResult:
    """An empty clause is unsatisfiable by itself, and with no variable at all."""
    witnesses: dict[int, tuple[int, ...]] = {index + 1: ()} if part is Part.CLAUSES else {}
    return SatResult(
        Status.INFEASIBLE,
        clauses=(index + 1,),
        irreducible=True,
        minimum=True,
        lower_bound=len(witnesses) if method is Method.HITTING_SET else None,
        witnesses=witnesses,
    )


def _satisfied(formula: Formula, cnf: Cnf, model: Assignment) -> SatResult:
    if cnf.falsified_by(model.values()).any():
        raise RuntimeError("the solver's model falsifies a clause")
    literals = -np.arange(1, max(formula.variable_count, cnf.names.max(initial=0)) + 1)
    literals[cnf.names - 1] = np.where(model.values() > 0, cnf.names, -cnf.names)
    return SatResult(Status.FEASIBLE, tuple(literals.tolist()))


def _unsatisfiable(cnf: Cnf, part: Part, subset: Subset[Assignment]) -> SatResult:
    if part is Part.CLAUSES:
        clauses = mask_of(subset.rules, cnf.clause_count)
        variables = cnf.variables_of(clauses)
        rules = {rule + 1: rule for rule in subset.witnesses}
    else:
        variables = mask_of(subset.rules, cnf.variable_count)
        clauses = cnf.clauses_over(variables)
        rules = {int(cnf.names[rule]): rule for rule in subset.witnesses}
    return SatResult(
        Status.INFEASIBLE,
        clauses=tuple((clauses.nonzero()[0] + 1).tolist()),
        variables=tuple(cnf.names[variables].tolist()),
        irreducible=subset.irreducible,
        minimum=subset.minimum,
        lower_bound=subset.lower_bound,
        witnesses=ShownWitnesses(
            rules, lambda rule: cnf.literals(subset.witnesses[rule], variables)
        ),
    )
