"""Alternative control services: price caps and quotes."""

from typing import Literal

from ledger.events.base import Decided, Faults, Name, Valued
from ledger.units import PerCent, ServiceUnit


class ServiceValue(Valued):
    about = ("name",)
    name: Name
    status: Decided = "approved"


class CapAmount(ServiceValue):
    schema_version = 2

    unit: ServiceUnit

    @property
    def stored_version(self) -> int:
        return 2 if self.unit.endswith("/day") else 1


class ServiceCapSet(CapAmount):
    """A service's price cap, or an hourly labour rate, in the year it starts from."""

    type = "service_cap"
    exact = True
    signed = False


class ServiceXFactorSet(ServiceValue):
    """The X factor for a service's cap."""

    type = "service_x_factor"
    unit: PerCent


class ServiceAdjustmentDecided(CapAmount):
    """The amount A added to a service's cap."""

    type = "service_adjustment"


class ServicePriceSet(ServiceValue):
    """The price charged for a service."""

    type = "service_price"
    exact = True
    unit: ServiceUnit


class QuoteItemPriced(Valued):
    """One line of a quote. Labour is in hours, and its `component` names a capped rate."""

    type = "quote_item"
    about = ("name", "component")
    exact = True
    signed = False
    name: Name
    component: Name
    kind: Literal["labour", "contractor", "materials", "capital-allowance"]
    unit: Literal["$", "hours"]

    def faults(self) -> Faults:
        yield from super().faults()
        if (self.kind == "labour") != (self.unit == "hours"):
            yield "unit", "labour is quoted in hours, and everything else in $. Change the unit."
