"""What the commands share: exit codes, options and output."""

import argparse
import json
from abc import ABC, abstractmethod
from collections.abc import Callable
from enum import IntEnum, StrEnum
from functools import partial
from typing import Any, TypeVar

from crewiis.runtime.control import DEFAULT_TIME_LIMIT
from crewiis.runtime.errors import InputProblem
from crewiis.runtime.status import Status
from crewiis.runtime.streams import say

_Value = TypeVar("_Value")

SECONDS_TO_ANSWER = 0.3  # kept back from a time limit, to print the answer in


class ExitCode(IntEnum):
    """The exit statuses of every command."""

    DONE = 0
    INFEASIBLE = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    INTERNAL_ERROR = 4

    @classmethod
    def of(cls, status: Status) -> "ExitCode":
        """Return the exit status that tells a verdict."""
        return cls.DONE if status is Status.FEASIBLE else cls[status.name]


class BaseCommand(ABC):
    """One run of a command, with the warnings that it has given."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self.arguments = arguments
        self.warnings: list[str] = []

    @abstractmethod
    def run(self) -> int:
        """Do the work, print the answer and return the exit status."""

    def warn(self, warning: InputProblem) -> None:
        """Print a warning where it can't disturb the JSON, and keep it for the JSON too."""
        self.warnings.append(str(warning))
        say(f"crewiis: warning: {warning}", to_stderr=True)

    def with_warnings(self, fields: dict[str, Any]) -> dict[str, Any]:
        """Complete a JSON answer."""
        return fields | ({"warnings": self.warnings} if self.warnings else {})

    def worded(self, fields: dict[str, Any], text: str = "") -> str:
        """Give the JSON if it was asked for, in ASCII, which every terminal has; else the text."""
        return json.dumps(self.with_warnings(fields)) if self.arguments.json else text


def add_choice(parser: argparse.ArgumentParser, flag: str, default: StrEnum, summary: str) -> None:
    """Add an option that takes any member of its default's enum."""
    choices, summary = list(map(str, type(default))), f"{summary} (default: {default})"
    parser.add_argument(flag, choices=choices, default=str(default), help=summary)


def add_solving_options(parser: argparse.ArgumentParser, *, of_a_month: bool = True) -> None:
    """Add `--time-limit` and `--seed`, and `--now` if the command reads a month."""
    if of_a_month:
        summary = "rotations that start before it have begun, and keep their crew"
        parser.add_argument("--now", metavar="TIME", help=summary)
    parser.add_argument(
        "--time-limit",
        type=_seconds,
        default=DEFAULT_TIME_LIMIT,
        metavar="SECONDS",
        help="for the whole command (default: %(default)g)",
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="for the random choices")


def argument_type(read: Callable[[str], _Value], expected: str = "") -> Callable[[str], _Value]:
    """Word the ValueError of `read` for the user: as it stands, or by what was `expected`."""

    def checked(text: str) -> _Value:
        try:
            return read(text)
        except ValueError as error:
            fault = f"{text!r} is not {expected}" if expected else str(error)
            raise argparse.ArgumentTypeError(fault) from error

    return checked


def _at_least(least: int, kind: type[float], text: str) -> float:
    if not kind(text) >= least:
        raise ValueError(text)
    return kind(text)


_seconds = argument_type(partial(_at_least, 0, float), "a number of seconds, 0 or more")
positive = argument_type(partial(_at_least, 1, int), "a whole number, 1 or more")
