"""`crewiis diagnose`."""

import argparse
from collections.abc import Sequence
from typing import Any

from crewiis.cli import common
from crewiis.cli.common import ExitCode
from crewiis.cli.solving import Answer, SolvingCommand, show_progress
from crewiis.cli.text import conflict_text, roster_summary, wrapped
from crewiis.explain.offers import Offer
from crewiis.explain.undecided import doubts
from crewiis.files.answers.writer import conflict_json, diagnosis_json
from crewiis.month.month import Month
from crewiis.month.results.diagnosis import Conflict, Diagnosis, Level, Method
from crewiis.month.words import counted
from crewiis.runtime.control import Control
from crewiis.runtime.status import Status
from crewiis.runtime.streams import say
from crewiis.workflows.diagnose import diagnose
from crewiis.workflows.offers import find_offers


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("month", metavar="MONTH", help="a month file")
    parser.add_argument(
        "--all", action="store_true", help="find every conflict that shares no rule"
    )
    methods = "auto is the quickest; hitting-set looks for the smallest conflict"
    common.add_choice(parser, "--method", Method.AUTO, methods)
    levels = "the month's rules, or the thesis's model with a rule for each overlap"
    common.add_choice(parser, "--level", Level.RULES, levels)
    parser.add_argument("--filter", action="store_true", help="run the SomeDifferent filter first")
    parser.add_argument(
        "--witnesses", action="store_true", help="with --json, show that each rule is needed"
    )
    common.add_solving_options(parser)


class Command(SolvingCommand):
    """Prints each conflict as it is proved, unless the output is JSON."""

    refusal = "No legal roster."
    _told: tuple[Any, ...] = ()

    def work(self) -> Answer:
        arguments, control, month = self.arguments, self.control, self.read_month()

        def show(conflict: Conflict) -> None:
            told = self._tell(month, conflict, find_offers(month, conflict, control))
            with self.printing:
                self._add(told)

        diagnosis = diagnose(
            month,
            control,
            find_all=arguments.all,
            method=arguments.method,
            level=arguments.level,
            prefilter=arguments.filter,
            on_conflict=show,
        )
        return self._answer(diagnosis)

    def cut_short(self) -> Answer:
        diagnosis = self.proved(Diagnosis) or Diagnosis(Month(), Status.UNDECIDED)
        for conflict in diagnosis.conflicts[len(self._told) :]:
            self._add(self._tell(diagnosis.month, conflict, ()))
        return self._answer(diagnosis)

    def _tell(self, month: Month, conflict: Conflict, offers: Sequence[Offer]) -> Any:
        if self.arguments.json:
            return conflict_json(month, conflict, offers, self.arguments.witnesses)
        text = conflict_text(month, conflict, offers, f"Conflict {len(self._told) + 1}")
        return text if self._told else f"{self.refusal}\n\n{text}"

    def _add(self, told: Any) -> None:
        self._told += (told,)
        if not self.arguments.json:
            show_progress("")
            say(told)

    def _answer(self, diagnosis: Diagnosis) -> Answer:
        fields = diagnosis_json(diagnosis, list(self._told))
        text = _conclusion(diagnosis, self.arguments.all, self.control)
        return Answer(ExitCode.of(diagnosis.status), self.worded(fields, text))


def _conclusion(diagnosis: Diagnosis, find_all: bool, control: Control) -> str:
    if diagnosis.roster is not None:
        summary = roster_summary(diagnosis.month, diagnosis.roster)
        return f"Feasible: a legal roster exists. {summary} Add --json to print it."
    why = "Stopped" if control.cancelled else "Time ran out"
    if not diagnosis.conflicts:
        opening = f"Undecided. {why} before a roster or a conflict was found"
        bases = [wrapped(doubt.text, "  ") for doubt in doubts(diagnosis)]
        return "\n".join([f"{opening}; try a longer --time-limit.", *bases])
    advice = "`crewiis repair` finds the least change."
    if not find_all:
        return f"Infeasible. There may be other conflicts: --all finds them, and {advice}"
    found = counted(len(diagnosis.conflicts), "conflict")
    if diagnosis.complete:
        return f"Infeasible: {found}; the month's other rules can all be met. {advice}"
    return f"Infeasible: {found} so far. {why} before the rest of the month was decided."
