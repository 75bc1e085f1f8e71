"""The annual network bill of a stated usage profile, at this year's prices and last year's."""

from collections.abc import Iterator
from decimal import Decimal

from ledger.events.tariffs import PriceSet, UsageStated
from ledger.units import FRACTION, agree, charged_on, things
from ledger.years import Year
from projections.engine.catalogue import Listing, figure
from projections.engine.facts import Facts, lacking, remembered
from projections.engine.figure import Figure, constant, recorded, total, unknown
from projections.inputs.prices import predecessor_of, predecessors, price_list
from projections.rules.account import DUOS, METERING, Account
from projections.rules.sources import PRICING_PROPOSAL
from projections.workings import schedule

_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}


@remembered
def profiles(facts: Facts, year: Year) -> dict[str, list[UsageStated]]:
    found: dict[str, list[UsageStated]] = {}
    for usage in facts.standing(UsageStated, year).values():
        found.setdefault(usage.name, []).append(usage)
    return found


_OF_PROFILES: Listing = {"clause": f"{PRICING_PROPOSAL}, Table 13-3", "each": profiles}
_LISTED: Listing = {**_OF_PROFILES, "listed_in": ("bills",), "seen_by": "reports"}


def _usage(year: Year, stated: Figure | None, unit: str, *which: str) -> Figure:
    """A fixed charge runs for the whole of this year in both bills, so that only prices differ."""
    if stated and agree(unit, stated.unit):
        return stated
    whole_year = {
        "day": Decimal(year.days),
        **{period: Decimal(year.months) / months for period, months in _MONTHS_IN.items()},
    }
    if stated is None and (count := whole_year.get(" ".join(things(unit)))):
        return constant(count, charged_on(unit))
    return unknown(lacking(UsageStated, year, *which, f"in {charged_on(unit)}"))


def _charges(
    facts: Facts, year: Year, name: str, priced_in: Year, account: Account | None
) -> Iterator[Figure]:
    """One account's charges, or with none the network charges together."""
    stated, listed = profiles(facts, year)[name], schedule.components(facts, priced_in)
    for tariff in dict.fromkeys(usage.tariff for usage in stated):
        used = {usage.component: recorded(usage) for usage in stated if usage.tariff == tariff}
        is_new = priced_in != year and not any(each == tariff for each, _ in listed)
        priced_as = (is_new and predecessor_of(facts, year, tariff)) or tariff
        is_merged = is_new and len(predecessors(facts, year).get(tariff, ())) > 1
        charged = schedule.components(facts, year) if is_merged else listed
        for part in dict.fromkeys([*(part for each, part in charged if each == priced_as), *used]):
            which = (is_new and predecessor_of(facts, year, tariff, part)) or tariff, part
            if which not in listed:
                yield unknown(lacking(PriceSet, priced_in, tariff, part))
            elif (
                which in price_list(facts, priced_in, METERING)
                if account is METERING
                else listed[which].is_in_nuos
            ):
                price = (
                    schedule.price(facts, priced_in, account, *which)
                    if account
                    else schedule.nuos(facts, priced_in, *which)
                )
                yield price * _usage(year, used.get(part), price.unit, name, tariff, part)


@figure("bill[{name}]", "Network bill at {year} prices, {name}", like=_LISTED)
def bill(facts: Facts, year: Year, name: str) -> Figure:
    return total(_charges(facts, year, name, year, None))


@figure("bill.prior[{name}]", "Network bill at last year's prices, {name}", like=_LISTED)
def prior_bill(facts: Facts, year: Year, name: str) -> Figure:
    return total(_charges(facts, year, name, year - 1, None))


@figure("bill.duos[{name}]", "DUoS bill at {year} prices, {name}", like=_OF_PROFILES)
def duos_bill(facts: Facts, year: Year, name: str) -> Figure:
    return total(_charges(facts, year, name, year, DUOS))


@figure("bill.duos.prior[{name}]", "DUoS bill at last year's prices, {name}", like=_OF_PROFILES)
def prior_duos_bill(facts: Facts, year: Year, name: str) -> Figure:
    return total(_charges(facts, year, name, year - 1, DUOS))


@figure("bill.metering[{name}]", "Metering bill at {year} prices, {name}", like=_LISTED)
def metering_bill(facts: Facts, year: Year, name: str) -> Figure | None:
    """Metering is no network charge, so it stands beside the bill."""
    tariffs = {usage.tariff for usage in profiles(facts, year)[name]}
    is_metered = any(tariff in tariffs for tariff, _ in price_list(facts, year, METERING))
    return total(_charges(facts, year, name, year, METERING)) if is_metered else None


@figure("bill.impact[{name}]", "Change in bill, {name}", like=_LISTED)
def impact(facts: Facts, year: Year, name: str) -> Figure:
    return bill(facts, year, name) - prior_bill(facts, year, name)


@figure("bill.change[{name}]", "Per cent change in bill, {name}", FRACTION, like=_LISTED)
def change(facts: Facts, year: Year, name: str) -> Figure:
    return impact(facts, year, name) / prior_bill(facts, year, name)
