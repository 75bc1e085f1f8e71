"""What could mislead a reader of a year's figures. None holds an amount, so any role may see it."""

from collections.abc import Iterator
from decimal import Decimal

from ledger.events.revenue import PassThroughDecided, RevenueReported
from ledger.events.tariffs import ClassRevenueForecast, PriceSet
from ledger.years import Year
from projections.core import accounts, side
from projections.core.flows import ACCOUNTS
from projections.core.priced import lines, predecessors, priced_revenue, quantities, tariff_classes
from projections.facts import Facts
from projections.figure import magnitude, recorded
from projections.ranges import half_digit

_CENT = Decimal("0.01")
_CLOSE_ENOUGH = Decimal("0.001")


def warnings(facts: Facts, year: Year) -> Iterator[str]:
    if assumed := list(side.nils_assumed_for_last_year(facts, year)):
        yield (
            f"The permissible change takes {year - 1}'s {' and '.join(assumed)} as nil, because "
            "none is recorded. If there was one, record it: it can move the limit a lot."
        )
    for decision in facts.standing(PassThroughDecided, year).values():
        if decision.status == "applied":
            yield f"The pass-through at #{decision.position} is only applied for, so is not in TAR."
    for account, title in ACCOUNTS.items():
        difference = accounts.opening_difference(facts, year, account)
        if difference and (magnitude(difference).value or 0) >= _CENT:
            yield f"{title} opens on a recorded balance, which differs from the computed one."
        if _forecasts_disagree(facts, year, account):
            yield (
                f"{title} has a recorded forecast revenue that its prices do not give. The account "
                "uses the recorded one, and the revenue cap uses the prices."
            )
    yield from _unused_quantities(facts, year)
    # Last year's revenue may still stand on its prices, and so reach this year's true-up.
    for each in (year - 1, year):
        if each == year or ("duos", None) not in facts.standing(RevenueReported, each):
            yield from _vanished_classes(facts, each)


def _forecasts_disagree(facts: Facts, year: Year, account: str) -> bool:
    event = facts.forecasts(RevenueReported, year).get((account, None))
    priced = event and priced_revenue(facts, year, account, True)
    if not event or not priced:
        return False
    stated = recorded(event)
    leeway = magnitude(stated) * _CLOSE_ENOUGH + half_digit(event.value, event.unit)
    return ((magnitude(priced - stated) - leeway).value or 0) > 0


def _unused_quantities(facts: Facts, year: Year) -> Iterator[str]:
    stated = facts.standing(ClassRevenueForecast, year).values()
    if whole := {each.tariff_class for each in stated if each.covers}:
        known = quantities(facts, year, forecast=False)
        weighed = {line.tariff_class for line in lines(facts, year, "duos") if line[:2] in known}
        for tariff_class in sorted(whole & weighed):
            yield (
                f"{tariff_class}'s quantities are not used, because a class_revenue covers the "
                "whole class. Retract it to use prices × quantities."
            )


def _vanished_classes(facts: Facts, year: Year) -> Iterator[str]:
    if not (classes := tariff_classes(facts, year)):
        return
    kept = {line.tariff for line in lines(facts, year, "duos")} | {
        *predecessors(facts, year).values()
    }
    prices = facts.standing(PriceSet, year - 1).values()
    before = {each.tariff_class for each in facts.standing(ClassRevenueForecast, year - 1).values()}
    before |= {each.tariff_class for each in prices}
    moved = {each.tariff_class for each in prices if each.tariff in kept}
    for tariff_class in sorted(before - moved - set(classes)):
        yield (
            f"{tariff_class} was priced in {year - 1} and is not in {year}, so that year's revenue "
            "leaves it out. If the class still exists, record its prices and quantities."
        )
