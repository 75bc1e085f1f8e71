"""The annual network bill of a stated usage profile, at this year's prices and last year's."""

from collections.abc import Iterator

from ledger.events.tariffs import PriceSet, UsageStated
from ledger.units import CHARGED_ON, FRACTION
from ledger.years import Year
from projections.core.priced import predecessors
from projections.core.rulebooks import PRICING_PROPOSAL
from projections.facts import Facts, lacking, remembered
from projections.figure import Figure, constant, recorded, total, unknown
from projections.proposal import schedule

CLAUSE = f"{PRICING_PROPOSAL}, Table 13-3"


@remembered
def profiles(facts: Facts, year: Year) -> dict[str, list[UsageStated]]:
    found: dict[str, list[UsageStated]] = {}
    for usage in facts.standing(UsageStated, year).values():
        found.setdefault(usage.name, []).append(usage)
    return found


def _charges(
    facts: Facts, year: Year, name: str, priced_in: Year, duos_only: bool
) -> Iterator[Figure]:
    stated = profiles(facts, year)[name]
    listed = schedule.components(facts, priced_in)
    for tariff in dict.fromkeys(usage.tariff for usage in stated):
        used = {usage.component: recorded(usage) for usage in stated if usage.tariff == tariff}
        priced_as = tariff
        if priced_in != year and not any(each == tariff for each, _ in listed):
            priced_as = predecessors(facts, year).get(tariff, tariff)
        for part in dict.fromkeys([*(part for each, part in listed if each == priced_as), *used]):
            component = listed.get((priced_as, part))
            if component is None:
                yield unknown(lacking(PriceSet, priced_in, tariff, part))
                continue
            needed = CHARGED_ON[component.unit]
            # Both bills run over this year's days, so that only prices differ.
            usage = used.get(part, constant(year.days, "days"))
            if usage.unit != needed:
                usage = unknown(lacking(UsageStated, year, name, tariff, part, f"in {needed}"))
            if duos_only:
                yield schedule.price(facts, priced_in, "duos", priced_as, part) * usage
            else:
                yield schedule.nuos(facts, priced_in, priced_as, part) * usage


@remembered
def bill(facts: Facts, year: Year, name: str, prior: bool, duos_only: bool) -> Figure:
    amount = total(_charges(facts, year, name, year - prior, duos_only))
    kind = ".duos" * duos_only + ".prior" * prior
    label = f"{'DUoS' if duos_only else 'Network'} bill at {year - prior} prices, {name}"
    return amount.named(f"bill{kind}[{name}]", year, label, clause=CLAUSE)


@remembered
def impact(facts: Facts, year: Year, name: str) -> Figure:
    amount = bill(facts, year, name, False, False) - bill(facts, year, name, True, False)
    return amount.named(f"bill.impact[{name}]", year, f"Change in bill, {name}", clause=CLAUSE)


@remembered
def change(facts: Facts, year: Year, name: str) -> Figure:
    share = impact(facts, year, name) / bill(facts, year, name, True, False)
    label = f"Per cent change in bill, {name}"
    return share.named(f"bill.change[{name}]", year, label, FRACTION, clause=CLAUSE)
