"""`crewiis verify`."""

import argparse
from collections.abc import Sequence

from crewiis.cli import common
from crewiis.cli.common import ExitCode
from crewiis.cli.solving import Answer, Job, solve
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
    warnings: dict[str, list[str]] = {}

    def work(job: Job) -> Answer:
        month, found = common.read_month(arguments.month)
        warnings.update(found)
        stored = load_answer(arguments.result)
        outcome = verify(month, stored, job.control, checker=arguments.checker)
        return answer(outcome.holds, outcome.findings)

    def answer(holds: bool | None, findings: Sequence[str]) -> Answer:
        status, headline, code = _OUTCOMES[holds]
        if arguments.json:
            fields = {"status": status, "holds": holds, "findings": findings}
            return Answer(code, common.json_line(fields | warnings))
        return Answer(code, "\n  ".join((headline, *findings)))

    return solve(arguments, work, lambda _: answer(None, ["The check was stopped."]))
