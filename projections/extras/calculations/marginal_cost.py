"""Long-run marginal cost at a voltage level, by the average incremental cost method."""

from ledger.events.calculations import MarginalCostInputSet
from ledger.years import Year
from projections.engine.catalogue import Cited, Listing, figure
from projections.engine.facts import Facts, lacking
from projections.engine.figure import Figure, needing, total
from projections.extras.calculations.names import names_of
from projections.inputs.values import given
from projections.rules.sources import PRICING_PROPOSAL

READING = (
    "Each year's demand is the growth since the base year, and every amount is discounted from "
    "the end of its year."
)
levels = names_of(MarginalCostInputSet)
_OF_LEVELS: Listing = {"each": levels, "listed_in": ("calculations",)}


def _forecasts(facts: Facts, year: Year, level: str) -> list[MarginalCostInputSet]:
    inputs = facts.standing(MarginalCostInputSet, year).values()
    return [each for each in inputs if each.name == level and each.for_year]


def _present_value(facts: Facts, year: Year, level: str, item: str) -> Figure:
    """Over every year to the last one forecast, so that a gap is unknown and not nil."""
    last = max(
        (Year.of(str(each.for_year)) for each in _forecasts(facts, year, level)), default=year
    )
    growth = 1 + given(facts, MarginalCostInputSet, year, level, "discount_rate", None)
    return total(
        given(facts, MarginalCostInputSet, year, level, item, str(year + ahead))
        / growth ** (ahead + 1)
        for ahead in range(int(last) - int(year) + 1)
    )


def _demand_units(facts: Facts, year: Year, level: str, *items: str) -> set[str]:
    inputs = facts.standing(MarginalCostInputSet, year).values()
    return {
        each.unit.replace("M", "k") for each in inputs if each.name == level and each.item in items
    }


def _in_one_unit(amount: Figure, year: Year, level: str, units: set[str]) -> Figure:
    mixed = lacking(MarginalCostInputSet, year, level, "in kW or kVA, not both")
    return needing(amount, mixed) if len(units) > 1 else amount


@figure(
    "lrmc.undiversified[{level}]",
    "Long-run marginal cost, {level}",
    clause=f"{PRICING_PROPOSAL}, Equation 6-1",
    reading=READING,
    like=_OF_LEVELS,
)
def undiversified(facts: Facts, year: Year, level: str) -> Cited:
    capex, opex, demand = (
        _present_value(facts, year, level, item) for item in ("capex", "opex", "demand")
    )
    units = _demand_units(facts, year, level, "demand")
    cost = _in_one_unit((capex + opex) / demand / 12, year, level, units)
    return Cited(cost, unit=f"$/{min(units, default='kVA')}/month")


@figure(
    "lrmc.diversity[{level}]",
    "Diversity factor, {level}",
    "factor",
    clause=f"{PRICING_PROPOSAL}, Equation 6-2",
    like=_OF_LEVELS,
)
def diversity(facts: Facts, year: Year, level: str) -> Figure:
    admd, ammd = (
        given(facts, MarginalCostInputSet, year, level, i, None) for i in ("admd", "ammd")
    )
    return _in_one_unit(admd / ammd, year, level, _demand_units(facts, year, level, "admd", "ammd"))


@figure(
    "lrmc[{level}]",
    "Diversified long-run marginal cost, {level}",
    clause=f"{PRICING_PROPOSAL}, section 6.2",
    like=_OF_LEVELS,
)
def diversified(facts: Facts, year: Year, level: str) -> Cited:
    cost = undiversified(facts, year, level)
    return Cited(cost * diversity(facts, year, level), unit=cost.unit)
