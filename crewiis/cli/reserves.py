"""`crewiis reserves`."""

import argparse
from collections.abc import Iterator
from typing import Any

from crewiis.cli import common
from crewiis.cli.common import ExitCode
from crewiis.cli.solving import Answer, SolvingCommand
from crewiis.cli.text import wrapped
from crewiis.explain import reserves as words
from crewiis.files.answers.writer import step_json
from crewiis.files.month.writer import month_to_json
from crewiis.files.tables.options import parse_work_day, work_day_text
from crewiis.month.calendar import days_text
from crewiis.month.results.awards import Outcome
from crewiis.month.results.reserves import ReserveGroup, Reserves, UnmetNeed
from crewiis.month.words import counted
from crewiis.runtime.status import Status
from crewiis.workflows.reserves import reserves

_TRY_LONGER = "Try a longer --time-limit."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("month", metavar="MONTH", help="a month file with people on reserve")
    parser.add_argument(
        "--need",
        action="append",
        default=[],
        metavar="N",
        help="reserves of each group on call every day (default: as the flying suggests); "
        'repeat it for some days or one group, as in "Sat,Sun=4" or "YUL FA:2027-03-14=5"',
    )
    parser.add_argument(
        "--hours",
        type=common.argument_type(parse_work_day),
        metavar="HH:MM-HH:MM",
        help="when a day on call starts and ends (default: all day or, under limits, the 12 hours "
        "in which most trips report)",
    )
    parser.add_argument("-o", "--output", metavar="OUT.json", help="save the month with the days")
    common.add_solving_options(parser)


class Command(SolvingCommand):
    """Saves the days even if a bid is undecided, as they meet the need."""

    grace = 2.0

    def work(self) -> Answer:
        month, arguments = self.read_month(), self.arguments
        if month.roster is not None:
            self.verdict_on_kept(month)
        control = self.after_reading(common.SECONDS_TO_ANSWER)
        found = reserves(
            month, arguments.need, control, hours=arguments.hours, on_warning=self.warn
        )
        fields, file, notes = _json(found), None, []
        if found.month is None:
            code = ExitCode.of(found.status)
            notes += [f"{arguments.output} was not written."] * bool(arguments.output)
        else:
            code = ExitCode.DONE if found.complete else ExitCode.UNDECIDED
            notes += filter(None, [self.qualify(fields)])
            if arguments.output:
                file = arguments.output, month_to_json(found.month).encode()
            notes.append(f"Saved {arguments.output}." if file else "To keep them: -o OUT.json.")
        notes += [_TRY_LONGER] * (code is ExitCode.UNDECIDED)
        if arguments.json:
            return Answer(code, self.worded(fields), file=file)
        return Answer(code, "\n".join(notes), _text(found), file)

    def cut_short(self) -> Answer:
        text = f"Undecided: no days on call were found in time. {_TRY_LONGER}"
        fields = {"status": Status.UNDECIDED, "complete": False, "groups": []}
        return Answer(ExitCode.UNDECIDED, self.worded(fields, text))


def _json(found: Reserves) -> dict[str, Any]:
    answer: dict[str, Any] = {"status": found.status, "complete": found.complete}
    answer["groups"] = list(map(_group_json, found.groups))
    if found.status is Status.INFEASIBLE:
        answer["conflicts"] = [_conflict_json(g, g.conflict) for g in found.groups if g.conflict]
    elif found.month is not None:
        answer["steps"] = list(map(step_json, found.steps))
        answer["taken_back"] = [grant.id for grant in found.taken_back]
    return answer


def _group_json(group: ReserveGroup) -> dict[str, Any]:
    pool, first = group.pool, group.pool.reserves[0]
    dates = {day: str(pool.month.calendar.date_of(day)) for day in pool.days_ahead}
    answer = {
        "name": group.name,
        "base": first.base,
        "position": first.position,
        "status": group.status,
        "hours": work_day_text(pool.hours),
        "need": {date: group.need[day] for day, date in dates.items()},
        "flying_asks": {date: group.asks[day] for day, date in dates.items()},
    }
    on_call = {person: list(map(str, days)) for person, days in group.on_call.items()}
    return answer | ({"on_call": on_call} if group.status is Status.FEASIBLE else {})


def _conflict_json(group: ReserveGroup, conflict: UnmetNeed) -> dict[str, Any]:
    answer = {
        "group": group.name,
        "rules": conflict.rules,
        "irreducible": conflict.irreducible,
        "title": conflict.title,
        "explanation": conflict.explanation,
    }
    answer |= {"short": {"days": conflict.short}} if conflict.short else {}
    return answer | ({"would_do": conflict.would_do} if conflict.would_do else {})


def _text(found: Reserves) -> str:
    lines = []
    for group in found.groups:
        if found.month is not None or group.status is not Status.FEASIBLE:
            lines += [*_group_lines(group), ""]
    summary = f"{words.reserves_headline(found)}. {words.bids_sentence(found)}"
    return "\n".join([*lines, wrapped(summary.strip())])


def _group_lines(group: ReserveGroup) -> Iterator[str]:
    pool = group.pool
    if conflict := group.conflict:
        yield f"{group.name}: {conflict.title}"
        yield from (
            wrapped(t, "  ") for t in (conflict.explanation, words.what_would_help(conflict))
        )
        return
    yield wrapped(f"{group.name}: {words.need_sentence(group)}")
    for person in pool.reserves if group.status is Status.FEASIBLE else ():
        days = pool.standing[person.id] | group.given[person.id]
        when = f": {days_text(pool.month.calendar, days, len(days))}" if days else ""
        if flown := pool.flown[person.id].intersection(pool.days):
            when += f"; {counted(len(flown), 'day')} on trips"
        yield wrapped(f"{person.label}, {counted(len(days), 'day')}{when}", "  ", "      ")
        for own in (d for d in group.steps if d.step.person.id == person.id):
            if own.outcome is not Outcome.GRANTED:
                text = f"{own.outcome.capitalize()}: {own.step.wish}. {own.reason}"
                yield wrapped(text.strip(), "    - ")
