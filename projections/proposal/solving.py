"""One account's prices that recover its allowed revenue, within the limits that the checks set."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ledger.events.tariffs import ClassRevenueForecast, PriceSet, QuantityReported
from ledger.units import printed_places
from ledger.years import Year
from projections.checks.revenue import room_under_cap
from projections.checks.tariffs import avoidable_cost, stand_alone_cost
from projections.checks.trials import ALL_LIMIT, EACH_LIMIT
from projections.engine.as_priced import first_known
from projections.engine.facts import Facts
from projections.engine.figure import Figure, total
from projections.engine.operations import EXACT
from projections.engine.stage import BEST, FORECAST
from projections.inputs.prices import (
    is_export,
    price_list,
    replaced_tariffs,
    revenue_per_unit,
    trials,
)
from projections.inputs.tariff_revenue import proposed_revenue, tariff_classes, trial_revenue
from projections.proposal.headroom import PRICE_PLACES, ceiling
from projections.proposal.levelling import Bound, Group, Lever, level
from projections.rules import ner
from projections.rules.account import DUOS, Account
from projections.workings import side_limit
from projections.workings.accounts import entitlement
from projections.workings.flows import forgone, in_use


class Wishes(NamedTuple):
    places: int | None  # decimals of each price's own unit
    is_held: Callable[[PriceSet], bool]

    def places_for(self, price: PriceSet) -> int:
        usual = PRICE_PLACES - printed_places(Decimal(1), price.unit)
        return usual if self.places is None else self.places


class Solved(NamedTuple):
    prices: list[tuple[PriceSet, Decimal]]  # each draft, with its new value
    binding: list[str]  # the names of the checks


def carried_forward(facts: Facts, year: Year, account: Account) -> Iterator[PriceSet]:
    """Last year's prices, for whatever has a forecast quantity and no draft."""
    drafts, quantities = price_list(facts, year, account), facts.forecasts(QuantityReported, year)
    for which, prices in price_list(facts, year - 1, account).items():
        if which in quantities and which not in drafts:
            changes = {"year": str(year), "status": "forecast", "predecessor": None}
            yield from (each.model_copy(update=changes) for each in prices)


def left_out(facts: Facts, year: Year) -> list[str]:
    """What raised revenue last year, and raises none in this one for want of an event."""
    now, before = (facts.standing(PriceSet, each).values() for each in (year, year - 1))
    priced = {(each.tariff, each.component) for each in now}
    replaced = replaced_tariffs(facts, year)
    charges = (
        f"{each.tariff} {each.component}"
        for each in before
        if each.value
        and (each.tariff, each.component) not in priced
        and each.tariff not in replaced
    )
    stated = facts.standing(ClassRevenueForecast, year)
    sites = (
        f"the stated revenue of {each.name or each.tariff_class}"
        for subject, each in facts.standing(ClassRevenueForecast, year - 1).items()
        if each.prices == "proposed" and each.value and not each.covers and subject not in stated
    )
    return list(dict.fromkeys([*charges, *sites]))


def is_solvable(facts: Facts, year: Year, account: Account) -> bool:
    return in_use(facts, year, account) and bool(price_list(facts, year, account))


def judged_on(facts: Facts, year: Year, account: Account) -> Facts:
    """The facts of the day on which the checks judge the account's prices."""
    priced = first_known(facts, year, limits, account, once=is_solvable)
    return priced.among(facts) if priced else facts


def limits(facts: Facts, year: Year, account: Account) -> Figure:
    """All that the prices are held to, as one figure that names what it lacks or asks."""
    needed = [room_under_cap(facts, year, account)]
    if account is DUOS and side_limit.has_limit(facts, year):
        needed += (ceiling(facts, year, each) for each in tariff_classes(facts, year))
    return total(needed)


def shortfall(facts: Facts, year: Year, account: Account) -> Figure:
    return room_under_cap(facts, year, account) - forgone(facts, year, account, FORECAST)


def _exactly(figure: Figure) -> Fraction:
    return Fraction(figure.value or 0)


def _bound(figure: Figure, name: str) -> list[Bound]:
    return [] if figure.value is None else [Bound(Fraction(figure.value), name)]


def _of_class(facts: Facts, year: Year, name: str, fixed: Fraction, levers: list[Lever]) -> Group:
    bounds = f"cost_bounds[{name}]"
    ceilings = _bound(stand_alone_cost(facts, year, name), bounds)
    if side_limit.has_limit(facts, year):
        ceilings += _bound(ceiling(facts, year, name), f"side_constraint[{name}]")
    floors = _bound(avoidable_cost(facts, year, name), bounds)
    return Group(fixed, levers, max(floors, default=None), min(ceilings, default=None))


def _of_trial(facts: Facts, year: Year, name: str, fixed: Fraction, levers: list[Lever]) -> Group:
    """A trial keeps its prices, unless they raise more than a trial may."""
    most = _exactly(EACH_LIMIT * entitlement(facts, year, DUOS, BEST))
    now = _exactly(trial_revenue(facts, year, FORECAST, name))
    stay = Bound(min(now, most), f"trial[{name}]" if now > most else "")
    return Group(fixed, levers, stay, stay)


def _hold_trials_together(facts: Facts, year: Year, groups: Sequence[Group]) -> None:
    """Where they would raise too much in all, what can move is lowered alike."""
    spare = {g: g.ceiling.revenue - g.fixed for g in groups if g.movable and g.ceiling}
    most = _exactly(ALL_LIMIT * entitlement(facts, year, DUOS, BEST))
    room = most - sum(each.fixed for each in groups)
    if 0 <= room < (wanted := sum(spare.values())):
        for group, its in spare.items():
            group.floor, group.ceiling = None, Bound(group.fixed + its * room / wanted, "trials")


def _is_banned(facts: Facts, year: Year, price: PriceSet) -> bool:
    is_in_force = not ner.in_force(ner.NO_EXPORT_CHARGES, year).is_repealed
    which = price.tariff, price.component
    return is_in_force and price.account == DUOS.name and is_export(facts, year, which)


def solve(facts: Facts, year: Year, account: Account, wishes: Wishes) -> Solved:
    """Only for an account that lacks nothing."""
    drafts: Sequence[PriceSet] = [
        p for each in price_list(facts, year, account).values() for p in each
    ]
    on_trial = set(trials(facts, year)) if account is DUOS else set()
    stated = facts.standing(ClassRevenueForecast, year).values() if account is DUOS else ()
    unmoved = {each.tariff_class for each in stated if each.covers}
    levers: dict[tuple[str, str], list[Lever]] = defaultdict(list)
    # The draft revenue of each group that its levers, or a ban, take out of what is fixed.
    taken: dict[tuple[str, str], Fraction] = defaultdict(Fraction)
    moved: dict[int, Lever] = {}
    # An account that hands back more than it pays out has only rebates to move.
    only_rebates = account is not DUOS and all(price.value <= 0 for price in drafts)
    for number, price in enumerate(drafts):
        is_trial = price.tariff in on_trial
        key = ("trial", price.tariff) if is_trial else ("class", price.tariff_class)
        per_unit = Fraction(revenue_per_unit(facts, year, price) or 0)
        if (
            (price.value >= 0 if only_rebates else price.value <= 0)
            or wishes.is_held(price)
            or (price.tariff_class in unmoved and not is_trial)
        ):
            continue
        step = Fraction(10) ** -wishes.places_for(price)
        taken[key] += per_unit * Fraction(price.value)
        moved[number] = Lever(Fraction(price.value) / step, per_unit * step)
        if not _is_banned(facts, year, price):
            levers[key].append(moved[number])
    if account is DUOS:
        revenues = {
            ("class", n): proposed_revenue(facts, year, n) for n in tariff_classes(facts, year)
        }
        revenues |= {
            ("trial", n): trial_revenue(facts, year, FORECAST, n) for n in trials(facts, year)
        }
        groups = [
            (_of_trial if key[0] == "trial" else _of_class)(
                facts, year, key[1], _exactly(now) - taken[key], levers[key]
            )
            for key, now in revenues.items()
        ]
        _hold_trials_together(facts, year, groups[len(tariff_classes(facts, year)) :])
        raised = sum(map(_exactly, revenues.values()), Fraction(0))
    else:
        every = [lever for each in levers.values() for lever in each]
        groups = [Group(Fraction(0), every, may_change_sign=True)]
        raised = sum(taken.values(), Fraction(0))
    level(groups, raised + _exactly(shortfall(facts, year, account)))
    values = (
        Decimal(moved[n].steps).scaleb(-wishes.places_for(price), EXACT)
        if n in moved
        else price.value
        for n, price in enumerate(drafts)
    )
    binding = [group.binding.name for group in groups if group.binding and group.binding.name]
    return Solved(list(zip(drafts, values, strict=True)), list(dict.fromkeys(binding)))
