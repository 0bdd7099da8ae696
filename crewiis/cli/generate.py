"""`crewiis generate`: make up a month."""

import argparse

from crewiis.cli.common import BaseCommand, ExitCode
from crewiis.files.month.writer import save_month
from crewiis.generate.causes import Cause
from crewiis.generate.recipes import RECIPES, generate_month
from crewiis.month.limits.sets import LIMIT_SETS
from crewiis.month.words import counted
from crewiis.runtime.streams import say

_NUMBERS = {
    "seed": "for the random choices (default: 0)",
    "rotations": "how many rotations",
    "crew": "how many people, reserves included",
    "seats": "seats a rotation (airline: 4, or 1 with --pilots; natural: 1); bids: the most (7)",
    "bases": "how many bases (airline: 1; natural: 2)",
    "days_off": "airline, natural: days off for everyone",
    "run": "airline, natural: most working days in a row",
    "breaks": "airline: spans of two days off in a row for everyone",
    "reserves": "airline: how many of the crew are on reserve",
    "bids": "bids: rotations that each person may fly (default: 20)",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "recipe",
        nargs="?",
        default="airline",
        choices=RECIPES,
        metavar="RECIPE",
        help=f"{', '.join(RECIPES)} (default: %(default)s)",
    )
    parser.add_argument("-o", "--output", required=True, metavar="MONTH.json", help="file to write")
    for name, summary in _NUMBERS.items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=int, metavar="N", help=summary)
    parser.add_argument(
        "--pilots",
        action="store_true",
        help="airline: captains, with fleets, legs, duties and last month's flying",
    )
    parser.add_argument(
        "--with-bids", action="store_true", help="add made-up seniorities and bid lines"
    )
    parser.add_argument("--limits", choices=LIMIT_SETS, help="airline with --pilots: their limits")
    parser.add_argument(
        "--slack",
        type=float,
        metavar="PERCENT",
        help="natural: by how much the maximums exceed the credit (default: 2)",
    )
    parser.add_argument(
        "--plant",
        action="extend",
        type=lambda text: [name.strip() for name in text.split(",")],
        default=[],
        metavar="CAUSE,...",
        help=f"airline: make the month infeasible by {', '.join(Cause)}",
    )


class Command(BaseCommand):
    """Writes the month and says what it holds."""

    def run(self) -> int:
        arguments = self.arguments
        names = *_NUMBERS, "plant", "pilots", "limits", "slack", "with_bids"
        month = generate_month(arguments.recipe, **{n: getattr(arguments, n) for n in names})
        save_month(month, arguments.output)
        rotations, crew = len(month.rotations), len(month.crew)
        fields = {"output": arguments.output, "rotations": rotations, "crew": crew}
        sizes = f"{counted(rotations, 'rotation')} and {counted(crew, 'person', 'people')}"
        say(self.worded(fields, f"Wrote {arguments.output}: a made-up month of {sizes}."))
        return ExitCode.DONE
