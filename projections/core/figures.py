"""The figures that every year has, known or not."""

from collections.abc import Iterator

from ledger.years import Year
from projections.core import accounts, allowance, flows, side
from projections.core.flows import ACCOUNTS, BEST
from projections.core.inflation import cpi_change
from projections.core.priced import tariff_classes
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
