"""`crewiis filter`: SomeDifferent filtering of a month or a graph."""

import argparse
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sized
from itertools import groupby, islice
from typing import Any

import msgspec

from crewiis.cli.common import ExitCode, add_solving_options
from crewiis.cli.solving import Answer, SolvingCommand
from crewiis.explain.filter import PLAIN, Listing, findings, scope
from crewiis.files.disk import read_json
from crewiis.files.graph import graph_from_dict, is_graph
from crewiis.files.month.reader import month_from_dict
from crewiis.month.month import Month
from crewiis.month.words import counted, listed
from crewiis.runtime.status import Status
from crewiis.workflows.filter import GraphFilter, MonthFilter, filter_graph, filter_month

_SHOWN = 20
_IDS_WRITTEN_A_SECOND = 15_000_000
_SECONDS_PAST_A_STOP = 0.2


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("file", metavar="MONTH|GRAPH", help="a month file or a graph file")
    parser.add_argument(
        "--qualifications", action="store_true", help="on a month, heed its qualifications too"
    )
    parser.add_argument(
        "--reasons", action="store_true", help="list everything with its reason, absences included"
    )
    add_solving_options(parser)


class Command(SolvingCommand):
    """Filters the file and prints what is left."""

    def work(self) -> Answer:
        arguments, document = self.arguments, read_json(self.arguments.file)
        result: GraphFilter | MonthFilter
        if is_graph(document):
            result = filter_graph(graph_from_dict(document, arguments.file), self.after_reading())
            lines = _graph_lines(result, arguments.reasons)
        else:
            month = self.at_present(month_from_dict(document, self.warn, arguments.file)).ahead
            result = filter_month(
                month, self.after_reading(), qualifications=arguments.qualifications
            )
            writable = (self.control.remaining + _SECONDS_PAST_A_STOP) * _IDS_WRITTEN_A_SECOND
            if arguments.json and _total(result.undecided) > writable:
                return self.cut_short()
            lines = _month_lines(month, result, arguments.qualifications, arguments.reasons)
        text = (
            self._json(_to_dict(result, arguments.reasons)) if arguments.json else "\n".join(lines)
        )
        return Answer(ExitCode.of(result.status), text)

    def cut_short(self) -> Answer:
        proved = self.proved(MonthFilter) or MonthFilter(Status.UNDECIDED)
        if self.arguments.json:
            lists = {"removed": proved.removed, "forced": proved.forced}
            return Answer(ExitCode.UNDECIDED, self._json({"status": Status.UNDECIDED, **lists}))
        pairs = counted(_total(proved.removed), "pair")
        text = f"Undecided. The filter had removed {pairs}, and was stopped before it listed them."
        return Answer(ExitCode.UNDECIDED, text if proved.removed else "Undecided: stopped early.")

    def _json(self, fields: dict[str, Any]) -> str:
        """A large month that was stopped lists millions of ids, which msgspec writes far faster."""
        encoded = msgspec.json.encode(self.with_warnings(fields))
        return encoded.decode() if encoded.isascii() else self.worded(fields)


def _to_dict(result: GraphFilter | MonthFilter, with_reasons: bool) -> dict[str, Any]:
    if result.status is Status.INFEASIBLE:
        return {"status": result.status, "explanation": result.explanation}
    answer: dict[str, Any] = {"status": result.status}
    if isinstance(result, GraphFilter):
        answer |= {"domains": result.domains, "undecided": result.undecided}
        reasons = {name: list(gone.items()) for name, gone in result.removed.items()}
        return answer | ({"reasons": reasons} if with_reasons else {})
    answer |= {"removed": result.removed, "forced": result.forced, "undecided": result.undecided}
    answer |= {"deduced": result.deduced, "all_forced_found": result.all_forced_found}
    if with_reasons:
        answer["reasons"] = defaultdict(dict)
        for rotation_id, people in (*result.removed.items(), *result.forced.items()):
            answer["reasons"][rotation_id] |= {p: result.reason(rotation_id, p) for p in people}
    return answer


def _total(listing: Mapping[str, Sized]) -> int:
    return sum(map(len, listing.values()))


def _graph_lines(result: GraphFilter, with_reasons: bool) -> Iterator[str]:
    if result.status is Status.INFEASIBLE:
        yield f"No colouring exists. {result.explanation}"
        return
    removed, left = counted(_total(result.removed), "value"), _total(result.domains)
    if result.status is Status.FEASIBLE:
        yield f"Removed {removed}; each of the {left:,} left is used by some colouring."
    else:
        yield f"Undecided: removed {removed}, and kept {_total(result.undecided):,} in doubt (?)."
    for name, domain in result.domains.items():
        doubtful = set(result.undecided.get(name, ()))
        yield f"{name}: {' '.join(f'{c}?' if c in doubtful else str(c) for c in domain)}"
        if with_reasons:
            yield from (f"  not {c}: {why}" for c, why in result.removed.get(name, {}).items())


def _month_lines(
    month: Month, result: MonthFilter, qualifications: bool, with_reasons: bool
) -> Iterator[str]:
    if result.status is Status.INFEASIBLE:
        yield f"The seats can't all be filled. {result.explanation}"
        return
    if result.status is Status.FEASIBLE:
        yield "The seats can be filled."
    else:
        known = "The seats can be filled, but the" if result.roster is not None else "The"
        pairs = counted(_total(result.undecided), "pair")
        yield f"Undecided. {known} filter did not settle {pairs} of rotation and person."
        yield f"They are on {listed(result.undecided)}; none of them is removed."
    yield scope(month, qualifications)
    if result.roster is not None and not result.all_forced_found:
        yield "More people may be forced than were found."
    most = None if with_reasons else _SHOWN
    yield from _section(month, result, "Has to fly", result.forced, most)
    yield from _section(month, result, "Ruled out for a hidden reason", result.deduced, most)
    if with_reasons:
        yield from _section(month, result, "Plainly ruled out", result.plainly_removed(), None)
    elif plain := _total(result.removed) - _total(result.deduced):
        pairs = f"{counted(plain, 'pair')} of person and rotation"
        yield f"\nPlainly ruled out, by {PLAIN}: {pairs}. --reasons lists them."


def _section(
    month: Month, result: MonthFilter, title: str, listing: Listing, most: int | None
) -> Iterator[str]:
    """List up to `most` people with their rotations, those with one reason on one line."""
    people = len(set().union(*listing.values()))
    yield f"\n{title}: {counted(people, 'person', 'people') if people else 'nobody'}"
    by_person = groupby(findings(month, listing, result.reason), lambda found: found.person)
    for person_id, own in islice(by_person, most):
        yield f"  {month.person_by_id[person_id].label}"
        for _, trips, reason in own:
            yield f"    {listed(trips, 6 if most else len(trips))}: {reason}"
    if most and people > most:
        yield f"  and {people - most:,} more; --reasons lists them all"
