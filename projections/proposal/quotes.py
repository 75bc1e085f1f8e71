"""Quoted services: labour at capped rates, contractors and materials, item by item."""

from ledger.events.services import QuoteItemPriced, ServiceCapSet
from ledger.years import Year
from projections.core.determination import cite, determination, no_determination
from projections.facts import Facts, lacking, remembered
from projections.figure import Figure, constant, recorded, rounded, total, unknown
from projections.proposal.price_caps import price_cap


@remembered
def quotes(facts: Facts, year: Year) -> dict[str, list[QuoteItemPriced]]:
    found: dict[str, list[QuoteItemPriced]] = {}
    for item in facts.standing(QuoteItemPriced, year).values():
        found.setdefault(item.name, []).append(item)
    return found


def is_left_out(facts: Facts, year: Year, item: QuoteItemPriced) -> bool:
    decided = determination(facts, year)
    has_allowance = decided is None or decided.setting("capital_allowance") == "yes"
    return item.kind == "capital-allowance" and not has_allowance


@remembered
def line(facts: Facts, year: Year, name: str, component: str) -> Figure:
    item = facts.standing(QuoteItemPriced, year)[name, component]
    amount = constant(0) if is_left_out(facts, year, item) else recorded(item)
    if item.kind == "labour":
        rate = price_cap(facts, year, component)
        if rate.unit == "$/year":
            rate = unknown(lacking(ServiceCapSet, year, component, "in $/hour"))
        amount = rounded(amount * rate, 2)
    citation = cite(facts, year, "quote")
    return amount.named(f"quote.item[{name}/{component}]", year, f"{name}: {component}", **citation)


@remembered
def before_gst(facts: Facts, year: Year, name: str) -> Figure:
    amount = total(line(facts, year, name, item.component) for item in quotes(facts, year)[name])
    citation = cite(facts, year, "quote")
    return amount.named(f"quote.subtotal[{name}]", year, f"{name}, before GST", **citation)


@remembered
def gst(facts: Facts, year: Year, name: str) -> Figure:
    decided = determination(facts, year)
    rate = decided.number("gst") if decided else no_determination(year)
    amount = rounded(before_gst(facts, year, name) * rate, 2)
    return amount.named(f"quote.gst[{name}]", year, f"GST on {name}", **cite(facts, year, "quote"))


@remembered
def quote(facts: Facts, year: Year, name: str) -> Figure:
    amount = before_gst(facts, year, name) + gst(facts, year, name)
    return amount.named(f"quote[{name}]", year, f"Quote, {name}", **cite(facts, year, "quote"))
