"""How far DUoS prices can move, by class and all together."""

from ledger.units import FRACTION, printed_places
from ledger.years import Year
from projections.checks import side_constraint
from projections.checks.revenue import allowed_to_the_proposal
from projections.checks.tariffs import avoidable_cost, stand_alone_cost
from projections.engine.catalogue import Cited, Listing, figure, public
from projections.engine.facts import Facts
from projections.engine.figure import Figure, greatest, least, rounded_down, total
from projections.engine.stage import FORECAST
from projections.inputs.prices import Which, price_list, trials
from projections.inputs.tariff_revenue import proposed_revenue, tariff_classes, trial_revenue
from projections.rules.account import DUOS
from projections.workings import schedule, side_limit
from projections.workings.flows import forgone, other_revenue
from projections.workings.revenue_cap import news_since_pricing

SCALING_PLACES = 6
PRICE_PLACES = 6  # of a dollar, which is four of a cent
_OF_CLASSES: Listing = {
    "each": tariff_classes,
    "when": side_limit.has_limit,
    "listed_in": ("show", "headroom"),
    "seen_by": "reports",
}
_OF_ALL: Listing = {"when": tariff_classes, "listed_in": ("show", "headroom"), "seen_by": "reports"}


def ceiling(facts: Facts, year: Year, tariff_class: str) -> Figure:
    prior = side_limit.prior_as_priced(facts, year, tariff_class)
    return prior * (1 + side_limit.permissible_as_priced(facts, year))


def has_moved_since_pricing(facts: Facts, year: Year) -> bool:
    return side_constraint.has_moved_since_pricing(facts, year) or bool(
        news_since_pricing(facts, year)
    )


@figure("side.headroom[{tariff_class}]", "{tariff_class} headroom", like=_OF_CLASSES)
def headroom(facts: Facts, year: Year, tariff_class: str) -> Figure:
    return ceiling(facts, year, tariff_class) - proposed_revenue(facts, year, tariff_class)


@figure(
    "side.headroom_share[{tariff_class}]",
    "Further rise that {tariff_class} prices can take",
    FRACTION,
    like=_OF_CLASSES,
)
def headroom_share(facts: Facts, year: Year, tariff_class: str) -> Figure:
    return headroom(facts, year, tariff_class) / proposed_revenue(facts, year, tariff_class)


def _to_recover(facts: Facts, year: Year) -> Figure:
    elsewhere = [
        forgone(facts, year, DUOS, FORECAST),
        *other_revenue(facts, year, DUOS, FORECAST),
        *(trial_revenue(facts, year, FORECAST, tariff) for tariff in trials(facts, year)),
    ]
    return allowed_to_the_proposal(facts, year, DUOS) - total(elsewhere)


@figure("scaling.to_tar", "Scaling that recovers TAR", "factor", like=_OF_ALL)
def scaling_to_tar(facts: Facts, year: Year) -> Figure:
    return _to_recover(facts, year) / side_limit.all_at_proposed_prices(facts, year)


@figure("scaling.limit", "Most that the side constraints allow", "factor", like=_OF_ALL)
def scaling_limit(facts: Facts, year: Year) -> Figure | None:
    classes = tariff_classes(facts, year)
    if not classes or not side_limit.has_limit(facts, year):
        return None
    return 1 + least(*(headroom_share(facts, year, each) for each in classes))


def _limits(facts: Facts, year: Year) -> list[Figure]:
    """The side constraints, and each stand-alone cost that is known."""
    ceilings = (
        stand_alone_cost(facts, year, each) / proposed_revenue(facts, year, each)
        for each in tariff_classes(facts, year)
    )
    known = [each for each in ceilings if each.value is not None and each.value > 0]
    return [*filter(None, [scaling_limit(facts, year)]), *known]


@figure("scaling", "Largest scaling that complies", "factor", like=_OF_ALL)
def scaling(facts: Facts, year: Year) -> Figure:
    """The largest uniform scaling that complies, rounded down so that it still does."""
    wanted, limits = scaling_to_tar(facts, year), _limits(facts, year)
    return rounded_down(least(wanted, *limits) if limits else wanted, SCALING_PLACES)


@figure("scaling.shortfall", "TAR out of reach of uniform scaling", like=_OF_ALL)
def shortfall(facts: Facts, year: Year) -> Figure:
    """The part of TAR that no uniform scaling can recover without a breach."""
    wanted, limits = scaling_to_tar(facts, year), _limits(facts, year)
    beyond = greatest(wanted - (least(*limits) if limits else wanted), 0)
    return beyond * side_limit.all_at_proposed_prices(facts, year)


def left_under_cost(facts: Facts, year: Year) -> list[str]:
    """The classes that the scaling leaves below their avoidable cost."""

    def room(each: str) -> Figure:
        scaled = proposed_revenue(facts, year, each) * scaling(facts, year)
        return scaled - avoidable_cost(facts, year, each)

    return [each for each in tariff_classes(facts, year) if (room(each).value or 0) < 0]


def scaled_components(facts: Facts, year: Year) -> list[Which]:
    """Trials stand outside the classes, and are not scaled."""
    return [which for which in price_list(facts, year, DUOS) if which[0] not in trials(facts, year)]


def is_scaled(facts: Facts, year: Year, tariff: str, component: str) -> bool:
    is_open = not schedule.price(facts, year, DUOS, tariff, component).confidential
    return is_open and scaling(facts, year).value is not None


@figure(
    "scaling.price[{tariff}/{component}]",
    "Scaled DUoS price, {tariff}/{component}",
    each=scaled_components,
    when=is_scaled,
    **public("headroom"),
)
def scaled_price(facts: Facts, year: Year, tariff: str, component: str) -> Cited:
    now = schedule.price(facts, year, DUOS, tariff, component)
    typed = price_list(facts, year, DUOS)[tariff, component]
    places = max(PRICE_PLACES, *(printed_places(price.value, price.unit) for price in typed))
    return Cited(rounded_down(now * scaling(facts, year), places), unit=now.unit)
