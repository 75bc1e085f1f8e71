"""The weighted average cost of capital that the accounts earn."""

from ledger.events.revenue import RealWaccSet, WaccSet
from ledger.units import FRACTION
from ledger.years import Year
from projections.catalogue import Cited, figure, public
from projections.core.inflation import cpi_change
from projections.core.inputs import approved_or, given, is_rolling
from projections.core.rulebooks import ATTACHMENT_13
from projections.facts import Facts
from projections.figure import Figure


def has_real_wacc(facts: Facts, year: Year) -> bool:
    return bool(facts.standing(RealWaccSet, year))


@figure("real_wacc", "Real vanilla WACC", FRACTION, when=has_real_wacc, **public("show"))
def real_wacc(facts: Facts, year: Year) -> Figure:
    return given(facts, RealWaccSet, year)


def with_inflation(facts: Facts, year: Year) -> Figure:
    return (1 + real_wacc(facts, year)) * (1 + cpi_change(facts, year)) - 1


def _is_listed(facts: Facts, year: Year) -> bool:
    return is_rolling(facts, year) or has_real_wacc(facts, year) or bool(facts.live(WaccSet, year))


@figure("wacc", "Nominal WACC", FRACTION, when=_is_listed, **public("show"))
def wacc(facts: Facts, year: Year) -> Cited:
    entry = given(facts, WaccSet, year)
    if not has_real_wacc(facts, year):
        return Cited(entry)
    rate = approved_or(entry, lambda: with_inflation(facts, year))
    return Cited(rate, f"{ATTACHMENT_13}, notes to Figure 13.1" * (rate is not entry))
