"""What a pricing proposal holds for standard control services."""

from typing import Annotated, Literal, get_args

from ledger.cells import units
from ledger.events.base import (
    Account,
    Day,
    Decided,
    Faults,
    Flag,
    Measured,
    Name,
    PriceUnit,
    QuantityUnit,
    Read,
    Valued,
    Yearly,
)
from ledger.units import Money, UsualPrice, is_price

_USUAL_PRICES = frozenset(get_args(UsualPrice))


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
    """One account's price for one component of a tariff. Prices with different names add up."""

    type = "price"
    schema_version = 2
    about = ("account", "tariff", "component", "name")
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
    name: Name | None = None
    trial: Flag = None

    @property
    def stored_version(self) -> int:
        is_plain = not (self.name or self.trial) and self.unit in _USUAL_PRICES
        return 1 if is_plain and self.account != "metering" else 2


class PriorChargeStated(Valued):
    """The DUoS that a new or changed tariff would have paid last year: a price, or an amount."""

    type = "prior_charge"
    about = ("tariff", "component")
    tariff: Name
    component: Name | None = None
    unit: Annotated[str, Read(units.listed_or_price, (*get_args(Money), *get_args(UsualPrice)))]
    status: Literal["forecast"] = "forecast"

    def faults(self) -> Faults:
        if not is_price(self.unit) and self.unit not in get_args(Money):
            yield "unit", f"{self.unit} is neither money nor a price. Use one like $m or c/kWh."
        elif is_price(self.unit) and not self.component:
            yield "component", "a price is for one component. Name it, or give an amount of money."


class TrialRevenueReported(Valued):
    """A trial tariff's DUoS revenue, in place of its prices and quantities."""

    type = "trial_revenue"
    about = ("tariff",)
    tariff: Name
    unit: Money
    status: Measured = "forecast"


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
    """The day on which the year's proposal was lodged or approved, or its prices published."""

    type = "milestone"
    about = ("kind",)
    kind: Literal["lodged", "approved", "published"]
    date: Day
