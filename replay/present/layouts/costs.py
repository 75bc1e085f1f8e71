"""The cost of supply tables, and its prices as a what-if proposal."""

from collections.abc import Iterator

from ledger.events.costs import CHARGES
from ledger.years import Year
from projections.engine.facts import Facts
from projections.engine.figure import Figure
from projections.extras.costs import allocation, results
from projections.rules.account import Account
from replay.present import display
from replay.present.layouts.proposal import cost_bounds
from replay.present.tables import Row, Table


def prices(facts: Facts, year: Year) -> Iterator[tuple[str, str, dict[Account, Figure]]]:
    """Each tariff and component, with its cost-based price in each account."""
    accounts = allocation.pooled_accounts(facts, year)
    for which in results.priced_components(facts, year) if accounts else ():
        yield *which, {account: results.price(facts, year, account, *which) for account in accounts}


def _allocation(facts: Facts, year: Year, account: Account) -> Table:
    rows = [Row(["Pools"], "heading")]
    for name in allocation.pools(facts, year, account):
        amount = allocation.pool_amount(facts, year, account, name)
        rows.append(Row([name, "", "", "", amount], "item"))
    for tariff_class, tariffs in results.classes(facts, year).items():
        rows.append(
            Row([tariff_class, "", "", "", results.class_cost(facts, year, account, tariff_class)])
        )
        for tariff in tariffs:
            charges = [results.charge_cost(facts, year, each, account, tariff) for each in CHARGES]
            rows.append(
                Row([tariff, *charges, results.tariff_cost(facts, year, account, tariff)], "item")
            )
    rows.append(Row(["Allocated", "", "", "", results.allocated(facts, year, account)], "total"))
    columns = ["", *(charge.title() for charge in CHARGES), "Total"]
    return Table(f"{account.label} cost of supply ($'000)", columns, rows)


def tables(facts: Facts, year: Year) -> Iterator[Table]:
    accounts = allocation.pooled_accounts(facts, year)
    yield from (_allocation(facts, year, account) for account in accounts)
    rows = [
        Row(
            [
                tariff,
                component,
                display.style(priced[accounts[0]].unit, "price").unit,
                *priced.values(),
            ]
        )
        for tariff, component, priced in prices(facts, year)
    ]
    if rows:
        columns = ["Tariff", "Component", "Unit", *(each.short_label for each in accounts)]
        yield Table("Cost-based prices", columns, rows, "price")
    if accounts:
        yield from cost_bounds(facts, year)
