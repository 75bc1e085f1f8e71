"""The inputs to the side calculations. Each row is one item of one named calculation."""

from collections.abc import Mapping
from typing import ClassVar, Literal, get_args

from ledger.events.base import (
    Day,
    Dollars,
    Faults,
    Flag,
    Measured,
    Name,
    Rate,
    Valued,
    YearText,
)
from ledger.units import AnyUnit, Demand, Energy, Money
from ledger.years import Year

_MONEY, _ENERGY, _DEMAND = get_args(Money), get_args(Energy), get_args(Demand)
_ENERGY_PRICE = ("c/kWh", "$/kWh")


class CalculationInput(Valued):
    about: ClassVar[tuple[str, ...]] = ("name", "item")
    signed = False
    units: ClassVar[Mapping[str, tuple[str, ...]]]
    name: Name
    item: str
    unit: AnyUnit
    status: Measured = "forecast"

    def faults(self) -> Faults:
        yield from super().faults()
        if self.unit == "%" and self.value > 100:
            yield "value", f"{self.item} cannot be over 100%. Check the value."
        if self.unit not in self.units[self.item]:
            yield (
                "unit",
                f"{self.item} is not in {self.unit}. Use {', '.join(self.units[self.item])}.",
            )


class MarginalCostInputSet(CalculationInput):
    """Growth spending and demand at the voltage level `name`, for its long-run marginal cost."""

    type = "lrmc_input"
    about = ("name", "item", "for_year")
    units: ClassVar = {
        "capex": _MONEY,
        "opex": _MONEY,
        "demand": _DEMAND,
        "discount_rate": ("%",),
        "admd": _DEMAND,
        "ammd": _DEMAND,
    }
    item: Literal["capex", "opex", "demand", "discount_rate", "admd", "ammd"]
    for_year: YearText | None = None

    def faults(self) -> Faults:
        yield from super().faults()
        if (self.item in ("capex", "opex", "demand")) != (self.for_year is not None):
            yield "for_year", "capex, opex and demand each need one, and no other item takes one."
        elif self.for_year and Year.of(self.for_year) < Year.of(self.year):
            yield "for_year", f"{self.for_year} is before {self.year}. Forecast from {self.year}."


class GeneratorInputSet(CalculationInput):
    """An embedded generator's output and the transmission price that it avoids."""

    type = "avoided_tuos_input"
    units: ClassVar = {
        "sent_out": _ENERGY,
        "loss_factor": ("factor",),
        "backflow": _ENERGY,
        "energy_price": _ENERGY_PRICE,
    }
    item: Literal["sent_out", "loss_factor", "backflow", "energy_price"]


class SolarSchemeInputSet(CalculationInput):
    """A feed-in scheme's rate, and its export in total or per system."""

    type = "solar_input"
    units: ClassVar = {
        "rate": _ENERGY_PRICE,
        "export": _ENERGY,
        "systems": ("count",),
        "export_per_system": _ENERGY,
    }
    item: Literal["rate", "export", "systems", "export_per_system"]


class ConnectionInputSet(CalculationInput):
    """A new connection's cost and revenue, for its capital contribution."""

    type = "connection_input"
    units: ClassVar = {
        "cost": _MONEY,
        "annual_revenue": _MONEY,
        "shared_network": ("%",),
        "discount_rate": ("%",),
    }
    item: Literal["cost", "annual_revenue", "shared_network", "discount_rate"]


class ExtensionShared(Valued):
    """A later customer joins, on `date`, an extension for which `name` paid `value`."""

    type = "cost_share"
    about = ("name", "date")
    signed = False
    name: Name
    unit: Money
    revised: Dollars
    connected: Day
    date: Day
    rate: Rate
    developer: Flag = None

    def faults(self) -> Faults:
        yield from super().faults()
        if self.date < self.connected:
            yield "date", "the later customer joins before the first was connected. Check both."
