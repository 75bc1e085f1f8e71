"""How far DUoS prices can move, by class and all together."""

from decimal import Decimal

from ledger.events.tariffs import PriceSet
from ledger.units import FRACTION, printed_places
from ledger.years import Year
from projections.core import side
from projections.core.flows import FORECAST, forgone, other_revenue
from projections.core.priced import class_revenue, tariff_classes
from projections.core.tar import tar
from projections.facts import Facts, remembered
from projections.figure import Figure, greatest, least, recorded, rounded_down, total

SCALING_PLACES = 6


def _ceiling(facts: Facts, year: Year, tariff_class: str) -> Figure:
    prior = class_revenue(facts, year, tariff_class, "prior", True)
    return prior * (1 + side.permissible(facts, year))


@remembered
def headroom(facts: Facts, year: Year, tariff_class: str) -> Figure:
    proposed = class_revenue(facts, year, tariff_class, "proposed", True)
    room = _ceiling(facts, year, tariff_class) - proposed
    return room.named(f"side.headroom[{tariff_class}]", year, f"{tariff_class} headroom")


@remembered
def headroom_share(facts: Facts, year: Year, tariff_class: str) -> Figure:
    proposed = class_revenue(facts, year, tariff_class, "proposed", True)
    share = headroom(facts, year, tariff_class) / proposed
    label = f"Further rise that {tariff_class} prices can take"
    return share.named(f"side.headroom_share[{tariff_class}]", year, label, FRACTION)


def _to_recover(facts: Facts, year: Year) -> Figure:
    elsewhere = [
        forgone(facts, year, "duos", FORECAST),
        *other_revenue(facts, year, "duos", FORECAST),
    ]
    return tar(facts, year) - total(elsewhere)


@remembered
def scaling_to_tar(facts: Facts, year: Year) -> Figure:
    factor = _to_recover(facts, year) / side.all_classes(facts, year, "proposed")
    return factor.named("scaling.to_tar", year, "Scaling that recovers TAR", "factor")


@remembered
def scaling_limit(facts: Facts, year: Year) -> Figure | None:
    classes = tariff_classes(facts, year)
    if not classes or not side.applies(facts, year):
        return None
    factor = 1 + least(*(headroom_share(facts, year, each) for each in classes))
    return factor.named("scaling.limit", year, "Most that the side constraints allow", "factor")


@remembered
def scaling(facts: Facts, year: Year) -> Figure:
    """The largest uniform scaling that complies, rounded down so that it still does."""
    wanted, limit = scaling_to_tar(facts, year), scaling_limit(facts, year)
    factor = rounded_down(least(wanted, limit) if limit else wanted, SCALING_PLACES)
    return factor.named("scaling", year, "Largest scaling that complies", "factor")


@remembered
def shortfall(facts: Facts, year: Year) -> Figure:
    """The part of TAR that no uniform scaling can recover without a breach."""
    wanted = scaling_to_tar(facts, year)
    beyond = greatest(wanted - (scaling_limit(facts, year) or wanted), 0)
    amount = beyond * side.all_classes(facts, year, "proposed")
    return amount.named("scaling.shortfall", year, "TAR out of reach of uniform scaling")


def scaled_price(facts: Facts, year: Year, price: PriceSet) -> Figure:
    now = recorded(price)
    which = f"{price.tariff}/{price.component}"
    places = max(printed_places(each, price.unit) for each in (price.value, Decimal("0.001")))
    scaled = rounded_down(now * scaling(facts, year), places)
    return scaled.named(f"scaling.price[{which}]", year, f"Scaled DUoS price, {which}", now.unit)
