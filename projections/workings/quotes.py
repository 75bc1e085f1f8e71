"""Quoted services: labour at capped rates, contractors and materials, item by item."""

from ledger.events.services import QuoteItemPriced, ServiceCapSet
from ledger.years import Year
from projections.determination import cite, determination, no_determination
from projections.engine.catalogue import Cited, figure
from projections.engine.facts import Facts, lacking, remembered
from projections.engine.figure import constant, recorded, rounded, total, unknown
from projections.workings.price_caps import LISTED, price_cap


@remembered
def quotes(facts: Facts, year: Year) -> dict[str, list[QuoteItemPriced]]:
    found: dict[str, list[QuoteItemPriced]] = {}
    for item in facts.standing(QuoteItemPriced, year).values():
        found.setdefault(item.name, []).append(item)
    return found


def is_left_out(facts: Facts, year: Year, item: QuoteItemPriced) -> bool:
    decided = determination(facts, year)
    has_allowance = decided is None or decided.parameters.capital_allowance == "yes"
    return item.kind == "capital-allowance" and not has_allowance


@figure(
    "quote.item[{name}/{component}]",
    "{name}: {component}",
    each=lambda facts, year: facts.standing(QuoteItemPriced, year),
    like=LISTED,
)
def line(facts: Facts, year: Year, name: str, component: str) -> Cited:
    item = facts.standing(QuoteItemPriced, year)[name, component]
    amount = constant(0) if is_left_out(facts, year, item) else recorded(item)
    if item.kind == "labour":
        rate = price_cap(facts, year, component)
        if rate.unit == "$/year":
            rate = unknown(lacking(ServiceCapSet, year, component, "in $/hour"))
        amount = rounded(amount * rate, 2)
    return cite(amount, facts, year, "quote")


@figure("quote.subtotal[{name}]", "{name}, before GST", each=quotes, like=LISTED)
def before_gst(facts: Facts, year: Year, name: str) -> Cited:
    amount = total(line(facts, year, name, item.component) for item in quotes(facts, year)[name])
    return cite(amount, facts, year, "quote")


@figure("quote.gst[{name}]", "GST on {name}", each=quotes, like=LISTED)
def gst(facts: Facts, year: Year, name: str) -> Cited:
    decided = determination(facts, year)
    rate = decided.number("gst") if decided else no_determination(year)
    return cite(rounded(before_gst(facts, year, name) * rate, 2), facts, year, "quote")


@figure("quote[{name}]", "Quote, {name}", each=quotes, like=LISTED)
def quote(facts: Facts, year: Year, name: str) -> Cited:
    return cite(before_gst(facts, year, name) + gst(facts, year, name), facts, year, "quote")
