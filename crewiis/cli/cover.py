"""`crewiis cover`."""

import argparse
from typing import Any

from crewiis.cli import absent, common
from crewiis.cli.ask import change_json
from crewiis.cli.common import ExitCode
from crewiis.cli.solving import Answer
from crewiis.cli.text import wrapped
from crewiis.files.answers.writer import relaxation_json
from crewiis.files.month.writer import month_to_json
from crewiis.month.month import Month
from crewiis.month.rules.harm import HARM_SCALE
from crewiis.month.words import counted
from crewiis.runtime.errors import InputError
from crewiis.runtime.status import Status
from crewiis.workflows.cover import Cover, cover
from crewiis.workflows.ways import Way


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("month", metavar="MONTH", help="a month file that keeps a roster")
    parser.add_argument("rotation", metavar="ROTATION", help="the id of one with an open seat")
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--why-not", metavar="PERSON", help="what it would take for this person")
    which.add_argument("--chain", action="store_true", help="also search for a longer chain")
    parser.add_argument("--take", type=common.positive, metavar="N", help="the way for -o to save")
    parser.add_argument("-o", "--output", metavar="OUT.json", help="save the month with that way")
    common.add_solving_options(parser)


class Command(absent.Command):
    """Exits 0 if it lists a way."""

    def work(self) -> Answer:
        given, month = self.arguments, self.read_month()
        if given.take and not given.output:
            raise InputError.at("--take", "give -o OUT.json too, to save it")
        control = self.after_reading(common.SECONDS_TO_ANSWER)
        found = cover(month, given.rotation, control)
        ways, trip = found.ways, found.rotation
        lines = [
            f"Ways to fill a seat of {trip.label}, {month.calendar.span_text(*trip.bare_span)}:"
        ]
        fields: dict[str, Any] = {"rotation": trip.id, "harm_scale": HARM_SCALE}
        if given.why_not:
            ways = list(filter(None, [found.way_for(given.why_not)]))
            fields["why_not"] = found.why_not(given.why_not)
            lines = [wrapped(fields["why_not"] or "Nothing keeps them from it.")]
        elif given.chain:
            ways = [*ways, *filter(None, [found.chain(control)])]
        for number, way in enumerate(ways, 1):
            lines += _way_lines(month, number, way)
        if not ways and not given.why_not:
            lines = [wrapped(_none_text(found, given.chain))]
        status = self.verdict_on_kept(ways[0].month) if ways else Status.UNDECIDED
        fields |= {"status": status, "repairs": list(map(_way_json, ways))}
        if not ways or not given.output:
            code = (
                ExitCode.DONE
                if ways
                else ExitCode.INFEASIBLE
                if found.complete
                else ExitCode.UNDECIDED
            )
            return Answer(code, self.worded(fields, "\n".join(lines)))
        if (number := given.take or 1) > len(ways):
            raise InputError.at("--take", f"the list has only {counted(len(ways), 'way')}")
        note = self.worded(fields, f"Saved {given.output} with way {number}.")
        file = given.output, month_to_json(ways[number - 1].month).encode()
        return Answer(ExitCode.DONE, note, "" if given.json else "\n".join(lines), file)


def _way_lines(month: Month, number: int, way: Way) -> list[str]:
    lines = [change.sentence(month.calendar) for change in way.changes if len(way.changes) > 2]
    return [
        wrapped(way.title, f"{number:>2}. "),
        *(wrapped(s, "    - ") for s in (*lines, *way.costs)),
    ]


def _none_text(found: Cover, has_searched: bool) -> str:
    more = (
        "No longer chain was found either." if has_searched else "--chain looks for a longer chain."
    )
    return f"{found.none_sentence} {more}"


def _way_json(way: Way) -> dict[str, Any]:
    return {
        "kind": way.kind,
        "title": way.title,
        "costs": way.costs,
        "harm": way.harm,
        "optimal": False,
        "relaxations": list(map(relaxation_json, way.relaxations)),
        "changes": list(map(change_json, way.changes)),
        "roster": way.roster,
    }
