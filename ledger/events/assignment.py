"""Who may take which tariff, and each customer's assignments, notices and objections."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from ledger.cells import words
from ledger.events.base import (
    Day,
    Event,
    Faults,
    Flag,
    Name,
    Names,
    Plain,
    Read,
    Shelf,
    Valued,
    Whole,
    Yearly,
)
from ledger.years import Year


class Eligibility(Yearly):
    """Conditions on a customer. All that are given must hold."""

    name: Name
    tariff_class: Name
    voltage: Names | None = None
    customer_type: Names | None = None
    metering: Names | None = None
    connection: Names | None = None
    above_kwh: Plain | None = None
    up_to_kwh: Plain | None = None
    from_kva: Plain | None = None


class ClassRuleSet(Eligibility):
    """Who belongs to a tariff class. The matching rule with the lowest `rank` decides."""

    type = "class_rule"
    about = ("name",)
    rank: Whole


class TariffRuleSet(Eligibility):
    """Who gets a tariff by default, may choose it, or may add it as a secondary tariff."""

    type = "tariff_rule"
    about = ("name", "tariff")
    tariff: Name
    kind: Literal["default", "permitted", "secondary"]
    closed: Day | None = None
    combines_with: Names | None = None


class DemandCapOffered(Valued):
    """The cap on chargeable demand in a customer's first 12 months on a tariff."""

    type = "demand_cap"
    about = ("tariff",)
    exact = True
    signed = False
    tariff: Name
    unit: Literal["kW"]
    up_to_kwh: Plain


class CustomerEvent(Event):
    """Something that happened to one customer on `date`. It is always confidential."""

    about: ClassVar[tuple[str, ...]] = ("nmi", "date")
    nmi: Annotated[str, Read(words.nmi)]
    date: Day
    confidential: Flag = Field(default=True)

    @property
    def shelf(self) -> Shelf:
        return self.type, int(Year.holding(self.date))


class TariffAssigned(CustomerEvent):
    """A customer starts on a primary tariff."""

    type = "assignment"
    tariff_class: Name
    tariff: Name
    kind: Literal["new", "requested", "reassigned"]
    annual_kwh: Plain | None = None


class NoticeGiven(CustomerEvent):
    """The retailer is told of an assignment to a tariff."""

    type = "notice"
    about = ("nmi", "date", "tariff")
    tariff: Name


class ObjectionReceived(CustomerEvent):
    """A written objection to an assignment arrives."""

    type = "objection"
    tariff_class: Name


class ObjectionAcknowledged(CustomerEvent):
    """The network confirms that it has the objection."""

    type = "acknowledgement"


class OutcomeNotified(CustomerEvent):
    """The retailer is told the result of the review."""

    type = "outcome"
    kind: Literal["upheld", "dismissed"]


class ReviewLimitSet(Valued):
    """The business days within which a class's objections are decided."""

    type = "review_limit"
    about = ("tariff_class",)
    exact = True
    signed = False
    tariff_class: Name
    unit: Literal["days"]

    def faults(self) -> Faults:
        if self.value not in range(1, 366):
            yield "value", "a limit is a whole number of business days, 1 to 365. Check it."


class DemandCapEnded(CustomerEvent):
    """A customer declines or loses the demand cap: a move, a new account holder and the like."""

    type = "demand_cap_end"


class DemandMetered(CustomerEvent):
    """A customer's maximum demand in the month that holds `date`."""

    type = "metered_demand"
    value: Plain
    unit: Literal["kW"]
