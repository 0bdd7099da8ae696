"""`crewiis diagnose`."""

import argparse
from typing import Any

from crewiis.cli import common
from crewiis.cli.common import ExitCode
from crewiis.cli.text import conflict_text, roster_summary
from crewiis.control import Control
from crewiis.files.answers import conflict_json, diagnosis_json
from crewiis.month.words import counted
from crewiis.rostering.diagnose import diagnose
from crewiis.rostering.fixes import least_fixes
from crewiis.rostering.results import Conflict, Diagnosis, Level, Method


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("month", metavar="MONTH", help="a month file")
    parser.add_argument(
        "--all", action="store_true", help="find every conflict that shares no rule"
    )
    parser.add_argument(
        "--method",
        choices=[method.value for method in Method],
        default=Method.AUTO,
        help="auto is the quickest; hitting-set looks for the smallest conflict",
    )
    parser.add_argument(
        "--level",
        choices=[level.value for level in Level],
        default=Level.RULES,
        help="the month's rules, or the thesis's model with a rule for each overlap",
    )
    parser.add_argument("--filter", action="store_true", help="run the SomeDifferent filter first")
    parser.add_argument(
        "--witnesses", action="store_true", help="with --json, show that each rule is needed"
    )
    common.add_solving_options(parser)


def run(arguments: argparse.Namespace) -> ExitCode:
    """Diagnose, printing each conflict as it is proved unless the output is JSON."""
    return common.solve(arguments, lambda control: _diagnose(arguments, control))


def _diagnose(arguments: argparse.Namespace, control: Control) -> ExitCode:
    month, warnings = common.read_month(arguments.month)
    described: list[dict[str, Any]] = []
    shown: list[Conflict] = []

    def show(conflict: Conflict) -> None:
        fixes = least_fixes(month, conflict, control)
        shown.append(conflict)
        if arguments.json:
            described.append(conflict_json(month, conflict, fixes, arguments.witnesses))
            return
        common.clear_progress()
        if len(shown) == 1:
            print("No legal roster.\n")
        print(conflict_text(month, conflict, fixes, f"Conflict {len(shown)}"), flush=True)

    diagnosis = diagnose(
        month,
        control,
        find_all=arguments.all,
        method=arguments.method,
        level=arguments.level,
        prefilter=arguments.filter,
        on_conflict=show,
    )
    common.clear_progress()
    if arguments.json:
        common.print_json(diagnosis_json(diagnosis, described) | warnings)
    else:
        print(_conclusion(diagnosis, arguments.all, control))
    return ExitCode.of(diagnosis.status)


def _conclusion(diagnosis: Diagnosis, find_all: bool, control: Control) -> str:
    if diagnosis.roster is not None:
        summary = roster_summary(diagnosis.month, diagnosis.roster)
        return f"Feasible: a legal roster exists. {summary} Add --json to print it."
    why = "Stopped" if control.cancelled else "Time ran out"
    if not diagnosis.conflicts:
        return (
            f"Undecided. {why} before a roster or a conflict was found; try a longer --time-limit."
        )
    advice = "`crewiis repair` finds the least change."
    if not find_all:
        return f"Infeasible. There may be other conflicts: --all finds them, and {advice}"
    found = counted(len(diagnosis.conflicts), "conflict")
    if diagnosis.complete:
        return f"Infeasible: {found}; the month's other rules can all be met. {advice}"
    return f"Infeasible: {found} so far. {why} before the rest of the month was decided."
