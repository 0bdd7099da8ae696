"""`crewiis export`: write a month, or the template, as a workbook that imports back."""

import argparse
from pathlib import Path

from crewiis.cli.common import BaseCommand, ExitCode
from crewiis.files.disk import write_atomically
from crewiis.files.month.reader import load_month
from crewiis.files.tables.export.workbook import export_workbook
from crewiis.runtime.errors import InputError
from crewiis.runtime.resources import asset_path
from crewiis.runtime.streams import say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument("month", nargs="?", type=Path, metavar="MONTH", help="a month file")
    what.add_argument("--template", action="store_true", help="write a workbook to fill in")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FILE.xlsx")


class Command(BaseCommand):
    """Writes the workbook."""

    def run(self) -> int:
        arguments, output = self.arguments, self.arguments.output
        if output.suffix.lower() != ".xlsx":
            fault = "the output is a workbook; give it a name that ends in .xlsx"
            raise InputError.at(output, fault)
        if arguments.template:
            write_atomically(output, asset_path("template.xlsx").read_bytes())
        else:
            export_workbook(load_month(arguments.month, self.warn), output)
        say(self.worded({"status": "done", "output": str(output)}, f"Wrote {output}."))
        return ExitCode.DONE
