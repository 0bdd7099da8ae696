"""`crewiis absent`."""

import argparse
from datetime import date

from crewiis.cli import common
from crewiis.cli.ask import change_json
from crewiis.cli.common import ExitCode
from crewiis.cli.solving import Answer, SolvingCommand
from crewiis.cli.text import wrapped
from crewiis.files.answers.writer import relaxation_json
from crewiis.files.month.writer import month_to_json
from crewiis.month.calendar import date_range_text
from crewiis.month.open_time import open_seats
from crewiis.runtime.status import Status
from crewiis.workflows.absent import absent

_day = common.argument_type(date.fromisoformat, "a date such as 2027-01-14")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("month", metavar="MONTH", help="a month file that keeps a roster")
    parser.add_argument("person", metavar="PERSON", help="a crew member's id")
    parser.add_argument("first", metavar="DAY", type=_day, help="such as 2027-01-14")
    parser.add_argument("last", metavar="LAST_DAY", type=_day, nargs="?", help="if it is longer")
    parser.add_argument("--kind", default="sick", help="of the absence (default: %(default)s)")
    parser.add_argument("--unpaid", action="store_true", help="the dropped trips' credit is lost")
    parser.add_argument("-o", "--output", metavar="OUT.json", help="save the month with it")
    common.add_solving_options(parser)


class Command(SolvingCommand):
    """Nothing is searched for, so only a very short time limit leaves it undone."""

    grace = 10.0

    def work(self) -> Answer:
        given, month = self.arguments, self.read_month()
        days = given.first, given.last or given.first
        found = absent(month, given.person, *days, kind=given.kind, paid=not given.unpaid)
        after, who = found.month, month.person_by_id[given.person].label
        added = [each for each in after.relaxations if each not in month.relaxations]
        fields = {
            "status": self.verdict_on_kept(after),
            "roster": after.roster,
            "changes": list(map(change_json, found.changes)),
            "open_seats": open_seats(after, after.roster or {}),
            "relaxations": list(map(relaxation_json, added)),
            "under_way": [trip.id for trip in found.under_way],
        }
        lines = [
            f"{who} is away ({given.kind}) on {date_range_text(*days)}. Nobody else's line changes."
        ]
        lines += [wrapped(sentence, "  - ") for sentence in found.sentences]
        lines += ["`crewiis cover` lists the ways to fill an open seat."] * bool(found.changes)
        if not given.output:
            lines.append("This is not saved: -o OUT.json keeps it.")
            return Answer(ExitCode.DONE, self.worded(fields, "\n".join(lines)))
        note = self.worded(fields, f"Saved {given.output}.")
        file = given.output, month_to_json(after).encode()
        return Answer(ExitCode.DONE, note, "" if given.json else "\n".join(lines), file)

    def cut_short(self) -> Answer:
        text = "Undecided. It was stopped, and nothing is saved."
        return Answer(ExitCode.UNDECIDED, self.worded({"status": Status.UNDECIDED}, text))
