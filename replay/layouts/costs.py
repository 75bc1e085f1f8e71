"""The cost of supply tables, and its prices as a what-if proposal."""

from collections.abc import Iterator

from ledger.events.costs import CHARGES
from ledger.years import Year
from projections.core.flows import ACCOUNTS
from projections.costs import allocation, results
from projections.facts import Facts
from projections.figure import Figure
from replay import display
from replay.layouts.proposal import cost_bounds
from replay.tables import Row, Table


def _accounts(facts: Facts, year: Year) -> list[str]:
    return [account for account in ACCOUNTS if allocation.pools(facts, year, account)]


def prices(facts: Facts, year: Year) -> Iterator[tuple[str, str, dict[str, Figure]]]:
    """Each tariff and component, with its cost-based price in each account."""
    for tariff in allocation.groups(facts, year):
        by_account = {a: results.prices(facts, year, a, tariff) for a in _accounts(facts, year)}
        for component in next(iter(by_account.values()), ()):
            yield tariff, component, {a: priced[component] for a, priced in by_account.items()}


def _allocation(facts: Facts, year: Year, account: str) -> Table:
    rows = [Row(["Pools"], "heading")]
    for name, amount in allocation.pool_amounts(facts, year, account).items():
        rows.append(Row([name, "", "", "", amount], "item"))
    for tariff_class, tariffs in results.classes(facts, year).items():
        rows.append(
            Row([tariff_class, "", "", "", results.class_cost(facts, year, account, tariff_class)])
        )
        for tariff in tariffs:
            charges = results.charge_costs(facts, year, account, tariff).values()
            rows.append(
                Row([tariff, *charges, results.tariff_cost(facts, year, account, tariff)], "item")
            )
    rows.append(Row(["Allocated", "", "", "", results.allocated(facts, year, account)], "total"))
    columns = ["", *(charge.title() for charge in CHARGES), "Total"]
    return Table(f"{ACCOUNTS[account]} cost of supply ($'000)", columns, rows)


def tables(facts: Facts, year: Year) -> Iterator[Table]:
    accounts = _accounts(facts, year)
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
        columns = ["Tariff", "Component", "Unit", *(ACCOUNTS[each].split()[0] for each in accounts)]
        yield Table("Cost-based prices", columns, rows, "price")
    if accounts:
        yield from cost_bounds(facts, year)
