"""What each event type and column is for, with an example. The template and the manual use it."""

import csv
from collections.abc import Iterator
from importlib.resources import files
from typing import NamedTuple

from ledger.cells.units import as_typed
from ledger.events.base import Event
from ledger.reading.columns import IMPORTABLE, IN_A_TEMPLATE, columns

_COMMON = set(Event.model_fields)
# The types that the example ledgers have no use for.
_FURTHER_EXAMPLES = (
    {"type": "cpi_change", "year": "2025-26", "value": "2.50", "unit": "%", "status": "forecast"},
    {
        "type": "opening_balance",
        "year": "2015-16",
        "account": "duos",
        "value": "-1250",
        "unit": "$000",
    },
    {
        "type": "contingent_project",
        "year": "2023-24",
        "name": "New substation",
        "value": "41",
        "unit": "$m",
    },
    {
        "type": "service_adjustment",
        "year": "2024-25",
        "name": "Meter test",
        "value": "1.20",
        "unit": "$",
    },
    {
        "type": "unpaid_charges",
        "year": "2022-23",
        "account": "duos",
        "value": "289",
        "unit": "$000",
        "status": "audited",
    },
    {
        "type": "prior_charge",
        "year": "2024-25",
        "tariff": "NEW",
        "component": "Peak",
        "value": "9.8",
        "unit": "c/kWh",
    },
    {
        "type": "trial_revenue",
        "year": "2024-25",
        "tariff": "BATTERY",
        "value": "132",
        "unit": "$000",
    },
    {
        "type": "confirmation",
        "year": "2015-16",
        "notice": "nil-first-opening-fb8c5ab1",
        "note": "The accounts began in this year",
    },
    {"type": "review_policy", "required": "no"},
    {"type": "input", "year": "2023-24", "name": "Licence fee", "value": "24", "unit": "$000"},
    {
        "type": "formula",
        "year": "2024-25",
        "figure": "adjustment[Licence fee]",
        "formula": "input[Licence fee](t-1) * (1 + wacc) * sqrt(1 + wacc(t-1))",
    },
    {"type": "real_wacc", "year": "2024-25", "value": "2.41", "unit": "%"},
    {"type": "approved_tar", "year": "2024-25", "value": "512.34", "unit": "$m"},
    {"type": "stpis_outcome", "year": "2022-23", "value": "2.50", "unit": "%", "banked": "1.00"},
    {"type": "published", "year": "2016-17", "figure": "tar", "value": "411.72", "unit": "$m"},
    {"type": "demand_cap_end", "nmi": "MADEUP0001", "date": "2025-05-01"},
)


class EventType(NamedTuple):
    name: str
    purpose: str
    required: list[str]
    optional: list[str]


def event_types() -> Iterator[EventType]:
    for name, model in IMPORTABLE.items():
        required: list[str] = []
        optional: list[str] = []
        for column, (_, needed, choices, default, takes_others) in columns(model).items():
            if column not in _COMMON or (column == "note" and needed):
                listed = ", ".join(
                    as_typed(each) + (" (default)" if each == default else "") for each in choices
                )
                if takes_others:
                    listed += ", …"
                described = f"{column} [{listed}]" if 0 < len(choices) < 10 else column
                (required if needed else optional).append(described)
        yield EventType(name, model.__doc__ or "", required, optional)


def examples() -> list[dict[str, str]]:
    """One made-up row of each type."""
    common = {"network": "Made-up", "known_at": "2025-05-01", "source": "Made-up data"}
    found = {row["type"]: row | common for row in _FURTHER_EXAMPLES}
    for name in ("made-up", "made-up-tariffs", "made-up-options", "made-up-late"):
        with (files("replay") / "examples" / f"{name}.csv").open(encoding="utf-8") as file:
            for row in csv.DictReader(file):
                found.setdefault(
                    row["type"], {column: cell for column, cell in row.items() if cell}
                )
    return [found[name] for name in IN_A_TEMPLATE]
