"""The determination in force in a year: its rulebook, with its own overrides."""

from dataclasses import fields, replace
from itertools import zip_longest
from typing import Literal, NamedTuple

from ledger.events.revenue import DeterminationMade
from ledger.units import measure
from ledger.years import Year
from projections.engine.catalogue import Cited
from projections.engine.facts import Facts, lacking, remembered
from projections.engine.figure import Figure, constant, needing, recorded, unknown
from projections.engine.operations import EXACT
from projections.rules.account import Account
from projections.rules.method import Method
from projections.rules.methods import METHODS
from projections.rules.rulebooks import FIRST_UNSEEN_PERIOD, RULEBOOKS, Parameters, Rulebook
from projections.rules.sources import UNCONFIRMED, Origin

Topic = Literal["tar", "side", "price_cap", "quote"] | Account
_TITLES = {
    "tar": "revenue cap",
    "side": "side constraint; NER 6.18.6",
    "price_cap": "price caps",
    "quote": "quoted services",
}


class Determination(NamedTuple):
    event: DeterminationMade
    # The one that began the period. It is the same event, unless that is a variation.
    original: DeterminationMade
    first_year: Year
    parameters: Parameters  # the rulebook's, with its own overrides

    @property
    def rulebook(self) -> Rulebook:
        return RULEBOOKS[self.event.rulebook]

    @property
    def period(self) -> str:
        """As the regulator writes it, such as 2021-26."""
        last = self.first_year.calendar.year(self.original.until)
        if last == self.first_year and last.kind != "july":
            return str(last)
        return f"{self.first_year.first_day:%Y}-{last.last_day:%y}"

    @property
    def method(self) -> Method:
        return METHODS[self.parameters.account_method]

    @property
    def is_confirmed(self) -> bool:
        """Whether its rulebook rests on a text or results that we have seen for its period."""
        return self.rulebook.is_confirmed and self.first_year < FIRST_UNSEEN_PERIOD

    def origin(self, topic: Topic) -> Origin:
        is_adjusted = topic == "side" and self.parameters.side_form == "quantity-adjusted"
        if is_adjusted or not self.is_confirmed:
            return UNCONFIRMED
        if isinstance(topic, Account):
            return self.method.origins.get(topic.name, UNCONFIRMED)
        return self.rulebook.origins[topic]

    def number(self, parameter: str, unit: str = "%") -> Figure:
        """A parameter as a figure, which rests on the determination where that overrides it."""
        if getattr(self.event, parameter) is not None:
            return recorded(self.event, parameter, unit)
        value, (base, scale) = getattr(self.parameters, parameter), measure(unit)
        return constant(EXACT.multiply(value, scale), base)


def lies_within(later: DeterminationMade, period: DeterminationMade) -> bool:
    return period.shelf < later.shelf and later.until <= period.until


def varied_by(facts: Facts, event: DeterminationMade) -> DeterminationMade | None:
    """The determination within whose years this one was made, even if since cut short for it."""
    for first in facts.years(DeterminationMade):
        made = facts.live(DeterminationMade, first)
        for period, successor in zip_longest(made, made[1:]):
            stood_till_then = successor is None or successor.known_at >= event.known_at
            if lies_within(event, period) and (stood_till_then or _sees_out(facts, event, period)):
                return period
    return None


def _sees_out(facts: Facts, event: DeterminationMade, period: DeterminationMade) -> bool:
    """Whether it reaches the period's last year, alone or with others made at the same time."""
    return any(
        each.until == period.until and each.known_at == event.known_at
        for first in facts.years(DeterminationMade)
        if first >= event.shelf[1]
        for each in facts.live(DeterminationMade, first)
    )


def covering(facts: Facts, year: Year) -> list[DeterminationMade]:
    """In the order of their first years."""
    return [
        event
        for first in facts.years(DeterminationMade)
        if first <= year
        for event in facts.standing(DeterminationMade, first).values()
        if event.covers_year(year)
    ]


@remembered
def determination(facts: Facts, year: Year) -> Determination | None:
    if not (made := covering(facts, year)):
        return None
    variations = [each for each in made if varied_by(facts, each)]
    # Of two variations, the later decision holds.
    rivals = variations if made[-1] in variations else made[-1:]
    in_force = original = max(reversed(rivals), key=lambda each: each.known_at)
    while earlier := varied_by(facts, original):
        original = earlier
    own = {each.name: in_force.cells[each.name] for each in fields(Parameters)}
    overrides = {name: value for name, value in own.items() if value is not None}
    parameters = replace(RULEBOOKS[in_force.rulebook].parameters, **overrides)
    return Determination(in_force, original, facts.year(original.year), parameters)


def lag(facts: Facts, year: Year) -> int | None:
    """How many years before it an account's opening balance comes from. None if undetermined."""
    decided = determination(facts, year)
    return decided.method.lag if decided else None


def is_rolling(facts: Facts, year: Year) -> bool:
    """A year with no determination is laid out as a rolling one."""
    return lag(facts, year) != 2


def no_determination(year: Year) -> Figure:
    return unknown(lacking(DeterminationMade, year))


def under_a_determination(facts: Facts, year: Year, amount: Figure) -> Figure:
    """Without a determination, the amount is unknown, and still names whatever else it lacks."""
    return (
        amount if determination(facts, year) else needing(amount, *no_determination(year).missing)
    )


def is_first_year(facts: Facts, year: Year) -> bool:
    decided = determination(facts, year)
    return decided is not None and year == decided.first_year


@remembered
def clause_on(facts: Facts, year: Year, topic: Topic) -> str:
    """The user's own determination, and then where our formula for it comes from."""
    decided = determination(facts, year)
    if decided is None:
        return "The year's determination"
    made = decided.event
    source = f"The determination at #{made.position}" if made.confidential else made.source
    title = (
        f"{topic.label} unders and overs account" if isinstance(topic, Account) else _TITLES[topic]
    )
    return f"{source}: {title}. {decided.origin(topic)}"


def cite(amount: Figure | Cited, facts: Facts, year: Year, topic: Topic, *readings: str) -> Cited:
    """An amount with the authority for its rule, and any reading that the rulebook takes."""
    cited, decided = (
        amount if isinstance(amount, Cited) else Cited(amount),
        determination(facts, year),
    )
    key = decided.method.name if decided and isinstance(topic, Account) else topic
    standing = decided.rulebook.readings.get(str(key)) if decided else None
    return cited._replace(
        clause=clause_on(facts, year, topic),
        reading=" ".join(filter(None, (*readings, standing))),
        under=decided.event if decided else None,
    )
