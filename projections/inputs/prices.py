"""A year's prices and quantities, and what one component is charged."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from ledger.events.base import Subject
from ledger.events.tariffs import (
    PriceSet,
    PriorChargeStated,
    QuantityReported,
    TrialRevenueReported,
)
from ledger.units import WITH_GST, agree, charged_on, is_price, measure, things
from ledger.years import Year
from projections.engine.facts import Facts, lacking, remembered
from projections.engine.figure import Figure, constant, recorded, total, unknown
from projections.engine.stage import FORECAST, Stage
from projections.rules.account import ACCOUNTS, DUOS, Account

GST = Decimal("0.1")  # A New Tax System (Goods and Services Tax) Act 1999, section 9-70

Which = tuple[str, str]  # a tariff and a component


class Line(NamedTuple):
    """A component that an account charges for. Its class is None where no price gives one."""

    tariff: str
    component: str
    tariff_class: str | None


@remembered
def _by_account(facts: Facts, year: Year) -> dict[str, dict[Which, list[PriceSet]]]:
    found: dict[str, dict[Which, list[PriceSet]]] = {}
    for price in facts.standing(PriceSet, year).values():
        by_component = found.setdefault(price.account, {})
        by_component.setdefault((price.tariff, price.component), []).append(price)
    return found


def price_list(facts: Facts, year: Year, account: Account) -> Mapping[Which, Sequence[PriceSet]]:
    """A component has several prices where each is a named scheme."""
    return _by_account(facts, year).get(account.name, {})


def has_prices(facts: Facts, year: Year, account: Account) -> bool:
    return bool(price_list(facts, year, account))


def before_gst(price: PriceSet | PriorChargeStated) -> Figure:
    """Revenue caps exclude GST."""
    stated = recorded(price)
    return stated / (1 + constant(GST)) if price.unit.endswith(WITH_GST) else stated


def price_unit(prices: Sequence[PriceSet]) -> str:
    return measure(prices[0].unit).base


@remembered
def _duos_tariffs(facts: Facts, year: Year) -> set[str]:
    return {tariff for tariff, _ in price_list(facts, year, DUOS)}


def looks_left_out(facts: Facts, year: Year, account: Account, which: Which) -> bool:
    """A price may be absent, unless it was there last year, or the tariff has no DUoS at all."""
    if account is DUOS and which[0] not in _duos_tariffs(facts, year):
        return not _is_priced_outside_nuos(facts, year, which)
    return which in price_list(facts, year - 1, account)


def _is_priced_outside_nuos(facts: Facts, year: Year, which: Which) -> bool:
    """As a type of meter is."""
    priced_in = [account for account in ACCOUNTS if which in price_list(facts, year, account)]
    return bool(priced_in) and not any(account.is_network_charge for account in priced_in)


def schemes_left_out(facts: Facts, year: Year, account: Account, which: Which) -> list[Figure]:
    """Where prices are named, each of last year's names needs a price, if only of nil."""
    names = {price.name for price in price_list(facts, year, account).get(which, ())}
    before = price_list(facts, year - 1, account).get(which, ()) if names - {None} else ()
    return [
        unknown(lacking(PriceSet, year, account.name, *which, price.name))
        for price in before
        if price.name and price.name not in names
    ]


@remembered
def lines(facts: Facts, year: Year, account: Account) -> list[Line]:
    """What the account prices, and the quantities for which its price looks to be left out."""
    own, every = price_list(facts, year, account), _by_account(facts, year).values()
    found = [Line(*which, prices[0].tariff_class) for which, prices in own.items()]
    quantities = facts.standing(QuantityReported, year)
    unpriced = [(each.tariff, each.component) for key, each in quantities.items() if key not in own]
    prices = facts.standing(PriceSet, year).values() if unpriced else ()
    classes = {price.tariff: price.tariff_class for price in prices}
    for which in unpriced:
        if not any(which in each for each in every) or looks_left_out(facts, year, account, which):
            before = price_list(facts, year - 1, account).get(which)
            last_class = before[0].tariff_class if before else None
            found.append(Line(*which, classes.get(which[0], last_class)))
    return found


@remembered
def predecessors(facts: Facts, year: Year) -> dict[str, list[str]]:
    """A merged tariff's prices may name several."""
    found: dict[str, list[str]] = {}
    for price in facts.standing(PriceSet, year).values():
        if price.predecessor and price.predecessor not in found.setdefault(price.tariff, []):
            found[price.tariff].append(price.predecessor)
    return found


def replaced_tariffs(facts: Facts, year: Year) -> set[str]:
    return {each for named in predecessors(facts, year).values() for each in named}


def predecessor_of(facts: Facts, year: Year, tariff: str, component: str = "") -> str | None:
    """Where the tariff has several, only a component's own DUoS price can say which."""
    named = predecessors(facts, year).get(tariff, [])
    if len(named) > 1:
        own = price_list(facts, year, DUOS).get((tariff, component), ())
        named = [price.predecessor for price in own if price.predecessor]
    return named[0] if named else None


@remembered
def trials(facts: Facts, year: Year) -> list[str]:
    """The tariffs that any of their prices marks as a trial, or that have a trial's revenue."""
    stated = [each.tariff for each in facts.standing(TrialRevenueReported, year).values()]
    marked = [price.tariff for price in facts.standing(PriceSet, year).values() if price.trial]
    return list(dict.fromkeys(stated + marked))


def is_export(facts: Facts, year: Year, which: Which) -> bool:
    """By the direction of its DUoS price, or else by its name."""
    for price in price_list(facts, year, DUOS).get(which, ()):
        if price.direction:
            return price.direction == "export"
    return re.search(r"export|feed.?in", which[1], re.IGNORECASE) is not None


def _times(
    year: Year, price: PriceSet | PriorChargeStated, rate: Figure, quantity: Figure
) -> Figure:
    if quantity.value is not None and not agree(price.unit, quantity.unit):
        which = price.cells.get("account"), price.tariff, price.component
        return unknown(
            f"{lacking(type(price), Year.of(price.year), *which, f'per {quantity.unit}')}, or its "
            f"quantity in {charged_on(price.unit)}: "
            f"{price.unit} cannot be charged on {quantity.unit}"
        )
    if year.kind == "half" and "year" in set(things(price.unit)) - set(things(quantity.unit)):
        return rate * quantity / 2  # an average, held for half of the year that the price is for
    return rate * quantity


@remembered
def _rates(
    facts: Facts, year: Year, account: Account
) -> dict[Which, list[tuple[PriceSet, Figure]]]:
    """Each price with its figure, which the forecast, the actuals and next year's test all use."""
    listed = price_list(facts, year, account).items()
    return {which: [(price, before_gst(price)) for price in prices] for which, prices in listed}


@remembered
def _quantities(facts: Facts, year: Year, stage: Stage) -> dict[Subject, Figure]:
    return facts.amounts(QuantityReported, year, stage)


def _no_quantity(year: Year, which: Which, stage: Stage) -> Figure:
    return unknown(
        lacking(QuantityReported, year, *which, "forecast" if stage is FORECAST else None)
    )


def charges_on(
    facts: Facts, year: Year, account: Account, charged: Iterable[Line], stage: Stage
) -> Iterator[Figure]:
    """This year's price × this year's quantity, for each line."""
    quantities, listed = _quantities(facts, year, stage), _rates(facts, year, account)
    for line in charged:
        which = line[:2]
        quantity = quantities.get(which) or _no_quantity(year, which, stage)
        rates = listed.get(which, ())
        if len(rates) == 1 and rates[0][0].name is None:
            yield _times(year, *rates[0], quantity)
        elif rates:
            by_scheme = [_times(year, *rate, quantity) for rate in rates]
            yield total(by_scheme + schemes_left_out(facts, year, account, which))
        else:
            absent = lacking(PriceSet, year, account.name, *which)
            if quantity.recorded:
                absent += f", or retract #{quantity.recorded.event.position} if it is mistyped"
            yield unknown(absent) * quantity


def prior_charge(facts: Facts, year: Year, line: Line) -> Figure:
    """What this year's forecast quantity would have paid in DUoS at last year's price."""
    which = tariff, component = line.tariff, line.component
    quantity = _quantities(facts, year, FORECAST).get(which) or _no_quantity(year, which, FORECAST)
    if stated := facts.standing(PriorChargeStated, year).get(which):
        return (
            _times(year, stated, before_gst(stated), quantity)
            if is_price(stated.unit)
            else recorded(stated)
        )
    before, predecessor = _rates(facts, year - 1, DUOS), predecessor_of(facts, year, *which)
    if rates := before.get(which) or before.get((predecessor or tariff, component)):
        return total(_times(year, *rate, quantity) for rate in rates)
    would_have_paid = (
        f"{lacking(PriorChargeStated, year, *which)}: what it would have paid last year"
    )
    if tariff in predecessors(facts, year) or tariff in _duos_tariffs(facts, year - 1):
        return unknown(f"{would_have_paid}, as a price or an amount") * quantity
    new = f"{lacking(PriceSet, year - 1, DUOS.name, *which)}, or a predecessor"
    return unknown(f"{new}, or trial set to yes if it is a trial, or {would_have_paid}") * quantity


def revenue_per_unit(facts: Facts, year: Year, price: PriceSet) -> Decimal | None:
    """What the forecast revenue gains as a price rises by one, in its own unit."""
    which = price.tariff, price.component
    quantity = _quantities(facts, year, FORECAST).get(which) or _no_quantity(year, which, FORECAST)
    one = price.model_copy(update={"value": Decimal(1)})
    return _times(year, one, before_gst(one), quantity).value
