"""Total allowable revenue, and the AR, I, B and C into which a rulebook groups its parts."""

from collections.abc import Callable
from dataclasses import replace

from ledger.events.base import Event
from ledger.years import Year
from projections.account import DUOS, NETWORK_CHARGES
from projections.catalogue import Cited, figure, public
from projections.core.accounts import allowed, history_came_late, tar_from_parts, true_up
from projections.core.allowance import (
    adjustments,
    annual_revenue,
    incentives,
    pass_throughs,
    stpis,
    stpis_in,
)
from projections.core.determination import cite, determination
from projections.core.pricing import LATE_READING, known_since, priced_at, when_priced
from projections.facts import Facts, remembered
from projections.figure import Figure, as_known, events_behind, total
from projections.stage import BEST


@figure("tar", "Total allowable revenue", **public("show"))
def tar(facts: Facts, year: Year) -> Cited:
    amount = allowed(facts, year, DUOS, BEST)
    if determination(facts, year) and amount.value == tar_from_parts(facts, year).value:
        # The same parts, grouped as a determination prints them. Adding them in that order could
        # change the last of 28 digits, so the account's own sum is kept.
        amount = replace(as_printed(facts, year), value=amount.value, missing=amount.missing)
    return cite(amount, facts, year, "tar")


def as_printed(facts: Facts, year: Year) -> Figure:
    """AR + I + B + C."""
    return total(part(facts, year) for part in (factor_ar, factor_i, factor_b, pass_throughs))


def is_held_as_priced(facts: Facts, year: Year) -> bool:
    """Whether the ledger's dates give the TAR on which the year was priced."""
    is_known = tar(when_priced(facts, year), year).value is not None
    return is_known and not history_came_late(facts, year, DUOS)


def has_parts_as_priced(facts: Facts, year: Year) -> bool:
    then = when_priced(facts, year)
    return is_held_as_priced(facts, year) and tar_from_parts(then, year).value is not None


def is_told_as_priced(facts: Facts, year: Year, part: Callable[[Facts, Year], Figure]) -> bool:
    """Behind an approved TAR, a part that was not recorded then may only have been loaded late."""
    if not is_held_as_priced(facts, year):
        return False
    then = part(when_priced(facts, year), year)
    return has_parts_as_priced(facts, year) or (then.value is not None and not then.is_assumed)


def as_priced(facts: Facts, year: Year, part: Callable[[Facts, Year], Figure]) -> Figure:
    """A part of TAR as it went into the prices, or as now known where the ledger cannot tell."""
    if not is_told_as_priced(facts, year, part):
        return part(facts, year)
    return as_known(part(when_priced(facts, year), year), priced_at(facts, year), part(facts, year))


@figure("tar_as_priced", "Total allowable revenue as priced", **public("show"))
def tar_as_priced(facts: Facts, year: Year) -> Cited:
    now = tar(facts, year)
    if not is_held_as_priced(facts, year):
        return cite(now, facts, year, "tar", LATE_READING if now.value is not None else "")
    then = tar(when_priced(facts, year), year)
    return cite(as_known(then, priced_at(facts, year), now), facts, year, "tar")


@figure("annual_revenue_as_priced", "Annual revenue as priced", **public())
def annual_revenue_as_priced(facts: Facts, year: Year) -> Figure:
    return as_priced(facts, year, annual_revenue)


@remembered
def news_since_pricing(facts: Facts, year: Year) -> list[Event]:
    """The events between TAR as priced and TAR as now known, in the order they became known."""
    priced, now = tar_as_priced(facts, year), tar(facts, year)
    if priced.value == now.value:
        return []
    still = {event.position for event in events_behind([now])}
    dropped = (each for each in events_behind([priced]) if each.position not in still)
    news = [*known_since(facts, year, [now]), *filter(None, map(facts.displaced_by, dropped))]
    moment = priced_at(facts, year)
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
