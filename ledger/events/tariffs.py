"""What a pricing proposal holds for standard control services."""

from typing import Literal

from ledger.events.base import (
    Account,
    Day,
    Decided,
    Faults,
    Flag,
    Measured,
    Name,
    Valued,
    Yearly,
)
from ledger.units import Money, PriceUnit, QuantityUnit


class ClassRevenueForecast(Valued):
    """DUoS revenue at forecast quantities, from prices that cannot be listed."""

    type = "class_revenue"
    about = ("tariff_class", "prices", "name")
    tariff_class: Name
    prices: Literal["prior", "proposed"]
    name: Name | None = None
    covers: Literal["class"] | None = None
    unit: Money
    status: Literal["forecast"] = "forecast"

    def faults(self) -> Faults:
        if self.covers and self.name:
            yield "covers", "a whole class's revenue has no name. Empty one of the two cells."


class PriceSet(Valued):
    """One account's price for one component of a tariff."""

    type = "price"
    about = ("account", "tariff", "component")
    exact = True
    account: Account
    tariff_class: Name
    tariff: Name
    component: Name
    unit: PriceUnit
    status: Decided = "approved"
    predecessor: Name | None = None
    direction: Literal["import", "export"] | None = None
    rounded: Flag = None


class QuantityReported(Valued):
    """What one component of a tariff is charged on, over all its customers."""

    type = "quantity"
    about = ("tariff", "component")
    signed = False
    tariff: Name
    component: Name
    unit: QuantityUnit
    status: Measured = "forecast"


class UsageStated(Valued):
    """What one named customer or profile uses in a year, for its bill."""

    type = "usage"
    about = ("name", "tariff", "component")
    exact = True
    signed = False
    name: Name
    tariff: Name
    component: Name
    unit: QuantityUnit


class CostBoundEstimated(Valued):
    """A tariff class's avoidable or stand-alone cost."""

    type = "cost_bound"
    about = ("tariff_class", "kind")
    tariff_class: Name
    kind: Literal["avoidable", "stand-alone"]
    unit: Money
    status: Decided = "forecast"


class MilestoneReached(Yearly):
    """The day on which the year's proposal was lodged, or its prices were published."""

    type = "milestone"
    about = ("kind",)
    kind: Literal["lodged", "published"]
    date: Day
