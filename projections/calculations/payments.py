"""Avoided TUoS and the solar scheme, which count as payments in their accounts."""

from ledger.events.base import Subject
from ledger.events.calculations import GeneratorInputSet, SolarSchemeInputSet
from ledger.years import Year
from projections.calculations.names import names
from projections.core.inputs import given
from projections.core.rulebooks import ERGON_PRINCIPLES, PRICING_PROPOSAL
from projections.facts import Facts, remembered
from projections.figure import Figure, greatest, total

AVOIDED_TUOS = "Avoided TUoS"


@remembered
def net_output(facts: Facts, year: Year, generator: str) -> Figure:
    sent_out, loss_factor, backflow = (
        given(facts, GeneratorInputSet, year, generator, item)
        for item in ("sent_out", "loss_factor", "backflow")
    )
    return greatest(sent_out * loss_factor - backflow, 0).named(
        f"avoided_tuos.energy[{generator}]",
        year,
        f"Output used in the local network, {generator}",
        "kWh",
        clause=f"{ERGON_PRINCIPLES}, section 6, steps 1 to 3",
        reading="Energy sent out is multiplied by the loss factor.",
    )


@remembered
def avoided_tuos(facts: Facts, year: Year, generator: str) -> Figure:
    price = given(facts, GeneratorInputSet, year, generator, "energy_price")
    return (net_output(facts, year, generator) * price).named(
        f"avoided_tuos[{generator}]",
        year,
        f"Avoided TUoS, {generator}",
        clause=f"{ERGON_PRINCIPLES}, section 6, steps 4 to 6; NER 5.5(h) and (i)",
    )


def dppc_payments(facts: Facts, year: Year) -> dict[Subject, Figure]:
    amounts = [avoided_tuos(facts, year, each) for each in names(facts, GeneratorInputSet, year)]
    return {("dppc", AVOIDED_TUOS): total(amounts)} if amounts else {}


@remembered
def solar_export(facts: Facts, year: Year, scheme: str) -> Figure:
    export, systems, per_system = (
        given(facts, SolarSchemeInputSet, year, scheme, item)
        for item in ("export", "systems", "export_per_system")
    )
    if export.value is None and (systems.value, per_system.value) != (None, None):
        export = systems * per_system
    return export.named(f"solar.export[{scheme}]", year, f"Exported energy, {scheme}", "kWh")


@remembered
def solar_payment(facts: Facts, year: Year, scheme: str) -> Figure:
    amount = given(facts, SolarSchemeInputSet, year, scheme, "rate") * solar_export(
        facts, year, scheme
    )
    clause = f"{PRICING_PROPOSAL}, Figure 8-1"
    return amount.named(f"solar[{scheme}]", year, f"Feed-in payments, {scheme}", clause=clause)


def scheme_payments(facts: Facts, year: Year) -> dict[Subject, Figure]:
    schemes = names(facts, SolarSchemeInputSet, year)
    return {("jurisdictional", each): solar_payment(facts, year, each) for each in schemes}
