"""Avoided TUoS and the solar scheme, which count as payments in their accounts."""

from ledger.events.base import Subject
from ledger.events.calculations import CalculationInput, GeneratorInputSet, SolarSchemeInputSet
from ledger.years import Year
from projections.calculations.names import names
from projections.core.inputs import given
from projections.core.rulebooks import ERGON_PRINCIPLES, PRICING_PROPOSAL
from projections.facts import Facts, is_firmer, remembered
from projections.figure import Figure, greatest, recorded, total

AVOIDED_TUOS = "Avoided TUoS"


def _inputs(
    facts: Facts, kind: type[CalculationInput], year: Year, name: str, forecast: bool
) -> dict[str, Figure]:
    """By item. A proposal keeps to its forecasts, even after actuals arrive."""
    foreseen = facts.forecasts(kind, year) if forecast else {}
    return {
        item: recorded(event)
        if (event := foreseen.get((name, item)))
        else given(facts, kind, year, name, item)
        for item in kind.units
    }


@remembered
def net_output(facts: Facts, year: Year, generator: str, forecast: bool) -> Figure:
    known = _inputs(facts, GeneratorInputSet, year, generator, forecast)
    return greatest(known["sent_out"] * known["loss_factor"] - known["backflow"], 0).named(
        f"avoided_tuos.{'forecast_' * forecast}energy[{generator}]",
        year,
        f"Output used in the local network, {generator}",
        "kWh",
        clause=f"{ERGON_PRINCIPLES}, section 6, steps 1 to 3",
        reading="Energy sent out is multiplied by the loss factor.",
    )


@remembered
def avoided_tuos(facts: Facts, year: Year, generator: str, forecast: bool) -> Figure:
    price = _inputs(facts, GeneratorInputSet, year, generator, forecast)["energy_price"]
    return (net_output(facts, year, generator, forecast) * price).named(
        f"avoided_tuos{'.forecast' * forecast}[{generator}]",
        year,
        f"Avoided TUoS, {generator}",
        clause=f"{ERGON_PRINCIPLES}, section 6, steps 4 to 6; NER 5.5(h) and (i)",
    )


def dppc_payments(facts: Facts, year: Year, forecast: bool) -> dict[Subject, Figure]:
    generators = names(facts, GeneratorInputSet, year)
    amounts = [avoided_tuos(facts, year, each, forecast) for each in generators]
    return {("dppc", AVOIDED_TUOS): total(amounts)} if amounts else {}


@remembered
def solar_export(facts: Facts, year: Year, scheme: str, forecast: bool) -> Figure:
    known = _inputs(facts, SolarSchemeInputSet, year, scheme, forecast)
    export, by_system = known["export"], known["systems"] * known["export_per_system"]
    # Of the two ways to it, the firmer counts; for a proposal, the one that was its forecast.
    preferred = is_firmer(export, by_system) if forecast else is_firmer(by_system, export)
    if export.value is None:
        export = by_system if len(by_system.missing) < 2 else export
    elif by_system.value is not None and preferred:
        export = by_system
    name = f"solar.{'forecast_' * forecast}export[{scheme}]"
    return export.named(name, year, f"Exported energy, {scheme}", "kWh")


@remembered
def solar_payment(facts: Facts, year: Year, scheme: str, forecast: bool) -> Figure:
    rate = _inputs(facts, SolarSchemeInputSet, year, scheme, forecast)["rate"]
    return (rate * solar_export(facts, year, scheme, forecast)).named(
        f"solar{'.forecast' * forecast}[{scheme}]",
        year,
        f"Feed-in payments, {scheme}",
        clause=f"{PRICING_PROPOSAL}, Figure 8-1",
    )


def scheme_payments(facts: Facts, year: Year, forecast: bool) -> dict[Subject, Figure]:
    schemes = names(facts, SolarSchemeInputSet, year)
    return {
        ("jurisdictional", each): solar_payment(facts, year, each, forecast) for each in schemes
    }
