"""`crewiis plan`."""

import argparse

from crewiis.cli import common
from crewiis.cli.common import ExitCode
from crewiis.cli.solving import Answer, SolvingCommand
from crewiis.cli.text import option_text, wrapped
from crewiis.explain.plans import before_later_options, group_title, plan_headline, vain_sentence
from crewiis.files.answers.writer import plan_json
from crewiis.files.month.writer import month_to_json
from crewiis.month.planning import ChoiceKind
from crewiis.month.results.plans import Plan
from crewiis.month.words import parse_hmm
from crewiis.runtime.control import Control
from crewiis.runtime.status import Status
from crewiis.workflows.plan import plan, planned_month


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("month", metavar="MONTH", help="a month file")
    parser.add_argument(
        "--choose",
        choices=list(map(str, ChoiceKind)),
        help="the kind of option that -o takes where it is offered (default: each group's first)",
    )
    parser.add_argument(
        "--spare",
        type=common.argument_type(parse_hmm),
        default=0,
        metavar="H:MM",
        help="leave this much unused credit a line holder, on average, as bids need",
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="PLANNED.json",
        help="write the month with the decisions taken and their roster kept",
    )
    common.add_solving_options(parser)


class Command(SolvingCommand):
    """Succeeds if each group that needs a decision has one."""

    grace = 1.0

    def work(self) -> Answer:
        month = self.read_month()
        control = self.after_reading(common.SECONDS_TO_ANSWER)
        return self._answer(plan(month, control, spare=self.arguments.spare), control)

    def cut_short(self) -> Answer:
        if found := self.proved(Plan):
            return self._answer(found, Control(0))
        text = "Undecided. Time ran out before a group was checked; try a longer --time-limit."
        fields = {"status": Status.UNDECIDED, "groups": []}
        return Answer(ExitCode.UNDECIDED, self.worded(fields, text))

    def _answer(self, found: Plan, control: Control) -> Answer:
        output, kind = self.arguments.output, self.arguments.choose
        stuck = [group for group in found.groups if not group.options]
        is_proved = any(g.complete and g.status is not Status.UNDECIDED for g in stuck)
        code = ExitCode.INFEASIBLE if is_proved else ExitCode.UNDECIDED if stuck else ExitCode.DONE
        fields, file, notes = plan_json(found), None, []
        if not found.groups:
            notes.append(self.qualify(fields))
        if output and stuck:
            notes.append(f"{output} was not written, as not every group has an option.")
        elif output:
            file = output, month_to_json(planned_month(found, kind, control)).encode()
            notes.append(f"Wrote {output}, with its roster kept.")
            for group, told in zip(found.groups, fields["groups"], strict=True):
                if option := group.option(kind):
                    told["chosen"] = option.kind
                    instead = f" (it has no option {kind})" if kind and kind != option.kind else ""
                    notes.append(f"  - {group_title(group.group)}: {option.title}{instead}.")
        elif found.groups and not stuck:
            notes.append("To take an option: --choose KIND -o PLANNED.json.")
        if self.arguments.json:
            return Answer(code, self.worded(fields), file=file)
        return Answer(code, "\n".join(notes), _text(found), file)


def _text(found: Plan) -> str:
    if not found.groups:
        return "No decision is needed: a legal roster exists."
    lines = []
    for group in found.groups:
        lines.append(f"{plan_headline(group)}.")
        if not group.options:
            lines.append(wrapped(before_later_options(found.month, group), "  "))
        lines += map(option_text, group.options or group.later)
        if vain := vain_sentence(group):
            lines.append(wrapped(vain, "  "))
        if group.options and not group.complete:
            lines.append("  Time ran out: there may be more options, or smaller ones.")
        lines.append("")
    return "\n".join(lines)
