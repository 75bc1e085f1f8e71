"""Where a changed tariff's revenue at last year's prices may not be what its author means."""

from collections.abc import Iterator

from ledger.events.tariffs import PriorChargeStated, QuantityReported
from ledger.years import Year
from projections.account import DUOS
from projections.core.priced import class_lines
from projections.core.prices import predecessors, price_list
from projections.core.side import has_limit
from projections.facts import Facts
from projections.wording import some


def warnings(facts: Facts, year: Year) -> Iterator[str]:
    if not (facts.forecasts(QuantityReported, year) and has_limit(facts, year)):
        return
    before: dict[str, set[str]] = {}
    for (tariff, component), prices in price_list(facts, year - 1, DUOS).items():
        before.setdefault(tariff, set()).update(component for price in prices if price.value)
    now: dict[str, set[str]] = {}
    for tariff, component, _ in class_lines(facts, year):
        now.setdefault(tariff, set()).add(component)
    stated = {each.tariff for each in facts.standing(PriorChargeStated, year).values()}
    dropped: list[str] = []
    reused = []
    for tariff in (each for each in now if each not in stated):
        named = [each for each in predecessors(facts, year).get(tariff, ()) if each in before]
        if tariff in before and set(named) - {tariff}:
            reused.append(tariff)
        for old in [tariff] if tariff in before else named:
            dropped += (f"{old} {each}" for each in sorted(before[old] - now[tariff]))
    mend = "record a prior_charge for the whole tariff."
    if dropped:
        yield (
            f"Revenue at last year's prices leaves out {some(dropped)}, which the tariff no longer "
            f"has. If its customers would have paid that, {mend}"
        )
    if reused:
        yield (
            f"The predecessor of {some(reused)} is not used where the tariff had a price of its "
            f"own last year. If its customers paid the predecessor's, {mend}"
        )
