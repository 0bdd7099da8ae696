"""`crewiis verify`."""

import argparse
from collections.abc import Sequence

from crewiis.cli import common
from crewiis.cli.common import ExitCode
from crewiis.cli.solving import Answer, SolvingCommand
from crewiis.files.answers.stored import load_answer
from crewiis.workflows.verify import Checker, verify

_OUTCOMES = {
    True: ("holds", "The answer holds.", ExitCode.DONE),
    False: ("wrong", "The answer is WRONG.", ExitCode.INFEASIBLE),
    None: ("undecided", "The answer is not fully checked.", ExitCode.UNDECIDED),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("month", metavar="MONTH", help="a month file")
    parser.add_argument(
        "result", metavar="RESULT.json", help="from diagnose, repair or award, with --json"
    )
    checkers = "what proves each conflict; dsatur is the thesis's, for small conflicts"
    common.add_choice(parser, "--checker", Checker.CP_SAT, checkers)
    common.add_solving_options(parser)


class Command(SolvingCommand):
    """Exits 0 if the answer holds and 1 if not."""

    def work(self) -> Answer:
        month, stored = self.read_month(), load_answer(self.arguments.result)
        outcome = verify(month, stored, self.control, checker=self.arguments.checker)
        return self._answer(outcome.holds, outcome.findings)

    def cut_short(self) -> Answer:
        return self._answer(None, ["The check was stopped."])

    def _answer(self, holds: bool | None, findings: Sequence[str]) -> Answer:
        status, headline, code = _OUTCOMES[holds]
        fields = {"status": status, "holds": holds, "findings": findings}
        return Answer(code, self.worded(fields, "\n  ".join((headline, *findings))))
