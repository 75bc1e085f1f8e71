"""The weighted average cost of capital that the accounts earn."""

from ledger.events.revenue import RealWaccSet, WaccSet
from ledger.units import FRACTION
from ledger.years import Year
from projections.catalogue import Cited, figure, public
from projections.core.inflation import cpi_change
from projections.core.inputs import approved_or, given, is_rolling
from projections.core.rulebooks import ATTACHMENT_13
from projections.facts import Facts, lacking
from projections.figure import Figure, sqrt, unknown
from projections.own.in_force import formula_for
from projections.own.working import restated

CLAUSE = f"{ATTACHMENT_13}, notes to Figure 13.1"
HALF_YEAR_READING = (
    "WACC is a yearly rate, so a balance earns half a year's interest across the half year, and "
    "what is recovered within it earns a quarter's."
)


def has_real_wacc(facts: Facts, year: Year) -> bool:
    return bool(facts.standing(RealWaccSet, year))


@figure("real_wacc", "Real vanilla WACC", FRACTION, when=has_real_wacc, **public("show"))
def real_wacc(facts: Facts, year: Year) -> Figure:
    return given(facts, RealWaccSet, year)


def with_inflation(facts: Facts, year: Year) -> Figure:
    if own := restated(facts, year, "wacc"):
        return own
    if year.kind == "half":  # its CPI change is not a yearly rate
        return unknown(lacking(WaccSet, year))
    return (1 + real_wacc(facts, year)) * (1 + cpi_change(facts, year)) - 1


def _has_a_formula(facts: Facts, year: Year) -> bool:
    return has_real_wacc(facts, year) or formula_for(facts, year, "wacc") is not None


def _is_listed(facts: Facts, year: Year) -> bool:
    return is_rolling(facts, year) or _has_a_formula(facts, year) or bool(facts.live(WaccSet, year))


@figure("wacc", "Nominal WACC", FRACTION, when=_is_listed, is_open=True, **public("show"))
def wacc(facts: Facts, year: Year) -> Cited:
    entry = given(facts, WaccSet, year)
    if not _has_a_formula(facts, year):
        return Cited(entry)
    rate = approved_or(entry, lambda: with_inflation(facts, year))
    return Cited(rate, CLAUSE * (rate is not entry))


def growth(facts: Facts, year: Year) -> Figure:
    """What a dollar grows to from the year's start to its end."""
    yearly = 1 + wacc(facts, year)
    return sqrt(yearly) if year.kind == "half" else yearly


def rate_earned(facts: Facts, year: Year) -> Figure:
    return growth(facts, year) - 1 if year.kind == "half" else wacc(facts, year)
