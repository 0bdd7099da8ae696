"""A large conflict told by the sum that proved it."""

from dataclasses import replace

from crewiis.explain.causes.facts import ConflictFacts
from crewiis.explain.causes.phrases import MOST_NAMED, sole_qualification, the_flying
from crewiis.explain.causes.rulebook import FoundCause, Rulebook
from crewiis.explain.explanation import Pattern, Sums
from crewiis.month.results.diagnosis import Certificate, Measure
from crewiis.month.rules import BanRule, PersonRule, Unit
from crewiis.month.words import counted, group_name, hmm, listed, people_names, qualification_name

_MEASURES = {
    Measure.CREDIT: (Unit.MINUTES, "credit"),
    Measure.DAYS: (Unit.DAYS, "days of flying"),
    Measure.SEATS: (Unit.NONE, "seats"),
}
_SINGULAR = {"days of flying": "day of flying", "seats": "seat"}


def read_certificate(rulebook: Rulebook, certificate: Certificate) -> FoundCause | None:
    """Put a proof's sum into words, unless the month has changed since."""
    month, facts = rulebook.month, rulebook.facts
    if (
        certificate.relaxations != month.relaxations
        or not certificate.prices.keys() <= month.rules.keys()
    ):
        return None
    priced = ConflictFacts(month, certificate.prices)
    needs = rulebook.one_each(priced.demands)
    people = rulebook.able(priced.demands).union(floor.person.id for floor in priced.floors)
    code = sole_qualification(priced.demands)
    place = qualification_name(code) if code else group_name(rulebook[p].person for p in people)
    asked = (
        [f"{the_flying(needs)} on {rulebook.calendar.dates_text(*priced.rotations)}"]
        if needs
        else []
    )
    if priced.floors:
        asked.append(f"the minimums of {people_names(floor.person for floor in priced.floors)}")
    limits = (r for r in facts.of(PersonRule) if r not in facts.floors)
    kinds = dict.fromkeys("absences" if isinstance(r, BanRule) else r.plural for r in limits)
    within = "Within their rules" + (f", {listed(kinds)} among them" if kinds else "")
    crew = f"the {counted(len(people), 'person', 'people')} concerned"
    subject = listed(asked)[0].upper() + listed(asked)[1:]
    if certificate.measure in _MEASURES:
        unit, noun = _MEASURES[certificate.measure]
        needed = round(certificate.needed / certificate.scale)
        most = min(needed - 1, int(certificate.available / certificate.scale + 1e-6))
        sums = Sums.of((f"{noun.capitalize()} needed", "Crew can take"), needed, most, unit)
        gap = hmm(needed - most) if unit is Unit.MINUTES else f"{needed - most:,}"
        of = " of" if unit is Unit.MINUTES else ""
        lacking = _SINGULAR.get(noun, noun) if gap == "1" else noun
        text = f"{subject} come to {sums.figures[0]}{of} {noun}. {within}, {crew} can take at most "
        text += f"{sums.figures[1]}: at least {gap} short."
        sums, title = (
            replace(sums, verdict=f"at least {gap} short"),
            f"at least {gap}{of} {lacking} short",
        )
    else:
        share = _percent(certificate)
        text = (
            f"{subject} ask for more than the crew can give. The proof weighs each by how hard it "
        )
        text += f"is to meet. {within}, {crew} can meet at most {share} of the total."
        text += _heaviest(rulebook, certificate, priced)
        amounts, title = (certificate.needed, certificate.available), f"at most {share} can be met"
        sums = Sums(("Needed, weighted", "Crew can give"), amounts, ("100%", share), title)
    rules = [*priced.rules, *facts.rules]
    return FoundCause(Pattern.SUM, f"{place or 'Crew'}, {title}", text, rules=rules, sums=sums)


def _percent(certificate: Certificate) -> str:
    """Round the share up, to as many places as keep it under 100%."""
    for places in range(12):
        steps = -(-certificate.available * 100 * 10**places // certificate.needed)
        if steps < 100 * 10**places:
            return f"{max(0, steps) / 10**places:.{places}f}%"
    return "just under 100%"


def _heaviest(rulebook: Rulebook, certificate: Certificate, priced: ConflictFacts) -> str:
    """Name the dearest demands, and say what the gap comes to in seats or in minimums."""
    gap, prices, text = certificate.needed - certificate.available, certificate.prices, ""
    ways = []
    if priced.demands:
        dearest = sorted(priced.demands, key=lambda need: -prices[need.id])
        trips = {
            n.rotation.id: rulebook.calendar.dates_text(n.rotation) for n in dearest[:MOST_NAMED]
        }
        text = (
            f" Most weight falls on {listed(f'{trip} ({dates})' for trip, dates in trips.items())}."
        )
        ways.append(f"{counted(-(-gap // prices[dearest[0].id]), 'seat')} fewer to fill")
    if floors := [floor for floor in priced.floors if floor.unit is Unit.MINUTES]:
        ways.append(f"{hmm(-(-gap // max(prices[floor.id] for floor in floors)))} off the minimums")
    return f"{text} Closing the gap takes at least {listed(ways, joiner='or')}." if ways else text
