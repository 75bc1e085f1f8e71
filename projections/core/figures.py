"""The figures that every year has, known or not."""

from collections.abc import Iterator

from ledger.events.revenue import PassThroughDecided
from ledger.events.tariffs import ClassRevenueForecast
from ledger.years import Year
from projections.core import accounts, allowance, flows, side
from projections.core.flows import ACCOUNTS, BEST
from projections.core.inflation import cpi_change
from projections.core.priced import lines, quantities, tariff_classes
from projections.core.tar import tar, total_revenue
from projections.facts import Facts
from projections.figure import Figure


def figures(facts: Facts, year: Year) -> Iterator[Figure]:
    yield cpi_change(facts, year)
    yield allowance.annual_revenue(facts, year)
    yield allowance.stpis(facts, year)
    yield allowance.incentives(facts, year)
    yield allowance.adjustments(facts, year)
    yield allowance.pass_throughs(facts, year)
    yield tar(facts, year)
    yield total_revenue(facts, year)
    for account in ACCOUNTS:
        yield accounts.opening(facts, year, account)
        yield accounts.true_up(facts, year, account)
        for rule in (flows.entitlement, accounts.allowed, flows.revenue, accounts.under_over):
            yield rule(facts, year, account, BEST)
        yield accounts.interest(facts, year, account, BEST)
        yield accounts.closing(facts, year, account, BEST)
    yield side.permissible(facts, year)
    for tariff_class in tariff_classes(facts, year):
        yield side.change(facts, year, tariff_class)


def warnings(facts: Facts, year: Year) -> Iterator[str]:
    """What a reader could be misled by. They hold no amounts, so any role may see them."""
    if assumed := list(side.nils_assumed_for_last_year(facts, year)):
        yield (
            f"The permissible change takes {year - 1}'s {' and '.join(assumed)} as nil, because "
            "none is recorded. If there was one, record it: it can move the limit a lot."
        )
    for decision in facts.standing(PassThroughDecided, year).values():
        if decision.status == "applied":
            yield f"The pass-through at #{decision.position} is only applied for, so is not in TAR."
    whole = {
        e.tariff_class for e in facts.standing(ClassRevenueForecast, year).values() if e.covers
    }
    if whole:
        known = quantities(facts, year, forecast=False)
        weighed = {line.tariff_class for line in lines(facts, year, "duos") if line[:2] in known}
        for tariff_class in sorted(whole & weighed):
            yield (
                f"{tariff_class}'s quantities are not used, because a class_revenue covers the "
                "whole class. Retract it to use prices × quantities."
            )
