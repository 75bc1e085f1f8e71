"""The weighted average cost of capital that the accounts earn."""

from ledger.events.revenue import RealWaccSet, WaccSet
from ledger.units import FRACTION
from ledger.years import Year
from projections.determination import is_rolling
from projections.engine.catalogue import Cited, figure, public
from projections.engine.choice import choose
from projections.engine.facts import Facts, lacking
from projections.engine.figure import Figure, sqrt, unknown
from projections.formulas.in_force import formula_for
from projections.formulas.working import restated
from projections.inputs.inflation import cpi_change
from projections.inputs.values import given
from projections.rules.sources import ATTACHMENT_13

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


@figure(
    "wacc",
    "Nominal WACC",
    FRACTION,
    when=_is_listed,
    is_open=True,
    weighs=(WaccSet,),
    **public("show"),
)
def wacc(facts: Facts, year: Year) -> Cited:
    entry = given(facts, WaccSet, year)
    rate = choose(
        entry, lambda: with_inflation(facts, year) if _has_a_formula(facts, year) else None
    )
    return rate if rate.figure is entry else rate._replace(clause=CLAUSE)


def growth(facts: Facts, year: Year) -> Figure:
    """What a dollar grows to from the year's start to its end."""
    yearly = 1 + wacc(facts, year)
    return sqrt(yearly) if year.kind == "half" else yearly


def rate_earned(facts: Facts, year: Year) -> Figure:
    return growth(facts, year) - 1 if year.kind == "half" else wacc(facts, year)
