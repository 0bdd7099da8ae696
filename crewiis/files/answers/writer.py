"""The JSON of `diagnose`, `repair`, `plan` and `award`, for other programs."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from typing import Any

from crewiis.explain.changes import describe_changes, no_repair_text, repair_title
from crewiis.explain.explain import explain_conflict
from crewiis.explain.explanation import Explanation, Shortfall
from crewiis.explain.offers import Offer
from crewiis.explain.plans import no_option_text, plan_headline, room_warnings
from crewiis.explain.undecided import Doubt, doubts
from crewiis.files.month.writer import month_to_dict, plain
from crewiis.month.month import Month
from crewiis.month.open_time import open_seats
from crewiis.month.records import Relaxation
from crewiis.month.results.awards import Award, Decision, Outcome
from crewiis.month.results.diagnosis import Conflict, Diagnosis
from crewiis.month.results.plans import GroupPlan, Plan, PlanOption
from crewiis.month.results.repairs import Repair, RepairResult
from crewiis.month.rules import Unit
from crewiis.month.rules.harm import HARM_SCALE
from crewiis.runtime.status import Status


def conflict_json(
    month: Month,
    conflict: Conflict,
    offers: Iterable[Offer],
    witnesses: bool,
    told: Explanation | None = None,
) -> dict[str, Any]:
    """Describe one conflict. `fixes` are the single changes that close its whole cause."""
    explanation, offers = told or explain_conflict(month, conflict), list(offers)
    # Only a month that has a policy asks other programs to go by it.
    fixes = [o for o in offers if o.closes and o.rule and not (o.objection and month.policy)]
    answer: dict[str, Any] = {
        "rules": conflict.rules,
        "irreducible": conflict.irreducible,
        "pattern": explanation.pattern,
        "title": explanation.title,
        "explanation": explanation.text,
        **_shortfall_json("short", explanation.short),
        "fixes": [{**relaxation_json(fix.relaxation), "least": fix.least} for fix in fixes],
        "offers": [_offer_json(month, offer) for offer in offers if not offer.objection],
    }
    if conflict.lower_bound is not None:
        answer |= {"minimum": conflict.minimum, "lower_bound": conflict.lower_bound}
    if witnesses:
        answer["witnesses"] = dict(conflict.witnesses)
    return answer


def _shortfall_json(key: str, short: Shortfall | None) -> dict[str, Any]:
    if short is None or short.unit is Unit.NONE:
        return {}
    return {key: {short.unit.value: short.amount}}


def _offer_json(month: Month, offer: Offer) -> dict[str, Any]:
    return {
        "relaxations": [relaxation_json(relaxation) for relaxation in offer.relaxations],
        "changes": offer.sentences(month),
        "harm": offer.harm,
        "resolves": offer.resolves,
        **_shortfall_json("leaves", offer.left),
    }


def _doubt_json(doubt: Doubt) -> dict[str, Any]:
    spare = {"minutes": doubt.spare_minutes, "days": doubt.spare_days}
    return {
        "base": doubt.base,
        "spare": {unit: amount for unit, amount in spare.items() if amount is not None},
        "broken": dict(doubt.broken),
        "explanation": doubt.text,
    }


def diagnosis_json(diagnosis: Diagnosis, conflicts: list[dict[str, Any]]) -> dict[str, Any]:
    """Describe a diagnosis, given its conflicts as `conflict_json` describes them."""
    answer: dict[str, Any] = {"status": diagnosis.status}
    if diagnosis.status is Status.FEASIBLE:
        answer["roster"] = diagnosis.roster
        if unfilled := open_seats(diagnosis.month, diagnosis.roster or {}):
            answer["open_seats"] = unfilled
    elif diagnosis.status is Status.INFEASIBLE:
        answer |= {"level": diagnosis.level, "conflicts": conflicts, "complete": diagnosis.complete}
    elif unsettled := doubts(diagnosis):
        answer["bases"] = [_doubt_json(doubt) for doubt in unsettled]
    return answer


def relaxation_json(relaxation: Relaxation) -> dict[str, Any]:
    """Describe a relaxation as the month file does."""
    described: dict[str, Any] = plain(relaxation)
    return described


def repairs_json(month: Month, result: RepairResult, costs: Mapping[str, float]) -> dict[str, Any]:
    """Describe the result of `repair`."""
    repairs = [_repair_json(month, repair) for repair in result.repairs]
    answer: dict[str, Any] = {"status": result.status, "goal": result.goal, "repairs": repairs}
    answer["harm_scale"] = HARM_SCALE
    if result.without:
        answer["without"] = result.without
    if costs:
        answer["costs"] = costs
    if result.roster is not None:
        answer["roster"] = result.roster
    if result.locked_conflict is not None:
        answer["reason"] = no_repair_text(month, result)
        answer["conflicts"] = [conflict_json(month, result.locked_conflict, {}, witnesses=True)]
    return answer


def _repair_json(month: Month, repair: Repair) -> dict[str, Any]:
    return {
        "relaxations": [relaxation_json(relaxation) for relaxation in repair.relaxations],
        "optimal": repair.optimal,
        "least_amounts": repair.least_amounts,
        "harm": repair.harm,
        "least_harm": repair.least_harm,
        "remedy": repair.remedy,
        "title": repair_title(month, repair),
        "changes": describe_changes(month, repair.relaxations),
        "warnings": room_warnings(month, repair.relaxations, repair.roster),
        "roster": repair.roster,
    }


def plan_json(plan: Plan) -> dict[str, Any]:
    """Describe the result of `plan`."""
    return {"status": plan.status, "groups": [_group_json(plan.month, g) for g in plan.groups]}


def _group_json(month: Month, plan: GroupPlan) -> dict[str, Any]:
    told: dict[str, Any] = dict(zip(("base", "position", "fleet"), plan.group.key, strict=True))
    told |= {"status": plan.status, "title": plan_headline(plan), "complete": plan.complete}
    told["options"] = list(map(_option_json, plan.options))
    if not plan.options:
        told |= {
            "reason": no_option_text(month, plan),
            "later": list(map(_option_json, plan.later)),
        }
    return told


def _option_json(option: PlanOption) -> dict[str, Any]:
    return {
        "kind": option.kind,
        "amount": option.amount,
        "least": option.least,
        "title": option.title,
        "text": option.text,
        "crew": [person.id for person in option.choice.crew],
        "room": option.room.each,
    }


def award_json(award: Award) -> dict[str, Any]:
    """Describe an award, or the conflicts of a month that has no roster."""
    answer: dict[str, Any] = {"status": award.status}
    if award.conflicts:
        told = [conflict_json(award.month, found, {}, witnesses=True) for found in award.conflicts]
        answer |= {"level": award.conflicts[0].level, "conflicts": told}
    if award.roster is not None:
        answer |= {"complete": award.complete, "roster": award.roster}
        answer["steps"] = list(map(step_json, award.steps))
        if not award.complete:
            answer["key"] = award_key(award.month)
    if award.plans:
        answer["groups"] = [_group_json(award.month, plan) for plan in award.plans]
    return answer


def award_key(month: Month) -> str:
    """Sum up all that an award rests on, so that it is never continued on another month."""
    past = {trip: list(team) for trip, team in month.begun.items()}
    facts = month_to_dict(month.without_steps.with_grants(()))
    for name in ("version", "name", "roster", "published", "locked", "frozen_until"):
        facts.pop(name, None)
    return hashlib.sha256(json.dumps([facts, past], sort_keys=True).encode()).hexdigest()[:16]


def step_json(decision: Decision) -> dict[str, Any]:
    """Describe what became of one step of a bid."""
    step: dict[str, Any] = {"id": decision.id, "outcome": decision.outcome}
    step["request"] = decision.step.wish
    if decision.outcome is Outcome.DENIED:
        step["conflict"] = decision.conflict
    if decision.ends_a_want:
        step["partly_met"] = {"have": decision.step.number - 1, "of": decision.matches}
    proved = {"held_to": decision.held_to, "without_line": decision.without_line}
    step |= {key: number for key, number in proved.items() if number is not None}
    return step | ({"reason": decision.reason} if decision.reason else {})
