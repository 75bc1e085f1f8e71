"""The reports on a year, each declared once: the command, the API and the pages all read this."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from ledger.years import Year
from projections.engine.catalogue import Role
from projections.engine.facts import Facts
from projections.workings.flows import reported_accounts
from projections.workings.price_caps import services
from replay.present.layouts import (
    accounts,
    calculations,
    costs,
    customers,
    priced,
    proposal,
    recovery,
    revenue,
)
from replay.present.tables import Table


class Report(NamedTuple):
    """Its figures and checks are the catalogue's entries that are listed in it."""

    title: str
    purpose: str
    tables: Callable[[Facts, Year], Iterable[Table]]
    # It is offered for a year that has events of any of these types.
    shown_by: tuple[str, ...]
    carried_on_by: Callable[[Facts, Year], object] | None = None  # from an earlier year's events
    seen_by: Role = "auditor"
    # Customers' records stay out of `check` and the workbook, so the report judges them itself.
    is_of_customers: bool = False


REPORTS = {
    "headroom": Report(
        "Headroom",
        "Room under each side constraint, and the scaling that recovers TAR.",
        proposal.headroom_tables,
        ("price", "class_revenue"),
        seen_by="reports",
    ),
    "schedule": Report(
        "Tariff schedule",
        "The tariff schedule, without confidential prices.",
        proposal.schedule_tables,
        ("price",),
        seen_by="reports",
    ),
    "bills": Report(
        "Bill impacts",
        "Bill impacts for the recorded usage profiles.",
        proposal.bill_tables,
        ("usage",),
        seen_by="reports",
    ),
    "services": Report(
        "Price caps and quotes",
        "Price caps and quotes for alternative control services.",
        proposal.service_tables,
        ("service_cap", "service_x_factor", "service_price", "quote_item"),
        services,
        seen_by="reports",
    ),
    "recovery": Report(
        "Recovery",
        "Each pass-through and STPIS outcome, from decision to recovery.",
        recovery.tables,
        ("pass_through", "stpis_outcome"),
        recovery.has_any,
    ),
    # These name customers, or give away the quantities from which a confidential price follows.
    "costs": Report(
        "Cost of supply",
        "Cost of supply by class and tariff, and cost-based prices.",
        costs.tables,
        ("cost_pool",),
    ),
    "calculations": Report(
        "Side calculations",
        "Marginal cost, avoided TUoS, the solar scheme and contributions.",
        calculations.tables,
        ("lrmc_input", "avoided_tuos_input", "solar_input", "connection_input", "cost_share"),
    ),
    "customers": Report(
        "Tariff assignment",
        "Customers' assignments, notices and objections, with their checks.",
        customers.tables,
        ("assignment", "objection", "metered_demand", "class_rule"),
        is_of_customers=True,
    ),
}


def revenue_tables(facts: Facts, year: Year) -> list[Table]:
    return [
        revenue.build_up(facts, year),
        *revenue.own_figures(facts, year),
        *priced.tar_tables(facts, year),
        revenue.side_constraints(facts, year),
        *priced.side_tables(facts, year),
        *revenue.trials(facts, year),
    ]


def account_tables(facts: Facts, year: Year) -> list[Table]:
    return [accounts.account_table(facts, year, each) for each in reported_accounts(facts, year)]


def summary(facts: Facts, year: Year) -> list[Table]:
    return [*revenue_tables(facts, year), *account_tables(facts, year)]
