"""`crewiis import`: make a month file from tables and bid packets, or from a GERAD folder."""

import argparse
import re
from collections.abc import Mapping, Sequence
from datetime import date
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from crewiis.cli.common import BaseCommand, ExitCode, argument_type, positive
from crewiis.cli.updating import MonthFiles
from crewiis.files.month.writer import month_bytes, plain
from crewiis.files.tables import options
from crewiis.files.tables.columns import DURATION_FIELDS, FIELDS
from crewiis.files.tables.importer import TableSource
from crewiis.files.tables.interpret.agreement import TRUSTED
from crewiis.files.tables.interpret.details import ADD
from crewiis.files.tables.interpret.flown import SPREAD
from crewiis.files.tables.interpret.grid_days import GRID_MONTHS
from crewiis.files.tables.interpret.terms import HELD
from crewiis.files.tables.interpret.work import CODE_MEANINGS
from crewiis.files.tables.read.packets import UNSOUND_TRIPS
from crewiis.files.tables.read.sources import TABLE_SUFFIXES, Sources
from crewiis.files.tables.recognise.record_rows import READ
from crewiis.files.tables.remembered import (
    REMEMBERED,
    remembered,
    shared_options,
    with_defaults,
    with_options_noted,
)
from crewiis.files.tables.value_maps import VALUE
from crewiis.month.bids.checking import unstated_lines
from crewiis.month.limits.sets import LIMIT_SETS
from crewiis.month.month import Month
from crewiis.month.policy import Policy
from crewiis.month.records import Period
from crewiis.month.words import counted, listed, parse_hmm
from crewiis.runtime.control import Control
from crewiis.runtime.errors import InputError, InputProblem
from crewiis.runtime.streams import say

_GERAD_FILES = ("initialSolution.in", "listOfBases.csv")
_GERAD_OPTIONS = ("rest", "min_credit", "max_credit")
_PLAIN_OPTIONS = (
    "dates",
    "timezone",
    "encoding",
    "end_dates",
    "clock_change",
    "name",
    "requires_on",
    *("max_block", "min_days_off", "max_consecutive_days", "limits", "fleet", "position"),
    *("prorate", "whole_credit", "leg_times", "brief", "debrief", "work_day"),
    *("layout", "unsound_trips"),
)
# The questions whose flag names its subject: that subject, the answers, and the flag's help.
_NAMED_ANSWERS = {
    "unlisted": ("NAME", (ADD, options.IGNORE), "for a table's people whom the crew list lacks"),
    "row": ("NAME:ID", (READ, options.IGNORE), "for a row that may be a footer"),
    "grid_month": ("NAME", GRID_MONTHS, "for a grid that names another month than the flying's"),
    "trust": ("KIND:HEADER", TRUSTED, "where a column disagrees with the dates and times"),
    "untimed": ("NAME", (options.IGNORE,), "for rows of flying that have no time or no day"),
    "starts_late": (
        "ID:CODE:DATE",
        (HELD, options.IGNORE),
        "for a qualification that starts during the month",
    ),
}
_TABLE_OPTIONS = (
    *_PLAIN_OPTIONS,
    "durations",
    "period",
    "column",
    "table",
    "code",
    "flown",
    "station",
    *_NAMED_ANSWERS,
    VALUE,
    "preview",
    "after",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "files",
        nargs="+",
        type=Path,
        metavar="FILE",
        help="CSV, TSV or .xlsx files, bid packets, or a folder",
    )
    output = parser.add_argument("-o", "--output", type=Path, required=True, metavar="MONTH.json")

    class Preview(argparse.Action):
        def __call__(self, *given: Any, **_: Any) -> None:
            given[1].preview, output.required = True, False

    day = argument_type(date.fromisoformat, "a date such as 2027-01-31")
    duration = argument_type(parse_hmm)
    column = partial(_pair, [*dict.fromkeys(chain(*FIELDS.values())), options.IGNORE])
    table = partial(_pair, [*FIELDS, options.IGNORE])
    code = partial(_pair, list(CODE_MEANINGS))
    add = parser.add_argument_group("tables").add_argument
    add(
        "--durations",
        type=_duration_style,
        action="append",
        metavar="|".join(options.DURATION_STYLES),
        help="how to read a bare number; for one column, write rest=hours",
    )
    add("--dates", choices=options.DATE_ORDERS, help="day first or month first")
    add("--timezone", metavar="ZONE", help="of the month and of times with no offset (default UTC)")
    add("--period", nargs=2, type=day, metavar=("FIRST", "LAST"), help="the days being rostered")
    add("--name", help="the month's name")
    add("--encoding", help="of text files that are not Unicode, such as cp1250")
    add(
        "--end-dates",
        choices=options.END_DATES,
        help="whether an end with no time includes its day",
    )
    add("--clock-change", choices=options.CLOCK_CHANGES, help="for a skipped or repeated time")
    add(
        "--requires-on",
        metavar="POSITION|each",
        help="who of a complement holds its qualifications",
    )
    add("--column", type=column, action="append", metavar="HEADER=FIELD", help="or HEADER=ignore")
    add("--table", type=table, action="append", metavar="NAME=KIND", help="or NAME=ignore")
    add(
        "--value",
        type=_value,
        action="append",
        metavar="HEADER:VALUE=MEANING",
        help='what to read in place of a value, as in "Status:RSV=reserve"',
    )
    for name, (subject, answers, purpose) in _NAMED_ANSWERS.items():
        add(
            f"--{name.replace('_', '-')}",
            type=partial(_pair, list(answers)),
            action="append",
            metavar=f"{subject}={'|'.join(answers)}",
            help=purpose,
        )
    add(
        "--code",
        type=code,
        action="append",
        metavar="CODE=MEANING",
        help=f"of a grid's code, a kind or a type of duty: {', '.join(CODE_MEANINGS)}",
    )
    add(
        "--work-day",
        type=argument_type(options.parse_work_day),
        metavar="HH:MM-HH:MM",
        help="the duty on a whole day of training or standby"
        f" (default: {options.work_day_text(options.WORK_DAY)})",
    )
    add(
        "--flown",
        type=_flown,
        action="append",
        metavar="[HEADER=]CAP|spread|ignore",
        help="what to do with totals of hours flown",
    )
    add = parser.add_argument_group("rows of legs or duties").add_argument
    add(
        "--leg-times",
        choices=options.LEG_TIMES,
        help="on each station's clocks, the month's, or UTC",
    )
    add(
        "--station",
        type=_station,
        action="append",
        metavar="CODE=ZONE",
        help="a station's time zone",
    )
    add("--brief", type=duration, metavar="H:MM", help="from report to departure (default: 1:00)")
    add("--debrief", type=duration, metavar="H:MM", help="from arrival to release (default: 0:15)")
    add = parser.add_argument_group("bid packets").add_argument
    add("--layout", metavar="FILE", help="describes the lines of a packet that is not recognised")
    add("--preview", action=Preview, nargs=0, help="show how each line is read, and write nothing")
    add("--unsound-trips", choices=UNSOUND_TRIPS, help="for trips that do not add up")
    add = parser.add_argument_group("for all who have none in the files").add_argument
    add("--rest", type=duration, metavar="H:MM", help="after each rotation")
    add("--min-credit", type=duration, metavar="H:MM")
    add(
        "--max-credit", type=duration, metavar="H:MM", help="(for a GERAD folder, 85:00 by default)"
    )
    add("--max-block", type=duration, metavar="H:MM")
    add("--min-days-off", type=positive, metavar="N")
    add("--max-consecutive-days", type=positive, metavar="N")
    add = parser.add_argument_group("the month").add_argument
    add("--update", type=Path, metavar="OLD.json", help="carry over that month's decisions")
    add("--after", type=Path, metavar="LAST.json", help="start the month that follows that one")
    add(
        "--forget",
        choices=["all", *(name.replace("_", "-") for name in REMEMBERED)],
        action="append",
        metavar="OPTION|all",
        help="don't take this option from that month's import, as in --forget prorate",
    )
    add("--limits", choices=list(LIMIT_SETS), help="add a named set of flight and duty limits")
    add("--fleet", help="import this fleet's flying and crew only")
    add("--position", help="import this position's flying and crew only")
    add("--prorate", action="store_true", help="scale minimums and days off for absences")
    add("--whole-credit", action="store_true", help="don't split credit at the period's edges")


def _station(text: str) -> tuple[str, str]:
    code, _, zone = text.partition("=")
    if not (code and zone):
        raise argparse.ArgumentTypeError(f"{text!r} is not CODE=ZONE, such as YUL=America/Toronto")
    return code, zone


def _value(text: str) -> tuple[str, str]:
    subject, _, meaning = text.rpartition("=")
    if not re.fullmatch(r"(?s).+:.+", subject):
        form = 'HEADER:VALUE=MEANING, such as "Status:RSV=reserve"'
        raise argparse.ArgumentTypeError(f"{text!r} is not {form}")
    return subject, meaning


def _flown(text: str) -> tuple[str, str]:
    header, _, use = text.rpartition("=")
    if not re.fullmatch(rf"{SPREAD}|{options.IGNORE}|\d{{1,5}}:[0-5]\d", use):
        raise argparse.ArgumentTypeError(f"{use!r} is not a cap such as 1000:00, spread or ignore")
    return header, use


def _pair(values: list[str], text: str, *, named: bool = True) -> tuple[str, str]:
    name, _, value = text.rpartition("=")
    if value not in values or (named and not name):
        form = "NAME=" if named else ""
        choices = listed(values, len(values), "or")
        raise argparse.ArgumentTypeError(f"{text!r} is not {form}one of {choices}")
    return name, value


def _duration_style(text: str) -> tuple[str, str]:
    field, style = _pair(list(options.DURATION_STYLES), text, named=False)
    kind, _, name = field.rpartition(".")
    if field and (name not in DURATION_FIELDS or (kind and kind not in FIELDS)):
        raise argparse.ArgumentTypeError(f"{field!r} is not a field that holds durations")
    return field, style


class Command(BaseCommand):
    """Writes the month only if all is well."""

    def run(self) -> int:
        arguments, output = self.arguments, self.arguments.output
        if arguments.preview:
            return self._preview()
        if output.suffix.lower() in TABLE_SUFFIXES:
            fault = "the output is a month file; give it a name that ends in .json"
            raise InputError.at(output, fault)
        files = MonthFiles()
        old = _earlier(arguments, files)
        summary: dict[str, object] = {}
        sections: Mapping[str, Sequence[str]] = {}
        left_out: Sequence[options.LeftOut] = ()
        forget = [name.replace("-", "_") for name in arguments.forget or ()]
        defaults = remembered(old, REMEMBERED if "all" in forget else forget)
        chosen = with_defaults(_options(arguments), defaults)
        first = arguments.files[0]
        if len(arguments.files) == 1 and any((first / name).exists() for name in _GERAD_FILES):
            month = _import_gerad(arguments, chosen)
        else:
            source = TableSource(arguments.files, old, follows=bool(arguments.after))
            month, attempt = source.result(chosen, self.warn)
            left_out = attempt.left_out
            if following := attempt.following:
                summary = {"after": {"carried": following.carried, "left": following.left}}
                sections = following.sections()
        if old and arguments.update:
            month, summary, sections = _updated(old, month)
        lines = [
            row
            for title, own in sections.items()
            for row in (f"{title}:", *(f"  {o}" for o in own))
        ]
        if reused := shared_options(chosen, defaults):
            lines.insert(0, f"Remembered from the last import: {reused}.")
            summary["remembered"] = reused
        if unstated := unstated_lines(month):
            people = counted(len({line.crew for line in unstated}), "person", "people")
            lines.append(
                f"Left out of the award, and kept as written: {counted(len(unstated), 'bid line')}"
                f" of {people}."
            )
            summary["unstated"] = list(map(plain, unstated))
        if left_out:
            summary["left_out"] = [
                {"what": own.what, "place": own.place, "names": own.names, "reason": own.reason}
                for own in left_out
            ]
        files.write(output, month_bytes(month))
        sizes = {name: len(getattr(month, name)) for name in ("crew", "rotations", "activities")}
        flying = counted(sizes["rotations"], "rotation")
        away = counted(sizes["activities"], "activity", "activities")
        text = f"Wrote {output}: {sizes['crew']:,} crew, {flying}, {away} ({month.timezone})."
        fields = {"status": "done", "output": str(output), **sizes, "warnings": [], **summary}
        say(self.worded(fields, "\n".join([text, *lines])))
        return ExitCode.DONE

    def _preview(self) -> int:
        findings = options.Findings(_options(self.arguments))
        _, packets = Sources(self.arguments.files).read(findings, Control(None))
        if not packets:
            none = InputProblem("--preview", "none of the files is a bid packet")
            raise InputError(findings.problems or [none])
        lines = [
            {"file": str(path), "place": read.line.place, "text": read.line.text}
            | {"kind": read.label, "values": read.reading}
            for path, own in packets.items()
            for read in own.packet.lines
        ]
        for problem in (*findings.problems, *findings.warnings):
            self.warn(problem)
        form = "{place:19} {kind:14} {text}".format_map
        text = "\n".join(
            f"{form(x)}\n{'':35}= {x['values']}" if x["values"] else form(x) for x in lines
        )
        say(self.worded({"status": "done", "lines": lines, "warnings": []}, text))
        return ExitCode.DONE


def _earlier(arguments: argparse.Namespace, files: MonthFiles) -> Month | None:
    """Open the month that the files update or follow."""
    path = arguments.update or arguments.after
    if arguments.update and arguments.after:
        raise InputError.at("--after", "give it for next month's files, or --update, but not both")
    if arguments.after and arguments.output.resolve() == path.resolve():
        raise InputError.at(arguments.output, "that would replace last month; give another name")
    if path is None:
        _refuse_options(arguments, ("forget",), "--update and --after")
    return files.load(path, lambda _: None) if path else None


def _updated(
    old: Month, new: Month
) -> tuple[Month, dict[str, object], Mapping[str, Sequence[str]]]:
    """Carry decisions over, and sum that up for the JSON and under headings."""
    from crewiis.files.month.update import NEEDLESS_SECONDS, carry_over

    update, needless = carry_over(old, new), []
    if update.month.relaxations:
        from crewiis.workflows.repair import needless_relaxations

        needless = needless_relaxations(update.month, Control(NEEDLESS_SECONDS))
    summary = {name: list(getattr(update, name)) for name in ("changes", "kept", "lapsed", "past")}
    summary["needless"] = [relaxation.rule for relaxation in needless]
    return update.month, {"update": summary}, update.sections(needless)


def _refuse_options(arguments: argparse.Namespace, names: tuple[str, ...], use: str) -> None:
    given = [name for name in names if getattr(arguments, name) not in (None, False)]
    if given:
        flags = (f"--{name.replace('_', '-')}" for name in given)
        raise InputError(InputProblem(flag, f"this option is only for {use}") for flag in flags)


def _import_gerad(arguments: argparse.Namespace, chosen: options.ImportOptions) -> Month:
    from crewiis.files.gerad import load_gerad

    _refuse_options(arguments, _TABLE_OPTIONS, "tables and bid packets")
    given = {name: getattr(chosen, name) for name in _GERAD_OPTIONS}
    month = load_gerad(arguments.files[0], **{k: v for k, v in given.items() if v is not None})
    return with_options_noted(month.with_policy(Policy()), options.ImportOptions(**given))


def _options(arguments: argparse.Namespace) -> options.ImportOptions:
    styles = dict(arguments.durations or ())
    answers = {f"durations:{field}": style for field, style in styles.items() if field}
    answers |= {f"flown:{header}": use for header, use in arguments.flown or ()}
    for name in (*_NAMED_ANSWERS, VALUE):
        answers |= {f"{name}:{subject}": own for subject, own in getattr(arguments, name) or ()}
    for name in ("code", "station"):
        answers |= {
            f"{name}:{code.upper()}": value for code, value in getattr(arguments, name) or ()
        }
    return options.ImportOptions(
        **{name: getattr(arguments, name) for name in (*_PLAIN_OPTIONS, *_GERAD_OPTIONS)},
        durations=styles.pop("", None),
        period=Period(*arguments.period) if arguments.period else None,
        columns=dict(arguments.column or ()),
        tables=dict(arguments.table or ()),
        answers=answers,
    )
