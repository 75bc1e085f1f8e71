"""Sharing an amount by weights, so that the shares add to it to the cent."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise

from ledger.cells import words
from ledger.events.costs import CostDriverMeasured
from ledger.years import Year
from projections.engine.facts import Facts, lacking, remembered
from projections.engine.figure import Figure, constant, recorded, rounded, total, unknown
from projections.engine.operations import EXACT


def split(amount: Figure, weights: Mapping[str, Figure]) -> dict[str, Figure]:
    """Each share is the step between rounded running totals, so no cent is lost or made.

    The keys are taken in alphabetical order, so the order of recording changes nothing.
    """
    keys = sorted(weights)
    if len(keys) == 1:
        return {keys[0]: amount}
    if amount.value == 0 and not any(weight.value for weight in weights.values()):
        return dict.fromkeys(keys, amount)
    running = list(accumulate((weights[key] for key in keys), lambda so_far, next_: so_far + next_))
    marks = [rounded(amount * so_far / running[-1], 2) for so_far in running]
    steps = [marks[0], *(mark - before for before, mark in pairwise(marks))]
    return dict(zip(keys, steps, strict=True))


def fixed_weights(blend: str) -> dict[str, Figure]:
    return {
        name: constant(EXACT.divide(share, 100)) for name, share in words.weights(blend).items()
    }


@remembered
def _drivers(facts: Facts, year: Year) -> dict[tuple[str, str], CostDriverMeasured]:
    measured = facts.standing(CostDriverMeasured, year).values()
    return {(each.tariff, each.name.casefold()): each for each in measured}


def driver_values(facts: Facts, year: Year, name: str, tariffs: Sequence[str]) -> dict[str, Figure]:
    """One driver for each tariff. They can be added only if they are in like units."""
    events = {tariff: _drivers(facts, year).get((tariff, name)) for tariff in tariffs}
    values = {tariff: recorded(event) for tariff, event in events.items() if event}
    unit = next((value.unit for value in values.values()), None)
    return {
        tariff: values[tariff]
        if tariff in values and values[tariff].unit == unit
        else unknown(lacking(CostDriverMeasured, year, tariff, name, unit and f"in {unit}"))
        for tariff in tariffs
    }


def blended(blend: str, by_driver: Mapping[str, Mapping[str, Figure]]) -> dict[str, Figure]:
    """Each member's share, where a blend such as 75/25 weighs its share of each driver."""
    parts: dict[str, list[Figure]] = {}
    for name, weight in fixed_weights(blend).items():
        whole = total(by_driver[name].values())
        for member, value in by_driver[name].items():
            parts.setdefault(member, []).append(weight * value / whole)
    return {member: total(shares) for member, shares in parts.items()}
