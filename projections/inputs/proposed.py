"""What a pricing proposal states, and whether a year has one."""

from datetime import datetime
from itertools import chain, takewhile

from ledger.events.base import Event
from ledger.events.revenue import PaymentReported, RevenueReported
from ledger.events.tariffs import (
    ClassRevenueForecast,
    CostBoundEstimated,
    PriceSet,
    PriorChargeStated,
    QuantityReported,
    TrialRevenueReported,
)
from ledger.years import Year
from projections.engine.as_priced import first_known, priced_at
from projections.engine.facts import Facts, lacking
from projections.engine.figure import Figure, constant, unknown

_PROPOSED: tuple[type[Event], ...] = (
    *(PriceSet, QuantityReported, ClassRevenueForecast, PriorChargeStated),
    *(TrialRevenueReported, CostBoundEstimated, RevenueReported, PaymentReported),
)


def has_a_proposal(facts: Facts, year: Year, *_: object) -> bool:
    """Whether the year has class revenues, a forecast revenue or prices."""
    return bool(
        facts.live(ClassRevenueForecast, year)
        or facts.forecasts(RevenueReported, year)
        or facts.live(PriceSet, year)
    )


def lacking_a_proposal(year: Year) -> str:
    return f"{lacking(PriceSet, year)}, or {lacking(RevenueReported, year, 'forecast')}"


def _proposal(facts: Facts, year: Year) -> Figure:
    return constant(1) if has_a_proposal(facts, year) else unknown(lacking_a_proposal(year))


def proposed_at(facts: Facts, year: Year) -> datetime:
    """The pricing day, or the first later day on which the ledger held a proposal for the year."""
    held = first_known(facts, year, _proposal)
    return held.moment if held else priced_at(facts, year)


def is_proposed(event: Event) -> bool:
    """Whether it is of the kind that a proposal states: a price, a forecast or a cost bound."""
    if type(event) in (PriceSet, CostBoundEstimated):
        return True
    return type(event) in _PROPOSED and event.cells["status"] == "forecast"


def proposed_too_late(facts: Facts, year: Year) -> list[Event]:
    """What a proposal would state, but became known after the year's proposal was judged."""
    moment = proposed_at(facts, year)
    newest_first = (reversed(facts.live(kind, year)) for kind in _PROPOSED)
    late = (takewhile(lambda event: event.known_at > moment, each) for each in newest_first)
    return list(filter(is_proposed, chain.from_iterable(late)))
