"""`crewiis sat`: a model of a DIMACS formula, or an irreducible unsatisfiable subset."""

import argparse
import textwrap
from collections.abc import Iterable, Iterator
from typing import Any

from crewiis.cli.common import ExitCode, add_choice, add_solving_options
from crewiis.cli.solving import Answer, SolvingCommand
from crewiis.files.dimacs import load_formula
from crewiis.month.results.diagnosis import Method
from crewiis.month.words import counted
from crewiis.runtime.control import Stopped
from crewiis.runtime.status import Status
from crewiis.workflows.sat import Formula, Part, SatResult, find_sat_iis

_WIDTH = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command line."""
    parser.add_argument("formula", metavar="FILE.cnf", help="a DIMACS file, gzipped or not")
    add_choice(parser, "--of", Part.CLAUSES, "what the subset is made of")
    methods = "auto is the quickest; hitting-set proves the subset smallest"
    add_choice(parser, "--method", Method.AUTO, methods)
    parser.add_argument(
        "--witnesses",
        action="store_true",
        help="for each member, give an assignment that satisfies the subset without it",
    )
    add_solving_options(parser, of_a_month=False)


class Command(SolvingCommand):
    """Solves the formula and prints the answer."""

    def work(self) -> Answer:
        arguments = self.arguments
        try:
            formula = load_formula(arguments.formula, self.control)
        except Stopped:
            return self.cut_short()
        for warning in formula.warnings:
            self.warn(warning)
        result = find_sat_iis(formula, self.control, of=arguments.of, method=arguments.method)
        return self._answer(result, formula, arguments.witnesses)

    def cut_short(self) -> Answer:
        return self._answer(self.proved(SatResult) or SatResult(Status.UNDECIDED), None, False)

    def _answer(self, result: SatResult, formula: Formula | None, witnesses: bool) -> Answer:
        part = Part(self.arguments.of)
        if self.arguments.json:
            text = self.worded(_as_json(result, part, witnesses))
        elif result.status is Status.UNDECIDED:
            text = "Undecided: the search was stopped before a verdict. Try a longer --time-limit."
        elif result.status is Status.FEASIBLE:
            text = f"Satisfiable.\n{_numbers('Model', result.model)}"
        elif formula is None:
            numbers = " ".join(map(str, result.clauses))
            text = f"Unsatisfiable. The search was stopped at these clauses: {numbers}"
        else:
            text = "\n".join(_subset_lines(formula, result, part, witnesses))
        return Answer(ExitCode.of(result.status), text)


def _as_json(result: SatResult, part: Part, witnesses: bool) -> dict[str, Any]:
    answer: dict[str, Any] = {"status": result.status}
    if result.status is Status.FEASIBLE:
        answer["model"] = result.model
    elif result.status is Status.INFEASIBLE:
        answer |= {"of": part, "clauses": result.clauses, "variables": result.variables}
        answer |= {"irreducible": result.irreducible, "minimum": result.minimum}
        if result.lower_bound is not None:
            answer["lower_bound"] = result.lower_bound
        if witnesses:
            answer["witnesses"] = dict(result.witnesses)
    return answer


def _subset_lines(
    formula: Formula, result: SatResult, part: Part, witnesses: bool
) -> Iterator[str]:
    noun = "clause" if part is Part.CLAUSES else "variable"
    clauses = f"{len(result.clauses):,} of {counted(len(formula.clauses), 'clause')}"
    yield f"Unsatisfiable: {clauses}, over {counted(len(result.variables), 'variable')}."
    if result.irreducible:
        yield f"Irreducible: each {noun} is needed."
    else:
        yield f"Not shown irreducible: the search was stopped, so some {part} may be needless."
    if result.minimum:
        yield f"Minimum: no unsatisfiable subset has fewer {part}."
    elif result.lower_bound is not None:
        least = counted(result.lower_bound, noun)
        yield f"Not shown minimum: every unsatisfiable subset has at least {least}."
    yield _numbers("Variables", result.variables)
    yield "Clauses:"
    width = len(str(result.clauses[-1]))
    for number in result.clauses:
        yield " ".join(map(str, (f"  {number:{width}}:", *formula.clauses[number - 1], 0)))
    if witnesses:
        for member in sorted(result.witnesses):
            yield _numbers(f"Without {noun} {member}", result.witnesses[member])


def _numbers(title: str, numbers: Iterable[int]) -> str:
    text = f"{title}: {' '.join(map(str, numbers)) or 'none'}"
    return textwrap.fill(text, _WIDTH, subsequent_indent="  ", break_on_hyphens=False)
