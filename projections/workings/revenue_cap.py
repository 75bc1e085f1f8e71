"""Total allowable revenue, and the AR, I, B and C into which a rulebook groups its parts."""

from collections.abc import Callable
from datetime import datetime

from ledger.events.base import Event
from ledger.years import Year
from projections.determination import cite, under_a_determination
from projections.engine.as_priced import as_priced, first_known, priced_at
from projections.engine.catalogue import Cited, figure, public
from projections.engine.facts import Facts, remembered
from projections.engine.figure import Figure, events_behind, total
from projections.engine.stage import BEST
from projections.inputs.proposed import has_a_proposal
from projections.rules.account import DUOS, NETWORK_CHARGES
from projections.rules.tar import total_allowable_revenue
from projections.workings.accounts import APPROVED_TAR_READING, allowed, approved_tar_for, true_up
from projections.workings.allowance import (
    adjustments,
    annual_revenue,
    incentives,
    pass_throughs,
    stpis,
    stpis_in,
)


@figure("tar", "Total allowable revenue", **public("show"))
def tar(facts: Facts, year: Year) -> Cited:
    if approved := approved_tar_for(facts, year, from_its_parts(facts, year)):
        return cite(approved, facts, year, "tar", APPROVED_TAR_READING)
    return cite(from_its_parts(facts, year), facts, year, "tar")


@remembered
def from_its_parts(facts: Facts, year: Year) -> Figure:
    parts = (each(facts, year) for each in (factor_ar, factor_i, factor_b, pass_throughs))
    return under_a_determination(facts, year, total_allowable_revenue(*parts))


def has_tar(facts: Facts, year: Year, *_: object) -> bool:
    return tar(facts, year).is_known


def tar_priced_at(facts: Facts, year: Year) -> datetime:
    """The pricing day, or the first later day on which TAR was known."""
    priced = first_known(facts, year, tar)
    return priced.moment if priced else priced_at(facts, year)


Part = Callable[[Facts, Year], Figure]


def _part(facts: Facts, year: Year, part: Part) -> Figure:
    return part(facts, year)


def _tells_of(facts: Facts, year: Year, part: Part) -> bool:
    """A part that is not recorded was nil if the ledger saw the year priced without it.

    It did if TAR's parts were known on the pricing day, or with the year's proposal.
    """
    if not part(facts, year).is_assumed:
        return has_tar(facts, year)
    was_seen = tar_priced_at(facts, year) == priced_at(facts, year) or has_a_proposal(facts, year)
    return was_seen and from_its_parts(facts, year).is_known


def part_as_priced(facts: Facts, year: Year, part: Part) -> Figure:
    """A part of TAR as it went into TAR as priced."""
    return as_priced(facts, year, _part, part, once=_tells_of)


@figure("tar_as_priced", "Total allowable revenue as priced", **public("show"))
def tar_as_priced(facts: Facts, year: Year) -> Cited:
    return cite(as_priced(facts, year, tar), facts, year, "tar")


@figure("annual_revenue_as_priced", "Annual revenue as priced", **public())
def annual_revenue_as_priced(facts: Facts, year: Year) -> Figure:
    return part_as_priced(facts, year, annual_revenue)


@remembered
def news_since_pricing(facts: Facts, year: Year) -> list[Event]:
    """The events between TAR as priced and TAR as now known, in the order they became known."""
    priced, now = tar_as_priced(facts, year), tar(facts, year)
    if priced.value == now.value:
        return []
    still = {event.position for event in events_behind([now])}
    dropped = (each for each in events_behind([priced]) if each.position not in still)
    moment = tar_priced_at(facts, year)
    news = [*events_behind([now], moment), *filter(None, map(facts.displaced_by, dropped))]
    late = {each.position: each for each in news if each.known_at > moment}
    return sorted(late.values(), key=lambda event: event.order)


@figure("total_revenue", "Total revenue requirement", **public("show"))
def total_revenue(facts: Facts, year: Year) -> Figure:
    return total(allowed(facts, year, account, BEST) for account in NETWORK_CHARGES)


@figure("factor.ar", "Annual revenue (AR)", **public("show"))
def factor_ar(facts: Facts, year: Year) -> Cited:
    amount = annual_revenue(facts, year)
    if stpis_in(facts, year) == "AR":
        amount += stpis(facts, year)
    return cite(amount, facts, year, "tar")


@figure("factor.i", "Incentive schemes (I)", **public("show"))
def factor_i(facts: Facts, year: Year) -> Cited:
    amount = incentives(facts, year)
    if stpis_in(facts, year) == "I":
        amount += stpis(facts, year)
    return cite(amount, facts, year, "tar")


@figure("factor.b", "Annual adjustments (B)", **public("show"))
def factor_b(facts: Facts, year: Year) -> Cited:
    return cite(adjustments(facts, year) + true_up(facts, year, DUOS), facts, year, "tar")
