"""`crewiis report`: diagnose and repair a month, and write what was found for a manager."""

import argparse
from functools import partial
from pathlib import Path

from crewiis.cli.common import (
    ExitCode,
    add_solving_options,
    positive,
    print_json,
    print_warning,
    read_month,
    solve,
)
from crewiis.control import Control, Stopped
from crewiis.errors import InputError, InputProblem
from crewiis.report.write import report_format, write_report
from crewiis.rostering.diagnose import diagnose
from crewiis.rostering.repair import repair
from crewiis.status import Status

# Shares of the time that is left. What the solvers leave is for the pictures.
_DIAGNOSIS_SHARE = 0.5
_REPAIR_SHARE = 0.75
_SECONDS_TO_FINISH = 1.0
_VERDICTS = {
    Status.FEASIBLE: "the month has a legal roster",
    Status.INFEASIBLE: "the month has no legal roster",
    Status.UNDECIDED: "the month is undecided",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("month", type=Path, metavar="MONTH")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="FILE",
        help="a .pdf, .html or .xlsx report, or the roster as .csv",
    )
    parser.add_argument("--count", type=positive, metavar="N", help="propose up to N repairs")
    add_solving_options(parser)


def run(arguments: argparse.Namespace) -> ExitCode:
    """Write the report. The verdict is in it, not in the exit status."""
    output: Path = arguments.output
    report_format(output)
    if not output.absolute().parent.is_dir():
        raise InputError.at(output, "there is no such folder")
    if output.exists() and arguments.month.exists() and output.samefile(arguments.month):
        raise InputError.at(output, "this is the month itself; give the report another name")
    status, written, warnings = solve(arguments, partial(_report, arguments))
    if arguments.json:
        print_json({"status": status.value, "output": str(output) if written else None, **warnings})
    elif written:
        print(f"Wrote {output}: {_VERDICTS[status]}.")
    else:
        print(f"Wrote nothing: {_VERDICTS[status]}, and no repair was found.")
    return ExitCode.DONE if written else ExitCode.of(status)


def _report(
    arguments: argparse.Namespace, control: Control
) -> tuple[Status, bool, dict[str, list[str]]]:
    # Typesetting and saving follow even when time is up.
    control = control.within(max(control.remaining - _SECONDS_TO_FINISH, control.remaining * 0.7))
    month, warnings = read_month(str(arguments.month))
    part = control.within(control.remaining * _DIAGNOSIS_SHARE)
    diagnosis = diagnose(month, part, find_all=True)
    if diagnosis.status is Status.UNDECIDED:  # No pictures or repairs will need the rest.
        part = control.within(control.remaining * 0.9)
        diagnosis = diagnose(month, part, find_all=True, previous=diagnosis)
    repairs = None
    if diagnosis.status is Status.INFEASIBLE:
        part = control.within(control.remaining * _REPAIR_SHARE)
        repairs = repair(month, part, count=arguments.count, previous=diagnosis)
    if report_format(arguments.output) == ".csv" and diagnosis.status is not Status.FEASIBLE:
        if repairs is None or not repairs.repairs:
            return diagnosis.status, False, warnings
        fault = "this roster is legal only after the first repair that `crewiis report` proposes"
        print_warning(InputProblem(str(arguments.output), fault))
    settings = {"Method": "auto", "Time limit": f"{arguments.time_limit:g} s"}
    write = partial(
        write_report,
        arguments.output,
        diagnosis,
        repairs=repairs,
        source=arguments.month,
        settings=settings | {"Seed": str(arguments.seed)},
    )
    try:
        write(control=Control(0) if control.cancelled else control)
    except Stopped:  # After Ctrl-C, what was proved is still written, without pictures.
        write(control=Control(0))
    if control.expired:
        print_warning(InputProblem(str(arguments.output), "cut short, so parts may be left out"))
    return diagnosis.status, True, warnings
