"""The `crewiis` command: parses arguments, runs a command and turns failures into exit codes.

A command is a module with `add_arguments(parser)` and `Command`, a subclass of `BaseCommand`.
"""

import argparse
import importlib
import json
import os
import sys
import traceback
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from keyword import iskeyword
from typing import Any, NoReturn

from crewiis.cli.common import ExitCode
from crewiis.runtime.errors import InputError
from crewiis.runtime.exits import run_and_end
from crewiis.runtime.garbage import collect_rarely, skip_the_last_collection
from crewiis.runtime.streams import OutputError, complain, reopen_streams, say
from crewiis.runtime.visual_cpp import load_visual_cpp
from crewiis.version import __version__

_COMMANDS = {
    "gui": "open the window (the default)",
    "diagnose": "tell whether a month has a legal roster, and if not, why",
    "repair": "find the least change that gives the month a roster",
    "plan": "offer a planner's decisions for each base with too few people, or too many",
    "ask": "tell whether someone can have what a bid line asks, and what would change",
    "award": "award the bids by seniority, with a proof for each denial",
    "reserves": "give reserves their days on call, to meet each day's need",
    "roster": "keep, mend or even out the roster, and hand it out",
    "absent": "enter a sick call, and drop that person's trips into open time",
    "cover": "list the ways to fill an open seat, best first",
    "move": "move a rotation to someone, or check a two-way trade",
    "thin": "tell where a month with a roster has nobody to spare",
    "filter": "tell who can never fly a rotation, or filter a colouring graph",
    "verify": "check a stored answer against its month",
    "report": "write a PDF, HTML or Excel report",
    "import": "make a month from bid packets, CSV or Excel tables, or a GERAD folder",
    "export": "write a month as a workbook that imports back",
    "generate": "make up a month",
    "sat": "find an irreducible unsatisfiable subset of a DIMACS formula",
    "prepare": "compile the solver now, and not when it is first needed",
}
_INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    def _print_message(self, message: str, file: Any = None) -> None:
        """Argparse's own would end `--help` with status 0 though it could not be written."""
        say(message, to_stderr=file is not sys.stdout, end="")


def _parser(words: Sequence[str]) -> argparse.ArgumentParser:
    parser = _Parser(
        prog="crewiis",
        description="Find and explain why a crew month has no legal roster.",
        epilog="Exit status: 0 feasible or done, 1 infeasible, 2 bad input or unwritable "
        "output, 3 undecided, 4 internal error.",
    )
    parser.add_argument("--version", action="version", version=f"crewiis {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=f"{name}: {summary}.")
        if name == words[0]:
            module = importlib.import_module(f"crewiis.cli.{name}{'_' * iskeyword(name)}")
            module.add_arguments(command)
            command.add_argument("--json", action="store_true", help="print one JSON object")
            command.set_defaults(command=module.Command)
    return parser


def main(argv: Sequence[str] | None = None, *, is_program: bool = False) -> int:
    """Run a command line and return its exit status.

    With `is_program`, the caller promises to end the process, so late work may be left running.
    """
    words = list(sys.argv[1:] if argv is None else argv) or ["gui"]
    try:
        arguments = _parser(words).parse_args(words, argparse.Namespace(is_program=is_program))
        if words[0] != "gui":  # The window does it itself, to say so in a box too.
            load_visual_cpp()
        return int(arguments.command(arguments).run())
    except SystemExit as usage:
        return usage.code if isinstance(usage.code, int) else ExitCode.BAD_INPUT
    except (InputError, OutputError) as error:
        return _fail(ExitCode.BAD_INPUT, str(error).splitlines(), words)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return _fail(ExitCode.BAD_INPUT, [f"{place}{error.strerror or error}"], words)
    except KeyboardInterrupt:
        complain(["stopped"])
        return _INTERRUPTED
    except Exception as error:
        if os.environ.get("CREWIIS_DEBUG"):
            complain([traceback.format_exc()])
        advice = "set CREWIIS_DEBUG=1 for the details"
        return _fail(ExitCode.INTERNAL_ERROR, [f"internal error: {error!r}; {advice}"], words)


def _fail(code: ExitCode, lines: list[str], words: Sequence[str]) -> int:
    was_told = complain(lines)
    with suppress(OutputError):
        if "--json" in words:
            say(json.dumps({"status": "error", "errors": lines}))
        elif not was_told:
            say("\n".join(f"crewiis: {line}" for line in lines))
    return code


def run() -> NoReturn:
    """Start as a program."""
    reopen_streams()
    # Nothing here multiplies large matrices, and idle threads would spin on the solver's cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if sys.argv[1:2] in ([], ["gui"]):
        status = main(is_program=True)
        skip_the_last_collection()
        sys.exit(status)
    collect_rarely()
    run_and_end(partial(main, is_program=True))
