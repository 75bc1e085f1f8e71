"""Price caps for alternative control services."""

from ledger.cells.words import folded
from ledger.events.services import (
    QuoteItemPriced,
    ServiceAdjustmentDecided,
    ServiceCapSet,
    ServicePriceSet,
    ServiceValue,
    ServiceXFactorSet,
)
from ledger.units import FRACTION, measure, printed_places
from ledger.years import Year
from projections.determination import cite, determination, is_first_year
from projections.engine.catalogue import Cited, Listing, figure
from projections.engine.choice import choose
from projections.engine.facts import Facts, lacking, remembered
from projections.engine.figure import Figure, constant, nil, rounded, unknown
from projections.formulas.dimensions import period_of
from projections.formulas.in_force import formula_for, formulas, names_restated
from projections.formulas.working import restated
from projections.inputs.values import given
from projections.rules.sources import ATTACHMENT_13
from projections.workings.allowance import escalated

DAILY_CLAUSE = f"{ATTACHMENT_13}, Appendix D"

_OF_THE_RULEBOOK = "price_cap.escalation", "price_cap.unrounded"


@remembered
def services(facts: Facts, year: Year) -> list[str]:
    """Those with a cap in the period so far, or with anything recorded for the year."""
    decided = determination(facts, year)
    since = decided.first_year if decided else year - 1
    shelves: list[tuple[type[ServiceValue], Year]] = [
        (ServiceCapSet, each) for each in facts.years(ServiceCapSet) if since <= each <= year
    ]
    shelves += [
        (kind, year) for kind in (ServiceXFactorSet, ServiceAdjustmentDecided, ServicePriceSet)
    ]
    names = (event.name for shelf in shelves for event in facts.standing(*shelf).values())
    spelt = {folded(name): name for name in names}
    worked = (
        name for name in names_restated(facts, year, "price_cap") if folded(name) not in spelt
    )
    return [*spelt.values(), *worked]


def _latest_cap(facts: Facts, year: Year, name: str) -> ServiceCapSet | None:
    years = (each for each in reversed(facts.years(ServiceCapSet)) if each <= year)
    return next(filter(None, (facts.standing(ServiceCapSet, y).get((name,)) for y in years)), None)


def has_cap(facts: Facts, year: Year, name: str) -> bool:
    is_worked = folded(f"price_cap[{name}]") in formulas(facts, year)
    return is_worked or _latest_cap(facts, year, name) is not None


def _unit_carried(facts: Facts, year: Year, name: str) -> str:
    """The unit of the year's recorded cap, or else of the one that it is escalated from."""
    if cap := facts.standing(ServiceCapSet, year).get((name,)):
        return measure(cap.unit).base
    if formula_for(facts, year - 1, f"price_cap[{name}]") and has_cap(facts, year - 1, name):
        return cap_unit(facts, year - 1, name)
    cap = _latest_cap(facts, year, name)
    return measure(cap.unit).base if cap else "$"


def cap_unit(facts: Facts, year: Year, name: str) -> str:
    return price_cap(facts, year, name).unit


def _capped_or_quoted(facts: Facts, year: Year) -> list[str]:
    items = facts.standing(QuoteItemPriced, year).values()
    rates = [item.component for item in items if item.kind == "labour"]
    return list(dict.fromkeys(services(facts, year) + rates))


def is_escalated(facts: Facts, year: Year, name: str) -> bool:
    """A period's first cap comes from its schedule of charges, unless an X factor is given."""
    has_x = (name,) in facts.standing(ServiceXFactorSet, year)
    return has_cap(facts, year - 1, name) and (has_x or not is_first_year(facts, year))


def has_x_factor(facts: Facts, year: Year, name: str) -> bool:
    """Under the network's own formula, the rulebook's escalation is not what was applied."""
    is_given = (name,) in facts.standing(ServiceXFactorSet, year)
    own = formula_for(facts, year, f"price_cap[{name}]")
    is_read = not own or any(each.name in _OF_THE_RULEBOOK for each in own.parsed.references)
    return is_read and (is_given or is_escalated(facts, year, name))


def is_priced(facts: Facts, year: Year, name: str) -> bool:
    return (name,) in facts.standing(ServicePriceSet, year)


LISTED: Listing = {"listed_in": ("show", "services"), "seen_by": "reports"}


@figure(
    "price_cap.x_factor[{name}]",
    "X factor, {name}",
    FRACTION,
    each=services,
    when=has_x_factor,
    like=LISTED,
)
def x_factor(facts: Facts, year: Year, name: str) -> Figure:
    return given(facts, ServiceXFactorSet, year, name)


@figure(
    "price_cap.escalation[{name}]",
    "Escalation, {name}",
    FRACTION,
    each=services,
    when=has_x_factor,
    like=LISTED,
)
def escalation(facts: Facts, year: Year, name: str) -> Cited:
    growth = escalated(facts, year, constant(1), x_factor(facts, year, name)) - 1
    return cite(growth, facts, year, "price_cap")


@figure("price_cap.adjustment[{name}]", "Adjustment (A), {name}", each=_capped_or_quoted)
def adjustment(facts: Facts, year: Year, name: str) -> Cited:
    amount, unit = (
        given(facts, ServiceAdjustmentDecided, year, name),
        _unit_carried(facts, year, name),
    )
    if amount.value is None:
        amount = nil(lacking(ServiceAdjustmentDecided, year, name))
    elif amount.unit not in ("$", unit):
        amount = unknown(lacking(ServiceAdjustmentDecided, year, name, f"in {unit}"))
    return Cited(amount, unit=unit)


@figure("price_cap.unrounded[{name}]", "Price cap before rounding, {name}", each=_capped_or_quoted)
def unrounded(facts: Facts, year: Year, name: str) -> Cited:
    amount = escalated(facts, year, price_cap(facts, year - 1, name), x_factor(facts, year, name))
    amount += adjustment(facts, year, name)
    return cite(amount, facts, year, "price_cap")._replace(unit=_unit_carried(facts, year, name))


def own_price_cap(facts: Facts, year: Year, name: str) -> Figure | None:
    """A formula for every service leaves a period's first caps as they are recorded."""
    whole_name = f"price_cap[{name}]"
    applies = folded(whole_name) in formulas(facts, year) or is_escalated(facts, year, name)
    return restated(facts, year, whole_name) if applies else None


def by_the_rulebook(facts: Facts, year: Year, name: str) -> Figure:
    """To the cent. A daily cap is a few cents, so it keeps its printed decimals."""
    amount, printed = unrounded(facts, year, name), _latest_cap(facts, year, name)
    if amount.unit != "$/day":
        return rounded(amount, 2)
    return (
        rounded(amount, max(printed_places(printed.value, printed.unit), 2)) if printed else amount
    )


@figure(
    "price_cap[{name}]",
    "Price cap, {name}",
    each=_capped_or_quoted,
    is_open=True,
    weighs=(ServiceCapSet,),
    like=LISTED,
)
def price_cap(facts: Facts, year: Year, name: str) -> Cited:
    def worked() -> Figure | None:
        own = own_price_cap(facts, year, name)
        return own or (
            by_the_rulebook(facts, year, name) if is_escalated(facts, year, name) else None
        )

    cap = choose(given(facts, ServiceCapSet, year, name), worked)
    period = period_of(cap.figure) if cap.figure.stated_by else None
    unit = f"$/{period}" if period else _unit_carried(facts, year, name)
    return cite(cap._replace(unit=unit), facts, year, "price_cap")


@figure("service_price[{name}]", "Price, {name}", each=services, when=is_priced, like=LISTED)
def price(facts: Facts, year: Year, name: str) -> Cited:
    charged = given(facts, ServicePriceSet, year, name)
    return Cited(charged, unit=charged.unit)


@figure(
    "price_cap.daily[{name}]",
    "Daily rate, {name}",
    "$/day",
    clause=DAILY_CLAUSE,
    each=services,
    when=has_cap,
    like=LISTED,
)
def daily_rate(facts: Facts, year: Year, name: str) -> Figure | None:
    """For a cap that is annual, or that is in plain dollars while its price is daily."""
    unit = cap_unit(facts, year, name)
    if unit != "$/year" and (unit, price(facts, year, name).unit) != ("$", "$/day"):
        return None
    return price_cap(facts, year, name) / year.days_in_twelve_months
