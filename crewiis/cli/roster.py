"""`crewiis roster`."""

import argparse
from dataclasses import asdict
from pathlib import Path
from typing import Any

from crewiis.cli import common
from crewiis.cli.ask import change_json
from crewiis.cli.common import ExitCode
from crewiis.cli.solving import Answer, SolvingCommand
from crewiis.cli.text import conflict_text, roster_summary, wrapped
from crewiis.cli.updating import SavedBeside
from crewiis.explain.open_seats import open_sentence, open_total
from crewiis.files.answers.writer import conflict_json, diagnosis_json
from crewiis.files.month.writer import month_to_json
from crewiis.month.checker import has_legal_roster
from crewiis.month.month import Month
from crewiis.month.open_time import open_seats
from crewiis.month.records import Roster
from crewiis.month.results.diagnosis import Diagnosis
from crewiis.month.roster_figures import credit_spread, line_changes
from crewiis.month.words import counted
from crewiis.report.handouts.notice_list import LIST_SUFFIXES, list_json, list_lines, write_list
from crewiis.report.handouts.notices import last_hand_out, who_to_tell
from crewiis.runtime.control import Stopped
from crewiis.runtime.errors import InputError, InputProblem
from crewiis.runtime.status import Status
from crewiis.workflows.changes import cut_to_use
from crewiis.workflows.diagnose import diagnose
from crewiis.workflows.moves import even_roster

_SHARE_TO_EVEN_BEFORE_HANDING_OUT = 0.3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("month", metavar="MONTH", help="a month file")
    parser.add_argument(
        "-o", "--output", metavar="KEPT.json", help="save the month with the roster"
    )
    parser.add_argument(
        "--hand-out",
        metavar="FOLDER",
        help="write a PDF page and a calendar for each person, and an Excel grid",
    )
    parser.add_argument(
        "--even", action="store_true", help="even out a kept roster too, which may change any line"
    )
    parser.add_argument(
        "--who-to-tell",
        action="store_true",
        help="list what has changed for whom since the last hand-out, soonest first",
    )
    parser.add_argument(
        "--list", metavar="FILE.xlsx|.csv", help="as --who-to-tell, and write that list to a file"
    )
    common.add_solving_options(parser)


class RosterCommand(SolvingCommand):
    """A command that has nothing to tell about a month with no roster, but why."""

    def cut_short(self) -> Answer:
        found = self.proved(Diagnosis)
        has_conflict = found is not None and found.conflicts
        return self.refusal(
            found if found and has_conflict else Diagnosis(self.month, Status.UNDECIDED)
        )

    def refusal(self, found: Diagnosis) -> Answer:
        """Answer as `diagnose` does."""
        conflicts = [conflict_json(found.month, each, {}, False) for each in found.conflicts]
        text = "Undecided. No roster was found in time; try a longer --time-limit."
        if found.conflicts:
            conflict = conflict_text(found.month, found.conflicts[0], {}, "Conflict")
            text = f"No legal roster.\n\n{conflict}\n`crewiis repair` finds the least change."
        return Answer(
            ExitCode.of(found.status), self.worded(diagnosis_json(found, conflicts), text)
        )


class Command(RosterCommand):
    """Saves before it hands out, so that nobody gets a roster that could not be kept.

    It saves again afterwards, so that only a hand-out that was written is recorded.
    """

    grace = 3.0
    _so_far: tuple[dict[str, Any], str] | None = None

    def work(self) -> Answer:
        arguments, month = self.arguments, self.read_month()
        if arguments.list and Path(arguments.list).suffix.lower() not in LIST_SUFFIXES:
            raise InputError.at(arguments.list, "the list's name must end in .xlsx or .csv")
        if (is_asked := arguments.who_to_tell or arguments.list) and not arguments.hand_out:
            last_hand_out(month)
        control = self.after_reading(common.SECONDS_TO_ANSWER)
        found = diagnose(month, control)
        if (roster := found.roster) is None:
            return self.refusal(found)
        kept = None
        if arguments.even or month.roster is None:
            share = _SHARE_TO_EVEN_BEFORE_HANDING_OUT if arguments.hand_out else 1
            evening = control.within(share * control.remaining)
            roster = even_roster(month, roster, evening)
            if month.roster is not None:
                kept = cut_to_use(month, month.roster, roster)
            if month.roster is not None and not month.grants and any(p.bid for p in month.crew):
                self.warn(InputProblem("--even", "it heeds no bids, so it may undo an award"))
            if evening.expired:
                self.warn(InputProblem("roster", "the evening out was cut short"))
        fields, lines = self._described(roster)
        kept = kept or month.with_roster(roster)
        if unused := len(set(month.relaxations).difference(kept.relaxations)):
            cut = counted(unused, "relaxation is", "relaxations are")
            lines.append(f"{cut} cut back or dropped, as the evened roster needs less.")
        if arguments.output:
            self.files.write(arguments.output, month_to_json(kept).encode())
            lines.append(f"Saved {arguments.output}.")
        elif month.roster is None or fields["changes"]:
            lines.append("This roster is not saved: -o KEPT.json keeps it.")
        self._note_so_far(fields, lines)
        if is_asked:
            self._list(kept, fields, lines)
            self._note_so_far(fields, lines)
        code = self._hand_out(kept, fields, lines) if arguments.hand_out else ExitCode.DONE
        return Answer(code, self.worded(fields, "\n".join(lines)))

    def cut_short(self) -> Answer:
        if self._so_far is None:
            return super().cut_short()
        late = "it ended before all its files were written; run it again"
        self.warn(InputProblem(self.arguments.hand_out or "roster", late))
        return Answer(ExitCode.UNDECIDED, self.worded(*self._so_far))

    def _note_so_far(self, fields: dict[str, Any], lines: list[str]) -> None:
        self._so_far = dict(fields), "\n".join(lines)

    def _described(self, roster: Roster) -> tuple[dict[str, Any], list[str]]:
        month = self.month
        changes = [] if month.roster is None else line_changes(month, month.roster, roster)
        changed = counted(len(changes), "line changes", "lines change")
        if month.roster is None:
            origin, opening = "new", "A first roster, evened out."
        elif self.arguments.even:
            origin, opening = "evened", f"The kept roster, evened out: {changed}."
        elif has_legal_roster(month):
            origin, opening = "kept", "The kept roster is legal, and stays as it is."
        else:
            origin = "nearest"
            opening = f"The kept roster is no longer legal. In the nearest one found, {changed}."
        spreads, unfilled = credit_spread(month, roster), open_seats(month, roster)
        fields = {
            "status": Status.FEASIBLE,
            "origin": origin,
            "roster": roster,
            "open_seats": unfilled,
            "changes": list(map(change_json, changes)),
            "spread": list(map(asdict, spreads)),
        }
        lines = [wrapped(f"{opening} {roster_summary(month, roster)}"), self.qualify(fields)]
        lines += [wrapped(change.sentence(month.calendar), "  - ") for change in changes]
        lines += ["", open_total(month, unfilled)] if unfilled else []
        for trip, seats in unfilled.items():
            lines.append(wrapped(open_sentence(month, month.rotation_by_id[trip], seats), "  - "))
        lines += ["", *(wrapped(spread.sentence, "", "  ") for spread in spreads)] * bool(spreads)
        return fields, lines

    def _list(self, kept: Month, fields: dict[str, Any], lines: list[str]) -> None:
        if kept.published is None:
            fields["to_tell"] = None
            lines.append("No earlier hand-out is recorded, so there is no list of changes.")
            return
        if not self.arguments.output and (fields["changes"] or self.month.roster is None):
            unsaved = "the list is for a roster that is not saved; -o KEPT.json keeps it"
            self.warn(InputProblem("--who-to-tell", unsaved))
        notices = who_to_tell(kept)
        fields["to_tell"] = list_json(kept, notices)
        lines += ["", *list_lines(kept, notices), ""]
        if self.arguments.list:
            write_list(self.arguments.list, kept, notices)
            lines.append(f"Wrote {self.arguments.list}.")

    def _hand_out(self, kept: Month, fields: dict[str, Any], lines: list[str]) -> ExitCode:
        from crewiis.report.handouts.write import write_hand_outs

        roster, output = kept.roster or {}, self.arguments.output
        try:
            written = write_hand_outs(self.arguments.hand_out, kept, roster, self.control)
        except Stopped:
            why = "it was stopped" if self.control.cancelled else "try a longer --time-limit"
            self.warn(InputProblem(self.arguments.hand_out, f"nothing was handed out: {why}"))
            return ExitCode.UNDECIDED
        if written.warning:
            self.warn(InputProblem(self.arguments.hand_out, written.warning))
        people = {id_: {"page": pdf, "calendar": ics} for id_, (pdf, ics) in written.people.items()}
        fields["hand_out"] = {"folder": str(written.folder), "grid": written.grid, "people": people}
        fields["hand_out"]["open_time"] = written.open_list or None
        fields["hand_out"] |= {"written": written.written, "recorded": False}
        lines.append(wrapped(written.sentence))
        if not output:
            unseen = "so later changes won't be listed or marked against it"
            lines.append(
                wrapped(f"This hand-out is not recorded, {unseen}: -o KEPT.json does that.")
            )
            return ExitCode.DONE
        try:
            self.files.write(output, month_to_json(kept.with_published(written.published)).encode())
        except SavedBeside as refusal:
            fields["saved_as"] = str(refusal.copy)
            self.warn(InputProblem(output, f"{refusal.strerror}. Only that records the hand-out"))
            return ExitCode.BAD_INPUT
        except OSError as error:
            self.warn(InputProblem(output, f"{error.strerror}. The hand-out is not recorded"))
            return ExitCode.BAD_INPUT
        fields["hand_out"]["recorded"] = True
        lines.append(f"The hand-out is recorded in {output}.")
        return ExitCode.DONE
