"""The determination in force in a year: its rulebook, with its own overrides."""

from decimal import Decimal
from typing import NamedTuple, TypedDict

from ledger.events.base import Event
from ledger.events.revenue import DeterminationMade
from ledger.units import measure
from ledger.years import Year
from projections.core.rulebooks import ACCOUNT_CLAUSES, DEFAULTS, RULEBOOKS, Rulebook
from projections.facts import Facts, lacking, remembered
from projections.figure import Figure, constant, recorded, unknown
from projections.operations import EXACT


class Citation(TypedDict):
    clause: str
    reading: str
    under: Event | None


class Determination(NamedTuple):
    event: DeterminationMade

    @property
    def rulebook(self) -> Rulebook:
        return RULEBOOKS[self.event.rulebook]

    @property
    def first_year(self) -> Year:
        return Year.of(self.event.year)

    @property
    def method(self) -> str:
        return str(self.setting("account_method"))

    def setting(self, parameter: str) -> object:
        own = getattr(self.event, parameter)
        if own is not None:
            return own
        return self.rulebook.parameters.get(parameter, DEFAULTS.get(parameter))

    def number(self, parameter: str, unit: str = "%") -> Figure:
        if getattr(self.event, parameter) is not None:
            return recorded(self.event, parameter, unit)
        base, scale = measure(unit)
        return constant(EXACT.multiply(Decimal(str(self.setting(parameter))), scale), base)


@remembered
def determination(facts: Facts, year: Year) -> Determination | None:
    covering = [
        event
        for first in facts.years(DeterminationMade)
        if first <= year
        for event in facts.standing(DeterminationMade, first).values()
        if year <= Year.of(event.last_year)
    ]
    return Determination(max(covering, key=lambda event: event.order)) if covering else None


def method(facts: Facts, year: Year) -> str | None:
    decided = determination(facts, year)
    return decided.method if decided else None


def no_determination(year: Year) -> Figure:
    return unknown(lacking(DeterminationMade, year))


def state(facts: Facts, year: Year) -> str | None:
    decided = determination(facts, year)
    return decided.event.state if decided else None


def no_state(year: Year) -> Figure:
    return unknown(lacking(DeterminationMade, year, "with its state, for public holidays"))


def cite(facts: Facts, year: Year, topic: str, reading: str = "") -> Citation:
    """The authority for a rule on a topic, which is a rulebook's clause or an account's name."""
    decided = determination(facts, year)
    if decided is None:
        return {"clause": "The year's determination", "reading": reading, "under": None}
    rulebook = decided.rulebook
    clause = rulebook.clauses.get(topic) or ACCOUNT_CLAUSES[decided.method][topic]
    standing = rulebook.readings.get(topic if topic in rulebook.clauses else decided.method)
    readings = " ".join(filter(None, (reading, standing)))
    return {"clause": clause, "reading": readings, "under": decided.event}
