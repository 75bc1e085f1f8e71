"""The tables of customers' assignments and demand caps."""

from collections.abc import Iterator

from ledger.events.assignment import DemandMetered, TariffAssigned
from ledger.years import Year
from projections.engine.facts import Facts
from projections.engine.figure import recorded
from projections.extras.assignment.demand_cap import chargeable_demand, last_day, starts
from projections.extras.assignment.records import in_year
from replay.present.tables import Row, Table


def tables(facts: Facts, year: Year) -> Iterator[Table]:
    rows = []
    for each in in_year(facts, TariffAssigned, year):
        capped = (
            last_day(facts, year, each.nmi) if starts(facts, year).get(each.nmi) is each else ""
        )
        rows.append(
            Row([each.nmi, str(each.date), each.tariff_class, each.tariff, each.kind, capped])
        )
    if rows:
        columns = ["NMI", "From", "Class", "Tariff", "Kind", "Demand cap ends"]
        yield Table("Assignments (confidential)", columns, rows)
    rows = [
        Row([each.nmi, str(each.date), recorded(each), chargeable_demand(facts, year, each)])
        for each in in_year(facts, DemandMetered, year)
    ]
    if rows:
        yield Table("Maximum demand (kW)", ["NMI", "Date", "Metered", "Chargeable"], rows)
