"""`crewiis award`."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from crewiis.cli import common
from crewiis.cli.common import ExitCode
from crewiis.cli.solving import Answer, SolvingCommand
from crewiis.cli.text import conflict_text, option_text, wrapped
from crewiis.explain.awards import award_summary, keeping_warning, line_outcomes, planner_headline
from crewiis.explain.plans import ROOM_FOR_BIDS
from crewiis.files.answers.writer import award_json
from crewiis.files.month.writer import month_to_json
from crewiis.month.results.awards import Award
from crewiis.month.results.diagnosis import Diagnosis
from crewiis.month.words import hmm
from crewiis.runtime.errors import InputProblem
from crewiis.runtime.status import Status
from crewiis.workflows.award import award, stored_award

_SECONDS_A_BIDDER = 0.01
_SECONDS_TO_SUM_UP = 3.0
_SECONDS_A_PAGE = 0.04


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("month", metavar="MONTH", help="a month file with seniorities and bids")
    parser.add_argument(
        "-o",
        "--output",
        metavar="AWARDED.json",
        help="save the month with the roster and its grants",
    )
    parser.add_argument(
        "--reasons",
        metavar="FOLDER",
        help="write a PDF page for each bidder, and a summary as PDF, HTML and Excel",
    )
    parser.add_argument(
        "--continue",
        dest="earlier",
        metavar="AWARD.json",
        help="go on with an award that left steps undecided, as --json printed it",
    )
    common.add_solving_options(parser)


class Command(SolvingCommand):
    """Waits for the settled steps' reasons even after a stop: an award is too dear to lose."""

    grace = 10.0

    def __init__(self, arguments: argparse.Namespace) -> None:
        super().__init__(arguments)
        self._found: Award | None = None

    def work(self) -> Answer:
        month, folder = self.read_month(), self.arguments.reasons
        # After a stop, every step is still listed and the roster checked.
        self.grace += _SECONDS_A_BIDDER * len(month.crew)
        each, once = _SECONDS_A_BIDDER, common.SECONDS_TO_ANSWER
        if folder:
            each, once = each + _SECONDS_A_PAGE, once + _SECONDS_TO_SUM_UP
        control = self.after_reading(once + each * len(month.crew))
        after = stored_award(month, path) if (path := self.arguments.earlier) else None
        self._found = found = award(month, control, on_warning=self.warn, after=after)
        if not folder or found.roster is None:
            return self._answer(found)
        from crewiis.report.reasons.write import write_reasons

        try:
            return self._answer(found, write_reasons(folder, found))
        except OSError as error:
            return self._without_reasons(found, error.strerror or str(error), ExitCode.BAD_INPUT)

    def cut_short(self) -> Answer:
        if self._found and self.arguments.reasons:
            return self._without_reasons(self._found, "time ran out", ExitCode.UNDECIDED)
        if found := self._found or self.proved(Award):
            return self._answer(found)
        verdict = self.proved(Diagnosis)
        conflicts = verdict.conflicts if verdict else ()
        status = Status.INFEASIBLE if conflicts else Status.UNDECIDED
        return self._answer(Award(self.month, status, conflicts=conflicts))

    def _without_reasons(self, found: Award, why: str, code: ExitCode) -> Answer:
        self.warn(InputProblem(self.arguments.reasons, f"the reasons were not all written: {why}"))
        return replace(self._answer(found), code=code)

    def _answer(self, found: Award, reasons: Sequence[str] = ()) -> Answer:
        text, fields = "" if self.arguments.json else _text(found), award_json(found)
        if found.roster is None:
            return Answer(ExitCode.of(found.status), self.worded(fields, text))
        code, done, file = ExitCode.DONE if found.complete else ExitCode.UNDECIDED, [], None
        if reasons:
            fields["reasons"] = {"folder": self.arguments.reasons, "files": reasons}
            done.append(f"Wrote the summary and each bidder's page in {self.arguments.reasons}.")
        if output := self.arguments.output:
            file = output, month_to_json(found.kept_in()).encode()
            done.append(f"Saved {output}.")
            if warning := keeping_warning(found):
                self.warn(InputProblem(output, warning))
        if not found.complete:
            done.append("To go on from here: --json > AWARD.json, and then --continue AWARD.json.")
        return Answer(code, self.worded(fields, "\n".join(done)), text, file)


def _text(found: Award) -> str:
    if found.conflicts:
        conflict = conflict_text(found.month, found.conflicts[0], {}, "Conflict")
        advice = _options(found) or ["`crewiis repair` finds the least change."]
        return "\n".join(["No legal roster, so nothing can be awarded.\n", conflict, *advice])
    if found.roster is None:
        undecided = "Undecided. No roster was found in time; try a longer --time-limit."
        return "\n".join([undecided, *_options(found)])
    lines = []
    for person, outcomes in groupby(line_outcomes(found), lambda outcome: outcome.person):
        lines.append(f"{person.label}, seniority {person.seniority}")
        for outcome in outcomes:
            lines.append(wrapped(f"{outcome.text}: {outcome.summary}", f"  {outcome.number}. "))
            lines += [wrapped(refusal, "     - ") for refusal in outcome.refusals]
        lines.append("")
    return "\n".join([*lines, wrapped(award_summary(found)), *_options(found)])


def _options(found: Award) -> list[str]:
    lines: list[str] = []
    for group in found.plans:
        lines += ["", f"{planner_headline(group)}."]
        lines += map(option_text, group.options)
    rooms = (option.room.each for group in found.plans for option in group.options)
    has_room = all(room is None or room >= ROOM_FOR_BIDS for room in rooms)
    spare = f" --spare {hmm(ROOM_FOR_BIDS)}" * has_room
    return lines and [
        *lines,
        f"To take one: crewiis plan MONTH{spare} --choose KIND -o PLANNED.json",
    ]
