"""`crewiis diagnose`."""

import argparse
from collections.abc import Sequence
from typing import Any

from crewiis.cli import common
from crewiis.cli.common import ExitCode
from crewiis.cli.solving import Answer, SolvingCommand
from crewiis.cli.text import conflict_text, roster_summary, wrapped
from crewiis.explain.explain import explain_conflict
from crewiis.explain.explanation import Explanation
from crewiis.explain.offers import Offer
from crewiis.explain.undecided import doubts
from crewiis.files.answers.writer import conflict_json, diagnosis_json
from crewiis.month.limits.findings import unlawful_pairings
from crewiis.month.month import Month
from crewiis.month.results.diagnosis import Conflict, Diagnosis, Level, Method
from crewiis.month.words import counted
from crewiis.runtime.control import Control, Stopped
from crewiis.runtime.errors import InputProblem
from crewiis.runtime.status import Status
from crewiis.runtime.streams import say, show_progress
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
    """Finds the conflicts first: an offer may set the others aside. Then prints each in turn."""

    refusal = "No legal roster."
    _diagnosis: Diagnosis | None = None
    _told: tuple[Any, ...] = ()

    def __init__(self, arguments: argparse.Namespace) -> None:
        super().__init__(arguments)
        self._explanations: dict[Conflict, Explanation] = {}

    def work(self) -> Answer:
        control, month = self.control, self.read_month()
        found = self._diagnosis = self.solve(month)
        listed = self._largest_first(found)
        for conflict, told in listed:
            others = [other for other, its in listed if its.text != told.text]
            share = control.within(control.remaining / min(2, len(listed) - len(self._told)))
            offers = find_offers(month, conflict, share, others=others, draft=found.draft)
            with self.printing:
                if self.is_answering:
                    raise Stopped
                self._tell(month, conflict, told, offers)
        return self.answer(found)

    def solve(self, month: Month) -> Diagnosis:
        """Diagnose as the options say, explaining each conflict as it comes."""
        arguments, control = self.arguments, self.control

        def explain(conflict: Conflict) -> None:
            self._explanations[conflict] = explain_conflict(month, conflict)

        return diagnose(
            month,
            control,
            find_all=arguments.all,
            method=arguments.method,
            level=arguments.level,
            prefilter=arguments.filter,
            on_conflict=explain,
        )

    def cut_short(self) -> Answer:
        found = self._diagnosis or self.proved(Diagnosis) or Diagnosis(Month(), Status.UNDECIDED)
        for conflict, told in self._largest_first(found)[len(self._told) :]:
            self._tell(found.month, conflict, told, ())
        return self.answer(found)

    def _largest_first(self, found: Diagnosis) -> list[tuple[Conflict, Explanation]]:
        known = self._explanations
        listed = [(c, known.get(c) or explain_conflict(found.month, c)) for c in found.conflicts]
        return sorted(listed, key=lambda pair: -pair[1].size)

    def _tell(
        self, month: Month, conflict: Conflict, told: Explanation, offers: Sequence[Offer]
    ) -> None:
        if self.arguments.json:
            self._told += (conflict_json(month, conflict, offers, self.arguments.witnesses, told),)
            return
        text = conflict_text(month, conflict, offers, f"Conflict {len(self._told) + 1}", told)
        show_progress("")
        say(text if self._told else f"{self.refusal}\n\n{text}")
        self._told += (text,)

    def answer(self, diagnosis: Diagnosis) -> Answer:
        """Conclude, once the conflicts are told."""
        fields = diagnosis_json(diagnosis, list(self._told))
        text = _conclusion(diagnosis, self.arguments.all, self.control)
        if diagnosis.status is Status.FEASIBLE:
            text += f"\n{self.qualify(fields)}"
        for warning in unlawful_pairings(diagnosis.month) if diagnosis.conflicts else ():
            self.warn(InputProblem("limits", warning))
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
