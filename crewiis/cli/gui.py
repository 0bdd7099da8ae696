"""`crewiis gui`: the window."""

import argparse
from pathlib import Path

from crewiis.cli.common import BaseCommand, ExitCode, add_solving_options
from crewiis.gui.startup import start_qt
from crewiis.gui.state.case import read_case, read_sample
from crewiis.runtime.errors import InputError
from crewiis.runtime.streams import say
from crewiis.workflows.findings import Options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "month", nargs="?", type=Path, metavar="MONTH", help="a month file (default: the sample)"
    )
    parser.add_argument(
        "--screenshot",
        type=Path,
        metavar="PNG",
        help="diagnose, save a picture of the window and exit; needs no display",
    )
    add_solving_options(parser, of_a_month=False)


class Command(BaseCommand):
    """Reads the month before it opens the window, so that a bad one is refused as elsewhere."""

    def run(self) -> int:
        arguments = self.arguments
        if arguments.json and arguments.screenshot is None:
            raise InputError.at("--json", "it goes with --screenshot; the window prints nothing")
        case = read_case(arguments.month) if arguments.month else read_sample("sample")
        app = start_qt(headless=arguments.screenshot is not None)
        from crewiis.gui.app import once_jobs_end, run_window, take_screenshot

        options = Options(time_limit=arguments.time_limit, seed=arguments.seed)
        if arguments.screenshot is None:
            return once_jobs_end(run_window(app, case, options))
        for warning in case.warnings:
            self.warn(warning)
        status = take_screenshot(app, case, options, arguments.screenshot)
        if arguments.json:
            say(self.worded({"status": status, "screenshot": str(arguments.screenshot)}))
        return once_jobs_end(ExitCode.DONE)
