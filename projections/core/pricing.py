"""The moment at which a year is priced, and what was known by then."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from itertools import chain, takewhile

from ledger.events.base import Event
from ledger.events.revenue import PaymentReported, RevenueReported
from ledger.events.tariffs import (
    ClassRevenueForecast,
    CostBoundEstimated,
    MilestoneReached,
    PriceSet,
    PriorChargeStated,
    QuantityReported,
    TrialRevenueReported,
)
from ledger.years import Year, end_of
from projections.facts import Facts
from projections.figure import Figure, events_behind

LATE_READING = (
    "The ledger's dates do not give this for the day on which the year was priced, as happens when "
    "history is loaded under late dates. What is known now is used instead."
)
_PROPOSED: tuple[type[Event], ...] = (
    *(PriceSet, QuantityReported, ClassRevenueForecast, PriorChargeStated),
    *(TrialRevenueReported, CostBoundEstimated, RevenueReported, PaymentReported),
)


def priced_at(facts: Facts, year: Year) -> datetime:
    """The end of the day on which the proposal was approved, or else of the year before."""
    approval = facts.standing(MilestoneReached, year).get(("approved",))
    return end_of(approval.date if approval else year.first_day - timedelta(1))


def when_priced(facts: Facts, year: Year) -> Facts:
    """For a year that is not yet priced, this is all that is known."""
    return facts.as_known_at(priced_at(facts, year))


def known_since(facts: Facts, year: Year, figures: Iterable[Figure]) -> list[Event]:
    """The events behind these figures that came after the year was priced."""
    return events_behind(figures, since=priced_at(facts, year))


def is_proposed(event: Event) -> bool:
    """Whether it is of the kind that a proposal states: a price, a forecast or a cost bound."""
    if type(event) in (PriceSet, CostBoundEstimated):
        return True
    return type(event) in _PROPOSED and event.cells["status"] == "forecast"


def proposed_since_pricing(facts: Facts, year: Year) -> list[Event]:
    moment = priced_at(facts, year)
    newest_first = (reversed(facts.live(kind, year)) for kind in _PROPOSED)
    late = (takewhile(lambda event: event.known_at > moment, each) for each in newest_first)
    return list(filter(is_proposed, chain.from_iterable(late)))
