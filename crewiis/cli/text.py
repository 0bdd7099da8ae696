"""Conflicts and rosters as the terminal shows them."""

import shutil
import textwrap
from collections.abc import Iterable, Sequence

from crewiis.explain.explain import describe_rule, explain_conflict
from crewiis.explain.explanation import Explanation
from crewiis.explain.offers import Offer, alike, likewise
from crewiis.month.month import Month
from crewiis.month.open_time import open_seats
from crewiis.month.records import Roster
from crewiis.month.results.diagnosis import Conflict, Level
from crewiis.month.results.plans import PlanOption
from crewiis.month.words import counted

_MOST_LISTED = 16
_MOST_OFFERS = 6
_WIDEST = 100
_PLAN = "Decide for the whole group: `crewiis plan` says how many people, or what else, it takes."


def wrapped(text: str, first: str = "", rest: str | None = None) -> str:
    """Fold a paragraph to a terminal; in a pipe it stays on one line, for `grep`."""
    if not (columns := shutil.get_terminal_size((0, 0)).columns):
        return first + text
    return textwrap.fill(
        text,
        max(40, min(columns - 1, _WIDEST)),
        initial_indent=first,
        subsequent_indent=" " * len(first) if rest is None else rest,
        break_on_hyphens=False,
    )


def conflict_text(
    month: Month,
    conflict: Conflict,
    offers: Iterable[Offer],
    heading: str,
    told: Explanation | None = None,
) -> str:
    """Give the explanation, what would help, and the rules of the proof or a summary of them."""
    explanation = told or explain_conflict(month, conflict)
    lines = [f"{heading}: {explanation.title}", "", wrapped(explanation.text, "  "), ""]
    groups = alike(month, (offer for offer in offers if not offer.objection))
    helps = [line for group in groups[:_MOST_OFFERS] for line in _offer_lines(month, group)]
    if more := sum(map(len, groups[_MOST_OFFERS:])):
        helps.append(f"  --json lists {more:,} more.")
    if conflict.level is Level.RULES and not month.requests and explanation.spans_a_group:
        helps.insert(0, wrapped(_PLAN, "  - "))
    lines += ["  What would help:", *helps, ""] if helps else []
    lines.append(wrapped(explanation.proof, "  "))
    for group in explanation.groups:
        is_folded = len(group.rules) > 1 and group.rules[0] not in month.rules
        if is_folded or (len(conflict.rules) > _MOST_LISTED and len(group.rules) > 3):
            lines.append(wrapped(group.summary, "  - "))
        else:
            lines += [wrapped(_rule_line(month, rule), "  - ") for rule in group.rules]
    return "\n".join([*lines, ""])


def _offer_lines(month: Month, group: Sequence[Offer]) -> list[str]:
    offer, sentences = group[0], group[0].sentences(month)
    if len(sentences) == 1:
        also = f" {likewise(month, group[1:])}" if group[1:] else ""
        return [wrapped(f"{sentences[0]}: {offer.outcome}.{also}", "  - ")]
    together = f"  - Make {len(offer.relaxations):,} changes together: {offer.outcome}."
    return [together, *(wrapped(sentence, "      ") for sentence in sentences)]


def _rule_line(month: Month, rule: str) -> str:
    return f"{describe_rule(month, rule)} ({rule}{', locked' if rule in month.locked else ''})"


def roster_summary(month: Month, roster: Roster) -> str:
    """Say how many seats a roster fills."""
    seats = sum(rotation.seats for rotation in month.rotations)
    filled = sum(map(len, roster.values()))
    trips = counted(len(month.rotations), "rotation")
    if filled == seats:
        return f"It fills all {counted(seats, 'seat')} of {trips}."
    gone = seats - filled - sum(open_seats(month, roster).values())
    rest = f"{gone:,} went unfilled, and any others" if gone else "the rest"
    return f"It fills {filled:,} of the {seats:,} seats of {trips}; {rest} are in open time."


def option_text(option: PlanOption) -> str:
    """Write a planner's option, with the kind that `--choose` takes."""
    return wrapped(f"{option.text} [{option.kind}]", "  - ")
