"""The cost-based prices as a file of events, to try with --with."""

from ledger.errors import Refused
from ledger.years import Year
from projections.engine.wording import some
from projections.extras.costs.allocation import groups
from replay.answer import csv_text
from replay.present.layouts.costs import prices
from replay.timeline.snapshot import Snapshot

_COLUMNS = (
    *("type", "network", "year", "account", "tariff_class", "tariff", "component"),
    *("value", "unit", "confidential", "source"),
)


def cost_proposal(snapshot: Snapshot, year: Year) -> str:
    """With no known_at and the default status, approved, they outrank the ledger's prices."""
    facts, rows = snapshot.facts, []
    for tariff, component, by_account in prices(facts, year):
        for account, price in by_account.items():
            if price.value is None:
                raise Refused(f"{price.name} is unknown. Record: {some(price.missing)}.")
            cells = (
                *("price", snapshot.network, str(year), account.name),
                *(groups(facts, year)[tariff].tariff_class, tariff, component),
                *(f"{price.value:f}", price.unit, price.confidential),
                f"Cost of supply, {snapshot.caption()}",
            )
            rows.append(dict(zip(_COLUMNS, cells, strict=True)))
    if not rows:
        raise Refused(f"{year} has no cost-based prices. Record cost pools, groups and quantities.")
    return csv_text(_COLUMNS, rows)
