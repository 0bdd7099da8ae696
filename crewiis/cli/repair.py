"""`crewiis repair`."""

import argparse

from crewiis.cli import common
from crewiis.cli.common import ExitCode
from crewiis.cli.text import conflict_text, roster_summary, wrapped
from crewiis.control import Control
from crewiis.explain.changes import describe_changes, repair_title
from crewiis.files.answers import repairs_json
from crewiis.files.month_writer import save_month
from crewiis.month.month import Month
from crewiis.month.rules import KINDS
from crewiis.month.words import counted
from crewiis.rostering.repair import repair
from crewiis.rostering.results import Repair, RepairResult


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("month", metavar="MONTH", help="a month file")
    parser.add_argument(
        "--count",
        type=common.positive,
        metavar="N",
        help="up to N different repairs (default: the best, or both remedies of a base's shortage)",
    )
    parser.add_argument(
        "--cost",
        type=_cost,
        action="append",
        default=[],
        metavar="KIND=COST",
        help=f"count each touched rule of a kind as COST rules; the kinds: {', '.join(KINDS)}",
    )
    parser.add_argument(
        "-o", "--output", metavar="FIXED.json", help="write the month with the best repair applied"
    )
    common.add_solving_options(parser)


def _cost(text: str) -> tuple[str, float]:
    kind, _, cost = text.partition("=")
    try:
        return kind.strip(), float(cost)
    except ValueError as error:
        raise argparse.ArgumentTypeError(f"{text!r} is not KIND=COST, such as cover=5") from error


def run(arguments: argparse.Namespace) -> ExitCode:
    """Repair; succeed if there is a repair or none is needed."""
    return common.solve(arguments, lambda control: _repair(arguments, control))


def _repair(arguments: argparse.Namespace, control: Control) -> ExitCode:
    month, warnings = common.read_month(arguments.month)
    costs = dict(arguments.cost)
    result = repair(month, control, count=arguments.count, costs=costs)
    common.clear_progress()
    if not arguments.json:
        print(_text(month, result, bool(costs)))
    works = bool(result.repairs) or result.roster is not None
    if works and arguments.output:
        relaxations = result.repairs[0].relaxations if result.repairs else ()
        save_month(month.relax(*relaxations), arguments.output)
        if not arguments.json:
            print(f"Wrote {arguments.output}{', with repair 1 applied' if relaxations else ''}.")
    if arguments.json:
        common.print_json(repairs_json(month, result, costs) | warnings)
    if works:
        return ExitCode.DONE
    return ExitCode.UNDECIDED if result.locked_conflict is None else ExitCode.INFEASIBLE


def _text(month: Month, result: RepairResult, has_costs: bool) -> str:
    if result.roster is not None:
        return f"No repair is needed: a legal roster exists. {roster_summary(month, result.roster)}"
    if result.locked_conflict is not None:
        conflict = conflict_text(month, result.locked_conflict, {}, "Locked conflict")
        return f"No repair is possible until one of these rules is unlocked.\n\n{conflict}"
    if not result.repairs:
        return "No repair was found in time; try a longer --time-limit."
    verdict = "No legal roster." if result.status == "infeasible" else "Undecided as it stands."
    lines = [f"{verdict} Found {counted(len(result.repairs), 'repair')}."]
    for number, found in enumerate(result.repairs, start=1):
        lines += ["", f"Repair {number}: {repair_title(month, found)}"]
        lines += [
            wrapped(f"{line}.", "  - ") for line in describe_changes(month, found.relaxations)
        ]
        lines.append(wrapped(_proof(found, has_costs), "  "))
    return "\n".join(lines)


def _proof(found: Repair, has_costs: bool) -> str:
    proof = "A checked roster shows that it works."
    if found.optimal:
        proof += f" No repair {'costs less' if has_costs else 'touches fewer rules'}."
    if found.least_amounts:
        proof += " No amount can be lowered."
    return proof
