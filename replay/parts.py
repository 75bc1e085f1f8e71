"""The parts of a year's report, and the tables that arrange each."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from ledger.errors import NotFound, nearest, quoted
from ledger.years import Year
from projections.catalogue import Report
from projections.check import Check
from projections.core.flows import reported_accounts
from projections.facts import Facts, remembered
from projections.figure import Figure
from replay.layouts import accounts, calculations, costs, customers, proposal, revenue
from replay.tables import Table


class Part(NamedTuple):
    title: str
    tables: Callable[[Facts, Year], Iterable[Table]]
    # It is offered for a year that has events of any of these types.
    shown_by: tuple[str, ...]


PARTS: dict[Report, Part] = {
    "headroom": Part("Headroom", proposal.headroom_tables, ("price", "class_revenue")),
    "schedule": Part("Tariff schedule", proposal.schedule_tables, ("price",)),
    "bills": Part("Bill impacts", proposal.bill_tables, ("usage",)),
    "services": Part(
        "Price caps and quotes",
        proposal.service_tables,
        ("service_cap", "service_x_factor", "service_price", "quote_item"),
    ),
    "costs": Part("Cost of supply", costs.tables, ("cost_pool",)),
    "calculations": Part(
        "Side calculations",
        calculations.tables,
        ("lrmc_input", "avoided_tuos_input", "solar_input", "connection_input", "cost_share"),
    ),
    "customers": Part(
        "Tariff assignment",
        customers.tables,
        ("assignment", "objection", "metered_demand", "class_rule"),
    ),
}
# Customer records are confidential, and no revenue question reads them.
CUSTOMERS = "customers"
# These name customers, or give away the quantities with which a confidential price can be derived.
FOR_AUDITORS = ("costs", "calculations", CUSTOMERS)


@remembered
def summary(facts: Facts, year: Year) -> list[Table]:
    return [
        revenue.build_up(facts, year),
        revenue.side_constraint(facts, year),
        *revenue.trials(facts, year),
        *(accounts.account_table(facts, year, each) for each in reported_accounts(facts, year)),
    ]


def among(names: Iterable[str], name: str, year: Year) -> str:
    """The real spelling of a figure's name."""
    by_folded = {each.casefold(): each for each in names}
    if found := by_folded.get(name.strip().casefold()):
        return found
    raise NotFound(
        f"{year} has no figure named {quoted(name)}. {nearest(name, by_folded.values())}"
    )


def is_headline(name: str) -> bool:
    stem = name.partition("[")[0]
    return stem in ("tar", "side.permissible", "side.change", "price_cap") or stem.endswith(
        (".opening", ".closing")
    )


def margins(checks: Iterable[Check]) -> list[Figure]:
    return [check.margin for check in checks if check.margin]
