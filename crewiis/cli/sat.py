"""`crewiis sat`: a model of a DIMACS formula, or an irreducible unsatisfiable subset."""

import argparse
import textwrap
from collections.abc import Iterable
from typing import Any

from crewiis.cli.common import ExitCode, add_solving_options, print_json, print_warning, solve
from crewiis.control import Control, Stopped
from crewiis.files.dimacs import load_formula
from crewiis.iis.methods import Method
from crewiis.month.words import counted
from crewiis.sat.formula import Formula, Part, SatResult
from crewiis.status import Status

_WIDTH = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command line."""
    parser.add_argument("formula", metavar="FILE.cnf", help="a DIMACS file, gzipped or not")
    parser.add_argument(
        "--of",
        choices=[part.value for part in Part],
        default=Part.CLAUSES.value,
        help="what the subset is made of (default: %(default)s)",
    )
    parser.add_argument(
        "--method",
        choices=[method.value for method in Method],
        default=Method.AUTO.value,
        help="auto is the quickest; hitting-set proves the subset smallest (default: %(default)s)",
    )
    parser.add_argument(
        "--witnesses",
        action="store_true",
        help="for each member, give an assignment that satisfies the subset without it",
    )
    add_solving_options(parser)


def run(arguments: argparse.Namespace) -> ExitCode:
    """Solve the formula and print the answer."""
    part = Part(arguments.of)

    def work(control: Control) -> tuple[Formula, SatResult]:
        from crewiis.sat.find import find_sat_iis

        try:
            formula = load_formula(arguments.formula, control)
        except Stopped:
            return Formula(()), SatResult(Status.UNDECIDED)
        return formula, find_sat_iis(formula, control, of=part, method=arguments.method)

    formula, result = solve(arguments, work)
    for warning in formula.warnings:
        print_warning(warning)
    if arguments.json:
        print_json(_as_json(result, part, arguments.witnesses))
    elif result.status is Status.INFEASIBLE:
        _print_subset(formula, result, part, arguments.witnesses)
    elif result.status is Status.FEASIBLE:
        print("Satisfiable.", _numbers("Model", result.model), sep="\n")
    else:
        print("Undecided: the search was stopped before a verdict. Try a longer --time-limit.")
    return ExitCode.of(result.status)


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


def _print_subset(formula: Formula, result: SatResult, part: Part, witnesses: bool) -> None:
    noun = "clause" if part is Part.CLAUSES else "variable"
    clauses = f"{len(result.clauses):,} of {counted(len(formula.clauses), 'clause')}"
    print(f"Unsatisfiable: {clauses}, over {counted(len(result.variables), 'variable')}.")
    if result.irreducible:
        print(f"Irreducible: each {noun} is needed.")
    else:
        print(f"Not shown irreducible: the search was stopped, so some {part} may be needless.")
    if result.minimum:
        print(f"Minimum: no unsatisfiable subset has fewer {part}.")
    elif result.lower_bound is not None:
        least = counted(result.lower_bound, noun)
        print(f"Not shown minimum: every unsatisfiable subset has at least {least}.")
    print(_numbers("Variables", result.variables), "Clauses:", sep="\n")
    width = len(str(result.clauses[-1]))
    for number in result.clauses:
        print(f"  {number:{width}}:", *formula.clauses[number - 1], 0)
    if witnesses:
        for member in sorted(result.witnesses):
            print(_numbers(f"Without {noun} {member}", result.witnesses[member]))


def _numbers(title: str, numbers: Iterable[int]) -> str:
    text = f"{title}: {' '.join(map(str, numbers)) or 'none'}"
    return textwrap.fill(text, _WIDTH, subsequent_indent="  ", break_on_hyphens=False)
