"""Single recorded values, and how they rank against a formula."""

from collections.abc import Callable

from ledger.events.base import Valued
from ledger.events.revenue import WaccSet, XFactorSet
from ledger.units import FRACTION
from ledger.years import Year
from projections.facts import Facts, lacking, remembered
from projections.figure import Figure, recorded, unknown


def given(facts: Facts, kind: type[Valued], year: Year, *subject: str | None) -> Figure:
    """The value that stands, or unknown."""
    event = facts.standing(kind, year).get(subject)
    return recorded(event) if event else unknown(lacking(kind, year, *subject))


def approved_or(entry: Figure, formula: Callable[[], Figure]) -> Figure:
    """An approved value beats the formula, and the formula beats a forecast."""
    if entry.basis == "approved":
        return entry
    worked = formula()
    return entry if worked.value is None and entry.value is not None else worked


@remembered
def x_factor(facts: Facts, year: Year) -> Figure:
    return given(facts, XFactorSet, year).named("x_factor", year, "X factor", FRACTION)


@remembered
def wacc(facts: Facts, year: Year) -> Figure:
    return given(facts, WaccSet, year).named("wacc", year, "Nominal WACC", FRACTION)
