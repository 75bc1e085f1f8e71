"""Notes on tariffs: what a year's revenue leaves out, and prices or quantities that go unused."""

from collections.abc import Iterator

from ledger.events.revenue import RevenueReported
from ledger.events.tariffs import (
    ClassRevenueForecast,
    PriceSet,
    PriorChargeStated,
    QuantityReported,
    TrialRevenueReported,
)
from ledger.years import Year
from projections.engine.facts import Facts
from projections.engine.wording import some
from projections.inputs.prices import lines, predecessors, price_list, replaced_tariffs
from projections.inputs.tariff_revenue import class_lines, tariff_classes
from projections.notices.register import Found, note
from projections.rules.account import ACCOUNTS, DUOS
from projections.workings.side_limit import has_limit

_MEND = "record a prior_charge for the whole tariff."


@note(
    "tariff-restructured", "A changed tariff's revenue at last year's prices may not be as meant."
)
def restructured(facts: Facts, year: Year) -> Iterator[Found]:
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
    if dropped:
        yield Found(
            f"Revenue at last year's prices leaves out {some(dropped)}, which the tariff no longer "
            f"has. If its customers would have paid that, {_MEND}",
            about=("dropped", *sorted(dropped)),
        )
    if reused:
        yield Found(
            f"The predecessor of {some(reused)} is not used where the tariff had a price of its "
            f"own last year. If its customers paid the predecessor's, {_MEND}",
            about=("reused", *sorted(reused)),
        )


@note("prior-charge-not-used", "A charge at last year's prices counts in no class.")
def unused_prior_charges(facts: Facts, year: Year) -> Iterator[Found]:
    stated = facts.standing(PriorChargeStated, year)
    priced = {line[:2] for line in class_lines(facts, year)} if stated else set()
    for each in stated.values():
        is_covered = each.component and (each.tariff, None) in stated
        is_priced = any(each.subject in (which, (which[0], None)) for which in priced)
        if is_covered or not is_priced:
            why = (
                "one for the whole tariff stands" if is_covered else "no class has that DUoS price"
            )
            yield Found(f"The prior_charge at #{each.position} is not used, because {why}.", [each])


@note("quantities-not-used", "A stated revenue stands in place of prices × quantities.")
def unused_quantities(facts: Facts, year: Year) -> Iterator[Found]:
    known = facts.standing(QuantityReported, year)
    for trial in facts.standing(TrialRevenueReported, year).values():
        if any(tariff == trial.tariff for tariff, _ in known):
            yield Found(
                f"{trial.tariff}'s quantities are not used for DUoS, because the trial_revenue at "
                f"#{trial.position} stands for them. Retract it to use prices × quantities.",
                [trial],
            )
    stated = facts.standing(ClassRevenueForecast, year).values()
    if whole := {each.tariff_class: each for each in stated if each.covers}:
        weighed = {line.tariff_class for line in class_lines(facts, year) if line[:2] in known}
        for tariff_class in sorted(whole.keys() & weighed):
            yield Found(
                f"{tariff_class}'s quantities are not used, because a class_revenue covers the "
                "whole class. Retract it to use prices × quantities.",
                [whole[tariff_class]],
                (tariff_class,),
            )


def _classes_gone(facts: Facts, year: Year) -> list[str]:
    if not (classes := tariff_classes(facts, year)):
        return []
    kept = {line.tariff for line in lines(facts, year, DUOS)} | replaced_tariffs(facts, year)
    outside = {account.name for account in ACCOUNTS if not account.is_network_charge}
    prices = [
        each
        for each in facts.standing(PriceSet, year - 1).values()
        if each.account not in outside and not each.trial
    ]
    before = {each.tariff_class for each in facts.standing(ClassRevenueForecast, year - 1).values()}
    before |= {each.tariff_class for each in prices}
    moved = {each.tariff_class for each in prices if each.tariff in kept}
    return sorted(before - moved - set(classes))


@note("class-gone", "A tariff class that had prices in one year has none in the next.")
def classes_gone(facts: Facts, year: Year) -> Iterator[Found]:
    # Last year's revenue may still stand on its prices, and so reach this year's true-up.
    is_last_stated = (DUOS.name, None) in facts.standing(RevenueReported, year - 1)
    for each in [year] if is_last_stated else [year - 1, year]:
        for name in _classes_gone(facts, each):
            yield Found(
                f"{name} was priced in {each - 1} and is not in {each}, so that year's revenue "
                "leaves it out. If the class still exists, record its prices and quantities.",
                about=(each, name),
            )
