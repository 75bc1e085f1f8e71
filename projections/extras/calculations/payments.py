"""Avoided TUoS and the solar scheme, which count as payments in their accounts."""

from ledger.events.base import Subject
from ledger.events.calculations import CalculationInput, GeneratorInputSet, SolarSchemeInputSet
from ledger.years import Year
from projections.engine.catalogue import Listing, figure, public
from projections.engine.facts import Facts, is_firmer
from projections.engine.figure import Figure, greatest, recorded, total
from projections.engine.stage import BEST, FORECAST, RECORDED_STAGES, Stage
from projections.extras.calculations.names import names_of
from projections.inputs.values import given
from projections.rules.account import DPPC, JURISDICTIONAL
from projections.rules.sources import ERGON_PRINCIPLES, PRICING_PROPOSAL

AVOIDED_TUOS = "Avoided TUoS"

generators, schemes = names_of(GeneratorInputSet), names_of(SolarSchemeInputSet)
_BY_STAGE: Listing = {
    "over": [RECORDED_STAGES],
    "when": lambda facts, year, stage, _: stage is BEST,
}


def _inputs(
    facts: Facts, kind: type[CalculationInput], year: Year, name: str, stage: Stage
) -> dict[str, Figure]:
    """By item. A proposal keeps to its forecasts, even after actuals arrive."""
    foreseen = facts.at_stage(kind, year, stage)
    return {
        item: recorded(event)
        if (event := foreseen.get((name, item)))
        else given(facts, kind, year, name, item)
        for item in kind.units
    }


@figure(
    "avoided_tuos.{stage}energy[{generator}]",
    "Output used in the local network, {generator}",
    "kWh",
    clause=f"{ERGON_PRINCIPLES}, section 6, steps 1 to 3",
    reading="Energy sent out is multiplied by the loss factor.",
    each=generators,
    listed_in=("calculations",),
    like=_BY_STAGE,
)
def net_output(facts: Facts, year: Year, stage: Stage, generator: str) -> Figure:
    known = _inputs(facts, GeneratorInputSet, year, generator, stage)
    return greatest(known["sent_out"] * known["loss_factor"] - known["backflow"], 0)


@figure(
    "avoided_tuos{stage.suffix}[{generator}]",
    "Avoided TUoS, {generator}",
    clause=f"{ERGON_PRINCIPLES}, section 6, steps 4 to 6; NER 5.5(h) and (i)",
    each=generators,
    listed_in=("show", "calculations"),
    like=_BY_STAGE,
)
def avoided_tuos(facts: Facts, year: Year, stage: Stage, generator: str) -> Figure:
    price = _inputs(facts, GeneratorInputSet, year, generator, stage)["energy_price"]
    return net_output(facts, year, stage, generator) * price


@figure(
    "avoided_tuos{stage.suffix}",
    "Avoided TUoS, all generators",
    over=[RECORDED_STAGES],
    when=lambda facts, year, stage: stage is BEST,
    **public("show"),
)
def all_avoided_tuos(facts: Facts, year: Year, stage: Stage) -> Figure | None:
    amounts = [avoided_tuos(facts, year, stage, each) for each in generators(facts, year)]
    return total(amounts) if amounts else None


def dppc_payments(facts: Facts, year: Year, stage: Stage) -> dict[Subject, Figure]:
    amount = all_avoided_tuos(facts, year, stage)
    return {(DPPC.name, AVOIDED_TUOS): amount} if amount else {}


@figure(
    "solar.{stage}export[{scheme}]",
    "Exported energy, {scheme}",
    "kWh",
    each=schemes,
    listed_in=("calculations",),
    like=_BY_STAGE,
)
def solar_export(facts: Facts, year: Year, stage: Stage, scheme: str) -> Figure:
    known = _inputs(facts, SolarSchemeInputSet, year, scheme, stage)
    export, by_system = known["export"], known["systems"] * known["export_per_system"]
    # Of the two ways to it, the firmer counts; for a proposal, the one that was its forecast.
    preferred = is_firmer(export, by_system) if stage is FORECAST else is_firmer(by_system, export)
    if export.value is None:
        return by_system if len(by_system.missing) < 2 else export
    return by_system if by_system.value is not None and preferred else export


@figure(
    "solar{stage.suffix}[{scheme}]",
    "Feed-in payments, {scheme}",
    clause=f"{PRICING_PROPOSAL}, Figure 8-1",
    each=schemes,
    like=_BY_STAGE,
    **public("show", "calculations"),
)
def solar_payment(facts: Facts, year: Year, stage: Stage, scheme: str) -> Figure:
    rate = _inputs(facts, SolarSchemeInputSet, year, scheme, stage)["rate"]
    return rate * solar_export(facts, year, stage, scheme)


def scheme_payments(facts: Facts, year: Year, stage: Stage) -> dict[Subject, Figure]:
    return {
        (JURISDICTIONAL.name, each): solar_payment(facts, year, stage, each)
        for each in schemes(facts, year)
    }
