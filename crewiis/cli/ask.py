"""`crewiis ask`."""

import argparse
from typing import Any

from crewiis.cli import common, diagnose
from crewiis.cli.text import wrapped
from crewiis.month.bids.checking import line_warnings, question_steps
from crewiis.month.bids.language import EXAMPLES, read_line
from crewiis.month.month import Month
from crewiis.month.results.diagnosis import Level, Method
from crewiis.month.roster_figures import LineChange, line_changes
from crewiis.month.words import counted
from crewiis.runtime.errors import InputProblem


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("month", metavar="MONTH", help="a month file")
    parser.add_argument("person", metavar="PERSON", help="a crew member's id")
    parser.add_argument("line", metavar="BID_LINE", help=f'such as "{EXAMPLES["want"]}"')
    add_question_options(parser)


def add_question_options(parser: argparse.ArgumentParser) -> None:
    """Declare those that any question takes."""
    parser.add_argument(
        "--all", action="store_true", help="find every conflict that shares no rule"
    )
    parser.add_argument("--witnesses", action="store_true", help="--json always gives them")
    common.add_solving_options(parser)
    parser.set_defaults(method=Method.AUTO, level=Level.RULES, filter=False, witnesses=True)


class Command(diagnose.Command):
    """Diagnoses the month with the line's steps as rules."""

    refusal = "No: no legal roster allows that."

    def read_month(self) -> Month:
        month, line = super().read_month(), self.arguments.line
        self.month = month.with_steps(question_steps(month, self.arguments.person, line))
        for warning in line_warnings(month, read_line(line)):
            self.warn(InputProblem("bid line", warning))
        return self.month

    def worded(self, fields: dict[str, Any], text: str = "") -> str:
        if "roster" not in fields:
            return super().worded(fields, "" if fields.get("conflicts") else text)
        if self.month.roster is None:
            return super().worded(fields, "Yes: a legal roster allows that.")
        changes = line_changes(self.month, self.month.roster, fields["roster"])
        text = "Yes: the kept roster already allows that."
        if changes:
            sentences = (
                wrapped(change.sentence(self.month.calendar), "  - ") for change in changes
            )
            text = "\n".join([f"Yes, by changing {counted(len(changes), 'line')}:", *sentences])
        return super().worded(fields | {"changes": list(map(change_json, changes))}, text)


def change_json(change: LineChange) -> dict[str, Any]:
    """Write how one line changed, by ids."""
    gained, lost = ([trip.id for trip in trips] for trips in (change.gained, change.lost))
    return {"person": change.person.id, "gained": gained, "lost": lost}
