"""The pools, assets and drivers of a cost of supply model."""

from typing import Annotated, Literal

from ledger.cells import words
from ledger.events.base import Account, Decided, Faults, Name, Names, Read, Valued, Yearly
from ledger.units import Demand, Energy, Money

Blend = Annotated[str, Read(words.blend)]
CHARGES = ("fixed", "demand", "energy")


def _charge_faults(charge: str | None) -> Faults:
    if charge and set(words.weights(charge)) - set(CHARGES):
        yield "charge", f"a cost is recovered through {', '.join(CHARGES)}. Use those words."


class CostPoolSet(Valued):
    """A block of cost. An account's pools are scaled together to its allowed revenue."""

    type = "cost_pool"
    about = ("account", "name")
    signed = False
    account: Account = "duos"
    name: Name
    kind: Literal["operating", "capital", "common", "overhead"]
    driver: Blend
    zone_driver: Blend | None = None
    charge: Blend
    unit: Money
    status: Decided = "forecast"

    def faults(self) -> Faults:
        yield from super().faults()
        yield from _charge_faults(self.charge)


class AssetsValued(Valued):
    """The replacement cost of assets at a voltage level: shared, or dedicated to a tariff."""

    type = "asset"
    about = ("zone", "level", "kind", "tariff")
    signed = False
    zone: Name | None = None
    level: Name
    kind: Literal["shared", "connection", "contributed"]
    tariff: Name | None = None
    unit: Money
    status: Decided = "forecast"

    def faults(self) -> Faults:
        yield from super().faults()
        if self.kind != "shared" and not self.tariff:
            yield "tariff", "connection assets serve one tariff. Name it."


class CostGroupDefined(Yearly):
    """A tariff that takes costs: its class, its zone and the shared voltage levels it uses."""

    type = "cost_group"
    about = ("tariff",)
    tariff: Name
    tariff_class: Name
    zone: Name | None = None
    levels: Names | None = None
    driver: Blend | None = None
    charge: Blend | None = None

    def faults(self) -> Faults:
        return _charge_faults(self.charge)


class CostDriverMeasured(Valued):
    """A tariff's customers, energy, demand or any other driver that a blend names."""

    type = "cost_driver"
    about = ("tariff", "name")
    signed = False
    tariff: Name
    name: Name
    unit: Literal["count", Energy, Demand]
    status: Decided = "forecast"
