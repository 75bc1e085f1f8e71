"""Turning a report's cells into rows of events, each citing its sheet and cell."""

from collections.abc import Iterator
from decimal import Context, Decimal
from typing import NamedTuple

from ledger.errors import RowWarning
from ledger.events.regulator import CITED_AS
from ledger.reading.aer.sheet import Cell
from ledger.reading.batch import Row
from ledger.reading.drafts import Novelty
from ledger.years import Year

Rows = Iterator[Row | RowWarning]
WORKING = Context(prec=40)
_RESULT_PLACES = {"$m": 6, "%": 6}  # the dollar, and one part in a hundred million
# A cell is exact, so an input takes zeros to the cent: a bare 0 would mean "within $500,000".
_FEWEST_PLACES, _MOST_PLACES = 8, 12


def _text(value: Decimal, unit: str, fewest: int, most: int) -> str:
    scaled = value.scaleb(2, WORKING) if unit == "%" else value
    rounded = scaled.quantize(Decimal(1).scaleb(-most), context=WORKING)
    whole, _, part = f"{rounded or abs(rounded):f}".partition(".")
    return f"{whole}.{part.rstrip('0').ljust(fewest, '0')}".rstrip(".")


class Report(NamedTuple):
    """What all of a report's events share."""

    network: str
    title: str
    year: Year
    first_year: Year  # of the determination

    @property
    def years(self) -> tuple[Year, Year, Year]:
        return self.year - 2, self.year - 1, self.year

    def status(self, year: Year) -> dict[str, str]:
        if year == self.year - 2:
            why = "The report prints no status. Its determination requires this year to be audited."
            return {"status": "audited", "note": why}
        return {"status": "forecast" if year == self.year else "estimate"}

    def event(self, cell: Cell, event_type: str, year: Year, **columns: str) -> Row:
        source = f"{CITED_AS} {self.title}, {cell.sheet.name}!{cell.address}"
        cells = {"type": event_type, "network": self.network, "year": str(year), "source": source}
        return Row(
            cell.sheet.origin,
            cell.row,
            cells | columns,
            cell.address.rstrip("0123456789"),
            Novelty.IF_CHANGED,
            cell.sheet.file.at(cell.sheet.name, cell.address),
        )

    def input(
        self, cell: Cell, event_type: str, year: Year, unit: str = "$m", **columns: str
    ) -> Row:
        return self.derived(cell, cell.amount, event_type, year, unit, **columns)

    def derived(
        self,
        cell: Cell,
        value: Decimal,
        event_type: str,
        year: Year,
        unit: str = "$m",
        **columns: str,
    ) -> Row:
        text = _text(value, unit, _FEWEST_PLACES, _MOST_PLACES)
        return self.event(cell, event_type, year, value=text, unit=unit, **columns)

    def price(self, cell: Cell, value: Decimal, unit: str, **columns: str) -> Row:
        return self.event(
            cell,
            "price",
            self.year,
            value=_text(value, unit, 0, _MOST_PLACES),
            unit=unit,
            **columns,
        )

    def result(self, cell: Cell, figure: str, year: Year, unit: str = "$m") -> Row | RowWarning:
        if cell.number is None:
            return RowWarning(*cell.fault(f"it holds no number, so {figure} is not reconciled."))
        text = _text(cell.number, unit, _RESULT_PLACES[unit], _RESULT_PLACES[unit])
        return self.event(cell, "published", year, figure=figure, value=text, unit=unit)
