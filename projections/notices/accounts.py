"""Notes on what an account opens on, and on what flows through it."""

from collections.abc import Iterator
from decimal import Decimal

from ledger.events.revenue import OpeningBalanceSet, RevenueReported, TrueUpApproved
from ledger.events.tariffs import QuantityReported
from ledger.years import Year
from projections.determination import determination, is_rolling
from projections.engine.facts import Facts, is_firmer
from projections.engine.figure import magnitude, recorded
from projections.engine.ranges import half_digit
from projections.engine.stage import BEST, FORECAST
from projections.engine.wording import listed
from projections.inputs.tariff_revenue import priced_revenue
from projections.inputs.values import given
from projections.notices.register import Found, note
from projections.rules.account import ACCOUNTS, Account
from projections.workings import accounts, flows
from projections.workings.nil_opening import feeding_year, is_of_consequence

_CENT = Decimal("0.01")
_CLOSE_ENOUGH = Decimal("0.001")


@note("nil-first-opening", "An account opens on nil in the ledger's first year.")
def nil_first_opening(facts: Facts, year: Year) -> Iterator[Found]:
    if determination(facts, feeding_year(facts, year)):
        return
    on_nil = [
        each.label
        for each in ACCOUNTS
        if accounts.opening(facts, year, each).is_assumed and is_of_consequence(facts, year, each)
    ]
    if on_nil:
        yield Found(
            f"Nothing is brought forward to {year} for {listed(on_nil)}, as the ledger holds no "
            f"determination for {feeding_year(facts, year)}. If there was a balance, and it is not "
            "within an amount already recorded, record it as the opening balance.",
            about=tuple(on_nil),
        )


@note("opening-differs", "An account opens on a recorded balance that is not the computed one.")
def opening_differs(facts: Facts, year: Year) -> Iterator[Found]:
    for account in ACCOUNTS:
        difference = accounts.opening_difference(facts, year, account)
        if difference and (magnitude(difference).value or 0) >= _CENT:
            yield Found(
                f"{account.label} opens on a recorded balance that differs from the computed one.",
                [facts.standing(OpeningBalanceSet, year)[account.name,]],
            )


@note("nil-beside-a-true-up", "A rolling account has a nil opening balance, and a true-up.")
def nil_beside_a_true_up(facts: Facts, year: Year) -> Iterator[Found]:
    for opening in facts.standing(OpeningBalanceSet, year).values():
        settles = given(facts, TrueUpApproved, year, opening.account).value
        if settles and not (opening.value or opening.explained) and is_rolling(facts, year):
            yield Found(
                f"The opening balance at #{opening.position} is nil, yet the year has a true-up, "
                "which will be reversed later. If it settled an earlier balance, retract the nil.",
                [opening],
            )


def stale_forecast(facts: Facts, year: Year, account: Account) -> RevenueReported | None:
    """The account's recorded forecast revenue, where its prices give another."""
    event = facts.forecasts(RevenueReported, year).get((account.name, None))
    priced = event and priced_revenue(facts, year, account, FORECAST)
    if not event or not priced:
        return None
    leeway = magnitude(recorded(event)) * _CLOSE_ENOUGH + half_digit(event.value, event.unit)
    return event if ((magnitude(priced - recorded(event)) - leeway).value or 0) > 0 else None


@note("forecasts-disagree", "A recorded forecast revenue is not what the prices give.")
def forecasts_disagree(facts: Facts, year: Year) -> Iterator[Found]:
    for account in ACCOUNTS:
        if event := stale_forecast(facts, year, account):
            judged = "the prices" if facts.forecasts(QuantityReported, year) else "the larger"
            yield Found(
                f"{account.label} has a recorded forecast revenue that its prices do not give. The "
                f"account uses the recorded one, and the revenue cap uses {judged}.",
                [event],
            )
        standing = facts.standing(RevenueReported, year - 1).get((account.name, None))
        if standing and standing.status == "forecast" and stale_forecast(facts, year - 1, account):
            yield Found(
                f"The {account.label} balance rests on the forecast revenue for {year - 1} at "
                f"#{standing.position}, which that year's prices do not give. Retract it to use "
                "prices × quantities.",
                [standing],
            )


@note("total-or-items", "An account has both a total of its payments and some of their items.")
def total_or_items(facts: Facts, year: Year) -> Iterator[Found]:
    for account in ACCOUNTS:
        for each in (year - 2, year - 1, year):
            whole = flows.total_payment(facts, each, account, BEST)
            parts = flows.itemised_payments(facts, each, account, BEST).values()
            if whole is None or all(is_firmer(recorded(whole), part) for part in parts):
                continue
            fate = "gives way to firmer items. Check that every item is recorded."
            if whole.name in flows.payments(facts, each, account, BEST):
                fate = "stands for its items, which are not counted. Retract it to count them."
            items = (part.recorded.event for part in parts if part.recorded)
            yield Found(
                f"The total of {each}'s {account.label} payments at #{whole.position} {fate}",
                [whole, *items],
                (each, account.name),
            )
