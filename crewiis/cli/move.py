"""`crewiis move`."""

import argparse
from dataclasses import replace

from crewiis.cli import ask, diagnose
from crewiis.cli.solving import Answer
from crewiis.files.month.writer import month_to_json
from crewiis.month.month import Month
from crewiis.month.results.diagnosis import Diagnosis
from crewiis.workflows.moves import Move, checked_move, move_steps, plain_yes, with_move


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("month", metavar="MONTH", help="a month file that keeps a roster")
    parser.add_argument("rotation", metavar="ROTATION", help="a rotation's id")
    parser.add_argument("--to", required=True, metavar="P", help="who is to fly it")
    parser.add_argument("--from", dest="giver", metavar="Q", help="who gives up their seat")
    parser.add_argument("--swap", metavar="ROTATION", help="what P gives Q in return")
    parser.add_argument("-o", "--output", metavar="OUT.json", help="save the month with a yes")
    ask.add_question_options(parser)


class Command(ask.Command):
    """Diagnoses the month with the move as its rules."""

    refusal = "No: no legal roster allows that. Suppose that it were pre-assigned:"

    def read_month(self) -> Month:
        given, month = self.arguments, diagnose.Command.read_month(self)
        self._move = checked_move(month, Move(given.rotation, given.to, given.giver, given.swap))
        self.month = move_steps(month, self._move)
        return self.month

    def solve(self, month: Month) -> Diagnosis:
        return plain_yes(month, self._move) or super().solve(month)

    def answer(self, diagnosis: Diagnosis) -> Answer:
        answer, output = super().answer(diagnosis), self.arguments.output
        if diagnosis.roster is None or not output:
            return answer
        if not self.arguments.json:
            answer = replace(answer, preface=answer.text, text=f"Saved {output}.")
        saved = month_to_json(with_move(diagnosis, self._move)).encode()
        return replace(answer, file=(output, saved))
