"""`crewiis verify`."""

import argparse

from crewiis.cli import common
from crewiis.cli.common import ExitCode
from crewiis.control import Control
from crewiis.files.answers import load_answer
from crewiis.verification import Checker, verify

_OUTCOMES = {
    True: ("holds", "The answer holds.", ExitCode.DONE),
    False: ("wrong", "The answer is WRONG.", ExitCode.INFEASIBLE),
    None: ("undecided", "The answer is not fully checked.", ExitCode.UNDECIDED),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("month", metavar="MONTH", help="a month file")
    parser.add_argument(
        "result", metavar="RESULT.json", help="from diagnose or repair, with --json"
    )
    parser.add_argument(
        "--checker",
        choices=[checker.value for checker in Checker],
        default=Checker.CP_SAT,
        help="what proves each conflict; dsatur is the thesis's, for small conflicts",
    )
    common.add_solving_options(parser)


def run(arguments: argparse.Namespace) -> ExitCode:
    """Check the answer; exit 0 if it holds and 1 if not."""
    return common.solve(arguments, lambda control: _verify(arguments, control))


def _verify(arguments: argparse.Namespace, control: Control) -> ExitCode:
    month, warnings = common.read_month(arguments.month)
    outcome = verify(month, load_answer(arguments.result), control, checker=arguments.checker)
    status, headline, code = _OUTCOMES[outcome.holds]
    common.clear_progress()
    if arguments.json:
        answer = {"status": status, "holds": outcome.holds, "findings": outcome.findings}
        common.print_json(answer | warnings)
    else:
        print(headline, *outcome.findings, sep="\n  ")
    return code
